"""A Flettner rotor, by the polynomials of Tillig and Ringsberg (Ocean Engineering 211, 2020)."""

from math import pi
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from evaluators.constants import KILOWATT, RPM, TONNE
from evaluators.devices.equipment import Polar, make_polar
from explorer.schema.keys import declare
from explorer.schema.sails.general import Interference, Sail, Sizes, limit_in_si
from explorer.schema.values import Positive

# Of the spin ratio, highest power first.
LIFT = (-0.0046, 0.1145, -0.9817, 3.1309, -0.1039, 0.0)
DRAG = (-0.0017, 0.0464, -0.4424, 1.7243, -1.6410, 0.6375)
POWER = (0.0001, -0.0004, 0.0143, -0.0168, 0.0234, 0.0)
LEAST_DRAG = 0.5  # as measured, also at rest. The polynomial dips to 0.2, and a search would make use of that
SPIN_RATIOS, _STRIDE = np.linspace(1.0, 5.0, 81).round(2), 8
# At full scale, lift and drag stop growing here: that meets the four points of the Copenhagen's trial within 5 %.
FULL_SCALE_SPIN_RATIO = 2.6

# Norsepower's models of 20 x 4, 24 x 4, 28 x 4, 30 x 5 and 35 x 5 m.
_AREAS = np.array([80.0, 96.0, 112.0, 150.0, 175.0])
_MOTORS = KILOWATT * np.array([80.0, 100.0, 115.0, 115.0, 175.0])
_THRUSTS = 1e3 * np.array([175.0, 175.0, 205.0, 270.0, 350.0])
_MASSES = TONNE * np.array([42.0, 46.0, 51.0, 67.0, 80.0])
_DIAMETERS, _TOP_RPM = np.array([4.0, 5.0]), np.array([255.0, 180.0])


class Rotor(Sail):
    noun: ClassVar = "rotor"
    interference: ClassVar = Interference(4.0, 0.95, 1.3)  # the mean over all angles, in Deybach's wind tunnel
    least_spacing: ClassVar = 3.0  # the closest that any data go
    known_sizes: ClassVar = Sizes((18.0, 35.0), (3.0, 5.0), (4.8, 7.0))
    allowed_sizes: ClassVar = Sizes((8.0, 45.0), (1.0, 7.0), (3.5, 9.0))

    kind: Literal["rotor"] = declare("The sail is a Flettner rotor.")
    diameter_m: Positive = declare("The diameter of one rotor.", read_in_python=True)
    max_spin_ratio: Annotated[float, Field(ge=1, le=5)] = declare(
        "The spin ratio beyond which it gives no more lift. The default is where lift stopped growing in the "
        "trial of the ferry Copenhagen.",
        FULL_SCALE_SPIN_RATIO,
        read_in_python=True,
    )
    max_rpm: Positive | None = declare(
        "Its top speed, by default a maker's: 255 at a diameter of 4 m, and 180 at 5 m.", None, read_in_python=True
    )
    max_power_kw: Positive | None = declare("The rating of one rotor's motor, by default from its area.", None)

    @property
    def width_key(self) -> str:
        return "diameter_m"

    def polar(self) -> Polar:
        """Its setting is the spin ratio: the speed of its surface over that of the apparent wind."""
        lift, drag, power = (np.polyval(terms, SPIN_RATIOS) for terms in (LIFT, DRAG, POWER))
        return make_polar(SPIN_RATIOS, lift, np.maximum(drag, LEAST_DRAG), power, _STRIDE)

    def _as_a_makers(self, of_models: np.ndarray) -> Any:
        """Return a figure between those of the models, or beyond them in proportion to the area."""
        return self.area * np.interp(self.area, _AREAS, of_models / _AREAS)

    def own_fields(self) -> dict[str, Any]:
        usual_surface_speed = np.interp(self.diameter_m, _DIAMETERS, pi * _DIAMETERS * _TOP_RPM * RPM)
        return {
            "idle_drag": LEAST_DRAG,
            "max_setting": self.max_spin_ratio,
            "max_surface_speed": limit_in_si(self.max_rpm, pi * self.diameter_m * RPM, usual_surface_speed),
            "max_power": limit_in_si(self.max_power_kw, KILOWATT, self._as_a_makers(_MOTORS)),
            "max_thrust": self._as_a_makers(_THRUSTS),
            "mass": self._as_a_makers(_MASSES),
        }
