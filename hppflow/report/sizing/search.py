"""How the search closed in on its answer, and how sharp that answer is."""

from typing import Any

import pandas as pd

from hppflow.core.design import SIZES, VARIABLES
from hppflow.report.charts import FAINT, GAIN, INK, LOSS, Chart, Trace, axis, dots, line, values
from hppflow.report.page import Part
from hppflow.report.plant import in_prose, listed
from hppflow.report.quantities import Scale, quantity, scale_of, written
from hppflow.runs.results import SizingResults


def _objective(run: SizingResults) -> tuple[str, int, Scale]:
    """Its name, the sign that makes more of it better, and its scale."""
    name, metrics = run.summary["objective"], run.summary["metrics"]
    largest = max(abs(metrics[name]), metrics["capex"] / 10 if name == "npv" else 0)
    sign = -1 if quantity(name).lower_is_better else 1
    return name, sign, scale_of(name, run.summary["currency"], largest)


def _objective_axis(run: SizingResults, shown: pd.Series) -> dict[str, Any]:
    """An axis for the better designs; the worst would flatten all the rest."""
    name, _, scale = _objective(run)
    ends = pd.Series([*shown.dropna(), run.summary["metrics"][name]]) / scale.size
    room = 0.08 * (ends.max() - ends.min()) or 0.01 * abs(ends.max()) or 1
    span = [float(ends.min() - room), float(ends.max() + room)]
    return axis(scale.title(quantity(name).label), range=span, zeroline=False)


def convergence_chart(run: SizingResults) -> Chart:
    name, sign, scale = _objective(run)
    tried = run.evaluations[name].fillna(run.evaluations["sketched_objective"])
    eligible = tried.where(run.evaluations["eligible"])
    best = sign * (sign * eligible).cummax().ffill()
    count = list(range(1, len(tried) + 1))
    data = [
        dots("Designs tried", count, values(tried, scale.size), color=FAINT, size=4),
        line("Best that can be built", count, values(best, scale.size), GAIN),
    ]
    data[1]["line"]["shape"] = "hv"
    shown = sign * (sign * tried).nlargest(int(0.85 * tried.count()) + 1)
    layout = {"xaxis": axis("Evaluations"), "yaxis": _objective_axis(run, shown)}
    caption = (
        "The worst designs lie off the scale. Some that are tried have fractional turbines, "
        "pass a limit or were estimated from a few years, and cannot be the answer."
    )
    return Chart("convergence", "Convergence", caption, data, layout, 280)


def sweep_charts(run: SizingResults) -> list[Chart]:
    """A small chart for each variable that was searched, all on one scale."""
    name, sign, scale = _objective(run)
    design, sweeps = run.summary["design"], run.insights.get("sweeps", {})
    eligible = run.evaluations[run.evaluations["eligible"]]
    better = eligible.loc[(sign * eligible[name]).nlargest(min(len(eligible) // 2 + 5, 300)).index]
    swept = pd.Series([point["objective"] for points in sweeps.values() for point in points])
    swept = (
        sign * (sign * swept).nlargest(int(0.9 * len(swept)) + 1) if len(swept) else better[name]
    )
    yaxis, charts = _objective_axis(run, swept), []
    for variable in run.insights["searched"]:
        size = SIZES.get(VARIABLES[variable].technology, variable)
        is_size = variable in (size, "turbines")
        tried = better if is_size else better[better[size] > 0]
        if variable in sweeps:
            data = [_sweep_line(run, variable, sweeps[variable])]
        elif tried[variable].nunique() > 1 and (is_size or design[size] > 0):
            x, y = values(tried[variable]), values(tried[name], scale.size)
            data = [dots("Designs tried", x, y, color=FAINT, size=4)]
        else:
            continue
        own = values([design[variable]]), values([run.summary["metrics"][name]], scale.size)
        data.append(dots("The answer", *own, color=INK, size=10, symbol="diamond"))
        title = scale_of(variable, run.summary["currency"], 1).title(quantity(variable).label)
        layout = {"yaxis": yaxis, "showlegend": False}
        charts.append(Chart(f"along_{variable}", title, "", data, layout, 165))
    return charts


def _sweep_line(run: SizingResults, variable: str, points: list[dict[str, Any]]) -> Trace:
    name, _, scale = _objective(run)
    own = {"value": run.summary["design"][variable], "objective": run.summary["metrics"][name]}
    table = pd.DataFrame([*points, own | {"within_limits": True}]).sort_values("value")
    x, y = values(table["value"]), values(table["objective"], scale.size)
    marker = {
        "size": 7,
        "color": [GAIN if ok else LOSS for ok in table["within_limits"]],
        "symbol": ["circle" if ok else "x" for ok in table["within_limits"]],
    }
    return line("Only this changed", x, y, GAIN, mode="lines+markers", marker=marker)


def _sweep_notes(run: SizingResults, charts: list[Chart]) -> list[str]:
    name, sign, _ = _objective(run)
    sweeps, best = run.insights.get("sweeps", {}), run.summary["metrics"][name]
    notes = ["The diamond is the answer."]
    if sweeps:
        notes.append(
            "Along a line only that variable changes, so a flat line is a choice that matters "
            "little. Another turbine rating keeps the farm's MW, unless the count is fixed."
        )
    if any(not point["within_limits"] for points in sweeps.values() for point in points):
        notes.append("A red cross passes a limit.")
    if len(sweeps) < len(charts):
        notes.append(
            "Where no new designs were evaluated, grey dots show the better ones that the search "
            "tried. These differ in other variables too."
        )
    ahead = [
        f"{in_prose(variable)} at {written(variable, point['value'], run.summary['currency'])}"
        for variable, points in sweeps.items()
        for point in points
        if point["within_limits"]
        and sign * (point["objective"] - best) > run.insights["near_margin"] / 10
    ]
    if ahead:
        notes.append(f"The search stopped short: {listed(ahead[:3])} would do better.")
    return notes


def search_part(run: SizingResults) -> Part:
    sweeps = sweep_charts(run)
    context = {"objective": in_prose(run.summary["objective"]), "notes": _sweep_notes(run, sweeps)}
    charts = [convergence_chart(run), *sweeps]
    return Part("search", "Search", "sizing/search.html", charts, context)
