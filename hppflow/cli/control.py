"""`hppflow control`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from hppflow.cli.common import (
    JsonOption,
    RunOption,
    SeedOption,
    SetOption,
    StudyArgument,
    print_json,
    print_pairs,
    print_table,
    progress_bar,
    say,
    warn,
)
from hppflow.cli.summary import percent

if TYPE_CHECKING:
    from hppflow.control.stored import Controlled

_BAR = 12


def control(
    study: StudyArgument,
    out: RunOption,
    replay_hours: Annotated[float, Option(metavar="H", help="How much plant time to run.")] = 48,
    speed: Annotated[
        float | None,
        Option(
            metavar="X",
            help="Keep to the wall clock, at X plant seconds a second; 1 is real time. By default "
            "the simulator runs as fast as it can, and a cycle covers 10 s.",
        ),
    ] = None,
    method: Annotated[
        str | None, Option(metavar="optimiser|heuristic", help="In place of the study's planner.")
    ] = None,
    forecast: Annotated[
        str | None, Option(metavar="rolling|null|perfect", help="In place of the study's forecast.")
    ] = None,
    compare: Annotated[
        bool, Option("--compare", help="Replay the heuristic, and the optimiser on each forecast.")
    ] = False,
    address: Annotated[
        str | None, Option(metavar="HOST[:PORT]", help="A Modbus plant in place of the simulator.")
    ] = None,
    allow_writes: Annotated[
        bool, Option("--allow-writes", help="Let set points be written to --address.")
    ] = False,
    recorded: Annotated[
        bool, Option("--recorded", help="Pair the plant's battery with the study's wind and sun.")
    ] = False,
    seed: SeedOption = 0,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Hold a plant to a load over Modbus TCP; by default a simulated one."""
    given = {name: value for name, value in locals().items() if name != "as_json"}
    from hppflow.api.control import run_control

    with progress_bar() as progress:
        controlled = run_control(**given, progress=progress)
    warn(controlled.warnings)
    if as_json:
        print_json(controlled.to_dict())
    else:
        _print(controlled)
        say(f"The log and report.html are in {out}")


def _print(controlled: "Controlled") -> None:
    from hppflow.report.control import words

    print_pairs(words.title(controlled.about), words.figures(controlled))
    say(words.clock(controlled.about))
    if controlled.comparison:
        say()
        print_table(*words.comparison(controlled))
        say()
        names = [row["forecast"] or row["method"] for row in controlled.comparison]
        print_table(["Load delivered", *names], _histogram(controlled.comparison, words.BINS))


def _histogram(rows: list[Any], bins: tuple[str, ...]) -> list[list[str]]:
    def cell(row: Mapping[str, Any], n: int) -> str:
        share = row["histogram"][n] / (sum(row["histogram"]) or 1)
        return f"{'█' * round(_BAR * share)} {percent(share):>6}"

    return [[name, *(cell(row, n) for row in rows)] for n, name in enumerate(bins)]
