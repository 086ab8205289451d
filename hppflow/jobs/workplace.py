"""Run tasks, and keep each one's result so that a resumed run does not repeat it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hppflow.core.executor import Executor, Task
from hppflow.core.progress import Progress, silent
from hppflow.jobs.evaluations import Record
from hppflow.runs.folder import RunFolder
from hppflow.runs.log import plain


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
