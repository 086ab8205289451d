"""Wake losses of circular plants, simulated with PyWake and gathered into a table.

The method is that of Murcia Leon et al. (2024), "HyDesign", Wind Energy Science 9. A plant's loss
depends on its turbines' size, specific power and density only through their spacing in rotor
diameters and the ratio of the wind speed to their rated speed. So those two are what is simulated.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.errors import HppflowError, import_extra
from hppflow.plant.circle_layouts import spread_in_circle
from hppflow.plant.generic_turbine import generic_curves, rated_speed_m_s
from hppflow.plant.table_recipes import GenericTurbine, WakeModel, WakeRecipe
from hppflow.plant.tables import WakeTable, spacing_diameters

# Closest together where the loss bends: in light wind, and around rated power.
_SPEED_RATIOS = np.array(
    [0.23, 0.26, 0.3, 0.36, 0.45, 0.6, 0.75, 0.86, 0.95, 1.03, 1.11, 1.2, 1.3, 1.42, 1.6, 1.9, 2.6]
)
_LEAST_POWER_SHARE = 1e-3  # below this, the share that is lost is a ratio of two zeros
_SPACING_FACTOR = 1.5  # from one simulated spacing to the next
_PAIRS_PER_CALL = 2**21  # turbine pairs × directions: holds PyWake to about 300 MB
_DIAMETER_M = 100.0
_RATED_SPEED_M_S = 10.0


@dataclass(frozen=True)
class Case:
    """One simulation: a layout at one spacing, for all its directions and speeds."""

    turbines: int
    layout: int
    spacing_step: int

    @property
    def spacing_diameters(self) -> float:
        return _SPACING_FACTOR**self.spacing_step


def plan(recipe: WakeRecipe) -> list[Case]:
    """The simulations that a table needs. The slowest come first, so that workers end together."""
    return [
        Case(turbines, layout, step)
        for turbines in reversed(recipe.turbines)
        if turbines > 1
        for layout in range(recipe.sampling_for(turbines).layouts)
        for step in _spacing_steps(recipe)
    ]


def _spacing_steps(recipe: WakeRecipe) -> range:
    """Steps of a fixed ladder, so that a cell's value does not depend on the rest of the axes."""
    closest, widest = _step(np.array(recipe.spacing_range))
    return range(int(closest), int(widest) + 2)


def _step(spacing: Floats) -> Floats:
    return np.log(spacing) / np.log(_SPACING_FACTOR)


def speed_ratios(turbine: GenericTurbine) -> Floats:
    """The simulated wind speeds, as multiples of the rated speed."""
    curves = generic_curves(turbine)
    power = np.interp(_SPEED_RATIOS, curves.speed_ratio, curves.power_share)
    return _SPEED_RATIOS[power >= _LEAST_POWER_SHARE]


@lru_cache(maxsize=64)
def _layout(seed: int, turbines: int, layout: int) -> Floats:
    # The spacing is no part of the seed: the same layouts at every spacing keep the table smooth.
    return spread_in_circle(turbines, np.random.default_rng([seed, turbines, layout]))


