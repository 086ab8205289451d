"""Checked series from users' files: weather, one column, or a table of several."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hppflow.core.angles import wrap
from hppflow.core.arrays import SECOND, Floats
from hppflow.core.errors import InputError
from hppflow.core.series import Series
from hppflow.readers.align import move_steps
from hppflow.readers.gaps import complete, make_frame
from hppflow.readers.headers import DIMENSIONS, IRRADIANCES, POWERS, resembles_weather
from hppflow.readers.plausibility import Doubt, unit_doubts
from hppflow.readers.reading import Column, Reading, read_file
from hppflow.readers.source import SeriesFile, key_hint, told_of
from hppflow.readers.sun import output_doubts, sun_doubts
from hppflow.readers.weather_columns import weather_columns


def read_weather(
    file: SeriesFile, *, latitude: float, longitude: float, site_timezone: str
) -> Series:
    """The wind, temperature, pressure and irradiance in a file, checked against the site's sun."""
    reading = read_file(file, site_timezone)
    found, warnings = weather_columns(reading)
    columns = _usable_weather(reading, found, warnings)
    if place := reading.layout.location:
        east = wrap(place[1] - longitude) * np.cos(np.radians(latitude))
        if (km := 111.2 * np.hypot(place[0] - latitude, east)) > 50:
            warnings.append(f"it is for {place[0]:g}, {place[1]:g}, {km:.0f} km from the site.")
    series = _centre_irradiance(_assemble(reading, columns, warnings), reading)
    within = round(60 * series.axis.step_minutes * series.irradiance_centre) * SECOND
    doubts = sun_doubts(series.axis.stamps + within, series.values, latitude, longitude)
    values = series.values
    if {"ghi", "dhi"} <= set(values) and np.mean(values["dhi"] > values["ghi"] + 50) > 0.05:
        doubts.append(Doubt("dhi is often above ghi, of which it is a part", "Check the headers."))
    return replace(series, warnings=(*series.warnings, *told_of(file.path, _weigh(doubts, file))))


