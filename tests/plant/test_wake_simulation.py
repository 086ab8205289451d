import numpy as np
import pytest

pytest.importorskip("py_wake")

from benchmarks.wake_table import Plant, against_hydesign, direct_loss, table_loss
from hppflow.plant.circle_layouts import spread_in_circle
from hppflow.plant.generic_turbine import generic_curves, turbine_table
from hppflow.plant.table_recipes import GenericTurbine, TurbineRecipe, WakeModel, WakeRecipe
from hppflow.plant.tables import read_wake_table
from hppflow.plant.wake_simulation import Case, farm_model, plan, simulate, speed_ratios, wake_table


@pytest.fixture(scope="module")
def shipped():
    return read_wake_table()


def small_recipe(**changes):
    keys = {
        "specific_power_w_m2": [300],
        "turbines": [1, 20],
        "wind_density_mw_km2": [6],
        "wind_speed_m_s": {"start": 0, "stop": 30, "step": 1},
        "sampling": [{"up_to_turbines": 20, "layouts": 1, "directions": 61}],
    }
    return WakeRecipe(**keys | changes)


def build(recipe):
    return wake_table(recipe, {case: simulate(recipe, case) for case in plan(recipe)})


@pytest.fixture(scope="module")
def small_loss():
    return build(small_recipe()).curve("mean", 300, 20, 6)


@pytest.mark.parametrize("specific_power_w_m2", [100, 355, 700])
def test_one_scaled_curve_is_pywakes_turbine_of_any_specific_power(specific_power_w_m2):
    speeds = np.arange(2.0, 26)
    table = turbine_table(
        TurbineRecipe(specific_power_w_m2=[specific_power_w_m2], wind_speed_m_s=list(speeds))
    )
    turbine = Plant(specific_power_w_m2, 1, 1, turbine_mw=5).pywake_turbine()
    running = slice(2, -1)
    assert table.power_share[0, running] == pytest.approx(
        turbine.power(speeds[running]) / 5e6, abs=1e-3
    )
    assert table.thrust_coefficient[0, running] == pytest.approx(
        turbine.ct(speeds[running]), abs=5e-3
    )


def test_cut_in_and_cut_out_become_points_of_the_axis():
    speeds = {"start": 0, "stop": 30, "step": 1}
    recipe = TurbineRecipe(
        specific_power_w_m2=[300], wind_speed_m_s=speeds, cut_in_m_s=3.5, cut_out_m_s=22.5
    )
    table = turbine_table(recipe)
    assert list(table.wind_speed_m_s[table.power_share[0] > 0][[0, -1]]) == [3.5, 22.5]


@pytest.mark.parametrize("turbulence", [0.02, 0.25])
def test_the_thrust_plateau_is_the_recipes_at_any_turbulence(turbulence):
    curves = generic_curves(GenericTurbine(thrust_coefficient=0.7, turbulence_intensity=turbulence))
    plateau = np.interp([0.4, 0.6], curves.speed_ratio, curves.thrust_coefficient)
    assert plateau == pytest.approx(0.7, abs=0.02)


@pytest.mark.parametrize(
    "plant", [Plant(137, 5, 9.3, 1.5), Plant(285, 23, 6.6, 4.2), Plant(470, 45, 15.5, 8)]
)
def test_annual_loss_is_within_a_point_of_pywake_on_an_unseen_plant(shipped, plant):
    layout = spread_in_circle(plant.turbines, np.random.default_rng(99))
    direct = direct_loss(plant, layout, WakeModel(), directions=89)
    assert direct.min() > 0.02
    assert table_loss(shipped, plant) == pytest.approx(direct, abs=0.01)


def test_the_quantile_is_near_hydesigns_for_plants_of_middle_size(shipped, shared):
    curves = against_hydesign(shipped, shared / "reference/hydesign-wake-table.csv")
    assert curves.query("turbines == 64").difference.abs().max() < 2  # their table's own noise


@pytest.mark.parametrize(
    "change",
    [
        {"deficit": "niayifar"},
        {"deficit": "jensen"},
        {"superposition": "linear_sum"},
        {"superposition": "largest"},
        {"added_turbulence": "crespo_hernandez"},
        {"added_turbulence": "none"},
        {"turbulence_superposition": "linear_sum"},
        {"ambient_turbulence": 0.06},
    ],
)
def test_each_choice_of_model_gives_its_own_plausible_loss(small_loss, change):
    usual = small_loss[7]
    other = build(small_recipe(wake_model=change)).curve("mean", 300, 20, 6)[7]
    assert 1e-6 < abs(other - usual) < usual / 2


@pytest.mark.parametrize("combined", ["largest", "linear_sum"])
def test_crespo_and_hernandez_add_their_turbulence_as_a_variance(combined):
    from py_wake.examples.data.hornsrev1 import V80

    model = WakeModel(added_turbulence="crespo_hernandez", turbulence_superposition=combined)
    farm, diameters = farm_model(model, V80()), 7
    found = farm([0, 80 * diameters], [0, 0], wd=270, ws=8, return_simulationResult=False)[1]
    induction = (1 - np.sqrt(1 - V80().ct(8))) / 2
    added = 0.73 * induction**0.8325 * 0.1**-0.0325 * diameters**-0.32  # their equation 21
    assert found[1].item() == pytest.approx(np.hypot(0.1, added), rel=0.03)


def test_the_statistics_pool_directions_and_layouts():
    recipe = small_recipe(
        quantile=0.75, sampling=[{"up_to_turbines": 20, "layouts": 2, "directions": 5}]
    )
    by_layout = np.array([[0.0, 0, 0, 0, 0.1], [0.1, 0.2, 0.2, 0.4, 0.5]])
    flat = np.ones(len(speed_ratios(recipe.turbine)))
    results = {case: np.outer(by_layout[case.layout], flat) for case in plan(recipe)}
    table = wake_table(recipe, results)
    assert table.curve("mean", 300, 20, 6) == pytest.approx(0.15)
    assert table.curve("quantile", 300, 20, 6) == pytest.approx(0.2)


def test_the_loss_is_held_in_winds_too_light_for_any_power(small_loss):
    assert small_loss[0] == small_loss[2] > small_loss[7] > 0


def test_another_seed_gives_other_layouts():
    case = Case(turbines=20, layout=0, spacing_step=4)
    assert not np.allclose(simulate(small_recipe(), case), simulate(small_recipe(seed=1), case))


def test_directions_may_be_split_over_calls_to_save_memory(monkeypatch):
    case = Case(turbines=20, layout=0, spacing_step=4)
    whole = simulate(small_recipe(), case)
    monkeypatch.setattr("hppflow.plant.wake_simulation._PAIRS_PER_CALL", 20**2 * 25)
    assert simulate(small_recipe(), case) == pytest.approx(whole, abs=1e-12)
