"""`hppflow layout`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hppflow.cli import summary
from hppflow.cli.common import (
    ClusterOption,
    JsonOption,
    RunOption,
    SeedOption,
    SetOption,
    StudyArgument,
    WorkersOption,
    option,
    print_json,
    print_table,
    progress_bar,
    say,
    warn,
)
from hppflow.core.money import format_money

if TYPE_CHECKING:
    from hppflow.jobs.layout.run import Layout


def layout(
    study: StudyArgument,
    out: RunOption,
    boundary: Annotated[str | None, option("FILE", "The parcel: GeoJSON, KML or windIO.")] = None,
    objective: Annotated[str | None, option("NAME", "energy, grid_use or npv.")] = None,
    optimiser: Annotated[str | None, option("NAME", "cma_es, cross_entropy or random.")] = None,
    evaluations: Annotated[int | None, option("N", "How many candidates to try.")] = None,
    seed: SeedOption = 0,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Place a design's turbines and solar rows on a parcel. The same command resumes a run.

    STUDY has a fixed design, or is the folder of a finished sizing.
    """
    from hppflow.api.layout import lay_out

    keys = {"boundary": boundary, "objective": objective}
    search = {"search.optimiser": optimiser, "search.evaluations": evaluations}
    given = (changes or []) + [
        f"layout.{key}={json.dumps(value, ensure_ascii=False)}"
        for key, value in (*keys.items(), *search.items())
        if value is not None
    ]
    with progress_bar() as bar:
        found = lay_out(
            study, out, seed=seed, changes=given, workers=workers, cluster=cluster, progress=bar
        )
    if as_json:
        print_json(found.to_dict())
    else:
        _print_layout(found, out)
    warn(found.warnings)


def _row(name: str, entry: dict[str, Any], currency: str) -> list[str]:
    losses = (entry[f"{cause}_loss"] for cause in ("wake", "ground_cover", "flicker"))
    npv = format_money(entry["metrics"]["npv"], currency) if entry["metrics"] else "none"
    shares = [f"{100 * share:.2f}" for share in (*losses, entry["grid_use"])]
    return [name, f"{entry['aep_gwh']:,.2f}", *shares, npv]


def _print_layout(found: "Layout", out: Path) -> None:
    fit, gains = found.fit, {cause: round(gwh, 2) + 0.0 for cause, gwh in found.gains_gwh.items()}
    lead = "" if fit["fits"] else "The plant does not fit. There is room for "
    built = [f"{fit['turbines']} turbines"] * bool(fit["turbines_asked"])
    built += [f"{summary.number(fit['solar_mw'])} MW of solar"] * bool(fit["solar_mw_asked"])
    say(f"\n{lead}{' and '.join(built)} on {found.area_km2:,.2f} km².\n")
    entries = [("Baseline", found.baseline)]
    entries += [("Before polish", found.unpolished)] * bool(found.polish_moves)
    entries += [(f"Layout {rank}", entry) for rank, entry in enumerate(found.layouts, start=1)]
    entries += [(f"{sweep['key']} {sweep['value']:g}", sweep) for sweep in found.sweeps]
    headers = ("", "GWh", "Wakes %", "Rows %", "Flicker %", "Grid use %", "NPV")
    print_table(headers, [_row(name, entry, found.currency) for name, entry in entries])
    say(
        f"\nLayout 1 makes {found.best_aep_gwh - found.baseline_aep_gwh:+,.2f} GWh a year on the "
        f"baseline: {gains['wake']:+,.2f} from wakes, {gains['ground_cover']:+,.2f} from ground "
        f"cover and {gains['flicker']:+,.2f} from flicker."
    )
    if (before := found.business_case[0]["metrics"]) and found.metrics:
        was, now = (format_money(m["npv"] or 0, found.currency) for m in (before, found.metrics))
        say(f"Its NPV is {now}, against {was} on the sizing's assumptions.")
    reused = f", {found.evaluations_reused:,} of them reused" if found.evaluations_reused else ""
    say(f"The search for {found.objective} tried {found.evaluations:,} candidates{reused}.")
    say(f"\nThe report is {out / 'report.html'}, beside layout.geojson, turbines.csv and rows.csv.")
