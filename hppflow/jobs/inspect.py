"""How a file is understood, and whether it is plausible. Gaps are counted here, not refused."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hppflow.core.arrays import SECOND
from hppflow.core.calendar import DAY_MINUTES
from hppflow.core.errors import InputError, suggest
from hppflow.core.params import Model, validate
from hppflow.core.series import format_utc
from hppflow.readers.areas import Area
from hppflow.readers.boundaries import read_boundary
from hppflow.readers.day_tables import read_day_table
from hppflow.readers.formats.outlines import holds_outlines
from hppflow.readers.gaps import dropped_days, off_grid
from hppflow.readers.headers import DIMENSIONS, POWERS
from hppflow.readers.plausibility import impossible, unit_doubts
from hppflow.readers.power_curves import PowerCurveFile, is_power_curve, read_power_curve
from hppflow.readers.reading import Column, Reading, read_file
from hppflow.readers.source import SeriesFile, TableFile, key_hint, told_of
from hppflow.readers.sun import centroid_utc_hour, output_doubts, sun_doubts
from hppflow.readers.units import parse_unit, words
from hppflow.readers.weather_columns import weather_columns
from hppflow.weather.describe import describe, is_gridded

Point = tuple[float, float]

_LARGEST_MW = 1000
"""A power without a unit is shown in the unit that keeps its peak within this."""


def inspect_any(path: Path, at: Point | None, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Tell a file's kind by its content, and describe it. `keys` settle what it leaves open."""
    if is_gridded(path):
        return _without_keys(describe(path, at), keys, "gridded data")
    given = {"path": str(path), **keys}
    if holds_outlines(path):
        area = validate(Area, {"path": str(path), "crs": keys.get("crs")})
        return _without_keys(inspect_boundary(area), keys.keys() - {"crs"}, "a boundary")

    def checked(model: type[Model]) -> Model:
        return validate(model, {key: given[key] for key in given if key in model.model_fields})

    known = {**SeriesFile.model_fields, **PowerCurveFile.model_fields}
    for key in keys.keys() - known.keys():
        raise InputError("unknown key", suggest(key, known), place=key)
    is_curve = is_power_curve(checked(TableFile))
    model = PowerCurveFile if is_curve else SeriesFile
    unused = keys.keys() - model.model_fields.keys()
    if is_curve:
        return _without_keys(inspect_power_curve(checked(PowerCurveFile)), unused, "a power curve")
    try:
        return _without_keys(inspect_series(checked(SeriesFile), at), unused, "a series")
    except InputError as error:
        try:
            days = read_day_table(checked(TableFile))
        except InputError:
            raise error from None
    return _without_keys(_describe_days(days), keys.keys() - TableFile.model_fields.keys(), "it")


def _describe_days(days: np.ndarray) -> dict[str, Any]:
    means = ", ".join(f"{mean:.6g}" for mean in days.mean(axis=1))
    return {
        "format": "a day for each month",
        "step_minutes": DAY_MINUTES // days.shape[1],
        "notes": [
            f"The means from January on are {means}, and the peak is {days.max():.6g}.",
            "A study takes it as market.contract.demand, with its `unit`.",
        ],
        "warnings": [],
    }


def _without_keys(found: dict[str, Any], keys: Iterable[str], kind: str) -> dict[str, Any]:
    unused = [f"`{key}` does not apply to {kind}, and is not used." for key in sorted(keys)]
    return found | {"warnings": [*found["warnings"], *unused]}


def inspect_boundary(area: Area) -> dict[str, Any]:
    """A parcel's areas, parts and place."""
    read = read_boundary(area)
    parcel, centroid = read.parcel, None
    if parcel.origin:
        ((lon, lat),) = parcel.degrees(np.array(parcel.boundary.centroid.coords), parcel.origin)
        centroid = {"lat": float(lat), "lon": float(lon)}
    return {
        "format": f"boundary ({read.format})",
        "area_km2": parcel.area_km2,
        "area_less_exclusions_km2": parcel.usable_km2,
        "parts": len(parcel.boundary.geoms),
        "parts_km2": read.parts_km2,
        "exclusions": read.exclusions,
        "invalid_polygons": read.repaired,
        "centroid": centroid,
        "notes": read.notes,
        "warnings": list(parcel.warnings),
    }


def inspect_power_curve(file: PowerCurveFile) -> dict[str, Any]:
    """A curve's peak, range and points."""
    curve = read_power_curve(file, first_of_many=True)
    speeds = curve.wind_speed_m_s
    return {
        "format": "power curve",
        "max_power_mw": float(curve.power_mw.max()),
        "points": len(speeds),
        "wind_speed_range": [float(speeds[0]), float(speeds[-1])],
        "power_mw_at": {
            str(speed): float(np.interp(speed, speeds, curve.power_mw, left=0, right=0))
            for speed in range(1, int(speeds[-1]) + 1)
        },
        "rotor_diameter_m": curve.rotor_diameter_m,
        "hub_height_m": curve.hub_height_m,
        "selected": curve.turbine,
        "max_power_mw_by_turbine": dict(curve.peaks_mw),
        "notes": [],
        "warnings": list(curve.warnings),
    }


