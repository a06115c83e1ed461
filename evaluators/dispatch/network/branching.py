"""Branch and bound: the cheapest way to run all units, with each within one of its pieces.

Where the cheapest mix joins corners of different pieces, that unit's pieces are cut in two between them, and each half
is searched by itself. A half whose mix costs no less than the best way so far is dropped, so the result is the optimum.
"""

from typing import Annotated

import numpy as np

from evaluators.dispatch.network.problem import ANY, MAX_CORNERS, MAX_UNITS, VALUES, Problem, entry_of
from evaluators.dispatch.network.simplex import (
    FEASIBLE,
    MAX_SIZE,
    Basis,
    Candidates,
    copy_basis,
    reduced_cost,
    solve_mix,
    start_basis,
)
from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Floats, Ints, Record, Rows

EXACT = 1e-9  # a way has to be cheaper by this share to count as better
MAX_DEPTH = 128
MOST_BRANCHES = 2_000_000  # some seconds' worth
NEAR_MISS_GAIN = 2e-3  # in a search for near misses, how machines share is settled only if it may gain this much
LINEUPS_FIRST = 1e3  # which machines run moves the cost far more than how they share, so that is settled first


class Cut(Record):
    """The half of a unit that is still to be searched."""

    unit: int
    last_of_lower: int  # piece
    keeps_lower: bool


class Spread(Record):
    """How a mix lies over one unit's corners."""

    lowest: int  # this and the next: the first and last corner with any weight
    highest: int
    centre: float  # the mean of the corners' numbers
    heaviest: float  # weight


class Tree(Record):
    candidates: Candidates
    # the best way so far
    variables: Annotated[Ints, MAX_SIZE]
    weights: Annotated[Floats, MAX_SIZE]
    spreads: Annotated[Rows, Spread, MAX_UNITS]
    cuts: Annotated[Rows, Cut, MAX_DEPTH]
    stamp: int
    promising: Annotated[Ints, 2 * MAX_CORNERS + 1]  # by piece: `stamp`, while it may hold a better way
    bases: Annotated[Rows, Basis, MAX_DEPTH + 1]


@kernel
def _list_candidates(problem: Problem, candidates: Candidates) -> int:
    """Put the corners that their units allow first, and return their number."""
    allowed = 0
    for index in range(problem.corners):
        corner = problem.corner[index]
        unit, corner.least_cost = problem.unit[corner.unit], np.inf
        has_lineup = unit.only_lineup == ANY or unit.only_lineup == corner.lineup
        if has_lineup and (unit.only_way == ANY or unit.only_way == corner.way):
            candidates.order[allowed], candidates.place[index] = index, allowed
            allowed += 1
    return allowed


@inlined_kernel
def _find_spreads(problem: Problem, basis: Basis, spreads: Rows) -> None:
    for spread in spreads[: problem.units]:
        spread.lowest, spread.highest, spread.centre, spread.heaviest = MAX_CORNERS, -1, 0.0, 0.0
    for i in range(problem.rows + problem.units):
        corner, weight = basis.variables[i], basis.values[i]
        if corner >= 0 and weight > FEASIBLE:
            spread = spreads[problem.corner[corner].unit]
            spread.lowest, spread.highest = min(spread.lowest, corner), max(spread.highest, corner)
            spread.centre += weight * corner
            spread.heaviest = max(spread.heaviest, weight)


@inlined_kernel
def _mixes_lineups(problem: Problem, spread: Spread) -> bool:
    return problem.corner[spread.lowest].lineup != problem.corner[spread.highest].lineup


@kernel
def _place_cut(problem: Problem, spread: Spread, cut: Cut) -> None:
    """Cut near the centre of the mix, and between two lineups if it holds several."""
    corners = problem.corner
    low, high = corners[spread.lowest], corners[spread.highest]
    before = min(max(int(spread.centre), spread.lowest), spread.highest - 1)
    if _mixes_lineups(problem, spread):
        first = before
        while first >= spread.lowest and corners[first].lineup == corners[before + 1].lineup:
            first -= 1
        while before < spread.highest and corners[before].lineup == corners[before + 1].lineup:
            before += 1
        if before == spread.highest or (first >= spread.lowest and spread.centre - first < before - spread.centre):
            before = first
    cut.last_of_lower = min(max(corners[before].first_piece, low.last_piece), high.first_piece - 1)
    cut.keeps_lower = spread.centre < before + 0.5


@kernel
def _choose_cut(problem: Problem, basis: Basis, spreads: Rows, cut: Cut) -> bool:
    """Choose the unit whose mix seems furthest from a way that it can run. Return False if all can."""
    _find_spreads(problem, basis, spreads)
    cut.unit, highest_score = -1, -1.0
    for unit in range(problem.units):
        low, high = problem.corner[spreads[unit].lowest], problem.corner[spreads[unit].highest]
        if high.first_piece > low.last_piece:
            score = (1.0 - spreads[unit].heaviest) * abs(high.cost - low.cost)
            score *= LINEUPS_FIRST if _mixes_lineups(problem, spreads[unit]) else 1.0
            if score > highest_score:
                cut.unit, highest_score = unit, score
    if cut.unit >= 0:
        _place_cut(problem, spreads[cut.unit], cut)
    return cut.unit >= 0


