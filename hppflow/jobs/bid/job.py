"""Bid: size for the lowest tariff, settle it, ask what each clause costs, store it and audit it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from hppflow.core.design import Design
from hppflow.core.errors import InputError
from hppflow.core.executor import Executor
from hppflow.core.progress import Progress
from hppflow.core.result import Result
from hppflow.jobs.bid.audit import audit
from hppflow.jobs.bid.basis import basis_of, default_years
from hppflow.jobs.bid.money import money_of
from hppflow.jobs.bid.settle import Settled, settle_tariff, with_contract
from hppflow.jobs.bid.variants import clause_doubts, variants
from hppflow.jobs.evaluations import Record
from hppflow.jobs.sizing import search_study
from hppflow.jobs.verdicts import check_searchable, search_doubts, winner_of
from hppflow.lifetime.evaluate import evaluate
from hppflow.runs.bid import write_finance
from hppflow.runs.folder import RunFolder
from hppflow.runs.sizing import write_winner
from hppflow.runs.stored import read_result, write_result
from hppflow.study.prepare import Prepared
from hppflow.study.sections.bid import BidParams

_NOTABLE_SHIFT = 0.005
_NOTABLE_OTHER_REVENUE = 0.25


@dataclass(frozen=True)
class Bid:
    """The lowest tariff that a study can bid. Every tariff is for one MWh."""

    tariff: float | None
    """Rounded up to `step`. None where no tariff will do, and `no_solution` then says why."""
    unrounded_tariff: float | None
    step: float
    no_solution: str | None
    binding: str | None
    """What sets the tariff: `equity_irr` or `min_dscr`."""
    dispatched_tariff: float
    """The metrics are at this: the bid, or without one the study's tariff."""
    design: dict[str, float]
    metrics: dict[str, float | None]
    currency: str
    financing: dict[str, float]
    build_up: dict[str, float]
    clauses: list[dict[str, Any]]
    foresight: dict[str, float | None] | None
    default_years: list[int]
    basis: dict[str, Any]
    method: str
    evaluations: int
    evaluations_reused: int
    lp_gap: float
    lp_years: list[int]
    audit_passed: bool
    on_bounds: dict[str, str]
    filled_steps: dict[str, int]
    warnings: list[str]
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """The bid as `--json` prints it."""
        return asdict(self)


def for_bidding(prepared: Prepared) -> Prepared:
    """The study with the lowest tariff as its objective. Refuses one that cannot bid."""
    study, contract = prepared.study, prepared.study.market.contract
    if prepared.case.selling.tariff is None:
        guess = max(abs(float(prepared.case.years[0].setting.price.mean())), 1)
        cure = (
            "Give one that has, with a first guess, such as --set "
            f"'market.contract={{kind: pay_as_produced, tariff: {guess:.0f}}}'. The kinds fdre, "
            "peak_tender, hybrid_ppa, cfd and baseload have one too."
        )
        cause = f"a contract of the kind {contract.kind} has no tariff to bid"
        raise InputError(cause, cure, place="market.contract")
    if study.assumptions.financing is None:
        cure = "Give gearing, interest_rate, tenor_years and target_equity_irr, or use a preset."
        raise InputError("a bid needs a loan's terms", cure, place="assumptions.financing")
    check_searchable(prepared)
    return replace(prepared, study=study.replace(objective="bid_tariff"))


def finished_bid(run: RunFolder) -> Bid | None:
    """The answer of a run that has nothing left to do, audited anew."""
    if (summary := read_result(run)) is None:
        return None
    again = {"evaluations_reused": summary["evaluations"], "audit_passed": audit(run).passed}
    return Bid(**summary | again)


