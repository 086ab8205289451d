"""A turbine's power curve, from a table or a windIO file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.errors import InputError, suggest
from hppflow.readers.content import decode
from hppflow.readers.headers import Meaning, understand, unit_in_header
from hppflow.readers.sheets import Sheet
from hppflow.readers.source import Label, TableFile, key_hint, told_of
from hppflow.readers.table import Table, as_table, file_content, kind_of, load, make_table
from hppflow.readers.units import parse_unit, squash
from hppflow.readers.yaml_files import parse_yaml

_STANDARD_AIR_KG_M3 = 1.225
_BETZ = 16 / 27


class PowerCurveFile(TableFile):
    """A power curve: a table of speed and power, a table of many turbines, or a windIO file."""

    turbine: Label | None = None
    """Which turbine, or which column of power, to read from a file that has several."""
    unit: Literal["W", "kW", "MW"] | None = None
    """The unit of power. Without it or a header's, the one that gives 0.05 to 50 MW."""


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Power at rising wind speeds. It is linear between the points, and zero outside them."""

    wind_speed_m_s: Floats
    power_mw: Floats
    rotor_diameter_m: float | None = None
    hub_height_m: float | None = None
    warnings: tuple[str, ...] = ()
    turbine: str | None = None
    peaks_mw: Mapping[str, float] = field(default_factory=dict)
    """The peak of each curve, if the file holds several."""


def read_power_curve(file: PowerCurveFile, *, first_of_many: bool = False) -> PowerCurve:
    """The curve in a file. A file of many needs `turbine`, unless the first will do."""
    data = file_content(file)
    if _is_yaml(data):
        return _from_windio(parse_yaml(decode(data, file.path), file.path), file)
    loaded = load(data, file)
    table = _from_wide(loaded, file) or as_table(loaded, file)
    speed, powers = _find_columns(table)
    names = tuple(table.headers[index] for index in powers) if len(powers) > 1 else ()
    peaks = [float(np.nanmax(table.numbers(index), initial=0)) for index in powers]
    warnings = []
    if file.turbine and names:
        exact = [index for index in powers if squash(table.headers[index]) == squash(file.turbine)]
        if not exact:
            cure = suggest(file.turbine, names)
            raise InputError(f"there is no turbine '{file.turbine}'", cure, file.path)
        powers = exact
    elif names:
        cause = f"the file holds {len(names)} curves ({', '.join(names[:5])}, …)"
        cure = f"Name one, as {key_hint('turbine', names[1])}."
        if not first_of_many:
            raise InputError(cause, cure, file.path)
        warnings.append(f"{cause}; read '{names[0]}'. {cure}")
    speeds, values = _points(table, speed, powers[0], sparse=bool(names))
    unit = file.unit or unit_in_header(table.headers[powers[0]], "power")
    power_mw = _in_mw(values, unit, file, warnings)
    scale = float(power_mw.max() / values.max())
    peaks_mw = {name: peak * scale for name, peak in zip(names, peaks, strict=False)}
    curve = _checked(speeds, power_mw, file, warnings)
    chosen = table.headers[powers[0]] if names else None
    return PowerCurve(*curve, None, None, told_of(file.path, warnings), chosen, peaks_mw)


def is_power_curve(file: TableFile) -> bool:
    """Whether a file holds a power curve, as against a series."""
    data = file_content(file)
    if len(data) > 2_000_000 or data.lstrip().startswith((b"<", b"{")):
        return False
    if _is_yaml(data):
        return True
    try:
        loaded = load(data, file)
        table = _from_wide(loaded, file) or as_table(loaded, file)
        _find_columns(table)
    except InputError:
        return False
    timed = any(re.search("time|date|year|hour", squash(header)) for header in table.headers)
    dated = any(kind_of(table.cell(i, 0)) == "date" for i in range(len(table.headers)))
    return len(table) < 2000 and not timed and not dated


def _is_yaml(data: bytes) -> bool:
    return bool(re.search(rb"(?m)^\s*(performance|power_curve|rated_power):", data[:100_000]))


def _from_wide(loaded: Sheet | Table, file: TableFile) -> Table | None:
    """A table with a turbine in each row and speeds as headers, turned on its side."""
    if isinstance(loaded, Table):
        return None
    for at, row in enumerate(loaded.rows[:10]):
        cells = [cell for cell in row[1:] if cell.strip()]
        if len(cells) >= 8 and all(kind_of(cell) == "number" for cell in cells):
            body = loaded.rows[at:]
            if len(body) < 2 or any(kind_of(other[0]) != "text" for other in body[1:]):
                return None
            headers = ["wind speed", *(other[0] for other in body[1:])]
            turned = [
                [other[i] if i < len(other) else "" for other in body]
                for i in range(1, len(row))
                if row[i].strip()
            ]
            return make_table(
                loaded, headers, turned, [loaded.lines[at]] * len(turned), file.decimal
            )
    return None


def _find_columns(table: Table) -> tuple[int, list[int]]:
    """The column of speeds, and those that may hold power."""
    meanings = [understand(header) or Meaning("") for header in table.headers]
    speed = next((i for i, m in enumerate(meanings) if m.quantity == "wind_speed"), None)
    others = [i for i in range(len(meanings)) if i != speed and table.is_numeric(i)]
    powers = [
        i
        for i in others
        if meanings[i].quantity in ("generation_mw", "wind_mw") or squash(table.headers[i]) == "p"
    ]
    factors = r"c[ptq]|.*(thrust|coeff|rpm|pitch|torque).*|"
    powers = powers or [i for i in others if not re.fullmatch(factors, squash(table.headers[i]))]
    if speed is None or not powers:
        cause = (
            f"no columns of wind speed and power (the headers are: {', '.join(table.headers[:9])})"
        )
        raise InputError(cause, "Name them `wind_speed_m_s` and `power_kw`.", table.source)
    return speed, powers


def _points(table: Table, speed: int, power: int, sparse: bool) -> tuple[Floats, Floats]:
    """In a table of many turbines, a blank is a point that is not given."""
    speeds, values = table.numbers(speed), table.numbers(power)
    given = np.isfinite(speeds) & np.isfinite(values)
    if not sparse and not given.all():
        row = int(np.argmin(given))
        column = power if np.isfinite(speeds[row]) else speed
        raise table.error("this cell has no value", "Give one, or remove the row.", column, row)
    text = unit_in_header(table.headers[speed], "speed") or "m/s"
    if (unit := parse_unit(text, "speed")) is None:
        raise table.error(f"'{text}' is not a known unit of speed", "Use m/s.", speed, None)
    return speeds[given] * unit.scale, values[given]


def _in_mw(values: Floats, text: str | None, file: TableFile, warnings: list[str]) -> Floats:
    peak = float(values.max(initial=0))
    cure = f"State W, kW or MW, as {key_hint('unit', 'kW')}."
    if text is None:
        if 0.9 < peak <= 1.05:
            cause = "the power has no unit and peaks at 1, so it may be a share of rated power"
            raise InputError(cause, f"Give the power itself. {cure}", file.path)
        text = "W" if peak >= 50_000 else "kW" if peak >= 50 else "MW"
        warnings.append(f"the power has no unit; by its peak of {peak:,.10g} it is read in {text}.")
    unit = parse_unit(text, "power")
    if unit is None or unit.per_step or not 0 < peak * unit.scale <= 50:
        raise InputError(f"a peak of {peak:,.10g} {text} is not a turbine's power", cure, file.path)
    return values / round(1 / unit.scale, 6)


def _checked(
    speeds: Floats, power_mw: Floats, file: TableFile, warnings: list[str]
) -> tuple[Floats, Floats]:
    order = np.argsort(speeds, kind="stable")
    speeds, power_mw = speeds[order], power_mw[order]
    # A curve may list a speed twice to show its step at cut-in or cut-out.
    again = np.flatnonzero(np.diff(speeds) == 0)
    for at in again:
        if power_mw[at] != power_mw[at + 1] and min(power_mw[at : at + 2]) > 0:
            cause = f"{speeds[at]:g} m/s is listed twice, with different powers"
            raise InputError(cause, "Keep one curve in the file.", file.path)
        power_mw[at : at + 2] = power_mw[at : at + 2].max()
    speeds, power_mw = np.delete(speeds, again), np.delete(power_mw, again)
    if len(speeds) < 3 or speeds[0] < 0 or speeds[-1] > 100:
        cause = "a power curve needs at least three points between 0 and 100 m/s"
        raise InputError(cause, "Check the column of wind speeds.", file.path)
    if power_mw.min() < -0.05 * power_mw.max():
        cause = f"the power at {speeds[power_mw.argmin()]:g} m/s is far below zero"
        raise InputError(cause, "Correct it.", file.path)
    rated_m_s = speeds[np.argmax(power_mw >= 0.95 * power_mw.max())]
    if rated_m_s > 25:
        cause = f"the curve reaches its full power only at {rated_m_s:g}, which looks like km/h"
        raise InputError(cause, "Put the unit in the header, as `speed (km/h)`.", file.path)
    if speeds[-1] < 18 and power_mw[-1] > 0:
        warnings.append(f"the curve ends at {speeds[-1]:g} m/s, above which the turbine stands.")
    return speeds, np.maximum(power_mw, 0)


def _from_windio(turbine: Any, file: PowerCurveFile) -> PowerCurve:
    about = turbine.get("performance", turbine) if isinstance(turbine, Mapping) else {}
    try:
        diameter_m, height_m = (
            float(turbine[key]) if key in turbine else None
            for key in ("rotor_diameter", "hub_height")
        )
        with np.errstate(all="ignore"):  # what overflows is refused below
            speeds, watts, warnings = _windio_points(about, diameter_m)
        sizes = [size for size in (diameter_m, height_m) if size is not None]
        if speeds.shape != watts.shape or not np.isfinite([*speeds, *watts, *sizes]).all():
            raise ValueError("speeds and values do not pair up as numbers")
        if not all(0 < size < 1000 for size in sizes):
            raise ValueError("the rotor's diameter and the hub's height must be within 0 to 1000 m")
    except (KeyError, TypeError, ValueError) as error:
        what = f"the key {error} is missing" if isinstance(error, KeyError) else str(error)
        cure = "Give `performance` a power_curve, a Cp_curve, or rated power and its three speeds."
        raise InputError(f"this is not a windIO turbine: {what}", cure, file.path) from None
    curve = _checked(speeds, _in_mw(watts, file.unit or "W", file, warnings), file, warnings)
    name = str(turbine.get("name", "")) or None
    return PowerCurve(*curve, diameter_m, height_m, told_of(file.path, warnings), name)


def _windio_points(about: Any, diameter_m: float | None) -> tuple[Floats, Floats, list[str]]:
    def pair(kind: str) -> list[Floats]:
        curve = about[f"{kind}_curve"]
        return [
            np.array(curve[f"{kind}_{key}"], float, ndmin=1) for key in ("wind_speeds", "values")
        ]

    if "power_curve" in about:
        speeds, watts = pair("power")
        return speeds, watts, []
    if "Cp_curve" in about:
        if diameter_m is None:
            raise KeyError("rotor_diameter")
        speeds, cp = pair("Cp")
        if cp.max() > _BETZ:
            raise ValueError("its Cp passes the Betz limit")
        watts = _STANDARD_AIR_KG_M3 * np.pi * np.square(diameter_m) / 8 * cp * speeds**3
        watts *= float(about.get("generator_efficiency", 1))
        watts = np.minimum(watts, float(about.get("rated_power", np.inf)))
        return speeds, watts, ["the power is computed from Cp, for air of 1.225 kg/m³."]
    start, rated, stop = (float(about[f"{key}_wind_speed"]) for key in ("cutin", "rated", "cutout"))
    if not 0 <= start < rated < stop:
        raise ValueError("its cut-in, rated and cut-out speeds do not rise")
    speeds = np.append(np.linspace(start, rated, 41), stop)
    watts = float(about["rated_power"]) * np.minimum((speeds - start) / (rated - start), 1) ** 3
    warning = "it has no power table, so power rises with the cube of the speed above cut-in, as"
    return speeds, watts, [f"{warning} in the IEA Task 37 cases. A real turbine yields more."]
