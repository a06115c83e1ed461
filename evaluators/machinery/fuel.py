"""Fuels, what engines burn of them, and fuel flow from tables of specific consumption."""

from math import isnan

import numpy as np

from evaluators.constants import GRAM_PER_KWH
from evaluators.jit import kernel
from evaluators.records import Floats, Record, Rows

MAX_FUELS = 12
# Slip is partly steady, and partly follows the gas burnt: for each kWh, twice as much at quarter load (unconfirmed).
STEADY_SLIP, GAS_PER_JOULE = 1 / 3, 150 * GRAM_PER_KWH


class Fuel(Record):
    make: int  # equal for fuels of the same name
    price_per_kg: float
    price_factor: float
    max_share: float  # of a machine's energy
    from_year: float
    lhv: float  # J/kg
    co2_factor: float  # this and the next two: kg emitted for each kg burnt
    ch4_factor: float
    n2o_factor: float
    cii_co2_factor: float
    methane_slip: float  # share of the fuel that leaves unburnt
    slip_is_stated: bool  # by the study, so that it holds for every type of engine
    ets_zero_rated_share: float  # of its CO2
    bunkers: float  # kg that its tanks hold
    tank_mass_ratio: float  # of the tanks over the fuel in them
    has_tanks: bool  # some machine on board may burn it
    tank_price_per_kg: float
    range: float  # m that its tanks last for
    fueleu_lcv: float  # J/kg
    well_to_tank: float  # kg CO2e for each J of `fueleu_lcv`
    fueleu_reward: float  # how many times its energy counts
    imo_well_to_tank: float  # kg CO2e for each J of `lhv`


class Burner(Record):
    """What an engine burns. Its consumption is stated in `sfoc_fuel`, and converts to other fuels by energy."""

    fuel: int
    sfoc_fuel: int
    pilot_fuel: int
    pilot_share: float  # of the energy
    other_fuels: int  # bit i is set where fuel i may replace `fuel`
    methane_slip: float  # kg/J near full load; NaN where the fuel's own share applies
    slip_is_measured: bool  # the study states that figure, so the EU's rules take it too
    default_slip: float  # the share that those rules take otherwise; NaN where the fuel's own applies
    # filled in for each design
    on_board: int  # machines that burn this way
    rating: float  # W of each
    upkeep: float  # of a second of one's running
    main_mass: float  # kg for each kg stated
    pilot_mass: float
    weight: float  # what a stated kg counts for in the split
    standing: float  # what a second of running counts for


@kernel
def blend(burner: Burner, fuels: Rows) -> None:
    energy = fuels[burner.sfoc_fuel].lhv
    burner.main_mass = (1.0 - burner.pilot_share) * (energy / fuels[burner.fuel].lhv)
    burner.pilot_mass = burner.pilot_share * (energy / fuels[burner.pilot_fuel].lhv)


@kernel
def fuel_price(fuel: Fuel) -> float:
    """Return the price of a kg, or NaN where none is given."""
    return fuel.price_per_kg * fuel.price_factor


@kernel
def real_slip(burner: Burner, fuel: Fuel, rating: float) -> tuple[float, float]:
    """Return the methane that an engine lets through: a share of the gas, and kg/s more while it runs."""
    fuel_decides = fuel.slip_is_stated and not burner.slip_is_measured
    if fuel.methane_slip == 0.0 or fuel_decides or isnan(burner.methane_slip):
        return fuel.methane_slip, 0.0
    share = (1.0 - STEADY_SLIP) * burner.methane_slip / GAS_PER_JOULE
    return share, STEADY_SLIP * burner.methane_slip * rating


@kernel
def counted_slip(burner: Burner, fuel: Fuel, rating: float) -> tuple[float, float]:
    """Return the slip that FuelEU and the ETS count, as `real_slip` does. Unless measured, it ignores the load."""
    if burner.slip_is_measured:
        return real_slip(burner, fuel, rating)
    if fuel.methane_slip == 0.0 or fuel.slip_is_stated or isnan(burner.default_slip):
        return fuel.methane_slip, 0.0
    return burner.default_slip, 0.0


def flow_with_idle(load: Floats, sfoc: Floats) -> tuple[Floats, Floats]:
    """Loads from zero, and `load * sfoc` at each along the last axis.

    The first segment continues to zero load, which leaves the idle consumption. It is never negative.
    """
    flow = load * sfoc
    idle = flow[..., :1] - load[0] * (flow[..., 1:2] - flow[..., :1]) / (load[1] - load[0])
    return np.concatenate([[0.0], load]), np.concatenate([np.maximum(idle, 0.0), flow], axis=-1)
