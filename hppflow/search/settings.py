"""How hard to search."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from hppflow.core.params import Params


class SearchParams(Params):
    """The effort of a sizing. The defaults were chosen for twelve free variables."""

    sample_size: int = Field(60, ge=2, le=2000)
    """Latin-hypercube designs to start from."""
    surrogate_rounds: int = Field(3, ge=0, le=200)
    """Rounds of exploring by kriging and refining the best design."""
    surrogate: Literal["kriging", "kplsk"] = "kriging"
    """Ordinary kriging, or its form with partial least squares that the HyDesign paper uses."""
    explore_points: int = Field(8, ge=1, le=500)
    """Designs that expected improvement proposes in each round."""
    polish: bool = True
    """Whether a local search follows. Without it the answer is often a few percent short."""
    max_evaluations: int = Field(5000, ge=2, le=1_000_000)
    """The search ends here at the latest, and says so. Raise it, and `size` or `bid` goes on."""


Effort = Literal["screen", "full"]


@dataclass(frozen=True)
class Polish:
    """How far the local searches go."""

    heat: int
    """SLSQP's iterations for every mix."""
    finalists: int
    final: int
    """Its iterations for the best mixes."""
    hop: int
    """Its iterations for each end of each group of axes."""
    settled: int
    """How many mixes the pattern search takes up."""
    pattern_steps: tuple[float, ...]


POLISH: dict[Effort, Polish] = {
    "full": Polish(6, 3, 60, 12, 2, (0.08, 0.025, 0.008, 0.0025)),
    "screen": Polish(2, 2, 14, 0, 1, (0.02, 0.005)),
}
