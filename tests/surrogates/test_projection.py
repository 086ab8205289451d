from dataclasses import replace

import numpy as np
import pytest

from hppflow.core.schedule import Schedule
from hppflow.operation.battery import Storage
from hppflow.operation.timetable import timetable
from hppflow.operation.trading import ladder
from hppflow.surrogates.days import Products, worthwhile_mw
from hppflow.surrogates.judging import broken_steps, nrmse
from hppflow.surrogates.projection import project


def products(start, steps, minutes, zone="UTC"):
    stamps = np.datetime64(start, "s") + np.arange(steps) * np.timedelta64(minutes, "m")
    return Products.of(timetable(stamps, minutes, zone, 12), 60)


def test_a_prediction_is_cut_to_what_the_plant_can_do():
    # The prediction is to charge in two hours and discharge in two, always at full power.
    predicted = np.zeros((1, 24, 2))
    predicted[0, :4, 0] = [-1, -1, 1, 1]
    plant = np.array([3.0, 20, 8, 1]), np.full(4, 10.0), Storage(10, 1, 6, 1, 0.8)
    battery, export, stored = project(products("2023-01-01", 4, 60), predicted, *plant, 1.0, 0.0)
    assert battery == pytest.approx([-3, -3.25, 2, 2])  # generation, store, grid, store
    assert stored == pytest.approx([1, 3.4, 6, 3.5, 1])
    assert export == pytest.approx([0, 10, 10, 3])


@pytest.mark.parametrize("seed", range(5))
def test_no_prediction_breaks_a_limit(seed):
    rng, steps = np.random.default_rng(seed), 960
    blocks = products("2023-03-20T05:00", steps, 15, "Europe/Berlin")
    predicted = rng.normal(0, 2, (*blocks.in_table.shape, 2))
    generation, limit = (rng.uniform(-20, top, steps).clip(0) for top in (150, 120))
    storage = Storage(rng.uniform(1, 100), 10, rng.uniform(20, 300), 10, rng.uniform(0.7, 1))
    plant = generation, limit, storage
    battery, export, stored = project(blocks, predicted, *plant, 0.25, rng.uniform())
    schedule = Schedule(0.25, generation, battery, 0 * battery, export[None], stored)
    assert (schedule.curtailed_mw <= generation + 1e-9).all()
    assert battery.min() < 0 < battery.max()
    assert broken_steps(schedule, storage, limit) == 0
    assert broken_steps(replace(schedule, battery_mw=1.01 * battery), storage, limit) > 0
    assert broken_steps(replace(schedule, generation_mw=0.99 * generation), storage, limit) > 0
    assert broken_steps(schedule, storage, 0.99 * limit) > 0


def test_short_and_long_days_fit_the_table():
    spring = products("2023-03-25T23:00", 23, 60, "Europe/Berlin")
    assert spring.in_table.tolist() == [[0, 1, 2, *range(2, 23)]]
    autumn = products("2023-10-28T22:00", 26, 60, "Europe/Berlin")
    assert autumn.place.tolist() == [0, 1, 2, *range(2, 25)]
    assert autumn.in_table.tolist() == [[0, 1, 2, *range(4, 25)], [25] * 24]


def test_export_stops_at_the_tier_that_loses_money():
    worth = np.array([[50.0, 50, -1], [20, -5, -5]])
    tiers = ladder(np.array([[30.0] * 3, [70.0] * 3]), worth, 90)
    assert worthwhile_mw(tiers).tolist() == [90, 30, 0]


def test_nrmse_is_over_the_median():
    assert nrmse([11, 19, 95], [10, 20, 90]) == pytest.approx(3 / 20)
