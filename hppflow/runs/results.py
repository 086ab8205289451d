"""A run's results as plain tables, read without the model so that old runs still open."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hppflow.core.errors import InputError
from hppflow.core.files import file_hash, write_text
from hppflow.core.stores import check_format
from hppflow.runs.folder import RunFolder
from hppflow.runs.log import plain
from hppflow.runs.sizing import StoredWinner, read_winner
from hppflow.runs.stored import (
    RESULT,
    read_study,
)

INSIGHTS = "insights.json"
INSIGHTS_VERSION = 1

Insights = dict[str, Any]
"""What a report shows beyond the winner's tables; `jobs.insights` describes the keys."""

FindInsights = Callable[[RunFolder, StoredWinner, Mapping[str, Any], pd.DataFrame], Insights]
"""From a run, its winner, its study as plain data and its evaluations."""


@dataclass(frozen=True, eq=False)
class SizingResults:
    """All that a finished sizing's report is made from."""

    path: Path
    manifest: dict[str, Any]
    study: dict[str, Any]
    winner: StoredWinner
    evaluations: pd.DataFrame
    """In the order stored. `eligible` marks those that can be built and keep to the limits."""
    insights: Insights

    @property
    def summary(self) -> dict[str, Any]:
        return self.winner.summary

    @property
    def name(self) -> str:
        return str(self.study.get("name") or self.path.resolve().name)

    @property
    def discount_rate(self) -> float:
        """The one rate that the cash flow was discounted at, also where each part has its own."""
        factors = self.winner.cash_flow.set_index("year")["discount_factor"]
        return round(float(1 / factors[1] - 1), 13)


@dataclass(frozen=True, eq=False)
class CampaignResults:
    """All that a campaign's report is made from: one row for each site and scenario."""

    manifest: dict[str, Any]
    about: dict[str, Any]
    results: pd.DataFrame

    @property
    def name(self) -> str:
        return str(self.about.get("name") or "Campaign")


def read_sizing_results(run: RunFolder, find: FindInsights) -> SizingResults:
    """Read a finished sizing. Its insights are found once, and then kept in its folder."""
    winner, study = read_winner(run), read_study(run)
    evaluations = _evaluation_table(run.records(), winner.summary)
    header = {
        "format": "hppflow insights",
        "format_version": INSIGHTS_VERSION,
        "of_result": file_hash(run.path / RESULT),
        "of_evaluations": len(evaluations),
    }
    insights = _kept_insights(run)
    if "not_evaluated" in insights or any(
        insights.get(key) != value for key, value in header.items()
    ):
        text = json.dumps(header | find(run, winner, study, evaluations), default=plain)
        insights = json.loads(text)
        with suppress(InputError):  # a folder that cannot be written can still be read
            write_text(run.path / INSIGHTS, text + "\n")
    evaluations["eligible"] = evaluations.index.isin(insights["eligible"])
    return SizingResults(run.path, run.manifest, study, winner, evaluations, insights)


def _kept_insights(run: RunFolder) -> Insights:
    try:
        kept = run.read_json(INSIGHTS)
    except InputError:
        return {}
    if not isinstance(kept, dict) or "format_version" not in kept:
        return {}
    check_format(kept, "insights", INSIGHTS_VERSION, run.path / INSIGHTS)
    return kept


def _evaluation_table(records: Sequence[Mapping], summary: Mapping[str, Any]) -> pd.DataFrame:
    rows = [r["design"] | r.get("metrics", {}) for r in records]
    table = pd.DataFrame(rows, columns=[*summary["design"], *summary["metrics"]], dtype=float)
    table["wind_mw"] = table["turbines"] * table["turbine_mw"]
    table["error"] = [record.get("error") for record in records]
    table["sketched"] = ["sketch" in record for record in records]
    estimates = [(record.get("sketch") or {}).get(summary["objective"]) for record in records]
    table["sketched_objective"] = pd.Series(estimates, dtype=float)
    return table
