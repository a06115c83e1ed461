"""The rules of a conventional power management system, as costs in an order of preference.

Each is far above the next, and the real cost only breaks ties. So a motor helps only by as much as the engines cannot.
A shaft generator runs where it lets all sets of a node stop. And of sets and engines, the fewest run that will do.
"""

from evaluators.jit import inlined_kernel
from evaluators.ship import Dispatch, Sharing, Ship

MOTOR_HELPING = 1e3  # once for running, and again for its whole rating
FIRST_SET = 1e2
SHAFT_GENERATOR = 10.0
ONE_MORE_MACHINE = 0.3
LATER_IN_ORDER = 0.005  # for each group of sets that would start sooner
FUEL = 1e-3  # for that of the whole plant at full power

NEEDLESS_RUNNING = 1e-8  # of a cost, in any dispatch: of ways that cost the same, the one with fewer machines wins


@inlined_kernel
def goes_by_rules(ship: Ship) -> bool:
    return ship.operation.dispatch == Dispatch.RULES


@inlined_kernel
def shares_equally(ship: Ship) -> bool:
    return ship.operation.genset_sharing == Sharing.EQUAL or goes_by_rules(ship)
