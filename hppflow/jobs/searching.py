"""Drive a search over a study's designs, wherever they are evaluated."""

from collections.abc import Callable
from typing import NamedTuple

from hppflow.core.design import Design
from hppflow.jobs.evaluations import Record
from hppflow.jobs.verdicts import score_of
from hppflow.search.optimiser import Search
from hppflow.search.space import Point, best_whole, rank, whole_point
from hppflow.study.schema import Study
from hppflow.study.space import DesignSpace


class Searched(NamedTuple):
    records: dict[Design, Record]
    """Of the designs that can be built, in the order asked."""
    ended: bool
    """False if `search.max_evaluations` cut it short."""


class _NoRoom(Exception):
    pass


def run_search(
    study: Study,
    space: DesignSpace,
    search: Search,
    fetch: Callable[[list[Design]], list[Record]],
    on_best: Callable[[Design, Record], None] | None = None,
) -> Searched:
    """Run the search to its end or its cap. `on_best` hears of the leader after each round."""
    seen, whole = set[Design](), dict[Design, Record]()

    def evaluate(points: list[Point]) -> None:
        designs = [space.design(point.array, point.whole) for point in points]
        records = fetch(designs)
        search.tell(points, [score_of(study, record) for record in records])
        seen.update(designs)
        whole.update((d, r) for p, d, r in zip(points, designs, records, strict=True) if p.whole)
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
