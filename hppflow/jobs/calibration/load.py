"""The load on which forecasts are tried, and how much of it is met under each."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hppflow.calibration.intervals import HOUR_S, Stepped, seconds
from hppflow.calibration.load_met import HORIZON_H, planned_output_mw
from hppflow.calibration.skill import DAY_H
from hppflow.core.arrays import Floats, Ints
from hppflow.core.design import Design
from hppflow.core.series import Series
from hppflow.markets.load_following import DailyLoad, LoadFile, LoadFollowing
from hppflow.operation.following.compliance import compliance
from hppflow.operation.forecasts import Forecast
from hppflow.study.schema import Study
from hppflow.study.sections.calibration import ScoringParams


def hourly_load_mw(
    study: Study, p: ScoringParams, series: Series, local: pd.DatetimeIndex, usual_mw: float
) -> Floats:
    """The first load that the study names, or else `usual_mw`."""
    given = p.load_mw if p.load_mw is not None else study.control and study.control.load_mw
    if given is None and isinstance(study.market.contract, LoadFollowing):
        load = study.market.contract.with_defaults(study.grid).load_mw
        if isinstance(load, LoadFile):
            axis = series.axis
            steps = Stepped(seconds(axis.stamps), 60 * axis.step_minutes, series.values["load_mw"])
            return load.factor * steps.means(seconds(local.to_numpy("M8[s]")), HOUR_S)
        given = load.by_hour if isinstance(load, DailyLoad) else load
    by_hour = np.broadcast_to(np.asarray(usual_mw if given is None else given, float), DAY_H)
    return by_hour[local.hour]


def export_limit_mw(study: Study, design: Design) -> float:
    return design.grid_mw or study.grid.export_mw


def load_met(
    study: Study,
    design: Design,
    tolerance: float,
    made: Sequence[Mapping[str, Forecast]],
    rows: Ints,
    actual_mw: Floats,
    load_mw: Floats,
) -> dict[str, dict[str, float]]:
    """The shares of time and energy met. `made` has each technology's forecasts by kind."""
    storage = study.assumptions.battery.storage(design, health=1)
    issued, met = rows[:, None], {}
    for kind in ("perfect", "rolling", "null", "heuristic"):
        expected_mw = None
        if kind != "heuristic":
            each = [own[kind](issued, issued + np.arange(HORIZON_H)) for own in made]
            expected_mw = np.sum(each, axis=0)
        limits = tolerance, export_limit_mw(study, design), storage
        output_mw = planned_output_mw(actual_mw, expected_mw, load_mw, *limits)
        score = compliance(output_mw, load_mw, 1.0, tolerance)
        met[kind] = {key: getattr(score, key) for key in ("time_met_share", "energy_met_share")}
    return met
