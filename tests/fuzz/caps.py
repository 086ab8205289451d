"""Spoilt studies and files give an `InputError` or finite numbers, and nothing else.

The examples are the same in every run. HPPFLOW_FUZZ=20 tries twenty times as many.
"""

import os
import resource
import signal
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pytest
from hypothesis import HealthCheck, settings

from hppflow.core.errors import InputError

MAX_CPU_S = 60  # the first example may compile the kernels
MAX_MORE_BYTES = 2 * 2**30


def fuzz(examples):
    return settings(
        max_examples=examples * int(os.environ.get("HPPFLOW_FUZZ", "1")),
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@contextmanager
def only_input_errors():
    """Under caps on CPU time and memory."""

    def stop(*_):
        pytest.fail(f"this took more than {MAX_CPU_S} CPU seconds")

    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    if soft == resource.RLIM_INFINITY:
        most = psutil.Process().memory_info().vms + MAX_MORE_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (most, hard))
    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, MAX_CPU_S)
    try:
        with suppress(InputError):
            yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
        resource.setrlimit(resource.RLIMIT_AS, (soft, hard))


def assert_finite(*arrays):
    assert all(np.isfinite(array).all() for array in arrays)
