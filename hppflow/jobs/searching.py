"""Drive a search over a study's designs, wherever they are evaluated."""

from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

from hppflow.core.design import Design
from hppflow.jobs.evaluations import Record, Trial
from hppflow.jobs.verdicts import score_of
from hppflow.lifetime.case import Case
from hppflow.search.optimiser import Search
from hppflow.search.space import Point, best_whole, rank, whole_point
from hppflow.study.schema import Study
from hppflow.study.space import DesignSpace


class Searched(NamedTuple):
    records: dict[Design, Record]
    """Of the designs that can be built, in the order asked."""
    ended: bool
    """False if `search.max_evaluations` cut it short."""


Fetch = Callable[[list[Design]], list[Record]]

_SKETCH_FROM_YEARS = 10
"""For each year of data. A shorter life has too few years to leave out."""

_EXACT_IN_A_SKETCH = {"max_land_km2", "max_capex", "min_technology_share"}


class _NoRoom(Exception):
    pass


def may_sketch(study: Study, case: Case) -> bool:
    """Whether sketches may guide a search. They would lead it just past a limit on dispatch."""
    limits = {name for name, limit in vars(study.limits).items() if limit is not None}
    long_life = case.finance.life_years >= _SKETCH_FROM_YEARS * len(case.years)
    return long_life and case.operator is None and limits <= _EXACT_IN_A_SKETCH


def run_search(
    study: Study,
    space: DesignSpace,
    search: Search,
    fetch: Fetch,
    on_best: Callable[[Design, Record], None] | None = None,
    sketch: Fetch | None = None,
) -> Searched:
    """Run the search to its end or its cap. `on_best` hears of the leader after each round.

    With `sketch`, the steps of descents are only sketched. They could never win in any case.
    """
    seen, whole = set[Trial](), dict[Design, Record]()

    def evaluate(points: list[Point]) -> None:
        for sketched, run in groupby(points, lambda point: bool(sketch) and not point.whole):
            designs = {point: space.design(point.array, point.whole) for point in run}
            records = (sketch if sketch and sketched else fetch)(list(designs.values()))
            for (point, design), record in zip(designs.items(), records, strict=True):
                known = {"metrics": record["sketch"]} if record.get("sketch") else record
                search.tell([point], [score_of(study, known)])
                seen.add((design, sketched))
                if point.whole:
                    whole[design] = record
        if on_best is not None and (best := best_whole(search.scores)) is not None:
            design = space.design(best.array, whole=True)
            on_best(design, whole[design])

    def within_the_cap(points: list[Point]) -> None:
        while points:
            room = study.search.max_evaluations - len(seen) - 1
            if room <= 0:  # the last evaluation rounds the best point, if that cannot be built
                leader = min(search.scores, key=lambda point: rank(search.scores[point]))
                evaluate(points[:1] if leader.whole else [whole_point(space, leader.array)])
                raise _NoRoom
            evaluate(points[:room])
            points = points[room:]

    try:
        search.run(within_the_cap)
    except _NoRoom:
        return Searched(whole, ended=False)
    return Searched(whole, ended=True)
