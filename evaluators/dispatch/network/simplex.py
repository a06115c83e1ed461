"""The cheapest mix of each unit's corners that meets all rows, by the dual simplex method.

The mix may join corners of different pieces, so its cost is a lower bound. Beside the problem's rows there is one for
each unit, which makes its weights add up to one. Taking corners away leaves a basis dual feasible, so each branch of
the search goes on from its parent's in a few pivots.
"""

from typing import Annotated

import numpy as np

from evaluators.dispatch.network.problem import MAX_CORNERS, MAX_ROWS, MAX_UNITS, Problem, entry_of
from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Floats, Ints, Record

MAX_SIZE = MAX_ROWS + MAX_UNITS
FEASIBLE = 1e-9  # a weight or a row may be this far out
LEAST_PIVOT = 1e-8
MOST_PIVOTS = 2000  # in one call. A few dozen are the most that have been seen
# A variable is a corner, or else has a negative number.
ARTIFICIAL = -1  # it stands in the first basis for a balance, and has to leave


class Basis(Record):
    allowed: int  # the corners in so many first places of `Candidates.order` may be used
    bound: float  # the cost of its mix, or a lower bound on that while it is being solved
    variables: Annotated[Ints, MAX_SIZE]
    values: Annotated[Floats, MAX_SIZE]
    prices: Annotated[Floats, MAX_SIZE]  # of each row, and then of each unit
    inverse: Annotated[Floats, MAX_SIZE * MAX_SIZE]  # row by row, as wide as the problem needs


class Candidates(Record):
    """The corners, ordered so that those which a branch may use come first."""

    order: Annotated[Ints, MAX_CORNERS]
    place: Annotated[Ints, MAX_CORNERS]  # of each corner in that order
    tie_breaker: float  # added to reduced costs, so that among equals the largest pivot wins
    column: Annotated[Floats, MAX_SIZE]  # scratch


@inlined_kernel
def surplus_of(row: int) -> int:
    return -2 - 2 * row


@inlined_kernel
def shortage_of(row: int) -> int:
    return -3 - 2 * row


@inlined_kernel
def _size(problem: Problem) -> int:
    return problem.rows + problem.units


@inlined_kernel
def _product(problem: Problem, vector: Floats, corner: int) -> float:
    """Return the product of `vector` and a corner's column."""
    total, first = vector[problem.rows + problem.corner[corner].unit], corner * problem.rows
    for row in range(problem.rows):
        total += vector[row] * problem.entries[first + row]
    return total


@inlined_kernel
def reduced_cost(problem: Problem, basis: Basis, corner: int) -> float:
    return problem.corner[corner].cost - _product(problem, basis.prices, corner)


@kernel
def copy_basis(problem: Problem, basis: Basis, copy: Basis) -> None:
    size = _size(problem)
    copy.allowed, copy.bound = basis.allowed, basis.bound
    for i in range(size):
        copy.variables[i], copy.values[i], copy.prices[i] = basis.variables[i], basis.values[i], basis.prices[i]
    for i in range(size * size):
        copy.inverse[i] = basis.inverse[i]


@kernel
def start_basis(problem: Problem, candidates: Candidates, basis: Basis) -> bool:
    """Put each unit on its cheapest corner, whatever the rows want. Return False if some unit has none."""
    rows, size = problem.rows, _size(problem)
    for i in range(size * size):
        basis.inverse[i] = 0.0
    for i in range(size):
        basis.inverse[i * size + i] = -1.0 if i < rows else 1.0
        basis.values[i] = -problem.wanted[i] / problem.power_unit if i < rows else 1.0
        basis.prices[i] = 0.0 if i < rows else np.inf
        basis.variables[i] = ARTIFICIAL if i < problem.balances or i >= rows else surplus_of(i)
    dearest = 0.0
    for corner in candidates.order[: basis.allowed]:
        cost, at = problem.corner[corner].cost, rows + problem.corner[corner].unit
        dearest = max(dearest, abs(cost))
        if cost < basis.prices[at]:
            basis.prices[at], basis.variables[at] = cost, corner
    candidates.tie_breaker, basis.bound = 1e-13 * dearest + 1e-30, 0.0
    for at in range(rows, size):
        if basis.variables[at] == ARTIFICIAL:
            return False
        basis.bound += basis.prices[at]
        for row in range(rows):
            basis.inverse[row * size + at] = entry_of(problem, basis.variables[at], row)
            basis.values[row] += basis.inverse[row * size + at]
    return True


