"""What a run folder keeps of a controlled plant, and the result that is read from it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hppflow.control.log import read_cycles, read_events
from hppflow.control.score import played, score, step_means
from hppflow.core.errors import InputError
from hppflow.runs.folder import RunFolder
from hppflow.runs.stored import (
    JsonFile,
    fitting_together,
)

KIND = "control"
ABOUT = JsonFile("control.json", "control log")
"""What the run was asked to do."""

COMPARED = (("heuristic", None), *(("optimiser", kind) for kind in ("null", "rolling", "perfect")))
"""The heuristic uses no forecast, so one replay stands for it under each."""

_TOLD = ("hours", "start_utc", "plant", "generation", "speed", "cycle_s", "method", "forecast")
_COMPARED_BY = (
    *("load_met_share", "energy_met_share", "operating_cost_per_mwh", "end_soc", "plans"),
    "histogram",
)


@dataclass(frozen=True, eq=False)
class Controlled:
    """A run of the controller."""

    about: dict[str, Any]
    figures: dict[str, Any]
    cycles: pd.DataFrame
    events: list[dict[str, Any]]
    comparison: list[dict[str, Any]]
    """A row for each planner; empty unless they were compared."""
    warnings: tuple[str, ...]

    @property
    def load_met_share(self) -> float:
        """The share of 10-minute steps in which the load was met."""
        return float(self.figures["load_met_share"])

    @property
    def cycle_p99_ms(self) -> float:
        """The 99th percentile of the time that the balancer was busy in a cycle."""
        return float(self.figures["cycle_p99_ms"])

    def steps(self) -> pd.DataFrame:
        """Means of each 10-minute step, with its start in UTC as `time`."""
        steps = step_means(self.cycles, self.about)
        time = pd.Timestamp(self.about["start_utc"]) + steps.index * pd.Timedelta(minutes=10)
        steps.insert(0, "time", time)
        return steps.reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """The run as `--json` prints it."""
        told = {key: self.about[key] for key in (*_TOLD, "currency", "design")}
        return self.figures | told | {"comparison": self.comparison, "warnings": [*self.warnings]}


def compared_folder(run: Path, method: str, forecast: str | None) -> Path:
    return run / "compared" / "-".join(filter(None, (method, forecast)))


def read_controlled(run: RunFolder) -> Controlled:
    """Score a run from its log, as far as it has come."""
    about, cycles = ABOUT.read(run), read_cycles(run.path)
    if about is None or played(cycles)["soc"].isna().all():
        cure = "Run `hppflow control` with this folder as --out."
        raise InputError("this run has not measured a plant yet", cure, run.path)
    with fitting_together(run):
        return _scored(run.path, about, cycles)


def _scored(path: Path, about: dict[str, Any], cycles: pd.DataFrame) -> Controlled:
    events = read_events(path)
    figures, comparison = score(cycles, events, about), []
    for method, forecast in COMPARED if (path / "compared").is_dir() else ():
        own, folder = figures, compared_folder(path, method, forecast)
        if (method, forecast) != (about["method"], about["forecast"]):
            if not _finished(other := read_cycles(folder), about):
                continue
            own = score(other, read_events(folder), about)
        row = {"method": method, "forecast": forecast}
        comparison.append(row | {key: own[key] for key in _COMPARED_BY})
    kinds, warnings = [event["kind"] for event in events], list(about["warnings"])
    if not _finished(cycles, about):
        warnings.append("the run has not reached its end; these figures are of what it has done")
    if share := figures["unmeasured_share"]:
        warnings.append(f"{share:.2%} of the time has no measurement, and counts as no output")
    if failed := kinds.count("plan failed"):
        warnings.append(f"{failed} plans failed, and the load was the target in their place")
    if about["method"] == "optimiser" and not figures["plans"]:
        warnings.append("no plan was ready before the end, so the load was the target throughout")
    if "not rested" in kinds:
        warnings.append("the link was down at an end of the run: check that the battery is at rest")
    return Controlled(about, figures, cycles, events, comparison, tuple(warnings))


def _finished(cycles: pd.DataFrame, about: dict[str, Any]) -> bool:
    # Within a second and a cycle, because a late loop skips cycles.
    left_s = about["end_s"] - about["cycle_s"] - (about["speed"] or 0.01)
    return bool(len(cycles) and cycles["position_s"].iloc[-1] >= left_s)
