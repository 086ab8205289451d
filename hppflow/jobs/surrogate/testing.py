"""Judge trained surrogates on plants, days and wind that they have never seen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.errors import InputError
from hppflow.core.executor import Task
from hppflow.core.stores import array_hash
from hppflow.jobs.surrogate.plan import Plan, batches, simulate_training_plants
from hppflow.jobs.surrogate.training import timed_fit
from hppflow.jobs.workplace import Workplace
from hppflow.plant.generation import generate_wind
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import write_result
from hppflow.study.open import open_study
from hppflow.surrogates.fitting import Lessons
from hppflow.surrogates.judging import BASELINE, OUTPUTS, REAL, compare, nrmse
from hppflow.surrogates.params import Network
from hppflow.surrogates.regressors import KINDS, Regressor
from hppflow.surrogates.stored import Surrogates
from hppflow.surrogates.trials import Bench, Numbered, Trial

_CURVE_PLANTS = (4, 8, 16, 32, 100)
_CURVE_SHARE = 1 / 3
"""Of the full training, for each point of the learning curve."""

Plants = Sequence[Mapping[str, Any]]


def other_wind(plan: Plan) -> Floats | None:
    """For each MW and each of the study's steps: the other site's wind at that time of year."""
    if not plan.ranges["wind_ratio"][1]:
        return None
    other, case = open_study(plan.p.other_wind), plan.bench.case
    year, design = other.case.years[0], other.rules.design({})[0]
    if year.resource.wind is None:
        cure = "Name a study that has some."
        raise InputError("its site has no wind data", cure, place="surrogate.other_wind")
    design = replace(
        design, turbines=max(round(case.selling.grid.export_mw / design.turbine_mw), 1)
    )
    share = generate_wind(other.case.wind, year.resource, design, 0.0).aged_mw(0) / design.wind_mw
    own, theirs = (
        stamps - stamps.astype("M8[Y]") for stamps in (case.years[0].stamps, year.stamps)
    )
    order = np.argsort(theirs, kind="stable")
    return share[order[np.searchsorted(theirs[order], own, "right") - 1]]


def judge(
    plan: Plan,
    trained: Surrogates,
    training: Mapping[str, Any],
    wind: Floats | None,
    place: Workplace,
    run: RunFolder,
) -> dict[str, Any]:
    """Store and return the table. The best surrogate is the one that training chose."""
    p, bench = plan.p, place.executor.share(plan.bench)
    mark = f"{p.test_plants} {trained.digest()[:12]}"

    def compared(stage: str, wind: Floats | None) -> Plants:
        site = "own" if wind is None else array_hash(wind)[:12]
        tasks: dict[str, Task] = {
            f"test {mark} {site} {name}": (compare, bench, plants, trained.regressors, wind)
            for name, plants in batches(plan.test_plants()).items()
        }
        return [plant for done in place.do(stage, tasks).values() for plant in done]

    own = compared("simulating unseen plants", None)
    other = [] if wind is None else compared("simulating them in other wind", wind)
    models = {name: _scores(name, own, other) for name in (*KINDS, BASELINE)}
    for kind in KINDS:
        times = training["models"][kind]
        models[kind] |= {name: times[name] for name in ("search_seconds", "training_seconds")}
    curve = []
    if p.learning_curve:
        curve = _learning_curve(
            plan, trained, training, _of(own, REAL, "revenue"), mark, place, run
        )
    headline = ("revenue_nrmse", "npv_over_capex_rmse", "other_wind_revenue_nrmse")
    shown = ("revenue", "npv_over_capex")
    found = {
        **training,
        **{name: models[trained.best][name] for name in headline},
        "broken_steps": sum(models[kind]["broken_steps"] for kind in KINDS),
        "models": models,
        "test_plants": p.test_plants,
        "other_wind": None if wind is None else p.other_wind,
        "real_seconds": float(np.mean(_of(own, REAL, "seconds"))),
        "learning_curve": curve,
        "tested": [
            {"design": plant["design"]}
            | {name: {key: plant[name][key] for key in shown} for name in (REAL, *models)}
            for plant in own
        ],
    }
    write_result(run, {"training": training, "test": found})
    return found


def _of(plants: Plants, name: str, figure: str) -> list[Any]:
    return [plant[name][figure] for plant in plants]


def _scores(name: str, own: Plants, other: Plants) -> dict[str, Any]:
    def error(plants: Plants, figure: str) -> float:
        return nrmse(_of(plants, name, figure), _of(plants, REAL, figure))

    def by_output(figure: str) -> dict[str, float]:
        roots = np.sqrt(np.mean(_of(own, name, figure), axis=0))
        return dict(zip(OUTPUTS, roots.tolist(), strict=True))

    real, found = (np.array(_of(own, way, "revenue")) for way in (REAL, name))
    gaps = np.subtract(*(np.array(_of(own, way, "npv_over_capex"), float) for way in (name, REAL)))
    return {
        "revenue_nrmse": error(own, "revenue"),
        "revenue_bias": float(np.mean(found - real) / (np.median(np.abs(real)) or 1.0)),
        "npv_over_capex_rmse": None if np.isnan(gaps).any() else float(np.sqrt(np.mean(gaps**2))),
        "held_out_revenue_nrmse": error(own, "held_out_sales"),
        "other_wind_revenue_nrmse": error(other, "revenue") if other else None,
        "rmse": by_output("squares"),
        "held_out_rmse": by_output("held_out_squares"),
        "broken_steps": sum(_of([*own, *other], name, "broken_steps")),
        "search_seconds": None,
        "training_seconds": None,
        "prediction_seconds": float(np.mean(_of(own, name, "seconds"))),
    }


def _learning_curve(
    plan: Plan,
    trained: Surrogates,
    training: Mapping[str, Any],
    real: list[float],
    mark: str,
    place: Workplace,
    run: RunFolder,
) -> list[dict[str, float]]:
    """The best surrogate's error when it is fitted to the first so many training plants."""
    p, best = plan.p, trained.regressors[trained.best]
    network = Network(**training["models"][best.kind]["network"] or p.networks[0].model_dump())
    lessons = place.executor.share(simulate_training_plants(plan, place, run.path).lessons)
    counts = [*(count for count in _CURVE_PLANTS if count < p.plants), p.plants]
    how = network, round(_CURVE_SHARE * p.samples), plan.seed
    test = place.executor.share(plan.bench), plan.test_plants()
    tasks: dict[str, Task] = {
        f"curve {mark} {count}": (_revenues, best, lessons, count, how, *test) for count in counts
    }
    done = place.do("training on fewer plants", tasks).values()
    pairs = zip(counts, done, strict=True)
    return [{"plants": count, "revenue_nrmse": nrmse(found, real)} for count, found in pairs]


def _revenues(
    like: Regressor,
    lessons: Lessons,
    count: int,
    how: tuple[Network, int, int],
    bench: Bench,
    plants: Numbered,
) -> list[float]:
    regressor = replace(like, layers=timed_fit(like.kind, lessons, count, *how)[0].layers)
    trials = (Trial.of(bench, *plant) for plant in plants)
    return [trial.revenue(trial.by(regressor)) for trial in trials]
