"""The shortlist and the export of plants with named shafts and buses."""

import tomllib

import numpy as np
import pytest

import explorer
from explorer.decision.changes import mixtures
from explorer.results.front import front_dataset, search_model
from explorer.schema.likes import with_likes
from explorer.workflows.export import design_study, write_study
from tests.explorer.arranged import SUPPLY_SHIP, TWO_BUSES, supply_ship
from tests.support import PLAIN_PLANT, changed, flat_sfoc, make_study

WORK = {"name": "work", "duration_h": 1, "propulsion_kw": 300, "hotel_kw": 300}
BATTERY = {"bus": "port", "capacity_kwh": 500, "power_kw": 500}


def shortlist_of(document, rows, variables):
    """Each variable has one choice, so the front has one design."""
    choices = {f"variables.{path}": {"choices": [value]} for path, value in variables.items()}
    model = search_model(make_study(document, rows, choices | {"search.objectives": ["fuel_t"]}))
    designs = np.array([[0.0 if one.categorical else one.choices[0] for one in model.variables]])
    outcome = model.evaluate(designs)
    assert outcome.violation[0] == 0
    facts = {"objectives": ["fuel_t"], "seed": 0, "evaluations": 1, "stop_reason": "drawn"}
    return explorer.shortlist(front_dataset(model, designs, outcome.metrics, outcome.low_pitch, **facts))


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({"shafts.wing.propeller.diameter_m": 2.4, "main_engines.son.power_kw": 900}, ["propeller", "engine"]),
        ({"ties.main.power_kw": 900, "thrusters.p.power_kw": 900}, ["arrangement", "thrusters"]),
        ({"batteries.p": BATTERY, "shaft_machines.sg.power_kw": 500}, ["shaft machine", "battery"]),
    ],
)
def test_named_tables_belong_to_the_change_of_their_kind(changes, names):
    assert mixtures(SUPPLY_SHIP, changed(SUPPLY_SHIP, changes))[0] == names


def test_sets_that_are_like_others_change_their_fuel_only_with_the_fuel():
    plant = changed(SUPPLY_SHIP, {"gensets.a": {"fuel": "lng", "power_kw": 1500}, "gensets.b.fuel": "mdo"})
    changes, ships = mixtures(SUPPLY_SHIP, plant)
    groups = [with_likes(ship)["gensets"] for ship in ships]
    assert changes == ["fuel", "gensets"]
    assert [[one.get("fuel", "mdo") for one in own.values()] for own in groups] == [["mdo", "mdo"], ["lng", "mdo"]] * 2
    assert [own["b"]["power_kw"] for own in groups] == [1800, 1800, 1500, 1500]


def test_sets_stay_like_others_so_that_an_option_reaches_both():
    plant = changed(SUPPLY_SHIP, {"options.tuning": {"fitted": True, "gensets": {"a": {"sfoc_g_kwh": 180}}}})
    assert mixtures(SUPPLY_SHIP, plant) == (["option tuning"], [SUPPLY_SHIP, plant])


def test_a_named_engines_fuel_is_a_change_of_fuel():
    on_oil, on_gas = (changed(SUPPLY_SHIP, {"main_engines.son.fuel": fuel}) for fuel in ("mdo", "lng"))
    assert mixtures(on_oil, on_gas)[0] == ["fuel"]


def test_only_a_direct_drives_speed_goes_with_its_propeller():
    base = changed(SUPPLY_SHIP, {"main_engines.son.shaft": "wing"})
    assert mixtures(base, changed(base, {"main_engines.son.rated_rpm": 200}))[0] == ["propeller"]
    assert mixtures(base, changed(base, {"main_engines.father.rated_rpm": 900}))[0] == ["engine"]


def test_a_split_switchboard_is_one_bar_beside_the_changes_that_need_none():
    split = {
        "buses": {"port": {}, "starboard": {}},
        "ties": {"main": {"buses": ["port", "starboard"], "efficiency": 0.9}},
        "gensets": {"aux": {"bus": "port"}},
        "shaft_machine": {"bus": "port"},
        "main_engine": {"sfoc": flat_sfoc(170)},
    }
    ship = PLAIN_PLANT | {"format": 3, "variants": {"split": split}}
    plants = shortlist_of(ship, [WORK], {"variant": "split"})
    savings = plants["saving_fuel_t"].isel(shortlisted=0).to_series()
    assert savings.index.tolist() == ["arrangement", "engine"]
    assert savings["arrangement"] < 0 < savings["engine"]
    assert savings.sum() == pytest.approx(plants["baseline_fuel_t"].item() - plants["fuel_t"].item())


def test_the_shortlist_warns_of_a_condition_that_is_met_on_the_battery():
    ship = PLAIN_PLANT | {"format": 2, "battery": {"capacity_kwh": 500, "power_kw": 500}}
    ship = changed(ship, {"gensets.aux.count": 1})
    rows = [WORK, {"name": "contract", "duration_h": 0, "propulsion_kw": 900, "hotel_kw": 200}]
    small, large = (shortlist_of(ship, rows, {"main_engine.power_kw": kw})["caveats"].item() for kw in (750, 1200))
    assert '"contract" is met with' in small and "only for 15 minutes" in small
    assert "from the battery" not in large


def test_the_shortlist_warns_of_a_bus_that_takes_the_motors_with_it():
    plants = shortlist_of(changed(TWO_BUSES, {"operation.survive": "any_bus"}), [WORK], {"gensets.a.power_kw": 900})
    assert "work: the loss of bus port causes no blackout" in plants["caveats"].item()


def test_an_exported_plant_keeps_its_tables_its_likes_and_its_voyages_rules(tmp_path):
    leg = {"name": "out", "distance_nm": 50, "speed_kn": 11, "min_speed_kn": 9, "max_speed_kn": 12, "hotel_kw": 500}
    station = {"duration_h": 5, "speed_kn": 0, "propulsion_kw": 500, "hotel_kw": 700, "thruster_kw": 400}
    rows = [
        leg | {"min_running_engines": 2},
        station | {"name": "open", "ties": "open", "survive": "any_bus", "load_std_kw": 100},
        station | {"name": "lost", "duration_h": 0, "buses_out": 1, "endurance_h": 0.5},
    ]
    study = supply_ship({"variables.gensets.a.power_kw": {"min": 1500, "max": 2500}}, rows)
    model, design = search_model(study), np.array([2100.0, 10.0])
    file = write_study(design_study(model, design, "chosen"), tmp_path, "A plant.", replace=False)
    written, exported = tomllib.loads(file.read_text()), explorer.load_study(file)
    assert written["buses"] == {"port": {}, "stbd": {}}
    assert written["gensets"]["b"]["like"] == "a" and "power_kw" not in written["gensets"]["b"]
    assert exported.baseline.spec.gensets["b"].power_kw == 2100
    for column in ("ties", "survive", "buses_out", "endurance", "min_running_engines", "load_std", "thruster"):
        np.testing.assert_array_equal(exported.baseline.route.steps[column], study.baseline.route.steps[column])
    found, on_front = explorer.evaluate(exported), model.evaluate(design[None]).metrics[0]
    for name in ("fuel_t", "voyage_time_h", "failure_margin", "annual_cost"):
        assert found[name].item() == pytest.approx(on_front[name], nan_ok=True)
    assert np.isfinite(on_front["failure_margin"])
