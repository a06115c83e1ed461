"""Wind and waves from the little that a voyage may say of them."""

from collections.abc import MutableMapping

import numpy as np

from evaluators.records import Floats
from explorer.voyage.columns import wind_of

# The WMO's probable height in the open sea, in m, at each force
_HEIGHTS = (0.0, 0.1, 0.2, 0.6, 1.0, 2.0, 3.0, 4.0, 5.5, 7.0, 9.0, 11.5, 14.0)
# Each period over the peak's, in a JONSWAP spectrum with these gammas
_GAMMAS, _PERIODS = (
    (1.0, 2.0, 3.3),
    {"te": (0.857, 0.884, 0.903), "t1": (0.772, 0.806, 0.834), "tz": (0.710, 0.746, 0.777)},
)


def over_peak_period(kind: str, gamma: float) -> float:
    return 1.0 if kind == "tp" else float(np.interp(gamma, _GAMMAS, _PERIODS[kind]))


def usual_period(height: Floats) -> Floats:
    """The peak's, in s, of a sea that the wind has built: T1 = 3.86 sqrt(Hs)."""
    return np.maximum(3.86 * np.sqrt(height) / over_peak_period("t1", 1.0), 1.0)


def complete_seas(columns: MutableMapping[str, Floats]) -> list[str]:
    """Fill in what is blank or absent of wind and waves, take `beaufort` away, and say what was assumed."""
    notes = []

    def fill(name: str, values: Floats, note: str) -> None:
        given = columns.get(name, np.full(len(values), np.nan))
        if (np.isnan(given) & ~np.isnan(values)).any():
            columns[name] = np.where(np.isnan(given), values, given)
            notes.extend([note] * bool(note))

    if (force := columns.pop("beaufort", None)) is not None:
        fill("wind_speed", wind_of(force), "")
        fill(
            "wave_height",
            np.interp(force, np.arange(len(_HEIGHTS)), _HEIGHTS),
            "the waves are those usual in the open sea at each Beaufort force.",
        )
    if (height := columns.get("wave_height")) is not None:
        fill(
            "wave_period",
            usual_period(height),
            "where no period is given, the peak's is taken as 5 s times the root of the height in m.",
        )
        fill(
            "wave_angle",
            0 * height + columns.get("wind_angle", np.nan),
            "where no angle is given, the waves come with the wind.",
        )
        fill("wave_angle", 0 * height, "where no angle is given, the waves come from ahead.")
    return notes
