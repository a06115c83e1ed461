"""The ways to run one step with a battery: its power, and the least cost of the rest of the plant.

Cost is piecewise linear in battery power, and an optimal schedule sits on its corners nearly everywhere: engines off,
at a breakpoint or at a limit. So the actions are the best such corner in each band of battery power, an exact split
in the middle of a band that has none, and exact splits at rest and at both power limits.
"""

from typing import NamedTuple

import numpy as np

from evaluators.curves import inverse_at, value_at
from evaluators.dispatch.assist import Mode
from evaluators.dispatch.envelope import Segment, cost_on, heat_on
from evaluators.dispatch.schedule.action import AT_REST, FIRST_BAND, FULL_DISCHARGE, Action, Offer, keep
from evaluators.dispatch.schedule.commitment import counts_starts, engines_in, lineup_in, stopped_in
from evaluators.dispatch.walk.heat import heat_left_by_engines, with_boiler
from evaluators.dispatch.walk.heater import best_heater_input
from evaluators.dispatch.walk.preparation import Folds, connect_bus
from evaluators.dispatch.walk.regimes import Regime, assist_range, bus_segment, draw_at, engine_cost, list_regimes
from evaluators.dispatch.walk.split import best_split
from evaluators.dispatch.walk.station import SHORE
from evaluators.dispatch.walk.supply import ANY_LINEUP
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import charge_limit, energy_to_hold, has_battery, usable_energy
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import ROUNDING, Step


@kernel
def commit(ship: Ship, folds: Folds, step: Step, action: Action, work: Workspace) -> bool:
    """Connect the bus for an action's commitment. False if the step allows no such thing."""
    counted, commitment = counts_starts(ship), action.commitment
    connect_bus(ship, folds, step, lineup_in(ship, commitment) if counted else ANY_LINEUP, action.as_reserve, work)
    if counted:
        engines = engines_in(ship, commitment, 0)
        work.bus.least_engines, work.bus.most_engines = engines, min(work.bus.most_engines, engines)
        if stopped_in(ship, commitment, 0) != (action.way.stopped if engines > 0 else 0):
            return False
    useful = work.line.reserve > 0.0 or not action.as_reserve
    return useful and work.bus.least_engines <= work.bus.most_engines and work.bus.first < work.bus.end


@kernel
def _reserve_lacking(ship: Ship, tables: Tables, pool: Rows, index: int, load: float, reserve: float) -> float:
    """W that the battery has to stand by with, for the sets that serve `load` on segment `index` to keep `reserve`."""
    lacking = 0.0
    while index >= 0 and pool[index].group >= 0:
        segment = pool[index]
        own = segment.offset + segment.share * load
        if segment.group != SHORE:
            group, flow = ship.gensets[segment.group], tables.genset_flow[segment.group]
            lacking += own / (1.0 - reserve) - group.power * min(group.max_load, flow.x[flow.points - 1])
        load, index = load - own, segment.parent
    return max(lacking, 0.0)


@kernel
def _set_reserves(ship: Ship, tables: Tables, work: Workspace, pool: Rows, slots: Rows) -> None:
    """An action that counts on the battery needs the energy for that. It may ease towards less load, but not more."""
    for action in slots:
        if action.cost < np.inf and action.reserve < 0.0:
            lacking, action.extra_charge = 0.0, 0.0
            for index in range(work.bus.first, work.bus.end):
                slack = ROUNDING * action.bus_load
                if (
                    pool[index].start <= action.bus_load + slack
                    and pool[index].end >= action.bus_load - action.extra_discharge - slack
                ):
                    load = min(action.bus_load, pool[index].end)
                    own = _reserve_lacking(ship, tables, pool, index, load, work.line.reserve)
                    lacking = max(lacking, own)
            action.reserve = min(energy_to_hold(ship.bank, lacking, ship.bank.endurance), usable_energy(ship.bank))


@kernel
def _band(ship: Ship, power: float, bands: int) -> int:
    low, high = -charge_limit(ship.bank), ship.bank.power
    return FIRST_BAND + min(max(int(bands * (power - low) / (high - low)), 0), bands - 1)


@kernel
def _keep(ship: Ship, offer: Offer, power: float, cost: float, slots: Rows, slot: int) -> bool:
    """As `keep`. A battery that discharges is no spinning reserve."""
    return not (power > 0.0 and offer.action.as_reserve) and keep(ship, offer, power, cost, slots, slot)


class _Point(NamedTuple):
    """A split within a regime."""

    assist: float
    load: float  # on the bus's own sources
    heater_input: float


@inlined_kernel
def _heat_lacking(work: Workspace, regime: Regime, segment: Segment, point: _Point) -> float:
    heating = work.bus.heating
    left = heat_left_by_engines(heating, work.line, work.shaft, regime.engines, point.assist)
    return left - heat_on(segment, point.load) - point.heater_input * heating.heater_efficiency


