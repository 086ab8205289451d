"""`hppflow operate`."""

from pathlib import Path
from typing import Annotated

import typer

from hppflow.cli.common import (
    JsonOption,
    ReportOption,
    SetOption,
    StudyArgument,
    print_json,
    print_pairs,
    say,
    say_where,
    warn,
)


def operate(
    study: StudyArgument,
    out: ReportOption = None,
    series: Annotated[
        Path | None, typer.Option(metavar="OUT.csv", help="Write every step.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="The first day, such as 2021-02-01.")
    ] = None,
    days: Annotated[int | None, typer.Option(metavar="N", help="By default a year.")] = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Bid a day ahead from forecasts, dispatch in real time, and settle the imbalance."""
    from hppflow.api.operate import operate
    from hppflow.report.operate import words

    done = operate(study, out=out, series=series, start=start, days=days, changes=changes)
    found = done.to_dict()
    warn(done.warnings)
    if as_json:
        print_json(found)
    else:
        say(words.answer(found))
        for title, rows in words.groups(found):
            say()
            print_pairs(title, rows)
        say()
        say(f"Simulated in {done.seconds:.2f} CPU s. The audit {words.verdict(found)}.")
        say_where(out)
    if not done.audit_passed:
        raise typer.Exit(1)
