"""The design that an analysis looks at: the study's, a run's winner, or one sized for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from hppflow.core.design import SIZES, Design
from hppflow.jobs.evaluate import fixed_design
from hppflow.jobs.evaluations import Evaluations, Record
from hppflow.jobs.searching import may_sketch, run_search
from hppflow.jobs.verdicts import check_searchable, winner_of
from hppflow.jobs.workplace import Workplace
from hppflow.search.optimiser import Search
from hppflow.search.settings import Effort
from hppflow.study.prepare import Prepared
from hppflow.study.space import DesignSpace


@dataclass(frozen=True)
class Chosen:
    """A design, where it is from (`study`, `run` or `sized`), and the doubts about it."""

    design: Design
    origin: str
    warnings: tuple[str, ...] = ()


def given_design(prepared: Prepared, winner: Mapping[str, float]) -> Chosen | None:
    """A finished run's winner, or the design that `evaluate` would take. None if it takes none."""
    if (prepared.rules.free.keys() - winner.keys()) & {*SIZES.values(), "turbines"}:
        return None
    design, warnings = fixed_design(prepared, winner)
    return Chosen(design, "run" if winner else "study", tuple(warnings))


def best_design(
    prepared: Prepared,
    place: Workplace,
    seed: int,
    effort: Effort = "full",
    hints: Sequence[Mapping[str, float]] = (),
) -> Chosen:
    """The winner of the search that `size` makes, without its checks against the LP."""
    check_searchable(prepared)
    study, space = prepared.study, DesignSpace(prepared.rules)
    evaluations = Evaluations(prepared.case, place.executor, place.stored("design"), place.store)
    search = Search(space, study.search, seed, effort, [space.point(hint) for hint in hints])

    def fetch(designs: list[Design], sketched: bool = False) -> list[Record]:
        return evaluations.fetch(
            designs,
            lambda: place.note("sizing the plant", len(evaluations.records), None),
            sketched,
        )

    sketch = partial(fetch, sketched=True) if may_sketch(study, prepared.case) else None
    searched = run_search(study, space, search, fetch, sketch=sketch)
    cut = ("the search stopped at search.max_evaluations; a better design may exist",)
    return Chosen(winner_of(study, searched.records), "sized", () if searched.ended else cut)
