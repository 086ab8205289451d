"""Energy by month, and the losses from the resource to the meter."""

from dataclasses import replace

import pandas as pd

from hppflow.report.charts import COLOURS, INK, LOSS, Chart, axis, bars, rows_axis, values
from hppflow.report.page import Part
from hppflow.report.plant_charts import health_chart, monthly_chart
from hppflow.report.quantities import percent, scale_of
from hppflow.report.sizing.dispatch import first_year
from hppflow.runs.results import SizingResults

_STEPS = {
    ("wind", "resource"): "Wind, gross",
    ("wind", "profile"): "Wind profile, net",
    ("wind", "wakes"): "Wakes",
    ("wind", "availability"): "Turbine outages",
    ("wind", "electrical"): "Cables",
    ("wind", "calibration"): "Wind calibration",
    ("solar", "resource"): "Sun, level ground",
    ("solar", "profile"): "Solar profile, net",
    ("solar", "orientation"): "Tilt and optics",
    ("solar", "heat"): "Module heat",
    ("solar", "system"): "Soiling, wiring etc.",
    ("solar", "clipping"): "Clipping",
    ("solar", "inverters"): "Inverters",
    ("solar", "calibration"): "Solar calibration",
    ("wind", "yield"): "Wind yield factor",
    ("solar", "yield"): "Solar yield factor",
}


def loss_table(run: SizingResults) -> pd.DataFrame:
    """GWh in a mean year of the life: sources and gains are positive, and all add up to the export.

    `share` is of what the step's own part had before it.
    """
    mean = run.winner.years.mean() / 1e3
    rows: list[tuple[str, str, float]] = []
    for part in ("wind", "solar"):
        if steps := run.insights.get("losses", {}).get(part):
            rows += [(part, _STEPS.get((part, key), key), mwh / 1e3) for key, mwh in steps.items()]
            ageing = mean[f"{part}_mwh"] - sum(steps.values()) / 1e3
            rows.append((part, f"{part.title()} ageing", ageing))
        else:
            rows.append((part, f"{part.title()}, net", mean[f"{part}_mwh"]))
    supplied = mean["wind_mwh"] + mean["solar_mwh"] + mean["import_mwh"]
    drawn = mean.get("electrolyser_mwh", 0.0)
    rows += [
        ("plant", "Imports", mean["import_mwh"]),
        ("plant", "Curtailment", -mean["curtailed_mwh"]),
        ("plant", "Electrolyser", -drawn),
        ("plant", "Battery losses", drawn + mean["export_mwh"] + mean["curtailed_mwh"] - supplied),
    ]
    table = pd.DataFrame(rows, columns=["part", "step", "gwh"])
    table = table[table["gwh"].abs() > 1e-10 * supplied].reset_index(drop=True)
    own = (
        table.groupby("part")["gwh"].cumsum().where(table["part"] != "plant", table["gwh"].cumsum())
    )
    before = own - table["gwh"]
    return table.assign(share=table["gwh"] / before.where(before > 1e-10 * supplied))


def losses_chart(run: SizingResults) -> Chart:
    table, export_gwh = loss_table(run), run.summary["metrics"]["aep_gwh"]
    ends = table["gwh"].cumsum()
    scale = scale_of("aep_gwh", "", table["gwh"].abs().max() / 5)
    text = [
        scale.text(gwh) + ("" if pd.isna(share) else f" ({percent(share)})".replace("-", "−"))
        for gwh, share in zip(table["gwh"], table["share"], strict=True)
    ]
    colours = [
        COLOURS.get(part, COLOURS["shared"]) if gwh > 0 else LOSS
        for part, gwh in zip(table["part"], table["gwh"], strict=True)
    ]
    rows = list(range(len(table) + 1))
    trace = bars("GWh", values([*table["gwh"].abs(), export_gwh]), rows, [*colours, INK])
    trace |= {"orientation": "h", "base": values([*(ends - table["gwh"].clip(0)), 0])}
    trace |= {
        "text": [*text, scale.text(export_gwh)],
        "textposition": "outside",
        "cliponaxis": False,
    }
    layout = {
        "xaxis": axis("GWh a year", showgrid=True, range=[0, 1.01 * max(ends, default=1)]),
        "yaxis": rows_axis([*table["step"], "At the meter"]),
        "margin": {"r": 105},
        "hovermode": False,
    }
    caption = "A mean year of the life. Each share is of the energy that reaches that step."
    if "resource" in run.insights.get("losses", {}).get("solar", {}):
        caption += " The sun is counted at the modules' rated efficiency."
    return Chart("losses", "From resource to meter", caption, [trace], layout, 70 + 24 * len(rows))


def energy_part(run: SizingResults) -> Part:
    year, step_h = first_year(run), run.winner.terms[0].step_h
    middles = (year.index + pd.Timedelta(hours=step_h / 2)).tz_convert(
        run.study["site"]["timezone"]
    )
    gwh = year.groupby(middles.month).sum() * step_h / 1e3
    charts = [monthly_chart(gwh["wind_mw"], gwh["solar_mw"], gwh["export_mw"])]
    if run.summary["metrics"].get("stacks"):
        caption = "The first year. The gap above the line is electrolysed, curtailed or lost."
        charts[0] = replace(charts[0], caption=caption)
    if batteries := run.summary["metrics"]["batteries"]:
        charts.append(health_chart(run.winner.years["battery_health"], batteries))
    return Part("energy", "Energy", "sizing/energy.html", [losses_chart(run), *charts])
