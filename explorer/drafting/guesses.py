"""Rules of thumb by type of ship. All are assumed, and serve only to make a first study that runs."""

from math import floor, log10, sqrt
from typing import Any, NamedTuple

from evaluators.constants import GRAVITY, KNOT

Range = tuple[float, float]


class TypeGuesses(NamedTuple):
    froude: float  # at the service speed, until that reaches `fastest_kn`
    fastest_kn: float
    diameter: float  # of the propeller, over the draught
    hotel_kw: float  # over the displaced volume to the power 2/3
    lengths_m: Range  # this and the next two: what such ships have
    speeds_kn: Range
    powers_kw: Range
    lines: int = 1
    pitch: str = "fixed"
    blades: int = 4
    hours_a_year: float = 7500
    beam_over_draught: float = 3.5  # the most at the design draught
    returns_in_ballast: bool = False
    tows: bool = False

    def service_speed_kn(self, length: float) -> float:
        return min(self.froude * sqrt(GRAVITY * length) / KNOT, self.fastest_kn)


_FULL: dict[str, Any] = {"beam_over_draught": 3.4, "returns_in_ballast": True}
_TWIN: dict[str, Any] = {"lines": 2, "pitch": "controllable", "beam_over_draught": 6.0}
# fmt: off
GUESSES = {
    "bulk_carrier": TypeGuesses(0.18, 14.5, 0.66, 0.3, (80, 365), (10, 16), (1000, 32_000), **_FULL),
    "tanker": TypeGuesses(0.19, 15.0, 0.66, 0.45, (40, 385), (9, 17), (400, 38_000), **_FULL),
    "container_ship": TypeGuesses(0.235, 22.0, 0.76, 0.8, (90, 402), (14, 26), (3000, 82_000), blades=5,
                                  beam_over_draught=4.2),
    "gas_carrier": TypeGuesses(0.21, 16.8, 0.67, 0.6, (60, 232), (12, 18), (1500, 17_000), **_FULL),
    "lng_carrier": TypeGuesses(0.2, 19.5, 0.72, 1.0, (140, 347), (15, 21), (7000, 46_000), lines=2,
                               beam_over_draught=4.6),
    "general_cargo": TypeGuesses(0.18, 16.0, 0.65, 0.45, (40, 215), (8, 20), (300, 15_000)),
    "roro_cargo": TypeGuesses(0.24, 20.5, 0.75, 0.9, (80, 245), (13, 24), (2500, 27_000), **_TWIN),
    "roro_passenger": TypeGuesses(0.24, 22.0, 0.75, 1.4, (20, 240), (8, 30), (150, 70_000), hours_a_year=5000, **_TWIN),
    "vehicle_carrier": TypeGuesses(0.24, 19.5, 0.75, 0.8, (100, 268), (15, 22), (4000, 22_000), beam_over_draught=4.2),
    "tug": TypeGuesses(0.33, 13.0, 0.7, 0.8, (12, 50), (8, 15), (300, 9000), hours_a_year=4000, tows=True, **_TWIN),
    "fishing_vessel": TypeGuesses(0.25, 15.0, 0.62, 2.5, (10, 145), (7, 18), (80, 10_000), pitch="controllable",
                                  hours_a_year=6000, beam_over_draught=6.0, tows=True),
    "offshore_supply": TypeGuesses(0.24, 14.0, 0.5, 1.2, (40, 110), (10, 17), (1200, 12_000),
                                   hours_a_year=6000, **_TWIN),
}
# fmt: on
UNKNOWN = TypeGuesses(0.22, 16.0, 0.62, 0.8, (5, 402), (5, 30), (50, 82_000), pitch="controllable", hours_a_year=6000)
UNKNOWN = UNKNOWN._replace(beam_over_draught=6.0)

SEA_MARGIN = 0.15
FOULING = 0.09  # of power, on average in service: as the Fourth IMO GHG Study (2020) takes it, unconfirmed
SERVICE_LOAD = 0.85  # of the engines' rating, at the service speed with the study's sea margin and fouling
SLOWEST = 0.7  # of the service speed, on passage
CHANCE = 0.9  # of being feasible, that a draft asks of its designs
TWO_STROKE_FROM_KW = 3500
TUG_PULL = 172.0  # N over length times beam squared, in m
TUG_PULL_PER_KW, TUG_KW_PER_M2 = 160.0, 400.0  # N for each kW of brake power, and that power over the propeller's disc


def largest_diameter(ship_type: str | None, draught: float) -> float:
    """A deep, slow ship does not use all its draught, and nobody casts propellers much beyond 10 m."""
    guesses = GUESSES.get(ship_type or "", UNKNOWN)
    return min(guesses.diameter * draught, 1.45 * draught**0.65 if ship_type in ("bulk_carrier", "tanker") else 10.2)


def hire_per_h(volume: float) -> float:
    return rounded(8 * volume**0.39)


def rounded(value: float, digits: int = 2, *, up: bool = False) -> float:
    """To `digits` significant digits, since a guess should not look exact."""
    unit = 10.0 ** (floor(log10(value)) - digits + 1)
    result = float(f"{(-(-value // unit) if up else round(value / unit)) * unit:.{digits + 1}g}")
    return int(result) if result.is_integer() else result
