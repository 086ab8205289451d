"""A small study, its contracts, and every key that it may have."""

import functools
import json

from hppflow.core.params import nested_models
from hppflow.jobs.evaluate import evaluate_one
from hppflow.study.inputs import input_keys, read_inputs
from hppflow.study.prepare import prepare
from hppflow.study.schema import Study
from tests.fuzz.caps import assert_finite
from tests.fuzz.values import NUMBERS, ODD, edges
from tests.studies import profile_study

SOLD = {"tariff": 80, "contracted_mw": 50}
CONTRACTS = {
    "spot": {},
    "peak_power": {"full_power_hours_per_day": 2},
    "hybrid_ppa": SOLD | {"declared_cuf": 0.5},
    "peak_tender": SOLD | {"peak": ["18:00-22:00"]},
    "fdre": SOLD | {"floors": {"month": 0.7}},
    "cfd": {"tariff": 80},
    "pay_as_produced": {"tariff": 80},
    "baseload": SOLD,
    "load_following": {"tariff": 80, "load_mw": 50},
    "hydrogen": {"price_per_kg": 8, "electrolyser_mw": 30},
}
NEEDED = {
    "PriceFile": {"path": "series.csv"},
    "ProfileFile": {"path": "series.csv", "reference_mw": 1},
    "Window": {"span": "18:00-22:00"},
    "DemandFloor": {"share": 0.7},
    "Rates": {"wind": 0.05, "solar": 0.05, "battery": 0.05},
    "StraightLine": {"method": "straight_line", "years": 5},
    "WrittenDown": {"method": "written_down", "rate": 0.4},
    "ByYear": {"method": "by_year", "by_year": [1]},
    "Range": {"min": 1, "max": 2},
    "Network": {"widths": [4]},
    "LayoutParams": {"boundary": {"radius_m": 2000}},
}
"""Keys without which a block is refused before its other keys matter."""
IN_CONTAINERS = {
    "Window": lambda item: [item],
    "Network": lambda item: [item],
    "DemandFloor": lambda item: {"own": item},
}


def walk(model, prefix="", around=None):
    """Each dotted key, its edge values, and the changes that make the blocks around it."""
    for name, field in model.model_fields.items():
        key = prefix + name
        if name == "host":
            continue
        yield key, edges(field.annotation, field.metadata), around or {}
        for inner in dict.fromkeys(nested_models(field.annotation)):
            block = NEEDED.get(inner.__name__)
            if key == "market.contract":
                block = contract(inner.model_fields["kind"].default)
            if inner.__name__ in IN_CONTAINERS:  # no dotted key reaches into these
                for part, own, _ in walk(inner):
                    items = [block | {part: value} for value in own + NUMBERS + ODD]
                    yield key, list(map(IN_CONTAINERS[inner.__name__], items)), around or {}
            else:
                yield from walk(inner, key + ".", (around or {}) | ({key: block} if block else {}))


def contract(kind):
    return {"kind": kind, **CONTRACTS[kind]}


KEYS = list(walk(Study))
MODELLED = ("grid.", "market.", "assumptions.", "design.", "limits.", "operation.", "risk.")


@functools.cache
def study_in(folder):
    assumptions = {"preset": "europe", "finance": {"life_years": 1}}
    return profile_study(folder / "study", assumptions=assumptions)


READ_BEFORE = {}


def evaluate_year(study):
    if (keys := repr(input_keys(study))) not in READ_BEFORE:
        READ_BEFORE[keys] = read_inputs(study)
    result = evaluate_one(prepare(study, READ_BEFORE[keys]), {})
    json.dumps(result.to_dict(), allow_nan=False)
    assert_finite(*result.yearly.values(), *result.cash.values())
    assert_finite(result.series().select_dtypes("number").to_numpy())
