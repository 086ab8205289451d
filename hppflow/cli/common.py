"""Options and output that the commands share. Nothing heavy is imported here."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console
from rich.table import Table

from hppflow.core.progress import Progress

if TYPE_CHECKING:
    from hppflow.report.page import Table as PageTable

StudyArgument = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, a run folder, or example:NAME.")
]
RunArgument = Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")]
RunOption = Annotated[Path, typer.Option(metavar="RUN", help="The run folder to make or resume.")]
ReportOption = Annotated[
    Path | None, typer.Option("--out", metavar="RUN", help="A folder for the run and its report.")
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON object, and nothing else, on stdout.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace a dotted key with a YAML value."),
]
SeedOption = Annotated[int, typer.Option(metavar="N", help="One seed always gives one answer.")]
WorkersOption = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Worker processes on this machine.")
]
ClusterOption = Annotated[
    Path | None, typer.Option("--cluster", metavar="FILE", help="A cluster file to run on.")
]


def option(metavar: str, text: str) -> Any:
    """An option whose default is not worth showing."""
    return typer.Option(metavar=metavar, help=text, show_default=False)


def console(stderr: bool = False) -> Console:
    """A console on which users' text stays text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str = "") -> None:
    """Print a line on standard output."""
    console().print(text, soft_wrap=True)


def say_where(out: Path | None) -> None:
    """Name the report, if it was written."""
    if out is None:
        say("--out RUN writes a report.")
    elif (out.expanduser() / "report.html").is_file():
        say(f"The report is {out / 'report.html'}")


def warn(warnings: Iterable[str]) -> None:
    """Print warnings on standard error."""
    for warning in warnings:
        console(stderr=True).print(f"warning: {warning}", style="yellow", soft_wrap=True)


def print_json(value: Mapping[str, Any]) -> None:
    """Print the one JSON object of `--json`."""
    print(json.dumps(value, allow_nan=False, default=str))


def print_pairs(title: str, rows: Iterable[tuple[str, str]]) -> None:
    """Print a titled table of names and values."""
    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for row in rows:
        table.add_row(*row)
    console().print(title, style="bold")
    console().print(table)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table whose first column names its rows."""
    table = Table(box=None, pad_edge=False)
    for n, header in enumerate(headers):
        table.add_column(header, justify="right" if n else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console().print(table)


def print_page_table(table: "PageTable") -> None:
    """Print one of a report's tables."""
    titles = [f"{name}\n{unit}".strip() for name, unit in table.headers]
    print_table(titles, ([cell.text for cell in row] for row in table.rows))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal's standard error; in a log, one line for each stage."""
    from rich import progress as rich

    errors = console(stderr=True)
    columns = (
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
        rich.MofNCompleteColumn(),
        rich.TimeElapsedColumn(),
    )
    with rich.Progress(
        *columns, console=errors, disable=not errors.is_terminal, redirect_stdout=False
    ) as bar:
        tasks: dict[str, rich.TaskID] = {}

        def report(stage: str, done: int, total: int | None) -> None:
            if stage not in tasks:
                for task in bar.tasks:
                    bar.update(task.id, total=task.completed)
                tasks[stage] = bar.add_task(stage, total=total)
                if not errors.is_terminal:
                    errors.print(stage, soft_wrap=True)
            bar.update(tasks[stage], completed=done, total=total)

        yield report
