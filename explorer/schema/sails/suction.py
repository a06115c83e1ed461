"""A suction sail: a thick wing whose fan keeps the flow attached."""

from typing import Any, ClassVar, Literal

from evaluators.constants import KILOWATT
from evaluators.devices.equipment import Polar, make_polar
from explorer.schema.keys import declare
from explorer.schema.sails.general import Sail, Sizes, limit_in_si
from explorer.schema.values import Positive

# The Turbosail in a wind tunnel (Charrier et al. 1985), and its fan's power, as NTNU's stormbird has them.
ANGLES_OF_ATTACK = (0.0, 9.8, 18.0, 28.4, 37.5)  # degrees
LIFT = (2.64, 4.00, 5.00, 6.00, 6.61)
DRAG = (0.47, 0.74, 1.07, 1.51, 1.82)
FAN_POWER = 0.119
IDLE_DRAG = DRAG[0]  # turned into the wind with the fan off (assumed)
KG_PER_M2 = 200.0  # (assumed)


class SuctionSail(Sail):
    noun: ClassVar = "suction sail"
    known_sizes: ClassVar = Sizes((10.0, 26.0), (2.0, 6.0), (3.5, 6.0))
    allowed_sizes: ClassVar = Sizes((5.0, 40.0), (1.0, 8.0), (3.0, 8.0))

    kind: Literal["suction"] = declare("The sail is a thick wing whose fan keeps the flow attached.")
    chord_m: Positive = declare("The chord of one sail.", read_in_python=True)
    max_power_kw: Positive | None = declare("The rating of one sail's motor; no limit by default.", None)

    def polar(self) -> Polar:
        """Its setting is the angle of attack."""
        return make_polar(ANGLES_OF_ATTACK, LIFT, DRAG, FAN_POWER)

    def own_fields(self) -> dict[str, Any]:
        return {
            "idle_drag": IDLE_DRAG,
            "max_power": limit_in_si(self.max_power_kw, KILOWATT),
            "mass": KG_PER_M2 * self.area,
        }
