import numpy as np
import pytest

from hppflow.economics import finance
from hppflow.economics.costs import Capex
from hppflow.economics.finance import FinanceParams, Operations, Rates
from hppflow.economics.turbine_cost import turbine_cost_usd


def params(**keys):
    usual = {"life_years": 3, "discount_rate": 0.1, "tax_rate": 0.25168}
    return FinanceParams(**usual | {"depreciation": {"method": "written_down", "rate": 0.4}} | keys)


def flow(p, revenue=300.0, opex=0.0, replacements=()):
    each = np.ones(p.life_years)
    operations = Operations(revenue * each, 0 * each, 0 * each, opex * each, replacements)
    return finance.cash_flow(p, Capex(1000, 0, 0, 0), operations)


@pytest.mark.parametrize(
    ("net", "rates"),
    [
        ([-100, 230, -132], [0.10, 0.20]),
        ([-100, 45, 45], [-0.0675]),
        ([-100, 55, 55], [0.0660]),
        ([-100, -5, -5], []),
        ([0, 0, 0], []),
    ],
)
def test_every_internal_rate_is_found(net, rates):
    assert finance.internal_rates(np.array(net, float)) == pytest.approx(rates, abs=5e-5)


def test_written_down_depreciation_with_losses_carried_forward():
    cash = flow(params())
    assert cash.depreciation == pytest.approx([0, 400, 240, 144])
    assert cash.tax == pytest.approx([0, 0, 0, 29.19], abs=0.005)
    assert cash.npv == pytest.approx(
        -1000 + 300 / 1.1 + 300 / 1.21 + (300 - 29.195) / 1.331, abs=1e-3
    )


def test_losses_may_be_refunded():
    assert flow(params(tax_losses="refund")).tax / 0.25168 == pytest.approx([0, -100, 60, 156])


def test_a_late_loss_does_not_claim_back_earlier_tax():
    assert finance.tax(params(tax_rate=0.5), np.array([10.0, -30, 20, 20])).tolist() == [5, 0, 0, 5]


def test_escalation_and_phasing():
    p = params(price_escalation=[0.5, 0.1, 0.2], om_escalation=0.1, capex_phasing={-1: 0.4, 0: 0.6})
    cash = flow(p, opex=100)
    assert cash.year.tolist() == [-1, 0, 1, 2, 3]
    assert cash.revenue == pytest.approx([0, 0, 300, 330, 396])
    assert cash.opex == pytest.approx([0, 0, 100, 110, 121])
    assert cash.capex @ cash.discount_factor == pytest.approx(440 + 600)
    early = flow(p.replace(escalate_first_year=True, capex_escalation=0.25))
    assert early.revenue[2] == 450
    assert early.capex[0] == pytest.approx(320)


def test_a_replacement_is_paid_when_it_happens_and_then_written_off():
    p = params(depreciation={"method": "straight_line", "years": 2})
    cash = flow(p, replacements=[(1.25, 80)])
    assert cash.replacement == pytest.approx([0, 60, 20, 0])
    assert cash.depreciation == pytest.approx([0, 500, 530, 40])
    assert cash.capex.sum() == 1000


def test_only_what_is_built_weighs_on_the_rate():
    rates, capex = Rates(wind=0.05, solar=0.07, battery=0.2), Capex(300, 100, 0, 100)
    assert finance.discount_rate(params(discount_rate=rates), capex) == pytest.approx(0.055)
    shared = params(discount_rate=rates.replace(shared=0.1))
    assert finance.discount_rate(shared, capex) == pytest.approx(0.064)


@pytest.mark.parametrize("tax_losses", ["carry_forward", "refund"])
def test_the_break_even_price_gives_no_npv(tax_losses):
    p = params(life_years=20, price_escalation=0.02, tax_losses=tax_losses)
    price = finance.break_even_price(p, flow(p, opex=30), np.full(20, 7.0))
    assert flow(p, revenue=7 * price, opex=30).npv == pytest.approx(0, abs=1e-6)


def test_without_export_there_is_no_price():
    assert finance.lcoe(params(), flow(params()), np.zeros(3)) is None
    assert finance.break_even_price(params(), flow(params()), np.zeros(3)) is None


@pytest.mark.parametrize(
    ("rotor_m", "mw", "hub_m", "usd"),
    [(145, 5, 100, 4_692_516), (79.788, 1, 49.894, 1_094_818), (200, 10, 150, 10_339_769)],
)
def test_the_turbine_cost_model_gives_hydesigns_values(rotor_m, mw, hub_m, usd):
    assert turbine_cost_usd(rotor_m, mw, hub_m) == pytest.approx(usd, rel=2e-5)


def test_a_single_irr_is_the_root_that_eigenvalues_give():
    rng = np.random.default_rng(0)
    for _ in range(200):
        net = np.append(-rng.uniform(0, 30, rng.integers(1, 4)), rng.uniform(0, 4, 25))
        net[rng.integers(1, len(net))] = 0
        roots = np.roots(net)
        (growth,) = roots.real[(abs(roots.imag) < 1e-9) & (roots.real > 0)]
        assert finance.internal_rates(net) == pytest.approx([growth - 1], abs=1e-12)
