"""What a ship's type and size require of its EEDI or EEXI, and of its power. The size may be a column."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evaluators.constants import KILOWATT
from evaluators.economics.regulations import HullFactor
from explorer.schema.document import ShipSpec
from explorer.schema.machinery import MainEngine
from explorer.schema.money import Regulations
from explorer.ship.regulations import built_in


def _by_size(steps: Any, size: Any) -> Any:
    """A number, or the entry of a table of them from whose size on it holds; NaN below the first."""
    if not isinstance(steps, dict):
        return steps
    values = np.array(list(steps.values()), dtype=float)
    return np.concatenate([values[:1] * np.nan, values])[np.searchsorted([int(at) for at in steps], size, "right")]


def _required(rules: Regulations, line: dict[str, Any], size: Any) -> Any:
    existing, (low, high) = rules.index == "eexi", line["band"]
    line = line | (line.get("from_phase_2", {}) if existing or rules.eedi_phase >= 2 else {})
    full = _by_size(line["eexi"] if existing else [0, *line["phases"]][rules.eedi_phase], size)
    least = line.get("phase_3_from", 0) if not existing and rules.eedi_phase == 3 else 0
    reduction = least + (full - least) * (np.clip((size - low) / (high - low), 0, 1) if high > low else 1)
    factor = line["a"]
    if rules.ship_type == "vehicle_carrier":
        factor = np.where(size / rules.gross_tonnage < 0.3, 780.36 * (size / rules.gross_tonnage) ** -0.7, factor)
    reference = factor * np.minimum(size, line.get("most", np.inf)) ** -line["c"]
    return np.where(size >= low, (1 - reduction / 100) * reference, np.nan)


def index_line(rules: Regulations) -> dict[str, Any]:
    """The fields of the index; none where the study lacks the type or the size."""
    line = built_in()["index_lines"].get(rules.ship_type)
    if line is None or (size := getattr(rules, line.get("by", "deadweight_t"))) is None:
        return {}
    factor: Any = rules.capacity_factor
    if rules.ship_type == "roro_passenger" and rules.gross_tonnage is not None:
        factor = factor * np.minimum(size / rules.gross_tonnage / 0.25, 1.0) ** -0.8
    if rules.ship_type == "vehicle_carrier" and rules.index == "eexi":  # MEPC.350(78), 2.2.7
        factor = factor * np.minimum(size / rules.gross_tonnage / 0.35, 1.0) ** -0.8
    (speed, speed_exponent, power, power_exponent), most = line["average"], line.get("average_most", [np.inf] * 2)
    least_power = _by_size(line.get("least_power", np.full(2, np.nan)), size)
    return {
        "index_capacity": line.get("capacity", 1.0) * size,
        "required_index": _required(rules, line, size),
        "minimum_power": KILOWATT * (least_power[..., 0] * size + least_power[..., 1]),
        "hull_factor": HullFactor.__members__.get(str(rules.ship_type).upper(), HullFactor.NONE),
        "average_speed": speed * np.minimum(size, most[0]) ** speed_exponent,
        "average_power": power * np.minimum(size, most[1]) ** power_exponent,
        "index_factor": factor,
    }


def index_notes(ship: ShipSpec) -> Iterator[str]:
    rules, engines = ship.regulations, ship.plant.of_kind(MainEngine)
    if not (engines and rules and index_line(rules)):
        return
    if rules.power_limit_kw and all(engine.power_limit_kw is None for engine in engines.values()):
        yield (
            "regulations.power_limit_kw lowers the index alone, so the engines may still give more in service. "
            f"For a real limiter, give {next(iter(engines))}.power_limit_kw in its place and in that of max_load."
        )
    if "passenger" in str(rules.ship_type) and rules.auxiliary_power_kw is None:
        yield (
            "regulations.auxiliary_power_kw is not given, so the EEDI takes a cargo ship's, which is too low. "
            "Give that of the electric power table."
        )
    stated = {name for name, fuel in ship.fuels.items() if fuel.bunkers_t is not None}
    for gas in sorted({one.fuel for one in ship.engines.values() if one.pilot_fuel} - stated) if stated else ():
        yield f"fuels.{gas}.bunkers_t is not given beside that of other fuels, so the EEDI counts no {gas} on board."
