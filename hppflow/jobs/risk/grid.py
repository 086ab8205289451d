"""Live a design's whole life on each weather year, at each of several yields."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.design import Design
from hppflow.core.executor import Task
from hppflow.core.result import QUICK_METHODS, Result
from hppflow.jobs.workplace import Workplace
from hppflow.lifetime.case import Case
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.operators import method_for
from hppflow.lifetime.risk import RiskParams

_TAILS = (0.6, 1.7)
"""How many standard deviations the two outer yields on each side lie beyond the rest."""
_LIVES_IN_A_TASK = 7
_LEAST_SHORTFALL = 1e-6
"""As a share of what is owed; less is a solver's rounding."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays by weather year, yield, and then the year of the life where it matters."""

    yields: Floats
    yearly: dict[str, Floats]
    """`generation_gwh`, `energy_gwh` and `cash`."""
    metrics: dict[str, Floats]
    """NaN where a life has no such figure."""
    floors: dict[str, dict[str, Floats]]
    """For each floor: `periods`, `missed`, `shortfall_mwh` and `penalty`."""


def yields(p: RiskParams) -> Floats:
    """The middles of equally likely slices of the error, and two more in each tail."""
    if not p.uncertainty:
        return np.ones(1)
    slices = p.yield_points - 2 * len(_TAILS)
    inner = np.array([NormalDist().inv_cdf((n + 0.5) / slices) for n in range(slices)])
    tail = max(inner[-1], 1.5) + np.array(_TAILS)
    return 1 + p.uncertainty * np.concatenate([-tail[::-1], inner, tail])


def simulate(case: Case, design: Design, factors: Floats, place: Workplace) -> Grid:
    """`case` may hold more years than the life has."""
    shared = place.executor.share(case)
    size = _LIVES_IN_A_TASK if method_for(case.operation, design) in QUICK_METHODS else 1
    tasks: dict[str, Task] = {}
    for year in range(len(case.years)):
        for first in range(0, len(factors), size):
            own = factors[first : first + size].tolist()
            tasks[f"year {year}, yield {first}"] = (lives, shared, design, year, own)
    done = [life for some in place.do("simulating weather years", tasks).values() for life in some]

    def table(values: Sequence[Any]) -> Floats:
        array = np.array(values, dtype=float)
        return array.reshape(len(case.years), len(factors), *array.shape[1:])

    def tables(parts: Sequence[dict[str, Any]]) -> dict[str, Floats]:
        return {name: table([part.get(name) for part in parts]) for name in parts[0]}

    none = _no_floor(case.finance.life_years)
    names = dict.fromkeys(name for life in done for name in life["floors"])
    return Grid(
        factors,
        tables([life["yearly"] for life in done]),
        tables([life["metrics"] for life in done]),
        {name: tables([life["floors"].get(name, none) for life in done]) for name in names},
    )


def lives(case: Case, design: Design, year: int, factors: list[float]) -> list[dict[str, Any]]:
    """What a worker runs: one weather year repeated through the life, at each yield."""
    alone = replace(case, years=(case.years[year],))
    return [
        _summary(evaluate(replace(alone, yield_factor=case.yield_factor * factor), design))
        for factor in factors
    ]


def _summary(result: Result) -> dict[str, Any]:
    flow, yearly = result.cash, result.yearly
    cash = flow["net"] + flow["tax"] + flow["capex"] + flow["replacement"]
    return {
        "yearly": {
            "generation_gwh": (yearly["wind_mwh"] + yearly["solar_mwh"]) / 1e3,
            "energy_gwh": yearly["export_mwh"] / 1e3,
            "cash": cash[flow["year"] > 0],
        },
        "metrics": dict(result.metrics),
        "floors": _floors(result),
    }


def _no_floor(life_years: int) -> dict[str, Floats]:
    return {key: np.zeros(life_years) for key in ("periods", "missed", "shortfall_mwh", "penalty")}


def _floors(result: Result) -> dict[str, dict[str, Floats]]:
    floors: dict[str, dict[str, Floats]] = {}
    for age, (_, accounts) in enumerate(result.accounts):
        for account in (a for a in accounts if a.obligation.kind == "floor"):
            owed_mwh = account.obligation.owed_mwh
            if owed_mwh.any():
                own = floors.setdefault(account.obligation.name, _no_floor(len(result.accounts)))
                own["periods"][age] += np.count_nonzero(owed_mwh)
                own["missed"][age] += np.sum(account.missed_mwh > _LEAST_SHORTFALL * owed_mwh)
                own["shortfall_mwh"][age] += account.missed_mwh.sum()
                own["penalty"][age] += account.penalty.sum()
    return floors
