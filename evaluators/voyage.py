"""Sail a batch of designs through their voyages."""

import numpy as np

from evaluators.dispatch.devices import settle_devices
from evaluators.dispatch.preparation import Prepared, prepare_design, prepared_for
from evaluators.dispatch.schedule.sailing import needs_schedule, sail_scheduled
from evaluators.dispatch.step import meet_demand
from evaluators.dispatch.walk.supply import list_supplies
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.hull.demand import set_demand, speed_of
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.mass import machinery_mass
from evaluators.machinery.plant import in_use
from evaluators.records import Floats, Ints, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Passages, StepResult, Totals, blank_readings
from evaluators.totals import book_step


def sail(
    ships: Rows, tables: Rows, steps: Rows, leg_speeds: Floats, *, by_leg: bool = False, by_step: bool = False
) -> Passages:
    """Sail each of `ships` at `leg_speeds[ship, leg]`, with the best load split. A ship with no steps stays in port."""
    legs = leg_speeds.shape[1] * by_leg
    return sail_with(list_supplies(steps), ships, tables, steps, leg_speeds, legs, by_step=by_step)


def load_machinery(ships: Rows) -> None:
    if (ships["hull"]["machinery_mass"] > 0).any():
        ships["hull"]["extra_mass"] = machinery_mass(ships) - ships["hull"]["machinery_mass"]


def sail_with(
    supplies: Rows, ships: Rows, tables: Rows, steps: Rows, leg_speeds: Floats, legs: int, *, by_step: bool
) -> Passages:
    """`sail`, for a caller that knows the `supplies` of the steps. So many `legs` get totals of their own."""
    load_machinery(ships)
    sets = in_use(ships, "gensets")["count"].sum(axis=1)
    shape = (len(ships), ships["voyage"]["steps"].max()) if by_step else (1, 1)
    out = Passages(
        Totals.zeros(len(ships)),
        np.zeros((len(ships) * bool(legs), legs), Totals.dtype),
        np.zeros(shape, StepResult.dtype),
        blank_readings((*shape, ships["counts"]["readings"].max() if by_step else 0)),
    )
    order = np.lexsort((ships["tables"], sets))  # neighbours with the same gensets share a fold
    order = order[ships["voyage"]["steps"][order] > 0]
    scheduled = needs_schedule(ships)[order]
    speeds = np.ascontiguousarray(leg_speeds, dtype=float)
    for run, designs in ((sail_unscheduled, order[~scheduled]), (sail_scheduled, order[scheduled])):
        if len(designs):
            run(ships, designs, tables, steps, speeds, new_workspaces(), prepared_for(ships, steps, supplies), out)
    return out


def new_workspaces() -> Rows:
    workspaces = Workspace.zeros(2)
    workspaces["station"]["tables"] = -1
    return workspaces


@kernel
def _sail_design(
    ship: Ship,
    tables: Tables,
    steps: Rows,
    speeds: Floats,
    workspaces: Rows,
    prepared: Prepared,
    design: int,
    out: Passages,
) -> None:
    work, totals = workspaces[0], out.totals[design]
    totals.sails, totals.failure_margin = True, np.inf
    for index in range(ship.voyage.steps):
        step = steps[ship.voyage.first_step + index]
        row, column = min(design, out.steps.shape[0] - 1), min(index, out.steps.shape[1] - 1)
        result = out.steps[row, column]
        set_demand(ship, tables, work.hull, step, speed_of(step, speeds), result)
        results, readings = out.steps[row, column:], out.readings[row, column]
        meet_demand(ship, tables, step, workspaces, prepared, 0.0, 0.0, results, readings)
        if ship.devices.on_board:
            settle_devices(ship, tables, step, workspaces, prepared, 0.0, 0.0, results, readings)
        book_step(ship, step, result, design, out)


@allocating_kernel
def sail_unscheduled(
    ships: Rows,
    order: Ints,
    tables: Rows,
    steps: Rows,
    speeds: Floats,
    workspaces: Rows,
    prepared: Prepared,
    out: Passages,
) -> None:
    for design in order:
        ship = ships[design]
        prepared = prepare_design(ship, tables[ship.tables], workspaces, prepared)
        _sail_design(ship, tables[ship.tables], steps, speeds[design], workspaces, prepared, design, out)
