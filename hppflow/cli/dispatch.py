"""`hppflow dispatch`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from hppflow.cli.common import JsonOption, print_json, print_pairs, warn
from hppflow.cli.summary import number, percent
from hppflow.core.errors import InputError


def _load(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="Following a load")


def _rolling(text: str) -> Any:
    return Option(help=text, rich_help_panel="The rolling solver")


def dispatch(
    table: Annotated[Path, Argument(help="Columns time, generation_mw, and price or load_mw.")],
    grid_mw: Annotated[float, Option(help="The export limit.")],
    battery_mw: Annotated[float, Option(help="Power at the AC terminals.")],
    battery_mwh: Annotated[float, Option(help="Nameplate energy.")],
    import_mw: Annotated[float, Option(help="The limit on charging from the grid.")] = 0,
    import_fee: Annotated[float, Option(help="Paid on each MWh imported.")] = 0,
    efficiency: Annotated[float, Option(help="One way.")] = 0.95,
    min_soc: Annotated[float, Option(help="The lowest state of charge, from 0 to 1.")] = 0,
    max_soc: Annotated[float, Option(help="The highest state of charge.")] = 1,
    start_soc: Annotated[
        float | None, Option(help="Where the store starts and optimisers end; by default lowest.")
    ] = None,
    wear_cost: Annotated[float, Option(help="Counted on each MWh discharged; only steers.")] = 0,
    ramp_penalty: Annotated[float, Option(help="As the design variable; needs the LP.")] = 0,
    solver: Annotated[
        str, Option(metavar="kernel|lp|heuristic|rolling", help="The method.")
    ] = "kernel",
    objective: Annotated[
        str, _load("The least cost, or the most steps with the load met.", "cost|time")
    ] = "cost",
    missed_cost: Annotated[
        float | None, _load("What a MWh of load is worth. By default more than any sale.")
    ] = None,
    tolerance: Annotated[float, _load("A step within this share of the load is met.")] = 0.05,
    aim_share: Annotated[float | None, _load("The share of it that the heuristic aims at.")] = None,
    reserve_mw: Annotated[float, _load("What a reserve hour has to spare.")] = 0,
    reserve_run_hours: Annotated[float, _load("The shortest run of reserve hours.")] = 2,
    charge_from: Annotated[
        str, _load("What may charge; solar needs a column solar_mw.", "plant|solar")
    ] = "plant",
    horizon_hours: Annotated[float, _rolling("How far each plan looks.")] = 48,
    apply_hours: Annotated[float, _rolling("How much of each is carried out.")] = 24,
    forecast: Annotated[
        str | None, _rolling("perfect (the default), persistence, rolling or errors.")
    ] = None,
    discount_per_hour: Annotated[float | None, _rolling("By default 0.995.")] = None,
    min_battery_mw: Annotated[float, _rolling("The least power when not idle.")] = 0,
    max_daily_cycles: Annotated[float | None, _rolling("A cap on full cycles a day.")] = None,
    timezone: Annotated[str | None, Option(help="The zone of stamps that carry none.")] = None,
    date_order: Annotated[str | None, Option(help="day_first or month_first.")] = None,
    decimal: Annotated[str | None, Option(help="The table's decimal mark: point or comma.")] = None,
    series: Annotated[Path | None, Option(metavar="OUT.csv", help="Write every step.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Dispatch a battery against a table of generation."""
    given = {name: value for name, value in locals().items() if name != "as_json"}
    from hppflow.api.dispatch import dispatch

    file_keys = {name: given.pop(name) for name in ("timezone", "date_order", "decimal")}
    try:
        dispatched = dispatch(**given, file_keys=file_keys)
    except InputError as error:
        if error.file or not error.place:
            raise
        flag = error.place.partition(".")[0].replace("_", "-")
        raise InputError(error.cause, error.cure, place=f"--{flag}") from None
    warn(dispatched.warnings)
    if as_json:
        print_json(dispatched.to_dict())
    else:
        method = "rolling plans" if solver == "rolling" else f"the {solver}"
        print_pairs(f"{len(dispatched.series):,} steps, by {method}", _rows(dispatched.totals))


def _rows(totals: Mapping[str, float]) -> list[tuple[str, str]]:
    rows = [("Revenue, less imports", f"{totals['revenue']:,.2f}")]
    if "load_met_share" in totals:
        rows += [
            ("Load met", f"{100 * totals['energy_met_share']:.2f} % of the energy"),
            ("", f"{100 * totals['time_met_share']:.2f} % of the time"),
        ]
        if "time_met_bound" in totals:
            rows.append(("", f"no schedule beats {100 * totals['time_met_bound']:.2f} %"))
        rows.append(("Load missed", f"{number(round(totals['missed_mwh'], 6))} MWh"))
        rows.append(("Reserve", f"{number(totals['reserve_hours'])} hours"))
    if "windows" in totals:
        plans = f"{totals['windows']:,}, {totals['windows_branched']:,} of them by branching"
        rows.append(("Plans", f"{plans}; largest gap {percent(totals['largest_gap'])}"))
    energies = {"Exported": "export", "Imported": "import", "Curtailed": "curtailed"}
    energies |= {"Discharged": "discharged", "One full discharge": "deliverable"}
    return rows + [
        (label, f"{number(round(totals[f'{key}_mwh'], 9))} MWh") for label, key in energies.items()
    ]
