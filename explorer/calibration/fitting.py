"""Which factors a log can tell apart, and their values."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.constants import HOUR, KILOWATT, KNOT
from evaluators.records import Floats
from explorer.calibration import regression
from explorer.calibration.observations import WEEK, judged_fuel
from explorer.calibration.prediction import YEAR, Predictor, Tangent
from explorer.calibration.regression import BLOCKS, Estimate
from explorer.errors import InputError
from explorer.monitoring.heat import varies_in_port

FEWEST_OBSERVATIONS, FEWEST_HOURS, FEWEST_IN_PORT = 10, 3, 3
OBSERVATIONS_FOR_EACH_FACTOR = 5
SHORTEST_TREND = 4 * WEEK
LEAST_DRAUGHT_RANGE, LEAST_WIND_RANGE, LEAST_SPEED_RANGE = 0.1, 2.0, 0.2  # of the design's; forces; of the highest
# The widest half of an interval with which an optional factor is kept
LOOSEST = {"weather": 0.15, "draught": 0.5, "fouling_rate": 0.1}
LOOSEST_HOTEL, LOOSEST_RESISTANCE = 0.25, 0.3  # as shares
HOTEL_DOUBT = 2.5  # by which factor a hotel load that is not measured may be off
UNEVEN_HEAT = 1.5  # the highest over the lowest demand at berth, beyond which its mean fits no single stay
_BOUNDS = {
    "resistance": (0.02, 50.0),
    "draught": (-3.0, 3.0),
    "fouling_rate": (-5.0, 5.0),
    "first_fouling": (0.0, 1.5),
    "weather": (-0.05, 3.0),
    "engine": (0.05, 20.0),
    "gensets": (0.05, 20.0),
    "sea_hotel": (1e2, 1e9),
    "port_hotel": (1e2, 1e9),
}
_NO_TREND = "Fouling is not told apart from the clean hull's resistance"
_NO_WEATHER = "Weather is not told apart from the hull's resistance, so hull.sea_margin is kept"
_NO_DRAUGHT = "The effect of draught is left as the study has it"
_NO_HOTEL = "The hotel load at sea is not told apart from propulsion"
_NO_PORT_FUEL = (
    "The fuel in port is not used: it includes the boiler's, and the study's demand for heat differs from stay to stay."
)
_SCATTERS = "the fitted part scatters too much to show it"
_OPENINGS = {"weather": _NO_WEATHER, "draught": _NO_DRAUGHT, "fouling_rate": _NO_TREND}


class Fit(NamedTuple):
    values: dict[str, float]
    half_widths: dict[str, float]  # of the factors that were fitted
    not_separated: list[str]
    is_outlier: np.ndarray  # by observation
    tangent: Tangent


def split_in_time(observed: pd.DataFrame, share: float, where: str) -> np.ndarray:
    """Which observations are fitted: the first `share` of the time at sea. The rest only judge the fit."""
    by_window = (observed["seconds"] * observed["at_sea"]).groupby(observed["window"]).sum()
    is_early = (by_window.cumsum() - by_window / 2) < share * by_window.sum()
    is_fitted = is_early[observed["window"]].to_numpy()
    fitted, judged = (observed[observed["at_sea"] & part] for part in (is_fitted, ~is_fitted))
    if len(fitted) < FEWEST_OBSERVATIONS or fitted["seconds"].sum() < FEWEST_HOURS * HOUR or judged.empty:
        raise InputError(
            f"{where}: too few rows to calibrate on. The part that is fitted (log.fit_share = {share:.2g}) has "
            f"{len(fitted):,} under way, in {fitted['seconds'].sum() / HOUR:,.1f} h, and {len(judged):,} are left to "
            f"judge it. It takes {FEWEST_OBSERVATIONS} in {FEWEST_HOURS} h or more, and one to judge."
        )
    return is_fitted


def spread(values: pd.Series) -> float:
    return float(values.quantile(0.95) - values.quantile(0.05))


class Fitter:
    def __init__(self, predictor: Predictor, observed: pd.DataFrame, is_fitted: np.ndarray, where: str) -> None:
        self._predictor, self._observed, self._where, ship = predictor, observed, where, predictor.ship
        self._sea, self._port = is_fitted & predictor.at_sea, is_fitted & ~predictor.at_sea
        self._sailed, self._not_separated = observed[self._sea], list[str]()
        self._span = float(np.ptp(self._sailed["time"]))
        self._has_one_speed = spread(self._sailed["speed"]) <= LEAST_SPEED_RANGE * self._sailed["speed"].max()
        self._has_bus = bool(ship.genset_count or ship.has_pto) and "plant_fuel" in observed
        # With a shaft machine, the crew may share the load otherwise than the model does.
        self._is_split = bool(
            "genset_fuel" in observed and ship.has_engines and ship.genset_count and not (ship.has_pti or ship.has_pto)
        )
        fuels = ["engine_fuel", "genset_fuel"] if self._is_split else [judged_fuel(observed)]
        self._kinds = [(name, self._sea) for name in (*fuels, "delivered", "hotel") if name in observed]
        has_stays = bool(self._has_bus and ship.genset_count and self._port.sum() >= FEWEST_IN_PORT)
        has_uneven_boiler = fuels[-1] in predictor.boiler.hidden_in and varies_in_port(ship, UNEVEN_HEAT)
        if has_stays and has_uneven_boiler:
            self._not_separated.append(_NO_PORT_FUEL)
        self._has_port_fuel = has_stays and not has_uneven_boiler
        self._has_port = self._has_port_fuel or (has_stays and "hotel" in observed)
        if self._has_port_fuel:
            self._kinds.append((fuels[-1], self._port))
        if self._has_port and "hotel" in observed:
            self._kinds.append(("hotel", self._port))

    def run(self) -> Fit:
        free, values = self._plan()
        tangent = self._predictor.tangent(values)
        for _ in range(2):
            values = self._fit(tangent, values, free).values
            tangent = self._predictor.tangent(values)
        estimate = self._fit(tangent, values, free)
        for name in [name for name in LOOSEST if name in free]:
            if why := self._why_not(name, estimate, free):
                self._not_separated.append(f"{_OPENINGS[name]}: {why}.")
                gone = {name, "first_fouling"} if name == "fouling_rate" else {name}
                values = {key: value for key, value in estimate.values.items() if key not in gone}
                free, values = (
                    free - gone,
                    values | {key: one for key, one in self._predictor.stated.items() if key in gone},
                )
                estimate = self._fit(tangent, values, free)
        if self._has_bus and "sea_hotel" not in free:
            free, estimate = self._try_sea_hotel(tangent, estimate, free)
        for _ in range(2):
            tangent = self._predictor.tangent(estimate.values, tangent)
            estimate = self._fit(tangent, estimate.values, free)
        self._refuse_what_cannot_be(estimate)
        if self._has_bus and "sea_hotel" not in free and self._has_one_speed:
            estimate = self._with_doubt_of_hotel(estimate, free)
        is_outlier = np.zeros(len(self._observed), dtype=bool)
        is_outlier[np.concatenate([rows for _, rows in self._usable(tangent)])[estimate.trust == 0]] = True
        return Fit(estimate.values, estimate.half_widths, self._not_separated, is_outlier, tangent)

    def _plan(self) -> tuple[set[str], dict[str, float]]:
        """The factors that the sensors and the log's range allow, and the values to start from."""
        ship, observed, say = self._predictor.ship, self._observed, self._not_separated.append
        free, values = {"resistance"}, dict(self._predictor.stated)
        if "delivered" in observed:
            free.add("engine" if ship.has_engines else "gensets")
        else:
            whose = "engine's" if ship.has_engines else "gensets'"
            say(f"The {whose} consumption is not told apart from the hull's resistance: the log has no shaft power.")
        if self._has_bus and (self._is_split or "hotel" in observed):
            free.add("sea_hotel")
        if self._has_port:
            free.add("port_hotel")
        if self._has_bus and "hotel" in observed and ship.genset_count and (self._is_split or self._has_port_fuel):
            free.add("gensets")
        elif free & {"sea_hotel", "port_hotel"} and ship.genset_count and "gensets" not in free:
            why = self._why_not_in_port() if "hotel" in observed else "the log has no electric power"
            say(f"The gensets' consumption is left as the study has it: {why}.")
        if "plant_fuel" not in observed:
            say("The hotel load is left as the study has it: the log has only the main engines' fuel.")
        if self._has_port and "sea_hotel" not in free and values["sea_hotel"] == values["port_hotel"]:
            del values["sea_hotel"]  # the study has one load for both
        for name in free & {"sea_hotel", "port_hotel"}:
            values[name] = values[name] or 0.2 * (ship.genset_power or ship.machine_power)
        for name, obstacle in self._out_of_range().items():
            if obstacle is None and len(self._sailed) < OBSERVATIONS_FOR_EACH_FACTOR * (len(free - {"port_hotel"}) + 1):
                obstacle = "the fitted part has too few rows"
            if obstacle:
                say(f"{_OPENINGS[name]}: {obstacle}.")
            else:
                free.add(name)
                values.setdefault(name, 0.0)
        first, last = self._sailed["time"].quantile([0.1, 0.9])
        if "fouling_rate" in free and first < self._predictor.cleanings.min(initial=np.inf) < last:
            free.add("first_fouling")
        return free, values

    def _why_not_in_port(self) -> str:
        """Return why the stays in port do not show the gensets' consumption."""
        in_fitted_part, in_log = self._port.sum(), (~self._predictor.at_sea).sum()
        if in_fitted_part >= FEWEST_IN_PORT:
            return "the fuel in port, when they run alone, is not used"
        if in_log and not in_fitted_part:
            return "every stay in port, when they run alone, lies in the part that was not fitted"
        if in_log:
            return "the fitted part has too few rows in port, when they run alone"
        return "the log has no stay in port that can be used, when they run alone"

    def _out_of_range(self) -> dict[str, str | None]:
        """Return, for each optional factor, why it cannot be fitted, or None if it can."""
        fitted, whole = self._sailed, self._observed[self._predictor.at_sea]

        def varies(name: str, least: float, noun: str) -> str | None:
            if name not in fitted:
                return f"the log has no {noun}"
            if spread(fitted[name]) > least:
                return None
            if spread(whole[name]) > least:
                return f"the {noun} hardly varies in the fitted part, though it does in the whole log"
            return f"the {noun} hardly varies"

        return {
            "draught": varies("draught", LEAST_DRAUGHT_RANGE * self._predictor.design_draught, "draught"),
            "fouling_rate": None if self._span >= SHORTEST_TREND else "the fitted part is under four weeks long",
            "weather": varies("beaufort", LEAST_WIND_RANGE - 1e-6, "wind"),
        }

    def _why_not(self, name: str, estimate: Estimate, free: Collection[str]) -> str | None:
        scale = self._span / YEAR if name == "fouling_rate" else 1.0
        value, width = estimate.values[name] * scale, estimate.half_widths[name] * scale
        if name == "fouling_rate" and value + width < 0:
            return (
                "the resistance falls with time in the fitted part. "
                "If the hull was cleaned, give the date in log.hull_cleaned"
            )
        if name != "draught" and value <= 0:
            return "the fitted part shows no such effect"
        return None if width < max(LOOSEST[name], value / 2) else _SCATTERS

    def _try_sea_hotel(self, tangent: Tangent, held: Estimate, free: set[str]) -> tuple[set[str], Estimate]:
        """With only the total, it is the fuel that does not follow speed. A hull's curve that is off looks the same."""
        usual = held.values.get("sea_hotel", held.values["port_hotel"])
        why = "the speed hardly varies in the fitted part"
        if usual > 0 and not self._has_one_speed:
            own = self._fit(tangent, held.values | {"sea_hotel": usual}, free | {"sea_hotel"})
            own = self._fit(self._predictor.tangent(own.values), own.values, free | {"sea_hotel"})
            value, width = own.values["sea_hotel"], own.half_widths["sea_hotel"]
            if not usual / HOTEL_DOUBT < value < HOTEL_DOUBT * usual:
                why = f"it would be {value / KILOWATT:,.0f} kW, so the hull's curve probably has another shape"
            elif width > LOOSEST_HOTEL * value:
                why = _SCATTERS
            elif "sea_hotel" in held.values or abs(value - own.values["port_hotel"]) > width:
                return free | {"sea_hotel"}, own
            else:
                return free, held
        kept = "as the study has it" if "sea_hotel" in held.values else "to be that in port"
        self._not_separated.append(
            f"{_NO_HOTEL}, and is taken {kept}: {why if usual else 'the study gives none to start from'}."
        )
        return free, held

    def _with_doubt_of_hotel(self, held: Estimate, free: set[str]) -> Estimate:
        """At one speed, a factor that is fitted to the total fuel takes up any error in the hotel load at sea."""
        usual = held.values.get("sea_hotel", held.values["port_hotel"])
        doubted = held.values | {"sea_hotel": HOTEL_DOUBT * usual}
        other = self._fit(self._predictor.tangent(doubted), doubted, free).values
        widths = dict(held.half_widths)
        for name in free & ({"engine", "gensets"} if "delivered" in self._observed else {"resistance"}):
            widths[name] = float(np.hypot(widths[name], other[name] - held.values[name]))
            noun = "resistance" if name == "resistance" else "consumption"
            self._not_separated.append(
                f"The fitted {noun} takes up any error in that hotel load. "
                f"Its interval allows for one {HOTEL_DOUBT:g} times as high."
            )
        return held._replace(half_widths=widths)

    def _usable(self, tangent: Tangent) -> list[tuple[str, np.ndarray]]:
        """Each kind of reading, with the observations in which both the log and the model have it."""
        return [
            (name, np.flatnonzero(rows & (tangent.readings[name] > 0) & (self._observed[name] > 0).to_numpy()))
            for name, rows in self._kinds
        ]

    def _fit(self, tangent: Tangent, start: dict[str, float], free: Collection[str]) -> Estimate:
        usable, seconds = self._usable(tangent), self._observed["seconds"].to_numpy()
        if len(usable[0][1]) < max(FEWEST_OBSERVATIONS, len(self._sailed) / 2):
            raise InputError(
                f"{self._where}: the study's ship can sail only {len(usable[0][1]):,} of the {len(self._sailed):,} "
                "observations that are to be fitted. Check the range of its hull, its ratings, and the log's units."
            )
        readings = regression.Readings(
            np.concatenate([self._observed[name].to_numpy()[rows] for name, rows in usable]),
            np.concatenate([seconds[rows] / seconds[self._sea].mean() for _, rows in usable]),
            np.concatenate([np.full(len(rows), kind) for kind, (_, rows) in enumerate(usable)]),
            np.concatenate([BLOCKS * np.arange(len(rows)) // max(len(rows), 1) for _, rows in usable]),
        )
        lean = tangent._replace(exponents={name: tangent.exponents[name] for name, _ in usable})

        def predict(values: dict[str, float]) -> Floats:
            found = lean.at(self._predictor.loads(values))
            return np.concatenate([found[name][rows] for name, rows in usable])

        return regression.fit(predict, start, {name: _BOUNDS[name] for name in _BOUNDS if name in free}, readings)

    def _refuse_what_cannot_be(self, estimate: Estimate) -> None:
        stated, speeds = self._predictor.stated, self._sailed["speed"] / KNOT
        for name, noun, low, high in (
            ("resistance", "resistance", 0.2, 5.0),
            ("engine", "main engine's consumption", 0.8, 1.5),
            ("gensets", "gensets' consumption", 0.8, 1.5),
        ):
            if not low <= (share := estimate.values[name] / stated[name]) <= high:
                raise InputError(
                    f"{self._where}: at {speeds.min():.1f} to {speeds.max():.1f} kn, the {noun} would be {share:.2f} "
                    "times the study's. Check the log's units, and that the study is of this ship."
                )
        if not estimate.half_widths["resistance"] < LOOSEST_RESISTANCE * estimate.values["resistance"]:
            raise InputError(
                f"{self._where}: the fitted rows scatter too much, or are too few, to give the resistance within "
                f"{100 * LOOSEST_RESISTANCE:g} %. Give a longer log."
            )
