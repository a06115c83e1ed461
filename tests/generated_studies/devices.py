"""[sails], [air_lubrication] and the limit on wave height."""

import pandas as pd

from tests.generated_studies.tables import add_table

MAKERS = {"setting": [1.0, 2.0, 3.0], "lift": [2.0, 5.0, 7.0], "drag": [0.6, 1.5, 3.0], "power": [0.02, 0.09, 0.3]}


def _keys_of_any_sail(dealer):
    return dealer.some(
        "sail",
        name="a make",
        foot_height_m=6.0,
        spacing_m=25.0,
        folds=True,
        max_wind_m_s=18.0,
        max_thrust_n=4e4,
        drift_efficiency=0.4,
        price=3e5,
        price_per_m2=2000.0,
        mass_t=15.0,
    )


def _built_in_sail(dealer):
    match kind := dealer.one_of("sails.kind", "rotor", "wing", "suction"):
        case "rotor":
            own = {"diameter_m": 3.0} | dealer.some("rotor", max_spin_ratio=3.0, max_rpm=280.0, max_power_kw=40.0)
        case "wing":
            own = {"chord_m": 6.0} | dealer.some("wing", max_lift=1.7, aspect_factor=1.3)
        case _:
            own = {"chord_m": 4.0}
    return (
        {"kind": kind, "count": dealer.one_of("sails.count", 1, 2), "height_m": 18.0} | own | _keys_of_any_sail(dealer)
    )


def _makers_sail(study, dealer):
    is_written_out = dealer.one_in(5, "a sail's coefficients are written out")
    coefficients = MAKERS if is_written_out else add_table(study, dealer, "sail", pd.DataFrame(MAKERS))
    width = dealer.one_of("maker's sail", {"chord_m": 2.0, "idle_drag": 0.3}, {"diameter_m": 2.0, "max_rpm": 350.0})
    return {"kind": "table", "height_m": 12.0, "coefficients": coefficients} | width


def add_devices(study, dealer):
    ship = study.document
    ship["voyage"] |= dealer.some("voyage", max_wave_height_m=6.0)
    if dealer.one_in(4, "air lubrication"):
        ship["air_lubrication"] = {"friction_saving": 0.15, "power_kw": 15.0} | dealer.some(
            "air", price=2e5, mass_t=5.0
        )
    if dealer.one_in(2, "no sails"):
        return
    ship["sails"] = {"main": _built_in_sail(dealer), "fore": _makers_sail(study, dealer)}
    if "weather" not in ship:
        ship["weather"] = {"wind_statistics": "imo_global"}
    if dealer.one_in(2, "sails vary"):
        ship["variables"] |= {"sails.main.count": {"min": 0, "max": 2}, "sails.main.height_m": {"min": 15, "max": 21}}
