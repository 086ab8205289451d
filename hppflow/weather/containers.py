"""Telling gridded files apart by their first bytes, and unpacking zips within limits."""

import json
import shutil
import zipfile
from pathlib import Path
from typing import Literal

from hppflow.core.errors import InputError
from hppflow.readers.content import ZIP_ERRORS

Kind = Literal["netcdf3", "netcdf4", "grib", "geotiff", "zip", "cube", "zarr"]

CUBE_KIND = "weather cube"
MAX_ZIP_MEMBERS = 1000
MAX_UNPACKED_BYTES = 64 * 10**9
MAX_EXPANSION = 100
FREE_EXPANSION_BYTES = 100 * 10**6  # below this size a zip may expand by any factor

_SIGNATURES: dict[tuple[bytes, ...], Kind] = {
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): "netcdf3",
    (b"\x89HDF",): "netcdf4",
    (b"GRIB",): "grib",
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): "geotiff",
    (b"PK\x03\x04",): "zip",
}
ERA5_KINDS = ("netcdf3", "netcdf4", "grib")


def signature(head: bytes) -> Kind | None:
    """The kind of file that begins with these bytes."""
    return next((kind for starts, kind in _SIGNATURES.items() if head.startswith(starts)), None)


def file_signature(path: Path) -> Kind | None:
    """The kind that a file's first bytes claim; any zip counts as one."""
    try:
        with path.open("rb") as handle:
            return signature(handle.read(4))
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", "Check the path.", path) from error


def check_download(path: Path) -> Kind:
    """The kind of a file that must be NetCDF, GRIB or a zip."""
    kind = file_signature(path)
    if kind is None or kind == "geotiff":
        cure = "Give ERA5 files as the Climate Data Store delivers them. A table needs no cube."
        if kind:
            cure = "A wind atlas is not ingested: name it in the study, as site.wind_atlas."
        raise InputError("this is not NetCDF, GRIB or a zip of them", cure, path)
    return kind


def sniff(path: Path) -> Kind | None:
    """What gridded data lie at `path`, if any. A zip counts only if it holds NetCDF or GRIB."""
    if path.is_dir():
        return _folder_kind(path)
    if not path.is_file():
        return None
    kind = file_signature(path)
    if kind != "zip":
        return kind
    try:
        with zipfile.ZipFile(path) as archive:
            return "zip" if _gridded_members(archive) else None
    except ZIP_ERRORS:
        return None


def _folder_kind(path: Path) -> Kind | None:
    if (path / ".zgroup").is_file():
        return "zarr"
    if not (path / "zarr.json").is_file():
        return None
    try:
        name = json.loads((path / "zarr.json").read_bytes())["attributes"].get("format")
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return "cube"  # opening it as one will say that it is damaged
    if name == f"hppflow {CUBE_KIND}":
        return "cube"
    return None if str(name).startswith("hppflow") else "zarr"


def _gridded_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    members = []
    for member in archive.infolist()[: MAX_ZIP_MEMBERS + 1]:
        with archive.open(member) as handle:
            if signature(handle.read(4)) in ERA5_KINDS:
                members.append(member)
    return members


def unpack(path: Path, folder: Path) -> dict[str, Path]:
    """Copy a zip's NetCDF and GRIB members into `folder`, under names of our own."""
    try:
        with zipfile.ZipFile(path) as archive:
            _check_limits(archive, path)
            folder.mkdir(parents=True, exist_ok=True)
            copies = {}
            for number, member in enumerate(_gridded_members(archive)):
                copies[member.filename] = folder / str(number)
                with archive.open(member) as source, copies[member.filename].open("wb") as target:
                    shutil.copyfileobj(source, target)
    except ZIP_ERRORS as error:
        cure = "Check that there is disk space, or download it again."
        raise InputError(f"this zip cannot be unpacked ({error})", cure, path) from error
    if not copies:
        cure = "Download ERA5 as NetCDF or GRIB."
        raise InputError("this zip holds no NetCDF or GRIB file", cure, path)
    return copies


def _check_limits(archive: zipfile.ZipFile, path: Path) -> None:
    # zipfile stops at a member's declared size, so the declared sizes bound what is written.
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    allowed = max(FREE_EXPANSION_BYTES, MAX_EXPANSION * path.stat().st_size)
    if len(members) > MAX_ZIP_MEMBERS:
        cause = f"this zip has {len(members):,} members; the limit is {MAX_ZIP_MEMBERS:,}"
    elif unpacked > min(allowed, MAX_UNPACKED_BYTES):
        cause = (
            f"this zip would expand to {unpacked / 1e6:,.0f} MB; the limit is {MAX_EXPANSION} "
            f"times its size, and {MAX_UNPACKED_BYTES / 1e9:.0f} GB in all"
        )
    else:
        return
    raise InputError(cause, "If you trust it, unpack it yourself and give its files.", path)
