"""Advance several runs of an optimiser side by side, and store each candidate's score."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.executor import Executor, dealt
from hppflow.layout.plan import PRIOR_DEVIATION, PRIOR_MEAN
from hppflow.layout.scoring import Score, score_batch
from hppflow.search.gaussian import GaussianSearch, Method
from hppflow.study.sections.layout import LayoutSearch

_EVALUATIONS = 50_000
_FULL_EFFORT_TURBINES = 70
_BATCH = 500

Record = dict[str, Any]


@dataclass(frozen=True)
class Effort:
    """`LayoutSearch`, with the defaults filled in."""

    optimiser: Method
    evaluations: int
    runs: int
    population: int
    layouts: int
    polish_moves: int


def effort_for(p: LayoutSearch, turbines: int, share: float | None = None) -> Effort:
    """The main search's effort, or a `share` of it for one layout."""
    # A candidate's cost grows with the pairs of turbines.
    usual = _EVALUATIONS * min(1, _FULL_EFFORT_TURBINES / max(turbines, 1)) ** 2
    evaluations = p.evaluations or max(int(round(usual, -3)), 4000) // (1 if turbines else 5)
    moves = int(0.4 * evaluations) if p.polish_moves is None else p.polish_moves
    if share is not None:
        evaluations, moves = math.ceil(share * evaluations), math.ceil(share * moves)
    runs = min(p.runs or min(max(evaluations // 5000, 1), 5), evaluations) if share is None else 1
    population = p.population or min(max(evaluations // runs // 50, 12), 200)
    layouts = p.layouts if share is None else 1
    return Effort(p.optimiser, evaluations, runs, population, layouts, moves if turbines else 0)


@dataclass(frozen=True, eq=False)
class Trail:
    """Every candidate of one run, in the order in which it was asked for."""

    values: Floats
    scores: Floats
    """A row of the fields of `Score` for each."""


class Ledger:
    """The scores that a run folder holds, by the search and the candidate that they belong to."""

    def __init__(self, stored: Iterable[Record], store: Callable[[list[Record]], None]) -> None:
        self._scores = {(r["search"], r["n"], *r["values"]): r["scores"] for r in stored}
        self._store = store
        self.reused = 0

    def scores(
        self, name: str, first: int, values: Floats, executor: Executor, problem: Any
    ) -> Floats:
        """Of candidates that are numbered from `first`. `problem` is shared with the workers."""
        rows = values.tolist()
        found = [self._scores.pop((name, first + n, *row), None) for n, row in enumerate(rows)]
        missing = [n for n, score in enumerate(found) if score is None]
        self.reused += len(rows) - len(missing)
        batches = dealt(missing, executor.workers, _BATCH)
        for task, batch in enumerate(batches):
            executor.submit((name, first, task), score_batch, problem, values[batch])
        for outcome in executor.completed():
            records = []
            for n, score in zip(batches[outcome.key[2]], outcome.result(), strict=True):
                found[n] = _rounded(score)
                records.append(
                    {"search": name, "n": first + n, "values": rows[n], "scores": found[n]}
                )
            self._store(records)
        return np.array(found, dtype=float)


def _rounded(score: Score) -> list[float]:
    return [round(score.score, 6), int(score.complete), *(round(loss, 7) for loss in score[2:])]


def explore(
    effort: Effort,
    seed: int,
    score: Callable[[int, Floats], Floats],
    on_round: Callable[[int, Floats], None] = lambda done, best: None,
) -> list[Trail]:
    """Ask and tell until the effort is spent. `score` takes the first's number and candidates."""
    searches = [
        GaussianSearch(
            effort.optimiser, PRIOR_MEAN, PRIOR_DEVIATION, effort.population, (seed, run)
        )
        for run in range(effort.runs)
    ]
    left = [len(range(run, effort.evaluations, effort.runs)) for run in range(effort.runs)]
    seen: list[list[tuple[Floats, Floats]]] = [[] for _ in searches]
    done, best = 0, np.array([-np.inf])
    while any(left):
        asked = [search.ask()[:room] for search, room in zip(searches, left, strict=True)]
        scores = score(done, np.concatenate(asked))
        parts = np.split(scores, np.cumsum([len(values) for values in asked])[:-1])
        for run, (values, part) in enumerate(zip(asked, parts, strict=True)):
            seen[run].append((values, part))
            left[run] -= len(values)
            if left[run]:
                searches[run].tell(part[:, 0])
        done += len(scores)
        best = max(best, scores[scores[:, 0].argmax()], key=lambda row: row[0])
        on_round(done, best)
    return [Trail(*map(np.concatenate, zip(*rounds, strict=True))) for rounds in seen]
