"""Kinds of array that the models pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Stamps = NDArray[np.datetime64]

SECOND = np.timedelta64(1, "s")


def by_year(values: float | list[float], years: int) -> Floats:
    """One value a year. A number holds throughout, and so does the last entry of a short list."""
    listed = np.atleast_1d(np.asarray(values, dtype=float))
    return listed[np.minimum(np.arange(years), len(listed) - 1)]


def runs_of(labels: np.ndarray) -> Ints:
    """For each place, the number of its run of equal labels."""
    return np.append(0, np.cumsum(labels[1:] != labels[:-1]))


def run_starts(labels: np.ndarray) -> Ints:
    """Where each run of equal labels begins."""
    return np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
