"""Dispatch under several obligations at once, by blending passes of the kernel.

Each pass prices the obligations with multipliers and gives a plan, and a bound that no schedule
can beat. A small LP blends the plans, and its duals are the next multipliers.
"""

import functools
import itertools
import operator

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.schedule import Schedule
from hppflow.operation.battery import Storage
from hppflow.operation.master import Master
from hppflow.operation.plans import Planner
from hppflow.operation.pricing import Plan, plan_blocks
from hppflow.operation.problem import Market
from hppflow.operation.rows import Priced, lay_out, with_cap
from hppflow.operation.sweep import ROUNDING

GAP = 1e-6
"""Passes end once the schedule is provably within this share of the optimum. What a wider gap
leaves undone costs little, but shows as floors that are missed for no reason."""

MOST_PASSES = 60

_FIRST_REACH = 0.03
"""How far multipliers first move from last year's, as a share of the top worth."""


class BlendSolver:
    """Dispatches one market again and again, each time from the multipliers of the time before."""

    def __init__(
        self,
        market: Market,
        storage: Storage,
        multipliers: Floats | None = None,
        gap: float | None = None,
    ) -> None:
        self._gap = gap or GAP
        self._planner = Planner(market, lay_out(market, storage))
        rows = len(self._planner.priced.need)
        self._warm = multipliers is not None and len(multipliers) == rows
        self.multipliers = multipliers if multipliers is not None and self._warm else np.zeros(rows)
        self._top_worth = float(np.abs(market.worth).max()) or 1.0
        self.passes = 0

    def __call__(self, generation_mw: Floats, storage: Storage) -> Schedule:
        planner = self._planner
        market, priced = planner.market, planner.priced
        p, need = (
            planner.problem(generation_mw, storage),
            with_cap(priced, storage, market.terms.step_h),
        )
        reach = self._top_worth * (_FIRST_REACH if self._warm else 1)
        tried, lowest_bound = _allowed(priced, self.multipliers), np.inf
        plans: list[Plan] = []
        shares, master = np.ones((1, len(p.owed))), None
        for passes in itertools.count(1):
            plan = planner.blank(storage)
            plan_blocks(p, priced.rows, 0, len(p.owed), tried, planner.gain, plan, planner.scratch)
            plans.append(plan)
            bound = plan.value.sum() + tried @ (_sums(priced, plan.counted) - need)
            if bound < lowest_bound:
                lowest_bound, self.multipliers = bound, tried
            if passes == 1 and _settled(priced, need, plans, shares, lowest_bound, self._gap):
                break
            master = master or Master(priced, need, self._top_worth, p.high)
            master.add(plan, plans[0])
            blend = master.solve()
            shares = blend.shares
            if passes >= MOST_PASSES or _settled(
                priced, need, plans, shares, lowest_bound, self._gap
            ):
                break
            # With few plans the duals swing from end to end, so they are followed only so far.
            move = np.clip(blend.multipliers - self.multipliers, -reach, reach)
            tried, reach = _allowed(priced, self.multipliers + move), reach * 2
            if passes == MOST_PASSES - 1:  # whatever else is left undone, the limits must hold
                tried = _allowed(priced, np.where(priced.firm, priced.penalty, tried))
        self._warm, self.passes = True, passes
        if len(used := np.flatnonzero(shares.any(axis=1))) == 1:
            return planner.schedule(generation_mw, plans[used[0]])
        return _tidy(market, storage, planner.schedule(generation_mw, _mix(priced, plans, shares)))


def _sums(priced: Priced, counted: Floats) -> Floats:
    return np.bincount(priced.rows.row.ravel(), counted.ravel(), len(priced.need)).astype(float)


def _allowed(priced: Priced, multipliers: Floats) -> Floats:
    """Only multipliers that the penalties could pay give a true bound."""
    multipliers = np.clip(multipliers, 0, priced.penalty)
    if priced.shared:
        share = multipliers / np.where(priced.penalty > 0, priced.penalty, 1)
        total = sum(share[priced.rule == rule].max() for rule in priced.shared)
        multipliers[np.isin(priced.rule, priced.shared)] /= max(total, 1)
    return multipliers


def _settled(
    priced: Priced, need: Floats, plans: list[Plan], shares: Floats, bound: float, most_gap: float
) -> bool:
    """Whether a blend is near enough to the bound, and misses a firm row only where all must."""
    gross = sum(plan.value @ share for plan, share in zip(plans, shares, strict=True))
    counted = _sums(priced, sum(p.counted * share for p, share in zip(plans, shares, strict=True)))  # type: ignore[arg-type]
    missed = np.maximum(need - counted, 0)
    missed[missed <= 1e-9 * priced.limit.shape[1] * priced.limit[:, 0].sum() / len(shares[0])] = 0
    fines = np.bincount(priced.rule, missed * priced.penalty, len(priced.kinds))
    shared = fines[list(priced.shared)]
    value = gross - (fines.sum() - shared.sum() + shared.max(initial=0))
    gap = bound - value
    if any(fine and kind == "limit" for fine, kind in zip(fines, priced.kinds, strict=True)):
        return False
    firm_fines = (missed * priced.penalty)[priced.firm].sum()
    size = max(abs(value - priced.offset), 0.02 * abs(gross))
    return bool(gap <= most_gap * size and (not firm_fines or gap <= 0.05 * firm_fines))


def _mix(priced: Priced, plans: list[Plan], shares: Floats) -> Plan:
    """Blend into the first plan. The battery's power is left to `_tidy`."""
    mixed = plans[0]
    arrays = [(plan.stored, plan.flows.tiers, plan.bought) for plan in plans]
    for block, (begin, end) in enumerate(itertools.pairwise(priced.borders)):
        used = [(j, share) for j, share in enumerate(shares[:, block].tolist()) if share]
        for n, into in enumerate(arrays[0]):
            parts = [arrays[j][n][..., begin:end] * share for j, share in used]
            into[..., begin:end] = functools.reduce(operator.iadd, parts)
    return mixed


def _tidy(market: Market, storage: Storage, blend: Schedule) -> Schedule:
    """Net what a blend does in both directions at once. That never loses anything."""
    terms, generation_mw, tier_mw = market.terms, blend.generation_mw, blend.tier_mw
    fall = -np.diff(blend.stored_mwh) / terms.step_h
    fall[np.abs(fall) <= ROUNDING * storage.max_mwh / terms.step_h] = 0
    battery_mw = np.minimum(fall * storage.efficiency, fall / storage.efficiency)
    np.clip(battery_mw, -storage.power_mw, storage.power_mw, out=blend.battery_mw)
    if terms.import_limit_mw:
        wanted_mw = -blend.battery_mw - generation_mw * (market.import_cost >= 0)
        np.clip(wanted_mw, 0, market.import_limit_mw, out=blend.import_mw)
    left_mw = np.maximum(generation_mw + blend.battery_mw + blend.import_mw, 0)
    if terms.served_first:
        tier_mw[0] = market.open_mw[0] * ((market.worth[0] > 0) | (tier_mw[0] > 0))
    for flow_mw in tier_mw:
        left_mw -= np.minimum(flow_mw, left_mw, out=flow_mw)
    if blend.bought_mw is not None:
        np.clip(blend.bought_mw, 0, market.limit_mw[0] - tier_mw[0], out=blend.bought_mw)
    return blend
