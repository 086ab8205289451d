"""From the values that a user gives to a whole design."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hppflow.core.design import (
    OF_THE_CONTRACT,
    VARIABLES,
    Design,
    check_variable,
    rotor_diameter_m,
    specific_power_w_m2,
)
from hppflow.core.errors import DesignError, InputError, suggest
from hppflow.readers.power_curves import PowerCurve
from hppflow.readers.records import read_records
from hppflow.study.hydesign import own_name
from hppflow.study.inputs import Inputs
from hppflow.study.schema import Study
from hppflow.study.variables import Range

_LABELS = ("name", "id")
"""Columns of a table of designs that are there for its reader."""

_BEYOND_PROFILES = {
    "wind_mw": ("clearance_m", "specific_power_w_m2", "turbine_mw", "wind_density_mw_km2"),
    "solar_mw": ("tilt_deg", "azimuth_deg", "dc_ac_ratio"),
}
"""What changes a profile's cost but cannot change its energy, so that a search would cheat."""


@dataclass(frozen=True)
class DesignRules:
    """What a study says about designs."""

    defaults: Mapping[str, float]
    """For each variable: the study's fixed value, or else its default."""
    free: Mapping[str, Range]
    held: Mapping[str, str]
    """Variables that the study frees in vain, and why."""
    own_turbine: Mapping[str, float]
    """The variables that the study's own turbine settles."""
    idle: Mapping[str, float] = field(default_factory=dict)
    """Variables that a profile's energy ignores, with their defaults."""
    foreign: tuple[str, ...] = ()
    """Sizes that the study's contract does not have."""

    def doubts(self, design: Design) -> list[str]:
        """What a design changes in vain."""
        return [
            f"a profile's energy does not respond to {name}, so it changes the cost at most"
            for name, usual in self.idle.items()
            if design.builds(VARIABLES[name].technology)
            and not math.isclose(getattr(design, name), usual)
        ]

    def design(self, values: Mapping[str, float]) -> tuple[Design, list[str]]:
        """The design with these values and whole turbines, and any warnings about it."""
        for name, value in values.items():
            if name not in VARIABLES:
                raise DesignError(
                    "this is no design variable", suggest(name, VARIABLES), place=name
                )
            check_variable(name, value)
            if name in self.foreign:
                cure = "Leave it out, or change market.contract."
                raise DesignError("the study's contract has no such size", cure, place=name)
            if not math.isclose(value, self.own_turbine.get(name, value), rel_tol=1e-3):
                cause = f"it is {value:g}, but the study's turbine has {self.own_turbine[name]:g}"
                raise DesignError(cause, "Leave it out.", place=name)
        counts = {"turbines", "wind_mw"}
        defaults = self.defaults.keys() - (counts if counts & values.keys() else set())
        full = {name: self.defaults[name] for name in defaults} | {**values, **self.own_turbine}
        wind_mw, warnings = full.pop("wind_mw", None), []
        if wind_mw is not None:
            count = math.floor(wind_mw / full["turbine_mw"] + 0.5)
            if full.setdefault("turbines", count) != count:
                cause = f"{full['turbines']:g} turbines do not make {wind_mw:g} MW"
                raise DesignError(cause, "Give one of turbines and wind_mw.", place="wind_mw")
            if not math.isclose(count * full["turbine_mw"], wind_mw, rel_tol=1e-6):
                whole = f"{count} turbines of {full['turbine_mw']:g} MW"
                warnings.append(f"wind_mw {wind_mw:g} is rounded to {whole}")
        if not float(full.setdefault("turbines", 0)).is_integer():
            cause = f"{full['turbines']:g} is not a whole number"
            raise DesignError(cause, "Round it, or give wind_mw.", place="turbines")
        design = Design(**{name: float(value) for name, value in full.items()})
        return design, warnings + self.doubts(design)


