"""Local searches that ask for points instead of evaluating them.

Each is a pure function of its start and the scores so far. It replays its path through the scores
and stops at the first points that it lacks, so it has no state of its own to store.
"""

import warnings
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from hppflow.core.arrays import Floats
from hppflow.search.space import (
    Point,
    Score,
    Scores,
    Space,
    live_axes,
    rank,
    relaxed_point,
    whole_point,
)

_DIFFERENCE = 2e-3
"""The step of a finite difference: wide enough to see past the dispatch's small kinks."""

_LEAST_SIZE = 0.01
"""A descent keeps its mix: at zero a part's details have no slope, and could never be tuned."""

_STEEPNESS = 3.0
"""The cost's spread is scaled to this, which makes SLSQP's first steps of a useful length."""

_TOLERANCE = 1e-4
_LITTLE = 3e-4
"""A gain of less than this many spreads of the cost is not worth another batch."""

_MARGIN = 1e-5

_SAME_BASIN = 0.1

_STALE_SLOPES = 3
"""An axis that stays on its bound keeps its slope for this many iterations."""

_OVERSHOOT = 0.01
"""A descent aims this far past a flat limit, where it has a slope, and then steps back."""

_STEPS_BACK = (1.0, 1.15, 1.4, 2.0, 4.0)

_COARSE_DIFFERENCE, _COARSE_TOLERANCE, _COARSE_ITERATIONS = 1e-2, 2e-3, 15
"""For a coarse score. With finer ones SLSQP chases the rounding of a count, and never stops."""


@dataclass(frozen=True)
class Progress:
    """The best point so far, and the points needed to go on; none once the search has ended."""

    best: Point
    needed: list[Point]


class Lacking(Exception):
    """Ends a replay at the points that have no score yet."""

    def __init__(self, points: list[Point]) -> None:
        self.points = points


class _Ended(Exception):
    """Ends a descent before its next slope. At its own `maxiter`, SLSQP takes one more in vain."""


class _Replay:
    """The cost and the limits along some axes through a start, as far as they are known."""

    def __init__(
        self, start: Point, axes: list[int], lowest: Floats, scores: Scores, scale: float
    ) -> None:
        self.best, self.sloped = start, list[Floats]()
        self._axes, self._lowest = axes, lowest
        self._start, self._scores, self._scale = start.array, scores, scale
        first = scores[start]
        assert first is not None
        self._first = first
        limits = range(len(first.excess))
        self._aims = np.array([_OVERSHOOT if n == first.flat else -_MARGIN for n in limits])
        self._slopes = np.zeros((1 + len(limits), len(axes)))
        self._ages = np.zeros(len(axes), int)

    def _look_up(self, moves: list[Floats]) -> list[Score | None]:
        points = []
        for z in moves:
            x = self._start.copy()
            x[self._axes] = z
            points.append(relaxed_point(x))
        if lacking := [point for point in points if point not in self._scores]:
            raise Lacking(lacking)
        self.best = min([self.best, *points], key=lambda point: rank(self._scores[point]))
        return [self._scores[point] for point in points]

    def _vector(self, score: Score | None) -> Floats:
        if score is None:
            return np.array([_STEEPNESS, *[-1.0] * len(self._aims)])
        cost = _STEEPNESS * (score.cost - self._first.cost) / self._scale
        return np.array([cost, *(self._aims - score.excess)])

    def values(self, z: Floats) -> Floats:
        """The cost, then the room under each limit. A failure only makes the step shorter."""
        return self._vector(self._look_up([z])[0])

    def _ends(self, z: Floats) -> Floats:
        """-1 at the lower bound, 1 at the upper, and else 0."""
        return 1.0 * (z >= 1 - 1e-6) - (z <= self._lowest + 1e-6)

    def slopes(self, z: Floats) -> Floats:
        """One batch of forward differences, or backward ones at the upper bound."""
        before = self.sloped[-1] if self.sloped else np.full(len(z), np.nan)
        if np.array_equal(z, before):
            return self._slopes
        stayed = self._ends(z) * self._ends(before) > 0
        self._ages = np.where(stayed & (self._ages < _STALE_SLOPES), self._ages + 1, 0)
        fresh = np.flatnonzero(self._ages == 0)
        step = _COARSE_DIFFERENCE if self._first.coarse else _DIFFERENCE
        steps = np.where(z + step <= 1, step, -step)
        here, moved = self.values(z), self._look_up(list(z + np.diag(steps)[fresh]))
        for axis, score in zip(fresh, moved, strict=True):
            self._slopes[:, axis] = (self._vector(score) - here) / steps[axis] if score else 0
        self.sloped.append(z)
        return self._slopes

    def step_inside(self, z: Floats) -> None:
        """SLSQP nears a limit from outside, where no point counts. Newton's steps lead back in."""
        for _ in range(3):
            excess = self._aims - self.values(z)[1:]
            if not (passed := excess > 1e-12).any():
                return
            slopes = self.slopes(z)[1:][passed]
            slopes = slopes * (self._ends(z) * slopes.sum(axis=0) <= 0)
            if not slopes.any():
                return
            move = np.linalg.lstsq(slopes, excess[passed], rcond=None)[0]
            tried = [np.clip(z + length * move, self._lowest, 1) for length in _STEPS_BACK]
            ranks = [rank(score) for score in self._look_up(tried)]
            z = tried[ranks.index(min(ranks))]


