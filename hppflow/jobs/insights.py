"""What a sizing's report shows beyond its stored tables.

From the stored evaluations alone:
- `searched`: the variables that the search moved;
- `eligible`: the rows that can be built and keep to the limits;
- `alternatives` and `near_margin`.

From the model, and only if it is still the one that made the run:
- `losses`: MWh a year from the resource to the new plant's terminals;
- `sweeps`: the objective along each variable;
- `forecast_cost`: for a sizing on forecasts, see `jobs.forecast_cost`;
- `preset`: its `price_year` and `sources`.
Otherwise `not_evaluated` says why these are missing.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from hppflow.core.design import Design
from hppflow.core.errors import HppflowError
from hppflow.jobs.alternatives import alternatives, eligible_rows, near_margin, searched_axes
from hppflow.jobs.forecast_cost import forecast_cost
from hppflow.jobs.losses import mean_over_life, new_plant_mwh
from hppflow.jobs.sweeps import needs_lp, sweeps
from hppflow.lifetime.case import MODEL_VERSION, Case
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.trading import Trading
from hppflow.runs.folder import RunFolder
from hppflow.runs.results import Insights
from hppflow.runs.sizing import StoredWinner
from hppflow.study.assumptions import read_preset
from hppflow.study.inputs import INPUTS_FOLDER, has_inputs
from hppflow.study.open import open_study
from hppflow.study.space import Axis

_TIES = 5e-4


def find_insights(
    run: RunFolder, winner: StoredWinner, study: Mapping[str, Any], evaluations: pd.DataFrame
) -> Insights:
    """Look into a finished sizing, from its folder alone."""
    axes = searched_axes(study, evaluations)
    eligible = eligible_rows(study, evaluations, axes)
    return {
        "searched": list(axes),
        "eligible": eligible,
        "near_margin": near_margin(winner.summary),
        "alternatives": alternatives(winner.summary, evaluations.loc[eligible]),
        **_from_the_model(run, winner.summary, study, axes),
    }


def _from_the_model(
    run: RunFolder, summary: Mapping[str, Any], study: Mapping[str, Any], axes: Mapping[str, Axis]
) -> Insights:
    if run.manifest["fingerprints"].get("model") != str(MODEL_VERSION):
        return {"not_evaluated": "another version of the model made this run"}
    if not has_inputs(run.path / INPUTS_FOLDER):  # the study's own files may have changed since
        return {"not_evaluated": "the run's copy of its inputs is missing"}
    try:
        case = open_study(run.path).case
        design = Design(**{k: float(v) for k, v in summary["design"].items() if k != "wind_mw"})
        as_sized = replace(
            case, yield_factor=summary["metrics"].get("yield_factor", 1), quantile=None
        )
        if not _reproduces(as_sized, design, summary["metrics"]):
            return {"not_evaluated": "the model and the run's study no longer give its results"}
    except HppflowError:
        return {"not_evaluated": "the run's study or its copy of the inputs cannot be opened"}
    found: Insights = {
        "losses": mean_over_life(as_sized, design),
        "sweeps": {} if needs_lp(case, design) else sweeps(case, study, design, axes),
    }
    if isinstance(case.operator, Trading):
        found["forecast_cost"] = forecast_cost(case, study, design, axes)
    if name := study["assumptions"].get("preset"):
        found["preset"] = {key: read_preset(name)[key] for key in ("price_year", "sources")}
    return found


def _reproduces(case: Case, design: Design, stored: Mapping[str, Any]) -> bool:
    """Whether nothing has moved since the run, such as a library or an edit of its study."""
    first_year = new_plant_mwh(case, design, case.years[0])
    now: dict[str, Any] = {f"{t}_gwh": sum(steps.values()) / 1e3 for t, steps in first_year.items()}
    slack = dict.fromkeys(now, 0.0)
    if not needs_lp(case, design):
        now |= evaluate(case, design).metrics
        # Equally good schedules differ a little, and another processor may find another of them.
        slack |= {name: _TIES * abs(stored[name]) for name in ("revenue", "aep_gwh")}
        slack |= {"npv": _TIES * stored["capex"], "capex": 0}
    return all(
        math.isclose(now[name], stored[name], rel_tol=1e-6, abs_tol=1e-9 + most)
        for name, most in slack.items()
    )
