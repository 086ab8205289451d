"""A co-sizing's page and workbook."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from hppflow.report.cosize.parts import Found, comparison_part, gap_part, price_rows, prices_part
from hppflow.report.page import Part
from hppflow.report.plant import doubts, facts, goal, in_prose, listed, with_totals
from hppflow.report.whole import (
    Report,
    assumptions_part,
    lead_part,
    name_of,
    provenance,
    study_tags,
)
from hppflow.report.workbook.cells import Book
from hppflow.report.workbook.sizing import add_inputs, add_table
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    finished_result,
    read_study,
)

_TITLE = "Co-sizing"
_NO_PLANT = {"answer": "This site does not pay: the best plant is none.", "good": False}
_MIXES = "The best plant that may use only these technologies, by the programme's own figures."
_SCENARIOS = "The best plant under each scenario, by the programme's own figures."


def report(run: RunFolder) -> Report:
    found, study = finished_result(run), read_study(run)
    name = name_of(run, study)
    parts = [*_parts(name, found, study), assumptions_part(provenance(run, study), study)]
    return Report(found, name, _TITLE, parts, partial(_write_workbook, found, study))


def _scenarios(found: Found) -> list[Found]:
    return [{**found, "name": "The study"}, *found["scenarios"]]


def _parts(name: str, found: Found, study: Mapping[str, Any]) -> list[Part]:
    currency = found["currency"]
    about = {key: found[key] for key in ("currency", "objective")}
    about |= {"pays": True, "audit_passed": None}
    plant = with_totals(found["lp"]["sizes"] | found["design"] | found["metrics"] | about)
    shown = facts(plant) if found["built"] else _NO_PLANT
    basis = "A linear programme chose the sizes. The figures are the lifetime model's, after tax."
    if held := [in_prose(variable) for variable in found["held"]]:
        basis += f" It held {listed(held)}, which a full sizing chooses too."
    tags = [*study_tags(study), f"The {goal(found['objective'])}"]
    warnings = doubts(plant, found["warnings"], list(found["on_bounds"]))
    parts = [lead_part(_TITLE, name, tags, shown | {"basis": basis}, warnings)]
    if found["built"]:
        parts += [Part("plant", "Plant", "sizing/plant.html", context={"plant": shown})]
        parts += [gap_part(found)]
    if price_rows(found):
        parts.append(prices_part(found))
    if found["mixes"]:
        parts.append(comparison_part("Mixes", _MIXES, found["mixes"], currency))
    if found["scenarios"]:
        parts.append(comparison_part("Scenarios", _SCENARIOS, _scenarios(found), currency))
    return parts


def _write_workbook(found: Found, study: Mapping[str, Any], path: Path) -> None:
    book, rows = Book(), [*_scenarios(found), *found["mixes"]]
    programme = [{"name": r["name"]} | r["lp"]["sizes"] | r["lp"]["metrics"] for r in rows]
    add_table(book, "Linear programme", pd.DataFrame(programme))
    built = [{"name": r["name"]} | r["design"] | r["metrics"] for r in rows if r["built"]]
    add_table(book, "Lifetime model", pd.DataFrame(built))
    columns = ["one_more", "earns", "costs", "npv"]
    add_table(book, "Shadow prices", pd.DataFrame(price_rows(found), columns=columns))
    add_inputs(book, study)
    book.save(path)
