"""Cells as a flat list, and from the cells around a site to the site's own values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from hppflow.core.angles import wrap
from hppflow.core.arrays import Bools, Floats, Ints
from hppflow.core.errors import InputError
from hppflow.weather.fields import Field, format_hour, key_coordinates
from hppflow.weather.variables import (
    ACCUMULATED,
    QUANTITIES,
    RUNNING,
    SPACING_DEG,
    WIND_HEIGHTS_M,
)

_ON_NODE = 1e-3  # as a share of the spacing; coordinates are rounded


@dataclass(frozen=True, eq=False)
class Cells:
    """Grid nodes by rising key. A list, so that boxes and scattered points can share a cube."""

    keys: Ints
    spacing_deg: Floats
    """For each node, how far its neighbours are in latitude and in longitude."""

    @classmethod
    def of(cls, field: Field) -> "Cells":
        keys = np.unique(field.keys())
        return cls(keys, np.tile(field.spacing_deg(SPACING_DEG[field.product]), (len(keys), 1)))

    @classmethod
    def union(cls, groups: Iterable["Cells"]) -> "Cells":
        distinct = list({group.keys.tobytes(): group for group in groups}.values())
        keys = np.concatenate([group.keys for group in distinct])
        spacing = np.concatenate([group.spacing_deg for group in distinct])
        finest = np.lexsort((spacing.sum(axis=1), keys))
        keys, firsts = np.unique(keys[finest], return_index=True)
        return cls(keys, spacing[finest][firsts])

    def take(self, chosen: Ints | Bools) -> "Cells":
        return Cells(self.keys[chosen], self.spacing_deg[chosen])

    def offsets(self, latitude: float, longitude: float) -> Floats:
        """How many spacings each node is from a site, in latitude and in longitude."""
        latitudes, longitudes = key_coordinates(self.keys)
        degrees = np.stack([latitudes - latitude, wrap(longitudes - longitude)], axis=1)
        return np.abs(degrees) / self.spacing_deg

    def weights(self, latitude: float, longitude: float) -> Floats:
        """Bilinear weights. They sum to one where all the nodes around the site are here."""
        shares = 1 - self.offsets(latitude, longitude)
        return np.where(shares > _ON_NODE, shares, 0).prod(axis=1)

    def covers(self, latitude: float, longitude: float) -> bool:
        """Whether a site lies in one of the cells."""
        return bool((self.offsets(latitude, longitude).max(axis=1) <= 0.5 + _ON_NODE).any())

    def middle(self) -> Ints:
        """The cells' indices, from the middle of their area outwards."""
        latitudes, longitudes = key_coordinates(self.keys)
        distances = np.hypot(latitudes - latitudes.mean(), longitudes - longitudes.mean())
        return np.argsort(np.round(distances, 6), kind="stable")

    def extent(self) -> str:
        """The nodes' range, for messages."""
        south_north, west_east = (
            f"{axis.min():g}" + (f" to {axis.max():g}" if np.ptp(axis) else "")
            for axis in key_coordinates(self.keys)
        )
        return f"latitude {south_north}, longitude {west_east}"


def hourly_values(stored: Mapping[str, Floats], start_hour: int) -> dict[str, Floats]:
    """From stored variables to each hour's own values, with time along the last axis.

    Running sums are differenced. Speeds (`ws100`) are taken from the components cell by cell,
    before any averaging.
    """
    values = {name: array for name, array in stored.items() if not name.endswith(RUNNING)}
    for name in ACCUMULATED:
        if name + RUNNING in stored:
            values[name] = _either(values.get(name), _differences(name, stored, start_hour))
        if name in values:
            values[name] = np.maximum(values[name], 0)  # packing leaves tiny negatives
    for height in WIND_HEIGHTS_M:
        if f"u{height}" in values and f"v{height}" in values:
            speed = np.hypot(values[f"u{height}"], values[f"v{height}"])
            values[f"ws{height}"] = _either(speed, values.get(f"ws{height}"))
        elif f"ws{height}" in values:
            values[f"ws{height}"] = np.maximum(values[f"ws{height}"], 0)
    return values


def _either(first: Floats | None, second: Floats | None) -> Floats:
    if first is None or second is None:
        return np.asarray(second if first is None else first)
    return np.where(np.isnan(first), second, first)


def _differences(name: str, stored: Mapping[str, Floats], start_hour: int) -> Floats:
    sums = stored[name + RUNNING]
    restart = (start_hour + np.arange(sums.shape[-1])) % 24 == 1
    values = np.where(restart, sums, np.diff(sums, prepend=np.nan))
    limits = QUANTITIES[name]
    bad = (values < limits.low) | (values > limits.high)
    if bad.any():
        hour = format_hour(start_hour + np.nonzero(bad)[-1][0])
        cause = f"as a sum since midnight it gives {values[bad][0]:g} {limits.unit} for one hour"
        cure = "Use ERA5-Land files as they were downloaded."
        raise InputError(cause, cure, place=f"{name} on {hour}")
    return values
