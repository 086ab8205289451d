"""Run a command up to the point where it would start to write or to work.

`submit` does, so that a mistake meets the command's own checks at once, and not after the queue.
"""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

_REHEARSING = ContextVar("rehearsing", default=False)


class _Ready(BaseException):
    """Not an `Exception`, lest the command take it for a fault."""

    def __init__(self, run: Path | None) -> None:
        self.run = run


def rehearse(command: Callable[[], object]) -> Path | None:
    """Raise what `command` raises before it starts. Returns its run folder, if it has one."""
    reset = _REHEARSING.set(True)
    try:
        command()
    except _Ready as ready:
        return ready.run
    finally:
        _REHEARSING.reset(reset)
    return None


def rehearsing() -> bool:
    """Whether the command will be stopped before it starts."""
    return _REHEARSING.get()


def end_rehearsal(run: Path | None = None) -> None:
    """Stop here if this is a rehearsal. Called before a run folder or workers are opened."""
    if rehearsing():
        raise _Ready(run)
