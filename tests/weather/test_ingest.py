import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from hppflow.api.weather import extract_weather, ingest_weather
from hppflow.core.errors import InputError
from hppflow.weather import cube_writer
from hppflow.weather.cube import open_cube
from tests.weather import synthetic
from tests.weather.synthetic import dataset, hours, write_new

DAYS = hours("2020-12-31", "2021-01-01")
MARCH = hours("2020-03-01", "2020-03-02")
GRID = [20.25, 20.0], [70.0, 70.25]
SITE = (20.1, 70.2)
WIND = ["u100", "v100"]
SAMPLE = Path(__file__).parents[1] / "samples/weather-cube-v1.zarr"


def table(cube, at=SITE, **options):
    return extract_weather(cube, at=at, **options).table


def assert_true_to_the_formulas(found, stamps, at=SITE):
    assert list(found.index.tz_localize(None)) == list(stamps)
    speed = synthetic.speed_100m(stamps, *at)
    np.testing.assert_allclose(found.wind_speed_100m, speed, atol=1e-3)
    if "ghi" in found:
        np.testing.assert_allclose(found.temp_air, synthetic.temp_air(stamps, *at), atol=1e-3)
        np.testing.assert_allclose(found.ghi[:-1], synthetic.ghi(stamps[:-1], at[1]), atol=1)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize(
    "write", [write_new, synthetic.write_old, synthetic.write_zip, synthetic.write_grib]
)
def test_every_form_gives_the_same_weather_whatever_its_name(cube_of, write):
    assert_true_to_the_formulas(table(cube_of(dataset(DAYS, *GRID), write=write)), DAYS)


@pytest.mark.parametrize("seed", range(4))
def test_order_of_axes_and_cuts_into_files_do_not_matter(cube_of, monkeypatch, seed):
    monkeypatch.setattr(cube_writer, "SHARD_CELLS", 8)
    rng = np.random.default_rng(seed)
    longitudes = [[359.5, 359.75, 0, 0.25], [179.5, 179.75, -180, -179.75]][seed % 2]
    latitudes = np.array([-0.25, 0, 0.25])[:: rng.choice([1, -1])]
    data = dataset(MARCH, latitudes, longitudes, WIND)
    data = data.transpose(*rng.permutation(list(data.u100.dims)))
    cut = rng.integers(5, 40)
    pieces = [
        data.isel(valid_time=rng.permutation(cut + 3)),
        data.isel(valid_time=slice(cut, None)),
    ]
    cube = cube_of(*pieces[:: rng.choice([1, -1])])
    at = rng.uniform(-0.25, 0.25), [-0.1, 179.9][seed % 2]
    east = synthetic.speed_100m(MARCH, at[0], [0, -180][seed % 2])
    west = synthetic.speed_100m(MARCH, at[0], [-0.25, 179.75][seed % 2])
    np.testing.assert_allclose(table(cube, at).wind_speed_100m, 0.6 * east + 0.4 * west, atol=1e-4)


def test_each_old_file_keeps_its_own_packing(cube_of):
    calm, storm = dataset(DAYS[:24], *GRID, WIND), dataset(DAYS[24:], *GRID, WIND)
    for name in WIND:
        storm[name].values = 4 * storm[name].values
    found = table(cube_of(calm, storm, write=synthetic.write_old)).wind_speed_100m
    expected = synthetic.speed_100m(DAYS, *SITE) * np.repeat([1, 4], 24)
    np.testing.assert_allclose(found, expected, atol=2e-3)


def test_an_expver_dimension_is_merged_and_final_data_win(cube_of):
    data = dataset(MARCH, *GRID, WIND).drop_vars("expver")
    final = data.where(data.valid_time < MARCH[30])
    early = data.where(data.valid_time >= MARCH[30], 50).where(data.valid_time >= MARCH[28])
    both = xr.concat([final, early], xr.DataArray([1, 5], dims="expver"), coords="minimal")
    found = extract_weather(cube_of(both, write=synthetic.write_old), at=SITE)
    assert_true_to_the_formulas(found.table, MARCH)
    assert "from 2020-03-02T06:00:00Z include preliminary" in found.warnings[-1]


