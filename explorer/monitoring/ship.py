"""The study's ship, as far as a log needs it: ratings, fuels, losses, and what the model predicts."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import KNOT, TONNE
from evaluators.curves import Curve
from evaluators.machinery.fuel import blend
from evaluators.machinery.shaft_machine import fill_input_curve
from evaluators.monitoring.shaft_line import Line, Transmission
from evaluators.monitoring.thrust import GaugeChart, draw_chart
from evaluators.propeller.open_water import full_pitch, prepare_propeller
from evaluators.records import Floats, Ints, Rows
from evaluators.voyage import sail
from explorer.errors import InputError
from explorer.model.model import Model
from explorer.schema.years import value_in
from explorer.ship.regulations import fuel_properties
from explorer.study.study import Study
from explorer.voyage.columns import blank_steps


class Burnt(NamedTuple):
    """What a kg of fuel gives and costs."""

    name: str
    heat: float  # J
    co2: float
    price: float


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
        prepare_propeller(self.record.propeller, self.tables.open_water)
        self.lines = int(self.record.propeller.count)
        self.has_pti = bool(self.record.shaft_machine.pti and self.record.shaft_machine.power)
        self.has_pto = bool(self.record.shaft_machine.pto and self.record.shaft_machine.power and self.spec.engine)
        # W: of one shaft line, and of all gensets
        self.engine_power = float(self.record.main_engine.count * self.record.main_engine.power)
        self.machine_power = float(self.record.shaft_machine.power)
        self.genset_power = float((self.record.gensets["count"] * self.record.gensets["power"]).sum())
        self.gensets = int(self.record.gensets["count"].sum())
        largest = self.record.gensets[np.argmax(self.record.gensets["count"] * self.record.gensets["power"])]
        self.engine_fuel = self._burnt((self.record.main_engine if self.spec.engine else largest).burner)
        self.genset_fuel = self._burnt(largest.burner) if self.gensets else self.engine_fuel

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
        gearbox, machine, log = self.record.gearbox, self.record.shaft_machine, self.log
        power = self.engine_power or self.machine_power or self.genset_power
        rated = (self.record.main_engine if self.spec.engine else machine).rated_speed / gearbox.ratio or np.nan
        if self.spec.gearbox and self.spec.gearbox.ratio is None:
            rated = np.nan
        own_gear = self.spec.engine and machine.gear_ratio > 0 and rated > 0
        return Line(
            Transmission(gearbox.efficiency, power, log.gearbox_drag_share),
            Transmission(machine.gear_efficiency or 1.0, self.machine_power, log.gearbox_drag_share),
            Transmission(log.shaft_efficiency, power * gearbox.efficiency, log.shaft_drag_share),
            rated,
            machine.rated_speed / machine.gear_ratio if own_gear else rated,
            self.spec.variable_speed,
        )

    @cached_property
    def full_pitch(self) -> float:
        return full_pitch(self.record.propeller, self.tables.open_water)

    @cached_property
    def gauge_chart(self) -> GaugeChart:
        return draw_chart(self.record.propeller, self.tables.open_water)

    @cached_property
    def _machine_input(self) -> Any:
        curve, machine = Curve.new(), self.record.shaft_machine
        converter = machine.converter_efficiency if self.record.converter else 1.0
        fill_input_curve(machine, self.tables.machine_loss, converter, curve)
        return curve

    def machine_input(self, output: Floats) -> Floats:
        """W that the shaft machine takes to give `output`, in either direction."""
        curve = self._machine_input
        outputs, inputs = curve.x[: curve.points], curve.y[: curve.points]
        return (output + np.interp(output, outputs, inputs - outputs)) * (output > 0)

    def sail(self, steps: Rows, *, may_trail: bool = True, calm: bool = False) -> Rows:
        """What the model does in each of `steps`, with the best load split."""
        ships = self.copy()
        if not may_trail:
            ships["propeller"]["trailing_drag"] = np.nan
        if calm:
            ships["hull"]["sea_margin"] = ships["hull"]["fouling"] = 0.0
        return self.sail_as(ships, steps)

    def copy(self) -> Rows:
        """Her record, to be changed and given to `sail_as`."""
        return self._batch.ships.copy()

    def sail_as(self, ships: Rows, steps: Rows) -> Rows:
        ships["voyage"]["first_step"], ships["voyage"]["steps"] = 0, len(steps)
        return sail(ships, self._batch.tables, steps, np.empty((1, 0)), by_step=True).steps[0]

    def at_speeds(self, speeds: Floats, *, calm: bool = False, draught: Floats | float = np.nan) -> Rows | None:
        """The model in the study's own conditions, with all shafts driven; None if it has no hull."""
        if not (self.spec.hull and self.spec.propeller):
            return None
        steps = blank_steps(len(speeds))
        steps["duration"], steps["speed"], steps["draught"] = 1.0, speeds, draught
        return self.sail(steps, may_trail=False, calm=calm)

    @cached_property
    def bin_speeds(self) -> Floats:
        """The middle of each speed bin, in m/s."""
        return np.arange(round(self.log.max_speed_kn / self.log.speed_bin_kn) + 2) * self.log.speed_bin_kn * KNOT

    def bin_of(self, speeds: Floats) -> Ints:
        return (speeds / (self.log.speed_bin_kn * KNOT) + 0.5).astype(np.int64)

    @cached_property
    def own_voyage(self) -> Rows:
        """What the model does in those steps of the study's voyage that take time."""
        results = self.model.detail(np.empty(0)).steps
        return results[results["duration"] > 0]

    @cached_property
    def interaction(self) -> tuple[Floats, Floats]:
        """Wake fraction and relative rotative efficiency by bin. The nearest holds outside the hull's range."""
        results = self.at_speeds(self.bin_speeds)

        def filled(name: str, neutral: float) -> Floats:
            if results is None or not (known := np.isfinite(results[name])).any():
                return np.full(len(self.bin_speeds), getattr(self.spec.hull, name, None) or neutral)
            return np.interp(self.bin_speeds, self.bin_speeds[known], results[name][known])

        return filled("wake_fraction", 0.0), filled("rotative_efficiency", 1.0)
