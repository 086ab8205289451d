"""Weather from a latitude and longitude: download it, make a cube, take a site from it."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hppflow.core.errors import InputError
from hppflow.core.executor import Executor, InlineExecutor
from hppflow.core.params import validate
from hppflow.core.progress import Progress, silent
from hppflow.weather import orders, places
from hppflow.weather.folders import default_cube, default_downloads
from hppflow.weather.places import Numbers, Years
from hppflow.weather.variables import ERA5, LAND

if TYPE_CHECKING:
    from hppflow.jobs.extract import Extracted
    from hppflow.jobs.ingest import Ingested

StrPath = str | PathLike[str]

_INLINE_BYTES = 50 * 10**6  # less than this is ingested before workers would have started


@dataclass(frozen=True)
class Fetched:
    """What a download folder holds of what was asked."""

    folder: Path
    files: tuple[Path, ...]
    atlas_files: tuple[Path, ...]
    downloaded: int
    """How many of the files this call downloaded."""
    pending: int
    """Requests that are queued or not yet sent; the same call collects them later."""
    job_ids: tuple[str, ...]
    warnings: tuple[str, ...]


def fetch_weather(
    *,
    at: Numbers | None = None,
    sites: StrPath | None = None,
    box: Numbers | None = None,
    years: Years | None = None,
    out: StrPath | None = None,
    land: bool = True,
    store: StrPath | None = None,
    atlas: str | Sequence[str] = (),
    wait: bool = True,
    max_wait_hours: float = 24,
    progress: Progress = silent,
) -> Fetched:
    """Download ERA5 into the folder `out`, and the wind atlas of the countries in `atlas`.

    The place is a site (`at`, latitude and longitude), a table of `sites`, or a `box` by two
    corners. The data come from the Climate Data Store, with ERA5-Land's irradiance unless `land`
    is false, or from the ERA5 Zarr `store`. What the folder has is not downloaded again.
    """
    from hppflow.jobs import fetch
    from hppflow.runs.lock import hold_lock
    from hppflow.weather.atlas_download import country_code

    countries = [country_code(code) for code in ([atlas] if isinstance(atlas, str) else atlas)]
    areas = [] if sites is None else places.read_sites(sites)
    areas += [] if at is None else [places.point_area(*places.parse_point(at))]
    areas += [] if box is None else [places.parse_box(box)]
    if not areas and (years is not None or store or not countries):
        raise InputError("the place is missing", "Give --at, --sites or --box.")
    if not 0 <= max_wait_hours <= 1e6:
        raise InputError(f"{max_wait_hours} hours cannot be waited", "Give 0 or more.")
    first, last, warnings = _days(years) if areas else (date.min, date.min, ())
    folder = Path(out).expanduser().absolute() if out else default_downloads()
    with hold_lock(folder / ".lock"):
        maps, era5 = fetch.fetch_atlas(countries, folder, progress), fetch.Tally()
        if store:
            era5 = fetch.fetch_from_store(fspath(store), areas, first, last, folder, progress)
        elif areas:
            wanted = orders.wanted_orders(areas, [ERA5, LAND] if land else [ERA5], first, last)
            wait_s = 3600 * max_wait_hours if wait else None
            era5 = fetch.fetch_orders(wanted, folder, wait_s, progress)
    downloaded, pending = era5.downloaded + maps.downloaded, len(era5.job_ids) + era5.unsent
    warnings += era5.warnings
    return Fetched(folder, era5.files, maps.files, downloaded, pending, era5.job_ids, warnings)


def _days(years: Years | None) -> tuple[date, date, tuple[str, ...]]:
    """The first and last day of those years that ERA5 can have, and a warning if it lacks some."""
    if years is None:
        cure = "Give --years, such as 2008-2017, which the wind atlas stands for."
        raise InputError("the years are missing", cure)
    first, last = places.parse_years(years)
    newest = datetime.now(UTC).date() - orders.LAG
    if first < orders.FIRST_YEAR[ERA5] or last > newest.year:
        cause = f"ERA5 runs from {orders.FIRST_YEAR[ERA5]} to about {newest}"
        raise InputError(cause, "Choose years within that.", place="--years")
    end = min(date(last, 12, 31), newest)
    short = end < date(last, 12, 31)
    return date(first, 1, 1), end, (f"ERA5 has {last} only up to about {end}.",) * short


def ingest_weather(
    files: StrPath | Sequence[StrPath],
    out: StrPath | None = None,
    *,
    workers: int | None = None,
    cluster: StrPath | None = None,
    progress: Progress = silent,
) -> "Ingested":
    """Make the weather cube `out` from ERA5 files or their folders, or add them to it.

    An interrupted call is resumed by the same call.
    """
    from hppflow.api.steps import check_fan_out
    from hppflow.cluster.start import open_executor
    from hppflow.jobs import ingest
    from hppflow.runs.folder import open_run, run_path_for

    file = check_fan_out(workers, fspath(cluster) if cluster else None)
    names = [files] if isinstance(files, str | PathLike) else files
    paths, warnings = ingest.find_files(fspath(name) for name in names)
    cube = Path(out).expanduser().absolute() if out else default_cube()
    ingest.check_target(cube)
    small = sum(path.stat().st_size for path in paths) < _INLINE_BYTES
    # No fingerprints: other files may be added to the same cube, and each shard guards its own.
    with open_run(run_path_for(cube), "weather ingest", {}) as run, ExitStack() as stack:

        def report(stage: str, done: int, total: int | None) -> None:
            run.note_progress(f"{stage}: {done} of {total}")
            progress(stage, done, total)

        executor: Executor = InlineExecutor()
        if workers is not None or cluster or not small:
            executor = stack.enter_context(open_executor(workers, file, run, progress))
        done = ingest.ingest(paths, cube, executor, report)
    return replace(done, warnings=(*warnings, *done.warnings))


def extract_weather(
    cube: StrPath | None = None,
    *,
    at: Numbers,
    out: StrPath | None = None,
    years: Years | None = None,
    wind_atlas: Any = None,
    irradiance: str = "auto",
    direct: str = "disc",
) -> "Extracted":
    """A site's weather from a cube, as a study would use it; `out` gets it as CSV or Parquet.

    `wind_atlas` takes what `site.wind_atlas` does, and `irradiance` and `direct` what
    `site.weather` does.
    """
    from hppflow.jobs.extract import extract
    from hppflow.weather.site import WeatherSource, WindAtlas

    keys = {"path": fspath(cube or default_cube()), "irradiance": irradiance, "direct": direct}
    span = None if years is None else places.parse_years(years)
    source = validate(WeatherSource, keys | {"years": span})
    atlas = None if wind_atlas is None else validate(WindAtlas, wind_atlas, "the wind atlas")
    return extract(source, atlas, places.parse_point(at), Path(out).expanduser() if out else None)
