"""What an engine's type and size say, where its table does not. Real values may be columns."""

from collections.abc import Iterator
from typing import Any

from evaluators.machinery import engine_types
from evaluators.machinery.engine_types import TYPICAL
from explorer.schema.document import ShipSpec
from explorer.schema.machinery import Engine, MainEngine
from explorer.ship.regulations import fuel_properties

# Near full load: a two-stroke burns gas as a Diesel engine does, and a four-stroke as an Otto engine.
METHANE_SLIP_G_KWH = {"two_stroke": 0.2, "medium_speed": 5.0, "high_speed": 5.0}
FUELEU_SLIP = {"two_stroke": 0.002, "medium_speed": 0.031, "high_speed": 0.031}  # annex II, for those cycles


def rated_rpm(engine: MainEngine) -> Any:
    """None for the thesis's engine, which has no usual speed."""
    if engine.rated_rpm is not None or engine.type == "thesis":
        return engine.rated_rpm
    return (
        engine.l1_rpm if engine.l1_rpm is not None else TYPICAL[engine.engine_type].rated_rpm.at(engine.power_kw / 1000)
    )


def layout_shares(engine: MainEngine) -> tuple[Any, Any, Any, Any]:
    """The rating's speed and mean effective pressure over those of L1, and the least that each may be."""
    assert engine.l1_power_kw is not None and engine.l1_rpm is not None
    speed = 1.0 if rated_rpm(engine) is None else rated_rpm(engine) / engine.l1_rpm
    least_speed = engine_types.USUAL_L3_SPEED if engine.l3_rpm is None else engine.l3_rpm / engine.l1_rpm
    least_pressure = (
        engine_types.USUAL_L2_POWER if engine.l2_power_kw is None else engine.l2_power_kw / engine.l1_power_kw
    )
    return speed, engine.power_kw / engine.l1_power_kw / speed, least_speed, least_pressure


def best_g_kwh(engine: Engine, ship: ShipSpec) -> Any:
    """In the fuel that it is stated in, after any derating. None where `sfoc_g_kwh` or a table holds as it is."""
    layout = isinstance(engine, MainEngine) and engine.l1_power_kw is not None
    if engine.sfoc is not None or (engine.sfoc_g_kwh is not None and not layout):
        return None
    stated = engine.sfoc_fuel or engine.fuel
    per_diesel = (
        fuel_properties("mdo", None)["lhv_mj_kg"] / fuel_properties(stated, ship.fuels.get(stated))["lhv_mj_kg"]
    )
    best = engine.sfoc_g_kwh
    if best is None:
        best = per_diesel * TYPICAL[engine.engine_type].best_g_kwh.at(
            getattr(engine, "l1_power_kw" if layout else "power_kw") / 1000
        )
        best = best / engine_types.GENERATOR_EFFICIENCY if engine.is_set else best
    if layout and isinstance(engine, MainEngine):
        best = best - per_diesel * engine_types.DERATING_G_KWH * (1 - layout_shares(engine)[1])
    return best


def least_speed(engine: MainEngine, pitch: str | None) -> float:
    if engine.type == "medium_speed" and pitch == "controllable":
        return engine_types.LEAST_CONTROLLABLE_SPEED
    return engine_types.LEAST_SPEED if engine.type == "thesis" else TYPICAL[engine.engine_type].least_speed


def _is_fuel_cell(engine: Engine) -> bool:
    return getattr(engine, "kind", None) == "fuel_cell" and engine.type != "thesis"


def methane_slip_g_kwh(engine: Engine) -> Any:
    """Return what it lets through near full load. None for the thesis's engine, which slips its fuel's share."""
    if engine.methane_slip_g_kwh is not None:
        return engine.methane_slip_g_kwh
    return 0.0 if _is_fuel_cell(engine) else METHANE_SLIP_G_KWH.get(engine.type)


def default_slip(engine: Engine) -> float | None:
    """Return the share of its gas that the EU's rules take to slip. None where the fuel's share applies."""
    return 0.0 if _is_fuel_cell(engine) else FUELEU_SLIP.get(engine.type)


def engine_notes(ship: ShipSpec) -> Iterator[str]:
    for path, engine in ship.engines.items():
        usual = (
            [f"sfoc_g_kwh = {best_g_kwh(engine, ship):.0f}"]
            if engine.sfoc is None and engine.sfoc_g_kwh is None
            else []
        )
        if (
            isinstance(engine, MainEngine)
            and engine.rated_rpm is None
            and ship.plant.line_of(engine).pitch
            and engine.count
        ):
            usual.append(f"rated_rpm = {rated_rpm(engine):.0f}")
        if usual and engine.count:
            yield f"Usual values for {path}, a {engine.type.replace('_', '-')} engine of its size: {', '.join(usual)}."
