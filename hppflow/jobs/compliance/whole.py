"""The cheapest plant for a target, the curve of cost against compliance, and the comparisons."""

import tempfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from hppflow.core.design import SIZES, Design
from hppflow.core.executor import Task
from hppflow.core.files import write_text
from hppflow.core.result import Result
from hppflow.jobs.audit import audit_folder
from hppflow.jobs.compliance.cheapest import Pool, design_of
from hppflow.jobs.compliance.comparison import by_strategy, cut_down, mix_name
from hppflow.jobs.compliance.question import Question
from hppflow.jobs.evaluations import Record
from hppflow.jobs.workplace import Workplace
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.following import following_of
from hppflow.runs.folder import RunFolder
from hppflow.runs.sizing import write_winner
from hppflow.runs.stored import STUDY_FILE
from hppflow.study.load import dump_study
from hppflow.study.prepare import Prepared
from hppflow.study.space import DesignSpace

KIND = "compliance"

_MOST_CORRECTIONS = 4


@dataclass(frozen=True)
class ComplianceSizing:
    """The cheapest plant that meets a load. `curve`, `mixes` and `sites` each list plants, with
    their `target`, whether it is `met`, their `design` and their `metrics`."""

    design: dict[str, float]
    metrics: dict[str, float | None]
    currency: str
    method: str
    measure: str
    target: float
    met: bool
    """If false, no design within the bounds keeps to the limits, and this is the nearest."""
    curve: list[Record]
    mixes: list[Record]
    sites: list[Record]
    table: list[Record]
    """The answer's sizes in their worst year, by site, mix and strategy."""
    evaluations: int
    on_bounds: dict[str, str]
    audit_passed: bool
    filled_steps: dict[str, int]
    warnings: list[str]
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return asdict(self)


def size_for_compliance(
    q: Question, sites: Mapping[str, Prepared], place: Workplace, seed: int
) -> ComplianceSizing:
    """Answer a question. The first of `sites` is the study's own."""
    pools = {name: Pool(_quick(p), q.measure, place, seed, name) for name, p in sites.items()}
    (home, prepared), pool = next(iter(sites.items())), next(iter(pools.values()))
    pool.search("finding the cheapest plant", q.target, "full")
    targets = sorted({*q.params.curve, q.target}) if prepared.rules.free else [q.target]
    for target in sorted(targets, key=lambda target: abs(target - q.target))[1:]:
        pool.refine("tracing the curve", target)
    mixes = [tuple(SIZES), *(tuple(t for t in SIZES if t != left) for left in SIZES)]
    mixes = [mix for mix in mixes if q.params.mixes and prepared.rules.free and pool.allows(mix)]
    for mix in (mix for mix in mixes if len(mix) < len(SIZES)):
        pool.refine("comparing mixes", q.target, mix)
    mixes = [mix for mix in mixes if pool.holds(q.target, mix)]
    result = _answer(q, prepared, pool)
    for name in list(pools)[1:]:
        pools[name].refine("comparing sites", q.target, start=result.design)
        if not pools[name].meets(q.target):
            pools[name].search("comparing sites", q.target, "screen")

    met = _shortfall(q, result) <= 1e-12
    warnings = [*q.warnings, *prepared.warnings, *result.warnings, *_doubts(q, result, pools, met)]
    warnings += [
        f"at {name}: {warning}"
        for name in list(sites)[1:]
        for warning in sites[name].warnings
        if warning not in prepared.warnings
    ]
    return ComplianceSizing(
        design=result.design.to_dict(),
        metrics=dict(result.metrics),
        currency=result.currency,
        method=result.method,
        measure=q.measure,
        target=q.target,
        met=met,
        curve=[pool.best(target) for target in targets],
        mixes=[{"mix": mix_name(mix)} | pool.best(q.target, mix) for mix in mixes],
        sites=[{"site": name} | each.best(q.target) for name, each in pools.items()],
        table=_table(q, pools, result.design, place) if q.params.strategies else [],
        evaluations=sum(map(len, pools.values())),
        on_bounds=DesignSpace(prepared.rules).on_bounds(result.design),
        audit_passed=_store_and_audit(sites[home], result, place),
        filled_steps=dict(prepared.inputs.site.series.filled),
        warnings=warnings,
        seed=seed,
    )


def _quick(prepared: Prepared) -> Prepared:
    """A life of rolling plans takes seconds, so searches use the whole-year optimum instead."""
    operation, own = prepared.case.operation, following_of(prepared.case.operation)
    if own.strategy != "rolling":
        return prepared
    operation = operation.replace(
        following=own.switched("optimal", own.objective), foresight="perfect"
    )
    return replace(prepared, case=replace(prepared.case, operation=operation))


def _shortfall(q: Question, result: Result) -> float:
    return max(q.study.limits.excess(result.metrics).values())


def _answer(q: Question, prepared: Prepared, pool: Pool) -> Result:
    """The pool's best, operated by the study's strategy. What that loses is added to the target."""
    case, target = prepared.case, q.target
    for attempt in range(_MOST_CORRECTIONS + 1):
        found = pool.best(target)
        result = evaluate(case, design_of(found), keep_years=case.finance.life_years)
        lacking = q.target - (result.metrics[q.metric] or 0)
        if lacking <= 1e-12 or not found["met"] or target == 1 or attempt == _MOST_CORRECTIONS:
            break
        target = min(found["metrics"][q.metric] + lacking * (1.1 + attempt), 1.0)
        pool.refine("allowing for the rolling horizon", target)
    return result


def _table(
    q: Question, pools: Mapping[str, Pool], design: Design, place: Workplace
) -> list[Record]:
    own, tasks, labels = following_of(q.study.operation), dict[str, Task](), []
    for site, pool in pools.items():
        case = place.executor.share(pool.prepared.case)
        for mix, plant in cut_down(design).items():
            tasks[f"{site}: {plant}"] = (by_strategy, case, own, plant, q.measure)
            labels.append({"site": site, "mix": mix})
    done = place.do("comparing strategies", tasks).values()
    return [label | row for label, rows in zip(labels, done, strict=True) for row in rows]


def _doubts(q: Question, result: Result, pools: Mapping[str, Pool], met: bool) -> list[str]:
    rules, doubts = next(iter(pools.values())).prepared.rules, []
    if not met:
        passed = [name for name, over in q.study.limits.excess(result.metrics).items() if over > 0]
        doubts.append(
            f"no design that was tried keeps to limits.{' and '.join(passed)}, so the plant shown "
            "is only the nearest; widen the design's bounds, or lower the target"
        )
    if not rules.free:
        doubts.append("the study frees no design variable, so its one design is all that is tried")
    elif following_of(q.study.operation).strategy == "rolling":
        doubts.append(
            "the answer is operated by rolling plans; the curve, mixes and sites by the "
            "whole-year optimum, which is much quicker"
        )
    if not all(pool.ended for pool in pools.values()):
        doubts.append("a search stopped at search.max_evaluations; a cheaper design may exist")
    held = [f"design.{name} is held at its default: {why}" for name, why in rules.held.items()]
    return doubts + held + rules.doubts(result.design)


def _store_and_audit(prepared: Prepared, result: Result, place: Workplace) -> bool:
    """The audit reads a folder, so a run that keeps none gets one for the moment."""
    with tempfile.TemporaryDirectory() as scratch:
        run = place.run or RunFolder(Path(scratch))
        write_text(run.path / STUDY_FILE, dump_study(prepared.study))
        write_winner(run.path, result, len(prepared.case.years))
        return audit_folder(run, result.to_dict()).passed
