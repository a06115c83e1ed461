"""A demand for heat, recovery from the engines, [boiler] and [electric_heater]."""

import pandas as pd

from tests.generated_studies.larger_plant import PORT
from tests.generated_studies.tables import add_table

CURVE = {"load": [0.25, 0.5, 1.0], "value": [0.05, 0.25, 0.2]}


def _recovery(study, dealer, name):
    match dealer.one_of(f"{name} recovery", "number", "curve", "file", "file"):
        case "number":
            return dealer.between(f"{name} recovery", 0.05, 0.3)
        case "curve":
            return CURVE
    frame = pd.DataFrame({"value": CURVE["value"], "power_kw": [1000 * load for load in CURVE["load"]]})
    return add_table(study, dealer, f"{name}_heat", frame) | {"rated_power_kw": 1000.0, "rated_rpm": 900.0}


def add_heat(study, dealer):
    ship = study.document
    if "heat_kw" not in study.voyage_headers and dealer.one_in(2, "no heat"):
        return
    ship["voyage"] |= {"heat_kw": 60.0}
    ship["voyage"] |= dealer.some("heat", manoeuvring_heat_kw=50.0, berth_heat_kw=40.0, heat_factor=1.2)
    engines = {"main_engine": ship.get("main_engine"), "aux": ship["gensets"].get("aux")}
    for name, engine in engines.items():
        if engine:
            engine["heat_recovery"] = _recovery(study, dealer, name)
    ship["boiler"] = {"power_kw": 200.0} | dealer.some(
        "boiler", name="oil-fired", efficiency=0.8, fuel="lng", other_fuels=["blend"], price=3e4, mass_t=1.5
    )
    ship["variables"] |= dealer.some("boiler varies", **{"boiler.power_kw": {"min": 100, "max": 300, "step": 100}})
    ship["costs"] |= {"boiler_per_kw": 55.0, "electric_heater_per_kw": 400.0}
    if "zero_emission" in study.voyage_headers or study.has_larger_plant or dealer.one_in(2, "a heat pump"):
        heater = {"power_kw": 100.0, "efficiency": 3.0} | dealer.some("heater", name="sea water", price=4e4, mass_t=0.5)
        ship["electric_heater"] = heater | ({"bus": PORT} if study.has_larger_plant else {})
