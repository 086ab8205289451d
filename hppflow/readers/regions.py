"""Areas on the globe, from GeoJSON (RFC 7946)."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import shape

from hppflow.core.arrays import Bools, Floats
from hppflow.core.errors import InputError
from hppflow.readers.content import PARSER_ERRORS, decode, read_bytes


@dataclass(frozen=True)
class Region:
    """A polygon or several, in degrees, and the properties that the file gives it."""

    area: Any
    properties: dict[str, Any]

    def holds(self, latitude: Floats | float, longitude: Floats | float) -> Bools:
        """Whether points lie inside it or on its edge."""
        inside: Bools = shapely.intersects_xy(self.area, longitude, latitude)
        return inside


def read_regions(path: Path) -> list[Region]:
    """The polygons of a feature collection, a feature or a bare geometry, in the file's order."""
    try:
        data = json.loads(decode(read_bytes(path), path))
    except json.JSONDecodeError as error:
        cause, place = f"this is not JSON ({error.msg})", f"line {error.lineno}"
        raise InputError(cause, "Save it as GeoJSON.", path, place) from None
    except (RecursionError, ValueError):
        raise InputError(
            "it is nested too deeply, or has an endless number", "Save it as GeoJSON.", path
        ) from None
    features = data.get("features", [data]) if isinstance(data, dict) else None
    if not features or not isinstance(features, list):
        raise InputError("it holds no polygon", "Save one or more polygons as GeoJSON.", path)
    return [_region(feature, path, f"feature {n}") for n, feature in enumerate(features, start=1)]


def _region(feature: Any, path: Path, place: str) -> Region:
    try:
        area = shape(feature.get("geometry", feature))
        properties = dict(feature.get("properties") or {})
    except (*PARSER_ERRORS, shapely.errors.ShapelyError):
        raise InputError("this is no geometry", "Draw it as a polygon.", path, place) from None
    if area.geom_type not in ("Polygon", "MultiPolygon") or area.is_empty:
        raise InputError(
            f"this is a {area.geom_type}, with no area", "Draw it as a polygon.", path, place
        )
    west, south, east, north = area.bounds
    if not (-180 <= west <= east <= 180 and -90 <= south <= north <= 90):
        cure = "Save it in WGS 84, with longitude before latitude."
        raise InputError("its coordinates are not degrees", cure, path, place)
    if not area.is_valid:
        cause = f"this polygon is not valid ({shapely.is_valid_reason(area)})"
        raise InputError(cause, "Repair it in a GIS program.", path, place)
    shapely.prepare(area)
    return Region(area, properties)
