"""Variables, prices, masses and indices of larger plants."""

import pandas as pd
import pytest

import explorer
from tests.explorer.plant.plants import BATTERIES, FERRY, THRUSTERS, TWO_BOARDS, hour, sailed
from tests.support import changed, make_study

COSTS = {
    "costs": {
        **{"genset_per_kw": 400, "shaft_machine_per_kw": 100, "converter_per_kw": 50, "main_engine_per_kw": 300},
        **{"battery_per_kwh": 500, "battery_per_kw": 20, "thruster_per_kw": 250, "tie_per_kw": 10},
        **{"controllable_pitch_per_kw": 100, "gearbox_per_kw": 40, "gearbox_per_knm": 30},
    },
    "fuels.mdo.price_per_t": 600,
}
RULES = {"regulations": {"ship_type": "roro_passenger", "deadweight_t": 3000, "gross_tonnage": 12000}}
CROSSING = [{"duration_h": 2, "speed_kn": 16, "hotel_kw": 700}, {"duration_h": 1, "state": "berth", "hotel_kw": 400}]
GENERATOR = {"shaft_machine": {"power_kw": 600, "efficiency": 0.95}}
METRICS = ["fuel_t", "capex", "annual_cost", "machinery_mass_t", "eedi", "peak_engine_load", "running_hours"]


def figures(result, names=METRICS):
    return pytest.approx([result[name].item() for name in names], rel=3e-4, nan_ok=True)


def as_two_shafts(ship):
    """Return a twin-screw ship with her port and starboard lines written out."""
    line = {"propeller": ship["propeller"] | {"count": 1}, "gearbox": ship["gearbox"]}
    named = {"shafts": {"port": line, "starboard": {"like": "port"}}}
    for one, many in (("main_engine", "main_engines"), ("shaft_machine", "shaft_machines")):
        named[many] = {"port": ship[one] | {"shaft": "port"}, "starboard": {"like": "port", "shaft": "starboard"}}
    return changed(ship, named | dict.fromkeys(("propeller", "gearbox", "main_engine", "shaft_machine"), False))


def test_twin_lines_written_as_two_shafts_are_the_same_ship():
    # With no generator in use, the two lines have nothing to gain from running differently.
    twin = changed(FERRY, COSTS | RULES | GENERATOR | {"shaft_machine.modes": ["pto"], "shaft_machine.efficiency": 0.5})
    asked = {"constraints.top_speed_kn.min": 1, "constraints.bollard_pull_t.min": 1}
    one, other = (sailed(ship, CROSSING, asked) for ship in (twin, as_two_shafts(twin)))
    names = [*METRICS, "top_speed_kn", "bollard_pull_t"]
    assert one["eedi"] > 0
    assert [other[name].item() for name in names] == figures(one, names)


def test_like_engines_in_two_groups_are_the_same_ship():
    ship = changed(FERRY, COSTS | RULES | GENERATOR | {"main_engine.count": 2, "main_engine.power_kw": 2000})
    groups = {"main_engine": False, "main_engines.a": ship["main_engine"] | {"count": 1}, "main_engines.b.like": "a"}
    assert [sailed(ship, CROSSING, groups)[name].item() for name in METRICS] == figures(sailed(ship, CROSSING))


def test_each_kind_has_its_price_and_mass():
    bare = sailed(TWO_BOARDS, [hour(0, 500)], COSTS)
    assert bare["capex"] == pytest.approx(4 * 400_000 + 2 * 150_000)
    more = THRUSTERS | BATTERIES | {"ties.main.power_kw": 2000, "ties.main.mass_t": 3, "thrusters.stern.mass_t": 1}
    full = sailed(TWO_BOARDS, [hour(0, 500)], COSTS | more)
    assert full["capex"] - bare["capex"] == pytest.approx(900 * 250 + 2 * 520_000 + 20_000)
    assert full["machinery_mass_t"] - bare["machinery_mass_t"] == pytest.approx(3 + 1 + 4.8 + 2 * 13.1)
    converter = {"buses.port.current": "dc", "ties.main.efficiency": 0.98}
    assert sailed(TWO_BOARDS, [hour(0, 500)], COSTS | more | converter)["capex"] - full["capex"] == pytest.approx(
        80_000
    )


def test_a_refit_pays_only_for_what_is_new():
    refit = {"gensets.starboard.count": 3, "batteries.starboard.capacity_kwh": 1200, "thrusters.stern.power_kw": 400}
    changes = COSTS | THRUSTERS | BATTERIES | {"economics.existing": True, "variants.refit": refit}
    result = explorer.compare(make_study(TWO_BOARDS, [hour(0, 500)], changes))
    assert result["capex"].values.tolist() == pytest.approx([0, 400_000 + 200 * 500 + 400 * 250])


@pytest.mark.parametrize(
    ("path", "values"),
    [
        ("gensets.port.power_kw", [700.0, 1500.0]),  # across the size at which its type changes
        ("gensets.port.count", [1, 3]),
        ("gensets.starboard.power_kw", [700.0, 1500.0]),
        ("shaft_machines.port.efficiency", [0.8, 0.9]),
        ("batteries.port.capacity_kwh", [0.0, 400.0]),
        ("batteries.port.max_c_rate", [0.1, 2.0]),
        ("thrusters.bow.power_kw", [400.0, 900.0]),
        ("thrusters.bow.count", [1, 2]),
        ("ties.main.efficiency", [0.9, 1.0]),
        ("shafts.port.share", [0.3, 0.6]),
        ("buses.port.hotel_share", [0.1, 0.8]),
    ],
)
def test_a_variable_gives_what_setting_it_does_and_reaches_the_tables_that_are_like_its_own(path, values):
    ship = changed(
        TWO_BOARDS, COSTS | THRUSTERS | BATTERIES | {"gensets.port.sfoc": False, "ties.main.efficiency": 0.95}
    )
    rows = [hour(600, 500, thruster_kw=200), hour(100, 300)]
    designs = explorer.evaluate_designs(make_study(ship, rows), pd.DataFrame({path: values}))
    for place, value in enumerate(values):
        assert [designs[name][place].item() for name in METRICS] == figures(sailed(ship, rows, {path: value}))
    assert designs["annual_cost"][0] != designs["annual_cost"][1]


def test_a_table_that_is_like_another_keeps_its_own_keys():
    ship = changed(TWO_BOARDS, COSTS | {"gensets.starboard.power_kw": 500})
    designs = explorer.evaluate_designs(
        make_study(ship, [hour()]), pd.DataFrame({"gensets.port.power_kw": [900.0, 1000.0]})
    )
    assert designs["capex"].diff("design").item() == pytest.approx(2 * 100 * 400)


def test_a_catalogue_serves_a_named_engine_and_those_like_it():
    ship = as_two_shafts(changed(FERRY, GENERATOR))
    entry = {"catalogue": "man_2024", "class": "medium_speed", "min_kw": 4000, "max_kw": 5000}
    (variable,) = make_study(ship, CROSSING, {"variables.main_engines.port": entry}).variables
    result = sailed(ship, [{"duration_h": 1, "speed_kn": 12}], {"main_engines.port": variable.choices[0]})
    rating = result["main_engine_kw"][0] / result["main_engine_load"][0]
    assert rating == pytest.approx(2 * variable.choices[0]["power_kw"])
