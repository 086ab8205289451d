"""A campaign's sites and zones, each as changes to the base study."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hppflow.core.angles import wrap
from hppflow.core.errors import InputError, suggest
from hppflow.core.params import EXAMPLE_PREFIX, Params, located
from hppflow.markets.grid import Grid
from hppflow.readers.records import Records, read_records
from hppflow.readers.regions import Region, read_regions
from hppflow.readers.yaml_files import parse_yaml
from hppflow.study.campaign_file import CubeSites, Sites
from hppflow.study.examples import list_examples
from hppflow.study.schema import SiteParams, Study
from hppflow.study.variables import DesignRanges

_BLOCKS: dict[str, type[Params]] = {"site": SiteParams, "grid": Grid, "design": DesignRanges}
SHORT_KEYS = {key: f"{block}.{key}" for block in _BLOCKS for key in _BLOCKS[block].model_fields} | {
    "lat": "site.latitude",
    "lon": "site.longitude",
    "altitude": "site.altitude_m",
    "price": "market.price",
    "grid_mw": "grid.export_mw",
}
"""What a column or a zone's property may be called in place of its dotted key."""

_NAME_COLUMNS = ("name", "site", "id")
_ZONE_COLUMNS = ("zone", "country")


@dataclass(frozen=True)
class SiteEntry:
    """One site. `error` is set where its row could not be read."""

    name: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    example: str | None = None
    error: str | None = None
    source: str | None = None
    zone: str = ""
    """As the table names it."""


@dataclass(frozen=True)
class Zone:
    name: str
    region: Region | None
    """Without one, it holds the sites that name it."""
    changes: Mapping[str, Any]


def read_sites(sites: Sites, zoned: bool, warnings: list[str]) -> list[SiteEntry]:
    """The sites of every source, adding to `warnings`."""
    if zoned and not sites.table:
        cure = "List the sites in `sites.table`, or give `zones` a GeoJSON file."
        raise InputError("only a table's sites can name their zone", cure, place="zones")
    entries = list(_example_sites(sites.examples or []))
    if sites.table:
        entries += _table_sites(Path(sites.table), zoned, warnings)
    if sites.cube:
        entries += _cube_sites(sites.cube)
    return entries


def _example_sites(names: list[str]) -> Iterator[SiteEntry]:
    examples = list_examples()
    for name in (name.removeprefix(EXAMPLE_PREFIX) for name in names):
        found = [e["name"] for e in examples if name in (e["name"], e["preset"], "all")]
        if not found:
            cure = suggest(name, ["india", "europe", "all", *(e["name"] for e in examples)])
            raise InputError(f"there is no example '{name}'", cure, place="sites.examples")
        yield from (SiteEntry(example, example=example) for example in found)


def _dotted(word: str) -> str | None:
    """The study key for one that may start with a short name, such as `price.column`."""
    head, dot, rest = word.partition(".")
    if head in SHORT_KEYS and (not dot or rest[:1].isalpha()):
        return SHORT_KEYS[head] + dot + rest
    return word if head in Study.model_fields else None


def _study_keys(names: Iterable[str], file: Path, warnings: list[str]) -> dict[str, str]:
    """The study key that each name stands for. The rest are notes, unless they look like typos."""
    keys, known = {}, [*SHORT_KEYS, *Study.model_fields]
    for name in names:
        word = name.strip().lower().replace(" ", "_")
        if word in _NAME_COLUMNS:
            continue
        if key := _dotted(word):
            keys[name] = key
        else:
            hint = suggest(word.split(".")[0], known).partition("Choose")[0]
            if word in _ZONE_COLUMNS:
                hint = "To use it, give `zones` the keys of each name in it."
            if "." in word and hint:
                raise InputError(f"'{name}' is no study key", hint, file)
            warnings.append(
                f"{file.name}: '{name}' is no study key, and is left out. {hint}".strip()
            )
    # A whole block goes before the keys within it.
    return dict(sorted(keys.items(), key=lambda item: item[1].count(".")))


