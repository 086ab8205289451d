"""Longitudes and compass directions, in degrees."""

from typing import TypeVar

import numpy as np

from hppflow.core.arrays import Floats

Degrees = TypeVar("Degrees", float, Floats)


def wrap(degrees: Degrees) -> Degrees:
    """Angles, or their differences, from −180 to 180."""
    return (degrees + 180) % 360 - 180


def direction_deg(east: Floats, north: Floats) -> Floats:
    """Where a wind with these components comes from, clockwise from north."""
    return np.degrees(np.arctan2(-east, -north)) % 360
