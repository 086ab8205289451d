"""What the charts of dispatch share: every step of a table along the site's clock."""

from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from hppflow.report.charts import COLOURS, Trace, values


def in_standard_time(
    table: pd.DataFrame, step: pd.Timedelta, timezone: str
) -> tuple[pd.DataFrame, pd.Timedelta]:
    """A table by UTC stamps on a regular local axis, and that axis's offset from UTC.

    It has one offset throughout: summer time would fold the axis back on itself.
    """
    stamps = table.index[:: max(len(table) // 4, 1)]
    offset = min(stamp.utcoffset() for stamp in stamps.tz_convert(ZoneInfo(timezone)))
    return table.set_axis(table.index.tz_localize(None) + offset).asfreq(step), offset


def along(column: pd.Series, step: pd.Timedelta) -> Trace:
    """A column of such a table. Its stamps take no room in the page."""
    x = {"x0": str(column.index[0]), "dx": 1e3 * step.total_seconds()}
    return {"type": "scatter", "mode": "lines", **x, "y": values(column)}


def curve(
    name: str, column: pd.Series, step: pd.Timedelta, colour: str, yaxis: str = "y", **style: Any
) -> Trace:
    """A line that holds each value for its step."""
    look = {"color": colour, "width": 1.4, "shape": "hv"} | style
    return along(column, step) | {"name": name, "line": look, "yaxis": yaxis}


def store_curve(stored_mwh: pd.Series, step: pd.Timedelta) -> Trace:
    """The store, which is known at the end of each step, on the third axis."""
    at_ends = stored_mwh.set_axis(stored_mwh.index + step)
    line = curve("Stored", at_ends, step, COLOURS["battery"], "y3", shape="linear")
    return line | {"fill": "tozeroy", "fillcolor": "#d5ece4", "showlegend": False}
