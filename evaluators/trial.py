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
from evaluators.propeller.geometry import Pitch, PropellerModel
from evaluators.propeller.open_water import prepare_propeller
from evaluators.records import Floats, Record, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Step, StepResult

FIRST_SPEED = 6.0  # m/s


class Reached(Record):
    """The nearest point to the power asked for that the hull's model covers."""

    speed: float
    power: float
    propeller_speed: float


@kernel
def _reach(
    ship: Ship, tables: Tables, state: HullState, step: Step, result: StepResult, power: float, reached: Reached
) -> None:
    low, high, speed, exponent = 0.0, np.inf, FIRST_SPEED, 3.0
    for _ in range(40):
        set_demand(ship, tables, state, step, speed, result)
        taken, turning = power_on_trial(ship, tables, state, result)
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
def _reach_all(
    ships: Rows, tables: Rows, calm: Rows, scratch: Rows, results: Rows, powers: Floats, reached: Rows
) -> None:
    for i in range(len(ships)):
        if not isnan(powers[i]):
            ship, hull = ships[i], ships[i].hull
            kept = hull.sea_margin, hull.fouling, hull.roughness
            hull.sea_margin, hull.fouling, hull.roughness = 0.0, 0.0, min(hull.roughness, STANDARD_ROUGHNESS)
            prepare_hull(ship, scratch[0])
            prepare_propeller(ship.propeller, tables[ship.tables].open_water)
            _reach(ship, tables[ship.tables], scratch[0], calm[0], results[0], powers[i], reached[i])
            hull.sea_margin, hull.fouling, hull.roughness = kept


def _on_trial(ships: Rows, tables: Rows, calm: Rows, powers: Floats) -> Rows:
    reached = np.full((len(ships), 3), np.nan).view(Reached.dtype)[:, 0]
    has_models = (ships["hull"]["model"] != HullModel.ABSENT) & (ships["propeller"]["model"] != PropellerModel.ABSENT)
    powers = np.where(has_models & (ships["voyage"]["steps"] > 0) & (powers > 0), powers, np.nan)
    if not np.isnan(powers).all():
        _reach_all(ships, tables, calm, HullState.zeros(1), StepResult.zeros(1), powers, reached)
    return reached


def speed_at_power(ships: Rows, tables: Rows, calm: Rows, powers: Floats) -> Floats:
    """In m/s for the W delivered to all propellers; NaN beyond the hull's model. `calm` holds a blank step."""
    reached = _on_trial(ships, tables, calm, powers)
    return np.where(np.abs(reached["power"] / powers - 1.0) < 1e-6, reached["speed"], np.nan)


def light_running_margin(ships: Rows, tables: Rows, calm: Rows) -> Floats:
    """The share by which a fixed pitch would pass rated speed at rated power; past the hull's range by the cube law."""
    engine, propeller, gearbox = ships["main_engine"], ships["propeller"], ships["gearbox"]
    applies = (engine["type"] != EngineType.THESIS) & (propeller["pitch"] == Pitch.FIXED) & (propeller["diameter"] > 0)
    if not applies.any():
        return np.full(len(ships), np.nan)
    powers = np.where(applies, propeller["count"] * engine["count"] * engine["power"] * gearbox["efficiency"], np.nan)
    reached = _on_trial(ships, tables, calm, powers)
    return (
        reached["propeller_speed"] * np.cbrt(powers / reached["power"]) * gearbox["ratio"] / engine["rated_speed"] - 1.0
    )
