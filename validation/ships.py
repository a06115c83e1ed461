"""Service power of real ships, through `new --ship`, and the fit of the modern correlation."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import explorer
from evaluators.hull.ship_types import FORMS
from explorer.drafting.draft import draft_from_particulars

DATA = Path(__file__).parent
RORO = ("roro_cargo", "roro_passenger")


def read_ships() -> pd.DataFrame:
    """With the stated service power, and the draught and deadweight that it belongs to."""
    ships = pd.read_csv(DATA / "ships.csv")
    deep = ships["speed_at_draught"] == "scantling"
    return ships.assign(
        stated_kw=ships["engines"] * ships["mcr_kw_each"] * ships["service_percent_mcr"] / 100,
        draught_m=ships["scantling_draught_m"].where(deep, ships["design_draught_m"]),
        deadweight_t=ships["scantling_deadweight_t"].where(deep, ships["design_deadweight_t"]),
        group=np.where(ships["type"].isin(RORO), "ro-ro", "cargo"),
    )


def particulars(ship: Any, *, with_deadweight: bool = True) -> dict[str, float]:
    given = {"length_pp_m": ship.lpp_m, "beam_m": ship.beam_m, "draught_m": ship.draught_m}
    given |= {"design_speed_kn": ship.service_speed_kn, "sea_margin": ship.sea_margin_percent / 100}
    given |= {"deadweight_t": ship.deadweight_t} if with_deadweight else {}
    return {f"hull.{key}": float(value) for key, value in given.items() if not np.isnan(value)}


def drafted(ship_type: str, given: dict[str, Any], *steps: dict[str, float]) -> Any:
    """Return the evaluation of a draft on these steps, of an hour each."""
    document = tomllib.loads(draft_from_particulars(ship_type, given).files["study.toml"].decode())
    del document["voyage"]["conditions"], document["variables"]
    study = explorer.make_study(document, {"voyage.csv": pd.DataFrame([{"duration_h": 1.0, **step} for step in steps])})
    return explorer.evaluate(study)


def service_power(ship: Any, correction: float, *, with_deadweight: bool = True, **hull: Any) -> float:
    """Brake kW at the service speed, with `correction` in place of the fitted one."""
    given = particulars(ship, with_deadweight=with_deadweight) | {f"hull.{key}": value for key, value in hull.items()}
    built_in = 1.0 if hull.get("correlation") == "none" else FORMS[ship.type].correction
    given["hull.resistance_factor"] = correction / built_in
    return float(drafted(ship.type, given, {"speed_kn": ship.service_speed_kn})["main_engine_kw"].item())


def needed_correction(ship: Any, *, with_deadweight: bool = True) -> float:
    """The factor on resistance that gives the stated power. Power is close to a power of it."""
    factors = np.array([0.75, 1.05])
    powers = [service_power(ship, factor, with_deadweight=with_deadweight) for factor in factors]
    return float(np.exp(np.polyval(np.polyfit(np.log(powers), np.log(factors), 1), np.log(ship.stated_kw))))


def fit(ships: pd.DataFrame) -> pd.Series:
    """One factor for each group: the median, which a ship with misprinted figures does not move."""
    return ships.groupby("group")["needed"].median()


def with_fit(ships: pd.DataFrame) -> pd.DataFrame:
    """`ships` with the correction that each needs, and with the one fitted to all the others."""
    ships = ships.assign(needed=[needed_correction(ship) for ship in ships.itertuples()])
    return ships.assign(fitted=[fit(ships.drop(index=row))[group] for row, group in ships["group"].items()])


def left_out_errors(ships: pd.DataFrame, *, with_deadweight: bool = True) -> pd.Series:
    """Predicted over stated power, less one, for ships from `with_fit`."""
    predicted = [service_power(ship, ship.fitted, with_deadweight=with_deadweight) for ship in ships.itertuples()]
    return predicted / ships["stated_kw"] - 1


def scatter(needed: pd.Series, fitted: pd.Series) -> float:
    """The sigma of a lognormal factor on resistance whose 10th to 90th percentiles hold 80 % of the ships."""
    return float(np.percentile(np.abs(np.log(needed / fitted)), 80) / 1.2816)


def bollard_errors() -> pd.DataFrame:
    """Of tugs drafted with the stated engines and propellers. Their hulls are not stated, and matter little at rest."""
    tugs = pd.read_csv(DATA / "bollard_pull.csv")
    hull = {"hull.length_pp_m": 30.0, "hull.beam_m": 11.5, "hull.draught_m": 5.0, "hull.design_speed_kn": 8.0}

    def pull(tug: Any) -> float:
        given = hull | {"main_engine.power_kw": tug.brake_kw_each, "propeller.diameter_m": tug.diameter_m}
        given |= {"propeller.count": tug.propellers, "propeller.model": "ka" if tug.nozzle == "yes" else "wageningen_b"}
        given |= {"propeller.pitch": tug.pitch} if isinstance(tug.pitch, str) else {}
        return float(drafted("tug", given, {"speed_kn": 4.0})["bollard_pull_t"])

    predicted = np.array([pull(tug) for tug in tugs.itertuples()])
    return tugs.assign(predicted_t=predicted, error=predicted / tugs["bollard_pull_t"] - 1)
