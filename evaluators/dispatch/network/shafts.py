"""The ways to run a shaft: its line-up of engines, the mode of each machine, its speed, and how they share.

With the line-up, the modes and a span of speed fixed, and each machine on one straight part of its curve, the speed and
the machines' assists fill a box. The engines make up the rest of the demand, and one straight part of their curve cuts
a slice from that box. Each such slice is a piece. A corner's values are the propeller's speed and each machine's
assist.
"""

from typing import Annotated

import numpy as np

from evaluators.curves import Curve, value_at
from evaluators.dispatch.assist import Mode
from evaluators.dispatch.network import preferences
from evaluators.dispatch.network.preferences import goes_by_rules
from evaluators.dispatch.network.problem import Problem, add_corner, continue_from_last, open_piece, open_unit
from evaluators.dispatch.network.settings import Drive, Setting, slack_of, stands_still
from evaluators.dispatch.network.situation import (
    NONE,
    Kind,
    Situation,
    consume,
    follow_swings,
    give_heat,
    stand_by,
    supply,
)
from evaluators.dispatch.outages import GENERATORS, engines_left, is_machine_left
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.main_engine import MAX_ON_ONE_GEAR, heat_of_engine
from evaluators.machinery.shaft_line import stays_clutched
from evaluators.machinery.shaft_machine import MAX_ON_ONE_SHAFT
from evaluators.records import Floats, Ints, Record, Rows
from evaluators.ship import Ship
from evaluators.steps import ROUNDING, Step, is_failure

MODES = len(Mode)
WAYS_OF_SPAN = (
    MODES**MAX_ON_ONE_SHAFT
)  # a corner's `way` counts spans in these, and has a digit for each machine's mode


class Part(Record):
    """A range at the slow and the fast end of a span, and the straight part of it that is in hand."""

    first: Annotated[Floats, 2]
    last: Annotated[Floats, 2]
    start: float  # this and the next: as shares of the range
    end: float


class Slice(Record):
    """The piece that is being offered."""

    running: Annotated[Ints, MAX_ON_ONE_GEAR]  # engines of each group, on a line
    rating: float  # W of those together
    modes: Annotated[Ints, MAX_ON_ONE_SHAFT]
    generates: bool
    preference: float
    ends: Annotated[Ints, 2]  # settings
    demand: Annotated[Floats, 2]
    leeway: float  # the share by which more than that may be given
    engines: Part  # of the share of their rating that they give, from the most down, as the assists go up
    engine_costs: Annotated[Floats, 2, 2]  # by end of the span, at the start and the end of that part
    engine_heats: Annotated[Floats, 2, 2]  # the same for the W that can be recovered
    slack: float  # the share by which the demand is lowered
    assists: Annotated[Rows, Part, MAX_ON_ONE_SHAFT]
    point: Annotated[Floats, 1 + MAX_ON_ONE_SHAFT]  # in the box, from 0 to 1: along the span, and along each part
    corners: int  # so far


@inlined_kernel
def _between(start: float, end: float, share: float) -> float:
    return start + share * (end - start)


@inlined_kernel
def _mix(at_corners: Floats, along_span: float, along_part: float) -> float:
    """Return a value between those at both ends of a span, and at both ends of a part."""
    slow = _between(at_corners[0, 0], at_corners[0, 1], along_part)
    fast = _between(at_corners[1, 0], at_corners[1, 1], along_part)
    return _between(slow, fast, along_span)


@inlined_kernel
def _value_in(part: Part, along_span: float, along_part: float) -> float:
    first, last = _between(part.first[0], part.first[1], along_span), _between(part.last[0], part.last[1], along_span)
    return _between(first, last, _between(part.start, part.end, along_part))


@inlined_kernel
def _next_bend(curve: Curve, unit: float, part: Part) -> float:
    """Return the share of a range, in multiples of `unit`, at which `curve` next bends after `part.start`; or 1."""
    first, per_width, found = part.first[0] * unit, 1.0 / ((part.last[0] - part.first[0]) * unit), 1.0
    for x in curve.x[1 : curve.points - 1]:
        share = (x - first) * per_width
        if part.start + ROUNDING < share < found - ROUNDING:
            found = share
    return found


