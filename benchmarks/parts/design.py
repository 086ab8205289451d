"""One battery design over 25 years, beside HyDesign on the same files."""

import math
import tempfile
import time
from typing import Any

import numpy as np

import hppflow
from benchmarks.measure import run_peer
from benchmarks.parts.plan import Design, Plan, designs_near, seconds_a_design
from benchmarks.rivals import Problem
from hppflow.lifetime.sketch import sketch
from hppflow.study.open import open_study

SITES = {"Indian_site_good_solar": "india-good-solar", "Denmark_good_wind": "denmark-good-wind"}
DESIGN = {  # in the order of HyDesign's arguments
    "clearance_m": 35,
    "specific_power_w_m2": 250,
    "turbine_mw": 5,
    "turbines": 35,
    "wind_density_mw_km2": 6,
    "solar_mw": 350,
    "tilt_deg": 28,
    "azimuth_deg": 180,
    "dc_ac_ratio": 1.5,
    "battery_mw": 100,
    "battery_hours": 4,
    "ramp_penalty": 0,
}
RAMPING = DESIGN | {"ramp_penalty": 5}
BY_RULE = {"operation.method": "rule_based_if_ramping"}


def by_hydesign(plan: Plan, site: str, designs: list[Design]) -> dict[str, Any]:
    orders = {"site": site, "designs": [list(design.values()) for design in designs]}
    return run_peer(plan.hydesign, "hydesign_design.py", orders)


def _sketch_s(plan: Plan, study: str) -> list[float]:
    """As `seconds_a_design`, for the cheaper evaluation that guides a search."""
    prepared, seconds = open_study(study), []
    for seed in range(plan.warm + plan.repeats):
        designs = [prepared.rules.design(values)[0] for values in designs_near(DESIGN, 30, seed)]
        started_s = time.process_time()
        for design in designs:
            sketch(prepared.case, design)
        seconds.append((time.process_time() - started_s) / len(designs))
    return seconds[plan.warm :]


def _sketch_errors(plan: Plan, study: str) -> list[float]:
    """In NPV/CAPEX, for designs from anywhere within the study's bounds that can be built."""
    problem = Problem(study)
    points = np.random.default_rng(0).random((3 if plan.quick else 40, problem.space.size))
    costs = [(problem.cost(x), problem.cost(x, exact=True)) for x in points]
    return [abs(sketched - exact) for sketched, exact in costs if math.isfinite(exact)]


def _site(plan: Plan, site: str, ramps: bool) -> dict[str, Any]:
    """hppflow runs the study that `import-hydesign` makes, and its own example of the site."""
    count, example = plan.warm + plan.repeats, f"example:{SITES[site]}"
    ramping = designs_near(RAMPING, plan.repeats * ramps, seed=1)
    peer = by_hydesign(plan, site, designs_near(DESIGN, count) + ramping)
    with tempfile.TemporaryDirectory() as folder:
        imported = hppflow.import_hydesign(peer["sites_csv"], site, folder).study
        found = {
            "peer_s": peer["cpu_s"][plan.warm : count],
            "imported_s": seconds_a_design(plan, imported, DESIGN, 30),
            "example_s": seconds_a_design(plan, example, DESIGN, 30),
            "sketch_s": _sketch_s(plan, example),
            "sketch_errors": _sketch_errors(plan, example),
        }
        if ramps:
            ours_s = seconds_a_design(plan, imported, RAMPING, 3, **BY_RULE)
            found["ramp"] = {"ours_s": ours_s, "peer_s": peer["cpu_s"][count:]}
    return found


def measure(plan: Plan) -> dict[str, Any]:
    """The ramp penalty is timed at the first site alone."""
    sites = list(SITES)[: 1 if plan.quick else None]
    return {SITES[site]: _site(plan, site, ramps=site == sites[0]) for site in sites}
