"""The page and the workbook of a controlled plant."""

from functools import partial
from pathlib import Path

import pandas as pd

from hppflow.control.stored import Controlled, read_controlled
from hppflow.report.control import figures, words
from hppflow.report.page import Cell, Part, Table
from hppflow.report.quantities import percent
from hppflow.report.whole import (
    Report,
)
from hppflow.report.workbook.cells import Book, headers
from hppflow.runs.folder import RunFolder

_MOST_EVENTS = 2000


def report(run: RunFolder) -> Report:
    """A run that is not finished reports what it has."""
    found = read_controlled(run)
    write = partial(_write_workbook, found)
    return Report(found.to_dict(), found.about["name"], "Plant control", _parts(found), write)


def _parts(run: Controlled) -> list[Part]:
    about, rows = run.about, words.figures(run)
    design, start = about["design"], pd.Timestamp(about["start_utc"]).tz_convert(about["timezone"])
    tags = [f"{design[f'{name}_mw']:,.4g} MW {name}" for name in ("wind", "solar", "battery")]
    tags += [words.title(about), f"From {start:%Y-%m-%d %H:%M}, {about['timezone']}"]
    answer = {
        "name": about["name"],
        "tags": tags,
        "answer": f"The load was met {percent(run.load_met_share)} of the time.",
        "basis": f"A 10-minute step is met when its mean output is at least "
        f"{percent(1 - about['tolerance'], 0)} of the load. {words.clock(about)}",
        "rows": rows,
        "warnings": run.warnings,
    }
    load = {"comparison": _comparison(run) if run.comparison else None}
    return [
        Part("answer", "Summary", "control/answer.html", context=answer),
        Part("load", "Load", "control/load.html", [figures.delivered(run)], load),
        Part("timeline", "Timeline", "control/timeline.html", [figures.timeline(run)]),
        Part("balancer", "Balancer", charts=[figures.tracking(run), figures.timing(run)]),
        Part("events", "Events", "control/events.html", context={"events": _events(run)}),
    ]


def _comparison(run: Controlled) -> Table:
    titles, rows = words.comparison(run)
    keys = ("load_met_share", "energy_met_share", "operating_cost_per_mwh", "end_soc")
    cells = [
        [Cell(name), *(Cell(text, row[key]) for text, key in zip(texts, keys, strict=True))]
        for (name, *texts), row in zip(rows, run.comparison, strict=True)
    ]
    return Table([(title, "") for title in titles], cells)


def _events(run: Controlled) -> Table:
    """Faults and changes of state come before the many plans."""
    events = sorted(run.events, key=lambda event: event["kind"] == "plan")[:_MOST_EVENTS]
    rows = [
        [
            Cell(event["kind"].capitalize()),
            Cell(event["text"]),
            *(Cell(f"{event[key] / 60:,.1f}", event[key]) for key in ("elapsed_s", "position_s")),
        ]
        for event in events
    ]
    titles = [("Event", ""), ("What", ""), ("Plant time", "minutes"), ("In the replay", "minutes")]
    return Table(titles, rows, text_columns=2)


def _write_workbook(run: Controlled, path: Path) -> None:
    book = Book()
    told = run.to_dict()
    plain = [[key, value] for key, value in told.items() if not isinstance(value, list | dict)]
    book.add("Summary", [30, 28], [headers("Figure", "Value"), *plain], "A2")
    if run.comparison:
        keys = [key for key in run.comparison[0] if key != "histogram"]
        rows = [[*(row[key] for key in keys), *row["histogram"]] for row in run.comparison]
        titles = headers(*keys, *(f"Steps at {name}" for name in words.BINS))
        book.add("Comparison", [22] * len(keys) + [11] * len(words.BINS), [titles, *rows], "C2")
    steps = run.steps()
    steps["time"] = steps["time"].dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    rows = steps.to_numpy().tolist()
    book.add("Steps", [22] + [15] * (steps.shape[1] - 1), [headers(*steps), *rows], "B2")
    keys = ["elapsed_s", "position_s", "kind", "text"]
    rows = [[event[key] for key in keys] for event in run.events]
    book.add("Events", [12, 12, 18, 70], [headers(*keys), *rows], "A2")
    book.save(path)