def simulate(recipe: WakeRecipe, case: Case) -> Floats:
    """The share of the plant's power that is lost, by direction and by `speed_ratios`."""
    xy_m = _layout(recipe.seed, case.turbines, case.layout) * case.spacing_diameters * _DIAMETER_M
    count = recipe.sampling_for(case.turbines).directions
    directions = np.arange(count) * 360 / count
    speeds = speed_ratios(recipe.turbine) * _RATED_SPEED_M_S
    turbine = _pywake_turbine(recipe.turbine)
    farm = farm_model(recipe.wake_model, turbine)
    per_call = max(_PAIRS_PER_CALL // case.turbines**2, 1)
    power = []
    for part in np.split(directions, range(per_call, count, per_call)):
        _, _, each, *_ = farm(*xy_m.T, wd=part, ws=speeds, return_simulationResult=False)
        power.append(each.mean(axis=0))
    loss = 1 - np.concatenate(power) / turbine.power(speeds)
    if not np.isfinite(loss).all():
        raise HppflowError("PyWake returned a power that is not a number")
    return loss


def _pywake_turbine(turbine: GenericTurbine) -> Any:
    turbines = import_extra("py_wake.wind_turbines", "tables")
    functions = import_extra("py_wake.wind_turbines.power_ct_functions", "tables")
    curves = generic_curves(turbine)
    table = functions.PowerCtTabular(
        curves.speed_ratio * _RATED_SPEED_M_S, curves.power_share, "w", curves.thrust_coefficient
    )
    return turbines.WindTurbine("generic", _DIAMETER_M, _DIAMETER_M, table)


def farm_model(model: WakeModel, turbine: Any) -> Any:
    """PyWake's model of a plant of these turbines on flat ground.

    Deficits: Zong and Porté-Agel (2020), Niayifar and Porté-Agel (2016), or Jensen (1983). Added
    turbulence: Frandsen's, as in IEC 61400-1 (2017), or Crespo and Hernández (1996).
    """
    import_extra("py_wake", "tables")
    from py_wake import superposition_models, turbulence_models
    from py_wake.deficit_models import gaussian, noj
    from py_wake.site import UniformSite
    from py_wake.wind_farm_models import PropagateDownwind

    deficits = {
        "zong": gaussian.ZongGaussianDeficit,
        "niayifar": gaussian.NiayifarGaussianDeficit,
        "jensen": noj.NOJLocalDeficit,
    }
    sums = {
        "squared_sum": superposition_models.SquaredSum,
        "linear_sum": superposition_models.LinearSum,
        "largest": superposition_models.MaxSum,
    }
    turbulences = {
        "frandsen": turbulence_models.STF2017TurbulenceModel,
        "crespo_hernandez": turbulence_models.CrespoHernandez,
    }
    turbulence = None
    if model.added_turbulence != "none":
        added = sums[model.turbulence_superposition]()
        if model.added_turbulence == "crespo_hernandez":
            added = _in_quadrature(added)
        turbulence = turbulences[model.added_turbulence](addedTurbulenceSuperpositionModel=added)
    return PropagateDownwind(
        UniformSite(ti=model.ambient_turbulence),
        turbine,
        deficits[model.deficit](use_effective_ti=turbulence is not None),
        superpositionModel=sums[model.superposition](),
        turbulenceModel=turbulence,
    )


def _in_quadrature(combine: Any) -> Any:
    """Crespo and Hernández's term adds to the ambient turbulence as a variance.

    PyWake's sums add it plainly, which is right only for Frandsen's: it has converted that one.
    """
    from py_wake.superposition_models import AddedTurbulenceSuperpositionModel

    class InQuadrature(AddedTurbulenceSuperpositionModel):
        def calc_effective_TI(self, ambient: Floats, added: Floats) -> Floats:
            return np.hypot(ambient, combine(added))

    return InQuadrature()


def wake_table(recipe: WakeRecipe, results: Mapping[Case, Floats]) -> WakeTable:
    """The mean and the quantile, over directions and layouts, of all the simulations of `plan`."""
    powers, densities = np.array(recipe.specific_power_w_m2), np.array(recipe.wind_density_mw_km2)
    speeds = np.array(recipe.wind_speed_m_s)
    shape = (len(powers), len(recipe.turbines), len(densities), len(speeds))
    mean, quantile = np.zeros(shape), np.zeros(shape)
    for index, turbines in enumerate(recipe.turbines):
        if turbines == 1:
            continue
        layouts = range(recipe.sampling_for(turbines).layouts)
        samples = np.array(
            [
                np.concatenate([results[Case(turbines, layout, step)] for layout in layouts])
                for step in _spacing_steps(recipe)
            ],
            dtype=float,
        )
        mean[:, index] = _on_axes(recipe, samples.mean(axis=1))
        quantile[:, index] = _on_axes(recipe, np.quantile(samples, recipe.quantile, axis=1))
    return WakeTable(
        powers,
        np.array(recipe.turbines, dtype=float),
        densities,
        speeds,
        {"mean": mean, "quantile": quantile},
        min_spacing_diameters=recipe.min_spacing_diameters,
    )


def _on_axes(recipe: WakeRecipe, loss: Floats) -> Floats:
    """From spacing and speed ratio to specific power, density and speed.

    Loss falls as a power of the spacing and levels off towards 1, so its logit is nearly straight
    from step to step. Along speed, the cubics of Fritsch and Butland (1984) add no wiggles.
    """
    from scipy.interpolate import PchipInterpolator, make_interp_spline
    from scipy.special import expit, logit

    ratios = speed_ratios(recipe.turbine)
    by_step = make_interp_spline(_spacing_steps(recipe), logit(loss.clip(1e-7, 1 - 1e-7)), k=1)
    rows = []
    for power in recipe.specific_power_w_m2:
        spacings = [spacing_diameters(power, density) for density in recipe.wind_density_mw_km2]
        by_density = expit(by_step(_step(np.array(spacings))))
        wanted = np.array(recipe.wind_speed_m_s) / rated_speed_m_s(recipe.turbine, power)
        rows.append(PchipInterpolator(ratios, by_density, axis=1)(wanted.clip(*ratios[[0, -1]])))
    return np.array(rows)
