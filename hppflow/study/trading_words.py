"""What a user is told of trading: which forecasts it uses, and what to beware of."""

from hppflow.lifetime.case import Case
from hppflow.lifetime.desk import Desk
from hppflow.lifetime.trading import Trading
from hppflow.operation.forecasts import ForecastParams
from hppflow.study.schema import Study


def forecast_sources(desk: Desk, built: list[str]) -> dict[str, str]:
    """Which forecast is used for each thing, in words."""
    p, words = desk.p, {}
    for name, source in p.forecasts:
        later = name.endswith("ahead") or name == "imbalance_price"
        unused = name.startswith(("wind", "solar")) and name.partition("_")[0] not in built
        if source is None or unused or (later and not p.intraday):
            continue
        if not isinstance(source, ForecastParams):
            file = source.path.replace("\\", "/").rpartition("/")[2]
            words[name] = f"from {file}" + (f" ({source.column})" if source.column else "")
        elif source.kind == "errors":
            size = f"{source.error:.0%} over {source.correlation_hours:g} h, seed {source.seed}"
            words[name] = f"synthetic errors of {size}"
        elif source.kind == "null" and not desk.other_years:
            words[name] = "climatology, since the data hold no other year"
        else:
            words[name] = source.kind
    return words


def doubts_of_trading(study: Study, case: Case, desk: Desk, built: list[str]) -> list[str]:
    """What a user should know before trusting a traded result."""
    p, doubts = desk.p, []
    own = [name for name in built if getattr(p.forecasts, name) == ForecastParams()]
    if own:
        doubts.append(
            f"no forecast is given for {' or '.join(own)}, so a rolling one is made from past "
            "output alone. One from a weather model loses less: give trading.forecasts a file, "
            "or `errors` of a stated size"
        )
    if p.settlement == "two_prices" and not p.has_prices:
        doubts.append(
            f"no imbalance prices are given, so a deviation is assumed to cost "
            f"{100 * p.assumed_spread:g} % of the day-ahead price (trading.assumed_spread)"
        )
    if p.settlement == "slabs" and p.has_prices:
        doubts.append("deviations are settled by slabs, so the imbalance prices are not used")
    if case.step_h > 0.25 and p.settlement == "slabs":
        doubts.append(
            "steps are longer than the slabs' blocks, so deviations within them are missed"
        )
    doubts += left_out_by_trading(study, case)
    if p.start_charge == "measured":
        doubts.append("bids know the store at midnight (trading.start_charge), as no bidder does")
    if p.sizing and study.market.allowances.deviation_per_mwh:
        doubts.append("market.allowances.deviation_per_mwh counts imbalance a second time")
    return doubts


def left_out_by_trading(study: Study, case: Case) -> list[str]:
    """What a study allows, and neither trading nor a surrogate of it does."""
    doubts = []
    if study.grid.import_mw:
        doubts.append("trading only sells, so the battery never charges from the grid")
    if case.years[0].market.terms.purchase_price is not None:
        doubts.append("trading buys nothing on the market for the contract")
    if (ramp := study.design.ramp_penalty) and ramp.max:
        doubts.append("trading ignores design.ramp_penalty")
    return doubts


def doubts_of_sizing(study: Study, case: Case) -> list[str]:
    """The same for a case whose every year is traded."""
    assert isinstance(case.operator, Trading)
    given = {name for name, values in study.design.given().items() if values.max}
    sizes = {"wind": {"turbines", "wind_mw"}, "solar": {"solar_mw"}}
    built = [name for name, keys in sizes.items() if keys & given]
    return doubts_of_trading(study, case, case.operator.desks[0], built)
