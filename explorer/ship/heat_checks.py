"""Whether engines could give the heat that is claimed for them. Like all checks of values, it takes columns too."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evaluators.constants import GRAM_PER_KWH
from evaluators.curves import Curve, make_curve, values_at
from evaluators.ship import Tables
from explorer.schema.document import ShipSpec
from explorer.schema.machinery import Engine, RecoveryTable
from explorer.ship.curves import NOMINAL_SFOC
from explorer.ship.engines import best_g_kwh
from explorer.ship.regulations import fuel_properties

USUAL_BEST_LOAD = 0.85  # at which one number for all loads is checked, since an engine wastes least there
KJ_PER_KWH = 3600


def _flow_at_rated_speed(engine: Engine, tables: Tables, place: int) -> Curve:
    """Return its fuel flow over its rating against its load, in units of `_scale_g_kwh`."""
    if engine.is_set:
        return tables.genset_flow[place]
    chart = tables.engines[place]
    return make_curve(chart.load[: chart.loads], chart.flow[chart.speeds - 1, : chart.loads])


def _scale_g_kwh(engine: Engine, ship: ShipSpec) -> Any:
    """Return what scales an engine's curve, in the fuel that its consumption is stated in."""
    if engine.sfoc is not None:
        return NOMINAL_SFOC / GRAM_PER_KWH
    best = best_g_kwh(engine, ship)
    return engine.sfoc_g_kwh if best is None else best


def _recovery_by_load(engine: Engine, tables: Tables, place: int) -> Iterator[tuple[float, Any]]:
    """Yield the loads to check, each with its heat over the output."""
    if isinstance(engine.heat_recovery, RecoveryTable):
        curve = tables.genset_heat[place] if engine.is_set else tables.engines[place].heat
        stated = slice(1, max(curve.points - 1, 0))  # the two ends only continue it
        yield from ((load, heat / load) for load, heat in zip(curve.x[stated], curve.y[stated], strict=True))
    elif np.ndim(engine.heat_recovery) or engine.heat_recovery:
        yield USUAL_BEST_LOAD, engine.heat_recovery


def recovery_checks(ship: ShipSpec, tables: Tables) -> Iterator[tuple[str, Any, str, tuple[Any, ...]]]:
    """Yield the fields of a `Check` for each engine that recovers heat: that is no more than its fuel leaves."""
    plant, text = ship.plant, "is {:.2f} of its output at a load of {:g}, but its fuel leaves only {:.2f} there."
    for path, engine in plant.of_kind(Engine).items():
        stated, place = engine.sfoc_fuel or engine.fuel, plant.places[path]
        for load, recovery in _recovery_by_load(engine, tables, place):
            mj_kg = fuel_properties(stated, ship.fuels.get(stated)).get("lhv_mj_kg")
            flow = _flow_at_rated_speed(engine, tables, place)
            if mj_kg is not None and flow.points:  # or its fuel or its curve is refused already
                known_load = min(load, flow.x[flow.points - 1])
                g_kwh = _scale_g_kwh(engine, ship) * values_at(flow, np.array(known_load)) / known_load
                left = g_kwh * mj_kg / KJ_PER_KWH - 1
                yield f"{path}.heat_recovery", recovery > left, text, (recovery, load, left)
