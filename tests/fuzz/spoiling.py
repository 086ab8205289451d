"""Ways to spoil text and bytes."""

import re

from hypothesis import strategies as st

TOKENS = [
    *("", " ", "\n", "\t", "\0", "\ufeff", "x", "²", "٣", "-", ",", ";", ":", '"', "'", "#", "%"),
    *("0", "1", "-1", "99", "1,5", "1e-320", "1e308", "-1e308", "1e999", "9" * 400, "9" * 5000),
    *("nan", ".nan", "NaN", "inf", ".inf", "Infinity", "null", "true", "0001", "9999", "24:00"),
    *("[", "]", "{", "}", "[]", "{}", "[[]]", "<", ">", "&a", "*a", "<<", "!!int", "!!bool", "? "),
    *('"\\ud800"', '"x"', "[" * 2000, "+25:00"),
    *("1e30", "2147483648", "1677", "2263", "|", "(", ")", "/", "P1D", "Z", "-999"),
]
PIECE = re.compile(r"(\d+\.\d+|\w+|\[[^][]*\]|\{[^{}]*\}|.)", re.S)
EDITS = st.lists(
    st.tuples(st.sampled_from("rrrriadcthse"), st.integers(0, 9999), st.sampled_from(TOKENS)),
    min_size=1,
    max_size=3,
)


def spoil(text, edits):
    """Replace a piece or all its like, insert one, drop or copy a line, or truncate the text."""
    for how, where, token in edits:
        if how in "hse":
            text = _spoil_lines(text.split("\n"), how, where)
            continue
        pieces = (PIECE.findall(text) if where % 2 else re.findall(r"[\w.]+|\W", text)) or [""]
        pieces = text.splitlines(keepends=True) or [""] if how in "dc" else pieces
        at = where * 7919 // 2 % len(pieces)  # small numbers, too, land all over the text
        old = pieces[at]
        pieces[at] = {"i": token + old, "d": "", "c": old * 2}.get(how, token)
        if how == "a":
            pieces = [token[:20] if piece == old else piece for piece in pieces]
        text = "".join(pieces[:at] if how == "t" else pieces)
    return text


def _spoil_lines(lines, how, where):
    """Keep the head, swap two lines, or take the end off each line."""
    at = where % len(lines)
    if how == "s":
        lines[at], lines[at - 1] = lines[at - 1], lines[at]
    if how == "e":
        lines[at:] = [re.sub("[,;][^,;]*$", "", line) for line in lines[at:]]
    return "\n".join(lines[: at + 1] if how == "h" else lines)


BYTE_EDITS = st.lists(
    st.tuples(
        st.sampled_from("rrrrrridt"),
        st.integers(0, 2**20),
        st.sampled_from([b"\0", b"\1", b"\x0e", b"\x7f", b"\x80", b"\xff", b"\xff" * 4, b"\0" * 8]),
    ),
    min_size=1,
    max_size=3,
)


def spoil_bytes(data, edits):
    """Overwrite, insert or drop some bytes, or truncate."""
    for how, where, new in edits:
        at = where * 7919 % (len(data) or 1)  # small numbers, too, land all over the file
        rest = {"i": new + data[at:], "d": data[at + len(new) :], "t": b""}
        data = data[:at] + rest.get(how, new + data[at + len(new) :])
    return data
