"""Turn one site of a HyDesign project into a study folder."""

import importlib.util
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hppflow.core.errors import InputError, suggest
from hppflow.core.files import replacing, write_text
from hppflow.core.params import validate
from hppflow.jobs.new_study import check_unused
from hppflow.plant.tables import TurbineTable, WakeTable, write_turbine_table, write_wake_table
from hppflow.readers.records import read_records
from hppflow.readers.yaml_files import read_yaml
from hppflow.study import hydesign
from hppflow.study.inputs import read_inputs
from hppflow.study.load import STUDY_FILE
from hppflow.study.prepare import prepare
from hppflow.study.schema import Study

_SERIES, _TURBINES, _WAKES = "series.csv", "turbines.zarr", "wakes.zarr"
_LABELS = ("name", "case", "latitude", "longitude", "altitude", "input_ts_fn", "sim_pars_fn")
_RAW_PRICES = ("price_fn", "price_col")
"""HyDesign reads these only while it makes a time series."""


@dataclass(frozen=True)
class Imported:
    """The study that was written, and what is doubtful in it."""

    study: Path
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The import as `--json` prints it."""
        return {"study": str(self.study), "warnings": list(self.warnings)}


def import_site(sites_csv: Path, name: str, out: Path, tables: Path | None = None) -> Imported:
    """Write `out`/study.yaml and all that it reads. Nothing is written unless the study works."""
    check_unused(out, [STUDY_FILE, _SERIES, _TURBINES, _WAKES])
    row = _site_row(sites_csv, name)
    p = hydesign.Parameters(read_yaml(row["sim_pars_fn"]), row["sim_pars_fn"])
    assumptions = hydesign.assumptions(p)
    warnings = hydesign.doubts(assumptions)
    series = {"path": str(row["input_ts_fn"].absolute()), "timezone": "UTC"}
    price = series | {"column": "Price"} if p.get("ppa_price") is None else p["ppa_price"]
    study: dict[str, Any] = {
        "name": name,
        "currency": "EUR",
        "site": {key: row[key] for key in ("latitude", "longitude", "altitude_m")}
        | {"timezone": "UTC", "weather": series | {"irradiance_stamp": "middle"}},
        "grid": {"export_mw": p["G_MW"], "curtail_at_negative_prices": False},
        "market": {"price": price, "contract": hydesign.contract(p)},
        "assumptions": assumptions,
        "operation": {"method": "rule_based_if_ramping"},
        "objective": "npv_over_capex",
        "design": hydesign.BOUNDS,
    }
    checked = validate(Study, study, p.path)
    prepared = prepare(checked, read_inputs(checked))
    warnings += prepared.warnings
    if prepared.inputs.site.series.values["price"].min() < 0:
        warnings.append("energy is exported at negative prices (grid.curtail_at_negative_prices)")
    found = _find_tables(sites_csv, p, tables)
    warnings = [*p.left_out(), *row["left_out"], *hydesign.approximations(p), *warnings]
    if found:
        turbines, wakes = _read_tables(*found)
        write_turbine_table(out / _TURBINES, turbines)
        write_wake_table(out / _WAKES, wakes)
        assumptions["wind"] |= {"turbine_table": _TURBINES, "wake_table": _WAKES}
    else:
        warnings.append(
            "HyDesign's look_up_tables folder was not found, so hppflow's tables are used, and "
            "wind energy will differ by a few percent. Name the folder with --tables"
        )
    with replacing(out / _SERIES) as partial:
        shutil.copyfile(row["input_ts_fn"], partial)
    for source in (study["site"]["weather"], price):
        if isinstance(source, dict):
            source["path"] = _SERIES
    write_text(out / STUDY_FILE, _study_text(study, warnings))
    return Imported(out / STUDY_FILE, tuple(warnings))


def _study_text(study: dict[str, Any], warnings: list[str]) -> str:
    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    Dumper.add_representer(
        list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True)
    )
    doubts = [f"#   {' '.join(warning.split())}" for warning in warnings]
    head = "\n".join(["# Imported from HyDesign. What is left out, and what is doubtful:", *doubts])
    return f"{head}\n\n{yaml.dump(study, Dumper=Dumper, sort_keys=False, allow_unicode=True)}"


def _site_row(sites_csv: Path, name: str) -> dict[str, Any]:
    records = read_records(sites_csv)
    names = records.text("name")
    if name not in names:
        raise InputError(f"there is no site '{name}'", suggest(name, names), sites_csv)
    at = names.index(name)
    row: dict[str, Any] = {"left_out": []}
    for key, column in (("latitude",) * 2, ("longitude",) * 2, ("altitude_m", "altitude")):
        text = records.text(column)[at]
        try:
            row[key] = float(text.replace(",", ".")) if text or key != "altitude_m" else None
        except ValueError:
            place = f"line {records.lines[at]}, column '{column}'"
            raise InputError(f"'{text}' is not a number", "Correct it.", sites_csv, place) from None
    for column in ("input_ts_fn", "sim_pars_fn"):
        row[column] = sites_csv.parent / records.text(column)[at].replace("\\", "/")
        if not row[column].is_file():
            place = f"line {records.lines[at]}, column '{column}'"
            cure = "Name a file, relative to this table."
            raise InputError(f"there is no file {row[column]}", cure, sites_csv, place)
    others = (name for name in records.table.headers if name and name.lower() not in _LABELS)
    rest = [name for name in others if records.text(name)[at]]
    if rest:
        why = "; prices are the time series' own" * any(name in rest for name in _RAW_PRICES)
        row["left_out"] = [f"{sites_csv.name}: these columns are not read: {', '.join(rest)}{why}"]
    return row


def _find_tables(
    sites_csv: Path, p: hydesign.Parameters, folder: Path | None
) -> tuple[Path, Path] | None:
    """The turbine and wake tables: those that are named, or else the nearest copy of HyDesign's."""
    own = {key: p.get(key) for key in ("gen_lut_dir", "genWT_fn", "genWake_fn")}
    turbines, wakes = (
        str(own["genWT_fn"] or "genWT_v3.nc"),
        str(own["genWake_fn"] or "genWake_v3.nc"),
    )
    if folder is None and own["gen_lut_dir"]:
        folder = p.path.parent / str(own["gen_lut_dir"])
    examples, installed = sites_csv.resolve().parent, importlib.util.find_spec("hydesign")
    homes = [
        examples.parent,
        examples,
        *((installed and installed.submodule_search_locations) or ()),
    ]
    for place in [folder] if folder else [Path(home, "look_up_tables") for home in homes]:
        if (place / turbines).is_file() and (place / wakes).is_file():
            return place / turbines, place / wakes
    if folder or any(own.values()):
        cause = f"the tables {turbines} and {wakes} were not found"
        raise InputError(cause, "Name their folder with --tables.", folder or p.path)
    return None


