"""What the reports of `risk`, `sensitivity`, `compliance` and `surrogate` share."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hppflow.report.page import Part
from hppflow.report.plant import mix, sentences, with_totals
from hppflow.report.quantities import NONE, quantity
from hppflow.report.whole import (
    Report,
    assumptions_part,
    lead_part,
    name_of,
    provenance,
    study_tags,
)
from hppflow.report.workbook.cells import Book, Entry, headers, unit_of
from hppflow.report.workbook.sizing import add_inputs
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    read_study,
)

_ORIGINS = {
    "study": "the study's own",
    "run": "the winner of the run that was given",
    "sized": "the one that sizing found",
}


def design_origin(found: Mapping[str, Any]) -> str:
    plant = mix(with_totals(found["design"] | {"currency": found["currency"]}))
    return f"The plant is {_ORIGINS[found['design_from']]}: {plant}."


def analysis_report(
    run: RunFolder,
    found: Mapping[str, Any],
    lead: Mapping[str, Any],
    parts: Sequence[Part],
    add_sheets: Callable[[Book], None],
) -> Report:
    """Put an answer before the parts and the sheets, and the study after them."""
    study, title = read_study(run), run.manifest["kind"].title()
    name, warnings = name_of(run, study), sentences(lead.get("warnings", found["warnings"]))

    def write_workbook(path: Path) -> None:
        book, texts = Book(), (lead["answer"], lead["basis"], *warnings)
        rows: list[list[Any]] = [[Entry(name, "title")], *([text] for text in texts), []]
        rows.append(headers("Base case", "Value", "Unit"))
        for key, value in (found.get("metrics", {}) | found.get("design", {})).items():
            q, unit = quantity(key), unit_of(key, found["currency"])
            rows.append([q.label, Entry(NONE if value is None else value, q.kind), unit])
        book.add("Summary", [32, 20, 14], rows)
        add_sheets(book)
        add_inputs(book, study)
        book.save(path)

    first = lead_part(title, name, study_tags(study), lead, warnings)
    last = assumptions_part(provenance(run, study), study, base=True)
    return Report(found, name, title, [first, *parts, last], write_workbook)
