"""Other searches to set ours beside, and the problem as they see it: a cost on the unit cube."""

import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import norm, qmc

from hppflow.core.arrays import Floats
from hppflow.core.design import Design
from hppflow.core.errors import DesignError
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.sketch import sketch
from hppflow.study.open import open_study
from hppflow.study.space import DesignSpace

OBJECTIVE = "npv_over_capex"
BUDGETS = (50, 100, 200, 400, 800)

Cost = Callable[[Floats], float]
Trail = list[tuple[Floats, float]]
"""Each point that a search evaluated and its cost, in order. One that failed costs infinity."""


class Problem:
    """A study's designs in our own search's variables, which spare a rival the turbines' ridge."""

    def __init__(self, study: str, changes: dict[str, Any] | None = None) -> None:
        self.study, self.changes = study, changes or {}
        prepared = open_study(study, changes)
        self._case, self.space = prepared.case, DesignSpace(prepared.rules)

    def cost(self, x: Floats, exact: bool = False) -> float:
        """By the sketch that guides our own search, or else with every year dispatched."""
        design = self._design(x)
        try:
            metrics = evaluate(self._case, design).metrics if exact else sketch(self._case, design)
        except DesignError:
            return math.inf
        return -metrics[OBJECTIVE]

    def _design(self, x: Floats) -> Design:
        return self.space.design(self.space.snap(x), whole=True)

    def trail_of(self, records: Iterable[dict[str, Any]]) -> Trail:
        """The evaluations of a sizing's run folder, sketched or not."""
        trail: Trail = []
        for record in records:
            metrics = record.get("metrics") or record.get("sketch")
            point = self.space.point(Design(**record["design"]).to_dict())
            trail.append((point, -metrics[OBJECTIVE] if metrics else math.inf))
        return trail

    def worth(self, trail: Trail) -> float:
        """The objective at the trail's best point, with whole turbines and every year in full."""
        best, _ = min(trail, key=lambda tried: tried[1])
        return -self.cost(best, exact=True)

    def along(self, trail: Trail) -> dict[str, float]:
        """What a search had found after each of `BUDGETS` that it used up."""
        return {str(n): self.worth(trail[:n]) for n in BUDGETS if n < len(trail)}


def evolution(cost: Cost, size: int, seed: int, evaluations: int, per_variable: int = 2) -> Trail:
    """SciPy's differential evolution. The small population suits a small budget."""
    trail: Trail = []

    def noted(x: Floats) -> float:
        trail.append((x.clip(0, 1), cost(x.clip(0, 1))))
        return trail[-1][1]

    # Points past a bound are clipped to it, or the search would hardly ever land on one.
    box, generations = [(-0.1, 1.1)] * size, evaluations // (per_variable * size) - 1
    options = {"popsize": per_variable, "maxiter": generations, "tol": 0, "polish": False}
    differential_evolution(noted, box, rng=seed, **options)
    return trail


_FIRST_DESIGNS, _CLUSTERS, _TOLERANCE = 31, 16, 1e-6
_SCORED_POINTS, _BLOCK = 20_000, 500


def plain_ego(cost: Cost, size: int, seed: int, rounds: int) -> Trail:
    """The parallel EGO of Murcia Leon et al. (2024), doi:10.5194/wes-9-759-2024.

    Each round explores by expected improvement and changes each variable of the best design: to
    its bounds, or by a random step if the last round gained nothing. It never stops early.
    """
    from smt.sampling_methods import LHS

    rng, tried = np.random.default_rng(seed), dict[tuple[float, ...], float]()

    def try_out(points: Iterable[Floats]) -> float:
        for x in points:
            if tuple(x) not in tried:
                tried[tuple(x)] = cost(x)
        return min(tried.values())

    sample = LHS(xlimits=np.tile([0.0, 1.0], (size, 1)), criterion="maximin", seed=seed)
    least, stalled = try_out(sample(_FIRST_DESIGNS)), False
    for _ in range(rounds):
        best = np.array(min(tried, key=tried.__getitem__))
        steps = np.diag(rng.uniform(0.05, 0.25, size) if stalled else np.ones(size))
        refined = np.clip([*(best - steps), *(best + steps)], 0, 1)
        before, least = least, try_out([*_explore(tried, rng), *refined])
        stalled = before - least < _TOLERANCE * abs(before)
    return [(np.array(x), y) for x, y in tried.items()]


def _explore(tried: dict[tuple[float, ...], float], rng: np.random.Generator) -> list[Floats]:
    """The best of each cluster among the 1 % of points with the highest expected improvement."""
    from sklearn.cluster import KMeans
    from smt.surrogate_models import KPLSK

    known = {x: y for x, y in tried.items() if math.isfinite(y)}
    x, y, seed = np.array(list(known)), np.array(list(known.values())), int(rng.integers(2**31))
    options = {"corr": "squar_exp", "poly": "linear", "theta0": [0.01], "theta_bounds": [1e-6, 20]}
    options |= {"hyper_opt": "Cobyla", "n_start": 1, "print_global": False, "seed": seed}
    model = KPLSK(n_comp=min(4, x.shape[1]), **options)
    points = qmc.LatinHypercube(x.shape[1], scramble=False, rng=rng).random(_SCORED_POINTS)
    blocks = np.split(points, len(points) // _BLOCK)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model.set_training_values(x, y)
        model.train()
        mean = np.concatenate([model.predict_values(block).ravel() for block in blocks])
        variance = np.concatenate([model.predict_variances(block).ravel() for block in blocks])
    deviation = np.sqrt(np.maximum(variance, 1e-18))
    z = (y.min() - mean) / deviation
    gain = deviation * (z * norm.cdf(z) + norm.pdf(z))
    promising = points[np.argsort(-gain)[: len(points) // 100]]
    labels = KMeans(_CLUSTERS, n_init=1, random_state=seed).fit_predict(promising)
    return list(promising[np.unique(labels, return_index=True)[1]])
