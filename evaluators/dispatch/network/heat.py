"""The ways to run the sources of heat."""

from evaluators.dispatch.heat import electric_input, heat_cost, may_run
from evaluators.dispatch.network.problem import Problem, add_corner, open_piece, open_unit
from evaluators.dispatch.network.situation import NONE, Kind, Situation, consume, give_heat
from evaluators.jit import kernel
from evaluators.ship import Ship
from evaluators.steps import Step


@kernel
def offer_heat_sources(ship: Ship, step: Step, situation: Situation, problem: Problem) -> None:
    """Offer each source up to the demand. The value of a corner is its W of heat."""
    for place in range(0 if situation.heat_row == NONE else ship.counts.heat_sources):
        source = ship.heat_sources[place]
        is_cut_off = not source.is_fired and situation.node_of[source.bus] == NONE
        if is_cut_off or not may_run(source, step):
            continue
        open_unit(problem, Kind.HEAT_SOURCE.value, place)
        open_piece(problem)
        for heat in (0.0, min(source.power, situation.heat)):
            give_heat(situation, problem, heat)
            if not source.is_fired:
                consume(situation, problem, source.bus, electric_input(source, heat))
            problem.next_corner.values[0] = heat
            add_corner(problem, situation.fuel_counts * heat * heat_cost(ship, source))
