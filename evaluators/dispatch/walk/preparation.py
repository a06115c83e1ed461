"""What the walk works out once for a design, before its first step."""

from typing import NamedTuple

import numpy as np

from evaluators.dispatch.envelope import SEGMENT
from evaluators.dispatch.outages import lost_on_line
from evaluators.dispatch.rules_of_step import engine_margin, may_stop_at_will
from evaluators.dispatch.walk.driveline import prepare_driveline
from evaluators.dispatch.walk.free_speed import SCAN_POINTS, Sample
from evaluators.dispatch.walk.heat import connect_heat
from evaluators.dispatch.walk.pool import fold_all
from evaluators.dispatch.walk.regimes import Regime
from evaluators.dispatch.walk.station import describe_station, scale_pool
from evaluators.dispatch.walk.supply import reserve_of, supply_of
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.jit import allocating_kernel, inlined_kernel, kernel
from evaluators.records import Ints, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Step

REGIME, SAMPLE = Regime.dtype, Sample.dtype


class Folds(NamedTuple):
    """The bus's curves, and scratch arrays sized for them. The next design reuses what it can."""

    folded: Rows
    pool: Rows
    supplies: Rows
    curves: Ints  # first and end in the pool, by supply, battery reserve, and lineup + 1
    regimes: Rows
    samples: Rows


def nothing_folded(supplies: Rows) -> Folds:
    curves, samples = np.zeros((0, 0, 0, 2), np.int64), np.empty((0, SCAN_POINTS), SAMPLE)
    return Folds(np.empty(0, SEGMENT), np.empty(0, SEGMENT), supplies, curves, np.empty(0, REGIME), samples)


@inlined_kernel
def connect_bus(ship: Ship, folds: Folds, step: Step, lineup: int, battery_reserve: int, work: Workspace) -> None:
    """Put `work` under the rules of `step`, with the sets of `lineup` and any of the main engines that are left."""
    place, bus, line = supply_of(step, folds.supplies), work.bus, work.line
    bus.first, bus.end = (
        folds.curves[place, battery_reserve, lineup + 1, 0],
        folds.curves[place, battery_reserve, lineup + 1, 1],
    )
    line.reserve = reserve_of(folds.supplies[place], ship.operation)
    line.margin = engine_margin(ship.engines[0].margin, step)
    out = lost_on_line(step.engines_out, ship.shafts[0].propeller.count, line.lines) if step.engines_out else 0
    bus.least_engines, bus.most_engines = 0, 0 if step.zero_emission else max(line.engines - out, 0)
    bus.battery = bus.standby = 0.0
    connect_heat(ship, step, line.least_cost, bus.heating)


@kernel
def may_trail(ship: Ship) -> bool:
    return ship.shafts[0].propeller.count == 2 and may_stop_at_will(ship, ship.shafts[0])


@allocating_kernel
def prepare_walk(ship: Ship, tables: Tables, workspaces: Rows, before: Folds) -> Folds:
    """The second workspace is for one shaft driving alone."""
    work, keeps_reserve = workspaces[0], False
    folded, pool, supplies, curves, regimes, samples = before
    for trailing in range(2 if may_trail(ship) else 1):
        prepare_driveline(ship, tables, ship.shafts[0].propeller.count - trailing, workspaces[trailing].line)
    for supply in supplies:
        keeps_reserve |= reserve_of(supply, ship.operation) > 0.0
    if describe_station(ship, keeps_reserve, work.station):
        folded, curves = fold_all(work.station, tables, supplies)
        pool = np.empty(len(folded), SEGMENT)
    scale_pool(folded, work.station, pool)
    stretches = 1
    for i in range(len(folded)):
        stretches += folded[i].last == i
    most = 3 * (work.line.engines + 1) * stretches
    if len(regimes) < most:
        regimes, samples = np.empty(most, REGIME), np.empty((most, SCAN_POINTS), SAMPLE)
    return Folds(folded, pool, supplies, curves, regimes, samples)
