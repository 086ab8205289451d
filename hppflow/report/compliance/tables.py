"""A compliance sizing in words and tables, for its page and for the terminal."""

from collections.abc import Mapping
from typing import Any

from hppflow.report.page import Cell, Table
from hppflow.report.plant import mix, show, with_totals
from hppflow.report.plant_tables import quantity_table
from hppflow.report.quantities import percent

Found = Mapping[str, Any]

COMPARISONS = {
    "The cheapest plant for each target": "curve",
    "The cheapest plant of each mix": "mixes",
    "The cheapest plant at each site": "sites",
}
_FIRST = {"curve": "target", "mixes": "mix", "sites": "site"}
_BRIEF = {
    "worst_time_met_share": "Time",
    "worst_energy_met_share": "Energy",
    "lifetime_cost": "Cost",
    "wind_mw": "Wind",
    "solar_mw": "Solar",
    "battery_mwh": "Storage",
}
_MORE = {"battery_mw": "Battery", "cost_of_load": "Cost of load", "capex": "CAPEX", "npv": "NPV"}
_STRATEGIES = {
    ("heuristic", "cost"): "Heuristic",
    ("heuristic", "time"): "Heuristic, aiming at the tolerance",
    ("optimal", "cost"): "Optimal for cost",
    ("optimal", "time"): "Optimal for time",
    ("rolling", "cost"): "Rolling for cost",
    ("rolling", "time"): "Rolling for time",
    ("none", "cost"): "No battery",
}


def flat(plant: Found, currency: str) -> dict[str, Any]:
    """A plant's variables and metrics, side by side."""
    return with_totals(plant["design"] | plant["metrics"] | {"currency": currency})


def target_text(share: float) -> str:
    return f"{100 * share:.10g}\N{NO-BREAK SPACE}%"


def answer(found: Found) -> str:
    plant = flat(found, found["currency"])
    goal = f"{target_text(found['target'])} of the {found['measure']} in its worst year"
    reached = (
        f"{percent(plant['worst_time_met_share'])} of the time and "
        f"{percent(plant['worst_energy_met_share'])} of the energy"
    )
    if not found["met"]:
        return (
            f"No plant that was tried keeps to the limits and meets the load for {goal}. The "
            f"nearest, {mix(plant)}, meets {reached}."
        )
    return (
        f"To meet the load for {goal}, build {mix(plant)}. It meets {reached}, and costs "
        f"{show(plant, 'lifetime_cost')} over its life."
    )


def plant_table(found: Found, key: str, brief: bool = False) -> Table:
    """The plants of `curve`, `mixes` or `sites`. One that misses its target says so."""
    plants = [flat(plant, found["currency"]) for plant in found[key]]
    names = []
    for plant in found[key]:
        name = target_text(plant["target"]) if key == "curve" else plant[_FIRST[key]]
        order = plant["target"] if key == "curve" else None
        name += "" if plant["met"] else " (not reached)"
        names.append(Cell(name, order, strong=plant["design"] == found["design"]))
    shown = _BRIEF if brief else _BRIEF | _MORE
    columns = [(label, name, [plant[name] for plant in plants]) for name, label in shown.items()]
    return quantity_table(_FIRST[key].title(), names, columns, found["currency"])


def strategy_table(found: Found, site: str) -> Table:
    """Time met / energy met at one site: a row for each strategy, and a column for each mix."""
    own = [row for row in found["table"] if row["site"] == site]
    mixes = list(dict.fromkeys(row["mix"] for row in own))
    cells = {
        (row["strategy"], row["objective"], row["mix"]): Cell(
            f"{100 * row['time_met_share']:.1f} / {100 * row['energy_met_share']:.1f}",
            row[f"{found['measure']}_met_share"],
        )
        for row in own
    }
    # Without a battery, all strategies are one.
    shown = [key for key in _STRATEGIES if key[0] != "none" and (*key, mixes[0]) in cells]
    rows = [
        [Cell(_STRATEGIES[key]), *(cells.get((*key, m)) or cells["none", "cost", m] for m in mixes)]
        for key in shown or [("none", "cost")]
    ]
    return Table([("Strategy", ""), *((name.capitalize(), "") for name in mixes)], rows)
