"""Searches for the cheapest plant at one site. They share every design that any of them tried."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from hppflow.core.design import SIZES, VARIABLES, Design, Technology
from hppflow.jobs.compliance.question import with_target
from hppflow.jobs.evaluations import Evaluations, Record
from hppflow.jobs.searching import run_search
from hppflow.jobs.verdicts import score_of, winner_of
from hppflow.jobs.workplace import Workplace
from hppflow.search.optimiser import Search
from hppflow.search.settings import Effort
from hppflow.search.space import Point, Score, rank
from hppflow.search.trust import refine
from hppflow.study.designs import DesignRules
from hppflow.study.prepare import Prepared
from hppflow.study.sections.compliance import Measure
from hppflow.study.space import DesignSpace

Mix = Collection[Technology]
EVERYTHING: Mix = tuple(SIZES)


class Pool:
    """Since all searches draw on one pool, a higher target never comes out cheaper."""

    def __init__(
        self, prepared: Prepared, measure: Measure, place: Workplace, seed: int, key: str
    ) -> None:
        self.prepared, self._measure, self._place, self._seed = prepared, measure, place, seed
        self._buildable: dict[Design, Record] = {}
        self.ended = True
        """False once `search.max_evaluations` has cut a search short."""
        self._evaluations = Evaluations(
            prepared.case,
            place.executor,
            (record for record in place.stored("pool") if record["pool"] == key),
            lambda records: place.store([record | {"pool": key} for record in records]),
        )

    def __len__(self) -> int:
        return len(self._evaluations.records)

    def allows(self, mix: Mix) -> bool:
        """Whether the study's bounds hold plants of just these technologies."""
        rules = self.prepared.rules
        for technology, name in SIZES.items():
            names = (name, "turbines") if technology == "wind" else (name,)
            free = [rules.free[n] for n in names if n in rules.free]
            fixed = max(rules.defaults.get(n, 0) for n in names)
            least, most = (free[0].min, free[0].max) if free else (fixed, fixed)
            if most == 0 if technology in mix else least > 0:
                return False
        return True

    def search(self, stage: str, target: float, effort: Effort) -> None:
        """Add the designs of a search over all mixes to the pool."""
        study = with_target(self.prepared.study, self._measure, target)
        space = DesignSpace(self.prepared.rules)
        search = Search(space, study.search, self._seed, effort)
        searched = run_search(study, space, search, partial(self._fetch, stage))
        self._buildable |= searched.records
        self.ended &= searched.ended

    def refine(
        self, stage: str, target: float, mix: Mix = EVERYTHING, start: Design | None = None
    ) -> None:
        """Add those of a local search, from `start` or else from the best so far."""
        study = with_target(self.prepared.study, self._measure, target)
        space = DesignSpace(_only(self.prepared.rules, mix))

        def score(points: list[Point]) -> list[Score | None]:
            designs = [space.design(point.array, point.whole) for point in points]
            records = self._fetch(stage, designs)
            tried = zip(points, designs, records, strict=True)
            self._buildable |= {design: record for point, design, record in tried if point.whole}
            return [score_of(study, record) for record in records]

        start = start or self._best(target, mix) or self._best(target, EVERYTHING)
        if start is None:
            return
        point = space.point(start.to_dict())
        if not any(start.builds(t) for t in mix if t != "battery"):
            # Nothing of the start would generate in this mix, and a search cannot begin there.
            point = np.full(space.size, 0.5)
        refine(space, point, score)

    def holds(self, target: float, mix: Mix) -> bool:
        """Whether any plant of just these technologies could be computed."""
        return self._best(target, mix) is not None

    def meets(self, target: float) -> bool:
        return bool(self._best(target, EVERYTHING) and self.best(target)["met"])

    def _fetch(self, stage: str, designs: list[Design]) -> list[Record]:
        return self._evaluations.fetch(designs, lambda: self._place.note(stage, len(self), None))

    def _best(self, target: float, mix: Mix) -> Design | None:
        study = with_target(self.prepared.study, self._measure, target)
        ranks = {
            design: rank(score_of(study, record))
            for design, record in self._buildable.items()
            if "metrics" in record and not any(design.builds(t) for t in SIZES if t not in mix)
        }
        return min(ranks, key=ranks.__getitem__, default=None)

    def best(self, target: float, mix: Mix = EVERYTHING) -> Record:
        """The cheapest plant within the limits, with `met`; or else the nearest to them."""
        study = with_target(self.prepared.study, self._measure, target)
        # Where no design could be computed, `winner_of` says why.
        design = self._best(target, mix) or winner_of(study, self._buildable)
        metrics = self._buildable[design]["metrics"]
        met = max(study.limits.excess(metrics).values()) <= 1e-12
        return {"target": target, "met": met, "design": design.to_dict(), "metrics": metrics}


def design_of(plant: Record) -> Design:
    return Design(**{name: value for name, value in plant["design"].items() if name != "wind_mw"})


def _only(rules: DesignRules, mix: Mix) -> DesignRules:
    free = {
        name: values
        for name, values in rules.free.items()
        if VARIABLES[name].technology in mix or VARIABLES[name].technology not in SIZES
    }
    # What is not built takes its lowest values, so that it stays within the study's bounds.
    held = {name: values.min for name, values in rules.free.items() if name not in free}
    return replace(rules, free=free, defaults={**rules.defaults, **held})
