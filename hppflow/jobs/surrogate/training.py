"""Simulate plants, search for each network's shape, fit all four surrogates and choose the best."""

import time
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from hppflow.core.executor import Task, gather
from hppflow.jobs.surrogate.plan import Plan, batches, simulate_training_plants
from hppflow.jobs.workplace import Workplace
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import write_result
from hppflow.study.prepare import Prepared
from hppflow.study.surrogate import conditions_of
from hppflow.surrogates.fitting import Lessons, fit, squared_error
from hppflow.surrogates.judging import nrmse
from hppflow.surrogates.params import Network
from hppflow.surrogates.projection import STORE_WEIGHTS
from hppflow.surrogates.regressors import KINDS, Kind, Regressor
from hppflow.surrogates.scope import Scope
from hppflow.surrogates.stored import Surrogates, write_surrogates
from hppflow.surrogates.trials import validate

_BRIEF_SHARE = 0.1
"""Of the full training, for each network that the search tries."""
_SCORED_SAMPLES = 50_000


def train(prepared: Prepared, plan: Plan, place: Workplace, run: RunFolder) -> dict[str, Any]:
    """Store the surrogates in `run`, and return what is known of them before any test."""
    p, simulated = plan.p, simulate_training_plants(plan, place, run.path)
    lessons = place.executor.share(simulated.lessons)
    tried = _search(plan, place, lessons)
    chosen = {
        kind: p.networks[int(np.argmin([each["squared_error"] for each in found]))]
        for kind, found in tried.items()
    }
    fitted = _fit(plan, place, lessons, chosen)
    errors = _validation_errors(plan, place, [fitted[kind][0] for kind in KINDS])
    regressors, models = {}, {}
    for kind, by_weight in zip(KINDS, errors, strict=True):
        weight, search = STORE_WEIGHTS[int(np.argmin(by_weight))], tried.get(kind, [])
        regressors[kind] = replace(fitted[kind][0], store_weight=weight)
        models[kind] = {
            "revenue_nrmse": min(by_weight),
            "network": chosen[kind].model_dump() if search else None,
            "store_weight": weight,
            "search": search,
            "search_seconds": sum(each["seconds"] for each in search),
            "training_seconds": fitted[kind][1],
        }
    best = KINDS[int(np.argmin(np.min(errors, axis=1)))]
    conditions = conditions_of(prepared.study, plan.bench.case)
    scope = Scope(plan.ranges, simulated.prices, plan.bench.price_scale, conditions)
    write_surrogates(run.path, Surrogates(regressors, best, scope))
    found = {
        "revenue_nrmse": models[best]["revenue_nrmse"],
        "best": best,
        "models": models,
        "plants": p.plants,
        "plants_reused": simulated.reused,
        "validation_plants": p.plants - plan.fitted_plants,
        "held_out_days": int(plan.bench.held_out.sum()),
        "simulation_seconds": simulated.seconds,
        "scope": asdict(scope),
        "currency": plan.bench.case.currency,
        "seed": plan.seed,
        "warnings": list(prepared.warnings),
    }
    write_result(run, {"training": found, "test": None})
    return found


def _fit(
    plan: Plan, place: Workplace, lessons: Any, chosen: dict[Kind, Network]
) -> dict[Kind, tuple[Regressor, float]]:
    """All four in full, the slowest first. A linear fit ignores its network."""
    p, stage = plan.p, "fitting the surrogates"
    networks = dict.fromkeys(reversed(KINDS), p.networks[0]) | chosen
    tasks: dict[Kind, Task] = {
        kind: (timed_fit, kind, lessons, plan.fitted_plants, network, p.samples, plan.seed)
        for kind, network in networks.items()
    }
    place.note(stage, 0, len(tasks))
    return gather(place.executor, tasks, lambda done: place.note(stage, done, len(tasks)))


def timed_fit(
    kind: Kind, lessons: Lessons, plants: int, network: Network, samples: int, seed: int
) -> tuple[Regressor, float]:
    """A regressor of the first `plants` plants, and its CPU time."""
    import sklearn.linear_model
    import sklearn.neural_network  # noqa: F401 - loading is not training

    started_s = time.process_time()
    regressor = fit(kind, lessons.rows(lessons.plant < plants), network, samples, seed)
    return regressor, time.process_time() - started_s


def _search(plan: Plan, place: Workplace, lessons: Any) -> dict[Kind, list[dict[str, Any]]]:
    """Each network's error on the validation plants, after brief training."""
    brief, kinds = round(_BRIEF_SHARE * plan.p.samples), [k for k in KINDS if "neural" in k]
    tasks: dict[str, Task] = {
        f"search {kind} {n}": (_try, kind, lessons, plan.fitted_plants, network, brief, plan.seed)
        for kind in kinds
        for n, network in enumerate(plan.p.networks)
    }
    done = place.do("trying networks", tasks)
    return {kind: [each for name, each in done.items() if kind in name] for kind in kinds}


def _try(
    kind: Kind, lessons: Lessons, plants: int, network: Network, samples: int, seed: int
) -> dict[str, Any]:
    regressor, seconds = timed_fit(kind, lessons, plants, network, samples, seed)
    others = lessons.rows(lessons.plant >= plants)
    others = others.draw(kind, min(_SCORED_SAMPLES, samples), np.random.default_rng(seed))
    error = squared_error(regressor, others)
    return network.model_dump() | {"squared_error": error, "seconds": seconds}


def _validation_errors(
    plan: Plan, place: Workplace, regressors: list[Regressor]
) -> list[list[float]]:
    """Revenue NRMSE on the validation plants, by regressor and weight of the store."""
    bench, unfitted = place.executor.share(plan.bench), plan.training_plants()[plan.fitted_plants :]
    tasks: dict[str, Task] = {
        name: (validate, bench, plants, regressors) for name, plants in batches(unfitted).items()
    }
    place.note("choosing the best", 0, 1)
    done = gather(place.executor, tasks).values()
    real, sales = zip(*(plant for batch in done for plant in batch), strict=True)
    return [[nrmse(each, real) for each in own] for own in np.moveaxis(np.array(sales), 0, -1)]
