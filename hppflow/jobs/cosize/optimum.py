"""Solve the programme with HiGHS, by cuts or whole.

The sizes touch every step, which makes the whole programme slow. With them fixed, what is left is
a year's dispatch, which HiGHS solves again in milliseconds, and whose duals give a plane that lies
above the NPV everywhere. The best sizes under all planes so far are tried next, until the planes
prove that nothing is left to gain: Benders (1962), Numerische Mathematik 4, 238-252.
"""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from hppflow.core.arrays import Floats
from hppflow.core.errors import HppflowError, InputError
from hppflow.jobs.cosize.estimate import MOVE, estimated_plane, worth_estimating
from hppflow.jobs.cosize.investment import Investment
from hppflow.jobs.cosize.programme import Programme, Stage
from hppflow.jobs.cosize.sizes import Bounds
from hppflow.operation.highs import load

GAP = 1e-7
"""Cuts end within this share of the plant's present earnings and costs."""

_MOST_CUTS = 1000
_TRACE = 1e-5
_FIRST_REACH = 1 / 3
"""How far from the best sizes so far the next may lie, as a share of the connection."""

_TOP_GAIN = 1e3
"""Money is scaled to this, and the connection to 100, for the sake of HiGHS's tolerances."""

_WARM = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # Devex
    # Tariffs are full of ties, and breaking them at random takes three times as long.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best sizes within some bounds."""

    sizes: Floats
    npv: float
    capex: float
    shadow_prices: Floats
    """What the NPV would gain from one more unit of each size, were the others chosen anew."""


def _load(matrix: Any, gain: Floats, columns: Any, rows: Any, **options: Any) -> Any:
    """A maximisation. `columns` and `rows` are pairs of lower and upper bounds."""
    return load(sparse.csc_array(matrix), options, rows=rows, columns=columns, gain=gain)


def _run(highs: Any) -> Any:
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        cure = "Lower the least sizes under design, or raise the limits."
        raise InputError("even the smallest plant passes the limits", cure, place="limits")
    if status != highspy.HighsModelStatus.kOptimal:
        raise HppflowError(f"HiGHS found no optimum: {highs.modelStatusToString(status)}")
    return highs.getSolution()


class _Dispatch:
    """A stage's programme at fixed sizes, solved each time from the basis of the time before."""

    def __init__(self, stage: Stage, unit_mw: float) -> None:
        self._lp, self._unit_mw = stage.lp, unit_mw
        unit = float(np.abs(stage.lp.gain).max()) / _TOP_GAIN or 1.0
        self._money = stage.present_years * unit
        rows, columns = (np.zeros((2, count)) for count in stage.lp.matrix.shape)
        self._highs = _load(stage.lp.matrix, stage.lp.gain / unit, columns, rows, **_WARM)
        self._bounds = columns

    def solve(self, sizes: Floats) -> Any:
        bounds = np.array([side.at(sizes) for side in (self._lp.low, self._lp.high)])
        moved = np.flatnonzero((bounds != self._bounds).any(axis=0)).astype(np.int32)
        self._bounds, (low, high) = bounds, bounds[:, moved] / self._unit_mw
        self._highs.changeColsBounds(len(moved), moved, low, np.maximum(high, low))
        return _run(self._highs)

    def plane(self, sizes: Floats) -> Floats:
        """The present earnings, and then their slope in each size."""
        dual = np.fromiter(self.solve(sizes).col_dual, float, len(self._lp.gain))
        slope = self._lp.high.slope.T @ dual.clip(0) + self._lp.low.slope.T @ dual.clip(None, 0)
        return self._money * np.append(self._highs.getObjectiveValue() * self._unit_mw, slope)


