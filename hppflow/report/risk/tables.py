"""A risk assessment in words and tables."""

from collections.abc import Iterator, Mapping
from typing import Any

from hppflow.report.analysis import design_origin
from hppflow.report.page import Cell, Table
from hppflow.report.plant_tables import quantity_table
from hppflow.report.quantities import percent, quantity, scale_of, written

Found = Mapping[str, Any]

AS_METRIC = {"energy_gwh": "aep_gwh", "cash": "revenue"}
"""The metric whose unit each has."""
_TITLES = {"energy_gwh": "Export", "cash": "Operating cash"}


def spans(found: Found) -> dict[str, str]:
    years = min(found["life_years"], 10)
    return {"one_year": "first year", "ten_year": f"mean of {years} year{'s' * (years > 1)}"}


def quantile_rows(found: Found) -> Iterator[tuple[str, str, Mapping[str, float | None]]]:
    """Each figure's title, the metric whose unit it has, and its quantiles."""
    for group, title in _TITLES.items():
        for span, words in spans(found).items():
            yield f"{title}, {words}", AS_METRIC[group], found[group][span]
    for name, quantiles in found["life"].items():
        yield quantity(name).label, name, quantiles


def chance(share: float) -> str:
    """Whole percent; a chance that is neither 0 nor 1 is not shown as one of them."""
    if 0 < min(share, 1 - share) < 0.01:
        return f"< {percent(0.01, 0)}" if share < 0.5 else f"> {percent(0.99, 0)}"
    return percent(share, 0)


def answer(found: Found) -> str:
    currency, count = found["currency"], found["weather_years"]
    energy, cash = found["energy_gwh"]["one_year"], found["cash"]["one_year"]
    data = "On one year of weather" if count == 1 else f"On {count} years of weather"
    return (
        f"{data}, nine times in ten the first year exports at least "
        f"{written('aep_gwh', energy['p90'], currency)} (P50: "
        f"{written('aep_gwh', energy['p50'], currency)}) and its operating cash is at least "
        f"{written('revenue', cash['p90'], currency)}. The chance of a negative NPV is "
        f"{chance(found['chance_of_loss'])}."
    )


def basis(found: Found) -> str:
    if found["weather_years"] == 1:
        weather = "There is one year of weather, so the data show no variation between years."
    else:
        weather = (
            f"Each year of the life draws one of {found['weather_years']} years of weather, with "
            f"its prices; their generation varies by {percent(found['weather_variation'])}."
        )
    if found["year_uncertainty"]:
        weather += f" A stated variation of {percent(found['year_uncertainty'])} a year is added."
    return (
        f"{design_origin(found)} {weather} The model uncertainty is taken to be "
        f"{percent(found['model_uncertainty'])} of the yield (risk.model_uncertainty). Each is one "
        "standard deviation. Costs and the level of prices are taken as certain."
    )


def quantile_table(found: Found) -> Table:
    rows = []
    for title, name, quantiles in quantile_rows(found):
        largest = max((abs(v) for v in quantiles.values() if v is not None), default=0)
        scale = scale_of(name, found["currency"], largest)
        cells = [Cell(scale.text(value), value) for value in quantiles.values()]
        rows.append([Cell(title), Cell(scale.unit), *cells])
    names = [(name.upper(), "") for name in found["cash"]["one_year"]]
    return Table([("Figure", ""), ("Unit", ""), *names], rows, text_columns=2)


def floor_table(found: Found) -> Table:
    largest = max(floor["penalty_p90"] for floor in found["floors"])
    scale = scale_of("penalty", found["currency"], largest)
    shares = ("chance_first_year", "chance_worst_year", "chance_ever", "share_of_periods")
    rows = [
        [
            Cell(floor["name"]),
            *(Cell(chance(floor[key]), floor[key]) for key in shares),
            *(Cell(scale.text(floor[key]), floor[key]) for key in ("penalty", "penalty_p90")),
        ]
        for floor in found["floors"]
    ]
    headers = [("Floor", ""), *(("Missed", when) for when in ("year 1", "worst year", "ever"))]
    headers += [("Periods", "missed"), ("Mean penalty", scale.unit), ("P90 penalty", scale.unit)]
    return Table(headers, rows)


def year_table(found: Found) -> Table:
    years = found["years"]
    columns = [
        (title, AS_METRIC.get(key, "aep_gwh"), [year[key] for year in years])
        for key, title in {"generation_gwh": "Generation", **_TITLES}.items()
    ]
    return quantity_table("Weather", (Cell(y["year"]) for y in years), columns, found["currency"])
