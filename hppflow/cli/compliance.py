"""`hppflow compliance`."""

from typing import Any

from hppflow.cli import summary
from hppflow.cli.common import (
    ClusterOption,
    JsonOption,
    ReportOption,
    SeedOption,
    SetOption,
    StudyArgument,
    WorkersOption,
    print_json,
    print_page_table,
    progress_bar,
    say,
    say_where,
    warn,
)
from hppflow.core.errors import HppflowError


def compliance(
    study: StudyArgument,
    out: ReportOption = None,
    seed: SeedOption = 0,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the cheapest plant that meets a load, and the cost of meeting more of it."""
    from hppflow.api.compliance import compliance as size

    with progress_bar() as bar:
        found = size(
            study, out, seed=seed, changes=changes, workers=workers, cluster=cluster, progress=bar
        ).to_dict()
    if as_json:
        print_json(found)
    else:
        _print(found)
        say_where(out)
    warn(found["warnings"])
    if not found["audit_passed"]:
        raise HppflowError("the audit failed. With --out RUN, `hppflow audit` lists its checks.")


def _print(found: dict[str, Any]) -> None:
    from hppflow.report.compliance import tables

    say(f"{tables.answer(found)}\n")
    summary.print_result(found)
    for title, key in tables.COMPARISONS.items():
        if len(found[key]) > 1:
            say(f"\n{title}")
            print_page_table(tables.plant_table(found, key, brief=True))
    for site in dict.fromkeys(row["site"] for row in found["table"]):
        say(f"\nThe answer's sizes at {site}: % of time / % of energy met in the worst year")
        print_page_table(tables.strategy_table(found, site))
    say()
