"""Evaluate or re-optimise a study at the low and high value of each variation."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from hppflow.core.design import VARIABLES, Design
from hppflow.core.errors import InputError, suggest
from hppflow.core.executor import InlineExecutor, Task
from hppflow.jobs.analysis import Chosen, best_design
from hppflow.jobs.sensitivity.variations import SIDES, Relative, Variants, Variation
from hppflow.jobs.workplace import Workplace
from hppflow.lifetime.evaluate import evaluate
from hppflow.study.inputs import Inputs, input_keys, read_inputs
from hppflow.study.prepare import Prepared, prepare
from hppflow.study.schema import Study
from hppflow.study.sections.cosize import CosizeParams
from hppflow.study.sections.sensitivity import SensitivityParams

KIND = "sensitivity"

Outcome = dict[str, Any]
"""`design` and `metrics`; or, where a side has no answer, `error`."""

_ROUNDING = 1e-9
_COUNTS = {"turbines", "wind_mw"}


@dataclass(frozen=True)
class Sensitivity:
    """A base case, and how one of its metrics moves with each key. Rows are widest first."""

    design: dict[str, float]
    metrics: dict[str, float | None]
    currency: str
    metric: str
    objective: str
    design_from: str
    reoptimised_by: str | None
    rows: list[dict[str, Any]]
    """`name`, `keys`, `base` (their values), `swing`, and `low` and `high`: each with `change`,
    `values`, `result` (the metric), `delta`, `design`, `metrics` and `error`."""
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The tornado as `--json` prints it."""
        return asdict(self)


def check_metric(metric: str, metrics: Mapping[str, float | None]) -> None:
    if metric not in metrics:
        cause = f"this study has no metric '{metric}'"
        raise InputError(cause, suggest(metric, metrics), place="sensitivity.metric")


def cosized(prepared: Prepared) -> Chosen:
    from hppflow.jobs.cosize.compare import doubts  # Pyomo is slow to import
    from hppflow.jobs.cosize.solve import Cosizer

    cosizer = Cosizer(prepared)
    best = cosizer.solve()
    if best.result is None:
        cure = "Give wind_mw or solar_mw a lower bound above zero, to see what a plant would lose."
        raise InputError("the site does not pay: the best plant is none", cure, place="design")
    own = [w for w in doubts(prepared, cosizer, best) if w not in best.result.warnings]
    return Chosen(best.design, "sized", tuple(own))


def tornado(
    prepared: Prepared,
    chosen: Chosen,
    variants: Variants,
    asked: Sequence[Variation],
    p: SensitivityParams,
    place: Workplace,
    seed: int,
) -> Sensitivity:
    """One task for each side. Bad values are refused before any is started."""
    study, base = prepared.study, evaluate(prepared.case, chosen.design)
    metric, objective = p.metric or study.objective, study.objective
    if p.reoptimise and p.using == "cosize":
        objective = (study.cosize or CosizeParams()).objective
    check_metric(metric, base.metrics)
    shared_inputs = place.executor.share(prepared.inputs)
    tasks: dict[str, Task] = {}
    values = {}
    for variation in asked:
        for n, side in enumerate(SIDES):
            name = f"{variation.name}, {side}"
            changed, values[name] = variants.make(variation, n)
            same = input_keys(changed) == input_keys(study)
            inputs = shared_inputs if same else read_inputs(changed)
            held = _held(chosen.design, variation.keys)
            job: Any = (_reoptimise, p, seed) if p.reoptimise else (_hold,)
            task: Any = (_side, changed, inputs, held, *job)
            tasks[name] = task
    done = place.do("re-optimising each case" if p.reoptimise else "evaluating each case", tasks)
    rows = [_row(v, variants, values, done, metric, base.metrics[metric]) for v in asked]
    warnings = [*prepared.warnings, *chosen.warnings, *base.warnings]
    if p.vary is None:  # what this plant or this metric does not have
        rows = [row for row in rows if row["swing"] != 0]
    if idle := [row["name"] for row in rows if row["swing"] == 0]:
        warnings.append(f"{metric} does not respond to {', '.join(idle)}")
    warnings += [
        f"{name} has no answer: {side['error']}" for name, side in done.items() if "error" in side
    ]
    if base.metrics[metric] is None:
        warnings.append(f"the base case has no {metric}, so no change of it can be given")
    rows.sort(key=lambda row: -_reach(row))
    return Sensitivity(
        design=base.design.to_dict(),
        metrics=dict(base.metrics),
        currency=study.currency,
        metric=metric,
        objective=objective,
        design_from=chosen.origin,
        reoptimised_by=p.using if p.reoptimise else None,
        rows=rows,
        warnings=warnings,
    )


