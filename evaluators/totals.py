"""Add a voyage up."""

from math import isnan

from evaluators.jit import inlined_kernel
from evaluators.machinery.plant import burner_count
from evaluators.ship import Ship
from evaluators.steps import LIMITS, ROUNDING, Limit, Passages, State, Step, StepResult, Totals, broken, excess_over


@inlined_kernel
def _eu_share(ship: Ship, step: Step) -> float:
    return ship.regulations.eu_share if isnan(step.eu_share) else step.eu_share


@inlined_kernel
def book_shore(ship: Ship, step: Step, energy: float, totals: Totals) -> None:
    """Add the J that are taken from shore in a step."""
    totals.shore += energy
    share = _eu_share(ship, step)
    if share > 0.0:
        totals.shore_near_eu += energy
        totals.shore_in_scope += share * energy


@inlined_kernel
def _book_fuel(ship: Ship, step: Step, result: StepResult, totals: Totals) -> None:
    share = _eu_share(ship, step)
    for place in range(burner_count(ship)):
        burnt = result.duration * result.flow[place]
        totals.burnt[place] += burnt
        totals.burning[place] += result.duration * result.burning[place]
        if share > 0.0:
            totals.burnt_near_eu[place] += burnt
            totals.burnt_in_scope[place] += share * burnt


@inlined_kernel
def _add_step(ship: Ship, step: Step, result: StepResult, totals: Totals) -> None:
    takes_time, time = step.duration != 0.0, result.duration
    if takes_time:
        totals.time += time
        if step.state != State.BERTH and not isnan(result.speed):  # a current only flows past a berth
            distance = time * abs(result.speed + step.current)
            totals.distance += distance
            totals.transport_work += distance * step.cargo
        totals.propulsion += time * result.propulsion
        totals.fuel += time * result.fuel_flow
        book_shore(ship, step, time * result.shore_power, totals)
        totals.discharged += time * result.discharge
        totals.running += time * result.running
        totals.upkeep += time * result.upkeep + result.starts * ship.operation.start_cost
        totals.weighted += time * result.weighted_flow + result.starts * ship.operation.start_weight
        if result.engine_power > totals.peak_load * result.engine_rating:
            totals.peak_load = result.engine_power / result.engine_rating
        totals.peak_load = max(totals.peak_load, result.engine_load)
        totals.low_pitch |= result.low_pitch
        _book_fuel(ship, step, result, totals)
    if result.failure_margin < totals.failure_margin:
        totals.failure_margin = result.failure_margin
    for limit in range(LIMITS if broken(result) else 0):
        excess = result.excess[limit]
        if excess > 0.0:
            totals.violation += excess
            totals.sails &= not takes_time
            if excess > totals.worst_excess:
                totals.worst_limit, totals.worst_excess = limit, excess


@inlined_kernel
def _limit_waves(ship: Ship, step: Step, result: StepResult) -> None:
    """Record a sea that is too high. That comes last, since neither the split nor slowing down takes heed of it."""
    highest = ship.voyage.max_wave_height
    if step.wave_height > highest * (1.0 + ROUNDING) > 0.0 and step.duration != 0.0 and step.state != State.BERTH:
        result.excess[Limit.WAVE_HEIGHT.value] = excess_over(step.wave_height, highest)


@inlined_kernel
def book_step(ship: Ship, step: Step, result: StepResult, design: int, out: Passages) -> None:
    """Add a step to its design's totals, and to its leg's where those are asked for."""
    _limit_waves(ship, step, result)
    _add_step(ship, step, result, out.totals[design])
    if 0 <= step.leg < out.legs.shape[1]:
        _add_step(ship, step, result, out.legs[design, step.leg])
