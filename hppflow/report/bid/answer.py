"""The bid, what it rests on, and how it was checked."""

from hppflow.report.bid.words import checked_years, foresight_text, tariff_text, verdict
from hppflow.report.inputs import made_with
from hppflow.report.page import Part
from hppflow.report.plant import facts, listed, lp_agreement, mix, show
from hppflow.report.quantities import NONE, percent
from hppflow.report.sizing.provenance import terms_of
from hppflow.report.sizing.summary import plant_of, warnings_of
from hppflow.report.whole import assumptions_part, lead_part, study_tags
from hppflow.runs.bid import StoredBid

_SIZES = {"contracted_mw": "contracts", "declared_cuf": "declares a CUF of"}


def answer_of(bid: StoredBid) -> str:
    s, plant = bid.summary, plant_of(bid.plant)
    if s["tariff"] is None:
        at = tariff_text(s, s["dispatched_tariff"])
        return f"{verdict(s)} This report shows {mix(plant)} at the study's {at}."
    sizes = [f"{text} {show(plant, name)}" for name, text in _SIZES.items() if name in s["design"]]
    return (
        f"{verdict(s)} The plant has {mix(plant)} behind a {show(plant, 'grid_mw')} connection"
        f"{f', and {listed(sizes)}' if sizes else ''}."
    )


def answer_part(bid: StoredBid) -> Part:
    s, study, plant = bid.summary, bid.plant.study, plant_of(bid.plant)
    irr, dscr = plant["equity_irr"], plant["min_dscr"]
    headline = [
        ("Bid", tariff_text(s, s["tariff"])),
        ("Equity IRR", NONE if irr is None else percent(irr, 2)),
        ("Minimum DSCR", NONE if dscr is None else f"{dscr:.2f}"),
        ("Gearing", percent(s["financing"]["gearing"], 0)),
        ("CAPEX", show(plant, "capex")),
        ("Penalties a year", show(plant, "penalty")),
    ]
    count = s["evaluations"]
    tried = f"The lowest of {count:,} designs" if count > 1 else "A fixed design"
    tags = [*study_tags(study), tried]
    lead = {"answer": answer_of(bid), "good": s["tariff"] is not None, "headline": headline}
    lead["basis"] = " ".join(s["basis"]["statements"])
    return lead_part("Bid", bid.plant.name, tags, lead, warnings_of(bid.plant))


def plant_part(bid: StoredBid) -> Part:
    plant = plant_of(bid.plant) | {"objective": "bid_tariff"}
    return Part("plant", "Plant", "sizing/plant.html", context={"plant": facts(plant)})


def checks_of(bid: StoredBid) -> list[tuple[str, str]]:
    """The terms, and how the answer was found and checked."""
    s, terms = bid.summary, bid.financing
    loan = (
        f"{terms['repayment'].replace('_', ' ').capitalize()} loan at "
        f"{percent(terms['interest_rate'], 2)} over "
        f"{min(terms['tenor_years'], len(bid.plant.winner.years))} years; DSCR floor "
        f"{terms['min_dscr']:.2f}; target equity IRR {percent(terms['target_equity_irr'], 2)}"
    )
    audit = "Passed" if s["audit_passed"] else "FAILED"
    rows = [
        *terms_of(bid.plant),
        ("Financing", loan),
        ("Audit", f"{audit}: energy, money, loan and tariff, recomputed from the stored series"),
        ("Dispatch", f"Checked in {checked_years(s)}: {lp_agreement(s['lp_gap'])}"),
        ("Foresight", foresight_text(s)),
        ("Search", s["evaluations"] > 1 and f"{s['evaluations']:,} designs from seed {s['seed']}"),
        ("Study", bid.plant.study.get("description")),
        *made_with(bid.plant.manifest),
    ]
    return [(name, text) for name, text in rows if text]


def provenance_part(bid: StoredBid) -> Part:
    return assumptions_part(checks_of(bid), bid.plant.study)
