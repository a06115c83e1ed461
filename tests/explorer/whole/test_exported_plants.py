"""An export has the figures of its design, where writing it out could change what the study means."""

import pytest

import explorer
from tests.support import PLAIN_PLANT, make_study, voyage_csv

SEARCH = {"variables": {"main_engine": {"power_kw": {"choices": [1000, 1200]}}}, "search": {"objectives": ["fuel_t"]}}


def assert_export_has_the_figures_of_its_design(study):
    front = explorer.explore(study, evaluations=40)
    design = explorer.pick_design(front)
    exported = explorer.evaluate(explorer.study_of_design(front, design), "baseline")
    for metric in ("fuel_t", "voyage_time_h"):
        assert float(exported[metric]) == pytest.approx(float(front[metric].sel(design=design)), rel=1e-9)


@pytest.mark.search
def test_a_condition_at_berth_is_not_given_the_time_in_hand():
    ship = {
        "format": 3,
        "hull": {"model": "power_law", "coefficient": 2000},
        "propeller": {"model": "efficiency", "efficiency": 0.6},
    }
    leg = {"distance_nm": 20, "min_speed_kn": 8, "max_speed_kn": 10, "arrive_by_h": 5, "hotel_kw": 100}
    conditions = {"conditions.csv": voyage_csv([{"state": "berth", "hotel_kw": 150, "gensets_out": 1}])}
    study = make_study(PLAIN_PLANT | SEARCH | ship, [leg], {"voyage.conditions": "conditions.csv"}, conditions)
    assert_export_has_the_figures_of_its_design(study)


@pytest.mark.search
def test_a_default_of_format_1_does_not_replace_what_a_table_takes_from_another():
    gensets = {"aux": {"power_kw": 200, "type": "high_speed", "sfoc_g_kwh": 210}, "other": {"like": "aux"}}
    steps = [{"duration_h": 10, "propulsion_kw": 500, "hotel_kw": 250}]
    ship = PLAIN_PLANT | SEARCH | {"format": 1, "gensets": gensets, "shaft_machine": False}
    assert_export_has_the_figures_of_its_design(make_study(ship, steps))
