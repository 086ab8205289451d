"""The charts of an operation."""

from typing import Any

import numpy as np
import pandas as pd

from hppflow.report.charts import (
    COLOURS,
    FAINT,
    GAIN,
    INK,
    LOSS,
    MUTED,
    Chart,
    axis,
    bars,
    dots,
    line,
    values,
)
from hppflow.report.quantities import scale_of
from hppflow.report.step_charts import curve, in_standard_time, store_curve
from hppflow.runs.operation import StoredOperation

_MONTHLY_FROM_DAYS = 90
_STREAMS = {
    "day_ahead_revenue": ("Sold a day ahead", GAIN),
    "balancing_revenue": ("Balancing", COLOURS["battery"]),
    "imbalance_revenue": ("Imbalance", LOSS),
}


def dispatch_chart(run: StoredOperation) -> Chart:
    step = pd.Timedelta(minutes=run.summary["step_minutes"])
    table, _ = in_standard_time(run.series.set_index("time"), step, run.study["site"]["timezone"])
    generated = curve("Generated", table.wind_mw + table.solar_mw, step, "#c9e0f2", width=0)
    data = [
        generated | {"fill": "tozeroy", "fillcolor": "#c9e0f2"},
        curve("Forecast", table.forecast_mw, step, COLOURS["wind"], dash="dot"),
        curve("Sold", table.bid_mw + table.activated_mw, step, "#e08a1e"),
        curve("Exported", table.export_mw, step, INK),
        curve("Price forecast", table.price_forecast, step, FAINT, "y2", dash="dot"),
        curve("Price", table.price, step, MUTED, "y2"),
    ]
    stores = bool(table.stored_mwh.max() > 0)
    fixed = {"fixedrange": True, "hoverformat": ",.1f"}
    shown = min(pd.Timedelta(days=4), len(table) * step)
    busiest = table.battery_mw.abs().fillna(0).rolling(shown // step).sum().idxmax() + step
    price_unit = scale_of("lcoe", run.summary["currency"], 1).unit
    layout = {
        "xaxis": {"type": "date", "range": [str(busiest - shown), str(busiest)], "anchor": "y2"},
        "yaxis": axis("MW", domain=[0.44 if stores else 0.24, 1], **fixed),
        "yaxis2": axis(price_unit, domain=[0, 0.19], **fixed),
        "hovermode": "x unified",
        "hoversubplots": "axis",
        "dragmode": "zoom",
    }
    if stores:
        data.append(store_curve(table.stored_mwh, step))
        layout["yaxis3"] = axis("Stored MWh", domain=[0.24, 0.39], **fixed)
    caption = (
        "In standard local time. The gap between what was sold and what was exported is imbalance."
    )
    return Chart("dispatch", "Dispatch", caption, data, layout, 540)


def money_charts(run: StoredOperation) -> list[Chart]:
    days, currency = run.days.set_index(pd.to_datetime(run.days["date"])), run.summary["currency"]
    monthly = len(days) >= _MONTHLY_FROM_DAYS
    sums = days[list(_STREAMS)].resample("MS" if monthly else "D").sum()
    scale = scale_of("revenue", currency, float(sums.abs().max().max()))
    x = list(sums.index.strftime("%b %y" if monthly else "%d %b"))
    data = [
        bars(name, x, values(sums[key], scale.size), colour)
        for key, (name, colour) in _STREAMS.items()
        if sums[key].abs().max() >= 0.005
    ]
    layout = {"barmode": "relative", "yaxis": axis(scale.unit), "xaxis": {"type": "category"}}
    caption = "Imbalance is what surpluses earn, less what deficits pay."
    title = f"Revenue by {'month' if monthly else 'day'}"
    streams = Chart("streams", title, caption, data, layout | {"showlegend": True})

    lost = days["imbalance_cost"].cumsum()
    scale = scale_of("revenue", currency, float(lost.abs().max()))
    summed = line("Cost", list(run.days["date"]), values(lost, scale.size), LOSS)
    caption = "What deviations have lost against the day-ahead price of the same energy, with fees."
    layout = {"yaxis": axis(scale.unit, rangemode="tozero")}
    return [streams, Chart("imbalance", "The cost of imbalance, summed", caption, [summed], layout)]


def forecast_charts(run: StoredOperation) -> list[Chart]:
    series, days = run.series, run.days
    error = series.wind_mw + series.solar_mw - series.forecast_mw
    edges = np.linspace(-1, 1, 42) * max(error.abs().max(), series.imbalance_mw.abs().max(), 1e-3)
    middles = values((edges[1:] + edges[:-1]) / 2)
    data = [
        line(name, middles, values(100 * np.histogram(column, edges)[0] / len(column)), colour)
        for name, column, colour in (
            ("Generated less forecast", error, COLOURS["wind"]),
            ("Exported less sold", series.imbalance_mw, INK),
        )
    ]
    layout: dict[str, Any] = {"xaxis": axis("MW"), "yaxis": axis("% of steps", type="log", dtick=1)}
    caption = "What the battery and the grid limit leave of the forecast's errors."
    spread = Chart("errors", "Forecast error and imbalance", caption, data, layout)
    points = dots("Day", values(days.bid_mwh), values(days.export_mwh), color=GAIN, opacity=0.6)
    most = float(max(days.bid_mwh.max(), days.export_mwh.max()))
    data = [line("As sold", [0, most], [0, most], FAINT), points | {"text": list(days["date"])}]
    layout = {"xaxis": axis("Sold, MWh"), "yaxis": axis("Exported, MWh"), "showlegend": False}
    caption = "One point for each day. On the line, the plant delivered as much as it sold."
    return [spread, Chart("days", "Sold and exported", caption, data, layout)]


def battery_charts(run: StoredOperation) -> list[Chart]:
    days, dates = run.days, list(run.days["date"])
    left = line("Capacity", dates, values(100 * days.health_after), COLOURS["battery"])
    wear = line("Wear", dates, values(days.wear_cost), MUTED)
    unit = scale_of("lcoe", run.summary["currency"], 1).unit
    return [
        Chart(
            "health",
            "Capacity left",
            "At the end of each day. New cells lose their first few percent fastest.",
            [left],
            {"yaxis": axis("% of nameplate")},
        ),
        Chart(
            "wear",
            "Wear counted in the bids",
            "For each MWh discharged. It steers the battery, and is not taken off the revenue.",
            [wear],
            {"yaxis": axis(unit, rangemode="tozero")},
        ),
    ]
