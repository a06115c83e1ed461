"""What a second draught costs."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Figure, best_time, synthetic_study
from explorer.model.model import Model
from explorer.study.variables import Variable

SHIP = {
    "format": 2,
    "hull": {"model": "holtrop", "ship_type": "bulk_carrier", "length_pp_m": 222, "beam_m": 32.26, "draught_m": 12.2},
    "propeller": {"model": "wageningen_b", "blades": 4, "area_ratio": 0.55, "diameter_m": 7.2, "pitch_ratio": 0.8},
    "main_engine": {"power_kw": 9500, "rated_rpm": 88, "sfoc_g_kwh": 165},
    "gensets": {"aux": {"count": 3, "power_kw": 500, "sfoc_g_kwh": 200}},
    "voyage": {"hotel_kw": 450},
}
DESIGNS, STEPS = 4000, 16


def figures() -> Iterator[Figure]:
    """A fixed pitch has the cheapest steps, and the draught changes at every one: the worst case."""
    laden = [{"duration_h": 10, "speed_kn": knots} for knots in np.linspace(9, 14, STEPS)]
    ballast = {"draught_fore_m": 5.4, "draught_aft_m": 8.1}
    mixed = [row | ballast if index % 2 else row for index, row in enumerate(laden)]
    models = [
        Model(synthetic_study(SHIP, rows), [Variable("propeller.diameter_m", 6.5, 7.5)]) for rows in (laden, mixed)
    ]
    designs = np.linspace(6.5, 7.5, DESIGNS)[:, None]
    one, two = np.min([[best_time(lambda m=m: m.evaluate(designs), 1) for m in models] for _ in range(15)], axis=0)
    basis = f"{1e6 * two / DESIGNS:.1f} against {1e6 * one / DESIGNS:.1f} µs a design of {STEPS} steps"
    yield Figure("Two draughts over one", two / one, "<= 1.3", basis)