def test_final_data_replace_preliminary_ones_later(cube_of):
    early = dataset(MARCH, *GRID, WIND).assign_coords(expver=("valid_time", ["0005"] * 48))
    early["u100"] += 1
    cube_of(early)
    found = extract_weather(cube_of(dataset(MARCH[:24], *GRID, WIND)), at=SITE)
    assert "from 2020-03-02T00:00:00Z include preliminary" in found.warnings[-1]
    found = extract_weather(cube_of(dataset(MARCH[24:], *GRID, WIND)), at=SITE)
    assert_true_to_the_formulas(found.table, MARCH)
    assert not any("preliminary" in warning for warning in found.warnings)


@pytest.mark.parametrize("at", [(26.9, 75.8), (-23.7, 133.9)], ids=["India", "Australia"])
@pytest.mark.parametrize("write", [write_new, synthetic.write_old, synthetic.write_grib])
def test_era5_land_has_no_spike_or_negative_hour_at_midnight_utc(cube_of, at, write):
    stamps = hours("2020-12-30", "2021-01-02")
    data = synthetic.land(stamps, [at[0] + 0.1, at[0]], [at[1], at[1] + 0.1])
    # Ingested apart, so that midnight needs the other file and the other year.
    cube_of(data.isel(valid_time=slice(48, None)), write=write)
    found = table(cube_of(data.isel(valid_time=slice(48)), write=write), at).ghi
    np.testing.assert_allclose(found[:-1], synthetic.ghi(stamps[:-1], at[1]), atol=0.2)
    assert found.min() == 0


def test_era5_lands_point_dataset_is_not_differenced_again(cube_of):
    data = dataset(MARCH, [26.9], [75.8], ["ssrd"]).squeeze()
    data.ssrd.attrs["GRIB_iDirectionIncrementInDegrees"] = 0.1
    data["ssrd"] -= 2
    found = extract_weather(cube_of(data), at=(26.9, 75.8))
    assert found.irradiance == "era5_land"
    np.testing.assert_allclose(found.table.ghi[:-1], synthetic.ghi(MARCH[:-1], 75.8), atol=0.01)


def test_era5_land_is_known_by_its_values_on_any_grid(cube_of):
    data = synthetic.land(MARCH, *GRID)
    del data.ssrd.attrs["GRIB_iDirectionIncrementInDegrees"]
    found = table(cube_of(data), (20, 70)).ghi
    np.testing.assert_allclose(found[:-1], synthetic.ghi(MARCH[:-1], 70), atol=0.01)


def test_units_are_read_from_the_file_and_long_names_are_known(cube_of):
    data = dataset(MARCH, *GRID)
    data["ssrd"] = (data.ssrd / 3600).assign_attrs(units="W/m²")
    data["t2m"] = (data.t2m - 273.15).assign_attrs(units="degC")
    data = data.rename(latitude="lat", longitude="lon", u100="100m_u_component_of_wind")
    assert_true_to_the_formulas(table(cube_of(data)), MARCH)


def test_a_run_by_step_layout_is_lined_up_by_validity_time(cube_of):
    data = dataset(MARCH, *GRID, WIND)
    dims = ("time", "step", "latitude", "longitude")
    folded = {name: (dims, v.values.reshape(4, 12, 2, 2), v.attrs) for name, v in data.items()}
    axes = {"valid_time": (dims[:2], MARCH.values.reshape(4, 12)), "time": MARCH[::12]}
    axes |= {"latitude": GRID[0], "longitude": GRID[1]}
    assert_true_to_the_formulas(table(cube_of(xr.Dataset(folded, axes))), MARCH)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.isel(valid_time=slice(0, None, 6)), "6 hours apart"),
        (lambda d: d.assign(t2m=(d.t2m - 273.15).assign_attrs(units="K")), "t2m at .* outside"),
        (lambda d: d.assign(t2m=d.t2m.assign_attrs(units="F")), "unit 'F'"),
        (lambda d: d.assign(ssrd=d.ssrd.assign_attrs(units="W m-2")), "ssrd at .* outside"),
        (lambda d: d.drop_vars("number").expand_dims(number=3), "ensemble"),
        (lambda d: d[["t2m"]].rename(t2m="d2m"), r"variables \(d2m\)"),
    ],
)
def test_bad_files_are_refused_and_leave_no_cube(cube_of, tmp_path, spoil, message):
    with pytest.raises(InputError, match=message) as refusal:
        cube_of(spoil(dataset(MARCH, *GRID, ["t2m", "ssrd"])))
    assert "0.nc" in str(refusal.value)
    assert not (tmp_path / "cube.zarr").exists()


