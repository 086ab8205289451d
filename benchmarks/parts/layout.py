"""One layout of 50 turbines and their solar field, beside HOPP."""

import time
from typing import Any

from benchmarks.layout import candidates, prepared
from benchmarks.measure import run_peer
from benchmarks.parts.plan import Plan
from hppflow.layout.scoring import score_batch


def measure(plan: Plan) -> dict[str, Any]:
    runs = plan.warm + plan.repeats
    peer = run_peer(plan.hopp, "hopp_layout.py", {"candidates": runs})
    problem, ours_s = prepared("layout-circle").sited.plant.problem, []
    for seed in range(runs):
        drawn = candidates(20 if plan.quick else 1000, seed)
        started_s = time.process_time()
        score_batch(problem, drawn)
        ours_s.append((time.process_time() - started_s) / len(drawn))
    return {"ours_s": ours_s[plan.warm :], "peer_s": peer["cpu_s"][plan.warm :]}
