"""Evaluate a study's own design, or a table of designs."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, TypeVar

from hppflow.core.design import SIZES, VARIABLES, Design
from hppflow.core.errors import InputError
from hppflow.core.progress import Progress
from hppflow.core.result import Method, Result
from hppflow.lifetime.evaluate import evaluate
from hppflow.operation.dispatch import compile_kernels
from hppflow.study.prepare import Prepared

Value = TypeVar("Value")


@dataclass(frozen=True)
class Evaluated:
    """The results of several designs."""

    results: tuple[Result, ...]
    seconds_per_design: float
    """CPU time after set-up. A lone design that needs an LP includes building its matrix."""
    warnings: tuple[str, ...]
    names: Sequence[str] = ()
    """The table's own names for the designs, if it has any."""

    def to_dict(self) -> dict[str, Any]:
        """The results as `--json` prints them."""
        names = [{"name": name} for name in self.names] or [{}] * len(self.results)
        return {
            "results": [name | r.to_dict() for name, r in zip(names, self.results, strict=True)],
            "seconds_per_design": self.seconds_per_design,
            "warnings": list(self.warnings),
        }


def fixed_design(prepared: Prepared, values: Mapping[str, float]) -> tuple[Design, list[str]]:
    """The study's design with `values` in place of its own, and warnings. No size may be free."""
    free = _left_free(prepared, [values])
    if sizes := [name for name in free if name in (*SIZES.values(), "turbines")]:
        raise InputError(
            f"the study leaves {', '.join(sizes)} free",
            "Run `hppflow size` to choose them, or fix the design, such as with "
            "--set 'design={turbines: 40, solar_mw: 300, battery_mw: 100}'.",
            place="design",
        )
    design, warnings = prepared.rules.design(values)
    free = [name for name in free if design.builds(VARIABLES[name].technology)]
    return design, [*_defaulted(free), *warnings]


def evaluate_one(prepared: Prepared, values: Mapping[str, float]) -> Result:
    """The study's design, with `values` in place of its own, and the series of every year."""
    _, warnings = fixed_design(prepared, values)
    result = _evaluate(prepared, values, keep_years=prepared.case.finance.life_years)
    warnings += [warning for warning in result.warnings if warning not in warnings]
    return replace(result, warnings=(*prepared.warnings, *warnings))


def evaluate_many(
    prepared: Prepared, rows: Sequence[tuple[str, Mapping[str, float]]], progress: Progress
) -> Evaluated:
    """Evaluate rows of a place, for messages, and values. The study's bounds do not apply."""
    for place, values in rows:  # refuse a bad row before any work is done
        _at(place, prepared.rules.design, values)
    compile_kernels()
    results: list[Result] = []
    seconds: dict[Method, list[float]] = {}
    for place, values in rows:
        started_s = time.process_time()
        results.append(_at(place, _evaluate, prepared, values))
        seconds.setdefault(results[-1].method, []).append(time.process_time() - started_s)
        progress("evaluating designs", len(results), len(rows))
    # The first design of any other method pays for its set-up, such as the LP's matrix.
    total_s = sum(
        len(each) * fmean(each if method == "kernel" else each[1:] or each)
        for method, each in seconds.items()
    )
    free = _left_free(prepared, [values for _, values in rows])
    return Evaluated(tuple(results), total_s / len(rows), (*prepared.warnings, *_defaulted(free)))


def _defaulted(free: list[str]) -> list[str]:
    return [f"left free, and so at their defaults: {', '.join(free)}"] if free else []


def _at(place: str, function: Callable[..., Value], *args: Any) -> Value:
    try:
        return function(*args)
    except InputError as error:
        where = ", ".join(filter(None, (place, error.place)))
        raise type(error)(error.cause, error.cure, error.file, where) from None


def _left_free(prepared: Prepared, designs: Sequence[Mapping[str, float]]) -> list[str]:
    given = set.intersection(*(set(values) for values in designs))
    given |= {"turbines", "wind_mw"} if given & {"turbines", "wind_mw"} else set()
    return [name for name in prepared.rules.free if name not in given]


def _evaluate(prepared: Prepared, values: Mapping[str, float], keep_years: int = 0) -> Result:
    design, warnings = prepared.rules.design(values)
    result = evaluate(prepared.case, design, keep_years)
    warnings += [
        f"this design does not keep to limits.{name}"
        for name, share in prepared.study.limits.excess(result.metrics).items()
        if share > 1e-12
    ]
    filled = prepared.inputs.site.series.filled
    return replace(result, warnings=(*warnings, *result.warnings), filled_steps=filled)
