"""Cutting from an ERA5 Zarr store, on disk or at a URL, into NetCDF files that `ingest` reads."""

import hashlib
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import xarray as xr

from hppflow.core.angles import wrap
from hppflow.core.arrays import Floats, Ints
from hppflow.core.errors import InputError, import_extra
from hppflow.core.files import replacing
from hppflow.weather.cds import find_account
from hppflow.weather.fields import axis_step, reading, whole_hours
from hppflow.weather.netcdf import axis_name
from hppflow.weather.orders import Area, Order, split
from hppflow.weather.variables import ERA5, REQUEST_NAMES, SPACING_DEG, is_stored, known_name

_ECMWF_HOST = "arco.datastores.ecmwf.int"
_VALUES_A_FILE = 10_000_000  # of one variable
_DEAD_CALM_H = 6


@dataclass(frozen=True, eq=False)
class ZarrSource:
    """An open store, cut to the variables that a cube takes and the hours that are valid."""

    label: str
    """Its address without any credentials."""
    dataset: xr.Dataset
    """With the dimensions time, latitude and longitude."""

    @property
    def name(self) -> str:
        return f"store-{hashlib.sha256(self.label.encode()).hexdigest()[:8]}"

    def order(self, area: Area, first: date, last: date) -> Order:
        """The order for those of the days that the store has."""
        days = self.dataset["time"].values.astype("datetime64[D]")
        start, end = max(first, days.min().item()), min(last, days.max().item())
        if start > end:
            cause = f"it runs from {days.min()} to {days.max()}, and has nothing of those years"
            raise InputError(cause, "Choose other --years.", self.label)
        return Order(self.name, area, start, end)

    def pieces(self, order: Order) -> list[Order]:
        """An order as files that fit into memory."""
        rows, columns = self._nodes(order.area)
        return split(order, _VALUES_A_FILE // (24 * len(rows) * len(columns)))

    def cut(self, order: Order, target: Path) -> None:
        """Write an order's file."""
        rows, columns = self._nodes(order.area)
        days = self.dataset["time"].values.astype("datetime64[D]")
        inside = (days >= np.datetime64(order.first)) & (days <= np.datetime64(order.last))
        with _opening(self.label):
            piece = self.dataset.isel(time=inside, latitude=rows, longitude=columns).load()
        for name, variable in piece.data_vars.items():
            values = variable.values
            # A chunk that was never written reads as NaN or, in some stores, as zero.
            if np.isnan(values).all() or _has_dead_calm(piece, str(name)):
                cause = f"it has no values, or a lost chunk, from {order.first} to {order.last}"
                raise InputError(
                    cause, "Choose other years or another store.", self.label, str(name)
                )
        with replacing(target) as partial:
            piece.drop_encoding().to_netcdf(partial, engine="h5netcdf")

    def _nodes(self, area: Area) -> tuple[Ints, Ints]:
        """The rows and columns within an area and next around it."""
        found = []
        sides = {"latitude": (area.south, area.north), "longitude": (area.west, area.east)}
        for axis, (low, high) in sides.items():
            values = self.dataset[axis].values.astype(float)
            spacing = _spacing(values)
            outside = np.abs(wrap(values - (low + high) / 2)) - (high - low) / 2
            if outside.min() > spacing / 2 + 1e-4:
                cause = f"its {axis}s, {values.min():g} to {values.max():g}, miss {area.label()}"
                raise InputError(cause, "Give the place as latitude,longitude.", self.label)
            found.append(np.flatnonzero(outside < spacing * 0.999))
        return found[0], found[1]


def _has_dead_calm(piece: xr.Dataset, name: str) -> bool:
    """Whether both components of a wind are exactly zero for longer than nature keeps them so."""
    other = f"v{name[1:]}"
    if not name.startswith("u") or other not in piece:
        return False
    return bool(((piece[name] == 0) & (piece[other] == 0)).sum("time").max() >= _DEAD_CALM_H)


def _spacing(values: Floats) -> float:
    return axis_step(values.astype(float)) or SPACING_DEG[ERA5]


def _opening(label: str) -> AbstractContextManager[None]:
    # Only the error's kind is told, because its text may quote a key.
    cause = "this cannot be read as a Zarr store ({error.__class__.__name__})"
    return reading(label, cause, "Check the address and your access to it.")


def open_source(address: str) -> ZarrSource:
    """Open a store by path or URL."""
    url, options = urlsplit(address), {}
    if "://" in address:
        import_extra("fsspec.implementations.http", "download")
        label = f"{url.scheme}://{url.netloc.rpartition('@')[2]}{url.path}".rstrip("/")
        options = _storage_options(url.scheme, url.hostname)
    else:
        address = label = str(Path(address).expanduser().absolute())
    with _opening(label):
        dataset = xr.open_dataset(
            address,
            engine="zarr",
            chunks=None,
            decode_timedelta=False,
            storage_options=options or None,
            consolidated=None if "://" in address else False,  # a folder can be listed
        )
        return ZarrSource(label, _usable(dataset))


def _storage_options(scheme: str, host: str | None) -> dict[str, Any]:
    if scheme in ("gs", "gcs"):
        import_extra("gcsfs", "download")
        return {"token": "anon"}
    if scheme not in ("http", "https"):
        return {}
    # Unlike requests, aiohttp ignores https_proxy unless it is told, and many clusters need one.
    options: dict[str, Any] = {"client_kwargs": {"trust_env": True}}
    if scheme == "https" and host == _ECMWF_HOST:  # the key goes to no other store
        options["headers"] = {"Authorization": f"Bearer {find_account().key}"}
    return options


def _usable(dataset: xr.Dataset) -> xr.Dataset:
    names: dict[str, str] = {}
    for name in map(str, dataset.data_vars):
        # Of an accumulation and its mean flux, the first will do.
        if (ours := known_name(name)) and is_stored(ours):
            names.setdefault(ours, name)
    if not names:
        cure = f"Give a store with {', '.join(REQUEST_NAMES)}."
        raise InputError("it has none of ERA5's variables that hppflow reads", cure)
    axes = {axis: dataset[axis_name(dataset, axis)] for axis in ("time", "latitude", "longitude")}
    dimensions = [dimension for axis in axes.values() for dimension in axis.dims]
    if any(set(dataset[name].dims) != set(dimensions) for name in names.values()) or (
        not len(set(dimensions)) == len(dimensions) == len(axes)
    ):
        cure = "Give a store of single levels on ERA5's regular grid."
        raise InputError("its variables are not by time, latitude and longitude", cure)
    whole_hours(axes["time"].values)
    coordinates: dict[str, Any] = {axis: values.values for axis, values in axes.items()}
    if "expver" in dataset.variables and dataset["expver"].dims == axes["time"].dims:
        coordinates["expver"] = ("time", np.array([int(v) for v in dataset["expver"].values]))
    spacing = {"GRIB_iDirectionIncrementInDegrees": _spacing(axes["longitude"].values)}
    variables = {}
    for ours, name in names.items():
        variable = dataset[name].variable.transpose(*dimensions).copy(deep=False)
        variable.dims = tuple(axes)
        variable.attrs = {"units": str(variable.attrs.get("units", ""))} | spacing
        variables[ours] = variable
    days = axes["time"].values.astype("datetime64[D]")
    # Google's axis runs far beyond its data.
    start = np.datetime64(str(dataset.attrs.get("valid_time_start", days.min()))[:10])
    stop = np.datetime64(str(dataset.attrs.get("valid_time_stop", days.max()))[:10])
    return xr.Dataset(variables, coordinates).isel(time=(days >= start) & (days <= stop))
