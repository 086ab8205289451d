"""`hppflow inspect`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from hppflow.cli.common import JsonOption, option, print_json, print_pairs, say, warn
from hppflow.core.errors import InputError

_FACTS = {
    "steps": "steps",
    "step_minutes": "step (minutes)",
    "start_utc": "first step (UTC)",
    "end_utc": "last step (UTC)",
    "timezone": "zone of the stamps",
    "currency": "currency",
    "selected": "selected",
    "max_power_mw": "peak power (MW)",
    "points": "points",
    "wind_speed_range": "wind speeds (m/s)",
    "rotor_diameter_m": "rotor diameter (m)",
    "hub_height_m": "hub height (m)",
    "area_km2": "area (km²)",
    "area_less_exclusions_km2": "less exclusions (km²)",
    "parts": "parts",
    "exclusions": "exclusions",
    "invalid_polygons": "polygons repaired",
    "centroid": "centre",
}


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file or cube to look at.")],
    at: Annotated[str | None, option("LAT,LON", "The cell to show, or the site's place.")] = None,
    timezone: Annotated[str | None, option("TZ", "The zone of stamps that have none.")] = None,
    column: Annotated[str | None, option("HEADER", "The price, load or output to read.")] = None,
    select: Annotated[str | None, option("NAME", "The area, auction or turbine's rows.")] = None,
    turbine: Annotated[str | None, option("NAME", "The power curve to read, of several.")] = None,
    unit: Annotated[str | None, option("UNIT", "The unit of the price or power.")] = None,
    units: Annotated[str | None, option("MAPPING", "Such as '{wind_speed: km/h}'.")] = None,
    columns: Annotated[str | None, option("MAPPING", "Such as '{V: wind_speed_80m}'.")] = None,
    temperature_unit: Annotated[str | None, option("C|K|F", "The unit of temperature.")] = None,
    sheet: Annotated[str | None, option("NAME", "The sheet, or the file in a zip.")] = None,
    decimal: Annotated[str | None, option("point|comma", "The decimal mark.")] = None,
    date_order: Annotated[str | None, option("ORDER", "day_first or month_first.")] = None,
    time_column: Annotated[str | None, option("HEADER", "The column of stamps.")] = None,
    stamp: Annotated[str | None, option("POINT", "What stamps mark: start, middle, end.")] = None,
    irradiance_stamp: Annotated[str | None, option("POINT", "The same, for irradiance.")] = None,
    start: Annotated[str | None, option("TIME", "The start of a table without stamps.")] = None,
    step_minutes: Annotated[int | None, option("N", "The step of such a table.")] = None,
    years: Annotated[str | None, option("YEARS", "Keep 2023, or '[2019, 2023]'.")] = None,
    crs: Annotated[str | None, option("CODE", "A boundary's EPSG code, or local.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show how weather, prices, load, a power curve or a boundary is understood, and check it.

    Each option but --at and --json is also a key that a study takes beside the file's path.
    """
    keys = {
        name: value for name, value in locals().items() if name not in ("file", "at", "as_json")
    }
    from hppflow.api.inspect import inspect_file
    from hppflow.readers.yaml_files import parse_yaml

    for name in ("units", "columns", "years"):
        keys[name] = keys[name] and parse_yaml(keys[name], f"--{name}")
    found = inspect_file(file, at=None if at is None else _place(at), **keys)
    warn(found["warnings"])
    if as_json:
        print_json(found)
        return
    facts = ((label, found.get(key)) for key, label in _FACTS.items())
    print_pairs(found["format"], ((label, _text(v)) for label, v in facts if v is not None))
    if found.get("means"):
        print_pairs("Means (m/s, degrees, °C, Pa, W/m², MW, and prices per MWh)", _means(found))
    for note in found["notes"]:
        say(note)


def _place(text: str) -> tuple[float, float]:
    try:
        latitude, longitude = map(float, text.split(","))
    except ValueError:
        cure = "Give the latitude and the longitude in degrees, as 23.54,68.54."
        raise InputError(f"'{text}' is not a place", cure, place="--at") from None
    return latitude, longitude


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {item:.5f}" for key, item in value.items())
    if isinstance(value, list):
        return " to ".join(map(_text, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _means(found: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, mean in found["means"].items():
        origin = found.get("columns", {}).get(name)
        source = f"  (from '{origin['header']}', in {origin['unit']})" if origin else ""
        yield name, f"{mean:.6g}{source}"