def test_a_bad_cluster_file_is_refused_before_anything_is_written(tmp_path):
    file = write_new(dataset(MARCH, *GRID, WIND), tmp_path / "era5.nc")
    with pytest.raises(InputError, match=r"lost\.yaml"):
        ingest_weather(file, tmp_path / "cube.zarr", cluster=tmp_path / "lost.yaml")
    assert list(tmp_path.iterdir()) == [file]


def test_years_variables_and_cells_can_be_added(cube_of):
    cube = cube_of(dataset(DAYS[:24], *GRID, WIND))
    (first,) = open_cube(cube).parts
    cube_of(dataset(DAYS[24:], *GRID, WIND))
    assert open_cube(cube).parts[0] == first
    cube_of(dataset(DAYS, *GRID, ["ssrd", "t2m"]), dataset(DAYS, [50], [-3], WIND).squeeze())
    assert_true_to_the_formulas(table(cube), DAYS)
    assert_true_to_the_formulas(table(cube, (50, -3)), DAYS, (50, -3))
    assert len([path for path in cube.iterdir() if path.is_dir()]) == 2


def test_ingesting_the_same_again_changes_nothing(cube_of, tmp_path):
    cube = cube_of(dataset(DAYS, *GRID, WIND))
    before = contents(cube)
    again = ingest_weather(
        [tmp_path / "0.nc", shutil.copy(tmp_path / "0.nc", tmp_path / "b")], cube
    )
    assert (again.files_added, again.files_known, again.shards_written) == (0, 2, 0)
    assert contents(cube) == before


def test_a_file_that_contradicts_the_cube_is_refused_and_the_cube_is_kept(cube_of):
    cube = cube_of(dataset(MARCH, *GRID, WIND))
    other = dataset(MARCH, *GRID, WIND)
    other.v100[7, 0, 1] += 1
    with pytest.raises(InputError, match=r"1.nc, v100 at 20.25,70.25 on 2020-03-01T07:00:00Z"):
        cube_of(other)
    assert not open_cube(cube).unfinished
    assert_true_to_the_formulas(table(cube), MARCH)


def interrupt_after(monkeypatch, shards):
    compose, calls = cube_writer._compose, iter(range(shards))

    def failing(*args):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return compose(*args)

    monkeypatch.setattr(cube_writer, "_compose", failing)


def test_an_unfinished_cube_is_refused_and_resumes(cube_of, tmp_path, monkeypatch):
    cube = tmp_path / "cube.zarr"
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        interrupt_after(patch, 3)
        cube_of(dataset(DAYS, *GRID, WIND), write=synthetic.write_zip)
    with pytest.raises(InputError, match="unfinished"):
        table(cube)
    next(cube.glob("*2020*/u100/c.0.0")).write_bytes(b"torn")
    done = ingest_weather(tmp_path / "0.nc", cube)
    assert (done.shards_reused, done.shards_written) == (2, 2)
    assert_true_to_the_formulas(table(cube), DAYS)
    assert not (cube / ".work").exists()


def test_an_interrupted_addition_leaves_the_cube_as_it_was(cube_of, monkeypatch):
    cube = cube_of(dataset(MARCH[:24], *GRID, WIND))
    interrupt_after(monkeypatch, 1)
    with pytest.raises(KeyboardInterrupt):
        cube_of(dataset(MARCH[24:], *GRID, WIND))
    found = extract_weather(cube, at=SITE)
    assert_true_to_the_formulas(found.table, MARCH[:24])
    assert "interrupted" in found.warnings[0]


