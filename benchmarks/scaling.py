"""How evaluations scale with workers, and how many workers one driver can feed.

    python -m benchmarks.scaling [--designs 16] [--lp-years 4] [--repeats 3]

Needs two cores that nothing else uses. Times leave out the start of the workers.
"""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from hppflow.cluster.start import open_executor
from hppflow.core.design import Design
from hppflow.core.executor import Executor
from hppflow.jobs.evaluations import BATCH, Evaluations, Record, evaluate_batch
from hppflow.lifetime.case import Case
from hppflow.runs.folder import open_run
from hppflow.study.inputs import read_inputs
from hppflow.study.load import load_study
from hppflow.study.prepare import prepare
from hppflow.study.space import DesignSpace

TASKS = 300
DRIVER_LOAD = 0.5
"""The share of its time that the driver may spend on tasks before workers begin to queue for it."""


def problem(solver: str, life_years: int, count: int) -> tuple[Case, list[Design]]:
    """An Indian example, and random designs that have a battery and can be computed."""
    changes = {"operation.solver": solver, "assumptions.finance.life_years": life_years}
    study = load_study("example:india-good-solar", changes)
    prepared = prepare(study, read_inputs(study))
    space = DesignSpace(prepared.rules)
    points = np.random.default_rng(0).uniform(0.2, 0.8, (count, space.size))
    return prepared.case, [space.design(space.snap(x), whole=True) for x in points]


def warm_up(executor: Executor, shared_case: object, design: Design) -> None:
    """Have every worker evaluate once, which imports the model and builds the LP."""

    def evaluate_once(case: Case) -> int:
        evaluate_batch(case, [design])
        return os.getpid()

    warm: set[int] = set()
    while len(warm) < executor.workers:
        for task in range(executor.workers):
            executor.submit(task, evaluate_once, shared_case)
        warm.update(outcome.result() for outcome in executor.completed())


def time_designs(case: Case, designs: list[Design], workers: int) -> tuple[float, list[Record]]:
    """The wall time that a sizing would take to evaluate and store these designs."""
    with (
        tempfile.TemporaryDirectory() as folder,
        open_run(Path(folder), "benchmark", {}) as run,
        open_executor(workers, None, run) as executor,
    ):
        evaluations = Evaluations(case, executor, [], run.append)
        warm_up(executor, evaluations.shared_case, designs[0])
        start_s = time.perf_counter()
        records = evaluations.fetch(designs, lambda: None)
        elapsed_s = time.perf_counter() - start_s
    if failed := [record["error"] for record in records if "error" in record]:
        raise SystemExit(f"a design failed, so the times mean nothing: {failed[0]}")
    return elapsed_s, records


def driver_cost(case: Case, designs: list[Design], record: Record) -> tuple[float, float]:
    """The driver's CPU for one task, scheduler and storing included, and its wait for the disk.

    The tasks carry real designs and real results, but compute nothing.
    """

    def echo(case: Case, batch: list[Design]) -> list[Record]:
        return [{"design": vars(d), "metrics": dict(record["metrics"])} for d in batch]

    with (
        tempfile.TemporaryDirectory() as folder,
        open_run(Path(folder), "benchmark", {}) as run,
        open_executor(2, None, run) as executor,
    ):
        shared = executor.share(case)
        warm_up(executor, shared, designs[0])
        start_s, waited_s = time.process_time(), 0.0
        for task in range(TASKS):
            executor.submit(task, echo, shared, designs)
        for outcome in executor.completed():
            waited_s -= time.perf_counter() - time.thread_time()
            run.append(outcome.result())
            waited_s += time.perf_counter() - time.thread_time()
        return (time.process_time() - start_s) / TASKS, waited_s / TASKS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=16, help="LP evaluations in each timing")
    parser.add_argument("--lp-years", type=int, default=4, help="years in each of them")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()

    case, designs = problem("lp", args.lp_years, args.designs)
    pairs = [[time_designs(case, designs, n) for n in (1, 2)] for _ in range(args.repeats)]
    if any(records != pairs[0][0][1] for pair in pairs for _, records in pair):
        raise SystemExit("the results depend on the number of workers")
    one_s, two_s = (statistics.median(pair[n][0] for pair in pairs) for n in (0, 1))
    print(f"| {args.designs} LP-solver evaluations of {args.lp_years} years | Wall time |")
    print(f"|---|---|\n| 1 worker | {one_s:.1f} s |")
    print(f"| 2 workers | {two_s:.1f} s, {one_s / two_s:.2f} times as fast |\n")

    case, designs = problem("kernel", 25, 4 * BATCH)
    kernel_s, records = time_designs(case, designs, 1)
    kernel_s /= len(designs)
    rows = [("Kernel, 25 years", size, kernel_s) for size in (10, BATCH, 4 * BATCH)]
    print("| Solver | Designs in a task | Task | Driver's CPU | Disk wait | Workers it can feed |")
    print("|---|---|---|---|---|---|")
    for solver, size, design_s in [*rows, (f"LP, {args.lp_years} years", 1, one_s / args.designs)]:
        cpu_s, disk_s = driver_cost(case, designs[:size], records[0])
        fed = int(DRIVER_LOAD * size * design_s / (cpu_s + disk_s))
        times = f"{size * design_s:.2f} s | {cpu_s * 1e3:.1f} ms | {disk_s * 1e3:.1f} ms"
        print(f"| {solver} | {size} | {times} | {fed} |")


if __name__ == "__main__":
    main()
