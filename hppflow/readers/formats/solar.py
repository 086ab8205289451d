"""Solar resource and yield files: NSRDB, TMY3, EPW, PVGIS and PVsyst.

pvlib reads EPW and PVGIS's JSON, whose layouts are their own. The others are tables under a few
details, and go through the table reader, which also takes them as a spreadsheet has saved them.
"""

import io
import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pyarrow as pa

from hppflow.core.errors import InputError
from hppflow.readers.content import PARSER_ERRORS, damaged, decode
from hppflow.readers.formats.details import fixed_zone, number, paired, place
from hppflow.readers.headers import Meaning, understand, unit_in_header
from hppflow.readers.layout import Layout
from hppflow.readers.sheets import Sheet
from hppflow.readers.source import SeriesFile
from hppflow.readers.table import Table, find_table, make_table
from hppflow.readers.units import squash

_EPW_HEADER_LINES = 8
_EPW_COLUMNS = {
    "temp_air": "temp_air (C)",
    "atmospheric_pressure": "pressure (Pa)",
    "ghi": "ghi (W/m2)",
    "dni": "dni (W/m2)",
    "dhi": "dhi (W/m2)",
    "wind_speed": "wind_speed_10m (m/s)",
    "wind_direction": "wind_direction_10m",
}


def _wind_at(table: Table, height_m: float) -> dict[int, Meaning]:
    """The wind columns whose height only the format tells."""
    return {
        column: replace(meaning, height_m=height_m)
        for column, meaning in enumerate(map(understand, table.headers))
        if meaning and meaning.quantity in ("wind_speed", "wind_direction") and not meaning.height_m
    }


def nsrdb(sheet: Sheet, file: SeriesFile) -> Layout | None:
    """The SAM CSV: names of details, their values, then the table. Stamps are instants."""
    top = sheet.top(10)
    named = (all(name in row for name in ("latitude", "longitude", "time zone")) for row in top)
    at = next((i for i, found in enumerate(named) if found), None)
    if at is None or not any("year" in row and "hour" in row for row in top[at + 2 :]):
        return None
    about = paired(*sheet.rows[at : at + 2])
    below = replace(sheet, rows=sheet.rows[at + 2 :], lines=sheet.lines[at + 2 :])
    table = find_table(below, file.decimal)
    return Layout(
        table,
        "NSRDB",
        zone=fixed_zone(about.get("timezone")),
        sampled=any(squash(header).startswith("min") for header in table.headers),
        location=place(about.get("latitude"), about.get("longitude")),
        meanings=_wind_at(table, 2),
    )


def tmy3(sheet: Sheet, file: SeriesFile) -> Layout | None:
    """A line about the station, then a typical year whose stamps end their hours."""
    site = sheet.rows[0]
    if len(site) < 6 or not sheet.top(2)[-1].startswith("date (mm/dd/yyyy),time (hh:mm)"):
        return None
    table = make_table(sheet, sheet.rows[1], sheet.rows[2:], sheet.lines[2:], file.decimal)
    return Layout(
        table,
        "TMY3",
        zone=fixed_zone(site[3]),
        date_order="month_first",
        stamp="end",
        typical=True,
        location=place(site[4], site[5]),
        meanings=_wind_at(table, 10),
    )


def epw(sheet: Sheet, file: SeriesFile) -> Layout | None:
    """EnergyPlus weather: hours 1 to 24 in the standard time of its first line."""
    top = sheet.top(_EPW_HEADER_LINES)
    if not (top[0].startswith("location,") and top[-1].startswith("data periods")):
        return None
    from pvlib.iotools import read_epw

    # pvlib takes neither quotes nor other separators, nor needs the lines between.
    kept = [sheet.rows[0][:10], *[["-"]] * (_EPW_HEADER_LINES - 2), ["-"] * 35]
    kept += [(row + [""] * 35)[:35] for row in sheet.rows[_EPW_HEADER_LINES:]]
    text = "\n".join(",".join(cell.replace(",", ".") for cell in row) for row in kept)
    try:
        frame, about = read_epw(io.StringIO(text))
    except PARSER_ERRORS as error:
        raise damaged("EPW file", error, sheet.source) from None
    names = ["year", "month", "day", "hour", *["minute"] * (frame["minute"].nunique() > 2)]
    rows = [list(map(str, row)) for row in frame[[*names, *_EPW_COLUMNS]].itertuples(index=False)]
    lines = sheet.lines[_EPW_HEADER_LINES:]
    layout = Layout(
        make_table(sheet, [*names, *_EPW_COLUMNS.values()], rows, lines, "point"),
        "EPW",
        usual_zone=fixed_zone(str(about["TZ"])),
        standard_time=True,
        location=place(str(about["latitude"]), str(about["longitude"])),
    )
    offset_h = _pvgis_offset_h(top)
    if offset_h is None and "ecmwf/era" not in top[0]:
        return layout
    return replace(
        layout,
        format="EPW from PVGIS",
        usual_zone="UTC",
        irradiance_centre=None if offset_h is None else 1 + offset_h,
        notes=("PVGIS writes the rows of its EPW files in UTC, whatever their first line says.",),
    )


