"""A layout's page and workbook."""

from functools import partial
from itertools import pairwise
from pathlib import Path

from hppflow.report.charts import GAIN, INK, LOSS, Chart, axis, bars, line, rows_axis, values
from hppflow.report.inputs import made_with
from hppflow.report.layout import tables
from hppflow.report.layout.energy import energy_part
from hppflow.report.layout.search import OPTIMISERS, search_part
from hppflow.report.layout.site import plan_chart, site_part
from hppflow.report.page import Part
from hppflow.report.plant import sentences
from hppflow.report.quantities import figures, percent, scale_of, written
from hppflow.report.whole import (
    Report,
    assumptions_part,
    lead_part,
    name_of,
)
from hppflow.report.workbook.cells import Book, Entry, headers
from hppflow.runs.folder import RunFolder
from hppflow.runs.layout import StoredLayout, read_layout
from hppflow.runs.stored import (
    read_study,
)

_TITLE = "Plant layout"
_GOALS = {"energy": "most energy", "grid_use": "best use of the grid", "npv": "highest NPV"}


def report(folder: RunFolder) -> Report:
    run = read_layout(folder)
    name = name_of(folder, run.details)
    parts = [_answer(run, name), site_part(run), energy_part(run), _business(run)]
    parts += [_alternatives(run), *_sweeps(run), search_part(run), _assumptions(run, folder)]
    return Report(run.summary, name, _TITLE, parts, partial(_write_workbook, run))


def _signed(value: float) -> str:
    return f"{round(value, 2) + 0.0:+,.2f}".replace("-", "−")


def _answer(run: StoredLayout, name: str) -> Part:
    s, fit, best = run.summary, run.summary["fit"], run.summary["layouts"][0]
    built = [f"{fit['turbines']} turbines"] * bool(fit["turbines"])
    built += [f"{figures(fit['solar_mw'])} MW of solar"] * bool(fit["solar_mw"])
    gain = s["best_aep_gwh"] / s["baseline_aep_gwh"] - 1 if s["baseline_aep_gwh"] else 0
    answer = (
        f"{'' if fit['fits'] else 'The plant does not fit. '}The best layout of "
        f"{' and '.join(built)} makes {s['best_aep_gwh']:,.1f} GWh a year, {percent(abs(gain))} "
        f"{'more' if gain >= 0 else 'less'} than the baseline."
    )
    headline = [
        ("Gain from wakes", f"{_signed(s['gains_gwh']['wake'])} GWh"),
        ("Gain from ground cover", f"{_signed(s['gains_gwh']['ground_cover'])} GWh"),
        ("Wake loss", percent(best["wake_loss"], 2)),
        ("Row shading", percent(best["ground_cover_loss"], 2)),
        ("Flicker", percent(best["flicker_loss"], 3)),
        ("NPV", written("npv", (s["metrics"] or {}).get("npv"), s["currency"])),
    ]
    tags = [
        f"{s['area_km2']:,.2f} km² of land",
        f"The {_GOALS[s['objective']]} of {run.details['effort']['evaluations']:,} candidates",
    ]
    basis = (
        "Energy is the new plant's in a mean year of the data, after losses and before curtailment "
        "and storage. Wakes are by PyWake, on flat ground. The baseline is the search's starting "
        "point, not a designer's layout."
    )
    lead = {"answer": answer, "headline": headline, "good": fit["fits"], "basis": basis}
    return lead_part(_TITLE, name, tags, lead, sentences(s["warnings"]))


def _business(run: StoredLayout) -> Part:
    steps, currency, charts = run.summary["business_case"], run.summary["currency"], []
    note = (
        "Each step is a whole lifetime evaluation, in which one more figure of the best layout "
        "takes the place of the sizing's assumption. Nothing is deducted twice."
    )
    if all(step["metrics"] for step in steps):
        npv = [step["metrics"]["npv"] for step in steps]
        moves = [*(after - before for before, after in pairwise(npv)), npv[-1] - npv[0]]
        scale = scale_of("npv", currency, max(map(abs, moves)))
        starts = [*(value - npv[0] for value in npv[:-1]), 0]
        colours = [*(GAIN if move > 0 else LOSS for move in moves[:-1]), INK]
        trace = bars("NPV", values(moves, scale.size), list(range(len(moves))), colours)
        trace |= {"orientation": "h", "base": values(starts, scale.size), "cliponaxis": False}
        trace |= {"text": [_signed(move / scale.size) for move in moves], "textposition": "auto"}
        labels = [*(tables.STEPS[step["step"]] for step in steps[1:]), "In all"]
        layout = {"xaxis": axis(scale.title("Change in NPV"), showgrid=True, zeroline=True)}
        layout |= {"yaxis": rows_axis(labels), "margin": {"r": 50}}
        was, now = (written("npv", value, currency) for value in (npv[0], npv[-1]))
        caption, height_px = f"From {was} to {now}.", 70 + 30 * len(moves)
        charts.append(Chart("bridge", "How the NPV moved", caption, [trace], layout, height_px))
    context = {"note": note, "tables": [tables.business_listing(run).table()]}
    return Part("business", "Business case", "layout/tables.html", charts, context)


