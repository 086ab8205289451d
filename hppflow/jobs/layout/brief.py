"""What is to be laid out, and where: the design and the parcel that a study means."""

import json
import math
from dataclasses import dataclass, replace
from pathlib import Path

import pyproj

from hppflow.core.design import Design
from hppflow.core.errors import InputError
from hppflow.core.parcel import Parcel
from hppflow.jobs.evaluate import fixed_design
from hppflow.layout.business import CablePrice
from hppflow.layout.land import rules_for
from hppflow.layout.settings import MAX_ROW_KM, MAX_TURBINES
from hppflow.readers.areas import MAX_SPAN_KM, Area
from hppflow.readers.boundaries import read_boundary
from hppflow.runs.folder import MANIFEST, RunFolder
from hppflow.runs.layout import PARCEL
from hppflow.study.fingerprints import study_fingerprints, text_hash
from hppflow.study.inputs import input_hashes
from hppflow.study.open import winner_in
from hppflow.study.prepare import Prepared
from hppflow.study.schema import find_rate
from hppflow.study.sections.layout import LayoutParams

METHOD_VERSION = 1
"""Raise this with any change that moves a candidate's score, so that a run never mixes two."""

_CABLE_PER_KM = {"india": 3e6, "europe": 150e3}
"""Our own estimates for 33 kV, in the preset's currency."""
_FAR_KM = 50


@dataclass(frozen=True, eq=False)
class Brief:
    prepared: Prepared
    params: LayoutParams
    design: Design
    parcel: Parcel
    cable: CablePrice
    warnings: tuple[str, ...]


def read_brief(prepared: Prepared, source: Path, out: Path) -> Brief:
    """`source` is what was given as the study. Of a finished run, the winner is the design."""
    p, warnings = prepared.study.layout or LayoutParams(), list(prepared.warnings)
    winner = winner_in(source, prepared)
    if prepared.rules.free and not winner and (source / MANIFEST).is_file():
        raise InputError("this run has no winner yet", "Finish it, or give a study.", source)
    design, doubts = fixed_design(prepared, winner)
    warnings += doubts
    if not (design.builds("wind") or design.builds("solar")):
        cure = "Give turbines, wind_mw or solar_mw a value above zero."
        raise InputError("there is nothing to lay out", cure, place="design")
    for each in (design, *(with_mix(design, share) for share in p.sweep.wind_share)):
        _check_size(each, p)
    parcel = _parcel(p, design, [out, source], warnings)
    warnings += [*parcel.warnings, *_far_away(parcel, prepared)]
    return Brief(prepared, p, design, parcel, _cable(prepared, p, warnings), tuple(warnings))


def with_mix(design: Design, wind_share: float) -> Design:
    """The same MW of wind and solar together, in whole turbines."""
    total_mw = design.wind_mw + design.solar_mw
    turbines = round(wind_share * total_mw / design.turbine_mw)
    solar_mw = max(total_mw - turbines * design.turbine_mw, 0) if wind_share < 1 else 0
    return replace(design, turbines=float(turbines), solar_mw=round(solar_mw, 9))


def _check_size(design: Design, p: LayoutParams) -> None:
    if design.turbines > MAX_TURBINES:
        cause = f"{design.turbines:,.0f} turbines are over a layout's limit of {MAX_TURBINES:,}"
        raise InputError(cause, "Lay the plant out in parts.", place="design")
    if p.solar.modules(design.solar_dc_mw) * p.solar.module_width_m > 1e3 * MAX_ROW_KM:
        cause = f"the rows would pass a layout's limit of {MAX_ROW_KM:,} km"
        raise InputError(cause, "Lay the plant out in parts.", place="design.solar_mw")
    spacing_m = rules_for(p.setbacks, design.rotor_diameter_m).turbine_spacing_m
    if design.turbines > 1 and spacing_m < design.rotor_diameter_m:
        cause = f"rotors of {design.rotor_diameter_m:.0f} m would touch at {spacing_m:g} m apart"
        cure = "Give more than one rotor diameter, in metres."
        raise InputError(cause, cure, place="layout.setbacks.turbine_spacing_m")


