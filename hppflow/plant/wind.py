"""Wind power: shear, air density, power curve, wakes, losses and ageing."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from hppflow.core.arrays import Floats, Ints
from hppflow.core.design import Design
from hppflow.core.errors import DesignError
from hppflow.core.params import FilePath, Loss, Params, Share
from hppflow.core.site import Site
from hppflow.plant.calibrated import Calibrated, kept_share
from hppflow.plant.degradation import Degradation
from hppflow.plant.tables import TurbineTable, WakeStatistic, WakeTable
from hppflow.weather import shear

STANDARD_DENSITY_KG_M3 = 1.225
HUB_HEIGHTS_M = (10.0, 300.0)
"""Outside these heights a power law says little about the wind."""

_GAS_CONSTANT_J_KG_K = 287.05
_DENSITY_SCALE_HEIGHT_M = 10_400.0


class WindParams(Params):
    """What turns wind into power, apart from the design."""

    availability: float = Field(0.97, gt=0, le=1)
    """The share of energy left after outages."""
    electrical_loss: Loss = 0.02
    """The share lost in cables and transformers."""
    air_density_kg_m3: float | None = Field(None, ge=0.5, le=1.6)
    """A fixed density. By default it follows temperature, pressure or altitude, and hub height."""
    shear_exponent: float = Field(0.14, ge=0, le=1)
    """The power law's exponent, used only where the weather has wind at a single height."""
    turbine_table: FilePath | None = None
    """A table from `tables build turbines`, in place of the shipped one."""
    wake_table: FilePath | None = None
    """A table from `tables build wakes`, in place of the shipped one."""
    wake_statistic: WakeStatistic = "mean"
    """The mean loss over directions, or the table's high quantile (90 % in the shipped one)."""
    degradation: Degradation = 0.005
    """The share lost each year from the second on, or a list of the total loss in each year."""
    ageing_shift_share: Share = 0
    """The part of ageing that shifts the power curve to higher speeds, in place of scaling it."""
    calibration: Calibrated | None = None


@dataclass(frozen=True, eq=False)
class Curve:
    """Power as a share of rating. It is zero outside its speeds: the last one is cut-out."""

    wind_speed_m_s: Floats
    share: Floats

    @classmethod
    def up_to_cut_out(cls, wind_speed_m_s: Floats, share: Floats) -> "Curve":
        """Drop the zeros after cut-out, which would read as a slow fall in power."""
        end = np.flatnonzero(share > 0)[-1] + 1
        return cls(wind_speed_m_s[:end], share[:end])


@dataclass(frozen=True, eq=False)
class WindModel:
    """Parameters, and the tables that they name."""

    params: WindParams
    turbines: TurbineTable | Curve
    wakes: WakeTable


@dataclass(frozen=True, eq=False)
class WindResource:
    """A year of wind."""

    speeds_m_s: Mapping[float, Floats]
    """By height in metres."""
    density_kg_m3: Floats | None
    """At the ground. None if the weather has no temperature."""
    directions_deg: Mapping[float, Floats] = field(default_factory=dict)
    """Where the wind comes from, by height in metres."""


def prepare_wind(site: Site, rows: Ints) -> WindResource | None:
    """The wind in some rows of a site's series; None if it has no wind speed."""
    from pvlib.atmosphere import alt2pres

    speeds = site.series.by_height("wind_speed")
    if not speeds:
        return None
    values, density = site.series.values, None
    if "temp_air" in values:
        pressure_pa = (
            values["pressure"][rows] if "pressure" in values else alt2pres(site.altitude_m)
        )
        density = pressure_pa / (_GAS_CONSTANT_J_KG_K * (values["temp_air"][rows] + 273.15))
    directions = site.series.by_height("wind_direction")
    return WindResource(
        {height_m: speed[rows] for height_m, speed in speeds.items()},
        density,
        {height_m: direction[rows] for height_m, direction in directions.items()},
    )


def speed_at(resource: WindResource, height_m: float, single_height_exponent: float) -> Floats:
    """Wind speed by a power law through the two nearest heights, or from the only one."""
    if len(resource.speeds_m_s) > 1:
        return shear.speed_at(resource.speeds_m_s, height_m)
    ((measured_m, speed),) = resource.speeds_m_s.items()
    return speed * (height_m / measured_m) ** single_height_exponent


