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


class Burnt(NamedTuple):
    """What a kg of fuel gives and costs."""

    name: str
    heat: float  # J
    co2: float
    price: float


def _largest(groups: Rows) -> Any:
    """Return the group of engines or sets with the most power on board."""
    return groups[np.argmax(groups["burner"]["on_board"] * groups["power"])]


class LoggedShip:
    def __init__(self, study: Study) -> None:
        self.study, self.log = study, study.settings.log
        self.model = Model(study)
        batch = self.model.builder.build(np.empty((1, 0)))
        self._batch, self.spec = batch, batch.layouts[0].resolved.spec
        if self.spec.economics.existing and (fitted := batch.layouts[0].on_board):
            raise InputError(
                f"{study.label}: a log is of the existing ship, which does not have options.{fitted[0]} yet. "
                f"Add --set options.{fitted[0]}.fitted=false."
            )
        self.record: Any = batch.ships[0]
        self.tables: Any = batch.tables[0]
        self._describe_lines()
        self._describe_gensets()
        largest_engine = _largest(self.record.engines) if self.has_engines else _largest(self.record.gensets)
        self.engine_fuel = self._burnt(largest_engine.burner)
        self.genset_fuel = self._burnt(_largest(self.record.gensets).burner) if self.gensets else self.engine_fuel
        self._describe_heat()

    def _describe_lines(self) -> None:
        """The first line stands for each. Where they are unlike, only counts and mean ratings are of use."""
        plant, record = self.spec.plant, self.record
        first = plant.lines[0]
        self.unlike_lines = how_lines_differ(self.spec, _CONSUMPTION_KEYS)
        self.lines = sum(line.count for line in plant.lines)
        self.shaft: Any = record.shafts[0]
        self.open_water: Any = self.tables.open_water[0]
        prepare_propeller(self.shaft.propeller, self.open_water)
        self.pitch = None if self.unlike_lines else first.pitch
        self.has_hull_and_propellers = bool(self.spec.hull) and all(line.propeller for line in plant.lines)
        self.has_engines = any(line.engines for line in plant.lines)
        self.engine_places = [plant.places[path] for path in first.engines]

        machines = record.machines[: record.counts.machines]
        is_motor = machines["pti"] & (machines["power"] > 0)
        is_generator = (
            machines["pto"] & (machines["power"] > 0) & (record.shafts["engine_power"][machines["shaft"]] > 0)
        )
        self.has_pti, self.has_pto = bool(is_motor.any()), bool(is_generator.any())
        is_on_first = machines["shaft"] == 0
        self.motors = PooledMachines(record, self.tables, np.flatnonzero(is_motor & is_on_first).tolist())
        self.generators = PooledMachines(record, self.tables, np.flatnonzero(is_generator & is_on_first).tolist())

        # W on one line
        share_of_lines = record.shafts["propeller"]["count"] / self.lines
        self.engine_power = float(record.shafts["engine_power"] @ share_of_lines)
        self.machine_power = float(machines["power"] @ share_of_lines[machines["shaft"]])

    def _describe_gensets(self) -> None:
        groups = self.record.gensets
        self.gensets = int(groups["count"].sum())
        self.genset_power = float((groups["count"] * groups["power"]).sum())  # W of all together

    def _describe_heat(self) -> None:
        """A source of heat counts only if the study has a demand for it."""
        resolved = self._batch.layouts[0].resolved
        self.own_steps = resolved.route.merged.steps
        self.has_heat = needs_heat(resolved) and self.spec.voyage.heat_factor > 0
        sources = self.record.heat_sources[: self.record.counts.heat_sources]
        sources = sources[(sources["power"] > 0) & self.has_heat]
        boilers = sources[sources["is_fired"]]
        self.has_boiler, self.has_heater = len(boilers) > 0, len(boilers) < len(sources)
        self.boiler_fuel = self._burnt(boilers[0].burner) if self.has_boiler else self.genset_fuel
        self.boiler_power = float(boilers["power"].sum())
        self.boiler_efficiency = float(boilers[0].efficiency) if self.has_boiler else np.nan

    @property
    def has_sides(self) -> bool:
        """Whether she has twin lines, which a log may tell apart as port and starboard."""
        return self.lines == 2 and not self.unlike_lines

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

    def _burnt(self, burner: Any) -> Burnt:
        """A dual-fuel engine's flow is of both its fuels."""
        blend(burner, self.record.fuels)
        fuels = self.record.fuels[[burner.fuel, burner.pilot_fuel if burner.pilot_mass else burner.fuel]]
        shares = np.array([burner.main_mass, burner.pilot_mass]) / (burner.main_mass + burner.pilot_mass)
        heat, co2 = (float(fuels[name] @ shares) for name in ("lhv", "co2_factor"))
        price = float(fuels["price_per_kg"] * fuels["price_factor"] @ shares)
        return Burnt(self.spec.fuel_names[burner.fuel], 1e6 * (self.log.heating_value_mj_kg or 0.0) or heat, co2, price)

    def fuel_property(self, fuel: str, key: str) -> Any:
        return fuel_properties(fuel, self.spec.fuels.get(fuel)).get(key)

    def burnt(self, fuel: str) -> Burnt:
        """Of a fuel that a log names. One with no price of its own costs what the main engines' does."""
        heat, price = (
            self.log.heating_value_mj_kg or self.fuel_property(fuel, "lhv_mj_kg"),
            value_in(self.fuel_property(fuel, "price_per_t"), self.spec.first_year),
        )
        return Burnt(
            fuel,
            1e6 * heat,
            self.fuel_property(fuel, "co2_factor"),
            self.engine_fuel.price if price is None else price * self.fuel_property(fuel, "price_factor") / TONNE,
        )

    @cached_property
    def line(self) -> Line:
        gearbox, log = self.shaft.gearbox, self.log
        power = self.engine_power or self.motors.power or self.machine_power or self.genset_power
        rated = self.shaft.rated_speed / gearbox.ratio or np.nan
        if (stated := self.spec.plant.lines[0].gearbox) and stated.ratio is None:
            rated = np.nan
        motor = self.motors.machines[0] if self.motors.machines else None
        motor_speed = rated
        if motor is not None and self.has_engines and motor.gear_ratio > 0 and rated > 0:
            motor_speed = motor.rated_speed / motor.gear_ratio
        return Line(
            Transmission(gearbox.efficiency, power, log.gearbox_drag_share),
            Transmission(self.motors.gear_efficiency, self.motors.power, log.gearbox_drag_share),
            Transmission(log.shaft_efficiency, power * gearbox.efficiency, log.shaft_drag_share),
            rated,
            motor_speed,
            bool(self.shaft.variable_speed),
        )

    @cached_property
    def full_pitch(self) -> float:
        return full_pitch(self.shaft.propeller, self.open_water)

    @cached_property
    def gauge_chart(self) -> GaugeChart:
        return draw_chart(self.shaft.propeller, self.open_water)

    def taken_off(self, generated: Floats) -> Floats:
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
        """What the model does in each of `steps`, with the best load split."""
        ships = self.copy(ample_heat=ample_heat)
        if not may_trail:
            ships["shafts"]["propeller"]["trailing_drag"] = np.nan
            ships["shafts"]["may_stop"] = False
        if calm:
            ships["hull"]["sea_margin"] = ships["hull"]["fouling"] = 0.0
        return self.sail_as(ships, steps)

    def copy(self, *, ample_heat: bool = False) -> Rows:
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
        ships["voyage"]["first_step"], ships["voyage"]["steps"] = 0, len(steps)
        return sail(ships, self._batch.tables, steps, np.empty((1, 0)), by_step=True).steps[0]

    def at_speeds(self, speeds: Floats, *, calm: bool = False, draught: Floats | float = np.nan) -> Rows | None:
        """The model in the study's own conditions, with all shafts driven; None if it has no hull."""
        if not self.has_hull_and_propellers:
            return None
        steps = blank_steps(len(speeds))
        steps["duration"], steps["speed"], steps["draught"] = 1.0, speeds, draught
        steps["heat"] = 0.0
        return self.sail(steps, may_trail=False, calm=calm)

    @cached_property
    def bin_speeds(self) -> Floats:
        """The middle of each speed bin, in m/s."""
        return np.arange(round(self.log.max_speed_kn / self.log.speed_bin_kn) + 2) * self.log.speed_bin_kn * KNOT

    def bin_of(self, speeds: Floats) -> Ints:
        return (speeds / (self.log.speed_bin_kn * KNOT) + 0.5).astype(np.int64)

    @cached_property
    def own_results(self) -> Rows:
        """What the model does in each of `own_steps`."""
        return self.model.detail(np.empty(0)).steps

    @cached_property
    def own_voyage(self) -> Rows:
        """What the model does in those steps of the study's voyage that take time."""
        return self.own_results[self.own_results["duration"] > 0]

    @cached_property
    def interaction(self) -> tuple[Floats, Floats]:
        """Wake fraction and relative rotative efficiency by bin. The nearest holds outside the hull's range."""
        results = self.at_speeds(self.bin_speeds)

        def filled(name: str, neutral: float) -> Floats:
            if results is None or not (known := np.isfinite(results[name])).any():
                return np.full(len(self.bin_speeds), getattr(self.spec.hull, name, None) or neutral)
            return np.interp(self.bin_speeds, self.bin_speeds[known], results[name][known])

        return filled("wake_fraction", 0.0), filled("rotative_efficiency", 1.0)
