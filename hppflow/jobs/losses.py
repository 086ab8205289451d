"""Where a new plant's energy goes between the resource and its terminals."""

from collections import Counter
from dataclasses import replace

import numpy as np

from hppflow.core.design import Design
from hppflow.lifetime.case import Case, DataYear
from hppflow.plant.generation import generate_solar, generate_wind
from hppflow.plant.inverter import CENTRAL_INVERTER
from hppflow.plant.solar import MICRO_INVERTER, MODULE_W, solar_output
from hppflow.plant.sun import Sky
from hppflow.plant.wind import WindResource

_RATED_LIGHT_W_M2 = 1000.0
_RATED_MODULE_C = 25.0
_GALE_M_S = 1e4
"""Wind that holds a module's back at the temperature of the air."""


def new_plant_mwh(case: Case, design: Design, year: DataYear) -> dict[str, dict[str, float]]:
    """For each technology that is built: its resource, then each gain (+) and loss (−) in turn."""
    step_h = year.market.terms.step_h
    return {
        technology: {name: float(mw * step_h) for name, mw in steps.items()}
        for technology, steps in _calibrated_steps(case, design, year).items()
    }


def _calibrated_steps(case: Case, design: Design, year: DataYear) -> dict[str, dict[str, float]]:
    """The models' own steps, and then what a calibration and a yield factor take."""
    wind = replace(case.wind, params=case.wind.params.replace(calibration=None))
    plain = replace(case, wind=wind, solar=case.solar.replace(calibration=None))
    found = {}
    for technology, steps, calibration in (
        ("wind", _wind_steps, case.wind.params.calibration),
        ("solar", _solar_steps, case.solar.calibration),
    ):
        if getattr(design, f"{technology}_mw") > 0:
            own = found[technology] = steps(plain, design, year)
            if calibration:  # the steps always add up to the output
                own["calibration"] = sum(steps(case, design, year).values()) - sum(own.values())
            if case.yield_factor != 1:
                own["yield"] = (case.yield_factor - 1) * sum(own.values())
    return found


def mean_over_life(case: Case, design: Design) -> dict[str, dict[str, float]]:
    """`new_plant_mwh`, with each year of data weighted by how often the life uses it."""
    life = case.finance.life_years
    mean: dict[str, dict[str, float]] = {}
    for index, times in Counter(age % len(case.years) for age in range(life)).items():
        for technology, steps in new_plant_mwh(case, design, case.years[index]).items():
            own = mean.setdefault(technology, dict.fromkeys(steps, 0.0))
            for name, mwh in steps.items():
                own[name] += mwh * times / life
    return mean


def _wind_steps(case: Case, design: Design, year: DataYear) -> dict[str, float]:
    def total(farm: Design) -> float:
        return float(generate_wind(case.wind, year.resource, farm, 0).aged_mw(0).sum())

    if not isinstance(year.resource.wind, WindResource):
        return {"profile": total(design)}
    p = case.wind.params
    kept = p.availability * (1 - p.electrical_loss)
    gross = total(replace(design, turbines=1)) * design.turbines / kept  # one alone has no wake
    waked = total(design) / kept
    return {
        "resource": gross,
        "wakes": waked - gross,
        "availability": waked * (p.availability - 1),
        "electrical": -waked * p.availability * p.electrical_loss,
    }


def _solar_steps(case: Case, design: Design, year: DataYear) -> dict[str, float]:
    sky, p = year.resource.solar, case.solar
    if not isinstance(sky, Sky):
        return {"profile": generate_solar(p, year.resource, design).aged_mw(0).sum()}
    steady = np.ones(len(sky.lit))
    cool_sky = replace(sky, temp_air_c=_RATED_MODULE_C * steady, wind_speed_m_s=_GALE_M_S * steady)
    output, to_mw = solar_output(p, sky, design), design.solar_dc_mw / MODULE_W
    level = sky.ghi.sum() / _RATED_LIGHT_W_M2 * design.solar_dc_mw
    cool = solar_output(p, cool_sky, design).module_w.sum() * to_mw
    hot = output.module_w.sum() * to_mw
    dc_mw, ac_mw = output.module_w * to_mw * p.losses.kept, output.aged_mw(0)[sky.lit]
    inverter = CENTRAL_INVERTER if p.inverters == "central" else MICRO_INVERTER
    surplus_mw = np.maximum(dc_mw - design.solar_mw * inverter["Pdco"] / inverter["Paco"], 0)
    clipped = surplus_mw[ac_mw >= design.solar_mw * (1 - 1e-9)].sum()
    return {
        "resource": level,
        "orientation": cool - level,
        "heat": hot - cool,
        "system": dc_mw.sum() - hot,
        "clipping": -clipped,
        "inverters": ac_mw.sum() - dc_mw.sum() + clipped,
    }
