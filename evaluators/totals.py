"""Add a voyage up."""

from math import isnan

from evaluators.economics.regulations import allowance_cost, well_to_wake
from evaluators.jit import inlined_kernel, kernel
from evaluators.ship import Ship
from evaluators.steps import LIMITS, Passages, State, Step, StepResult, Totals, broken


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
        totals.shore += time * result.shore_power
        totals.discharged += time * result.discharge
        totals.running += time * result.running
        totals.upkeep += time * result.upkeep + result.starts * ship.operation.start_cost
        totals.weighted += time * result.weighted_flow + result.starts * ship.operation.start_weight
        totals.slip_co2e += time * result.slip_co2e
        totals.slip_cost += time * result.slip_cost
        if result.engine_power > totals.peak_load * result.engines * ship.main_engine.power:
            totals.peak_load = result.engine_power / (result.engines * ship.main_engine.power)
        totals.low_pitch |= result.low_pitch
        for fuel in range(ship.fuel_kinds):
            totals.burnt[fuel] += time * result.flow[fuel]
    for limit in range(LIMITS if broken(result) else 0):
        excess = result.excess[limit]
        if excess > 0.0:
            totals.violation += excess
            totals.sails &= not takes_time
            if excess > totals.worst_excess:
                totals.worst_limit, totals.worst_excess = limit, excess


@kernel
def settle(ship: Ship, totals: Totals) -> None:
    """Work out what follows from the mass of each fuel burnt. A price left out counts as zero."""
    totals.co2 = totals.fuel_cost = totals.energy = totals.fuel_co2e = totals.allowances = 0.0 * totals.fuel
    totals.fueleu_energy = totals.rewarded_energy = 0.0
    totals.fuel_co2e += totals.slip_co2e
    totals.allowances += totals.slip_cost
    for index in range(ship.fuel_kinds):
        fuel, mass = ship.fuels[index], totals.burnt[index]
        if mass == 0.0:  # a fuel that is not used need not be fully described
            continue
        totals.co2 += mass * fuel.co2_factor
        totals.fuel_cost += mass * (0.0 if isnan(fuel.price_per_kg) else fuel.price_per_kg)
        totals.energy += mass * fuel.lhv
        totals.fuel_co2e += mass * well_to_wake(fuel, ship.regulations, fuel.methane_slip)
        totals.allowances += mass * allowance_cost(fuel, ship.regulations, fuel.methane_slip)
        totals.fueleu_energy += mass * fuel.fueleu_lcv
        totals.rewarded_energy += mass * fuel.fueleu_lcv * (fuel.fueleu_reward if ship.regulations.rewards else 1.0)


@inlined_kernel
def book_step(ship: Ship, step: Step, result: StepResult, design: int, out: Passages) -> None:
    """Add a step to its design's totals, and to its leg's where those are asked for."""
    _add_step(ship, step, result, out.totals[design])
    if 0 <= step.leg < out.legs.shape[1]:
        _add_step(ship, step, result, out.legs[design, step.leg])
        settle(ship, out.legs[design, step.leg])
