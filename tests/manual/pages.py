"""What a reader of a page would type or save, in the order in which it stands."""

import re
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_CODE = re.compile(r"^ *```(\w*)\n(.*?)^ *```|`([^`]+)`", re.S | re.M)
_SHELL_LINE = re.compile(r"^[^\n]*<<'?(\w+)'?\n.*?^\1$|^[^#\s][^\n]*", re.S | re.M)
_FILE_NAME = re.compile(r"# ([\w./-]+\.yaml)\b")
_NAMES_ALONE = re.compile(r"hppflow( weather| surrogate| tables( build)?)?( [a-z-]+)?( --[\w-]+)*")
_PLACEHOLDER = re.compile(r"(?<![\w/])[A-Z]{3,}\b|[ =][A-Z]\b|…|\.\.\.|\[--")


@dataclass(frozen=True)
class Step:
    kind: str
    """`sh`, `python`, or the name of a file to save."""
    text: str


def steps_in(text):
    """Shell lines, Python blocks, files named in their first line, and whole inline commands."""
    steps = []
    for language, block, inline in _CODE.findall(text):
        block, inline = dedent(block), " ".join(inline.split())
        if language == "sh":
            lines = _SHELL_LINE.finditer(block.replace("\\\n", " "))
            steps += [Step("sh", line[0]) for line in lines if " [--" not in line[0]]
        elif language == "python":
            steps.append(Step("python", block))
        elif language == "yaml" and (name := _FILE_NAME.match(block)):
            steps.append(Step(name[1], block))
        elif inline.startswith("hppflow ") and _is_whole(inline):
            steps.append(Step("sh", inline))
    return steps


def _is_whole(command):
    return not (_NAMES_ALONE.fullmatch(command) or _PLACEHOLDER.search(command))


def steps_of(page):
    return steps_in(page.read_text(encoding="utf-8"))
