"""What the search and the shortlist compare, and what they say of a life."""

import json

import numpy as np
import pytest

import explorer
from explorer.decision.summary import Summary
from explorer.study.loading import override
from tests.explorer.life.ships import FREE_PASSAGE, bulk_carrier

pytestmark = pytest.mark.search

SWITCH = {"choices": [False, True]}
DUCT = {"options.duct": {"price": 2e5, "saving": 0.05}, "variables.options.duct.fitted": SWITCH}


def first_plant(study, evaluations=600):
    plants = explorer.shortlist(explorer.explore(study, evaluations=evaluations))
    return Summary(plants), plants.sel(design=plants["featured_design"].values[0])


def best_speed(study, metric):
    speeds = np.linspace(9, 14, 101)
    found = explorer.evaluate_designs(study, {"leg_speed_kn.sea": speeds})
    return speeds[np.nanargmin(found[metric].where(found["feasible"]).values)]


@pytest.mark.parametrize("objective", ["npv", "payback_years"])
def test_speeds_are_chosen_by_cost(objective):
    terms = {"economics.time_cost_per_h": 800, "voyage.trips_per_year": 10, "search.objectives": [objective]}
    study = bulk_carrier(DUCT | terms, FREE_PASSAGE)
    summary, plant = first_plant(study)
    cheapest = best_speed(override(study, {"options.duct.fitted": True}), "annual_cost")
    assert 9.5 < cheapest < 13.5
    assert plant["leg_speed_kn"].item() == pytest.approx(cheapest, abs=0.3)
    assert plant["npv"] > 0 and objective in summary.metrics


@pytest.mark.parametrize(("cargo", "metric"), [({"cargo_t": 35000}, "cost_per_tonne_nm"), ({}, "cost_per_voyage")])
def test_a_slower_ship_is_compared_at_equal_transport_work(cargo, metric):
    terms = {"voyage.hours_per_year": 7000, "economics.time_cost_per_h": 600, "search.objectives": ["annual_cost"]}
    study = bulk_carrier(terms, [FREE_PASSAGE[0] | cargo])
    summary, plant = first_plant(study)
    assert summary.metric == metric
    assert 10 < best_speed(study, metric) == pytest.approx(plant["leg_speed_kn"].item(), abs=0.3)


def test_a_ship_that_slows_down_is_not_credited_for_the_voyages_she_loses():
    terms = {"voyage.hours_per_year": 7000, "voyage.may_slow_down": True, "economics.time_cost_per_h": 5000}
    weak = explorer.evaluate(override(bulk_carrier(terms), {"main_engine.power_limit_kw": 2500}))
    assert weak["running_cost"] < explorer.evaluate(bulk_carrier(terms))["running_cost"]
    assert weak["npv"] < 0


def test_a_change_of_fuel_has_its_own_bar_and_is_told_in_energy():
    green = {"main_engine": {"fuel": "green"}, "fuels": {"green": {"like": "bio_methanol", "price_per_t": 900}}}
    green["hull"] = {"resistance_factor": 0.95}
    changes = {"variants.green": green, "variables.variant": {"choices": ["green"]}}
    summary, _ = first_plant(bulk_carrier(changes | {"search.objectives": ["annual_cost"]}))
    cost, energy = (summary.savings(0, name) for name in ("annual_cost", "energy_gj"))
    assert list(cost) == ["fuel", "hull"]
    assert cost["fuel"] < -100 and energy["fuel"] == pytest.approx(0, abs=1e-9) and energy["hull"] > 4
    assert "less energy" in summary.headline and "fuel" not in summary.headline


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"regulations.index": "eexi"}, "Its EEXI is 1."),
        ({}, "Its EEDI is 1."),
        ({"main_engine.power_kw": 6000}, "minimum propulsion power"),
        ({"regulations.cii_cut_per_year": 0.04}, "Its CII is D in 20"),
    ],
)
def test_the_shortlist_warns_of_a_plant_that_fails_a_rule(changes, warning):
    rules = {"regulations": {"ship_type": "bulk_carrier", "deadweight_t": 38000}, "search.objectives": ["npv"]}
    summary, _ = first_plant(bulk_carrier(DUCT | rules | changes))
    assert warning in " ".join(summary.warnings(0))


