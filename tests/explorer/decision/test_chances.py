import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer
from explorer.sensitivity.guards import choose_guards
from explorer.study.loading import override
from tests.support import PLAIN_PLANT, changed, make_study, write_study

ROWS = [{"duration_h": 10, "speed_kn": 10, "hotel_kw": 200}]
# The engine carries 900 kW times one factor, and the set 200 kW times another.
SIZING = changed(
    PLAIN_PLANT,
    {
        "shaft_machine": False,
        "hull": {"model": "power_law", "coefficient": 900e3 * 0.98 / (10 * 1852 / 3600) ** 3},
        "propeller": {"model": "efficiency", "efficiency": 1.0},
        "gensets.aux.count": 1,
        "costs": {"main_engine_per_kw": 100, "genset_per_kw": 400, "gearbox_per_kw": 0, "fixed_pitch_per_kw": 0},
        "variables.main_engine.power_kw": {"min": 800, "max": 1500},
        "variables.gensets.aux.power_kw": {"min": 150, "max": 400},
        "uncertainty.hull.resistance_factor": {"min": 0.8, "max": 1.2},
        "search": {"objectives": ["capex"], "evaluations": 1500, "min_chance_feasible": 0.9},
    },
)


def true_chance(design, hotel_varies):
    engine = (float(design["main_engine.power_kw"]) / 900 - 0.8) / 0.4
    genset = (float(design["gensets.aux.power_kw"]) / 200 - 0.7) / 0.6 if hotel_varies else 1.0
    return min(engine, 1.0) * min(genset, 1.0)


@pytest.mark.search
@pytest.mark.parametrize("hotel_varies", [False, True])
def test_the_chance_asked_for_is_reached_and_not_by_much(hotel_varies):
    study = make_study(
        SIZING, ROWS, {"uncertainty.voyage.hotel_factor": {"min": 0.7, "max": 1.3}} if hotel_varies else {}
    )
    design = explorer.explore(study).isel(design=0)
    assert 0.87 <= true_chance(design, hotel_varies) <= 0.95
    assert design["chance_feasible"] >= 0.9
    assert design["chance_feasible_fresh"] == pytest.approx(true_chance(design, hotel_varies), abs=0.04)


@pytest.mark.search
def test_a_resumed_search_keeps_its_scenarios(tmp_path):
    study = make_study(SIZING, ROWS)
    explorer.explore(study, folder=tmp_path, evaluations=1200)
    assert explorer.explore(study, folder=tmp_path, resume=True, evaluations=1500).identical(explorer.explore(study))


@pytest.mark.search
def test_a_chance_that_no_design_reaches_exits_3_with_the_best_found(cli, tmp_path):
    folder = write_study(tmp_path / "small", SIZING, ROWS)
    ran = cli("run", folder, "--workers", 1, "--set", "variables.main_engine.power_kw={min=800,max=990}")
    assert ran.status == 3
    assert "The best found has a chance of 0.75" in ran.err and "main_engine.power_kw = 990" in ran.err
    assert "hull.resistance_factor = 1.198" in ran.err and "over its torque limit" in ran.err


def test_a_chance_needs_an_uncertainty_but_goes_with_one_that_is_taken_away():
    with pytest.raises(explorer.InputError, match=r"min_chance_feasible needs an \[uncertainty\]"):
        make_study(SIZING, ROWS, {"uncertainty": False})
    for pinned in ({"uncertainty": False}, {"hull.resistance_factor": 1.1}):
        assert override(make_study(SIZING, ROWS), pinned).settings.search.min_chance_feasible is None
    assert override(make_study(SIZING, ROWS), {"uncertainty": False, "search": False}).settings.search is None


@given(st.integers(0, 1000), st.integers(1, 4), st.sampled_from([0.5, 0.9, 0.99, 1.0]))
def test_a_design_that_passes_the_guards_has_the_chance(seed, limits, chance):
    loads = np.random.default_rng(seed).normal(size=(limits, 128))  # on each limit, by scenario
    guards = choose_guards(np.maximum(loads, 0.0), limits, chance)
    capacity = loads[:, guards].max(axis=1, keepdims=True)
    assert (loads <= capacity).all(axis=0).mean() >= chance


def test_a_genset_that_is_a_trifle_short_does_not_hide_an_overloaded_engine():
    study = make_study(SIZING, ROWS, {"main_engine.power_kw": 750, "gensets.aux.power_kw": 199.999})
    assert "main engine 20 % over its torque limit" in explorer.evaluate(study).attrs["violations"]


@pytest.mark.search
def test_a_chance_where_hardly_anything_sails_is_no_fault(cli):
    wide = "uncertainty.hull.resistance_factor={median=1,sigma=0.6}"
    ran = cli(
        "run", "tanker", "--evaluations", 600, "--workers", 1, "--set", wide, "--set", "search.min_chance_feasible=0.99"
    )
    assert ran.status == 3 and "The best found has a chance of" in ran.err
