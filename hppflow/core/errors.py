"""The errors that hppflow raises on purpose."""

import difflib
import importlib
import json
import shlex
import sys
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from types import ModuleType


class HppflowError(Exception):
    """Work that could not be finished. The command line prints it and exits with `exit_code`."""

    exit_code = 1


class InputError(HppflowError, ValueError):
    """Bad input, told as file, place, cause and cure."""

    exit_code = 2

    def __init__(
        self,
        cause: str,
        cure: str = "",
        file: str | PathLike[str] | None = None,
        place: str | None = None,
    ) -> None:
        # All four go to the base class so that the error survives the trip from a worker.
        super().__init__(cause, cure, file, place)
        self.cause, self.cure, self.file, self.place = cause, cure, file, place

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        text = f"{self.cause.rstrip('.')}. {self.cure}".strip()
        return f"{where}: {text}" if where else text

    def within(self, file: str | PathLike[str], place: str | None = None) -> "InputError":
        """The same error, told of `file` unless it already names one."""
        if self.file:
            return self
        places = ", ".join(part for part in (place, self.place) if part)
        return type(self)(self.cause, self.cure, file, places)


class DesignError(InputError):
    """A design that cannot be computed."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A cure for an unknown name: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower()[:200], names, n=1)
    near = near or [name for name in names if len(word) > 2 and word.lower() in name]
    return (
        f"Did you mean '{names[near[0]]}'?"
        if near
        else f"Choose from: {', '.join(names.values())}."
    )


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say how to install the extra that holds it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the library '{module}', which cannot be imported ({error})",
            _install_hint(extra),
        ) from error


def _install_hint(extra: str) -> str:
    """Names the source that the installer recorded (PEP 610), since no index has hppflow."""
    from importlib import metadata
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    in_clone = f'In your clone of hppflow, run: pip install ".[{extra}]"'
    try:
        installed = metadata.distribution("hppflow")
        origin = json.loads(installed.read_text("direct_url.json") or "")
    except (metadata.PackageNotFoundError, ValueError):
        return in_clone
    url = urlsplit(origin["url"])
    if vcs := origin.get("vcs_info"):
        source = [f"hppflow[{extra}] @ {vcs['vcs']}+{origin['url']}@{vcs['commit_id']}"]
    elif url.scheme != "file":
        source = [f"hppflow[{extra}] @ {origin['url']}"]
    elif (path := Path(url2pathname(url.path))).exists():
        editable = origin.get("dir_info", {}).get("editable", False)
        source = [*["--editable"] * editable, f"{path}[{extra}]"]
    else:
        return in_clone
    install = [sys.executable, "-m", "pip", "install"]
    if (installed.read_text("INSTALLER") or "").strip() == "uv":  # its environments have no pip
        install = ["uv", "pip", "install", "--python", sys.executable]
    return f"Run: {shlex.join(install + source)}"
