"""Workbooks, Parquet, archives and NetCDF: spoilt bytes, and sound files that hold odd things."""

import datetime as dt
import decimal

import h5py
import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from tests.fuzz.caps import fuzz, only_input_errors
from tests.fuzz.containers import TIMES, containers, era5, parquet, prices, workbook_parts, zipped
from tests.fuzz.files import designs, inspected
from tests.fuzz.spoiling import BYTE_EDITS, EDITS, spoil, spoil_bytes


def read_as(folder, name, data, read=None):
    (folder / name).write_bytes(data)
    (read or containers()[name][0])(str(folder / name))


def test_the_unspoilt_files_are_read(folder):
    for name, (_, data) in containers().items():
        read_as(folder, name, data)


@fuzz(50)
@given(st.data(), BYTE_EDITS)
def test_spoilt_bytes_are_read_or_refused(folder, data, edits):
    name = data.draw(st.sampled_from(list(containers())))
    with only_input_errors():
        read_as(folder, name, spoil_bytes(containers()[name][1], edits))


PARTS = ["xl/worksheets/sheet1.xml"] * 4 + ["xl/workbook.xml", "xl/styles.xml"]


@fuzz(10)
@given(st.sampled_from(PARTS), EDITS)
def test_a_workbook_with_spoilt_xml_is_read_or_refused(folder, part, edits):
    parts = workbook_parts()
    with only_input_errors():
        read_as(folder, "prices.xlsx", zipped(parts | {part: spoil(parts[part], edits)}))


CELLS = [
    *(None, True, "#N/A", "=A1", "x" * 30000, "1,5", 0, -1, 60, 1e308, 5e-324, 10**18, 2958466),
    *(dt.time(1), dt.timedelta(-1), dt.timedelta(10**6), dt.date.min, dt.datetime.max),
]


@fuzz(10)
@given(st.lists(st.tuples(st.integers(1, 6), st.integers(1, 3), st.sampled_from(CELLS))))
def test_any_cell_of_a_workbook_is_read_or_refused(folder, cells):
    data = zipped(workbook_parts(cells))
    with only_input_errors():
        read_as(folder, "prices.xlsx", data)


COLUMNS = [
    *([None], [True], [b"\xff"], ["\0"], [[1]], [{"a": 1}], [decimal.Decimal("1.5")], [2**63 - 1]),
    *([1e308], [np.inf], [dt.date.max], [dt.time(1)], [dt.timedelta(1)], np.ones(1, "float16")),
    *(pa.array([n], pa.timestamp("ms", z)) for n in (2**62, 0) for z in (None, "CET", "Nowhere")),
    *(pa.array([value]).dictionary_encode() for value in ("x", b"\xff", 1.5)),
]


@fuzz(15)
@given(st.sampled_from(["time", "price", "turbines", ""]), st.sampled_from(COLUMNS), st.booleans())
def test_any_column_of_a_parquet_file_is_read_or_refused(folder, name, column, as_designs):
    data = parquet(**{name: pa.concat_arrays([pa.array(column)] * len(TIMES))})
    with only_input_errors():
        read_as(folder, "prices.parquet", data, designs if as_designs else prices)


ATTRIBUTES = [
    *("units", "scale_factor", "add_offset", "missing_value", "calendar", "coordinates"),
    "GRIB_iDirectionIncrementInDegrees",
]
SETTINGS = ["", "x", "360_day", "days since 0001-01-01", 0, -1, 1e308, np.nan, np.inf, [1, 2]]
RESHAPINGS = [
    lambda data, name: data,
    lambda data, name: data.drop_vars(name),
    lambda data, name: data.assign({name: data[name].astype(str)}),
    lambda data, name: data.isel({data[name].dims[0]: 0}),
    lambda data, name: data.isel({data[name].dims[0]: []}),
    lambda data, name: data.isel({data[name].dims[0]: [0, 0]}),
    *(
        lambda data, name, value=value: data.assign({name: data[name].variable * value})
        for value in (0, -1, 1e30, np.nan)
    ),
]


@fuzz(5)
@given(
    st.sampled_from(["u100", "t2m", "ssrd", "valid_time", "latitude", "longitude", "expver"]),
    st.sampled_from(RESHAPINGS),
    st.dictionaries(st.sampled_from(ATTRIBUTES), st.sampled_from(SETTINGS), max_size=1),
)
def test_an_odd_netcdf_file_is_read_or_refused(folder, name, reshape, attributes):
    hours = ("valid_time", np.arange(4.0), {"units": "hours since 2023-03-25"})
    data = reshape(era5().assign_coords(valid_time=hours), name)
    data.to_netcdf(folder / "era5.nc", engine="h5netcdf")
    with h5py.File(folder / "era5.nc", "a") as file:
        file.get(name, file).attrs.update(attributes)
    with only_input_errors():
        inspected(folder / "era5.nc")
