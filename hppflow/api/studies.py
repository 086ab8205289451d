"""Start a study: from an example, or from a HyDesign project."""

from pathlib import Path
from typing import Any

from hppflow.jobs.import_hydesign import Imported, import_site
from hppflow.jobs.new_study import first_command, write_example
from hppflow.study.examples import list_examples, list_tasks

__all__ = ["examples", "first_command", "import_hydesign", "init", "list_tasks"]


def examples() -> list[dict[str, Any]]:
    """The shipped examples: `name`, place, `preset`, and what their `weather` and `prices` are."""
    return list_examples()


def init(folder: str | Path, *, example: str = "india-good-solar") -> Path:
    """Write a study to start from, with its weather and prices as tables. Returns its path."""
    return write_example(Path(folder).expanduser(), example.removeprefix("example:"))


def import_hydesign(
    sites_csv: str | Path, site_name: str, out: str | Path, *, tables: str | Path | None = None
) -> Imported:
    """Write `out`/study.yaml from one site in HyDesign's table of sites, with its assumptions.

    `tables` is its folder `look_up_tables`, if that is neither beside the sites nor installed.
    """
    folder = None if tables is None else Path(tables).expanduser()
    return import_site(Path(sites_csv).expanduser(), site_name, Path(out).expanduser(), folder)