def farm_curve(model: WindModel, design: Design) -> Curve:
    """The share of the farm's rating that reaches the connection, at standard density."""
    p, turbine = model.params, model.turbines
    if isinstance(turbine, TurbineTable):
        share = turbine.curve(design.specific_power_w_m2)
        turbine = Curve.up_to_cut_out(turbine.wind_speed_m_s, share)
    speeds, wake_speeds = turbine.wind_speed_m_s, model.wakes.wind_speed_m_s
    nodes = np.union1d(speeds, wake_speeds[(wake_speeds > speeds[0]) & (wake_speeds < speeds[-1])])
    share = np.interp(nodes, speeds, turbine.share) * p.availability * (1 - p.electrical_loss)
    share *= kept_share(p.calibration)
    if design.turbines > 1:
        loss = model.wakes.curve(
            p.wake_statistic,
            design.specific_power_w_m2,
            design.turbines,
            design.wind_density_mw_km2,
        )
        share *= 1 - np.interp(nodes, wake_speeds, loss)
    return Curve(nodes, share)


@dataclass(frozen=True, eq=False)
class WindOutput:
    """A year of a wind farm's power when new, and what it loses for each unit of ageing."""

    new_mw: Floats
    ageing_mw: Floats

    def aged_mw(self, loss: float) -> Floats:
        """The power once the farm has lost this share of its yearly energy."""
        if self.ageing_mw is self.new_mw:
            return self.new_mw * max(1 - loss, 0.0)
        return np.maximum(self.new_mw - loss * self.ageing_mw, 0.0)


def hub_speeds(p: WindParams, resource: WindResource, hub_m: float) -> tuple[Floats, Floats]:
    """The wind at the hub, and the speed that carries the same power at standard density."""
    if not HUB_HEIGHTS_M[0] <= hub_m <= HUB_HEIGHTS_M[1]:
        raise DesignError(
            f"the hub would be {hub_m:.0f} m high",
            "Change clearance_m or the rotor: hubs from {:g} to {:g} m can be computed.".format(
                *HUB_HEIGHTS_M
            ),
        )
    density: float | Floats
    if p.air_density_kg_m3 is not None:
        density = p.air_density_kg_m3
    elif resource.density_kg_m3 is not None:
        density = resource.density_kg_m3 * np.exp(-hub_m / _DENSITY_SCALE_HEIGHT_M)
    else:
        cure = "Add temp_air to the weather, or set assumptions.wind.air_density_kg_m3."
        raise DesignError("the air's density needs a temperature, and the weather has none", cure)
    speed = speed_at(resource, hub_m, p.shear_exponent)
    return speed, speed * np.cbrt(density / STANDARD_DENSITY_KG_M3)


def wind_output(
    model: WindModel, resource: WindResource, design: Design, last_loss: float
) -> WindOutput:
    """A year of power. `last_loss` is the largest share that ageing will take.

    Density scales the wind speed by its cube root (IEC 61400-12-1), but does not move cut-out.
    """
    p = model.params
    speed, equivalent = hub_speeds(p, resource, design.hub_height_m)
    curve = farm_curve(model, design)
    running_mw = design.wind_mw * (speed <= curve.wind_speed_m_s[-1] * (1 + 1e-12))

    def power_mw(shift_m_s: float) -> Floats:
        return running_mw * np.interp(equivalent - shift_m_s, curve.wind_speed_m_s, curve.share, 0)

    new_mw = power_mw(0)
    if not (p.ageing_shift_share and last_loss and new_mw.any()):
        return WindOutput(new_mw, new_mw)
    # The shift that alone would cost the last year's loss; earlier years take a part of it.
    aged_mwh = (1 - last_loss) * new_mw.sum()
    shift = brentq(lambda shift: power_mw(shift).sum() - aged_mwh, 0, equivalent.max() + 1)
    shifted_mw = (new_mw - power_mw(shift)) / last_loss
    return WindOutput(new_mw, new_mw + p.ageing_shift_share * (shifted_mw - new_mw))
