"""What could mislead is said aloud."""

import pytest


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


@pytest.mark.parametrize(("study", "evaluations", "improving"), [("trawler", 600, True), ("yangtze", 10_000, False)])
def test_a_front_that_was_still_improving_says_so(cli, study, evaluations, improving):
    assert ("still improving" in cli("run", study, "--evaluations", evaluations).out) == improving
