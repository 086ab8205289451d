"""What a bid keeps in its run folder, beside the tables of a sizing's winner."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hppflow.runs.folder import RunFolder
from hppflow.runs.results import SizingResults
from hppflow.runs.sizing import read_winner
from hppflow.runs.stored import (
    read_study,
    read_table,
    write_table,
)

KIND = "bid"
FINANCE = "finance.csv"


@dataclass(frozen=True, eq=False)
class StoredBid:
    """A finished bid, as it lies in its folder."""

    plant: SizingResults
    """The plant as it runs at the tariff. Its summary is the bid's."""
    finance: pd.DataFrame
    """The cash flow with debt, from the first payment on."""

    @property
    def summary(self) -> dict[str, Any]:
        return self.plant.summary

    @property
    def financing(self) -> dict[str, Any]:
        return dict(self.plant.study["assumptions"]["financing"])


def write_finance(path: Path, columns: Mapping[str, np.ndarray]) -> None:
    write_table(path / FINANCE, pd.DataFrame(dict(columns)))


def read_bid(run: RunFolder, summary: dict[str, Any] | None = None) -> StoredBid:
    """Read a finished bid. `summary` stands in for a result that is not yet written."""
    study, winner = read_study(run), read_winner(run, summary)
    finance = read_table(run.path / FINANCE, dtype=float)
    return StoredBid(
        SizingResults(run.path, run.manifest, study, winner, pd.DataFrame(), {}), finance
    )
