"""How work fans out. Jobs are handed an executor and never learn where it runs."""

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from hppflow.core.errors import HppflowError

Task = tuple[Callable[..., Any], *tuple[Any, ...]]
"""A function and its arguments."""
Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class WorkerLost(HppflowError):
    """A task ended its worker's process, or passed its deadline, each time it was tried."""


@dataclass(frozen=True)
class Outcome:
    """A finished task: its value, or the error that it raised or that ended it."""

    key: Any
    value: Any = None
    error: BaseException | None = None

    def result(self) -> Any:
        """The value; raises the error if there was one."""
        if self.error is not None:
            raise self.error
        return self.value


class Executor(Protocol):
    """Runs pure functions. A task may be run twice, so it must not mind that."""

    @property
    def workers(self) -> int:
        """How many tasks can run at once; it decides only how work is packed."""

    def share(self, value: Any) -> Any:
        """Send `value` to each worker once. Pass what this returns as an argument of `submit`."""

    def submit(self, key: Hashable, function: Callable[..., Any], *args: Any) -> None:
        """Queue `function(*args)`. `key` comes back in its outcome."""

    def completed(self) -> Iterator[Outcome]:
        """Yield outcomes as they arrive, until none is owed. Tasks may be submitted meanwhile."""


class InlineExecutor:
    """Runs tasks one after another in this process."""

    workers = 1

    def __init__(self) -> None:
        self._queue: deque[tuple[Hashable, Callable[..., Any], tuple[Any, ...]]] = deque()

    def share(self, value: Any) -> Any:
        return value

    def submit(self, key: Hashable, function: Callable[..., Any], *args: Any) -> None:
        self._queue.append((key, function, args))

    def completed(self) -> Iterator[Outcome]:
        while self._queue:
            key, function, args = self._queue.popleft()
            try:
                outcome = Outcome(key, function(*args))
            except Exception as error:
                outcome = Outcome(key, error=error)
            yield outcome


def gather(
    executor: Executor,
    tasks: Mapping[Key, Task],
    on_done: Callable[[int], None] = lambda count: None,
) -> dict[Key, Any]:
    """Each task's result, in the tasks' order. `on_done` hears how many have arrived."""
    for key, task in tasks.items():
        executor.submit(key, *task)
    done = {}
    for outcome in executor.completed():
        done[outcome.key] = outcome.result()
        on_done(len(done))
    return {key: done[key] for key in tasks}


def dealt(items: Sequence[Item], workers: int, most: int) -> list[list[Item]]:
    """Batches of equal size and at `most` items, and enough of them for every worker."""
    count = min(max(workers, math.ceil(len(items) / most)), len(items))
    return [list(items[first::count]) for first in range(count)]
