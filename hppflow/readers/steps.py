"""From the times of rows to steps of one length: finds it, splits long rows, averages short."""

import math
from dataclasses import dataclass

import numpy as np

from hppflow.core.arrays import SECOND, Floats, Ints, Stamps
from hppflow.core.errors import InputError
from hppflow.core.series import MAX_STEP_MINUTES, MIN_STEP_MINUTES, format_utc

_MAX_STEP_S = 60 * MAX_STEP_MINUTES


@dataclass(frozen=True, eq=False)
class Steps:
    """Rising starts in UTC, which may have gaps, and the rows that each step is made from."""

    starts: Stamps
    step_s: int
    rows: Ints
    """A row for each step; for averaged steps, all their rows side by side (-1 for one absent)."""

    @property
    def ends(self) -> Stamps:
        return self.starts + self.step_s * SECOND

    @property
    def first_rows(self) -> Ints:
        return self.rows.max(axis=1)

    def gather(self, values: Floats, circular: bool = False) -> Floats:
        """The value of each step. One that lacks any of its rows has none."""
        taken = np.where(self.rows >= 0, values[self.rows], np.nan)
        if not circular or taken.shape[1] == 1:
            return taken.mean(axis=1)
        return np.angle(np.exp(1j * np.radians(taken)).mean(axis=1), deg=True) % 360


def snap(times: Stamps) -> Stamps:
    """Round away the few seconds by which spreadsheets and loggers miss the minute."""
    seconds = times.astype(np.int64)
    rounded = (seconds + 30) // 60 * 60
    slow = len(times) > 1 and np.median(np.diff(np.sort(seconds))) >= 50
    return np.where(slow & (np.abs(rounded - seconds) <= 5), rounded, seconds).astype("M8[s]")


def row_lengths(times: Stamps, stated_s: Floats | None, source: str) -> Ints:
    """How many seconds each row lasts, given the rising times at which rows start.

    A longer spacing is a gap, unless the row says that it is that long, or the spacing holds for a
    stretch of the file: then the step has changed.
    """
    spacing = np.diff(times).astype(np.int64)
    if stated_s is not None:
        # At a clock change a range is an hour off, so its length counts only within the hour.
        lengths = (np.nan_to_num(stated_s).astype(np.int64) - 1) % 3600 + 1
        fits = (lengths[:-1] <= spacing).all() and 2 * (lengths[:-1] < spacing).sum() < len(times)
        if fits and np.median(stated_s) <= _MAX_STEP_S:
            return lengths
    if not spacing.size:
        return np.array([_MAX_STEP_S])
    values, counts = np.unique(spacing[spacing > 0], return_counts=True)
    usual = int(values[np.argmax(counts)])
    if usual > _MAX_STEP_S:
        size = f"{usual / 86400:g} days" if usual >= 2 * 86400 else f"{usual / 3600:g} hours"
        cause = f"its rows are {size} apart, but a series must be hourly or finer"
        raise InputError(cause, "Export it with a step of 5 to 60 minutes.", source)
    edges = np.flatnonzero(np.diff(spacing, prepend=-1, append=-1))
    sizes, steps = np.diff(edges), spacing[edges[:-1]]
    at_end = (edges[:-1] == 0) | (edges[1:] == len(spacing))
    nested = (steps > 0) & ((steps % usual == 0) | (usual % np.maximum(steps, 1) == 0))
    stretch = ((sizes >= 24) | (at_end & (sizes >= 2))) & (steps <= _MAX_STEP_S) & nested
    stretch |= steps == usual
    # Rows outside every stretch take the step of the stretch before them.
    latest = np.maximum.accumulate(np.where(stretch, np.arange(len(steps)), np.argmax(stretch)))
    lengths = np.repeat(steps[latest], sizes)
    shortest = int(steps[stretch].min())
    lengths = np.where(lengths > spacing, shortest, lengths)
    return np.append(lengths, lengths[-1])


def make_steps(starts: Stamps, lengths_s: Ints, source: str) -> tuple[Steps, list[str]]:
    """Steps of one length from 5 to 60 minutes, and what was done to get them."""
    step_s, done = int(np.gcd.reduce(lengths_s)), []
    parts = lengths_s // step_s
    rows = np.repeat(np.arange(len(starts)), parts)
    within = np.arange(len(rows)) - np.repeat(np.cumsum(parts) - parts, parts)
    steps = Steps(starts[rows] + within * step_s, step_s, rows[:, None])
    if len(rows) > len(starts):
        change = format_utc(starts[np.argmax(lengths_s != lengths_s[0])])
        done.append(
            f"the step changes at {change}; longer rows are repeated at {step_s / 60:g} minutes."
        )
    if step_s < 60 * MIN_STEP_MINUTES or step_s % 60:
        steps = _average(steps, source)
        done.append(f"rows of {step_s:g} s are averaged to {steps.step_s // 60} minutes.")
    return steps, done


def _average(fine: Steps, source: str) -> Steps:
    step_s = math.lcm(fine.step_s, 60 * MIN_STEP_MINUTES)
    seconds = fine.starts.astype(np.int64)
    bins, which = np.unique(seconds // step_s, return_inverse=True)
    if step_s > _MAX_STEP_S or len(bins) * (step_s // fine.step_s) > 20 * len(seconds) + 1000:
        cause = f"its rows are {fine.step_s} s apart, and do not add up to whole steps"
        raise InputError(cause, "Average them to a step of 5 to 60 minutes.", source)
    rows = np.full((len(bins), step_s // fine.step_s), -1)
    rows[which, seconds % step_s // fine.step_s] = fine.rows[:, 0]
    # A step that the file's start or end cuts short is left out.
    whole = slice(int(rows[0, 0] < 0), len(bins) - int(rows[-1, -1] < 0))
    if not len(bins[whole]):
        raise InputError(f"it covers less than {step_s // 60} minutes", "Give more rows.", source)
    return Steps((bins[whole] * step_s).astype("M8[s]"), step_s, rows[whole])