@inlined_kernel
def _cost_but_for_engines(work: Workspace, regime: Regime, segment: Segment, point: _Point) -> float:
    """Return the cost of the bus's sources on `segment`, and of the boiler."""
    cost = cost_on(segment, point.load)
    if work.bus.heating.to_weigh == 0.0:
        return cost
    return with_boiler(work.bus.heating, cost, _heat_lacking(work, regime, segment, point))


@kernel
def _leeway(work: Workspace, pool: Rows, regime: Regime, point: _Point, wanted: float) -> tuple[float, float]:
    """How much of `wanted` W more (or less) the plant can give the bus with the same machines, and the cost a joule.

    Either the bus's own sources move, or the shaft machine does.
    """
    assist, load, heater_input = point
    moved = min(max(load + wanted, pool[regime.first].start), pool[regime.last].end)
    room, here, there = abs(moved - load), pool[bus_segment(pool, regime, load)], pool[bus_segment(pool, regime, moved)]
    before = _cost_but_for_engines(work, regime, here, point)
    cost = _cost_but_for_engines(work, regime, there, _Point(assist, moved, heater_input)) - before
    if regime.mode != Mode.OFF and regime.engines > 0:
        draw, free = work.line.draw.pti if regime.mode == Mode.PTI else work.line.draw.pto, work.free_regime
        free.mode, free.engines, free.least, free.most = regime.mode, regime.engines, -np.inf, np.inf
        least, most, _ = assist_range(free, work.shaft)
        other = min(max(inverse_at(draw, value_at(draw, assist) - wanted), least), most)
        other_room = abs(value_at(draw, other) - value_at(draw, assist))
        other_cost = engine_cost(work.line, work.shaft, regime.engines, other) - engine_cost(
            work.line, work.shaft, regime.engines, assist
        )
        other_cost += _cost_but_for_engines(work, regime, here, _Point(other, load, heater_input)) - before
        if other_room > 1.001 * room or (other_room > 0.999 * room and other_cost < cost):
            room, cost = other_room, other_cost
    return room, cost / room if room > 0.0 else 0.0


@kernel
def _set_leeway(
    ship: Ship, work: Workspace, pool: Rows, regime: Regime, point: _Point, bands: int, action: Action
) -> None:
    battery, action.bus_load = ship.bank, point.load
    reach = 2.0 * (battery.power + charge_limit(battery)) / bands  # as far as the next action can be
    more = min(reach, (0.0 if action.as_reserve else battery.power) - action.power)
    action.extra_discharge, action.extra_discharge_cost = _leeway(work, pool, regime, point, -max(more, 0.0))
    less = min(reach, action.power + charge_limit(battery))
    action.extra_charge, action.extra_charge_cost = _leeway(work, pool, regime, point, max(less, 0.0))


@kernel
def _offer_exact(ship: Ship, work: Workspace, folds: Folds, offer: Offer, power: float, slots: Rows, slot: int) -> None:
    work.bus.hotel, work.bus.battery = offer.hotel - power, power
    list_regimes(work.line, folds.pool, work.shaft.speed > 0.0, work.bus, folds.regimes)
    cost, index, assist = best_split(work.line, work.shaft, work.bus, folds.pool, folds.regimes)
    if index >= 0 and _keep(ship, offer, power, cost, slots, slot):
        regime = folds.regimes[index]
        heater_input = best_heater_input(work.line, work.shaft, work.bus, folds.pool, regime, assist)
        load = work.bus.hotel + draw_at(work.line, regime.mode, assist) + heater_input
        _set_leeway(ship, work, folds.pool, regime, _Point(assist, load, heater_input), offer.bands, slots[slot])


@inlined_kernel
def _offer_point(
    ship: Ship, work: Workspace, pool: Rows, offer: Offer, regime: Regime, index: int, point: _Point, slots: Rows
) -> None:
    """Offer a split with the bus on the segment at `index`, if the battery can make up the difference."""
    power = offer.needed + point.heater_input - point.load
    if -charge_limit(ship.bank) * (1.0 + ROUNDING) <= power <= ship.bank.power * (1.0 + ROUNDING):
        slot = _band(ship, power, offer.bands)
        cost = offer.shaft_cost + _cost_but_for_engines(work, regime, pool[index], point)
        if _keep(ship, offer, power, cost, slots, slot):
            _set_leeway(ship, work, pool, regime, point, offer.bands, slots[slot])


