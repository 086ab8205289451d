"""The programme beside the lifetime model, its shadow prices, and its mixes and scenarios."""

from collections.abc import Mapping, Sequence
from typing import Any

from hppflow.report.charts import COLOURS, FAINT, GAIN, Chart, axis, bars, rows_axis, values
from hppflow.report.page import Cell, Part, Table
from hppflow.report.plant import with_totals
from hppflow.report.plant_tables import quantity_table
from hppflow.report.quantities import percent, quantity, scale_of, written

Found = Mapping[str, Any]
"""A co-sizing, or one of its mixes or scenarios, as `--json` prints it."""

_SIZES = ("wind_mw", "solar_mw", "battery_mw", "battery_mwh")
_COMPARED = ("capex", "aep_gwh", "curtailment_gwh", "grid_utilisation", "lcoe", "irr", "npv")
_SHORT = {"aep_gwh": "Export", "curtailment_gwh": "Curtailed", "grid_utilisation": "Grid use"}
_TEMPLATE = "cosize/table.html"


def gap_part(found: Found) -> Part:
    currency, ours = found["currency"], found["lp"]["sizes"] | found["lp"]["metrics"]
    built = ours | with_totals(found["design"]) | found["metrics"]
    rows = [
        [Cell(quantity(name).label, strong=name == "npv")]
        + [Cell(written(name, own[name], currency), strong=name == "npv") for own in (ours, built)]
        for name in (*found["lp"]["sizes"], "revenue", "penalty", *_COMPARED)
    ]
    note = (
        "The programme knows one mean year, fractional turbines, and a trial plant's wakes, "
        "battery ageing and tax. The lifetime model dispatches every year of the plant as built."
    )
    if gap := found["npv_gap"]:
        note += f" Its NPV is {percent(abs(gap))} {'lower' if gap > 0 else 'higher'}."
    table = Table([("", ""), ("Linear programme", ""), ("Lifetime model", "")], rows)
    return Part("gap", "Gap", _TEMPLATE, context={"note": note, "rows": table})


def price_rows(found: Found) -> list[tuple[str, float, float, float]]:
    """What there is one more of, what it earns, what it costs, and the difference."""
    rows = []
    for name, price in found["shadow_prices"].items():
        if price is not None:
            q, cost = quantity(name), found["unit_costs"].get(name, 0.0)
            kind, _, obligation = name.partition(":")
            owed = f"MWh a year under {obligation}"
            what = owed if kind == "obligation_mwh" else f"{q.unit}: {q.label.lower()}"
            rows.append((what, price + cost, cost, price))
    return rows


def prices_part(found: Found) -> Part:
    rows = [
        [Cell(what), *(Cell(written("npv", m, found["currency"]), m) for m in money)]
        for what, *money in price_rows(found)
    ]
    note = (
        "Present values after tax, for a small change, with the other sizes chosen anew. A size "
        "that the programme chose freely earns just what it costs. Where the battery's hours are "
        "fixed or on a bound, its MW comes with them."
    )
    table = Table([("One more", ""), ("Earns", ""), ("Costs", ""), ("Adds to the NPV", "")], rows)
    return Part("prices", "Shadow prices", _TEMPLATE, context={"note": note, "rows": table})


def comparison_part(title: str, note: str, rows: Sequence[Found], currency: str) -> Part:
    """Rows of the programme's own figures, with the lifetime model's NPV beside them."""
    ours = [row["lp"]["sizes"] | row["lp"]["metrics"] for row in rows]
    columns = [
        (_SHORT.get(n, quantity(n).label), n, [own[n] for own in ours])
        for n in (*_SIZES, *_COMPARED)
    ]
    columns.append(("NPV, life", "npv", [row["metrics"]["npv"] for row in rows]))
    table = quantity_table("", (Cell(row["name"]) for row in rows), columns, currency)
    key = title.lower()
    charts = [_sizes_chart(key, rows), _npv_chart(key, rows, currency)]
    return Part(key, title, _TEMPLATE, charts, {"note": note, "rows": table})


def _row_chart(name: str, title: str, rows: Sequence[Found], unit: str, series: Any) -> Chart:
    places = list(range(len(rows)))
    data = [bars(label, x, places, colour, orientation="h") for label, x, colour in series]
    layout = {"xaxis": axis(unit, showgrid=True), "yaxis": rows_axis([r["name"] for r in rows])}
    return Chart(name, title, "", data, layout, 100 + 38 * len(rows))


def _sizes_chart(key: str, rows: Sequence[Found]) -> Chart:
    series = [
        (part.title(), values([row["lp"]["sizes"][f"{part}_mw"] for row in rows]), COLOURS[part])
        for part in ("wind", "solar", "battery")
    ]
    chart = _row_chart(f"{key}_sizes", "Sizes", rows, "MW", series)
    chart.layout["barmode"] = "stack"
    return chart


def _npv_chart(key: str, rows: Sequence[Found], currency: str) -> Chart:
    ours, built = [r["lp"]["metrics"]["npv"] for r in rows], [r["metrics"]["npv"] for r in rows]
    scale = scale_of("npv", currency, max(map(abs, ours + built)))
    series = [
        ("Linear programme", values(ours, scale.size), FAINT),
        ("Lifetime model", values(built, scale.size), GAIN),
    ]
    return _row_chart(f"{key}_npv", "NPV", rows, scale.unit, series)