@kernel
def _keep_half(problem: Problem, tree: Tree, basis: Basis, cut: Cut, cutoff: float) -> None:
    """Take away the other half of a cut, and every piece whose reduced cost alone would pass `cutoff`."""
    order, place = tree.candidates.order, tree.candidates.place
    tree.stamp += 1
    for at in range(basis.allowed if cutoff < np.inf else 0):
        corner = problem.corner[order[at]]
        if basis.bound + reduced_cost(problem, basis, order[at]) < cutoff:
            tree.promising[corner.first_piece] = tree.promising[corner.last_piece] = tree.stamp
    kept = 0
    for at in range(basis.allowed):
        index = order[at]
        first, last = problem.corner[index].first_piece, problem.corner[index].last_piece
        stays = cutoff == np.inf or tree.promising[first] == tree.stamp or tree.promising[last] == tree.stamp
        if problem.corner[index].unit == cut.unit:
            stays &= first <= cut.last_of_lower if cut.keeps_lower else last > cut.last_of_lower
        if stays:
            order[at], place[order[kept]] = order[kept], at
            order[kept], place[index] = index, kept
            kept += 1
    basis.allowed = kept


@kernel
def _note_solution(problem: Problem, tree: Tree) -> None:
    """Write the best way into each unit."""
    for unit in problem.unit[: problem.units]:
        unit.cost = 0.0
        for place in range(VALUES):
            unit.values[place] = 0.0
    for i in range(problem.rows + problem.units):
        if tree.variables[i] >= 0 and tree.weights[i] > FEASIBLE:
            corner, weight = problem.corner[tree.variables[i]], tree.weights[i]
            unit = problem.unit[corner.unit]
            unit.lineup, unit.way = corner.lineup, corner.way
            unit.cost += weight * corner.cost
            for place in range(VALUES):
                unit.values[place] += weight * corner.values[place]


@kernel
def cheapest_way(problem: Problem, tree: Tree, cutoff: float, gap: float) -> float:
    """Return the least cost, to within the share `gap`, and leave that way in the units.

    It is infinite where no way costs less than `cutoff`. With a negative `gap` the search goes on for that share
    beyond the best, and tells by each corner's `least_cost` which of them lie in such near misses.
    """
    bases, best, depth = tree.bases, np.inf, 0
    bases[0].allowed = _list_candidates(problem, tree.candidates)
    if problem.is_too_large or not start_basis(problem, tree.candidates, bases[0]):
        return np.inf
    for _ in range(MOST_BRANCHES):
        basis = bases[depth]
        if solve_mix(problem, tree.candidates, basis, cutoff):
            if depth == MAX_DEPTH:
                break
            cut = tree.cuts[depth]
            can_run = not _choose_cut(problem, basis, tree.spreads, cut)
            is_near_miss = gap < 0.0 and basis.bound > best - NEAR_MISS_GAIN * abs(best)
            if not (can_run or (is_near_miss and not _mixes_lineups(problem, tree.spreads[cut.unit]))):
                depth += 1
                copy_basis(problem, basis, bases[depth])
                _keep_half(problem, tree, bases[depth], cut, cutoff)
                cut.keeps_lower = not cut.keeps_lower
                continue
            if can_run and basis.bound < best:
                best = basis.bound
                cutoff = min(cutoff, best - gap * abs(best) - 10.0 * tree.candidates.tie_breaker)
                for i in range(problem.rows + problem.units):
                    tree.variables[i], tree.weights[i] = basis.variables[i], basis.values[i]
            for index in tree.candidates.order[: basis.allowed if gap < 0.0 else 0]:
                bound = basis.bound + reduced_cost(problem, basis, index)
                problem.corner[index].least_cost = min(problem.corner[index].least_cost, bound)
        depth -= 1
        while depth >= 0 and not bases[depth].bound < cutoff:
            depth -= 1
        if depth < 0:
            if best < np.inf:
                _note_solution(problem, tree)
            return best
        _keep_half(problem, tree, bases[depth], tree.cuts[depth], cutoff)
    problem.is_too_large = True
    return np.inf


@kernel
def row_totals(problem: Problem, tree: Tree, row: int, units: int) -> tuple[float, float]:
    """Return the W that so many first `units` give to a row as last solved, and the W that they take from it."""
    given = taken = 0.0
    for i in range(problem.rows + problem.units):
        corner = tree.variables[i]
        if corner >= 0 and problem.corner[corner].unit < units:
            power = tree.weights[i] * entry_of(problem, corner, row) * problem.power_unit
            given += max(power, 0.0)
            taken += max(-power, 0.0)
    return given, taken
