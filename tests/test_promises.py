"""What earlier releases offered and stored. Add to it; never take from it.

At a release, `python -m tests.test_promises` adds what is new to the lists in `promised/`.
"""

import inspect
import json
import tarfile
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Literal, get_args, get_origin

import openpyxl
import pytest
import typer
import yaml

import hppflow
from hppflow.cli.app import app
from hppflow.cluster.config import LocalConfig, SchedulerConfig, SlurmConfig
from hppflow.control.registers import RegisterMap
from hppflow.core.params import nested_models
from hppflow.plant.table_recipes import TurbineRecipe, WakeRecipe
from hppflow.readers.source import SeriesFile
from hppflow.study.campaign_file import CampaignFile
from hppflow.study.load import load_study
from hppflow.study.schema import Study
from tests.manual.pages import PAGES, steps_in
from tests.workers import spare_lone_workers

SAMPLES = Path(__file__).parent / "samples"
PROMISED = Path(__file__).parent / "promised"

FILES = {
    "study": [Study],
    "series": [SeriesFile],
    "campaign": [CampaignFile],
    "cluster": [LocalConfig, SlurmConfig, SchedulerConfig],
    "turbine_recipe": [TurbineRecipe],
    "wake_recipe": [WakeRecipe],
    "registers": [RegisterMap],
}
BEYOND_THE_MANUAL = """
```sh
hppflow examples
hppflow tables build turbines --out turbines.zarr
hppflow inspect curve.csv
hppflow weather ingest old_cds_berlin_2017.nc --out berlin.zarr
hppflow inspect berlin.zarr --at 52.5,13.4
hppflow weather extract berlin.zarr --at 52.5,13.4 --out site.csv
hppflow bid plant.yaml --out bid --set site.timezone=UTC \\
  --set 'market.contract={kind: fdre, tariff: 5000, contracted_mw: 8, floors: {month: 0.6}}'
hppflow risk bid
hppflow cosize study.yaml --set cosize.mixes=true
hppflow compliance plant.yaml --set 'design.battery_mw=[0, 5]' \\
  --set 'compliance={target: 0.3, curve: [0.2], sites: [plant.yaml]}'
hppflow layout plant.yaml --out plan --set 'layout.sweep={grid_mw: [20]}'
```
"""
"""Commands whose JSON has parts that no command of the manual shows at its reduced effort."""

KEYED_BY_DATA = (
    *("on_bounds", "held", "changes", "values", "base", "gaps", "conditions"),
    *("columns", "power_mw_at"),
)


def functions():
    """Arguments; by position too where they have one, and with `=` if they may be left out."""
    for name in hppflow.__all__:
        yield "hppflow", name
        if inspect.isfunction(function := getattr(hppflow, name)):
            for position, p in enumerate(inspect.signature(function).parameters.values()):
                yield name, p.name
                if p.default is not p.empty:
                    yield name, f"{p.name}="
                if p.kind is p.POSITIONAL_OR_KEYWORD:
                    yield name, f"{position}.{p.name}"


def flags(command=None, words="hppflow"):
    command = command or typer.main.get_command(app)
    for p in command.params:
        yield from ((words, flag) for flag in p.opts + p.secondary_opts if flag.startswith("-"))
    for word, below in getattr(command, "commands", {}).items():
        if not below.hidden:
            yield from flags(below, f"{words} {word}")


def choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for argument in get_args(annotation) for choice in choices(argument)]


def keys_of(model, place):
    """A model's keys and the words that they take. Each kind of contract is a place of its own."""
    kinds = choices(model.model_fields["kind"].annotation) if "kind" in model.model_fields else []
    place += f"({kinds[0]})" if place.endswith(("contract", "cluster")) else ""
    shared = SeriesFile.model_fields if SeriesFile in model.__mro__[1:] else ()
    for name, field in model.model_fields.items():
        yield place, name
        if name not in shared:
            yield from ((f"{place}.{name} =", word) for word in choices(field.annotation))
            for inner in nested_models(field.annotation):
                yield from keys_of(inner, f"{place}.{name}")


def keys():
    for file, models in FILES.items():
        for model in models:
            yield from keys_of(model, file)


