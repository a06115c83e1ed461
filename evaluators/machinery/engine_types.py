"""What engines of a type burn and can give, and what follows from their size. docs/plant.md has the sources."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from evaluators.machinery import typical_map
from evaluators.records import Floats


class EngineType(IntEnum):
    TWO_STROKE = 0
    MEDIUM_SPEED = 1
    HIGH_SPEED = 2
    THESIS = 3


class PowerLaw(NamedTuple):
    factor: float
    exponent: float

    def at(self, size: Any) -> Any:
        return self.factor * size**self.exponent


class Typical(NamedTuple):
    """Speeds, powers and fuel flows are shares of those at the rating."""

    part_load: tuple[float, ...]  # specific consumption at `LOADS`, at rated speed
    idle_flow: float
    friction: tuple[float, ...]  # flow that standing still would save, at no load and at `LOADS`; linear in speed
    envelope: tuple[Floats, Floats]  # the most power against speed
    least_speed: float
    best_g_kwh: PowerLaw  # this and the next: of its power in MW
    rated_rpm: PowerLaw
    tonnes: PowerLaw  # this and the next: of kW over rpm
    set_tonnes: PowerLaw
    set_rpm: float


LOADS = (0.25, 0.5, 0.75, 0.85, 1.0)
_TWO_STROKE_SPEEDS = np.r_[np.arange(5, 20) / 20, 0.967, 1.0]
_SPEEDS = np.arange(3, 11) / 10
# fmt: off
TYPICAL = {
    EngineType.TWO_STROKE: Typical(
        (1.04, 0.985, 0.976, 0.982, 1.0), 0.04, (0.04, 0.0, 0.0, 0.0, 0.0, 0.0),
        (_TWO_STROKE_SPEEDS, np.minimum(_TWO_STROKE_SPEEDS**2 / 0.967, _TWO_STROKE_SPEEDS)), 0.25,
        PowerLaw(172.8, -0.023), PowerLaw(243, -0.288), PowerLaw(3.886, 0.911), PowerLaw(3.886, 0.911), 150),
    EngineType.MEDIUM_SPEED: Typical(
        (1.11, 1.05, 1.01, 0.985, 1.0), 0.08, (0.09, 0.035, 0.04, 0.03, 0.02, 0.0),
        (_SPEEDS, np.array([0.07, 0.12, 0.19, 0.29, 0.42, 0.59, 0.80, 1.0])), 0.3,
        PowerLaw(189.2, -0.035), PowerLaw(1052, -0.230), PowerLaw(11.19, 0.866), PowerLaw(15.96, 0.984), 825),
    EngineType.HIGH_SPEED: Typical(
        (1.21, 1.035, 0.988, 0.988, 1.0), 0.09, (0.10, 0.06, 0.04, 0.025, 0.02, 0.0),
        (_SPEEDS, np.array([0.15, 0.25, 0.42, 0.62, 0.80, 0.93, 1.0, 1.0])), 0.3,
        PowerLaw(197, -0.05), PowerLaw(1800, 0.0), PowerLaw(8.37, 0.650), PowerLaw(17.95, 0.670), 1500),
}
# fmt: on
RATED_TORQUE = (np.array([0.0, 1.0]), np.array([0.0, 1.0]))
# What a two-stroke may give to its propeller and a shaft generator together.
GENERATING_LIMIT = (_TWO_STROKE_SPEEDS, np.minimum(_TWO_STROKE_SPEEDS**2.4, 0.95 * _TWO_STROKE_SPEEDS))
LEAST_SPEED, LEAST_CONTROLLABLE_SPEED = (
    0.3,
    0.6,
)  # of the thesis's engine; of a medium-speed one with a controllable pitch
GENERATOR_EFFICIENCY, CONVERTER_EFFICIENCY, LEAST_SET_SPEED = 0.955, 0.98, 0.6
DERATING_G_KWH = 33.0  # saved for each share of mean effective pressure that a two-stroke gives up
USUAL_L2_POWER, USUAL_L3_SPEED = 0.76, 0.77  # over those of L1
FUEL_CELL_LOAD = np.array([0.04, 0.1, 0.15, 0.2, 0.4, 0.6, 0.8, 1.0])
FUEL_CELL_EFFICIENCY = np.array([0.33, 0.492, 0.533, 0.559, 0.596, 0.591, 0.562, 0.508])

# Where one type gives way to the next.
RPM_BOUNDS, MAIN_KW_BOUNDS, SET_KW_BOUNDS = (300.0, 1200.0), (1000.0, 12_000.0), (800.0, np.inf)


def usual_type(power_kw: Any, rpm: Any, *, is_set: bool) -> Any:
    """From the rated speed, or where that is NaN from the size. For numbers or columns."""
    by_size = EngineType.HIGH_SPEED - np.searchsorted(SET_KW_BOUNDS if is_set else MAIN_KW_BOUNDS, power_kw, "right")
    return np.where(rpm > 0, np.searchsorted(RPM_BOUNDS, rpm, "right"), by_size)


def envelope(kind: EngineType) -> tuple[Floats, Floats]:
    return RATED_TORQUE if kind == EngineType.THESIS else TYPICAL[kind].envelope


def _flow(typical: Typical, speed: Any, power: Any) -> Floats:
    loads, flows = [0.0, *LOADS, 2.0], [typical.idle_flow, *np.multiply(LOADS, typical.part_load), 2.1]
    return np.interp(power, loads, flows) - (1.0 - speed) * np.interp(power, loads[:-1], typical.friction)


def relative_map(kind: EngineType) -> tuple[Floats, Floats, Floats]:
    """Speeds, torques, and the specific consumption by both over the best within the envelope."""
    if kind == EngineType.THESIS:
        return typical_map.SPEED, typical_map.TORQUE, typical_map.RELATIVE_SFOC
    speed, torque = np.arange(2, 11)[:, None] / 10, np.array([0.05, 0.25, 0.4, 0.5, 0.63, 0.75, 0.85, 1.0, 1.2])
    sfoc = _flow(TYPICAL[kind], speed, speed * torque) / (speed * torque)
    within = speed * torque <= np.interp(speed, *envelope(kind))
    return speed[:, 0], torque, sfoc / sfoc[within].min()


def set_curve(kind: EngineType, *, variable_speed: bool) -> tuple[Floats, Floats]:
    """Loads, and a genset's specific consumption over its best at rated speed."""
    if kind == EngineType.THESIS and not variable_speed:
        return typical_map.TORQUE, typical_map.AT_RATED_SPEED
    typical = TYPICAL.get(kind, TYPICAL[EngineType.MEDIUM_SPEED])
    load, flow = np.array([0.1, *LOADS]), _flow(typical, 1.0, np.array([0.1, *LOADS]))
    if variable_speed:
        speed = np.maximum(np.interp(load, *typical.envelope[::-1]), LEAST_SET_SPEED)  # the slowest that carries it
        flow = _flow(typical, speed, load) / CONVERTER_EFFICIENCY
    return load, flow / load / min(typical.part_load)
