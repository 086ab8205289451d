"""`hppflow campaign`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hppflow.cli import summary
from hppflow.cli.common import (
    ClusterOption,
    JsonOption,
    SeedOption,
    SetOption,
    WorkersOption,
    print_json,
    print_table,
    progress_bar,
    say,
    warn,
)
from hppflow.core.errors import HppflowError, InputError

if TYPE_CHECKING:
    from hppflow.jobs.campaign import CampaignResult
    from hppflow.jobs.campaign_check import CampaignCheck

_SHOWN = 12


def campaign(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A campaign file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="RUN", help="The run folder to make or resume.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Check every site and estimate the cost; size none.")
    ] = False,
    seed: SeedOption = 0,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Size many sites under many scenarios. The same command resumes."""
    from hppflow.api import campaign as api

    options: dict[str, Any] = {"changes": changes, "workers": workers, "cluster": cluster}
    done: CampaignResult | CampaignCheck
    with progress_bar() as progress:
        if check:
            done = api.check_campaign(file, **options, progress=progress)
        elif out is None:
            raise InputError("a campaign needs a run folder", "Give --out RUN, or --check.")
        else:
            done = api.campaign(file, out, seed=seed, **options, progress=progress)
    if as_json:
        print_json(done.to_dict())
    elif isinstance(done, api.CampaignCheck):
        good = f"{len(done.sites) - len(done.failed)} of {len(done.sites)}"
        say(f"{good} sizings can run, in about {done.core_hours:.2g} core-hours.")
        warn(list(dict.fromkeys(w for site in done.sites for w in site["warnings"]))[:_SHOWN])
    else:
        _print_rankings([site for site in done.sites if site["status"] == "ok"])
        say(f"report.html and results.csv, .parquet and .geojson are in {out}")
    warn(done.warnings)
    if done.failed:
        message = f"{len(done.failed)} of {len(done.sites)} sizings failed:{_causes(done.failed)}"
        raise InputError(message, file=file) if check else HppflowError(message)


def _causes(failed: list[dict[str, Any]]) -> str:
    """A line for each cause, since one bad file may fail a thousand rows."""
    titles: dict[str, list[str]] = {}
    for site in failed:
        titles.setdefault(site["cause"] or "its audit failed", []).append(_title(site))
    lines = [
        f"{names[0]}{f' and {len(names) - 1} more' * (len(names) > 1)}: {cause}"
        for cause, names in list(titles.items())[:_SHOWN]
    ]
    lines += ["--json lists them all."] * (len(lines) < len(failed))
    return "".join(f"\n  {line}" for line in lines)


def _title(site: dict[str, Any]) -> str:
    return ", ".join(filter(None, (site["name"], site["scenario"])))


def _print_rankings(sites: list[dict[str, Any]]) -> None:
    from hppflow.lifetime.goals import LOWEST_WINS

    groups: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    for site in sites:
        groups.setdefault((site["scenario"], site["objective"], site["currency"]), []).append(site)
    for (scenario, objective, currency), group in groups.items():
        group.sort(
            key=lambda site: site["metrics"][objective], reverse=objective not in LOWEST_WINS
        )
        rows = [
            (
                site["name"],
                *summary.sizes(site["design"]),
                summary.ratio(site["metrics"]["npv_over_capex"]),
                summary.price(site["metrics"]["lcoe"], currency).removesuffix(" a MWh"),
            )
            for site in group[:_SHOWN]
        ]
        best = f"the best {_SHOWN} of {len(group)}, " * (len(group) > _SHOWN)
        say(f"{scenario or 'Sites'}: {best}by {objective}")
        print_table(("Site", *summary.SIZES, "NPV/CAPEX", "LCoE"), rows)
        say()
