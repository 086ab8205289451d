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

Record = dict[str, Any]
"""An evaluation as a run stores it: `design`, and either `metrics` or `error`."""

BATCH = 50
"""About a second of kernel evaluations: worth a task's overhead, and little to lose."""


def evaluate_batch(case: Case, designs: Sequence[Design]) -> list[Record]:
    """What a worker runs. A design that cannot be computed gives an error, not a number."""
    records = []
    for design in designs:
        try:
            records.append(
                {"design": design.variables(), "metrics": evaluate(case, design).metrics}
            )
        except HppflowError as error:
            records.append(_failure(design, error))
    return records


def _failure(design: Design, error: BaseException) -> Record:
    return {
        "design": design.variables(),
        "error": str(error),
        "refused": isinstance(error, InputError),
    }


class Evaluations:
    """Every evaluation of one case, starting from those that were stored."""

    def __init__(
        self,
        case: Case,
        executor: Executor,
        stored: Iterable[Record],
        store: Callable[[list[Record]], None],
    ) -> None:
        self.records = {Design(**record["design"]): record for record in stored}
        self.shared_case = executor.share(case)
        self._case, self._executor, self._store = case, executor, store

    def fetch(self, designs: Sequence[Design], on_batch: Callable[[], None]) -> list[Record]:
        """The record of each design, evaluating those that have none."""
        missing = [design for design in dict.fromkeys(designs) if design not in self.records]
        for batch in self._batches(missing):
            self._submit(batch)
        for outcome in self._executor.completed():
            if not isinstance(outcome.error, WorkerLost):
                records = outcome.result()
            elif len(outcome.key) == 1:
                records = [_failure(outcome.key[0], outcome.error)]
            else:  # find the design that kills its worker
                for design in outcome.key:
                    self._submit([design])
                continue
            self._store(records)
            self.records.update(zip(outcome.key, records, strict=True))
            on_batch()
        return [self.records[design] for design in designs]

    def _submit(self, designs: Sequence[Design]) -> None:
        self._executor.submit(tuple(designs), evaluate_batch, self.shared_case, list(designs))

    def _batches(self, designs: list[Design]) -> list[list[Design]]:
        """One task for each design that needs an LP; the others dealt out evenly."""
        slow, quick = list[Design](), list[Design]()
        for design in designs:
            by_kernel = method_for(self._case.operation, design) in QUICK_METHODS
            (quick if by_kernel else slow).append(design)
        return [[design] for design in slow] + dealt(quick, self._executor.workers, BATCH)
