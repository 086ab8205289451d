import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np
import pytest
import yaml

from hppflow.core.errors import HppflowError
from hppflow.core.executor import InlineExecutor
from hppflow.jobs.tables import build_wakes
from hppflow.plant.table_recipes import WakeRecipe
from hppflow.plant.tables import (
    SHIPPED_TURBINES,
    read_turbine_table,
    read_wake_table,
    write_wake_table,
)
from hppflow.plant.wake_simulation import simulate
from hppflow.runs.folder import read_run, run_path_for
from hppflow.study.open import open_study

py_wake = pytest.importorskip("py_wake")

TINY = {
    "specific_power_w_m2": [200, 300],
    "turbines": [1, 4],
    "wind_density_mw_km2": [3, 6],
    "wind_speed_m_s": [5, 10, 15, 20],
    "sampling": [{"up_to_turbines": 4, "layouts": 2, "directions": 31}],
}
TINY_SIMULATIONS = 6  # two layouts at three spacings


def inline(run):
    return nullcontext(InlineExecutor())


def no_workers(*args, **options):
    raise AssertionError("workers were started")


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder): file.read_bytes() for file in files}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "my wakes.zarr"


@pytest.fixture
def recipe_file(tmp_path):
    def write(**changes):
        (tmp_path / "recipe.yaml").write_text(yaml.safe_dump(TINY | changes))
        return tmp_path / "recipe.yaml"

    return write


@pytest.fixture
def build(cli, monkeypatch):
    """`tables build`, with its tasks run in this process."""
    monkeypatch.setattr("hppflow.api.tables.open_executor", lambda *args, **_: inline(args[-1]))
    return lambda *args: cli("tables", "build", *args, "--json")


@pytest.fixture
def refused(cli, monkeypatch):
    """The message of a `tables build wakes` that must be refused before any work."""
    monkeypatch.setattr("hppflow.api.tables.open_executor", no_workers)
    return lambda *args: cli("tables", "build", "wakes", *args, "--json").refusal


def test_the_shipped_recipe_gives_the_shipped_turbine_table(build, out):
    assert build("turbines", "--out", out).json["store"] == str(out)
    built, shipped = read_turbine_table(out), read_turbine_table()
    assert np.array_equal(built.wind_speed_m_s, shipped.wind_speed_m_s)
    assert np.abs(built.power_share - shipped.power_share).max() < 1e-6
    assert np.abs(built.thrust_coefficient - shipped.thrust_coefficient).max() < 1e-6


def test_a_slice_of_the_shipped_recipe_gives_that_slice_of_the_shipped_wake_table(out):
    shipped = read_wake_table()
    part = {"specific_power_w_m2": [280, 300], "turbines": [3, 32], "wind_density_mw_km2": [6, 7]}
    build_wakes(WakeRecipe(**shipped.provenance["recipe"] | part), out, inline)
    cells = np.ix_(*(np.isin(getattr(shipped, axis), values) for axis, values in part.items()))
    for statistic, loss in read_wake_table(out).losses.items():
        assert np.abs(loss - shipped.losses[statistic][cells]).max() < 1e-5


def test_a_table_records_its_recipe_and_versions(build, recipe_file, out):
    result = build("wakes", "--recipe", recipe_file(quantile=0.8), "--out", out).json
    assert result == {"store": str(out), "evaluations": TINY_SIMULATIONS, "evaluations_reused": 0}
    provenance = read_wake_table(out).provenance
    assert WakeRecipe(**provenance["recipe"]) == WakeRecipe(**TINY, quantile=0.8)
    assert provenance["quantile"] == 0.8
    assert provenance["method_version"] == 1  # or a released build would not resume
    assert provenance["versions"]["py_wake"] == py_wake.__version__
    assert out.parent.name not in str(provenance)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("version", "warned"), [(1, True), (2, False)])
def test_a_table_of_a_corrected_method_gets_a_warning(out, version, warned):
    recipe = {"wake_model": {"added_turbulence": "crespo_hernandez"}}
    provenance = {"recipe": recipe, "method_version": version}
    write_wake_table(out, replace(read_wake_table(), provenance=provenance))
    prepared = open_study("example:denmark-good-wind", {"assumptions.wind.wake_table": str(out)})
    assert any("corrected since" in warning for warning in prepared.warnings) == warned


