"""Whether ships can be compared by their tonnes of fuel, or only by their energy."""

import numpy as np
from numpy.typing import ArrayLike

LIKE_FUELS = 0.01  # the share by which the energy for each tonne may differ
UNLIKE_FUELS = "The mix of fuels and shore power differs, so energy is the fair measure, and not tonnes of fuel."


def fuels_differ(fuel_t: ArrayLike, energy_gj: ArrayLike) -> bool:
    """Return whether a tonne of fuel stands for more energy in some of these voyages than in others."""
    tonnes, energy = np.asarray(fuel_t, dtype=float), np.asarray(energy_gj, dtype=float)
    is_known = np.isfinite(tonnes) & (energy > 0) & np.isfinite(energy)
    tonnes_per_gj = tonnes[is_known] / energy[is_known]
    return bool(is_known.any() and np.ptp(tonnes_per_gj) > LIKE_FUELS * tonnes_per_gj.max())
