"""A small modelling layer over SciPy's mixed-integer solver, HiGHS: variables, rows and piecewise-linear curves."""

import os
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse import csc_array

from evaluators.records import Floats

LARGEST_COST = 1e5  # the objective is scaled to this, so that token weights stay above the solver's tolerances
STRICT_TOLERANCE = 1e-9  # for a second try, where the solver's usual 1e-6 let a machine that is off give power
SAME_SLOPE = 1e-12  # share by which rounding may bend a straight line
SAME_HEAT = 1e-9  # the same for the heat of one more kW
_OPTIMAL, _INFEASIBLE = 0, 2  # of SciPy's status codes
_STANDARD_OUTPUT = 1  # its file descriptor


class Linear:
    """A constant plus multiples of variables. `<=` and `>=` give the `Row` that a programme can require."""

    __slots__ = ("constant", "factors")
    __array_ufunc__ = None  # so that NumPy's numbers leave arithmetic to this class

    def __init__(self, factors: dict[int, float] | None = None, constant: float = 0.0) -> None:
        self.factors = factors or {}
        self.constant = constant

    def __add__(self, other: "Linear | float") -> "Linear":
        return total([self, other])

    def __mul__(self, number: float) -> "Linear":
        return Linear({column: number * factor for column, factor in self.factors.items()}, number * self.constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: "Linear | float") -> "Linear":
        return self + other * -1.0

    def __rsub__(self, other: float) -> "Linear":
        return self * -1.0 + other

    def __truediv__(self, number: float) -> "Linear":
        return self * (1.0 / number)

    def __le__(self, other: "Linear | float") -> "Row":
        return Row(self - other, -np.inf, 0.0)

    def __ge__(self, other: "Linear | float") -> "Row":
        return Row(self - other, 0.0, np.inf)

    def equals(self, other: "Linear | float") -> "Row":
        return Row(self - other, 0.0, 0.0)


class Row(NamedTuple):
    expression: Linear
    low: float
    high: float


def total(terms: Iterable[Linear | float]) -> Linear:
    """Return the sum of expressions and numbers."""
    result = Linear()
    for term in terms:
        if isinstance(term, Linear):
            result.constant += term.constant
            for column, factor in term.factors.items():
                result.factors[column] = result.factors.get(column, 0.0) + factor
        else:
            result.constant += term
    return result


class Polyline(NamedTuple):
    """A piecewise-linear function, on the range of its ascending `x`. One with no points is defined nowhere."""

    x: Floats
    y: Floats
    heat: Floats | None = None  # at each point, where it is an engine's cost

    def between(self, low: float, high: float) -> "Polyline":
        """Return its part from `low` to `high`."""
        low, high = max(low, self.x[0]), min(high, self.x[-1])
        inner = self.x[(self.x > low) & (self.x < high)]
        x = np.unique([low, *inner, high]) if low <= high else np.empty(0)
        return Polyline(x, np.interp(x, self.x, self.y), self.heat_at(x))

    def heat_at(self, x: Floats) -> Floats:
        return np.zeros(len(x)) if self.heat is None else np.interp(x, self.x, self.heat)


class OnCurve(NamedTuple):
    """How many machines run on a curve, and the sums of their x, y and heat."""

    running: Linear
    x: Linear
    y: Linear
    heat: Linear


def total_on_curves(parts: Iterable[OnCurve]) -> OnCurve:
    parts = list(parts)
    return OnCurve(*(total(getattr(part, field) for part in parts) for field in OnCurve._fields))


@dataclass(frozen=True)
class Solution:
    cost: float  # of the best point found; infinite if there is none
    bound: float  # no point costs less; infinite if it is proven that there is none
    values: Floats
    seconds: float  # that the solver took to find it

    @property
    def found(self) -> bool:
        return self.cost < np.inf

    def value(self, expression: Linear) -> float:
        return expression.constant + sum(self.values[column] * factor for column, factor in expression.factors.items())


class Effort(NamedTuple):
    """When the solver may stop."""

    gap: float = 1e-9  # between the best point and the bound, as a share
    nodes: int = 200_000  # of its search tree. A limit of time would make the audit depend on the computer
    presolve: bool = False  # on programmes this small it costs more than it saves


