"""Settlement: the one place where a schedule becomes money."""

from dataclasses import dataclass, replace

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.schedule import Account, Schedule
from hppflow.core.terms import Obligation, Terms


@dataclass(frozen=True)
class Settlement:
    """What a schedule earns and owes, at the prices of the terms."""

    revenue: float
    import_cost: float
    """Of all energy that is bought: for the battery, its auxiliaries and the contract."""
    shortfall_mwh: float
    penalty: float
    accounts: tuple[Account, ...] = ()

    @property
    def net(self) -> float:
        return self.revenue - self.import_cost - self.penalty


def settle(terms: Terms, schedule: Schedule) -> Settlement:
    """Settle a schedule by the contract's own rules, whoever made it."""
    step_h = terms.step_h
    flows = zip(terms.tiers, schedule.tier_mw, strict=True)
    revenue = step_h * sum(float(tier.price @ flow_mw) for tier, flow_mw in flows)
    import_cost = step_h * float(terms.import_price @ schedule.import_mw)
    if schedule.auxiliary_import_mw is not None:
        import_cost += step_h * float(terms.import_price @ schedule.auxiliary_import_mw)
    if schedule.bought_mw is not None and terms.purchase_price is not None:
        revenue += step_h * float(terms.tiers[0].price @ schedule.bought_mw)
        import_cost += step_h * float(terms.purchase_price @ schedule.bought_mw)
    accounts = tuple(account(each, terms, schedule) for each in terms.obligations)
    if terms.largest_penalty_only:
        accounts = _largest_only(accounts)
    floors = [each for each in accounts if each.obligation.kind == "floor"]
    revenue -= sum(float(each.penalty.sum()) for each in accounts if each.obligation.kind == "cap")
    return Settlement(
        revenue + terms.fixed_revenue + _adjustments(terms, schedule),
        import_cost,
        sum((float(each.missed_mwh.sum()) for each in floors), 0.0),
        sum(float(each.penalty.sum()) for each in floors) + _diversion_fine(terms, schedule),
        accounts,
    )


def account(obligation: Obligation, terms: Terms, schedule: Schedule) -> Account:
    """What a schedule delivers and misses in each period of an obligation."""
    counted_mw = schedule.tier_mw[obligation.tier]
    if obligation.own != 1:
        counted_mw = counted_mw * obligation.own
    if schedule.bought_mw is not None and obligation.tier == 0:
        counted_mw = counted_mw + schedule.bought_mw * obligation.bought
    delivered_mwh = terms.step_h * obligation.sums(counted_mw)
    missed_mwh = np.maximum(obligation.sign * (obligation.owed_mwh - delivered_mwh), 0)
    penalty = missed_mwh * obligation.penalty_per_mwh
    if obligation.excess_price is not None and missed_mwh.any():
        loss = terms.tiers[obligation.tier].price - obligation.excess_price
        past_mwh = _past_the_cap(obligation, terms.step_h * counted_mw * obligation.weight)
        penalty = np.add.reduceat(past_mwh * loss, obligation.borders[:-1])
    return Account(obligation, delivered_mwh, missed_mwh, penalty)


def _past_the_cap(cap: Obligation, step_mwh: Floats) -> Floats:
    so_far_mwh = np.cumsum(step_mwh)
    before_mwh = (so_far_mwh - step_mwh)[cap.borders[:-1]]
    reached_mwh = np.repeat(before_mwh + cap.owed_mwh, np.diff(cap.borders))
    return np.clip(so_far_mwh - reached_mwh, 0, step_mwh)


def _largest_only(accounts: tuple[Account, ...]) -> tuple[Account, ...]:
    floors = [each for each in accounts if each.obligation.kind == "floor"]
    largest = max(floors, key=lambda each: each.penalty.sum(), default=None)
    return tuple(
        replace(each, penalty=0 * each.penalty) if each in floors and each is not largest else each
        for each in accounts
    )


def _room_mw(terms: Terms, schedule: Schedule) -> Floats:
    bought_mw = 0.0 if schedule.bought_mw is None else schedule.bought_mw
    return np.maximum(terms.tiers[0].limit_mw - schedule.tier_mw[0] - bought_mw, 0)


def _diversion_fine(terms: Terms, schedule: Schedule) -> float:
    if terms.diversion_fine is None:
        return 0.0
    diverted_mw = np.minimum(schedule.tier_mw[1:].sum(axis=0), _room_mw(terms, schedule))
    return terms.step_h * float(terms.diversion_fine @ diverted_mw)


def _adjustments(terms: Terms, schedule: Schedule) -> float:
    """Pay for curtailed energy, less support on energy from the grid, less imbalance."""
    change = 0.0
    if terms.curtailment_price is not None:
        deemed_mw = np.minimum(schedule.curtailed_mw, _room_mw(terms, schedule))
        change += terms.step_h * float(terms.curtailment_price @ deemed_mw)
    if terms.support is not None and (imported := schedule.import_mw.sum()) > 0:
        charged = np.maximum(-schedule.battery_mw, 0).sum()
        share = 1.0 if terms.support.exclusive else imported / charged
        stored_mw = np.clip(schedule.battery_mw, 0, schedule.tier_mw[0])
        change -= share * terms.step_h * float(terms.support.per_mwh @ stored_mw)
    if terms.imbalance is not None and schedule.sold_ahead_mw is not None:
        position_mw = schedule.sold_ahead_mw
        if schedule.activated_mw is not None:
            position_mw = position_mw + schedule.activated_mw
            change += float(terms.imbalance.balancing(schedule.activated_mw, terms.step_h).sum())
        price = terms.rate_between(position_mw, schedule.export_mw)
        change -= terms.imbalance.cost(position_mw, schedule.export_mw, price, terms.step_h)
    return change
