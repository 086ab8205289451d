"""A tornado over any of a study's keys."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hppflow.api.analysis import is_quick, open_workplace
from hppflow.api.steps import blaming, check_fan_out, report_at_end
from hppflow.core.errors import InputError
from hppflow.core.params import validate
from hppflow.core.progress import Progress, silent
from hppflow.jobs.analysis import Chosen, best_design, given_design
from hppflow.jobs.sensitivity import tornado, variations
from hppflow.jobs.sensitivity.tornado import KIND, Sensitivity
from hppflow.jobs.sensitivity.variations import SIDES, Variants, Variation
from hppflow.jobs.sizing import fingerprints
from hppflow.lifetime.evaluate import evaluate
from hppflow.runs.stored import (
    write_result,
)
from hppflow.study.fingerprints import file_fingerprints, text_hash
from hppflow.study.load import Changes, parse_changes
from hppflow.study.open import StudySource, open_study, winner_in
from hppflow.study.prepare import Prepared
from hppflow.study.sections.sensitivity import SensitivityParams


def sensitivity(
    study: StudySource,
    out: str | Path | None = None,
    *,
    vary: Mapping[str, Any] | Sequence[str] | None = None,
    metric: str | None = None,
    reoptimise: bool | None = None,
    using: str | None = None,
    seed: int = 0,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> Sensitivity:
    """How a metric moves when each key takes a low and a high value.

    `vary` maps dotted keys to `[low, high]`, `["-20%", "+10%"]` or `"10%"`, or lists texts as
    `--vary` takes them. The design is the study's, a finished run's winner, or else sized first.
    It is held unless `reoptimise` is true or `using` names `search` or `cosize`. `out` keeps the
    run and its report, and the same call resumes it.
    """
    out = None if out is None else Path(out).expanduser()
    cluster = check_fan_out(workers, cluster, seed)
    changes = parse_changes(changes)
    prepared = open_study(study, changes, run=out)
    with blaming(study):
        p = _settings(prepared, vary, metric, reoptimise, using)
        asked = variations.variations(p.vary or {})
        asked = asked or variations.default_variations(
            prepared.study, p.metric or prepared.study.objective
        )
        chosen = _base(prepared, winner_in(study, prepared), p)
        marks = fingerprints(
            replace(prepared, study=prepared.study.replace(sensitivity=None)), seed
        )
        marks |= _check_ahead(study, changes, prepared, chosen, asked, p)
        alone = not p.reoptimise and is_quick(prepared, chosen)
        with open_workplace(
            prepared, KIND, marks, out, (workers, cluster), progress, alone
        ) as place:
            if chosen is None and p.reoptimise and p.using == "cosize":
                place.note("sizing the plant", 0, None)
                chosen = tornado.cosized(prepared)
            chosen = chosen or best_design(prepared, place, seed)
            variants = Variants(study, changes, prepared.study, chosen.design.to_dict())
            found = tornado.tornado(prepared, chosen, variants, asked, p, place, seed)
            if place.run:
                write_result(place.run, found.to_dict())
    return replace(found, warnings=found.warnings + report_at_end(out, progress))


def _settings(
    prepared: Prepared, vary: Any, metric: str | None, reoptimise: bool | None, using: str | None
) -> SensitivityParams:
    if vary and not isinstance(vary, Mapping):
        vary = variations.parse_flags([vary] if isinstance(vary, str) else vary)
    if using and reoptimise is False:
        raise InputError("--using re-optimises, and --hold does not", "Leave out one of them.")
    given = {"vary": vary or None, "metric": metric, "using": using}
    given["reoptimise"] = True if using else reoptimise
    own = prepared.study.sensitivity
    keys = own.model_dump(exclude_defaults=True) if own else {}
    return validate(SensitivityParams, keys | {k: v for k, v in given.items() if v is not None})


def _base(prepared: Prepared, winner: dict[str, float], p: SensitivityParams) -> Chosen | None:
    """None where the base must be sized: a re-optimised side is no match for a default."""
    if not p.reoptimise:
        return given_design(prepared, winner)
    if not prepared.rules.free:
        cure = "Give a design variable a range, such as solar_mw: [0, 400], or hold the design."
        raise InputError("nothing is free to re-optimise", cure, place="design")
    return given_design(prepared, winner) if winner and p.using == "search" else None


def _check_ahead(
    source: StudySource,
    changes: Changes,
    prepared: Prepared,
    chosen: Chosen | None,
    asked: list[Variation],
    p: SensitivityParams,
) -> dict[str, str]:
    """Refuse bad keys and values before a long search. Returns what a resumption must share."""
    middle = {name: values.max for name, values in prepared.rules.free.items()}
    design = chosen.design if chosen else prepared.rules.design(middle)[0]
    if p.metric and p.metric != prepared.study.objective:
        tornado.check_metric(p.metric, evaluate(prepared.case, design).metrics)
    variants, known = Variants(source, changes, prepared.study, design.to_dict()), dict[Path, str]()
    own_files = file_fingerprints(prepared.study, known).values()
    sides = []
    for variation in asked:
        for side in range(len(SIDES)):
            changed, values = variants.make(variation, side)
            files = [h for h in file_fingerprints(changed, known).values() if h not in own_files]
            sides.append([variation.name, values, files])
    return {
        "what is varied": text_hash(json.dumps(sides, default=str)),
        "the design": text_hash(repr(chosen and chosen.design)),
        "re-optimising": f"{p.using}, {p.effort}" if p.reoptimise else "no",
    }