def design_rules(study: Study, inputs: Inputs) -> DesignRules:
    """Sort a study's variables into fixed and free, and find the defaults of the rest."""
    a, own_turbine = study.assumptions, _own_turbine(study, inputs)
    rotor_m = a.wind.reference_rotor_diameter_m
    defaults = {
        "clearance_m": max(a.wind.reference_hub_height_m - rotor_m / 2, 0),
        "specific_power_w_m2": specific_power_w_m2(a.wind.reference_turbine_mw, rotor_m),
        "turbine_mw": a.wind.reference_turbine_mw,
        "wind_density_mw_km2": 5,
        "solar_mw": 0,
        "tilt_deg": 25 if a.solar.tracking == "fixed" else 0,
        "azimuth_deg": 180 if study.site.latitude >= 0 else 0,
        "dc_ac_ratio": 1.3,
        "battery_mw": 0,
        "battery_hours": 4,
        "ramp_penalty": 0,
        "wear_cost": a.battery.wear_cost,
        **own_turbine,
    }
    reasons = dict.fromkeys(own_turbine, "the study's own turbine settles it")
    for column, names in _BEYOND_PROFILES.items():
        if column in inputs.site.series.values:
            reasons = dict.fromkeys(names, "a profile does not respond to it") | reasons
    given = study.design.given()
    fixed = {name: values.min for name, values in given.items() if not values.free}
    free = {name: values for name, values in given.items() if values.free and name not in reasons}
    held = {name: reasons[name] for name in given if name not in fixed and name not in free}
    # The rating and the DC ratio are how a user describes the plant behind a profile.
    idle = reasons.keys() - own_turbine.keys() - {"turbine_mw", "dc_ac_ratio"}
    idle_defaults = {name: defaults[name] for name in sorted(idle)}
    foreign = tuple(n for n in OF_THE_CONTRACT if not hasattr(study.market.contract, n))
    rules = DesignRules(defaults | fixed, free, held, own_turbine, idle_defaults, foreign)
    rules.design({name: fixed[name] for name in own_turbine if name in fixed})
    return rules


def _own_turbine(study: Study, inputs: Inputs) -> dict[str, float]:
    turbine, curve = study.assumptions.wind.turbine, inputs.turbine
    if turbine is None or not isinstance(curve, PowerCurve):
        return {}
    rotor_m, place = turbine.rotor_diameter_m or curve.rotor_diameter_m, "assumptions.wind.turbine"
    if rotor_m is None:
        raise InputError("wakes need the rotor's size", "Give rotor_diameter_m.", place=place)
    rating_mw = float(curve.power_mw.max())
    specific_power = specific_power_w_m2(rating_mw, rotor_m)
    clearance_m = turbine.hub_height_m - rotor_diameter_m(rating_mw, specific_power) / 2
    if clearance_m < 0:
        cause = f"a rotor of {rotor_m:g} m would strike the ground"
        raise InputError(cause, "Check hub_height_m and rotor_diameter_m.", place=place)
    return {
        "turbine_mw": rating_mw,
        "specific_power_w_m2": specific_power,
        "clearance_m": clearance_m,
    }


def read_designs(path: Path) -> tuple[list[tuple[int, dict[str, float]]], list[str]]:
    """Each row of a table of designs with its line in the file, and their names if it has any."""
    records = read_records(path)
    headers = [header for header in records.columns if header not in _LABELS]
    names = [own_name(header) for header in headers]
    for name in names:
        if names.count(name) > 1:
            raise InputError("this variable appears twice", "Remove one.", path, f"column '{name}'")
        if name not in VARIABLES:
            raise InputError(
                "this is no design variable", suggest(name, VARIABLES), path, f"column '{name}'"
            )
    if not names or not len(records.lines):
        cure = "Put design variables in the header, and one design in each row."
        raise InputError("this table holds no design", cure, path)
    columns = {own_name(header): records.numbers(header) for header in headers}
    label = next((name for name in _LABELS if name in records.columns), None)
    rows = [
        (int(line), {name: float(column[row]) for name, column in columns.items()})
        for row, line in enumerate(records.lines)
    ]
    return rows, records.text(label) if label else []
