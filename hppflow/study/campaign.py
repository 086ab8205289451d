"""From a campaign file to one study for each site and scenario."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hppflow.core.errors import InputError, suggest
from hppflow.core.params import EXAMPLE_PREFIX, Located, located, validate
from hppflow.study.campaign_file import CampaignFile, load_campaign_file
from hppflow.study.campaign_sites import SiteEntry, Zone, named_zones, read_sites, read_zones
from hppflow.study.load import Changes, read_study_data, with_changes
from hppflow.study.schema import Study

MOST_ROWS = 100_000


@dataclass(frozen=True)
class Row:
    """One site under one scenario. Its study is put together only when it is needed."""

    name: str
    scenario: str
    zone: str
    latitude: float | None
    longitude: float | None
    site: Mapping[str, Any]
    changes: Mapping[str, Any]
    error: str | None
    source: str | None
    """Where the site is listed, for messages."""

    @property
    def key(self) -> tuple[str, str]:
        return self.name, self.scenario

    def study(self) -> Study:
        if self.error:
            raise InputError(self.error)
        title = ", ".join(filter(None, self.key))
        return validate(
            Study, with_changes(dict(self.site), self.changes) | {"name": title}, self.source
        )


@dataclass(frozen=True)
class Campaign:
    file: CampaignFile
    base: Mapping[str, Any]
    """The study keys that all sites share."""
    scenarios: Mapping[str, Mapping[str, Any]]
    rows: tuple[Row, ...]
    warnings: tuple[str, ...]


def load_campaign(path: Path, changes: Changes = None) -> Campaign:
    """Read a campaign and its lists. A fault of one site is kept for that site's rows."""
    try:
        file = load_campaign_file(path, changes)
        warnings: list[str] = []
        base: dict[str, Any] = {}
        if file.study:
            base, source = read_study_data(file.study)
            base = located(base, Path(source).parent)
        entries = read_sites(file.sites, isinstance(file.zones, dict), warnings)
        _check_names(file, entries)
        zones = (
            read_zones(Path(file.zones), warnings)
            if isinstance(file.zones, str)
            else named_zones(file.zones or {})
        )
        left_out = list(warnings)
        sites = [_site(entry, base, file.set, zones) for entry in entries]
        if zones and (outside := sum(not (site["zone"] or site["error"]) for site in sites)):
            warnings.append(f"sites in no zone, which keep the base study's values: {outside}")
        if moved := [
            e.name for e, s in zip(entries, sites, strict=True) if _borrows_data(e, s, base)
        ]:
            warnings.append(
                "sites that lie elsewhere than the base study, but use its weather, profile or "
                f"mean wind speeds: {len(moved)}, such as '{moved[0]}'"
            )
        scenarios = _crossed(file, warnings)
        rows = [
            Row(scenario=scenario, changes=keys, **site)
            for site in sites
            for scenario, keys in scenarios.items()
        ]
        _check_any_study(rows, left_out)
    except InputError as error:
        raise error.within(path) from None
    return Campaign(file, _common_keys(rows), scenarios, tuple(rows), tuple(warnings))


