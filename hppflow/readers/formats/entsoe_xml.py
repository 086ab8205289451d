"""The XML documents of ENTSO-E's API: prices (A44) and load (A65)."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, ParseError

from hppflow.core.errors import InputError
from hppflow.readers.content import PARSER_ERRORS, damaged
from hppflow.readers.layout import Layout
from hppflow.readers.sheets import Sheet, check_size
from hppflow.readers.source import SeriesFile
from hppflow.readers.table import make_table

_KEYS = ("area", "market", "sequence", "resolution")
_MARKETS = {"A01": "day-ahead", "A07": "intraday"}


def read(data: bytes, file: SeriesFile) -> Layout:
    """A row for each position of each period, marked with what tells the series apart."""
    from defusedxml.ElementTree import fromstring

    rows: list[list[str]] = []
    headers = set()
    try:
        root = fromstring(data.lstrip(), forbid_dtd=True)
        for series in root.iterfind("{*}TimeSeries"):
            headers.add(_header(series, _text(root, "type"), file.path))
            for period in series.iterfind("{*}Period"):
                rows += _rows(series, period, len(rows), file.path)
    except InputError:
        raise
    except (ParseError, *PARSER_ERRORS) as error:
        raise damaged("ENTSO-E document", error, file.path) from None
    if not rows:
        reason = _text(root, "Reason/{*}text") or "no reason is given"
        raise InputError(f"this ENTSO-E reply has no data ({reason})", "Ask again.", file.path)
    if len(headers) > 1:
        cause = f"its series are in several units ({', '.join(sorted(headers))})"
        raise InputError(cause, "Ask for one area at a time.", file.path)
    sheet = Sheet(file.path, rows, range(1, len(rows) + 1), "XML")
    table = make_table(sheet, ("time", *_KEYS, *headers), rows, sheet.lines, "point")
    return Layout(table, "ENTSO-E")


def _text(element: Element, name: str) -> str:
    return (element.findtext(f"{{*}}{name}") or "").strip()


def _header(series: Element, kind: str, source: str) -> str:
    if currency := _text(series, "currency_Unit.name"):
        return f"price ({currency}/{_text(series, 'price_Measure_Unit.name') or 'MWh'})"
    if kind == "A65":
        return "load (MW)"
    cause = f"this ENTSO-E document is of type {kind or 'unknown'}"
    raise InputError(cause, "Ask for prices (A44) or load (A65).", source)


def _rows(series: Element, period: Element, count: int, source: str) -> Iterator[list[str]]:
    start, end = (
        datetime.fromisoformat(_text(period, f"timeInterval/{{*}}{side}"))
        for side in ("start", "end")
    )
    resolution = re.fullmatch(r"PT([1-9]\d?)M|PT1H", _text(period, "resolution"))
    if resolution is None:
        cause = f"its resolution is {_text(period, 'resolution')}, but must be hourly or finer"
        raise InputError(cause, "Ask for another series.", source)
    minutes = int(resolution[1] or 60)
    step = timedelta(minutes=minutes)
    positions = (end - start) // step
    check_size(count + positions, len(_KEYS) + 2, source)
    points = {
        int(_text(point, "position")): _text(point, "price.amount") or _text(point, "quantity")
        for point in period.iterfind("{*}Point")
    }
    if points and not 1 <= min(points) <= max(points) <= positions:
        raise ValueError(f"a position lies outside the period from {start:%Y-%m-%d %H:%M}")
    market = _text(series, "contract_MarketAgreement.type") or "A01"
    sequence = _text(series, "classificationSequence_AttributeInstanceComponent.position") or "1"
    keys = [
        _text(series, "in_Domain.mRID") or _text(series, "outBiddingZone_Domain.mRID"),
        _MARKETS.get(market, f"other {market}"),
        f"Sequence {sequence}",
        "1 hour" if minutes == 60 else f"{minutes} minutes",  # the coupled auction sorts first
    ]
    # Curve type A03 leaves out a position whose value equals the one before.
    repeats, value = _text(series, "curveType") == "A03", ""
    for position in range(positions):
        value = points.get(position + 1, value if repeats else "")
        begins = start + position * step
        yield [f"{begins.isoformat()} - {(begins + step).isoformat()}", *keys, value]
