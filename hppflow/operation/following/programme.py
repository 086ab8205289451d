"""The rows of the load-following programme: written in Pyomo once, then solved by HiGHS.

Series enter as bounds and costs. Only the binaries have coefficients that change from window to
window, and those are written into a copy of the matrix.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from hppflow.core.arrays import Floats, Ints
from hppflow.core.errors import HppflowError
from hppflow.operation.following.rules import PlanRules
from hppflow.operation.highs import load

Columns = Mapping[str, tuple[Any, Any, Any]]
"""The cost, lower bound and upper bound of each variable."""

_GATES: dict[str, tuple[Callable[[Any, int], Any], str, bool]] = {
    # row: the flow, the binary, and whether size × binary lies above the flow or below it
    "most_served": (lambda m, t: m.served[t], "delivers", True),
    "most_sold": (lambda m, t: m.sold[t], "delivers", True),
    "most_own": (lambda m, t: m.served[t] + m.sold[t] - m.discharge[t], "delivers", True),
    "most_bought": (lambda m, t: m.bought[t], "buys", True),
    "most_charge": (lambda m, t: m.charge[t], "charges", True),
    "most_discharge": (lambda m, t: m.discharge[t], "discharges", True),
    "least_charge": (lambda m, t: m.charge[t], "charges", False),
    "least_discharge": (lambda m, t: m.discharge[t], "discharges", False),
    "least_served": (lambda m, t: m.served[t], "met", False),
}
BINARIES = ("delivers", "buys", "charges", "discharges", "met")


@dataclass(frozen=True)
class Shape:
    """All that decides which rows there are."""

    steps: int
    efficiency: float
    imports: bool
    solar_only: bool
    steps_per_capped_day: int | None
    capped: bool
    integer: bool = False


def _model(shape: Shape) -> Any:
    """Starke et al. (2025), NREL/TP-5000-88069. Energy is in MW × steps."""
    m = pyo.ConcreteModel()
    steps, eta = range(shape.steps), shape.efficiency
    for name in ("wind", "solar", "served", "sold", "bought", "charge", "discharge"):
        m.add_component(name, pyo.Var(steps))
    m.stored = pyo.Var(range(shape.steps + 1))
    m.balance = pyo.Constraint(
        steps,
        rule=lambda m, t: (
            m.served[t] + m.sold[t] + m.charge[t]
            == m.wind[t] + m.solar[t] + m.bought[t] + m.discharge[t]
        ),
    )
    m.storage = pyo.Constraint(
        steps,
        rule=lambda m, t: m.stored[t + 1] == m.stored[t] + eta * m.charge[t] - m.discharge[t] / eta,
    )
    if shape.imports:
        m.into_store = pyo.Constraint(steps, rule=lambda m, t: m.bought[t] <= m.charge[t])
    if shape.solar_only:
        m.source = pyo.Constraint(steps, rule=lambda m, t: m.charge[t] <= m.solar[t] + m.bought[t])
    if day := shape.steps_per_capped_day:
        m.daily = pyo.Var(steps[::day])
        m.cycles = pyo.Constraint(
            steps[::day],
            rule=lambda m, t: sum(m.discharge[i] for i in steps[t : t + day]) == m.daily[t],
        )
    if shape.capped:
        m.total = pyo.Var()
        m.cap = pyo.Constraint(expr=sum(m.discharge.values()) == m.total)
    if shape.integer:
        _add_binaries(m, steps)
    return m


def _add_binaries(m: Any, steps: range) -> None:
    for name in BINARIES:
        m.add_component(name, pyo.Var(steps))
    m.meter = pyo.Constraint(steps, rule=lambda m, t: m.delivers[t] + m.buys[t] <= 1)
    m.direction = pyo.Constraint(steps, rule=lambda m, t: m.charges[t] + m.discharges[t] <= 1)
    # Whole solutions keep to this anyway; it makes the relaxation tighter.
    m.no_passing = pyo.Constraint(steps, rule=lambda m, t: m.buys[t] <= m.charges[t])
    for name, (flows, binary, above) in _GATES.items():
        rows = pyo.Constraint(steps)
        m.add_component(name, rows)
        for t in steps:
            excess = flows(m, t) - m.component(binary)[t]
            rows[t] = excess <= 0 if above else excess >= 0


@dataclass(frozen=True, eq=False)
class _Matrix:
    rows: Any
    row_low: Floats
    row_high: Floats
    columns: dict[str, Ints]
    gates: dict[str, Ints]
    """Where in the matrix's values the coefficients of each gate's binaries stand."""


@functools.lru_cache(maxsize=32)
def _matrix(shape: Shape) -> _Matrix:
    model = _model(shape)
    mixed = StandardFormFormat.MIXED_STANDARD_FORM
    form = LinearStandardFormCompiler().write(model, format=mixed)
    column = {id(variable): i for i, variable in enumerate(form.columns)}
    columns = {
        variable.name: np.array([column[id(v)] for v in variable.values()], dtype=np.int64)
        for variable in model.component_objects(pyo.Var)
    }
    rows, gates = form.A.tocsc(), {}
    if shape.integer:
        row = {id(entry.constraint): i for i, entry in enumerate(form.rows)}
        places = rows.copy()
        places.data = np.arange(rows.nnz)
        for name, (_, binary, _) in _GATES.items():
            at = [row[id(constraint)] for constraint in model.component(name).values()]
            gates[name] = np.asarray(places[at, columns[binary]]).ravel()
    side, rhs = np.array([entry.bound_type for entry in form.rows]), np.array(form.rhs, float)
    low, high = np.where(side > 0, -np.inf, rhs), np.where(side < 0, np.inf, rhs)
    return _Matrix(rows, low, high, columns, gates)


@dataclass(frozen=True, eq=False)
class Solution:
    values: dict[str, Floats]
    objective: float
    bound: float

    @property
    def slack(self) -> float:
        """How far the objective may be above the best there is."""
        return max(self.objective - self.bound, 0.0)


class Solver:
    """HiGHS, holding one relaxation, so that each window starts from the basis of the last."""

    def __init__(self) -> None:
        self._highs: Any = None
        self._shape: Shape | None = None

    def relaxed(self, shape: Shape, data: Columns) -> Solution | None:
        """The optimum without binaries, or None if the bounds leave none."""
        matrix = _matrix(shape)
        if shape != self._shape:
            options = {"solver": "simplex", "presolve": "off"}
            self._highs, self._shape = _load(matrix, matrix.rows.data, options), shape
        return _run(self._highs, matrix, data)


def branch(
    shape: Shape,
    data: Columns,
    sizes: Mapping[str, Any],
    binaries: Sequence[str],
    gap: float,
    rules: PlanRules,
) -> Solution | None:
    """The optimum with whole `binaries`, to within `gap`. `sizes` has each gate's.

    At a limit of `rules` it is the best found so far, or None if there is none.
    """
    matrix = _matrix(shape)
    coefficients = matrix.rows.data.astype(float)
    for name, places in matrix.gates.items():
        coefficients[places] *= sizes[name]
    options = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": gap,
        "mip_max_nodes": rules.max_nodes,
        "time_limit": rules.time_limit_s,
        "mip_feasibility_tolerance": 1e-8,
        # On problems this small these searches cost more than the branching that they save.
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_allow_restart": False,
        "mip_pscost_minreliable": 0,
        "mip_allow_cut_separation_at_nodes": False,
        "mip_detect_symmetry": False,
    }
    highs = _load(matrix, coefficients, options)
    whole = np.concatenate([matrix.columns[name] for name in binaries]).astype(np.int32)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    found = _run(highs, matrix, data)
    return found and replace(found, bound=highs.getInfo().mip_dual_bound)


def _load(matrix: _Matrix, coefficients: Floats, options: Mapping[str, Any]) -> Any:
    return load(matrix.rows, options, rows=(matrix.row_low, matrix.row_high), values=coefficients)


def _run(highs: Any, matrix: _Matrix, data: Columns) -> Solution | None:
    count = matrix.rows.shape[1]
    cost, low, high = np.zeros((3, count))
    for name, at in matrix.columns.items():
        cost[at], low[at], high[at] = data[name]
    every = np.arange(count, dtype=np.int32)
    highs.changeColsCost(count, every, cost)
    highs.changeColsBounds(count, every, low, high)
    highs.run()
    status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
    solution, cut_short = highs.getSolution(), (statuses.kTimeLimit, statuses.kSolutionLimit)
    infeasible = status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)
    if infeasible or (status in cut_short and not solution.value_valid):
        return None
    if status not in (statuses.kOptimal, *cut_short):
        raise HppflowError(f"HiGHS found no plan: {highs.modelStatusToString(status)}")
    values = np.clip(solution.col_value, low, high)
    objective = float(cost @ values)
    return Solution({name: values[at] for name, at in matrix.columns.items()}, objective, objective)
