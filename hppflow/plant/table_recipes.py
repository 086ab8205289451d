"""What a look-up table is made from: its axes, its turbine and its wake model."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hppflow.core.params import Params, problem
from hppflow.plant.tables import spacing_diameters

SHIPPED_TURBINE_RECIPE = Path(__file__).parent / "data" / "turbine-table.yaml"
SHIPPED_WAKE_RECIPE = Path(__file__).parent / "data" / "wake-table.yaml"

MAX_AXIS_POINTS = 2000
MAX_TURBINES = 2048
MAX_WAKE_CELLS = 20_000_000
MAX_LAYOUTS = 5000
MAX_DIRECTIONS = 200_000  # the driver holds a result for each
MAX_TURBINE_PAIRS = 50_000_000_000  # about a thousand times the work of the shipped table
CLOSEST_SPACING_DIAMETERS = 1.5


class Steps(Params):
    """The short form of an evenly spaced axis."""

    start: float
    """The first value."""
    stop: float
    """The last value."""
    step: float = Field(gt=0)
    """The distance between values."""

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        steps = (self.stop - self.start) / self.step
        if steps < 0:
            raise problem("the axis stops before it starts", "Swap start and stop.", "stop")
        if steps >= MAX_AXIS_POINTS:
            cause = f"this makes more than {MAX_AXIS_POINTS} values"
            raise problem(cause, "Take a larger step.", "step")
        if abs(steps - round(steps)) > 1e-6:
            cause = f"steps of {self.step:g} from {self.start:g} do not end at {self.stop:g}"
            raise problem(cause, "Change the step, or list the values.", "step")
        return self

    def values(self) -> list[float]:
        count = round((self.stop - self.start) / self.step) + 1
        return np.linspace(self.start, self.stop, count).round(9).tolist()


def _listed(axis: Any) -> Any:
    if isinstance(axis, dict):
        return Steps.model_validate(axis).values()
    if not isinstance(axis, list | tuple) or not 1 <= len(axis) <= MAX_AXIS_POINTS:
        cure = f"List 1 to {MAX_AXIS_POINTS} numbers, or give {{start: …, stop: …, step: …}}."
        raise problem("this is not an axis", cure)
    if any(isinstance(value, bool) for value in axis):
        raise problem("true or false is not a value for an axis", "List numbers.")
    return axis


def _rising(axis: tuple[float, ...]) -> tuple[float, ...]:
    for low, high in pairwise(axis):
        if high <= low:
            raise problem(f"{high:g} follows {low:g}", "List each value once, in rising order.")
    return axis


_LISTED, _RISING = BeforeValidator(_listed), AfterValidator(_rising)
SpecificPowers = Annotated[tuple[Annotated[float, Field(ge=50, le=1500)], ...], _LISTED, _RISING]
WindSpeeds = Annotated[tuple[Annotated[float, Field(ge=0, le=100)], ...], _LISTED, _RISING]
Densities = Annotated[tuple[Annotated[float, Field(ge=0.1, le=100)], ...], _LISTED, _RISING]
Counts = Annotated[tuple[Annotated[int, Field(ge=1, le=MAX_TURBINES)], ...], _LISTED, _RISING]


class GenericTurbine(Params):
    """The shape of the power and thrust curves. The defaults are those of PyWake's turbine."""

    turbulence_intensity: float = Field(0.1, ge=0.02, le=0.25)
    """The turbulence that rounds the power curve."""
    power_coefficient: float = Field(0.49, ge=0.3, le=0.55)
    """The share of the wind's power that the rotor takes below rated power."""
    thrust_coefficient: float = Field(0.8, ge=0.4, le=0.88)
    """The thrust coefficient below rated power."""
    gear_fixed_loss: float = Field(0.01, ge=0, le=0.03)
    """The gearbox's loss at any load, as a share of rated power."""
    gear_loss: float = Field(0.014, ge=0, le=0.1)
    """The gearbox's loss as a share of the rotor's power."""
    generator_loss: float = Field(0.03, ge=0, le=0.1)
    """The generator's loss as a share of its input."""
    converter_loss: float = Field(0.03, ge=0, le=0.1)
    """The converter's loss as a share of its input."""


class TurbineRecipe(Params):
    """The recipe of a turbine table."""

    specific_power_w_m2: SpecificPowers
    """Axis: rated power over rotor area."""
    wind_speed_m_s: WindSpeeds
    """Axis: wind speed at the hub. The cut-in and cut-out speeds are added if it lacks them."""
    cut_in_m_s: float = Field(3, gt=0, le=10)
    """The lowest speed with power."""
    cut_out_m_s: float = Field(25, gt=10, le=50)
    """The highest speed with power."""
    turbine: GenericTurbine = GenericTurbine()
    """The shape of the curves."""

    @model_validator(mode="after")
    def _check_speeds(self) -> Self:
        speeds = self.wind_speed_m_s
        if speeds[0] >= self.cut_in_m_s or speeds[-1] < self.cut_out_m_s:
            cause = f"the axis runs from {speeds[0]:g} to {speeds[-1]:g} m/s"
            cure = (
                f"Start it below the cut-in speed of {self.cut_in_m_s:g} m/s, "
                f"and end it at the cut-out speed of {self.cut_out_m_s:g} m/s or above."
            )
            raise problem(cause, cure, "wind_speed_m_s")
        return self


