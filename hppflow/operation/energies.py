"""The energy of each flow in a schedule."""

from hppflow.core.arrays import Floats
from hppflow.core.compiled import plain, vectorised
from hppflow.core.schedule import Schedule

_NAMES = "wind_mwh", "solar_mwh", "import_mwh", "export_mwh", "curtailed_mwh", "discharged_mwh"


def energies_mwh(schedule: Schedule, wind_mw: Floats, solar_mw: Floats) -> dict[str, float]:
    tier_mw, step_h = schedule.tier_mw, schedule.step_h
    taken_mw = tier_mw[0] if len(tier_mw) == 1 else tier_mw.sum(axis=0)
    flows = wind_mw, solar_mw, schedule.import_mw, schedule.battery_mw, schedule.generation_mw
    sums = _sums(*map(plain, (*flows, taken_mw)))
    found = {name: step_h * total for name, total in zip(_NAMES, sums, strict=True)}
    if schedule.on_site:
        found["export_mwh"] = step_h * float(schedule.export_mw.sum())
    return found


@vectorised
def _sums(
    wind_mw: Floats,
    solar_mw: Floats,
    import_mw: Floats,
    battery_mw: Floats,
    generation_mw: Floats,
    taken_mw: Floats,
) -> tuple[float, ...]:
    """One pass in place of a dozen, which cost a third as much as the dispatch itself."""
    wind = solar = imported = taken = curtailed = discharged = 0.0
    for t in range(len(wind_mw)):
        wind += wind_mw[t]
        solar += solar_mw[t]
        imported += import_mw[t]
        taken += taken_mw[t]
        curtailed += max(generation_mw[t] + battery_mw[t] + import_mw[t] - taken_mw[t], 0.0)
        discharged += max(battery_mw[t], 0.0)
    return wind, solar, imported, taken, curtailed, discharged
