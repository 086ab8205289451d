"""The weather in a file: one column for each name, and those that follow from others."""

from dataclasses import replace

import numpy as np

from hppflow.core.angles import direction_deg
from hppflow.readers.headers import DIMENSIONS, Meaning
from hppflow.readers.reading import Column, Reading
from hppflow.readers.units import Unit


def weather_columns(reading: Reading) -> tuple[dict[str, Column], list[str]]:
    """Every weather column by name, and warnings of the choices that were made."""
    columns, warnings = {}, []
    for meaning in reading.meanings.values():
        if meaning.name not in columns and DIMENSIONS[meaning.quantity] not in ("price", "power"):
            index, rivals = reading.choose(meaning.name)
            assert index is not None
            columns[meaning.name] = reading.column(index)
            warnings += rivals
    for name in [name for name in columns if name.startswith("wind_u")]:
        east, north = columns.pop(name), columns.pop(name.replace("wind_u", "wind_v"), None)
        for column in _from_components(east, north) if north else ():
            columns.setdefault(column.meaning.name, column)
    if {"ghi", "direct_horizontal"} <= set(columns) and "dhi" not in columns:
        diffuse = np.maximum(columns["ghi"].values - columns["direct_horizontal"].values, 0)
        columns["dhi"] = replace(
            columns["direct_horizontal"], meaning=Meaning("dhi"), values=diffuse
        )
    return columns, warnings


def _from_components(east: Column, north: Column) -> tuple[Column, Column]:
    height = east.meaning.height_m
    speed = np.hypot(east.values, north.values)
    direction = direction_deg(east.values, north.values)
    return (
        replace(east, meaning=Meaning("wind_speed", height), values=speed),
        replace(
            east, meaning=Meaning("wind_direction", height), values=direction, unit=Unit("degrees")
        ),
    )
