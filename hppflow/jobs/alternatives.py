"""Which of a sizing's evaluations could be built, and the best of those that differ."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hppflow.core.design import SIZES, VARIABLES
from hppflow.lifetime.goals import Limits, cost_of
from hppflow.study.space import Axis
from hppflow.study.variables import Range

_NEAR = {"npv_over_capex": 0.01, "irr": 0.002}
"""How far behind a design is still near the best. Each is worth about 1 % of CAPEX."""
_NEAR_SHARE = 0.01
_NOTABLE_SHARE = 0.02
_STRENGTHS = (
    ("Lowest CAPEX", "capex", 1),
    ("Highest NPV", "npv", -1),
    ("Lowest LCoE", "lcoe", 1),
    ("Most energy", "aep_gwh", -1),
    ("Least penalty", "penalty", 1),
    ("Smallest battery", "capex_battery", 1),
    ("Least land", "land_km2", 1),
)


def searched_axes(study: Mapping[str, Any], evaluations: pd.DataFrame) -> dict[str, Axis]:
    """The variables that the study frees and the search moved; it holds some that are free."""
    ranges = {
        name: Range.model_validate(given)
        for name, given in study["design"].items()
        if given is not None and name in VARIABLES
    }
    return {
        name: Axis.of(name, values)
        for name, values in ranges.items()
        if values.free and evaluations[name].nunique() > 1
    }


def can_be_built(design: Mapping[str, float], axes: Mapping[str, Axis]) -> bool:
    """Whether a design has whole turbines and keeps to the bounds, steps and choices."""
    for name, axis in axes.items():
        slack = 1e-7 * (axis.knots[-1] - axis.knots[0])
        if name == "wind_mw" and axis.levels:
            slack += design["turbine_mw"] / 2  # a level of MW is rounded to whole turbines
        if abs(axis.value(axis.snap(axis.unit(design[name]))) - design[name]) > slack:
            return False
    return float(design["turbines"]).is_integer()


def within_limits(study: Mapping[str, Any], metrics: Mapping[str, Any]) -> bool:
    """Whether a design's metrics keep to the study's limits."""
    limits = Limits.model_construct(**study.get("limits") or {})
    return max(limits.excess(metrics).values(), default=0) <= 1e-12


def eligible_rows(
    study: Mapping[str, Any], evaluations: pd.DataFrame, axes: Mapping[str, Axis]
) -> list[int]:
    """The evaluations that could have been the answer."""
    scored = evaluations.dropna(subset=study["objective"]).to_dict("index")
    return [i for i, row in scored.items() if can_be_built(row, axes) and within_limits(study, row)]


def near_margin(summary: Mapping[str, Any]) -> float:
    """How much worse than the winner's an objective may be, and count as near."""
    objective, metrics = summary["objective"], summary["metrics"]
    scale = metrics["capex" if objective == "npv" else objective]
    return float(_NEAR.get(objective, _NEAR_SHARE * abs(scale)))


def alternatives(summary: Mapping[str, Any], eligible: pd.DataFrame) -> list[dict[str, Any]]:
    """Near-best designs that each do one thing better, then the best of each other mix."""
    objective, best = summary["objective"], summary["metrics"]
    behind = pd.Series(cost_of(objective, eligible)) - cost_of(objective, best)
    ranked = eligible.loc[behind.sort_values(kind="stable").index]
    near = ranked[behind[ranked.index] <= near_margin(summary)]
    reasons: dict[int, list[str]] = {}
    for reason, metric, sign in _STRENGTHS:
        if best.get(metric) is None:
            continue
        gain = (sign * (best[metric] - near[metric])).dropna()
        if len(gain) and gain.max() > max(_NOTABLE_SHARE * abs(best[metric]), 1e-3):
            reasons.setdefault(gain.idxmax(), []).append(reason)
    close = set(reasons)
    seen = {_mix(summary["design"])}
    for index, row in ranked.to_dict("index").items():
        if (mix := _mix(row)) not in seen:
            seen.add(mix)
            reasons.setdefault(index, []).append(f"Best with {' + '.join(mix)}")
    return [{"row": i, "reasons": texts, "near": i in close} for i, texts in reasons.items()]


def _mix(design: Mapping[str, float]) -> tuple[str, ...]:
    return tuple(technology for technology, size in SIZES.items() if design[size] > 0)
