import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from hppflow.core.errors import InputError
from hppflow.markets.grid import Grid, spot_terms
from hppflow.operation.battery import Storage
from hppflow.operation.dispatch import KernelSolver, follow, heuristic
from hppflow.operation.lp import LpSolver
from hppflow.operation.problem import objective, prepare_market
from tests.operation.problems import assert_feasible, floor, random_problem

SOLVERS = [KernelSolver, LpSolver]


def spot(prices, **grid):
    return prepare_market(spot_terms(np.array(prices, float), 1.0, Grid(**grid)))


@pytest.mark.parametrize("seed", range(60))
def test_kernel_equals_the_lp(seed):
    market, generation_mw, storage = random_problem(seed)
    kernel, lp = (solver(market)(generation_mw, storage) for solver in SOLVERS)
    assert_feasible(market, storage, kernel)
    assert_feasible(market, storage, lp)
    assert objective(market, storage, kernel) == pytest.approx(objective(market, storage, lp), 1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_both_solvers_break_ties_alike(seed):
    market, generation_mw, storage = random_problem(seed)
    kernel, lp = (solver(market)(generation_mw, storage) for solver in SOLVERS)
    np.testing.assert_allclose(kernel.stored_mwh, lp.stored_mwh, atol=1e-5 * storage.max_mwh)


@pytest.mark.parametrize("period_days", [7, 30])
@pytest.mark.parametrize("seed", range(20))
def test_kernel_is_within_a_thousandth_of_the_lp_under_a_floor(seed, period_days):
    market, generation_mw, storage = random_problem(seed, period_days, days=64)
    kernel, lp = (solver(market)(generation_mw, storage) for solver in SOLVERS)
    assert_feasible(market, storage, kernel)
    assert_feasible(market, storage, lp)
    best = objective(market, storage, lp)
    assert -1e-8 <= (best - objective(market, storage, kernel)) / abs(best) <= 1e-3


@pytest.mark.parametrize("seed", range(8))
def test_kernel_equals_a_textbook_lp_that_shares_none_of_our_rules(seed):
    rng, n = np.random.default_rng(seed), 200
    generation_mw, price = rng.uniform(-40, 150, n).clip(0), rng.normal(40, 30, n)
    import_mw = 30 * (seed % 2)
    price = np.abs(price) if import_mw else price
    one, zero = sparse.eye(n), sparse.csr_matrix((n, n))
    # Columns: net export, charge, discharge, curtailment, and the store after each step.
    rows = sparse.bmat(
        [
            [one, one, -one, one, zero],
            [zero, -0.9 * one, one / 0.9, zero, one - sparse.eye(n, k=-1)],
        ]
    )
    bounds = [(-import_mw, 100)] * n + [(0, 40)] * 2 * n + [(0, g) for g in generation_mw]
    bounds += [(10, 160)] * (n - 1) + [(50, 50)]
    costs = np.concatenate([-price, np.zeros(n), np.full(n, 3), np.zeros(2 * n)])
    best = linprog(costs, A_eq=rows, b_eq=[*generation_mw, 50, *np.zeros(n - 1)], bounds=bounds)
    market, storage = (
        spot(price, export_mw=100, import_mw=import_mw),
        Storage(40, 10, 160, 50, 0.9, 3),
    )
    schedule = KernelSolver(market)(generation_mw, storage)
    assert objective(market, storage, schedule) == pytest.approx(-best.fun, 1e-9)


def test_kernel_stays_inside_its_arrays():
    script = (
        "from tests.operation.problems import *\n"
        "from hppflow.operation.dispatch import KernelSolver, heuristic\n"
        "from hppflow.operation.cycles import count_cycles\n"
        "for seed in range(45):\n"
        "    period_days, days = [None, 1, 7][seed % 3], 1 + seed % 5\n"
        "    market, generation_mw, storage = random_problem(seed, period_days, days)\n"
        "    schedule = KernelSolver(market)(generation_mw, storage)\n"
        "    assert_feasible(market, storage, schedule)\n"
        "    count_cycles(schedule.stored_mwh), heuristic(market, generation_mw, storage)\n"
        "from tests.operation.test_obligations import RollingSolver, random_rules\n"
        "for market, generation_mw, storage in map(random_rules, range(6)):\n"
        "    KernelSolver(market)(generation_mw, storage)\n"
        "    RollingSolver(market, storage)(generation_mw, storage)\n"
    )
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}  # NumPy then checks each index
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("seed", range(20))
def test_rules_are_feasible_and_never_beat_the_optimum(seed):
    market, generation_mw, storage = random_problem(seed)
    storage = replace(storage, start_mwh=storage.min_mwh)
    best = KernelSolver(market)(generation_mw, storage)
    again = follow(market, generation_mw, storage, best.battery_mw)
    np.testing.assert_allclose(again.stored_mwh, best.stored_mwh, atol=1e-8 * storage.max_mwh)
    aged_mw, aged = 0.8 * generation_mw, replace(storage, max_mwh=0.7 * storage.max_mwh)
    optimum = objective(market, aged, KernelSolver(market)(aged_mw, aged))
    for schedule in (
        follow(market, aged_mw, aged, best.battery_mw),
        heuristic(market, aged_mw, aged),
    ):
        assert_feasible(market, aged, schedule, ends_as_it_began=False)
        if not market.terms.import_limit_mw:  # energy left at the end may have been paid for
            assert objective(market, aged, schedule) <= optimum + 1e-9 * abs(optimum)