@kernel
def read_lineup(ship: Ship, drive: Drive, lineup: int, running: Ints) -> float:
    """Fill in how many engines of each group run on a line, and return their W. `lineup` has a digit for each group."""
    rating = 0.0
    for own in range(drive.engines):
        engine = ship.engines[drive.engine_places[own]]
        lineup, running[own] = divmod(lineup, engine.count + 1)
        rating += running[own] * engine.power
    return rating


@inlined_kernel
def mode_in(way: int, own: int) -> int:
    return way // MODES**own % MODES


@kernel
def _engine_cost(ship: Ship, drive: Drive, setting: Setting, running: Ints, load: float) -> float:
    """Return the cost of one line's engines, each giving the share `load` of its rating."""
    cost, engines = 0.0, 0
    for own in range(drive.engines):
        engines += running[own]
        if running[own] > 0:
            engine = ship.engines[drive.engine_places[own]]
            flow = value_at(setting.engines[own].flow, load * engine.power)
            cost += running[own] * (flow * engine.burner.weight + engine.burner.standing)
    return cost * (1.0 + engines * preferences.NEEDLESS_RUNNING)


@kernel
def _engine_heat(ship: Ship, drive: Drive, setting: Setting, running: Ints, load: float) -> float:
    """Return the W that can be recovered from one line's engines, each giving the share `load` of its rating."""
    heat = 0.0
    for own in range(drive.engines):
        if running[own] > 0:
            power = load * ship.engines[drive.engine_places[own]].power
            heat += running[own] * heat_of_engine(setting.engines[own], power)
    return heat


@kernel
def _set_end(ship: Ship, drive: Drive, piece: Slice, end: int, place: int) -> bool:
    """Note the ranges of all that runs at one end of the span. Return False if something cannot run there."""
    setting, least, most, works = drive.setting[place], 0.0, np.inf if piece.rating > 0.0 else 0.0, True
    for own in range(drive.engines):
        if piece.running[own] > 0:
            engine, at_speed = ship.engines[drive.engine_places[own]], setting.engines[own]
            least = max(least, at_speed.lowest / engine.power)
            most = min(most, (at_speed.highest_generating if piece.generates else at_speed.highest) / engine.power)
            works &= at_speed.clutch >= 1.0 - ROUNDING or not stays_clutched(ship.shafts[drive.shaft], engine)
    piece.ends[end], piece.engines.first[end], piece.engines.last[end] = place, most, least
    for own in range(drive.machines):
        limits, part = setting.machines[own], piece.assists[own]
        part.first[end], part.last[end], gap = 0.0, 0.0, 0.0
        if piece.modes[own] == Mode.PTI.value:
            part.first[end], part.last[end], gap = limits.least_pti, limits.most_pti, limits.pti_gap
        elif piece.modes[own] == Mode.PTO.value:
            part.first[end], part.last[end], gap = limits.least_pto, limits.most_pto, limits.pto_gap
        works &= part.first[end] <= part.last[end] and gap <= ROUNDING * limits.most_output
    return works and least <= most


@inlined_kernel
def _misses(drive: Drive, piece: Slice) -> tuple[float, float]:
    """Return the W by which the engines would be above the most of their part at `piece.point`, and above its least."""
    along = piece.point[0]
    needed = _between(piece.demand[0], piece.demand[1], along)
    leeway = piece.leeway * needed
    for own in range(drive.machines):
        needed -= _value_in(piece.assists[own], along, piece.point[1 + own])
    most, least = _value_in(piece.engines, along, 0.0), _value_in(piece.engines, along, 1.0)
    return needed - piece.rating * most, needed + leeway - piece.rating * least


