"""The mixed-integer programme against figures worked by hand, and the audit's power to fail."""

import json

import numpy as np
import pytest

import explorer
from explorer.auditing.comparison import compare_step, compare_voyage
from explorer.auditing.linear import Effort, Polyline, Programme
from explorer.model.model import Model
from explorer.workflows import audit
from tests.random_plants import random_arrangement
from tests.support import flat_sfoc, make_study, run_command, write_study

# A kWh costs 0.2 from port's sets and 0.3 from starboard's, and each set that runs costs 10 an hour.
SETS = {"count": 2, "power_kw": 500, "maintenance_per_h": 10}
TWO_BOARDS = {
    "format": 3,
    "buses": {"port": {}, "starboard": {}},
    "ties": {"main": {"buses": ["port", "starboard"]}},
    "gensets": {
        "port": SETS | {"bus": "port", "sfoc": flat_sfoc(200)},
        "starboard": SETS | {"bus": "starboard", "sfoc": flat_sfoc(300)},
    },
    "fuels": {"mdo": {"price_per_t": 1000}},
}
BATTERY = {"battery": {"bus": "starboard", "capacity_kwh": 1000, "power_kw": 700, "efficiency": 1}}
HOUR_IN_PORT = {"duration_h": 1, "propulsion_kw": 0, "hotel_kw": 600}


def sailed(changes=None, **columns):
    study = make_study(TWO_BOARDS, [HOUR_IN_PORT | columns], changes)
    return audit.sailed_design(Model(study).detail(np.empty(0)))


@pytest.mark.parametrize(
    ("changes", "columns", "cost"),
    [
        ({}, {}, 120 + 20),
        ({}, {"ties": "open"}, 60 + 90 + 20),
        ({"ties.main.efficiency": 0.8}, {}, 0.2 * (300 + 300 / 0.8) + 20),
        ({"ties.main.power_kw": 100}, {}, 80 + 60 + 20),
        ({}, {"survive": "any_source"}, 120 + 30),
        ({}, {"survive": "any_bus"}, 120 + 40),
        ({"operation.genset_sharing": "equal"}, {"survive": "any_bus"}, 60 + 90 + 40),
        ({}, {"load_std_kw": 450}, 120 + 30),
        ({}, {"spinning_reserve": 0.5}, 120 + 30),
        ({}, {"buses_out": 1}, 180 + 20),
        ({}, {"gensets_out": 1, "ties": "open", "hotel_kw": 1100}, np.inf),
    ],
)
def test_the_programme_gives_the_cost_worked_by_hand(changes, columns, cost):
    found = compare_step(sailed(changes, **columns), 0)
    assert found.programme == pytest.approx(cost)
    assert not found.failed


def test_a_battery_stands_in_for_the_sets_of_its_bus():
    plant = sailed(BATTERY, survive="any_bus")
    assert compare_voyage(plant, audit.stages_of(plant)).programme == pytest.approx(120 + 20)


@pytest.mark.parametrize("is_cost", [False, True])
def test_a_curve_that_is_not_convex_is_followed_and_not_cut_across(is_cost):
    programme = Programme()
    on_curve = programme.on_curve(Polyline(np.array([1.0, 2, 4]), np.array([1.0, 3, 4])), is_cost=is_cost)
    programme.require(on_curve.x.equals(2))
    assert programme.minimise(on_curve.y, Effort()).cost == pytest.approx(3)


@pytest.mark.parametrize(("factor", "fault"), [(1 + 3e-6, "dearer"), (1 - 3e-6, "impossible")])
def test_a_step_fails_if_it_is_dearer_than_the_optimum_or_cheaper(factor, fault):
    plant = sailed()
    plant.results["weighted_flow"] *= factor
    assert getattr(compare_step(plant, 0), fault)


@pytest.mark.parametrize(("factor", "fault"), [(1.006, "dearer"), (0.999, "impossible")])
def test_a_schedule_fails_if_it_is_dearer_than_the_optimum_or_cheaper(factor, fault):
    plant = sailed(BATTERY)
    plant.totals.weighted *= factor
    assert getattr(compare_voyage(plant, audit.stages_of(plant)), fault)


@pytest.mark.parametrize("changes", [{}, BATTERY])
def test_a_design_condition_fails_if_only_one_solver_can_meet_it(changes):
    rows = [HOUR_IN_PORT, HOUR_IN_PORT | {"duration_h": 0}, HOUR_IN_PORT | {"duration_h": 0, "hotel_kw": 2100}]
    plant = audit.sailed_design(Model(make_study(TWO_BOARDS, rows, changes)).detail(np.empty(0)))
    assert not compare_step(plant, 1).failed and not compare_step(plant, 2).failed
    plant.results["excess"][[1, 2]] = plant.results["excess"][[2, 1]]
    plant.results["weighted_flow"][2] = plant.results["weighted_flow"][1]
    assert compare_step(plant, 1).missed
    assert compare_step(plant, 2).impossible


def test_the_command_fails_on_a_split_that_ignores_a_rule(cli, tmp_path, monkeypatch):
    folder = write_study(tmp_path / "study", TWO_BOARDS, [HOUR_IN_PORT])
    assert cli("audit", folder).status == 0
    honest = audit.sailed_design

    def with_a_rule_that_the_split_never_saw(detail):
        plant = honest(detail)
        plant.ship.operation.min_running_gensets = 3
        return plant

    monkeypatch.setattr(audit, "sailed_design", with_a_rule_that_the_split_never_saw)
    ran = cli("audit", folder)
    assert ran.status == 1
    assert "Impossible: " in ran.out


def test_a_long_schedule_is_shortened_and_the_findings_say_so():
    found = explorer.audit(make_study(TWO_BOARDS | BATTERY, [HOUR_IN_PORT | {"duration_h": 100}])).isel(case=0)
    assert found["passed"] and found["shortened"] and not found["on_grid"]
    assert found["steps"] == 1 and abs(found["gap"]) < 5e-3


def test_the_solver_prints_nothing_into_the_json(tmp_path):
    """HiGHS 1.12 prints a line of its own on this plant."""
    ran = run_command("audit", write_study(tmp_path / "study", *random_arrangement(11, "fixed")), "--json")
    assert json.loads(ran.stdout)["baseline"]["passed"]
