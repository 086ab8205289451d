"""The tables of `make bench` from made-up measurements, whose figures are worked by hand."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import page, rivals, store
from benchmarks.__main__ import PARTS
from benchmarks.measure import ROOT, BenchmarkError
from benchmarks.parts.design import DESIGN
from benchmarks.parts.plan import designs_near

VERSIONS = {"HyDesign": "1.7.0", "HOPP": "3.4.2"}
RUN = store.Run("2026-01-02 03:04:05", "code", "2 cores", VERSIONS, quick=False)
LATER = replace(RUN, started="2026-01-03 00:00:00")


def searched(cpu_s, evaluations, found, along):
    figures = {"cpu_s": cpu_s, "wall_s": cpu_s / 2, "peak_mb": 600}
    return figures | {"evaluations": evaluations, "found": found, "along": along}


FIGURES = {
    "design": {
        "sunny": {
            "peer_s": [9, 10, 50],
            "imported_s": [0.02, 0.01, 0.9],
            "example_s": [0.008],
            "sketch_s": [0.004],
            "sketch_errors": [0.0001, 0.00176, 0.0002],
            "ramp": {"ours_s": [0.5], "peer_s": [12]},
        }
    },
    "sizing": {
        "sunny": [
            searched(20, 300, 0.5, {"100": 0.4, "200": 0.49}),
            searched(30, 150, 0.498, {"100": 0.45}),
            searched(70, 400, 0.499, {"100": 0.3, "200": 0.48}),
        ]
    },
    "screening": {"cpu_s": 100, "sites": 40, "evaluations": 8000, "worker_busy_share": 0.9},
    "bid": {"cpu_s": 150, "wall_s": 80, "evaluations": 450},
    "trading": {
        **{"peer_days": 10, "peer_days_s": [8], "days": 365, "day_ahead_s": [0.1]},
        **{"redispatch_s": [0.4], "balancing_s": [0.7], "command_s": [5]},
    },
    "following": {"heuristic": {"ours_s": [0.005], "peer_s": [5], "ours_met": 1, "peer_met": 0.9}},
    "layout": {"ours_s": [0.0005], "peer_s": [6]},
    "startup": {"help_s": [0.3], "ours_s": [6], "peer_s": [3], "compiling_s": [14]},
    "quality": {"sunny": {"plain_ego": [searched(60, 180, 0.46, {"100": 0.2})]}},
    "growth": {
        "step_minutes": [
            {"size": 60, "cpu_s": 20, "peak_mb": 500, "design_s": [0.02]},
            {"size": 6, "cpu_s": 250, "peak_mb": 1500, "design_s": [0.18]},
            {"size": 15, "design_s": [0.1]},
        ]
    },
}
RECORDS = {part: store.Record(RUN, 120, 1.5, FIGURES[part]) for part in PARTS}


@pytest.mark.parametrize(
    ("block", "row"),
    [
        ("ratios", "One design, `sunny` | 20.0 ms | HyDesign, 10.0 s | 500 times faster | 3, 3"),
        ("ratios", "ramp penalty | 500 ms | HyDesign, 12.0 s | 24.0 times faster"),
        ("ratios", "`sunny` | 30.0 s | HyDesign, 10.0 s | 3.0 evaluations | 3, 3 | 300 designs"),
        ("ratios", "screened site | 2.50 s | HyDesign, 10.0 s | 0.25 evaluations"),
        ("ratios", "trading | 100 ms | HiFiEMS, 292 s | 2,920 times faster"),
        ("ratios", "`evaluate` | 6.00 s | HyDesign, 3.00 s | 2.00 times slower"),
        ("headline", "8.0 to 20 ms | 500 to 1,200 times faster than HyDesign"),
        ("headline", "tender | 150 s | 15 HyDesign evaluations"),
        ("headline", "0.50 ms | 12,000 times faster than HOPP"),
        ("sizing", "`sunny` | 3 | 0.4980 to 0.5000 | 150 to 400 | 10 to 35 | 600"),
        ("quality", "hppflow | 0.1000 | 0.0100 | 0.0010 | 0.0020 | 300 | 30"),
        ("quality", "Plain EGO | 0.3000 |  | 0.0400 | 0.0400 | 180 | 60"),
        ("growth", "60 → 6 | 20.0 → 180 (× 9.0) | 20.0 → 250 (× 12.5) | 500 → 1,500 (× 3.0)"),
        ("growth", "60 → 15 | 20.0 → 100 (× 5.0) |  |  |"),
        ("ratios", "2,500 times faster | 1, 3 | NPV/CAPEX is off by: median 0.00020, most 0.00176"),
        ("headline", "about 0.002 in NPV/CAPEX | 4.0 ms | 2,500 times faster"),
        ("run", "on 2026-01-02 in 20 minutes, on 2 cores"),
    ],
)
def test_tables_hold_medians_and_their_ratios(block, row):
    assert row in page.blocks(RECORDS)[block]


def test_only_the_marked_blocks_of_the_real_pages_are_written(tmp_path):
    (tmp_path / "docs").mkdir()
    for name in page.PAGES:
        shutil.copyfile(ROOT / name, tmp_path / name)
    blocks = page.blocks(RECORDS)
    page.write(tmp_path, dict.fromkeys(blocks, "An older table"))
    page.write(tmp_path, blocks)
    for name, names in page.PAGES.items():
        was, now = ((root / name).read_text(encoding="utf-8") for root in (ROOT, tmp_path))
        assert [now.count(blocks[block]) for block in names] == [1] * len(names)
        assert "An older table" not in now
        prose = [[p.split("<!-- bench:")[0] for p in t.split("<!-- /bench:")] for t in (was, now)]
        assert prose[0] == prose[1]
    (tmp_path / "README.md").write_text("No markers")
    with pytest.raises(BenchmarkError, match=r"README\.md needs the lines"):
        page.check_markers(tmp_path)


def test_runs_are_never_mixed_in_silence():
    def with_bid_from(run):
        return page.blocks(RECORDS | {"bid": replace(RECORDS["bid"], run=run)})["run"]

    assert "later run" not in with_bid_from(RUN)
    assert "`bid` is from a later run (2026-01-03 00:00:00 UTC), of the same" in with_bid_from(
        LATER
    )
    assert "of changed code" in with_bid_from(replace(LATER, code="other"))
    for change in ({"machine": "8 cores"}, {"versions": {}}, {"quick": True}):
        with pytest.raises(BenchmarkError, match="bid: measured on another machine"):
            with_bid_from(replace(LATER, **change))


def test_a_stopped_run_goes_on_only_with_the_same_code(tmp_path):
    parts = ["design", "bid"]
    store.save(tmp_path, "design", RECORDS["design"])
    assert store.load(tmp_path, parts) == {"design": RECORDS["design"]}
    assert store.what_is_left(tmp_path, parts, LATER) == (RUN, ["bid"])
    changed = replace(LATER, code="other")
    assert store.what_is_left(tmp_path, parts, changed) == (changed, parts)
    assert store.load(tmp_path, parts) == {}
    for part in parts:
        store.save(tmp_path, part, RECORDS[part])
    assert store.what_is_left(tmp_path, parts, LATER) == (LATER, parts)
    assert list(store.load(tmp_path / "earlier", parts)) == parts


def test_timed_designs_share_no_turbine_and_no_solar_field():
    designs = designs_near(DESIGN, 30, seed=1) + designs_near(DESIGN, 30, seed=2)
    for name in DESIGN.keys() - {"turbines", "ramp_penalty"}:
        assert len({design[name] for design in designs}) == 60


@pytest.mark.parametrize(("search", "effort"), [(rivals.plain_ego, 1), (rivals.evolution, 200)])
def test_the_rivals_find_a_minimum_inside_the_cube(search, effort):
    trail = search(lambda x: float(np.sum((x - [0.3, 0.8]) ** 2)), 2, 0, effort)
    assert min(trail, key=lambda tried: tried[1])[0] == pytest.approx([0.3, 0.8], abs=0.01)


def test_a_sizings_trail_counts_sketches_and_failures():
    problem = rivals.Problem("example:india-good-solar")
    design = problem.space.design(np.full(problem.space.size, 0.5), whole=True).variables()
    found = [{"metrics": {"npv_over_capex": 1}}, {"sketch": {"npv_over_capex": 2}}]
    failed = [{"error": "x"}, {"error": "x", "sketch": None}]
    trail = problem.trail_of({"design": design} | record for record in found + failed)
    assert [cost for _, cost in trail] == [-1, -2, np.inf, np.inf]
