import numpy as np
import pytest
from scipy.optimize import linprog

from hppflow.operation.sweep import room_for, sweep


def path(sell, buy, amount, high, start, end):
    """By the sweep as plain Python, where NumPy checks each index."""
    offers, lots = room_for(2, len(sell))
    offers.price[:], offers.amount[:] = (sell, buy), amount
    stored = np.append(np.full(len(sell), start), end)
    getattr(sweep, "py_func", sweep)(offers, 1, 2, 0, len(sell), 0.0, high, stored, lots)
    return stored


@pytest.mark.parametrize("trend", [-1, 0, 1])
@pytest.mark.parametrize("high", [0.5, 3, 1000])
@pytest.mark.parametrize("free_end", [False, True])
def test_the_path_is_worth_as_much_as_the_lps(trend, high, free_end):
    rng, steps = np.random.default_rng(0), 40
    # Prices that only rise or fall into a large store make the longest list of lots.
    sell = trend * np.arange(steps) if trend else rng.integers(-2, 6, steps).astype(float)
    buy, amount = sell + 0.5, rng.uniform(0.1, 1, (2, steps))
    stored = path(sell, buy, amount, high, high / 2, np.nan if free_end else high / 2)
    rise = np.diff(stored)
    assert stored.min() >= 0 and stored.max() <= high
    assert (-amount[0] - 1e-9 <= rise).all() and (rise <= amount[1] + 1e-9).all()
    so_far = np.hstack([-np.tri(steps), np.tri(steps)])
    best = linprog(
        np.append(-sell, buy),
        np.vstack([so_far, -so_far]),
        np.full(2 * steps, high / 2),
        so_far[-1:] * (not free_end),
        [0],
        [(0, most) for most in amount.ravel()],
    )
    assert rise @ np.where(rise > 0, buy, sell) == pytest.approx(best.fun, abs=1e-8)


def test_among_equal_paths_it_charges_late_and_discharges_early():
    sell = np.array([1.0, 1, 1, 5, 5, 5])
    assert path(sell, sell + 1, 1.0, 1.0, 0.0, 0.0).tolist() == [0, 0, 0, 1, 0, 0, 0]