def _table_sites(path: Path, zoned: bool, warnings: list[str]) -> Iterator[SiteEntry]:
    records = read_records(path)
    names = records.text(next((c for c in _NAME_COLUMNS if c in records.columns), "name"))
    zone = next((c for c in _ZONE_COLUMNS if c in records.columns), "zone") if zoned else ""
    zones = records.text(zone) if zone else [""] * len(names)
    keys = _study_keys([c for c in records.columns if c not in ("example", zone)], path, warnings)
    columns = {column: records.values(column) for column in keys}
    examples = records.text("example") if "example" in records.columns else [""] * len(names)
    for row, name in enumerate(names):
        if not name:
            raise InputError(
                "this site has no name", "Give it one.", path, f"line {records.lines[row]}"
            )
        try:
            cells = {keys[c]: _cell(values[row], records, row, c) for c, values in columns.items()}
        except InputError as error:
            yield SiteEntry(name, error=str(error))
            continue
        changes = {key: value for key, value in cells.items() if value is not None}
        source = f"{path.name}, line {records.lines[row]}"
        example = examples[row].removeprefix(EXAMPLE_PREFIX) or None
        yield SiteEntry(name, located(changes, path.parent), example, None, source, zones[row])


def _cell(value: float | str | None, records: Records, row: int, column: str) -> Any:
    """Lists, mappings and truth values are written as in a study. Other text stays text."""
    if isinstance(value, str) and (value[0] in "[{" or value.lower() in ("true", "false")):
        return parse_yaml(value, f"{records.table.source}, line {records.lines[row]}, {column}")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _cube_sites(sites: CubeSites) -> Iterator[SiteEntry]:
    from hppflow.weather.cells import Cells
    from hppflow.weather.cube import cells_by_part, open_cube
    from hppflow.weather.fields import key_coordinates
    from hppflow.weather.land import is_land

    parts = cells_by_part(open_cube(Path(sites.path)), "era5")
    if not parts:
        raise InputError("this cube has no ERA5 wind", "Ingest ERA5 files into it.", sites.path)
    cells = Cells.union(cells for _, cells in parts)
    latitude, longitude = key_coordinates(cells.keys)
    longitude = wrap(longitude)
    wanted = is_land(latitude, longitude)
    if sites.box:
        for degrees, ends in ((latitude, sites.box[::2]), (longitude, sites.box[1::2])):
            wanted &= (min(ends) - 1e-6 <= degrees) & (degrees <= max(ends) + 1e-6)
    if sites.polygon:
        regions = read_regions(Path(sites.polygon))
        wanted &= np.any([region.holds(latitude, longitude) for region in regions], axis=0)
    if not wanted.any():
        cause = f"no land cell of it is in the area asked for; it covers {cells.extent()}"
        raise InputError(cause, "Check the box or the polygon.", sites.path)
    for north, east in zip(latitude[wanted].round(4), longitude[wanted].round(4), strict=True):
        name = f"{abs(north):g}{'NS'[int(north < 0)]} {abs(east):g}{'EW'[int(east < 0)]}"
        place = {"site.latitude": float(north), "site.longitude": float(east)}
        yield SiteEntry(name, place | {"site.weather.path": sites.path})


def named_zones(given: Mapping[str, Mapping[str, Any] | None]) -> list[Zone]:
    """The zones that a campaign file lists."""
    zones = []
    for name, keys in given.items():
        changes = {}
        for word, value in (keys or {}).items():
            if (key := _dotted(word)) is None:
                cure = suggest(word, [*SHORT_KEYS, *Study.model_fields])
                raise InputError(f"'{word}' is no study key", cure, place=f"zones.{name}")
            changes[key] = value
        zones.append(Zone(name, None, changes))
    return zones


def read_zones(path: Path, warnings: list[str]) -> list[Zone]:
    """The zones of a GeoJSON file, adding to `warnings`."""
    regions = read_regions(path)
    keys = _study_keys(
        dict.fromkeys(k for region in regions for k in region.properties), path, warnings
    )
    zones = []
    for n, region in enumerate(regions, start=1):
        given = {
            name: value for name, value in region.properties.items() if value not in (None, "")
        }
        name = next((str(v) for k, v in given.items() if k.lower() in _NAME_COLUMNS), f"zone {n}")
        changes = {key: given[name] for name, key in keys.items() if name in given}
        zones.append(Zone(name, region, located(changes, path.parent)))
    return zones