def test_no_damage_to_any_file_is_read_as_weather(cube_of, tmp_path):
    cube = cube_of(dataset(MARCH, *GRID, WIND))
    right, rng, refused = table(cube), np.random.default_rng(1), 0
    for name, whole in contents(cube).items():
        flipped = bytearray(whole)
        flipped[rng.integers(len(whole))] ^= 1 << rng.integers(8)
        for content in (None, b"", whole[:-3], flipped):
            (cube / name).unlink(missing_ok=True)
            if content is not None:
                (cube / name).write_bytes(content)
            try:
                assert table(cube).equals(right)
                assert name.parent.name not in WIND
            except InputError:
                refused += 1
        (cube / name).write_bytes(whole)
    assert refused >= 40


def test_ingest_repairs_a_damaged_part_or_names_the_files_that_it_needs(cube_of, tmp_path):
    cube = cube_of(dataset(MARCH[:24], *GRID, WIND), dataset(MARCH[24:], *GRID, WIND))
    next(cube.glob("*/v100/c.0.0")).unlink()
    with pytest.raises(InputError, match=r"give its files again: 1\.nc"):
        ingest_weather(tmp_path / "0.nc", cube)
    ingest_weather(tmp_path / "*.nc", cube)
    assert_true_to_the_formulas(table(cube), MARCH)


def test_other_things_at_the_output_are_left_alone(cli, tmp_path):
    source = write_new(dataset(MARCH, *GRID, WIND), tmp_path / "a.nc")
    before = contents(tmp_path)
    for out in (source, tmp_path):
        assert "not a weather cube" in cli("weather", "ingest", source, "--out", out).refusal
    assert "no such file" in cli("weather", "ingest", tmp_path / "b.nc").refusal
    assert contents(tmp_path) == before


def test_a_folder_goes_into_the_default_cube_and_what_is_left_out_is_named(cli, tmp_path):
    write_new(dataset(MARCH, *GRID, WIND), tmp_path / "a.nc")
    (tmp_path / "notes.txt").write_text("Kutch")
    done = cli("weather", "ingest", tmp_path, "--json").json
    assert done["cube"] == str(tmp_path / "hppflow_cache/era5.zarr")
    assert "notes.txt" in done["warnings"][0]
    assert "surface_solar_radiation_downwards" in done["warnings"][1]
    assert cli("weather", "extract", "--at", "20,70", "--json").json["steps"] == 48


def test_workers_write_the_same_cube(cli, cube_of, tmp_path):
    inline = cube_of(dataset(DAYS, *GRID, WIND), write=synthetic.write_zip)
    arguments = (tmp_path / "0.nc", "--out", tmp_path / "other.zarr", "--workers", 2, "--json")
    assert cli("weather", "ingest", *arguments).json["shards_written"] == 4
    assert open_cube(tmp_path / "other.zarr").parts == open_cube(inline).parts


def test_the_stored_sample_of_format_version_1_opens():
    found = extract_weather(SAMPLE, at=(20.1, 70.2))
    assert found.irradiance == "era5_land"
    assert_true_to_the_formulas(found.table, MARCH)


def test_xarray_opens_a_part():
    (part,) = open_cube(SAMPLE).of("era5")
    opened = xr.open_zarr(SAMPLE, group=part.path, consolidated=False, chunks=None)
    grid = opened.t2m.set_index(cell=["latitude", "longitude"]).unstack()
    assert list(grid.time.values) == list(MARCH.values)
    expected = synthetic.temp_air(MARCH, 20.25, 70)
    np.testing.assert_allclose(grid.sel(latitude=20.25, longitude=70), expected, atol=1e-4)


def test_a_newer_format_is_refused(tmp_path):
    cube = shutil.copytree(SAMPLE, tmp_path / "cube")
    root = json.loads((cube / "zarr.json").read_text())
    root["attributes"]["format_version"] = 2
    (cube / "zarr.json").write_text(json.dumps(root))
    with pytest.raises(InputError, match="Upgrade"):
        table(cube)


def test_a_file_that_starts_in_the_dark_is_judged_by_its_light(cube_of):
    stamps = hours("2020-01-01", "2020-01-12")
    data = dataset(stamps, [69.0], [20.0], ["ssrd"])
    data.ssrd.attrs["GRIB_iDirectionIncrementInDegrees"] = 0.1
    data.ssrd[:120] = 0
    found = table(cube_of(data), (69, 20)).ghi
    np.testing.assert_allclose(found[120:], synthetic.ghi(stamps[120:], 20), atol=0.01)
