"""The study's `control` keys."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import Field, field_validator

from hppflow.control.params import BalancerParams, Event, PlannerParams, SimulatorParams
from hppflow.core.params import Amount, FilePath, Params, problem
from hppflow.operation.following.compliance import TOLERANCE

HourlyLoad = Amount | Annotated[list[Amount], Field(min_length=24, max_length=24)]


class ControlParams(Params):
    """How `hppflow control` runs the plant. No key here can name a plant's address."""

    load_mw: HourlyLoad | None = None
    """One number, or 24 for the hours of the site's clock. By default the load of a
    `load_following` contract, or else the plant's mean generation."""
    tolerance: float = Field(TOLERANCE, ge=0, lt=1)
    """A 10-minute step counts as met when its mean output is within this share of the load."""
    start: str | None = None
    """Where in the data the replay starts, on the site's clock, such as 2012-07-28 08:00. By
    default at the first midnight."""
    registers: FilePath | None = None
    """A register map. By default the simulated plant's."""
    balancer: BalancerParams = BalancerParams()
    planner: PlannerParams = PlannerParams()
    simulator: SimulatorParams = SimulatorParams()
    events: list[Event] = Field(default_factory=list, max_length=1000)
    """Faults of the simulated plant, pauses and rewinds."""

    @field_validator("start")
    @classmethod
    def _check_start(cls, text: Any) -> Any:
        try:
            if text is not None and not 1800 <= datetime.fromisoformat(text).year <= 2200:
                raise ValueError
        except ValueError:
            raise problem(f"'{text}' is not a date and time", "Write 2012-07-28 08:00.") from None
        return text
