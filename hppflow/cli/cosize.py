"""`hppflow cosize`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from hppflow.cli import summary
from hppflow.cli.common import (
    JsonOption,
    ReportOption,
    SetOption,
    StudyArgument,
    print_json,
    print_pairs,
    print_table,
    progress_bar,
    say,
    say_where,
    warn,
)
from hppflow.core.money import format_money

if TYPE_CHECKING:
    from hppflow.jobs.cosize.compare import Cosizing

_SIZES = {"wind_mw": "Wind", "solar_mw": "Solar", "battery_mw": "Batt.", "battery_mwh": "MWh"}


def cosize(
    study: StudyArgument,
    out: ReportOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Size wind, solar and battery in one linear programme, in seconds."""
    from hppflow.api import cosize as api

    with progress_bar() as progress:
        found = api.cosize(study, out, changes=changes, progress=progress)
    if as_json:
        print_json(found.to_dict())
    else:
        _print_cosizing(found)
        say()
        say_where(out)
    warn(found.warnings)


def _print_cosizing(found: "Cosizing") -> None:
    def money(amount: float) -> str:
        return format_money(amount, found.currency)

    say()
    if found.built:
        summary.print_result(found.to_dict())
    else:
        say("This site does not pay: the best plant is none.")
    sizes = ", ".join(f"{name} {summary.number(mw)}" for name, mw in found.lp["sizes"].items())
    gap = f"{summary.percent(found.npv_gap)} of it is not there in the lifetime model"
    if (found.npv_gap or 0) < 0:
        gap = f"the lifetime model gives {summary.percent(-(found.npv_gap or 0))} more"
    rows = [("Maximised", found.objective), ("Sizes", sizes)]
    rows.append(("NPV", f"{money(found.lp['metrics']['npv'])}; {gap}"))
    if found.on_bounds:
        rows.append(("On a bound", ", ".join(f"{k} ({v})" for k, v in found.on_bounds.items())))
    if found.held:
        rows.append(("Left to `size`", ", ".join(found.held)))
    say()
    print_pairs("Linear programme", rows)
    prices = [
        (name, f"{money(price)}, after a cost of {money(cost)}" if cost else money(price))
        for name, price in found.shadow_prices.items()
        for cost in [found.unit_costs.get(name, 0)]
        if price
    ]
    if prices:
        say()
        print_pairs("Shadow prices: the NPV of one more", prices)
    _print_rows("Mix", found.mixes, found.currency)
    _print_rows("Scenario", found.scenarios, found.currency)


def _print_rows(title: str, rows: Sequence[Mapping[str, Any]], currency: str) -> None:
    cells = [
        (
            row["name"].replace(" + ", "+") if title == "Mix" else row["name"],
            *(summary.number(float(f"{row['lp']['sizes'][size]:.3g}")) for size in _SIZES),
            format_money(row["lp"]["metrics"]["npv"], currency),
            format_money(row["metrics"]["npv"], currency),
        )
        for row in rows
    ]
    if cells:
        say()
        print_table((f"{title} (MW)", *_SIZES.values(), "NPV, LP", "NPV, life"), cells)
