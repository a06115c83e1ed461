"""Why no load split exists, and by how much it is missed."""

from evaluators.curves import inverse_at, value_at
from evaluators.dispatch.plant import Plant, Shaft
from evaluators.dispatch.split import Bus, assist_range
from evaluators.jit import kernel
from evaluators.records import Rows
from evaluators.steps import ROUNDING, Limit

NO_SUPPLY = 10.0  # the excess reported where nothing on board could serve the load


@kernel
def _excess(load: float, capacity: float) -> float:
    return min(load / capacity - 1.0, NO_SUPPLY) if capacity > 0.0 else NO_SUPPLY


@kernel
def _below_minimum(shaft: Shaft, bus: Bus, pool: Rows, regimes: Rows) -> float:
    """How far the load is from the nearest one that the machines could carry, as a share of the larger."""
    nearest = 1.0
    for index in range(bus.regimes):
        gap = assist_range(regimes[index], shaft)[2]
        nearest = min(nearest, gap / (gap + shaft.demand + bus.hotel))
    if bus.regimes == 0:
        for index in range(bus.first, bus.end):
            if pool[index].start > bus.hotel:
                nearest = min(nearest, 1.0 - bus.hotel / pool[index].start)
    return max(nearest, ROUNDING)


@kernel
def shortfall(plant: Plant, shaft: Shaft, bus: Bus, pool: Rows, regimes: Rows) -> tuple[int, float]:
    """The limit that rules out every split at this shaft speed, and the share by which it is passed."""
    turning = shaft.speed > 0.0
    gensets = bus.standby + (pool[bus.end - 1].end if bus.end > bus.first else 0.0)
    spare = gensets - bus.hotel
    assist = 0.0
    motors_drive = plant.pti and bus.most_engines == 0 and shaft.demand > 0.0  # so their draw counts in the load
    if spare < 0.0 and not motors_drive:
        generators = (
            -value_at(plant.pto_draw, shaft.least_pto)
            if plant.pto and turning and bus.most_engines > 0 and shaft.pto_gap <= 0.0
            else 0.0
        )
        if generators < -spare:
            return Limit.BUS.value, _excess(bus.hotel, gensets + generators)
        assist = inverse_at(plant.pto_draw, spare)
    elif spare >= 0.0 and plant.pti and shaft.pti_gap <= 0.0:
        assist = min(shaft.most_pti, max(inverse_at(plant.pti_draw, spare), 0.0))

    engines = bus.most_engines * shaft.engine.highest if bus.most_engines > 0 and turning else 0.0
    if shaft.demand - assist <= engines:
        return Limit.MIN_LOAD.value, _below_minimum(shaft, bus, pool, regimes)
    if bus.most_engines > 0:
        return Limit.MAIN_ENGINE.value, _excess(shaft.demand - assist, engines)
    motor = _excess(shaft.demand, shaft.most_pti if plant.pti else 0.0)
    supply = _excess(bus.hotel + value_at(plant.pti_draw, shaft.demand), gensets) if plant.pti else 0.0
    return (Limit.SHAFT_MACHINE.value, motor) if motor >= supply else (Limit.BUS.value, supply)
