"""One step's load split as a problem that knows nothing of machinery.

A *unit* is something that runs in exactly one way: a group of sets, a shaft with its machines, a tie, the batteries.
Its ways form *pieces*, in each of which any mix of the piece's *corners* can be run. A corner has a cost, and an entry
in each *row*: what it gives to a bus, or adds to a reserve. The first rows must equal what is wanted of them, and the
others must reach it.
"""

from typing import Annotated

import numpy as np

from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Floats, Record, Rows

MAX_ROWS, MAX_UNITS = 80, 56
MAX_CORNERS, MAX_ENTRIES = 1 << 18, 1 << 22
VALUES = 4
ANY = -1


class Corner(Record):
    cost: float
    unit: int
    first_piece: int  # along a curve, a corner ends one piece and starts the next
    last_piece: int
    lineup: int  # which of the unit's machines run. Corners of one lineup stand together
    way: int  # what else must stay the same for the unit to move smoothly between corners
    values: Annotated[Floats, VALUES]  # its owner's own, which mix as the corners do
    least_cost: float  # after a search beyond the best: no way in its piece beats the least of these


class Unit(Record):
    kind: int
    members: int  # the place of its component, or a bit for each of several
    only_lineup: int  # this and the next: the corners that a search may use, or ANY
    only_way: int
    # as last solved
    cost: float
    lineup: int
    way: int
    values: Annotated[Floats, VALUES]


class Problem(Record):
    rows: int
    balances: int  # the rows that must equal what is wanted
    units: int
    corners: int
    pieces: int
    is_too_large: bool  # something did not fit, so no answer can be trusted
    power_unit: float  # W that rows are divided by, to be of order one
    wanted: Annotated[Floats, MAX_ROWS]
    shortage_cost: Annotated[Floats, MAX_ROWS]  # this and the next: for each power unit; infinite where none is allowed
    surplus_cost: Annotated[Floats, MAX_ROWS]
    draft: Annotated[Floats, MAX_ROWS]  # the entries of the next corner, in W
    next_corner: Corner
    unit: Annotated[Rows, Unit, MAX_UNITS]
    corner: Annotated[Rows, Corner, MAX_CORNERS]
    entries: Annotated[Floats, MAX_ENTRIES]  # corner by corner, in power units


@inlined_kernel
def entry_of(problem: Problem, corner: int, row: int) -> float:
    return problem.entries[corner * problem.rows + row]


@kernel
def clear_problem(problem: Problem, rows: int, balances: int, power_unit: float) -> None:
    """Start a problem with no units, in which nothing is wanted and no row may be missed."""
    problem.rows, problem.balances, problem.power_unit = rows, balances, power_unit
    problem.units = problem.corners = problem.pieces = 0
    for row in range(rows):
        problem.wanted[row] = problem.draft[row] = 0.0
        problem.shortage_cost[row] = np.inf
        problem.surplus_cost[row] = np.inf if row < balances else 0.0


@kernel
def open_unit(problem: Problem, kind: int, members: int) -> None:
    """Start a unit, to which the corners that follow belong."""
    unit, corner = problem.unit[problem.units], problem.next_corner
    unit.kind, unit.members = kind, members
    unit.only_lineup = unit.only_way = ANY
    corner.unit, corner.lineup, corner.way = problem.units, 0, 0
    for place in range(VALUES):
        corner.values[place] = 0.0
    problem.units += 1


@inlined_kernel
def open_piece(problem: Problem) -> None:
    problem.pieces += 1


@inlined_kernel
def continue_from_last(problem: Problem) -> None:
    """Start a piece at the corner that was added last."""
    problem.pieces += 1
    problem.corner[problem.corners - 1].last_piece = problem.pieces


@kernel
def add_corner(problem: Problem, cost: float) -> None:
    """Add `problem.next_corner` to the open piece with the entries of `problem.draft`, and clear that."""
    if problem.corners == MAX_CORNERS or (problem.corners + 1) * problem.rows > MAX_ENTRIES:
        problem.is_too_large = True
        problem.corners -= 1
    problem.corner[problem.corners] = problem.next_corner
    corner, entries = problem.corner[problem.corners], problem.entries[problem.corners * problem.rows :]
    corner.cost = cost
    corner.first_piece = corner.last_piece = problem.pieces
    per_watt = 1.0 / problem.power_unit
    for row in range(problem.rows):
        entries[row] = problem.draft[row] * per_watt
        problem.draft[row] = 0.0
    problem.corners += 1


@kernel
def drop_units_from(problem: Problem, first: int) -> None:
    """Remove the last units, so that others can take their place."""
    problem.units = first
    while problem.corners > 0 and problem.corner[problem.corners - 1].unit >= first:
        problem.corners -= 1
    problem.pieces = problem.corner[problem.corners - 1].last_piece if problem.corners > 0 else 0
