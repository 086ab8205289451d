"""CPU time and memory at ten times the years, the steps and the sites, on synthetic inputs."""

import tempfile
from pathlib import Path
from typing import Any

from benchmarks.measure import run_job
from benchmarks.parts.design import DESIGN
from benchmarks.parts.plan import Plan, seconds_a_design
from benchmarks.parts.sizing import warm_up
from benchmarks.synthetic import SMALL_EFFORT, write_campaign, write_cube, write_study

USUAL = {"weather_years": 1, "step_minutes": 60, "life_years": 25}
TENFOLD = {"weather_years": (1, 10), "step_minutes": (60, 6), "life_years": (10, 100)}
"""A life may not pass 100 years, so that pair starts below the usual."""

OTHER_STEPS_MINUTES = (15, 5)
SITES = (32, 320)
SAME_WORK = {"search.max_evaluations": 50, "design.battery_mw": [50, 300]}
"""Every sizing tries as many designs, and its winner has a battery for the LP to check."""


def _sizing(plan: Plan, weather_years: int, step_minutes: int, life_years: int) -> dict[str, Any]:
    life = {"assumptions.finance.life_years": life_years}
    changes = SAME_WORK | life | (SMALL_EFFORT if plan.quick else {})
    with tempfile.TemporaryDirectory() as scratch:
        study = write_study(Path(scratch), weather_years, step_minutes)
        run = run_job("size", study, Path(scratch) / "run", **changes)
        return run.figures() | {"design_s": seconds_a_design(plan, study, DESIGN, 5, **life)}


def _design_alone(plan: Plan, step_minutes: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        study = write_study(Path(scratch), 1, step_minutes)
        return {"size": step_minutes, "design_s": seconds_a_design(plan, study, DESIGN, 5)}


def _campaigns(counts: tuple[int, ...]) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_cube(folder, list(counts))
        runs = [
            run_job("campaign", write_campaign(folder, n, SMALL_EFFORT), folder / f"run-{n}")
            for n in counts
        ]
    return [run.figures() | {"size": len(run.answer["sites"])} for run in runs]


def measure(plan: Plan) -> dict[str, Any]:
    warm_up(plan)
    usual, found = _sizing(plan, **USUAL), {}
    for name, sizes in list(TENFOLD.items())[: 1 if plan.quick else None]:
        runs = [usual if n == USUAL[name] else _sizing(plan, **USUAL | {name: n}) for n in sizes]
        found[name] = [run | {"size": size} for run, size in zip(runs, sizes, strict=True)]
    if not plan.quick:
        found["step_minutes"] += [_design_alone(plan, minutes) for minutes in OTHER_STEPS_MINUTES]
    return found | {"sites": _campaigns((1, 10) if plan.quick else SITES)}
