"""The gears and speeds that are tried for each shaft, and what its machines can do at each.

Where speed is free, neighbouring settings form *spans*, across which everything is taken as linear. A wide span is made
to look a little better than it is, so that none hides a better speed. Those that may hold the best are narrowed.
"""

from math import isnan
from typing import Annotated

import numpy as np

from evaluators.dispatch.assist import AssistLimits, DrawCurves, fill_draw_curves, has_own_gear, set_assist_limits
from evaluators.dispatch.propeller_speeds import (
    SpeedRange,
    idle_of,
    input_share,
    keller_excess,
    over,
    select_gear,
    set_loading,
    set_plain_point,
)
from evaluators.dispatch.rules_of_step import engine_margin
from evaluators.hull.state import HullState, prepare_hull
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.main_engine import MAX_ON_ONE_GEAR, RunningEngine, run_engine
from evaluators.machinery.shaft_line import stays_clutched
from evaluators.machinery.shaft_machine import MAX_ON_ONE_SHAFT
from evaluators.propeller.geometry import OperatingPoint, Pitch
from evaluators.propeller.operation import combinator_speed, operate
from evaluators.records import Ints, Record, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Limit, State, Step, StepResult

MAX_SETTINGS = 160
FIRST_WIDTH, LEAST_FIRST_WIDTH = 0.12, 0.03  # of a span: as a share of its own speed, and of the top speed
SAG = 1.5  # times its squared width: the share by which a propeller's power may lie below a span's chord
FINE = 0.008  # a span that is no wider is taken as it is
EVERYTHING = -1  # all bits
PARTS = 4  # that a span is cut into
NEAR_MISSES = (5e-5, 4e-4)  # of speed, tried on either side of the best, which may lie just beyond a limit
SHARP_BEND = 0.1  # of the slope of an engine's limit: a corner that gets a setting of its own


class Setting(Record):
    gear: int
    speed: float  # of the gearbox input, as a share of rated
    demand: float  # W that one line's engines would have to give unassisted
    excess: float  # over the propeller's limits
    point: OperatingPoint
    machines: Annotated[Rows, AssistLimits, MAX_ON_ONE_SHAFT]
    engines: Annotated[Rows, RunningEngine, MAX_ON_ONE_GEAR]


class Span(Record):
    low: int  # settings; the same for a single speed
    high: int
    worth_trying: int  # a bit for each line-up and set of modes, that may hold the best way


class Drive(Record):
    """One kind of shaft line. Its engines and machines are listed by their places in the ship."""

    # for a design
    shaft: int
    engines: int
    machines: int
    engine_places: Annotated[Ints, MAX_ON_ONE_GEAR]
    machine_places: Annotated[Ints, MAX_ON_ONE_SHAFT]
    draws: Annotated[Rows, DrawCurves, MAX_ON_ONE_SHAFT]  # of one line
    hull: HullState
    # for a step
    with_all_driven: StepResult  # this and the next: its demand
    demand: StepResult
    lines: int  # that are driven
    reserve: float
    speeds: SpeedRange
    is_free: bool  # some span has a width
    can_be_driven: bool  # in any of them, as last offered
    limit: int  # this and the next: the propeller's limit that every setting breaks, if the excess is above 0
    excess: float
    settings: int
    spans: int
    span: Annotated[Rows, Span, 2 * MAX_SETTINGS]
    setting: Annotated[Rows, Setting, MAX_SETTINGS]


@kernel
def prepare_drive(ship: Ship, tables: Tables, index: int, drive: Drive) -> None:
    drive.shaft, drive.engines, drive.machines = index, 0, 0
    prepare_hull(ship, index, drive.hull)
    for place in range(ship.counts.engines):
        if ship.engines[place].shaft == index:
            drive.engine_places[drive.engines] = place
            drive.engines += 1
    for place in range(ship.counts.machines):
        machine = ship.machines[place]
        if machine.shaft == index and machine.power > 0.0:
            fill_draw_curves(ship.shafts[index], machine, tables.machine_loss[place], 1, drive.draws[drive.machines])
            drive.machine_places[drive.machines] = place
            drive.machines += 1


@inlined_kernel
def stands_still(ship: Ship, step: Step, drive: Drive) -> bool:
    has_nothing_to_do = drive.demand.thrust == 0.0 and ship.shafts[drive.shaft].variable_speed
    return drive.lines == 0 or step.state == State.BERTH or has_nothing_to_do


