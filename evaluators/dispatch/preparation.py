"""All that is worked out once for a design, before its first step."""

from typing import NamedTuple

import numpy as np

from evaluators.dispatch.envelope import SEGMENT
from evaluators.dispatch.fold import fold_sources
from evaluators.dispatch.free_speed import SCAN_POINTS, Sample
from evaluators.dispatch.plant import prepare_plant
from evaluators.dispatch.split import Bus, Regime
from evaluators.dispatch.station import ANY_NUMBER, PowerStation, describe_station, scale_pool
from evaluators.dispatch.weights import set_weights
from evaluators.hull.state import prepare_hull
from evaluators.jit import allocating_kernel, inlined_kernel, kernel
from evaluators.machinery.genset import MAX_GROUPS
from evaluators.records import Ints, Rows
from evaluators.ship import Dispatch, Ship, Tables
from evaluators.steps import Step

REGIME, SAMPLE = Regime.dtype, Sample.dtype


class Prepared(NamedTuple):
    """The bus's curves, and scratch arrays sized for them. The next design reuses what it can."""

    folded: Rows
    pool: Rows
    curves: Ints  # first and end in the pool, by supply code, battery reserve, and sets running + 1
    regimes: Rows
    samples: Rows


def nothing_prepared() -> Prepared:
    curves = np.zeros((0, 0, 0, 2), np.int64)
    return Prepared(
        np.empty(0, SEGMENT), np.empty(0, SEGMENT), curves, np.empty(0, REGIME), np.empty((0, SCAN_POINTS), SAMPLE)
    )


def supply_codes(steps: Rows) -> Ints:
    """One number for the sources that each step may use."""
    return 4 * steps["gensets_out"] + 2 * steps["shore"] + steps["zero_emission"]


@inlined_kernel
def connect_bus(curves: Ints, step: Step, engines: int, running: int, battery_reserve: int, bus: Bus) -> None:
    """Let the bus use the sources of `step`, with `running` sets and any of a line's `engines`."""
    code = 4 * step.gensets_out + 2 * step.shore + step.zero_emission
    bus.first, bus.end = curves[code, battery_reserve, running + 1, 0], curves[code, battery_reserve, running + 1, 1]
    bus.least_engines, bus.most_engines = 0, 0 if step.zero_emission else engines
    bus.battery = bus.standby = 0.0


@kernel
def may_trail(ship: Ship) -> bool:
    twin = ship.propeller.count == 2 and ship.propeller.trailing_drag >= 0.0
    return twin and ship.operation.dispatch == Dispatch.OPTIMAL


@kernel
def counted_sets(station: PowerStation) -> int:
    """The most sets that can run, where starts have a cost and so their number matters; otherwise ANY_NUMBER."""
    sets = 0
    for g in range(MAX_GROUPS):
        sets += station.groups[g].count
    return sets if station.operation.start_weight > 0.0 else ANY_NUMBER


@allocating_kernel
def prepare_design(ship: Ship, tables: Tables, workspaces: Rows, codes: Ints, before: Prepared) -> Prepared:
    """`codes` are the ascending supply codes in use. The second workspace is for one shaft driving alone."""
    work = workspaces[0]
    folded, pool, curves, regimes, samples = before
    set_weights(ship)
    prepare_hull(ship, work.hull)
    for trailing in range(2 if may_trail(ship) else 1):
        prepare_plant(ship, tables, ship.propeller.count - trailing, workspaces[trailing].plant)
    if describe_station(ship, work.station):
        supply, folded = work.supply, folded[:0]
        curves = np.zeros(
            (codes[-1] + 1, 1 + (work.station.battery_reserve > 0.0), counted_sets(work.station) + 2, 2), np.int64
        )
        for code in codes:
            for reserve in range(curves.shape[1]):
                for number in range(curves.shape[2]):
                    supply.sets_out, supply.shore, supply.zero_emission = code // 4, code & 2 > 0, code & 1 > 0
                    supply.running, supply.battery_reserve = number - 1, reserve > 0
                    folded, curves[code, reserve, number, 0] = fold_sources(work.station, tables, supply, folded)
                    curves[code, reserve, number, 1] = len(folded)
        pool = np.empty(len(folded), SEGMENT)
    scale_pool(folded, work.station, pool)
    stretches = 1
    for i in range(len(folded)):
        stretches += folded[i].last == i
    most = 3 * (work.plant.engines + 1) * stretches
    if len(regimes) < most:
        regimes, samples = np.empty(most, REGIME), np.empty((most, SCAN_POINTS), SAMPLE)
    return Prepared(folded, pool, curves, regimes, samples)
