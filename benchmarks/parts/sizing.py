"""Whole commands that search: a sizing, a screening and a bid, each on two workers."""

import functools
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.measure import ROOT, run_job
from benchmarks.parts.plan import Plan
from benchmarks.rivals import OBJECTIVE, Problem
from benchmarks.synthetic import SMALL_EFFORT
from hppflow.runs.folder import read_run

EXAMPLES = ("india-good-solar", "india-good-wind", "india-low-resource", "denmark-good-wind")
EUROPE = ROOT / "workflows" / "europe.yaml"
TENDER = "india-fdre"


def effort(plan: Plan) -> dict[str, Any]:
    """Changes to a study, which only a quick run has."""
    return SMALL_EFFORT if plan.quick else {}


@functools.cache
def warm_up(plan: Plan, command: str = "size", example: str = EXAMPLES[0]) -> None:
    """Run a command at small effort, so that what it compiles is not in the time of the next."""
    changes = SMALL_EFFORT | {"design.battery_mw": 100}
    for _ in range(plan.warm):
        with tempfile.TemporaryDirectory() as scratch:
            run_job(command, f"example:{example}", Path(scratch) / "run", **changes)


def sized(problem: Problem, seed: int) -> dict[str, Any]:
    """One sizing: what it cost, what it found, and what it had found along the way."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "run"
        run = run_job("size", problem.study, out, f"--seed={seed}", **problem.changes)
        records = read_run(out).records()
    return run.figures() | {
        "evaluations": run.answer["evaluations"],
        "found": run.answer["metrics"][OBJECTIVE],
        "along": problem.along(problem.trail_of(records)),
    }


def measure_sizing(plan: Plan) -> dict[str, Any]:
    warm_up(plan)
    problems = {
        e: Problem(f"example:{e}", effort(plan)) for e in EXAMPLES[: 1 if plan.quick else 4]
    }
    return {e: [sized(p, seed) for seed in range(plan.repeats)] for e, p in problems.items()}


def measure_screening(plan: Plan) -> dict[str, Any]:
    warm_up(plan)
    fewer = {"sites.examples": ["denmark-good-wind", "uk-brighton"]} if plan.quick else {}
    with tempfile.TemporaryDirectory() as scratch:
        run = run_job("campaign", EUROPE, Path(scratch) / "run", **effort(plan), **fewer)
    kept = {key: run.answer[key] for key in ("evaluations", "worker_busy_share")}
    return run.figures() | kept | {"sites": len(run.answer["sites"])}


def measure_bid(plan: Plan) -> dict[str, Any]:
    warm_up(plan, "bid", TENDER)
    with tempfile.TemporaryDirectory() as scratch:
        run = run_job("bid", f"example:{TENDER}", Path(scratch) / "run", **effort(plan))
    return run.figures() | {key: run.answer[key] for key in ("tariff", "evaluations")}
