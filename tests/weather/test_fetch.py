import logging
from datetime import date, timedelta
from functools import partial
from http.server import SimpleHTTPRequestHandler

import numpy as np
import pytest

from hppflow.api.weather import extract_weather, fetch_weather, ingest_weather
from hppflow.core.errors import HppflowError, InputError
from hppflow.jobs import fetch
from hppflow.weather import atlas_download, cds, orders
from hppflow.weather.orders import Area, Order
from tests.weather import stand_in, synthetic
from tests.weather.stand_in import KEY

NODE = ("weather", "fetch", "--at", "20,70", "--years", 2019, "--no-land", "--json")
BOX = Area(20.25, 70, 20, 70.25)


@pytest.fixture
def service(monkeypatch, tmp_path):
    (tmp_path / "server").mkdir()
    state = stand_in.StandIn(tmp_path / "server")
    monkeypatch.setattr(cds, "RETRY_AFTER_S", 0.0)
    monkeypatch.setattr(atlas_download, "BACKOFF_S", 0.0)
    monkeypatch.setattr(fetch, "POLL_S", (0.001, 0.001))
    with stand_in.serving(stand_in.handler_of(state)) as address:
        state.url = f"{address}/api"
        monkeypatch.setenv("CDSAPI_URL", state.url)
        monkeypatch.setenv("HPPFLOW_ATLAS_URL", state.url)
        monkeypatch.setenv("CDSAPI_KEY", KEY)
        yield state


def fetch_days(folder, first, last, products=("era5",), wait_s=60):
    folder.mkdir(exist_ok=True)
    wanted = orders.wanted_orders([BOX], products, *map(date.fromisoformat, (first, last)))
    return fetch.fetch_orders(wanted, folder, wait_s, lambda *_: None)


def test_from_a_point_to_its_weather_and_never_twice(cli, service, tmp_path, caplog, monkeypatch):
    caplog.set_level(logging.DEBUG)
    arguments = ("weather", "fetch", "--at", "20,70.1", "--years", 2019, "--json")
    first = cli(*arguments)
    assert (first.json["downloaded"], first.json["pending"]) == (3, 0)  # two nodes, one of Land
    assert KEY not in first.out + first.err + caplog.text
    assert service.keys_seen == {None}
    assert not any(KEY.encode() in p.read_bytes() for p in tmp_path.rglob("*") if p.is_file())
    calls = len(service.calls)
    monkeypatch.delenv("CDSAPI_KEY")
    assert cli(*arguments).json == first.json | {"downloaded": 0}
    assert len(service.calls) == calls
    found = extract_weather(ingest_weather(first.json["folder"]).cube, at=(20, 70.1))
    assert (found.irradiance, found.warnings) == ("era5_land", ())
    expected = synthetic.speed_100m(synthetic.year(2019), 20, 70.1)
    np.testing.assert_allclose(found.table.wind_speed_100m, expected, atol=1e-4)


def test_sites_share_nodes_and_more_years_ask_only_for_what_is_new(service, tmp_path):
    service.paused = True
    (tmp_path / "sites.csv").write_text("Name;Lat;Lon\nA;20,1;70,1\nB;20,2;70,3\n")
    options = {"sites": tmp_path / "sites.csv", "land": False, "wait": False}
    assert fetch_weather(years=2019, **options).pending == 6
    assert fetch_weather(years="2018-2019", **options).pending == 12
    dates = [job.request["date"] for job in service.jobs.values()]
    assert dates[6:] == [["2018-01-01/2018-12-31"]] * 6


def test_a_box_is_split_to_the_limits(cli, service):
    service.paused = True
    flags = ("--box", "20.3,-3.1,20.1,-2.9", "--years", 2020, "--no-wait", "--json")
    assert len(cli("weather", "fetch", *flags).json["job_ids"]) == 12 + 2
    for dataset, area in {
        "reanalysis-era5-single-levels": [20.5, -3.25, 20, -2.75],
        "reanalysis-era5-land": [20.3, -3.1, 20.1, -2.9],
    }.items():
        requests = [job.request for job in service.jobs.values() if job.dataset == dataset]
        assert all(request["area"] == area for request in requests)
        assert [t for r in requests for t in stand_in.stamps(r)] == list(synthetic.year(2020))


@pytest.mark.parametrize("seed", range(10))
def test_requests_name_exactly_the_days_that_are_missing(seed):
    rng = np.random.default_rng(seed)

    def span(longest):
        first = date(2019, 6, 1) + timedelta(int(rng.integers(400)))
        return Order(
            "reanalysis-era5-land", BOX, first, first + timedelta(int(rng.integers(longest)))
        )

    wanted, held = span(700), [span(60) for _ in range(3)]
    pieces = [p for run in orders.missing(wanted, held) for p in orders.within_limits(run)]
    if seed % 2:
        pieces = [half for piece in pieces for half in piece.halves() or [piece]]
    asked = [stand_in.stamps(piece.request()) for piece in pieces]
    expected = sorted(set(wanted.days()).difference(*(order.days() for order in held)))
    assert [t.date() for stamps in asked for t in stamps[::24]] == expected
    assert all(len(stamps) <= orders.MAX_FIELDS for stamps in asked)


