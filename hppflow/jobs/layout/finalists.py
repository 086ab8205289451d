"""Search for one plant's layouts: explore, choose distinct ones, polish, and score them exactly."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from hppflow.core.arrays import Floats
from hppflow.core.design import Design
from hppflow.core.errors import HppflowError, InputError
from hppflow.core.executor import Executor, Task, gather
from hppflow.core.parcel import Parcel
from hppflow.core.progress import Progress
from hppflow.jobs.layout.searching import Effort, Ledger, Trail, explore
from hppflow.jobs.layout.siting import Sited
from hppflow.layout import wakes
from hppflow.layout.appraisal import Appraisal, Plant, appraise, priced
from hppflow.layout.legality import breaches
from hppflow.layout.plan import Plan, row_lines
from hppflow.layout.polish import polish
from hppflow.layout.scoring import Problem, Score
from hppflow.lifetime.case import Case
from hppflow.lifetime.evaluate import evaluate
from hppflow.runs.folder import RunFolder
from hppflow.runs.layout import POLISH

_POLISH_ROUNDS = 10
_MOST_LOOKED_AT = 600

Metrics = Mapping[str, float | None]


@dataclass(frozen=True, eq=False)
class Bench:
    """Where a run's work is done and kept."""

    run: RunFolder
    executor: Executor
    ledger: Ledger
    progress: Progress
    seed: int
    parcel: Parcel
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class Finalist:
    plan: Plan
    values: Floats | None
    """The parameters that it came from, if any."""
    polished: bool
    appraisal: Appraisal
    turbine_wake_loss: Floats
    metrics: Metrics | None
    """None if the lifetime evaluation refuses the plant."""

    def value(self, objective: str) -> float:
        if objective == "npv":
            npv = (self.metrics or {}).get("npv")
            return -math.inf if npv is None else npv
        return self.appraisal.figures["aep_gwh" if objective == "energy" else objective]


@dataclass(frozen=True, eq=False)
class Found:
    plant: Plant
    effort: Effort
    baseline: Finalist
    unpolished: Finalist
    """The search's best, before the polish."""
    layouts: list[Finalist]
    """The best first."""
    trails: list[Trail]
    polish_scores: list[list[float]]


def find_layouts(bench: Bench, name: str, sited: Sited, effort: Effort) -> Found:
    """`name` tells this search from the others of its run."""
    plant, executor = sited.plant, bench.executor
    stage = "searching" if name == "main" else f"searching for {name}"
    (baseline,) = _judge(bench, plant, [(sited.baseline, None, False)])
    if plant.problem.objective == "npv":
        plant = priced(plant, baseline.appraisal)
    problem, shared = plant.problem, executor.share(plant.problem)

    def on_round(done: int, best: Floats) -> None:
        bench.progress(stage, done, effort.evaluations)
        bench.run.note_progress(stage, dict(zip(Score._fields, best.tolist(), strict=True)))

    trails = explore(
        effort,
        bench.seed,
        lambda first, values: bench.ledger.scores(name, first, values, executor, shared),
        on_round,
    )
    starts = _distinct(problem, trails, effort.layouts) or [(sited.room.plan, None)]
    plans, scores = _polished(
        bench, name, shared, [plan for plan, _ in starts], effort.polish_moves
    )
    entries = [
        (plan, values, bool(scores)) for plan, (_, values) in zip(plans, starts, strict=True)
    ]
    judged = _judge(bench, plant, [(*starts[0], False)] * bool(scores) + entries)
    ranked = sorted([*judged, baseline], key=lambda one: -one.value(problem.objective))
    layouts: list[Finalist] = []
    for one in ranked:
        # A start is only returned if its polish made it worse, and the baseline only if it wins.
        repeated = any(
            (one.values is not None and one.values is other.values)
            or not _differ(problem, one.plan, other.plan)
            for other in layouts
        )
        if not repeated and (one is not baseline or not layouts):
            layouts.append(one)
    return Found(plant, effort, baseline, judged[0], layouts[: effort.layouts], trails, scores)


def _differ(problem: Problem, a: Plan, b: Plan) -> bool:
    """Whether the typical turbine has moved by half a spacing, or the field by half its size."""
    if len(a.turbines):
        moved_m = cdist(a.turbines, b.turbines).min(axis=1).mean()
        if moved_m > problem.land.rules.turbine_spacing_m / 2:
            return True
    size_m = 1e3 * math.sqrt(a.field.area_km2(problem.land.rows))
    return bool(np.abs(a.field.extent - b.field.extent).max() > size_m / 2)


