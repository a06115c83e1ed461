"""What heat adds to the time for a design, on bundled ships with assumed demands."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import explorer
from benchmarks.design_time import seconds_for_designs_of
from benchmarks.measure import Figure
from explorer.study.loading import override
from explorer.study.study import Study

SHIPS = ("tanker", "coaster", "trawler", "ferry", "hybrid_tug", "ropax")
HEAT_OVER_HOTEL = 1.0
CURVE = {"load": [0.25, 0.5, 0.75, 1.0], "value": [0.1, 0.3, 0.22, 0.2]}


def _without_heat(study: Study) -> Study:
    """Return the study less any demand, recovery and boiler of its own."""
    recovery = [f"{path}.heat_recovery" for path in study.baseline.spec.engines]
    return override(study, dict.fromkeys(["voyage.heat_kw", "voyage.berth_heat_kw", "boiler", *recovery], False))


def _heat_plants(study: Study) -> dict[str, dict[str, Any]]:
    """Return the changes that give a ship each arrangement of heat."""
    spec = study.baseline.spec
    heat = HEAT_OVER_HOTEL * np.nanmax([spec.voyage.hotel_kw, *study.baseline.route.merged.steps["hotel"] / 1e3])
    sets = [path for path, engine in spec.engines.items() if engine.is_set]
    boiler = {"voyage.heat_kw": heat, "boiler.power_kw": 2 * heat}
    recovering = boiler | {f"{path}.heat_recovery": 0.2 for path in spec.engines}
    heat_pump = {"power_kw": heat, "efficiency": 3.0, "bus": next(iter(spec.buses), False)}
    return {
        "a boiler": boiler,
        "a boiler and recovery": recovering,
        "those and a heat pump": recovering | {"electric_heater": heat_pump},
        "a boiler and curves of recovery": recovering | {f"{path}.heat_recovery": CURVE for path in sets},
    }


def figures() -> Iterator[Figure]:
    for name in SHIPS:
        study = _without_heat(explorer.load_study(name))
        for plant, changes in _heat_plants(study).items():
            studies = (override(study, changes), study)
            with_heat, without = np.min([[seconds_for_designs_of(one, 100, 3) for one in studies] for _ in range(2)], 0)
            basis = f"{with_heat * 1e6:,.0f} against {without * 1e6:,.0f} µs"
            yield Figure(
                f"A design of `{name}` with {plant}, over one with no heat", with_heat / without, "<= 1.5", basis
            )
