"""Judge surrogates by the real model: their revenue, each output, and the limits that they keep."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.schedule import Schedule
from hppflow.lifetime.money import count_money
from hppflow.markets.settlement import settle
from hppflow.operation.ageing import Replacement
from hppflow.operation.battery import Storage
from hppflow.operation.fleet import Fleet
from hppflow.surrogates.regressors import Regressor
from hppflow.surrogates.trials import Bench, Numbered, Trial

REAL, BASELINE = "real", "no_battery"
OUTPUTS = ("export", "discharge", "charge", "curtailment", "store")


def compare(
    bench: Bench, plants: Numbered, regressors: Mapping[Any, Regressor], wind: Floats | None
) -> list[dict[str, Any]]:
    """For each plant: the figures of the real model, of each regressor, and of an idle battery."""
    found, ways = [], {REAL: None, **regressors, BASELINE: None}
    warm = Trial.of(bench, *plants[0])
    warm.real(), warm.by(next(iter(regressors.values())))  # so that compiling is not timed
    for number, design in plants:
        trial, schedules, seconds = Trial.of(bench, number, design, wind), {}, {}
        for name, regressor in ways.items():
            started_s = time.process_time()
            schedules[name] = trial.real() if name == REAL else trial.by(regressor)
            seconds[name] = time.process_time() - started_s
        held_out = ~bench.seen(trial.year)
        steps = trial.year.desk.table.each_step(held_out)
        real, bought = _outputs(trial, schedules[REAL]), _purchases(trial, schedules[REAL])
        figures: dict[str, Any] = {"design": design.to_dict()}
        for name, schedule in schedules.items():
            squares = (_outputs(trial, schedule) - real) ** 2
            figures[name] = {
                "revenue": trial.revenue(schedule),
                "held_out_sales": trial.sales(schedule, held_out),
                "squares": squares.mean(axis=1).tolist(),
                "held_out_squares": squares[:, steps].mean(axis=1).tolist(),
                "npv_over_capex": _npv_over_capex(trial, schedule, bought),
                "broken_steps": broken_steps(schedule, trial.storage, trial.year.ladder.top),
                "seconds": seconds[name],
            }
        found.append(figures)
    return found


def _outputs(trial: Trial, schedule: Schedule) -> Floats:
    """`OUTPUTS`, over the grid limit, the battery's power, the plant's rating and the capacity."""
    design, power = trial.design, schedule.battery_mw / trial.design.battery_mw
    return np.stack(
        [
            schedule.export_mw / trial.year.grid_mw,
            np.maximum(power, 0),
            np.maximum(-power, 0),
            schedule.curtailed_mw / (design.wind_mw + design.solar_mw),
            schedule.stored_mwh[1:] / design.battery_mwh,
        ]
    )


def broken_steps(schedule: Schedule, storage: Storage, limit_mw: Floats) -> int:
    """How many steps break a limit or a balance, judged from the schedule alone."""
    power, stored, export = schedule.battery_mw, schedule.stored_mwh, schedule.export_mw
    drawn = np.maximum(power, 0) / storage.efficiency + np.minimum(power, 0) * storage.efficiency
    excesses = (
        *(export - limit_mw, -export, export - schedule.generation_mw - power),
        *(np.abs(power) - storage.power_mw, storage.min_mwh - stored[1:]),
        *(stored[1:] - storage.max_mwh, np.abs(np.diff(stored) + schedule.step_h * drawn)),
    )
    slack = 1e-8 * (limit_mw.max() + storage.max_mwh)
    return int(np.count_nonzero(~(np.max(excesses, axis=0) <= slack)))


def _purchases(trial: Trial, schedule: Schedule) -> list[Replacement]:
    """The cells that are bought in a life of such years."""
    life, step_h = trial.case.finance.life_years, schedule.step_h
    fleet = Fleet(trial.case.battery, life, step_h * len(schedule.battery_mw))
    charge = schedule.stored_mwh / trial.design.battery_mwh
    return [each for age in range(life) for each in fleet.live(age, charge, step_h)]


def _npv_over_capex(trial: Trial, schedule: Schedule, bought: list[Replacement]) -> float | None:
    """Every year is like this one, and only revenue differs by model, as in the paper."""
    case, step_h = replace(trial.case, financing=None), schedule.step_h
    money, life = settle(trial.year.terms, schedule), np.ones(case.finance.life_years)
    yearly = {name: life * getattr(money, name) for name in ("revenue", "penalty", "import_cost")}
    yearly["export_mwh"] = life * step_h * schedule.export_mw.sum()
    yearly["opex"] = case.costs.opex(trial.design, life * step_h * trial.wind_mw.sum())
    yearly["allowance"] = case.selling.allowances.amount(yearly["revenue"], yearly["export_mwh"])
    return count_money(case, trial.design, yearly, bought)[2]["npv_over_capex"]


def nrmse(predicted: Any, real: Any) -> float:
    """The root mean square error over plants, as a share of the median real value's size."""
    errors = np.asarray(predicted) - np.asarray(real)
    return float(np.sqrt(np.mean(errors**2)) / (np.median(np.abs(real)) or 1.0))
