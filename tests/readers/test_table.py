import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hppflow.core.errors import InputError
from hppflow.readers import content
from hppflow.readers.records import read_records

STAMPS = [f"2024-01-31T0{hour}:00Z" for hour in range(4)]
PRICES = [1234.5, -20.25, 0.0, 98765.0]


def table(cells=("1234.5", "-20.25", "0", "98765"), separator=",", header="time,price"):
    rows = [f"{stamp}{separator}{cell}" for stamp, cell in zip(STAMPS, cells, strict=True)]
    return "\n".join([header.replace(",", separator), *rows]) + "\n"


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(buffer)
    return buffer.getvalue()


SAVED_AS = {
    "semicolons": table(("1.234,5", "-20,25", "0", "98.765"), ";"),
    "tabs": table(separator="\t"),
    "bars": table(separator="|"),
    "spaces": table(separator="   "),
    "grouped": table(('"1,234.5"', "(20.25)", "0", '"98,765"')),
    "spaced": table(("1\xa0234,5", "−20,25", "0", "98 765"), ";"),
    "exponents": table(("1.2345E+03", "20.25-", "+0", "9.8765e4")),
    "utf-16": table().encode("utf-16"),
    "utf-16 without a mark": table().encode("utf-16-le"),
    "windows": table(header="Zeit,Preis €/MWh").replace("\n", "\r\n").encode("cp1252"),
    "old mac": table().replace("\n", "\r"),
    "excel hint": "sep=;\n" + table(separator=";"),
    "titles": "Prices\nExported,2024-02-01\nLatitude,23\nLongitude,68\nHeight,5\n\n" + table(),
    "units row": table(header="time,price\nUTC,EUR/MWh"),
    "totals": table() + "Total,99979.25\nSource: an exchange, 2024\n,,\n",
    "repeated header": table().replace(STAMPS[2], f"time,price\n\n{STAMPS[2]}"),
    "fenced": f"```csv\n{table()}```\n",
    "gzip": gzip.compress(table().encode()),
    "zip": zipped(**{"a/p.csv": table(), "__MACOSX/a/._p.csv": "x", "a/.DS_Store": "x"}),
    "xlsx": workbook(
        notes=[["About"]],
        data=[[], [None, "time", "price"]]
        + [[None, *row] for row in zip(STAMPS, ["1.234,5", -20.25, 0, 98765], strict=True)],
    ),
    "parquet": pd.DataFrame({"price": PRICES}, pd.to_datetime(STAMPS)).to_parquet(),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_alike_however_it_is_saved(column, form):
    series = column(SAVED_AS[form])
    assert series.values["price"].tolist() == PRICES
    assert series.axis.stamps[0] == np.datetime64("2024-01-31T00:00")


@pytest.mark.parametrize("seed", range(12))
def test_random_numbers_survive_any_dialect(column, seed):
    random = np.random.default_rng(seed)
    values = np.round(random.normal(0, 10.0 ** random.integers(1, 5), 48), 2)
    group, mark = [(",", "."), (".", ","), (" ", ","), ("", "."), ("'", ".")][seed % 5]
    cells = [f"{value:,.2f}".translate({44: group, 46: mark}) for value in values]
    times = pd.date_range("2024-05-01", periods=48, freq="30min", tz="Asia/Kolkata")
    frame = pd.DataFrame({"Price": cells, "Time": times}).sample(frac=1, random_state=seed)
    series = column(frame.to_csv(index=False, sep=";,\t"[seed % 3]))
    np.testing.assert_array_equal(series.values["price"], values)


def test_a_mark_that_may_group_thousands_needs_the_key(column):
    text = table(("1.234", "987", "2.500", "15"), ";")
    with pytest.raises(InputError, match=r"line 2, column 'price'.*'1.234'.*`decimal"):
        column(text)
    assert column(text, decimal="comma").values["price"].tolist() == [1234, 987, 2500, 15]
    assert column(text, decimal="point").values["price"].tolist() == [1.234, 987, 2.5, 15]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (table(("1", "2,5", "3", "4")), "line 3: this row has 3 cells"),
        (table(("1", "about 2", "3", "4")), "line 3, column 'price': 'about 2' is not a number"),
        (table(("1,5", "2.5", "3,5", "4,5"), ";"), "line 3, column 'price'"),
        ("", "empty"),
        ("time,price\n", "no rows of data"),
        (table().split("\n", 1)[1], "no header"),
        ("<!DOCTYPE html><html>Log in</html>", "web page"),
        ('{"records": []}', "JSON"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "old Excel workbook"),
        (bytes(range(256)), "not text"),
        (SAVED_AS["xlsx"][:900], "cannot be read"),
        (SAVED_AS["parquet"][:300], "cannot be read"),
        (SAVED_AS["gzip"][:30], "cannot be read"),
        (zipped(a=table(), b=table()), "holds 2 files"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_no_table_is_refused_with_its_cause(column, data, message):
    with pytest.raises(InputError, match=message):
        column(data)


def test_two_long_sheets_need_the_key(column):
    times = pd.date_range("2024-01-01", periods=30, freq="h")
    data = workbook(**{str(n): [["time", "price"], *([t, n] for t in times)] for n in (2030, 2040)})
    with pytest.raises(InputError, match="several long sheets"):
        column(data, timezone="UTC")
    assert set(column(data, timezone="UTC", sheet=2040).values["price"]) == {2040}


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as handle:
        handle.truncate(50 * 10**9)
    with pytest.raises(InputError, match="limit of 128 MB"):
        read_records(tmp_path / "big.csv")


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_an_archive_may_not_expand_past_the_limit(column, monkeypatch, pack):
    monkeypatch.setattr(content, "MAX_FILE_BYTES", 10**6)
    with pytest.raises(InputError, match="expands to more than the limit"):
        column(pack(b"0" * (10**6 + 1)))


def test_shared_text_in_parquet_counts_as_expansion(column):
    frame = pd.DataFrame({"note": pd.Categorical.from_codes([0] * 20_000, ["x" * 10_000])})
    with pytest.raises(InputError, match="expands to more than the limit"):
        column(frame.to_parquet())


def test_a_huge_header_is_cut_short(saved):
    assert read_records(saved(["a" * 100_000 + ",b", "1,2"]).path).columns == ["a" * 200, "b"]


def test_too_many_columns_are_refused(column):
    with pytest.raises(InputError, match="2,000 columns"):
        column(["a," * 3000, "1," * 3000])


def test_a_year_of_quarter_hours_is_read_whole(saved, column):
    times = pd.date_range("2023-01-01", periods=35_040, freq="15min", tz="Europe/Berlin")
    text = pd.DataFrame({"time": times.tz_localize(None), "price": 50.25}).to_csv(index=False)
    assert len(column(text, timezone="Europe/Berlin").axis) == 35_040


def test_records_keep_ragged_rows_and_their_lines(saved):
    records = read_records(saved([";Name ;Latitude;note", "0;a;8,5;x", "", "1;b;23,25"]).path)
    assert records.columns == ["name", "latitude", "note"]
    assert records.lines == [2, 4]
    assert records.text("note") == ["x", ""]
    assert records.numbers("latitude").tolist() == [8.5, 23.25]


@pytest.mark.parametrize("cell", ["", "NaN", "many"])
def test_a_record_without_a_number_is_refused(saved, cell):
    records = read_records(saved(["turbines,solar_mw", f"{cell},1", "2,3", "4,5"]).path)
    with pytest.raises(InputError, match="line 2, column 'turbines'"):
        records.numbers("turbines")
