"""A drafted ship's demand for heat, what her engines recover, and her boiler.

The loads are the boiler's in table 17 of the Fourth IMO GHG Study (2020), as the package `cetos` gives it. They are
read as heat delivered. The IMO's own fuel for them is about three times that of such a boiler.
"""

from typing import NamedTuple

from explorer.drafting.guesses import rounded
from explorer.drafting.sheet import GUESS, Sheet
from explorer.drafting.sizing import Hull, Row


class BoilerLoads(NamedTuple):
    """The kW of a class of ships. The IMO's load at sea is left out: it is only what the economiser does not cover."""

    from_size: float
    berth: float
    anchor: float
    manoeuvring: float


class ShipClasses(NamedTuple):
    size_per_m3: float  # the classes' measure of size, over the displaced volume (assumed)
    loads: list[tuple[float, float, float, float]]  # as `BoilerLoads`. A smaller ship has no boiler
    pumps_cargo: bool = False  # so that most of the load at berth runs only while she discharges


_GAS: list[tuple[float, float, float, float]] = [
    (0, 1000, 200, 200),
    (100_000, 1500, 300, 300),
    (200_000, 3000, 600, 600),
]
# Sizes are tonnes of deadweight unless they are marked. Tugs, fishing vessels and supply vessels have no boiler.
# fmt: off
CLASSES = {
    "bulk_carrier": ShipClasses(0.87, [(0, 70, 70, 60), (35_000, 130, 130, 120), (60_000, 260, 260, 240)]),
    "tanker": ShipClasses(0.85, [
        (0, 500, 100, 100), (5000, 750, 150, 150), (10_000, 1250, 250, 250), (20_000, 2700, 270, 270),
        (60_000, 3250, 360, 360), (80_000, 4000, 400, 400), (120_000, 6500, 500, 500), (200_000, 7000, 600, 600),
    ], pumps_cargo=True),
    "container_ship": ShipClasses(0.07, [  # TEU
        (0, 250, 250, 240), (1000, 340, 340, 310), (2000, 460, 450, 430), (3000, 480, 480, 430),
        (5000, 590, 580, 550), (8000, 620, 620, 540), (12_000, 630, 630, 630), (20_000, 700, 700, 700),
    ]),
    "gas_carrier": ShipClasses(1.1, _GAS, pumps_cargo=True),  # m3 of cargo
    "lng_carrier": ShipClasses(1.5, _GAS, pumps_cargo=True),  # m3 of cargo
    "general_cargo": ShipClasses(0.75, [(5000, 110, 110, 100), (10_000, 150, 150, 130)]),
    "roro_cargo": ShipClasses(0.5, [(0, 260, 250, 170), (10_000, 390, 380, 260)]),
    # Gross tonnage. The IMO's smallest class starts at 0, but a small ferry is taken to have no boiler (assumed).
    "roro_passenger": ShipClasses(1.8, [(1000, 260, 250, 170), (10_000, 390, 380, 260)]),
    "vehicle_carrier": ShipClasses(0.5, [(0, 310, 300, 250)]),
}
# fmt: on

# Heat over brake power, as economisers are built (RINA, Significant Ships of 2016)
TWO_STROKE_RECOVERY, FOUR_STROKE_RECOVERY = 0.05, 0.2
DISCHARGING_SHARE = 0.5  # of a tanker's time at berth; she loads in the rest (assumed)
DISCHARGING_SHARE_OF_STOPS = 0.25  # the same in a track, whose time at berth includes that at anchor (assumed)
BOILER_MARGIN = 1.25  # its rating over the highest demand (assumed)
BOILER_EFFICIENCY = 0.85
BOILER_PRICE_PER_KW = 50  # EUR. The fleet model `zerocarbonshipping/navigate-zcs` assumes 55 USD
FIRST_FORMAT_WITH_HEAT = 3

_BY_TYPE = f"{GUESS}: by type and size, after the Fourth IMO GHG Study"


class Heat(NamedTuple):
    """The kW that are guessed for a ship. All are 0 if her type has no boiler."""

    sea: float = 0
    manoeuvring: float = 0
    berth: float = 0
    cargo_pumps: float = 0  # on top of `berth`, while she discharges


