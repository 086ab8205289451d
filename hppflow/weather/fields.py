"""A variable in a downloaded file, described so that any worker can read a piece of it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hppflow.core.angles import wrap
from hppflow.core.arrays import Bools, Floats, Ints
from hppflow.core.errors import HppflowError, InputError
from hppflow.core.series import format_utc
from hppflow.weather.variables import SECONDS_PER_HOUR

Singles = NDArray[np.float32]

MAX_HOURS = 1_000_000
MAX_CELLS = 7_000_000  # ERA5-Land's globe has 6.5 million
_KEYS_PER_DEG = 10_000  # coarser than the rounding of float32 coordinates
_KEYS_AROUND = 360 * _KEYS_PER_DEG


class ReadBlock(Protocol):
    def __call__(self, times: slice, rows: slice, columns: slice) -> Singles:
        """Values by time, latitude and longitude, unpacked but in the file's unit."""


class Location(Protocol):
    """Where in which file a variable lies."""

    def open(self) -> AbstractContextManager[ReadBlock]: ...


@dataclass(frozen=True, eq=False)
class Field:
    """One variable of one file. The axes keep the file's order."""

    name: str
    location: Location
    label: str
    """The user's file, for messages."""
    hours: Ints
    """ERA5's stamps, in hours since 1970."""
    preliminary: Bools
    """Which stamps are ERA5T, which final data replace."""
    latitudes: Floats
    longitudes: Floats
    unit: str
    grid_deg: float | None = None
    """The spacing that the file states, if it does."""
    product: str = ""

    def keys(self) -> Ints:
        """The cells' keys, by latitude and longitude."""
        return cell_keys(self.latitudes[:, None], self.longitudes[None, :])

    def spacing_deg(self, default: float) -> tuple[float, float]:
        """The distance between nodes in latitude and in longitude."""
        rows, columns = axis_step(self.latitudes), axis_step(self.longitudes)
        other = rows or columns or self.grid_deg or default
        return rows or other, columns or other


def axis_step(degrees: Floats) -> float | None:
    """The least distance between an axis's nodes, so that nothing is interpolated across a hole."""
    steps = np.round(np.abs(wrap(np.diff(degrees))), 4)
    return float(steps[steps > 0].min()) if steps.any() else None


def cell_keys(latitudes: Floats, longitudes: Floats) -> Ints:
    """One whole number a cell, rising from west to east and then from south to north."""
    rows = np.rint((latitudes + 90) * _KEYS_PER_DEG).astype(np.int64)
    columns = np.rint((longitudes + 180) * _KEYS_PER_DEG).astype(np.int64) % _KEYS_AROUND
    return rows * _KEYS_AROUND + columns


def key_coordinates(keys: Ints) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of cells."""
    rows, columns = np.divmod(keys, _KEYS_AROUND)
    return np.round(rows / _KEYS_PER_DEG - 90, 4), np.round(columns / _KEYS_PER_DEG - 180, 4)


def years_of(hours: Ints) -> Ints:
    """The calendar year of each stamp."""
    return hours.astype("datetime64[h]").astype("datetime64[Y]").astype(np.int64) + 1970


def first_hour(year: int) -> int:
    """The stamp of 1 January, 00 UTC."""
    return int(np.datetime64(int(year) - 1970, "Y").astype("datetime64[h]").astype(np.int64))


def format_hour(hour: int) -> str:
    """A stamp as ISO 8601."""
    return format_utc(np.datetime64(int(hour), "h"))


def whole_hours(stamps: np.ndarray) -> Ints:
    """Stamps as hours since 1970; refuses data that are not hourly."""
    cure = "Download hourly data, with all 24 times of day."
    if stamps.dtype.kind != "M" or not len(stamps) or np.isnat(stamps).any():
        raise InputError("its time axis is empty or does not hold dates", cure)
    # Times that a tool stored as float days are a moment off the hour.
    seconds = stamps.astype("datetime64[s]").astype(np.int64)
    hours = np.rint(seconds / SECONDS_PER_HOUR).astype(np.int64)
    if np.abs(seconds - hours * SECONDS_PER_HOUR).max() > 60:
        raise InputError("its stamps are not on the hour, as ERA5's are", cure)
    steps = np.diff(np.unique(hours))
    if len(steps) and steps.min() > 1:
        raise InputError(f"its stamps are {steps.min()} hours apart", cure)
    return hours


def check_size(hours: int, cells: int) -> None:
    """Refuse axes that no ERA5 file has, before anything of that size is read."""
    if hours > MAX_HOURS or cells > MAX_CELLS:
        limits = f"the limits are {MAX_HOURS:,} and {MAX_CELLS:,}"
        raise InputError(f"it has {hours:,} stamps and {cells:,} cells; {limits}", "Cut it down.")


@contextmanager
def reading(
    label: str,
    cause: str = "this file is damaged or cut short ({error!s:.200})",
    cure: str = "Download it again.",
) -> Iterator[None]:
    """Tell whatever a format's library raises on a broken file as an error of that file."""
    try:
        yield
    except InputError as error:
        raise error.within(label) from None
    except (HppflowError, MemoryError):
        raise
    except Exception as error:
        raise InputError(cause.format(error=error), cure, label) from None
