"""`assess` on plants with named tables, several shafts and several buses."""

import json

import numpy as np
import pytest
from pytest import approx

import explorer
from tests.named_plants import assert_same_figures, on_two_buses, with_named_tables, with_two_sides
from tests.support import make_study
from tests.synthetic_ship import CURVES, ENGINE_KW, MOTOR_KW, STUDY

SHIP = STUDY | {"format": 3}
ROWS = [{"duration_h": 30, "speed_kn": 10}, {"duration_h": 10, "speed_kn": 14}]
BATTERY = {"capacity_kwh": 300, "power_kw": 300}
MEASURED = ["fuel_kg_nm", "shaft_kw", "engine_kw", "thrust_n", "hotel_kw", "engine_efficiency", "engine_hours"]


@pytest.fixture(scope="module")
def log(synthetic):
    """Two days, in which she sails on her engines and on her motors."""
    return synthetic.log.iloc[:5000:5]


@pytest.fixture
def assess(assess_frame, log):
    def assess(document, changes=None, frame=log):
        return assess_frame(frame, make_study(document, ROWS, changes, {"curves.csv": CURVES}))

    return assess


def said(result):
    return " ".join(text for kind in ("notes", "missing", "warnings") for text in json.loads(result.attrs[kind]))


def test_named_tables_give_exactly_what_the_single_ones_do(assess):
    ship = SHIP | {"battery": BATTERY}
    single, named = assess(ship), assess(with_named_tables(ship))
    assert_same_figures(single, named)
    assert single.attrs["voyage_csv"] == named.attrs["voyage_csv"]
    assert said(single) == said(named)


@pytest.mark.parametrize("written", [with_two_sides, on_two_buses])
def test_a_shaft_for_each_side_or_an_ideal_tie_changes_nothing(assess, written):
    assert_same_figures(assess(SHIP), assess(written(SHIP)), rtol=1e-3)


def test_sides_whose_engines_differ_only_in_wear_are_still_twins(assess):
    twins, worn = assess(SHIP), assess(with_two_sides(SHIP), {"main_engines.starboard.wear_factor": 1.1})
    assert_same_figures(twins[MEASURED], worn[MEASURED], rtol=1e-9)
    assert worn["model_fuel_t"].sum() > 1.01 * twins["model_fuel_t"].sum()


def test_the_ratings_of_unlike_engines_on_one_gear_add_up(assess):
    son = {"like": "port", "power_kw": ENGINE_KW / 3, "max_load": 0.7}
    result = assess(with_named_tables(SHIP), {"main_engines.port.power_kw": 2 * ENGINE_KW / 3, "main_engines.son": son})
    assert_same_figures(assess(SHIP)[MEASURED], result[MEASURED], rtol=1e-9)
    limits = [one["engine_limit_percent"].values for one in (result, assess(SHIP))]
    assert limits[0] == approx((2 / 3 + 0.7 / 3) * limits[1], nan_ok=True)
    assert "at the speed of main_engines.port" in said(result)


def test_two_motors_on_a_shaft_share_its_load_and_a_generator_beside_them_is_no_motor(assess):
    generator = {"power_kw": 900, "modes": ["pto"], "efficiency": 0.5}
    machines = {
        "generator": generator,
        "large": SHIP["shaft_machine"] | {"power_kw": 0.75 * MOTOR_KW},
        "small": {"like": "large", "power_kw": 0.25 * MOTOR_KW},
    }
    result = assess(with_named_tables(SHIP) | {"shaft_machines": machines})
    chain = ["gearbox_efficiency", "supply_efficiency", "engine_kw"]
    assert_same_figures(assess(SHIP)[chain], result[chain], rtol=1e-9)
    assert "shaft motors of a line are taken to share" in said(result)


def test_three_lines_share_a_logged_power_and_are_counted_in_the_modes(assess, log):
    power = log["port_shaft_torque_knm"] * log["port_shaft_speed_rpm"] * np.pi / 30
    frame = log[["time", "speed_kn", "genset_fuel_kg_h"]].assign(
        shaft_power_kw=3 * power, engine_fuel_kg_h=3 * log["port_engine_fuel_kg_h"]
    )
    result = assess(with_named_tables(SHIP), {"shafts.port.count": 3, "shafts.port.propeller.count": False}, frame)
    assert {"3 engines", "3 motors"} <= set(result["mode"].values)
    each = result["shaft_kw"].sel(mode="3 engines", speed_kn=12)
    of_a_twin = assess(SHIP)["shaft_kw"].sel(shaft="port", mode="engines", speed_kn=12).item()
    assert each.values == approx(3 * [of_a_twin], rel=0.01)


@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"shafts.starboard.propeller.diameter_m": 3.1}, "propellers"),
        ({"shafts.starboard.gearbox.efficiency": 0.9}, "gearboxes"),
        ({"main_engines.starboard.power_kw": 2500}, "main engines"),
        ({"shaft_machines.starboard.power_kw": 300}, "shaft machines"),
        ({"shafts.starboard.share": 0.45}, "shares of the thrust"),
    ],
)
def test_unlike_shafts_keep_the_fuel_figures_and_lose_those_of_the_shafts(assess, synthetic, changes, difference):
    log = synthetic.log.iloc[:1000:5].dropna()
    result = assess(with_two_sides(SHIP), changes, log)
    assert not {"shaft_kw", "thrust_n", "engine_hours", "hotel_kw", "wake_fraction"} & set(result.variables)
    kept = ["fuel_kg_nm", "genset_efficiency"]
    assert_same_figures(assess(SHIP, frame=log)[kept], result[kept], rtol=1e-9)
    assert f"shafts.port and shafts.starboard differ in their {difference}" in said(result)


def test_the_losses_of_a_tie_are_not_taken_for_hotel_load(assess, log):
    ship = on_two_buses(SHIP, efficiency=0.95)
    result = assess(ship)
    assert "hotel_kw" not in result
    assert "the losses in the ties" in said(result)
    assert assess(ship, frame=log.assign(hotel_kw=350))["hotel_kw"].max() == approx(350)


def test_thrusters_and_mixed_fuels_are_remarked_on(assess):
    son = {"like": "port", "power_kw": 500, "fuel": "hfo"}
    result = assess(with_named_tables(SHIP), {"thrusters.bow.power_kw": 200, "main_engines.son": son})
    assert "The thrusters' power is not read" in said(result)
    assert "Main engines are taken to burn the fuel of their largest group" in said(result)


def test_the_model_keeps_the_rule_to_survive_a_loss(assess):
    usual, careful = (
        assess(SHIP, {"gensets.aux.count": 3, "operation.survive": rule}) for rule in ("nothing", "any_source")
    )
    assert careful["compared_hours"].sum() == approx(usual["compared_hours"].sum())
    assert careful["model_fuel_t"].sum() > 1.005 * usual["model_fuel_t"].sum()


def test_a_page_is_made_for_unlike_shafts(log, tmp_path):
    changes = {"shafts.starboard.propeller.diameter_m": 3.1}
    log.to_csv(tmp_path / "log.csv", index=False)
    study = make_study(with_two_sides(SHIP), ROWS, changes, {"curves.csv": CURVES})
    explorer.assess(study, tmp_path / "log.csv", folder=tmp_path / "out")
    assert "differ in their propellers" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
