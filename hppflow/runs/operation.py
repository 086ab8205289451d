"""What an operation on forecasts keeps in its run folder."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hppflow.core.terms import Terms
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    finished_result,
    read_study,
    read_table,
    write_result,
    write_table,
)
from hppflow.runs.terms import read_terms, write_terms

KIND = "operate"
SERIES, DAYS, CONTRACT = "series.parquet", "days.csv", "contract.zarr"


@dataclass(frozen=True, eq=False)
class StoredOperation:
    """All that its audit and its report are made from."""

    summary: dict[str, Any]
    study: dict[str, Any]
    series: pd.DataFrame
    days: pd.DataFrame
    terms: Terms


def write_operation(run: RunFolder, stored: StoredOperation) -> None:
    write_table(run.path / SERIES, stored.series)
    write_table(run.path / DAYS, stored.days)
    write_terms(run.path / CONTRACT, [stored.terms], 1)
    write_result(run, stored.summary)


def read_operation(run: RunFolder) -> StoredOperation:
    summary, study = finished_result(run), read_study(run)
    series, days = (read_table(run.path / name) for name in (SERIES, DAYS))
    return StoredOperation(summary, study, series, days, read_terms(run.path / CONTRACT)[0][0])
