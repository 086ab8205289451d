"""Evaluate designs on an executor, each only once, and store each batch as it arrives."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from hppflow.core.design import Design
from hppflow.core.errors import HppflowError, InputError
from hppflow.core.executor import Executor, WorkerLost, dealt
from hppflow.core.result import QUICK_METHODS
from hppflow.lifetime.case import Case
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.operators import method_for
from hppflow.lifetime.sketch import sketch

Record = dict[str, Any]
"""An evaluation as a run stores it: `design`, and either `metrics` or `error`.

A sketch has `sketch` in place of `metrics` (None if it failed), so nothing can take it for exact.
"""

Trial = tuple[Design, bool]
"""A design, and whether it is only sketched."""

BATCH = 50
"""About a second of kernel evaluations: worth a task's overhead, and little to lose."""


def trial_of(record: Record) -> Trial:
    return Design(**record["design"]), "sketch" in record


def evaluate_batch(case: Case, designs: Sequence[Design]) -> list[Record]:
    """What a worker runs. A design that cannot be computed gives an error, not a number."""
    return [_record(case, design, sketched=False) for design in designs]


def sketch_batch(case: Case, designs: Sequence[Design]) -> list[Record]:
    """The same from a few dispatched years."""
    return [_record(case, design, sketched=True) for design in designs]


def _record(case: Case, design: Design, sketched: bool) -> Record:
    try:
        if sketched:
            return {"design": design.variables(), "sketch": sketch(case, design)}
        return {"design": design.variables(), "metrics": evaluate(case, design).metrics}
    except HppflowError as error:
        return _failure(design, sketched, error)


def _failure(design: Design, sketched: bool, error: BaseException) -> Record:
    record = {
        "design": design.variables(),
        "error": str(error),
        "refused": isinstance(error, InputError),
    }
    return record | {"sketch": None} if sketched else record


class Evaluations:
    """Every evaluation of one case, starting from those that were stored."""

    def __init__(
        self,
        case: Case,
        executor: Executor,
        stored: Iterable[Record],
        store: Callable[[list[Record]], None],
    ) -> None:
        self.records = {trial_of(record): record for record in stored}
        self.shared_case = executor.share(case)
        self._case, self._executor, self._store = case, executor, store

    def fetch(
        self, designs: Sequence[Design], on_batch: Callable[[], None], sketched: bool = False
    ) -> list[Record]:
        """The record of each design, evaluating or sketching those that have none."""

        def submit(batch: list[Design]) -> None:
            task = sketch_batch if sketched else evaluate_batch
            self._executor.submit(tuple(batch), task, self.shared_case, batch)

        missing = [d for d in dict.fromkeys(designs) if (d, sketched) not in self.records]
        for batch in self._batches(missing):
            submit(batch)
        for outcome in self._executor.completed():
            if not isinstance(outcome.error, WorkerLost):
                records = outcome.result()
            elif len(outcome.key) == 1:
                records = [_failure(outcome.key[0], sketched, outcome.error)]
            else:  # find the design that kills its worker
                for design in outcome.key:
                    submit([design])
                continue
            self._store(records)
            self.records.update(zip(((d, sketched) for d in outcome.key), records, strict=True))
            on_batch()
        return [self.records[design, sketched] for design in designs]

    def _batches(self, designs: list[Design]) -> list[list[Design]]:
        """One task for each design that needs an LP; the others dealt out evenly."""
        slow, quick = list[Design](), list[Design]()
        for design in designs:
            by_kernel = method_for(self._case.operation, design) in QUICK_METHODS
            (quick if by_kernel else slow).append(design)
        return [[design] for design in slow] + dealt(quick, self._executor.workers, BATCH)
