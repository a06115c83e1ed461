"""The fuel that rotors save on ships like three whose savings in service are published. Nothing is fitted to them."""

import tomllib
from typing import Any, NamedTuple

import pandas as pd

import explorer
from explorer.drafting.draft import draft_from_particulars


class RotorShip(NamedTuple):
    """The rotors and the saving are published. All else is assumed: usual for a ship of her type and size."""

    name: str
    ship_type: str
    length_pp_m: float
    beam_m: float
    draught_m: float
    deadweight_t: float
    design_speed_kn: float
    speed_kn: float  # in service
    ballast_draughts_m: tuple[float, float] | None  # fore and aft, for half of her time at sea
    rotors: int
    height_m: float
    diameter_m: float
    published_saving: float


SHIPS = (
    RotorShip("Maersk Pelican", "tanker", 233, 42, 15, 110_000, 15, 12.5, (6.0, 8.5), 2, 30, 5, 0.082),
    RotorShip("TR Lady", "bulk_carrier", 225, 32.26, 14.45, 82_000, 14.3, 12, (5.0, 7.5), 3, 24, 5, 0.091),
    RotorShip("Estraden", "roro_cargo", 151, 25.2, 6.6, 9_700, 19, 16, None, 2, 18, 3, 0.061),
)

MEAN_GLOBAL_WIND_M_S = 6.9


class Saving(NamedTuple):
    tonnes_a_day: float  # at sea, net of the fuel for the rotors' motors
    share: float  # of the main engines' fuel


def _study(ship: RotorShip, speed_kn: float, wind: dict[str, float], rotor_keys: dict[str, Any]) -> Any:
    keys = ("length_pp_m", "beam_m", "draught_m", "deadweight_t", "design_speed_kn")
    draft = draft_from_particulars(ship.ship_type, {f"hull.{key}": float(getattr(ship, key)) for key in keys})
    document = tomllib.loads(draft.files["study.toml"].decode())
    del document["voyage"]["conditions"], document["variables"]
    rotors = {"kind": "rotor", "count": ship.rotors, "height_m": ship.height_m, "diameter_m": ship.diameter_m}
    document["variants"] = {"rotors": {"sails": {"rotors": rotors | rotor_keys}}}
    document["weather"] = {"wind_statistics": "imo_global"}
    steps = [{"duration_h": 12.0, "speed_kn": speed_kn, **wind}] * 2
    if ship.ballast_draughts_m:
        steps[1] = steps[1] | dict(zip(("draught_fore_m", "draught_aft_m"), ship.ballast_draughts_m, strict=True))
    return explorer.make_study(document, {"voyage.csv": pd.DataFrame(steps)})


def saving(ship: RotorShip, faster_kn: float = 0.0, beam_wind_m_s: float | None = None, **rotor_keys: Any) -> Saving:
    """Return what her rotors save in a day at sea in the IMO's global winds, or in a steady wind on the beam."""
    wind = {} if beam_wind_m_s is None else {"wind_speed_m_s": beam_wind_m_s, "wind_angle_deg": 90.0}
    study = _study(ship, ship.speed_kn + faster_kn, wind, rotor_keys)
    without, rigged = (explorer.evaluate(study, variant) for variant in ("baseline", "rotors"))
    saved = float(without["fuel_t"] - rigged["fuel_t"])
    main_engines = float((without["main_engine_kw"] * without["sfoc_g_kwh"] * without["duration_h"]).sum()) / 1e6
    return Saving(saved, saved / main_engines)
