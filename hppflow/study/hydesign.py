"""HyDesign's assumptions as ordinary study keys. docs/hydesign.md lists what carries over."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.errors import InputError
from hppflow.plant.solar import MICRO_INVERTER, MODULE_W, SolarLosses
from hppflow.plant.wind import STANDARD_DENSITY_KG_M3

BOUNDS = {
    "clearance_m": [10, 60],
    "specific_power_w_m2": [200, 360],
    "turbine_mw": {"min": 1, "max": 10, "step": 1},
    "turbines": [0, 400],
    "wind_density_mw_km2": [5, 9],
    "solar_mw": [0, 400],
    "tilt_deg": [0, 50],
    "azimuth_deg": [150, 210],
    "dc_ac_ratio": [1, 2],
    "battery_mw": [0, 100],
    "battery_hours": [1, 10],
}
"""Those of HyDesign's own sizing example, without the ramp penalty."""

_OWN_NAMES = {
    "clearance": "clearance_m",
    "sp": "specific_power_w_m2",
    "p_rated": "turbine_mw",
    "nwt": "turbines",
    "wind_mw_per_km2": "wind_density_mw_km2",
    "solar_mw": "solar_mw",
    "surface_tilt": "tilt_deg",
    "surface_azimuth": "azimuth_deg",
    "b_p": "battery_mw",
    "b_e_h": "battery_hours",
    "cost_of_battery_p_fluct_in_peak_price_ratio": "ramp_penalty",
}
_ITS_UNITS = r" ?\[(m|w/m2|mw|mw/km2|deg|h)\]$"

_DEFAULTS = {
    "wind_deg_yr": [0, 25],
    "wind_deg": [0, 0],
    "share_WT_deg_types": 0.5,
    "phasing_yr": [0],
    "phasing_CAPEX": [1],
}
"""What HyDesign 1.7.0 takes where a file is silent."""

_OTHER_MODELS = ("technologies", "technology_schedule", "existing_wpp_power_curve_xr_fn")
"""Keys of its models for staggered building and for extending a plant."""

_STARTS = tuple(f"{part}_operation_year" for part in ("wind", "solar", "battery"))

_IDLE = re.compile(
    r"year(_start|_end)?|N_life|era5_\w+|ratio_gwa_era5|elevation_(fn|ds)|pv_deg_per_year"
    r"|peak_hr_quantile|work_dir|verbose|seed|name|save_finance_ts|(wind|solar|battery)_operation_year"
)
"""Keys that move no result of its wind, solar and battery model, given a time series."""

_NOT_MODELLED = {
    "max_num_batteries_allowed": "worn cells are replaced as often as needed; "
    "assumptions.battery.end_of_life_health: 0 never replaces them",
    "weeks_per_season_per_year": "every week is dispatched",
    "ems_type": "the dispatch is hppflow's own",
    "decommissioning_cost_w": "hppflow has no decommissioning costs",
    "decommissioning_cost_s": "hppflow has no decommissioning costs",
}


def own_name(name: str) -> str:
    """Our name for one of HyDesign's design variables, such as `b_P [MW]`. Others stay."""
    return _OWN_NAMES.get(re.sub(_ITS_UNITS, "", name.lower()), name)


class Parameters:
    """A HyDesign parameter file, whose faults are told by its own keys.

    It remembers which keys were read, so that the rest can be named.
    """

    def __init__(self, values: Any, path: Path) -> None:
        if not isinstance(values, Mapping):
            raise InputError("this is not a HyDesign parameter file", "Check the path.", path)
        self.values, self.path = _DEFAULTS | dict(values), path
        self._read: set[str] = set()

    def get(self, key: str) -> Any:
        """A value as it was written, or None."""
        self._read.add(key)
        return self.values.get(key)

    def left_out(self) -> list[str]:
        """Warnings that name every key which was not read, and could have mattered."""
        keys = [str(key) for key, value in self.values.items() if value is not None]
        keys = [key for key in keys if key not in self._read and not _IDLE.fullmatch(key)]
        found = [
            f"{key} is not imported: {why}"
            for key, why in _NOT_MODELLED.items()
            if key in keys and self.values[key]
        ]
        if rest := [key for key in keys if key not in _NOT_MODELLED]:
            found.append(
                "only wind, solar and battery on the spot market are imported, so these keys "
                f"are not: {', '.join(rest)}"
            )
        return [f"{self.path.name}: {warning}" for warning in found]

    def _numbers(self, key: str) -> Floats:
        if self.get(key) is None:
            raise InputError("this key is missing", "Add it.", self.path, key)
        try:
            numbers = np.atleast_1d(np.asarray(self.values[key], dtype=float))
        except (TypeError, ValueError):
            numbers = np.array([np.nan])
        if numbers.ndim > 1 or not len(numbers) or not (np.abs(numbers) < 1e15).all():
            raise InputError(
                f"{self.values[key]!r:.80} is not a usable number", "Correct it.", self.path, key
            )
        return numbers

    def __getitem__(self, key: str) -> float:
        numbers = self._numbers(key)
        if len(numbers) > 1:
            raise InputError("this is a list", "Give one number.", self.path, key)
        return float(numbers[0])

    def pairs(self, years_key: str, values_key: str) -> tuple[Floats, Floats]:
        years, values = self._numbers(years_key), self._numbers(values_key)
        if len(years) != len(values) or (np.diff(years) <= 0).any():
            cure = f"Give rising years, one for each value of {values_key}."
            raise InputError("these years do not fit their values", cure, self.path, years_key)
        return years, values

    def curve(self, name: str, at_years: Any) -> Floats:
        """The curve of the keys `name_yr` and `name`."""
        return np.asarray(np.interp(at_years, *self.pairs(f"{name}_yr", name)))

    @property
    def life(self) -> int:
        key = "life_y" if "life_y" in self.values else "N_life"
        if not (1 <= self[key] <= 100 and self[key].is_integer()):
            raise InputError(f"{self[key]:g} is not a life", "Give 1 to 100 years.", self.path, key)
        return int(self[key])


