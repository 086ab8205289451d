"""What a new process costs before it does any work."""

import tempfile
from typing import Any

from benchmarks.measure import run_hppflow
from benchmarks.parts.design import DESIGN, SITES, by_hydesign
from benchmarks.parts.plan import Plan


def measure(plan: Plan) -> dict[str, Any]:
    """Our time is that of a whole command. HyDesign's ends before its first evaluation."""
    site, example = next(iter(SITES.items()))
    runs = range(plan.warm + plan.repeats)

    def evaluate_s(**env: str) -> float:
        return run_hppflow(
            "evaluate", f"example:{example}", changes={"design": DESIGN}, **env
        ).cpu_s

    found = {
        "help_s": [run_hppflow("--help").cpu_s for _ in runs][plan.warm :],
        "ours_s": [evaluate_s() for _ in runs][plan.warm :],
        "peer_s": [by_hydesign(plan, site, [])["ready_s"] for _ in runs][plan.warm :],
    }
    with tempfile.TemporaryDirectory() as empty:
        return found | {"compiling_s": [evaluate_s(NUMBA_CACHE_DIR=empty)]}