class WakeModel(Params):
    """The parts of the PyWake model."""

    deficit: Literal["zong", "niayifar", "jensen"] = "zong"
    """The wake of one turbine. Each of these widens with the turbulence at its rotor."""
    superposition: Literal["squared_sum", "linear_sum", "largest"] = "squared_sum"
    """How the deficits of several wakes combine."""
    added_turbulence: Literal["frandsen", "crespo_hernandez", "none"] = "frandsen"
    """The turbulence that a wake adds."""
    turbulence_superposition: Literal["largest", "linear_sum"] = "largest"
    """How the added turbulence of several wakes combines."""
    ambient_turbulence: float = Field(0.1, ge=0.02, le=0.3)
    """The turbulence intensity of the free wind."""


class Sampling(Params):
    """How many layouts and directions are simulated for plants up to some size."""

    up_to_turbines: int = Field(ge=2)
    """The largest plant that this row is for."""
    layouts: int = Field(ge=1, le=1000)
    """The number of random layouts."""
    directions: int = Field(ge=5, le=720)
    """The number of evenly spaced wind directions for each layout."""


class WakeRecipe(Params):
    """The recipe of a wake table."""

    specific_power_w_m2: SpecificPowers
    """Axis: rated power over rotor area."""
    turbines: Counts
    """Axis: the number of turbines."""
    wind_density_mw_km2: Densities
    """Axis: rated power over the area of the plant."""
    wind_speed_m_s: WindSpeeds
    """Axis: speed of the free wind at the hub."""
    sampling: tuple[Sampling, ...]
    """Layouts and directions, by rising size of the plant."""
    seed: int = Field(0, ge=0, lt=2**63)
    """The seed of the layouts."""
    quantile: float = Field(0.9, gt=0, lt=1)
    """The level of the quantile over directions and layouts that is stored beside the mean."""
    min_spacing_diameters: float = Field(3, ge=CLOSEST_SPACING_DIAMETERS, le=10)
    """The table refuses plants whose mean spacing is less than this many rotor diameters."""
    turbine: GenericTurbine = GenericTurbine()
    """The shape of the turbine's curves."""
    wake_model: WakeModel = WakeModel()
    """The parts of the PyWake model."""

    def sampling_for(self, turbines: int) -> Sampling:
        """The first row that covers a plant of this size."""
        return next(row for row in self.sampling if turbines <= row.up_to_turbines)

    @property
    def spacing_range(self) -> tuple[float, float]:
        """The closest and the widest spacing on the axes, in rotor diameters."""
        powers, densities = self.specific_power_w_m2, self.wind_density_mw_km2
        return (
            spacing_diameters(powers[0], densities[-1]),
            spacing_diameters(powers[-1], densities[0]),
        )

    @model_validator(mode="after")
    def _check_sampling(self) -> Self:
        sizes = [row.up_to_turbines for row in self.sampling]
        if sizes != sorted(set(sizes)):
            raise problem("the rows are out of order", "Let up_to_turbines rise.", "sampling")
        if not sizes or sizes[-1] < self.turbines[-1]:
            cause = f"no row covers {self.turbines[-1]} turbines"
            raise problem(cause, f"Add one with up_to_turbines: {self.turbines[-1]}.", "sampling")
        rows = {count: self.sampling_for(count) for count in self.turbines}
        runs = {count: row.layouts * row.directions for count, row in rows.items()}
        pairs = sum(count**2 * each for count, each in runs.items())
        for what, total, limit in (
            ("layouts", sum(row.layouts for row in rows.values()), MAX_LAYOUTS),
            ("layouts × directions", sum(runs.values()), MAX_DIRECTIONS),
            ("layouts × directions × turbines²", pairs, MAX_TURBINE_PAIRS),
        ):
            if total > limit:
                cause = f"{what} add up to {total:,} over the turbine counts"
                raise problem(cause, f"Stay within {limit:,}.", "sampling")
        return self

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        speeds = self.wind_speed_m_s
        axes = (self.specific_power_w_m2, self.turbines, self.wind_density_mw_km2, speeds)
        cells = int(np.prod([len(axis) for axis in axes]))
        if cells > MAX_WAKE_CELLS:
            cure = f"Thin them out to {MAX_WAKE_CELLS:,} cells or fewer."
            raise problem(f"the axes span {cells:,} cells", cure)
        # The loss is held beyond the ends of this axis, so a short one would mislead.
        if speeds[0] > 5 or speeds[-1] < 20 or np.diff(speeds).max() > 5:
            cause = "the axis does not follow the loss from light wind to full power"
            cure = "Cover 5 to 20 m/s at least, in steps of 5 m/s at most."
            raise problem(cause, cure, "wind_speed_m_s")
        closest, widest = self.spacing_range
        if closest < CLOSEST_SPACING_DIAMETERS:
            cause = (
                f"at {self.wind_density_mw_km2[-1]:g} MW/km² and {self.specific_power_w_m2[0]:g} "
                f"W/m² the turbines stand {closest:.2f} rotor diameters apart, and "
                f"{CLOSEST_SPACING_DIAMETERS:g} is the least that can be simulated"
            )
            cure = "Drop the highest densities or the lowest specific powers."
            raise problem(cause, cure, "wind_density_mw_km2")
        if widest < self.min_spacing_diameters:
            cause = f"the table would refuse every plant: its widest spacing is {widest:.2f}"
            raise problem(cause, "Lower this, or add lower densities.", "min_spacing_diameters")
        return self


def method_version(recipe: Any) -> int:
    """Raise this for a recipe whose simulations change, so that no build mixes two methods."""
    match recipe:
        # Method 1 added this model's turbulence to the ambient one plainly, not as a variance.
        case {"wake_model": {"added_turbulence": "crespo_hernandez"}}:
            return 2
    return 1


def is_outdated(provenance: Mapping[str, Any]) -> bool:
    """Whether a table's recipe would now give other values."""
    made_by = provenance.get("method_version")
    return isinstance(made_by, int) and made_by < method_version(provenance.get("recipe"))