def _distinct(
    problem: Problem, trails: list[Trail], count: int
) -> list[tuple[Plan, Floats | None]]:
    """Complete plans that differ from each other: each run's best, then the best of the rest."""
    values = np.concatenate([trail.values for trail in trails])
    scores = np.concatenate([trail.scores for trail in trails])
    firsts = np.cumsum([0, *(len(trail.values) for trail in trails)])
    leaders = [first + t.scores[:, 0].argmax() for first, t in zip(firsts, trails, strict=False)]
    order = np.argsort(-scores[:, 0], kind="stable")
    order = order[scores[order, 1] > 0]
    # A run that has converged fills the top ranks with one layout, so the steps grow.
    ranks = np.unique(np.geomspace(1, max(len(order), 1), _MOST_LOOKED_AT).astype(int)) - 1
    tried = [*order[np.isin(order, leaders)], *order[ranks[: len(order)]]]
    chosen: list[tuple[Plan, Floats | None]] = []
    for index in tried:
        plan = problem.plan(values[index])
        if all(_differ(problem, plan, other) for other, _ in chosen):
            chosen.append((plan, values[index].clip(*problem.bounds)))
            if len(chosen) == count:
                break
    return chosen


def _polished(
    bench: Bench, name: str, shared: Any, plans: list[Plan], moves: int
) -> tuple[list[Plan], list[list[float]]]:
    """The plans after the polish, and their scores after each round of it. Rounds are stored."""
    if not moves:
        return plans, []
    stored = bench.run.read_json(POLISH) or {}
    starts = [plan.turbines.round(3).tolist() for plan in plans]
    if stored.get(name, {}).get("starts") != starts:
        stored[name] = {"starts": starts, "turbines": [p.turbines for p in plans], "scores": []}
    own, stage = stored[name], "polishing" if name == "main" else f"polishing for {name}"

    def current() -> list[Plan]:
        pairs = zip(plans, own["turbines"], strict=True)
        return [replace(plan, turbines=np.array(xy)) for plan, xy in pairs]

    for turn in range(len(own["scores"]), _POLISH_ROUNDS):
        bench.run.note_progress(stage)
        share = len(range(turn, moves, _POLISH_ROUNDS))
        tasks: dict[int, Task] = {
            n: (polish, shared, plan, share, (bench.seed, n, turn))
            for n, plan in enumerate(current())
        }
        own["turbines"], scores = zip(*gather(bench.executor, tasks).values(), strict=True)
        own["scores"].append(list(scores))
        bench.run.write_json(POLISH, stored)
        bench.progress(stage, turn + 1, _POLISH_ROUNDS)
    return current(), own["scores"]


def _judge(
    bench: Bench, plant: Plant, entries: Sequence[tuple[Plan, Floats | None, bool]]
) -> list[Finalist]:
    """Check that plans are legal, and score them by PyWake and the lifetime evaluation."""
    land, wind, stage = plant.problem.land, plant.wind, "scoring by PyWake"
    bench.run.note_progress(stage)
    plans = [replace(plan, turbines=plan.turbines.round(3)) for plan, _, _ in entries]
    tasks: dict[int, Task] = {}
    for n, plan in enumerate(plans):
        rows = row_lines(land, plan.field)
        if broken := breaches(
            bench.parcel, land.rules, plan.turbines, rows, land.rows.module_length_m
        ):
            raise HppflowError(f"a layout failed its last check ({broken[0]}). Please report this.")
        if wind and len(plan.turbines):
            tasks[n] = (wakes.simulate, wind.turbine, plan.turbines, wind.rose)
    simulated = gather(bench.executor, tasks, lambda done: bench.progress(stage, done, len(plans)))
    found = []
    for n, (plan, (_, values, polished)) in enumerate(zip(plans, entries, strict=True)):
        loss, each = simulated.get(n, (None, np.empty(0)))
        appraisal = appraise(plant, plan, loss)
        metrics = metrics_of(appraisal.case, plant.design, bench.warnings)
        found.append(Finalist(plan, values, polished, appraisal, each, metrics))
    return found


def metrics_of(case: Case, design: Design, warnings: list[str]) -> Metrics | None:
    """A layout is worth having even where its business case cannot be computed."""
    try:
        result = evaluate(case, design)
    except InputError as error:
        warnings.append(f"a business case could not be computed: {error}")
        return None
    return dict(result.metrics)
