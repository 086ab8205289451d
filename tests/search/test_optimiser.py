import json
from dataclasses import dataclass

import numpy as np
import pytest

from hppflow.search import ego
from hppflow.search.optimiser import Search
from hppflow.search.settings import SearchParams
from hppflow.search.space import Part, Point, Score, best_whole

QUICK = SearchParams(sample_size=16, surrogate_rounds=1, explore_points=3)


@dataclass
class Toy:
    """Two optional parts with one detail each. The first part's size has eleven levels."""

    size = 4
    parts = (Part(0, (1,), True), Part(2, (3,), True))
    groups = ((1,), (3,))

    def snap(self, x):
        x = np.clip(x, 0, 1)
        return np.array([round(10 * x[0]) / 10, *x[1:]])

    def least_steps(self, x):
        return np.array([0.1, 0, 0, 0])


def bowl(x):
    return Score((x[0] - 0.43) ** 2 + x[0] * (x[1] - 0.7) ** 2 + (x[2] - 0.2) ** 2 + x[2] * x[3])


def run(function, params=QUICK, seed=0, search=None):
    search, asked = search or Search(Toy(), params, seed), []
    while points := search.ask():
        asked += points
        search.tell(points, [function(point.x) for point in points])
    assert len(asked) == len(set(asked)) < 1000
    return search, asked, best_whole(search.scores).x


@pytest.mark.parametrize("surrogate", ["kriging", "kplsk"])
def test_the_optimum_is_found_with_its_levels_whole(surrogate):
    best = run(bowl, QUICK.replace(surrogate=surrogate))[2]
    assert best[0] == 0.4
    assert best == pytest.approx([0.4, 0.7, 0.2, 0], abs=0.02)


def test_a_part_that_does_not_pay_ends_at_exactly_zero():
    assert run(lambda x: Score(bowl(x).cost + x[2]))[2][2] == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_narrow_better_basin_of_a_detail_is_found(seed):
    def two_basins(x):
        detail = min((x[1] - 0.2) ** 2, 9 * (x[1] - 0.95) ** 2 - 0.01)
        return Score((x[0] - 0.5) ** 2 + (x[0] > 0) * detail + (x[2] - 0.2) ** 2)

    assert run(two_basins, QUICK.replace(surrogate_rounds=0), seed)[2][1] == pytest.approx(
        0.95, abs=0.02
    )


def test_a_limit_is_kept_and_used_up():
    def limited(x):
        return Score(-x[0] - 0.5 * x[2], (x[0] + x[2] - 1.25,))

    best = run(limited)[2]
    assert best[0] == 1
    assert 0.245 < best[2] <= 0.25 + 1e-9


@pytest.mark.parametrize("kind", ["flat", "coarse"])
def test_a_limit_without_a_slope_is_kept_and_used_up(kind):
    def limited(x):
        over = x[0] ** 2 + x[2] ** 2 - 1
        if kind == "flat":
            return Score(-x[0] - x[2], (max(over, 0),), flat=0)
        return Score(-x[0] - x[2], (np.ceil(500 * over) / 500,), coarse=True)

    search = Search(Toy(), QUICK.replace(surrogate_rounds=0), 0)
    while points := search.ask():
        search.tell(points, [limited(point.x) for point in points])
    best = search.scores[best_whole(search.scores)]
    assert best.violation == 0
    assert -best.cost == pytest.approx(2**0.5, rel=0.015)


def test_failed_designs_never_reach_the_surrogate_or_win():
    search, _, best = run(lambda x: None if x[1] > 0.5 else bowl(x))
    assert 0.4 < best[1] <= 0.5
    failed = {Point((0.1, 0.9, 0.3, 0.3), True): None}
    good = {Point((0.2, 0.1 * n, 0.3, 0.3), True): Score(n) for n in range(3)}
    x, y = ego.training_data(Toy(), failed | good)
    assert x[:, 0].tolist() == [0.2] * 3
    assert np.isfinite(y).all()
    assert None in search.scores.values()


def test_a_seed_gives_one_path_and_a_stored_state_resumes_it(monkeypatch):
    search, asked, _ = run(bowl)
    assert run(bowl)[1] == asked
    assert run(bowl, seed=1)[1] != asked
    monkeypatch.delattr(ego, "explore")
    resumed = Search(Toy(), QUICK, 0)
    resumed.restore(json.loads(json.dumps(search.state())))
    assert run(bowl, search=resumed)[1] == asked
