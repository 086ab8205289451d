"""Lay a plant out: the main search, the sweeps, and what is stored of them."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from hppflow.core.executor import Executor
from hppflow.core.progress import Progress
from hppflow.jobs.layout import details, files
from hppflow.jobs.layout.brief import Brief, stored_parcel, with_mix
from hppflow.jobs.layout.finalists import Bench, Finalist, Found, find_layouts, metrics_of
from hppflow.jobs.layout.searching import Ledger, effort_for
from hppflow.jobs.layout.siting import Ground, Sited, land_of, prepare_ground, room_for, site
from hppflow.layout.plan import PARAMETERS
from hppflow.layout.settings import Objective
from hppflow.runs.folder import RunFolder
from hppflow.runs.layout import PARCEL, StoredLayout, write_layout
from hppflow.runs.stored import (
    read_result,
)
from hppflow.study.open import keep_study

_LEVEL_AXIS_DEG = 5
_BASELINES = {
    "prior_mean_without_buffers": "the prior mean without its buffers",
    "densest": "the densest packing",
}


@dataclass(frozen=True)
class Layout:
    """The best layouts that a search found. Energy is by PyWake, for the new plant's mean year."""

    baseline_aep_gwh: float
    best_aep_gwh: float
    baseline_wake_loss: float
    best_wake_loss: float
    evaluations: int
    turbines_xy_m: list[list[float]]
    """East and north: a boundary's own metres, or else metres from `origin`."""
    origin: dict[str, float] | None
    area_km2: float
    """Of the parcel, less its exclusions."""
    fit: dict[str, Any]
    """Whether the design `fits`, and how much of it does."""
    design: dict[str, float]
    """What was laid out."""
    metrics: dict[str, float | None] | None
    """Of the best layout's lifetime evaluation."""
    currency: str
    objective: str
    optimiser: str
    baseline: dict[str, Any]
    unpolished: dict[str, Any]
    layouts: list[dict[str, Any]]
    """Distinct ones, the best first."""
    gains_gwh: dict[str, float]
    """Over the baseline, by cause."""
    business_case: list[dict[str, Any]]
    """The metrics as the best layout's effects replace the sizing's assumptions, one by one."""
    sweeps: list[dict[str, Any]]
    evaluations_reused: int
    polish_moves: int
    warnings: list[str]
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """The layout as `--json` prints it."""
        return asdict(self)


@dataclass(frozen=True, eq=False)
class Prelude:
    """All that can refuse a study, done before anything is written."""

    brief: Brief
    ground: Ground
    sited: Sited
    variants: list[tuple[str, float, Sited]]
    """The sweeps: what is changed, to which value, and the plant."""


def finished_layout(run: RunFolder) -> Layout | None:
    """The answer of a run that has nothing left to do."""
    if (summary := read_result(run)) is None:
        return None
    return Layout(**summary | {"evaluations_reused": summary["evaluations"]})


def prelude(brief: Brief, progress: Progress) -> Prelude:
    p, design, land = brief.params, brief.design, land_of(brief)
    room = room_for(land, design)
    mixes = [(share, with_mix(design, share)) for share in p.sweep.wind_share]
    ground = prepare_ground(brief, land, [design, *(mix for _, mix in mixes)], progress)
    variants = [
        ("wind_share", share, site(brief, ground, mix, room_for(land, mix), p.objective))
        for share, mix in mixes
    ]
    goal: Objective = "npv" if p.objective == "npv" else "grid_use"
    variants += [
        ("grid_mw", grid_mw, site(brief, ground, replace(design, grid_mw=grid_mw), room, goal))
        for grid_mw in p.sweep.grid_mw
    ]
    return Prelude(brief, ground, site(brief, ground, design, room, p.objective), variants)


