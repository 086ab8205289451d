"""A cure that is followed to the letter must not lead to a wrong number."""

import pytest

from hppflow.core.errors import InputError
from hppflow.study.load import load_study


@pytest.mark.parametrize(
    ("key", "value", "cure"),
    [
        ("market.allowances.outage_share", "0.5%", "0.5 % is 0.005"),
        ("assumptions.financing.interest_rate", 9, "9 % is 0.09"),
        ("assumptions.wind.turbine_per_mw", "7.5 Cr", "a crore is 1e7"),
        ("market.contract.tariff", "Rs 5.06/kWh", "5.06 a kWh is 5060"),
        ("assumptions.finance.interest_rate", 0.09, "assumptions.financing"),
        ("assumptions.wind.cost_per_mw", 8e7, "turbine_per_mw"),
        ("design.battery_mwh", 600, "battery_hours"),
    ],
)
def test_a_cure_keeps_the_meaning_of_what_was_written(key, value, cure):
    with pytest.raises(InputError, match=cure):
        load_study("example:india-fdre", {key: value})