@kernel
def _add_setting(ship: Ship, tables: Tables, step: Step, drive: Drive, gear: int, speed: float) -> int:
    """Work out a setting with the propeller at `speed` rev/s, or at NaN where it has no model. Return its place."""
    shaft, setting = ship.shafts[drive.shaft], drive.setting[drive.settings]
    if isnan(speed):
        set_plain_point(drive.demand.propulsion / drive.hull.lines, True, setting.point)
        setting.speed = 1.0
    else:
        select_gear(shaft, gear, drive.speeds)
        operate(shaft.propeller, tables.open_water[drive.shaft], drive.speeds.loading, speed, setting.point)
        setting.speed = input_share(shaft, drive.speeds, speed)
    setting.gear, setting.demand = gear, setting.point.power / shaft.gearbox.efficiency
    setting.excess = over(setting.point.cavitation) + over(1.0 + setting.point.outside)
    for own in range(drive.engines):
        engine, chart = ship.engines[drive.engine_places[own]], tables.engines[drive.engine_places[own]]
        margin = engine_margin(engine.margin, step)
        run_engine(engine, chart, idle_of(engine, chart), margin, setting.speed, setting.engines[own])
    for own in range(drive.machines):
        machine, taken = ship.machines[drive.machine_places[own]], drive.draws[own].taken
        set_assist_limits(shaft, machine, taken, setting.speed, speed, drive.reserve, setting.machines[own])
    drive.settings += 1
    return drive.settings - 1


@inlined_kernel
def _add_span(drive: Drive, low: int, high: int, worth_trying: int) -> None:
    drive.span[drive.spans].low, drive.span[drive.spans].high = low, high
    drive.span[drive.spans].worth_trying = worth_trying
    drive.spans += 1


@kernel
def add_speed(ship: Ship, tables: Tables, step: Step, drive: Drive, gear: int, speed: float) -> None:
    """Add a single speed, if the propeller can work at it."""
    place = _add_setting(ship, tables, step, drive, gear, speed)
    if drive.setting[place].excess == 0.0:
        _add_span(drive, place, place, EVERYTHING)


@inlined_kernel
def _sooner(speed: float, found: float, mark: float) -> float:
    return mark if speed * (1.0 + 1e-6) < mark < found else found


@kernel
def _next_speed(ship: Ship, tables: Tables, drive: Drive, speed: float) -> float:
    """Return the end of the span that starts at `speed`. None passes a speed at which some limit jumps or bends."""
    shaft, highest = ship.shafts[drive.shaft], drive.speeds.highest
    found = min(speed + max(FIRST_WIDTH * speed, LEAST_FIRST_WIDTH * highest), highest)
    for place in drive.engine_places[: drive.engines]:
        x, y = tables.engines[place].limit.x, tables.engines[place].limit.y
        found = _sooner(speed, found, highest * idle_of(ship.engines[place], tables.engines[place]))
        for i in range(1, tables.engines[place].limit.points - 1):
            if (y[i] - y[i - 1]) / (x[i] - x[i - 1]) - (y[i + 1] - y[i]) / (x[i + 1] - x[i]) > SHARP_BEND:
                found = _sooner(speed, found, highest * x[i])
    for place in drive.machine_places[: drive.machines]:
        machine = ship.machines[place]
        rated = machine.rated_speed / machine.gear_ratio if has_own_gear(shaft, machine) else highest
        for share in (machine.pto_min_speed, machine.pto_max_speed, machine.constant_power_speed, 1.0):
            found = _sooner(speed, found, rated * share)
    return found


@kernel
def _edge_of_limits(ship: Ship, tables: Tables, drive: Drive, within: float, beyond: float) -> float:
    """Return the last speed from `within` towards `beyond` at which the propeller keeps to its limits."""
    propeller, point = ship.shafts[drive.shaft].propeller, drive.setting[drive.settings].point
    for _ in range(20):
        middle = 0.5 * (within + beyond)
        operate(propeller, tables.open_water[drive.shaft], drive.speeds.loading, middle, point)
        within, beyond = (middle, beyond) if max(point.cavitation, 1.0 + point.outside) <= 1.0 else (within, middle)
    return within


@kernel
def _clutched_speed(ship: Ship, tables: Tables, drive: Drive, own: int) -> float:
    """Return the least rev/s of the propeller while an engine runs, in the selected gear."""
    place = drive.engine_places[own]
    is_held = stays_clutched(ship.shafts[drive.shaft], ship.engines[place])
    return drive.speeds.highest * idle_of(ship.engines[place], tables.engines[place]) if is_held else 0.0