def bid(
    prepared: Prepared, run: RunFolder, executor: Executor, seed: int, progress: Progress
) -> Bid:
    """Run a bid, or go on with the one in `run`."""
    study, case, p = prepared.study, prepared.case, prepared.study.bid or BidParams()
    guess, step = case.selling.tariff or 0.0, p.step_in(study.currency)
    space, evaluations, reused, searched = search_study(prepared, run, executor, seed, progress)
    design = _winner(prepared, searched.records)
    estimate = searched.records[design]["metrics"]["bid_tariff"]

    run.note_progress("settling the tariff")
    progress("dispatching at the answer until the tariff settles", 0, 1)
    settled = settle_tariff(case, design, guess if estimate is None else estimate, step)
    if estimate is None and settled.tariff is not None and space.size:
        cause = f"at {guess:g} no design is paid the tariff, so none could be sized for it"
        cure = f"Give a first guess near {settled.tariff:g}, and a new folder."
        raise InputError(cause, cure, place="market.contract.tariff")
    tariff = settled.tariff or guess
    at_bid = with_contract(case, tariff=tariff)
    result = evaluate(at_bid, design, keep_years=case.finance.life_years)
    run.note_progress("checking the bid", {"design": design.to_dict(), "metrics": result.metrics})
    others = variants(at_bid, result, settled, p, bool(space.size), executor, progress)
    money, table, about_cover = money_of(at_bid, result, settled)
    write_winner(run.path, result, len(case.years))
    write_finance(run.path, table)

    defaults = default_years(result.compliance())
    warnings = [
        *prepared.warnings,
        *result.warnings,
        *search_doubts(prepared, result, searched.records, others["lp_gap"], searched.ended),
        *_doubts(prepared, result, settled, estimate, defaults),
        *about_cover,
        *clause_doubts(others["clauses"], step),
    ]
    summary: dict[str, Any] = result.to_dict() | money | others
    summary |= {
        "tariff": settled.tariff,
        "unrounded_tariff": settled.unrounded,
        "step": step,
        "dispatched_tariff": tariff,
        "default_years": defaults,
        "basis": basis_of(prepared, result.metrics),
        "evaluations": len(evaluations.records),
        "evaluations_reused": reused,
        "on_bounds": space.on_bounds(design) if settled.tariff else {},
        "filled_steps": dict(prepared.inputs.site.series.filled),
        "warnings": warnings,
        "seed": seed,
    }
    found = Bid(**summary, audit_passed=audit(run, summary).passed)
    write_result(run, found.to_dict())
    return found


def _winner(prepared: Prepared, records: Mapping[Design, Record]) -> Design:
    """The design that bids lowest; if none can bid, the one that comes nearest to the floors."""
    computed = {design: r["metrics"] for design, r in records.items() if "metrics" in r}
    if computed and all(metrics["bid_tariff"] is None for metrics in computed.values()):
        return min(computed, key=lambda design: computed[design]["shortfall_share"])
    return winner_of(prepared.study, records)


def _doubts(
    prepared: Prepared,
    result: Result,
    settled: Settled,
    estimate: float | None,
    defaults: list[int],
) -> list[str]:
    study, doubts = prepared.study, []
    if defaults and hasattr(study.market.contract, "shortfalls"):  # a load is no tender's floor
        doubts.append(
            f"floors are missed two years running, first in years {defaults[0] - 1} and "
            f"{defaults[0]}. Some tenders treat that as a default, with damages that this bid does "
            "not price; market.contract.shortfalls=forbid sizes a plant that misses none"
        )
    if settled.unrounded is None:
        return doubts
    revenue = float(result.yearly["revenue"].sum())
    other = revenue - (settled.tariff or 0) * float(result.yearly["tariff_mwh"].sum())
    if other > _NOTABLE_OTHER_REVENUE * revenue > 0:
        doubts.append(
            f"{other / revenue:.0%} of the revenue does not come from the tariff, so the bid leans "
            "on the other prices of the study, which lenders may not count"
        )
    shift = abs(settled.unrounded - (estimate or 0))
    if prepared.rules.free and shift > _NOTABLE_SHIFT * settled.unrounded:
        doubts.append(
            f"designs were compared at a tariff of {prepared.case.selling.tariff:g}, at which "
            f"dispatch differs from the bid's; market.contract.tariff={settled.tariff:g} may find "
            "a plant that bids lower"
        )
    if passed := [name for name, over in study.limits.excess(result.metrics).items() if over > 0]:
        doubts.append(f"dispatched at the bid, the plant does not keep to limits.{passed[0]}")
    return doubts
