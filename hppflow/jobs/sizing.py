"""Size a plant: search, check the winner against the LP, store it and audit it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from hppflow.core.design import Design
from hppflow.core.errors import InputError
from hppflow.core.executor import Executor
from hppflow.core.progress import Progress
from hppflow.core.result import Result
from hppflow.jobs.audit import audit_folder
from hppflow.jobs.evaluations import Evaluations, Record
from hppflow.jobs.searching import Searched, may_sketch, run_search
from hppflow.jobs.verdicts import verdicts, winner_of
from hppflow.lifetime.check import lp_tasks, year_objectives
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.following import following_method
from hppflow.lifetime.foresight import rolling_revenue_share
from hppflow.operation.dispatch import compile_kernels
from hppflow.runs.folder import MANIFEST, RunFolder, open_run, read_run
from hppflow.runs.sizing import write_winner
from hppflow.runs.stored import RESULT, read_result, write_result
from hppflow.search.optimiser import Search
from hppflow.search.settings import SearchParams
from hppflow.study.fingerprints import study_fingerprints
from hppflow.study.inputs import input_hashes
from hppflow.study.open import keep_study
from hppflow.study.prepare import Prepared
from hppflow.study.space import DesignSpace
from hppflow.surrogates.operating import BySurrogate, confirmation

SEARCH = "search.json"
_CAP = "search.max_evaluations"


@dataclass(frozen=True)
class Sizing:
    """The best design that a search found, and how far it can be trusted."""

    design: dict[str, float]
    metrics: dict[str, float | None]
    currency: str
    objective: str
    method: str
    evaluations: int
    evaluations_reused: int
    evaluations_failed: int
    lp_gap: float
    audit_passed: bool
    on_bounds: dict[str, str]
    pays: bool
    """Whether any design within the limits has a positive NPV."""
    lowest_break_even_price: float | None
    filled_steps: dict[str, int]
    warnings: list[str]
    seed: int
    rolling_revenue_share: float | None = None
    """How much of the winner's net revenue is left if dispatch sees only a rolling horizon."""
    real_model: dict[str, Any] | None = None
    """After a search by surrogate: the winner's `metrics` by the real model, and the `gaps`."""

    def to_dict(self) -> dict[str, Any]:
        """The sizing as `--json` prints it."""
        return asdict(self)


def fingerprints(prepared: Prepared, seed: int) -> dict[str, str]:
    """What must not change between a run and its resumption."""
    marks = study_fingerprints(prepared.study, seed) | input_hashes(prepared.inputs)
    if isinstance(by := prepared.case.operator, BySurrogate):
        marks["the surrogate"] = by.trained.digest()
    return marks


@contextmanager
def open_search(out: Path, kind: str, prepared: Prepared, seed: int) -> Iterator[RunFolder]:
    """Create or resume the run of a search. Its cap on evaluations may have been raised since.

    The cap decides only where the search stops, so it goes on as if it had always been this high.
    """
    marks = fingerprints(prepared, seed)
    before = read_run(out).manifest["fingerprints"] if (out / MANIFEST).is_file() else marks
    cap = str(before.get(_CAP, SearchParams().max_evaluations))
    raised = cap.isdecimal() and int(cap) < prepared.study.search.max_evaluations
    as_before = {key: mark for key, mark in marks.items() if key != _CAP}
    as_before |= {key: mark for key, mark in before.items() if key == _CAP}
    with open_run(out, kind, as_before if raised else marks) as run:
        if raised:
            (out / RESULT).unlink(missing_ok=True)
            run.write_json(MANIFEST, run.manifest | {"fingerprints": marks})
        yield run


def finished_sizing(run: RunFolder) -> Sizing | None:
    """The answer of a run that has nothing left to do, audited anew."""
    if (summary := read_result(run)) is None:
        return None
    stored = Sizing(**summary)
    audit_passed = audit_folder(run).passed
    return replace(stored, evaluations_reused=stored.evaluations, audit_passed=audit_passed)


