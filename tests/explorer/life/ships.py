"""A ship whose year can be worked out by hand: she burns 1,000 t in her main engine, and nothing else."""

import explorer
from tests.support import flat_sfoc, make_study

SHIP = {
    "format": 3,
    "main_engine": {"power_kw": 8000, "sfoc": flat_sfoc(200), "fuel": "hfo"},
    "gensets": {"aux": {"count": 2, "power_kw": 1000, "sfoc": flat_sfoc(200)}},
    "fuels": {"hfo": {"price_per_t": 500}, "mdo": {"price_per_t": 700}},
    "economics": {"first_year": 2030, "lifetime_years": 10, "discount_rate": 0.0},
    "voyage": {"file": "voyage.csv", "trips_per_year": 10},
}
AT_SEA = [{"duration_h": 100, "propulsion_kw": 5000}]
BULK_CARRIER = {
    "format": 3,
    "hull": {
        "model": "holtrop",
        "ship_type": "bulk_carrier",
        "length_pp_m": 176,
        "beam_m": 30,
        "draught_m": 10.5,
        "deadweight_t": 38000,
    },
    "propeller": {"model": "wageningen_b", "blades": 4, "area_ratio": 0.5, "diameter_m": 5.8, "pitch_ratio": 0.7},
    "main_engine": {"type": "two_stroke", "power_kw": 8000, "rated_rpm": 120, "fuel": "hfo"},
    "gensets": {"aux": {"count": 3, "power_kw": 500}},
    "fuels": {"hfo": {"price_per_t": 500}, "mdo": {"price_per_t": 700}},
    "economics": {"first_year": 2030, "lifetime_years": 15, "discount_rate": 0.08},
    "costs": {"main_engine_per_kw": 250, "genset_per_kw": 400, "fixed_pitch_per_kw": 20, "propeller_per_m2": 8000},
    "voyage": {"file": "voyage.csv", "hotel_kw": 400, "trips_per_year": 12},
}
PASSAGE = [{"name": "sea", "distance_nm": 6000, "speed_kn": 12.5}]
FREE_PASSAGE = [PASSAGE[0] | {"min_speed_kn": 9, "max_speed_kn": 14}]


def study(changes=None, rows=AT_SEA):
    return make_study(SHIP, rows, changes)


def life(changes=None, rows=AT_SEA, variant=None):
    return explorer.evaluate(study(changes, rows), variant)


def bulk_carrier(changes=None, rows=PASSAGE):
    return make_study(BULK_CARRIER, rows, changes)


def burning(main_t, genset_t=0.0):
    """Return a voyage whose ten trips burn so many tonnes in the main engine and in the gensets."""
    hours = main_t / 10 / (5000 * 200e-6)
    return [{"duration_h": hours, "propulsion_kw": 5000, "hotel_kw": genset_t / 10 / hours / 200e-6}]
