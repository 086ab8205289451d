"""Edge values of the keys that shape a year's dispatch, under the rolling horizons and the LP."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hppflow.study.load import load_study
from tests.fuzz.caps import fuzz, only_input_errors
from tests.fuzz.studies import CONTRACTS, KEYS, contract, evaluate_year, study_in
from tests.fuzz.values import NUMBERS

SHAPING = (
    *("grid.", "market.contract.", "market.price_factor", "assumptions.battery."),
    *("design.battery", "design.wear_cost", "operation.horizon_h", "operation.method"),
)
SOLVERS = {"rolling": {"operation.foresight": "rolling"}, "lp": {"operation.solver": "lp"}}


@st.composite
def changes(draw):
    key, own, around = draw(st.sampled_from([k for k in KEYS if k[0].startswith(SHAPING)]))
    sold = {"market.contract": contract(draw(st.sampled_from(list(CONTRACTS))))}
    return sold | around | {key: draw(st.sampled_from(own + NUMBERS))}


@pytest.mark.parametrize("solver", SOLVERS)
@fuzz(1)
@given(changes())
def test_a_study_that_loads_is_solved_or_refused(folder, solver, changes):
    with only_input_errors():
        evaluate_year(load_study(study_in(folder), SOLVERS[solver] | changes))
