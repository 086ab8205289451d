"""Spoilt text files of each kind, and any value of the keys that stand beside a file."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hppflow.core.params import validate
from hppflow.readers.source import SeriesFile
from tests.fuzz.caps import fuzz, only_input_errors
from tests.fuzz.files import FILES, published
from tests.fuzz.published import PUBLISHED
from tests.fuzz.spoiling import EDITS, spoil
from tests.fuzz.values import NUMBERS, ODD, edges

LIKELY = [
    *("UTC", "UTC+14:00", "Europe/Berlin", "Australia/Lord_Howe", "Europe", "2023-01-01", 2023, 5),
    *("time", "price", "Hour", "DK2", "kWh", "EUR/kWh", [2020, 2023], {"price": "ct/kWh"}),
    *({"time": "price"}, {"GHI": "wind_speed_0m"}, {"u100": "ignore"}, {"wind_speed": "mph"}),
]
FILE_KEYS = st.sampled_from(sorted(SeriesFile.model_fields.keys() - {"path"}))


def read_as(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    FILES[name][0](str(folder / name))


@pytest.mark.parametrize("name", FILES)
def test_the_unspoilt_files_are_read(folder, name):
    read_as(folder, name, FILES[name][1])


@fuzz(90)
@given(st.sampled_from(list(FILES)), EDITS)
def test_a_spoilt_file_is_read_or_refused(folder, name, edits):
    with only_input_errors():
        read_as(folder, name, spoil(FILES[name][1], edits))


@fuzz(30)
@given(st.sampled_from(list(PUBLISHED)), st.lists(FILE_KEYS, min_size=1, max_size=2), st.data())
def test_any_key_beside_a_file_is_obeyed_or_refused(folder, name, changed, data):
    column, keys, text = PUBLISHED[name]
    (folder / name).write_text(text, encoding="utf-8")
    for key in changed:
        field = SeriesFile.model_fields[key]
        own = edges(field.annotation, field.metadata) or LIKELY
        values = st.one_of(map(st.sampled_from, (own, LIKELY, NUMBERS + ODD)))
        keys = keys | {key: data.draw(values)}
    with only_input_errors():
        validate(SeriesFile, {"path": name, **keys})
        published(column, **keys)(str(folder / name))
