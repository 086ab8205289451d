"""Steps that several public functions share."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from hppflow.cluster.config import choose_cluster
from hppflow.core.errors import InputError
from hppflow.core.progress import Progress


def check_fan_out(workers: int | None, cluster: str | Path | None, seed: int = 0) -> Path | None:
    """Refuse a bad choice before anything is written. Returns the cluster file."""
    if seed < 0:
        raise InputError(f"the seed {seed} is negative", "Give a whole number from 0 up.")
    file = None if cluster is None else Path(cluster).expanduser()
    choose_cluster(workers, file)
    return file


@contextmanager
def blaming(file: str | PathLike[str]) -> Iterator[None]:
    """Tell the bad input that the block finds of `file`, unless the error names its own."""
    try:
        yield
    except InputError as error:
        raise error.within(file) from None


def report_at_end(run: Path | None, progress: Progress) -> list[str]:
    """Write a run's report. A failure costs a warning, never the answer that is already stored."""
    if run is None:
        return []
    from hppflow.api.report import write_report

    progress("writing the report", 0, 1)
    try:
        write_report(run)
    except Exception as error:
        return [f"the report was not written ({error}); `hppflow report` tries again"]
    progress("writing the report", 1, 1)
    return []