WORTHS = {
    "options": {
        "duct": {"price": 2e5, "saving": 0.05},
        "fins": {"price": 9e5, "saving": 0.04, "excludes": ["duct"]},
        "<b>rotors": {"price": 6e6, "saving": 0.1},
    },
    **{f"variables.options.{name}.fitted": SWITCH for name in ("duct", "fins", "<b>rotors")},
    "variables.options.<b>rotors.year": {"min": 2030, "max": 2034},
    "regulations": {"eu_share": 1, "ship_type": "bulk_carrier", "deadweight_t": 38000},
    "main_engine.other_fuels": ["biodiesel"],
    "fuels.biodiesel.price_per_t": 1200,
    "search.objectives": ["life_cost"],
}


def test_each_option_is_worth_what_adding_or_dropping_it_alone_saves():
    study = bulk_carrier(WORTHS)
    summary, plant = first_plant(study)

    def cost(changes):
        return explorer.evaluate(override(study, changes))["life_cost"].item()

    found = summary.plants.isel(shortlisted=0)
    late_rotors = {"options.duct.fitted": True, "options.<b>rotors.fitted": True, "options.<b>rotors.year": 2034}
    assert found["option_fitted"].values.tolist() == [True, False, False]
    assert found["option_worth"].values == pytest.approx(
        [cost({}) - plant["life_cost"].item(), np.nan, plant["life_cost"].item() - cost(late_rotors)], nan_ok=True
    )
    assert found["option_year"].values.tolist() == [2030, 2030, 2034]
    assert list(summary.savings(0, "life_cost")) == ["option duct"]


def test_the_report_and_the_terminal_show_the_life(cli, tmp_path):
    front = explorer.explore(bulk_carrier(WORTHS), folder=tmp_path / "result")
    page = (tmp_path / "result/report.html").read_text()
    for title in ("Cash flow by year and item", "When it pays back", "Fuel mix", "CII rating", "each option is worth"):
        assert title in page
    assert "<b>rotors" not in page
    assert front["year"].values.tolist() == list(range(2030, 2045))
    assert "Option duct" in cli("show", "result", "--details").out
    assert cli("export", "result", "--plant", 1, "-o", "plant").status == 0
    assert "Year by year, in EUR" in cli("evaluate", "plant").out
    years = json.loads(cli("evaluate", "plant", "--json").out)["years"]
    assert years["year"][0] == 2030 and len(years["yearly_fuel_t"]["biodiesel"]) == 15


def test_a_program_can_still_ask_for_an_objective_that_another_stands_in_for():
    study = bulk_carrier(DUCT | {"search": {"objectives": ["npv", "voyage_time_h"], "evaluations": 300}}, FREE_PASSAGE)
    front = explorer.explore(study)
    assert explorer.pick_design(front, {"npv": 1}) == front["annual_cost"].idxmin()
    assert explorer.pymoo_problem(study).objectives == ["npv", "voyage_time_h"]
    swept = explorer.sweep(study, {"fuels.hfo.price_per_t": [500]}, optimise=True)
    assert swept["annual_cost"].sel(best_for="npv") == swept["annual_cost"].min() and "front_npv" in swept


def test_the_shortlist_says_what_a_later_conversion_costs_and_rests_on():
    conversion = {"price": 3e6, "year": 2035, "main_engine": {"other_fuels": ["bio_methanol"]}}
    changes = {"options.methanol": conversion, "variables.options.methanol.fitted": SWITCH}
    changes |= {"fuels.bio_methanol.price_per_t": 600, "regulations.eu_share": 1, "search.objectives": ["npv"]}
    summary, plant = first_plant(bulk_carrier(changes))
    assert plant["life_capex"] - plant["capex"] == pytest.approx(3e6) and "life_capex" in summary.metrics
    assert "the same energy in 2030" in summary.headline
    said = " ".join(summary.warnings(0))
    assert "penalties that the baseline pays from 2030" in said and "example emissions for bio_methanol" in said


def test_the_shortlist_warns_of_a_conversion_that_has_no_price():
    changes = {"economics.existing": True, "fuels.lng.price_per_t": 300, "search.objectives": ["npv"]}
    summary, _ = first_plant(bulk_carrier(changes | {"variables.main_engine.fuel": {"choices": ["lng"]}}))
    assert "the change of main_engine.fuel costs nothing" in " ".join(summary.warnings(0))


def test_a_plant_that_pays_heavy_penalties_says_so():
    changes = {"regulations.eu_share": 1, "search.objectives": ["annual_cost"]}
    summary, _ = first_plant(bulk_carrier(DUCT | changes))
    assert any(text.startswith("It pays FuelEU penalties") for text in summary.warnings(0))
