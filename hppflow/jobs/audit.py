"""Audit a run folder."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hppflow.audit.energy import check_energy
from hppflow.audit.findings import Audit, Errors
from hppflow.audit.load import check_load
from hppflow.audit.money import check_money
from hppflow.audit.trading import check_operation
from hppflow.core.errors import InputError
from hppflow.runs.campaign import WINNERS, stored_rows, unpack_winner
from hppflow.runs.folder import RunFolder, read_run
from hppflow.runs.operation import read_operation
from hppflow.runs.sizing import StoredWinner, read_winner
from hppflow.runs.stored import (
    finished_result,
    fitting_together,
    read_study,
)


def audit_folder(run: RunFolder, summary: dict[str, Any] | None = None) -> Audit:
    """Check a sizing from its folder alone. `summary` stands in for a result not yet written."""
    return audit_winner(run, read_winner(run, summary), read_study(run))


def audit_winner(
    run: RunFolder,
    winner: StoredWinner,
    study: dict[str, Any],
    more: Iterable[tuple[str, float]] = (),
) -> Audit:
    """Check a stored plant's energy and money, and then go through `more` checks."""
    with fitting_together(run):
        checks = (check_energy, check_money, check_load)
        return Audit.of([*(error for check in checks for error in check(winner, study)), *more])


def audit_operation(run: RunFolder) -> Audit:
    """Check an operation on forecasts from its folder alone."""
    with fitting_together(run):
        return Audit.of(check_operation(read_operation(run)))


def audit_campaign(run: RunFolder) -> Audit:
    """Check each row that was sized in full, and that the campaign's table repeats its answer."""
    rows = [row for row in stored_rows(run) if "archive" in row]
    if not rows:
        cause = "no row of this campaign was sized in full, so it has no series to audit"
        raise InputError(cause, "Run it again with --set refine=N, or --set effort=full.", run.path)
    return Audit.of(error for row in rows for error in _check_row(run, row))


def _check_row(run: RunFolder, row: dict[str, Any]) -> Errors:
    with tempfile.TemporaryDirectory() as scratch:
        unpack_winner(run, row["archive"], Path(scratch))
        try:
            sizing = read_run(Path(scratch) / row["folder"])
            found, summary = audit_folder(sizing), finished_result(sizing)
        except InputError as error:
            cure = "Restore the run from a copy."
            raise InputError(error.cause, cure, run.path / WINNERS, row["folder"]) from None
    # A check that fails is told of its row.
    for name, size in found.errors.items():
        yield f"{name} in {row['folder']}" if name in found.failed else name, size
    same = all(row[key] == summary[key] for key in ("design", "metrics"))
    yield "the campaign's rows are those of their sizings", float(not same)
