"""A passage west along the equator through moving storms, and its front by a dynamic programme over place and time.

It shares only the table of SNNM with the product. The ship is simple, so that her fuel is a formula. All is synthetic.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import RegularGridInterpolator

import explorer
from evaluators.hull.waves import (
    ANGLES,
    FROUDE_STEP,
    PERIOD_STEP,
    PERIODS,
    SHORTEST_PERIOD,
    SPEEDS,
    WaveHull,
    wave_table,
)
from validation.storms import Storm, storm_weather

KNOT, DEGREE = 1852 / 3600, 6_378_137 * np.pi / 180
HULL = WaveHull(178.0, 32.0, 11.0, 11.0, 0.8, 35.0, 45.0, 0.25)
COEFFICIENT, EFFICIENCY, WINDAGE, ENGINE_KW, G_KWH, HOTEL_KG_H, STAY_H = 11_000, 0.68, 600, 8000, 175, 100, 3
KNOTS, START = (9.0, 15.0), pd.Timestamp("2030-01-01")
SHIP: dict[str, Any] = {
    "format": 2,
    "hull": {"model": "power_law", "coefficient": COEFFICIENT, "windage_area_m2": WINDAGE}
    | {"length_pp_m": 178, "beam_m": 32, "draught_m": 11, "block_coefficient": 0.8}
    | {"entrance_length_m": 35, "run_length_m": 45},
    "propeller": {"model": "efficiency", "efficiency": EFFICIENCY},
    "main_engine": {
        "power_kw": ENGINE_KW,
        "margin": 0,
        "type": "thesis",
        "sfoc": {"load": [0.01, 1], "g_kwh": [G_KWH] * 2},
    },
    "gensets": {"aux": {"power_kw": 800, "sfoc": {"load": [0.01, 1], "g_kwh": [200, 200]}}},
    "voyage": {
        "file": "voyage.csv",
        "hotel_kw": 500,
        "min_speed_kn": KNOTS[0],
        "max_speed_kn": KNOTS[1],
        "max_leg_nm": 5000,
    },
    "search": {"objectives": ["fuel_t", "voyage_time_h"]},
}


@dataclass(frozen=True)
class Passage:
    """Halfway there is a call at a port, with a latest arrival and an earliest departure. The end has a limit too."""

    seed: int
    legs: int
    degrees: float = 30.0  # of longitude, from 170 W over the 180th meridian

    @property
    def longitudes(self) -> np.ndarray:
        return -170 - np.linspace(0, self.degrees, self.legs + 1)

    @property
    def limits(self) -> tuple[float, float, float]:
        """In h: to arrive by, to depart at, and to end by."""
        half, random = self.degrees * DEGREE / 2 / 1852, np.random.default_rng([self.seed, 1])
        arrival = half / random.uniform(11.6, 12.4)
        return arrival, arrival + 1.0, arrival + STAY_H + half / random.uniform(9.8, 10.6)

    @cached_property
    def weather(self) -> xr.Dataset:
        random, hours = np.random.default_rng(self.seed), self.limits[2]
        storms = [
            Storm(
                share * hours,
                random.uniform(-2, 2),
                -170 - share * self.degrees,
                random.uniform(0.2, 0.6),
                random.uniform(1.5, 3),
                random.uniform(2.5, 4),
            )
            for share in random.uniform([0.15, 0.6], [0.4, 0.9])
        ]
        times = pd.date_range(START, periods=int(2 * hours), freq="h")
        return storm_weather(storms, times, np.array([1.0, 0.0, -1.0]), np.arange(188.0 - self.degrees, 192, 0.5))

    def study(self, folder: Path) -> explorer.Study:
        rows: list[dict[str, Any]] = [
            {"latitude": 0, "longitude": (east + 180) % 360 - 180} for east in self.longitudes
        ]
        rows[self.legs // 2]["arrive_by_h"], rows[-1]["arrive_by_h"] = self.limits[::2]
        rows.insert(self.legs // 2 + 1, {"state": "berth", "duration_h": STAY_H, "depart_at_h": self.limits[1]})
        self.weather.to_netcdf(folder / "weather.nc", engine="h5netcdf")
        weather = {"weather": {"files": ["weather.nc"], "departures": [START.isoformat()]}}
        return explorer.make_study(
            SHIP | weather, {"voyage.csv": pd.DataFrame(rows), "weather.nc": folder / "weather.nc"}
        )

    def leg_fuel(self, leg: int, start: np.ndarray, hours: np.ndarray) -> np.ndarray:
        """In t; infinite beyond the engine. She heads west, so a wind to the east is from ahead."""
        radians = np.radians(self.weather["mwd"])
        fields = self.weather.assign(from_east=np.sin(radians), from_north=np.cos(radians))
        series = fields.sel(latitude=0).interp(longitude=self.longitudes[leg : leg + 2].mean() % 360)
        at = {name: np.interp(start + hours / 2, np.arange(values.size), values) for name, values in series.items()}
        speed = self.degrees * DEGREE / self.legs / (3600 * hours) + 0 * start
        axes = FROUDE_STEP * np.arange(SPEEDS), PERIOD_STEP * np.arange(PERIODS), np.linspace(0, np.pi, ANGLES)
        point = (
            speed / np.sqrt(9.80665 * HULL.length),
            np.log(at["pp1d"] / SHORTEST_PERIOD),
            np.arctan2(np.abs(at["from_north"]), -at["from_east"]),
        )
        waves = 1025 * at["swh"] ** 2 * RegularGridInterpolator(axes, wave_table(HULL, 1.0).astype(float))(point)
        ahead = speed + at["u10"]
        wind = 0.5 * 1.225 * 0.8 * WINDAGE * (np.hypot(ahead, at["v10"]) * ahead - speed**2)
        kw = (COEFFICIENT * speed**2 + waves + wind) * speed / EFFICIENCY / 1e3
        return np.where(kw <= ENGINE_KW, (kw * G_KWH / 1e3 + HOTEL_KG_H) * hours / 1e3, np.inf)

    def front(self, choices: int = 80) -> tuple[np.ndarray, np.ndarray]:
        """The least fuel by each time of arrival. Time is cut so finely that a leg has so many `choices` of it."""
        quickest, slowest = self.degrees * DEGREE / self.legs / 1852 / np.array(KNOTS[::-1])
        tick = STAY_H / np.ceil(STAY_H * choices / (slowest - quickest))
        options, (arrival, departure, end) = (
            np.arange(np.ceil(quickest / tick), slowest // tick + 1).astype(int),
            self.limits,
        )
        least = np.full(int(end / tick) + 1, np.inf)
        least[0] = 0.0
        for leg in range(self.legs):
            if leg == self.legs // 2:
                came = np.flatnonzero(np.isfinite(least[: int(arrival / tick) + 1]))
                left = np.maximum(came + round(STAY_H / tick), int(np.ceil(departure / tick)))
                before, least = least, np.full_like(least, np.inf)
                np.minimum.at(least, left, before[came] + HOTEL_KG_H * (left - came) * tick / 1e3)
            starts = np.flatnonzero(np.isfinite(least))[:, None]
            fuel, ends = least[starts] + self.leg_fuel(leg, starts * tick, options * tick), starts + options
            least = np.full_like(least, np.inf)
            np.minimum.at(least, ends[ends < len(least)], fuel[ends < len(least)])
        reached = np.flatnonzero(np.isfinite(least))
        return reached * tick, np.minimum.accumulate(least[reached])

    def gaps(self, front: xr.Dataset) -> tuple[float, float]:
        """How much more than is needed the worst design of `front` burns, and how much of the times it spans."""
        (hours, fuel), own = self.front(), front["voyage_time_h"].values
        known = own >= hours[0]
        excess = front["fuel_t"].values[known] / np.interp(own[known], hours, fuel) - 1
        return float(excess.max()), float(np.ptp(own) / (hours[fuel.argmin()] - hours[0]))
