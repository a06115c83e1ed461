"""What could mislead is said aloud."""

import json

import pytest

import explorer
from tests.support import ROOT


def test_a_fuel_left_without_its_price_is_named(cli):
    assert "counts as free" not in cli("evaluate", "coaster").err
    ran = cli("compare", "coaster", "--set", "gensets.aux.fuel=mgo")
    assert "fuels.mgo.price_per_t is not given, so that energy counts as free" in ran.err


def test_a_changed_or_infeasible_reference_ship_is_named(cli):
    assert "ayback is taken against" not in cli("evaluate", "coaster", "--variant", "variable_speed").err
    ran = cli("evaluate", "coaster", "--variant", "variable_speed", "--set", "main_engine.power_kw=1500")
    assert 'against "baseline" as the file has it, without the change to main_engine.power_kw' in ran.err
    assert "not feasible" not in ran.err
    ran = cli("evaluate", "coaster", "--variant", "fixed_pitch", "--set", "hull.resistance_factor=2")
    assert 'against "baseline", which is not feasible' in ran.err


def test_a_comparison_starts_from_the_ship_that_payback_is_taken_against(cli):
    ran = cli("compare", "coaster", "--set", "economics.payback_against=fixed_pitch")
    assert ran.out.index("fixed_pitch") < ran.out.index("baseline")


@pytest.mark.parametrize(("late_hypervolume", "improving"), [(0.8, True), (0.995, False)])
def test_a_front_that_was_still_improving_says_so(cli, late_hypervolume, improving):
    history = {"evaluations": [100, 750, 1000], "hypervolume": [0.5, late_hypervolume, 1.0]}
    front = explorer.open_result(ROOT / "tests/fixtures/format-2/front")
    front.assign_attrs(convergence=json.dumps(history)).to_netcdf("front.nc", engine="h5netcdf")
    assert ("still improving" in cli("show", "front.nc").out) == improving


@pytest.mark.search
def test_a_search_that_has_long_had_its_front_asks_for_no_more_evaluations(cli):
    ran = cli("run", "yangtze", "--evaluations", 10_000)
    assert ran.status == 0
    assert "still improving" not in ran.out
