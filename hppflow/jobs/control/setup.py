"""From a study and the command's options to a checked run of the controller."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from hppflow.control.controller import Task
from hppflow.control.link import Address
from hppflow.control.params import REPLAY_EVENTS, STEP_S, Ratings
from hppflow.control.planner import FORESIGHTED
from hppflow.control.registers import SHIPPED_MAP, RegisterMap, read_register_map
from hppflow.control.session import Setup
from hppflow.core.design import Design
from hppflow.core.errors import InputError
from hppflow.core.files import file_hash
from hppflow.core.params import Params
from hppflow.jobs.control.data import PlantData, around, plant_data, replay_start
from hppflow.jobs.evaluate import fixed_design
from hppflow.operation.forecasts import Kind
from hppflow.study.fingerprints import data_digest, study_fingerprints, text_hash
from hppflow.study.prepare import Prepared
from hppflow.study.sections.control import ControlParams

MOST_CYCLES = 3_100_000
"""A week in real time, and a log of about 350 MB."""
_LONGEST_CYCLE_S = 60


class Options(Params):
    """The command's own options. `hppflow control --help` describes each."""

    replay_hours: float = Field(48, gt=0, le=744)
    speed: float | None = Field(None, ge=1, le=3000)
    method: Literal["optimiser", "heuristic"] | None = None
    forecast: Kind | None = None
    compare: bool = False
    recorded: bool = False
    seed: int = Field(0, ge=0, lt=2**63)


@dataclass(frozen=True, eq=False)
class Job:
    """A setup, the positions between which it runs, and what its run folder says of it."""

    setup: Setup
    end_s: float
    about: dict[str, Any]

    @property
    def live_weather(self) -> bool:
        """Whether wind and sun are the plant's own, so that there is no replay."""
        return self.setup.address is not None and self.setup.task.recording is None


def control_job(
    prepared: Prepared,
    values: Mapping[str, float],
    options: Options,
    address: Address | None,
    began: pd.Timestamp,
) -> Job:
    """Check everything that can be checked without a plant. `began` is when the run first did."""
    study, p = prepared.study, _params(prepared, options)
    live_weather = address is not None and not options.recorded
    _check_modes(p, options, address, live_weather)
    design, warnings = _design(prepared, values)
    storage = prepared.case.battery.storage(design, health=1)
    storage = replace(storage, ramp_penalty=0, max_discharge_mwh=None, auxiliary_mw=0)
    export_mw = design.grid_mw or study.grid.export_mw
    ratings = Ratings(design.wind_mw, design.solar_mw, export_mw, design.battery_mwh, storage)
    registers = _registers(p, ratings, simulated=address is None, recorded=options.recorded)
    data = plant_data(prepared, design)
    start = began.floor(f"{STEP_S}s") if live_weather else replay_start(data, p)
    end_s = 3600 * options.replay_hours + live_weather * (began - start).total_seconds()
    recording, background = around(data, p, ratings, start, end_s, design.turbines, options.seed)
    task = Task(ratings, p.balancer, p.planner, background, recording if options.recorded else None)
    speed = 1.0 if address else options.speed
    setup = Setup(task, recording, registers, p.simulator, p.events, speed, address, options.seed)
    _check_length(setup, end_s)
    load_mw = background.load_mw[: math.ceil(end_s / STEP_S) + 1]
    warnings += _doubts(prepared, p, data, setup, float(load_mw.max()))
    about = {
        "name": study.name or "Control",
        "timezone": study.site.timezone,
        "began_utc": began.isoformat(),
        "start_utc": start.isoformat(),
        "hours": options.replay_hours,
        "end_s": end_s,
        "plant": str(address or "simulator"),
        "generation": "measured" if live_weather else "recorded",
        "speed": speed,
        "cycle_s": setup.cycle_s,
        "real_cycle_s": p.balancer.cycle_s,
        "method": p.planner.method,
        "forecast": p.planner.forecast.kind if p.planner.method == "optimiser" else None,
        "design": design.to_dict(),
        "min_soc": prepared.case.battery.min_soc,
        "max_soc": prepared.case.battery.max_soc,
        "tolerance": p.tolerance,
        "currency": study.currency,
        "costs": _costs(prepared, design, data),
        "load_mw": load_mw.tolist(),
        "warnings": [*prepared.warnings, *warnings],
    }
    return Job(setup, end_s, about)


def fingerprints_of(job: Job, prepared: Prepared, options: Options) -> dict[str, str]:
    """What must not change between a run and its resumption."""
    marks = study_fingerprints(prepared.study, options.seed)
    marks.pop("control.registers", None)
    marks |= {key: str(job.about[key]) for key in ("hours", "speed", "plant", "method", "forecast")}
    return marks | {
        "recorded": str(options.recorded),
        "the design": text_hash(str(job.about["design"])),
        "the data": data_digest(prepared.inputs),
        "the register map": file_hash(_register_file(prepared.study.control)),
    }


def _params(prepared: Prepared, options: Options) -> ControlParams:
    p = prepared.study.control or ControlParams()
    forecast = p.planner.forecast.replace(kind=options.forecast or p.planner.forecast.kind)
    method = options.method or p.planner.method
    return p.replace(planner=p.planner.replace(method=method, forecast=forecast))


