"""The flows of a voyage's energy: by hand on a plain plant, and against independent figures on seeded ones.

PLANTS=50 tries so many random plants of each kind, and STUDIES=50 so many generated studies.
"""

import os

import numpy as np
import pytest

import explorer
from evaluators.constants import KNOT
from evaluators.machinery.battery import initial_charge
from evaluators.machinery.plant import in_use
from explorer.errors import InputError
from explorer.model import energy_balance as nodes
from explorer.model.energy_balance import energy_balance
from explorer.model.evaluation import variant_detail
from explorer.model.violations import TOO_LARGE
from tests.explorer.devices.rigged import AIR, GLOBAL_WINDS, ROTOR, tanker
from tests.explorer.devices.rigged import step as in_wind
from tests.generated_studies import generate_studies
from tests.random_plants import random_arrangement, with_heat
from tests.support import PLAIN_PLANT, make_study, random_tables

KWH = 3.6e6  # J
KWH_PER_GRAM = 42.7 / 3600  # of marine diesel oil
PLAIN = PLAIN_PLANT | {"format": 3}
BERTH = {"duration_h": 2, "state": "berth", "hotel_kw": 100}


def kwh_by_names(rows, changes=None):
    balance = energy_balance(variant_detail(make_study(PLAIN, rows, changes)))
    return {(flow.source.name, flow.target.name): flow.energy / KWH for flow in balance.flows}


def test_a_plain_plant_with_heat_by_hand():
    rows = [
        {"duration_h": 10, "propulsion_kw": 490, "hotel_kw": 95, "heat_kw": 50},
        BERTH | {"heat_kw": 80},
        {"duration_h": 0, "propulsion_kw": 900, "hotel_kw": 95, "heat_kw": 50},
    ]
    found = kwh_by_names(rows, {"main_engine.heat_recovery": 0.2, "boiler": {"power_kw": 100, "efficiency": 0.8}})
    engine = 10 * (490 / 0.98 + 95 / 0.95 / 0.98**2)
    engine_fuel, genset_fuel = engine * 180 * KWH_PER_GRAM, 200 * 220 * KWH_PER_GRAM
    assert found == pytest.approx(
        {
            ("mdo", "Main engines"): engine_fuel,
            ("mdo", "Gensets"): genset_fuel,
            ("mdo", "Boiler"): 200,
            ("Main engines", "Shafts"): engine - 1000,
            ("Main engines", "Shaft generators"): 1000,
            ("Main engines", "Waste heat"): engine_fuel - engine,
            ("Shafts", "Delivered power"): 4900,
            ("Shafts", "Gear loss"): engine - 5900,
            ("Shaft generators", "Buses"): 950,
            ("Shaft generators", "Generator loss"): 50,
            ("Gensets", "Buses"): 200,
            ("Gensets", "Waste heat"): genset_fuel - 200,
            ("Buses", "Hotel load"): 1150,
            ("Waste heat", "Heat"): 500,
            ("Waste heat", "Dumped heat"): 0.2 * engine - 500,
            ("Waste heat", "Exhaust and cooling"): engine_fuel + genset_fuel - 1.2 * engine - 200,
            ("Boiler", "Heat"): 160,
            ("Boiler", "Boiler loss"): 40,
        }
    )


def test_useful_thrust_is_resistance_times_speed():
    hull = {"model": "power_law", "coefficient": 1000}
    changes = {"hull": hull, "propeller": {"model": "efficiency", "efficiency": 0.6}}
    found = kwh_by_names([{"duration_h": 2, "speed_kn": 5 / KNOT, "hotel_kw": 0}], changes)
    assert found["Propellers", "Useful thrust"] == pytest.approx(2 * 25 * 5)  # h, kN and m/s
    assert found["Propellers", "Propeller loss"] == pytest.approx(250 / 0.6 - 250)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ({"electric_heater": {"power_kw": 99, "efficiency": 3}}, {("Sea or air", "Heat pump"): 120}),
        ({"electric_heater": {"power_kw": 99, "efficiency": 0.9}}, {("Electric heater", "Heater loss"): 20}),
        ({"boiler": {"power_kw": 99, "efficiency": 1.08}}, {("Condensation", "Boiler"): 180 - 180 / 1.08}),
        ({"boiler": {"power_kw": 60}}, {("Heat lacking", "Heat"): 60}),
    ],
)
def test_heat_that_no_fuel_gives_and_heat_that_is_lost(source, expected):
    found = kwh_by_names([BERTH | {"heat_kw": 90}], source)
    assert {pair: found[pair] for pair in expected} == pytest.approx(expected)


