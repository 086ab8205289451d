"""`hppflow risk`."""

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


def risk(
    study: StudyArgument,
    out: ReportOption = None,
    seed: SeedOption = 0,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Give P50, P75 and P90, and the chance of missing each floor."""
    from hppflow.api.risk import risk as assess
    from hppflow.report.risk import tables

    with progress_bar() as bar:
        found = assess(
            study, out, seed=seed, changes=changes, workers=workers, cluster=cluster, progress=bar
        ).to_dict()
    if as_json:
        print_json(found)
    else:
        say(f"{tables.answer(found)}\n")
        print_page_table(tables.quantile_table(found))
        if found["floors"]:
            say()
            print_page_table(tables.floor_table(found))
        say(f"\n{tables.basis(found)}")
        say_where(out)
    warn(found["warnings"])
