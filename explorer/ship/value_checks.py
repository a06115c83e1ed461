"""The checks that turn on the size of real values.

They are written for columns, so that one ship in a file and a whole batch of designs meet the same rules.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import TONNE
from evaluators.hull.form import FULLEST, complete_forms
from evaluators.hull.geometry import Hull
from evaluators.hull.resistance import DRAUGHT_TOLERANCE
from evaluators.life.calendar import LONGEST_LIFE
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.records import Floats, Rows
from evaluators.ship import Tables
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull, TableHull, TablePropeller
from explorer.schema.machinery import Engine, MainEngine, ShaftMachine
from explorer.schema.plant import Line
from explorer.schema.supplies import Battery
from explorer.schema.validation import Fault
from explorer.ship.device_checks import sail_checks
from explorer.ship.engines import layout_shares, rated_rpm
from explorer.ship.fields import copy_section
from explorer.ship.heat_checks import recovery_checks
from explorer.ship.plant_checks import unlike_battery
from explorer.ship.regulations import fuel_properties

HIGHEST_EFFICIENCY = 0.75
SHARES_ROUNDED = 0.011  # three thirds may be written as 0.33 each


class Check(NamedTuple):
    path: str
    broken: Any  # true, or a column that is true for the designs that break it
    text: str
    values: tuple[Any, ...] = ()  # to format the text with


def faults_of(checks: Iterable[Check]) -> list[Fault]:
    """Of one ship."""
    return [Fault(path, text.format(*values)) for path, broken, text, values in checks if broken]


def _main_engine_checks(path: str, engine: MainEngine) -> Iterator[Check]:
    if engine.idle_rpm is not None and (rated := rated_rpm(engine)) is not None:
        idle = engine.idle_rpm
        yield Check(path, idle > rated, "has idle_rpm {:g} above its rated_rpm {:g}.", (idle, rated))
    if engine.l1_power_kw is not None:
        speed, pressure, least_speed, least_pressure = layout_shares(engine)
        outside = (
            (speed > 1 + 1e-9)
            | (speed < least_speed - 1e-9)
            | (pressure > 1 + 1e-9)
            | (pressure < least_pressure - 1e-9)
        )
        text = (
            "is rated outside its layout diagram: at {:.0%} of L1's speed and {:.0%} of its mean effective pressure, "
            "where it may have {:.0%} to 100% and {:.0%} to 100%."
        )
        yield Check(path, outside, text, (speed, pressure, least_speed, least_pressure))


def _battery_checks(path: str, battery: Battery) -> Iterator[Check]:
    low, high, first = battery.min_soc, battery.max_soc, battery.initial_soc
    yield Check(path, low >= high, "has min_soc {:g}, which is not below its max_soc {:g}.", (low, high))
    if first is not None:
        outside = (low < high) & ((first < low) | (first > high))
        yield Check(path, outside, "has initial_soc {:g}, outside its {:g} to {:g}.", (first, low, high))


def table_checks(ship: ShipSpec) -> Iterator[Check]:
    """Of keys within one table."""
    for path, one in ship.plant.tables.items():
        if isinstance(one, Engine | ShaftMachine):
            text = "has min_load {:g}, which is not below its max_load {:g}."
            yield Check(path, one.min_load >= one.max_load, text, (one.min_load, one.max_load))
        if isinstance(one, Engine) and one.pilot_fuel is None:
            yield Check(path, one.pilot_share > 0, "has a pilot_share, so it needs its pilot_fuel.")
        if isinstance(one, MainEngine):
            yield from _main_engine_checks(path, one)
        elif isinstance(one, ShaftMachine):
            low, high = one.pto_min_speed, one.pto_max_speed
            yield Check(path, low > high, "has pto_min_speed {:g} above its pto_max_speed {:g}.", (low, high))
        elif isinstance(one, Battery):
            yield from _battery_checks(path, one)
    if ship.economics.pricing == "each_year":
        life, text = ship.economics.lifetime_years, "is {:g}, but a life of at most {} years can be priced by year."
        yield Check("economics.lifetime_years", life > LONGEST_LIFE, text, (life, LONGEST_LIFE))


def hull_forms(hull: HoltropHull, density: Any) -> tuple[Rows, Floats, Floats]:
    """The form with its estimates, its prismatic coefficient and its length of run: numbers, or else columns."""
    columns = (value for value in (*dict(hull).values(), density) if isinstance(value, np.ndarray))
    shape = np.broadcast_shapes(*(column.shape for column in columns))
    forms = Hull.zeros(max(shape, default=1))
    copy_section(hull, forms, Hull)
    prismatic, run = np.empty((2, len(forms)))
    complete_forms(forms, np.full(len(forms), density), prismatic, run)
    return forms.reshape(shape), prismatic.reshape(shape), run.reshape(shape)


def form_checks(hull: HoltropHull, density: Any) -> Iterator[Check]:
    """Forms for which the formulas give no number, or a senseless one. Of the first three, one is enough."""
    form, cp, run = hull_forms(hull, density)
    cb, lcb, bulb, height = (form[name] for name in ("block_coefficient", "lcb_percent", "bulb_area", "bulb_height"))
    block, prismatic, fore = (cb >= 0.3) & (cb <= 0.92), (cp >= 0.35) & (cp <= FULLEST), form["draught_fore"]
    if hull.deadweight_t is not None and hull.volume_m3 is None and hull.block_coefficient is None:
        text = "is {:,.0f}, which these dimensions cannot float: the block coefficient would be {:.2f}."
        yield Check(
            "hull.deadweight_t", cb > 0.92, text + " It is the deadweight at hull.draught_m.", (hull.deadweight_t, cb)
        )
        text = "is {:,.0f}, too little to sink this hull to its draught: the block coefficient would be {:.2f}."
        yield Check("hull.deadweight_t", cb < 0.3, text, (hull.deadweight_t, cb))
    else:
        key = "volume_m3" if hull.block_coefficient is None else "block_coefficient"
        yield Check(f"hull.{key}", ~block, "gives a block coefficient of {:.2f}, but that must be 0.3 to 0.92.", (cb,))
        if hull.deadweight_t is not None:
            tonnes, text = (
                form["volume"] * density / TONNE,
                "is {:,.0f}, which a hull that displaces {:,.0f} t cannot float.",
            )
            yield Check("hull.deadweight_t", hull.deadweight_t >= tonnes, text, (hull.deadweight_t, tonnes))
    text = "gives a prismatic coefficient of {:.2f}, but that must be 0.35 to 0.93."
    yield Check("hull.midship_coefficient", block & ~prismatic, text, (cp,))
    too_far = block & prismatic & ((run <= 0) | (1 - cp <= 0.0225 * abs(lcb)))
    yield Check("hull.lcb_percent", too_far, "is {:.2f}, too far from midships for so full a hull.", (lcb,))
    text = "is {:g}, but must be under half the length."
    yield Check("hull.beam_m", form["length"] <= 2 * form["beam"], text, (form["beam"],))
    text = "must be less than the midship section's {:.0f} m2."
    yield Check("hull.transom_area_m2", form["transom_area"] >= form["midship_area"], text, (form["midship_area"],))
    dry = (bulb > 0) & ((height > 0.6 * fore) | (height + 0.25 * bulb**0.5 >= fore))
    yield Check("hull.bulb_height_m", dry, "must be at most 0.6 of the forward draught, with the bulb under water.")


def _efficiency_checks(ship: ShipSpec) -> Iterator[Check]:
    for path, engine in ship.engines.items():
        listed = (engine.sfoc and engine.sfoc.g_kwh) or []
        least = min((value for value in listed if isinstance(value, int | float) and value > 0), default=None)
        least, stated = least or engine.sfoc_g_kwh, engine.sfoc_fuel or engine.fuel
        heat = fuel_properties(stated, ship.fuels.get(stated)).get("lhv_mj_kg")
        if least is not None and heat is not None:
            share = 3600 / (least * heat)
            text = "would turn {:.0%} of its {} into power, at {:g} g/kWh. If the figure is for diesel, add {}"
            yield Check(path, share > HIGHEST_EFFICIENCY, text, (share, stated, least, f'{path}.sfoc_fuel = "mdo".'))


def hull_checks(ship: ShipSpec) -> Iterator[Check]:
    """Of the hull's form, which turns on the hull and the water alone."""
    if isinstance(ship.hull, HoltropHull):
        yield from form_checks(ship.hull, ship.water.density_kg_m3)


