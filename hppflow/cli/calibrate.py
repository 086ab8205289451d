"""`hppflow calibrate` and `hppflow score-forecasts`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from hppflow.cli.common import (
    JsonOption,
    SetOption,
    StudyArgument,
    print_json,
    print_pairs,
    print_table,
    say,
    say_where,
    warn,
)
from hppflow.cli.summary import number, percent

_ERRORS = {
    "untuned": "Before tuning",
    "in_sample": "In sample",
    "held_out": "Held out",
    "uncleaned": "Without cleaning",
}


def calibrate(
    study: StudyArgument,
    measured: Annotated[
        Path | None, Option(metavar="FILE", help="Columns time, and wind_mw or solar_mw.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="RUN", help="A folder for the report and calibration.yaml.")
    ] = None,
    technology: Annotated[
        str | None, Option(metavar="wind|solar", help="What was measured, if no header says.")
    ] = None,
    weather: Annotated[
        str | None, Option(metavar="auto|study|measured", help="Whose weather drives the model.")
    ] = None,
    column: Annotated[str | None, Option(help="The header of the output.")] = None,
    unit: Annotated[str | None, Option(help="Its unit, such as kW.")] = None,
    select: Annotated[str | None, Option(help="The turbine to read, of several.")] = None,
    timezone: Annotated[str | None, Option(help="The zone of stamps that carry none.")] = None,
    stamp: Annotated[str | None, Option(help="What a stamp marks: start, middle or end.")] = None,
    date_order: Annotated[str | None, Option(help="day_first or month_first.")] = None,
    decimal: Annotated[str | None, Option(help="The table's decimal mark: point or comma.")] = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Tune a study's wind or solar loss to a plant's measured output."""
    from hppflow.api.calibration import calibrate
    from hppflow.study.load import parse_changes

    file = {"column": column, "unit": unit, "select": select, "timezone": timezone}
    file |= {"stamp": stamp, "date_order": date_order, "decimal": decimal}
    keys = {"technology": technology, "weather": weather}
    keys |= {f"measured.{key}": value for key, value in file.items()}
    flags = {f"calibration.{key}": value for key, value in keys.items() if value is not None}
    found = calibrate(study, measured, out=out, changes=parse_changes(changes) | flags)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        return
    for name, own in found.technologies.items():
        _print_findings(name, own)
    say(found.to_yaml())
    if out:
        say_where(out)
        say(f"To size with it, add to the study: include: {out / 'calibration.yaml'}")


def _share(value: float | None, sign: str = "") -> str:
    return "undefined" if value is None else f"{round(100 * value, 2) + 0.0:{sign}.2f} %"


def _print_findings(name: str, own: Mapping[str, Any]) -> None:
    side = {"ac": ", after clipping", "dc": ", before clipping"}[own["side"]] * (name == "solar")
    dropped = [
        f"{tally['steps']:,} {rule.replace('_', ' ')}"
        for rule, tally in own["cleaning"].items()
        if tally["steps"] and not tally["used"]
    ]
    used = sum(tally["steps"] for tally in own["cleaning"].values() if tally["used"])
    print_pairs(
        f"{name.title()}, {own['rating_mw']:.4g} MW",
        [
            ("Loss", f"{_share(own['loss'])} on top of the study's losses{side}"),
            ("Downtime", f"{_share(own['downtime'])} of the energy"),
            ("Clock", own["clock"]["message"]),
            ("Steps used", f"{used:,} of {own['step_minutes']} minutes"),
            ("Steps dropped", ", ".join(dropped) or "none"),
        ],
    )
    say()
    print_table(
        ("Hourly means", "Hours", "Mean error", "MAE"),
        [
            (label, f"{e['hours']:,}", _share(e["mean_error"], "+"), _share(e["mae"]))
            for key, label in _ERRORS.items()
            if (e := own[key])
        ],
    )
    say()


def score_forecasts(
    study: StudyArgument,
    measured: Annotated[
        Path | None, Option(metavar="FILE", help="The plant's output; by default the model's.")
    ] = None,
    station: Annotated[
        Path | None, Option(metavar="FILE", help="Wind speed or ghi forecast for a place nearby.")
    ] = None,
    load_mw: Annotated[
        float | None, Option(help="A flat load; by default the study's, or the mean output.")
    ] = None,
    series: Annotated[Path | None, Option(metavar="OUT.csv", help="Write every hour.")] = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score the perfect, rolling and null forecasts, and the load met under each."""
    from hppflow.api.calibration import score_forecasts
    from hppflow.study.load import parse_changes

    keys = parse_changes(changes)
    keys |= {} if load_mw is None else {"calibration.forecasts.load_mw": load_mw}
    scores = score_forecasts(study, measured, station=station, series=series, changes=keys)
    warn(scores.warnings)
    if as_json:
        print_json(scores.to_dict())
    else:
        _print_scores(scores.to_dict())


def _print_scores(scores: Mapping[str, Any]) -> None:
    nulls = {"other_years": "the mean of the other years", "recent_days": "the mean of recent days"}
    about = [
        (
            name.title(),
            f"against the {truth} output; null is {nulls[scores['null_forecast'][name]]}",
        )
        for name, truth in scores["against"].items()
    ]
    about += [
        (f"Station, {name}", "site = {intercept:.3g} + {slope:.3g} × station".format(**fit))
        for name, fit in scores["station"].items()
    ]
    span = f"{scores['start_utc'][:10]} to {scores['end_utc'][:10]}"
    print_pairs(f"{scores['hours']:,} hours, {span}", about)
    say()
    print_table(
        ("MAE", "Perfect", "Hour ahead", "Day ahead", "Null"),
        [
            (f"{name.title()}, {step}", *(percent(e[f"{step}_mae"]) for e in own.values()))
            for name, own in scores["errors"].items()
            for step in ("hourly", "daily")
        ],
    )
    say()
    print_table(
        (f"Load of {number(scores['mean_load_mw'])} MW", "Time met", "Energy met"),
        [(kind.title(), *map(percent, met.values())) for kind, met in scores["load_met"].items()],
    )