@inlined_kernel
def _leaving(problem: Problem, candidates: Candidates, basis: Basis) -> int:
    """Return the place of the variable that is furthest from a value that it may have; -1 if none is."""
    worst, furthest = -1, FEASIBLE
    for i in range(_size(problem)):
        variable, value = basis.variables[i], basis.values[i]
        must_be_zero = variable == ARTIFICIAL or (variable >= 0 and candidates.place[variable] >= basis.allowed)
        distance = abs(value) if must_be_zero else -value
        if distance > furthest:
            worst, furthest = i, distance
    return worst


@inlined_kernel
def _entering(problem: Problem, candidates: Candidates, basis: Basis, pivots: Floats, sign: float) -> tuple[int, float]:
    """Return the variable that mends a row of the inverse most cheaply, or ARTIFICIAL, and the step of the prices."""
    best, least, step = ARTIFICIAL, np.inf, 0.0
    for row in range(problem.rows):
        pivot, variable = sign * pivots[row], shortage_of(row)
        cost = problem.shortage_cost[row] - basis.prices[row]
        if pivot < 0.0:
            pivot, variable, cost = -pivot, surplus_of(row), problem.surplus_cost[row] + basis.prices[row]
        if pivot > LEAST_PIVOT and max(cost, 0.0) + candidates.tie_breaker < least * pivot:
            best, step = variable, max(cost, 0.0) / pivot
            least = step + candidates.tie_breaker / pivot
    for place in range(basis.allowed):
        corner = candidates.order[place]
        pivot = sign * _product(problem, pivots, corner)
        if pivot > LEAST_PIVOT:
            cost = max(reduced_cost(problem, basis, corner), 0.0)
            if cost + candidates.tie_breaker < least * pivot:
                best, step = corner, cost / pivot
                least = step + candidates.tie_breaker / pivot
    return best, step


@inlined_kernel
def _exchange(problem: Problem, column: Floats, basis: Basis, leaving: int, entering: int) -> None:
    size, inverse = _size(problem), basis.inverse
    for i in range(size):
        if entering >= 0:
            column[i] = _product(problem, inverse[i * size :], entering)
        else:
            row = (-2 - entering) // 2
            column[i] = -inverse[i * size + row] if entering == surplus_of(row) else inverse[i * size + row]
    pivot_row, scale = inverse[leaving * size :], 1.0 / column[leaving]
    for j in range(size):
        pivot_row[j] *= scale
    basis.values[leaving] *= scale
    for i in range(size):
        if i != leaving and column[i] != 0.0:
            own, factor = inverse[i * size :], column[i]
            for j in range(size):
                own[j] -= factor * pivot_row[j]
            basis.values[i] -= factor * basis.values[leaving]
    basis.variables[leaving] = entering


@kernel
def solve_mix(problem: Problem, candidates: Candidates, basis: Basis, cutoff: float) -> bool:
    """Pivot until the mix meets every row. Return False if none does at a cost below `cutoff`."""
    size = _size(problem)
    for _ in range(MOST_PIVOTS):
        if not basis.bound < cutoff:
            return False
        leaving = _leaving(problem, candidates, basis)
        if leaving < 0:
            return True
        pivots = basis.inverse[leaving * size :]
        sign = 1.0 if basis.values[leaving] > 0.0 else -1.0
        entering, step = _entering(problem, candidates, basis, pivots, sign)
        if entering == ARTIFICIAL:
            return False
        basis.bound += step * abs(basis.values[leaving])
        for j in range(size):
            basis.prices[j] += step * sign * pivots[j]
        _exchange(problem, candidates.column, basis, leaving, entering)
    problem.is_too_large = True
    return False
