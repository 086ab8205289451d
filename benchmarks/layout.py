"""Measure the layout search.

python -m benchmarks.layout speed
python -m benchmarks.layout optimisers [--seeds 7] [--evaluations 10000]
python -m benchmarks.layout examples [--workers 2]
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import run_hppflow
from hppflow.core.progress import silent
from hppflow.jobs.layout.brief import read_brief
from hppflow.jobs.layout.run import Prelude, prelude
from hppflow.jobs.layout.searching import Effort, explore
from hppflow.layout import conditions, flicker, wakes
from hppflow.layout.appraisal import appraise
from hppflow.layout.plan import PRIOR_DEVIATION, PRIOR_MEAN, Plan
from hppflow.layout.polish import polish
from hppflow.layout.scoring import score_batch
from hppflow.study.open import open_study

EXAMPLES = ("layout-circle", "layout-irregular")
DENMARK = (
    "site={latitude: 56.2273, longitude: 8.5944, altitude_m: 85, timezone: Europe/Copenhagen, "
    "weather: 'example:denmark-good-wind'}",
    "market.price={path: 'example:denmark-good-wind', factor: 1.85}",
    "assumptions.preset=europe",
)


def prepared(example: str) -> Prelude:
    return prelude(read_brief(open_study(f"example:{example}"), Path(), Path()), silent)


def by_pywake(ready: Prelude, plan: Plan) -> dict[str, float]:
    wind = ready.ground.wind
    loss, _ = wakes.simulate(wind.turbine, plan.turbines, wind.rose)
    return appraise(ready.sited.plant, plan, loss).figures


def candidates(count: int, seed: int) -> np.ndarray:
    """Parameters of layouts, drawn as a search draws its first ones."""
    draws = np.random.default_rng(seed).normal(size=(count, len(PRIOR_MEAN)))
    return PRIOR_MEAN + PRIOR_DEVIATION * draws


def speed() -> None:
    ready = prepared(EXAMPLES[0])
    problem, brief = ready.sited.plant.problem, ready.brief
    plans = [problem.plan(values) for values in candidates(20, 0)]
    errors = [problem.score(p).wake_loss / by_pywake(ready, p)["wake_loss"] - 1 for p in plans]
    print(
        f"The search's wake loss against PyWake's, on 20: {min(errors):+.1%} to {max(errors):+.1%}"
    )

    case, site, year = brief.prepared.case, brief.prepared.inputs.site, brief.prepared.case.years[0]
    for model in ("irradiance", "mismatch"):
        started = time.process_time()
        sky, wind_deg = conditions.sky_of(year), ready.ground.wind.wind.direction_deg
        moments = flicker.moments_of(site, year, sky, wind_deg, case.solar, brief.design)
        rows = problem.land.rows.replace(flicker=model)
        found = flicker.flicker_map(moments, brief.design, rows, problem.land.frame)
        took_s = time.process_time() - started
        print(f"Flicker map, {model}: {took_s:.1f} CPU s; mean loss {found.loss.mean():.4%}")


def optimisers(seeds: int, evaluations: int) -> None:
    print(
        "| Example | Search | Median gain | Least | Most | Median wake loss |\n"
        "|---|---|--:|--:|--:|--:|"
    )
    for example in EXAMPLES:
        ready = prepared(example)
        problem, baseline = ready.sited.plant.problem, by_pywake(ready, ready.sited.baseline)
        plans: dict[str, list[Plan]] = {}
        for method in ("random", "cross_entropy", "cma_es"):
            effort = Effort(method, evaluations, 1, 200, 1, 0)
            for seed in range(seeds):
                (trail,) = explore(
                    effort, seed, lambda _, x, p=problem: np.array(score_batch(p, x))
                )
                best = problem.plan(trail.values[trail.scores[:, 0].argmax()])
                plans.setdefault(method, []).append(best)
        plans["cma_es, polished"] = [
            replace(plan, turbines=polish(problem, plan, evaluations, (seed,))[0])
            for seed, plan in enumerate(plans["cma_es"])
        ]
        for method, found in plans.items():
            figures = [by_pywake(ready, plan) for plan in found]
            gains = [each["aep_gwh"] / baseline["aep_gwh"] - 1 for each in figures]
            shares = (
                *np.quantile(gains, [0.5, 0, 1]),
                np.median([f["wake_loss"] for f in figures]),
            )
            cells = " | ".join(f"{100 * share:.2f} %" for share in shares)
            print(f"| `{example}` | {method} | {cells} |", flush=True)


def examples(workers: int) -> None:
    print(
        "| Example | Weather | GWh a year | Gain | From wakes | From ground cover | From polish "
        "| Wake loss | CPU s | Wall s |\n|---|---|--:|--:|--:|--:|--:|--:|--:|--:|"
    )
    for weather, changes in (("India", ()), ("Denmark", DENMARK)):
        for example in EXAMPLES:
            with tempfile.TemporaryDirectory() as folder:
                flags = f"--out={folder}", f"--workers={workers}", "--json"
                sets = [f"--set={change}" for change in changes]
                measured = run_hppflow("layout", f"example:{example}", *flags, *sets)
            found = measured.answer
            was, now, gains = found["baseline_aep_gwh"], found["best_aep_gwh"], found["gains_gwh"]
            polished = now - found["unpolished"]["aep_gwh"]
            parts = (now - was, gains["wake"], gains["ground_cover"], polished)
            cells = [f"{was:.1f} → {now:.1f}", *(f"{100 * gwh / was:.2f} %" for gwh in parts)]
            cells.append(
                f"{100 * found['baseline_wake_loss']:.2f} → {100 * found['best_wake_loss']:.2f} %"
            )
            cells += [f"{measured.cpu_s:.0f}", f"{measured.wall_s:.0f}"]
            print(f"| `{example}` | {weather} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["speed", "optimisers", "examples"])
    parser.add_argument("--seeds", type=int, default=7)
    parser.add_argument("--evaluations", type=int, default=10_000)
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    if given.what == "speed":
        speed()
    elif given.what == "optimisers":
        optimisers(given.seeds, given.evaluations)
    else:
        examples(given.workers)
