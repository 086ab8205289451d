"""An operation's page and workbook."""

from functools import partial
from pathlib import Path

from hppflow.core.money import format_money
from hppflow.report.operate import figures, words
from hppflow.report.page import Part
from hppflow.report.plant import doubts, mix, place, with_totals
from hppflow.report.quantities import NONE, percent
from hppflow.report.whole import Report, assumptions_part, lead_part, name_of, provenance
from hppflow.report.workbook.cells import Book, Entry, headers
from hppflow.report.workbook.sizing import add_inputs
from hppflow.runs.folder import RunFolder
from hppflow.runs.operation import StoredOperation, read_operation

_TITLE = "Market operation"


def report(run: RunFolder) -> Report:
    stored = read_operation(run)
    found, study, name = stored.summary, stored.study, name_of(run, stored.study)
    parts = [
        _answer(stored, name),
        Part("dispatch", "Dispatch", "sizing/dispatch.html", [figures.dispatch_chart(stored)]),
        Part("money", "Money", charts=figures.money_charts(stored)),
        Part("forecasts", "Forecasts", charts=figures.forecast_charts(stored)),
    ]
    if found["metrics"]["capacity_loss"] is not None:
        parts.append(Part("battery", "Battery", charts=figures.battery_charts(stored)))
    audit = f"{words.verdict(found).capitalize()}: energy and money, from the stored series"
    parts.append(assumptions_part([("Audit", audit), *provenance(run, study)], study))
    write = partial(_write_workbook, stored, name)
    return Report(found, name, _TITLE, parts, write, ["dispatch.js"])


def _answer(stored: StoredOperation, name: str) -> Part:
    found, site = stored.summary, stored.study["site"]
    m, currency = found["metrics"], found["currency"]
    headline = [
        ("Net revenue", format_money(m["net_revenue"], currency)),
        ("Forecast errors cost", format_money(m["forecast_error_cost"], currency)),
        ("Lost to imbalance prices", format_money(m["imbalance_cost"], currency)),
    ]
    if m["capacity_loss"] is not None:
        added = m["net_revenue"] - m["no_battery_revenue"]
        headline.append(("The battery adds", format_money(added, currency)))
        headline.append(("Its capacity lost", percent(m["capacity_loss"], 2)))
    plant = mix(with_totals(found["design"] | {"currency": currency}))
    tags = [place(site["latitude"], site["longitude"]), plant]
    basis = "A new plant, before running costs and tax."
    lead = {"answer": words.answer(found), "headline": headline, "basis": basis}
    warnings = doubts(found, found["warnings"], [])
    return lead_part(_TITLE, name, tags, lead, warnings, words.groups(found))


def _style(key: str) -> str:
    if key in ("capacity_loss", "wind_forecast_mae", "solar_forecast_mae") or "health" in key:
        return "share"
    return "number" if key.endswith(("_mwh", "_mae")) or key == "wear_cost" else "money"


def _write_workbook(stored: StoredOperation, name: str, path: Path) -> None:
    book, found, days = Book(), stored.summary, stored.days
    notes = [words.answer(found), f"Money is in {found['currency']}.", *found["warnings"]]
    rows = [[Entry(name, "title")], *([Entry(note)] for note in notes), []]
    rows.append(headers("Metric", "Value"))
    for key, value in found["metrics"].items():
        rows.append([Entry(key), Entry(NONE if value is None else value, _style(key))])
    rows += [[], headers("Forecast or rule", "What was used")]
    rows += [list(map(Entry, row)) for row in (*words.forecasts(found), *words.rules(found))]
    book.add("Summary", [32, 22], rows)
    styles = ["plain", *map(_style, days.columns[1:])]
    cells = (list(map(Entry, day, styles)) for day in days.astype(object).itertuples(index=False))
    book.add("Days", [12] + [18] * len(styles), [headers(*days.columns), *cells], frozen="B2")
    add_inputs(book, stored.study)
    book.save(path)
