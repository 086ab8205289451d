"""`hppflow surrogate train` and `hppflow surrogate test`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hppflow.cli.common import (
    ClusterOption,
    JsonOption,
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

OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The surrogates' folder.")]


def train(
    study: StudyArgument,
    out: OutOption,
    seed: SeedOption = 0,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate plants, and learn four stand-ins for their trading. The same command resumes."""
    from hppflow.api.surrogate import train_surrogates

    with progress_bar() as bar:
        found = train_surrogates(
            study, out, seed=seed, changes=changes, workers=workers, cluster=cluster, progress=bar
        )
    _print(found.to_dict(), out, as_json)


def test(
    study: StudyArgument,
    out: OutOption,
    changes: SetOption = None,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare trained surrogates with the real model, on unseen plants, days and wind."""
    from hppflow.api.surrogate import assess_surrogates

    with progress_bar() as bar:
        found = assess_surrogates(
            study, out, changes=changes, workers=workers, cluster=cluster, progress=bar
        )
    _print(found.to_dict(), out, as_json)


def _print(found: dict[str, Any], out: Path, as_json: bool) -> None:
    from hppflow.report.surrogate import tables

    if as_json:
        print_json(found)
    else:
        say(f"{tables.answer(found)}\n")
        print_page_table(tables.score_table(found))
        say(f"\n{tables.basis(found)}")
        say_where(out)
    warn(found["warnings"])


def register(app: typer.Typer) -> None:
    """Add the commands to `app`."""
    group = typer.Typer(help="Learned stand-ins for market operation.", no_args_is_help=True)
    group.command()(train)
    group.command()(test)
    app.add_typer(group, name="surrogate")