def _alternatives(run: StoredLayout) -> Part:
    ranks = range(2, len(run.details["plans"]))
    charts = [plan_chart(run, rank, 360, legend=False) for rank in ranks]
    note = (
        "Each keeps every rule. The run's folder holds the others as files too, under alternatives."
    )
    context = {"note": note, "tables": [tables.layouts_listing(run).table()]}
    return Part("layouts", "Layouts", "layout/tables.html", charts, context)


def _sweeps(run: StoredLayout) -> list[Part]:
    listings, charts = tables.sweep_listings(run), []
    for key, title, x_title, figure, y_title, size in (
        ("wind_share", "Mix of wind and solar", "Wind's share of MW", "aep_gwh", "GWh a year", 1),
        ("grid_mw", "Grid connection", "Export limit (MW)", "grid_use", "Grid use (%)", 0.01),
    ):
        if found := sorted(
            (e["value"], e[figure]) for e in run.summary["sweeps"] if e["key"] == key
        ):
            x, y = zip(*found, strict=True)
            trace = line(y_title, list(x), values(y, size), GAIN, mode="lines+markers")
            layout = {"xaxis": axis(x_title), "yaxis": axis(y_title)}
            charts.append(Chart(f"sweep-{key}", title, "", [trace], layout, 260))
    note = "Each row is the best layout of a shorter search of its own."
    context = {"note": note, "tables": [listing.table() for listing in listings]}
    return [Part("sweeps", "Sweeps", "layout/tables.html", charts, context)] * bool(listings)


def _assumptions(run: StoredLayout, folder: RunFolder) -> Part:
    details, s = run.details, run.summary
    rules = "; ".join(
        f"{name.removesuffix('_m').replace('_', ' ')} {figures(distance_m)} m"
        for name, distance_m in details["rules"].items()
    )
    checks = [("Rules", f"{rules.capitalize()}. Every layout was checked against the parcel.")]
    if s["fit"]["turbines"]:
        model = details["wake_model"]
        checks += [
            (
                "Wakes",
                f"PyWake's {model['deficit'].title()} model, with a turbulence of "
                f"{percent(model['ambient_turbulence'])} and a direction that is uncertain by "
                f"{details['direction_uncertainty_deg']:g}°. "
                f"It gives the best layout {percent(s['best_wake_loss'], 2)}, and the "
                f"search's tables gave {percent(details['plans'][1]['search_wake_loss'], 2)}.",
            )
        ]
    checks += [
        (
            "Cable",
            f"{written('capex', details['cable_per_km'], s['currency'])} a km, in straight lines",
        ),
        (
            "Search",
            f"{s['evaluations']:,} candidates by {OPTIMISERS[s['optimiser']]} and "
            f"{s['polish_moves']:,} trial moves, from seed {s['seed']}",
        ),
        *made_with(folder.manifest),
    ]
    return assumptions_part(checks, read_study(folder))


def _write_workbook(run: StoredLayout, path: Path) -> None:
    book = Book()
    sheets = {"Layouts": tables.layouts_listing(run), "Business case": tables.business_listing(run)}
    for title, listing in (sheets | {one.title: one for one in tables.sweep_listings(run)}).items():
        columns = listing.columns
        titles = (f"{c.label} ({c.unit})" if c.unit else c.label for c in columns)
        rows = [
            [name, *(Entry(c.values[row], c.kind) for c in columns)]
            for row, name in enumerate(listing.names)
        ]
        book.add(title, [34] + [17] * len(columns), [headers(listing.title, *titles), *rows], "B2")
    pairs = zip(run.summary["turbines_xy_m"], run.details["plans"][1]["wake_loss"], strict=True)
    turbines = [[n, *xy, Entry(loss, "share")] for n, (xy, loss) in enumerate(pairs, start=1)]
    top = headers("Turbine", "East (m)", "North (m)", "Wake loss")
    book.add("Turbines", [14] * 4, [top, *turbines], "A2")
    book.save(path)
