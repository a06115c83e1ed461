"""One variant's shaft line as the control kernels take it, what they leave out, and what results say of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from evaluators.constants import GRAM_PER_KWH, HOUR, KILOWATT, KNOT, RPM
from evaluators.control.engine_line import Bound, EngineLine
from evaluators.curves import make_curve
from evaluators.hull.demand import set_demand
from evaluators.hull.state import HullState, prepare_hull
from evaluators.machinery.fuel import blend
from evaluators.machinery.main_engine import idle_share
from evaluators.navigation.passages import steered
from evaluators.navigation.weather import no_weather
from evaluators.propeller.open_water import prepare_propeller
from evaluators.records import Floats, Ints, Rows
from evaluators.ship import Ship
from evaluators.steps import State, StepResult
from explorer.errors import InputError
from explorer.labelled import labelled
from explorer.schema.document import ShipSpec
from explorer.schema.machinery import ShaftMachine
from explorer.schema.plant import Line
from explorer.ship.like_lines import how_lines_differ
from explorer.ship.records import ship_records
from explorer.ship.resolving import ResolvedShip, resolve_ship
from explorer.study.study import Study
from explorer.study.variables import BASELINE
from explorer.wording import listing


@dataclass(frozen=True, eq=False)
class ControlledShip:
    study: Study
    variant: str
    resolved: ResolvedShip
    ship: Ship
    hull: HullState
    drive: EngineLine

    @property
    def line(self) -> Line:
        """The first kind of line, which stands for all."""
        return self.resolved.spec.plant.lines[0]

    @property
    def curve_name(self) -> str:
        """The study's own way of setting pitch and speed; empty where it leaves both free."""
        if self.resolved.spec.operation.combinator:
            return "operation.combinator"
        return "" if self.line.variable_speed else "rated speed"

    @property
    def steps_under_way(self) -> np.ndarray:
        """The merged steps in which hull and propeller models apply."""
        steps = self.resolved.route.merged.steps
        return np.flatnonzero(np.isnan(steps["propulsion"]) & (steps["state"] != State.BERTH))

    @property
    def highest_speed(self) -> float:
        """Of the voyage, in m/s."""
        route = self.resolved.route
        return max([*np.nan_to_num(route.merged.steps["speed"]), *(leg.max_kn * KNOT for leg in route.legs)])

    def demands(self, steps: Rows) -> Rows:
        """What the hull asks in each of `steps`, with all shaft lines driven."""
        results = StepResult.zeros(len(steps))
        if (steps["wave_height"] > 0).any():
            ships, steps = ship_records(self.resolved.spec), steps.copy()
            steps["place"], ships["voyage"]["slowing"] = -1, 0
            steps = next(steered(ships, self.resolved.tables, steps, np.empty((1, 0)), no_weather())).met[0, 0]
        for step, result in zip(steps, results, strict=True):
            set_demand(self.ship, self.resolved.tables[0], self.hull, step, float(step["speed"]), result)
        return results

    def notes(self) -> Iterator[str]:
        line = self.line
        if self.resolved.route.weather.counts.size:
            yield "The steps are taken without the weather of [weather]. A step may give its own waves and wind."
        if self.ship.devices.on_board:
            yield "Any sails are taken to be idle, and any air lubrication to be off."
        if not line.variable_speed:
            yield (
                f'The main engine is fixed-speed. The optimum assumes {line.driver_path}.speed = "variable", from '
                f"{self.drive.idle:.0%} of rated speed: it shows what that change would give."
            )
        if any(machine.power_kw for machine in self.resolved.spec.plant.of_kind(ShaftMachine).values()):
            yield (
                "The shaft machine is left out: the main engine drives the propeller alone. With a PTO load the best "
                "speed and the saving differ; `compare` shows the whole plant."
            )
        if self.drive.engine.count > 1:
            yield f"All {self.drive.engine.count} engines of a shaft line run, and share its load equally."
        if line.gearbox and line.gearbox.speeds == 2:
            yield f"Only {line.path('gearbox.ratio')} is used. Set it to the second ratio to see the other gear."
        if np.isnan(self.drive.propeller.max_cavitation):
            yield f"Burrill's limit is not applied, since {line.path('propeller.max_cavitation')} is not given."


