"""What the study's ship would have logged, given the factors that are being fitted."""

from collections.abc import Mapping
from datetime import UTC
from typing import NamedTuple

import numpy as np

from evaluators.machinery.plant import complete_plants
from evaluators.records import Floats, Rows
from evaluators.steps import State
from explorer.calibration.observations import READINGS, WEEK, Log
from explorer.monitoring.heat import usual_demand
from explorer.monitoring.ship import LoggedShip
from explorer.schema.analyses import HOURS_IN_YEAR
from explorer.voyage.columns import blank_steps, wind_of

Values = Mapping[str, float]  # by the name of a factor
Readings = dict[str, Floats]

YEAR = HOURS_IN_YEAR * 3600
REFERENCE_WIND = 10.0  # m/s, at which the factor "weather" is the share added to power
_NUDGE = 0.04  # wide enough to step over the kinks of a curve of consumption
_SLOWER, _TRIES = 0.93, 10


class Loads(NamedTuple):
    """By observation: all that the factors change. Each multiplies what the kernels are given, or what they give."""

    resistance: Floats
    power: Floats
    hotel: Floats  # W
    engine: Floats
    gensets: Floats


class Tangent(NamedTuple):
    """The readings near `loads`, as powers of them. It stands in for the kernels while factors are fitted."""

    loads: Loads
    readings: Readings
    exponents: dict[str, Loads]

    def at(self, loads: Loads) -> Readings:
        changes = [np.log(new / old) for new, old in zip(loads, self.loads, strict=True)]
        return {
            name: self.readings[name]
            * np.exp(sum(exponent * change for exponent, change in zip(exponents, changes, strict=True)))
            for name, exponents in self.exponents.items()
        }


