"""The answer, what to beware of, and the plant in numbers."""

from typing import Any

from hppflow.report.inputs import edited_keys
from hppflow.report.page import Part
from hppflow.report.plant import doubts, facts, goal, listed, with_totals
from hppflow.report.quantities import percent, written
from hppflow.report.surrogate.tables import confirmation_text
from hppflow.report.whole import lead_part, study_tags
from hppflow.runs.results import SizingResults


def plant_of(run: SizingResults) -> dict[str, Any]:
    """The winner, in the form that `report.plant` takes."""
    s = run.summary
    about = {key: s.get(key) for key in ("currency", "objective", "pays", "audit_passed")}
    return with_totals(
        {"grid_mw": run.study["grid"]["export_mw"]} | s["design"] | s["metrics"] | about
    )


def warnings_of(run: SizingResults) -> list[str]:
    """The run's own warnings, and those that follow from what it stored."""
    s = run.summary
    found = doubts(plant_of(run), s["warnings"], list(s["on_bounds"]))
    if edited := edited_keys(run.study, run.manifest):
        found.append(
            f"The inputs shown are not the run's: study.yaml was edited at {listed(edited)}."
        )
    if filled := [f"{n:,} steps of {name}" for name, n in s["filled_steps"].items() if n]:
        found.append(f"Gaps in the data were filled: {listed(filled)}.")
    if why := run.insights.get("not_evaluated"):
        found.append(f"This report shows stored results only, because {why}.")
    return found


def _foresight(run: SizingResults) -> str:
    method, hours = run.summary["method"], run.study["operation"].get("horizon_h")
    if method == "rolling":
        return f"dispatch that knows the weather and prices of the next {hours} hours"
    if method == "surrogate":
        return f"a surrogate of trading. {confirmation_text(run.summary)}"
    if method not in ("kernel", "lp", "rule_based"):
        return "the way of operating that is named under the inputs"
    text = "dispatch that knows the weather and prices in advance"
    if (kept := run.summary.get("rolling_revenue_share")) is not None:
        text += f"; seeing only {hours} hours ahead keeps {percent(kept, 2)} of net revenue"
    return text


def basis_of(run: SizingResults) -> str:
    """What the figures rest on."""
    count, minutes = run.winner.data_years, round(60 * run.winner.terms[0].step_h)
    data = "one year of data, repeated," if count == 1 else f"{count} years of data, used in turn,"
    return (
        f"The figures rest on {data} in {minutes}-minute steps, and on {_foresight(run)}. "
        f"Returns are after tax and without debt, over "
        f"{len(run.winner.years)} years, discounted at {percent(run.discount_rate, 2)}."
    )


def summary_part(run: SizingResults) -> Part:
    s, tags = run.summary, study_tags(run.study)
    tags.append(f"The {goal(s['objective'])} of {s['evaluations']:,} designs")
    if not s["pays"] and (price := s["lowest_break_even_price"]) is not None:
        tags.append(f"Would pay above {written('break_even_price', price, s['currency'])}")
    lead = facts(plant_of(run)) | {"basis": basis_of(run)}
    return lead_part("Plant sizing", run.name, tags, lead, warnings_of(run))


def plant_part(run: SizingResults) -> Part:
    return Part("plant", "Plant", "sizing/plant.html", context={"plant": facts(plant_of(run))})
