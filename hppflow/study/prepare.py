"""From a study and its inputs to a case that evaluates designs in milliseconds."""

from dataclasses import dataclass, replace

from hppflow.core.design import OF_THE_CONTRACT
from hppflow.core.errors import InputError, suggest
from hppflow.economics.costs import CostModel
from hppflow.lifetime.case import Case, DataYear, OperationParams
from hppflow.lifetime.desk import Desk
from hppflow.lifetime.hydrogen import ByRule
from hppflow.markets.hydrogen import Hydrogen
from hppflow.markets.load_following import LoadFollowing
from hppflow.markets.selling import Deal, Selling
from hppflow.operation.problem import Market, prepare_market
from hppflow.operation.rows import beyond_the_kernel
from hppflow.plant.electrolyser import Electrolyser
from hppflow.plant.generation import prepare_resource
from hppflow.plant.tables import TurbineTable
from hppflow.plant.wind import Curve, WindModel
from hppflow.study.designs import DesignRules, design_rules
from hppflow.study.doubts import doubts_of_data, doubts_of_market
from hppflow.study.inputs import Inputs
from hppflow.study.schema import Study
from hppflow.study.surrogate import with_surrogate
from hppflow.study.trading import choose_window, window_desk, with_trading
from hppflow.study.trading_words import doubts_of_sizing
from hppflow.study.years import StudyYear, study_years


@dataclass(frozen=True, eq=False)
class Prepared:
    """A study that is ready to be evaluated, and what its user should know about it."""

    study: Study
    inputs: Inputs
    case: Case
    rules: DesignRules
    warnings: tuple[str, ...]


def prepare(
    study: Study, inputs: Inputs, every_year: bool = False, span: StudyYear | None = None
) -> Prepared:
    """Do all the work that no design changes; with `every_year`, for data beyond the life too.

    A `span` takes the place of the whole years.
    """
    whole = [span] if span else study_years(study, inputs.site)
    used = whole[: None if every_year else study.assumptions.finance.life_years]
    case, by_lp = _case(study, inputs, used)
    doubts = [*doubts_of_data(study, inputs, case, len(whole)), *doubts_of_market(study, case)]
    if span is None:
        case, of_trading = _traded_if_asked(study, inputs, case, whole)
        doubts += of_trading
    warnings = (*inputs.site.series.warnings, *doubts, *by_lp)
    return Prepared(study, inputs, case, design_rules(study, inputs), warnings)


def prepare_trading(study: Study, inputs: Inputs) -> tuple[Prepared, Desk]:
    """Prepare the days that `operate` runs."""
    window = choose_window(study, inputs)
    prepared = prepare(study, inputs, span=window.operated)
    return prepared, window_desk(study, inputs, prepared.case, window)


def _case(study: Study, inputs: Inputs, used: list[StudyYear]) -> tuple[Case, list[str]]:
    """The case, and a warning if it needs the LP."""
    a, market, wind = study.assumptions, study.market, wind_model(study, inputs)
    contract = market.contract.with_defaults(study.grid)
    selling = Selling(contract, study.grid, tuple(market.price_by_year), market.allowances)
    deal, years = _first_deal(study, selling), []
    for year in used:
        resource = prepare_resource(inputs.site, year.rows, wind, a.solar)
        first = prepare_market(deal.terms(year.setting))
        years.append(DataYear(year.stamps, resource, year.setting, deal, first))
    operation, by_lp = _operation(study, years[0].market)
    models = wind, a.solar, a.battery, _costs(study), a.finance, operation
    case = Case(tuple(years), *models, study.currency, selling, a.financing)
    if risk := study.risk:
        quantile = risk if risk.size_for else None
        case = replace(case, yield_factor=risk.yield_factor, quantile=quantile)
    if isinstance(contract, Hydrogen):
        case = _with_electrolyser(case, contract, a.electrolyser)
    return case, by_lp


def _costs(study: Study) -> CostModel:
    a = study.assumptions
    return CostModel(
        a.wind,
        a.solar,
        a.battery,
        a.shared,
        grid_mw=study.grid.export_mw,
        trackers=a.solar.tracking != "fixed",
        quoted_turbine_price=a.wind.turbine.price_each if a.wind.turbine else None,
    )


def _with_electrolyser(case: Case, contract: Hydrogen, stack: Electrolyser | None) -> Case:
    """The one contract that brings plant of its own."""
    costs = replace(case.costs, electrolyser=stack, electrolyser_mw=contract.electrolyser_mw or 0.0)
    by_rule = None if contract.mode == "optimal" else ByRule(contract)
    return replace(case, costs=costs, operator=by_rule)


def _traded_if_asked(
    study: Study, inputs: Inputs, case: Case, years: list[StudyYear]
) -> tuple[Case, list[str]]:
    """The case with a surrogate or trading in the place of foresight, and the doubts about that."""
    if study.surrogate and study.surrogate.use:
        return with_surrogate(study, inputs, case, years)
    if study.trading and study.trading.sizing:
        traded = with_trading(study, inputs, case, years)
        return traded, doubts_of_sizing(study, traded)
    return case, []


def _first_deal(study: Study, selling: Selling) -> Deal:
    """The first year's deal, with sizes that only the design gives at their upper bounds."""
    given = study.design.given()
    sizes = {name: given[name].max for name in OF_THE_CONTRACT if name in given}
    grid = study.grid.replace(export_mw=given["grid_mw"].max) if "grid_mw" in given else study.grid
    return replace(selling, contract=selling.contract.replace(**sizes), grid=grid).deal(0)


def _operation(study: Study, market: Market) -> tuple[OperationParams, list[str]]:
    """How the years are dispatched, once the contract has had its say."""
    p, place = study.operation, "operation"
    if not isinstance(study.market.contract, LoadFollowing):
        p = p.replace(following=None)
    if p.method != "every_year" and p.foresight == "perfect" and market.purchase_cost is not None:
        cure = "Set it to every_year."
        raise InputError("a rule buys nothing for the contract", cure, place=f"{place}.method")
    if (rule := beyond_the_kernel(market)) is None:
        return p, []
    if p.foresight == "rolling":
        cure = "Set it to perfect."
        raise InputError(f"a rolling horizon cannot hold {rule}", cure, place=f"{place}.foresight")
    note = f"the kernel cannot hold {rule}, so the study is using the LP, which is much slower"
    return p.replace(solver="lp"), [note]


def wind_model(study: Study, inputs: Inputs) -> WindModel:
    """The study's wind parameters, with the tables that they name."""
    p, turbine, wakes = study.assumptions.wind, inputs.turbine, inputs.wakes
    if p.wake_statistic not in wakes.losses:
        cause = f"the wake table holds no {p.wake_statistic}"
        cure = suggest(p.wake_statistic, wakes.losses)
        raise InputError(cause, cure, p.wake_table, "assumptions.wind.wake_statistic")
    if isinstance(turbine, TurbineTable):
        return WindModel(p, turbine, wakes)
    share = turbine.power_mw / turbine.power_mw.max()
    return WindModel(p, Curve.up_to_cut_out(turbine.wind_speed_m_s, share), wakes)
