"""A synthetic ship whose every factor is known, and her log. It shares no code with the product."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

KNOT = 1852 / 3600
COEFFICIENT, EFFICIENCY, DRAUGHT, ENGINE_G_KWH, GENSET_G_KWH = 11_000.0, 0.68, 11.0, 175.0, 210.0

# What her owner believes before the log is read
STUDY: dict[str, Any] = {
    "format": 2,
    "hull": {"model": "power_law", "coefficient": COEFFICIENT, "draught_m": DRAUGHT},
    "propeller": {"model": "efficiency", "efficiency": EFFICIENCY},
    "main_engine": {"power_kw": 14_000, "sfoc": {"load": [0.01, 1.0], "g_kwh": [ENGINE_G_KWH] * 2}},
    "gensets": {"aux": {"count": 3, "power_kw": 800, "sfoc": {"load": [0.01, 1.0], "g_kwh": [GENSET_G_KWH] * 2}}},
    "voyage": {"file": "voyage.csv", "hotel_kw": 400},
}
VOYAGE = pd.DataFrame({"duration_h": [100, 100, 30], "speed_kn": [13, 11, 0], "state": ["sea", "sea", "berth"]})


@dataclass(frozen=True)
class Truth:
    resistance: float = 1.12
    draught_exponent: float = 0.6
    fouling_per_year: float = 0.15
    engine_wear: float = 1.05
    genset_wear: float = 1.08
    sea_hotel_kw: float = 520.0
    port_hotel_kw: float = 350.0
    days: float = 360.0
    step_h: float = 1.0
    knots: tuple[float, float] = (9.0, 14.5)
    spells: float = 0.02  # the standard deviation of weather that lasts for days, and that no sensor sees
    wind: float = 0.0  # the share of power that 10 m/s adds
    outliers: float = 0.02
    cleaned_on_day: float = np.inf

    def fouling(self, day: Any) -> Any:
        return self.fouling_per_year * np.where(day < self.cleaned_on_day, day, day - self.cleaned_on_day) / 365.25

    @property
    def keys(self) -> dict[str, float]:
        return {
            "hull.resistance_factor": self.resistance,
            "hull.draught_exponent": self.draught_exponent,
            "hull.fouling": float(self.fouling(self.days)),
            "main_engine.wear_factor": self.engine_wear,
            "gensets.aux.wear_factor": self.genset_wear,
            "voyage.hotel_kw": self.sea_hotel_kw,
            "voyage.berth_hotel_kw": self.port_hotel_kw,
        }

    def log(self, seed: int) -> pd.DataFrame:
        """Eight days at sea, laden and in ballast by turns, and two in port. The speed is set each day."""
        random, day = np.random.default_rng(seed), np.arange(0, self.days, self.step_h / 24)
        days, today = int(self.days) + 2, day.astype(int)
        at_sea, draught = day % 10 < 8, np.where(day % 20 < 10, DRAUGHT, 7.0)
        knots, force = at_sea * random.uniform(*self.knots, days)[today], random.integers(1, 8, days)[today]
        spells = np.interp(day, 2 * np.arange(days), random.normal(1, self.spells, days))
        kw = COEFFICIENT * (knots * KNOT) ** 3 / EFFICIENCY / 1e3 * self.resistance * spells
        kw *= (draught / DRAUGHT) ** self.draught_exponent * (1 + self.fouling(day))
        kw *= 1 + self.wind * (0.0836 * force**1.5) ** 2
        hotel = np.where(at_sea, self.sea_hotel_kw, self.port_hotel_kw) * random.normal(1, 0.04, days)[today]

        def read(values: np.ndarray, noise: float, outliers: float = self.outliers) -> np.ndarray:
            wild = np.where(random.random(len(day)) < outliers, random.uniform(1.4, 2.2, len(day)), 1.0)
            return (values * wild * random.normal(1, noise, len(day))).round(3)

        columns = {
            "time": pd.Timestamp("2024-01-01") + pd.to_timedelta((86400 * day).round(), "s"),
            "speed_kn": read(knots, 0.005, 0.0),
            "draught_m": draught,
            "shaft_power_kw": read(kw, 0.015),
            "engine_fuel_kg_h": read(kw * ENGINE_G_KWH * self.engine_wear / 1e3, 0.03),
            "genset_fuel_kg_h": read(hotel * GENSET_G_KWH * self.genset_wear / 1e3, 0.03),
            "hotel_kw": read(hotel, 0.015),
        }
        return pd.DataFrame(columns | ({"beaufort": force} if self.wind else {}))


def total_only(log: pd.DataFrame) -> pd.DataFrame:
    """The same log from a ship with one fuel meter and no meter of power."""
    return log[["time", "speed_kn", "draught_m"]].assign(fuel_kg_h=log["engine_fuel_kg_h"] + log["genset_fuel_kg_h"])


def noon_reports(log: pd.DataFrame) -> pd.DataFrame:
    """Newest first, in an operator's own words."""
    days = log.groupby(log["time"].dt.floor("D") + pd.Timedelta(days=1)).median(numeric_only=True)
    columns = {
        "Report date": days.index.strftime("%d.%m.%Y"),
        "Steaming hours": 24,
        "Avg speed (kn)": days["speed_kn"].round(2),
        "Mean draft (m)": days["draught_m"],
        "M/E MGO (MT)": (0.024 * days["engine_fuel_kg_h"]).round(2),
        "A/E MGO (MT)": (0.024 * days["genset_fuel_kg_h"]).round(2),
    }
    return pd.DataFrame(columns)[::-1]