def _detail(top: list[str], name: str) -> str | None:
    """The number behind `name ...:` in one of the lines above a table."""
    found = (re.search(rf"{name}[^:]*:[\s,]*(-?\d+([.,]\d+)?)", row) for row in top)
    return next((match[1] for match in found if match), None)


def _pvgis_offset_h(top: list[str]) -> float | None:
    offset_h = number(_detail(top, "irradiance time offset"))
    return offset_h if offset_h is not None and abs(offset_h) <= 1 else None


def pvgis(sheet: Sheet, file: SeriesFile) -> Layout | None:
    """A typical year or an hourly series, in UTC."""
    top = sheet.top()
    at = next((i for i, row in enumerate(top) if re.match(r"time(\(utc\))?,", row)), None)
    if at is None or not top[0].startswith("latitude (decimal degrees)"):
        return None
    body = [i for i in range(at + 1, len(sheet.rows)) if sheet.rows[i][0][:1].isdigit()]
    rows, lines = [sheet.rows[i] for i in body], [sheet.lines[i] for i in body]
    table = make_table(sheet, sheet.rows[at], rows, lines, file.decimal)
    location = place(_detail(top, "latitude"), _detail(top, "longitude"))
    flat = number(_detail(top, "slope")) == 0 and not any("axis" in row for row in top)
    return _pvgis_layout(table, location, flat, _pvgis_offset_h(top))


def pvgis_json(data: bytes, file: SeriesFile) -> Layout:
    """PVGIS's JSON, the only JSON that is read."""
    text = decode(data, file.path)
    if not re.search(r'"outputs"', text) or not re.search(r'"(tmy_)?hourly"', text):
        raise InputError("this is JSON, not a table", "Download the data as CSV.", file.path)
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    typical = '"tmy_hourly"' in text
    try:
        reader = read_pvgis_tmy if typical else read_pvgis_hourly
        frame = reader(io.StringIO(text), pvgis_format="json", map_variables=False)[0]
        inputs: Mapping[str, Any] = json.loads(text)["inputs"]
        site = {name: str(value) for name, value in inputs["location"].items()}
        slope = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
    except PARSER_ERRORS as error:
        raise damaged("PVGIS file", error, file.path) from None
    rows = [list(map(str, row)) for row in frame.itertuples()]
    sheet = Sheet(file.path, rows, range(1, len(rows) + 1), "JSON")
    headers = ["time(UTC)" if typical else "time", *frame.columns]
    table = make_table(sheet, headers, rows, sheet.lines, "point")
    location = place(site.get("latitude"), site.get("longitude"))
    return _pvgis_layout(table, location, slope == 0, number(site.get("irradiance_time_offset")))


def _pvgis_layout(
    table: Table, location: tuple[float, float] | None, flat: bool, offset_h: float | None
) -> Layout:
    """Names that end in (i) are on the panels' plane, which is the ground's only if `flat`."""
    parts = [i for i, name in enumerate(table.headers) if name in ("Gb(i)", "Gd(i)", "Gr(i)")]
    if len(parts) == 3 and "G(i)" not in table.headers:
        total = pa.array(sum(table.numbers(column) for column in parts)).cast(pa.string())
        table = replace(table, headers=(*table.headers, "G(i)"), columns=(*table.columns, total))
    known = {"P": Meaning("solar_mw", unit="W")}
    known |= {"G(i)": Meaning("ghi"), "Gd(i)": Meaning("dhi")} if flat else {}
    return Layout(
        table,
        "PVGIS",
        zone="UTC",
        sampled=True,
        irradiance_centre=offset_h,
        typical=table.headers[0].lower() == "time(utc)",
        location=location,
        meanings={i: known[name] for i, name in enumerate(table.headers) if name in known},
    )


def pvsyst(sheet: Sheet, file: SeriesFile) -> Layout | None:
    """The hourly export of a simulation: names over units, in the site's standard time."""
    top = sheet.top()
    at = next((i for i, row in enumerate(top) if row.startswith("date,")), None)
    if at is None or not top[0].startswith("pvsyst"):
        return None
    table = find_table(replace(sheet, rows=sheet.rows[at:], lines=sheet.lines[at:]), file.decimal)
    names = [squash(header.split("(")[0]) for header in table.headers]
    # Of the stages from the array to the meter, only the last that is given is the output.
    output = next((names.index(name) for name in ("egrid", "eoutinv") if name in names), None)
    meanings: dict[int, Meaning | None] = {**_wind_at(table, 10)}
    if output is not None:
        meanings[output] = Meaning("solar_mw", unit=unit_in_header(table.headers[output], "power"))
    return Layout(
        table,
        "PVsyst",
        standard_time=True,
        typical=bool(re.search(r"[/.](19)?90 ", table.cell(0, 0))),  # its generic year
        meanings=meanings,
    )
