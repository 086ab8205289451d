import numpy as np
import pytest

from hppflow.core.design import VARIABLES, Design
from hppflow.core.errors import InputError
from hppflow.core.params import validate
from hppflow.operation.ageing import Racks, age_one_year, damage
from hppflow.operation.battery import BatteryParams
from hppflow.operation.fleet import Fleet

DAILY = np.tile([0.1, 0.8], 366)[:-1]
TABLE = {"warranty_health": {5: 0.9, 10: 0.8}, "end_of_life_health": 0}


def live(life, charge=DAILY, **keys):
    """Each year's health, nameplate and closing capacity, and all that was bought."""
    fleet, rows, bought = Fleet(validate(BatteryParams, keys), life, 8760), [], []
    for age in range(life):
        health = fleet.expected_health(age)
        bought += fleet.live(age, charge * fleet.installed, 12)
        rows.append((health, fleet.installed, fleet.capacity))
    return *np.array(rows).T, bought


def battery(mw, hours):
    least = {name: v.lowest for name, v in VARIABLES.items() if name != "wind_mw"}
    return Design(**least | {"battery_mw": mw, "battery_hours": hours})


def test_without_tranches_a_fleet_is_the_ageing_model():
    health, installed, _, bought = live(25)
    p, racks, year_damage = BatteryParams(), (Racks(),), damage(np.full(2, 0.5), 8760, 25)
    for age in range(25):
        assert health[age] == age_one_year(racks, year_damage, age, 25, p).mean_health
        year_damage = damage(DAILY, 12, 25)
        racks = age_one_year(racks, year_damage, age, 25, p).racks
    assert (installed == 1).all()
    assert [(r.share, r.added) for r in bought] == [(1, False)]


def test_a_warranty_table_is_followed_whatever_the_battery_does():
    for charge in (DAILY, np.full(731, 0.5)):
        health, *_ = live(12, charge, **TABLE)
        assert health == pytest.approx(0.99 - 0.02 * np.arange(12))


@pytest.mark.parametrize("table", [[0.96, 0.9], [1, 0.96, 0.9], {2: 0.9, 1: 0.96}])
def test_the_forms_of_a_table_agree(table):
    assert live(3, warranty_health=table)[0] == pytest.approx([0.98, 0.93, 0.87])


def test_cells_under_warranty_are_replaced_where_the_table_reaches_their_end():
    health, _, _, bought = live(25, **TABLE | {"end_of_life_health": 0.8}, taper_years=0)
    assert [(r.age_years, r.share) for r in bought] == [(10, 1), (20, 1)]
    assert health[10:20] == pytest.approx(health[:10])


def test_only_the_added_cells_are_fresh():
    health, installed, _, bought = live(10, **TABLE, augmentation={"years": [5], "add_share": 0.2})
    assert [(r.age_years, r.share, r.added) for r in bought] == [(5, 0.2, True)]
    assert health[5] == pytest.approx(0.89 + 0.2 * 0.99)
    assert installed == pytest.approx([1] * 5 + [1.2] * 5)


def test_tranches_restore_the_nameplate_by_default():
    _, _, capacity, bought = live(15, **TABLE, augmentation=[5, 10, 15, 20])
    assert [r.share for r in bought] == pytest.approx([0.1, 1 - 0.8 - 0.1 * 0.9])
    assert capacity[[4, 9]] == pytest.approx(1)


def test_a_tranche_can_be_just_large_enough_to_last():
    _, _, capacity, [tranche] = live(10, **TABLE, augmentation={"years": [5], "hold_health": 0.9})
    assert 100 / 0.9 * tranche.share == pytest.approx(12.35, abs=0.005)
    assert capacity[-1] == pytest.approx(0.9)


def test_a_held_health_counts_on_a_replacement_but_bridges_the_years_before_it():
    keys = TABLE | {"end_of_life_health": 0.8, "keep_last_years": 0, "taper_years": 0}
    *_, bought = live(14, **keys, augmentation={"years": [5], "hold_health": 0.9})
    assert [r.share for r in bought] == pytest.approx([0.1 / 0.9, 1])


def test_a_health_limit_adds_cells_at_the_moment_that_it_is_reached():
    health, installed, _, bought = live(14, **TABLE, augmentation={"at_health": 0.85})
    assert [(r.age_years, r.share) for r in bought] == [pytest.approx((7.5, 0.15))]
    assert health[7] == pytest.approx((0.855 + 1 - 1.15 * 0.005) / 2)
    assert installed[6:9] == pytest.approx([1, 1.075, 1.15])


@pytest.mark.parametrize("limit", [0.75, 0.9, 0.99])
def test_a_health_limit_holds_under_the_ageing_model(limit):
    keys = {"keep_last_years": 0, "taper_years": 0, "augmentation": {"at_health": limit}}
    health, _, capacity, bought = live(25, **keys)
    assert min(health.min(), capacity.min()) >= limit
    assert {r.added for r in bought} == {True, False}


def test_purchases_at_a_health_limit_move_smoothly_with_wear():
    keys = {"augmentation": {"at_health": 0.85}, "end_of_life_health": 0}
    tables = [{10: health} for health in np.linspace(0.7, 0.95, 150)]
    bought = [sum(r.share for r in live(15, warranty_health=t, **keys)[3]) for t in tables]
    assert bought[0] > 0.3 > bought[-1] == 0
    assert np.abs(np.diff(bought)).max() < 0.02


def test_hours_are_nameplate_and_less_is_deliverable():
    p = BatteryParams(min_soc=0.1, max_soc=0.9, round_trip_efficiency=0.95**2)
    assert p.deliverable_mwh(battery(10, 4)) == pytest.approx(30.4)
    storage = p.replace(max_cycles_per_year=100, auxiliary_mw_per_mwh=0.002).storage(
        battery(10, 4), health=0.5, installed=1.25
    )
    assert (storage.max_discharge_mwh, storage.auxiliary_mw) == pytest.approx((1520, 0.1))
    assert p.storage(battery(10, 4), 1).max_discharge_mwh is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"augmentation": {}}, "one trigger"),
        ({"augmentation": {"years": [5], "at_health": 0.8}}, "one trigger"),
        ({"augmentation": [10, 5]}, "do not rise"),
        ({"augmentation": {"years": [5], "add_share": [0.1, 0.1]}}, "do not match"),
        ({"augmentation": {"years": [5], "add_share": 0.1, "restore_to": 1}}, "already sizes"),
        ({"augmentation": {"at_health": 0.8, "hold_health": 0.8}}, "needs years"),
        ({"augmentation": {"at_health": 0.9, "restore_to": 0.8}}, "would add -0.1"),
        ({"augmentation": {"at_health": 0.6}}, "never falls"),
        ({"warranty_health": [98, 96]}, "98 % is 0.98"),
        ({"warranty_health": [0.9, 0.95]}, "rises at age 2"),
        ({"warranty_health": []}, "no year"),
        ({"warranty_health": [0.02]}, "within a year"),
    ],
)
def test_doubtful_keys_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        validate(BatteryParams, keys)