class Predictor:
    """`stated` has the study's own factors. Those named "fouling_rate" and "weather" have none, and are optional."""

    def __init__(self, ship: LoggedShip, log: Log) -> None:
        assert ship.spec.hull is not None
        self.ship, self.hull, self._log = ship, ship.spec.hull, log
        self._column = {name: values.to_numpy() for name, values in log.observed.items()}
        self.at_sea = self._column["at_sea"]
        cleanings = np.sort([one.replace(tzinfo=one.tzinfo or UTC).timestamp() for one in ship.log.hull_cleaned])
        self.cleanings = cleanings[cleanings > log.start - WEEK]  # the study's own fouling stands for earlier ones
        draught = self._column.get("draught", np.zeros(len(self.at_sea)))
        self.has_own_draught = bool(ship.record.hull.draught > 0)
        self.draught = np.where(draught > 0, draught, np.nan)
        laden = round(float(np.quantile(draught[self.at_sea], 0.95)), 1)
        self.design_draught = float(ship.record.hull.draught) if self.has_own_draught else laden
        self.wind = (wind_of(self._column.get("beaufort", 0 * draught)) / REFERENCE_WIND) ** 2
        self.stated = {
            "resistance": self.hull.resistance_factor,
            "draught": self.hull.draught_exponent,
            "first_fouling": self.hull.fouling,
            "engine": 1.0,
            "gensets": 1.0,
            "sea_hotel": self._stated_hotel(State.SEA),
            "port_hotel": self._stated_hotel(State.BERTH),
        }
        self.boiler = log.stream.boiler
        self._states = np.where(self.at_sea, State.SEA, State.BERTH)
        self._heat = usual_demand(ship, self._states)
        self._record = self._plain_record()

    def _stated_hotel(self, state: State) -> float:
        """The study's for that state, or the mean of those that its steps give."""
        voyage, steps = self.ship.record.voyage, self.ship.study.baseline.route.merged.steps
        load = voyage.berth_hotel if state == State.BERTH and voyage.berth_hotel >= 0 else voyage.hotel
        own = steps["hotel"][(steps["state"] == state) & (steps["hotel"] > 0)]
        return float(voyage.hotel_factor * (load or (own.mean() if len(own) else 0.0)))

    def _plain_record(self) -> Rows:
        """A log shows what she did, whatever margins were meant to be kept. A battery only moves fuel in time."""
        record = self.ship.copy_of_record(ample_heat=True)
        hull = record["hull"]
        hull["resistance_factor"], hull["draught_exponent"], hull["sea_margin"], hull["fouling"] = 1.0, 0.0, 0.0, 0.0
        record["voyage"]["hotel_factor"], record["engines"]["margin"] = 1.0, 0.0
        record["batteries"]["capacity"] = record["operation"]["start_cost"] = 0.0
        complete_plants(record)
        return record

    def fouling(self, values: Values, time: Floats) -> Floats:
        """It grows in a straight line, from the study's at the start of the log and from none at each cleaning."""
        if "fouling_rate" not in values:
            return np.full(len(time), values["first_fouling"])
        done = np.searchsorted(self.cleanings, time, "right")
        since = np.append(self._log.start, self.cleanings)[done]
        return np.where(done, 0.0, values["first_fouling"]) + values["fouling_rate"] * (time - since) / YEAR

    def loads(self, values: Values) -> Loads:
        share = np.nan_to_num(self.draught / (self.design_draught or 1.0), nan=1.0)
        resistance = values["resistance"] * share ** values["draught"]
        power = 1 + self.fouling(values, self._column["time"])
        if "weather" in values:
            power = power * (1 + values["weather"] * self.wind)
        elif self.hull.sea_margin_on == "power":
            power = power * (1 + self.hull.sea_margin)
        else:
            resistance = resistance * (1 + self.hull.sea_margin)
        hotel = np.where(self.at_sea, values.get("sea_hotel", values["port_hotel"]), values["port_hotel"])
        engine, gensets = (np.full(len(share), values[name]) for name in ("engine", "gensets"))
        return Loads(resistance, np.maximum(power, 0.05), np.maximum(hotel, 1e-6), engine, gensets)

    def _results(self, loads: Loads, slowed: Floats | float, heat_factor: float = 1.0) -> Rows:
        steps = blank_steps(len(self.at_sea))
        steps["duration"], steps["speed"] = 1.0, self._column["speed"] * self.at_sea * slowed
        steps["state"], steps["heat"] = self._states, self._heat
        steps["resistance_factor"], steps["fouling"] = loads.resistance, loads.power - 1
        steps["hotel"] = np.where(loads.hotel > 1, loads.hotel, 0.0)
        steps["draught"] = self.draught if self.has_own_draught else np.nan
        record = self._record.copy()
        record["voyage"]["heat_factor"] *= heat_factor
        return self.ship.sail_as(record, steps)

    def boiler_flow(self, loads: Loads, heat_factor: float) -> Floats:
        """Return the boiler's kg/s at so many times the study's demand for heat. It is NaN for what she cannot sail."""
        done = self._results(loads, 1.0, heat_factor)
        return np.where(np.isfinite(done["fuel_flow"]), done["boiler_flow"], np.nan)

    def _sailed(self, loads: Loads, slowed: Floats) -> Readings:
        """Return each reading as the log has it, and the fuel of the `engine` and of the `gensets` by itself."""
        done, scale = self._results(loads, slowed), slowed**-3.0
        engine = done["engine_flow"] * loads.engine * scale
        gensets = np.maximum(done["fuel_flow"] - done["engine_flow"] - done["boiler_flow"], 0.0)
        gensets = gensets * loads.gensets * (1.0 if self.ship.has_engines else scale)
        found = {
            "delivered": done["propulsion"] * scale,
            "engine_fuel": engine,
            "genset_fuel": gensets,
            "plant_fuel": engine + gensets,
            "hotel": loads.hotel + (done["heater_input"] if self.ship.has_heater else 0.0),
        }
        with_boiler = {name: found[name] + done["boiler_flow"] for name in self.boiler.hidden_in}
        return found | with_boiler | {"engine": engine, "gensets": gensets}

    def readings(self, loads: Loads) -> tuple[Readings, Floats]:
        """And the share of its speed at which each was sailed: what is beyond her is scaled from less, by the cube."""
        slowed = np.ones(len(self.at_sea))
        for _ in range(_TRIES):
            found = self._sailed(loads, slowed)
            if not (is_beyond := self.at_sea & ~np.isfinite(found["plant_fuel"])).any():
                break
            slowed = np.where(is_beyond, slowed * _SLOWER, slowed)
        return found, slowed

    def tangent(self, values: Values, before: Tangent | None = None) -> Tangent:
        """With the exponents of `before`, if that is given, which saves most of the work."""
        loads = self.loads(values)
        found, slowed = self.readings(loads)
        if before:
            return Tangent(loads, found, before.exponents)
        # Downward, since more load may be beyond her.
        less = [
            self._sailed(loads._replace(**{name: getattr(loads, name) * np.exp(-_NUDGE)}), slowed)
            for name in ("resistance", "power", "hotel")
        ]
        exponents = {}
        with np.errstate(divide="ignore", invalid="ignore"):
            for name in READINGS:
                reading = found[name]
                slopes = [np.log(reading / one[name]) / _NUDGE for one in less]
                for part, own_reading in (("engine", "engine_fuel"), ("gensets", "genset_fuel")):
                    slopes.append(found[part] / reading * (name in (own_reading, "plant_fuel")))
                exponents[name] = Loads(*(np.clip(np.nan_to_num(slope), 0.0, 2.0) for slope in slopes))
        return Tangent(loads, found, exponents)