@dataclass(frozen=True)
class Descent:
    """Where to descend from, for how long, and along which axes (by default all that are live)."""

    start: Point
    iterations: int
    axes: tuple[int, ...] | None = None
    known: Point | None = None
    """An optimum that is known already: a descent that comes near it ends there."""


def descend(space: Space, descent: Descent, scores: Scores, scale: float) -> Progress:
    """Sequential quadratic programming (Kraft, 1988) on the relaxed problem, within one mix."""
    start = descent.start
    if start not in scores:
        return Progress(start, [start])
    axes = list(descent.axes or live_axes(space, start.array))
    if (first := scores[start]) is None or not axes:
        return Progress(start, [])
    sizes = {part.size for part in space.parts}
    lowest = np.array([min(_LEAST_SIZE, start.x[axis]) * (axis in sizes) for axis in axes])
    replay = _Replay(start, axes, lowest, scores, scale)
    iterations = min(descent.iterations, _COARSE_ITERATIONS if first.coarse else descent.iterations)
    end = start.array[axes]

    def slopes(z: Floats) -> Floats:
        nonlocal end
        end = z.copy()
        if len(replay.sloped) == iterations and not np.array_equal(z, replay.sloped[-1]):
            raise _Ended
        if descent.known and np.abs(z - descent.known.array[axes]).max() < _SAME_BASIN:
            raise _Ended
        return replay.slopes(end).copy()

    limits = {
        "type": "ineq",
        "fun": lambda z: replay.values(z)[1:],
        "jac": lambda z: slopes(z)[1:],
    }
    try:
        # SLSQP warns when it clips a step to the bounds.
        with suppress(_Ended), warnings.catch_warnings(action="ignore"):
            end = minimize(
                lambda z: replay.values(z)[0],
                end,
                jac=lambda z: slopes(z)[0],
                method="SLSQP",
                bounds=[(low, 1) for low in lowest],
                constraints=[limits] if first.excess else [],
                options={"ftol": _COARSE_TOLERANCE if first.coarse else _TOLERANCE},
            ).x
        replay.step_inside(np.clip(end, lowest, 1))
    except Lacking as lack:
        return Progress(replay.best, lack.points)
    return Progress(replay.best, [])


def settle(
    space: Space, start: Point, steps: tuple[float, ...], scores: Scores, scale: float
) -> Progress:
    """A pattern search among designs that can be built (Hooke and Jeeves, 1961).

    Each batch moves every axis both ways; the next tries all the moves that helped at once.
    """
    centre = whole_point(space, start.array)
    if (first := scores.get(start)) and first.coarse:
        steps = (2 * _DIFFERENCE, *steps)  # if rounding passed the limit, a short way back is best
    elif len(steps) > 2 and first and not first.excess:
        # After a smooth descent and a cheap rounding, one step of middle length shows that
        # nothing is left to gain.
        rounded = relaxed_point(centre.array)
        if rounded not in scores:
            return Progress(centre, [rounded])
        if _gained_little(scores[rounded], first, scale):
            probe = settle(space, start, (steps[len(steps) // 2],), scores, scale)
            if probe.needed or _gained_little(scores[centre], scores[probe.best], scale):
                return probe
            centre = probe.best
    for step in steps:
        while True:
            around = _neighbours(space, centre, step)
            if needed := [point for point in (centre, *around) if point not in scores]:
                return Progress(centre, needed)
            better = [point for point in around if rank(scores[point]) < rank(scores[centre])]
            if not better:
                break
            better.sort(key=lambda point: rank(scores[point]))
            together = _together(space, centre, better)
            if needed := [point for point in together if point not in scores]:
                return Progress(better[0], needed)
            before, centre = centre, min([better[0], *together], key=lambda p: rank(scores[p]))
            if _gained_little(scores[before], scores[centre], scale):
                break
    return Progress(centre, [])


def _gained_little(before: Score | None, after: Score | None, scale: float) -> bool:
    if before is None or after is None or before.violation > after.violation:
        return False
    return before.cost - after.cost < _LITTLE * scale


def _neighbours(space: Space, centre: Point, step: float) -> list[Point]:
    """Moves along each live axis, and the smallest size of each absent part."""
    least = space.least_steps(centre.array)
    points = []
    for axis in sorted({*live_axes(space, centre.array), *(part.size for part in space.parts)}):
        for move in sorted({step, max(step, least[axis])}):
            for sign in (-1, 1):
                x = centre.array
                x[axis] += sign * move
                points.append(whole_point(space, x))
    return [point for point in dict.fromkeys(points) if point != centre]


def _together(space: Space, centre: Point, better: list[Point]) -> list[Point]:
    total = np.zeros(space.size)
    for point in better:
        total = np.where(total == 0, point.array - centre.array, total)
    return [whole_point(space, centre.array + share * total) for share in (0.5, 1, 2)]
