"""A risk run's page and workbook."""

from functools import partial

from hppflow.report.analysis import analysis_report
from hppflow.report.quantities import NONE, quantity, written
from hppflow.report.risk import charts, tables
from hppflow.report.risk.tables import Found
from hppflow.report.whole import (
    Report,
    table_part,
)
from hppflow.report.workbook.cells import Book, Entry, headers, unit_of
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    finished_result,
)

_EXCEEDANCE = (
    "P90 is the bad side: it is matched or bettered nine times in ten. Every yield is dispatched "
    "and settled anew, so cash does not simply follow energy."
)
_FLOORS = "Penalties are for a year: means over the life, before escalation."
_YEARS = "The first year of operation on each year of data, without model error."


def report(run: RunFolder) -> Report:
    found = finished_result(run)
    curves, quantiles = charts.exceedance_charts(found), tables.quantile_table(found)
    parts = [table_part("exceedance", "Exceedance", quantiles, _EXCEEDANCE, curves)]
    if found["floors"]:
        chart = charts.floor_chart(found)
        parts.append(table_part("floors", "Floors", tables.floor_table(found), _FLOORS, [chart]))
    parts.append(table_part("years", "Weather years", tables.year_table(found), _YEARS))
    lead = {
        "answer": tables.answer(found),
        "basis": tables.basis(found),
        "headline": _headline(found),
    }
    return analysis_report(run, found, lead, parts, partial(_add_sheets, found))


def _headline(found: Found) -> list[tuple[str, str]]:
    figures = {
        "Export": ("aep_gwh", found["energy_gwh"]["one_year"]),
        "Cash": ("revenue", found["cash"]["one_year"]),
        "NPV": ("npv", found["life"]["npv"]),
    }
    return [
        (f"{title}, {name.upper()}", written(metric, quantiles[name], found["currency"]))
        for title, (metric, quantiles) in figures.items()
        for name in ("p50", "p90")
        if (title, name) != ("NPV", "p50")
    ]


def _add_sheets(found: Found, book: Book) -> None:
    currency, figures = found["currency"], list(tables.quantile_rows(found))
    rows = [headers("Figure", "Unit", *(name.upper() for name in found["cash"]["one_year"]))]
    for title, name, quantiles in figures:
        cells = (Entry(NONE if v is None else v, quantity(name).kind) for v in quantiles.values())
        rows.append([Entry(title), Entry(unit_of(name, currency)), *cells])
    book.add("Quantiles", [36, 12, *[18] * 4], rows, frozen="C2")

    curves = found["curves"]
    columns = [c for group in (*tables.AS_METRIC, "life") for c in curves[group].values()]
    titles = [f"{title} {unit_of(name, currency)}".strip() for title, name, _ in figures]
    styles: list[str] = ["share", *(quantity(name).kind for _, name, _ in figures)]
    rows = [list(map(Entry, row, styles)) for row in zip(curves["chance"], *columns, strict=True)]
    book.add("Exceedance", [18] * len(styles), [headers("Chance", *titles), *rows], frozen="B2")

    styles = ["plain", "number", "number", "money"]
    rows = [list(map(Entry, year.values(), styles)) for year in found["years"]]
    titles = ["Weather", "Generation GWh", "Export GWh", f"Operating cash {currency}"]
    book.add("Weather years", [18] * 4, [headers(*titles), *rows], frozen="A2")
    if floors := found["floors"]:
        rows = [headers("Floor", *(floor["name"] for floor in floors))]
        for key, title, style in (
            ("chance_ever", "Chance of ever missing it", "share"),
            ("share_of_periods", "Share of periods missed", "share"),
            ("shortfall_mwh", "Mean shortfall, MWh a year", "number"),
            ("penalty", f"Mean penalty, {currency} a year", "money"),
            ("penalty_p90", f"P90 penalty, {currency} a year", "money"),
        ):
            rows.append([Entry(title), *(Entry(floor[key], style) for floor in floors)])
        for age in range(found["life_years"]):
            chances = (Entry(floor["chance_by_year"][age], "share") for floor in floors)
            rows.append([Entry(f"Chance of missing it in year {age + 1}"), *chances])
        book.add("Floors", [36, *[20] * len(floors)], rows, frozen="B2")
