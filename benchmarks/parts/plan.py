"""What the parts share: the effort of a run, and the way in which designs are timed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import hppflow

Design = dict[str, float]


@dataclass(frozen=True)
class Plan:
    hydesign: str
    hopp: str
    """The Python of each peer's environment."""
    quick: bool = False
    """Tiny effort, to see that everything runs. Its figures mean nothing."""

    @property
    def repeats(self) -> int:
        """Of a timing, and the seeds of a search."""
        return 1 if self.quick else 3

    @property
    def warm(self) -> int:
        """Runs that come first on either side, and are not counted."""
        return 0 if self.quick else 1


def designs_near(design: Design, count: int, seed: int = 0) -> list[Design]:
    """Designs up to 10 % either side in every variable, so that no two can share any work."""
    factors = np.random.default_rng(seed).uniform(0.9, 1.1, (count, len(design)))
    near = [dict(zip(design, row, strict=True)) for row in (factors * [*design.values()]).tolist()]
    return [d | {"turbines": round(d["turbines"])} if "turbines" in d else d for d in near]


def seconds_a_design(
    plan: Plan, study: str | Path, design: Design, count: int, **changes: Any
) -> list[float]:
    """For each repeat, the mean CPU time of `count` designs that nothing has evaluated before."""
    counts = [1] * plan.warm + [1 if plan.quick else count] * plan.repeats
    runs = [
        hppflow.evaluate_designs(study, designs_near(design, n, seed), changes=changes)
        for seed, n in enumerate(counts)
    ]
    return [run.seconds_per_design for run in runs[plan.warm :]]
