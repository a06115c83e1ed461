"""A rigid wing, by lifting-line theory."""

from math import pi
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from evaluators.devices.equipment import Polar, make_polar
from explorer.schema.keys import declare
from explorer.schema.sails.general import Sail, Sizes
from explorer.schema.values import Positive

PROFILE_DRAG, SPAN_EFFICIENCY = 0.019, 0.9
STALLED_DRAG = 1.2  # squared off before the wind
KG_PER_M2 = 300.0  # of the large wings that have been built
_STRIDE = 4


class Wing(Sail):
    noun: ClassVar = "wing"
    takes_power: ClassVar = False
    known_sizes: ClassVar = Sizes((10.0, 53.0), (3.0, 20.0), (1.8, 5.0))
    allowed_sizes: ClassVar = Sizes((5.0, 65.0), (1.0, 30.0), (1.0, 8.0))

    kind: Literal["wing"] = declare("The sail is a rigid wing.")
    chord_m: Positive = declare("The chord of one sail.", read_in_python=True)
    max_lift: Annotated[float, Field(ge=0.5, le=2.5)] = declare(
        "Its greatest lift coefficient: 0.8 to 1.2 for one element, and about 1.7 with a flap.",
        1.2,
        read_in_python=True,
    )
    aspect_factor: Annotated[float, Field(ge=1, le=2)] = declare(
        "The factor by which the deck raises its aspect ratio, which is 2 only where no gap is left.",
        1.1,
        read_in_python=True,
    )

    def polar(self) -> Polar:
        """Up to a setting of 1 that is the share of `max_lift`. From there to 2 the wing stalls."""
        setting = np.append(np.linspace(0.0, 1.0, 6 * _STRIDE + 1), np.linspace(1.0, 2.0, _STRIDE + 1)[1:])
        lift = np.interp(setting, (0.0, 1.0, 2.0), (0.0, 1.0, 0.0))
        drag = np.interp(setting, (1.0, 2.0), (PROFILE_DRAG, STALLED_DRAG))
        return make_polar(setting, lift, drag, 0.0, _STRIDE)

    def own_fields(self) -> dict[str, Any]:
        aspect_ratio = self.aspect_factor * self.height_m / self.chord_m
        return {
            "lift_factor": self.max_lift,
            "induced_drag": 1.0 / (pi * SPAN_EFFICIENCY * aspect_ratio),
            "idle_drag": PROFILE_DRAG,  # it turns into the wind
            "mass": KG_PER_M2 * self.area,
        }
