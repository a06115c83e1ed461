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

RESULT = StepResult.dtype
STEP = Step.dtype
ON_TIME = 1e-6  # s. To be later by no more than this is rounding


class Mark(Record):
    """When a step is sailed, and how that differs from the plan."""

    start: float  # s from the start of the voyage
    late: float  # s after its `arrive_by`, or 0
    without_weather: float  # 1 where the data has none for it
    planned_speed: float
    calm_shortfall: float  # where she slows below `Step.least_speed`: the share of it that she lacks in calm water too


class Surroundings(NamedTuple):
    """What the designs meet on their way, besides the steps themselves."""

    weather: Weather
    seakeeping: Seakeeping
    # For planning, by design and step: when each starts, whatever went before. A stay at berth then lasts an hour.
    starts: Floats
    speed_caps: Floats  # by case and step, the most that any design may sail at; empty for none


@inlined_kernel
def _meet_sea(ship: Ship, around: Surroundings, design: int, case: int, index: int, start: float, step: Step) -> bool:
    """Give `step`, whose speed is set, its weather and wave resistance. Return whether its weather is known."""
    is_known = step.place < 0 or meet_weather(around.weather, case, start, step)
    waves = around.seakeeping
    step.wave_resistance = 0.0
    if step.wave_height > 0.0 and len(waves.tables):
        table = waves.table_of[design, waves.loading_of[index]]
        froude = step.speed / waves.unit_speed[design]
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
    """Write each step as it is sailed to `met`, and its timing to `marks`, by design, case and step.

    Pass None for `unprepared` where no ship may slow down, so that less is compiled.
    """
    is_planning = len(around.starts) > 0
    results = np.zeros(2, RESULT)
    calm_step = np.zeros(1, STEP)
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
                step = met[design, case, index]
                mark = marks[design, case, index]
                mark.start = around.starts[design, index] if is_planning else clock
                planned = speed_of(step, leg_speeds[design])
                step.speed = mark.planned_speed = planned
                mark.calm_shortfall = 0.0
                if len(around.speed_caps) and around.speed_caps[case, index] < planned:
                    _set_speed(step, steps[index], planned, around.speed_caps[case, index])
                is_known = _meet_sea(ship, around, design, case, index, mark.start, step)
                if unprepared is not None and may_slow(ship, step):
                    curves = tables[ship.tables]
                    wanted = step.speed
                    # Find her highest speed: try the wanted one, then the slowest, and then halve the range.
                    low, high = 0.0, wanted
                    for attempt in range(HALVINGS + 2):
                        if is_too_fast(ship, curves, step, workspaces, prepared, results):
                            high = step.speed
                        else:
                            low = step.speed
                        if low == wanted or high == SLOWEST * wanted or attempt == HALVINGS + 1:
                            break
                        trial = 0.5 * (low + high) if attempt else SLOWEST * wanted
                        _set_speed(step, steps[index], planned, trial)
                        _meet_sea(ship, around, design, case, index, mark.start, step)
                    if low < wanted:
                        # If even the slowest is too fast, she keeps her speed and the step breaks its limit.
                        _set_speed(step, steps[index], planned, low if low > 0.0 else wanted)
                        is_known = _meet_sea(ship, around, design, case, index, mark.start, step)
                    required = min(step.least_speed, wanted)
                    if ship.voyage.slowing == Slowing.ALL and step.speed < required:
                        calm_step[0] = step
                        mark.calm_shortfall = calm_shortfall(
                            ship, curves, calm_step[0], required, workspaces, prepared, results
                        )
                clock = _finish_step(step, mark, is_known, is_planning)
                if is_planning:  # each step is then a leg, with totals of its own
                    step.leg = index


@inlined_kernel
def _finish_step(step: Step, mark: Mark, is_known: bool, is_planning: bool) -> float:
    """Add any wait at berth to `step`, complete `mark`, and return the time at the step's end."""
    at_berth = step.state == State.BERTH
    if at_berth and is_planning and (step.duration > 0.0 or not isnan(step.depart_at)):
        step.duration = HOUR
    elif at_berth and step.depart_at - mark.start > step.duration:
        step.duration = step.depart_at - mark.start
    end = mark.start + duration_of(step)
    arrival = mark.start if at_berth else end
    late = arrival - step.arrive_by
    mark.late = late if late > ON_TIME else 0.0
    mark.without_weather = 0.0 if is_known or end == np.inf else 1.0
    return end
