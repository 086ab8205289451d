"""The winning design under other terms, another foresight and the LP. Each is a task of its own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic_core import to_jsonable_python

from hppflow.core.design import Design
from hppflow.core.executor import Executor, Task, gather
from hppflow.core.progress import Progress
from hppflow.core.result import Result
from hppflow.jobs.bid.settle import Settled, settle_tariff, with_contract
from hppflow.lifetime.case import Case
from hppflow.lifetime.check import lp_tasks, year_objectives
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.foresight import with_rolling
from hppflow.study.sections.bid import BidParams


def variants(
    case: Case,
    result: Result,
    settled: Settled,
    p: BidParams,
    sized: bool,
    executor: Executor,
    progress: Progress,
) -> dict[str, Any]:
    """The bid's `clauses`, `foresight`, `lp_gap` and `lp_years`. `case` is at the bid's tariff."""
    design, shared, step = result.design, executor.share(case), p.step_in(case.currency)
    contract = case.selling.contract
    years = list(range(1, len(result.operated) + 1))
    if not sized:  # the LP would be most of the work, so it checks the ends of the contract
        years = sorted({1, min(getattr(contract, "years", None) or years[-1], years[-1])})
    checks = lp_tasks([result.operated[n - 1] for n in years])
    tasks: dict[tuple[str, str | int], Task] = {
        ("lp", first): (year_objectives, shared, design, some) for first, some in checks.items()
    }
    if p.replay and settled.tariff and (result.method == "rolling" or with_rolling(case)):
        tasks["replay", ""] = (_other_foresight, shared, design)
    clauses = case.selling.sized(design).contract.clauses() if p.clauses else {}
    for name, changes in clauses.items():
        tasks["clause", name] = (_relaxed, shared, design, changes, step)
    stage = "relaxing clauses, replaying, and checking against the LP"
    done = gather(executor, tasks, lambda count: progress(stage, count, len(tasks)))

    objectives = [year for first in checks for year in done["lp", first]]
    operated, optimum = (sum(side) for side in zip(*objectives, strict=True))
    return {
        "lp_gap": float((optimum - operated) / abs(optimum)) if optimum else 0.0,
        "lp_years": years,
        "foresight": _foresight(result, done["replay", ""]) if ("replay", "") in done else None,
        "clauses": [
            {
                "name": name,
                "changes": _differences(contract.model_dump(), to_jsonable_python(changes)),
                "tariff": done["clause", name],
                "cost": _less(settled.unrounded, done["clause", name]),
            }
            for name, changes in clauses.items()
        ],
    }


def clause_doubts(clauses: list[dict[str, Any]], step: float) -> list[str]:
    """A warning for each clause whose removal raises the tariff by more than a step."""
    return [
        f"the tariff is higher without the clause '{clause['name']}'. Dispatch seeks each year's "
        "best revenue less wear, not the lowest bid, and a change moves when cells are replaced "
        "and which year has the least DSCR"
        for clause in clauses
        if (clause["cost"] or 0) < -step
    ]


def _relaxed(case: Case, design: Design, changes: dict[str, Any], step: float) -> float | None:
    start = case.selling.tariff or step
    return settle_tariff(with_contract(case, **changes), design, start, step).unrounded


def _other_foresight(case: Case, design: Design) -> Mapping[str, float | None]:
    other = with_rolling(case) or replace(
        case, operation=case.operation.replace(foresight="perfect")
    )
    return evaluate(other, design).metrics


def _foresight(result: Result, other: Mapping[str, float | None]) -> dict[str, float | None]:
    rolls = result.method == "rolling"
    perfect, rolling = (other, result.metrics) if rolls else (result.metrics, other)
    return {
        "perfect_tariff": perfect["bid_tariff"],
        "rolling_tariff": rolling["bid_tariff"],
        "worth": _less(rolling["bid_tariff"], perfect["bid_tariff"]),
        "rolling_equity_irr": rolling["equity_irr"],
        "rolling_shortfall_share": rolling["shortfall_share"],
    }


def _less(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second


def _differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """The dotted keys of the contract that a clause changes, with their new values."""
    found: dict[str, Any] = {}
    for key, value in after.items():
        if isinstance(value, Mapping) and isinstance(before.get(key), Mapping):
            found |= {f"{key}.{k}": v for k, v in _differences(before[key], value).items()}
        elif value != before.get(key):
            found[key] = value
    return found
