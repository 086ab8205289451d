"""A design's metrics from a few dispatched years, to guide a search. They are never reported.

Years on the same data and terms differ only in the plant's age and the battery's health. A few of
them are dispatched, and a quadratic in those two gives the totals and the cells' damage of each.
The battery is still aged and replaced year by year.
"""

import itertools
from collections.abc import Callable, Mapping

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.design import Design
from hppflow.lifetime.case import Case
from hppflow.lifetime.evaluate import appraise
from hppflow.lifetime.life import Life
from hppflow.lifetime.totals import year_totals
from hppflow.markets.settlement import settle
from hppflow.operation.ageing import Replacement, fade_of

Row = dict[str, float]

_KNOTS = ((0, 0), (0, 2), (1, 1), (1, 2), (2, 2), (2, 0))
"""The years that are dispatched: the plant is new, half aged or old, and so is the battery."""

_FIRST_YEAR = 0.95
"""About the mean health of new cells in their first year, where the best knots stand."""

_MOST_KEPT_YEARS = 5
"""Worn cells that are kept for longer fade far past the worst knot."""

_POWERS = np.array([(0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (1, 1)])


def sketch(case: Case, design: Design) -> Mapping[str, float | None]:
    """Nearly the metrics of `evaluate`."""
    life = Life(case, design)
    rows, bought, fits = [], list[Replacement](), dict[int, Callable[[int, float], Row]]()
    alike = {ages[0]: ages for ages in _alike(life)}
    for age in range(life.years):
        health = life.expected_health(age)
        if age in alike:
            fits |= dict.fromkeys(alike[age], _fit(life, alike[age]))
        row = fits[age](age, health) if age in fits else _dispatched(life, age, health)
        damage = row.pop("damage")
        rows.append(row)
        bought += life.fleet.suffer(age, damage) if life.stores else ()
    return appraise(life, rows, bought).metrics


def _alike(life: Life) -> list[list[int]]:
    """The sets of years on the same data and terms that are more than the knots."""
    case = life.case
    if case.battery.augmentation and life.stores:  # the nameplate would be a third variable
        return []
    if case.battery.keep_last_years + case.battery.taper_years > _MOST_KEPT_YEARS and life.stores:
        return []
    selling = case.selling.sized(life.design)
    runs = (
        list(ages)
        for index in range(len(case.years))
        for _, ages in itertools.groupby(range(index, life.years, len(case.years)), selling.deal)
    )
    return [ages for ages in runs if len(ages) > len(_KNOTS)]


def _dispatched(life: Life, age: int, health: float) -> Row:
    year = life.operate(age, health)
    money = settle(year.operated.terms, year.operated.schedule)
    return year_totals(life, age, year, money) | {"damage": year.damage}


def _fit(life: Life, ages: list[int]) -> Callable[[int, float], Row]:
    worn = _plant_ages(life, ages)
    knot_ages = [min(ages, key=lambda age: abs(worn[age] - share)) for share in (0, 0.5, 1)]
    knots = list(dict.fromkeys((knot_ages[i], j / 2 * life.stores) for i, j in _KNOTS))
    battery = life.case.battery
    best = _FIRST_YEAR * fade_of(battery).health(0) * life.stores
    rows = [_dispatched(life, knot_ages[0], best)]
    never_replaced = fade_of(battery).health(life.years * rows[0]["damage"])
    worst = min(max(battery.end_of_life_health, never_replaced), 0.9 * best)
    rows += [_dispatched(life, age, best + (worst - best) * fade) for age, fade in knots[1:]]
    names, values = list(rows[0]), np.array([list(row.values()) for row in rows])
    # Without a battery, or without ageing, knots coincide, and the terms in that variable go.
    levels = len(set(knot_ages)), 1 + 2 * life.stores
    powers = _POWERS[(levels > _POWERS).all(axis=1)]
    at = np.array([(worn[age], fade) for age, fade in knots])
    weights = np.linalg.lstsq((at[:, None] ** powers).prod(axis=2), values - values[0])[0]
    floor = np.where(values.min(axis=0) >= 0, 0, -np.inf)
    floor[names.index("damage")] = values[:, names.index("damage")].min() / 2

    def row(age: int, health: float) -> Row:
        fade = (health - best) / (worst - best) if life.stores else 0.0
        found = values[0] + (np.array([worn[age], fade]) ** powers).prod(axis=1) @ weights
        return dict(zip(names, np.maximum(found, floor).tolist(), strict=True))

    return row


def _plant_ages(life: Life, ages: list[int]) -> Floats:
    """The energy lost in each year, from 0 for the best of these years to 1 for the worst."""
    plant = life.plants[ages[0] % len(life.plants)]
    lost = life.wind_losses * plant.new_wind_mw.sum() + life.solar_losses * plant.new_solar_mw.sum()
    return (lost - lost[ages].min()) / (np.ptp(lost[ages]) or 1.0)