def size(
    prepared: Prepared, run: RunFolder, executor: Executor, seed: int, progress: Progress
) -> Sizing:
    """Run a sizing, or go on with the one in `run`."""
    study, case = prepared.study, prepared.case
    space, evaluations, reused, searched = search_study(prepared, run, executor, seed, progress)
    records, complete = searched

    design = winner_of(study, records)
    result = evaluate(case, design, keep_years=case.finance.life_years)
    run.note_progress(
        "checking against the LP", {"design": design.to_dict(), "metrics": result.metrics}
    )
    lp_gap = _lp_gap(result, executor, evaluations.shared_case, progress)
    write_winner(run.path, result, len(case.years))
    found = verdicts(prepared, result, records, lp_gap, complete)
    summary: dict[str, Any] = result.to_dict() | {
        "objective": study.objective,
        "evaluations": len(evaluations.records),
        "evaluations_reused": reused,
        "evaluations_failed": sum("error" in record for record in evaluations.records.values()),
        "lp_gap": lp_gap,
        "on_bounds": space.on_bounds(design),
        "pays": found.pays,
        "lowest_break_even_price": found.lowest_break_even_price,
        "filled_steps": dict(prepared.inputs.site.series.filled),
        "warnings": [*prepared.warnings, *result.warnings, *found.warnings],
        "seed": seed,
        "rolling_revenue_share": rolling_revenue_share(case, result),
        "real_model": confirmation(case, result),
    }
    sizing = Sizing(**summary, audit_passed=audit_folder(run, summary).passed)
    write_result(run, sizing.to_dict())
    return sizing


def search_study(
    prepared: Prepared, run: RunFolder, executor: Executor, seed: int, progress: Progress
) -> tuple[DesignSpace, Evaluations, int, Searched]:
    """Keep the study in `run`, and search it. The count is of evaluations that were there."""
    study = prepared.study
    keep_study(run.path, study, prepared.inputs)
    compile_kernels()  # once here, rather than at the same moment in every worker
    evaluations = Evaluations(prepared.case, executor, run.records(), run.append)
    reused = len(evaluations.records)
    space = DesignSpace(prepared.rules)
    search = Search(space, study.search, seed)
    return space, evaluations, reused, _search(prepared, space, search, evaluations, run, progress)


def _search(
    prepared: Prepared,
    space: DesignSpace,
    search: Search,
    evaluations: Evaluations,
    run: RunFolder,
    progress: Progress,
) -> Searched:
    study = prepared.study
    run.note_progress(search.stage)
    try:
        search.restore(run.read_json(SEARCH) or [])
    except (ValueError, TypeError):
        cure = "Delete it. The evaluations are kept."
        raise InputError("this file is damaged", cure, run.path / SEARCH) from None
    stored_rounds = len(search.rounds)
    stage = "evaluating designs"
    if study.operation.method == "every_year" and (ramp := study.design.ramp_penalty) and ramp.max:
        stage += " (slowly, by LP: operation.method=rule_based_if_ramping is much quicker)"
    if following_method(study.operation) == "rolling_milp":
        stage += " (slowly, by rolling plans: `hppflow compliance` is much quicker)"

    def fetch(designs: list[Design], sketched: bool = False) -> list[Record]:
        nonlocal stored_rounds
        if len(search.rounds) > stored_rounds:
            run.write_json(SEARCH, search.state())
            stored_rounds = len(search.rounds)
        return evaluations.fetch(
            designs, lambda: progress(stage, len(evaluations.records), None), sketched
        )

    def on_best(design: Design, record: Record) -> None:
        run.note_progress(search.stage, {"design": design.to_dict(), "metrics": record["metrics"]})

    sketch = partial(fetch, sketched=True) if may_sketch(study, prepared.case) else None
    return run_search(study, space, search, fetch, on_best, sketch)


def _lp_gap(result: Result, executor: Executor, shared_case: Any, progress: Progress) -> float:
    """(LP - operated) / LP on the dispatch objective of the whole life."""
    years = result.operated
    for age, together in lp_tasks(years).items():
        executor.submit(age, year_objectives, shared_case, result.design, together)
    found: dict[int, tuple[float, float]] = {}
    for outcome in executor.completed():
        found.update(enumerate(outcome.result(), start=outcome.key))
        progress("checking each year against the LP", len(found), len(years))
    operated, optimum = (sum(found[age][side] for age in sorted(found)) for side in (0, 1))
    return float((optimum - operated) / abs(optimum)) if optimum else 0.0
