"""Train surrogates of market operation, and test them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hppflow.api.analysis import open_workplace
from hppflow.api.steps import blaming, check_fan_out, report_at_end
from hppflow.core.progress import Progress, silent
from hppflow.jobs.surrogate import testing, training
from hppflow.jobs.surrogate.plan import KIND, make_plan
from hppflow.jobs.workplace import Workplace
from hppflow.runs.folder import RunFolder, read_run
from hppflow.runs.stored import (
    finished_result,
    fitting_together,
    read_result,
)
from hppflow.study.fingerprints import study_fingerprints
from hppflow.study.inputs import input_hashes
from hppflow.study.load import Changes, load_study, parse_changes
from hppflow.study.open import StudySource, open_study
from hppflow.study.prepare import Prepared
from hppflow.surrogates.params import SurrogateParams
from hppflow.surrogates.stored import MODELS, read_surrogates


@dataclass(frozen=True)
class SurrogateScores:
    """How near the surrogates come to the real model."""

    revenue_nrmse: float
    """The best one's: on the validation plants after training, and on unseen ones after a test."""
    best: str
    models: dict[str, dict[str, Any]]
    warnings: list[str]
    details: dict[str, Any]
    """The rest of what `--json` prints."""

    def to_dict(self) -> dict[str, Any]:
        """The scores as `--json` prints them."""
        return {key: item for key, item in vars(self).items() if key != "details"} | self.details


def train_surrogates(
    study: StudySource,
    out: str | Path,
    *,
    seed: int = 0,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> SurrogateScores:
    """Learn four stand-ins for the study's trading, and keep them in the folder `out`.

    The same call on the same folder resumes. Without `workers` or `cluster`, this process does all.
    """
    out, cluster = Path(out).expanduser(), check_fan_out(workers, cluster, seed)
    prepared = _opened(study, changes, out)
    with blaming(study):
        plan = make_plan(prepared, seed)
        with _workplace(prepared, seed, out, workers, cluster, progress) as (place, run):
            if (out / MODELS).is_dir() and read_result(run):
                found = _training(run) | {"plants_reused": plan.p.plants}
            else:
                found = training.train(prepared, plan, place, run)
    return _scores(found, report_at_end(out, progress))


def assess_surrogates(
    study: StudySource,
    out: str | Path,
    *,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> SurrogateScores:
    """Compare the surrogates in `out` with the real model, on plants that they have not seen.

    The study is the one that they were trained for. Its `surrogate` keys need not be repeated.
    """
    out, cluster = Path(out).expanduser(), check_fan_out(workers, cluster)
    trained = read_surrogates(out)
    before = _training(read_run(out, KIND))
    prepared = _opened(study, changes, out, load_study(out).surrogate)
    with blaming(study):
        plan = make_plan(prepared, before["seed"])
        wind = testing.other_wind(plan)
        with _workplace(prepared, plan.seed, out, workers, cluster, progress) as (place, run):
            found = testing.judge(plan, trained, before, wind, place, run)
    return _scores(found, report_at_end(out, progress))


def _training(run: RunFolder) -> dict[str, Any]:
    with fitting_together(run):
        return dict(finished_result(run)["training"])


def _opened(
    study: StudySource, changes: Changes, out: Path, kept: SurrogateParams | None = None
) -> Prepared:
    """The study without any surrogate that it uses, and with the `kept` keys that it leaves out."""
    prepared = open_study(study, parse_changes(changes) | {"surrogate.use": None}, run=out)
    given = prepared.study.surrogate or SurrogateParams()
    p = (kept or given).replace(**{key: getattr(given, key) for key in given.model_fields_set})
    return replace(prepared, study=prepared.study.replace(surrogate=p))


@contextmanager
def _workplace(
    prepared: Prepared,
    seed: int,
    out: Path,
    workers: int | None,
    cluster: Path | None,
    progress: Progress,
) -> Iterator[tuple[Workplace, RunFolder]]:
    p = (prepared.study.surrogate or SurrogateParams()).of_training()
    marks = study_fingerprints(prepared.study.replace(surrogate=p), seed)
    marks |= input_hashes(prepared.inputs)
    with open_workplace(prepared, KIND, marks, out, (workers, cluster), progress) as place:
        assert place.run is not None
        yield place, place.run


def _scores(found: dict[str, Any], warnings: list[str]) -> SurrogateScores:
    rest = dict(found)
    first = [rest.pop(key) for key in ("revenue_nrmse", "best", "models")]
    return SurrogateScores(first[0], first[1], first[2], rest.pop("warnings") + warnings, rest)