def _read_tables(turbine_file: Path, wake_file: Path) -> tuple[TurbineTable, WakeTable]:
    import xarray as xr

    try:
        power, thrust = (
            xr.load_dataset(turbine_file, engine="h5netcdf")[name].transpose("sp", "ws")
            for name in ("pc", "ct")
        )
        loss = xr.load_dataset(wake_file, engine="h5netcdf")["wl"]
        loss = loss.transpose("sp", "Nwt", "wind_MW_per_km2", "ws")
        if not all(np.isfinite(table).all() for table in (power, thrust, loss)):
            raise ValueError("some values are missing")
    except (OSError, ValueError, KeyError) as error:
        cure = "Restore them from HyDesign, or move the folder away to use hppflow's own."
        raise InputError(f"its tables cannot be read ({error})", cure, wake_file.parent) from None
    source = {"source": "converted from HyDesign's look-up tables"}
    specific_power, speed = (power[axis].to_numpy().astype(float) for axis in power.dims)
    turbines = TurbineTable(specific_power, speed, power.to_numpy(), thrust.to_numpy(), source)
    specific_power, count, density, speed = (
        loss[axis].to_numpy().astype(float) for axis in loss.dims
    )
    # A lone turbine has no wakes.
    losses = {"quantile": np.insert(loss.to_numpy(), 0, 0, axis=1)}
    return turbines, WakeTable(
        specific_power, np.insert(count, 0, 1), density, speed, losses, source
    )
