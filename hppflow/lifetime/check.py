"""Check schedules against the LP."""

import math
from collections.abc import Sequence

from hppflow.core.design import Design
from hppflow.core.result import OperatedYear
from hppflow.lifetime.case import Case
from hppflow.lifetime.operators import lp_operator
from hppflow.operation.problem import objective, prepare_market


def lp_tasks(years: Sequence[OperatedYear]) -> dict[int, Sequence[OperatedYear]]:
    """The years to check together, by the place of the first.

    An LP takes a tenth of the time if it goes on from the year before, so a task is half of the
    years, unless they are only two. The split ignores the workers, so that the gap does too.
    """
    each = max(math.ceil(len(years) / 2), 2)
    return {first: years[first : first + each] for first in range(0, len(years), each)}


def year_objectives(
    case: Case, design: Design, years: Sequence[OperatedYear]
) -> list[tuple[float, float]]:
    """The dispatch objective of each year as it was operated, and of the LP's optimum for it.

    Each LP starts from the basis of the one before.
    """
    found, solver = [], None
    for year in years:
        market = prepare_market(year.terms)
        storage = case.battery.storage(design, year.battery_health)
        solver = lp_operator(market, solver)
        optimum = solver(year.schedule.generation_mw, storage)
        found.append(tuple(objective(market, storage, each) for each in (year.schedule, optimum)))
    return [(operated, optimum) for operated, optimum in found]