def _common_keys(rows: list[Row]) -> dict[str, Any]:
    """What the studies of all sites share, before any scenario."""

    def shared(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> dict[str, Any]:
        kept = {}
        for key, value in ours.items():
            if value == theirs.get(key):
                kept[key] = value
            elif isinstance(value, dict) and isinstance(theirs.get(key), dict):
                kept[key] = shared(value, theirs[key])
        return {key: value for key, value in kept.items() if value != {}}

    return dict(functools.reduce(shared, (row.site for row in rows if row.site)))


def _check_names(file: CampaignFile, entries: list[SiteEntry]) -> None:
    names = Counter(entry.name for entry in entries)
    if not names:
        raise InputError("there are no sites", "Put a row for each in the table.", file.sites.table)
    count = len(entries) * math.prod(len(answers) for answers in file.scenarios.values())
    if count > MOST_ROWS:
        cause = f"sites times scenarios make {count:,} sizings, and the limit is {MOST_ROWS:,}"
        raise InputError(cause, "Split the campaign.")
    name, times = names.most_common(1)[0]
    if times > 1:
        raise InputError(
            f"{times} sites are named '{name}'", "Give each its own name.", file.sites.table
        )
    for name in file.refine if isinstance(file.refine, list) else ():
        if name not in names:
            raise InputError(
                f"there is no site '{name}'", suggest(name, list(names)[:200]), place="refine"
            )


def _borrows_data(entry: SiteEntry, fields: dict[str, Any], base: dict[str, Any]) -> bool:
    """Whether a site has its own place, but the base study's data for a single place."""
    theirs, ours = base.get("site"), fields["site"].get("site")
    if entry.example or fields["latitude"] is None or not (ours and isinstance(theirs, dict)):
        return False
    if all(theirs.get(key) == fields[key] for key in ("latitude", "longitude")):
        return False
    kept = {key: value for key, value in theirs.items() if value and ours.get(key) == value}
    weather = kept.get("weather")
    path = weather.get("path") if isinstance(weather, dict) else weather
    in_table = isinstance(path, Located) and not (path.folder / str.__str__(path)).is_dir()
    atlas = kept.get("wind_atlas")
    means = isinstance(atlas, dict) and any(isinstance(v, int | float) for v in atlas.values())
    return in_table or means or bool({"wind_profile", "solar_profile"} & kept.keys())


def _covers(key: str, other: str) -> bool:
    return f"{other}.".startswith(f"{key}.")


def _crossed(file: CampaignFile, warnings: list[str]) -> dict[str, dict[str, Any]]:
    asked = {
        name: {key for keys in answers.values() for key in keys or ()}
        for name, answers in file.scenarios.items()
    }
    for first, later in itertools.combinations(asked, 2):
        for key, other in itertools.product(sorted(asked[later]), sorted(asked[first])):
            if _covers(key, other):
                cause = f"'{key}' would undo what the scenarios of '{first}' do to '{other}'"
                cure = "Let each question set its own dotted keys."
                raise InputError(cause, cure, place=f"scenarios.{later}")
    warnings += [
        f"scenarios that set '{key}' undo the campaign's '{other}'"
        for key in sorted(set().union(*asked.values()))
        for other in file.set
        if _covers(key, other)
    ]
    scenarios = {}
    for answers in itertools.product(*(question.items() for question in file.scenarios.values())):
        name = ", ".join(label for label, _ in answers)
        scenarios[name] = {key: value for _, keys in answers for key, value in (keys or {}).items()}
    return scenarios


def _site(
    entry: SiteEntry, base: dict[str, Any], common: Mapping[str, Any], zones: list[Zone]
) -> dict[str, Any]:
    """A site's fields of `Row`. Later layers win: base, example, campaign, zone, its own row."""
    fields: dict[str, Any] = {
        "name": entry.name,
        "source": entry.source,
        "zone": "",
        "latitude": None,
        "longitude": None,
        "site": {},
    }
    try:
        data = _with_example(base, entry.example) if entry.example else base
        if "site.latitude" in entry.changes and not entry.example:
            data = with_changes(data, {"site.altitude_m": None})  # it was another place's
        data = with_changes(data, common)
        site = with_changes(data, entry.changes).get("site")
        place: Any = [
            site.get(key) if isinstance(site, dict) else None for key in ("latitude", "longitude")
        ]
        if all(
            isinstance(value, int | float) and abs(value) <= most
            for value, most in zip(place, (90, 180), strict=True)
        ):
            fields |= {"latitude": place[0], "longitude": place[1]}
        if zone := _zone_of(entry, fields["latitude"], fields["longitude"], zones):
            fields["zone"], data = zone.name, with_changes(data, zone.changes)
        return fields | {"site": with_changes(data, entry.changes), "error": entry.error}
    except InputError as error:
        return fields | {"error": str(error)}


def _zone_of(
    entry: SiteEntry, latitude: float | None, longitude: float | None, zones: list[Zone]
) -> Zone | None:
    """The zone that a site names, or else the first whose polygon holds it."""
    if entry.zone:
        if named := [zone for zone in zones if zone.name.casefold() == entry.zone.casefold()]:
            return named[0]
        cure = f"Add it to `zones`, which has: {', '.join(zone.name for zone in zones)}."
        raise InputError(f"there is no zone '{entry.zone}'", cure, entry.source)
    if latitude is None or longitude is None:
        return None
    return next((z for z in zones if z.region and z.region.holds(latitude, longitude)), None)


def _with_example(base: dict[str, Any], name: str) -> dict[str, Any]:
    """An example gives a base study its site and its prices, and stands in for a missing one."""
    example = read_study_data(EXAMPLE_PREFIX + name)[0]
    own = {"site": example["site"], "market.price": example["market"]["price"]}
    return with_changes(base, own) if base else example


def _check_any_study(rows: list[Row], left_out: list[str]) -> None:
    """A fault that every site has, under some scenario, is the campaign's and not a site's."""
    for scenario in dict.fromkeys(row.scenario for row in rows):
        first = None
        for row in (row for row in rows if row.scenario == scenario):
            try:
                row.study()
                break
            except InputError as error:
                first = first or (row, error)
        else:
            assert first is not None
            title = ", ".join(filter(None, first[0].key))
            cause = f"no site has a valid study. That of '{title}': {first[1]}"
            # A column that was left out may be the key that is missing.
            raise InputError(cause, " ".join(f"Also, {warning}" for warning in left_out))
