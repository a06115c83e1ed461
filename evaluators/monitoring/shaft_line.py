"""The flow of power along one shaft line, worked back from the power in its propeller shaft."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.records import Floats


class Transmission(NamedTuple):
    """A gear or a shaft, with its losses.

    One part of its loss follows the power. The other is the drag of oil and seals, which follows speed squared.
    """

    efficiency: float  # at rated power and speed
    rated_power: float  # W, at its input
    drag_share: float  # of the loss at rated power and speed

    @property
    def rated_drag(self) -> float:
        """The drag at rated speed, as a share of rated power."""
        return self.drag_share * (1.0 - self.efficiency)

    @property
    def passed_on(self) -> float:
        """The share of the power beyond the drag that reaches the output."""
        return self.efficiency / (1.0 - self.rated_drag)

    def drag(self, speed: Floats) -> Floats:
        """Return the W lost with no load, at `speed` as a share of rated."""
        return self.rated_drag * self.rated_power * speed * speed

    def power_in(self, power_out: Floats, speed: Floats) -> Floats:
        return power_out / self.passed_on + self.drag(speed)

    def power_out(self, power_in: Floats, speed: Floats) -> Floats:
        return (power_in - self.drag(speed)) * self.passed_on


TRAILING = 0.005  # of rated torque: a shaft that carries less is not driven
STANDING = 0.01  # of rated speed


class Line(NamedTuple):
    """The gears, shaft and rated speeds of one shaft line."""

    gearbox: Transmission
    motor_gear: Transmission  # the shaft machine's own extra stage
    shaft: Transmission
    rated_speed: float  # rev/s of the propeller; NaN where nothing sets one
    motor_speed: float  # the propeller's rev/s at which the shaft machine turns at its rated speed
    variable_speed: bool


class PowerFlow(NamedTuple):
    """Powers in W, all zero on a shaft that trails or stands."""

    driven: NDArray[np.bool_]
    shaft: Floats
    delivered: Floats  # equation 3
    geared: Floats  # what engine and motor give to the gearbox for the propeller (equation 13)
    engine: Floats  # equation 2, and what a PTO takes
    motor: Floats


def speed_share(line: Line, speed: Floats | None, power: Floats) -> Floats:
    """Return the shaft speed over rated. Where it is not measured, a variable speed follows the propeller law."""
    if speed is not None and line.rated_speed > 0.0:
        return speed / line.rated_speed
    if line.variable_speed:
        return np.cbrt(np.maximum(power, 0.0) / line.gearbox.rated_power)
    return np.where(power > TRAILING * line.gearbox.rated_power, 1.0, 0.0)


def trace_drive(
    line: Line, power: Floats, share: Floats, engine_runs: NDArray[np.bool_], motor: Floats | None, taken_off: Floats
) -> PowerFlow:
    """Return the powers along a line whose propeller shaft carries `power` at `share` of rated speed.

    `motor` is the PTI's output. Where that is not measured, it drives whenever the engine is off. `taken_off` is what
    a PTO takes at its own shaft.
    """
    driven = (share > STANDING) & (power > TRAILING * line.gearbox.rated_power * share)
    shaft = power * driven
    needed = line.gearbox.power_in(shaft, share) * driven
    motor_share = share * (line.rated_speed / line.motor_speed if line.motor_speed > 0.0 else 1.0)
    if motor is None:
        motor = line.motor_gear.power_in(needed, motor_share) * (driven & ~engine_runs)
    assist = np.maximum(line.motor_gear.power_out(motor, motor_share), 0.0)
    from_engine = np.maximum(needed - assist, 0.0) * engine_runs
    to_generator = taken_off / (line.gearbox.efficiency**2 * line.motor_gear.efficiency)
    delivered = np.maximum(line.shaft.power_out(shaft, share), 0.0)
    geared = from_engine + motor * driven
    return PowerFlow(driven, shaft, delivered, geared, engine=from_engine + to_generator, motor=motor)
