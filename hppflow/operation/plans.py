"""The kernel on a priced market: its working memory, and the way from a plan to a schedule."""

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.schedule import Schedule
from hppflow.operation import kernel
from hppflow.operation.battery import Storage
from hppflow.operation.kernel_input import kernel_problem
from hppflow.operation.pricing import Plan
from hppflow.operation.problem import Market
from hppflow.operation.rows import Priced


class Planner:
    """Made once for a market, and used for every year that it holds."""

    def __init__(self, market: Market, priced: Priced) -> None:
        self.market, self.priced = market, priced
        self.scratch = kernel.scratch(*priced.limit.shape)
        self._worth, self.gain = np.empty((2, *priced.limit.shape))
        self._uncounted = np.zeros(priced.limit.shape[1])

    def problem(self, generation_mw: Floats, storage: Storage) -> kernel.Problem:
        """A problem whose periods are the blocks, and owe nothing."""
        priced = self.priced
        return kernel_problem(self.market, generation_mw, storage)._replace(
            tiers=tuple(range(len(priced.limit))),
            limit=priced.limit,
            worth=self._worth,
            counted=self._uncounted,
            borders=priced.borders,
            owed=np.zeros(len(priced.borders) - 1),
        )

    def blank(self, storage: Storage) -> Plan:
        (rungs, steps), rows = self.priced.limit.shape, self.priced.rows
        return Plan(
            np.full(steps + 1, storage.start_mwh / self.market.terms.step_h),
            kernel.Flows(np.empty(steps), np.empty(steps), np.empty((rungs, steps))),
            np.empty(steps * rows.buys),
            np.empty(rows.row.shape[1]),
            np.empty(rows.row.shape),
        )

    def schedule(self, generation_mw: Floats, plan: Plan) -> Schedule:
        terms, flows = self.market.terms, plan.flows
        tier_mw = flows.tiers[: len(terms.tiers)]
        if len(flows.tiers) > len(tier_mw):
            tier_mw[0] += flows.tiers[-1]
        return Schedule(
            terms.step_h,
            generation_mw,
            flows.battery,
            flows.imported,
            tier_mw,
            plan.stored * terms.step_h,
            bought_mw=plan.bought if len(plan.bought) else None,
            on_site=terms.on_site,
        )
