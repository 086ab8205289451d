"""The page and workbook of trained surrogates."""

from functools import partial

import numpy as np

from hppflow.report.analysis import analysis_report
from hppflow.report.charts import COLOURS, FAINT, GAIN, LOSS, Chart, axis, dots, line, values
from hppflow.report.quantities import scale_of
from hppflow.report.surrogate import tables
from hppflow.report.surrogate.tables import Found, name_of
from hppflow.report.whole import (
    Report,
    table_part,
)
from hppflow.report.workbook.cells import Book, Entry, headers
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    finished_result,
)

_COLOURS = {
    "linear_step": FAINT,
    "linear_day": COLOURS["solar"],
    "neural_step": GAIN,
    "neural_day": COLOURS["battery"],
}
_SIZES = ("wind_mw", "solar_mw", "battery_mw", "battery_hours")


def report(run: RunFolder) -> Report:
    stored = finished_result(run)
    found = stored["test"] or stored["training"]
    charts = [_learning_curve(found)] if found.get("learning_curve") else []
    charts += [_errors(found)] if tables.tested(found) else []
    refused = "A plant or a price outside this range is refused."
    brief = "Each network was trained briefly, and the best of each kind in full."
    parts = [
        table_part("errors", "Errors", tables.score_table(found), charts=charts),
        table_part("range", "Training range", tables.range_table(found), refused),
        table_part("search", "Search", tables.search_table(stored["training"]), brief),
    ]
    lead = {"answer": tables.answer(found), "basis": tables.basis(found)}
    return analysis_report(run, found, lead, parts, partial(_add_sheets, found))


def _learning_curve(found: Found) -> Chart:
    plants = [point["plants"] for point in found["learning_curve"]]
    errors = values([point["revenue_nrmse"] for point in found["learning_curve"]], 0.01)
    stored = [found["plants"]], values([found["revenue_nrmse"]], 0.01)
    data = [
        line("Trained a third as long", plants, errors, GAIN, mode="lines+markers"),
        dots("As stored", *stored, color=LOSS, size=10, symbol="diamond"),
    ]
    layout = {
        "xaxis": axis("Training plants", type="log", tickvals=plants),
        "yaxis": axis("Yearly revenue NRMSE (%)", rangemode="tozero"),
    }
    caption = (
        f"{name_of(found['best'])}, trained anew for each point and tried on the unseen plants."
    )
    return Chart("learning_curve", "Error against training plants", caption, data, layout)


def _errors(found: Found) -> Chart:
    real = np.array([plant["real"]["revenue"] for plant in found["tested"]])
    scale = scale_of("revenue", found["currency"], np.abs(real).max())
    median, data = np.median(np.abs(real)) or 1.0, []
    for kind, colour in _COLOURS.items():
        gaps = (np.array([plant[kind]["revenue"] for plant in found["tested"]]) - real) / median
        data.append(dots(name_of(kind), values(real, scale.size), values(gaps, 0.01), color=colour))
    layout = {
        "xaxis": axis(scale.title("Real yearly revenue")),
        "yaxis": axis("Error (% of the median revenue)"),
    }
    return Chart("plant_errors", "Each unseen plant", "Surrogate less real model.", data, layout)


def _add_sheets(found: Found, book: Book) -> None:
    rows = [headers("Figure", *map(name_of, found["models"]))]
    for label, figures, _ in tables.score_rows(found):
        rows.append([Entry(label), *(Entry(figure, "ratio") for figure in figures)])
    book.add("Errors", [36, *[16] * len(found["models"])], rows, frozen="B2")
    book.add("Range", [36, 14, 14], [headers("Quantity", "From", "To"), *tables.range_rows(found)])
    if not tables.tested(found):
        return
    ways = {"real": "Real model"} | {kind: name_of(kind) for kind in found["models"]}
    rows = [headers(*_SIZES, *(f"{name} ({found['currency']})" for name in ways.values()))]
    for plant in found["tested"]:
        sizes = (Entry(plant["design"][name], "number") for name in _SIZES)
        rows.append([*sizes, *(Entry(plant[way]["revenue"], "money") for way in ways)])
    book.add("Revenue by plant", [*[14] * len(_SIZES), *[22] * len(ways)], rows, frozen="A2")
    curve = [[p["plants"], Entry(p["revenue_nrmse"], "share")] for p in found["learning_curve"]]
    book.add("Learning curve", [16, 22], [headers("Training plants", "Revenue NRMSE"), *curve])
