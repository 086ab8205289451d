"""Builds of the look-up tables: fanned out, resumable, and the same on any number of workers."""

import base64
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict, dataclass, replace
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import hppflow
from hppflow.core.arrays import Floats
from hppflow.core.errors import HppflowError, InputError, import_extra
from hppflow.core.executor import Executor
from hppflow.core.params import Params
from hppflow.core.progress import Progress, silent
from hppflow.plant.generic_turbine import turbine_table
from hppflow.plant.table_recipes import TurbineRecipe, WakeRecipe, method_version
from hppflow.plant.tables import write_turbine_table, write_wake_table
from hppflow.plant.wake_simulation import Case, plan, simulate, speed_ratios, wake_table
from hppflow.runs.folder import RunFolder, open_run, run_path_for

StartWorkers = Callable[[RunFolder], AbstractContextManager[Executor]]


@dataclass(frozen=True)
class TableBuild:
    """A finished table, and the work that went into it."""

    store: Path
    evaluations: int
    """The PyWake runs behind the table."""
    evaluations_reused: int
    """How many of them an earlier start of the same build had stored."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"store": str(self.store)}


def build_turbines(
    recipe: TurbineRecipe, out: Path, start_workers: StartWorkers, progress: Progress = silent
) -> TableBuild:
    """Write the turbine table of `recipe` to `out`. One curve serves all rows: it is one task."""
    stage = "Computing power curves"
    with _open_build(out, "turbine table", recipe) as run:
        run.note_progress(stage)
        progress(stage, 0, 1)
        with start_workers(run) as executor:
            executor.submit("curves", turbine_table, recipe)
            (table,) = [outcome.result() for outcome in executor.completed()]
        progress(stage, 1, 1)
        table = replace(
            table,
            power_share=table.power_share.astype(np.float32),
            thrust_coefficient=table.thrust_coefficient.astype(np.float32),
            provenance=_provenance(recipe),
        )
        _check_replaceable(out, "turbine table", recipe)
        write_turbine_table(out, table)
    return TableBuild(out, evaluations=1, evaluations_reused=0)


def build_wakes(
    recipe: WakeRecipe, out: Path, start_workers: StartWorkers, progress: Progress = silent
) -> TableBuild:
    """Write the wake table of `recipe` to `out`, simulating only what `out`.run does not hold."""
    with _open_build(out, "wake table", recipe) as run:
        reused = run.count_records()
        cases, stored = plan(recipe), _stored_simulations(run, recipe)
        if missing := [case for case in cases if case not in stored]:
            with start_workers(run) as executor:
                _simulate(recipe, missing, executor, run, progress)
            # Fresh results go through the log too, so a resumed build is the same to the last bit.
            stored = _stored_simulations(run, recipe)
        run.note_progress("Writing the table")
        table = wake_table(recipe, stored)
        table = replace(
            table,
            losses={name: _compact(loss) for name, loss in table.losses.items()},
            provenance=_provenance(recipe) | {"quantile": recipe.quantile},
        )
        _check_replaceable(out, "wake table", recipe)
        write_wake_table(out, table)
    return TableBuild(out, evaluations=len(cases), evaluations_reused=reused)


def _simulate(
    recipe: WakeRecipe, cases: list[Case], executor: Executor, run: RunFolder, progress: Progress
) -> None:
    """Store each simulation as it arrives. One that fails does not stop the others."""
    stage, total = "Simulating wakes", len(plan(recipe))
    done = total - len(cases)
    run.note_progress(stage)
    progress(stage, done, total)
    shared = executor.share(recipe)
    for case in cases:
        executor.submit(case, simulate, shared, case)
    failures = []
    for outcome in executor.completed():
        if isinstance(outcome.error, InputError):
            raise outcome.error
        if outcome.error is not None:
            failures.append(outcome)
            continue
        loss = base64.b64encode(outcome.value.astype("<f4").tobytes()).decode()
        run.append([{"case": asdict(outcome.key), "loss": loss}])
        done += 1
        run.note_progress(stage)
        progress(stage, done, total)
    if failures:
        case, error = failures[0].key, failures[0].error
        raise HppflowError(
            f"{len(failures)} of {total} wake simulations failed, so no table was written. The "
            f"first had {case.turbines} turbines, {case.spacing_diameters:.1f} rotor diameters "
            f"apart ({type(error).__name__}: {error}). The same command tries only those again."
        )


def _stored_simulations(run: RunFolder, recipe: WakeRecipe) -> dict[Case, Floats]:
    speeds = len(speed_ratios(recipe.turbine))
    simulations = {}
    for record in run.records():
        loss = np.frombuffer(base64.b64decode(record["loss"]), "<f4")
        simulations[Case(**record["case"])] = loss.astype(float).reshape(-1, speeds)
    return simulations


def _compact(loss: Floats) -> np.ndarray:
    """Rounded to 2⁻²⁰, far below the model's accuracy; the zero bits compress well."""
    return (np.round(loss * 2**20) / 2**20).astype(np.float32)


def _provenance(recipe: Params) -> dict[str, Any]:
    """No time or place is recorded, so that two builds of one recipe can be compared as files."""
    versions = {name: metadata.version(name) for name in ("py_wake", "numpy", "scipy", "zarr")}
    return {
        "recipe": recipe.model_dump(mode="json"),
        "method_version": method_version(recipe.model_dump()),
        "versions": {"hppflow": hppflow.__version__, **versions},
    }


@contextmanager
def _open_build(out: Path, kind: str, recipe: Params) -> Iterator[RunFolder]:
    _check_replaceable(out, kind, recipe)
    if not find_spec("py_wake"):  # only the workers need spend seconds on importing it
        import_extra("py_wake", "tables")
    fingerprints = _dotted(recipe.model_dump(mode="json")) | {
        "the version of PyWake": metadata.version("py_wake"),
        "the version of hppflow's method": str(method_version(recipe.model_dump())),
    }
    with open_run(run_path_for(out), kind, fingerprints) as run:
        yield run


def _dotted(values: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= _dotted(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = json.dumps(value)
    return flat


def _check_replaceable(out: Path, kind: str, recipe: Params) -> None:
    """Refuse an `out` that holds anything but this recipe's table. Studies may rely on another."""
    cure = "Give --out a new path, or remove what is there."
    try:
        if out.exists() and not out.is_dir():
            raise InputError(f"this is a file, and a {kind} is a folder", cure, out)
        names = {entry.name for entry in out.iterdir()} if out.exists() else set()
    except OSError as error:
        raise InputError(f"cannot be used ({error.strerror})", cure, out) from None
    names -= {".DS_Store", "Thumbs.db"}
    if not names:
        return
    attrs = _attributes(out)
    if attrs.get("format") != f"hppflow {kind}":
        raise InputError(f"this folder is not empty and is not a {kind}", cure, out)
    if others := names - {"zarr.json", *attrs.get("sha256", ())}:
        raise InputError(f"this {kind} also holds '{min(others)}', which would be lost", cure, out)
    before, now = _dotted(attrs.get("recipe", {})), _dotted(recipe.model_dump(mode="json"))
    if changed := ", ".join(key for key in now if before.get(key) != now[key]):
        cure = f"Give --out a new path, or remove this table and {run_path_for(out).name}."
        raise InputError(f"this {kind} was made from another recipe. Changed: {changed}", cure, out)


def _attributes(store: Path) -> dict[str, Any]:
    """Read without the arrays, so that a table whose arrays are damaged can be made again."""
    try:
        return dict(json.loads((store / "zarr.json").read_bytes())["attributes"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