def nested(value, place):
    if isinstance(value, list):
        for item in value:
            yield from nested(item, f"{place}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield place, key
            if key not in KEYED_BY_DATA:
                yield from nested(item, f"{place}.{key}")


def json_keys(answers_to):
    """Each command's keys, and those of them that its result in Python has as attributes."""
    for text in [BEYOND_THE_MANUAL, *(page.read_text(encoding="utf-8") for page in PAGES)]:
        for answer in answers_to(text):
            yield from nested(answer.json, answer.command)
            for name in [*answer.json, "to_dict", "cash_flow", "years", "compliance", "series"]:
                if hasattr(answer.result, name):
                    yield f"{answer.command} in Python", name


def promised(name):
    places = yaml.safe_load((PROMISED / f"{name}.yaml").read_text(encoding="utf-8")) or {}
    return {(place, key) for place, names in places.items() for key in names}


@pytest.mark.parametrize("offered", [functions, flags, keys])
def test_nothing_that_was_released_is_gone(offered):
    assert promised(offered.__name__) - set(offered()) == set()


def test_no_released_function_needs_a_new_argument():
    known = promised("functions")
    for name in {name for name, _ in known} - {"hppflow"}:
        for p in inspect.signature(getattr(hppflow, name)).parameters.values():
            assert (name, p.name) in known or p.default is not p.empty or p.kind is p.VAR_KEYWORD


@pytest.mark.xdist_group("manual")
def test_no_json_key_is_gone(answers_to):
    gone = promised("json_keys") - set(json_keys(answers_to))
    assert not gone, f"{sorted(gone)}: if a command left the manual, add it to BEYOND_THE_MANUAL"


def unpacked(name, folder):
    with tarfile.open(SAMPLES / f"{name}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder / name


def test_a_sizing_of_format_1_opens(tmp_path):
    run = unpacked("sizing-1", tmp_path)
    assert hppflow.status(run).state == "finished"
    assert hppflow.audit_run(run).passed
    assert hppflow.load_run(run).metrics["npv"] == pytest.approx(294_307_224)
    assert "synthetic sample" in hppflow.write_report(run).read_text(encoding="utf-8")
    assert hppflow.evaluate(run).metrics["solar_gwh"] > 0


def test_a_sizing_with_a_contract_of_format_2_opens(tmp_path):
    run = unpacked("sizing-2", tmp_path)
    assert hppflow.audit_run(run).passed
    # 40 MW of its own and 5 % bought, against a floor of 45 MW at 1.5 times 2,000.
    penalty = pytest.approx((45 - 40 / 0.95) * 8760 * 3000)
    assert hppflow.load_run(run).metrics["penalty"] == penalty
    assert hppflow.evaluate(run).metrics["penalty"] == penalty


def test_a_campaign_of_format_1_opens(tmp_path):
    run = unpacked("campaign-1", tmp_path)
    results = hppflow.load_run(run).results
    assert results.status.tolist() == ["ok", "ok", "failed"]
    assert results.effort.tolist()[:2] == ["full", "screen"]
    assert results.npv[1] == pytest.approx(181_143_836)
    assert hppflow.audit_run(run).passed
    assert "synthetic sample" in hppflow.write_report(run).read_text(encoding="utf-8")


@pytest.mark.parametrize("archive", sorted(SAMPLES.glob("*.tar.gz")), ids=lambda path: path.name)
def test_every_stored_run_loads_and_gives_its_study_and_its_report(archive, tmp_path):
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    (run,) = tmp_path.iterdir()
    kind = json.loads((run / "manifest.json").read_text(encoding="utf-8"))["kind"]
    assert archive.name.startswith(kind)
    hppflow.load_run(run)
    assert kind == "campaign" or load_study(run).grid.export_mw > 0
    assert "</html>" in hppflow.write_report(run).read_text(encoding="utf-8")
    assert all(sheet.max_row > 1 for sheet in openpyxl.load_workbook(run / "report.xlsx"))


def promise(name, offered):
    """Add to a list. Places with the same names share them, as YAML's anchors."""
    places, lists = defaultdict(list), {}
    for place, key in sorted(promised(name) | set(offered), key=str):
        places[place].append(key)
    shared = {p: lists.setdefault(tuple(k), k) if len(k) > 5 else k for p, k in places.items()}
    text = yaml.safe_dump(shared, default_flow_style=None, width=90, allow_unicode=True)
    (PROMISED / f"{name}.yaml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    spare_lone_workers()
    from tests.manual.reader import follow

    for each in (functions, flags, keys):
        promise(each.__name__, each())
    with tempfile.TemporaryDirectory() as scratch:
        found = json_keys(lambda text: follow(steps_in(text), Path(tempfile.mkdtemp(dir=scratch))))
        promise("json_keys", found)
