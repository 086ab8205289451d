"""What runs of every kind keep in the same way: a study, a result and tables."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from hppflow.core.errors import InputError
from hppflow.core.files import replacing
from hppflow.core.stores import check_format
from hppflow.readers.yaml_files import read_yaml
from hppflow.runs.folder import MANIFEST, RunFolder, read_run

STUDY_FILE = "study.yaml"
RESULT = "result.json"


@dataclass(frozen=True)
class JsonFile:
    """A mapping in a run folder. With a `format`, the file names that and its version."""

    name: str
    format: str | None = None
    version: int = 1

    def write(self, run: RunFolder, value: Mapping[str, Any]) -> None:
        run.write_json(self.name, self._header() | dict(value))

    def read(self, run: RunFolder) -> dict[str, Any] | None:
        """What was written, or None."""
        if (stored := run.read_json(self.name)) is None:
            return None
        if not isinstance(stored, dict):
            raise InputError(
                "this file is damaged", "Restore it from a copy.", run.path / self.name
            )
        if self.format:
            check_format(stored, self.format, self.version, run.path / self.name)
        header = self._header()
        return {key: value for key, value in stored.items() if key not in header}

    def _header(self) -> dict[str, Any]:
        if self.format is None:
            return {}
        return {"format": f"hppflow {self.format}", "format_version": self.version}


_RESULTS = {
    "bid": JsonFile(RESULT, "bid"),
    "cosize": JsonFile(RESULT, "cosize"),
    "calibration": JsonFile("calibration.json", "calibration"),
    **{
        kind: JsonFile(RESULT, f"{kind} result")
        for kind in ("risk", "sensitivity", "compliance", "operate", "surrogate")
    },
}
"""The result of any other kind of run has no version but its manifest's."""


def _result_file(run: RunFolder) -> JsonFile:
    return _RESULTS.get(run.manifest["kind"], JsonFile(RESULT))


def write_result(run: RunFolder, result: Mapping[str, Any]) -> None:
    """Store a run's answer. It is written last, so it says that the rest is there."""
    _result_file(run).write(run, result)
    run.note_progress("finished")


def read_result(run: RunFolder) -> dict[str, Any] | None:
    """A run's answer, or None while it has none."""
    return _result_file(run).read(run)


def finished_result(run: RunFolder) -> dict[str, Any]:
    """The same, of a run that must have one."""
    if (result := read_result(run)) is None:
        cure = "Resume it with the command that started it."
        raise InputError(f"this {run.manifest['kind']} run has not finished", cure, run.path)
    return result


def stored_design(source: str | PathLike[str]) -> dict[str, float]:
    """The design in the answer of a run. Empty if `source` is no run, or has no such answer."""
    folder = Path(source).expanduser()
    result = read_result(read_run(folder)) if (folder / MANIFEST).is_file() else None
    return dict((result or {}).get("design", {}))


def read_study(run: RunFolder) -> dict[str, Any]:
    """A run's study as plain data, which no later schema can refuse."""
    study: dict[str, Any] = read_yaml(run.path / STUDY_FILE)
    return study


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write CSV or Parquet, as the name says."""
    with replacing(path) as partial:
        if path.suffix == ".csv":
            table.to_csv(partial, index=False)
        else:
            table.to_parquet(partial, index=False, compression="zstd")


def read_table(path: Path, **options: Any) -> pd.DataFrame:
    """What `write_table` stored. `options` are for pandas."""
    try:
        return (pd.read_csv if path.suffix == ".csv" else pd.read_parquet)(path, **options)
    except (OSError, ValueError) as error:
        raise lost(path, error) from None


def lost(path: Path, why: object) -> InputError:
    """The error for a file that a run writes with its answer."""
    cure = f"Delete any {RESULT} beside it and repeat the run's command, which writes it again."
    return InputError(f"this file is missing or damaged ({why})", cure, path)


@contextmanager
def fitting_together(run: RunFolder) -> Iterator[None]:
    """Tell a key, column or value that the block misses in a run's files as damage to the run."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, AttributeError, TypeError, ValueError) as error:
        cause = f"its files do not fit together ({error!r})"
        raise InputError(cause, "Restore the run from a copy.", run.path) from error
