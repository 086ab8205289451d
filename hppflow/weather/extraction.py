"""From a cube to one site's series: products, years, heights, the atlas and the last hour."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hppflow.core.angles import direction_deg
from hppflow.core.arrays import Floats
from hppflow.core.errors import InputError
from hppflow.core.series import Series, TimeAxis
from hppflow.readers.sun import sun_doubts
from hppflow.weather.atlas import Scaling, atlas_scaling
from hppflow.weather.cube import open_cube
from hppflow.weather.fields import first_hour, format_hour, years_of
from hppflow.weather.sampling import Sample, preliminary_warning, sample_cube
from hppflow.weather.shear import HEIGHTS_M, speed_at
from hppflow.weather.variables import ERA5, LAND, PRODUCT_NAMES, REQUEST_NAMES, WIND_HEIGHTS_M

_DECIMALS = 6  # so that a table written from the series reads back to the same numbers
_SUN_CHECK_HOURS = 90 * 24  # enough to see a shifted clock
_MORE = "Fetch and ingest what is missing"


@dataclass(frozen=True, eq=False)
class SiteWeather:
    series: Series
    scaling: Scaling | None
    irradiance: str | None
    """The product that gave it."""
    clock_fault: str | None
    """Why the irradiance cannot belong to these stamps, if it cannot."""


def extract_site(
    path: Path,
    latitude: float,
    longitude: float,
    atlas_means: Mapping[float, float] | None,
    years: tuple[int, int] | None,
    irradiance: str,
    direct: str,
) -> SiteWeather:
    """A site's hourly series. The atlas's ratio is taken before `years` are chosen.

    Wind, temperature and pressure are the instants at the start of each hour. Irradiance is the
    hour's mean, which ERA5 stamps at its end.
    """
    sample = sample_cube(open_cube(path), latitude, longitude)
    warnings = list(sample.warnings)
    try:
        window = _window(sample, years, warnings, path)
        has_sun = any("ssrd" in values for values in sample.products.values())
        if has_sun and window.stop == sample.hours and 1 < window.stop - window.start <= 24:
            window = slice(window.start, window.stop - 1)  # there is no day before to borrow from
            warnings.append(f"{path}: its last hour has no irradiance, and is left out.")
        wind, scaling = _wind(sample, atlas_means, warnings, path)
        columns = {name: values[window] for name, values in (wind | _air(sample)).items()}
        product = _irradiance_product(sample, window, irradiance, warnings, path)
        sun, borrowed = _sun(sample, window, product, direct) if product else ({}, False)
        if not wind and not sun:
            cure = f"{_MORE}: {', '.join(REQUEST_NAMES.values())}."
            raise InputError("it has neither wind nor irradiance at the site", cure)
        start = sample.start_hour + window.start
        _check_complete(columns | sun, start)
    except InputError as error:
        raise error.within(path) from None
    axis = _axis(start, window.stop - window.start)
    early = {name: values[:_SUN_CHECK_HOURS] for name, values in sun.items()}
    centres = axis.stamps[:_SUN_CHECK_HOURS] + axis.step // 2
    doubts = sun_doubts(centres, early, latitude, longitude)
    warnings += [f"{path}: {doubt.cause}." for doubt in doubts]
    if borrowed:
        warnings.append(
            f"{path}: the irradiance of the last hour, which ERA5 stamps at its end, is not in "
            "the cube; that of a day before stands for it."
        )
    preliminary = sample.preliminary_from_hour
    if preliminary is not None and preliminary < start + len(axis):
        warnings.append(preliminary_warning(path, preliminary))
    values = {name: np.round(column, _DECIMALS) for name, column in (columns | sun).items()}
    values |= {name: column % 360 for name, column in values.items() if "direction" in name}
    filled = dict.fromkeys(sun, 1) if borrowed else {}
    series = Series(axis, values, str(path), tuple(warnings), filled)
    return SiteWeather(series, scaling, product, next((d.cause for d in doubts if d.grave), None))


def _axis(start_hour: int, hours: int) -> TimeAxis:
    return TimeAxis.regular(np.datetime64(start_hour, "h"), 60, hours)


def _window(
    sample: Sample, years: tuple[int, int] | None, warnings: list[str], path: Path
) -> slice:
    """The hours to give: the chosen years, or else all, less any part year beside whole ones."""
    stamps = sample.start_hour + np.flatnonzero(sample.stamped)
    first, end = int(stamps[0]), int(stamps[-1]) + 1
    if years:
        held = np.unique(years_of(stamps)).tolist()
        if absent := [year for year in range(years[0], years[1] + 1) if year not in held]:
            cause = f"it has nothing of {absent[0]} at the site, only {', '.join(map(str, held))}"
            raise InputError(cause, f"{_MORE}, or choose other `years`.")
        stamps = stamps[(stamps >= first_hour(years[0])) & (stamps < first_hour(years[1] + 1))]
        first, end = int(stamps[0]), int(stamps[-1]) + 1
    elif format_hour(first)[4:] != format_hour(end)[4:]:
        before, after = years_of(np.array([first - 1, end])).tolist()
        if after - before > 1:
            dropped = end - first - (first_hour(after) - first_hour(before + 1))
            first, end = first_hour(before + 1), first_hour(after)
            if dropped > 24:  # a day more is how one gets the last hour's radiation
                warnings.append(
                    f"{path}: only its whole years are used, and {dropped:,} hours beside them "
                    "are left out. Choose `years` to change that."
                )
    return slice(first - sample.start_hour, end - sample.start_hour)


def _wind(
    sample: Sample, atlas_means: Mapping[float, float] | None, warnings: list[str], path: Path
) -> tuple[dict[str, Floats], Scaling | None]:
    """Speeds and a direction for all the cube's hours, from one product."""
    products = [v for v in sample.products.values() if "ws10" in v or "ws100" in v]
    if not products:
        if atlas_means:
            raise InputError("it has no wind to scale to the atlas", "Leave the wind atlas out.")
        return {}, None
    values = products[0]
    speeds = {float(h): values[f"ws{h}"] for h in WIND_HEIGHTS_M if f"ws{h}" in values}
    if len(speeds) > 1:
        speeds |= {float(height): speed_at(speeds, height) for height in HEIGHTS_M}
    else:
        absent = 10 if 100 in speeds else 100
        warnings.append(
            f"{path}: it has wind at {min(speeds):g} m only, so the shear is not known. {_MORE}: "
            f"{REQUEST_NAMES[f'u{absent}']} and {REQUEST_NAMES[f'v{absent}']}."
        )
    scaling = None
    if atlas_means:
        axis = _axis(sample.start_hour, sample.hours)
        scaling = atlas_scaling(axis, speeds, atlas_means, str(path))
        speeds = scaling.apply(speeds)
        warnings += scaling.warnings
    columns = {f"wind_speed_{height:g}m": speeds[height] for height in sorted(speeds)}
    for height in reversed(WIND_HEIGHTS_M):
        if f"u{height}" in values and f"v{height}" in values:
            components = values[f"u{height}"], values[f"v{height}"]
            return columns | {f"wind_direction_{height}m": direction_deg(*components)}, scaling
    return columns, scaling


