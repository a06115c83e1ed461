"""What the type of a ship says about its form, where a study does not."""

from enum import IntEnum
from math import nan
from typing import NamedTuple

import numpy as np


class Form(NamedTuple):
    """Usual values, all assumed but the last. See docs/validation.md."""

    waterline: float  # over the length between perpendiculars
    block_coefficient: float  # on that length, at the design draught and the usual Froude number
    froude: float  # NaN where fullness does not follow speed
    lightweight: float  # t over (Lpp B)^1.2, in m
    bulb: float  # its section over the midship section
    correction: float  # of resistance, fitted to builders' figures; NaN for a type that they do not include


LIGHTWEIGHT_EXPONENT = 1.2
CARGO_CORRECTION, RORO_CORRECTION = 0.838, 1.059  # `make validation` fits these two
FORMS = {
    "unknown": Form(1.02, nan, nan, 0.38, 0.0, nan),
    "bulk_carrier": Form(1.02, 0.84, 0.16, 0.32, 0.10, CARGO_CORRECTION),
    "tanker": Form(1.02, 0.80, 0.16, 0.33, 0.10, CARGO_CORRECTION),
    "container_ship": Form(1.01, 0.66, nan, 0.33, 0.08, CARGO_CORRECTION),
    "gas_carrier": Form(1.02, 0.75, 0.19, 0.39, 0.09, CARGO_CORRECTION),
    "lng_carrier": Form(1.02, 0.75, 0.19, 0.38, 0.09, CARGO_CORRECTION),
    "general_cargo": Form(1.02, 0.76, 0.21, 0.38, 0.08, CARGO_CORRECTION),
    "roro_cargo": Form(1.03, 0.63, 0.24, 0.40, 0.08, RORO_CORRECTION),
    "roro_passenger": Form(1.03, 0.62, 0.26, 0.44, 0.08, RORO_CORRECTION),
    "vehicle_carrier": Form(1.02, 0.58, 0.23, 0.45, 0.08, CARGO_CORRECTION),
    "tug": Form(1.06, 0.55, 0.38, 0.50, 0.0, nan),
    "fishing_vessel": Form(1.06, 0.58, 0.30, 0.55, 0.0, nan),
    "offshore_supply": Form(1.06, 0.72, 0.26, 0.42, 0.0, nan),
}
ShipType = IntEnum("ShipType", [name.upper() for name in FORMS], start=0)  # type: ignore[misc]
# As kernels read them. Without the compiler, only an `np.record` has its fields as attributes.
USUAL = np.array(list(FORMS.values()), dtype=np.dtype((np.record, [(name, float) for name in Form._fields])))

# Entrance and run over Lpp, each as a + b CB: Kim, Esmailian and Steen, Ocean Eng. 266 (2022), unconfirmed
_TANKER, _GAS, _RORO = (
    ((0.8158, -0.7833), (0.7821, -0.6875)),
    ((0.5828, -0.4258), (0.8244, -0.8447)),
    ((0.7583, -0.655), (-1.28, 2.731)),
)
_ENDS = {
    "bulk_carrier": ((0.5814, -0.4904), (1.081, -1.04)),
    "tanker": _TANKER,
    "container_ship": ((0.787, -0.7414), (-0.6726, 1.247)),
    **dict.fromkeys(("gas_carrier", "lng_carrier"), _GAS),
    **dict.fromkeys(("roro_cargo", "roro_passenger", "vehicle_carrier"), _RORO),
}
_GENERAL_CARGO = ((1.049, -1.061), (0.6952, -0.6722))  # which stands for all other types
ENDS = np.array([_ENDS.get(name, _GENERAL_CARGO) for name in FORMS])
