"""Dispatch by the exact kernel, or by rules that do not look ahead."""

from collections.abc import Callable

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.compiled import plain
from hppflow.core.schedule import Schedule
from hppflow.core.terms import Obligation
from hppflow.markets.grid import Grid, spot_terms
from hppflow.operation import kernel
from hppflow.operation.battery import Storage
from hppflow.operation.cycles import count_cycles
from hppflow.operation.energies import energies_mwh
from hppflow.operation.kernel_input import kernel_problem
from hppflow.operation.problem import Market, prepare_market
from hppflow.operation.rows import MOST_BLOCKS
from hppflow.plant import inverter


class KernelSolver:
    """Dispatches one market again and again, each time from the multipliers of the time before.

    The schedule ends the store where it started. It is the LP's optimum, apart from two things: a
    ramp penalty is ignored, and with obligations it may fall slightly short (see `kernel.GAP`).
    `before` is a solver of a similar market, whose multipliers are the first to try.
    """

    def __init__(
        self, market: Market, before: "KernelSolver | None" = None, gap: float | None = None
    ) -> None:
        self._market, self._before, self._gap = market, before, gap
        self._solve: Callable[[Floats, Storage], Schedule] | None = None

    def __call__(self, generation_mw: Floats, storage: Storage) -> Schedule:
        if self._solve is None:
            market = self._market
            if storage.max_discharge_mwh is None and _one_plain_floor_at_most(market):
                self._solve = _FloorSolver(market)
            else:
                from hppflow.operation.blending import BlendSolver  # HiGHS is slow to import

                known = getattr(self._before and self._before._solve, "multipliers", None)
                self._solve = BlendSolver(market, storage, known, self._gap)
            self._before = None
        return self._solve(generation_mw, storage)


def _one_plain_floor_at_most(market: Market) -> bool:
    obligations = market.terms.obligations
    if market.purchase_cost is not None or len(obligations) > 1:
        return False
    return all(
        (floor.kind, floor.own, floor.firm) == ("floor", 1, False)
        and len(floor.owed_mwh) <= MOST_BLOCKS
        and np.ptp(floor.penalty_per_mwh) == 0
        and ((floor.weight == 0) | (floor.weight == 1)).all()
        for floor in obligations
    )


class _FloorSolver:
    """With one floor, the kernel finds each period's multiplier on its own."""

    def __init__(self, market: Market) -> None:
        self._market = market
        floors = market.terms.obligations
        self._floor = _as_fields(floors[0], market.terms.step_h) if floors else {}
        self._multipliers = np.zeros(len(floors[0].owed_mwh) if floors else 1)
        self._scratch = kernel.scratch(*market.worth.shape)

    def __call__(self, generation_mw: Floats, storage: Storage) -> Schedule:
        problem = kernel_problem(self._market, generation_mw, storage, self._floor)
        lowest_bound, best_value = np.inf, -np.inf
        for _ in range(kernel.MOST_PASSES):
            stored, flows = _blank(self._market, storage)
            bound, value = kernel.optimise(problem, self._multipliers, stored, flows, self._scratch)
            lowest_bound = min(lowest_bound, bound)
            improved = value > best_value
            if improved:
                best_value, best = value, (stored, flows)
            if not improved or lowest_bound - best_value <= kernel.GAP * abs(best_value):
                break
        return _schedule(self._market, generation_mw, *best)


def _as_fields(floor: Obligation, step_h: float) -> dict:
    return {
        "floor_tier": floor.tier,
        "counted": plain(floor.weight),
        "borders": plain(floor.borders, np.int64),
        "owed": floor.owed_mwh / step_h,
        "penalty": float(floor.penalty_per_mwh[0]),
    }


def follow(market: Market, generation_mw: Floats, storage: Storage, wanted_mw: Floats) -> Schedule:
    """Follow a planned battery power as far as generation, the grid and the store allow.

    This is the long-term correction of Murcia Leon et al. (2024), doi:10.5194/wes-9-759-2024.
    Nothing is bought for the contract, and a cap on cycles ends the year's discharge.
    """
    floors = market.terms.floors
    floor = _as_fields(floors[0], market.terms.step_h) if floors else None
    problem = kernel_problem(market, generation_mw, storage, floor)
    wanted_mw = np.minimum(wanted_mw, market.discharge_limit_mw(generation_mw, storage))
    stored, flows = _blank(market, storage)
    kernel.follow(problem, wanted_mw, stored, flows)
    if storage.max_discharge_mwh is not None:
        out_mw = np.maximum(flows.battery, 0)
        left_mw = storage.max_discharge_mwh / market.terms.step_h - np.cumsum(out_mw) + out_mw
        wanted_mw = np.minimum(flows.battery, np.maximum(left_mw, 0))
        kernel.follow(problem, wanted_mw, stored, flows)
    return _schedule(market, generation_mw, stored, flows)


def heuristic(market: Market, generation_mw: Floats, storage: Storage) -> Schedule:
    """Store what the first tier cannot take, and discharge whenever it has room.

    Starke et al. (2025), NREL/TP-5000-88069.
    """
    return follow(market, generation_mw, storage, market.open_mw[0] - generation_mw)


def compile_kernels() -> None:
    """Compile what an evaluation needs, or load it from the cache, on a problem of one step."""
    market = prepare_market(spot_terms(np.ones(1), 1.0, Grid(export_mw=1)))
    one = np.ones(1)
    solar_mw = inverter.ac_mw(inverter.feed(np.zeros(1, int), one, one), 1, 1, steps=1)
    schedule = KernelSolver(market)(solar_mw, Storage(1, 0, 1, 0, 1))
    count_cycles(schedule.stored_mwh)
    energies_mwh(schedule, one, solar_mw)


def _blank(market: Market, storage: Storage) -> tuple[Floats, kernel.Flows]:
    tiers, steps = market.worth.shape
    stored = np.full(steps + 1, storage.start_mwh / market.terms.step_h)
    return stored, kernel.Flows(np.empty(steps), np.empty(steps), np.empty((tiers, steps)))


def _schedule(
    market: Market, generation_mw: Floats, stored: Floats, flows: kernel.Flows
) -> Schedule:
    terms = market.terms
    stored *= terms.step_h
    return Schedule(terms.step_h, generation_mw, *flows, stored, on_site=terms.on_site)
