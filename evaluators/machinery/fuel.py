"""Fuels, what engines burn of them, and fuel flow from tables of specific consumption."""

import numpy as np

from evaluators.jit import kernel
from evaluators.records import Floats, Record, Rows

MAX_FUELS = 12


class Fuel(Record):
    price_per_kg: float
    lhv: float  # J/kg
    co2_factor: float  # this and the next two: kg emitted for each kg burnt
    ch4_factor: float
    n2o_factor: float
    methane_slip: float  # share of the fuel that leaves unburnt
    ets_zero_rated_share: float  # of its CO2
    bunkers: float  # kg that its tanks hold
    tank_mass_ratio: float  # of the tanks over the fuel in them
    fueleu_lcv: float  # J/kg
    well_to_tank: float  # kg CO2e for each J of `fueleu_lcv`
    fueleu_reward: float  # how many times its energy counts


class Burner(Record):
    """What an engine burns. Its consumption is stated in `sfoc_fuel`, and converts to other fuels by energy."""

    fuel: int
    sfoc_fuel: int
    pilot_fuel: int
    pilot_share: float  # of the energy
    methane_slip: float  # kg/J near full load; NaN where the fuel's own share applies
    # filled in for each design
    steady_slip: float  # kg/s while it runs
    extra_slip_share: float  # of the main fuel, over that fuel's own share
    slip_co2e: float  # this and the next: what a kg more that slips, and so is not burnt, adds
    slip_cost: float
    main_mass: float  # kg for each kg stated
    pilot_mass: float
    weight: float  # what a stated kg counts for in the split
    standing: float  # what a second of running counts for


@kernel
def blend(burner: Burner, fuels: Rows) -> None:
    energy = fuels[burner.sfoc_fuel].lhv
    burner.main_mass = (1.0 - burner.pilot_share) * (energy / fuels[burner.fuel].lhv)
    burner.pilot_mass = burner.pilot_share * (energy / fuels[burner.pilot_fuel].lhv)


def flow_with_idle(load: Floats, sfoc: Floats) -> tuple[Floats, Floats]:
    """Loads from zero, and `load * sfoc` at each along the last axis.

    The first segment continues to zero load, which leaves the idle consumption. It is never negative.
    """
    flow = load * sfoc
    idle = flow[..., :1] - load[0] * (flow[..., 1:2] - flow[..., :1]) / (load[1] - load[0])
    return np.concatenate([[0.0], load]), np.concatenate([np.maximum(idle, 0.0), flow], axis=-1)
