import pytest

from hppflow.core.errors import InputError
from hppflow.readers.yaml_files import parse_yaml, read_yaml


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e6", 1e6),
        ("-2.5E-3", -0.0025),
        ("1_000", 1000),
        ("010", 10),
        ("18:00", "18:00"),
        ("+05:30", "+05:30"),
        ("0x1F", "0x1F"),
        ("2024-01-31", "2024-01-31"),
        ("[tRue, no, ~, '1']", [True, False, None, "1"]),
        ("[0,400]", [0, 400]),
        ("a:\xa01\t\nb:\t2", {"a": 1, "b": 2}),
        ("```yaml\na: 1\n```", {"a": 1}),
        ("a: &x {b: 1, c: 2}\nd: {<<: *x, c: 3}", {"a": {"b": 1, "c": 2}, "d": {"b": 1, "c": 3}}),
    ],
)
def test_values_are_what_they_look_like(text, value):
    read = parse_yaml(text, "study.yaml")
    assert (read, type(read)) == (value, type(value))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is given twice, first on line 1"),
        ("{100: a, 100.0: b}", "given twice"),
        ("a:\n\tb: 1", "line 2: this line holds a tab"),
        ("a: 1\nb: [1, 2\nc: 3", "line 3: this is not valid YAML"),
        ("a: !include other.yaml", "line 1: the tag !include"),
        ("a: !!python/name:os.getcwd", "the tag !!python"),
        ("a: !!int many", "does not fit its type"),
        ("a: {export_mw: 2,5}", "2,5 is read as two values"),
        ("a: [0, 1,000]", "1,000 is read as two values"),
        ('a: "C:\\Users\\me"', "single quotes"),
        ("a: 1\nb: \x07", "line 2: the control character"),
        ("a: &x [*x]", "within its own anchor"),
        ("a: 1\n---\nb: 2", "line 2"),
        ("[1]: 2", "stands as a key"),
    ],
)
def test_a_fault_is_told_with_its_line(text, message):
    with pytest.raises(InputError, match=f"study.yaml.*{message}"):
        parse_yaml(text, "study.yaml")


def chain(links, width):
    rows = (f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * width)}]" for i in range(links))
    return "\n".join(["a0: &a0 x", *rows])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "32 levels"),
        (chain(50, 1), "32 levels"),
        (chain(20, 9), "50,000 values"),
        ("a: " + "x" * 1_000_000, "1 MB"),
    ],
    ids=["brackets", "deep aliases", "wide aliases", "size"],
)
def test_text_past_a_limit_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_yaml(text, "study.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("name: Åland €\r\nb: 1\r".encode(encoding))
    assert read_yaml(tmp_path / "a.yaml") == {"name": "Åland €", "b": 1}
