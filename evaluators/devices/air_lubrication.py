"""What a layer of air under the bottom saves, and what its compressors take."""

from evaluators.constants import GRAVITY
from evaluators.hull.geometry import HullModel
from evaluators.hull.state import HullState
from evaluators.jit import inlined_kernel, kernel
from evaluators.ship import Ship

ATMOSPHERE, LOSS_IN_PIPES = 101_325.0, 20_000.0  # Pa
COMPRESSOR_EFFICIENCY = 0.7
ADIABATIC = 3.5  # the heat capacity of air at constant pressure, over its gas constant
USUAL_FRICTION_SHARE = 0.65  # of calm-water resistance, for a hull whose model does not tell (assumed)


@kernel
def compressor_power(flow: float, draught: float, density: float) -> float:
    """Return the W that blow `flow` m3/s of air, measured at the bottom, under a hull. Compression is adiabatic."""
    at_bottom = ATMOSPHERE + density * GRAVITY * draught
    rise = ((at_bottom + LOSS_IN_PIPES) / ATMOSPHERE) ** (1.0 / ADIABATIC) - 1.0
    return ADIABATIC * flow * at_bottom * rise / COMPRESSOR_EFFICIENCY


@inlined_kernel
def air_power(ship: Ship, draught: float) -> float:
    """Return the W that her compressors take at a draught. It is their stated power where that is not known."""
    design, density = ship.hull.draught, ship.water.density
    if not (design > 0.0 and draught > 0.0) or draught == design:
        return ship.air_lubrication.power
    return ship.air_lubrication.power * compressor_power(1.0, draught, density) / compressor_power(1.0, design, density)


@inlined_kernel
def air_saving(ship: Ship, state: HullState, in_water: float) -> float:
    """Return the N that it takes off the resistance `in_water`, which was the last one worked out for `state`."""
    is_holtrop = ship.hull.model == HullModel.HOLTROP
    friction_share = state.parts.friction / state.parts.total if is_holtrop else USUAL_FRICTION_SHARE
    return ship.air_lubrication.friction_saving * friction_share * in_water / (1.0 + ship.hull.sea_margin)
