"""The Sandia model of a central inverter, compiled, since each year of a life has its own DC power.

King, Gonzalez, Galbraith and Boyson (2007), SAND2007-5036.
"""

from typing import NamedTuple

import numpy as np

from hppflow.core.arrays import Floats, Ints
from hppflow.core.compiled import compiled, plain

# fmt: off
CENTRAL_INVERTER = {  # the CEC's database: SMA SC 2500-EV-US
    "Paco": 2353870.0, "Pdco": 2433390.75, "Vdco": 994.0, "Pso": 8719.039063, "Pnt": 0,
    "C0": -1.044938e-8, "C1": 7.857748e-6, "C2": 7.49e-4, "C3": -8.9e-5,
}
# fmt: on
_LEAST_W = CENTRAL_INVERTER["Pso"]


class Feed(NamedTuple):
    """The DC side in the lit steps, and the model's terms that follow its voltage."""

    lit: Ints
    dc_w: Floats
    start_w: Floats
    slope: Floats
    curve: Floats


def feed(lit: Ints, dc_share: Floats, voltage_share: Floats) -> Feed:
    """From DC power over the inverter's AC rating, and DC voltage over its nominal one."""
    c = CENTRAL_INVERTER
    off_v = c["Vdco"] * (voltage_share - 1)
    start_w, curve = c["Pso"] * (1 + c["C2"] * off_v), c["C0"] * (1 + c["C3"] * off_v)
    span_w = c["Pdco"] * (1 + c["C1"] * off_v) - start_w
    slope = (c["Paco"] / span_w - curve * span_w) / c["Paco"]
    return Feed(plain(lit, np.int64), dc_share * c["Paco"], start_w, slope, curve / c["Paco"])


def ac_mw(fed: Feed, dc_kept: float, rating_mw: float, steps: int) -> Floats:
    """The AC power in every step, when this share of the DC power arrives."""
    power_mw = np.zeros(steps)
    _invert(*fed, float(dc_kept), float(rating_mw), power_mw)
    return power_mw


@compiled
def _invert(
    lit: Ints,
    dc_w: Floats,
    start_w: Floats,
    slope: Floats,
    curve: Floats,
    dc_kept: float,
    rating_mw: float,
    power_mw: Floats,
) -> None:
    for i in range(len(lit)):
        kept_w = dc_w[i] * dc_kept
        above_w = kept_w - start_w[i]
        share = (slope[i] + curve[i] * above_w) * above_w * (kept_w >= _LEAST_W)
        power_mw[np.uint64(lit[i])] = min(max(share, 0.0), 1.0) * rating_mw
