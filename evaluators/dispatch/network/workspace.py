"""Scratch space for the network, so that the step loop allocates nothing. Only the parts in use are ever touched."""

from typing import Annotated

from evaluators.dispatch.network.branching import Tree
from evaluators.dispatch.network.problem import Problem
from evaluators.dispatch.network.sets import SetCurves, fold_groups
from evaluators.dispatch.network.settings import Drive, prepare_drive
from evaluators.dispatch.network.shafts import Slice
from evaluators.dispatch.network.situation import Situation
from evaluators.dispatch.network.supplies import BatteryTerms
from evaluators.dispatch.outages import Outage
from evaluators.dispatch.way import Way
from evaluators.dispatch.weights import value_of_energy
from evaluators.jit import allocating_kernel
from evaluators.machinery.shaft_line import MAX_SHAFTS
from evaluators.records import Record, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Reading, StepResult


class Network(Record):
    energy_value: float  # about what a joule costs
    situation: Situation
    losable: Outage  # how many each place could lose
    terms: BatteryTerms
    drag: float  # the share of the resistance that the stopped lines add
    plant_units: int  # those of the problem that come before the batteries
    holds_best: bool  # the problem was last solved for the best way
    best: Way
    worst: Way  # the best for the worst outage
    piece: Slice
    trial: StepResult
    no_readings: Annotated[Rows, Reading, 1]  # an empty slice of it asks for none
    drives: Annotated[Rows, Drive, MAX_SHAFTS]
    set_curves: SetCurves
    problem: Problem
    tree: Tree


@allocating_kernel
def prepare_network(ship: Ship, tables: Tables, networks: Rows | None) -> None:
    """Work out all that holds for every step of a design. With no `networks`, none of this is even compiled."""
    if networks is None:
        return
    network = networks[0]
    network.energy_value = value_of_energy(ship, tables)
    network.problem.is_too_large = False
    fold_groups(ship, tables, network.set_curves)
    for index in range(ship.counts.shafts):
        prepare_drive(ship, tables, index, network.drives[index])
