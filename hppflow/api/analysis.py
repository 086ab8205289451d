"""Where `risk`, `sensitivity`, `compliance` and `surrogate` do their work."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

from hppflow.cluster.start import open_executor
from hppflow.core.executor import Executor, InlineExecutor
from hppflow.core.progress import Progress
from hppflow.core.result import QUICK_METHODS
from hppflow.jobs.analysis import Chosen
from hppflow.jobs.workplace import Workplace
from hppflow.lifetime.operators import method_for
from hppflow.operation.dispatch import compile_kernels
from hppflow.runs.folder import open_run
from hppflow.study.open import keep_study
from hppflow.study.prepare import Prepared


@contextmanager
def open_workplace(
    prepared: Prepared,
    kind: str,
    fingerprints: Mapping[str, str],
    out: Path | None,
    fan_out: tuple[int | None, Path | None],
    progress: Progress,
    alone: bool = True,
) -> Iterator[Workplace]:
    """Open the run folder, if there is to be one, and the workers.

    `fan_out` is `workers` and `cluster`. With neither, work that is best done `alone` starts none.
    """
    with ExitStack() as stack:
        run = None
        if out is not None:
            run = stack.enter_context(open_run(out, kind, fingerprints))
            keep_study(out, prepared.study, prepared.inputs)
        executor: Executor = InlineExecutor()
        if not alone or fan_out != (None, None):
            executor = stack.enter_context(open_executor(*fan_out, run, progress))
            compile_kernels()  # once here, rather than at the same moment in every worker
        stack.enter_context(threadpool_limits(1))
        yield Workplace(executor, run, progress)


def is_quick(prepared: Prepared, chosen: Chosen | None) -> bool:
    """Whether a few dozen lives take less time than starting workers."""
    return bool(chosen and method_for(prepared.case.operation, chosen.design) in QUICK_METHODS)