def _lack(spec: ShipSpec) -> str:
    """Return why pitch control cannot be worked out for a ship. It is empty where it can."""
    if difference := how_lines_differ(spec, with_machines=False):
        return f"{difference}, but pitch control sets all lines alike."
    line = spec.plant.lines[0]
    propeller = line.path("propeller")
    if line.pitch is None:
        cause = f"{propeller} is missing" if line.propeller is None else f'{propeller}.model is "efficiency"'
        return (
            f'{cause}, but pitch control needs a "wageningen_b", "ka" or "table" propeller with pitch = "controllable".'
        )
    if line.pitch != "controllable":
        return f'{propeller}.pitch is "fixed", but pitch control needs "controllable".'
    if not line.engines:
        absent = [path for path, engine in spec.engines.items() if not engine.is_set]
        cause = f"{absent[0]}.count is 0" if absent else "main_engine is missing"
        return f"{cause}, but pitch control needs an engine whose fuel it can minimise."
    if len(line.engines) > 1:
        return f"{listing(list(line.engines))} drive one shaft, but pitch control takes one kind of engine on a line."
    return ""


def controlled_ship(study: Study, variant: str | None) -> ControlledShip:
    variant = variant or study.default_variant
    resolved = resolve_ship(study.ship_document(variant), study.files)
    if lack := _lack(resolved.spec):
        suited = [v for v in study.variants if not _lack(resolve_ship(study.ship_document(v), study.files).spec)]
        where = "" if variant == BASELINE else f"variants.{variant}: "
        raise InputError(f"{study.label}: {where}{lack}" + (f" Try --variant {suited[0]}." if suited else ""))
    ship, tables, hull = ship_records(resolved.spec)[0], resolved.tables[0], HullState.new()
    plant, shaft = resolved.spec.plant, ship.shafts[0]
    place = plant.places[next(iter(plant.lines[0].engines))]
    engine, engine_map = ship.engines[place], tables.engines[place]
    prepare_hull(ship, 0, hull)
    prepare_propeller(shaft.propeller, tables.open_water[0])
    blend(engine.burner, ship.fuels)
    engine.sfoc *= engine.burner.main_mass + engine.burner.pilot_mass  # flows are of the fuels actually burnt
    drive = EngineLine.new(
        propeller=shaft.propeller,
        table=tables.open_water[0],
        engine=engine,
        engine_map=engine_map,
        fixed_curve=tables.combinator,
        density=ship.water.density,
        rotative_efficiency=hull.rotative_efficiency if resolved.spec.hull else 1.0,
        gear_efficiency=shaft.gearbox.efficiency,
        rated_speed=engine.rated_speed / shaft.gearbox.ratio,
        idle=min(idle_share(engine, engine_map), 1.0),
        slope_rule=study.settings.combinator.efficiency_slope,
    )
    drive.propeller.count = sum(line.count for line in plant.lines)
    if not (shaft.variable_speed or resolved.spec.operation.combinator):
        drive.fixed_curve = make_curve([1.0, 1.0], [0.0, 0.0])  # a curve of one speed, at which only the pitch moves
    return ControlledShip(study, variant, resolved, ship, hull, drive)


BOUND_NAMES = {
    Bound.NONE: "none",
    Bound.FULL_PITCH: "full pitch",
    Bound.DATA_RANGE: "propeller data",
    Bound.RATED_SPEED: "rated speed",
    Bound.MAX_LOAD: "engine load",
    Bound.MIN_LOAD: "minimum load",
    Bound.IDLE_SPEED: "idle speed",
    Bound.CAVITATION: "cavitation",
    Bound.EFFICIENCY_SLOPE: "efficiency slope",
}
LOW_PITCH = "Torque from the low-pitch extension"


def bound_names(bounds: Ints) -> np.ndarray:
    return np.array([BOUND_NAMES[bound] for bound in Bound], dtype=object)[bounds]


def ship_fuel_kg_h(drive: EngineLine, line_flow: Floats) -> Floats:
    return line_flow * drive.propeller.count * HOUR


def line_variables(
    drive: EngineLine, dims: tuple[str, ...], speed: Floats, pitch: Floats, power: Floats, flow: Floats
) -> dict[str, xr.Variable]:
    """From shaft `speed`, each engine's `power` and one line's fuel `flow`. Power and fuel become the ship's."""
    share = speed / drive.rated_speed
    turning = np.maximum(share, drive.idle)  # below idle the clutch slips
    line_power = drive.engine.count * power * turning / share
    with np.errstate(divide="ignore"):
        sfoc = np.where(line_power > 0, flow / line_power / GRAM_PER_KWH, np.nan)
    return {
        "pitch_ratio": labelled(dims, pitch, "Pitch ratio P/D"),
        "propeller_rpm": labelled(dims, speed / RPM, "Propeller speed", "rpm"),
        "main_engine_rpm": labelled(dims, turning * drive.engine.rated_speed / RPM, "Main engine speed", "rpm"),
        "main_engine_kw": labelled(dims, drive.propeller.count * line_power / KILOWATT, "Main engine power", "kW"),
        "fuel_kg_h": labelled(dims, ship_fuel_kg_h(drive, flow), "Fuel flow", "kg/h"),
        "sfoc_g_kwh": labelled(dims, sfoc, "Specific consumption", "g/kWh"),
    }
