"""What shallow water adds, after Lackenby (1963) and Raven (ITTC, 2021)."""

from math import sqrt, tanh

from evaluators.constants import GRAVITY
from evaluators.hull.geometry import Hull, HullModel, ShallowWater, Water
from evaluators.hull.holtrop import STANDARD_ROUGHNESS, friction_coefficient, townsin_roughness
from evaluators.jit import kernel

HIGHEST_DEPTH_FROUDE = 0.8  # towards 1 the waves grow far beyond what Lackenby's formula gives
RAVEN_HIGHEST_FROUDE, RAVEN_LEAST_DEPTH = 0.65, 2.5  # the depth in draughts; both unconfirmed


@kernel
def depth_froude_number(depth: float, speed: float) -> float:
    return speed / sqrt(GRAVITY * depth)


@kernel
def too_shallow(hull: Hull, deepest: float, depth: float, speed: float) -> float:
    """The share by which the water is too shallow for the method, or for the `deepest` draught where that is known."""
    froude = depth_froude_number(depth, speed)
    if hull.model == HullModel.HOLTROP and hull.shallow_water == ShallowWater.RAVEN:
        return max(froude / RAVEN_HIGHEST_FROUDE, RAVEN_LEAST_DEPTH * hull.draught / depth) - 1.0
    usage, aground = froude / HIGHEST_DEPTH_FROUDE, deepest / depth
    return (aground if aground > usage else usage) - 1.0


@kernel
def lackenby_speed_loss(midship_area: float, depth: float, speed: float) -> float:
    """The share of `speed` that deep water would add at the same power."""
    blockage = 0.1242 * max(midship_area / depth**2 - 0.05, 0.0)
    return blockage + 1.0 - sqrt(tanh(GRAVITY * depth / speed**2))


@kernel
def _squat(depth: float, speed: float) -> float:
    square = depth_froude_number(depth, speed) ** 2
    return square / sqrt(max(1.0 - square, 1e-6))


@kernel
def raven_power_factor(hull: Hull, water: Water, resistance: float, depth: float, speed: float) -> float:
    """Delivered power in `depth` m of water over that in deep water, where the hull has `resistance` N."""
    reynolds, length = speed * hull.length / water.viscosity, hull.length
    form_factor = 1.017 + 20.0 * hull.block_coefficient * (hull.beam / length) ** 2 * sqrt(hull.draught / hull.beam)
    coefficient = 1.06 * friction_coefficient(reynolds) * form_factor
    coefficient += townsin_roughness(STANDARD_ROUGHNESS, length, reynolds)
    viscous_share = min(coefficient * 0.5 * water.density * speed**2 * hull.wetted_area / resistance, 1.0)
    sinkage = max(0.0, 1.46 * hull.volume / length**2 * (_squat(depth, speed) - _squat(0.3 * length, speed)))
    heavier = min(sinkage * hull.waterplane_coefficient * length * hull.beam / hull.volume, 0.05)
    return (1.0 + 0.57 * (hull.draught / depth) ** 1.79 * viscous_share) * (1.0 + heavier) ** (2 / 3)
