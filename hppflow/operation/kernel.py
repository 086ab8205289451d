"""The compiled dispatch kernel. It trusts its input: call it through `dispatch`.

`ladder` turns each step into offers, and `sweep` finds the store's best path through them. Here a
floor is met, by a multiplier on the steps that count in each of its periods.
"""

from typing import Any, NamedTuple

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.compiled import compiled, inner
from hppflow.operation.ladder import Flows, Problem, allocate, offer
from hppflow.operation.sweep import Lots, Offers, room_for, sweep

GAP = 5e-4
"""With a floor, passes end once the schedule is provably within this share of the optimum."""

MOST_PASSES = 6

_NUDGE = 1e-9
"""The share of the penalty by which a multiplier steps to either side of a tie."""


class Scratch(NamedTuple):
    """Working memory, made once so that the loops allocate nothing."""

    offers: Offers
    lots: Lots
    lines: Floats
    paths: Floats
    tiers: Floats


def scratch(tiers: int, steps: int) -> Scratch:
    """Working memory for a problem of this size."""
    floor = np.empty((2, 3)), np.empty((2, steps)), np.empty((tiers, steps))
    return Scratch(*room_for(2 * tiers + 2, steps), *floor)


@inner
def plan_store(
    p: Problem, first: int, last: int, multipliers: Floats, stored: Floats, w: Scratch
) -> None:
    """Optimise `stored` through the periods from `first` up to `last`, keeping both its ends."""
    if p.power > 0.0:
        imports = False
        for period in range(first, last):
            imports |= offer(p, period, multipliers[period], w.offers)
        tiers: Any = np.int64(len(p.tiers))  # a literal would compile the sweep for each count
        begin, end = p.borders[first], p.borders[last]
        sweep(w.offers, tiers, 2 * tiers + 1 + imports, begin, end, p.low, p.high, stored, w.lots)


@inner
def _deliver(
    p: Problem, period: int, multiplier: float, stored: Floats, flows: Flows, w: Scratch
) -> float:
    """Allocate so that a tie between tiers is split to meet the floor. Returns the net value."""
    owed, nudge = p.owed[period], 2 * _NUDGE * p.penalty
    value, delivered = allocate(p, period, max(multiplier - nudge, 0.0), stored, flows)
    if delivered < owed * (1 - 1e-12):
        begin, end = p.borders[period], p.borders[period + 1]
        for k in range(len(w.tiers)):
            for t in range(begin, end):
                w.tiers[k, t] = flows.tiers[k, t]
        more_value, more = allocate(p, period, min(multiplier + nudge, p.penalty), stored, flows)
        share = (owed - delivered) / (more - delivered) if more > owed else 1.0
        for k in range(len(w.tiers)):
            for t in range(begin, end):
                flows.tiers[k, t] += (1 - share) * (w.tiers[k, t] - flows.tiers[k, t])
        value += share * (more_value - value)
        delivered += share * (more - delivered)
    return value - p.penalty * max(owed - delivered, 0.0)


@inner
def _meet_floor(
    p: Problem, period: int, multipliers: Floats, stored: Floats, flows: Flows, w: Scratch
) -> tuple[float, float]:
    """Find one period's multiplier, starting from a store that is optimal for the present one.

    Each multiplier tried gives a schedule, whose Lagrangian value is a line in the multiplier. The
    lines of the nearest short and long schedules cross at the next one to try, until no better
    schedule appears there; their blend then delivers just what is owed. Returns the Lagrangian
    value of the store as it came, and the net value of the period as it is left.
    """
    begin, end, owed = p.borders[period], p.borders[period + 1], p.owed[period]
    tried = multipliers[period]
    value, delivered = allocate(p, period, tried, stored, flows)
    bound = value + tried * (delivered - owed)
    # Row 0 falls short and row 1 does not: each holds multiplier, value and delivery.
    lines, paths = w.lines, w.paths
    lines.fill(np.nan)
    for attempt in range(100):
        side = int(delivered >= owed)
        if tried == (0.0 if side else p.penalty):
            return bound, value - p.penalty * max(owed - delivered, 0.0)
        expected = lines[side, 1] + tried * lines[side, 2]
        settled = value + tried * delivered <= expected + 1e-11 * abs(expected)
        settled = settled and not np.isnan(lines[1 - side, 0])
        lines[side, 0], lines[side, 1], lines[side, 2] = tried, value, delivered
        for t in range(begin, end):
            paths[side, t - begin] = stored[t]
        if not np.isnan(lines[1 - side, 0]):
            tried = (lines[0, 1] - lines[1, 1]) / (lines[1, 2] - lines[0, 2])
            tried = min(max(tried, lines[0, 0]), lines[1, 0])
            if settled or lines[1, 0] - lines[0, 0] <= 2 * _NUDGE * p.penalty:
                break
        elif attempt == 0 and 0.0 < tried < p.penalty:
            # Tariffs have few levels, so last year's multiplier is often still the answer.
            tried = min(max(tried + (1 - 2 * side) * _NUDGE * p.penalty, 0.0), p.penalty)
        else:
            tried = 0.0 if side else p.penalty
        multipliers[period] = tried
        plan_store(p, period, period + 1, multipliers, stored, w)
        value, delivered = allocate(p, period, tried, stored, flows)

    share = (owed - lines[0, 2]) / (lines[1, 2] - lines[0, 2])
    for t in range(end - begin):
        stored[begin + t] = paths[0, t] + share * (paths[1, t] - paths[0, t])
    multipliers[period] = tried
    return bound, _deliver(p, period, tried, stored, flows, w)


@compiled
def optimise(
    p: Problem, multipliers: Floats, stored: Floats, flows: Flows, w: Scratch
) -> tuple[float, float]:
    """One pass: the whole span at the given multipliers, then each period between its borders.

    Updates `multipliers`. Returns a bound that no schedule can beat, and this schedule's value.
    """
    first: Any = np.int64(0)  # a literal 0 would compile the callee a second time
    plan_store(p, first, len(p.owed), multipliers, stored, w)
    bound, value = 0.0, 0.0
    for period in range(len(p.owed)):
        most, net = _meet_floor(p, period, multipliers, stored, flows, w)
        bound += most
        value += net
    return bound, value


@compiled
def follow(p: Problem, wanted: Floats, stored: Floats, flows: Flows) -> None:
    """Come as near to the wanted battery power as the limits allow, one step at a time."""
    for t in range(len(wanted)):
        power = min(max(wanted[t], -p.power, -p.generation[t] - p.import_limit[t]), p.power)
        level = stored[t] - max(power / p.efficiency, power * p.efficiency)
        stored[t + 1] = min(max(level, p.low), p.high)
    for period in range(len(p.owed)):
        allocate(p, period, p.penalty, stored, flows)
