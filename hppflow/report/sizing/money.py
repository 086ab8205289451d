"""What the plant costs, and its cash flow."""

from hppflow.report.charts import GAIN, Chart
from hppflow.report.page import Cell, Part, Table
from hppflow.report.plant_charts import capex_chart, cash_chart, split_chart
from hppflow.report.quantities import scale_of, written
from hppflow.report.sizing.summary import plant_of
from hppflow.runs.results import SizingResults

OUTLAYS = {
    "capex": "CAPEX",
    "replacement": "New cells",
    "opex": "OPEX",
    "import_cost": "Imports",
    "penalty": "Penalties",
    "allowance": "Allowances",
    "tax": "Tax",
}


def lifetime_cost_chart(run: SizingResults) -> Chart:
    flow, currency = run.winner.cash_flow, run.summary["currency"]
    present = {name: float(flow[name] @ flow["discount_factor"]) for name in ("revenue", *OUTLAYS)}
    parts = {text: (present[n], GAIN) for n, text in OUTLAYS.items() if abs(present[n]) >= 0.005}
    total = written("capex", sum(present[name] for name in OUTLAYS), currency)
    caption = (
        f"Present values. Revenue of {written('revenue', present['revenue'], currency)}, less "
        "these costs, is the NPV."
    )
    return split_chart("lifetime_cost", f"Lifetime cost of {total}", caption, parts, currency)


def _cash_table(run: SizingResults) -> Table:
    flow = run.winner.cash_flow
    scale = scale_of("npv", run.summary["currency"], flow["revenue"].max() / 5)
    columns = {"Revenue": flow["revenue"]}
    columns |= {text: -flow[name] for name, text in OUTLAYS.items() if flow[name].any()}
    columns |= {"Net": flow["net"], "Discounted": flow["net"] * flow["discount_factor"]}
    rows = [
        [Cell(str(year), year), *(Cell(scale.text(c[row]), c[row]) for c in columns.values())]
        for row, year in flow["year"].items()
    ]
    return Table([("Year", ""), *((text, scale.unit) for text in columns)], rows)


def money_part(run: SizingResults) -> Part:
    flow = run.winner.cash_flow
    cash = cash_chart(flow["year"], flow["net"], run.summary["currency"])
    charts = [capex_chart(plant_of(run)), lifetime_cost_chart(run), cash]
    return Part("money", "Money", "sizing/money.html", charts, {"cash": _cash_table(run)})
