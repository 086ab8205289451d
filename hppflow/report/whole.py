"""A report as a whole, and the parts that reports of several kinds have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hppflow.report.charts import Chart
from hppflow.report.inputs import input_groups, made_with
from hppflow.report.page import Part, Table, render_page
from hppflow.report.plant import place
from hppflow.runs.folder import RunFolder

Study = Mapping[str, Any]
Rows = Sequence[tuple[str, str]]
_CONTRACTS = {"fdre": "FDRE", "cfd": "CfD", "hybrid_ppa": "Hybrid PPA"}


@dataclass(frozen=True, eq=False)
class Report:
    """What `hppflow.report.KIND.whole.report(run)` makes of a run folder of that kind."""

    result: Mapping[str, Any]
    """As the run's command prints it with `--json`."""
    name: str
    title: str
    parts: Sequence[Part]
    write_workbook: Callable[[Path], None]
    scripts: Sequence[str] = ()

    def page(self) -> str:
        return render_page(self.name, self.title, self.parts, self.scripts)


def name_of(run: RunFolder, study: Study) -> str:
    return str(study.get("name") or run.path.resolve().name)


def study_tags(study: Study) -> list[str]:
    """The place and the contract."""
    site, kind = study["site"], study["market"]["contract"]["kind"]
    contract = _CONTRACTS.get(kind, kind.replace("_", " ").capitalize())
    return [place(site["latitude"], site["longitude"]), f"{contract} contract"]


def lead_part(
    title: str,
    name: str,
    tags: Sequence[str],
    lead: Mapping[str, Any],
    warnings: Sequence[str],
    cards: Sequence[tuple[str, Rows]] = (),
) -> Part:
    """The top of a page. `lead` has `answer` and `basis`, and may have `headline` and `good`."""
    context: dict[str, Any] = {"kind": title, "name": name, "tags": tags, "cards": cards}
    context |= {"warnings": warnings, "plant": {"headline": [], "good": True, **lead}}
    return Part("answer", "Answer", "answer.html", context=context)


def table_part(
    key: str, title: str, table: Table, note: str = "", charts: Sequence[Chart] = ()
) -> Part:
    """A note, charts, and the table behind them."""
    return Part(key, title, "analysis/part.html", charts, {"note": note, "listing": table})


def provenance(run: RunFolder, study: Study) -> list[tuple[str, str]]:
    """What a study says of itself, and what it was run with."""
    described = [("Study", study["description"])] if study.get("description") else []
    return described + made_with(run.manifest)


def assumptions_part(checks: Rows, study: Study, base: bool = False) -> Part:
    """The end of a page. A `base` study is one that the run has varied."""
    context = {"checks": checks, "groups": input_groups(study), "base": base}
    return Part("assumptions", "Assumptions", "assumptions.html", context=context)
