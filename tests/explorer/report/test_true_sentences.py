"""No sentence or chart of a page claims more than its result holds."""

import html
import json
import re

import numpy as np
import pytest

import explorer
from explorer.report.charts import distinct_colours
from explorer.report.colours import CLEARLY_APART, channels_of, distances
from explorer.report.pages import result_page, study_page
from tests.support import ROOT

PATROL_LOG = ROOT / "studies/patrol/synthetic_log.csv"


def lead_of(result):
    """Return the sentences at the head of a result's page."""
    leads = re.findall(r'class="lead">(.*?)</p>', result_page(result), re.DOTALL)
    return html.unescape(" ".join(leads)).replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.search
def test_a_variant_wins_only_where_a_design_is_feasible():
    study = explorer.load_study("trawler", {"search.evaluations": 400})
    cube = explorer.sweep(study, {"hull.resistance_factor": [1, 8, 9]}, optimise=True)
    assert cube["feasible"].values.tolist() == [True, False, False]
    lead = lead_of(cube)
    assert "every hull resistance factor" not in lead
    assert "Feasible designs were found only at hull resistance factor 1." in lead
    assert re.search(r"None was found at hull resistance factor 8[^:]*: the limit that .* breaks most is \w", lead)


def test_a_year_has_no_separator_and_unlike_fuels_are_compared_by_energy():
    on_methanol = {"main_engine.fuel": "methanol", "main_engine.sfoc_fuel": "hfo", "main_engine.wear_factor": 1.02}
    changes = {f"variants.methanol.{path}": value for path, value in on_methanol.items()}
    study = explorer.load_study("tanker", changes | {"fuels.methanol.price_per_t": 500, "uncertainty": False})
    cube = explorer.sweep(study, {"economics.first_year": [2028, 2040], "variant": ["baseline", "methanol"]})
    assert cube["feasible"].all()
    lead = lead_of(cube)
    assert "Energy runs from" in lead and "Fuel runs from" not in lead
    assert not re.search(r"2,0(28|40)", html.unescape(result_page(cube)))


def test_each_line_of_a_sweep_has_its_own_cause(show):
    study = explorer.load_study("tanker", {"uncertainty": False})
    cube = explorer.sweep(study, {"propeller.diameter_m": [5, 5.8, 7], "main_engine.power_kw": [5000, 10000]})
    causes = {json.loads(cube.attrs["causes"])[cause] for cause in cube["cause"].values.ravel() if cause >= 0}
    assert len(causes) > 1
    names = [trace["name"] for trace in show(result_page(cube)).traces("sweep-fuel_t")]
    assert all(f"Infeasible: {cause}" in names for cause in causes)


def test_calibration_says_that_the_stay_in_port_was_not_fitted():
    text = html.unescape(result_page(explorer.calibrate(explorer.load_study("patrol"), PATROL_LOG)))
    assert "every stay in port, when they run alone, lies in the part that was not fitted" in text
    assert "no stay in port" not in text


def test_the_hours_at_rest_do_not_set_the_colours_of_those_at_sea(show):
    result = explorer.assess(explorer.load_study("patrol"), PATROL_LOG)
    hours = result["thrust_hours"]
    most_at_sea = hours.where(result["speed_kn"] > 0).max().item()
    assert hours.max() > most_at_sea
    heat = next(trace for trace in show(result_page(result)).traces("thrust") if "colorbar" in trace)
    assert np.nanmax(np.array(heat["z"], dtype=float)) == pytest.approx(most_at_sea, rel=1e-4)


def test_the_map_shows_both_passages_and_the_range_over_the_departures(show):
    study = explorer.load_study("ocean_bulker")
    report = show(study_page(study, ["baseline"]))
    arrows = report.traces("map-wave_height_m")[-1]
    places = set(zip(arrows["x"], arrows["y"], strict=True))
    assert len(places) == len(arrows["x"])  # no leg hides another
    eastward = np.sin(np.radians(arrows["marker"]["angle"]))
    assert eastward.min() < -0.5 and eastward.max() > 0.5
    assert "means over 4 departures" in report.text('[data-name="map-wave_height_m"]')

    profile = report.traces("along-wave_height_m")[0]
    means, above = np.array(profile["y"]), np.array(profile["error_y"]["array"])
    assert above.min() >= 0 and (means + above).max() > 1.3 * means.max()
    assert "Wave height" in arrows["hovertext"][0]


def test_each_mode_has_a_colour_of_its_own(show):
    study = explorer.load_study("hybrid_tug")
    report = show(study_page(study, ["plug_in"]))
    modes = [trace for trace in report.traces("modes") if trace["mode"] == "markers"]
    colours = [trace["marker"]["color"] for trace in modes]
    assert len(set(colours)) == len(modes) > 2


def test_colours_beyond_the_palette_can_be_told_from_all_others():
    channels = channels_of(distinct_colours(14))
    for place in range(10, len(channels)):
        assert distances(channels[:place], channels[place]).min() >= CLEARLY_APART


def test_the_engine_map_has_labelled_contours_at_high_power(show):
    report = show(study_page(explorer.load_study("tanker"), ["baseline"]))
    labels = next(trace for trace in report.traces("engine-map") if trace.get("mode") == "text")
    assert sum(power > 40 for power in labels["y"]) >= 2
