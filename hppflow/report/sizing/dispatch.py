"""The first year, step by step, opened on the week in which most of the plant is at work."""

from typing import Any

import numpy as np
import pandas as pd

from hppflow.report.charts import (
    COLOURS,
    FAINT,
    HYDROGEN,
    INK,
    LOSS,
    MUTED,
    Chart,
    Trace,
    axis,
)
from hppflow.report.page import Part
from hppflow.report.quantities import scale_of
from hppflow.report.step_charts import along, curve, in_standard_time, store_curve
from hppflow.runs.results import SizingResults

_WEEK = pd.Timedelta(days=7)
_FLOWS = (
    ("wind_mw", "Wind", COLOURS["wind"], 1),
    ("solar_mw", "Solar", COLOURS["solar"], 1),
    ("discharge_mw", "Discharge", COLOURS["battery"], 1),
    ("import_mw", "Import", "#8a6bb8", 1),
    ("charge_mw", "Charge", "#9bd3bf", -1),
    ("to_hydrogen_mw", "Electrolyser", HYDROGEN, -1),
    ("curtailed_mw", "Curtailed", "#e39a89", -1),
)


def first_year(run: SizingResults) -> pd.DataFrame:
    """The first year with its prices, in the order of its stamps."""
    series, tiers = run.winner.series, run.winner.terms[0].tiers
    year = series[series["year"] == 1].assign(**{f"price_{t.name}": t.price for t in tiers})
    return year.drop(columns="year").sort_values("time").set_index("time")


def telling_week(year: pd.DataFrame) -> pd.Timestamp:
    """The midnight that starts the week in which all flows are nearest to their busiest."""
    weekly = year[[flow[0] for flow in _FLOWS]].resample("D").sum().rolling(7).sum().iloc[7:-1]
    busy = weekly.loc[:, weekly.max() > 1e-6]
    # Square roots favour a week with some of everything over one with much of one thing.
    return np.sqrt((busy / busy.max()).clip(0)).sum(axis=1).idxmax() - pd.Timedelta(days=6)


def dispatch_chart(run: SizingResults) -> Chart:
    year, step = first_year(run), pd.Timedelta(minutes=round(60 * run.winner.terms[0].step_h))
    year, offset = in_standard_time(year, step, run.study["site"]["timezone"])
    year["discharge_mw"], year["charge_mw"] = (
        year["battery_mw"].clip(0),
        -year["battery_mw"].clip(None, 0),
    )
    year["to_hydrogen_mw"] = year.get("to_hydrogen_mw", 0.0)
    start, stores = telling_week(year), bool(year["stored_mwh"].max() > 0)
    data = _traces(run, year, step) + [store_curve(year["stored_mwh"], step)] * stores
    minutes = round(offset.total_seconds() / 60)
    clock = f"UTC{'−' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
    caption = (
        f"The first year, in standard local time ({clock}). It opens on the week from "
        f"{start.day} {start:%B}, when the plant is busiest. Sources stand above "
        "zero and sinks below; their sum is the export."
    )
    return Chart("dispatch", "Dispatch", caption, data, _layout(run, start, stores), 520)


def _traces(run: SizingResults, year: pd.DataFrame, step: pd.Timedelta) -> list[Trace]:
    traces: list[Trace] = [
        along(sign * year[column], step)
        | {
            "name": name,
            "stackgroup": "sources" if sign > 0 else "sinks",
            "line": {"width": 0, "shape": "hv", "color": colour},
            "fillcolor": colour,
        }
        for column, name, colour, sign in _FLOWS
        if year[column].max() > 1e-6
    ]
    traces.append(curve("Export", year["export_mw"], step, INK) | {"showlegend": True})
    tiers = run.winner.terms[0].tiers
    for index, tier in enumerate(tiers):
        name = f"Price, {tier.name}" if len(tiers) > 1 else "Price"
        price = curve(name, year[f"price_{tier.name}"], step, FAINT if index else MUTED, "y2")
        traces.append(price | {"showlegend": False})
    return traces


def _layout(run: SizingResults, start: pd.Timestamp, stores: bool) -> dict[str, Any]:
    limit_mw = run.winner.terms[0].export_limit_mw
    limit = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": limit_mw, "y1": limit_mw}
    limit |= {"line": {"color": LOSS, "width": 1, "dash": "dot"}}
    fixed = {"fixedrange": True, "hoverformat": ",.1f"}
    week = [str(start), str(start + _WEEK)]
    price_unit = scale_of("lcoe", run.summary["currency"], 1).unit
    layout = {
        "xaxis": {"type": "date", "range": week, "anchor": "y2", "showgrid": True},
        "yaxis": axis("MW", domain=[0.4 if stores else 0.22, 1], **fixed),
        "yaxis2": axis(price_unit, domain=[0, 0.16], rangemode="tozero", **fixed),
        "shapes": [limit | {"name": "Grid limit", "showlegend": True}],
        "hovermode": "x unified",
        "hoversubplots": "axis",
        "dragmode": "zoom",
    }
    return layout | ({"yaxis3": axis("Stored MWh", domain=[0.2, 0.36], **fixed)} if stores else {})


def dispatch_part(run: SizingResults) -> Part:
    return Part("dispatch", "Dispatch", "sizing/dispatch.html", [dispatch_chart(run)])
