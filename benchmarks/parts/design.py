"""One battery design over 25 years, beside HyDesign on the same files."""

import tempfile
from typing import Any

import hppflow
from benchmarks.measure import run_peer
from benchmarks.parts.plan import Design, Plan, designs_near, seconds_a_design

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
        }
        if ramps:
            ours_s = seconds_a_design(plan, imported, RAMPING, 2, **BY_RULE)
            found["ramp"] = {"ours_s": ours_s, "peer_s": peer["cpu_s"][count:]}
    return found


def measure(plan: Plan) -> dict[str, Any]:
    """The ramp penalty is timed at the first site alone."""
    sites = list(SITES)[: 1 if plan.quick else None]
    return {SITES[site]: _site(plan, site, ramps=site == sites[0]) for site in sites}
