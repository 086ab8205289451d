"""Files that once ended in a traceback."""

import zipfile

import pyarrow as pa
import pytest

from hppflow.core.errors import InputError
from hppflow.readers.records import read_records
from tests.fuzz.containers import parquet, zipped
from tests.fuzz.files import FILES, inspected, prices


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("slurm.yaml", "2 GB", "9" * 400 + "GB", "not an amount of memory"),
        ("slurm.yaml", "~/", "~no-such-user/", "unknown user"),
        ("zones.geojson", "56.02", "9" * 400, "no geometry"),
        ("turbine.yaml", "130", "1e308", "not a windIO turbine"),
    ],
    ids=lambda value: value[:20],
)
def test_extreme_values_are_refused(folder, name, old, new, cause):
    read, text = FILES[name]
    (folder / name).write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read(str(folder / name))


@pytest.mark.parametrize("read", [prices, inspected])
def test_a_damaged_lzma_zip_is_refused(folder, read):
    data = zipped({"a": FILES["prices.csv"][1]}, zipfile.ZIP_LZMA)
    (folder / "a.zip").write_bytes(data[:40] + b"\xff" * 8 + data[48:])
    with pytest.raises(InputError, match="archive cannot be read"):
        read(str(folder / "a.zip"))


def test_parquet_columns_of_lists_are_left_out(folder):
    (folder / "a.parquet").write_bytes(parquet(tags=[[1]] * 4, about=[{"price": 9}] * 4))
    records = read_records(folder / "a.parquet")
    assert records.columns == ["time", "price"]
    assert records.numbers("price").tolist() == [1.5, 2, 3, 4]


def test_parquet_text_that_is_not_utf_8_is_refused(folder):
    in_a_cell = parquet(name=pa.array([b"\xff"] * 4).view(pa.string()))
    for data in (in_a_cell, parquet().replace(b"price", b"\xffrice")):
        (folder / "a.parquet").write_bytes(data)
        with pytest.raises(InputError, match="Parquet file cannot be read"):
            read_records(folder / "a.parquet")
