"""The ways to run one step with a battery: its power, and the least cost of the rest of the plant.

Cost is piecewise linear in battery power, and an optimal schedule sits on its corners nearly everywhere: engines off,
at a breakpoint or at a limit. So the actions are the best such corner in each band of battery power, an exact split
in the middle of a band that has none, and exact splits at rest and at both power limits.
"""

import numpy as np

from evaluators.curves import inverse_at, value_at
from evaluators.dispatch.assist import Mode
from evaluators.dispatch.envelope import cost_on
from evaluators.dispatch.schedule.action import AT_REST, FIRST_BAND, FULL_DISCHARGE, Action, Offer, keep
from evaluators.dispatch.schedule.commitment import counts_starts, engines_in, lineup_in, stopped_in
from evaluators.dispatch.walk.heat import boiler_cost, heat_lacking
from evaluators.dispatch.walk.preparation import Folds, connect_bus
from evaluators.dispatch.walk.split import Regime, assist_range, best_split, bus_segment, engine_cost, list_regimes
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
def _draw(work: Workspace, mode: int, assist: float) -> float:
    return 0.0 if mode == Mode.OFF else value_at(work.line.draw.pti if mode == Mode.PTI else work.line.draw.pto, assist)


@kernel
def _keep(ship: Ship, offer: Offer, power: float, cost: float, slots: Rows, slot: int) -> bool:
    """As `keep`. A battery that discharges is no spinning reserve."""
    return not (power > 0.0 and offer.action.as_reserve) and keep(ship, offer, power, cost, slots, slot)


@inlined_kernel
def _boiler_cost(work: Workspace, regime: Regime, assist: float, load: float) -> float:
    return boiler_cost(work.bus.heating, work.line, work.shaft, regime.engines, assist, load)


@kernel
def _leeway(
    work: Workspace, pool: Rows, regime: Regime, assist: float, load: float, wanted: float
) -> tuple[float, float]:
    """How much of `wanted` W more (or less) the plant can give the bus with the same machines, and the cost a joule.

    Either the bus's own sources move, or the shaft machine does.
    """
    moved = min(max(load + wanted, pool[regime.first].start), pool[regime.last].end)
    room = abs(moved - load)
    cost = cost_on(pool[bus_segment(pool, regime, moved)], moved) - cost_on(pool[bus_segment(pool, regime, load)], load)
    boiler = _boiler_cost(work, regime, assist, load)
    cost += _boiler_cost(work, regime, assist, moved) - boiler
    if regime.mode != Mode.OFF and regime.engines > 0:
        draw, free = work.line.draw.pti if regime.mode == Mode.PTI else work.line.draw.pto, work.free_regime
        free.mode, free.engines, free.least, free.most = regime.mode, regime.engines, -np.inf, np.inf
        least, most, _ = assist_range(free, work.shaft)
        other = min(max(inverse_at(draw, value_at(draw, assist) - wanted), least), most)
        other_room = abs(value_at(draw, other) - value_at(draw, assist))
        other_cost = engine_cost(work.line, work.shaft, regime.engines, other) - engine_cost(
            work.line, work.shaft, regime.engines, assist
        )
        other_cost += _boiler_cost(work, regime, other, load) - boiler
        if other_room > 1.001 * room or (other_room > 0.999 * room and other_cost < cost):
            room, cost = other_room, other_cost
    return room, cost / room if room > 0.0 else 0.0


@kernel
def _set_leeway(
    ship: Ship, work: Workspace, pool: Rows, regime: Regime, assist: float, load: float, bands: int, action: Action
) -> None:
    battery, action.bus_load = ship.bank, load
    reach = 2.0 * (battery.power + charge_limit(battery)) / bands  # as far as the next action can be
    more = min(reach, (0.0 if action.as_reserve else battery.power) - action.power)
    action.extra_discharge, action.extra_discharge_cost = _leeway(work, pool, regime, assist, load, -max(more, 0.0))
    less = min(reach, action.power + charge_limit(battery))
    action.extra_charge, action.extra_charge_cost = _leeway(work, pool, regime, assist, load, max(less, 0.0))


@kernel
def _offer_exact(ship: Ship, work: Workspace, folds: Folds, offer: Offer, power: float, slots: Rows, slot: int) -> None:
    work.bus.hotel, work.bus.battery = offer.hotel - power, power
    list_regimes(work.line, folds.pool, work.shaft.speed > 0.0, work.bus, folds.regimes)
    cost, index, assist = best_split(work.line, work.shaft, work.bus, folds.pool, folds.regimes)
    if index >= 0 and _keep(ship, offer, power, cost, slots, slot):
        regime = folds.regimes[index]
        load = work.bus.hotel + _draw(work, regime.mode, assist)
        _set_leeway(ship, work, folds.pool, regime, assist, load, offer.bands, slots[slot])


@kernel
def _offer_bus_corners(
    ship: Ship, work: Workspace, pool: Rows, offer: Offer, regime: Regime, assist: float, slots: Rows
) -> None:
    """With the shaft side fixed, the battery makes up the difference to each corner of the bus's curve.

    The load at which the sets' heat just meets the demand is a corner too.
    """
    needed = offer.hotel + _draw(work, regime.mode, assist)
    shaft_cost = engine_cost(work.line, work.shaft, regime.engines, assist)
    low, high = -charge_limit(ship.bank) * (1.0 + ROUNDING), ship.bank.power * (1.0 + ROUNDING)
    heating, heat_is_met = work.bus.heating, np.nan
    if heating.to_weigh > 0.0:
        heat_is_met = heat_lacking(heating, work.line, work.shaft, regime.engines, assist, 0.0) / heating.bus_recovery
    regime.first = work.bus.first
    for index in range(work.bus.first, work.bus.end):
        segment = pool[index]
        regime.last = segment.last
        for corner in range(0 if index == regime.first else 1, 3 if segment.start < heat_is_met < segment.end else 2):
            load = segment.start if corner == 0 else segment.end if corner == 1 else heat_is_met
            if low <= needed - load <= high:
                slot = _band(ship, needed - load, offer.bands)
                cost = shaft_cost + cost_on(segment, load) + _boiler_cost(work, regime, assist, load)
                if _keep(ship, offer, needed - load, cost, slots, slot):
                    _set_leeway(ship, work, pool, regime, assist, load, offer.bands, slots[slot])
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
                wanted = slot < FIRST_BAND or own[slot].cost == np.inf
                if slot == AT_REST or (has_battery(battery) and wanted):
                    _offer_exact(ship, work, folds, offer, power, own, slot)
            if as_reserve:
                _set_reserves(ship, tables, work, folds.pool, own)
