"""The named shapes in a GeoJSON, KML, KMZ or windIO file, as they are written there."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely

from hppflow.core.errors import InputError
from hppflow.readers.content import (
    PARSER_ERRORS,
    damaged,
    decode,
    open_archive,
    read_bytes,
    unpack,
    without_fence,
)
from hppflow.readers.yaml_files import parse_yaml

MAX_OUTLINE_BYTES = 20_000_000
DEGREES = "EPSG:4326"
LOCAL = "local"
"""Metres east and north of some origin, with no place on Earth."""

_CIRCLE_SEGMENTS = 512  # in each quarter: the area is then right to two parts in a million
_NAME_KEYS = ("name", "title", "label", "role", "type", "kind", "category", "layer")
_INCLUDE = re.compile(r"!include\s+")
_SIGNS = {
    "KML": r"<(\w+:)?kml[\s>]",
    "GeoJSON": r'"type"\s*:\s*"(FeatureCollection|Feature|(Multi)?Polygon|GeometryCollection)"',
    "windIO": r"""(?m)(^|[{,])\s*["']?boundaries["']?\s*:""",
}


@dataclass(frozen=True, eq=False)
class Outline:
    """One feature. `labels` are its own names, then those of the folders around it."""

    name: str
    labels: tuple[str, ...]
    geometry: Any


@dataclass(frozen=True, eq=False)
class Outlines:
    format: str
    outlines: list[Outline]
    crs: str | None
    """What the file says of its coordinates."""


def _text(path: Path) -> str:
    data = read_bytes(path, MAX_OUTLINE_BYTES)
    member = None
    if data.startswith(b"PK\x03\x04"):
        names = open_archive(data, str(path)).namelist()
        if any(name.lower().endswith(".shp") for name in names):
            raise InputError("shapefiles are not read", "Export it as GeoJSON or KML.", path)
        member = next((name for name in names if name.lower().endswith(".kml")), None)
    data = unpack(data, str(path), member)
    if len(data) > MAX_OUTLINE_BYTES:
        cause = f"the file expands to more than the limit of {MAX_OUTLINE_BYTES / 1e6:g} MB"
        raise InputError(cause, "Export only the parcel.", path)
    return without_fence(decode(data, path)).strip()


def _format(text: str) -> str | None:
    return next((name for name, sign in _SIGNS.items() if re.search(sign, text)), None)


def holds_outlines(path: Path) -> bool:
    """Whether a file is meant to hold a boundary, by its name or else by its content."""
    if path.suffix.lower() in (".geojson", ".kml", ".kmz", ".shp"):
        return True
    try:
        return _format(_text(path)[:200_000]) is not None
    except InputError:
        return False


def read_outlines(path: Path) -> Outlines:
    """Every shape in a file, unchecked and in the file's own coordinates."""
    if path.suffix.lower() == ".shp":
        raise InputError("shapefiles are not read", "Export it as GeoJSON or KML.", path)
    text = _text(path)
    kind = _format(text) or {".geojson": "GeoJSON", ".kml": "KML"}.get(path.suffix.lower())
    try:
        if kind == "KML":
            from defusedxml.ElementTree import fromstring

            # The text is decoded already, whatever its declaration says.
            root = fromstring(re.sub(r"^<\?xml[^>]*>", "", text), forbid_dtd=True)
            return Outlines(kind, list(_placemarks(root, ())), DEGREES)
        if kind == "GeoJSON":
            return _geojson(json.loads(text))
        if kind == "windIO" or re.search(r"(?m)^site:\s*!include", text):
            return _windio(text, path)
    except InputError as error:
        raise error.within(path) from None
    except KeyError as error:
        cause = f"this {kind or 'windIO'} file lacks the key {error}"
        raise InputError(cause, "Add it, or export the file again.", path) from None
    except (ParseError, *PARSER_ERRORS) as error:
        raise damaged(f"{kind or 'windIO'} file", error, str(path)) from None
    cure = "Give GeoJSON, KML, KMZ, or a windIO site with the key `boundaries`."
    raise InputError("this file holds no boundary", cure, path)


def _points(values: Any, name: str, least: int) -> np.ndarray:
    try:
        points = np.array([(point[0], point[1]) for point in values], dtype=float)
    except (ValueError, TypeError, LookupError, OverflowError):
        points = np.array([np.nan])
    if not (np.abs(points) < 1e9).all():
        cure = "Write each corner as two numbers with decimal points."
        raise InputError("a coordinate is not a usable number", cure, place=name)
    if len(np.unique(points, axis=0)) < least:
        cause = f"it has fewer than {least} different points"
        raise InputError(cause, "Draw it again, or remove it.", place=name)
    return points


def polygon(rings: list[Any], name: str) -> Any:
    """A polygon from its outer ring and its holes, which need not be closed."""
    shell, *holes = [_points(ring, name, 3) for ring in rings or [[]]]
    return shapely.Polygon(shell, holes)


def _line(values: Any, name: str) -> Any:
    """A path that ends where it began is how many tools draw an area."""
    points = _points(values, name, 2)
    closed = len(points) > 3 and (points[0] == points[-1]).all()
    return shapely.Polygon(points) if closed else shapely.LineString(points)


def _geojson(data: Mapping[str, Any]) -> Outlines:
    outlines = []
    features = data.get("features", [data])
    for number, feature in enumerate(features, start=1):
        given = {str(k).lower(): v for k, v in (feature.get("properties") or {}).items()}
        labels = [given[key] for key in _NAME_KEYS if isinstance(given.get(key), str)]
        name = f"'{labels[0][:80]}'" if labels else f"feature {number}"
        labels += [key for key, value in given.items() if value is True]
        geometry = feature.get("geometry", feature)
        outlines += [Outline(name, tuple(labels), shape) for shape in _shapes(geometry, name)]
    crs = (data.get("crs") or {}).get("properties", {})
    code = f"EPSG:{crs['code']}" if "code" in crs else None
    return Outlines("GeoJSON", outlines, crs.get("name", code))


def _shapes(geometry: Mapping[str, Any] | None, name: str) -> Iterator[Any]:
    if geometry is None:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _shapes(member, name)
        return
    for part in geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]:
        match kind.removeprefix("Multi"):
            case "Polygon":
                yield polygon(part, name)
            case "LineString":
                yield _line(part, name)
            case "Point":
                yield shapely.Point(_points([part], name, 1)[0])
            case _:
                raise InputError(f"'{kind[:40]}' is no GeoJSON geometry", "Correct it.", place=name)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _placemarks(element: Element, folders: tuple[str, ...]) -> Iterator[Outline]:
    own = (element.findtext("{*}name") or "").strip()
    if _tag(element) == "Placemark":
        name = f"'{own[:80]}'" if own else "a placemark without a name"
        for shape in _kml_shapes(element, name):
            yield Outline(name, (own, *folders), shape)
        return
    for child in element:
        yield from _placemarks(child, (own, *folders) if _tag(element) == "Folder" else folders)