def read_column(
    file: SeriesFile,
    name: str,
    *,
    site_timezone: str,
    at: tuple[float, float] | None = None,
    size: bool = False,
) -> Series:
    """One of `price` (per MWh), `load_mw`, `wind_mw`, `solar_mw` and `generation_mw`.

    `solar_mw` is checked against the sun `at` a latitude and longitude. With `size`, signs are
    dropped.
    """
    reading = read_file(file, site_timezone)
    index, warnings = reading.named(), list[str]()
    if index is None:
        index, warnings = reading.choose(name)
    if index is None:
        index = _stand_in(reading, name, warnings)
    column = reading.column(index, name)
    column = replace(column, values=np.abs(column.values)) if size else column
    series = _assemble(reading, {name: column}, warnings)
    if name != "solar_mw" or at is None:
        return series
    doubts = output_doubts(series.axis.stamps + series.axis.step // 2, series.values[name], *at)
    return replace(series, warnings=(*series.warnings, *told_of(file.path, _weigh(doubts, file))))


def read_columns(
    file: SeriesFile,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    zone_needed: bool = True,
) -> Series:
    """Prices and powers by name. Without `zone_needed`, stamps without a zone stay as they are."""
    reading = read_file(file, None, zone_needed)
    columns, warnings = {}, []
    for name in (*required, *optional):
        index, rivals = reading.choose(name)
        if index is not None:
            columns[name] = reading.column(index)
            warnings += rivals
        elif name in required:
            raise _no_column(reading, name, f"Add one with the header {name}.")
    return _assemble(reading, columns, warnings)


def _no_column(reading: Reading, what: str, cure: str) -> InputError:
    headers = ", ".join(filter(None, reading.table.headers[:30]))
    return InputError(
        f"no column holds {what} (the headers are: {headers})", cure, reading.file.path
    )


def _stand_in(reading: Reading, name: str, warnings: list[str]) -> int:
    """The column to read where no header names the quantity: the only one that may hold it."""
    fitting = [
        index
        for index, meaning in reading.meanings.items()
        if (meaning.quantity == "generation_mw" and name in POWERS)
        or (meaning.quantity in ("wind_mw", "solar_mw") and name == "generation_mw")
        or (meaning.name == "wind_speed" and not meaning.unit and name == "wind_mw")
    ]
    candidates = fitting or ([] if reading.meanings else list(reading.unknown))
    if len(candidates) != 1:
        numeric = [*candidates, *reading.unknown]
        example = reading.table.headers[numeric[0]] if numeric else "HEADER"
        raise _no_column(reading, name, f"Name it, as {key_hint('column', example)}.")
    if len(reading.meanings) + len(reading.unknown) > 1:
        warnings.append(f"column {reading.table.label(candidates[0])} is read as {name}.")
    return candidates[0]


def _usable_weather(
    reading: Reading, found: Mapping[str, Column], warnings: list[str]
) -> dict[str, Column]:
    """The columns that the models take."""
    columns = {
        name: column
        for name, column in found.items()
        if name in (*IRRADIANCES, "temp_air", "pressure")
        or (column.meaning.quantity in ("wind_speed", "wind_direction") and column.meaning.height_m)
    }
    aloft = [column for column in found.values() if column.meaning.quantity == "temp_air"]
    if aloft and "temp_air" not in columns:
        columns["temp_air"] = min(aloft, key=lambda column: column.meaning.height_m or 0)
    heights = [
        c.meaning.height_m or 0 for c in found.values() if c.meaning.quantity == "wind_speed"
    ]
    cure = f"Say what headers mean, as {key_hint('columns', '{HEADER: wind_speed_100m}')}."
    unknown = (reading.table.headers[index] for index in reading.unknown)
    if unused := ", ".join(filter(resembles_weather, unknown)):
        warnings.append(f"these columns are not understood, and not used: {unused}. {cure}")
    if heights and not max(heights):
        header = reading.table.headers[found["wind_speed"].index]
        cure = f"State it, as {key_hint('columns', f'{{{header}: wind_speed_<height>m}}')}."
        if not set(IRRADIANCES) & set(columns):
            raise InputError(f"the wind speed '{header}' has no height", cure, reading.file.path)
        warnings.append(f"the wind speed '{header}' has no height, so it is not used. {cure}")
    if "poa_global" in found and "ghi" not in columns:
        cause = "its irradiance is on a tilted plane, and cannot stand for ghi"
        raise InputError(cause, "Export it for a horizontal plane (slope 0).", reading.file.path)
    if not columns:
        raise _no_column(reading, "weather", cure)
    return columns


def _assemble(reading: Reading, columns: Mapping[str, Column], warnings: list[str]) -> Series:
    file, frame = reading.file, make_frame(reading)
    values, filled, warnings = {}, {}, [*reading.warnings, *warnings]
    for name, column in columns.items():
        if DIMENSIONS[column.meaning.quantity] == "power" and not column.unit_stated:
            cure = f"Put it in the header, as in {name}, or give {key_hint('unit', 'MW')}."
            raise reading.table.error("this power has no unit", cure, column.index, None)
        warnings += _weigh(unit_doubts(column, reading.timing.steps.step_s), file)
        whole, count = complete(reading, frame, column)
        if count:
            filled[name] = count
            warnings.append(f"{count} steps of {name} are filled by the rule `{file.fill}`.")
        if name in POWERS and whole.min() < 0:
            drawn = -whole[whole < 0].sum() * frame.axis.step_h
            warnings.append(f"{name} is below zero at times ({drawn:.3g} MWh), and is read as 0.")
        values[name] = _within_bounds(name, whole)
    currency = columns["price"].unit.currency if "price" in columns else None
    return Series(frame.axis, values, file.path, told_of(file.path, warnings), filled, currency)


def _within_bounds(name: str, values: Floats) -> Floats:
    if name.startswith("wind_direction"):
        return values % 360
    return np.maximum(values, 0) if name in (*IRRADIANCES, *POWERS) else values


def _centre_irradiance(series: Series, reading: Reading) -> Series:
    """Move irradiance to the rows in which it is centred."""
    if not set(IRRADIANCES) & set(series.values):
        return series
    centre = reading.timing.irradiance_centre
    rows = -1 if centre < 0 else 1 if centre > 1 else 0
    values = {
        name: move_steps(values, rows, series.axis) if name in IRRADIANCES else values
        for name, values in series.values.items()
    }
    return replace(series, values=values, irradiance_centre=centre - rows)


def _weigh(doubts: Sequence[Doubt], file: SeriesFile) -> list[str]:
    """Refuse the first grave doubt; the others become warnings."""
    for doubt in doubts:
        if doubt.grave:
            raise InputError(doubt.cause, doubt.cure, file.path)
    return [str(doubt) for doubt in doubts]
