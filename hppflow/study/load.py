"""Read a study from a file, a run folder or an example, with changes from the command line."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from hppflow.core.errors import InputError
from hppflow.core.params import located, validate
from hppflow.readers.yaml_files import parse_yaml, read_yaml
from hppflow.runs.folder import MANIFEST, RunFolder
from hppflow.runs.stored import RESULT, STUDY_FILE
from hppflow.study.examples import as_example, example_name, example_study, task_studies
from hppflow.study.includes import INCLUDE, Layer, holds, overlaid, read_layers
from hppflow.study.market import after_changes, before_changes
from hppflow.study.schema import Study

Changes = Mapping[str, Any] | Sequence[str] | None
"""Dotted keys and their new values, or texts of the form `dotted.key=YAML_VALUE`."""

_SHORT_FORMS = {"assumptions": "preset", "contract": "kind"}
"""The key that a bare text stands for. Anywhere else it is a path."""

_CONTRACT = "market.contract."

_STAND_INS = {"design.turbines": "design.wind_mw", "design.wind_mw": "design.turbines"}
"""Two ways to give one variable: setting either takes the other's place."""


def load_study(source: str | PathLike[str], changes: Changes = None) -> Study:
    """Read and check a study: a YAML file, a folder that holds `study.yaml`, or `example:NAME`."""
    own, file = _read_own_keys(source)
    parsed = located(parse_changes(changes), Path())
    names = own.pop(INCLUDE, None)
    under = [] if INCLUDE in parsed else read_layers(names, Path(file).expanduser().parent, file)
    over = read_layers(parsed.pop(INCLUDE, None), Path(), "--set")
    converts = {"currency", "exchange_rate", "assumptions.preset"} & parsed.keys()
    if converts and (Path(file).parent / MANIFEST).is_file():
        cause = "a run's study has every cost spelled out, so this would change none of them"
        raise InputError(
            cause, "Change it in the study that the run was made from.", file, min(converts)
        )
    data = with_changes(_upon(under, own), parsed)
    if over:  # what the command line includes goes before the study, and its other keys before that
        data = overlaid(overlaid(data, _upon(over, {})), with_changes({}, parsed))
    try:
        return validate(Study, data, file, Path(file).parent)
    except InputError as error:
        place = error.place or ""
        layers = [*under, Layer(Path(file), own), *over]
        blamed = [layer for layer in layers if holds(layer.data, place)]
        if not blamed or blamed[-1].data is own or holds(with_changes({}, parsed), place):
            raise as_example(error) from None
        raise InputError(error.cause, error.cure, blamed[-1].file, place) from None


def read_study_data(source: str | PathLike[str]) -> tuple[dict[str, Any], str]:
    """A study's keys with those that it includes, unchecked, and its file."""
    own, file = _read_own_keys(source)
    layers = read_layers(own.pop(INCLUDE, None), Path(file).expanduser().parent, file)
    return _upon(layers, own), file


def mentioned_files(source: str | PathLike[str], changes: Changes) -> list[Path]:
    """A study's file, those that it includes, and any other that a text in them may name.

    Some of these, such as a table of demand, leave no path in the checked study.
    """
    own, file = _read_own_keys(source)
    folder, parsed = Path(file).expanduser().parent, located(parse_changes(changes), Path())
    layers = read_layers(own.get(INCLUDE), folder, file)
    layers += read_layers(parsed.get(INCLUDE), Path(), "--set")
    named = (
        os.path.join(beside, os.path.expanduser(text))  # noqa: PTH111, PTH118 - they never raise
        for text in _texts([own, parsed, *(layer.data for layer in layers)])
        for beside in (folder, getattr(text, "folder", folder))
    )
    return [
        Path(file),
        *(layer.file for layer in layers),
        *map(Path, filter(os.path.isfile, named)),
    ]


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)


def _upon(layers: Sequence[Layer], own: dict[str, Any]) -> dict[str, Any]:
    return reduce(overlaid, [*(layer.data for layer in layers), own])


def _read_own_keys(source: str | PathLike[str]) -> tuple[dict[str, Any], str]:
    name, path = example_name(str(source)), Path(source).expanduser()
    if name in task_studies():
        file = str(task_studies()[name])
        data = read_yaml(Path(file))
    elif name is not None:
        file, data = str(source), parse_yaml(example_study(name), str(source))
    else:
        file = str(path / STUDY_FILE if path.is_dir() else source)
        data = read_yaml(Path(file).expanduser())
    if not isinstance(data, dict):
        cure = "`hppflow init DIR` writes one to start from."
        raise InputError("this is not a study: it has no keys", cure, file)
    return (data if name else _at_the_bid(data, path)), file


def _at_the_bid(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A finished bid stands for its study at the tariff that it found, not at the first guess."""
    result = RunFolder(folder).read_json(RESULT) if (folder / MANIFEST).is_file() else None
    if isinstance(result, dict) and "dispatched_tariff" in result:
        return with_changes(data, {"market.contract.tariff": result["dispatched_tariff"]})
    return data


def with_changes(data: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a study's keys, in which each dotted key has its new value."""
    own = {k.removeprefix(_CONTRACT): v for k, v in changes.items() if str(k).startswith(_CONTRACT)}
    data = _with_contract(data, before_changes, own)
    for key, value in changes.items():
        data = _with_value(data, str(key).split("."), value, key)
        if value is not None and (other := _STAND_INS.get(key)) and other not in changes:
            data["design"].pop(other.removeprefix("design."), None)
    return _with_contract(data, after_changes, [key for key in own if own[key] is None])


def _with_contract(data: dict[str, Any], change: Callable[..., Any], keys: Any) -> dict[str, Any]:
    market = data.get("market")
    if not (keys and isinstance(market, dict) and market.get("contract")):
        return data
    return data | {"market": market | {"contract": change(market["contract"], keys)}}


def dump_study(study: Study) -> str:
    """A study with every value spelled out, so that no later preset or default can change it."""
    return yaml.safe_dump(study.model_dump(), sort_keys=False, allow_unicode=True)


def parse_changes(changes: Changes) -> dict[str, Any]:
    """Changes as dotted keys and values, in the order in which they apply."""
    if isinstance(changes, Mapping):
        return dict(changes)
    parsed: dict[str, Any] = {}
    for change in [changes] if isinstance(changes, str) else changes or ():
        key, equals, text = change.partition("=")
        if not equals or not all(key.strip().split(".")):
            cure = "Write --set dotted.key=VALUE, such as --set grid.export_mw=200."
            raise InputError(f"'{change}' is not a key and a value", cure, "--set")
        parsed.pop(key.strip(), None)
        parsed[key.strip()] = parse_yaml(text, f"--set {key}")
    return parsed


def _with_value(data: dict[str, Any], keys: list[str], value: Any, dotted: str) -> dict[str, Any]:
    """A copy with one value replaced. Null removes a key, which brings back its default."""
    key, *deeper = keys
    if len(keys) > 20:
        raise InputError("no key is this deep", "Check its spelling.", place=dotted[:80])
    if deeper:
        below = data.get(key)
        if below is None and value is None:
            return data
        below = {_SHORT_FORMS.get(key, "path"): below} if isinstance(below, str) else below
        if below is not None and not isinstance(below, dict):
            cause = f"'{key}' is {below!r:.80}, which has no keys"
            raise InputError(cause, "Replace its whole value.", place=dotted)
        value = _with_value(below or {}, deeper, value, dotted)
    if value is None:
        return {other: item for other, item in data.items() if other != key}
    return data | {key: value}
