"""Which of the two methods splits a step's load.

The network takes any plant. The walk takes only a plant with one link between one kind of shaft and one bus, in a step
with none of the rules for larger plants. There both find the same optimum, and the walk is much quicker. With some
arrangements of heat the walk is only tried, and the network takes the step if its result does not stand.
"""

from evaluators.dispatch.rules_of_step import loss_to_survive
from evaluators.dispatch.walk.heat import heat_can_be_tried, heat_can_be_walked
from evaluators.hull.demand import heat_demand
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import has_battery
from evaluators.machinery.plant import has_gensets
from evaluators.records import Rows
from evaluators.ship import Ship
from evaluators.steps import Step, Survive, is_failure


@inlined_kernel
def has_one_link(ship: Ship) -> bool:
    counts, shaft = ship.counts, ship.shafts[0]
    has_one_of_each = max(counts.shafts, counts.engines, counts.machines, counts.buses, counts.batteries) == 1
    is_plain_shaft = shaft.propeller.count <= 2 and not (shaft.may_stop or ship.machines[0].alone)
    return has_one_of_each and is_plain_shaft and counts.links == 0


@inlined_kernel
def _power_can_be_walked(ship: Ship, step: Step) -> bool:
    has_rules = step.thruster > 0.0 or step.load_std > 0.0 or step.min_running_engines + step.buses_out > 0
    loses_a_motor = step.engines_out > 0 and (ship.counts.engines == 0 or step.zero_emission)
    can_generate = ship.counts.machines > 0 and ship.machines[0].pto and ship.counts.engines > 0
    has_another_source = can_generate or (ship.counts.batteries > 0 and ship.batteries[0].lost_for_a_set)
    loses_another_source = step.gensets_out > 0 and is_failure(step) and has_another_source and not has_gensets(ship)
    must_survive = loss_to_survive(ship, step) != Survive.NOTHING.value
    return has_one_link(ship) and not (has_rules or loses_a_motor or loses_another_source or must_survive)


@inlined_kernel
def can_be_walked(ship: Ship, step: Step) -> bool:
    """Return whether the walk is sure to settle a step."""
    if not _power_can_be_walked(ship, step):
        return False
    is_scheduled = has_battery(ship.bank) or ship.operation.start_cost > 0.0
    return heat_demand(ship.voyage, step) == 0.0 or heat_can_be_walked(ship, step, is_scheduled)


@kernel
def can_be_tried(ship: Ship, step: Step) -> bool:
    """Return whether the walk may settle a step whose heat could be beyond it."""
    return _power_can_be_walked(ship, step) and not has_battery(ship.bank) and heat_can_be_tried(ship, step)


@kernel
def needs_network(ships: Rows, steps: Rows) -> bool:
    """Return whether any of `ships` has a step that the walk cannot take."""
    for ship in ships:
        for step in steps[ship.voyage.first_step :][: ship.voyage.steps]:
            if not can_be_walked(ship, step):
                return True
    return False
