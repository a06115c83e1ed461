"""A new, clean ship in calm water at a given delivered power: her speed, and how light her propeller runs."""

from math import isnan, log

import numpy as np

from evaluators.hull.by_power import power_on_trial
from evaluators.hull.demand import set_demand
from evaluators.hull.geometry import HullModel
from evaluators.hull.holtrop import STANDARD_ROUGHNESS
from evaluators.hull.state import HullState, prepare_hull
from evaluators.jit import kernel
from evaluators.machinery.engine_types import EngineType
from evaluators.machinery.plant import in_use
from evaluators.machinery.shaft_line import MAX_SHAFTS
from evaluators.propeller.geometry import Pitch, PropellerModel
from evaluators.propeller.open_water import prepare_propeller
from evaluators.records import Floats, Record, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Step, StepResult

FIRST_SPEED = 6.0  # m/s
ALL_SHAFTS = -1


class Reached(Record):
    """The nearest point to the power asked for that the hull's model covers."""

    speed: float
    power: float
    propeller_speed: float


@kernel
def _power_taken(
    ship: Ship, tables: Tables, states: Rows, step: Step, speed: float, result: StepResult
) -> tuple[float, float]:
    """Return the W that the shafts of `states` take at a speed, and the rev/s of the last at full pitch."""
    taken, turning = 0.0, np.nan
    for state in states:
        set_demand(ship, tables, state, step, speed, result)
        power, turning = power_on_trial(ship, tables, state, result)
        taken += power
    return taken, turning


@kernel
def _reach(
    ship: Ship, tables: Tables, states: Rows, step: Step, result: StepResult, power: float, reached: Reached
) -> None:
    low, high, speed, exponent = 0.0, np.inf, FIRST_SPEED, 3.0
    for _ in range(40):
        taken, turning = _power_taken(ship, tables, states, step, speed, result)
        if taken > 0.0:
            if reached.power > 0.0 and taken != reached.power:
                exponent = min(max(log(taken / reached.power) / log(speed / reached.speed), 0.2), 10.0)
            reached.speed, reached.power, reached.propeller_speed = speed, taken, turning
        low, high = (speed, high) if taken < power else (low, speed)
        if abs(taken / power - 1.0) < 1e-8 or high - low < 1e-6:
            return
        speed *= min((power / taken) ** (1.0 / exponent), 2.0)
        if not low < speed < high:
            speed = 0.5 * (low + high) if high < np.inf else 2.0 * low


@kernel
def reach_all(
    ships: Rows, tables: Rows, calm: Rows, only: int, states: Rows, results: Rows, powers: Floats, reached: Rows
) -> None:
    """Fill in the point that each ship has `reached` at her power, unless that is NaN."""
    for i in range(len(ships)):
        if not isnan(powers[i]):
            ship, hull = ships[i], ships[i].hull
            kept = hull.sea_margin, hull.fouling, hull.roughness
            hull.sea_margin, hull.fouling, hull.roughness = 0.0, 0.0, min(hull.roughness, STANDARD_ROUGHNESS)
            has_devices, ship.devices.on_board = ship.devices.on_board, False
            first, end = (0, ship.counts.shafts) if only == ALL_SHAFTS else (only, only + 1)
            for shaft in range(first, end):
                prepare_hull(ship, shaft, states[shaft])
                prepare_propeller(ship.shafts[shaft].propeller, tables[ship.tables].open_water[shaft])
            _reach(ship, tables[ship.tables], states[first:end], calm[0], results[0], powers[i], reached[i])
            hull.sea_margin, hull.fouling, hull.roughness = kept
            ship.devices.on_board = has_devices


def _on_trial(ships: Rows, tables: Rows, calm: Rows, powers: Floats, only: int = ALL_SHAFTS) -> Rows:
    """Sail with `powers` delivered by all shafts together, or by `only` one."""
    reached = np.full((len(ships), 3), np.nan).view(Reached.dtype)[:, 0]
    has_models = (ships["hull"]["model"] != HullModel.ABSENT) & (
        ships["shafts"]["propeller"]["model"][:, 0] != PropellerModel.ABSENT
    )
    powers = np.where(has_models & (ships["voyage"]["steps"] > 0) & (powers > 0), powers, np.nan)
    if not np.isnan(powers).all():
        reach_all(ships, tables, calm, only, HullState.zeros(MAX_SHAFTS), StepResult.zeros(1), powers, reached)
    return reached


def speed_at_power(ships: Rows, tables: Rows, calm: Rows, powers: Floats) -> Floats:
    """In m/s for the W delivered to all propellers; NaN beyond the hull's model. `calm` holds a blank step."""
    reached = _on_trial(ships, tables, calm, powers)
    return np.where(np.abs(reached["power"] / powers - 1.0) < 1e-6, reached["speed"], np.nan)


def _margin_of_shaft(ships: Rows, tables: Rows, calm: Rows, index: int) -> Floats:
    shaft, engines = ships["shafts"][:, index], in_use(ships, "engines")
    propeller, gearbox = shaft["propeller"], shaft["gearbox"]
    is_typed = ((engines["shaft"] == index) & (engines["count"] > 0) & (engines["type"] != EngineType.THESIS)).any(
        axis=1
    )
    applies = is_typed & (propeller["pitch"] == Pitch.FIXED) & (propeller["diameter"] > 0)
    if not applies.any():
        return np.full(len(ships), np.nan)
    powers = np.where(applies, propeller["count"] * shaft["engine_power"] * gearbox["efficiency"], np.nan)
    reached = _on_trial(ships, tables, calm, powers, index)
    at_rated_power = reached["propeller_speed"] * np.cbrt(powers / reached["power"])
    return np.asarray(at_rated_power * gearbox["ratio"] / shaft["rated_speed"] - 1.0)


def light_running_margin(ships: Rows, tables: Rows, calm: Rows) -> Floats:
    """Return the least share by which a fixed pitch would pass rated speed at rated power.

    Past the hull's range, it goes by the cube law.
    """
    shafts = range(ships["counts"]["shafts"].max(initial=1))
    return np.asarray(np.fmin.reduce([_margin_of_shaft(ships, tables, calm, index) for index in shafts]))
