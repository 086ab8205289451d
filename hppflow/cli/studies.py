"""`hppflow init`, `examples` and `import-hydesign`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from hppflow.cli.common import JsonOption, print_json, print_pairs, say, warn


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder for the study.")],
    example: Annotated[
        str, typer.Option(metavar="NAME", help="The example to copy; india-own-tender for a bid.")
    ] = "india-good-solar",
    as_json: JsonOption = False,
) -> None:
    """Write a study to start from, with its tables."""
    from hppflow.api import studies

    study = studies.init(folder, example=example)
    if as_json:
        print_json({"study": str(study)})
    else:
        _say_written(study)


def _say_written(study: Path) -> None:
    from hppflow.api import studies

    command = studies.first_command(study)
    say(f"Wrote {study}. To run it:")
    say(f"  {shlex.join(['hppflow', command, str(study), '--out', str(study.parent / 'run')])}")


def examples(as_json: JsonOption = False) -> None:
    """List the shipped sites. Use one as example:NAME."""
    from hppflow.api import studies

    listed = studies.examples()
    if as_json:
        print_json({"examples": listed, "tasks": studies.list_tasks()})
        return
    groups: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for site in listed:
        row = site["name"], f"{site['latitude']:6.2f}° N {site['longitude']:6.2f}° E"
        groups.setdefault((site["weather"], site["prices"]), []).append(row)
    for about, rows in sorted(groups.items(), key=lambda group: len(group[1])):
        print_pairs("\n".join(about), rows)
        say()
    for task in studies.list_tasks():
        say(f"{task['name']}: {task['description']}\n")
    say("For instance: hppflow size example:india-good-solar --out run")


def import_hydesign(
    sites_csv: Annotated[Path, typer.Argument(help="HyDesign's table of sites.")],
    site_name: Annotated[str, typer.Argument(help="A name in it.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A folder for the study.")],
    tables: Annotated[
        Path | None, typer.Option(metavar="DIR", help="HyDesign's folder look_up_tables.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Turn a HyDesign site and its assumptions into a study."""
    from hppflow.api import studies

    imported = studies.import_hydesign(sites_csv, site_name, out, tables=tables)
    warn(imported.warnings)
    if as_json:
        print_json(imported.to_dict())
    else:
        _say_written(imported.study)
