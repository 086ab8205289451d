"""The study's `calibration` keys."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from hppflow.calibration.cleaning import CleaningParams
from hppflow.core.params import Loss, Params
from hppflow.operation.following.compliance import TOLERANCE
from hppflow.readers.source import Label, SeriesFile
from hppflow.study.sections.control import HourlyLoad


def _as_texts(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, int | float) else item for item in items]


class StatusParams(Params):
    """A column of the measured file that says when the plant ran as it should."""

    column: Label
    """Its header."""
    good: Annotated[list[str], BeforeValidator(_as_texts), Field(min_length=1)]
    """Its value, or values, in steps that may be used."""


class ScoringParams(Params):
    """How `score-forecasts` makes its forecasts, and the load that it tries them on."""

    station: SeriesFile | None = None
    """A nearby station's forecast of wind speed or `ghi`, issued a day or more ahead."""
    fit_share: float = Field(0.3, gt=0, le=0.9)
    """The first part of the station's hours, which fits the regression and is not scored."""
    climatology_days: int = Field(14, ge=1, le=100)
    """How many recent days the null forecast averages, where the weather has no other year."""
    correlation_hours: float = Field(6, gt=0, le=1000)
    """The time in which the rolling forecast's memory of the present output falls to 1/e."""
    load_mw: HourlyLoad | None = None
    """One number, or 24 for the hours of the site's clock. By default `control.load_mw`, the
    load of a `load_following` contract, or else the plant's mean output."""
    tolerance: float = Field(TOLERANCE, ge=0, lt=1)
    """An hour counts as met when the output is within this share of the load."""


class CalibrationParams(Params):
    """How `calibrate` compares the study's plant with its meter."""

    measured: SeriesFile | None = None
    """The plant's output. `--measured` gives its path."""
    technology: Literal["wind", "solar"] | None = None
    """What was measured. By default each that the file has a column for and the design builds."""
    weather: Literal["auto", "study", "measured"] = "auto"
    """Whose weather drives the model. `auto` takes the measured file's if it has enough."""
    status: StatusParams | None = None
    cleaning: CleaningParams = CleaningParams()
    clock: Literal["correct", "report"] = "correct"
    """Whether a shifted clock is put right before tuning, or only told of."""
    solar_side: Literal["auto", "ac", "dc"] = "auto"
    """Whether the solar loss comes after clipping or before it. `auto` takes the better fit."""
    held_out_share: float = Field(0.25, ge=0, le=0.9)
    """The last part of the record, which is also scored with a loss tuned on the rest alone."""
    commissioned: Annotated[str, Field(pattern=r"^(19|20)\d\d-(0[1-9]|1[0-2])(-\d\d)?$")] | None = (
        None
    )
    """The month in which the plant started, such as 2019-04. The model is then aged by the study's
    `degradation`, so that the loss is the new plant's. By default the plant is taken as new."""
    downtime: Loss | None = None
    """The downtime to put in the result, in place of the measured one."""
    forecasts: ScoringParams = ScoringParams()
