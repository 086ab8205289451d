"""Parallel efficient global optimisation: explore by kriging, and refine the best design.

Jones, Schonlau and Welch (1998), doi:10.1023/A:1008306431147, in the parallel form of
Murcia Leon et al. (2024), doi:10.5194/wes-9-759-2024.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.special import ndtr
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

from hppflow.core.arrays import Floats
from hppflow.search.settings import SearchParams
from hppflow.search.space import (
    Point,
    Scores,
    Space,
    live_axes,
    mixes,
    onto_mix,
    spread,
    whole_point,
)

_SCORED_POINTS = 4000
_PROMISING_SHARE = 0.02
_BLOCK = 250
"""Points to predict at once; memory grows with this times the number of designs."""

_FITTED = {"hyper_opt": "Cobyla", "n_start": 1, "print_global": False, "seed": 0, "nugget": 1e-8}
"""The nugget keeps the correlations invertible under a `theta` that was found for other designs."""

_MOST_TRAINING_POINTS = 400
_VIOLATION_WEIGHT = 10.0
"""What passing a limit by all of its value weighs, in spreads of the cost."""


def _hypercube(space: Space, count: int, rng: np.random.Generator) -> Floats:
    """Optima often lie where a size is exactly zero, so every other point is moved onto a mix."""
    points = qmc.LatinHypercube(space.size, rng=rng).random(count)
    every = mixes(space)
    for i in range(1, count, 2):
        points[i] = onto_mix(space, points[i], every[i // 2 % len(every)])
    return points


def sample(space: Space, count: int, rng: np.random.Generator) -> list[Point]:
    """The first designs."""
    return [whole_point(space, x) for x in _hypercube(space, count, rng)]


def length_scales(space: Space, scores: Scores) -> Floats | None:
    """Kriging's most likely `theta` for each axis; None where the designs are too few to tell."""
    from smt.surrogate_models import KRG

    x, y = training_data(space, scores)
    if not _can_learn(x, y) or not np.ptp(x, axis=0).all():
        return None
    with _one_quiet_thread():
        theta: Floats = _trained(KRG(**_FITTED), x, y).optimal_theta
    return theta


def explore(
    space: Space, scores: Scores, p: SearchParams, rng: np.random.Generator, theta: Floats | None
) -> list[Point]:
    """The best of each cluster among the points with the highest expected improvement.

    Given `theta`, kriging takes a fifth of the time, since it need not look for its own.
    """
    from sklearn.cluster import KMeans
    from smt.surrogate_models import KPLSK, KRG

    x, y = training_data(space, scores)
    if not _can_learn(x, y):
        return sample(space, p.explore_points, rng)
    varied, seed = np.ptp(x, axis=0) > 0, int(rng.integers(2**31))
    model: Any
    if p.surrogate == "kplsk":
        model = KPLSK(n_comp=min(4, int(varied.sum())), **_FITTED)
    elif theta is None:
        model = KRG(**_FITTED)
    else:
        model = KRG(**_FITTED | {"hyper_opt": "NoOp", "theta0": theta[varied]})
    points = _hypercube(space, _SCORED_POINTS, rng)
    with _one_quiet_thread():
        _trained(model, x[:, varied], y)
        gain = _expected_improvement(model, _centred(space, points)[:, varied], float(y.min()))
        keep = max(int(_PROMISING_SHARE * len(points)), 2 * p.explore_points)
        promising = points[np.argsort(-gain, kind="stable")[:keep]]
        labels = KMeans(p.explore_points, n_init=1, random_state=seed).fit_predict(promising)
    best_of_each = np.unique(labels, return_index=True)[1]
    return [whole_point(space, promising[i]) for i in sorted(best_of_each)]


def _can_learn(x: Floats, y: Floats) -> bool:
    return bool(len(y) >= np.count_nonzero(np.ptp(x, axis=0)) + 3 and np.ptp(y) > 0)


@contextmanager
def _one_quiet_thread() -> Iterator[None]:
    """With more threads, the last bits of a sum would depend on the machine's cores."""
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        yield


def _trained(model: Any, x: Floats, y: Floats) -> Any:
    model.set_training_values(x, y)
    model.train()
    return model


def training_data(space: Space, scores: Scores) -> tuple[Floats, Floats]:
    """What the surrogate learns from. A design without a score is left out, never given one."""
    known = {point: score for point, score in scores.items() if score is not None}
    scale = spread(scores)
    y = np.array([s.cost / scale + _VIOLATION_WEIGHT * s.violation for s in known.values()])
    x = _centred(space, np.array([point.x for point in known]))
    distinct = np.unique(np.round(x, 3), axis=0, return_index=True)[1]
    kept = distinct[np.argsort(y[distinct], kind="stable")[:_MOST_TRAINING_POINTS]]
    # The logarithm keeps hopeless designs from drowning the differences between good ones.
    return x[kept], np.log1p(y[kept] - y.min())


def _centred(space: Space, points: Floats) -> Floats:
    """The details of an absent part mean nothing, so the surrogate sees one value for them."""
    centred = points.copy()
    for part in space.parts:
        centred[np.ix_(points[:, part.size] == 0, part.details)] = 0.5
    return centred


def _expected_improvement(model: Any, points: Floats, best: float) -> Floats:
    blocks = [points[start : start + _BLOCK] for start in range(0, len(points), _BLOCK)]
    mean = np.concatenate([model.predict_values(block).ravel() for block in blocks])
    variance = np.concatenate([model.predict_variances(block).ravel() for block in blocks])
    deviation = np.sqrt(np.maximum(variance, 1e-18))
    z = (best - mean) / deviation
    gain: Floats = deviation * (z * ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))
    return gain


def refine(space: Space, best: Point, to_bounds: bool, rng: np.random.Generator) -> list[Point]:
    """Two changes of each variable in the best design: to its bounds, or by a random step."""
    points = []
    for axis in live_axes(space, best.array):
        step = 1.0 if to_bounds else rng.uniform(0.05, 0.25)
        for move in (-step, step):
            x = best.array
            x[axis] += move
            points.append(whole_point(space, x))
    return points
