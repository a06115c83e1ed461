"""Take each design along its voyage by the clock, and write out the steps as it meets them."""

from math import isnan
from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR
from evaluators.dispatch.drive import meet_demand
from evaluators.dispatch.preparation import Prepared, connect_bus, prepare_design
from evaluators.dispatch.supply import ANY_LINEUP
from evaluators.hull.demand import set_demand, speed_of
from evaluators.hull.waves import tabulated_waves
from evaluators.jit import allocating_kernel, inlined_kernel, kernel
from evaluators.machinery.battery import sustained_power
from evaluators.navigation.seakeeping import Seakeeping
from evaluators.navigation.weather import Weather, duration_of, meet_weather
from evaluators.records import Floats, Record, Rows
from evaluators.ship import Ship, Slowing, Tables
from evaluators.steps import LIMITS, Limit, State, Step, StepResult

SLOWEST = 0.3  # of the speed that was meant
HALVINGS = 14
RESULT = StepResult.dtype


class Mark(Record):
    """When a step is sailed."""

    start: float  # s from the start of the voyage
    late: float  # s after its `arrive_by`, or 0
    without_weather: float  # 1 where the data has none for it


class Surroundings(NamedTuple):
    weather: Weather
    seakeeping: Seakeeping
    # For planning, by design and step: when each starts, whatever went before. A stay at berth then lasts an hour.
    starts: Floats


@inlined_kernel
def _meet(ship: Ship, around: Surroundings, design: int, case: int, index: int, start: float, step: Step) -> bool:
    """Complete `step`, whose speed is set. False where its weather is missing."""
    is_known, waves = step.place < 0 or meet_weather(around.weather, case, start, step), around.seakeeping
    step.wave_resistance = 0.0
    if step.wave_height > 0.0 and len(waves.tables):
        table, froude = waves.table_of[design, waves.loading_of[index]], step.speed / waves.unit_speed[design]
        if not isnan(froude):
            specific = tabulated_waves(waves.tables, table, froude, step.wave_period, step.wave_angle)
            step.wave_resistance = ship.water.density * step.wave_height**2 * specific
    return is_known


@kernel
def _is_beyond(ship: Ship, tables: Tables, step: Step, workspaces: Rows, prepared: Prepared, results: Rows) -> bool:
    """Whether the step breaks a limit that less speed may mend. A battery counts with its full power."""
    set_demand(ship, tables, workspaces[0].hull, step, step.speed, results[0])
    connect_bus(ship, prepared, step, ANY_LINEUP, 0, workspaces[0])
    workspaces[0].bus.standby = sustained_power(ship.battery, np.inf)
    meet_demand(ship, tables, step, workspaces, prepared, results, results[1].flow[:0])
    for limit in range(LIMITS):
        if results[0].excess[limit] > 0.0 and limit != Limit.MIN_LOAD.value and limit != Limit.HEADWAY.value:
            return True
    return False


@inlined_kernel
def _may_slow(ship: Ship, step: Step) -> bool:
    is_modelled = step.speed > 0.0 and step.duration != 0.0 and isnan(step.propulsion) and step.state != State.BERTH
    return is_modelled and (
        ship.voyage.slowing == Slowing.ALL or (ship.voyage.slowing == Slowing.FREE_LEGS and step.leg >= 0)
    )


@allocating_kernel
def steer(
    ships: Rows,
    tables: Rows,
    steps: Rows,
    leg_speeds: Floats,
    around: Surroundings,
    workspaces: Rows,
    unprepared: Prepared | None,
    met: Rows,
    marks: Rows,
) -> None:
    """Fill `met` and `marks`, by design, case and step. With no plant, none slows, and less is compiled."""
    results, is_planning = np.zeros(2, RESULT), len(around.starts) > 0
    if unprepared is not None:
        prepared = unprepared
    for design in range(len(ships)):
        ship = ships[design]
        if unprepared is not None:
            prepared = prepare_design(ship, tables[ship.tables], workspaces, prepared)
        for case in range(met.shape[1]):
            clock = 0.0
            for index in range(len(steps)):
                met[design, case, index] = steps[index]
                step, mark = met[design, case, index], marks[design, case, index]
                mark.start = around.starts[design, index] if is_planning else clock
                step.speed = meant = speed_of(step, leg_speeds[design])
                is_known = _meet(ship, around, design, case, index, mark.start, step)
                if unprepared is not None and _may_slow(ship, step):
                    low, high, stated = 0.0, meant, step.duration
                    for attempt in range(HALVINGS + 2):
                        if _is_beyond(ship, tables[ship.tables], step, workspaces, prepared, results):
                            high = step.speed
                        else:
                            low = step.speed
                        if low == meant or high == SLOWEST * meant or attempt == HALVINGS + 1:
                            break
                        step.speed = 0.5 * (low + high) if attempt else SLOWEST * meant
                        step.duration = stated * meant / step.speed  # a step of fixed time keeps its distance
                        _meet(ship, around, design, case, index, mark.start, step)
                    if low < meant:
                        step.speed = low if low > 0.0 else meant
                        step.duration = stated if step.speed == meant else stated * meant / step.speed
                        is_known = _meet(ship, around, design, case, index, mark.start, step)
                clock = _finish(step, mark, is_known, is_planning)
                step.leg = index if is_planning else step.leg


@inlined_kernel
def _finish(step: Step, mark: Mark, is_known: bool, is_planning: bool) -> float:
    """Wait at berth, and return the time at the step's end."""
    at_berth = step.state == State.BERTH
    if at_berth and is_planning and (step.duration > 0.0 or not isnan(step.depart_at)):
        step.duration = HOUR
    elif at_berth and step.depart_at - mark.start > step.duration:
        step.duration = step.depart_at - mark.start
    end = mark.start + duration_of(step)
    late = (mark.start if at_berth else end) - step.arrive_by
    mark.late, mark.without_weather = late if late > 1e-6 else 0.0, 0.0 if is_known or end == np.inf else 1.0
    return end
