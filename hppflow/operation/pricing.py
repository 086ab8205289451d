"""Compiled passes of the kernel at given multipliers: over a whole span, or window by window."""

from typing import Any, NamedTuple

import numpy as np

from hppflow.core.arrays import Bools, Floats, Ints
from hppflow.core.compiled import compiled, inlined, inner, vectorised
from hppflow.operation.kernel import Scratch, plan_store
from hppflow.operation.ladder import Flows, Problem, allocate, steps_of
from hppflow.operation.rows import Rows

LEVELS = 10
"""A rolling multiplier is zero, or its penalty halved up to nine times."""


class Plan(NamedTuple):
    """A schedule, and what it gives in each block."""

    stored: Floats
    flows: Flows
    bought: Floats
    value: Floats
    """Before penalties."""
    counted: Floats
    """For each rule."""


class Pace(NamedTuple):
    """What a rolling horizon steers by."""

    until: Ints
    """For each block, the block at which its window ends."""
    target: Floats
    """For each rule and block, the sum that its period should have reached by the block's end."""
    always: Bools
    """For each rule, whether it must be on target after every block."""
    need: Floats
    penalty: Floats
    done: Floats
    level: Ints


@inner
def _price(p: Problem, r: Rows, block: int, multipliers: Floats, gain: Floats) -> None:
    """Set the ladder's worth. Where buying gains, own energy is worth the purchase it saves."""
    steps = steps_of(p, block)
    for k in range(len(r.parent)):
        worth, buys = p.worth[k], r.buys and r.parent[k] == 0
        for t in steps:
            worth[t] = r.worth[k, t]
        if buys:
            for t in steps:
                gain[k, t] = worth[t] - r.purchase_cost[t]
        for o in range(len(r.tier)):
            multiplier = multipliers[r.row[o, block]]
            if r.tier[o] == r.parent[k] and multiplier != 0.0:
                own, bought = multiplier * r.own[o], multiplier * r.bought[o]
                for t in steps:
                    worth[t] += own * r.weight[o, t]
                if buys:
                    for t in steps:
                        gain[k, t] += bought * r.weight[o, t]
        if buys:
            for t in steps:
                worth[t] -= max(gain[k, t], 0.0)


@vectorised
def _count(p: Problem, r: Rows, block: int, wear: float, gain: Floats, plan: Plan) -> None:
    """Buy what gains, and sum up a block."""
    steps = steps_of(p, block)
    flows, value, discharged = plan.flows, 0.0, 0.0
    for t in steps:
        discharged += max(flows.battery[t], 0.0)
        value -= flows.imported[t] * p.import_price[t]
    for k in range(len(r.parent)):
        for t in steps:
            value += flows.tiers[k, t] * r.worth[k, t]
    if r.buys:
        for t in steps:
            plan.bought[t] = 0.0
            for k in range(len(r.parent)):
                if r.parent[k] == 0 and gain[k, t] > 0.0:
                    room = p.limit[k, t] - flows.tiers[k, t]
                    plan.bought[t] += room
                    value += room * (r.worth[k, t] - r.purchase_cost[t])
    plan.value[block] = value - wear * discharged
    for o in range(len(r.tier)):
        own, bought = 0.0, 0.0
        for k in range(len(r.parent)):
            if r.parent[k] == r.tier[o]:
                for t in steps:
                    own += r.weight[o, t] * flows.tiers[k, t]
        if r.buys and r.tier[o] == 0:
            for t in steps:
                bought += r.weight[o, t] * plan.bought[t]
        plan.counted[o, block] = own * r.own[o] + bought * r.bought[o] + discharged * r.discharge[o]


@inlined
def _with_wear(p: Problem, wear: float) -> Problem:
    return Problem(
        p.tiers,
        p.generation,
        p.limit,
        p.worth,
        p.import_limit,
        p.import_price,
        p.power,
        p.low,
        p.high,
        p.efficiency,
        wear,
        p.floor_tier,
        p.counted,
        p.borders,
        p.owed,
        p.penalty,
    )


@compiled
def plan_blocks(
    p: Problem,
    r: Rows,
    first: int,
    last: int,
    multipliers: Floats,
    gain: Floats,
    plan: Plan,
    w: Scratch,
) -> None:
    """The best plan for some blocks at these multipliers. It overwrites `p.worth` and `gain`."""
    wear = p.wear
    for o in range(len(r.tier)):
        wear -= r.discharge[o] * multipliers[r.row[o, first]]
    for block in range(first, last):
        _price(p, r, block, multipliers, gain)
    plan_store(_with_wear(p, wear), first, last, p.owed, plan.stored, w)
    for block in range(first, last):
        allocate(p, block, 0.0, plan.stored, plan.flows)
        _count(p, r, block, p.wear, gain, plan)


@inlined
def _behind(r: Rows, pace: Pace, o: int, first: int, last: int, plan: Plan) -> bool:
    total = pace.done[r.row[o, first]]
    for block in range(first, last):
        total += plan.counted[o, block]
        ends = block + 1 == last or r.row[o, block + 1] != r.row[o, block]
        target = pace.target[o, block]
        if (ends or pace.always[o]) and total < target - 1e-10 * abs(target):
            return True
        if ends:
            total = 0.0
    return False


@compiled
def roll(
    p: Problem, r: Rows, pace: Pace, multipliers: Floats, gain: Floats, plan: Plan, w: Scratch
) -> None:
    """Plan each block within its own window, raising the multipliers of rules that fall behind."""
    for block in range(len(pace.until)):
        first: Any = np.int64(block)
        last = pace.until[block]
        for o in range(len(r.tier)):
            pace.level[o] = max(pace.level[o] - 1, 0)
        raised = True
        while raised:
            for o in range(len(r.tier)):
                share = 0.5 ** (LEVELS - pace.level[o]) if pace.level[o] else 0.0
                for row in range(r.row[o, first], r.row[o, last - 1] + 1):
                    met = pace.done[row] >= pace.need[row] > 0.0
                    multipliers[row] = 0.0 if met else share * pace.penalty[row]
            if p.power > 0.0:
                plan.stored[p.borders[last]] = np.nan
            plan_blocks(p, r, first, last, multipliers, gain, plan, w)
            raised = False
            for o in range(len(r.tier)):
                if pace.level[o] < LEVELS and _behind(r, pace, o, first, last, plan):
                    pace.level[o] = min(pace.level[o] + 2, LEVELS)
                    raised = True
        for o in range(len(r.tier)):
            pace.done[r.row[o, block]] += plan.counted[o, block]
