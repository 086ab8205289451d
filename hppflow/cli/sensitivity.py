"""`hppflow sensitivity`."""

from typing import Annotated

import typer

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


def sensitivity(
    study: StudyArgument,
    out: ReportOption = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=LOW,HIGH",
            help="A dotted key and its two values, or changes: KEY=-20%,+10% or KEY=10%.",
        ),
    ] = None,
    metric: Annotated[
        str | None, typer.Option(metavar="NAME", help="What to show; by default the objective.")
    ] = None,
    reoptimise: Annotated[
        bool | None,
        typer.Option("--reoptimise/--hold", help="Size anew for each value, or hold the design."),
    ] = None,
    using: Annotated[
        str | None, typer.Option(metavar="search|cosize", help="Re-optimise with this.")
    ] = None,
    seed: SeedOption = 0,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show which keys move the answer most."""
    from hppflow.api.sensitivity import sensitivity as run
    from hppflow.report.sensitivity import tornado

    with progress_bar() as bar:
        found = run(
            study,
            out,
            vary=vary,
            metric=metric,
            reoptimise=reoptimise,
            using=using,
            seed=seed,
            changes=changes,
            workers=workers,
            cluster=cluster,
            progress=bar,
        ).to_dict()
    if as_json:
        print_json(found)
    else:
        say(f"{tornado.answer(found)}\n")
        print_page_table(tornado.table(found))
        say(f"\n{tornado.basis(found)}")
        say_where(out)
    warn(found["warnings"])
