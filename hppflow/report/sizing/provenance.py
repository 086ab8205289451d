"""What was assumed, where it came from, and how the answer was checked."""

from hppflow.report.inputs import as_text, flattened, made_with
from hppflow.report.page import Part
from hppflow.report.plant import lp_agreement
from hppflow.report.quantities import percent, written
from hppflow.report.sizing.summary import plant_of
from hppflow.report.whole import assumptions_part
from hppflow.runs.results import SizingResults

_UNIT_COSTS = (
    ("Wind", "capex_wind", "wind_mw", "MW"),
    ("Solar", "capex_solar", "solar_dc_mw", "MW DC"),
    ("Battery", "capex_battery", "battery_mwh", "MWh"),
)
_METHODS = {
    "kernel": "Every year optimised by the dispatch kernel",
    "lp": "Every year optimised by linear programming",
    "heuristic": "The load followed by a rule that does not look ahead",
    "most_time": "Every year operated to meet the load for the most time",
    "rolling_milp": "The load followed by mixed-integer plans on a rolling horizon",
    "hydrogen_rule": "Every year by the contract's rule",
    "trading": "Every year traded on forecasts; before imbalance",
    "surrogate": "Every year operated by a surrogate of trading",
    "rolling": "Every day planned on a rolling horizon",
    "rule_based": "The first year optimised, and later years by rule",
}


def terms_of(run: SizingResults) -> list[tuple[str, str]]:
    """What a reader asks first: what the plant is paid, and what its parts cost."""
    plant, years = plant_of(run), run.winner.years
    currency, finance = plant["currency"], run.study["assumptions"]["finance"]
    clauses = dict(flattened(run.study["market"]["contract"]))
    contract = [clauses.pop("kind")]
    clauses |= {name: value for name, value in run.summary["design"].items() if name in clauses}
    stated = {k: v for k, v in clauses.items() if v is not None and not isinstance(v, bool)}
    contract += [f"{name} = {as_text(value)}" for name, value in stated.items()]
    costs = [
        f"{part} {written('capex', plant[capex] / plant[size], currency)} a {unit}"
        for part, capex, size, unit in _UNIT_COSTS
        if plant[size] > 0
    ]
    rows = [("Contract", "; ".join(contract).replace("_", " ").capitalize())]
    if (sold_mwh := years["export_mwh"].sum()) > 0:
        earned = written("lcoe", years["revenue"].sum() / sold_mwh, currency)
        rows.append(("Mean price earned", f"{earned}, before escalation and penalties"))
    rates = f"discount rate {percent(run.discount_rate, 2)}; tax {percent(finance['tax_rate'], 2)}"
    return [
        *rows,
        ("CAPEX as built", "; ".join(costs)),
        ("Finance", f"Life of {len(years)} years; {rates}"),
    ]


def checks_of(run: SizingResults) -> list[tuple[str, str]]:
    """How the answer was found and checked, and from what."""
    s, preset = run.summary, run.insights.get("preset")
    audit = "Passed" if s["audit_passed"] else "FAILED"
    rows = [
        *terms_of(run),
        ("Audit", f"{audit}: energy balance, limits and money, recomputed from the stored series"),
        ("Dispatch", f"{_METHODS.get(s['method'], s['method'])}, {lp_agreement(s['lp_gap'])}"),
        ("Search", f"{s['evaluations']:,} designs from seed {s['seed']}"),
    ]
    if description := run.study.get("description"):
        rows.append(("Study", description))
    if name := run.study["assumptions"].get("preset"):
        prices = f", at the prices of {preset['price_year']}" if preset else ""
        rows.append(("Preset", f"{name}{prices}. The study may override it: see its inputs."))
        rows += [("Its sources", "; ".join(preset["sources"]))] if preset else []
    hashes = [
        f"{name.removeprefix('the ').removeprefix('data of ')} {value[:12]}"
        for name, value in run.manifest["fingerprints"].items()
        if name.startswith("the ")
    ]
    return [*rows, *made_with(run.manifest), ("Inputs' hashes", ", ".join(hashes))]


def provenance_part(run: SizingResults) -> Part:
    return assumptions_part(checks_of(run), run.study)
