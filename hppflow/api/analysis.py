"""Where `risk`, `sensitivity`, `compliance` and `surrogate` do their work."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

from hppflow.cluster.start import open_executor
from hppflow.core.executor import Executor, InlineExecutor
from hppflow.core.progress import Progress
from hppflow.core.result import QUICK_METHODS
from hppflow.jobs.analysis import Chosen, Workplace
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
    fan_out: tuple[int | None, Path | None] | None,
    progress: Progress,
) -> Iterator[Workplace]:
    """Open the run folder, if there is to be one, and the workers; without `fan_out`, none."""
    with ExitStack() as stack:
        run = None
        if out is not None:
            run = stack.enter_context(open_run(out, kind, fingerprints))
            keep_study(out, prepared.study, prepared.inputs)
        executor: Executor = InlineExecutor()
        if fan_out is not None:
            executor = stack.enter_context(open_executor(*fan_out, run, progress))
            compile_kernels()  # once here, rather than at the same moment in every worker
        stack.enter_context(threadpool_limits(1))
        yield Workplace(executor, run, progress)


def quick_alone(
    prepared: Prepared, chosen: Chosen | None, workers: int | None, cluster: Path | None
) -> bool:
    """Whether no workers were asked for, and a few dozen lives take less than starting them."""
    unasked = workers is None and cluster is None
    return bool(
        unasked and chosen and method_for(prepared.case.operation, chosen.design) in QUICK_METHODS
    )