def lay_out(
    ready: Prelude, run: RunFolder, executor: Executor, seed: int, progress: Progress
) -> Layout:
    """Run a layout, or go on with the one in `run`."""
    brief, sited, p = ready.brief, ready.sited, ready.brief.params
    study = brief.prepared.study
    run.write_json(PARCEL, stored_parcel(brief))
    keep_study(run.path, study, brief.prepared.inputs)
    ledger, warnings = Ledger(run.each_record(), run.append), [*brief.warnings, *_doubts(ready)]
    bench = Bench(run, executor, ledger, progress, seed, brief.parcel, warnings)
    found = find_layouts(bench, "main", sited, effort_for(p.search, sited.plant.problem.turbines))
    sweeps: list[dict[str, Any]] = []
    for key, value, variant in ready.variants:
        effort = effort_for(p.search, variant.plant.problem.turbines, p.sweep.effort)
        swept = find_layouts(bench, f"{key} {value:g}", variant, effort)
        about = {"key": key, "value": value, "objective": variant.plant.problem.objective}
        about |= {"fit": _fit(variant), "evaluations": effort.evaluations}
        sweeps.append(about | _entry(swept.layouts[0]))
    best, base = found.layouts[0].appraisal.figures, found.baseline.appraisal.figures
    origin, steps = brief.parcel.origin, _business_case(sited, found, warnings)
    layout = Layout(
        baseline_aep_gwh=base["aep_gwh"],
        best_aep_gwh=best["aep_gwh"],
        baseline_wake_loss=base["wake_loss"],
        best_wake_loss=best["wake_loss"],
        evaluations=found.effort.evaluations + sum(sweep["evaluations"] for sweep in sweeps),
        turbines_xy_m=found.layouts[0].plan.turbines.tolist(),
        origin={"lat": origin[0], "lon": origin[1]} if origin else None,
        area_km2=brief.parcel.usable_km2,
        fit=_fit(sited),
        design=sited.plant.design.to_dict(),
        metrics=steps[-1]["metrics"],
        currency=study.currency,
        objective=p.objective,
        optimiser=p.search.optimiser,
        baseline={"kind": sited.baseline_kind} | _entry(found.baseline),
        unpolished=_entry(found.unpolished),
        layouts=[_entry(one) for one in found.layouts],
        gains_gwh={
            cause: base[f"{cause}_gwh"] - best[f"{cause}_gwh"]
            for cause in ("wake", "ground_cover", "flicker")
        },
        business_case=steps,
        sweeps=sweeps,
        evaluations_reused=ledger.reused,
        polish_moves=found.effort.polish_moves * len(next(iter(found.polish_scores), ())),
        warnings=list(dict.fromkeys(warnings)),
        seed=seed,
    )
    files.write_plans(run.path, brief, found)
    write_layout(run, StoredLayout(layout.to_dict(), details.of(brief, ready.ground, found)))
    run.note_progress("finished", {"metrics": layout.metrics or {}, **best})
    return layout


def _entry(one: Finalist) -> dict[str, Any]:
    values = None if one.values is None else dict(zip(PARAMETERS, one.values.tolist(), strict=True))
    return one.appraisal.figures | {
        "metrics": one.metrics,
        "parameters": values,
        "polished": one.polished,
        "turbines_xy_m": one.plan.turbines.tolist(),
    }


def _fit(sited: Sited) -> dict[str, Any]:
    asked, design, room = sited.asked, sited.plant.design, sited.room
    rows = sited.plant.problem.land.rows
    alone_mw = room.modules_alone * rows.module_w / 1e6 / asked.dc_ac_ratio
    whole = room.modules_alone >= rows.modules(asked.solar_dc_mw)
    return {
        "fits": sited.fits,
        "turbines_asked": int(asked.turbines),
        "turbines": int(design.turbines),
        "turbines_alone": room.turbines_alone,
        "solar_mw_asked": asked.solar_mw,
        "solar_mw": design.solar_mw,
        "solar_mw_alone": asked.solar_mw if whole else alone_mw,
    }


def _doubts(ready: Prelude) -> list[str]:
    sited, wind, doubts = ready.sited, ready.ground.wind, []
    if not sited.fits:
        parts = ["{turbines} of its {turbines_asked} turbines"] * sited.asked.builds("wind")
        parts += ["{solar_mw:,.1f} of its {solar_mw_asked:,.1f} MW of solar"] * sited.asked.builds(
            "solar"
        )
        text = f"the plant does not fit. The figures are for what does: {' and '.join(parts)}"
        if len(parts) == 2:
            text += ". Alone, {turbines_alone} turbines or {solar_mw_alone:,.1f} MW would fit"
        doubts.append(text.format(**_fit(sited)))
    doubts += [
        f"at {key} {value:g}, only {variant.plant.design.turbines:.0f} turbines and "
        f"{variant.plant.design.solar_mw:,.1f} MW of solar fit"
        for key, value, variant in ready.variants
        if key == "wind_share" and not variant.fits
    ]
    if other := _BASELINES.get(sited.baseline_kind):
        doubts.append(f"the prior mean has no room for the plant, so the baseline is {other}")
    if wind and wind.wind.direction_deg is None:
        doubts.append(
            "the weather has no wind direction, so all directions count alike and the layout "
            "cannot suit the prevailing wind; add a column such as wind_direction_100m"
        )
    design, trackers = sited.asked, ready.brief.prepared.case.solar.tracking != "fixed"
    if trackers and design.builds("solar") and design.tilt_deg > _LEVEL_AXIS_DEG:
        doubts.append(
            f"row shading is modelled for level tracker axes, and these are tilted by "
            f"{design.tilt_deg:.0f}°, so it is only approximate"
        )
    return doubts


def _business_case(sited: Sited, found: Found, warnings: list[str]) -> list[dict[str, Any]]:
    case, design = sited.plant.case, sited.plant.design
    steps = [("sizing", case, sited.asked), *[("fit", case, design)] * (not sited.fits)]
    steps += [(name, own, design) for name, own in found.layouts[0].appraisal.steps.items()]
    return [{"step": name, "metrics": metrics_of(c, d, warnings)} for name, c, d in steps]