def test_no_wait_queues_and_the_same_command_collects(cli, service):
    service.paused = True
    assert cli(*NODE, "--no-wait").json["job_ids"] == ["job0"]
    late = cli(*NODE, "--max-wait-hours", 0)
    assert (late.code, "still open" in late.err) == (1, True)
    service.paused = False
    done = cli(*NODE, "--no-wait").json
    assert (done["downloaded"], done["pending"], len(service.jobs)) == (1, 0, 1)


def test_too_large_a_request_is_halved_and_a_full_queue_is_waited_for(service, tmp_path):
    service.max_fields, service.max_queued = 8 * 24, 1
    done = fetch_days(tmp_path / "box", "2020-12-30", "2021-01-01", ("era5", "era5_land"))
    assert len(done.files) == len(service.downloads) == 3 + 2
    assert "deleted" in [job.status for job in service.jobs.values()]
    found = extract_weather(ingest_weather(done.files).cube, at=(20.1, 70.1))
    expected = synthetic.ghi(synthetic.hours("2020-12-30", "2021-01-01"), 70.1)
    np.testing.assert_allclose(found.table.ghi, expected, atol=0.01)


def test_a_queue_that_stays_full_and_a_day_too_large_end_the_fetch(service, tmp_path):
    service.max_queued = 0
    with pytest.raises(HppflowError, match="keeps rejecting"):
        fetch_days(tmp_path / "box", "2020-01-01", "2020-01-01")
    assert len(service.jobs) == fetch.MAX_REJECTIONS
    service.max_fields = 1
    with pytest.raises(InputError, match="smaller box"):
        fetch_days(tmp_path / "box", "2020-01-01", "2020-01-02")


def test_jobs_that_vanish_are_asked_for_again(service, tmp_path):
    service.fates = ["expired", "dismissed"]
    assert fetch_days(tmp_path / "box", "2020-01-01", "2020-01-01").downloaded == 1
    assert len(service.jobs) == 3


@pytest.mark.parametrize(("fate", "message"), [("failed", "MARS"), ("garbage", "cannot be read")])
def test_a_bad_job_is_reported_and_costs_only_its_own_file(service, tmp_path, fate, message):
    service.fates = [fate]
    with pytest.raises(HppflowError, match=f"failed on 1 .*{message}"):
        fetch_days(tmp_path / "box", "2020-01-31", "2020-02-01")
    assert len(list((tmp_path / "box").glob("era5*"))) == 1
    done = fetch_days(tmp_path / "box", "2020-01-31", "2020-02-01")
    assert (done.downloaded, len(done.files)) == (1, 2)


def test_a_broken_download_leaves_no_file_and_keeps_its_job(service, tmp_path):
    service.cut_downloads = True
    with pytest.raises(HppflowError, match="same command later"):
        fetch_days(tmp_path / "box", "2020-01-01", "2020-01-01")
    assert [path.name for path in (tmp_path / "box").iterdir()] == [".requests.json"]
    service.cut_downloads = False
    (file,) = fetch_days(tmp_path / "box", "2020-01-01", "2020-01-01").files
    assert len(service.jobs) == 1
    file.unlink()
    assert fetch_days(tmp_path / "box", "2020-01-01", "2020-01-01").files == (file,)


def test_days_that_the_service_left_off_are_asked_for_later(service, tmp_path):
    service.newest = "2020-01-02"
    assert (
        "ends on 2020-01-02" in fetch_days(tmp_path / "a", "2020-01-01", "2020-01-03").warnings[0]
    )
    service.newest = "2020-02-01"
    fetch_days(tmp_path / "a", "2020-01-01", "2020-01-03")
    assert service.jobs["job1"].request["day"] == ["03"]


def test_retries_are_bounded(service, tmp_path):
    service.outages = [429, 503]
    assert fetch_days(tmp_path / "box", "2020-01-01", "2020-01-01").downloaded == 1
    service.outages = [503] * 100
    with pytest.raises(HppflowError, match="no usable answer"):
        fetch_days(tmp_path / "box", "2020-01-02", "2020-01-02")
    assert len(service.outages) == 100 - cds.MAX_TRIES


def test_a_missing_wrong_or_retired_key_and_a_licence_say_what_to_do(cli, service, monkeypatch):
    service.licence = False
    assert "single-levels-timeseries?tab=download" in cli(*NODE).refusal
    for key, message in {
        "wrong-token": "refused your key",
        "123:abc": "retired",
        "": "no key",
    }.items():
        monkeypatch.setenv("CDSAPI_KEY", key)
        refusal = cli(*NODE).refusal
        assert message in refusal
        assert ".cdsapirc" in refusal
        assert not key or key not in refusal


