"""The small LP that blends plans block by block under all the rows.

Dantzig and Wolfe (1960), Operations Research 8, 101-111, doi:10.1287/opre.8.1.101. Neighbouring
blocks must agree on the store between them, so every blend is a schedule that can be run.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.errors import DesignError, HppflowError
from hppflow.operation.pricing import Plan
from hppflow.operation.rows import Priced

_SIZE = 1e3
"""Rows and costs are scaled to about this, well clear of HiGHS's tolerances."""


@dataclass(frozen=True, eq=False)
class Blend:
    shares: Floats
    """For each plan and block."""
    multipliers: Floats


class Master:
    """Columns are each row's shortfall, the largest penalty, and then each plan's blocks."""

    def __init__(self, priced: Priced, need: Floats, top_price: float, store: float) -> None:
        self._priced, self._blocks = priced, len(priced.borders) - 1
        self._energy = max(priced.limit.sum() / self._blocks, 1e-300) / _SIZE
        self._price, self._store = top_price / _SIZE, max(store, 1e-300) / _SIZE
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        rows, blocks, shared = len(need), self._blocks, priced.shared
        # The obligations, one whole of each block, the links, and the shared penalties.
        low = np.concatenate([need / self._energy, np.ones(blocks), np.zeros(blocks + len(shared))])
        high = np.full(len(low), np.inf)
        high[rows : rows + 2 * blocks] = low[rows : rows + 2 * blocks]
        highs.addRows(len(low), low, high, 0, [0], [0], np.zeros(1))
        penalty, rank = priced.penalty / self._price, np.searchsorted(shared, priced.rule)
        pooled = np.isin(priced.rule, shared)
        at = np.column_stack([np.arange(rows), rows + (2 * blocks + rank) * pooled])
        self._add(penalty * ~pooled, at, np.column_stack([np.ones(rows), -penalty * pooled]))
        every = rows + 2 * blocks + np.arange(len(shared))
        self._add(np.ones(1), every[None], np.ones((1, len(shared))))
        # Each block of a plan stands in its obligations, its whole, and the links at its ends.
        whole, links = rows + np.arange(2 * blocks).reshape(2, blocks)
        self._rows = np.column_stack([priced.rows.row.T, whole, links, np.roll(links, -1)])

    def _add(self, cost: Floats, rows: np.ndarray, values: Floats) -> None:
        kept = np.abs(values) > 1e-9
        counts = kept.sum(axis=1)
        ends = counts.cumsum()
        bounds = np.zeros(len(cost)), np.full(len(cost), np.inf)
        status = self._highs.addCols(
            len(cost), cost, *bounds, counts.sum(), ends - counts, rows[kept], values[kept]
        )
        if status == highspy.HighsStatus.kError:
            cause = "the sizes or the prices are too far apart in magnitude to dispatch"
            raise DesignError(cause, "Look for extreme values in the study.", place="design")

    def add(self, plan: Plan, base: Plan) -> None:
        """Offer a plan. Its value and store count from those of `base`, to keep their digits."""
        borders, values = self._priced.borders, np.ones(self._rows.shape)
        level = (plan.stored[borders] - base.stored[borders]) / self._store
        values[:, :-3] = plan.counted.T / self._energy
        values[:, -2], values[:, -1] = level[:-1], -level[1:]
        self._add((base.value - plan.value) / (self._energy * self._price), self._rows, values)

    def solve(self) -> Blend:
        highs, rows = self._highs, len(self._priced.need)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            highs.run()
        if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise HppflowError(f"HiGHS found no blend: {highs.modelStatusToString(status)}")
        solution = highs.getSolution()
        shares = np.array(solution.col_value[rows + 1 :]).reshape(-1, self._blocks)
        shares[shares < 1e-12] = 0
        return Blend(shares / shares.sum(axis=0), np.array(solution.row_dual[:rows]) * self._price)
