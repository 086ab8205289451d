"""The kernel's work on a ladder of tiers: what it offers the store, and how it is then filled.

Each step stands alone here, so the loops have no branches and the compiler takes several steps at
once. Energy is counted in MW × steps throughout, so the length of a step never appears.
"""

from typing import NamedTuple

import numpy as np

from hppflow.core.arrays import Floats, Ints
from hppflow.core.compiled import inlined, vectorised
from hppflow.operation.sweep import ROUNDING, Offers


class Problem(NamedTuple):
    tiers: tuple[int, ...]
    """Only its length counts: a tuple's is known when compiling, so loops over tiers unroll."""
    generation: Floats
    limit: Floats
    worth: Floats
    import_limit: Floats
    import_price: Floats
    power: float
    low: float
    high: float
    efficiency: float
    wear: float
    floor_tier: int
    counted: Floats
    """1 in the steps that count towards the floor, and otherwise 0."""
    borders: Ints
    owed: Floats
    penalty: float
    """A problem without a floor is one period that owes nothing."""


class Flows(NamedTuple):
    battery: Floats
    imported: Floats
    tiers: Floats


@inlined
def steps_of(p: Problem, period: int) -> range:
    """Unsigned, since numba's test for a negative index would scatter the loads."""
    return range(np.uint64(p.borders[period]), np.uint64(p.borders[period + 1]))


@inlined
def _worth(p: Problem, k: int, t: int, multiplier: float) -> float:
    return p.worth[k, t] + (multiplier if k == p.floor_tier else 0.0) * p.counted[t]


@inlined
def _rung(p: Problem, k: int, t: int, multiplier: float) -> tuple[float, float, float]:
    """A tier's worth, and its bottom and top when the dearest are filled first."""
    worth, bottom = _worth(p, k, t, multiplier), 0.0
    for j in range(len(p.tiers)):
        other = _worth(p, j, t, multiplier)
        bottom += p.limit[j, t] * ((j != k) & ((other > worth) | ((other == worth) & (j < k))))
    return worth, bottom, bottom + p.limit[k, t] * (worth > 0.0)


@inlined
def _own(p: Problem, t: int) -> float:
    """The generation that may charge. Import that is paid for goes first."""
    paid = min(p.import_limit[t], p.power) * (p.import_price[t] < 0.0)
    return min(p.power - paid, p.generation[t])


@vectorised
def offer(p: Problem, period: int, multiplier: float, offers: Offers) -> bool:
    """Write a period's offers, and tell whether the last of them is used.

    They are: to discharge into each tier, to charge in place of each, to charge with what no tier
    takes, and to charge from the grid.
    """
    steps = steps_of(p, period)
    tiers, eta, over_eta = len(p.tiers), p.efficiency, 1 / p.efficiency
    price, amount = offers
    spare, bought, imports = 2 * tiers, 2 * tiers + 1, 0.0
    for k in range(tiers):
        for t in steps:
            worth, bottom, top = _rung(p, k, t, multiplier)
            generation = p.generation[t]
            discharge = min(top, generation + p.power) - max(bottom, generation)
            charge = min(top, generation) - max(bottom, generation - _own(p, t))
            price[k, t], amount[k, t] = (worth - p.wear) * eta, discharge * over_eta
            price[tiers + k, t], amount[tiers + k, t] = worth * over_eta, charge * eta
    for t in steps:
        own, untaken = _own(p, t), p.generation[t]
        for k in range(len(p.tiers)):
            untaken -= p.limit[k, t] * (_worth(p, k, t, multiplier) > 0.0)
        imported = min(p.import_limit[t], p.power - own)
        price[spare, t], amount[spare, t] = 0.0, min(untaken, own) * eta
        price[bought, t], amount[bought, t] = p.import_price[t] * over_eta, imported * eta
        imports += imported
    return imports > 0.0


@vectorised
def allocate(
    p: Problem, period: int, multiplier: float, stored: Floats, flows: Flows
) -> tuple[float, float]:
    """Fill the ladder for a given store. Returns the period's value and its counted delivery."""
    steps = steps_of(p, period)
    value, delivered, tiny, over_eta = 0.0, 0.0, ROUNDING * p.high, 1 / p.efficiency
    after = stored[1:]
    for t in steps:
        fall = stored[t] - after[t]
        battery = max(min(fall * p.efficiency, fall * over_eta, p.power), -p.power)
        battery = battery if abs(fall) > tiny else 0.0
        wanted = -battery - p.generation[t] * (p.import_price[t] >= 0.0)
        imported = min(max(wanted, 0.0), p.import_limit[t])
        flows.battery[t], flows.imported[t] = battery, imported
        value -= imported * p.import_price[t] + max(battery, 0.0) * p.wear
    for k in range(len(p.tiers)):
        counted = 0.0
        for t in steps:
            worth, bottom, _ = _rung(p, k, t, multiplier)
            spare = p.generation[t] + flows.battery[t] + flows.imported[t] - bottom
            flow = min(spare, p.limit[k, t]) * ((worth > 0.0) & (spare > tiny)) + 0.0
            flows.tiers[k, t] = flow
            value += flow * p.worth[k, t]
            counted += flow * p.counted[t]
        delivered += counted * (k == p.floor_tier)
    return value, delivered
