"""Write a study folder to start from."""

import shutil
from pathlib import Path

import pandas as pd

from hppflow.core.errors import InputError
from hppflow.core.files import write_text
from hppflow.jobs.series_file import write_series
from hppflow.readers.yaml_files import read_yaml
from hppflow.study.examples import example_series, example_study, price_factor, task_studies
from hppflow.study.load import STUDY_FILE


def check_unused(folder: Path, names: list[str]) -> None:
    """Refuse a folder in which any of these names is taken."""
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file", "Name a new folder.", folder)
    for name in names:
        if (folder / name).exists():
            raise InputError("this exists already", "Name a new folder.", folder / name)


def first_command(study: Path) -> str:
    """The command that a new study was written for."""
    keys = read_yaml(study)
    sections = {"trading": "operate"} | {
        c: c for c in ("layout", "control", "cosize", "compliance")
    }
    own = [command for section, command in sections.items() if section in keys]
    return own[0] if own else "bid" if keys.get("objective") == "bid_tariff" else "size"


def write_example(folder: Path, name: str) -> Path:
    """Write an example's study, with its series as tables that show how to lay out one's own."""
    if task := task_studies().get(name):
        files = [file for file in task.parent.iterdir() if file.is_file()]
        check_unused(folder, [file.name for file in files])
        folder.mkdir(parents=True, exist_ok=True)
        for source in files:
            shutil.copyfile(source, folder / source.name)
        return folder / STUDY_FILE
    study = example_study(name, "weather.csv", "prices.csv")
    check_unused(folder, [STUDY_FILE, "weather.csv", "prices.csv"])
    for file, prices in (("weather.csv", False), ("prices.csv", True)):
        series = example_series(name, prices)
        table = pd.DataFrame({"time": series.axis.stamps, **series.values})
        if prices:  # scaled here, so that no factor is left to scale the user's own prices
            table["price"] *= price_factor(name)
        write_series(
            folder / file, table.rename(columns={"price": f"price ({series.currency}/MWh)"})
        )
    write_text(folder / STUDY_FILE, study)
    return folder / STUDY_FILE