@kernel
def _enter_machine(
    ship: Ship, situation: Situation, drive: Drive, piece: Slice, own: int, assist: float, problem: Problem
) -> None:
    place, lines = drive.machine_places[own], drive.lines
    bus = ship.machines[place].bus
    if piece.modes[own] == Mode.PTI.value:
        consume(situation, problem, bus, lines * value_at(drive.draws[own].pti, assist))
        return
    slow, fast = drive.setting[piece.ends[0]].machines[own], drive.setting[piece.ends[1]].machines[own]
    output = -value_at(drive.draws[own].pto, assist)
    least = _between(slow.least_output, fast.least_output, piece.point[0])
    most = _between(slow.most_output, fast.most_output, piece.point[0])
    supply(situation, problem, bus, lines * output)
    stand_by(situation, problem, bus, GENERATORS + place, lines, most)
    follow_swings(situation, problem, bus, lines * (most - output), lines * (output - least))


@kernel
def _continues_last(drive: Drive, problem: Problem) -> bool:
    """Return whether the next corner is the one that was added last, as along a curve."""
    if problem.corners == 0:
        return False
    last, new = problem.corner[problem.corners - 1], problem.next_corner
    is_same = last.unit == new.unit and last.lineup == new.lineup and last.way == new.way
    is_same &= last.first_piece == last.last_piece and last.values[0] == new.values[0]
    for own in range(drive.machines):
        is_same &= abs(last.values[1 + own] - new.values[1 + own]) <= 1e-12 * problem.power_unit
    return is_same


@kernel
def _add_point(ship: Ship, situation: Situation, drive: Drive, piece: Slice, problem: Problem) -> None:
    """Add `piece.point` as a corner."""
    along, values = piece.point[0], problem.next_corner.values
    speed = _between(drive.setting[piece.ends[0]].point.speed, drive.setting[piece.ends[1]].point.speed, along)
    values[0] = speed if speed > 0.0 else 0.0
    for own in range(drive.machines):
        values[1 + own] = _value_in(piece.assists[own], along, piece.point[1 + own])
    piece.corners += 1
    if piece.corners == 1 and _continues_last(drive, problem):
        continue_from_last(problem)
        return
    if piece.corners == 1:
        open_piece(problem)
    above_most, above_least = _misses(drive, piece)
    share = above_most / (above_most - above_least) if above_least > above_most else 0.0
    cost = _mix(piece.engine_costs, along, share)
    if situation.heat_row != NONE:  # a demand that is lowered must not take its heat with it
        give_heat(situation, problem, drive.lines * _mix(piece.engine_heats, along, share) / (1.0 - piece.slack))
    preference = piece.preference
    for own in range(drive.machines):
        if piece.modes[own] != Mode.OFF.value:
            _enter_machine(ship, situation, drive, piece, own, values[1 + own], problem)
            cost *= 1.0 + preferences.NEEDLESS_RUNNING
        if goes_by_rules(ship) and piece.modes[own] == Mode.PTI.value and drive.engines > 0:
            preference += preferences.MOTOR_HELPING * values[1 + own] / ship.shafts[drive.shaft].motor_power
    add_corner(problem, situation.fuel_counts * drive.lines * cost + preference)


@kernel
def _add_slice(ship: Ship, situation: Situation, drive: Drive, piece: Slice, problem: Problem) -> None:
    """Add the box's corners that lie in the slice, and the points where its edges enter or leave it."""
    sides, slack = int(piece.ends[0] != piece.ends[1]), ROUNDING * piece.demand[0]
    for own in range(drive.machines):
        sides |= (piece.modes[own] != Mode.OFF.value) << 1 + own
    piece.corners = 0
    for corner in range(sides + 1):
        if corner & ~sides:
            continue
        for side in range(1 + drive.machines):
            piece.point[side] = corner >> side & 1
        here = _misses(drive, piece)
        if here[0] <= slack and here[1] >= -slack:
            _add_point(ship, situation, drive, piece, problem)
        for side in range(1 + drive.machines):
            if (sides & ~corner) >> side & 1:
                piece.point[side] = 1.0
                there = _misses(drive, piece)
                for face in range(2 if piece.rating > 0.0 or piece.leeway > 0.0 else 1):
                    if min(here[face], there[face]) < -slack and max(here[face], there[face]) > slack:
                        piece.point[side] = here[face] / (here[face] - there[face])
                        _add_point(ship, situation, drive, piece, problem)
                piece.point[side] = 0.0


