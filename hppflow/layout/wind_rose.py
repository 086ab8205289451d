"""The wind by direction and speed, and what a table of wake losses takes from it."""

from dataclasses import dataclass

import numpy as np

from hppflow.core.angles import wrap
from hppflow.core.arrays import Floats, Ints

DIRECTIONS = 180
STEP_DEG = 360 / DIRECTIONS


@dataclass(frozen=True, eq=False)
class Wind:
    """Every step of the weather, for one turbine that has no neighbours."""

    speed_m_s: Floats
    """At the hub and at standard density."""
    direction_deg: Floats | None
    """None counts all directions alike."""
    turbine_mw: Floats
    """Net of outages and cables."""
    year_h: float
    """The hours for which one step counts in a mean year."""


@dataclass(frozen=True, eq=False)
class Rose:
    """Where each step falls in a table of losses by direction and speed."""

    directions_deg: Floats
    speeds_m_s: Floats
    cell: Ints
    """In the flattened table, at the speed just below the step's."""
    above: Floats
    """The weight of the next speed."""
    blur: Floats
    """The chance that a wind which the weather gives one direction comes from each other one."""
    energy_mwh: Floats
    """One turbine's yearly energy in each cell, after the blur."""

    def kept(self, loss: Floats) -> Floats:
        """The share of power that a table of losses leaves in each step."""
        flat = (self.blur @ loss).ravel()
        below = flat[self.cell]
        return 1 - below - self.above * (flat[self.cell + 1] - below)


def rose_of(wind: Wind, speeds_m_s: Floats, uncertainty_deg: float, first_deg: float) -> Rose:
    """Direction uncertainty is a Gaussian blur: Gaumond et al. (2014), Wind Energy 17."""
    directions_deg, count = first_deg + STEP_DEG * np.arange(DIRECTIONS), len(speeds_m_s)
    place = np.interp(wind.speed_m_s, speeds_m_s, np.arange(count))
    below = np.minimum(place.astype(np.int64), count - 2)
    if wind.direction_deg is None:
        sector, blur = np.zeros_like(below), np.ones((DIRECTIONS, DIRECTIONS))
    else:
        sector = np.floor((wind.direction_deg - first_deg) / STEP_DEG + 0.5).astype(np.int64)
        apart_deg = wrap(directions_deg[:, None] - directions_deg)
        blur = np.exp(-0.5 * (apart_deg / max(uncertainty_deg, 1e-3)) ** 2)
        blur[blur < 1e-12] = 0  # denormal numbers would slow every product
    blur /= blur.sum(axis=1, keepdims=True)
    cell, above = sector % DIRECTIONS * count + below, place - below
    step_mwh = wind.turbine_mw * wind.year_h
    energy = np.bincount(cell, step_mwh * (1 - above), DIRECTIONS * count)
    energy += np.bincount(cell + 1, step_mwh * above, DIRECTIONS * count)
    return Rose(directions_deg, speeds_m_s, cell, above, blur, blur.T @ energy.reshape(-1, count))
