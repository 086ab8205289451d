"""The sun's position and the parts of its light, which no design changes."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance, solarposition

from hppflow.core.arrays import Floats, Ints, Stamps
from hppflow.core.site import Site

_LOWEST_SUN_ZENITH_DEG = 87.0
"""Nearer the horizon, dividing by the cosine of the zenith turns noise into beam."""


@dataclass(frozen=True, eq=False)
class Sky:
    """The steps of a year that have any light. Irradiance is in W/m²."""

    steps: int
    lit: Ints
    zenith_deg: Floats
    azimuth_deg: Floats
    ghi: Floats
    dni: Floats
    dhi: Floats
    dni_extra: Floats
    temp_air_c: Floats
    wind_speed_m_s: Floats

    @functools.cached_property
    def sun(self) -> tuple[Floats, Floats, Floats]:
        """Kept, since its sines cost more than the rest of a design's solar power."""
        return unit_vector(self.zenith_deg, self.azimuth_deg)


def unit_vector(
    zenith_deg: Floats | float, azimuth_deg: Floats | float
) -> tuple[Floats, Floats, Floats]:
    """East, north and up: towards the sun, or out of a surface with this tilt."""
    zenith, azimuth = np.radians(zenith_deg), np.radians(azimuth_deg)
    level = np.sin(zenith)
    return level * np.sin(azimuth), level * np.cos(azimuth), np.cos(zenith)


def prepare_sky(site: Site, rows: Ints, wind_speed_m_s: Floats) -> Sky | None:
    """The sky in some rows of a site's series; None if it lacks irradiance or temperature."""
    values = site.series.values
    light = {name: values[name][rows] for name in ("ghi", "dni", "dhi") if name in values}
    if "temp_air" not in values or not ("ghi" in light or len(light) == 2):
        return None
    lit = np.flatnonzero(sum(light.values()) > 0)
    times = _sun_times(site, site.series.axis.stamps[rows][lit])
    temp_air_c = values["temp_air"][rows][lit]
    pressure_pa = atmosphere.alt2pres(site.altitude_m)
    sun = solarposition.spa_python(
        times, site.latitude, site.longitude, site.altitude_m, pressure_pa, temp_air_c
    )
    zenith_deg = sun["apparent_zenith"].to_numpy()
    day = times.day_of_year.to_numpy()
    light = {name: column[lit] for name, column in light.items()}
    ghi, dni, dhi = split_light(light, zenith_deg, day, pressure_pa)
    return Sky(
        steps=len(rows),
        lit=lit,
        zenith_deg=zenith_deg,
        azimuth_deg=sun["azimuth"].to_numpy(),
        ghi=ghi,
        dni=dni,
        dhi=dhi,
        dni_extra=irradiance.get_extra_radiation(day),
        temp_air_c=temp_air_c,
        wind_speed_m_s=wind_speed_m_s[lit],
    )


def _sun_times(site: Site, stamps: Stamps) -> pd.DatetimeIndex:
    """When to place the sun. The mean of a step with sunrise or sunset is from its lit part."""
    starts, step = pd.DatetimeIndex(stamps, tz="UTC"), site.series.axis.step
    centre = np.full(len(stamps), site.series.irradiance_centre)
    if site.series.irradiance_centre == 0.5 and len(stamps):
        before, after = (
            solarposition.ephemeris(edge, site.latitude, site.longitude)["elevation"].to_numpy()
            for edge in (starts, starts + step)
        )
        crosses = before * after < 0
        horizon = before[crosses] / (before - after)[crosses]
        centre[crosses] = (horizon + (before[crosses] < 0)) / 2
    return starts + pd.to_timedelta(np.round(centre * step.astype(float)), unit="s")


def split_light(
    light: dict[str, Floats], zenith_deg: Floats, day_of_year: Ints, pressure_pa: float
) -> tuple[Floats, Floats, Floats]:
    """GHI, DNI and DHI from any two of them, or from GHI alone by DISC.

    Maxwell (1987), A quasi-physical model for converting hourly global horizontal to direct normal
    insolation, SERI/TR-215-3087. The beam never exceeds the sun's, and is zero below the horizon.
    """
    height = np.maximum(np.cos(np.radians(zenith_deg)), 0)
    if "dni" in light:
        dni = light["dni"]
    elif "dhi" in light:
        high = zenith_deg < _LOWEST_SUN_ZENITH_DEG
        dni = np.where(high, light["ghi"] - light["dhi"], 0) / np.where(high, height, 1)
    else:
        dni = irradiance.disc(light["ghi"], zenith_deg, day_of_year, pressure_pa)["dni"]
    dni = np.clip(dni, 0, irradiance.get_extra_radiation(day_of_year)) * (zenith_deg < 90)
    if "ghi" not in light:
        return light["dhi"] + dni * height, dni, light["dhi"]
    if len(light) == 3:
        return light["ghi"], dni, light["dhi"]
    return light["ghi"], dni, np.maximum(light["ghi"] - dni * height, 0)