def test_a_killed_build_resumes_on_two_workers_to_the_same_bytes(cli, recipe_file, out, tmp_path):
    sampling = [{"up_to_turbines": 4, "layouts": 12, "directions": 31}]
    args = ["tables", "build", "wakes", "--recipe", recipe_file(sampling=sampling), "--out", out]
    log = run_path_for(out) / "evaluations.jsonl"
    driver = subprocess.Popen(
        [sys.executable, "-m", "hppflow", *args, "--workers", "1"], start_new_session=True
    )
    try:
        deadline = time.monotonic() + 300
        while not (log.exists() and b"\n" in log.read_bytes()):
            assert driver.poll() is None and time.monotonic() < deadline
            time.sleep(0.01)
        driver.send_signal(signal.SIGSTOP)
        assert "another driver is running" in cli(*args).refusal
    finally:
        with suppress(ProcessLookupError):
            os.killpg(driver.pid, signal.SIGKILL)
        driver.wait()
    stored = read_run(run_path_for(out)).count_records()
    assert 0 < stored < 36 and not out.exists()

    result = cli(*args, "--workers", 2, "--json").json
    assert (result["evaluations"], result["evaluations_reused"]) == (36, stored)
    run = read_run(run_path_for(out))
    assert (run.count_records(), run.state()["state"]) == (36, "finished")
    build_wakes(WakeRecipe(**TINY | {"sampling": sampling}), tmp_path / "at once", inline)
    assert contents(out) == contents(tmp_path / "at once")


@pytest.fixture
def half_built(out, monkeypatch):
    """The error of a build in which the first layout's simulations failed."""

    def failing(recipe, case):
        if case.layout == 0:
            raise MemoryError("no room")
        return simulate(recipe, case)

    with monkeypatch.context() as patch, pytest.raises(HppflowError) as failure:
        patch.setattr("hppflow.jobs.tables.simulate", failing)
        build_wakes(WakeRecipe(**TINY), out, inline)
    return str(failure.value)


def test_failed_simulations_give_no_table_and_are_tried_again(half_built, out):
    assert "3 of 6 wake simulations failed" in half_built and "no room" in half_built
    assert not out.exists()
    assert build_wakes(WakeRecipe(**TINY), out, inline).evaluations_reused == 3


def test_an_unfinished_build_refuses_a_changed_recipe_by_name(
    half_built, refused, recipe_file, out
):
    changed = recipe_file(wake_model={"ambient_turbulence": 0.07})
    message = refused("--recipe", changed, "--out", out)
    assert "wake_model.ambient_turbulence (was 0.1, is 0.07)" in message


def test_a_finished_table_is_not_replaced_by_another_recipes(refused, recipe_file, out):
    build_wakes(WakeRecipe(**TINY), out, inline)
    shutil.rmtree(run_path_for(out))
    before = contents(out)
    assert "Changed: seed." in refused("--recipe", recipe_file(seed=1), "--out", out)
    assert contents(out) == before


def test_a_damaged_table_is_made_again_from_the_stored_simulations(out):
    build_wakes(WakeRecipe(**TINY), out, inline)
    before = contents(out)
    shutil.rmtree(out / "loss_mean")
    assert build_wakes(WakeRecipe(**TINY), out, no_workers).evaluations_reused == TINY_SIMULATIONS
    assert contents(out) == before


@pytest.mark.parametrize("there", ["file", "folder", "other store", "table with notes", "link"])
def test_other_files_at_out_are_left_alone(refused, recipe_file, out, tmp_path, there):
    if there == "file":
        out.write_text("mine")
    elif there == "other store":
        shutil.copytree(SHIPPED_TURBINES, out)
    elif there == "link":
        out.symlink_to(tmp_path / "elsewhere")
    else:
        out.mkdir()
        if there == "table with notes":
            build_wakes(WakeRecipe(**TINY), out, inline)
        (out / "notes.txt").write_text("mine")
    recipe = recipe_file()
    before = contents(tmp_path)
    assert out.name in refused("--recipe", recipe, "--out", out)
    assert contents(tmp_path) == before


def test_files_put_at_out_during_a_build_are_left_alone(out):
    def intrude(stage, done, total):
        shutil.copytree(SHIPPED_TURBINES, out, dirs_exist_ok=True)

    with pytest.raises(HppflowError, match="not a wake table"):
        build_wakes(WakeRecipe(**TINY), out, inline, intrude)
    assert contents(out) == contents(SHIPPED_TURBINES)


def test_a_place_that_cannot_be_written_is_refused(refused, recipe_file):
    assert "cannot be" in refused("--out", recipe_file() / "wakes.zarr")


def test_the_working_folder_is_not_a_name_for_a_table(refused, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "does not end in a name" in refused("--out", ".")


@pytest.mark.parametrize("text", ["", "[1, 2]", "turbines: [1, 2", "turbine_count: 4"])
def test_a_bad_recipe_file_is_named_and_nothing_is_written(refused, out, tmp_path, text):
    (tmp_path / "bad.yaml").write_text(text)
    assert "bad.yaml" in refused("--recipe", tmp_path / "bad.yaml", "--out", out)
    assert [file.name for file in tmp_path.iterdir()] == ["bad.yaml"]


def test_a_bad_number_of_workers_is_refused_and_nothing_is_written(refused, out, tmp_path):
    assert "--workers" in refused("--out", out, "--workers", 0)
    assert not list(tmp_path.iterdir())


def test_without_pywake_the_message_says_how_to_install_it(refused, out, monkeypatch):
    monkeypatch.setitem(sys.modules, "py_wake", None)
    assert "[tables]" in refused("--out", out)
