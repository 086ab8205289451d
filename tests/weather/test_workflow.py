"""The commands of docs/weather.md, from an ERA5 file to a sized plant."""

import shlex
import shutil
from pathlib import Path

import pytest

from tests.weather import synthetic

SMALL_SEARCH = "search={sample_size: 8, surrogate_rounds: 0, polish: false}"
BOTH = "design={wind_mw: [100, 400], solar_mw: [100, 400], tilt_deg: 35, battery_mw: 0}"


def documented_commands():
    page = (Path(__file__).parents[2] / "docs/weather.md").read_text(encoding="utf-8")
    block = page.partition("## From an ERA5 file to a sized plant")[2].split("```")[1]
    return [shlex.split(line)[1:] for line in block.replace("\\\n", " ").splitlines()[1:]]


@pytest.mark.parametrize("real", [False, True], ids=["synthetic", "real"])
def test_three_commands_size_a_plant_at_berlin(cli, request, tmp_path, monkeypatch, real):
    ingest, init, size = documented_commands()
    monkeypatch.chdir(tmp_path)
    if real:
        shutil.copy(request.getfixturevalue("shared") / "data/era5" / ingest[2], tmp_path)
    else:
        data = synthetic.dataset(synthetic.year(2017), [52.6, 52.35], [13.35, 13.6])
        synthetic.write_old(data, tmp_path / ingest[2])
    assert cli(*ingest).code == cli(*init).code == 0
    size += ["--set", "assumptions.finance.life_years=1"]
    result = cli(*size, "--set", SMALL_SEARCH, "--set", BOTH, "--workers", 1, "--json").json
    assert result["audit_passed"]
    design, metrics = result["design"], result["metrics"]
    # Full-load hours of plants near Berlin.
    assert 1500 < 1000 * metrics["wind_gwh"] / (design["turbines"] * design["turbine_mw"]) < 5500
    if real:
        assert 800 < 1000 * metrics["solar_gwh"] / design["solar_mw"] / design["dc_ac_ratio"] < 1200
