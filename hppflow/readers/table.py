"""The one table reader: finds the header among a sheet's rows, and reads columns as numbers."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile, zip_longest
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hppflow.core.arrays import Bools, Floats, Ints
from hppflow.core.errors import InputError, suggest
from hppflow.readers import numbers
from hppflow.readers.content import check_expansion, damaged, read_bytes, unpack
from hppflow.readers.sheets import Sheet, check_size, read_sheet
from hppflow.readers.source import TableFile, key_hint
from hppflow.readers.stamps import looks_like_date
from hppflow.readers.units import is_unit

HEADER_ROWS = 500
"""How far down a header is looked for."""

_NUMBER = re.compile(r"[(+−–-]?[\d.,][\d.,:'’\s–-]*([eE][+-]?\d+)?\)?")


@dataclass(frozen=True, eq=False)
class Table:
    """Headers over columns of trimmed text, and the file's line of each row."""

    source: str
    headers: tuple[str, ...]
    columns: tuple[pa.Array, ...]
    lines: Ints
    container: str = "CSV"
    separator: str = ""
    decimal: str | None = None
    notes: tuple[str, ...] = ()
    usual_decimal: str | None = None
    """The format's mark, for numbers that show none."""

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Ints | Bools) -> Self:
        """The table of some rows."""
        index = np.arange(len(self))[rows]
        columns = tuple(column.take(index) for column in self.columns)
        return replace(self, columns=columns, lines=self.lines[index])

    def label(self, column: int) -> str:
        return f"'{self.headers[column]}'" if self.headers[column] else str(column + 1)

    def cell(self, column: int, row: int) -> str:
        return self.columns[column][int(row)].as_py()

    def error(self, cause: str, cure: str, column: int | None, row: int | None) -> InputError:
        """An error at a cell, a column or a row."""
        word = "line" if self.container == "CSV" else "row"
        places = [] if row is None else [f"{word} {self.lines[row]}"]
        places += [] if column is None else [f"column {self.label(column)}"]
        return InputError(cause, cure, self.source, ", ".join(places))

    def find(self, name: str) -> int:
        """The column with this header, or else the only one whose header holds it."""
        wanted, headers = name.strip().casefold(), [header.casefold() for header in self.headers]
        found = [i for i, header in enumerate(headers) if header == wanted]
        found = found or [i for i, header in enumerate(headers) if wanted in header]
        if len(found) == 1:
            return found[0]
        cause = f"{'several columns match' if found else 'there is no column'} '{name}'"
        known = [self.headers[i] for i in found] or filter(None, self.headers)
        cure = f"Choose from: {', '.join(known)}." if found else suggest(name, known)
        raise InputError(cause, cure, self.source)

    def empty(self, column: int) -> Bools:
        return numbers.matches(self.columns[column], numbers.MISSING)

    def is_numeric(self, column: int) -> bool:
        """Whether most of the column's values are numbers."""
        cells = self.columns[column].filter(~self.empty(column))
        sample = cells[:: len(cells) // 50 + 1].to_pylist()
        return 2 * sum(kind_of(cell) == "number" for cell in sample) > len(sample)

    def any_numbers(self, column: int) -> Floats:
        """A column's values, with NaN for every cell that is no number."""
        cells = numbers.tidy(self.columns[column])
        values = numbers.parse(cells, self._mark(column, cells))
        if self.container == "xlsx":  # true numbers may stand among numbers stored as text
            values = np.where(np.isnan(values), numbers.parse(cells, "point"), values)
        return values

    def numbers(self, column: int) -> Floats:
        """A column's values, with NaN for empty cells. Other text is refused."""
        values = self.any_numbers(column)
        wrong = np.flatnonzero(np.isnan(values) & ~self.empty(column))
        if wrong.size:
            cause = f"{self.cell(column, wrong[0])!r:.60} is not a number"
            cure = "Write it alone, with the other rows' decimal mark; a unit goes in the header."
            raise self.error(cause, cure, column, wrong[0])
        return values

    @cached_property
    def _marks(self) -> set[str]:
        numeric = (cells for i, cells in enumerate(self.columns) if self.is_numeric(i))
        return set().union(*(numbers.marks_shown(numbers.tidy(cells)) for cells in numeric))

    def _mark(self, column: int, cells: pa.Array) -> str:
        if self.decimal:
            return self.decimal
        commas = numbers.matches(cells, ",")
        if not commas.any() and self.separator != ";" and self.container == "CSV":
            return "comma" if self.separator == "\t" and self._marks == {"comma"} else "point"
        own, unclear = numbers.marks_shown(cells), np.flatnonzero(numbers.ambiguous(cells))
        if not unclear.size:
            if "comma" in own and self.container == "xlsx":
                return "comma"
            mostly_commas = commas.sum() > numbers.matches(cells, r"\.").sum()
            return own.pop() if len(own) == 1 else "comma" if mostly_commas else "point"
        shown = own or self._marks
        if len(shown) == 1:
            return next(iter(shown))
        if not shown and self.usual_decimal:
            return self.usual_decimal
        if not shown and not commas.any() and self.container != "CSV":
            return "point"
        cause = f"'{self.cell(column, unclear[0])}' may have a decimal mark or a thousands mark"
        cure = f"State the decimal mark, point or comma, as {key_hint('decimal', 'point')}."
        raise self.error(cause, cure, column, unclear[0])


def kind_of(cell: str) -> str:
    """Whether a cell is `empty`, a `date`, a `number` (or a time of day), or `text`."""
    cell = cell.strip()
    if re.match(numbers.MISSING, cell):
        return "empty"
    if looks_like_date(cell):
        return "date"
    return "number" if _NUMBER.fullmatch(cell) else "text"


def file_content(file: TableFile) -> bytes:
    """The bytes of the file, out of its archive."""
    return unpack(read_bytes(Path(file.path)), file.path, file.sheet)


def load(data: bytes, file: TableFile) -> Sheet | Table:
    """A Parquet file's table, or any other file's rows."""
    if data.startswith(b"PAR1"):
        return _read_parquet(data, file.path)
    return read_sheet(data, file.path, file.sheet)


def as_table(loaded: Sheet | Table, file: TableFile) -> Table:
    return loaded if isinstance(loaded, Table) else find_table(loaded, file.decimal)


def find_table(sheet: Sheet, decimal: str | None = None) -> Table:
    """The table under whatever titles, details, group names and units stand above it."""
    header, first = _find_header(sheet)
    names = [cell.strip().lstrip("#").strip() for cell in sheet.rows[header]]
    if header and _is_unit_row(names, sheet.rows[header - 1]):
        header -= 1
        pairs = zip_longest(sheet.rows[header], names, fillvalue="")
        names = [_with_unit(name.strip(), unit) for name, unit in pairs]
    named = [name for name in names if name]
    if header and len(set(named)) < len(named):
        names = _with_groups(names, sheet.rows[header - 1])
    body = [i for i in range(first, len(sheet.rows)) if not _is_comment(sheet.rows[i])]
    rows, lines = [sheet.rows[i] for i in body], [sheet.lines[i] for i in body]
    return make_table(sheet, names, rows, lines, decimal)


def make_table(
    sheet: Sheet,
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    lines: Sequence[int],
    decimal: str | None = None,
) -> Table:
    """A table of some of a sheet's rows. Short rows are padded; long ones are refused."""
    if not rows:
        raise InputError("the table has no rows of data", "Export it again.", sheet.source)
    width = len(headers)
    if sheet.separator and max(map(len, rows)) > width:
        for row, line in zip(rows, lines, strict=True):
            if any(kind_of(cell) == "number" for cell in row[width:]):
                cause = f"this row has {len(row)} cells, but the header has {width}"
                cure = "Name every column, and put numbers that hold the separator in quotes."
                raise InputError(cause, cure, sheet.source, f"line {line}")
    cells = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")][:width]
    cells += [pa.array([""] * len(rows))] * (width - len(cells))
    return Table(
        sheet.source,
        tuple(map(_clean_header, headers)),
        tuple(pc.utf8_trim_whitespace(column) for column in cells),
        np.array(lines, dtype=np.int64),
        sheet.container,
        sheet.separator,
        decimal,
        sheet.notes,
    )


def _clean_header(name: str) -> str:
    """One short line, without the names that pandas makes up for an index."""
    return re.sub(r"^(Unnamed: \d+|__index_level_\d+__)$", "", " ".join(name.split())[:200])


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and kind_of(row[0]) != "empty"


def _find_header(sheet: Sheet) -> tuple[int, int]:
    """The rows of the header and of the first data.

    The body shows which columns hold dates and numbers. The header is the first row that has names
    over them and is followed by a few rows like the body's, which details above it are not.
    """
    kinds = [[kind_of(cell) for cell in row] for row in sheet.rows[:HEADER_ROWS]]
    shape = _body_shape(kinds)
    if not shape:
        if len(kinds) > 1 and len(kinds[0]) > 1:
            return 0, 1
        raise InputError("the table has no rows of data", "Export it again.", sheet.source)
    dates = [place for place, kind in shape.items() if kind == "date"][:1]
    under = [{place: row[place] for place in shape if place < len(row)} for row in kinds]
    is_data = [bool({"date", "number"} & set(row.values())) for row in under]
    runs = {}
    for at, row in enumerate(under[:-1]):
        names = sum(kind == "text" for kind in row.values())
        if not is_data[at] and names and (2 * names >= len(shape) or len(kinds[at]) >= len(shape)):
            below = range(at + 1, min(at + 9, len(under)))
            run = takewhile(lambda i: is_data[i] or "text" not in under[i].values(), below)
            runs[at] = sum(all(under[i].get(place) == "date" for place in dates) for i in run)
    if not any(runs.values()):
        cause = "no header was found above the data"
        raise InputError(cause, "Put the columns' names in a row above it.", sheet.source)
    header = next(at for at, run in runs.items() if run >= min(3, max(runs.values())))
    return header, header + 1


def _body_shape(kinds: list[list[str]]) -> dict[int, str]:
    """The columns that hold dates or numbers in the typical row of data."""
    shapes = Counter(
        tuple((place, kind) for place, kind in enumerate(row) if kind in ("date", "number"))
        for row in reversed(kinds)
    )
    del shapes[()]
    return dict(max(shapes, key=lambda shape: shapes[shape] * len(shape), default=()))


def _is_unit_row(row: list[str], above: list[str]) -> bool:
    cells = [cell for cell in row if kind_of(cell) != "empty"]
    units = sum(is_unit(cell) or cell[0] + cell[-1] in ("()", "[]") for cell in cells)
    names = sum(kind_of(cell) == "text" for cell in above)
    return 2 * units >= len(cells) and names >= max(len(cells), 2)


def _with_unit(name: str, unit: str) -> str:
    return name if kind_of(unit) == "empty" else f"{name} ({unit.strip('()[]')})"


def _with_groups(names: list[str], groups: list[str]) -> list[str]:
    """Tell equal names apart by the row above them, whose cells span to the right."""
    group, joined = "", []
    for name, cell in zip_longest(names, groups[: len(names)], fillvalue=""):
        group = cell.strip() or group
        joined.append(f"{group} {name}".strip() if name and names.count(name) > 1 else name)
    return joined


def _text_bytes(column: pa.ChunkedArray) -> int:
    coded = (chunk for chunk in column.chunks if pa.types.is_dictionary(chunk.type))
    lengths = (pc.binary_length(c.dictionary.cast(pa.string())).take(c.indices) for c in coded)
    return sum(pc.sum(length).as_py() or 0 for length in lengths)


def _read_parquet(data: bytes, source: str) -> Table:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(data))
        about = file.metadata
        check_size(about.num_rows, about.num_columns, source)
        groups = map(about.row_group, range(about.num_row_groups))
        check_expansion(sum(group.total_byte_size for group in groups), source)
        # Cells may share one long text, so its copies are counted before they are made.
        flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        flat = list(dict.fromkeys(flat))
        frame = pq.ParquetFile(io.BytesIO(data), read_dictionary=flat).read(flat, use_threads=False)
        frame.validate(full=True)  # Parquet's reader does not check that text is UTF-8
        check_expansion(sum(map(_text_bytes, frame.columns)), source)
        kept = [i for i, field in enumerate(frame.schema) if not pa.types.is_nested(field.type)]
        columns = [frame[i].combine_chunks().cast(pa.string()).fill_null("") for i in kept]
        headers = tuple(_clean_header(frame.column_names[i]) for i in kept)
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
        raise damaged("Parquet file", error, source) from None
    if not frame.num_rows or not kept:
        raise InputError("the table has no rows of data", "Export it again.", source)
    lines = np.arange(1, frame.num_rows + 1)
    return Table(source, headers, tuple(columns), lines, "Parquet", decimal="point")
