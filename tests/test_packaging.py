"""What pyproject.toml declares, against what the source imports and what a shell is offered."""

import json
import re
import shlex
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
import yaml

import hppflow
from hppflow.core.errors import InputError, import_extra

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
IMPORT = r"(?m)^( *)(import [\w.]+(?=$| as |  #)|from [\w.]+(?= import ))"
DISTRIBUTIONS = {
    "ecmwf": "ecmwf_datastores_client",
    "pydantic_core": "pydantic",  # which pins it
    "sklearn": "scikit_learn",
    "yaml": "pyyaml",
}


def names(requirements):
    return {re.match(r"[\w-]+", text)[0].replace("-", "_") for text in requirements}


def distribution(module):
    top = module.partition(".")[0]
    return DISTRIBUTIONS.get(top, top)


def test_every_import_is_declared_and_extras_load_only_when_needed():
    core = names(PROJECT["dependencies"]) | sys.stdlib_module_names | {"hppflow"}
    optional = names(r for extra in EXTRAS.keys() - {"test", "dev"} for r in EXTRAS[extra])
    for path in (ROOT / "hppflow").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        for module, extra in re.findall(r'import_extra\("([\w.]+)", "(\w+)"\)', text):
            assert distribution(module) in names(EXTRAS[extra]), path
        for indent, line in re.findall(IMPORT, text):
            assert distribution(line.split()[1]) in (core | optional if indent else core), path


def test_every_dependency_has_a_lower_bound():
    listed = [*PROJECT["dependencies"], *(text for extra in EXTRAS.values() for text in extra)]
    assert [text for text in listed if ">=" not in text and not text.startswith("hppflow[")] == []


def test_the_version_is_the_same_everywhere(cli):
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == PROJECT["version"] == hppflow.__version__
    assert cli("--version").out == f"hppflow {PROJECT['version']}\n"


def test_a_shell_completes_commands_and_flags(cli, monkeypatch):
    monkeypatch.setenv("_HPPFLOW_COMPLETE", "complete_bash")
    for line, offered in (("hppflow siz", "size"), ("hppflow size --wor", "--workers")):
        monkeypatch.setenv("COMP_WORDS", line)
        monkeypatch.setenv("COMP_CWORD", str(line.count(" ")))
        assert cli().out.split() == [offered]


@pytest.fixture
def hint(tmp_path, monkeypatch):
    """The cure for a missing extra, in an install with this record of its origin."""

    def cure(origin, installer="pip"):
        (tmp_path / "direct_url.json").write_text(json.dumps(origin) if origin else "")
        (tmp_path / "INSTALLER").write_text(installer)
        monkeypatch.setattr(metadata, "distribution", lambda _: metadata.Distribution.at(tmp_path))
        with pytest.raises(InputError, match="no_such_library") as refused:
            import_extra("no_such_library", "grib")
        return refused.value.cure

    return cure


def test_a_missing_extra_is_installed_from_where_hppflow_came(hint, tmp_path):
    (clone := tmp_path / "my clone").mkdir()
    pip = ["Run:", sys.executable, "-m", "pip", "install"]
    editable = {"url": clone.as_uri(), "dir_info": {"editable": True}}
    assert shlex.split(hint(editable)) == [*pip, "--editable", f"{clone}[grib]"]
    git = {"url": "file:///a/b", "vcs_info": {"vcs": "git", "commit_id": "12ab"}}
    assert shlex.split(hint(git)) == [*pip, "hppflow[grib] @ git+file:///a/b@12ab"]
    assert hint(git, "uv").startswith("Run: uv pip install --python ")
    for lost in (None, {"url": (tmp_path / "deleted.whl").as_uri(), "archive_info": {}}):
        assert hint(lost) == 'In your clone of hppflow, run: pip install ".[grib]"'
