"""The heart of the kernel: the best path of a store through a series of offers.

The best value of holding some energy is concave and piecewise linear in that energy. So it is a
list of lots that fill the store from bottom to top, each with its cost, cheapest first. An offer to
charge takes the place of the dearest lots, if it is cheaper. An offer to discharge sells the
cheapest, if it pays more, and takes their place: keeping that energy now costs the sale. Noting
where each offer landed lets a backward pass read off the LP's optimum, with no grid of states.
"""

from typing import Any, NamedTuple

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.compiled import inner

ROUNDING = 1e-12
"""A change in the store below this share of its size is rounding error."""

_ZERO: Any = np.uint64(0)
_ONE: Any = np.uint64(1)
"""An index that cannot be negative spares numba's test for one, so the hottest are unsigned."""


class Offers(NamedTuple):
    """For each offer and step: the price of a unit in the store, and how many units."""

    price: Floats
    amount: Floats


class Lots(NamedTuple):
    """Working memory, made once so that the sweep allocates nothing."""

    cost: Floats
    size: Floats
    landed: Floats
    undone: Floats
    """For each offer that was listed: where, and how undoing all of it would change the store."""
    firsts: np.ndarray
    """For each step, the number of offers listed before it."""


def room_for(offers: int, steps: int) -> tuple[Offers, Lots]:
    """The arrays for a problem of this size."""
    cost, size, landed, undone = np.empty((4, offers * steps + 2))
    lots = Lots(cost, size, landed, undone, np.empty(steps, np.uint64))
    return Offers(*np.empty((2, offers, steps))), lots


@inner
def sweep(
    offers: Offers,
    sales: int,
    rows: int,
    begin: int,
    end: int,
    low: float,
    high: float,
    stored: Floats,
    lots: Lots,
) -> None:
    """Optimise `stored` between two steps, keeping both its ends.

    The first `sales` offers are to discharge, and the rest up to `rows` to charge. An end that is
    NaN is free, and energy left there is worth nothing. Among equal paths it charges late and
    discharges early.
    """
    cost, size, landed, undone, firsts = lots
    # The lots lie from `head` to `tail`. What is stored at first cannot be refused, nor more had.
    head = np.uint64(sales * (end - begin))
    tail, noted, tiny = head + _ONE + _ONE, _ZERO, ROUNDING * high
    cost[head], size[head] = -np.inf, stored[begin] - low
    cost[head + _ONE], size[head + _ONE] = np.inf, high - stored[begin]

    for t in range(np.uint64(begin), np.uint64(end)):
        firsts[t] = noted
        for j in range(np.uint64(sales)):
            price, left = offers.price[j, t], offers.amount[j, t]
            if left <= 0.0 or cost[head] >= price:
                continue
            while True:
                if size[head] > left:
                    size[head] -= left
                    left = 0.0
                    break
                left -= size[head]
                head += _ONE
                if head == tail or cost[head] >= price:
                    break
            taken, i, at = offers.amount[j, t] - left, head, low
            while i < tail and cost[i] < price:
                at += size[i]
                i += _ONE
            if i < tail and cost[i] == price:
                size[i] += taken
            else:
                carried = price, taken
                head -= _ONE
                while i > head:
                    i -= _ONE
                    carried, (cost[i], size[i]) = (cost[i], size[i]), carried
            landed[noted], undone[noted] = min(at + taken, high), taken
            noted += np.uint64(taken > tiny)

        for j in range(np.uint64(sales), np.uint64(rows)):
            price, left = offers.price[j, t], offers.amount[j, t]
            if left <= 0.0 or cost[tail - _ONE] < price:
                continue
            while True:
                if size[tail - _ONE] > left:
                    size[tail - _ONE] -= left
                    left = 0.0
                    break
                tail -= _ONE
                left -= size[tail]
                if head == tail or cost[tail - _ONE] < price:
                    break
            taken, i, at = offers.amount[j, t] - left, tail, high
            while i > head and cost[i - _ONE] >= price:
                i -= _ONE
                at -= size[i]
            if i < tail and cost[i] == price:
                size[i] += taken
            else:
                carried = price, taken
                tail += _ONE
                while i < tail:
                    carried, (cost[i], size[i]) = (cost[i], size[i]), carried
                    i += _ONE
            landed[noted], undone[noted] = max(at - taken, low), -taken
            noted += np.uint64(taken > tiny)

    if np.isnan(stored[end]):
        level = low
        while head < tail and cost[head] < 0.0:
            level += size[head]
            head += _ONE
        stored[end] = min(level, high)

    # Going back, each offer draws the level towards where it landed, by its size at most.
    level = landed[noted] = stored[end]
    while noted > _ZERO:
        noted -= _ONE
        least, most = level + min(undone[noted], 0.0), level + max(undone[noted], 0.0)
        before = min(max(landed[noted], least), most)
        level = landed[noted] = before if abs(landed[noted] - level) > tiny else level
    for t in range(np.uint64(begin + 1), np.uint64(end)):
        stored[t] = landed[firsts[t]]