def usual_heat(hull: Hull) -> Heat:
    """Return the demand of ships of this type and size. That at sea is taken to be the IMO's at anchor."""
    classes = CLASSES.get(hull.ship_type or "")
    if classes is None:
        return Heat()
    size = classes.size_per_m3 * hull.volume
    reached = [loads for loads in map(BoilerLoads._make, classes.loads) if loads.from_size <= size]
    if not reached:
        return Heat()
    loads = reached[-1]
    if classes.pumps_cargo:
        return Heat(loads.anchor, loads.manoeuvring, berth=loads.anchor, cargo_pumps=loads.berth - loads.anchor)
    return Heat(loads.anchor, loads.manoeuvring, loads.berth)


def _takes_heat(sheet: Sheet) -> bool:
    return sheet.given("format") not in range(1, FIRST_FORMAT_WITH_HEAT)


def heat_of(sheet: Sheet, hull: Hull) -> Heat:
    """Return the usual demand, with what the user gave in its place. A `voyage.heat_kw` of 0 leaves none."""
    usual, at_sea = usual_heat(hull), sheet.given_amount("voyage.heat_kw")
    if at_sea == 0 or not _takes_heat(sheet):
        usual = Heat()
    elif at_sea is not None:
        usual = Heat(at_sea, at_sea, at_sea, usual.cargo_pumps)
    manoeuvring, berth = (sheet.given_amount(f"voyage.{state}_heat_kw") for state in ("manoeuvring", "berth"))
    if manoeuvring is not None:
        usual = usual._replace(manoeuvring=manoeuvring)
    return usual if berth is None else usual._replace(berth=berth, cargo_pumps=0)


def port_stays(heat: Heat, hours: float) -> list[Row]:
    """Return the steps of so many hours at berth. A tanker's are two, since her pumps run only in one."""
    if not heat.cargo_pumps:
        return [{"name": "at berth", "duration_h": hours, "state": "berth"}]
    discharging = rounded(DISCHARGING_SHARE * hours)
    with_pumps = heat.berth + heat.cargo_pumps
    return [
        {"name": "loading", "duration_h": round(hours - discharging, 6), "state": "berth"},
        {"name": "discharging (guess)", "duration_h": discharging, "state": "berth", "heat_kw": with_pumps},
    ]


def put_demand(sheet: Sheet, heat: Heat, *, is_track: bool) -> None:
    """Write the demand in each state. A track does not show when she discharges, so her pumps count at their mean."""
    if not any(heat):
        return
    sheet.put("voyage", "heat_kw", heat.sea, _BY_TYPE)
    sheet.put("voyage", "manoeuvring_heat_kw", heat.manoeuvring)
    if is_track and heat.cargo_pumps:
        mean = rounded(heat.berth + DISCHARGING_SHARE_OF_STOPS * heat.cargo_pumps)
        pumps = f"{heat.cargo_pumps:,g} kW of cargo pumps for {100 * DISCHARGING_SHARE_OF_STOPS:g} % of the time"
        sheet.put("voyage", "berth_heat_kw", mean, f"{GUESS}: with {pumps}")
    else:
        sheet.put("voyage", "berth_heat_kw", heat.berth)


def put_supply(sheet: Sheet, heat: Heat, logged_peak_kw: float) -> None:
    """Write the engines' recovery, and a boiler that can meet the highest demand alone.

    So no choice of engines leaves a design short of heat, and the walk can split its load.
    """
    factor = sheet.given_amount("voyage.heat_factor") or 1.0
    peak = factor * max(heat.sea, heat.manoeuvring, heat.berth + heat.cargo_pumps, logged_peak_kw)
    if not (peak or sheet.has_given("boiler")) or not _takes_heat(sheet):
        return
    is_two_stroke = sheet.document()["main_engine"]["type"] == "two_stroke"
    remark = f"{GUESS}: an economiser's heat over the output"
    sheet.put("main_engine", "heat_recovery", TWO_STROKE_RECOVERY if is_two_stroke else FOUR_STROKE_RECOVERY, remark)
    sheet.put("gensets.aux", "heat_recovery", FOUR_STROKE_RECOVERY, f"{remark}. 0 if they have none")
    remark = f"{GUESS}. A zero-emission step needs an [electric_heater] too"
    sheet.put("boiler", "power_kw", rounded(BOILER_MARGIN * peak, up=True) if peak else 0, remark)
    sheet.put("boiler", "efficiency", BOILER_EFFICIENCY)


def put_boiler_price(sheet: Sheet) -> None:
    if "boiler" in sheet.document():
        sheet.put("costs", "boiler_per_kw", BOILER_PRICE_PER_KW)