@pytest.mark.parametrize("file", ["cdsapi_rc", "ecmwf_datastores_rc_file"])
def test_either_clients_key_file_is_read(tmp_path, monkeypatch, file):
    (tmp_path / file).write_text(f"url: http://127.0.0.1/api\nkey: {KEY}\n")
    assert cds.find_account() == cds.Account("http://127.0.0.1/api", KEY)
    monkeypatch.setenv("CDSAPI_URL", "http://127.0.0.1/other")
    assert cds.find_account().url.endswith("other")
    assert KEY not in repr(cds.find_account())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--years", "2019"], "--at, --sites or --box"),
        (["--at", "20,70"], "--years"),
        (["--at", "20,70", "--years", "1930"], "from 1940"),
        (["--at", "120,70", "--years", "2019"], "latitude"),
        (["--box", "0,170,5,-170", "--years", "2019"], "two boxes"),
        (["--atlas", "India"], "three-letter"),
        (["--atlas", "XXX"], "no map of XXX"),
    ],
)
def test_bad_flags_are_refused(cli, service, flags, message):
    assert message in cli("weather", "fetch", *flags).refusal
    assert not service.jobs


def test_a_countrys_atlas_arrives_whole_and_once(cli, service, tmp_path):
    arguments = ("weather", "fetch", "--atlas", "ind", "--out", tmp_path / "maps", "--json")
    raster = synthetic.write_raster(tmp_path / "map", np.full((9, 9), 7), 70, 20).read_bytes()
    for service.raster, service.cut_downloads in ((b"<html>", False), (raster, True)):
        assert cli(*arguments).code == 1
        assert not list(tmp_path.rglob("*.tif*"))
    service.cut_downloads, service.outages = False, [503]
    assert [cli(*arguments).json["downloaded"] for _ in range(2)] == [4, 0]
    folder = tmp_path / "maps/wind_atlas/IND"
    assert (folder / "IND_wind-speed_150m.tif").read_bytes() == raster
    assert "_v4" in (folder / "IND_wind-speed_150m.source.txt").read_text()
    assert service.keys_seen == {None}


class QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


def test_a_zarr_store_is_cut_by_path_and_by_url(tmp_path):
    stamps = synthetic.hours("2019-12-30", "2020-01-05")
    data = synthetic.dataset(stamps, [51, 50, 49], np.arange(360), ["u100", "v100"])
    data = data.drop_vars("expver").rename(valid_time="time", u100="100m_u_component_of_wind")
    data.attrs["valid_time_stop"] = "2020-01-03"
    data.to_zarr(tmp_path / "store.zarr", zarr_format=2)
    with stand_in.serving(partial(QuietFiles, directory=tmp_path)) as address:
        for number, store in enumerate((tmp_path / "store.zarr", f"{address}/store.zarr")):
            options = {"at": (50.2, -0.3), "years": 2020, "out": tmp_path / str(number)}
            done = fetch_weather(store=store, **options)
            assert "only 2020-01-01 to 2020-01-03" in done.warnings[0]
            assert fetch_weather(store=store, **options).downloaded == 0
            cube = ingest_weather(done.folder, tmp_path / f"cube{number}").cube
            found = extract_weather(cube, at=(50.2, -0.3)).table.wind_speed_100m
            np.testing.assert_allclose(
                found, synthetic.speed_100m(stamps[48:120], 50.2, -0.3), 1e-5
            )
        with pytest.raises(InputError, match="cannot be read as a Zarr store"):
            fetch_weather(store=f"{address}/absent.zarr", **options)
    with pytest.raises(InputError, match="latitudes, 49 to 51, miss"):
        fetch_weather(store=tmp_path / "store.zarr", at=(20, 70), years=2020)


def test_a_stores_lost_chunk_is_not_taken_for_a_calm(tmp_path):
    data = synthetic.dataset(synthetic.hours("2020-01-01", "2020-01-02"), [50], [7], ["u10", "v10"])
    for name in data:
        data[name][24:] = 0
    data.drop_vars("expver").to_zarr(tmp_path / "store.zarr", zarr_format=2)
    with pytest.raises(InputError, match="lost chunk"):
        fetch_weather(store=tmp_path / "store.zarr", at=(50, 7), years=2020)


def test_a_store_is_read_through_the_proxy_that_the_other_downloads_use(tmp_path, monkeypatch):
    data = synthetic.dataset(synthetic.hours("2020-01-01", "2020-01-02"), [50], [7], ["u10", "v10"])
    data.drop_vars("expver").to_zarr(tmp_path / "store.zarr", zarr_format=2)
    (tmp_path / "empty").mkdir()

    class Proxy(QuietFiles):
        def translate_path(self, path):
            return super().translate_path(path.removeprefix(direct))

    with (
        stand_in.serving(partial(QuietFiles, directory=tmp_path / "empty")) as direct,
        stand_in.serving(partial(Proxy, directory=tmp_path)) as proxy,
    ):
        monkeypatch.setenv("http_proxy", proxy)
        monkeypatch.setenv("no_proxy", "")
        assert fetch_weather(store=f"{direct}/store.zarr", at=(50, 7), years=2020).downloaded == 1
