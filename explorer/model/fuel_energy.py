"""How much energy each burner takes from each fuel, on a voyage of a design's first year."""

import numpy as np

from evaluators.machinery.plant import BURNING, in_use
from evaluators.records import Floats, Rows

_EVENNESS = 1e-6  # the weight of an even mix beside that of the totals, which are then met to about its square


def _share_out_fuels(may_burn: np.ndarray, burner_totals: Floats, fuel_totals: Floats) -> Floats:
    """Return the J by burner and fuel that add up to both totals, with the burners' mixes as alike as can be."""
    from scipy.optimize import nnls  # slow to import, and few ships need it

    burners, fuels = np.nonzero(may_burn & (burner_totals[:, None] > 0))
    whole = burner_totals.sum()
    equations = np.vstack(
        [
            burners == np.arange(len(burner_totals))[:, None],
            fuels == np.arange(len(fuel_totals))[:, None],
            np.diag(_EVENNESS * np.sqrt(whole / burner_totals[burners])),
        ]
    )
    totals = np.concatenate([burner_totals, fuel_totals, np.zeros(len(burners))])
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

    # These three are by burner and fuel.
    is_pilot_fuel = burners["pilot_fuel"][:, None] == fuels
    is_own_fuel = burners["fuel"][:, None] == fuels
    is_other_fuel = (burners["other_fuels"][:, None] >> fuels & 1).astype(bool)

    mass = stated[: len(burners)]
    energy = np.where(mass > 0, mass * heating_values[burners["sfoc_fuel"]], 0.0)
    pilot_energy = (energy * burners["pilot_share"])[:, None] * is_pilot_fuel
    main_energy = energy - pilot_energy.sum(axis=1)
    has_a_choice = is_other_fuel[main_energy > 0].any()
    if not has_a_choice or np.isnan(bought).any():
        return np.asarray(pilot_energy + main_energy[:, None] * is_own_fuel)
    fuel_totals = bought[: len(fuels)] * heating_values - pilot_energy.sum(axis=0)
    return np.asarray(pilot_energy + _share_out_fuels(is_own_fuel | is_other_fuel, main_energy, fuel_totals))
