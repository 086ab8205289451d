"""Any value of any study key."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hppflow.core.errors import InputError
from hppflow.study.load import load_study
from hppflow.study.open import open_study
from tests.fuzz.caps import fuzz, only_input_errors
from tests.fuzz.studies import CONTRACTS, KEYS, MODELLED, contract, evaluate_year, study_in
from tests.fuzz.values import NUMBERS, ODD


def is_quick(study):
    operation = study.operation
    rolling = "rolling" in (operation.foresight, getattr(operation.following, "strategy", None))
    by_block = getattr(study.market.contract, "period", None) == "block"
    return not (rolling or by_block or operation.solver == "lp" or study.design.ramp_penalty)


@pytest.mark.parametrize("kind", CONTRACTS)
def test_the_unspoilt_studies_evaluate(folder, kind):
    evaluate_year(load_study(study_in(folder), {"market.contract": contract(kind)}))


@fuzz(80)
@given(st.data())
def test_any_key_with_any_value_loads_or_is_refused(folder, data):
    key, own, around = data.draw(st.sampled_from(KEYS))
    value = data.draw(st.sampled_from(own + NUMBERS + ODD))
    with only_input_errors():
        study = load_study(study_in(folder), around | {key: value})
        json.dumps(study.model_dump(), allow_nan=False)


@fuzz(20)
@given(st.data())
def test_a_study_that_loads_evaluates_or_is_refused(folder, data):
    changes = {"market.contract": contract(data.draw(st.sampled_from(list(CONTRACTS))))}
    key, own, around = data.draw(st.sampled_from([k for k in KEYS if k[0].startswith(MODELLED)]))
    changes |= around | {key: data.draw(st.sampled_from(own or NUMBERS))}
    with only_input_errors():
        if is_quick(study := load_study(study_in(folder), changes)):
            evaluate_year(study)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"design.turbines": 10**400}, "too large"),
        ([f"design.turbines=[0, {10**400}]"], "too large"),
        ({"grid.export_mw": 5e-324}, "too small"),
        (['grid={"\\ud800": 1}'], "half a character"),
        ({"assumptions.wind.wake_table": "x" * 300}, "too long"),
        ({"include": "x" * 300}, "no file"),
    ],
)
def test_values_beyond_floats_unicode_and_file_names_are_refused(folder, changes, cause):
    with pytest.raises(InputError, match=cause):
        load_study(study_in(folder), changes)


def test_sizes_too_far_apart_to_blend_are_refused(folder):
    changes = {"market.contract": contract("hybrid_ppa"), "grid.export_mw": 1e-99}
    with pytest.raises(InputError, match="too far apart"):
        evaluate_year(load_study(study_in(folder), changes))


@pytest.mark.parametrize("change", ["grid.export_mw=-1", "site.wind_profile.column=x"])
def test_an_error_names_a_task_as_the_user_did(change):
    with pytest.raises(InputError, match=r"^example:denmark-market, "):
        open_study("example:denmark-market", [change])
