"""What `load_run` returns: a run's results as pandas and xarray objects, and its figures."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hppflow.core.errors import InputError, suggest
from hppflow.report.campaign.mix import mix_chart
from hppflow.report.campaign.scenarios import common_metric, comparable, scenarios_chart
from hppflow.report.campaign.site_map import map_chart
from hppflow.report.campaign.sites import site_charts
from hppflow.report.campaign.views import View, records, views_of
from hppflow.report.charts import Chart
from hppflow.report.page import Part
from hppflow.report.quantities import QUANTITIES
from hppflow.report.sizing.alternatives import alternative_table
from hppflow.report.sizing.energy import loss_table
from hppflow.report.sizing.whole import sizing_parts
from hppflow.report.whole import Report
from hppflow.runs.results import CampaignResults, SizingResults

if TYPE_CHECKING:
    import xarray as xr
    from plotly.graph_objects import Figure


def _check_choice(what: str, given: Any, known: Collection[str]) -> None:
    if given not in known:
        raise InputError(f"there is no {what} {given!r}", suggest(str(given), known))


class _Figures:
    """The charts of a report, as plotly figures."""

    def _parts(self) -> Sequence[Part]:
        raise NotImplementedError

    @cached_property
    def _charts(self) -> dict[str, Chart]:
        return {chart.name: chart for part in self._parts() for chart in part.charts}

    @property
    def figure_names(self) -> tuple[str, ...]:
        """The figures that this run has."""
        return tuple(self._charts)

    def figure(self, name: str) -> "Figure":
        """One of the report's figures."""
        _check_choice("figure", name, self._charts)
        return self._charts[name].to_plotly()


@dataclass(frozen=True, eq=False)
class OtherRun(_Figures):
    """A run that is neither a sizing nor a campaign. `result` is what `--json` printed."""

    path: Path
    kind: str
    result: dict[str, Any] = field(repr=False)
    _report: Report = field(repr=False)

    def _parts(self) -> Sequence[Part]:
        return self._report.parts


@dataclass(frozen=True, eq=False)
class SizingRun(_Figures):
    """A finished sizing. Money is in plain units of `currency`, and shares are fractions."""

    path: Path
    design: dict[str, float]
    metrics: dict[str, float | None]
    currency: str
    warnings: list[str]
    years: pd.DataFrame = field(repr=False)
    cash_flow: pd.DataFrame = field(repr=False)
    evaluations: pd.DataFrame = field(repr=False)
    losses: pd.DataFrame = field(repr=False)
    alternatives: pd.DataFrame = field(repr=False)
    _results: SizingResults = field(repr=False)

    @classmethod
    def of(cls, run: SizingResults) -> "SizingRun":
        s, winner = run.summary, run.winner
        # Copies, so that the figures show the run whatever is done to these.
        tables = winner.years.copy(), winner.cash_flow.copy(), run.evaluations.copy()
        about = dict(s["design"]), dict(s["metrics"]), s["currency"], list(s["warnings"])
        return cls(run.path, *about, *tables, loss_table(run), alternative_table(run), run)

    def series(self, year: int = 1) -> pd.DataFrame:
        """One year of the life, step by step. `time` is the start of each step, in UTC."""
        series, life = self._results.winner.series, len(self._results.winner.years)
        if year not in range(1, life + 1):
            raise InputError(f"there is no year {year!r}", f"Give one from 1 to {life}.")
        own = series[series["year"] == year].drop(columns="year")
        return own.sort_values("time", ignore_index=True)

    def to_xarray(self) -> "xr.Dataset":
        """Every series by `year` and `step`, with `time` in UTC. A shorter year ends in NaN."""
        series = self._results.winner.series.sort_values(["year", "time"])
        series["step"] = series.groupby("year").cumcount()
        series["time"] = series["time"].dt.tz_localize(None).astype("datetime64[ns]")
        return series.set_index(["year", "step"]).to_xarray().set_coords("time")

    def _parts(self) -> Sequence[Part]:
        return sizing_parts(self._results)


@dataclass(frozen=True, eq=False)
class CampaignRun:
    """A campaign, finished or not. `results` has one row for each site and scenario."""

    path: Path
    results: pd.DataFrame = field(repr=False)
    _results: CampaignResults = field(repr=False)

    def to_xarray(self) -> "xr.Dataset":
        """The results by `site` and `scenario`; monthly energy and cash flow have a third axis."""
        table = self._results.results.rename(columns={"name": "site"}).set_index(
            ["site", "scenario"]
        )
        lists = [name for name in table if table[name].map(pd.api.types.is_list_like).any()]
        flat = table.drop(columns=lists)
        extended = [n for n, dtype in flat.dtypes.items() if not isinstance(dtype, np.dtype)]
        data = flat.astype(dict.fromkeys(extended, object)).to_xarray()
        sized = table[table["status"] == "ok"]
        for name in (name for name in lists if name.startswith("monthly_")):
            months = pd.DataFrame(
                sized[name].tolist(), sized.index, pd.RangeIndex(1, 13, name="month")
            )
            data[name] = months.stack().to_xarray()
        if len(sized):
            cash = sized[["cash_flow_year", "cash_flow_net"]].set_axis(["year", "net"], axis=1)
            cash = cash.explode(["year", "net"]).astype({"year": int, "net": float})
            data["cash_flow_net"] = cash.set_index("year", append=True)["net"].to_xarray()
        return data

    def figure(
        self,
        name: str,
        *,
        metric: str | None = None,
        scenario: str | None = None,
        currency: str | None = None,
        site: str | None = None,
    ) -> "Figure":
        """`map`, `mix` or `scenarios`; or, with `site`, one of the figures of a site's page.

        By default the first scenario and its objective are shown. Where a scenario's sites differ
        in currency, `currency` chooses among them.
        """
        views = self._views
        if not views:
            raise InputError("no site has been sized", "Resume the campaign.", self.path)
        for what, wanted in (("scenario", scenario), ("currency", currency)):
            if wanted is not None:
                _check_choice(what, wanted, dict.fromkeys(getattr(view, what) for view in views))
                views = [view for view in views if getattr(view, what) == wanted]
        if site is not None:
            sites = pd.concat(view.sites for view in views)
            _check_choice("sized site", site, dict.fromkeys(sites["name"]))
            charts = {c.name: c for c in site_charts(records(sites[sites["name"] == site])[0])}
            _check_choice("figure", name, charts)
            return charts[name].to_plotly()
        return self._overview(name, metric, views).to_plotly()

    @cached_property
    def _views(self) -> list[View]:
        return views_of(self._results)

    def _overview(self, name: str, metric: str | None, views: list[View]) -> Chart:
        view = views[0]
        _check_choice("figure", name, ("map", "mix", "scenarios"))
        _check_choice(
            "metric", metric or view.objective, [n for n in QUANTITIES if n in view.sites]
        )
        if others := {v.currency for v in views if v.scenario == view.scenario} - {view.currency}:
            cure = f"Give currency= one of {', '.join(sorted({view.currency, *others}))}."
            raise InputError("the sites are in several currencies", cure, self.path)
        if name == "map":
            return map_chart(self._results, view, metric or view.objective)
        if name == "mix":
            return mix_chart(view)
        table = comparable(self._views, view.currency)
        if table.empty:
            raise InputError(
                "no site is sized in every scenario", "Resume the campaign.", self.path
            )
        return scenarios_chart(table, metric or common_metric(table))
