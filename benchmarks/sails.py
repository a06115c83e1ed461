"""What sails cost: a design with two rotors, over the same design without."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.draughts import SHIP
from benchmarks.measure import Figure, best_time, synthetic_study
from explorer.model.model import Model
from explorer.study.variables import Variable

ROTORS = {"sails": {"rotors": {"kind": "rotor", "count": 2, "height_m": 30, "diameter_m": 5}}}
GLOBAL_WINDS = {"weather": {"wind_statistics": "imo_global"}}
RULES = {"regulations": {"ship_type": "bulk_carrier", "deadweight_t": 70_000, "eu_share": 0.5}}
DESIGNS, STEPS = 4000, 16


def _with_over_without(what: str, tables: dict[str, Any], rows: list[dict[str, Any]]) -> Figure:
    diameter = Variable("propeller.diameter_m", 6.5, 7.5)
    ships = (SHIP | {"format": 3} | tables | sails for sails in ({}, ROTORS))
    models = [Model(synthetic_study(ship, rows), [diameter]) for ship in ships]
    designs = np.linspace(6.5, 7.5, DESIGNS)[:, None]
    times = [[best_time(lambda m=m: m.evaluate(designs), 1) for m in models] for _ in range(15)]
    without, rigged = np.min(times, axis=0)
    basis = f"{1e6 * rigged / DESIGNS:.1f} against {1e6 * without / DESIGNS:.1f} µs a design of {len(rows)} steps"
    return Figure(what, rigged / without, "<= 1.5", basis)


def figures() -> Iterator[Figure]:
    """A fixed pitch has the cheapest steps, and all of these are at sea: the worst case."""
    random = np.random.default_rng(1)
    calm = [{"duration_h": 10, "speed_kn": knots} for knots in np.linspace(9, 14, STEPS)]
    windy = [
        row | {"wind_speed_m_s": 7.8 * random.weibull(2), "wind_angle_deg": random.uniform(0, 180)} for row in calm
    ]
    yield _with_over_without("Rotors in each step's own wind, over none", {}, windy)
    yield _with_over_without("Rotors in the IMO's global winds, over none", GLOBAL_WINDS, calm)
    yield _with_over_without("The same with the EEDI and FuelEU", GLOBAL_WINDS | RULES, calm)
