"""A buyer's demand as tenders print it: months along one edge, times of day along the other."""

import calendar
import re
from itertools import pairwise, zip_longest

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.errors import InputError
from hppflow.readers.sheets import Sheet
from hppflow.readers.source import TableFile
from hppflow.readers.table import HEADER_ROWS, Table, file_content, load, make_table

PARTS_OF_A_DAY = (24, 48, 96)

_MONTHS = {
    name.lower(): month
    for names in (calendar.month_name, calendar.month_abbr)
    for month, name in enumerate(names)
    if name
} | {"sept": 9}
_TIME = re.compile(r"(?i)(?:hour|hr|h|block|tb|slot)?[ -]*(\d\d?)(?:[:.](\d\d))?(?![\d/]).*")


def read_day_table(file: TableFile) -> Floats:
    """Twelve rows from January on, each of 24, 48 or 96 values from midnight on."""
    sheet = load(file_content(file), file)
    if isinstance(sheet, Table):
        raise InputError("this is a Parquet file", "Save the table as xlsx or CSV.", file.path)
    rows = sheet.rows[:HEADER_ROWS]
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    for at, row in enumerate(rows):
        if months := _month_places(row):
            first = min(months)
            labels = [_label(cells[:first]) for cells in rows[at + 1 :]]
            times = [at + 1 + i for i in _time_places(labels, file.path)]
            return _numbers(sheet, times, months, row, file).T
    for at, column in enumerate(columns):
        if months := _month_places(column):
            first = min(months)
            labels = [_label(cells[:first]) for cells in columns[at + 1 :]]
            times = [at + 1 + i for i in _time_places(labels, file.path)]
            return _numbers(sheet, months, times, rows[first - 1], file)
    cure = "Name each month once, as Jan or January. A series with dates goes under `load_mw`."
    raise InputError("no row or column names the twelve months", cure, file.path)


def _month(cell: str) -> int | None:
    text = cell.strip().lower()
    if first_day := re.fullmatch(r"\d{4}-(\d\d)-01( 00:00:00)?", text):  # a spreadsheet's Apr-24
        return int(first_day[1])
    named = re.fullmatch(r"([a-z]+)\.?([ '’/-]+\d{2,4})?( ?[(\[].*)?", text)
    return _MONTHS.get(named[1]) if named else None


def _month_places(cells: list[str]) -> list[int]:
    """Where January to December stand, if each does once."""
    found = sorted((month, at) for at, month in enumerate(map(_month, cells)) if month)
    return [at for _, at in found] if [month for month, _ in found] == [*range(1, 13)] else []


def _label(cells: list[str]) -> tuple[int, int] | None:
    """A row's place in the day. A time goes before a serial number, and a start before an end."""
    found = [match for cell in cells if (match := _TIME.fullmatch(cell.strip()))]
    if not found:
        return None
    match = next((match for match in found if match[2]), found[-1])
    half = re.match(r"(?i)[\d:. ]*([ap])\.?m\b", match[0])
    hour = int(match[1]) % 12 + 12 * (half[1] in "pP") if half else int(match[1])
    return hour, int(match[2] or 0)


def _time_places(labels: list[tuple[int, int] | None], path: str) -> list[int]:
    """The rows of the day. Totals and notes have no time, and are left out."""
    timed = {at: label for at, label in enumerate(labels) if label}
    if len(timed) not in PARTS_OF_A_DAY:
        cure = "Give 24, 48 or 96, each with its hour, block number or time before its values."
        raise InputError(f"the table has {len(timed)} parts of a day", cure, path)
    times = list(timed.values())
    rising = all(earlier < later for earlier, later in pairwise(times))
    if not rising or times[0] > (1, 0) or times[-1] < (23, 0):
        cure = "Put them in order, from midnight on. Write the end of the day as 24:00."
        raise InputError("the times of day do not run from midnight to midnight", cure, path)
    return list(timed)


def _numbers(
    sheet: Sheet, rows: list[int], columns: list[int], header: list[str], file: TableFile
) -> Floats:
    width = max(map(len, sheet.rows))
    names = [*header, *[""] * (width - len(header))]
    cells, lines = [sheet.rows[at] for at in rows], [sheet.lines[at] for at in rows]
    table = make_table(sheet, names, cells, lines, file.decimal)
    values = np.column_stack([table.numbers(column) for column in columns])
    for row, column in np.argwhere(~(values >= 0))[:1]:
        cause = "this cell is empty or below zero"
        raise table.error(cause, "Give a number; 0 for none.", columns[column], row)
    return values
