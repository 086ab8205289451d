"""The dispatch problem as a linear programme: written in Pyomo, solved by HiGHS.

The Pyomo model holds only the structure. Every series enters as a bound or a cost, which HiGHS
takes as whole arrays, so a model is built once in a process and serves every design and year.
"""

import functools
import itertools
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from hppflow.core.arrays import Floats, Ints
from hppflow.core.errors import HppflowError
from hppflow.core.schedule import Schedule
from hppflow.operation.battery import Storage
from hppflow.operation.highs import load
from hppflow.operation.problem import Market, check_generation

_TOP_COST = 1e5
"""Prices are scaled to this, so that the costs that break ties stay above HiGHS's tolerances."""

_HOLDING_COST = 1e-6
"""The scaled cost of keeping energy for a step, which makes the lowest state of charge win."""

_OPTIONS: dict[str, Any] = {
    "solver": "simplex",
    "presolve": "off",  # it costs more than it saves here
    "simplex_dual_edge_weight_strategy": 1,  # Devex
}


@dataclass(frozen=True)
class _Rule:
    """An obligation's part of the matrix. Arrays are bytes, so that shapes can be compared."""

    tier: int
    own: float
    bought: float
    weight: bytes
    borders: bytes
    pooled_penalty: bytes | None
    """Over the top price, for a floor that is fined only if it is the dearest."""


@dataclass(frozen=True)
class _Shape:
    """All that decides the LP's matrix."""

    steps: int
    tiers: int
    efficiency: float
    rules: tuple[_Rule, ...]
    buys: bool
    capped_cycles: bool
    ramp_steps: tuple[int, ...]
    """The steps from which a change in battery power costs something."""


def _model(shape: _Shape) -> Any:
    """Energy is in MW × steps. `used` is the generation that is not curtailed."""
    m = pyo.ConcreteModel()
    steps, tiers, eta = range(shape.steps), range(shape.tiers), shape.efficiency
    m.used, m.imported = pyo.Var(steps), pyo.Var(steps)
    m.charge, m.discharge = pyo.Var(steps), pyo.Var(steps)
    m.stored = pyo.Var(range(shape.steps + 1))
    m.sold = pyo.Var(tiers, steps)
    m.balance = pyo.Constraint(
        steps,
        rule=lambda m, t: (
            sum(m.sold[k, t] for k in tiers) + m.charge[t]
            == m.used[t] + m.imported[t] + m.discharge[t]
        ),
    )
    m.storage = pyo.Constraint(
        steps,
        rule=lambda m, t: m.stored[t + 1] == m.stored[t] + eta * m.charge[t] - m.discharge[t] / eta,
    )
    _add_obligations(m, shape)
    m.discharged = pyo.Var(range(shape.capped_cycles))
    if shape.capped_cycles:
        m.cycles = pyo.Constraint(expr=sum(m.discharge.values()) == m.discharged[0])
    m.up, m.down = pyo.Var(shape.ramp_steps), pyo.Var(shape.ramp_steps)
    m.ramp = pyo.Constraint(
        shape.ramp_steps,
        rule=lambda m, t: (
            m.discharge[t + 1] - m.charge[t + 1] - m.discharge[t] + m.charge[t]
            == m.up[t] - m.down[t]
        ),
    )
    return m