class Programme:
    """Variables and the rows that they must meet."""

    def __init__(self) -> None:
        self._lows: list[float] = []
        self._highs: list[float] = []
        self._whole: list[bool] = []
        self._rows: list[Row] = []

    def variable(self, low: float, high: float, *, whole: bool = False) -> Linear:
        self._lows.append(low)
        self._highs.append(high)
        self._whole.append(whole)
        return Linear({len(self._lows) - 1: 1.0})

    def binary(self) -> Linear:
        return self.variable(0, 1, whole=True)

    def one_of(self, count: int, chosen: Linear | float = 1.0) -> list[Linear]:
        """Return `count` binaries that add up to `chosen`, which is 0 or 1."""
        if count == 1:
            return [total([chosen])]
        choices = [self.binary() for _ in range(count)]
        self.require(total(choices).equals(chosen))
        return choices

    def any_of(self, number: Linear, most: int) -> Linear:
        """Return a binary that is 1 where a whole `number`, from 0 to `most`, is above zero."""
        if most <= 1:
            return number
        some = self.binary()
        self.require(number >= some, number <= most * some)
        return some

    def one_way(self, most_forward: float, most_back: float) -> tuple[Linear, Linear, Linear]:
        """Return a flow forward, a flow back, and a binary that allows only the first (1) or only the second (0)."""
        forward, back, is_forward = self.variable(0, most_forward), self.variable(0, most_back), self.binary()
        self.require(forward <= most_forward * is_forward, back <= most_back * (1 - is_forward))
        return forward, back, is_forward

    def on_curve(self, curve: Polyline, *, machines: int = 1, is_cost: bool = False) -> OnCurve:
        """Let up to so many like `machines` each be off, or anywhere on `curve`.

        A whole number counts those on each segment. Where y is a cost, segments that grow steeper need only one
        between them, since the solver fills the cheaper first, as long as they give the same heat.
        """
        if len(curve.x) == 0:
            return total_on_curves([])
        widths = np.diff(curve.x)
        slopes = np.diff(curve.y) / widths
        bend, rounding = np.diff(slopes), SAME_SLOPE * np.abs(slopes[1:])
        heat = curve.heat_at(curve.x)
        heat_slopes = np.diff(heat) / widths
        is_corner = bend < -rounding if is_cost else np.abs(bend) > rounding
        corners = np.flatnonzero(is_corner | (np.abs(np.diff(heat_slopes)) > SAME_HEAT)) + 1
        parts = []
        for first, end in pairwise([0, *corners, len(widths)]):
            running = self.variable(0, machines, whole=True)
            parts.append(OnCurve(running, curve.x[first] * running, curve.y[first] * running, heat[first] * running))
            for segment in range(first, end):
                along = self.variable(0, machines * widths[segment])
                self.require(along <= widths[segment] * running)
                parts.append(OnCurve(Linear(), along, slopes[segment] * along, heat_slopes[segment] * along))
        together = total_on_curves(parts)
        self.require(together.running <= machines)
        return together

    def require(self, *rows: Row) -> None:
        self._rows += rows

    def minimise(self, objective: Linear, effort: Effort) -> Solution:
        """Return the cheapest point that meets all rows, with whole numbers that are exactly whole."""
        self.binary()  # SciPy gives a bound only where there is a whole variable
        costs = np.zeros(len(self._lows))
        costs[list(objective.factors)] = list(objective.factors.values())
        scale = LARGEST_COST / (np.abs(costs).max() or 1.0)
        rows, whole = self._constraints(), np.array(self._whole)
        options: dict[str, Any] = {"mip_rel_gap": effort.gap, "node_limit": effort.nodes, "presolve": effort.presolve}
        seconds = 0.0
        for tolerance in ({}, {"mip_feasibility_tolerance": STRICT_TOLERANCE}):
            start = time.perf_counter()
            found = _solve(scale * costs, rows, Bounds(self._lows, self._highs), whole, options | tolerance)
            seconds += time.perf_counter() - start
            if found.x is None:
                return Solution(np.inf, np.inf if found.status == _INFEASIBLE else -np.inf, np.empty(0), seconds)
            bound = found.mip_dual_bound / scale + objective.constant
            fixed = Bounds(*(np.where(whole, found.x.round(), limit) for limit in (self._lows, self._highs)))
            exact = _solve(scale * costs, rows, fixed, None, {})
            if exact.status == _OPTIMAL:
                cost = exact.fun / scale + objective.constant
                return Solution(cost, min(bound, cost), exact.x, seconds)
        return Solution(np.inf, bound, np.empty(0), seconds)

    def _constraints(self) -> LinearConstraint:
        factors = [row.expression.factors for row in self._rows]
        places = np.repeat(np.arange(len(factors)), [len(own) for own in factors])
        columns = np.array([column for own in factors for column in own], dtype=np.int32)
        values = [value for own in factors for value in own.values()]
        matrix = csc_array((values, (places.astype(np.int32), columns)), shape=(len(factors), len(self._lows)))
        lows = [row.low - row.expression.constant for row in self._rows]
        highs = [row.high - row.expression.constant for row in self._rows]
        return LinearConstraint(matrix, lows, highs)


@contextmanager
def _without_standard_output() -> Iterator[None]:
    """Discard what is printed. HiGHS 1.12 prints a line for debugging whatever it is told, which would spoil JSON."""
    try:
        kept = os.dup(_STANDARD_OUTPUT)
    except OSError:  # this process has none
        yield
        return
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        yield
    finally:
        os.dup2(kept, _STANDARD_OUTPUT)
        os.close(kept)


def _solve(
    costs: Floats, rows: LinearConstraint, bounds: Bounds, whole: np.ndarray | None, options: dict[str, Any]
) -> OptimizeResult:
    with warnings.catch_warnings(), _without_standard_output():
        warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes them on to HiGHS, which knows them
        return milp(costs, constraints=rows, bounds=bounds, integrality=whole, options=options)
