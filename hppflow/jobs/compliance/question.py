"""From any study to the one that asks for the cheapest plant that meets a load."""

from dataclasses import dataclass

from hppflow.core.design import OF_THE_CONTRACT
from hppflow.core.errors import InputError
from hppflow.markets.load_following import LoadFollowing
from hppflow.operation.following.rules import FollowingParams
from hppflow.study.schema import Study
from hppflow.study.sections.compliance import ComplianceParams, Measure
from hppflow.study.variables import Range

DEFAULT_TARGET = 0.9
"""That of Starke et al. (2025), NREL/TP-5000-88069."""


@dataclass(frozen=True)
class Question:
    study: Study
    params: ComplianceParams
    measure: Measure
    target: float
    warnings: tuple[str, ...]

    @property
    def metric(self) -> str:
        return f"worst_{self.measure}_met_share"


def with_target(study: Study, measure: Measure, target: float) -> Study:
    return study.replace(limits=study.limits.replace(**{f"min_{measure}_met_share": target}))


def question_of(study: Study) -> Question:
    """Fill in the load, the target and the strategy where the study gives none."""
    p, warnings = study.compliance or ComplianceParams(), []
    least = {"time": study.limits.min_time_met_share, "energy": study.limits.min_energy_met_share}
    measure: Measure = p.measure or ("energy" if least["energy"] and not least["time"] else "time")
    target = p.target or least[measure] or DEFAULT_TARGET
    design = study.design
    if not isinstance(study.market.contract, LoadFollowing):
        contract = LoadFollowing().with_defaults(study.grid)
        warnings.append(
            f"the study has no load, so a flat {contract.load_mw:g} MW takes the "
            f"place of its {study.market.contract.kind} contract; give one with "
            "market.contract: {kind: load_following, load_mw: ...}"
        )
        design = design.replace(**dict.fromkeys(OF_THE_CONTRACT))
        limits = study.limits.replace(max_shortfall_share=None, min_technology_share=None)
        study = study.replace(market=study.market.replace(contract=contract), limits=limits)
    if design.ramp_penalty and design.ramp_penalty.min > 0:
        cause = "compliance is found without regard to ramps"
        raise InputError(cause, "Set it to 0.", place="design.ramp_penalty")
    for name in ("wear_cost", "ramp_penalty"):  # they steer trade, which is no part of the cost
        if (given := getattr(design, name)) and given.free:
            design = design.replace(**{name: Range(min=given.min, max=given.min)})
    usual = FollowingParams(objective="time" if measure == "time" else "cost")
    operation = study.operation.replace(following=study.operation.following or usual)
    study = study.replace(
        objective="lifetime_cost",
        design=design,
        operation=operation,
        compliance=p.replace(measure=measure, target=target),
    )
    return Question(with_target(study, measure, target), p, measure, target, tuple(warnings))
