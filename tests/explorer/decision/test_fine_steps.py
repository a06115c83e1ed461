"""The levels of a variable are never listed, however many there are."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer
from explorer.decision.orderable import Ladder
from explorer.study.variables import Variable
from tests.support import PLAIN_PLANT, make_study


@pytest.mark.search
@pytest.mark.parametrize("step", [0.01, 1e-11])
def test_a_fine_step_gives_the_whole_range_that_is_near_the_best(step):
    """The engine is all that costs, so it may grow by 1 % before the capital cost has."""
    changes = {
        "shaft_machine": False,
        "costs": {"main_engine_per_kw": 100, "genset_per_kw": 0, "gearbox_per_kw": 0},
        "variables.main_engine.power_kw": {"min": 800, "max": 1500, "step": step},
        "search": {"objectives": ["capex"], "evaluations": 300},
    }
    study = make_study(PLAIN_PLANT, [{"duration_h": 10, "propulsion_kw": 980, "hotel_kw": 100}], changes)
    plants = explorer.shortlist(explorer.explore(study))
    power_kw = plants["main_engine.power_kw"].item()
    assert plants["near_from"].item() == pytest.approx(1000, abs=0.011)
    assert plants["near_to"].item() == pytest.approx(1.01 * power_kw, abs=0.011)


@given(st.integers(0, 120).map(lambda place: place / 40), st.sampled_from([-1, 1]))
def test_a_ladder_has_every_level_beyond_its_value_in_order(value, sign):
    levels = [tenths / 10 for tenths in range(5, 26, 2)]
    ladder = Ladder(Variable("gearbox.ratio", 0.5, 2.6, 0.2), value, sign)
    beyond = [level for level in levels if sign * level > sign * value][::sign]
    assert [ladder[rung] for rung in range(len(ladder))] == [value, *beyond]


@given(st.lists(st.integers(0, 20), min_size=1, unique=True), st.integers(-2, 22))
def test_the_nearest_choice_is_the_first_of_those_as_near(choices, number):
    found = Variable("gearbox.ratio", choices=tuple(choices)).nearest_level(np.array([float(number)]))
    assert found.tolist() == [np.abs(np.array(choices) - number).argmin()]