def _tidy(values: Floats) -> list[float]:
    return [round(float(value), 10) for value in values]


def assumptions(p: Parameters) -> dict[str, Any]:
    """The `assumptions` block, complete without a preset."""
    staged = [key for key in _OTHER_MODELS if p.get(key) is not None]
    if key := next(iter(staged + [key for key in _STARTS if p.get(key)]), None):
        cause = "this file is for staggered building or for extending a plant"
        raise InputError(cause, "Only a new plant, built at once, can be imported.", p.path, key)
    mid_years = np.arange(p.life) + 0.5  # HyDesign ages its plant hour by hour
    return {
        "wind": _wind(p) | {"degradation": _tidy(p.curve("wind_deg", mid_years))},
        "solar": _solar(p) | {"degradation": _tidy(p.curve("pv_deg", mid_years))},
        "battery": {
            "cost_per_mwh": p["battery_energy_cost"],
            "cost_per_mw": p["battery_power_cost"]
            + p["battery_BOP_installation_commissioning_cost"]
            + p["battery_control_system_cost"],
            "om_per_mwh_year": p["battery_energy_onm_cost"],
            "price_decline": p["battery_price_reduction_per_year"],
            "round_trip_efficiency": round(p["battery_charge_efficiency"] ** 2, 10),
            "min_soc": round(1 - p["battery_depth_of_discharge"], 10),
            "max_soc": 1,
            "end_of_life_health": p["min_LoH"],
            "wear_cost": 0,
        },
        "shared": {
            "grid_per_mw": p["hpp_BOS_soft_cost"] + p["hpp_grid_connection_cost"],
            "om_per_mw_year": 0,
            "land_per_km2": p["land_cost"],
            "wind_land_share": 1,
        },
        "finance": _finance(p),
    }


def _wind(p: Parameters) -> dict[str, Any]:
    return {
        "turbine_per_mw": p["wind_turbine_cost"] + p["wind_civil_works_cost"],
        "reference_turbine_mw": p["p_rated_ref"],
        "reference_rotor_diameter_m": p["d_ref"],
        "reference_hub_height_m": p["hh_ref"],
        "works_per_mw": 0,
        "foundation_each": 0,
        "om_per_mw_year": p["wind_fixed_onm_cost"],
        "om_per_mwh": p["wind_variable_onm_cost"],
        "om_rating_exponent": 1,
        "availability": p["wpp_efficiency"],
        "electrical_loss": 0,
        "air_density_kg_m3": STANDARD_DENSITY_KG_M3,
        "wake_statistic": "quantile",
        "ageing_shift_share": 1 - p["share_WT_deg_types"],
    }


def _solar(p: Parameters) -> dict[str, Any]:
    tracking = str(p.get("tracking") or "no").lower()
    if tracking not in ("no", "false", "fixed", "single_axis"):
        raise InputError(
            f"'{tracking}' is not known", "Write No or single_axis.", p.path, "tracking"
        )
    # It pays for the inverters' DC rating, and installs modules of a lower one.
    losses = dict.fromkeys(SolarLosses.model_fields, 0.0)
    losses["nameplate"] = round(1 - MODULE_W / MICRO_INVERTER["Pdco"], 10)
    trackers = {"tracking": "single_axis", "max_rotation_deg": 90, "ground_cover_ratio": 2 / 7}
    return (trackers if tracking == "single_axis" else {}) | {
        "cost_per_mw_dc": p["solar_PV_cost"] + p["solar_hardware_installation_cost"],
        "inverter_per_mw_ac": p["solar_inverter_cost"],
        "tracker_per_mw_dc": 0,
        "om_per_mw_dc_year": p["solar_fixed_onm_cost"],
        "land_km2_per_mw_dc": 0,
        "land_km2_per_mw_ac": p["land_use_per_solar_MW"],
        "tracker_land_factor": 1,
        "cooling_wind_height_m": 1,
        "inverters": "module",
        "losses": losses,
        "ageing_side": "ac",
    }


