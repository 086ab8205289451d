"""A sensitivity run's page and workbook."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from hppflow.report.analysis import analysis_report
from hppflow.report.quantities import quantity
from hppflow.report.sensitivity import tornado
from hppflow.report.sensitivity.tornado import SIDES, case_text, value_text
from hppflow.report.whole import (
    Report,
    table_part,
)
from hppflow.report.workbook.cells import Book, Entry, headers, unit_of
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    finished_result,
)

_FLAT = "Near an optimum many plants are almost as good, so small differences mean little."


def report(run: RunFolder) -> Report:
    found = finished_result(run)
    drawn = found["rows"] and found["metrics"][found["metric"]] is not None
    charts = [tornado.chart(found)] if drawn else []
    parts = [table_part("moves", "What moves it", tornado.table(found), charts=charts)]
    if found["reoptimised_by"]:
        parts.append(table_part("designs", "Designs", tornado.design_table(found), _FLAT))
    lead = {"answer": tornado.answer(found), "basis": tornado.basis(found)}
    return analysis_report(run, found, lead, parts, partial(_add_sheets, found))


def _add_sheets(found: Mapping[str, Any], book: Book) -> None:
    metric = found["metric"]
    kind, unit = quantity(metric).kind, unit_of(metric, found["currency"])
    what = quantity(metric).label + (f" ({unit})" if unit else "")
    results = [f"{what}, {case}" for case in ("low", "base", "high", "swing")]
    rows = [headers("Varied", "Low", "High", *results, "Keys and their base values")]
    for row in found["rows"]:
        figures = row["low"]["result"], found["metrics"][metric], row["high"]["result"]
        keys = "; ".join(f"{key} = {value_text(value)}" for key, value in row["base"].items())
        rows.append(
            [
                Entry(row["name"], "prose"),
                *(Entry(case_text(row[side])) for side in SIDES),
                *(Entry(figure, kind) for figure in (*figures, row["swing"])),
                Entry(keys, "prose"),
            ]
        )
    book.add("Tornado", [36, 14, 14, 20, 20, 20, 20, 70], rows, frozen="B2")

    names = [*found["metrics"], *found["design"]]
    cases = [("The base", "", found)]
    cases += [(row["name"], case_text(row[s]), row[s]) for row in found["rows"] for s in SIDES]
    rows = [headers("Varied", "Case", *names)]
    for name, case, side in cases:
        own = (side["metrics"] or {}) | (side["design"] or {})
        rows.append(
            [Entry(name), Entry(case), *(Entry(own.get(n), quantity(n).kind) for n in names)]
        )
    book.add("Cases", [36, 14, *[18] * len(names)], rows, frozen="C2")