@kernel
def _move_machine(drive: Drive, piece: Slice, own: int, start: float) -> None:
    """Take the part of a machine's curve that begins at `start`."""
    part, draw = piece.assists[own], drive.draws[own]
    part.start, part.end = start, 1.0
    if piece.modes[own] != Mode.OFF.value:
        part.end = _next_bend(draw.pti if piece.modes[own] == Mode.PTI.value else draw.pto, 1.0, part)


@kernel
def _next_box(drive: Drive, piece: Slice) -> bool:
    """Move on to the next combination of parts of the machines' curves. Return False after the last."""
    for own in range(drive.machines):
        has_more = piece.assists[own].end < 1.0
        _move_machine(drive, piece, own, piece.assists[own].end if has_more else 0.0)
        if has_more:
            return True
    return False


@inlined_kernel
def _engine_loads_needed(drive: Drive, piece: Slice) -> tuple[float, float]:
    """Return the first and the last share of the engines' range that the box can ask for."""
    lowest, highest = np.inf, -np.inf
    for end in range(2):
        least = most = piece.rating * piece.engines.first[end] - piece.demand[end]
        for own in range(drive.machines):
            least += _value_in(piece.assists[own], end, 0.0)
            most += _value_in(piece.assists[own], end, 1.0)
        slack = ROUNDING * piece.demand[end]
        width = max(piece.rating * (piece.engines.first[end] - piece.engines.last[end]), slack, 1e-30)
        lowest, highest = min(lowest, (least - slack) / width), max(highest, (most + slack) / width)
    return lowest, highest


@kernel
def _offer_slice(ship: Ship, situation: Situation, drive: Drive, piece: Slice, problem: Problem) -> None:
    for end in range(2):
        for along in range(2):
            setting, load = drive.setting[piece.ends[end]], _value_in(piece.engines, end, along)
            piece.engine_costs[end, along] = _engine_cost(ship, drive, setting, piece.running, load)
            if situation.heat_row != NONE:
                piece.engine_heats[end, along] = _engine_heat(ship, drive, setting, piece.running, load)
    _add_slice(ship, situation, drive, piece, problem)


@kernel
def _offer_box(ship: Ship, situation: Situation, drive: Drive, piece: Slice, problem: Problem) -> None:
    """Offer a slice for each straight part of the engines' curve that meets the box.

    A demand that is lowered by its slack may fall below some machine's least load, which the real one does not. So with
    the engines at their least, or with none, the shaft may also take up to its whole demand.
    """
    engines, slow, slack = piece.engines, drive.setting[piece.ends[0]], piece.slack
    lowest, highest = _engine_loads_needed(drive, piece)
    engines.end, piece.leeway = 1.0 if piece.rating == 0.0 and slack > 0.0 else 0.0, 0.0
    while engines.end < 1.0 and engines.end <= highest and lowest <= 1.0:
        engines.start, engines.end = engines.end, 1.0
        for own in range(drive.engines):
            if piece.running[own] > 0:
                power = ship.engines[drive.engine_places[own]].power
                engines.end = min(engines.end, _next_bend(slow.engines[own].flow, power, engines))
        if engines.end >= lowest:
            _offer_slice(ship, situation, drive, piece, problem)
    if slack > 0.0 and highest >= 1.0:
        engines.start, engines.end, piece.leeway = 1.0, 1.0, slack / (1.0 - slack)
        _offer_slice(ship, situation, drive, piece, problem)


@kernel
def _offer_span(ship: Ship, situation: Situation, drive: Drive, piece: Slice, place: int, problem: Problem) -> None:
    low, high = drive.span[place].low, drive.span[place].high
    works_low, works_high = _set_end(ship, drive, piece, 0, low), _set_end(ship, drive, piece, 1, high)
    if not (works_low or works_high):
        return
    if works_low != works_high:  # it runs up to that very speed, or from it
        low = high = low if works_low else high
        _set_end(ship, drive, piece, int(works_low), low)
    piece.slack = slack_of(drive, low, high)
    for end in range(2):
        piece.demand[end] = drive.setting[piece.ends[end]].demand * (1.0 - piece.slack)
    for own in range(drive.machines):
        _move_machine(drive, piece, own, 0.0)
    has_more = True
    while has_more:
        _offer_box(ship, situation, drive, piece, problem)
        has_more = _next_box(drive, piece)


