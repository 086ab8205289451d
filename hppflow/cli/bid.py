"""`hppflow bid`."""

from pathlib import Path
from typing import Any

from hppflow.cli import summary
from hppflow.cli.common import (
    ClusterOption,
    JsonOption,
    RunOption,
    SeedOption,
    SetOption,
    StudyArgument,
    WorkersOption,
    print_json,
    print_pairs,
    progress_bar,
    say,
    warn,
)
from hppflow.core.errors import HppflowError
from hppflow.core.money import format_money


def bid(
    study: StudyArgument,
    out: RunOption,
    seed: SeedOption = 0,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the lowest tariff that satisfies owners and lenders, and the plant for it."""
    from hppflow.api import bid as api

    with progress_bar() as progress:
        options: dict[str, Any] = {"workers": workers, "cluster": cluster, "progress": progress}
        found = api.bid(study, out, seed=seed, changes=changes, **options)
    if as_json:
        print_json(found.to_dict())
    else:
        _print_bid(found.to_dict(), out)
    warn(found.warnings)
    if not found.audit_passed:
        raise HppflowError(f"{out}: the audit failed. `hppflow audit` lists its checks.")


def _print_bid(s: dict[str, Any], out: Path) -> None:
    from hppflow.report.bid import words

    say(f"\n{words.verdict(s)}")
    if s["tariff"] is None:
        say(f"The figures below are at the study's {words.tariff_text(s, s['dispatched_tariff'])}.")
    say()
    summary.print_result(s)
    parts = [(name, words.fine_text(s, amount)) for name, amount in words.shown_parts(s).items()]
    clauses = [
        (
            words.sentence(clause["name"]),
            f"{words.fine_text(s, clause['tariff'])} without it"
            if clause["cost"] is None
            else words.fine_text(s, clause["cost"]),
        )
        for clause in s["clauses"]
    ]
    bounds = [
        (n, f"{summary.number(s['design'][n])} ({side})") for n, side in s["on_bounds"].items()
    ]
    for title, rows in (
        ("Financing", _financing(s)),
        ("What the tariff pays for", parts),
        ("What each clause costs, with the plant held", clauses),
        ("On a bound, so that a wider range may give a lower bid", bounds),
        ("Checks", _checks(s)),
    ):
        if rows:
            say()
            print_pairs(title, rows)
    say()
    for text in filter(None, (words.foresight_text(s), *s["basis"]["statements"])):
        say(text)
    say(f"\nThe report is {out / 'report.html'}")


def _financing(s: dict[str, Any]) -> list[tuple[str, str]]:
    f, irr, dscr = s["financing"], s["metrics"]["equity_irr"], s["metrics"]["min_dscr"]
    returns = "undefined" if irr is None else f"{100 * irr:.2f} %"
    return [
        ("Equity IRR", f"{returns}; the target is {100 * f['target_equity_irr']:.2f} %"),
        (
            "Minimum DSCR",
            "no loan" if dscr is None else f"{dscr:.3f}; the floor is {f['dscr_floor']:g}",
        ),
        ("Debt", f"{format_money(f['debt'], s['currency'])}, {summary.percent(f['gearing'])}"),
        ("Equity", format_money(f["equity"], s["currency"])),
    ]


def _checks(s: dict[str, Any]) -> list[tuple[str, str]]:
    from hppflow.report.bid.words import checked_years

    return [
        (
            "Search",
            f"{s['evaluations']:,} designs"
            if s["evaluations"] > 1
            else "none: the design is fixed",
        ),
        ("Dispatch", f"within {abs(100 * s['lp_gap']):.4f} % of the LP in {checked_years(s)}"),
        ("Audit", "passed" if s["audit_passed"] else "FAILED"),
    ]
