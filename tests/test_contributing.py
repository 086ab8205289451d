"""The contract in the contributor guide, as it stands there, through the commands."""

import re
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

import hppflow
from hppflow.api import bid, sizing
from hppflow.core.executor import InlineExecutor
from hppflow.study.market import MarketParams
from hppflow.study.schema import Study
from tests.studies import NO_AGEING, profile_study, synthetic_year

GUIDE = Path(__file__).parents[1] / "docs" / "contributing.md"


def rebuild_schema():
    for model in (MarketParams, Study):
        model.model_rebuild(force=True)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The guide's first two steps, and a study of two years under the new contract."""
    (source,) = re.findall(r"```python\n(# hppflow/markets/.*?)```", GUIDE.read_text("utf-8"), re.S)
    exec(source, names := {})
    field = MarketParams.model_fields["contract"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(field, "annotation", field.annotation | names["PriceFloor"])
        rebuild_schema()
        for api in (bid, sizing):  # workers would not know the contract
            patch.setattr(api, "open_executor", lambda *_, **__: nullcontext(InlineExecutor()))
        yield profile_study(
            tmp_path_factory.mktemp("floor"),
            market={"price": "series.csv", "contract": {"kind": "price_floor", "tariff": 80}},
            assumptions={"preset": "europe", "finance": {"life_years": 2}, **NO_AGEING},
        )
    rebuild_schema()


def test_it_pays_the_higher_of_price_and_tariff(study):
    year = synthetic_year()
    export_mw = np.minimum(80 * (year["wind_mw"] + year["solar_mw"]), 100)
    revenue = hppflow.evaluate(study, {"battery_mw": 0}).metrics["revenue"]
    assert revenue == pytest.approx(export_mw @ np.maximum(year["price"], 80))


def test_a_sizing_with_it_agrees_with_the_lp_and_the_audit_and_is_reported(study, tmp_path):
    changes = {"design.battery_mw": [10, 40], "search": {"sample_size": 4, "max_evaluations": 6}}
    found = hppflow.size(study, tmp_path, changes=changes)
    assert found.audit_passed
    assert found.lp_gap == pytest.approx(0, abs=1e-6)
    assert "Price floor contract" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_bid_with_it_just_earns_the_owners_target(study, tmp_path):
    found = hppflow.bid(study, tmp_path, changes={"design.battery_mw": 0})
    assert found.audit_passed
    assert found.binding == "equity_irr"
    target = found.financing["target_equity_irr"]
    assert found.metrics["equity_irr"] == pytest.approx(target, abs=1e-4)
    assert (tmp_path / "report.xlsx").is_file()
