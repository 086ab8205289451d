"""One design's battery through the plant's life: its cells, and what is bought for it."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import brentq

from hppflow.core.arrays import Floats
from hppflow.operation.ageing import (
    AgedYear,
    Racks,
    Replacement,
    age_one_year,
    damage,
    fade_of,
    share_renewed,
)
from hppflow.operation.battery import LEAST_TRANCHE, Augmentation, BatteryParams

_INSTANT_YEARS = 1e-9


class Fleet:
    """Groups of cells, each ageing from its own first day. Shares are of the first nameplate.

    For each year, call `expected_health`, dispatch, and then call `live`. A year is dispatched at
    the mean health that the year before's damage would give it, and its own damage then ages the
    cells. The first year expects the damage of standing half full. All groups share the work in
    proportion to their nameplate.
    """

    installed: float
    """The mean nameplate that stands in the year of the last `expected_health`."""

    def __init__(self, p: BatteryParams, life_years: int, year_h: float) -> None:
        self._p, self._life_years, self._fade = p, life_years, fade_of(p)
        self._racks: tuple[Racks, ...] = (Racks(),)
        self.installed = self._nameplate = 1.0
        self._year_damage = self.damage(np.full(2, 0.5), year_h)

    @property
    def capacity(self) -> float:
        """The capacity now: after the last year lived, and after any tranche at its end."""
        return self._capacity(self._racks)

    def expected_health(self, age_years: int) -> float:
        """The mean capacity of the year that starts at this age. Tranches may lift it above 1."""
        year = self._year(age_years)
        self.installed = self._nameplate + sum(
            r.share * (age_years + 1 - r.age_years) for r in year.replacements if r.added
        )
        return year.mean_health

    def damage(self, charge: Floats, step_h: float) -> float:
        """What a year's charge at the steps' borders does to the cells that stand."""
        if self._p.warranty_health:
            return 1.0
        own_share = charge if self.installed == 1 else charge / self.installed
        return damage(own_share, step_h, self._p.cell_temperature_c)

    def live(self, age_years: int, charge: Floats, step_h: float) -> tuple[Replacement, ...]:
        """Age the cells by a year's charge, and return what was bought."""
        return self.suffer(age_years, self.damage(charge, step_h))

    def suffer(self, age_years: int, year_damage: float) -> tuple[Replacement, ...]:
        """As `live`, from the year's damage."""
        self._year_damage = year_damage
        year = self._year(age_years)
        self._racks, bought = year.racks, year.replacements
        if (share := self._planned_share(age_years + 1)) > 0:
            self._racks += (Racks(share),)
            bought += (Replacement(age_years + 1, share, added=True),)
        self._nameplate += sum(r.share for r in bought if r.added)
        return bought

    def _capacity(self, racks: Iterable[Racks], later_years: float = 0.0) -> float:
        more = self._year_damage * later_years
        return sum(group.share * self._fade.health(group.damage + more) for group in racks)

    def _aged(self, racks: tuple[Racks, ...], age_years: float, span: float) -> AgedYear:
        return age_one_year(racks, self._year_damage, age_years, self._life_years, self._p, span)

    def _until_worn(self, racks: Iterable[Racks]) -> float:
        """The years until the next group is due to be replaced."""
        left = [self._fade.worn - group.damage for group in racks if not group.kept]
        return min(left, default=np.inf) / self._year_damage

    def _year(self, age_years: int) -> AgedYear:
        plan = self._p.augmentation
        if plan is None or plan.at_health is None:
            return self._aged(self._racks, age_years, 1.0)
        return self._year_with_limit(age_years, plan, plan.at_health)

    def _year_with_limit(self, age_years: int, plan: Augmentation, limit: float) -> AgedYear:
        """Add a tranche at each moment that the capacity reaches the limit, as with replacement."""
        racks, now, mean_health, bought = self._racks, float(age_years), 0.0, list[Replacement]()
        while now < age_years + 1 - _INSTANT_YEARS / 2:
            # Capacity only falls until cells are replaced, so it meets the limit once at most.
            span = min(age_years + 1 - now, self._until_worn(racks) + _INSTANT_YEARS)
            share = 0.0
            if self._capacity(racks, span) < limit <= self._capacity(racks):
                reached = brentq(lambda t, r: self._capacity(r, t) - limit, 0, span, (racks,))
                share = self._share(plan, 0, limit)
                share *= share_renewed(self._life_years - now - reached, self._p)
                span = reached if share >= LEAST_TRANCHE else span
            aged = self._aged(racks, now, span)
            racks, now, mean_health = aged.racks, now + span, mean_health + aged.mean_health
            bought += aged.replacements
            if share >= LEAST_TRANCHE:
                racks += (Racks(share),)
                bought.append(Replacement(now, share, added=True))
        return AgedYear(racks, mean_health, tuple(bought))

    def _share(self, plan: Augmentation, tranche: int, capacity: float) -> float:
        if isinstance(plan.add_share, list):
            return plan.add_share[tranche]
        return plan.add_share or ((plan.restore_to or 1.0) - capacity) / self._fade.health(0)

    def _planned_share(self, age_years: int) -> float:
        """The tranche that the plan's fixed years ask for at this age, if it is above zero."""
        plan = self._p.augmentation
        if not (plan and plan.years and age_years in plan.years and age_years < self._life_years):
            return 0.0
        tranche = plan.years.index(age_years)
        if plan.hold_health is None:
            return self._share(plan, tranche, self.capacity)
        until = min([*plan.years[tranche + 1 :], self._life_years])
        return self._share_to_hold(plan.hold_health, age_years, until)

    def _share_to_hold(self, hold: float, age_years: int, until: int) -> float:
        """Capacity is lowest just before a replacement or at the end, so those moments decide."""
        new: tuple[Racks, ...] = (Racks(),)
        racks, now, share = self._racks, float(age_years), 0.0
        while now < until - _INSTANT_YEARS / 2:
            span = min(until - now, self._until_worn((*racks, *new)) + _INSTANT_YEARS)
            if (each := self._capacity(new, span)) > 0:
                share = max(share, (hold - self._capacity(racks, span)) / each)
            racks, new = self._aged(racks, now, span).racks, self._aged(new, now, span).racks
            now += span
        return share
