"""Open a study from its files or from a run that has kept it, and keep it in a run."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from hppflow.core.errors import InputError
from hppflow.core.files import write_text
from hppflow.lifetime.desk import Desk
from hppflow.runs.stored import (
    STUDY_FILE,
    stored_design,
)
from hppflow.study.examples import as_example
from hppflow.study.inputs import (
    INPUTS_FOLDER,
    Inputs,
    has_inputs,
    input_keys,
    named_files,
    read_inputs,
    restore_inputs,
    store_inputs,
)
from hppflow.study.load import Changes, dump_study, load_study
from hppflow.study.prepare import Prepared, prepare, prepare_trading
from hppflow.study.schema import Study

StudySource = str | PathLike[str]


def open_study(source: StudySource, changes: Changes = None, run: Path | None = None) -> Prepared:
    """Prepare a study.

    A run folder that is given as the study uses the inputs that it kept. So does the `run` that is
    being resumed, if the study's files are gone.
    """
    # A bid that is resumed from its own folder must meet its first guess again, not its answer.
    own = run is not None and run.is_dir() and run.resolve() == Path(source).expanduser().resolve()
    study = load_study(Path(source, STUDY_FILE) if own else source, changes)
    try:
        inputs, warnings = _inputs(study, Path(source).expanduser(), run)
        prepared = prepare(study, inputs)
    except InputError as error:
        raise as_example(error).within(source) from None
    return replace(prepared, warnings=(*prepared.warnings, *warnings))


def open_trading(
    source: StudySource, changes: Changes = None, run: Path | None = None
) -> tuple[Prepared, Desk]:
    """Prepare a study for the days that `operate` runs, which need not be a whole year.

    `lifetime.trading.simulate(prepared.case, desk, design)` then operates any design.
    """
    study = load_study(source, changes)
    try:
        inputs, warnings = _inputs(study, Path(source).expanduser(), run)
        prepared, desk = prepare_trading(study, inputs)
    except InputError as error:
        raise as_example(error).within(source) from None
    return replace(prepared, warnings=(*prepared.warnings, *warnings)), desk


def winner_in(
    source: StudySource, prepared: Prepared, given: Mapping[str, float] | None = None
) -> dict[str, float]:
    """What a finished run chose for the free variables, with `given` in its place."""
    given, counts = dict(given or {}), {"turbines", "wind_mw"}
    free = prepared.rules.free.keys() - (counts if counts & given.keys() else set())
    return {name: v for name, v in stored_design(source).items() if name in free} | given


def keep_study(run: Path, study: Study, inputs: Inputs) -> None:
    """Put into a run folder all that opens its study again, even once the files have moved."""
    write_text(run / STUDY_FILE, dump_study(study))
    if not has_inputs(run / INPUTS_FOLDER):
        store_inputs(run / INPUTS_FOLDER, study, inputs)


def _inputs(study: Study, source: Path, run: Path | None) -> tuple[Inputs, list[str]]:
    if _kept_for(study, source):
        return restore_inputs(source / INPUTS_FOLDER), []
    gone = [path for path in named_files(study).values() if not path.exists()]
    if gone and run and _kept_for(study, run):
        warning = f"{gone[0]} is gone, so the run's own copy of its inputs is used"
        return restore_inputs(run / INPUTS_FOLDER), [warning]
    warning = "the changes touch the run's inputs, so all its files are read as they are now"
    return read_inputs(study), [warning] * has_inputs(source / INPUTS_FOLDER)


def _kept_for(study: Study, run: Path) -> bool:
    """Whether a run holds all that the study reads. It may hold more of trading's files."""
    if not has_inputs(run / INPUTS_FOLDER):
        return False
    kept = input_keys(load_study(run))
    return all(kept.get(key) == value for key, value in input_keys(study).items())
