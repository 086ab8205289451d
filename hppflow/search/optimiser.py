"""The sizing search: sample, explore and refine, descend in each mix, then settle on whole designs.

What it asks for depends only on the space, the settings, the seed and the scores that it was told.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.search import ego, trust
from hppflow.search.polish import Descent, Lacking, descend, settle
from hppflow.search.settings import POLISH, Effort, Polish, SearchParams
from hppflow.search.space import (
    Mix,
    Point,
    Score,
    Scores,
    Space,
    best_whole,
    live_axes,
    mix_of,
    mixes,
    onto_mix,
    rank,
    relaxed_point,
    spread,
    whole_point,
)

_CLOSE, _VERY_CLOSE = 0.15, 0.02
"""How many spreads of the cost a rival may trail by: after a heat, and after a full descent."""

_SCREEN_SAMPLE, _TRIAL_SIZE = 24, 0.1

_ROUNDS_A_FIT = 3
_SECOND_START = 0.4

_ENDS = (0.1, 0.9)
_ANOTHER_BASIN = 0.25


@dataclass
class Search:
    """`run` asks for points and is told their scores, until `ask` returns none.

    Only the rounds of the surrogate are costly to work out again, so they are all the state that
    needs storing: a new search that is given them, and told the same scores, takes the same path.
    """

    space: Space
    params: SearchParams
    seed: int
    effort: Effort = "full"
    hints: Sequence[Floats] = ()
    """The optima of similar problems. A screening starts from them, and fits no surrogate."""
    rounds: list[list[Point]] = field(default_factory=list)
    scores: Scores = field(default_factory=dict)
    stage: str = "sampling"
    _thetas: dict[int, Floats | None] = field(default_factory=dict)
    _ended: dict[Descent, Point] = field(default_factory=dict)

    @property
    def _plan(self) -> Polish:
        return POLISH[self.effort]

    def state(self) -> list[Any]:
        """`rounds` as JSON."""
        return [[list(point.x) for point in points] for points in self.rounds]

    def restore(self, state: Sequence[Any]) -> None:
        """Raises ValueError or TypeError if `state` is not one of this space."""
        rounds = [np.array(points, float).reshape(len(points), self.space.size) for points in state]
        self.rounds = [[Point(tuple(x), whole=True) for x in xs.tolist()] for xs in rounds]

    def tell(self, points: Iterable[Point], scores: Iterable[Score | None]) -> None:
        self.scores.update(zip(points, scores, strict=True))

    def ask(self) -> list[Point]:
        """The next batch of points, all of which must be told before the next is asked for."""
        if self.space.size == 0:
            return self._new([Point((), whole=True)])
        for number in range(1 + self.params.surrogate_rounds * (self.effort == "full")):
            if number == len(self.rounds):
                self.rounds.append(self._round(number))
            if needed := self._new(self.rounds[number]):
                self.stage = "exploring" if number else "sampling"
                return needed
        self.stage = "polishing"
        try:
            if self.params.polish:
                self._polish()
        except Lacking as lack:
            return lack.points
        return []

    def run(self, evaluate: Callable[[list[Point]], None]) -> None:
        """Hand each batch to `evaluate`, which must tell its scores, until the search ends."""
        while points := self.ask():
            evaluate(points)
            if self.stage != "sampling" and best_whole(self.scores) is None:
                return  # two whole samples failed
        if self.params.polish and any(score and score.coarse for score in self.scores.values()):
            self._see_through_steps(evaluate)

    def _see_through_steps(self, evaluate: Callable[[list[Point]], None]) -> None:
        """A coarse limit has many shallow optima, so a second start beats a longer descent.

        The trust region is too slow to replay, so unlike the other stages it calls `evaluate`.
        """

        def score(points: list[Point]) -> list[Score | None]:
            evaluate(self._new(points))
            return [self.scores[point] for point in points]

        anew = np.full(self.space.size, _SECOND_START)
        for start in (None, anew, None) if self.effort == "full" else (None,):
            if (best := best_whole(self.scores)) is not None:
                trust.refine(self.space, best.array if start is None else start, score)

    def _new(self, points: Iterable[Point]) -> list[Point]:
        return [point for point in dict.fromkeys(points) if point not in self.scores]

    def _round(self, number: int) -> list[Point]:
        rng = np.random.default_rng([self.seed, number])
        best = best_whole(self.scores)
        if self.effort == "screen":
            return self._first_guesses(rng)
        if best is None:
            return ego.sample(self.space, self.params.sample_size, rng)
        explored = ego.explore(self.space, self.scores, self.params, rng, self._theta(number))
        return explored + ego.refine(self.space, best, number == 1, rng)

    def _theta(self, number: int) -> Floats | None:
        """Length scales are most of kriging's cost, and change slowly: a few rounds share them."""
        rounds = number - (number - 1) % _ROUNDS_A_FIT
        if rounds not in self._thetas and self.params.surrogate == "kriging":
            known = self._scores_of(self.rounds[:rounds])
            if best_whole(known) is not None:
                self._thetas[rounds] = ego.length_scales(self.space, known)
        return self._thetas.get(rounds)

    def _scores_of(self, rounds: list[list[Point]]) -> Scores:
        return {point: self.scores[point] for points in rounds for point in points}

    def _first_guesses(self, rng: np.random.Generator) -> list[Point]:
        """The hints, the first of them as each mix, and a sample that is smaller with hints."""
        guesses = [whole_point(self.space, x) for x in self.hints]
        for x in self.hints[:1]:
            full = x.copy()
            full[[part.size for part in self.space.parts if x[part.size] == 0]] = _TRIAL_SIZE
            guesses += [
                whole_point(self.space, onto_mix(self.space, full, mix))
                for mix in mixes(self.space)
            ]
        count = min(self.params.sample_size, _SCREEN_SAMPLE // (3 if guesses else 1))
        return guesses + ego.sample(self.space, count, rng)

    def _rank(self, point: Point) -> tuple[float, float]:
        return rank(self.scores[point])

    def _need(self, points: Iterable[Point]) -> None:
        if needed := self._new(points):
            raise Lacking(needed)

    def _polish(self) -> None:
        """Raises `Lacking` with the next batch, until there is nothing left to try."""
        sampled = self._scores_of(self.rounds)
        if (best := best_whole(sampled)) is None:
            return
        scale = spread({point: self.scores[point] for point in [*self.rounds[0], best]})
        starts = self._starts(sampled, best)
        heat = self._descend([Descent(start, self._plan.heat) for start in starts], scale)
        # Rounded, each mix's best so far is an answer to fall back on, and an alternative to show.
        self._need(whole_point(self.space, end.array) for end in heat)
        finalists = self._leaders(heat, self._plan.finalists, _CLOSE * scale)
        final = self._descend(
            [Descent(starts[heat.index(end)], self._plan.final) for end in finalists], scale
        )
        leader, *others = self._leaders(final, self._plan.finalists, _CLOSE * scale)
        ends = [self._hop(leader, scale) if self._plan.hop else leader, *others]
        self.stage = "settling"
        settled = [
            settle(self.space, end, self._plan.pattern_steps, self.scores, scale)
            for end in self._leaders(ends, self._plan.settled, _VERY_CLOSE * scale)
        ]
        self._need(point for progress in settled for point in progress.needed)

    def _starts(self, sampled: Scores, best: Point) -> list[Point]:
        """The best design of each mix, the best of all cut down to that mix among them."""
        cuts = [
            whole_point(self.space, onto_mix(self.space, best.array, mix))
            for mix in mixes(self.space)
        ]
        self._need(cuts)
        starts: dict[Mix, Point] = {}
        for point in sorted([*sampled, *cuts], key=self._rank):
            if self.scores[point] is not None:
                starts.setdefault(mix_of(self.space, point.array), point)
        return list(starts.values())

    def _descend(self, descents: list[Descent], scale: float) -> list[Point]:
        """Where descents end. They advance side by side, to make fuller batches."""
        needed = []
        for descent in descents:
            if descent not in self._ended:
                progress = descend(self.space, descent, self.scores, scale)
                needed += progress.needed
                if not progress.needed:
                    self._ended[descent] = progress.best
        self._need(needed)
        return [self._ended[descent] for descent in descents]

    def _leaders(self, points: list[Point], most: int, margin: float) -> list[Point]:
        order = sorted(points, key=self._rank)[:most]
        return [p for p in order if self._rank(p)[1] <= self._rank(order[0])[1] + margin]

    def _hop(self, leader: Point, scale: float) -> Point:
        """Try each group of axes again from both its ends, and go on from any better basin.

        A low and a tall turbine, or panels for the morning and for the evening, are often two
        optima of nearly the same worth.
        """
        live = set(live_axes(self.space, leader.array))
        descents = []
        for axes in (group for group in self.space.groups if group and live.issuperset(group)):
            for unit in _ENDS:
                x = leader.array
                x[list(axes)] = unit
                descents.append(Descent(relaxed_point(x), self._plan.hop, axes, leader))
        ends = dict(zip(descents, self._descend(descents, scale), strict=True))
        violation, cost = self._rank(leader)
        rivals, x = [], leader.array
        for descent in sorted(ends, key=lambda descent: self._rank(ends[descent]), reverse=True):
            end, axes = ends[descent], descent.axes or ()
            # The sizes still suit the leader, so a rival that is only a little worse may yet win.
            near = self._rank(end) <= (violation, cost + _VERY_CLOSE * scale)
            if near and np.abs(end.array - leader.array).max() > _ANOTHER_BASIN:
                rivals.append(end)
                if self._rank(end) < self._rank(leader):
                    x[list(axes)] = end.array[list(axes)]
        if not rivals:
            return leader
        start = rivals[-1] if np.array_equal(x, leader.array) else relaxed_point(x)
        again = self._descend([Descent(start, self._plan.final)], scale)
        return min([leader, *again], key=self._rank)