def _held(design: Design, keys: Sequence[str]) -> dict[str, float]:
    """The design's variables, but for those that are varied."""
    varied = {key.split(".")[1] for key in keys if key.startswith("design.")}
    varied |= _COUNTS if varied & _COUNTS else set()
    varied |= {"wear_cost"} if "assumptions.battery.wear_cost" in keys else set()
    varied |= VARIABLES.keys() if "design" in keys else set()
    return {k: v for k, v in design.to_dict().items() if v is not None and k not in varied}


def _side(study: Study, inputs: Inputs, held: dict[str, float], choose: Any, *args: Any) -> Outcome:
    try:
        prepared = prepare(study, inputs)
        result = evaluate(prepared.case, choose(prepared, held, *args))
    except InputError as error:
        return {"error": str(error)}
    return {"design": result.design.to_dict(), "metrics": dict(result.metrics)}


def _hold(prepared: Prepared, held: dict[str, float]) -> Design:
    skipped = {"wind_mw", *prepared.rules.own_turbine}
    values = {name: value for name, value in held.items() if name not in skipped}
    given = held.keys() | (_COUNTS if _COUNTS & held.keys() else set())
    if ranges := [n for n in prepared.rules.free if n not in given and n != "wear_cost"]:
        cause = f"design.{ranges[0]} is a range, and the design is held"
        raise InputError(cause, "Give it numbers, or re-optimise.")
    return prepared.rules.design(values)[0]


def _reoptimise(
    prepared: Prepared, held: dict[str, float], p: SensitivityParams, seed: int
) -> Design:
    if p.using == "cosize":
        return cosized(prepared).design
    rules = prepared.rules
    middle = {name: (values.min + values.max) / 2 for name, values in rules.free.items()}
    hint = {"wind_mw": 0.0} | dict(rules.defaults) | middle | held
    return best_design(prepared, Workplace(InlineExecutor()), seed, p.effort, [hint]).design


def _row(
    variation: Variation,
    variants: Variants,
    values: Mapping[str, Mapping[str, Any]],
    done: Mapping[str, Outcome],
    metric: str,
    base: float | None,
) -> dict[str, Any]:
    row: dict[str, Any] = {"name": variation.name, "keys": list(variation.keys)}
    row["base"] = {key: variants.base_value(key) for key in variation.keys}
    for side, wanted in zip(SIDES, variation.values, strict=True):
        name = f"{variation.name}, {side}"
        result = done[name].get("metrics", {}).get(metric)
        row[side] = {
            "change": wanted.share if isinstance(wanted, Relative) else None,
            "values": dict(values[name]),
            "result": result,
            "delta": None if result is None or base is None else result - base,
            **dict.fromkeys(("design", "metrics", "error")),
        } | done[name]
    results = [row[side]["result"] for side in SIDES]
    known = results + [base] * (base is not None)
    row["swing"] = None if None in results else max(known) - min(known)
    if row["swing"] and row["swing"] < _ROUNDING * max(map(abs, known)):
        row["swing"] = 0.0
    return row


def _reach(row: Mapping[str, Any]) -> float:
    """The swing; or, where one side has no value, how far the other goes."""
    deltas = [abs(row[side]["delta"] or 0) for side in SIDES]
    return float(max(deltas) if row["swing"] is None else row["swing"])