def _check_modes(
    p: ControlParams, options: Options, address: Address | None, live_weather: bool
) -> None:
    if options.compare and (address or options.speed):
        cause = "a comparison replays the same hours several times, on the simulator's fast clock"
        raise InputError(cause, "Leave out --address and --speed.", place="--compare")
    if address is None:
        return
    if options.speed not in (None, 1):
        raise InputError("a real plant keeps real time", "Leave it out.", place="--speed")
    for n, event in enumerate(p.events):
        if event.kind not in REPLAY_EVENTS:
            cause = f"'{event.kind}' is a fault of the simulated plant"
            raise InputError(cause, "Remove it.", place=f"control.events.{n}")
        if live_weather:
            cause = f"a plant's own wind and sun cannot {event.kind}"
            raise InputError(cause, "Remove it, or add --recorded.", place=f"control.events.{n}")
    if live_weather and p.planner.method == "optimiser" and p.planner.forecast.kind in FORESIGHTED:
        cause = f"'{p.planner.forecast.kind}' reads the future, which only a recording has"
        raise InputError(cause, "Choose rolling, or add --recorded.", place="the forecast")


def _design(prepared: Prepared, values: Mapping[str, float]) -> tuple[Design, list[str]]:
    design, warnings = fixed_design(prepared, values)
    if not design.battery_mwh:
        cure = "Give battery_mw and battery_hours values above zero."
        raise InputError("the plant has no battery to control", cure, place="design")
    if not design.wind_mw + design.solar_mw:
        cure = "Give turbines, wind_mw or solar_mw a value above zero."
        raise InputError("nothing is built that generates energy", cure, place="design")
    return design, warnings


def _register_file(p: ControlParams | None) -> Path:
    return Path(p.registers) if p and p.registers else SHIPPED_MAP


def _registers(p: ControlParams, ratings: Ratings, simulated: bool, recorded: bool) -> RegisterMap:
    path, power_mw = _register_file(p), ratings.storage.power_mw
    registers = read_register_map(path)
    ranges = {"set_point_mw": (-power_mw, power_mw), "soc": (0.0, 1.0)}
    ranges["battery_mw"] = (-power_mw, power_mw)
    for name in ("wind_mw", "solar_mw"):
        rating_mw = getattr(ratings, name)
        if rating_mw and not recorded and getattr(registers, name) is None:
            cure = "Add it, or replay the study's own with --recorded."
            raise InputError(f"the plant has {name[:-3]}, but no register for it", cure, path, name)
        if simulated or not recorded:
            ranges[name] = (0.0, rating_mw)
    ranges["curtailed_mw"] = (0.0, max(ratings.generation_mw - ratings.export_mw, 0))
    try:
        for name in registers.given(ranges):
            registers.check_holds(name, *ranges[name])
    except InputError as error:
        raise error.within(path) from None
    return registers


def _check_length(setup: Setup, end_s: float) -> None:
    if setup.cycle_s > _LONGEST_CYCLE_S:
        cause = f"a cycle would cover {setup.cycle_s:g} s, over the limit of {_LONGEST_CYCLE_S} s"
        raise InputError(cause, "Lower it, or leave it out for the fast clock.", place="--speed")
    if end_s < setup.cycle_s:
        least_h = math.ceil(1e4 * setup.cycle_s / 3600) / 1e4
        cause = f"that is {end_s:.3g} s, and one cycle of the controller covers {setup.cycle_s:g} s"
        raise InputError(cause, f"Give at least {least_h:g}.", place="--replay-hours")
    again_s = 60 * sum(event.minutes for event in setup.events if event.kind in REPLAY_EVENTS)
    if (cycles := (end_s + again_s) / setup.cycle_s) > MOST_CYCLES:
        cause = f"that is {cycles:,.0f} cycles, over the limit of {MOST_CYCLES:,}"
        raise InputError(cause, "Run fewer hours.", place="--replay-hours")


def _costs(prepared: Prepared, design: Design, data: PlantData) -> dict[str, float]:
    """The study's OPEX, as a part for each hour and a part for each MWh of wind."""
    year_h = len(data.stamps) * data.step_s / 3600 / data.years
    fixed, with_one_mwh = (
        prepared.case.costs.opex(design, np.array([mwh]))[0] for mwh in (0.0, 1.0)
    )
    return {
        "fixed_per_h": float(fixed) / year_h,
        "wind_per_mwh": float(with_one_mwh - fixed),
        "wear_per_mwh": design.wear_cost,
    }


def _doubts(
    prepared: Prepared, p: ControlParams, data: PlantData, setup: Setup, peak_mw: float
) -> list[str]:
    battery, export_mw = prepared.case.battery, setup.task.ratings.export_mw
    terms = prepared.case.years[0].market.terms
    doubts = {
        f"the study has no load, so the plant's mean generation of {peak_mw:.4g} MW stands in; "
        "control.load_mw sets one": p.load_mw is None and data.contract_load_mw is None,
        f"the load reaches {peak_mw:.4g} MW, above the export limit": peak_mw > export_mw,
        "the controller leaves out the electrolyser": bool(terms.on_site),
        "the controller never imports, whatever grid.import_mw allows": bool(
            prepared.study.grid.import_mw
        ),
        "the controller ignores the battery's auxiliary load and its cap on cycles": bool(
            battery.auxiliary_mw_per_mwh or battery.max_cycles_per_year is not None
        ),
        "recorded wind and sun supply nothing, so the battery really charges from its grid": bool(
            setup.address and setup.task.recording
        ),
    }
    return [doubt for doubt, holds in doubts.items() if holds]
