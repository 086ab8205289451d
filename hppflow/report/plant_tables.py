"""Several plants side by side, one in each row."""

from collections.abc import Iterable, Sequence

import pandas as pd

from hppflow.report.page import Cell, Table
from hppflow.report.plant import with_totals
from hppflow.report.quantities import missing, quantity, scale_of

_COLUMNS = (
    *("npv_over_capex", "npv", "irr", "lcoe", "capex"),
    *("wind_mw", "solar_mw", "battery_mw", "battery_mwh", "aep_gwh"),
)


def quantity_table(
    first: str,
    names: Iterable[Cell],
    columns: Iterable[tuple[str, str, Sequence[float | None]]],
    currency: str,
) -> Table:
    """A row for each name. A column is its label, its quantity and its values, in one unit."""
    headers, rows = [(first, "")], [[name] for name in names]
    for label, name, values in columns:
        known = [None if missing(value) else value for value in values]
        scale = scale_of(name, currency, max((abs(value or 0) for value in known), default=0))
        headers.append((label, scale.unit))
        for row, value in zip(rows, known, strict=True):
            row.append(Cell(scale.text(value), value))
    return Table(headers, rows)


def plant_columns(
    plants: pd.DataFrame, objective: str, currency: str
) -> tuple[list[tuple[str, str]], list[list[Cell]]]:
    """The headers and rows of the main figures, with the objective first."""
    plant, names = with_totals(plants), dict.fromkeys((objective, *_COLUMNS))
    columns = [(quantity(n).label, n, plant[n].astype(float).tolist()) for n in names]
    table = quantity_table("", [Cell("")] * len(plants), columns, currency)
    return list(table.headers[1:]), [list(row[1:]) for row in table.rows]
