"""How much energy each burner takes from each fuel, on a voyage of a design's first year."""

import numpy as np

from evaluators.machinery.plant import BURNING, in_use
from evaluators.records import Floats, Rows

_EVENNESS = 1e-6  # the weight of an even mix beside that of the totals, which are then met to about its square


def _shared_out(may_burn: np.ndarray, of_burners: Floats, of_fuels: Floats) -> Floats:
    """Return the J by burner and fuel that add up to both totals, with the burners' mixes as alike as can be."""
    from scipy.optimize import nnls  # slow to import, and few ships need it

    burners, fuels = np.nonzero(may_burn & (of_burners[:, None] > 0))
    whole = of_burners.sum()
    equations = np.vstack(
        [
            burners == np.arange(len(of_burners))[:, None],
            fuels == np.arange(len(of_fuels))[:, None],
            np.diag(_EVENNESS * np.sqrt(whole / of_burners[burners])),
        ]
    )
    totals = np.concatenate([of_burners, of_fuels, np.zeros(len(burners))])
    energy = np.zeros(may_burn.shape)
    energy[burners, fuels] = whole * nnls(equations, totals / whole)[0]
    return energy


def energy_by_burner_and_fuel(ship: Rows, stated: Floats, bought: Floats) -> Floats:
    """Return the J, by the lower heating value, that each burner of one `ship` takes from each fuel.

    `stated` is the kg of each burner, in the fuel that its consumption is stated in. `bought` is the kg of each fuel in
    the year's account. That does not say who burns a fuel that several may burn, so they share it evenly.
    Where `bought` is NaN, each burns its own.
    """
    burners = np.concatenate([in_use(ship, kind)[0]["burner"] for kind in BURNING])
    heating_values = ship[0]["fuels"]["lhv"][: ship[0]["fuel_kinds"]]
    fuels = np.arange(len(heating_values))
    taken = stated[: len(burners)]
    taken = np.where(taken > 0, taken * heating_values[burners["sfoc_fuel"]], 0.0)
    pilot = (taken * burners["pilot_share"])[:, None] * (burners["pilot_fuel"][:, None] == fuels)
    main = taken - pilot.sum(axis=1)
    is_own = burners["fuel"][:, None] == fuels
    is_other = (burners["other_fuels"][:, None] >> fuels & 1).astype(bool)
    if not is_other[main > 0].any() or np.isnan(bought).any():
        return np.asarray(pilot + main[:, None] * is_own)
    of_fuels = bought[: len(fuels)] * heating_values - pilot.sum(axis=0)
    return np.asarray(pilot + _shared_out(is_own | is_other, main, of_fuels))
