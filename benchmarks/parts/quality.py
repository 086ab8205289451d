"""What other searches find for their evaluations. Our own search's answers are the sizing's."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks import rivals
from benchmarks.measure import WORKERS
from benchmarks.parts.plan import Plan
from benchmarks.parts.sizing import effort

EXAMPLES = ("india-good-solar", "denmark-good-wind")
SEARCHES = ("plain_ego", "evolution")


def _searched(plan: Plan, search: str, example: str, seed: int) -> dict[str, Any]:
    problem = rivals.Problem(f"example:{example}", effort(plan))
    with threadpool_limits(1):
        started_s = time.process_time()
        if search == "plain_ego":
            trail = rivals.plain_ego(
                problem.cost, problem.space.size, seed, 2 if plan.quick else 10
            )
        else:
            trail = rivals.evolution(
                problem.cost, problem.space.size, seed, 60 if plan.quick else 1000
            )
        cpu_s = time.process_time() - started_s
    found = problem.worth(trail)
    return {
        "cpu_s": cpu_s,
        "evaluations": len(trail),
        "found": found,
        "along": problem.along(trail),
    }


def measure(plan: Plan) -> dict[str, Any]:
    examples, seeds = EXAMPLES[: 1 if plan.quick else None], range(plan.repeats)
    with ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn")) as pool:
        runs = {
            search: {
                e: [pool.submit(_searched, plan, search, e, s) for s in seeds] for e in examples
            }
            for search in SEARCHES
        }
        return {e: {s: [run.result() for run in runs[s][e]] for s in SEARCHES} for e in examples}