@kernel
def _add_free_speeds(ship: Ship, tables: Tables, step: Step, drive: Drive, gear: int) -> None:
    speed, least_driven = drive.speeds.lowest, np.inf
    for own in range(drive.engines):
        least_driven = min(least_driven, _clutched_speed(ship, tables, drive, own))
    if ship.shafts[drive.shaft].motor_power == 0.0 and least_driven < np.inf:
        speed = max(speed, least_driven)
    if speed >= drive.speeds.highest:
        add_speed(ship, tables, step, drive, gear, speed)
        return
    low = _add_setting(ship, tables, step, drive, gear, speed)
    while speed < drive.speeds.highest and drive.settings < MAX_SETTINGS * gear // 3:
        faster = _next_speed(ship, tables, drive, speed)
        high = _add_setting(ship, tables, step, drive, gear, faster)
        works_low, works_high = drive.setting[low].excess == 0.0, drive.setting[high].excess == 0.0
        if works_low and works_high:
            _add_span(drive, low, high, EVERYTHING)
        elif works_low:
            edge = _edge_of_limits(ship, tables, drive, speed, faster)
            _add_span(drive, low, _add_setting(ship, tables, step, drive, gear, edge), EVERYTHING)
        elif works_high:
            edge = _edge_of_limits(ship, tables, drive, faster, speed)
            _add_span(drive, _add_setting(ship, tables, step, drive, gear, edge), high, EVERYTHING)
        drive.is_free |= works_low or works_high
        speed, low = faster, high


@kernel
def _add_gear(ship: Ship, tables: Tables, step: Step, drive: Drive, gear: int) -> None:
    shaft, speeds = ship.shafts[drive.shaft], drive.speeds
    if shaft.propeller.pitch == Pitch.FIXED:
        add_speed(ship, tables, step, drive, gear, speeds.lowest)
    elif not shaft.variable_speed:
        add_speed(ship, tables, step, drive, gear, speeds.highest)
    elif tables.combinator.points == 0:
        _add_free_speeds(ship, tables, step, drive, gear)
    else:
        table, point = tables.open_water[drive.shaft], drive.setting[drive.settings].point
        curve = tables.combinator
        speed = combinator_speed(shaft.propeller, table, speeds.loading, curve, speeds.lowest, speeds.highest, point)
        add_speed(ship, tables, step, drive, gear, speed)
        for own in range(drive.engines):
            if speed < _clutched_speed(ship, tables, drive, own):
                add_speed(ship, tables, step, drive, gear, _clutched_speed(ship, tables, drive, own))


@kernel
def _keep_least_bad(drive: Drive) -> None:
    best = 0
    for place in range(drive.settings):
        best = place if drive.setting[place].excess < drive.setting[best].excess else best
    is_outside = over(1.0 + drive.setting[best].point.outside) > 0.0
    drive.limit = Limit.PROPELLER_RANGE.value if is_outside else Limit.BURRILL.value
    drive.excess = drive.setting[best].excess
    _add_span(drive, best, best, EVERYTHING)


@kernel
def _start_settings(ship: Ship, tables: Tables, step: Step, drive: Drive) -> bool:
    """Forget all settings, and return whether the propeller has a speed to be found."""
    drive.settings = drive.spans = 0
    drive.is_free, drive.excess = False, 0.0
    if stands_still(ship, step, drive):
        return False
    if isnan(drive.demand.thrust):
        add_speed(ship, tables, step, drive, 1, np.nan)
        return False
    set_loading(
        ship.shafts[drive.shaft], tables.open_water[drive.shaft], ship.water.density, drive.demand, drive.speeds
    )
    return True


@kernel
def list_settings(ship: Ship, tables: Tables, step: Step, drive: Drive) -> None:
    """List the spans for `drive.demand`. Where the propeller breaks a limit at all of them, keep the least bad."""
    shaft = ship.shafts[drive.shaft]
    if not _start_settings(ship, tables, step, drive):
        return
    least_too_slow, fastest_gear = np.inf, 1
    for gear in range(1, max(shaft.gearbox.speeds, 1) + 1):
        too_slow = select_gear(shaft, gear, drive.speeds)
        if too_slow == 0.0:
            _add_gear(ship, tables, step, drive, gear)
        elif too_slow < least_too_slow:
            least_too_slow, fastest_gear = too_slow, gear
    if drive.settings == 0:
        _add_span(
            drive, 0, _add_setting(ship, tables, step, drive, fastest_gear, drive.speeds.at_full_pitch), EVERYTHING
        )
        drive.limit = Limit.PITCH.value if shaft.propeller.pitch == Pitch.CONTROLLABLE else Limit.OVERSPEED.value
        drive.excess = least_too_slow
    elif drive.spans == 0:
        _keep_least_bad(drive)
    else:
        drive.limit, drive.excess = Limit.KELLER.value, keller_excess(shaft, ship.water.density, drive.demand)


