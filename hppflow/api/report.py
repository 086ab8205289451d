"""Report a run, and load its results."""

import importlib
from functools import partial
from pathlib import Path
from typing import Any

from hppflow.core.errors import InputError
from hppflow.core.files import replacing, write_text
from hppflow.report.campaign.whole import campaign_page
from hppflow.report.loaded import CampaignRun, OtherRun, SizingRun
from hppflow.report.sizing.whole import sizing_page
from hppflow.report.whole import Report
from hppflow.report.workbook.campaign import write_campaign_workbook
from hppflow.report.workbook.sizing import write_sizing_workbook
from hppflow.runs.campaign import read_campaign
from hppflow.runs.folder import RunFolder, read_run
from hppflow.runs.results import CampaignResults, Insights, SizingResults, read_sizing_results
from hppflow.runs.stored import (
    fitting_together,
)

PAGE = "report.html"
WORKBOOK = "report.xlsx"

_OWN_REPORTS = (
    *("bid", "risk", "sensitivity", "cosize", "compliance", "operate", "surrogate", "layout"),
    *("calibration", "control"),
)
"""Kinds of run that have a `hppflow.report.KIND.whole.report`."""


def write_report(run: str | Path) -> Path:
    """Write `report.html` and `report.xlsx` into the folder of a run.

    Returns the page's path. A campaign that is not finished reports what it has.
    """
    folder = read_run(Path(run).expanduser())
    with fitting_together(folder):
        match found := _read(folder):
            case Report():
                page, write_workbook = found.page(), found.write_workbook
            case SizingResults():
                page, write_workbook = sizing_page(found), partial(write_sizing_workbook, found)
            case CampaignResults():
                page, write_workbook = campaign_page(found), partial(write_campaign_workbook, found)
        write_text(folder.path / PAGE, page)
        with replacing(folder.path / WORKBOOK) as workbook:
            write_workbook(workbook)
    return folder.path / PAGE


def load_run(run: str | Path) -> SizingRun | CampaignRun | OtherRun:
    """The results and figures of any run that has a report.

    A sizing and a campaign give tables. Any other run gives its `kind`, its `result` as `--json`
    printed it, and `figure(name)` for each of its `figure_names`.
    """
    folder = read_run(Path(run).expanduser())
    with fitting_together(folder):
        match found := _read(folder):
            case Report():
                return OtherRun(folder.path, folder.manifest["kind"], dict(found.result), found)
            case SizingResults():
                return SizingRun.of(found)
            case CampaignResults():
                return CampaignRun(folder.path, found.results.copy(), found)


def _read(run: RunFolder) -> SizingResults | CampaignResults | Report:
    kind = run.manifest["kind"]
    if kind == "sizing":
        return read_sizing_results(run, _find_insights)
    if kind == "campaign":
        stored = read_campaign(run)
        return CampaignResults(run.manifest, stored.about, stored.results)
    if kind not in _OWN_REPORTS:
        cure = "`hppflow status` shows how it stands, and xarray opens the store that it made."
        raise InputError(f"a run of the kind '{kind}' has no report", cure, run.path)
    report: Report = importlib.import_module(f"hppflow.report.{kind}.whole").report(run)
    return report


def _find_insights(*stored: Any) -> Insights:
    from hppflow.jobs.insights import find_insights  # the model is needed only the first time

    return find_insights(*stored)
