"""Small synthetic workbooks, Parquet files, archives and NetCDF files."""

import functools
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tests.fuzz.files import FILES, boundary, inspected, published
from tests.weather import synthetic

TIMES = pd.date_range("2023-03-25", periods=4, freq="h")
prices = published("price", timezone="UTC")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def workbook_parts(cells=()):
    book = openpyxl.Workbook()
    for row in [("time", "price"), *zip(TIMES, (1.5, 2, 3, 4), strict=True)]:
        book.active.append(row)
    for row, column, value in cells:
        book.active.cell(row, column).value = value
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as archive:
        # The properties hold the time of saving, which would differ between runs.
        return {n: archive.read(n).decode() for n in archive.namelist() if "docProps" not in n}


def parquet(**columns):
    table = pa.table({"time": TIMES, "price": [1.5, 2, 3, 4]} | columns)
    pq.write_table(table, buffer := io.BytesIO())
    return buffer.getvalue()


def era5():
    data = synthetic.dataset(TIMES, [52.25, 52], [0, 0.25], ["u100", "v100", "t2m", "ssrd"])
    return data.assign_coords(expver=data.expver.astype("int32"))


@functools.cache
def containers():
    text = {"prices.csv": FILES["prices.csv"][1]}
    return {
        "prices.xlsx": (prices, zipped(workbook_parts())),
        "prices.parquet": (prices, parquet()),
        "prices.zip": (prices, zipped(text)),
        "bzip2.zip": (prices, zipped(text, zipfile.ZIP_BZIP2)),
        "lzma.zip": (prices, zipped(text, zipfile.ZIP_LZMA)),
        "prices.gz": (prices, gzip.compress(text["prices.csv"].encode(), mtime=0)),
        "utf-16.csv": (prices, text["prices.csv"].encode("utf-16")),
        "land.kmz": (boundary, zipped({"doc.kml": FILES["land.kml"][1]})),
        "classic.nc": (inspected, bytes(era5().to_netcdf(engine="scipy"))),
        "era5.zip": (inspected, zipped({"data.nc": bytes(era5().to_netcdf(engine="scipy"))})),
    }