def test_a_battery_that_is_recharged_after_the_voyage():
    battery = {"capacity_kwh": 1000, "power_kw": 200, "efficiency": 0.9, "recharge": "after_voyage"}
    changes = {"battery": battery, "shore": {"power_kw": 200, "price_per_kwh": 0.01}}
    assert kwh_by_names([BERTH | {"zero_emission": 1, "shore": 0}], changes) == pytest.approx(
        {
            ("Shore", "Batteries"): 200 / 0.81,
            ("Batteries", "Buses"): 200,
            ("Batteries", "Battery loss"): 200 / 0.81 - 200,
            ("Buses", "Hotel load"): 200,
        }
    )


def test_pilot_fuel_and_other_fuels_go_only_to_those_that_may_burn_them():
    changes = {
        "main_engine": {"fuel": "lng", "sfoc_fuel": "mdo", "pilot_fuel": "mdo", "pilot_share": 0.1},
        "gensets.aux.other_fuels": ["hfo"],
        "fuels": {"lng": {"price_per_t": 700}, "hfo": {"price_per_t": 300, "max_share": 0.25}},
    }
    found = kwh_by_names([{"duration_h": 1, "propulsion_kw": 490, "hotel_kw": 0}, BERTH], changes)
    engine, sets = 500 * 180 * KWH_PER_GRAM, 200 * 220 * KWH_PER_GRAM
    assert {pair: energy for pair, energy in found.items() if pair[0].islower()} == pytest.approx(
        {
            ("lng", "Main engines"): 0.9 * engine,
            ("mdo", "Main engines"): 0.1 * engine,
            ("hfo", "Gensets"): 0.25 * sets,
            ("mdo", "Gensets"): 0.75 * sets,
        }
    )


def test_a_step_with_no_load_split_is_left_out():
    study = make_study(PLAIN, [BERTH, {"duration_h": 3, "propulsion_kw": 9000, "hotel_kw": 100}])
    balance = energy_balance(variant_detail(study))
    assert balance.time_left_out == 3 * 3600
    assert {(one.source.name, one.target.name): one.energy / KWH for one in balance.flows} == pytest.approx(
        kwh_by_names([BERTH])
    )


def into(flows, node):
    return sum(flow.energy for flow in flows if flow.target == node)


def out_of(flows, node):
    return sum(flow.energy for flow in flows if flow.source == node)


def gear_loss_range(detail, steps, readings):
    """Return the least and the most J that the gears can have lost, by their efficiencies alone.

    The two differ only where unlike shaft machines run in one step.
    """
    shafts, machines = (in_use(detail.ship, kind)[0] for kind in ("shafts", "machines"))
    power = np.nan_to_num(readings["power"])
    loss = np.zeros((2, len(steps)))
    for shaft in shafts:
        delivered = power[:, shaft["reading"] :][:, : shaft["propeller"]["count"]].sum(axis=1)
        loss += delivered * (1 / shaft["gearbox"]["efficiency"] - 1)
    for step, reading, own_loss in zip(steps, readings["power"], loss.T, strict=True):
        running = machines[~np.isnan(reading[machines["reading"]])]
        if len(running):
            as_motor = 1 - running["gear_efficiency"]
            main_gear = shafts["gearbox"]["efficiency"][running["shaft"]]
            as_generator = 1 / (main_gear**2 * running["gear_efficiency"]) - 1
            own_loss += [
                end(as_motor) * step["pti_output"] + end(as_generator) * step["pto_input"] for end in (min, max)
            ]
    return loss @ steps["duration"]


def check_balance(detail):
    """Assert all that holds for any design, and return the nodes that it has."""
    flows, time_left_out = energy_balance(detail)
    counts = (detail.steps["duration"] > 0) & ~np.isnan(detail.steps["fuel_flow"])
    steps, present = detail.steps[counts], {node for flow in flows for node in flow[:2]}
    tolerance = 1e-6 * max((flow.energy for flow in flows), default=1.0)

    def close_to(energy):
        return pytest.approx(energy, abs=tolerance)

    assert [flow for flow in flows if not flow.energy > 0] == []
    for node in (node for node in present if node.role == "plant"):
        assert into(flows, node) == close_to(out_of(flows, node)), node
    assert into(flows, nodes.HEAT) == close_to(steps["duration"] @ steps["heat"])
    least, most = gear_loss_range(detail, steps, detail.readings[counts])
    assert least - tolerance <= into(flows, nodes.GEAR_LOSS) <= most + tolerance
    if time_left_out > 0:
        return present

    bought = sum(flow.energy for flow in flows if flow.source.role == "fuel") + out_of(flows, nodes.SHORE)
    assert bought == close_to(detail.metrics["energy_gj"] * 1e9)
    for name, mass, fuel in zip(
        detail.spec.fuel_names, detail.lives.lives.accounts["burnt"][0, 0], detail.ship["fuels"][0], strict=False
    ):
        assert out_of(flows, nodes.Node(name, "fuel")) == close_to(mass * fuel["lhv"] if mass else 0)
    delivered = into(flows, nodes.PROPELLERS) + into(flows, nodes.DELIVERED)
    assert delivered == close_to(detail.metrics["propulsion_mwh"] * 1000 * KWH)

    bank = detail.ship["bank"][0]
    if bank["capacity"] > 0 and not detail.violations and detail.met is None:
        gained = (steps["state_of_charge"][-1] - initial_charge(bank)) * bank["capacity"]
        is_refilled = detail.totals["shore"][0] > steps["duration"] @ steps["shore_power"] + tolerance
        net = into(flows, nodes.CHARGE_GAINED) - out_of(flows, nodes.CHARGE_USED)
        assert net == close_to(0 if is_refilled else gained)
    return present