def _finance(p: Parameters) -> dict[str, Any]:
    rates = {part: p[f"{part}_WACC"] for part in ("wind", "solar", "battery")}
    if p["ref_yr_inflation"] != 0:
        cure = "Restate the costs in the money of year 0, and set it to 0."
        raise InputError("only year 0 can be the reference", cure, p.path, "ref_yr_inflation")
    years, weights = p.pairs("phasing_yr", "phasing_CAPEX")
    if not all(year.is_integer() and -100 <= year <= 0 for year in years) or weights.sum() <= 0:
        cure = "Use whole years from -100 to 0, with a weight above zero."
        raise InputError("this phasing cannot be imported", cure, p.path, "phasing_yr")
    # One rate that deflates the earliest payment as much as the file's rates do.
    before = 1 + p.curve("inflation", np.arange(years[0] + 1, 1))
    inflation = _tidy(p.curve("inflation", np.arange(1, p.life + 1)))
    escalation = inflation[0] if len(set(inflation)) == 1 else inflation
    shares = _tidy(np.diff(p.curve("depreciation", np.arange(p.life + 1))))
    straight = np.allclose(shares, 1 / p.life)
    return {
        "life_years": p.life,
        "discount_rate": rates | {"shared": round(sum(rates.values()) / 3, 10)},
        "tax_rate": p["tax_rate"],
        "tax_losses": "refund",
        "depreciation": {"method": "straight_line", "years": p.life}
        if straight
        else {"method": "by_year", "by_year": shares},
        "price_escalation": escalation,
        "om_escalation": escalation,
        "escalate_first_year": True,
        "capex_phasing": {
            int(y): float(w / weights.sum()) for y, w in zip(years, weights, strict=True)
        },
        "capex_escalation": round(float(before.prod() ** (1 / max(len(before), 1)) - 1), 10),
    }


def contract(p: Parameters) -> dict[str, Any]:
    """Its weekly peak obligation, if it has one."""
    hours = p["n_full_power_hours_expected_per_day_at_peak_price"]
    peak = {
        "full_power_hours_per_day": hours,
        "peak_quantile": p["peak_hr_quantile"],
        "period": "week",
    }
    return {"kind": "peak_power", **peak} if hours else {"kind": "spot"}


def approximations(p: Parameters) -> list[str]:
    """What is imported, but not exactly."""
    years, _ = p.pairs("phasing_yr", "phasing_CAPEX")
    rates = set(_tidy(p.curve("inflation", np.arange(years[0] + 1, 1))))
    warning = "inflation before year 0 becomes one mean rate (assumptions.finance.capex_escalation)"
    return [warning] * (len(rates) > 1)


def doubts(imported: Mapping[str, Any]) -> list[str]:
    """The imported assumptions that we would not bid on, each with the key that changes it."""
    wind, finance = imported["wind"], imported["finance"]
    rise = float(np.mean(finance["price_escalation"]))
    found = {
        "finance.price_escalation": rise > 0
        and f"prices rise by {rise:.1%} a year, which dominates NPV; most tariffs do not rise",
        "finance.tax_losses": "losses are refunded, which a stand-alone project cannot count on",
        "finance.discount_rate": len(set(finance["discount_rate"].values())) > 1
        and "the battery's rate weighs on shared costs even where no battery is built",
        "wind.wake_statistic": "wakes are those of the worst directions all year, not the mean",
        "wind.air_density_kg_m3": "air is as dense as at sea level and 15 °C, whatever the site",
        "wind.availability": wind["availability"] == 1
        and "turbines lose nothing to outages or cables",
        "wind.foundation_each": "foundations and roads cost nothing, which favours small turbines",
        "wind.om_rating_exponent": "O&M for each MWh rises with the turbine's rating",
        "solar.losses": "a hidden shortfall of 15.4 % in DC rating stands in for all other losses",
        "solar.ageing_side": "ageing is taken after clipping, which overstates it",
        "solar.land_km2_per_mw_ac": "land follows the AC rating, so that more modules take none",
    }
    return [f"{text} (assumptions.{key})" for key, text in found.items() if text]