@kernel
def _set_modes(ship: Ship, situation: Situation, drive: Drive, piece: Slice, modes: int) -> bool:
    """Give each machine its mode, and return whether they can all have them with the engines that run."""
    is_possible, piece.generates = True, False
    piece.preference = preferences.ONE_MORE_MACHINE * piece.rating / max(ship.shafts[drive.shaft].engine_power, 1.0)
    for own in range(drive.machines):
        machine, mode = ship.machines[drive.machine_places[own]], mode_in(modes, own)
        piece.modes[own] = mode
        if mode == Mode.PTI.value:
            is_possible &= machine.pti and not (machine.alone and piece.rating > 0.0)
            piece.preference += preferences.MOTOR_HELPING if drive.engines > 0 else preferences.ONE_MORE_MACHINE
        elif mode == Mode.PTO.value:
            is_possible &= machine.pto and piece.rating > 0.0
            piece.generates = True
            piece.preference += preferences.SHAFT_GENERATOR
        if mode != Mode.OFF.value:
            is_possible &= is_machine_left(ship, situation.outage, drive.machine_places[own], drive.lines)
    piece.preference *= goes_by_rules(ship)
    return is_possible


@kernel
def engines_asked_for(ship: Ship, step: Step, situation: Situation, drive: Drive) -> tuple[int, int]:
    """Return how many engines must run on a driven line, and how many can."""
    left = 0
    for place in drive.engine_places[: drive.engines]:
        left += engines_left(ship, step, situation.outage, place, drive.lines)
    is_exempt = drive.engines == 0 or step.zero_emission or is_failure(step)
    return min(step.min_running_engines, left) if is_exempt else step.min_running_engines, left


@inlined_kernel
def _bit_of(lineup: int, modes: int) -> int:
    """Return the bit that stands for a line-up with a set of modes. Some share one, which only tries more."""
    return 1 << (lineup * MODES**2 + modes) % 63


@kernel
def mark_worth_trying(drives: Rows, problem: Problem, ceiling: float) -> None:
    """Note in each free span what the last search found there at a cost of up to `ceiling`."""
    for drive in drives:
        for span in drive.span[: drive.spans if drive.is_free else 0]:
            span.worth_trying = 0
    for corner in problem.corner[: problem.corners]:
        if corner.unit < len(drives) and drives[corner.unit].is_free and corner.least_cost <= ceiling:
            place, modes = divmod(corner.way, WAYS_OF_SPAN)
            drives[corner.unit].span[place].worth_trying |= _bit_of(corner.lineup, modes)


@kernel
def offer_shaft(ship: Ship, step: Step, situation: Situation, drive: Drive, piece: Slice, problem: Problem) -> bool:
    """Offer every way to drive the spans in `drive`, and return whether there is any."""
    open_unit(problem, Kind.SHAFT.value, drive.shaft)
    before, lineups = problem.corners, 1
    if stands_still(ship, step, drive):
        open_piece(problem)
        add_corner(problem, 0.0)
        return True
    least = min(engines_asked_for(ship, step, situation, drive))
    for place in drive.engine_places[: drive.engines]:
        lineups *= ship.engines[place].count + 1
    for lineup in range(lineups):
        piece.rating = read_lineup(ship, drive, lineup, piece.running)
        running, are_left = 0, True
        for own in range(drive.engines):
            running += piece.running[own]
            are_left &= piece.running[own] <= engines_left(
                ship, step, situation.outage, drive.engine_places[own], drive.lines
            )
        for modes in range(MODES**drive.machines if are_left and running >= least else 0):
            for place in range(drive.spans if _set_modes(ship, situation, drive, piece, modes) else 0):
                problem.next_corner.lineup, problem.next_corner.way = lineup, place * WAYS_OF_SPAN + modes
                if drive.span[place].worth_trying & _bit_of(lineup, modes):
                    _offer_span(ship, situation, drive, piece, place, problem)
    return problem.corners > before