def inspect_series(file: SeriesFile, at: Point | None = None) -> dict[str, Any]:
    """The time axis and the means of a table, checked against the sun `at` a place."""
    reading = read_file(file, None)
    timing, steps = reading.timing, reading.timing.steps
    columns, warnings = _columns(reading)
    values = {name: c.values for name, c in columns.items() if not np.isnan(c.values).all()}
    if not values:
        cause = f"no column has values (the headers are: {', '.join(reading.table.headers[:30])})"
        raise InputError(cause, "Export the file again.", file.path)
    empty = {name: int(np.isnan(column.values).sum()) for name, column in columns.items()}
    regular = np.unique(steps.starts[~off_grid(timing)])
    found: dict[str, Any] = {
        "format": f"{reading.layout.format} ({reading.table.container})",
        "steps": len(steps.starts),
        "step_minutes": steps.step_s // 60,
        "start_utc": format_utc(steps.starts[0]),
        "end_utc": format_utc(steps.starts[-1]),
        "means": {name: float(np.nanmean(column)) for name, column in values.items()},
        "timezone": timing.zone,
        "columns": {name: _origin(reading, column) for name, column in columns.items()},
        "currency": columns["price"].unit.currency if "price" in columns else None,
        "selected": timing.selected,
        "empty_values": {name: count for name, count in empty.items() if count},
        "absent_steps": int(np.ptp(regular).astype(np.int64)) // steps.step_s + 1 - len(regular),
        "off_grid_stamps": int(off_grid(timing).sum()),
    }
    warnings = [*reading.warnings, *warnings, *_gap_warnings(reading, found, columns)]
    for column in columns.values():
        warnings += _value_warnings(reading, column)
    notes = _notes(reading, columns)
    centres = steps.starts + round(timing.irradiance_centre * steps.step_s) * SECOND
    if "ghi" in values:
        found["ghi_centroid_utc_hour"] = centroid_utc_hour(centres, values["ghi"])
    if place := at or reading.layout.location:
        found["point"] = {"lat": place[0], "lon": place[1]}
        warnings += map(str, sun_doubts(centres, values, *place))
        for name in (name for name in values if columns[name].meaning.quantity == "solar_mw"):
            warnings += map(str, output_doubts(centres, values[name], *place))
    elif {"ghi", "dni"} & set(values):
        notes.append("With --at LAT,LON the irradiance is checked against the sun.")
    return found | {"notes": notes, "warnings": list(told_of(file.path, warnings))}


def _columns(reading: Reading) -> tuple[dict[str, Column], list[str]]:
    """Every known column under the name that its mean gets, and warnings of the choices made."""
    columns, warnings = weather_columns(reading)
    quantities = {meaning.quantity for meaning in reading.meanings.values()}
    if "wind_speed" in columns:
        # Beside a plant's output it is a turbine's own anemometer, and else a weather station's.
        own = bool({"generation_mw", "wind_mw"} & quantities)
        name = "wind_speed_nacelle" if own else "wind_speed_10m"
        name = "wind_speed" if name in columns else name
        columns[name] = column = columns.pop("wind_speed")
        header = reading.table.headers[column.index]
        hint = key_hint("columns", f"{{{header}: wind_speed_<height>m}}")
        warnings.append(f"'{header}' has no height, and is shown as {name}. A study needs {hint}.")
    named, main = reading.named(), {}
    if "price" in quantities:
        main["price"] = "price"
    if power := next((name for name in POWERS if name in quantities), None):
        main["power"] = power
    if named is None and not main and not columns and reading.unknown:
        named = reading.unknown[0]
        warnings.append(
            f"no header names a known quantity; read {reading.table.label(named)}. A study reads a "
            f"lone column as what it needs, and one of several by {key_hint('column', 'HEADER')}."
        )
    if named is not None:
        name, column = _named_column(reading, named)
        columns[name] = column
        main.pop(name, None)
    for name, quantity in main.items():
        index, rivals = reading.choose(quantity)
        assert index is not None
        columns[name] = reading.column(index)
        warnings += rivals
    return _with_likely_units(reading, columns | _other_columns(reading, columns)), warnings


def _with_likely_units(reading: Reading, columns: dict[str, Column]) -> dict[str, Column]:
    """Powers that state no unit, all in the one that fits a plant. Only `inspect` goes so far."""
    bare = {n: c for n, c in columns.items() if c.meaning.quantity in POWERS and not c.unit_stated}
    if not bare:
        return columns
    first = next(iter(bare.values()))
    peak = np.max(first.values, initial=0, where=np.isfinite(first.values))
    # `ac_power` and `dc_power` are pvlib's names, and its powers are in W.
    from_pvlib = re.match("[ad]c_power", reading.table.headers[first.index])
    name = "MW" if peak <= _LARGEST_MW else "W" if from_pvlib or peak > 1e3 * _LARGEST_MW else "kW"
    unit = parse_unit(name, "power")
    assert unit
    return columns | {
        n: replace(c, values=c.values * unit.scale, unit=unit) for n, c in bare.items()
    }