def _kml_shapes(element: Element, name: str) -> Iterator[Any]:
    def corners(node: Element) -> list[list[str]]:
        text = re.sub(r"\s*,\s*", ",", node.findtext(".//{*}coordinates") or "")
        points = [point.split(",") for point in text.split()]
        if any(len(point) > 3 for point in points):
            cure = "Write longitude,latitude with decimal points, and a space between corners."
            raise InputError("a corner has more than three numbers", cure, place=name)
        return points

    match _tag(element):
        case "Polygon":
            rings = element.findall("{*}outerBoundaryIs")[:1]
            rings += element.findall("{*}innerBoundaryIs/{*}LinearRing")
            yield polygon([corners(ring) for ring in rings], name)
        case "LinearRing":
            yield polygon([corners(element)], name)
        case "LineString":
            yield _line(corners(element), name)
        case "Point":
            yield shapely.Point(_points(corners(element), name, 1)[0])
        case _:
            for child in element:
                yield from _kml_shapes(child, name)


def _windio(text: str, path: Path) -> Outlines:
    """An `!include` is followed only where the site or its outlines stand behind it."""

    def parsed(text: str, file: Path) -> Any:
        return parse_yaml(_INCLUDE.sub("", text), file)

    def followed(value: Any, file: Path) -> tuple[Any, Path]:
        if not isinstance(value, str):
            return value, file
        return parsed(_text(file.parent / value), file.parent / value), file.parent / value

    site = parsed(text, path)
    if "boundaries" not in site:
        site, path = followed(site["site"], path)
    outlines, crs = [], None
    for key, label in (("boundaries", "boundary"), ("exclusions", "exclusion")):
        block = followed(site.get(key), path)[0] or {}
        for number, ring in enumerate(block.get("polygons") or [], start=1):
            name, crs = f"{label} {number}", ring.get("crs", crs)
            if len(ring["x"]) != len(ring["y"]):
                cause = f"it has {len(ring['x'])} values of x and {len(ring['y'])} of y"
                raise InputError(cause, "Give one of each for every corner.", place=name)
            corners = list(zip(ring["x"], ring["y"], strict=True))
            outlines.append(Outline(name, (label,), polygon([corners], name)))
        if given := block.get("circle"):
            name = f"the {label}'s circle"
            centre = _points([(given["center"]["x"], given["center"]["y"])], name, 1)[0]
            if not 0 < float(given["radius"]) < 1e6:
                raise InputError("its radius is not usable", "Give it in metres.", place=name)
            outlines.append(Outline(name, (label,), circle(centre, float(given["radius"]))))
    return Outlines("windIO", outlines, crs or LOCAL)


def circle(centre: Any, radius_m: float) -> Any:
    return shapely.Point(centre).buffer(radius_m, quad_segs=_CIRCLE_SEGMENTS)