def _share_checks(table: str, key: str, shares: list[Any], *, rest_may_be_zero: bool) -> Iterator[Check]:
    """Those that are None take the rest."""
    stated = [share for share in shares if share is not None]
    if not stated:
        return
    total = sum(stated)
    if len(stated) == len(shares):
        yield Check(
            table, abs(total - 1) > SHARES_ROUNDED, f"have a {key} of {{:g}} in all, but that must be 1.", (total,)
        )
    else:
        too_much = total > 1 + SHARES_ROUNDED if rest_may_be_zero else total >= 1
        yield Check(table, too_much, f"have a {key} of {{:g}} in all, which leaves none for the others.", (total,))


def _line_checks(line: Line, table: OpenWaterTable, *, is_only_one: bool) -> Iterator[Check]:
    if isinstance(propeller := line.propeller, TablePropeller) and table.rows:
        key = "max_pitch_ratio" if propeller.pitch == "controllable" else "pitch_ratio"
        low, high = table.pitch_ratio[[0, table.rows - 1]]
        if (pitch := getattr(propeller, key)) is not None:
            outside, text = (pitch < low - 1e-9) | (pitch > high + 1e-9), "is {:g}, but {} covers {:g} to {:g}."
            yield Check(line.path(f"propeller.{key}"), outside, text, (pitch, propeller.file, low, high))
    if line.motors and not (line.engines or is_only_one):
        has_no_power = sum(motor.power_kw for motor in line.motors.values()) == 0
        yield Check(f"shafts.{line.name}", has_no_power, "has no main engine, and its motors have no power.")


