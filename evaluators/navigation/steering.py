"""Take each design along its voyage by the clock, and write out the steps as it meets them."""

from math import isnan
from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR
from evaluators.dispatch.preparation import Prepared, prepare_design
from evaluators.hull.demand import speed_of
from evaluators.hull.waves import tabulated_waves
from evaluators.jit import allocating_kernel, inlined_kernel
from evaluators.navigation.seakeeping import Seakeeping
from evaluators.navigation.slowing import HALVINGS, SLOWEST, calm_shortfall, is_too_fast, may_slow
from evaluators.navigation.weather import Weather, duration_of, meet_weather
from evaluators.records import Floats, Record, Rows
from evaluators.ship import Ship, Slowing
from evaluators.steps import State, Step, StepResult

RESULT, STEP = StepResult.dtype, Step.dtype


class Mark(Record):
    """When a step is sailed, and how that differs from the plan."""

    start: float  # s from the start of the voyage
    late: float  # s after its `arrive_by`, or 0
    without_weather: float  # 1 where the data has none for it
    planned_speed: float
    calm_shortfall: float  # where she slows below `Step.least_speed`: the share of it that she lacks in calm water too


class Surroundings(NamedTuple):
    weather: Weather
    seakeeping: Seakeeping
    # For planning, by design and step: when each starts, whatever went before. A stay at berth then lasts an hour.
    starts: Floats
    speed_caps: Floats  # by case and step, the most that any design may sail at; empty for none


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


@inlined_kernel
def _set_speed(step: Step, stated: Step, planned: float, speed: float) -> None:
    """Sail `step` at `speed` in place of the `planned` one. A step of fixed time keeps its distance."""
    step.speed = speed
    step.duration = stated.duration if speed == planned else stated.duration * planned / speed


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
    """Fill `met` and `marks`, by design, case and step.

    Pass None for `unprepared` where no ship may slow down, so that less is compiled.
    """
    results, is_planning = np.zeros(2, RESULT), len(around.starts) > 0
    spare = np.zeros(1, STEP)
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
                step.speed = mark.planned_speed = planned = speed_of(step, leg_speeds[design])
                mark.calm_shortfall = 0.0
                if len(around.speed_caps) and around.speed_caps[case, index] < planned:
                    _set_speed(step, steps[index], planned, around.speed_caps[case, index])
                is_known = _meet(ship, around, design, case, index, mark.start, step)
                if unprepared is not None and may_slow(ship, step):
                    curves, meant = tables[ship.tables], step.speed
                    low, high = 0.0, meant
                    for attempt in range(HALVINGS + 2):
                        if is_too_fast(ship, curves, step, workspaces, prepared, results):
                            high = step.speed
                        else:
                            low = step.speed
                        if low == meant or high == SLOWEST * meant or attempt == HALVINGS + 1:
                            break
                        _set_speed(step, steps[index], planned, 0.5 * (low + high) if attempt else SLOWEST * meant)
                        _meet(ship, around, design, case, index, mark.start, step)
                    if low < meant:
                        _set_speed(step, steps[index], planned, low if low > 0.0 else meant)
                        is_known = _meet(ship, around, design, case, index, mark.start, step)
                    required = min(step.least_speed, meant)
                    if ship.voyage.slowing == Slowing.ALL and step.speed < required:
                        spare[0] = step
                        mark.calm_shortfall = calm_shortfall(
                            ship, curves, spare[0], required, workspaces, prepared, results
                        )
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
