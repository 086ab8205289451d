"""A HyDesign project with a spoilt list of sites or file of parameters."""

import functools
import shutil

import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from hppflow.core.errors import InputError
from hppflow.jobs.import_hydesign import import_site
from hppflow.study.load import load_study
from tests.fuzz.caps import fuzz, only_input_errors
from tests.fuzz.spoiling import EDITS, spoil
from tests.fuzz.values import NUMBERS, ODD
from tests.jobs.test_import_hydesign import PARAMETERS

SITES = "name;longitude;latitude;altitude;input_ts_fn;sim_pars_fn\nFarm;8.59;56.23;85;ts.csv;p.yml"


@functools.cache
def write_series(folder):
    hours = pd.date_range("2023", periods=8760, freq="h")
    columns = {"WS_1": 3, "WS_100": 7, "temp_air_1": 280, "ghi": 0, "Price": 40}
    pd.DataFrame(columns, hours).to_csv(folder / "ts.csv")


def imported(folder, sites, parameters):
    write_series(folder)
    (folder / "sites.csv").write_text(sites, encoding="utf-8")
    (folder / "p.yml").write_text(yaml.safe_dump(parameters))
    shutil.rmtree(folder / "out", ignore_errors=True)
    return load_study(import_site(folder / "sites.csv", "Farm", folder / "out").study)


def test_the_unspoilt_project_is_imported(folder):
    assert imported(folder, SITES, PARAMETERS).grid.export_mw == PARAMETERS["G_MW"]


@fuzz(5)
@given(EDITS)
def test_a_spoilt_list_of_sites_is_imported_or_refused(folder, edits):
    with only_input_errors():
        imported(folder, spoil(SITES, edits), PARAMETERS)


@fuzz(5)
@given(st.sampled_from(list(PARAMETERS)), st.sampled_from(NUMBERS + ODD), st.booleans())
def test_any_parameter_is_imported_or_refused(folder, key, value, first_only):
    if first_only and isinstance(PARAMETERS[key], list):
        value = [value, *PARAMETERS[key][1:]]
    with only_input_errors():
        imported(folder, SITES, PARAMETERS | {key: value})


@pytest.mark.parametrize(
    ("key", "value"), [("battery_charge_efficiency", 1e308), ("phasing_yr", [-1e14, 0])]
)
def test_extreme_parameters_are_refused(folder, key, value):
    with pytest.raises(InputError, match=key):
        imported(folder, SITES, PARAMETERS | {key: value})
