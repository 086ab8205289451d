"""What a worker does for a campaign: take one site's sizing a stretch further."""

import re
import tempfile
import time
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hppflow.core.design import Design
from hppflow.core.executor import InlineExecutor
from hppflow.core.progress import silent
from hppflow.core.result import Result
from hppflow.jobs import sizing
from hppflow.jobs.evaluations import Record, evaluate_batch, sketch_batch, trial_of
from hppflow.jobs.searching import Searched, may_sketch, run_search
from hppflow.jobs.verdicts import check_searchable, verdicts, winner_of
from hppflow.lifetime.evaluate import evaluate
from hppflow.runs.campaign import pack_folder
from hppflow.runs.folder import open_run
from hppflow.runs.sizing import KIND
from hppflow.search.optimiser import Search
from hppflow.search.settings import Effort
from hppflow.study.fingerprints import data_digest
from hppflow.study.inputs import read_inputs
from hppflow.study.prepare import Prepared, prepare
from hppflow.study.schema import Study
from hppflow.study.space import DesignSpace

STRETCH_S = 15.0
"""A worker reports back after this long, which is the most that losing it costs."""


@dataclass
class SiteJob:
    """One row's sizing, and how far it has got. `digest` stands for all that decides its answer."""

    key: tuple[str, str]
    digest: str
    study: Study
    seed: int
    effort: Effort
    hints: list[dict[str, float]]
    state: list[Any] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)


@dataclass(frozen=True)
class Stretch:
    """New evaluations and the search's state; and once it has ended, its outcome."""

    records: list[Record]
    state: list[Any]
    seconds: float
    outcome: dict[str, Any] | None = None
    winner: bytes | None = None
    """At full effort, the sizing's whole run folder, packed."""


class _OutOfTime(Exception):
    pass


_latest: dict[str, Prepared] = {}
"""The site that this worker prepared last, which it is often sent again."""


def prepare_site(study: Study) -> Prepared:
    """Read and prepare a site, refusing one that cannot be searched."""
    prepared = prepare(study, read_inputs(study))
    check_searchable(prepared)
    return prepared


def advance(job: SiteJob, stretch_s: float = STRETCH_S) -> Stretch:
    """Go on with a sizing. Time decides only where it pauses, never what it asks for."""
    started_s = time.perf_counter()
    if (prepared := _latest.get(job.digest)) is None:
        _latest.clear()
        prepared = _latest[job.digest] = prepare_site(job.study)
    space = DesignSpace(prepared.rules)
    hints = [space.point(design) for design in job.hints]
    search = Search(space, job.study.search, job.seed, job.effort, hints)
    search.restore(job.state)
    known, new = {trial_of(record): record for record in job.records}, list[Record]()

    def fetch(designs: list[Design], sketched: bool = False) -> list[Record]:
        for design in designs:
            if (design, sketched) not in known:
                if new and time.perf_counter() - started_s > stretch_s:
                    raise _OutOfTime
                new.extend((sketch_batch if sketched else evaluate_batch)(prepared.case, [design]))
                known[design, sketched] = new[-1]
        return [known[design, sketched] for design in designs]

    sketch = partial(fetch, sketched=True) if may_sketch(job.study, prepared.case) else None
    outcome = winner = None
    try:
        searched = run_search(job.study, space, search, fetch, sketch=sketch)
        outcome = _outcome(job, prepared, space, searched) | {"evaluations": len(known)}
        if job.effort == "full":
            checked, winner = _conclude(job, prepared, list(known.values()), search.state())
            outcome |= checked
    except _OutOfTime:
        pass
    return Stretch(new, search.state(), time.perf_counter() - started_s, outcome, winner)


def _outcome(
    job: SiteJob, prepared: Prepared, space: DesignSpace, searched: Searched
) -> dict[str, Any]:
    study = job.study
    result = evaluate(prepared.case, winner_of(study, searched.records), keep_years=1)
    found = verdicts(prepared, result, searched.records, 0.0, searched.ended)
    return {
        "status": "ok",
        "data": data_digest(prepared.inputs),
        "effort": job.effort,
        "objective": study.objective,
        "currency": study.currency,
        "grid_mw": result.design.grid_mw or study.grid.export_mw,
        "design": result.design.to_dict(),
        "metrics": result.metrics,
        "pays": found.pays,
        "on_bounds": list(space.on_bounds(result.design)),
        "warnings": [*prepared.warnings, *result.warnings, *found.warnings],
        **_monthly_gwh(result, study.site.timezone),
        "cash_flow_year": result.cash["year"].tolist(),
        "cash_flow_net": result.cash["net"].round(2).tolist(),
        "battery_health": result.yearly["battery_health"].round(4).tolist(),
    }


def _monthly_gwh(result: Result, timezone: str) -> dict[str, list[float]]:
    year = result.operated[0]
    month = pd.DatetimeIndex(year.stamps, tz="UTC").tz_convert(timezone).month.to_numpy() - 1
    powers = {"wind": year.wind_mw, "solar": year.solar_mw, "export": year.schedule.export_mw}
    return {
        f"monthly_{name}_gwh": (
            np.bincount(month, power_mw, 12) * year.schedule.step_h / 1e3
        ).tolist()
        for name, power_mw in powers.items()
    }


def _conclude(
    job: SiteJob, prepared: Prepared, records: list[Record], state: list[Any]
) -> tuple[dict[str, Any], bytes]:
    """End as `hppflow size` would, in a scratch folder: with the LPs, the series and the audit."""
    words = re.findall(r"[a-z0-9]+", " ".join(job.key).lower())
    folder = "-".join(filter(None, ["-".join(words)[:60].strip("-"), job.digest[:8]]))
    with tempfile.TemporaryDirectory() as scratch:
        with open_run(Path(scratch), KIND, sizing.fingerprints(prepared, job.seed)) as run:
            run.append(records)
            run.write_json(sizing.SEARCH, state)
            done = sizing.size(prepared, run, InlineExecutor(), job.seed, silent)
        checked = {key: getattr(done, key) for key in ("lp_gap", "audit_passed", "warnings")}
        return checked | {"folder": folder}, pack_folder(Path(scratch), folder)
