"""Whether engines could give the heat that is claimed for them. Like all checks of values, it takes columns too."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evaluators.constants import GRAM_PER_KWH
from evaluators.curves import values_at
from evaluators.ship import Tables
from explorer.schema.document import ShipSpec
from explorer.schema.machinery import Engine, RecoveryTable
from explorer.ship.curves import NOMINAL_SFOC
from explorer.ship.engines import best_g_kwh
from explorer.ship.regulations import fuel_properties

HIGH_LOADS = np.array([0.5, 0.75, 1.0])  # below them an engine wastes more, so a curve is not checked there
KJ_PER_KWH = 3600


def _least_g_kwh(engine: Engine, ship: ShipSpec, tables: Tables, place: int) -> Any:
    """Return an engine's best consumption, in the fuel that it is stated in."""
    if engine.sfoc is None:
        best = best_g_kwh(engine, ship)
        return engine.sfoc_g_kwh if best is None else best
    if not engine.is_set:
        return tables.engines[place].least_sfoc * NOMINAL_SFOC / GRAM_PER_KWH
    flow = tables.genset_flow[place]
    return (flow.y[1 : flow.points] / flow.x[1 : flow.points]).min(initial=np.inf) * NOMINAL_SFOC / GRAM_PER_KWH


def _highest_recovery(engine: Engine, tables: Tables, place: int) -> Any:
    if not isinstance(engine.heat_recovery, RecoveryTable):
        return engine.heat_recovery
    curve = tables.genset_heat[place] if engine.is_set else tables.engines[place].heat
    return (values_at(curve, HIGH_LOADS) / HIGH_LOADS).max() if curve.points else 0.0


def recovery_checks(ship: ShipSpec, tables: Tables) -> Iterator[tuple[str, Any, str, tuple[Any, ...]]]:
    """Yield the fields of a `Check` for each engine that recovers heat: that is no more than its fuel leaves."""
    plant = ship.plant
    for path, engine in plant.of_kind(Engine).items():
        recovery, stated = _highest_recovery(engine, tables, plant.places[path]), engine.sfoc_fuel or engine.fuel
        if np.any(recovery) and (mj_kg := fuel_properties(stated, ship.fuels.get(stated)).get("lhv_mj_kg")):
            left = _least_g_kwh(engine, ship, tables, plant.places[path]) * mj_kg / KJ_PER_KWH - 1
            text = "is {:.2f} of its output, but its fuel leaves only {:.2f}."
            yield f"{path}.heat_recovery", (recovery > left) & (left > 0), text, (recovery, left)
