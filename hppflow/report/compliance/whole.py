"""A compliance sizing's page and workbook."""

from functools import partial

import pandas as pd

from hppflow.report.analysis import analysis_report
from hppflow.report.charts import GAIN, LOSS, Chart, axis, dots, label, line, values
from hppflow.report.compliance import tables
from hppflow.report.compliance.load import load_part
from hppflow.report.compliance.tables import Found
from hppflow.report.page import Part
from hppflow.report.plant import doubts, facts, mix, show
from hppflow.report.quantities import quantity, scale_of
from hppflow.report.whole import (
    Report,
    table_part,
)
from hppflow.report.workbook.cells import Book
from hppflow.report.workbook.sizing import add_table
from hppflow.runs.folder import RunFolder
from hppflow.runs.sizing import read_winner
from hppflow.runs.stored import (
    read_study,
)

_HEADLINE = (
    *("worst_time_met_share", "worst_energy_met_share", "lifetime_cost", "cost_of_load"),
    *("capex", "npv"),
)
_BASIS = (
    "The lifetime cost is CAPEX, replacements, OPEX and purchases, discounted and before tax. What "
    "the plant earns plays no part in the choice. Shares are those of the worst year of the life."
)
_QUICKER = "These come from local searches, so a row may be a little too dear."
_STRATEGIES = (
    "The answer's sizes in their worst year, with each technology left out in turn: % of the time "
    "/ % of the energy. All strategies meet the same weather with the same aged battery."
)


def report(run: RunFolder) -> Report:
    study, winner = read_study(run), read_winner(run)
    found = winner.summary
    plant = {"grid_mw": study["grid"]["export_mw"]} | tables.flat(found, found["currency"])
    plant |= {"objective": "lifetime_cost", "pays": True, "audit_passed": found["audit_passed"]}
    parts = [Part("plant", "Plant", "sizing/plant.html", context={"plant": facts(plant)})]
    parts.append(load_part(winner, study))
    for title, key in tables.COMPARISONS.items():
        if len(found[key]) > 1:
            charts = [_curve_chart(found, name) for name in _HEADLINE[2:4] if key == "curve"]
            table = tables.plant_table(found, key)
            parts.append(table_part(key, key.title(), table, f"{title}. {_QUICKER}", charts))
    if sites := dict.fromkeys(row["site"] for row in found["table"]):
        listings = [(site, tables.strategy_table(found, site)) for site in sites]
        own = {"note": _STRATEGIES, "listings": listings}
        parts.append(Part("strategies", "Strategies", "compliance/sites.html", context=own))
    lead = {
        "answer": tables.answer(found),
        "basis": _BASIS,
        "headline": [(quantity(name).label, show(plant, name)) for name in _HEADLINE],
        "warnings": doubts(plant, found["warnings"], list(found["on_bounds"])),
    }
    return analysis_report(run, found, lead, parts, partial(_add_sheets, found, winner.years))


def _add_sheets(found: Found, years: pd.DataFrame, book: Book) -> None:
    for key in tables.COMPARISONS.values():
        if found[key]:
            add_table(book, key.title(), pd.DataFrame(map(_row, found[key])))
    if found["table"]:
        add_table(book, "Strategies", pd.DataFrame(found["table"]))
    add_table(book, "Years", years)


def _row(plant: Found) -> dict:
    about = {key: value for key, value in plant.items() if key not in ("design", "metrics")}
    return about | plant["design"] | plant["metrics"]


def _curve_chart(found: Found, name: str) -> Chart:
    """Each plant stands at the share that it reaches, so one that misses its target is true too."""
    metric, currency = f"worst_{found['measure']}_met_share", found["currency"]
    plants = [tables.flat(plant, currency) for plant in found["curve"]]
    costs = [plant[name] for plant in plants]
    scale = scale_of(name, currency, max(cost or 0 for cost in costs))
    shares, metrics = values([plant[metric] for plant in plants], 0.01), found["metrics"]
    curve = line("Cheapest found", shares, values(costs, scale.size), GAIN, mode="lines+markers")
    curve["text"] = [label(mix(plant)) for plant in plants]
    at = values([metrics[metric]], 0.01), values([metrics[name]], scale.size)
    layout = {
        "xaxis": axis(f"% of the {found['measure']} met in the worst year", hoverformat=".2f"),
        "yaxis": axis(scale.unit, rangemode="tozero", hoverformat=",.1f"),
    }
    caption = {
        "lifetime_cost": "What each further point of compliance costs.",
        "cost_of_load": "The lifetime cost over the discounted energy that the load receives.",
    }[name]
    data = [curve, dots("The answer", *at, color=LOSS, size=12)]
    return Chart(f"curve_{name}", quantity(name).label, caption, data, layout)