@pytest.mark.parametrize("seed", range(12))
def test_a_ramp_penalty_buys_a_smoother_battery(seed):
    market, generation_mw, storage = random_problem(seed)
    gentle = replace(storage, ramp_penalty=2.0)
    free, smooth = (LpSolver(market)(generation_mw, battery) for battery in (storage, gentle))
    assert_feasible(market, gentle, smooth)
    assert objective(market, gentle, smooth) >= objective(market, gentle, free)


def test_a_ramp_penalty_by_hand():
    # Storing 1 MWh gains 40 and ramps 2 MW at a weight of 20, so it pays up to a penalty of 1.
    market = spot([10, 50], export_mw=1)
    moved = [
        LpSolver(market)(
            np.array([1.0, 0]), Storage(1, 0, 1, 0, 1, ramp_penalty=penalty)
        ).battery_mw[1]
        for penalty in (0.99, 1.01)
    ]
    assert moved == pytest.approx([1, 0])


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_floor_by_hand(solver):
    # 6 MWh are owed in the cheap last step. Moving one there loses 40 and saves the penalty.
    terms = spot_terms(np.array([50.0, 10]), 1.0, Grid(export_mw=10))
    for penalty, delivered in ((39, 0), (41, 6)):
        owed = floor([False, True], [0, 2], [6], penalty)
        market = prepare_market(replace(terms, obligations=(owed,)))
        schedule = solver(market)(np.array([10.0, 0]), Storage(10, 0, 10, 0, 1))
        assert schedule.export_mw == pytest.approx([10 - delivered, delivered])


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_floor_at_a_negative_price_is_met_and_no_more(solver):
    terms = spot_terms(np.array([-5.0, -5]), 1.0, Grid(export_mw=10))
    owed = floor([True, True], [0, 2], [7], 20)
    market = prepare_market(replace(terms, obligations=(owed,)))
    assert solver(market)(
        np.full(2, 10.0), Storage(0, 0, 0, 0, 1)
    ).export_mw.sum() == pytest.approx(7)


@pytest.mark.parametrize("solver", SOLVERS)
def test_ties_go_to_least_throughput_and_then_lowest_charge(solver):
    market = spot([10, 10, 10, 50, 50], export_mw=5)
    schedule = solver(market)(np.array([1.0, 1, 1, 0, 0]), Storage(1, 0, 1, 0, 1))
    assert schedule.battery_mw == pytest.approx([0, 0, -1, 1, 0])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("generation_mw", [[1, np.nan], [1, -1], [1, np.inf], [1, 1, 1]])
def test_doubtful_generation_never_reaches_a_solver(solver, generation_mw):
    with pytest.raises(InputError, match="generation"):
        solver(spot([1, 2], export_mw=1))(np.array(generation_mw, float), Storage(1, 0, 1, 0, 1))


def test_doubtful_prices_and_batteries_are_refused():
    with pytest.raises(InputError, match="price"):
        spot([1, np.nan], export_mw=1)
    for limits in [(1, 0, 1, 2, 1), (1, 0, 1, 0, 1.1), (-1, 0, 1, 0, 1), (1, 0, np.nan, 0, 1)]:
        with pytest.raises(InputError, match="no battery"):
            Storage(*limits)
