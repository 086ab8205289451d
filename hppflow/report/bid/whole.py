"""A bid's page and workbook."""

from functools import partial

from hppflow.report.bid.answer import answer_part, plant_part, provenance_part
from hppflow.report.bid.money import financing_part, tariff_part
from hppflow.report.page import Part
from hppflow.report.sizing.compliance import compliance_part
from hppflow.report.sizing.dispatch import dispatch_part
from hppflow.report.sizing.energy import energy_part
from hppflow.report.whole import (
    Report,
)
from hppflow.report.workbook.bid import write_bid_workbook
from hppflow.runs.bid import StoredBid, read_bid
from hppflow.runs.folder import RunFolder


def _parts(bid: StoredBid) -> list[Part]:
    s = bid.summary
    parts = [
        answer_part(bid),
        tariff_part(bid) if s["build_up"] or s["clauses"] or s["foresight"] else None,
        compliance_part(bid.plant),
        financing_part(bid),
        plant_part(bid),
        dispatch_part(bid.plant),
        energy_part(bid.plant),
        provenance_part(bid),
    ]
    return [part for part in parts if part]


def report(run: RunFolder) -> Report:
    bid = read_bid(run)
    write = partial(write_bid_workbook, bid)
    return Report(bid.summary, bid.plant.name, "Bid", _parts(bid), write, ["dispatch.js"])
