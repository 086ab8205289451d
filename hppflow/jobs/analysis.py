"""What analyses share: the design that they look at, and tasks that are kept."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hppflow.core.design import SIZES, Design
from hppflow.core.executor import Executor, Task
from hppflow.core.progress import Progress, silent
from hppflow.jobs.evaluate import fixed_design
from hppflow.jobs.evaluations import Evaluations, Record
from hppflow.jobs.searching import run_search
from hppflow.jobs.verdicts import check_searchable, winner_of
from hppflow.runs.folder import RunFolder
from hppflow.runs.log import plain
from hppflow.search.optimiser import Search
from hppflow.search.settings import Effort
from hppflow.study.prepare import Prepared
from hppflow.study.space import DesignSpace


@dataclass(frozen=True)
class Workplace:
    """Where tasks run, and the run folder, if any, that keeps them for a resumption."""

    executor: Executor
    run: RunFolder | None = None
    progress: Progress = silent

    def stored(self, key: str) -> list[Record]:
        return [record for record in self.run.records() if key in record] if self.run else []

    def store(self, records: list[Record]) -> None:
        if self.run:
            self.run.append(records)

    def note(self, stage: str, done: int, total: int | None) -> None:
        self.progress(stage, done, total)
        if self.run:
            self.run.note_progress(stage)

    def do(self, stage: str, tasks: Mapping[str, Task]) -> dict[str, Any]:
        """Each task's result, which must be plain data. A stored one is not done again."""
        done = {r["task"]: r["result"] for r in self.stored("task") if r["task"] in tasks}
        self.note(stage, len(done), len(tasks))
        for name, (function, *args) in tasks.items():
            if name not in done:
                self.executor.submit(name, function, *args)
        for outcome in self.executor.completed():
            # Through JSON, so that a fresh result and a stored one are the same.
            done[outcome.key] = json.loads(json.dumps(outcome.result(), default=plain))
            self.store([{"task": outcome.key, "result": done[outcome.key]}])
            self.note(stage, len(done), len(tasks))
        return {name: done[name] for name in tasks}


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

    def fetch(designs: list[Design]) -> list[Record]:
        return evaluations.fetch(
            designs, lambda: place.note("sizing the plant", len(evaluations.records), None)
        )

    searched = run_search(study, space, search, fetch)
    cut = ("the search stopped at search.max_evaluations; a better design may exist",)
    return Chosen(winner_of(study, searched.records), "sized", () if searched.ended else cut)
