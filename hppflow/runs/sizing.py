"""What a sizing keeps of its winner in a run folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hppflow.core.compliance import COLUMNS
from hppflow.core.result import Result
from hppflow.core.terms import Terms, Tier
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    finished_result,
    read_table,
    write_table,
)
from hppflow.runs.terms import read_terms, write_terms

KIND = "sizing"
COMPLIANCE = "compliance.csv"
_TABLES = ("series.parquet", "years.csv", "cash_flow.csv")


@dataclass(frozen=True, eq=False)
class StoredWinner:
    """A finished sizing, as it lies in its folder."""

    summary: dict[str, Any]
    series: pd.DataFrame
    """Every step of the life, in the order of dispatch."""
    years: pd.DataFrame
    cash_flow: pd.DataFrame
    terms: tuple[Terms, ...]
    """The years of the life take these in turn."""
    data_years: int


def tier_column(tier: Tier) -> str:
    return f"to_{tier.name}_mw"


def write_winner(path: Path, result: Result, data_years: int) -> None:
    """Store a result's tables and the terms that it was settled by."""
    years = []
    for age, operated in enumerate(result.operated):
        tiers = zip(operated.terms.tiers, operated.schedule.tier_mw, strict=True)
        year = operated.series().assign(**{tier_column(tier): flow for tier, flow in tiers})
        if operated.terms.imbalance is not None:
            year = year.assign(**operated.terms.imbalance.columns())
        year.insert(0, "year", age + 1)
        years.append(year)
    # A flow that only some years' terms have is zero in the others.
    columns = list(dict.fromkeys(name for year in years for name in year))
    series = pd.concat(year.reindex(columns=columns, fill_value=0.0) for year in years)
    tables = dict(zip(_TABLES, (series, result.years(), result.cash_flow()), strict=True))
    if len(compliance := result.compliance()):
        tables[COMPLIANCE] = compliance
    for name, table in tables.items():
        write_table(path / name, table)
    write_terms(path / "contract.zarr", [year.terms for year in result.operated], data_years)


def read_winner(run: RunFolder, summary: dict[str, Any] | None = None) -> StoredWinner:
    """Read a finished sizing. `summary` stands in for a result that is not yet written."""
    summary = summary or finished_result(run)
    series, years, cash_flow = (read_table(run.path / name) for name in _TABLES)
    cash_flow["allowance"] = cash_flow.get("allowance", 0.0)  # older runs have none
    return StoredWinner(summary, series, years, cash_flow, *read_terms(run.path / "contract.zarr"))


def read_compliance(path: Path) -> pd.DataFrame:
    """The winner's table of floors. It is empty without floors, and for the oldest runs."""
    if not (path / COMPLIANCE).exists():
        return pd.DataFrame(columns=COLUMNS)
    options = {"usecols": COLUMNS, "dtype": {"obligation": str}, "keep_default_na": False}
    return read_table(path / COMPLIANCE, **options)
