"""A calibration's page and workbook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from hppflow.report.calibration import tables
from hppflow.report.calibration.plots import bins_chart, days_chart, scatter_chart
from hppflow.report.inputs import made_with
from hppflow.report.page import Cell, Part, Table
from hppflow.report.quantities import figures, percent
from hppflow.report.whole import (
    Report,
    assumptions_part,
)
from hppflow.report.workbook.cells import Book, Entry, headers
from hppflow.runs.calibration import HOURS
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    finished_result,
    read_table,
)

_SHEETS = (
    ("fit", tables.FIT_HEADERS, tables.fit_rows),
    ("cleaning", tables.CLEANING_HEADERS, tables.cleaning_rows),
    ("errors by bin", tables.BIN_HEADERS, tables.bin_rows),
)


def report(run: RunFolder) -> Report:
    result, hours = finished_result(run), read_table(run.path / HOURS)
    parts = [_answer(result)]
    for name, own in result["technologies"].items():
        parts += _parts(name, own, hours[hours["technology"] == name], result["timezone"])
    parts.append(replace(assumptions_part(made_with(run.manifest), {}), title="Provenance"))
    name = result["name"] or result["measured"]
    return Report(result, name, "Calibration", parts, partial(_write_workbook, result))


def _share(value: float | None) -> str:
    return "undefined" if value is None else percent(round(value, 4) + 0.0, 2)


def _answer(result: Mapping[str, Any]) -> Part:
    plants = []
    for name, own in result["technologies"].items():
        held = own["held_out"] or {}
        side = f", {'before' if own['side'] == 'dc' else 'after'} clipping" * (name == "solar")
        more = "less" if own["loss"] >= 0 else "more"
        answer = f"The running {name} plant gives {_share(abs(own['loss']))} {more} than the model"
        headline = [
            ("Loss", _share(own["loss"])),
            ("Downtime", _share(own["downtime"])),
            ("Mean error", _share(own["mean_error"])),
            ("MAE", _share(own["mae"])),
            ("Mean error, held out", _share(held.get("mean_error"))),
            ("MAE, held out", _share(held.get("mae"))),
        ]
        plants.append({"answer": f"{answer}{side}.", "good": True, "headline": headline})
    context = {
        "name": result["name"] or result["measured"],
        "tags": [result["measured"], result["timezone"]],
        "plants": plants,
        "warnings": result["warnings"],
        "block": yaml.safe_dump(result["block"], sort_keys=False),
    }
    return Part("answer", "Result", "calibration/answer.html", context=context)


def _parts(name: str, own: Mapping[str, Any], hours: pd.DataFrame, zone: str) -> list[Part]:
    title = name.title()
    fit = [scatter_chart(name, hours, own["rating_mw"]), days_chart(name, hours, own, zone)]
    context = {
        "fits": _table(tables.FIT_HEADERS, tables.fit_rows(own), 1),
        "cleaning": _table(tables.CLEANING_HEADERS, tables.cleaning_rows(own), 2),
        "own": own,
    }
    bins = [bins_chart(name, key, own) for key, rows in own["in_sample"]["by"].items() if rows]
    listed = {"bins": _table(tables.BIN_HEADERS, tables.bin_rows(own), 3)}
    return [
        Part(f"{name}-fit", f"{title}: fit", "calibration/fit.html", fit, context),
        Part(f"{name}-errors", f"{title}: errors", "calibration/bins.html", bins, listed),
    ]


def _table(titles: Sequence[tuple[str, str]], rows: Iterable[tables.Row], texts: int) -> Table:
    written = {"count": "{:,}".format, "share": _share, "number": figures}

    def cell(value: Any, kind: str) -> Cell:
        return Cell(value) if kind == "text" else Cell(written[kind](value), value)  # type: ignore[operator]

    return Table(titles, [[cell(*item) for item in row] for row in rows], texts)


def _write_workbook(result: Mapping[str, Any], path: Path) -> None:
    book = Book()
    for name, own in result["technologies"].items():
        for sheet, titles, rows in _SHEETS:
            top = headers(*(f"{title}, {unit}" if unit else title for title, unit in titles))
            body = (
                [Entry(value, "share" if kind == "share" else "plain") for value, kind in row]
                for row in rows(own)
            )
            widths = [14 if sheet == "errors by bin" else 52, *[20] * (len(titles) - 1)]
            book.add(f"{name.title()} {sheet}", widths, [top, *body], "A2")
    book.save(path)
