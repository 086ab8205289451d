"""Audit an operation."""

from hppflow.audit.findings import Audit
from hppflow.audit.trading import check_operation
from hppflow.runs.folder import RunFolder
from hppflow.runs.operation import read_operation
from hppflow.runs.stored import fitting_together


def audit(run: RunFolder) -> Audit:
    """Check an operation from its folder alone."""
    with fitting_together(run):
        return Audit.of(check_operation(read_operation(run)))
