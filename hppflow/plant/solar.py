"""Solar power, from pvlib's models on arrays.

Hay and Davies (1980) for the light on the modules; King et al. (2004), SAND2004-3535, for cell
temperature and DC power; King et al. (2007), SAND2007-5036, for the inverter.
"""

import functools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pvlib import iam, inverter, irradiance, pvsystem, temperature, tracking
from pydantic import Field

from hppflow.core.arrays import Floats, Ints
from hppflow.core.design import Design
from hppflow.core.params import Loss, Params, Share
from hppflow.plant.calibrated import CalibratedSolar
from hppflow.plant.degradation import Degradation
from hppflow.plant.inverter import Feed, ac_mw, feed
from hppflow.plant.sun import Sky, unit_vector

# fmt: off
MODULE = {  # Sandia's database: Canadian Solar CS5P-220M
    "Cells_in_Series": 96, "Isco": 5.09115, "Voco": 59.2608, "Impo": 4.54629, "Vmpo": 48.3156,
    "Aisc": 0.000397, "Aimp": 0.000181, "C0": 1.01284, "C1": -0.0128398, "C2": 0.279317,
    "C3": -7.24463, "Bvoco": -0.21696, "Mbvoc": 0, "Bvmpo": -0.235488, "Mbvmp": 0, "N": 1.4032,
    "B0": 1, "B1": -0.002438, "B2": 3.103e-4, "B3": -1.246e-5, "B4": 2.11e-7, "B5": -1.36e-9,
}
MICRO_INVERTER = {  # the CEC's database: ABB MICRO-0.25-I-OUTD-US-208
    "Paco": 250.0, "Pdco": 259.588593, "Vdco": 40.0, "Pso": 2.089607, "Pnt": 0,
    "C0": -4.1e-5, "C1": -9.1e-5, "C2": 4.94e-4, "C3": -0.013171,
}
# fmt: on
MODULE_W = MODULE["Impo"] * MODULE["Vmpo"]
_LOWEST_SUN = 0.01745  # the sine of 1°, where pvlib too holds the sun in Hay and Davies' model
_MOUNTING = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_glass"]


class SolarLosses(Params):
    """Shares lost, multiplied together. The defaults are those of PVWatts, 14.1 % in all."""

    soiling: Loss = 0.02
    """Dirt on the modules."""
    shading: Loss = 0.03
    """The horizon and the next row, which are not modelled otherwise."""
    mismatch: Loss = 0.02
    """Differences between modules."""
    wiring: Loss = 0.02
    """Cables."""
    connections: Loss = 0.005
    """Connectors."""
    light_induced: Loss = 0.015
    """Degradation in the first weeks."""
    nameplate: Loss = 0.01
    """Modules that give less than they are paid for."""
    availability: Loss = 0.03
    """Outages."""

    @property
    def kept(self) -> float:
        return math.prod(1 - loss for loss in vars(self).values())


class SolarParams(Params):
    """What turns light into power, apart from the design."""

    tracking: Literal["fixed", "single_axis"] = "fixed"
    """With trackers, `tilt_deg` and `azimuth_deg` describe the axis."""
    max_rotation_deg: float = Field(60, gt=0, le=90)
    """How far a tracker turns either way."""
    ground_cover_ratio: float = Field(0.35, gt=0, lt=1)
    """Row width over row spacing, which decides when trackers backtrack."""
    albedo: Share = 0.25
    """The share of light that the ground reflects."""
    cooling_wind_height_m: float = Field(10, gt=0, le=200)
    """The height of the wind that cools the modules. SAPM's coefficients are for 10 m."""
    inverters: Literal["central", "module"] = "central"
    """Losses come before central inverters. With one on each module they come after, and the
    plant is then held to its AC rating."""
    losses: SolarLosses = SolarLosses()
    degradation: Degradation = 0.005
    """The share lost each year from the second on, or a list of the total loss in each year."""
    ageing_side: Literal["dc", "ac"] = "dc"
    """Whether ageing takes its share before clipping or after it."""
    calibration: CalibratedSolar | None = None


@dataclass(frozen=True, eq=False)
class SolarOutput:
    """A year of one module's DC output, from which any age of the plant follows."""

    params: SolarParams
    design: Design
    steps: int
    lit: Ints
    module_w: Floats
    module_v: Floats

    @functools.cached_property
    def _feed(self) -> Feed:
        """Strings are as long as puts the modules' rated voltage at the inverter's."""
        dc_share = self.module_w * (self.design.dc_ac_ratio * self.params.losses.kept / MODULE_W)
        return feed(self.lit, dc_share, self.module_v / MODULE["Vmpo"])

    def aged_mw(self, loss: float) -> Floats:
        """The plant's AC power once it has lost this share to ageing."""
        p = self.params
        dc_kept, ac_kept = (1 - loss, 1.0) if p.ageing_side == "dc" else (1.0, 1 - loss)
        if p.calibration:
            dc_kept *= p.calibration.kept_by_side[0]
            ac_kept *= p.calibration.kept_by_side[1]
        if p.inverters == "central":
            return ac_mw(self._feed, dc_kept, self.design.solar_mw * ac_kept, self.steps)
        ac_w = inverter.sandia(self.module_v, self.module_w * dc_kept, MICRO_INVERTER)
        share = ac_w * (self.design.dc_ac_ratio * p.losses.kept / MODULE_W)
        power_mw = np.zeros(self.steps)
        power_mw[self.lit] = share.clip(0, 1) * (self.design.solar_mw * ac_kept)
        return power_mw


def solar_output(p: SolarParams, sky: Sky, design: Design) -> SolarOutput:
    """Follow the light onto a module of this design."""
    tilt_deg, azimuth_deg = orientation(p, sky, design)
    east, north, up = unit_vector(tilt_deg, azimuth_deg)
    facing = (east * sky.sun[0] + north * sky.sun[1] + up * sky.sun[2]).clip(0, 1)
    beam, gain = sky.dni * facing, facing / np.maximum(sky.sun[2], _LOWEST_SUN)
    diffuse = irradiance.haydavies(
        tilt_deg, azimuth_deg, sky.dhi, sky.dni, sky.dni_extra, projection_ratio=gain
    ) + irradiance.get_ground_diffuse(tilt_deg, sky.ghi, p.albedo)
    cell_c = temperature.sapm_cell(beam + diffuse, sky.temp_air_c, sky.wind_speed_m_s, **_MOUNTING)
    effective = beam * iam.sapm(np.degrees(np.arccos(facing)), MODULE) + diffuse
    dc = pvsystem.sapm(np.maximum(effective, 1e-9), cell_c, MODULE)  # it takes a logarithm
    return SolarOutput(p, design, sky.steps, sky.lit, dc["p_mp"], dc["v_mp"])


def orientation(p: SolarParams, sky: Sky, design: Design) -> tuple[Floats | float, Floats | float]:
    if p.tracking == "fixed":
        return design.tilt_deg, design.azimuth_deg
    turned = tracking.singleaxis(
        sky.zenith_deg,
        sky.azimuth_deg,
        axis_tilt=design.tilt_deg,
        axis_azimuth=design.azimuth_deg,
        max_angle=p.max_rotation_deg,
        gcr=p.ground_cover_ratio,
    )
    # In twilight pvlib gives no angle, and the tracker rests level.
    resting = np.isnan(turned["surface_tilt"])
    return (
        np.where(resting, design.tilt_deg, turned["surface_tilt"]),
        np.where(resting, design.azimuth_deg, turned["surface_azimuth"]),
    )