def check_all(details):
    """Return the nodes that any of `details` has."""
    present = set()
    for key, detail in details:
        try:
            present |= check_balance(detail)
        except AssertionError as error:
            error.add_note(f"In: {key}")
            raise
    return present


def seeds(usual_number):
    return range(int(os.environ.get("PLANTS", usual_number)))


@pytest.mark.parametrize(
    ("kind", "number", "expected"),
    [
        ("fixed", 30, {nodes.TIE_LOSS, nodes.THRUSTERS, nodes.FUEL_CELLS, nodes.HEAT_PUMP, nodes.DELIVERED}),
        ("free", 4, {nodes.THRUST, nodes.MOTORS}),
        ("scheduled", 12, {nodes.BATTERIES, nodes.GENERATORS, nodes.BOILER}),
    ],
)
def test_any_plant_balances(kind, number, expected):
    details = {}
    for seed in seeds(number):
        try:
            details[seed] = variant_detail(make_study(*with_heat(seed, *random_arrangement(seed, kind))))
        except InputError as error:
            assert TOO_LARGE in str(error)
    assert len(details) > 0.9 * len(seeds(number))
    assert expected <= check_all(details.items())


@pytest.mark.parametrize("drive", ["power", "two_speed", "fixed_pitch"])
@pytest.mark.parametrize("changes", [{}, {"battery": {"capacity_kwh": 500, "power_kw": 400}}], ids=["plain", "battery"])
def test_a_plant_with_one_shaft_balances(drive, changes):
    tables = ((seed, with_heat(seed, *random_tables(seed, drive), is_plain=True)) for seed in seeds(6))
    present = check_all((seed, variant_detail(make_study(*one, changes))) for seed, one in tables)
    assert {nodes.WASTE_HEAT, nodes.BUSES, nodes.SHAFTS} <= present


def test_sails_give_thrust_or_drag_and_the_devices_take_electricity():
    rows = [in_wind(wind=12, angle=100), in_wind(wind=12, angle=0)]
    bare = energy_balance(variant_detail(tanker(rows))).flows
    detail = variant_detail(tanker(rows, {"sails.rotor": ROTOR}))
    flows = energy_balance(detail).flows
    abeam, ahead = detail.steps["sail_thrust"] * 12 * KNOT * 36_000
    assert (out_of(flows, nodes.WIND), into(flows, nodes.SAIL_DRAG)) == pytest.approx((abeam, -ahead))
    assert into(flows, nodes.THRUST) == pytest.approx(into(bare, nodes.THRUST))
    assert into(flows, nodes.HOTEL) == pytest.approx(20 * 550 * KWH)
    assert {nodes.WIND, nodes.SAIL_DRAG, nodes.SAIL_MOTORS} <= check_balance(detail)


def test_devices_balance_over_many_winds():
    changes = {"sails.rotor": ROTOR, "air_lubrication": AIR | {"power_kw": 50}} | GLOBAL_WINDS
    detail = variant_detail(tanker([in_wind(wind=None)], changes))
    assert {nodes.WIND, nodes.SAIL_MOTORS, nodes.AIR_LUBRICATION} <= check_balance(detail)
    assert into(energy_balance(detail).flows, nodes.AIR_LUBRICATION) == pytest.approx(10 * 50 * KWH)


def test_generated_studies_balance_with_their_weather_tracks_and_fuels(tmp_path):
    studies = enumerate(generate_studies(int(os.environ.get("STUDIES", 12)), seed=0))
    loaded = ((number, explorer.load_study(one.write(tmp_path / str(number)))) for number, one in studies)
    kept = {number: variant_detail(one) for number, one in loaded}
    assert {nodes.THRUST, nodes.BATTERIES} <= check_all(kept.items())
    assert any(len(detail.layout.resolved.route.weather.weights) > 1 for detail in kept.values())
