"""One plant in words and numbers, for any page."""

from collections.abc import Mapping, Sequence
from typing import Any

from hppflow.core.angles import wrap
from hppflow.report.quantities import figures, missing, percent, quantity, written

Plant = Mapping[str, Any]
"""Design variables and metrics by name, with `currency`, `objective`, `grid_mw`, `pays` and
`audit_passed`."""

_HEADLINE = ("npv", "irr", "npv_over_capex", "capex", "lcoe", "aep_gwh")
_TECHNOLOGIES = {
    "wind": (
        *("wind_mw", "turbines", "turbine_mw", "rotor_diameter_m", "hub_height_m"),
        *("clearance_m", "specific_power_w_m2", "wind_density_mw_km2"),
    ),
    "solar": ("solar_mw", "solar_dc_mw", "dc_ac_ratio", "tilt_deg", "azimuth_deg"),
    "battery": (
        *("battery_mwh", "battery_mw", "battery_hours", "batteries", "wear_cost", "ramp_penalty"),
        *("battery_deliverable_mwh", "battery_added_mwh"),
    ),
}
_RESULTS = {
    "Returns": ("npv", "npv_over_capex", "irr", "lcoe", "break_even_price"),
    "Money": ("capex", "revenue", "penalty", "import_cost", "opex"),
    "Energy and land": (
        *("wind_gwh", "solar_gwh", "aep_gwh", "curtailment_gwh", "grid_utilisation", "land_km2"),
    ),
}
_ONLY_IF_ANY = (
    "battery_deliverable_mwh",
    "battery_added_mwh",
    "ramp_penalty",
    "penalty",
    "import_cost",
    "wind_gwh",
    "solar_gwh",
)
_OWN_LABELS = {"battery_mw": "Power", "battery_hours": "Duration"}


def with_totals(plant: Plant) -> dict[str, Any]:
    """The plant with its battery's MWh and its modules' MW. A table of plants works too."""
    return {
        "battery_mwh": plant["battery_mw"] * plant["battery_hours"],
        "solar_dc_mw": plant["solar_mw"] * plant["dc_ac_ratio"],
    } | dict(plant)


def show(plant: Plant, name: str) -> str:
    return written(name, plant.get(name), plant["currency"])


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def in_prose(name: str) -> str:
    """A quantity's label within a sentence."""
    text = quantity(name).label
    return text if text[1:2].isupper() else text[0].lower() + text[1:]


def goal(objective: str) -> str:
    best = "lowest" if quantity(objective).lower_is_better else "highest"
    return f"{best} {in_prose(objective)}"


def mix(plant: Plant) -> str:
    """Such as "144 MW of wind and 90 MW / 330 MWh of storage"."""
    parts = [
        f"{figures(plant[f'{name}_mw'])}\N{NO-BREAK SPACE}MW of {name}"
        for name in ("wind", "solar")
        if plant[f"{name}_mw"] > 0
    ]
    if plant["battery_mwh"] > 0:
        parts.append(f"{show(plant, 'battery_mw')} / {show(plant, 'battery_mwh')} of storage")
    if not missing(rating_mw := plant.get("electrolyser_mw")) and rating_mw:
        parts.append(f"{show(plant, 'electrolyser_mw')} of electrolysis")
    return listed(parts)


def answer(plant: Plant) -> str:
    """The answer in a sentence."""
    what = f"{mix(plant)} behind the {show(plant, 'grid_mw')} connection"
    returns = f"an NPV of {show(plant, 'npv')}"
    if not missing(plant["irr"]):
        returns += f" and an IRR of {show(plant, 'irr')}"
    if not plant["pays"]:
        return f"This site does not pay: the least bad plant, {what}, has {returns}."
    if plant["npv"] <= 0:
        return f"The plant with the {goal(plant['objective'])} loses money: {what} has {returns}."
    return f"Build {what}: it costs {show(plant, 'capex')}, for {returns}."


def lp_agreement(lp_gap: float) -> str:
    return f"within {percent(max(abs(lp_gap), 1e-6), 4)} of the yearly linear programs"


def sentences(warnings: Sequence[str]) -> list[str]:
    """A warning that starts with a key or a file keeps its spelling."""
    found = [w.capitalize()[0] + w[1:] if w.split(" ")[0].isalpha() else w for w in warnings]
    return [f"{text.rstrip('.')}." for text in found]


def doubts(plant: Plant, warnings: Sequence[str], on_bounds: Sequence[str]) -> list[str]:
    """A failed audit, the run's own warnings as sentences, and the variables on a bound."""
    found = sentences(warnings)
    if plant["audit_passed"] is not None and not plant["audit_passed"]:
        found.insert(0, "The audit FAILED: do not rely on these figures.")
    if edges := [f"{in_prose(n)} at {show(plant, n)}" if n in plant else n for n in on_bounds]:
        found.append(f"On a bound, so a wider range may give a better plant: {listed(edges)}.")
    return found


def place(latitude: float, longitude: float) -> str:
    east = wrap(longitude)
    return f"{abs(latitude):.3f}° {'NS'[latitude < 0]}, {abs(east):.3f}° {'EW'[east < 0]}"


def facts(plant: Plant) -> dict[str, Any]:
    """What the templates `headline` and `facts` show."""

    def rows(names: Sequence[str]) -> list[tuple[str, str]]:
        shown = (n for n in names if n not in _ONLY_IF_ANY or abs(plant.get(n, 0)) >= 1e-6)
        return [(_OWN_LABELS.get(n, quantity(n).label), show(plant, n)) for n in shown]

    return {
        "answer": answer(plant),
        "good": bool(plant["npv"] > 0),
        "headline": rows(_HEADLINE),
        "design": [
            (name, show(plant, names[0]), rows(names[1:]))
            for name, names in _TECHNOLOGIES.items()
            if plant[names[0]] > 0
        ],
        "results": [(title, rows(names)) for title, names in _RESULTS.items()],
    }
