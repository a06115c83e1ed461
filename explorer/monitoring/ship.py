"""The study's ship, as far as a log needs it: ratings, fuels, losses, and what the model predicts."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import KNOT, TONNE
from evaluators.curves import values_at
from evaluators.machinery.fuel import blend
from evaluators.monitoring.shaft_line import Line, Transmission
from evaluators.monitoring.thrust import GaugeChart, draw_chart
from evaluators.propeller.open_water import full_pitch, prepare_propeller
from evaluators.records import Floats, Ints, Rows
from evaluators.voyage import sail
from explorer.errors import InputError
from explorer.model.model import Model
from explorer.monitoring.shaft_machines import PooledMachines
from explorer.schema.machinery import MainEngine
from explorer.schema.years import value_in
from explorer.ship.heat_notes import needs_heat
from explorer.ship.like_lines import how_lines_differ
from explorer.ship.regulations import fuel_properties
from explorer.study.study import Study
from explorer.voyage.columns import blank_steps

# Lines may differ in these and still be read alike, since the log measures the fuel.
_CONSUMPTION_KEYS = ("sfoc", "sfoc_g_kwh", "wear_factor")
_AMPLE_HEAT = 1e9  # W


class FuelProperties(NamedTuple):
    """What a kg of a fuel gives and costs."""

    name: str
    heat: float  # J
    co2: float  # kg
    price: float


def _largest_group(groups: Rows) -> Any:
    """Return the group of engines or sets with the most power on board."""
    return groups[np.argmax(groups["burner"]["on_board"] * groups["power"])]


class LoggedShip:
    """The ship that a log comes from, as her study describes her."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.log = study.settings.log
        self.model = Model(study)
        self._batch = self.model.builder.build(np.empty((1, 0)))
        layout = self._batch.layouts[0]
        self.spec = layout.resolved.spec
        if self.spec.economics.existing and layout.on_board:
            option = layout.on_board[0]
            raise InputError(
                f"{study.label}: a log is of the existing ship, which does not have options.{option} yet. "
                f"Add --set options.{option}.fitted=false."
            )
        self.record: Any = self._batch.ships[0]
        self.tables: Any = self._batch.tables[0]
        self._describe_lines()
        self._describe_shaft_machines()
        self._describe_gensets()
        self._describe_fuels()
        self._describe_heat()

    def _describe_lines(self) -> None:
        """Set what is known of the shaft lines.

        The first line stands for each. Where they are unlike, only counts and mean ratings are of use.
        """
        plant = self.spec.plant
        first = plant.lines[0]
        self.unlike_lines = how_lines_differ(self.spec, _CONSUMPTION_KEYS)  # in words, if they do
        self.line_count = sum(line.count for line in plant.lines)
        self.shaft: Any = self.record.shafts[0]
        self.open_water: Any = self.tables.open_water[0]
        prepare_propeller(self.shaft.propeller, self.open_water)
        self.pitch = None if self.unlike_lines else first.pitch
        self.has_hull_and_propellers = bool(self.spec.hull) and all(line.propeller for line in plant.lines)
        self.has_engines = any(line.engines for line in plant.lines)
        self.engine_places = [plant.places[path] for path in first.engines]
        self._share_of_lines = self.record.shafts["propeller"]["count"] / self.line_count
        self.engine_power = float(self.record.shafts["engine_power"] @ self._share_of_lines)  # W on one line

    def _describe_shaft_machines(self) -> None:
        """Set what is known of the shaft motors and generators."""
        record = self.record
        machines = record.machines[: record.counts.machines]
        is_fitted = machines["power"] > 0
        has_an_engine = record.shafts["engine_power"][machines["shaft"]] > 0
        is_motor = machines["pti"] & is_fitted
        is_generator = machines["pto"] & is_fitted & has_an_engine
        self.has_pti = bool(is_motor.any())
        self.has_pto = bool(is_generator.any())
        is_on_first_line = machines["shaft"] == 0
        self.motors = PooledMachines(record, self.tables, np.flatnonzero(is_motor & is_on_first_line).tolist())
        self.generators = PooledMachines(record, self.tables, np.flatnonzero(is_generator & is_on_first_line).tolist())
        self.machine_power = float(machines["power"] @ self._share_of_lines[machines["shaft"]])  # W on one line

    def _describe_gensets(self) -> None:
        groups = self.record.gensets
        self.genset_count = int(groups["count"].sum())
        self.genset_power = float((groups["count"] * groups["power"]).sum())  # W of all together

    def _describe_fuels(self) -> None:
        """Set the fuel of the main engines and of the gensets, each from its largest group, or else from the other."""
        drivers = self.record.engines if self.has_engines else self.record.gensets
        self.engine_fuel = self._fuel_of(_largest_group(drivers).burner)
        self.genset_fuel = self.engine_fuel
        if self.genset_count:
            self.genset_fuel = self._fuel_of(_largest_group(self.record.gensets).burner)

    def _describe_heat(self) -> None:
        """Set what is known of the boiler and the heater. They count only if the study has a demand for heat."""
        resolved = self._batch.layouts[0].resolved
        self.has_heat = needs_heat(resolved) and self.spec.voyage.heat_factor > 0
        sources = self.record.heat_sources[: self.record.counts.heat_sources]
        sources = sources[(sources["power"] > 0) & self.has_heat]
        boilers = sources[sources["is_fired"]]
        self.has_boiler = len(boilers) > 0
        self.has_heater = len(boilers) < len(sources)
        self.boiler_fuel = self._fuel_of(boilers[0].burner) if self.has_boiler else self.genset_fuel
        self.boiler_power = float(boilers["power"].sum())
        self.boiler_efficiency = float(boilers[0].efficiency) if self.has_boiler else np.nan

    @property
    def engine_kinds(self) -> list[str]:
        """Which of "engine" and "genset" she has on board."""
        is_on_board = {"engine": self.has_engines, "genset": self.genset_count > 0}
        return [kind for kind in is_on_board if is_on_board[kind]]

    @property
    def has_sides(self) -> bool:
        """Whether she has twin lines, which a log may tell apart as port and starboard."""
        return self.line_count == 2 and not self.unlike_lines

    @property
    def has_thrusters(self) -> bool:
        return bool(self.record.counts.consumers)

    @property
    def has_tie_losses(self) -> bool:
        return any(tie.efficiency < 1 for tie in self.spec.ties.values())

    @property
    def has_mixed_engine_fuels(self) -> bool:
        engines = self.spec.plant.of_kind(MainEngine).values()
        return len({(one.fuel, one.pilot_fuel, one.pilot_share) for one in engines}) > 1

    def _fuel_of(self, burner: Any) -> FuelProperties:
        """Return the properties of what a burner burns. For a dual-fuel engine, that is the mix of both fuels."""
        blend(burner, self.record.fuels)
        pilot_fuel = burner.pilot_fuel if burner.pilot_mass else burner.fuel
        fuels = self.record.fuels[[burner.fuel, pilot_fuel]]
        shares = np.array([burner.main_mass, burner.pilot_mass]) / (burner.main_mass + burner.pilot_mass)
        stated_heat = 1e6 * (self.log.heating_value_mj_kg or 0.0)
        return FuelProperties(
            name=self.spec.fuel_names[burner.fuel],
            heat=stated_heat or float(fuels["lhv"] @ shares),
            co2=float(fuels["co2_factor"] @ shares),
            price=float(fuels["price_per_kg"] * fuels["price_factor"] @ shares),
        )

    def fuel_property(self, fuel: str, key: str) -> Any:
        """Return the study's value of `key` for a fuel, or else the built-in one, or else None."""
        return fuel_properties(fuel, self.spec.fuels.get(fuel)).get(key)

    def fuel_named(self, fuel: str) -> FuelProperties:
        """Return the properties of a fuel that a log names. With no price, it costs what the main engines' does."""
        heat_mj_kg = self.log.heating_value_mj_kg or self.fuel_property(fuel, "lhv_mj_kg")
        price_per_t = value_in(self.fuel_property(fuel, "price_per_t"), self.spec.first_year)
        if price_per_t is None:
            price = self.engine_fuel.price
        else:
            price = price_per_t * self.fuel_property(fuel, "price_factor") / TONNE
        return FuelProperties(fuel, 1e6 * heat_mj_kg, self.fuel_property(fuel, "co2_factor"), price)

    @cached_property
    def line(self) -> Line:
        """The gears, shaft and rated speeds of one shaft line."""
        gearbox = self.shaft.gearbox
        power = self.engine_power or self.motors.power or self.machine_power or self.genset_power
        rated_speed = self.shaft.rated_speed / gearbox.ratio or np.nan
        stated_gearbox = self.spec.plant.lines[0].gearbox
        if stated_gearbox and stated_gearbox.ratio is None:
            rated_speed = np.nan
        motor = self.motors.machines[0] if self.motors.machines else None
        motor_speed = rated_speed
        if motor is not None and self.has_engines and motor.gear_ratio > 0 and rated_speed > 0:
            motor_speed = motor.rated_speed / motor.gear_ratio
        return Line(
            gearbox=Transmission(gearbox.efficiency, power, self.log.gearbox_drag_share),
            motor_gear=Transmission(self.motors.gear_efficiency, self.motors.power, self.log.gearbox_drag_share),
            shaft=Transmission(self.log.shaft_efficiency, power * gearbox.efficiency, self.log.shaft_drag_share),
            rated_speed=rated_speed,
            motor_speed=motor_speed,
            variable_speed=bool(self.shaft.variable_speed),
        )

    @cached_property
    def full_pitch(self) -> float:
        """The propeller's P/D at full pitch."""
        return full_pitch(self.shaft.propeller, self.open_water)

    @property
    def nominal_pitch(self) -> float:
        """The P/D that a logged pitch of 100 % stands for."""
        return self.log.nominal_pitch_ratio or self.full_pitch

    @cached_property
    def gauge_chart(self) -> GaugeChart:
        """The table from which the propeller's thrust is read, given its torque."""
        return draw_chart(self.shaft.propeller, self.open_water)

    def pto_input(self, generated: Floats) -> Floats:
        """Return the W that a line's generators take, as if through the motors' gear, which `trace_drive` assumes."""
        return self.generators.input_for(generated) * (self.motors.gear_efficiency / self.generators.gear_efficiency)

    def engine_limit(self, speed: Floats) -> Floats:
        """Return the most that a line's engines can give together. It and `speed` are shares of rated."""
        limit = np.zeros(len(speed))
        for place in self.engine_places:
            engine = self.record.engines[place]
            share = engine.count * engine.power / self.engine_power
            limit += share * engine.max_load * values_at(self.tables.engines[place].limit, speed, np.nan)
        return limit

    def sail(self, steps: Rows, *, may_trail: bool = True, calm: bool = False, ample_heat: bool = False) -> Rows:
        """Return the model's results in each of `steps`, with the best load split."""
        ships = self.copy_of_record(ample_heat=ample_heat)
        if not may_trail:
            ships["shafts"]["propeller"]["trailing_drag"] = np.nan
            ships["shafts"]["may_stop"] = False
        if calm:
            ships["hull"]["sea_margin"] = ships["hull"]["fouling"] = 0.0
        return self.sail_as(ships, steps)

    def copy_of_record(self, *, ample_heat: bool = False) -> Rows:
        """Return her record, to be changed and given to `sail_as`.

        With `ample_heat` no step lacks heat: her boiler, or else her heater, has no limit. With neither she needs none.
        """
        ships = self._batch.ships.copy()
        sources = ships["heat_sources"]
        if ample_heat and (self.has_boiler or self.has_heater):
            sources["power"][(sources["power"] > 0) & (sources["is_fired"] == self.has_boiler)] = _AMPLE_HEAT
        elif ample_heat:
            ships["voyage"]["heat_factor"] = 0.0
        return ships

    def sail_as(self, ships: Rows, steps: Rows) -> Rows:
        """Return the results in each of `steps` of a record from `copy_of_record`."""
        ships["voyage"]["first_step"] = 0
        ships["voyage"]["steps"] = len(steps)
        return sail(ships, self._batch.tables, steps, np.empty((1, 0)), by_step=True).steps[0]

    def at_speeds(self, speeds: Floats, *, calm: bool = False, draught: Floats | float = np.nan) -> Rows | None:
        """Return the model's results at `speeds` in m/s, with all shafts driven; None if it has no hull."""
        if not self.has_hull_and_propellers:
            return None
        steps = blank_steps(len(speeds))
        steps["duration"] = 1.0
        steps["speed"] = speeds
        steps["draught"] = draught
        steps["heat"] = 0.0
        return self.sail(steps, may_trail=False, calm=calm)

    @cached_property
    def bin_speeds(self) -> Floats:
        """The middle of each speed bin, in m/s."""
        count = round(self.log.max_speed_kn / self.log.speed_bin_kn) + 2
        return np.arange(count) * self.log.speed_bin_kn * KNOT

    def bin_of(self, speeds: Floats) -> Ints:
        """Return the index of the bin that each speed in m/s falls in."""
        return (speeds / (self.log.speed_bin_kn * KNOT) + 0.5).astype(np.int64)

    @property
    def study_steps(self) -> Rows:
        """The steps of the study's own voyage."""
        return self._batch.layouts[0].resolved.route.merged.steps

    @cached_property
    def study_results(self) -> Rows:
        """The model's results in each of `study_steps`."""
        return self.model.detail(np.empty(0)).steps

    @cached_property
    def study_voyage(self) -> Rows:
        """Those of `study_results` that take time, which leaves out design conditions."""
        return self.study_results[self.study_results["duration"] > 0]

    @cached_property
    def wake_by_bin(self) -> Floats:
        """The wake fraction in each speed bin."""
        return self._hull_factor_by_bin("wake_fraction", default=0.0)

    @cached_property
    def rotative_efficiency_by_bin(self) -> Floats:
        """The relative rotative efficiency in each speed bin."""
        return self._hull_factor_by_bin("rotative_efficiency", default=1.0)

    @cached_property
    def _results_by_bin(self) -> Rows | None:
        return self.at_speeds(self.bin_speeds)

    def _hull_factor_by_bin(self, name: str, default: float) -> Floats:
        """Return the step result `name` in each speed bin. The nearest holds outside the hull's range."""
        results = self._results_by_bin
        if results is None or not np.isfinite(results[name]).any():
            return np.full(len(self.bin_speeds), getattr(self.spec.hull, name, None) or default)
        is_known = np.isfinite(results[name])
        return np.interp(self.bin_speeds, self.bin_speeds[is_known], results[name][is_known])