def _bank_checks(ship: ShipSpec, batteries: dict[str, Battery]) -> Iterator[Check]:
    for path, battery in batteries.items():
        first_path, first = next(iter(batteries.items()))
        for key in Battery.shared_keys if path != first_path else ():
            own, other = getattr(battery, key), getattr(first, key)
            if not (own is None or other is None or isinstance(own, str)):
                yield Check(f"{path}.{key}", own != other, "{}", (unlike_battery(first_path),))
        if battery.recharge == "after_voyage" and ship.shore is None:
            text = 'is "after_voyage", which needs a [shore] table with its price.'
            yield Check(f"{path}.recharge", battery.is_present, text)


def _plant_checks(ship: ShipSpec, tables: Tables) -> Iterator[Check]:
    plant = ship.plant
    for line, table in zip(plant.lines, tables.open_water, strict=False):
        yield from _line_checks(line, table, is_only_one=len(plant.lines) == 1)
    yield from _share_checks("shafts", "share", [one.share for one in ship.shafts.values()], rest_may_be_zero=False)
    hotel_shares = [one.hotel_share for one in ship.buses.values()]
    yield from _share_checks("buses", "hotel_share", hotel_shares, rest_may_be_zero=True)
    yield from _bank_checks(ship, plant.of_kind(Battery))
    if not (ship.shore or plant.has_engines):
        text = "are missing, and there is no main engine: nothing on board gives power."
        yield Check("gensets", np.logical_not(plant.has_battery), text)
    if ship.operation.dispatch == "rules":
        text = 'is "rules", which schedule neither a battery nor starts. Use "optimal".'
        yield Check("operation.dispatch", plant.has_battery | (ship.operation.start_cost > 0), text)


def ship_checks(ship: ShipSpec, tables: Tables) -> Iterator[Check]:
    """Of the ship as a whole, but for her form."""
    if ship.hull and ship.hull.draught_m is None and not isinstance(ship.hull, HoltropHull):
        text = "needs hull.draught_m, the draught at which it changes nothing."
        yield Check("hull.draught_exponent", ship.hull.draught_exponent != 0, text)
    if isinstance(hull := ship.hull, TableHull) and hull.draught_m is not None and tables.hull.curves:
        low, high = tables.hull.draught[[0, tables.hull.curves - 1]]
        outside = (hull.draught_m < (1 - DRAUGHT_TOLERANCE) * low) | (hull.draught_m > (1 + DRAUGHT_TOLERANCE) * high)
        if tables.hull.curves > 1:  # a single curve may be for another condition than the design's
            yield Check(
                "hull.draught_m",
                outside,
                "is {:g}, but {} covers {:g} to {:g} m.",
                (hull.draught_m, hull.file, low, high),
            )
    yield from _plant_checks(ship, tables)
    yield from _efficiency_checks(ship)
    yield from map(Check._make, recovery_checks(ship, tables))
    yield from map(Check._make, sail_checks(ship))
    for name, fuel in ship.fuels.items():
        if ship.regulations and "well_to_tank_g_mj" not in fuel_properties(name, fuel):
            yield Check(
                f"fuels.{name}.well_to_tank_g_mj", ship.regulations.eu_share > 0, "is missing; FuelEU needs it."
            )
        if ship.regulations and fuel_properties(name, fuel)["imo_well_to_tank_g_mj"] is None:
            text = "is missing; regulations.imo_net_zero needs it."
            yield Check(f"fuels.{name}.well_to_tank_g_mj", ship.regulations.imo_net_zero is not None, text)