def _add_obligations(m: Any, shape: _Shape) -> None:
    """`credited` is bounded below by what each period needs, and `supplied` by the first tier."""
    buying = range(shape.steps * shape.buys)
    m.bought, m.supplied = pyo.Var(buying), pyo.Var(buying)
    m.supply = pyo.Constraint(buying, rule=lambda m, t: m.sold[0, t] + m.bought[t] == m.supplied[t])
    m.short, m.credited, m.below_largest = (pyo.VarList() for _ in range(3))
    m.largest = pyo.Var(range(any(rule.pooled_penalty for rule in shape.rules)))
    m.obligations = pyo.ConstraintList()
    for rule in shape.rules:
        weight, shorts = np.frombuffer(rule.weight).tolist(), []
        for begin, end in itertools.pairwise(np.frombuffer(rule.borders, np.int64).tolist()):
            counted = [t for t in range(begin, end) if weight[t]]
            total = sum(rule.own * weight[t] * m.sold[rule.tier, t] for t in counted if rule.own)
            if shape.buys and rule.tier == 0:
                total += sum(rule.bought * weight[t] * m.bought[t] for t in counted)
            shorts.append(m.short.add())
            m.obligations.add(total + shorts[-1] == m.credited.add())
        if rule.pooled_penalty:
            fines = zip(np.frombuffer(rule.pooled_penalty).tolist(), shorts, strict=True)
            fine = sum(penalty * short for penalty, short in fines)
            m.obligations.add(fine + m.below_largest.add() == m.largest[0])


@functools.lru_cache(maxsize=4)
def _matrix(shape: _Shape) -> tuple[Any, dict[str, Ints]]:
    """The rows, all of which equal zero, and the columns of each variable."""
    model = _model(shape)
    equalities = StandardFormFormat.SLACK_STANDARD_FORM
    form = LinearStandardFormCompiler().write(model, format=equalities)
    position = {id(variable): column for column, variable in enumerate(form.columns)}
    columns = {
        variable.name: np.array([position[id(v)] for v in variable.values()], dtype=np.int64)
        for variable in model.component_objects(pyo.Var)
    }
    return form.A.tocsc(), columns


def dispatch_programme(
    market: Market, generation_mw: Floats, storage: Storage
) -> tuple[Any, dict[str, Ints], dict[str, tuple[Any, Any, Any]]]:
    """The rows, the columns of each variable, and each variable's cost and bounds."""
    shape = _shape(market, storage)
    return *_matrix(shape), _data(market, shape, generation_mw, storage)


class LpSolver:
    """Dispatches one market again and again, each time from the basis of the time before.

    Make a new one for each design, so that no result depends on the design before it. `before` is
    a solver of a similar market, whose basis this one takes over.
    """

    def __init__(self, market: Market, before: "LpSolver | None" = None) -> None:
        self._market = market
        self._highs: Any = before and before._highs
        self._shape: _Shape | None = before._shape if before else None

    def __call__(self, generation_mw: Floats, storage: Storage) -> Schedule:
        check_generation(self._market, generation_mw)
        shape = _shape(self._market, storage)
        matrix, columns = _matrix(shape)
        # Powers are scaled too, so that tolerances mean the same for kW and for GW.
        unit_mw = max(storage.power_mw, float(generation_mw.max())) / 100 or 1.0
        cost, low, high = np.zeros((3, matrix.shape[1]))
        for name, data in _data(self._market, shape, generation_mw, storage).items():
            cost[columns[name]], low[columns[name]], high[columns[name]] = data
        cost *= _TOP_COST / self._market.top_price
        cost[columns["stored"]] = _HOLDING_COST
        if shape != self._shape:
            self._highs, self._shape = load(matrix, _OPTIONS), shape
        every = np.arange(len(cost), dtype=np.int32)
        self._highs.changeColsCost(len(cost), every, cost)
        self._highs.changeColsBounds(len(cost), every, low / unit_mw, high / unit_mw)
        self._highs.run()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise HppflowError(
                f"HiGHS found no dispatch: {self._highs.modelStatusToString(status)}"
            )
        solution = np.clip(np.array(self._highs.getSolution().col_value) * unit_mw, low, high)
        values = {name: solution[positions] for name, positions in columns.items()}
        return _schedule(self._market, generation_mw, storage, values)


def _shape(market: Market, storage: Storage) -> _Shape:
    tiers, steps = market.worth.shape
    rules = tuple(
        _Rule(
            each.tier,
            each.sign * each.own,
            each.sign * each.bought,
            each.weight.astype(float).tobytes(),
            each.borders.astype(np.int64).tobytes(),
            (market.penalties[n] / market.top_price).tobytes()
            if n in market.shares_penalty
            else None,
        )
        for n, each in enumerate(market.terms.obligations)
    )
    ramps = np.flatnonzero(market.ramp_weight * storage.ramp_penalty * storage.usable)
    buys, capped = market.purchase_cost is not None, storage.max_discharge_mwh is not None
    return _Shape(steps, tiers, storage.efficiency, rules, buys, capped, tuple(ramps.tolist()))


