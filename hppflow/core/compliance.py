"""The accounts of a life's floors as one table."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from hppflow.core.arrays import Stamps, run_starts
from hppflow.core.schedule import Account

COLUMNS = (
    *("year", "obligation", "period", "start", "owed_mwh", "delivered_mwh", "shortfall_mwh"),
    *("penalty", "floor", "share"),
)


_ROUNDING = 1e-7
"""A shortfall below this share of what is owed is the solvers' rounding."""


def deepest_shortfall(accounts: Iterable[Account]) -> float:
    """The largest share of a period's floor that is missed. Blocks count as one period."""
    deepest = 0.0
    for account in (each for each in accounts if each.obligation.kind == "floor"):
        missed_mwh, owed_mwh = account.missed_mwh, account.obligation.owed_mwh
        if account.obligation.period == "block":
            missed_mwh, owed_mwh = missed_mwh.sum(), owed_mwh.sum()
        deepest = max(deepest, float((missed_mwh / np.maximum(owed_mwh, 1e-300)).max()))
    return deepest if deepest > _ROUNDING else 0.0


def compliance_table(years: Iterable[tuple[Stamps, Sequence[Account]]]) -> pd.DataFrame:
    """One row for each year of the life, floor and period. Blocks are summed by month.

    `start` is the period's first local day in the data. `floor` is the contract's share, and
    `share` the one that was reached; a floor that is stated in MWh counts as 1.
    """
    tables = [
        _rows(account, dates).assign(year=year)
        for year, (dates, accounts) in enumerate(years, start=1)
        for account in accounts
        if account.obligation.kind == "floor"
    ]
    return (
        pd.concat(tables, ignore_index=True)[list(COLUMNS)]
        if tables
        else pd.DataFrame(columns=COLUMNS)
    )


def _rows(account: Account, dates: Stamps) -> pd.DataFrame:
    floor, starts = account.obligation, dates[account.obligation.borders[:-1]]
    sums = {
        "owed_mwh": floor.owed_mwh,
        "delivered_mwh": account.delivered_mwh,
        "shortfall_mwh": account.missed_mwh * (account.missed_mwh > _ROUNDING * floor.owed_mwh),
        "penalty": account.penalty,
    }
    if floor.period == "block":
        months = starts.astype("datetime64[M]").astype(int) % 12
        firsts = run_starts(months)
        starts, sums = starts[firsts], {k: np.add.reduceat(v, firsts) for k, v in sums.items()}
    table = pd.DataFrame({"start": starts.astype(str), **sums})
    table = table[table["owed_mwh"] > 0]
    share = floor.share or 1.0
    reached = share * table["delivered_mwh"] / table["owed_mwh"]
    return table.assign(obligation=floor.name, period=floor.period, floor=share, share=reached)