@kernel
def _offer_corners_of_heat(
    ship: Ship, work: Workspace, pool: Rows, offer: Offer, regime: Regime, index: int, assist: float, slots: Rows
) -> None:
    """Offer the corners that heat adds to a segment: where the sets just meet the demand, and with the heater on."""
    segment, heating = pool[index], work.bus.heating
    at_start = _heat_lacking(work, regime, segment, _Point(assist, segment.start, 0.0))
    at_end = _heat_lacking(work, regime, segment, _Point(assist, segment.end, 0.0))
    if at_start * at_end < 0.0:
        load = segment.start + (segment.end - segment.start) * at_start / (at_start - at_end)
        _offer_point(ship, work, pool, offer, regime, index, _Point(assist, load, 0.0), slots)
    for load, lacking in ((segment.start, at_start), (segment.end, at_end)):
        if heating.free_input > 0.0 and lacking > 0.0:
            heater_input = min(lacking / heating.heater_efficiency, heating.free_input)
            _offer_point(ship, work, pool, offer, regime, index, _Point(assist, load, heater_input), slots)


@kernel
def _offer_bus_corners(
    ship: Ship, work: Workspace, pool: Rows, offer: Offer, regime: Regime, assist: float, slots: Rows
) -> None:
    """With the shaft side fixed, the battery makes up the difference to each corner of the bus's curve."""
    offer.needed = offer.hotel + draw_at(work.line, regime.mode, assist)
    offer.shaft_cost = engine_cost(work.line, work.shaft, regime.engines, assist)
    regime.first = work.bus.first
    for index in range(work.bus.first, work.bus.end):
        segment = pool[index]
        regime.last = segment.last
        for at_end in range(0 if index == regime.first else 1, 2):
            point = _Point(assist, segment.end if at_end else segment.start, 0.0)
            _offer_point(ship, work, pool, offer, regime, index, point, slots)
        if work.bus.heating.to_weigh > 0.0:
            _offer_corners_of_heat(ship, work, pool, offer, regime, index, assist, slots)
        if index == segment.last:
            regime.first = index + 1


@kernel
def _offer_corners(ship: Ship, work: Workspace, pool: Rows, offer: Offer, slots: Rows) -> None:
    line, shaft, regime, flow = work.line, work.shaft, work.corner_regime, work.shaft.engine.flow
    turning = shaft.speed > 0.0
    for mode in (Mode.OFF, Mode.PTI, Mode.PTO):
        if mode != Mode.OFF and not (turning and (line.pti if mode == Mode.PTI else line.pto)):
            continue
        draw = line.draw.pti if mode == Mode.PTI else line.draw.pto
        for engines in range(work.bus.least_engines, work.bus.most_engines + 1 if turning else 1):
            regime.mode, regime.engines, regime.least, regime.most = mode, engines, -np.inf, np.inf
            least, most, gap = assist_range(regime, shaft)
            if gap > ROUNDING * shaft.demand or (mode == Mode.PTO and engines == 0):
                continue
            for corner in range(2 + draw.points + flow.points if most > least else 1):
                assist = least if corner == 0 else most
                if corner >= 2:
                    at = corner - 2
                    assist = draw.x[at] if at < draw.points else shaft.demand - engines * flow.x[at - draw.points]
                if corner < 2 or least < assist < most:
                    _offer_bus_corners(ship, work, pool, offer, regime, 0.0 if mode == Mode.OFF else assist, slots)


@kernel
def offer_actions(
    ship: Ship, tables: Tables, step: Step, work: Workspace, folds: Folds, offer: Offer, slots: Rows
) -> None:
    """Add to `slots[commitment, as_reserve, slot]` what can be done with the shaft as it is set."""
    battery, action = ship.bank, offer.action
    action.way.gears[0], action.way.speeds[0] = work.shaft.gear, work.shaft.point.speed
    for commitment in range(slots.shape[0]):
        for as_reserve in range(folds.curves.shape[1]):
            action.commitment, action.as_reserve, action.reserve = commitment, as_reserve, -as_reserve  # not yet known
            if not commit(ship, folds, step, action, work):
                continue
            own = slots[commitment, as_reserve]
            if has_battery(battery):
                _offer_corners(ship, work, folds.pool, offer, own)
            for slot in range(len(own)):
                power = (slot - FIRST_BAND + 0.5) / offer.bands * (
                    battery.power + charge_limit(battery)
                ) - charge_limit(battery)
                if slot < FIRST_BAND:
                    power = (
                        0.0 if slot == AT_REST else battery.power if slot == FULL_DISCHARGE else -charge_limit(battery)
                    )
                # With a free heater, a band's corners may all be poor, as where they leave it off.
                wanted = slot < FIRST_BAND or own[slot].cost == np.inf or work.bus.heating.free_input > 0.0
                if slot == AT_REST or (has_battery(battery) and wanted):
                    _offer_exact(ship, work, folds, offer, power, own, slot)
            if as_reserve:
                _set_reserves(ship, tables, work, folds.pool, own)
