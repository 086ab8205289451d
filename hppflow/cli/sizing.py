"""`hppflow evaluate`, `size` and `audit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hppflow.cli import summary
from hppflow.cli.common import (
    ClusterOption,
    JsonOption,
    RunArgument,
    RunOption,
    SeedOption,
    SetOption,
    StudyArgument,
    WorkersOption,
    print_json,
    print_pairs,
    print_table,
    progress_bar,
    say,
    warn,
)
from hppflow.core.errors import HppflowError, InputError
from hppflow.core.money import format_money

if TYPE_CHECKING:
    from hppflow.jobs.evaluate import Evaluated
    from hppflow.jobs.sizing import Sizing


def evaluate(
    study: StudyArgument,
    designs: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="A table whose columns are design variables."),
    ] = None,
    series: Annotated[
        Path | None, typer.Option(metavar="OUT.csv", help="Write the first year, step by step.")
    ] = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Evaluate the study's design, or a table of designs."""
    from hppflow.api import evaluation

    if designs is None:
        result = evaluation.evaluate(study, changes=changes, series=series)
        warn(result.warnings)
        (print_json if as_json else summary.print_result)(result.to_dict())
        return
    if series is not None:
        raise InputError("--series is for one design", "Leave out --designs or --series.")
    with progress_bar() as progress:
        evaluated = evaluation.evaluate_designs(study, designs, changes=changes, progress=progress)
    own = (warning for result in evaluated.results for warning in result.warnings)
    warn(dict.fromkeys((*evaluated.warnings, *own)))
    if as_json:
        print_json(evaluated.to_dict())
    else:
        _print_designs(evaluated)


def _print_designs(evaluated: "Evaluated") -> None:
    rows = [
        (
            evaluated.names[row - 1] if evaluated.names else str(row),
            *summary.sizes(result.design.to_dict()),
            summary.number(result.metrics["aep_gwh"] or 0),
            format_money(result.metrics["capex"] or 0, result.currency),
            summary.ratio(result.metrics["npv_over_capex"]),
            summary.percent(result.metrics["irr"]),
        )
        for row, result in enumerate(evaluated.results, start=1)
    ]
    print_table(("Design", *summary.SIZES, "GWh", "CAPEX", "NPV/CAPEX", "IRR"), rows)
    say(f"\n{1e3 * evaluated.seconds_per_design:.1f} CPU ms a design. --json gives every metric.")


def size(
    study: StudyArgument,
    out: RunOption,
    seed: SeedOption = 0,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the best design. The same command resumes a run."""
    from hppflow.api import sizing

    with progress_bar() as progress:
        found = sizing.size(
            study,
            out,
            seed=seed,
            changes=changes,
            workers=workers,
            cluster=cluster,
            progress=progress,
        )
    if as_json:
        print_json(found.to_dict())
    else:
        _print_sizing(found, out)
    warn(found.warnings)
    if not found.audit_passed:
        raise HppflowError(f"{out}: the audit failed. `hppflow audit` lists its checks.")


def _print_sizing(found: "Sizing", out: Path) -> None:
    say()
    if not found.pays:
        price = summary.price(found.lowest_break_even_price, found.currency)
        say(f"This site does not pay. Its lowest break-even price is {price}.")
        say("The design below is only the least bad.\n")
    summary.print_result(found.to_dict())
    say()
    if found.on_bounds:
        rows = [
            (name, f"{summary.number(found.design[name])} ({side})")
            for name, side in found.on_bounds.items()
        ]
        print_pairs("On a bound, so that a wider range may give a better plant", rows)
        say()
    reused = f", {found.evaluations_reused:,} of them reused" if found.evaluations_reused else ""
    dispatch = f"within {abs(100 * found.lp_gap):.4f} % of the yearly LPs"
    if found.method == "trading":
        dispatch = (
            f"on forecasts: {100 * found.lp_gap:.2f} % below the yearly LPs, before imbalance"
        )
    if found.real_model:
        dispatch = f"by a surrogate: {100 * found.lp_gap:.2f} % below the yearly LPs"
    checks = [
        ("Search", f"best {found.objective} of {found.evaluations:,} designs{reused}"),
        ("Dispatch", dispatch),
        ("Audit", "passed" if found.audit_passed else "FAILED"),
    ]
    if (kept := found.rolling_revenue_share) is not None and found.metrics["batteries"]:
        checks.append(("Foresight", f"a rolling horizon keeps {100 * kept:.2f} % of net revenue"))
    if found.real_model:
        from hppflow.report.surrogate.tables import confirmation_text

        checks.append(("Surrogate", confirmation_text(found.to_dict())))
    print_pairs("Checks", checks)
    say(f"\nThe report is {out / 'report.html'}")


def audit(run: RunArgument, as_json: JsonOption = False) -> None:
    """Recompute a run's energy balance, limits and money."""
    from hppflow.api import sizing

    found = sizing.audit_run(run)
    if as_json:
        print_json(found.to_dict())
    else:
        rows = [
            ("FAILED" if name in found.failed else "ok", f"{name} (largest error {error:.0e})")
            for name, error in found.errors.items()
        ]
        print_pairs("The audit passed" if found.passed else "The audit failed", rows)
    if not found.passed:
        raise HppflowError(f"{run}: it is not true that {'; '.join(found.failed)}.")
