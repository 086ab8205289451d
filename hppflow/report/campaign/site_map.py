"""The sites on a map, coloured by a metric."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hppflow.core.angles import wrap
from hppflow.report.campaign.coasts import SEA, land_traces
from hppflow.report.campaign.views import View, site_link
from hppflow.report.charts import INK, MUTED, Chart, Trace, dots, label, values
from hppflow.report.page import Part
from hppflow.report.quantities import quantity, scale_of, written
from hppflow.runs.results import CampaignResults

_METRICS = (
    *("npv_over_capex", "npv", "irr", "lcoe", "break_even_price", "capex", "aep_gwh"),
    *("grid_utilisation", "curtailment_gwh", "wind_mw", "solar_mw", "battery_mwh"),
)
_RAMP = ("#f4dc7a", "#a9d49a", "#4fae9b", "#2a7ba0", "#1d3a6b")
_MOST_NAMED = 8
_WIDEST = 2.2
"""The most width for its height that the map is expected to be drawn at."""


@dataclass(frozen=True)
class _Frame:
    """The box around the sites. It starts at `west`, and may run east across the date line."""

    west: float
    south: float
    east: float
    north: float

    def x(self, longitude: pd.Series) -> list[float | None]:
        return values((longitude.astype(float) - self.west) % 360 + self.west)

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is than one of longitude."""
        return 1 / max(math.cos(math.radians((self.south + self.north) / 2)), 0.2)


def _placed(table: pd.DataFrame) -> pd.DataFrame:
    """A site may have failed for the very reason that it is nowhere."""
    north, east = table["latitude"].astype(float), table["longitude"].astype(float)
    return table[north.between(-90, 90) & east.between(-180, 360)]


def _frame(run: CampaignResults) -> _Frame:
    placed = _placed(run.results)
    east = np.unique(wrap(placed["longitude"].to_numpy(float)))
    gaps = np.diff(east, prepend=east[-1] - 360)
    west, width = float(east[gaps.argmax()]), float(360 - gaps.max())
    south, north = float(placed["latitude"].min()), float(placed["latitude"].max())
    # A few sites may lie far inland, where only a wider view has a coast to go by.
    # Neighbours need a closer one, or their names would lie on top of each other.
    span = max(width, north - south)
    least = (
        min(6, max(1.5 * span, 0.1) if span else 6)
        if placed["name"].nunique() <= _MOST_NAMED
        else 1.5
    )
    room = min(max(0.1 * span, least), (360 - width) / 2)
    return _Frame(west - room, max(south - room, -90), west + width + room, min(north + room, 90))


def _land(f: _Frame) -> list[Trace]:
    """Enough to fill the map, whether it is drawn wide or tall."""
    height = max(f.north - f.south, (f.east - f.west) / f.stretch)
    wide, tall = min(_WIDEST * height * f.stretch / 2, 270), 0.9 * height
    x, y = (f.west + f.east) / 2, (f.south + f.north) / 2
    return land_traces(x - wide, y - tall, x + wide, y + tall)


def _layout(f: _Frame) -> dict[str, Any]:
    bare = {"showgrid": False, "zeroline": False, "ticksuffix": "°", "tickfont": {"size": 10}}
    return {
        "xaxis": bare | {"range": [f.west, f.east]},
        "yaxis": bare | {"range": [f.south, f.north], "scaleanchor": "x", "scaleratio": f.stretch},
        "plot_bgcolor": SEA,
        "showlegend": False,
        "dragmode": "zoom",
        "hovermode": "closest",
    }


def _site_traces(run: CampaignResults, view: View, f: _Frame) -> list[Trace]:
    """The scenario's sites without a result, and the view's sites with the best on top."""
    table, sites = run.results, view.sites[::-1]
    rest = _placed(table[(table["scenario"] == view.scenario) & (table["status"] != "ok")])
    crosses = dots("No result", f.x(rest["longitude"]), values(rest["latitude"]))
    crosses["marker"] = {"symbol": "x-thin", "size": 7, "line": {"color": MUTED, "width": 1.5}}
    crosses["text"] = [
        f"{label(n)}: {s}" for n, s in zip(rest["name"], rest["status"], strict=True)
    ]
    marks = dots("Sites", f.x(sites["longitude"]), values(sites["latitude"]))
    marks |= {
        "text": list(map(label, sites["name"])),
        "customdata": list(map(site_link, sites.index)),
    }
    if len(sites) <= _MOST_NAMED:
        marks |= {"mode": "markers+text", "textposition": "top center", "textfont": {"color": INK}}
    return [crosses | {"hovertemplate": "%{text}<extra></extra>"}, marks]


def _colouring(view: View, metric: str) -> Trace:
    column, q = view.sites[metric][::-1].astype(float), quantity(metric)
    scale, count = scale_of(metric, view.currency, column.abs().max()), len(column)
    bar = {"orientation": "h", "thickness": 10, "len": 0.7, "y": 1, "ypad": 4, "yanchor": "bottom"}
    marker = {
        "color": values(column, scale.size),
        "colorscale": [[i / (len(_RAMP) - 1), colour] for i, colour in enumerate(_RAMP)],
        "reversescale": q.lower_is_better,
        "colorbar": bar
        | {"outlinewidth": 0, "title": {"text": scale.title(q.label), "side": "top"}},
        "size": float(np.clip(220 / math.sqrt(count), 4, 15)),
        "line": {"color": INK, "width": 0.8 if count < 300 else 0},
    }
    if column.isna().any():  # plotly would paint these dark, like the best
        marker["symbol"] = ["circle-open" if gap else "circle" for gap in column.isna()]
    return {
        "marker": marker,
        "hovertext": [written(metric, value, view.currency) for value in column.tolist()],
        "hovertemplate": f"<b>%{{text}}</b><br>{q.label}: %{{hovertext}}<extra></extra>",
    }


def _caption(run: CampaignResults) -> str:
    sized = run.results["status"] == "ok"
    text = "A cross marks a site without a result. " * bool((~sized).any())
    text += "Coloured by IRR, a ring has none. " * bool(run.results["irr"][sized].isna().any())
    return f"{text}Coastlines are from Natural Earth."


def map_chart(run: CampaignResults, view: View, metric: str) -> Chart:
    frame = _frame(run)
    crosses, sites = _site_traces(run, view, frame)
    sites |= _colouring(view, metric)
    sites["marker"]["color"] = np.array(sites["marker"]["color"], float)  # plotly refuses None
    data = [*_land(frame), crosses, sites]
    return Chart("map", view.title or run.name, _caption(run), data, _layout(frame), 700)


def map_part(run: CampaignResults, views: list[View]) -> Part:
    """The land is stored once; the page's script puts a view's sites and colours on it."""
    frame, metrics = _frame(run), dict.fromkeys((views[0].objective, *_METRICS))
    layers = [
        {
            "traces": _site_traces(run, view, frame),
            "metrics": {metric: _colouring(view, metric) for metric in metrics},
        }
        for view in views
    ]
    data = {"map": {"land": _land(frame), "layout": _layout(frame), "views": layers}}
    context: dict[str, Any] = {
        "metrics": [(name, quantity(name).label) for name in metrics],
        "caption": _caption(run),
    }
    context["titles"] = [view.title for view in views]
    return Part("map", "Map", "campaign/map.html", context=context, data=data)