def _parcel(p: LayoutParams, design: Design, runs: list[Path], warnings: list[str]) -> Parcel:
    paths = [area.path for area in (p.boundary, *p.exclusions) if area and area.path]
    gone = [path for path in paths if not Path(path).exists()]
    for folder in runs if gone else ():
        kept = RunFolder(folder).read_json(PARCEL)
        if kept and kept["files"] == paths:
            warnings.append(f"{gone[0]} is gone, so the run's own copy of the parcel is used")
            return Parcel.from_dict(kept)
    boundary = p.boundary
    if boundary is None:
        boundary = Area(radius_m=_usual_radius_m(design, p))
        warnings.append(
            f"the study has no layout.boundary, so the parcel is a circle of "
            f"{boundary.radius_m:,.0f} m radius, with room for the solar field and for wind at "
            f"{design.wind_density_mw_km2:g} MW/km²"
        )
    return read_boundary(boundary, p.exclusions).parcel


def _usual_radius_m(design: Design, p: LayoutParams) -> float:
    rows, rules = p.solar, rules_for(p.setbacks, design.rotor_diameter_m)
    modules_m2 = rows.modules(design.solar_dc_mw) * rows.module_length_m * rows.module_width_m
    wind_m2 = design.turbines * max(
        1e6 * design.turbine_mw / design.wind_density_mw_km2, rules.turbine_spacing_m**2
    )
    radius_m = math.sqrt((wind_m2 + 1.1 * modules_m2 / rows.min_ground_cover) / math.pi)
    radius_m += rules.solar_to_boundary_m
    if design.builds("wind"):
        radius_m += rules.turbine_to_boundary_m + rules.turbine_to_solar_m * design.builds("solar")
    return min(10 * math.ceil(radius_m / 10 + 1), 499 * MAX_SPAN_KM)


def _far_away(parcel: Parcel, prepared: Prepared) -> list[str]:
    if parcel.origin is None:
        return []
    site, (latitude, longitude) = prepared.study.site, parcel.origin
    km = pyproj.Geod(ellps="WGS84").inv(longitude, latitude, site.longitude, site.latitude)[2] / 1e3
    return [
        f"the parcel lies at {latitude:.3f}, {longitude:.3f}, which is {km:,.0f} km from the site "
        f"whose weather and sun are used; in its file, longitude must come before latitude"
    ] * (km > _FAR_KM)


def _cable(prepared: Prepared, p: LayoutParams, warnings: list[str]) -> CablePrice:
    study, per_km = prepared.study, p.cable_per_km
    rate = find_rate(study.exchange_rate, study.preset_currency, study.currency)
    if per_km is None and study.assumptions.preset in _CABLE_PER_KM and rate:
        per_km = _CABLE_PER_KM[study.assumptions.preset] * rate
    if per_km is None:
        if p.objective == "npv":
            cause = "the objective npv needs a price for cable, and the study has no preset"
            raise InputError(cause, "Give it.", place="layout.cable_per_km")
        warnings.append("layout.cable_per_km is not given, so the cable's length costs nothing")
    return CablePrice(per_km or 0, p.cable_included_km)


def stored_parcel(brief: Brief) -> dict[str, object]:
    areas = (brief.params.boundary, *brief.params.exclusions)
    return brief.parcel.to_dict() | {"files": [area.path for area in areas if area and area.path]}


def fingerprints(brief: Brief, seed: int) -> dict[str, str]:
    """What must not change between a run and its resumption. The parcel counts by its shape."""
    study = brief.prepared.study.replace(layout=brief.params.replace(boundary=None, exclusions=[]))
    shape = brief.parcel.to_dict() | {"warnings": None}
    return (
        study_fingerprints(study, seed)
        | input_hashes(brief.prepared.inputs)
        | {
            "the parcel": text_hash(json.dumps(shape)),
            "the design": text_hash(json.dumps(brief.design.to_dict())),
            "layout method": str(METHOD_VERSION),
        }
    )
