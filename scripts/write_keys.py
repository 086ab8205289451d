"""Write docs/keys.md from the parameter models. A test fails when the page is out of date.

python scripts/write_keys.py
"""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from hppflow.core.params import Params, nested_models
from hppflow.readers.source import SeriesFile
from hppflow.study.assumptions import read_preset
from hppflow.study.campaign_file import CampaignFile
from hppflow.study.schema import Study
from hppflow.study.variables import Range

PAGE = Path(__file__).parent.parent / "docs" / "keys.md"
HEAD = """# Study and campaign keys

`scripts/write_keys.py` makes this page from the code. [Studies](study.md) and
[campaigns](campaigns.md) explain the files. Money is in the study's currency, and shares are
fractions. A study may also [`include`](study.md#including-files) other files. A file of series
also takes the keys under [Any file of series](#any-file-of-series).
"""


def text(words: str | None) -> str:
    return " ".join((words or "").split()).replace("|", "\\|")


def choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for argument in get_args(annotation) for choice in choices(argument)]


def default(key: str, field: FieldInfo) -> str:
    *block, name = key.split(".")
    if len(block) == 2 and block[0] == "assumptions":
        presets = [read_preset(preset)[block[1]].get(name) for preset in ("india", "europe")]
        if any(value is not None for value in presets):
            values = [field.default if value is None else value for value in presets]
            return " / ".join(f"`{json.dumps(value)}`" for value in values)
    if field.is_required():
        return "" if key == "currency" else "needed"
    plain = isinstance(field.default, bool | int | float | str | dict) and field.default != ""
    return f"`{json.dumps(field.default)}`" if plain else ""


def tag(model: type[Params]) -> str:
    """What tells a model from the others that the same key takes."""
    for field in model.model_fields.values():
        if get_origin(field.annotation) is Literal and len(names := choices(field.annotation)) == 1:
            return names[0]
    return "a file" if issubclass(model, SeriesFile) else f"with `{next(iter(model.model_fields))}`"


def link(words: str, title: str) -> str:
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{words}](#{anchor})"


def section(
    title: str, path: str, model: type[Params], titles: dict[type, str], skip: Any = ()
) -> Iterator[str]:
    """A model's table, and those below it. `titles` has the models whose table has its place."""
    rows, below = [], []
    for name, field in model.model_fields.items():
        if name in skip:
            continue
        key = f"{path}.{name}".lstrip(".")
        inner = [m for m in nested_models(field.annotation) if m not in (Range, SeriesFile)]
        for each in inner:
            if each not in titles:
                plain = len(inner) == 1 and f"`{key}`" not in titles.values()
                titles[each] = f"`{key}`" if plain else f"`{key}` ({tag(each)})"
                below.append((key, each))
        about = text(field.description)
        if listed := choices(field.annotation):
            about += f" One of: {', '.join(f'`{choice}`' for choice in listed)}."
        if len(inner) == 1:
            about += f" {link('Its keys', titles[inner[0]])}."
        elif inner:
            about += f" Its keys: {', '.join(link(tag(each), titles[each]) for each in inner)}."
        rows.append(f"| `{name}` | {default(key, field)} | {about.strip()} |")
    doc = text(inspect.cleandoc(model.__dict__.get("__doc__") or ""))
    column = "Default (india / europe)" if " / `" in "".join(rows) else "Default"
    table = "\n".join([f"| Key | {column} | Meaning |", "|---|---|---|", *rows])
    yield "\n\n".join(filter(None, [f"{'###' if '.' in path else '##'} {title}", doc, table]))
    for key, each in below:
        common = SeriesFile.model_fields if issubclass(each, SeriesFile) else ()
        yield from section(titles[each], key, each, titles, common)


def page() -> str:
    tops = {"A study": Study, "Any file of series": SeriesFile, "A campaign": CampaignFile}
    titles: dict[type, str] = {}
    sections = [part for title, top in tops.items() for part in section(title, "", top, titles)]
    return "\n\n".join([HEAD.rstrip(), *sections]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
