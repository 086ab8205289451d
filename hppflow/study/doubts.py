"""What a user should know about a study before trusting its answers."""

import numpy as np

from hppflow.lifetime.case import Case
from hppflow.lifetime.following import following_method
from hppflow.markets.cfd import Cfd
from hppflow.markets.contracts import unreachable_mwh
from hppflow.markets.fdre import Fdre
from hppflow.markets.load_following import LoadFollowing
from hppflow.markets.offer import TariffOffer
from hppflow.markets.spot import PeakPower
from hppflow.markets.tender import BLOCK_MINUTES
from hppflow.plant.generation import STILL_AIR_M_S
from hppflow.plant.table_recipes import is_outdated
from hppflow.study.inputs import Inputs
from hppflow.study.market import DailyPrices, tenders
from hppflow.study.schema import Study
from hppflow.study.slips import slips


def doubts_of_data(study: Study, inputs: Inputs, case: Case, years_of_data: int) -> list[str]:
    doubts = [*slips(study, inputs.site, case), *getattr(inputs.turbine, "warnings", ())]
    series, wind = inputs.site.series, study.assumptions.wind
    heights_m = list(series.by_height("wind_speed"))
    if len(heights_m) == 1 and "wind_mw" not in series.values:
        doubts.append(
            f"the weather has wind at {heights_m[0]:g} m only; other heights follow from "
            f"assumptions.wind.shear_exponent, which is {wind.shear_exponent:g}"
        )
    if not heights_m and "ghi" in series.values and "solar_mw" not in series.values:
        doubts.append(f"the weather has no wind, so {STILL_AIR_M_S:g} m/s cools the modules")
    if is_outdated(inputs.wakes.provenance):
        doubts.append(
            "the wake table was built by a method that has been corrected since; build it again "
            "at a new path with `hppflow tables build wakes`"
        )
    if table := case.battery.warranty_health:
        age, health = max(table.items())
        if age < case.finance.life_years and health > case.battery.end_of_life_health:
            doubts.append(f"the battery's warranty table ends at age {age}; its last slope goes on")
    if study.risk and case.quantile and years_of_data == 1 and not study.risk.year_uncertainty:
        doubts.append(
            "one year of data shows no variation between years, so risk.size_for counts only the "
            "model uncertainty"
        )
    if years_of_data > len(case.years):
        doubts.append(f"the life uses only {len(case.years)} of the {years_of_data} years of data")
    if isinstance(study.market.price, DailyPrices):
        doubts.append("market prices are synthetic: the same 24 on every day")
    return doubts


def doubts_of_market(study: Study, case: Case) -> list[str]:
    doubts, contract = [], study.market.contract
    markets = [year.market for year in case.years]
    # These markets are at the upper bounds, so only a size that is fixed says what any plant owes.
    owing = [study.design.contracted_mw, study.design.declared_cuf]
    if getattr(contract, "contracted_mw", None) is None:
        owing.append(study.design.grid_mw)
    sized = any(size and size.min < size.max for size in owing)
    if not sized and (beyond_mwh := max(unreachable_mwh(market.terms) for market in markets)):
        cause = "some periods have too few peak steps for what the contract owes in them"
        if not isinstance(contract, PeakPower):
            cause = "the connection cannot carry all that the contract owes"
        doubts.append(f"{cause}, so any plant falls short by up to {beyond_mwh:,.0f} MWh a year")
    for terms in (market.terms for market in markets if isinstance(contract, PeakPower)):
        price = terms.tiers[0].price
        if terms.floors and terms.floors[0].weight.all() and price.max() > price.min():
            cheapest = np.ceil(1e3 * np.mean(price == price.min())) / 1e3
            doubts.append(
                "every step counts as peak, since too few are dear to reach the quantile; a "
                f"market.contract.peak_quantile of {cheapest:g} leaves out the cheapest"
            )
            break
    doubts += _doubts_of_load(study, case)
    if isinstance(contract, Fdre):
        doubts += _doubts_of_demand(contract, case)
    plans = following_method(case.operation) == "rolling_milp"
    if study.grid.import_mw and not plans and not any(m.import_limit_mw.any() for m in markets):
        doubts.append("the battery never imports: in every step, selling is worth more than buying")
    if study.grid.import_mw and isinstance(contract, Cfd) and contract.grid_charging == "exclusive":
        doubts.append(
            "any import ends the support on all stored energy, which dispatch does not weigh: "
            "compare with grid.import_mw=0"
        )
    if study.operation.foresight == "rolling" and (ramp := study.design.ramp_penalty) and ramp.max:
        doubts.append("a rolling horizon ignores design.ramp_penalty")
    if isinstance(contract, TariffOffer):
        if contract.preset:
            source = tenders()[contract.preset]["source"]
            doubts.append(f"check the contract's terms against its own documents. Source: {source}")
        if np.any(study.assumptions.finance.price_escalation):
            doubts.append(
                "assumptions.finance.price_escalation raises the tariff too; for market prices "
                "alone, use market.price_by_year"
            )
    return doubts


def _doubts_of_demand(contract: Fdre, case: Case) -> list[str]:
    doubts, floors = [], [floor for floor in contract.floors.values() if floor.share]
    if not floors:
        doubts.append("the contract has no floors, so it owes nothing: give its floors or a preset")
    minutes = round(60 * case.step_h)
    uneven = minutes % BLOCK_MINUTES and BLOCK_MINUTES % minutes
    if uneven and any(floor.period == "block" for floor in floors):
        doubts.append(
            f"steps of {minutes} minutes do not make blocks of {BLOCK_MINUTES}, so each step is "
            "tested as a block; market.step_minutes=5 gives true blocks, much more slowly"
        )
    if contract.load_mw is not None:
        first = case.years[0].deal
        most_mw = getattr(first.contract, "contracted_mw", None) or first.grid.export_mw
        top_mw = contract.load_mw.factor * max(
            y.setting.series["load_mw"].max() for y in case.years
        )
        if top_mw > most_mw * (1 + 1e-9):
            doubts.append(
                f"the buyer's load reaches {top_mw:g} MW, and counts only up to the {most_mw:g} MW "
                "that are contracted"
            )
    return doubts


def _doubts_of_load(study: Study, case: Case) -> list[str]:
    contract, p = study.market.contract, study.operation
    if not isinstance(contract, LoadFollowing):
        return ["operation.following is not used: the contract has no load"] * bool(p.following)
    doubts = []
    if contract.load_mw is None:
        load_mw = contract.with_defaults(study.grid).load_mw
        doubts.append(f"market.contract.load_mw is not given, so the load is a flat {load_mw:g} MW")
    if method := following_method(case.operation):
        ignored = {
            "design.ramp_penalty": study.design.ramp_penalty and study.design.ramp_penalty.max,
            "operation.solver": p.solver != "kernel",
            "operation.method": p.method != "every_year",
        }
        doubts += [f"operation.following ignores {key}" for key, given in ignored.items() if given]
    if method in ("heuristic", "most_time") and case.battery.max_cycles_per_year is not None:
        doubts.append(
            "this strategy does not plan for max_cycles_per_year: the battery stops once it is "
            "reached. operation.following=rolling spreads the cycles over the year"
        )
    if method != "most_time" and study.limits.min_time_met_share and not p.following:
        doubts.append(
            "the battery is run for the least cost, not for the most time: with "
            "operation.following.objective=time a smaller plant may keep to the limit"
        )
    return doubts
