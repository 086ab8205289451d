"""When a stored plant meets its load, and when it does not."""

import calendar
from collections.abc import Mapping
from typing import Any

import pandas as pd

from hppflow.report.charts import COLOURS, GAIN, LOSS, Chart, axis, line, values
from hppflow.report.page import Cell, Part, Table
from hppflow.report.quantities import percent, quantity, scale_of
from hppflow.report.whole import (
    table_part,
)
from hppflow.runs.sizing import StoredWinner

_FIGURES = ("time_met_share", "energy_met_share", "missed_gwh", "reserve_hours")


def follows_a_load(winner: StoredWinner) -> bool:
    return "time_met_share" in winner.years


def load_part(winner: StoredWinner, study: Mapping[str, Any]) -> Part:
    """Each year's compliance, and the hours and months in which the worst year misses."""
    years = winner.years.set_index("year")
    years = years.assign(missed_gwh=years["missed_mwh"] / 1e3)[list(_FIGURES)]
    worst = int(years["time_met_share"].idxmin())
    shown = {"First year": years.iloc[0], "Mean": years.mean(), f"Year {worst}": years.loc[worst]}
    scales = {name: scale_of(name, "", years[name].max()) for name in _FIGURES}
    listing = Table(
        [("", ""), *((quantity(name).label, scales[name].unit) for name in _FIGURES)],
        [
            [Cell(title), *(Cell(scales[name].text(row[name]), row[name]) for name in _FIGURES)]
            for title, row in shown.items()
        ],
    )
    following = study["operation"].get("following") or {}
    note = (
        f"A step is met when the plant delivers the load to within "
        f"{percent(following.get('tolerance', 0.05), 0)}; energy is counted against the whole "
        f"load. Year {worst} meets the least of the time."
    )
    charts = [_yearly_chart(years), _missed_chart(winner, worst, study["site"]["timezone"])]
    return table_part("load", "Load", listing, note, charts)


def _yearly_chart(years: pd.DataFrame) -> Chart:
    x, style = years.index.tolist(), {"mode": "lines+markers"}
    data = [
        line("Time met", x, values(years["time_met_share"], 0.01), GAIN, **style),
        line("Energy met", x, values(years["energy_met_share"], 0.01), COLOURS["solar"], **style),
    ]
    layout = {
        "xaxis": axis("Year of operation", **({"dtick": 1} if len(x) < 10 else {})),
        "yaxis": axis("%", hoverformat=".2f"),
        "hovermode": "x unified",
    }
    caption = "It falls as turbines, modules and cells age, and rises when cells are replaced."
    return Chart("load_by_year", "Compliance by year", caption, data, layout)


def _missed_chart(winner: StoredWinner, year: int, timezone: str) -> Chart:
    steps = winner.series[winner.series["year"] == year]
    terms = winner.terms[(year - 1) % len(winner.terms)]
    middles = pd.DatetimeIndex(steps["time"]) + pd.Timedelta(hours=terms.step_h / 2)
    local, load_mw = middles.tz_convert(timezone), terms.tiers[0].limit_mw
    both = pd.DataFrame({"load": load_mw, "missed": load_mw - steps["to_contract_mw"].to_numpy()})
    sums = both.groupby([local.month, local.hour]).sum()
    share = (sums["missed"].clip(0) / sums["load"].where(sums["load"] > 0)).unstack()
    trace = {
        "type": "heatmap",
        "x": share.columns.tolist(),
        "y": [calendar.month_abbr[month] for month in share.index],
        "z": [values(row, 0.01) for row in share.to_numpy()],
        "zmin": 0,
        "zmax": max(100 * float(share.max().max()), 1),
        "colorscale": [[0, "#f6f8fa"], [1, LOSS]],
        "colorbar": {"title": {"text": "%"}, "thickness": 10, "outlinewidth": 0},
        "hovertemplate": "%{y}, %{x}:00 · %{z:.1f} % missed<extra></extra>",
    }
    layout = {
        "xaxis": axis("Hour of the day, local time", dtick=3),
        "yaxis": {"autorange": "reversed", "showgrid": False},
    }
    caption = f"The share of the load's energy that is not delivered, in year {year}."
    return Chart("missed_load", "When load is missed", caption, [trace], layout)