def _data(
    market: Market, shape: _Shape, generation_mw: Floats, storage: Storage
) -> dict[str, tuple[Any, Any, Any]]:
    """The cost, lower bound and upper bound of each variable."""
    terms, step_h = market.terms, market.terms.step_h
    power_mw = storage.power_mw * storage.usable
    low, high = (np.full(shape.steps + 1, mwh) for mwh in (storage.min_mwh, storage.max_mwh))
    low[[0, -1]] = high[[0, -1]] = storage.start_mwh
    ramp_cost = storage.ramp_penalty * market.ramp_weight[list(shape.ramp_steps)] / step_h
    data = {
        "used": (0, 0, generation_mw),
        "imported": (market.import_cost, 0, np.minimum(market.import_limit_mw, power_mw)),
        "charge": (0, 0, np.minimum(generation_mw + market.import_limit_mw, power_mw)),
        "discharge": (
            market.wear_cost(storage),
            0,
            market.discharge_limit_mw(generation_mw, storage) * storage.usable,
        ),
        "stored": (0, low / step_h, high / step_h),
        "sold": (-market.worth.ravel(), 0, market.open_mw.ravel()),
        "up": (ramp_cost, 0, 2 * power_mw),
        "down": (ramp_cost, 0, 2 * power_mw),
    }
    if terms.obligations:
        fined = [p * (n not in market.shares_penalty) for n, p in enumerate(market.penalties)]
        need = np.concatenate([each.sign * each.owed_mwh for each in terms.obligations]) / step_h
        # Finite bounds, which no sum can reach, spare the dual simplex a first phase.
        most = np.abs(need) + market.limit_mw.sum() * max(o.weight.max() for o in terms.obligations)
        data["short"] = (np.concatenate(fined), 0, most)
        data["credited"] = (0, need, most)
        data["largest"] = (market.top_price, 0, np.inf)
        data["below_largest"] = (0, 0, np.inf)
    if market.purchase_cost is not None:
        data["bought"] = (market.purchase_cost - market.worth[0], 0, market.limit_mw[0])
        data["supplied"] = (0, 0, market.limit_mw[0])
    if storage.max_discharge_mwh is not None:
        data["discharged"] = (0, 0, storage.max_discharge_mwh / step_h)
    return data


def _schedule(
    market: Market, generation_mw: Floats, storage: Storage, values: dict[str, Floats]
) -> Schedule:
    """Take the battery's power from the store alone.

    To soften a ramp the LP may charge and discharge at once, which no battery does. The energy
    that this would burn is sold instead, where there is room.
    """
    fall = -np.diff(values["stored"])
    battery_mw = np.minimum(fall * storage.efficiency, fall / storage.efficiency) + 0.0
    import_mw = np.minimum(values["imported"], np.maximum(-battery_mw, 0))
    tier_mw = values["sold"].reshape(market.worth.shape)
    room_mw, bought_mw = market.limit_mw.copy(), None
    if market.purchase_cost is not None:
        bought_mw = values["bought"]
        room_mw[0] -= bought_mw
    for flow_mw, limit_mw, worth in zip(tier_mw, room_mw, market.worth, strict=True):
        spare_mw = generation_mw + battery_mw + import_mw - tier_mw.sum(axis=0)
        more_mw = np.maximum(np.minimum(spare_mw, limit_mw - flow_mw), 0)
        flow_mw += more_mw * (worth > 0) * (import_mw == 0) * (storage.ramp_penalty > 0)
    terms = market.terms
    parts = battery_mw, import_mw, tier_mw, values["stored"] * terms.step_h, bought_mw
    return Schedule(terms.step_h, generation_mw, *parts, on_site=terms.on_site)