@kernel
def set_one_speed(ship: Ship, tables: Tables, step: Step, drive: Drive, gear: int, speed: float) -> None:
    """List only a setting that has been chosen before."""
    if _start_settings(ship, tables, step, drive):
        _add_span(drive, 0, _add_setting(ship, tables, step, drive, gear, speed), EVERYTHING)


@inlined_kernel
def slack_of(drive: Drive, low: int, high: int) -> float:
    """Return the share by which the demand across a span is lowered."""
    width = 1.0 - drive.setting[low].point.speed / drive.setting[high].point.speed if low != high else 0.0
    return SAG * min(width, 2.0 * FIRST_WIDTH) ** 2 if width > FINE else 0.0


@kernel
def most_slack(drive: Drive) -> float:
    slack = 0.0
    for span in drive.span[: drive.spans]:
        slack = max(slack, slack_of(drive, span.low, span.high))
    return slack


@kernel
def _next_map_row(tables: Tables, drive: Drive, setting: Setting, speed: float) -> float:
    """Return the first propeller speed after `setting` at which some engine's map bends, or else `speed`."""
    top = setting.point.speed / setting.speed
    for place in drive.engine_places[: drive.engines]:
        chart = tables.engines[place]
        for row in range(1, chart.speeds - 1):
            speed = _sooner(setting.point.speed, speed, top * chart.speed[row])
    return speed


@kernel
def _cut_span(ship: Ship, tables: Tables, step: Step, drive: Drive, span: Span) -> int:
    """Add all parts of a span but the last, as far as there is room, and return the setting at which that starts."""
    low, slow, fast = span.low, drive.setting[span.low], drive.setting[span.high]
    for part in range(1, PARTS + 1):
        end, speed = slow.point.speed + (fast.point.speed - slow.point.speed) * part / PARTS, 0.0
        while speed < end and drive.settings < MAX_SETTINGS - 2 * len(NEAR_MISSES) - 2:
            speed = _next_map_row(tables, drive, drive.setting[low], end)
            if speed < fast.point.speed * (1.0 - 1e-6):
                _add_span(drive, low, _add_setting(ship, tables, step, drive, slow.gear, speed), span.worth_trying)
                low = drive.settings - 1
            else:
                break
    return low


@kernel
def narrow_spans(ship: Ship, tables: Tables, step: Step, drive: Drive) -> bool:
    """Drop the spans with nothing worth trying, and cut the wide ones into parts. Return whether any was cut."""
    before, has_cut = drive.spans, False
    for span in drive.span[:before]:
        if span.worth_trying:
            is_wide = slack_of(drive, span.low, span.high) > 0.0
            low = _cut_span(ship, tables, step, drive, span) if is_wide else span.low
            has_cut |= low != span.low
            _add_span(drive, low, span.high, span.worth_trying)
    drive.spans -= before
    for place in range(drive.spans):
        drive.span[place] = drive.span[before + place]
    return has_cut


@kernel
def keep_ends_of_spans(drive: Drive) -> None:
    """Turn the spans into the single speeds at their ends."""
    for place in range(drive.settings if drive.is_free else 0):
        drive.spans *= place > 0
        if drive.setting[place].excess == 0.0:
            _add_span(drive, place, place, EVERYTHING)
    drive.is_free = False


@kernel
def keep_near(ship: Ship, tables: Tables, step: Step, drive: Drive, place: int, speed: float) -> None:
    """Keep only single speeds at and around `speed`, which lies in the span at `place`."""
    low, high = drive.span[place].low, drive.span[place].high
    gear, slowest, fastest = drive.setting[low].gear, drive.setting[low].point.speed, drive.setting[high].point.speed
    drive.spans, drive.is_free = 0, False
    _add_span(drive, low, low, EVERYTHING)
    _add_span(drive, high, high, EVERYTHING)
    if slowest * (1.0 + 1e-9) < speed < fastest * (1.0 - 1e-9):
        add_speed(ship, tables, step, drive, gear, speed)
    for share in NEAR_MISSES:
        for near in (speed * (1.0 - share), speed * (1.0 + share)):
            if slowest < near < fastest:
                add_speed(ship, tables, step, drive, gear, near)
