"""Which plants and days train, which choose among models, and which are kept for the test."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hppflow.core.design import Design
from hppflow.core.errors import InputError
from hppflow.jobs.verdicts import check_searchable
from hppflow.jobs.workplace import Workplace
from hppflow.study.prepare import Prepared
from hppflow.study.surrogate import perfectly_traded, training_ranges
from hppflow.study.years import study_years
from hppflow.surrogates.fitting import Lessons
from hppflow.surrogates.params import SurrogateParams
from hppflow.surrogates.scope import Ranges, latin_plants
from hppflow.surrogates.stored import read_lessons, write_lessons
from hppflow.surrogates.trials import Bench, Numbered, learn_from

KIND = "surrogate"
SIMULATIONS = "simulations"

_PLANTS_A_TASK = 10
_DAYS, _TRAINING, _TEST = range(3)
"""Each has random numbers of its own."""


@dataclass(frozen=True, eq=False)
class Plan:
    p: SurrogateParams
    bench: Bench
    ranges: Ranges
    base: Design
    seed: int

    @property
    def fitted_plants(self) -> int:
        """The first so many are fitted to. The rest of the training plants choose."""
        return self.p.plants - max(self.p.plants // 10, 1)

    def training_plants(self) -> Numbered:
        """Their batteries reach down to what is left of the shortest at the end of its life."""
        low, high = self.ranges["battery_hours"]
        aged = low * self.bench.case.battery.end_of_life_health, high
        return self._plants({**self.ranges, "battery_hours": aged}, self.p.plants, _TRAINING)

    def test_plants(self) -> Numbered:
        return self._plants(self.ranges, self.p.test_plants, _TEST)

    def _plants(self, ranges: Ranges, count: int, stream: int) -> Numbered:
        rng, grid = np.random.default_rng([self.seed, stream]), self.bench.case.selling.grid
        return list(enumerate(latin_plants(ranges, self.base, grid.export_mw, count, rng)))


def make_plan(prepared: Prepared, seed: int) -> Plan:
    """All bad input is refused here, before anything is written."""
    study, inputs, p = prepared.study, prepared.inputs, prepared.study.surrogate
    check_searchable(prepared)
    p, ranges = p or SurrogateParams(), training_ranges(study, prepared.rules)
    case = perfectly_traded(study, inputs, prepared.case, study_years(study, inputs.site))
    for name in ("wind", "solar"):
        if ranges[f"{name}_ratio"][1] and getattr(case.years[0].resource, name) is None:
            place = f"surrogate.{name}_ratio"
            raise InputError(f"the site has no data for {name}", "Remove it.", place=place)
    scale = max(float(np.abs(tier.worth).max()) for tier in case.years[0].market.terms.tiers)
    days = round(max(len(year.stamps) for year in case.years) * case.step_h / 24)
    # A year's steps may touch two more local days than it has.
    order = np.append(np.random.default_rng([seed, _DAYS]).permutation(days), [days, days])
    bench = Bench(case, scale or 1.0, order < p.held_out_share * days)
    return Plan(p, bench, ranges, prepared.rules.design({})[0], seed)


def batches(plants: Numbered) -> dict[str, Numbered]:
    """Plants as tasks, by the number of the first."""
    starts = range(0, len(plants), _PLANTS_A_TASK)
    return {f"{plants[n][0]:04}": plants[n : n + _PLANTS_A_TASK] for n in starts}


@dataclass(frozen=True, eq=False)
class Simulated:
    lessons: Lessons
    prices: tuple[float, float]
    seconds: float
    reused: int


def simulate_training_plants(plan: Plan, place: Workplace, folder: Path) -> Simulated:
    """Those that the folder holds are not simulated again."""
    tasks, stage = batches(plan.training_plants()), "simulating training plants"
    paths = {name: folder / SIMULATIONS / f"{name}.zarr" for name in tasks}
    done = {r["plants"]: r for r in place.stored("plants") if paths[r["plants"]].is_dir()}
    lessons = {name: read_lessons(paths[name]) for name in done}
    reused, bench = sum(len(tasks[name]) for name in done), place.executor.share(plan.bench)
    place.note(stage, reused, plan.p.plants)
    for name in (name for name in tasks if name not in done):
        place.executor.submit(name, learn_from, bench, tasks[name])
    for outcome in place.executor.completed():
        name = outcome.key
        lessons[name], done[name] = outcome.result()
        write_lessons(paths[name], lessons[name])
        place.store([{"plants": name, **done[name]}])
        place.note(stage, sum(len(tasks[name]) for name in done), plan.p.plants)
    found = done.values()
    prices = min(r["lowest"] for r in found), max(r["highest"] for r in found)
    joined = Lessons.joined([lessons[name] for name in tasks])
    return Simulated(joined, prices, sum(r["seconds"] for r in found), reused)
