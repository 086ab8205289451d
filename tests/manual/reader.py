"""A reader who follows a page from top to bottom, in a folder of their own and in this process."""

import io
import json
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import pytest
import typer

import hppflow
from hppflow.cli.app import app, main
from tests.manual.effort import reduce_effort
from tests.manual.pages import ROOT
from tests.manual.stand_ins import STAND_INS, download_services
from tests.workers import work_in_this_process

NOT_RUN = {
    r"^(make|pip|python3? -m (venv|compileall)|source|git clone) ": "installs: .ci/run, .ci/wheel",
    r"^(\w+=\S+ )*pytest |local-slurm": "is this suite, or its SLURM: .ci/run",
    r"^python (-m )?(benchmarks|scripts)": "measures: make bench; or generates: test_docs.py",
    r"--install-completion": "writes to the user's shell profile: tests/test_packaging.py",
    r"--address|://": "names another machine: tests/jobs/test_control.py, tests/weather",
    r"driver\.(out|log)": "is written by a SLURM job: tests/cluster/test_submit.py",
}
"""Commands that are left out, with the reason and what covers them. Their flags are checked."""

SHELL = ("cat", "cp", "echo", "head", "ls", "mkdir", "tar")


@dataclass(frozen=True)
class Answer:
    command: str
    json: dict
    result: object
    """What the command's Python function returned."""


def follow(steps, folder):
    """Do each step, and return the answers of the commands. `submit` is a dry run, followed by the
    submitted command itself."""
    for shipped in ("workflows", "cluster_configs"):
        shutil.copytree(ROOT / shipped, folder / shipped)
    answers, names = [], {}
    with pytest.MonkeyPatch.context() as page:
        page.chdir(folder)
        page.setenv("HPPFLOW_CACHE", str(folder / "cache"))
        page.setenv("PYTHONPATH", str(Path(hppflow.__file__).parents[1]))
        page.setattr("plotly.io.show", lambda figure, *_, **__: figure.to_json())
        work_in_this_process(page)
        for step in steps:
            words = (
                shlex.split(step.text.split("\n")[0], comments=True) if step.kind == "sh" else []
            )
            if words and any(re.search(pattern, shlex.join(words)) for pattern in NOT_RUN):
                if words[0] == "hppflow" and not words[1].startswith("-"):
                    _parse(words[1:])
                continue
            if step.kind == "python":
                with pytest.MonkeyPatch.context() as patch:
                    _provide(step.text)
                    reduce_effort(patch, [])
                    exec(compile(step.text, "the page's Python", "exec"), names)
            elif step.kind != "sh":
                Path(step.kind).parent.mkdir(parents=True, exist_ok=True)
                Path(step.kind).write_text(step.text, encoding="utf-8")
                _provide(step.text)
            elif words[0] == "cd":
                page.chdir(words[1])
            elif words[0] != "hppflow":
                assert words[0] in SHELL, f"{step.text}: is this for SHELL, or for NOT_RUN?"
                subprocess.run(["bash", "-ec", step.text], check=True, capture_output=True)
            elif words[1] == "submit":
                answers.append(_run(["submit", "--dry-run", *words[2:]]))
                answers.append(_run(words[words.index("--") + 1 :]))
            else:
                answers.append(_run(words[1:]))
    return answers


def _provide(text):
    for name in re.findall(r"[\w./-]+", text):
        path = Path(name)
        if name in STAND_INS and not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            STAND_INS[name](path)


def _parse(words):
    """A command's name, once its flags have been found to exist."""
    command, name = typer.main.get_command(app), []
    while hasattr(command, "commands"):
        name.append(words[len(name)])
        command = command.commands[name[-1]]
    command.make_context("hppflow", words[len(name) :])
    return " ".join(name)


def _run(words):
    """Run a command as it is written; then with --json, on the result that it has just found."""
    name = _parse(words)
    before_dashes = list(takewhile("--".__ne__, words))
    _provide(" ".join(w for flag, w in zip(["", *words], words, strict=False) if flag != "--out"))
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        if name == "weather fetch":
            stack.enter_context(download_services(patch, Path("services").absolute()))
        words, results = reduce_effort(patch, words), {}
        functions = [getattr(hppflow, each) for each in hppflow.__all__ if each.islower()]
        for function in functions:
            _replace(patch, function, _recording(function, results))
        printed = _call(patch, words)
        if "--json" not in before_dashes:
            for function, result in results.items():
                _replace(patch, function, lambda *_, result=result, **__: result)
            at = len(name.split())
            printed = _call(patch, [*words[:at], "--json", *words[at:]])
    variant = "".join(f" {flag}" for flag in ("--designs", "--check") if flag in before_dashes)
    return Answer(name + variant, json.loads(printed), [None, *results.values()][-1])


def _replace(patch, function, other):
    patch.setattr(sys.modules[function.__module__], function.__name__, other)


def _recording(function, results):
    def recorded(*args, **options):
        results[function] = function(*args, **options)
        return results[function]

    return recorded


def _call(patch, words):
    out, err = io.StringIO(), io.StringIO()
    patch.setattr(sys, "argv", ["hppflow", *words])
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main()
    assert not stop.value.code, f"hppflow {shlex.join(words)}\n{err.getvalue()}{out.getvalue()}"
    return out.getvalue()
