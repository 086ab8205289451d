"""One plant in charts: what a sizing's page and a campaign's site pages share."""

import calendar
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hppflow.report.charts import (
    COLOURS,
    GAIN,
    HYDROGEN,
    INK,
    LOSS,
    Chart,
    axis,
    bars,
    line,
    values,
)
from hppflow.report.plant import Plant, show
from hppflow.report.quantities import percent, scale_of


def monthly_chart(wind_gwh: ArrayLike, solar_gwh: ArrayLike, export_gwh: ArrayLike) -> Chart:
    months = list(calendar.month_abbr)[1:]
    data = [
        bars(name.title(), months, values(gwh), COLOURS[name])
        for name, gwh in (("wind", wind_gwh), ("solar", solar_gwh))
        if np.any(gwh)
    ]
    data.append(line("Export", months, values(export_gwh), mode="lines+markers"))
    layout = {"barmode": "stack", "hovermode": "x unified"}
    caption = "The first year. The gap above the line is curtailed, or lost in a battery."
    yaxis = axis("GWh", hoverformat=",.2f", rangemode="tozero")
    return Chart("monthly_energy", "Energy by month", caption, data, layout | {"yaxis": yaxis})


def cash_chart(year: ArrayLike, net: ArrayLike, currency: str) -> Chart:
    years, flow = np.asarray(year, dtype=int).tolist(), np.asarray(net, dtype=float)
    total = flow.cumsum()
    scale = scale_of("npv", currency, np.abs(total).max())
    data = [
        bars("Net cash flow", years, values(flow.clip(0), scale.size), GAIN),
        bars("Net outlay", years, values(flow.clip(None, 0), scale.size), LOSS),
        line("Cumulative", years, values(total, scale.size), INK),
    ]
    caption = "After tax, without debt, and not discounted. "
    if total[-1] < 0:
        caption += "The outlay is never earned back."
    elif (total < 0).any():
        caption += f"The outlay is earned back in year {years[np.flatnonzero(total < 0)[-1] + 1]}."
    layout = {"barmode": "relative", "hovermode": "x unified", "xaxis": _years_axis(years)}
    yaxis = axis(scale.unit, hoverformat=",.1f")
    return Chart("cash_flow", "Cash flow", caption, data, layout | {"yaxis": yaxis})


def health_chart(health: ArrayLike, batteries: float) -> Chart:
    share = np.asarray(health, dtype=float)
    years = list(range(1, len(share) + 1))
    data = [line("Health", years, values(share, 0.01), COLOURS["battery"], mode="lines+markers")]
    times = int(batteries) - 1
    replaced = {0: "never replaced", 1: "replaced once"}.get(times, f"replaced {times} times")
    caption = (
        f"Each year's mean capacity, as a share of the nameplate. It is {percent(share.min(), 0)} "
        f"at its lowest, and the cells are {replaced}."
    )
    layout = {"xaxis": _years_axis(years), "showlegend": False}
    yaxis = axis(
        "%",
        range=[min(100 * share.min() - 5, 60), max(100 * share.max(), 100) + 2],
        hoverformat=".1f",
    )
    return Chart("battery_health", "Battery health", caption, data, layout | {"yaxis": yaxis})


def capex_chart(plant: Plant) -> Chart:
    names = {"wind": "Wind", "solar": "Solar", "battery": "Battery", "shared": "Grid and land"}
    names["electrolyser"] = "Electrolyser"
    parts = [part for part in names if plant.get(f"capex_{part}", 0) > 0]
    amounts = [plant[f"capex_{part}"] for part in parts]
    return split_chart(
        "capex",
        f"CAPEX of {show(plant, 'capex')}",
        "What is paid before the plant runs.",
        {
            names[part]: (amount, COLOURS.get(part, HYDROGEN))
            for part, amount in zip(parts, amounts, strict=True)
        },
        plant["currency"],
    )


def split_chart(
    name: str, title: str, caption: str, parts: Mapping[str, tuple[float, str]], currency: str
) -> Chart:
    """Bars for the parts of a sum of money, each given as its amount and colour."""
    amounts, colours = [part[0] for part in parts.values()], [part[1] for part in parts.values()]
    largest, total = max(amounts, default=0), sum(amounts)
    scale = scale_of("capex", currency, largest)
    text = [scale.text(a) + (f" · {percent(a / total, 0)}" if total > 0 else "") for a in amounts]
    trace = bars(title, values(amounts, scale.size), [f"{key} " for key in parts], colours)
    trace |= {"orientation": "h", "text": text, "textposition": "outside", "cliponaxis": False}
    layout = {
        "xaxis": axis(scale.unit, showgrid=True),
        "yaxis": {"autorange": "reversed", "showgrid": False, "tickfont": {"color": INK}},
        "margin": {"r": 60},
        "hovermode": False,
    }
    return Chart(name, title, caption, [trace], layout, height_px=250)


def _years_axis(years: Sequence[int]) -> dict[str, Any]:
    return axis("Year of operation", **({"dtick": 1} if len(years) < 10 else {}))
