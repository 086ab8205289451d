"""What a layout keeps in its run folder."""

from dataclasses import dataclass
from typing import Any

from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    JsonFile,
    finished_result,
    lost,
    write_result,
)

KIND = "layout"
DETAILS = JsonFile("layout.json", "layout")
PARCEL = "parcel.json"
POLISH = "polish.json"


@dataclass(frozen=True, eq=False)
class StoredLayout:
    """A finished layout: what `--json` prints, and what only the report draws."""

    summary: dict[str, Any]
    details: dict[str, Any]


def write_layout(run: RunFolder, stored: StoredLayout) -> None:
    DETAILS.write(run, stored.details)
    write_result(run, stored.summary)


def read_layout(run: RunFolder) -> StoredLayout:
    summary, details = finished_result(run), DETAILS.read(run)
    if details is None:
        raise lost(run.path / DETAILS.name, "not found")
    return StoredLayout(summary, details)
