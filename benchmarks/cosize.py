"""Co-sizing: the time that each solver takes, and whether its answer helps the search.

python -m benchmarks.cosize time [EXAMPLE ...]
python -m benchmarks.cosize solvers [EXAMPLE ...]
python -m benchmarks.cosize start [EXAMPLE ...]
"""

import argparse
import time
from typing import Any

from threadpoolctl import threadpool_limits

from hppflow.core.design import Design
from hppflow.core.errors import DesignError
from hppflow.jobs.cosize.solve import solve
from hppflow.jobs.evaluations import Record
from hppflow.jobs.searching import run_search
from hppflow.jobs.verdicts import winner_of
from hppflow.lifetime.evaluate import evaluate
from hppflow.operation.dispatch import compile_kernels
from hppflow.search.optimiser import Search
from hppflow.search.space import Point, whole_point
from hppflow.study.open import open_study
from hppflow.study.prepare import Prepared
from hppflow.study.space import DesignSpace


class Seeded(Search):
    """A full search whose first sample also holds the hints."""

    def _round(self, number: int) -> list[Point]:
        hinted = [whole_point(self.space, x) for x in self.hints]
        return hinted * (number == 0 and self.effort == "full") + super()._round(number)


def timed(example: str, changes: dict[str, Any] | None = None) -> None:
    prepared = open_study(f"example:{example}", changes)
    started = time.process_time()
    found = solve(prepared)
    seconds, npv = time.process_time() - started, found.lp_metrics["npv"]
    of_capex = (npv - found.metrics["npv"]) / found.metrics["capex"]
    gap = f"gap {found.npv_gap:.1%} of that, or {of_capex:.1%} of CAPEX"
    print(f"{example} {changes or ''}: {seconds:.1f} CPU s, NPV {npv:,.0f}, {gap}", flush=True)


def solvers(example: str) -> None:
    for name in ("cuts", "simplex", "ipm"):
        timed(example, {"cosize.solver": name})
    timed(example, {"market.step_minutes": 15, "cosize.step_minutes": 15})


def _searched(prepared: Prepared, search: Search, space: DesignSpace) -> str:
    records: dict[Design, Record] = {}

    def fetch(designs: list[Design]) -> list[Record]:
        for design in (design for design in designs if design not in records):
            try:
                records[design] = {"metrics": dict(evaluate(prepared.case, design).metrics)}
            except DesignError as error:
                records[design] = {"error": str(error)}
        return [records[design] for design in designs]

    started = time.process_time()
    whole = run_search(prepared.study, space, search, fetch).records
    best = whole[winner_of(prepared.study, whole)]["metrics"]["npv_over_capex"]
    return f"{best:.4f} from {len(records)} designs in {time.process_time() - started:.1f} CPU s"


def start(example: str) -> None:
    prepared = open_study(f"example:{example}", {"cosize.objective": "npv_over_capex"})
    space, started = DesignSpace(prepared.rules), time.process_time()
    found = solve(prepared)
    seconds, ratio = time.process_time() - started, found.metrics["npv_over_capex"]
    print(f"{example} cosize: {ratio:.4f} in {seconds:.1f} CPU s", flush=True)
    for effort in ("screen", "full"):
        for hints in ([], [space.point(found.design.to_dict())]):
            search = Seeded(space, prepared.study.search, 0, effort, hints)
            label = f"{example} {effort} {'from the co-sizing' if hints else 'alone'}"
            print(f"{label}: {_searched(prepared, search, space)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["time", "solvers", "start"])
    parser.add_argument("examples", nargs="*", default=["india-good-solar", "denmark-good-wind"])
    arguments = parser.parse_args()
    compile_kernels()
    with threadpool_limits(1):
        for name in arguments.examples:
            {"time": timed, "solvers": solvers, "start": start}[arguments.what](name)