class Solver:
    """Solves one programme within one set of bounds after another. Cuts serve them all."""

    _gap = GAP

    def __init__(self, programme: Programme, investment: Investment, method: str = "cuts") -> None:
        self._programme, self._investment, self._method = programme, investment, method
        self._unit_mw = programme.freedom.grid_mw / 100
        self._dispatch = [_Dispatch(stage, self._unit_mw) for stage in programme.stages]
        self._tried: list[Floats] = []
        self._planes: list[Floats] = []

    def flows(self, sizes: Floats) -> list[Floats]:
        """Each stage's optimal columns at these sizes."""
        return [np.array(d.solve(sizes).col_value) * self._unit_mw for d in self._dispatch]

    def best(self, bounds: Bounds, objective: str = "npv") -> Optimum:
        """For `npv_over_capex`, CAPEX is charged at the best ratio so far until none is better.

        Dinkelbach (1967), Management Science 13(7), 492-498.
        """
        low, high = np.array([bounds[name] for name in self._programme.names]).T
        solve = self._by_cuts if self._method == "cuts" else self._whole
        found = solve(low, high, 0.0)
        while objective == "npv_over_capex" and found.capex > 0:
            ratio, before = found.npv / found.capex, found
            found = solve(low, high, ratio)
            if found.capex <= 0:
                return before
            if found.npv / found.capex <= ratio + 1e-6:
                break
        return found

    def _sizing(
        self, low: Floats, high: Floats, charge: float, money: float
    ) -> tuple[Floats, Floats, Floats]:
        """The investment's gain, bounds and rows, in scaled columns."""
        own = self._investment
        unit = np.append(np.full(len(low), self._unit_mw), [money, 1])
        rows = own.rows * unit
        rows /= np.abs(rows[:, :-1]).max(axis=1, keepdims=True).clip(1e-300)
        bounds = np.array([[*low, 0, 1], [*high, np.inf, 1]]) / unit
        return -(own.present_cost + charge * own.capex) * unit / money, bounds, rows

    def _optimum(self, sizes: Floats, earnings: float, prices: Floats) -> Optimum:
        own, columns = self._investment, self._investment.columns(sizes)
        npv = earnings - float(own.present_cost @ columns)
        return Optimum(sizes, npv, float(own.capex @ columns), prices)

    def _money(self) -> float:
        """A unit in which a plant of the connection's size costs or earns about 1e4."""
        cost = np.abs(self._investment.present_cost[:-2]).sum() * self._programme.freedom.grid_mw
        earnings = max((abs(plane[0]) for plane in self._planes[:1]), default=0)
        return float(max(cost, earnings)) / 1e4 or 1.0

    def _master(self, low: Floats, high: Floats, charge: float) -> tuple[Floats, float, Floats]:
        """The best sizes under the planes, the objective that they promise, and their duals."""
        money = self._money()
        gain, bounds, rows = self._sizing(low, high, charge, money)
        cuts = [
            [*(-plane[1:] * self._unit_mw / money), 0, (plane[1:] @ sizes - plane[0]) / money, 1]
            for sizes, plane in zip(self._tried, self._planes, strict=True)
        ]
        matrix = np.vstack([np.pad(rows, ((0, 0), (0, 1))), *cuts])
        earnings = [[-np.inf], [np.inf]] if cuts else [[0], [0]]
        at_most_zero = np.full(len(matrix), -np.inf), np.zeros(len(matrix))
        highs = _load(matrix, np.append(gain, 1), np.hstack([bounds, earnings]), at_most_zero)
        solution, count = _run(highs), len(low)
        sizes = np.clip(np.array(solution.col_value[:count]) * self._unit_mw, low, high)
        prices = np.array(solution.col_dual[:count]) * money / self._unit_mw
        return sizes, highs.getObjectiveValue() * money, prices

    def _try(self, sizes: Floats) -> None:
        self._planes.append(np.sum([d.plane(sizes) for d in self._dispatch], axis=0))
        self._tried.append(sizes)

    def _start(self, low: Floats, high: Floats, charge: float) -> tuple[Floats, float]:
        """The first sizes to try, and the first reach."""
        if not worth_estimating(self._programme) or (low == high).all():
            return self._master(low, high, charge)[0], _FIRST_REACH
        return _Estimator(self._programme, self._investment).guess(low, high, charge), MOVE

    def _by_cuts(self, low: Floats, high: Floats, charge: float) -> Optimum:
        own, names = self._investment, self._programme.names
        sizes, share = self._start(low, high, charge)
        hours = np.array([4.0 if name == "battery_mwh" else 1.0 for name in names])
        reach = share * self._programme.freedom.grid_mw * hours
        best_value, best, earnings = -np.inf, sizes, 0.0
        for _ in range(_MOST_CUTS):
            self._try(sizes)
            cost = float((own.present_cost + charge * own.capex) @ own.columns(sizes))
            if (value := self._planes[-1][0] - cost) > best_value:
                if (np.abs(sizes - best) >= reach * (1 - 1e-9)).any():
                    reach *= 1.5
                best_value, best, earnings = value, sizes, float(self._planes[-1][0])
                tolerance = self._gap * max(abs(earnings) + abs(cost), 1e2 * self._money())
            _, most, prices = self._master(low, high, charge)
            if most - best_value <= tolerance:
                return self._tidied(best, low, earnings, prices)
            near = np.maximum(low, best - reach), np.minimum(high, best + reach)
            sizes = self._master(*near, charge)[0]
        cure = "Set cosize.solver to ipm."
        raise HppflowError(f"{_MOST_CUTS:,} cuts did not reach the optimum. {cure}")

    def _tidied(self, sizes: Floats, low: Floats, earnings: float, prices: Floats) -> Optimum:
        """The last cuts may leave a few watts of what does not pay."""
        traces = (sizes > 0) & (sizes < _TRACE * self._programme.freedom.grid_mw) & (low == 0)
        if not traces.any():
            return self._optimum(sizes, earnings, prices)
        battery = np.char.startswith(self._programme.names, "battery")
        self._try(np.where(traces | (battery & traces[battery].any()), low, sizes))
        return self._optimum(self._tried[-1], float(self._planes[-1][0]), prices)

    def _whole(self, low: Floats, high: Floats, charge: float) -> Optimum:
        """One matrix, in which each bound that moves with the sizes is a row."""
        stages, count = self._programme.stages, len(low)
        top = max(stage.present_years * np.abs(stage.lp.gain).max() for stage in stages)
        money = self._unit_mw * top / _TOP_GAIN or 1.0
        gain, bounds, rows = self._sizing(low, high, charge, money)
        gains, columns, blocks, links, equal = [gain], [bounds], [], [rows], []
        for stage in stages:
            lp, own = stage.lp, [stage.lp.matrix]
            links.append(sparse.csr_array((lp.matrix.shape[0], count + 2)))
            limits = np.array([lp.low.base, lp.high.base]) / self._unit_mw
            for limit, side, sign in zip(limits, (lp.low, lp.high), (-1, 1), strict=True):
                moving = np.unique(side.slope.nonzero()[0])
                constant = np.column_stack([np.zeros(len(moving)), limit[moving]])
                links.append(-sign * sparse.hstack([side.slope[moving], constant]))
                own.append(sign * sparse.eye_array(len(limit), format="csr")[moving])
                limit[moving] = sign * np.inf
            blocks.append(sparse.vstack(own))
            equal.append(np.arange(blocks[-1].shape[0]) < lp.matrix.shape[0])
            gains.append(lp.gain * (stage.present_years * self._unit_mw / money))
            columns.append(limits)
        flows = sparse.block_diag([sparse.csr_array((len(rows), 0)), *blocks])
        matrix = sparse.hstack([sparse.vstack([sparse.csr_array(link) for link in links]), flows])
        lowest = np.where(np.concatenate([np.zeros(len(rows), bool), *equal]), 0, -np.inf)
        gain, ends = np.concatenate(gains), (lowest, np.zeros(len(lowest)))
        solution = _run(_load(matrix, gain, np.hstack(columns), ends, solver=self._method))
        x, prices = np.array(solution.col_value), np.array(solution.col_dual[:count])
        earnings = float(gain[count + 2 :] @ x[count + 2 :]) * money
        sizes = np.clip(x[:count] * self._unit_mw, low, high)
        return self._optimum(sizes, earnings, prices * money / self._unit_mw)


class _Estimator(Solver):
    """The same cuts on the kernel's rough planes."""

    _gap = 1e-4

    def guess(self, low: Floats, high: Floats, charge: float) -> Floats:
        # Power and energy each earn nothing without the other, so differences need some of both.
        battery = np.char.startswith(self._programme.names, "battery")
        some = np.clip(MOVE * self._programme.freedom.grid_mw * battery, low, high)
        try:
            return self._by_cuts(some, high, charge).sizes
        except InputError:  # the limits leave no room for that
            return self._master(low, high, charge)[0]

    def _start(self, low: Floats, high: Floats, charge: float) -> tuple[Floats, float]:
        return self._master(low, high, charge)[0], _FIRST_REACH

    def _try(self, sizes: Floats) -> None:
        self._planes.append(estimated_plane(self._programme, sizes))
        self._tried.append(sizes)