def _named_column(reading: Reading, index: int) -> tuple[str, Column]:
    """A column that was asked for. Without a unit of power, an unknown one is shown as a price."""
    meaning = reading.meanings.get(index)
    if meaning is None:
        column = reading.column(index, "generation_mw" if reading.is_power(index) else "price")
    else:
        column = reading.column(index)
    return "power" if column.meaning.quantity in POWERS else column.meaning.name, column


def _other_columns(reading: Reading, shown: dict[str, Column]) -> dict[str, Column]:
    """Further prices, by their area or currency, and further powers, by their headers."""
    others: dict[str, Column] = {}
    headers = reading.table.headers
    for index, meaning in reading.meanings.items():
        dimension = DIMENSIONS[meaning.quantity]
        is_shown = any(column.index == index for column in shown.values())
        if dimension not in ("price", "power") or not reading.table.is_numeric(index):
            continue
        if is_shown and headers[index].lower() not in POWERS:
            continue
        # The key `unit` is about the main column alone.
        plain = reading if is_shown else replace(reading, file=reading.file.replace(unit=None))
        column = plain.column(index)
        name = "_".join(words(headers[index].split("[")[0].split("(")[0])) or str(index + 1)
        if dimension == "price":
            foreign = column.unit.currency != shown["price"].unit.currency and column.unit.currency
            label = reading.layout.labels.get(index) or foreign or name.removeprefix("price_")
            name = f"price_{label}"
        others[f"{name}_{index + 1}" if name in {*others, *shown} else name] = column
    return others


def _origin(reading: Reading, column: Column) -> dict[str, Any]:
    header = reading.table.headers[column.index]
    return {"header": header, "unit": column.unit.name, "unit_stated": column.unit_stated}


def _gap_warnings(reading: Reading, found: dict[str, Any], columns: dict[str, Column]) -> list[str]:
    steps, warnings = reading.timing.steps, []
    needs = "A study refuses that unless the file's key `fill` names a rule."
    gaps = (np.diff(steps.starts).astype(np.int64) > steps.step_s) & ~dropped_days(reading.timing)
    if gaps.any():
        first = format_utc(steps.ends[np.argmax(gaps)])
        warnings.append(f"{found['absent_steps']} steps are absent, the first at {first}. {needs}")
    if found["off_grid_stamps"]:
        first = format_utc(steps.starts[np.argmax(off_grid(reading.timing))])
        cause = f"{found['off_grid_stamps']} stamps are off the grid of the others"
        warnings.append(f"{cause}, the first at {first}. A study refuses them.")
    for name, count in found["empty_values"].items():
        first = format_utc(steps.starts[np.argmax(np.isnan(columns[name].values))])
        warnings.append(f"{name} has no value in {count} steps, the first at {first}. {needs}")
    return warnings


def _value_warnings(reading: Reading, column: Column) -> list[str]:
    steps, label = reading.timing.steps, reading.table.label(column.index)
    warnings = [str(doubt) for doubt in unit_doubts(column, steps.step_s)]
    if column.meaning.quantity in POWERS and not column.unit_stated:
        guess = f"{label} has no unit; by its size it is taken as {column.unit.name}, a guess."
        warnings.append(f"{guess} A study needs the unit, as {key_hint('unit', column.unit.name)}.")
    if (wrong := np.flatnonzero(impossible(column))).size and not warnings:
        first = f"{column.values[wrong[0]]:g} at {format_utc(steps.starts[wrong[0]])}"
        cause = f"{label} has {wrong.size} impossible values, the first {first}"
        warnings.append(f"{cause}. They count in the mean; a study takes them for gaps.")
    return warnings


def _notes(reading: Reading, columns: dict[str, Column]) -> list[str]:
    timing, headers = reading.timing, reading.table.headers
    stamps = ", ".join(reading.table.label(column) for column in timing.time_columns)
    notes = [*reading.layout.notes, *timing.notes]
    if stamps:
        notes.append(f"Times come from column {stamps}.")
    if dropped_days(timing).any():
        notes.append("29 February or 31 December is left out, which is allowed.")
    if any(c.unit.name == "K" and not c.unit_stated for c in columns.values()):
        notes.append("The temperature has no unit; its values are kelvin, and are shown in °C.")
    used = {column.index for column in columns.values()}
    if unused := [headers[index] for index in reading.unknown if index not in used]:
        notes.append(f"Not read: {', '.join(unused[:30])}. The key `columns` says what they mean.")
    return notes
