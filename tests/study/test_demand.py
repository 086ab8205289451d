import calendar
import datetime as dt

import numpy as np
import openpyxl
import pytest

from hppflow.core.errors import InputError
from hppflow.study.load import dump_study, load_study

FISCAL = [*range(4, 13), 1, 2, 3]
HOURS = [f"{hour:02}:00-{hour + 1:02}:00" for hour in range(24)]


def table(times=HOURS, month=calendar.month_abbr.__getitem__):
    """From April on. Each cell is 10 MW for each month of the calendar, and 1 for each row."""
    rows = [[time, *(10 * m + at for m in FISCAL)] for at, time in enumerate(times)]
    return [["Time", *map(month, FISCAL)], *rows, ["Total", *[999] * 12]]


def study_of(folder, rows, **keys):
    book = openpyxl.Workbook()
    for row in [["Annexure 2: demand"], [], *rows]:
        book.active.append(row)
    book.save(folder / "demand.xlsx")
    demand = {"path": str(folder / "demand.xlsx"), "unit": "MW"} | keys
    return load_study("example:india-fdre", {"market.contract.demand": demand})


@pytest.mark.parametrize(
    "rows",
    [
        table(),
        table(range(1, 97), calendar.month_name.__getitem__),
        table([dt.time(hour) for hour in range(24)], lambda m: dt.datetime(2026 + (m < 4), m, 1)),
        table([f"{hour % 12 or 12} {'AP'[hour // 12]}M" for hour in range(24)]),
        list(zip(*table(), strict=True)),
    ],
)
def test_a_tenders_table_becomes_shares_from_january_on(tmp_path, rows):
    demand = np.array(study_of(tmp_path, rows).market.contract.demand)
    assert 250 * demand == pytest.approx(10 * np.c_[1:13] + np.arange(demand.shape[1]))


def test_inspect_shows_such_a_table(cli, tmp_path):
    study_of(tmp_path, table())
    shown = cli("inspect", tmp_path / "demand.xlsx", "--json").json
    assert shown["step_minutes"] == 60
    assert "from January on are 21.5, 31.5," in shown["notes"][0]


def test_a_runs_study_needs_the_table_no_more(tmp_path):
    study = study_of(tmp_path, table())
    (tmp_path / "demand.xlsx").unlink()
    (tmp_path / "study.yaml").write_text(dump_study(study))
    assert load_study(tmp_path / "study.yaml").market == study.market


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (table(), {"unit": None}, "Give `unit: MW`"),
        (table(), {"unit": "%"}, "reaches 143"),
        (table(), {"unit": "kW"}, "never passes 0.1%"),
        (table(), {"shete": "A"}, "Did you mean 'sheet'"),
        (table(HOURS[6:] + HOURS[:6]), {}, "from midnight"),
        (table([f"{half // 2}:{half % 2 * 3}0" for half in range(24)]), {}, "to midnight"),
        (table(HOURS[1:]), {}, "23 parts"),
        ([row[:-1] for row in table()], {}, "twelve months"),
        ([*table()[:24], table()[24][:-1]], {}, "row 27, column 'Mar': this cell is empty"),
    ],
)
def test_a_table_that_leaves_doubt_is_refused(tmp_path, rows, keys, message):
    with pytest.raises(InputError, match=f"market.contract.demand: .*{message}"):
        study_of(tmp_path, rows, **keys)