def _air(sample: Sample) -> dict[str, Floats]:
    """Temperature and pressure: ERA5's, or else ERA5-Land's."""
    values = sample.products.get(LAND, {}) | sample.products.get(ERA5, {})
    return {ours: values[n] for n, ours in (("t2m", "temp_air"), ("sp", "pressure")) if n in values}


def _hour_means(values: Floats, window: slice) -> Floats:
    """Radiation by the start of its hour."""
    return np.append(values, np.nan)[window.start + 1 : window.stop + 1]


def _irradiance_product(
    sample: Sample, window: slice, choice: str, warnings: list[str], path: Path
) -> str | None:
    offered = {p: values["ssrd"] for p, values in sample.products.items() if "ssrd" in values}
    if choice != "auto":
        if choice not in offered:
            cause = f"it has no irradiance of {PRODUCT_NAMES[choice]} at the site"
            raise InputError(cause, f"{_MORE}, or choose `irradiance: auto`.")
        return choice
    if LAND in offered and not np.isnan(_hour_means(offered[LAND], window)[:-1]).any():
        return LAND
    if ERA5 in offered and (LAND in offered or sample.products.get(LAND) == {}):
        why = "lacks some of the hours" if LAND in offered else "has only sea around the site"
        warnings.append(f"{path}: ERA5-Land {why}, so the irradiance is ERA5's.")
    return next(iter(offered), None)


def _sun(
    sample: Sample, window: slice, product: str, direct: str
) -> tuple[dict[str, Floats], bool]:
    """The irradiance columns, and whether a sunlit last hour had to be borrowed.

    A download of whole days lacks the stamp that ends its last hour.
    """
    ghi = _hour_means(sample.products[product]["ssrd"], window)
    columns = {"ghi": ghi}
    if direct == "era5":
        era5 = sample.products.get(ERA5, {})
        if "ssrd" not in era5 or "fdir" not in era5:
            cure = f"{_MORE} ({REQUEST_NAMES['fdir']}), or choose `direct: disc`."
            raise InputError("it has no direct radiation of ERA5 at the site", cure)
        total, beam = (_hour_means(era5[name], window) for name in ("ssrd", "fdir"))
        # As a share, so that it also splits ERA5-Land's irradiance.
        columns["dhi"] = ghi * (1 - np.minimum(beam / np.maximum(total, 1e-9), 1))
    borrowed = False
    for values in columns.values():
        if np.isnan(values[-1]) and len(values) > 24:
            values[-1] = values[-25]
            borrowed |= bool(values[-1] > 1)
    return columns, borrowed


def _check_complete(columns: Mapping[str, Floats], start_hour: int) -> None:
    for name, values in columns.items():
        if (gaps := np.flatnonzero(np.isnan(values))).size:
            first, last = (format_hour(start_hour + gaps[index]) for index in (0, -1))
            cause = f"values at the site are missing from {first} to {last} ({len(gaps):,} in all)"
            raise InputError(cause, f"{_MORE}, or choose other `years`.", place=name)
