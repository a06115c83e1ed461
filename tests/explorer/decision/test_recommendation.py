"""The one recommendation: its words in the terminal, its ranges, its rivals and the prices that it holds at."""

import re
import sys

import numpy as np
import pytest

import explorer
from explorer.decision.context import ShortlistContext
from explorer.decision.doubts import in_plain_words
from explorer.decision.matched_ranges import matched_designs
from explorer.decision.ranges import Change, Neighbourhood
from explorer.decision.recommendation import Recommendation
from explorer.decision.summary import Summary
from explorer.study.loading import override
from tests.explorer.decision.test_shortlist import FIXTURE, featured, plain_study
from tests.support import PLAIN_PLANT, make_study

pytestmark = pytest.mark.search

ONE_SCREEN = 40  # lines of 100 letters
TOGETHER = ["propeller.diameter_m", "propeller.pitch_ratio", "main_engine.rated_rpm"]


def test_the_terminal_answers_on_one_screen_and_has_the_rest_a_flag_away(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    brief = cli("show", FIXTURE, "--shortlist").out
    assert len(max(brief.splitlines()[:-1], key=len)) <= 100  # the last is a command, which stays whole
    assert len(brief.splitlines()) <= ONE_SCREEN
    assert re.search(r"^Order .* main engine", brief, re.MULTILINE)
    assert "at equal speeds" in " ".join(brief.split())
    assert not re.search(r"\d,\d{3},\d{3}|\d\.\d{4}|\w\.\w+_(m|kw|rpm)\b", brief)  # no false precision, and no keys
    details = cli("show", FIXTURE, "--details").out
    assert "within 1 %" in details and "within 1 %" not in brief


def test_the_terminal_counts_the_engines_of_both_shafts(cli):
    changes = {"variables": False, "variables.main_engine.power_kw": {"choices": [1900]}}
    explorer.explore(explorer.load_study("hybrid_tug", changes), folder="tug")
    for arguments in (["--shortlist"], ["--design", 0]):
        assert "2 x 1,900 kW main engines" in cli("show", "tug", *arguments).out


def test_the_terminal_names_a_filter_in_its_headline(cli):
    assert (
        "For voyage time at most 52 h, order "
        in cli("show", FIXTURE, "--shortlist", "--where", "voyage_time_h<=52").out
    )


@pytest.fixture(scope="module")
def tanker_front():
    changes = {"uncertainty": False, "search.objectives": ["annual_cost"], "variant": "baseline"}
    return explorer.explore(explorer.load_study("tanker", changes), evaluations=1500)


def test_pitch_diameter_and_speed_go_further_together_than_alone(tanker_front):
    ranges = explorer.shortlist(tanker_front, 1).isel(shortlisted=0)
    together = ranges.sel(variable=TOGETHER)
    assert (together["matched_from"] <= together["near_from"]).all()
    assert (together["matched_to"] >= together["near_to"]).all()
    pitch = ranges.sel(variable="propeller.pitch_ratio")
    assert pitch["matched_to"] - pitch["matched_from"] > pitch["near_to"] - pitch["near_from"]
    assert np.isnan(ranges["matched_from"].sel(variable="main_engine.power_kw"))


def test_each_end_of_a_matched_range_is_a_plant_within_one_per_cent(tanker_front):
    plants = explorer.shortlist(tanker_front, 1)
    context = ShortlistContext(featured(plants))
    paths = plants["variable"].values.tolist()
    checked = 0
    for path, end in ((path, end) for path in TOGETHER for end in ("from", "to")):
        value, alone = (plants[f"{kind}_{end}"].sel(variable=path).item() for kind in ("matched", "near"))
        if value == alone:
            continue
        found, _ = matched_designs(Neighbourhood(context, context.stored), [Change(0, paths.index(path), value)])
        names = [*paths, *(f"leg_speed_kn.{leg}" for leg in plants["leg"].values)]
        columns = {name: column for name, column in zip(names, found.designs.T, strict=True) if name in TOGETHER}
        columns |= {name: column for name, column in zip(names, found.designs.T, strict=True) if "leg_" in name}
        columns["main_engine.power_kw"] = found.designs[:, paths.index("main_engine.power_kw")]
        again = explorer.evaluate_designs(context.study, columns)
        assert (columns[path] == value).all()
        assert (again["feasible"] & (again["annual_cost"] <= 1.01 * featured(plants)["annual_cost"].item())).any()
        checked += 1
    assert checked > 0


def sized_engines(gain_g_kwh, price_per_kw, objectives=("fuel_t", "capex")):
    """Two engines, of which the larger runs at a load where it burns less."""
    document = PLAIN_PLANT | {
        "costs": {"main_engine_per_kw": price_per_kw, "genset_per_kw": 5000, "gearbox_per_kw": 0},
        "variables": {"main_engine": {"power_kw": {"choices": [1000, 1100]}}},
        "search": {"objectives": list(objectives), "resolution": dict.fromkeys(objectives, 0)},
    }
    curve = {"load": [0.1, 0.8, 0.9, 1.0], "g_kwh": [200 - gain_g_kwh, 200 - gain_g_kwh, 200, 200]}
    rows = [{"duration_h": 100, "propulsion_kw": 865, "hotel_kw": 0}]
    study = make_study(document, rows, {"shaft_machine": False, "main_engine.sfoc": curve, "voyage.trips_per_year": 1})
    front = explorer.explore(study)
    assert front.sizes["design"] == 2
    return explorer.shortlist(front)


def test_a_plant_that_differs_only_by_trifles_is_not_offered():
    assert sized_engines(gain_g_kwh=1.8, price_per_kw=200).sizes["shortlisted"] == 1


def test_of_two_twins_that_cost_the_same_the_one_with_a_merit_stays():
    plants = sized_engines(gain_g_kwh=10, price_per_kw=50, objectives=("annual_cost", "fuel_t"))
    assert featured(plants)["main_engine.power_kw"].values.tolist() == [1100]


def test_a_plant_that_differs_in_a_way_that_matters_says_how():
    _, second = Recommendation(sized_engines(gain_g_kwh=10, price_per_kw=2000)).plants
    assert re.fullmatch(r"It has a 1,[01]00 kW main engine in place of 1,[01]00 kW\.", second.difference)
    assert "fuel" in second.trade_off and "capital cost" in second.trade_off


def test_the_prices_of_all_fuels_move_together():
    """The shaft generator burns HFO in place of MDO. With only HFO dearer it would lose, and with both it gains."""
    prices = {"fuels.hfo.price_per_t": 500, "fuels.mdo.price_per_t": 500}
    study = plain_study(**prices, **{"main_engine.fuel": "hfo", "main_engine.sfoc_fuel": "hfo"})
    saved_t = -float(explorer.compare(study)["fuel_t"].diff("variant")[0])
    plants = explorer.shortlist(explorer.explore(study))
    by_price = featured(plants)["variant"].values[plants["best_plant"].values - 1]
    assert by_price.tolist() == ["baseline", "pto"]
    assert plants["price_to"][0] == pytest.approx(30_000 / 10 / (20 * saved_t), rel=2e-3)
    assert "the prices of all fuels move in step" in Summary(plants).price_sentence


def test_a_fuel_that_only_a_variant_describes_moves_too():
    own_fuel = {
        "fuels.special": {"lhv_mj_kg": 42.7, "co2_factor": 3.2, "price_per_t": 500},
        "main_engine.fuel": "special",
    }
    changes = {f"variants.pto.{path}": value for path, value in own_fuel.items()}
    study = plain_study(**changes, **{"fuels.mdo.price_per_t": 500})
    saved_t = -float(explorer.compare(study)["fuel_t"].diff("variant")[0])
    plants = explorer.shortlist(explorer.explore(study))
    assert plants["price_to"][0] == pytest.approx(30_000 / 10 / (20 * saved_t), rel=2e-3)


def test_a_stored_shortlist_without_matched_ranges_says_what_its_ranges_and_prices_are(cli):
    plants = explorer.shortlist(explorer.open_result(FIXTURE)).drop_vars(["matched_from", "matched_to"])
    del plants.attrs["fuel_prices_move_together"]
    plants.to_netcdf("older.nc")
    said = cli("show", "older.nc", "--details").out
    assert "All other values stay." in said and "If it moves while all other prices stay" in said


def test_payback_names_the_file_where_set_has_changed_the_baseline():
    study = plain_study(**{"fuels.mdo.price_per_t": 5000})
    changed = override(study, {"gearbox.efficiency": 0.99})
    sentences = (Recommendation(explorer.shortlist(explorer.explore(one))).first.payback for one in (study, changed))
    assert ["the ship in the study file" in sentence for sentence in sentences] == [False, True]


def test_the_price_of_a_variants_own_fuel_can_be_swept_without_harm_to_the_baseline():
    own_fuel = {"lhv_mj_kg": 42.7, "co2_factor": 3.2, "price_per_t": 500}
    study = plain_study(**{"variants.pto.fuels.special": own_fuel, "variants.pto.main_engine.fuel": "special"})
    cube = explorer.sweep(study, {"variant": ["baseline", "pto"], "fuels.special.price_per_t": [400, 800]})
    assert cube["feasible"].all()
    assert np.sign(cube["running_cost"].diff("fuels.special.price_per_t").values.ravel()).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("variant", "words"), [("variable_speed", "kW variable-speed main engine"), ("fixed_pitch", "kW main engine")]
)
def test_a_variant_is_told_by_its_machinery_and_not_by_its_name(variant, words):
    study = explorer.load_study("coaster", {"variant": variant, "search.objectives": ["annual_cost"]})
    order = Recommendation(explorer.shortlist(explorer.explore(study, evaluations=400), 1)).first.order
    assert words in order and "variant" not in order


def test_saving_and_payback_each_name_their_speeds_and_the_capital_is_given(tanker_front):
    first = Recommendation(explorer.shortlist(tanker_front, 1)).first
    assert first.saving.endswith(("at the baseline's speeds.", "at speeds that this plant can make."))
    assert "at this plant's speeds" in first.payback
    assert re.fullmatch(r"It costs .* USD (more|less) to buy\.", first.capital)


def test_an_option_that_the_front_lacks_and_that_would_pay_is_a_doubt():
    option = {"options.fins": {"saving": 0.1, "price": 10}, "variables.options.fins.fitted": {"choices": [False, True]}}
    front = explorer.explore(plain_study(**option, **{"fuels.mdo.price_per_t": 500}))
    without = explorer.filter_front(front, "options.fins.fitted==false")
    said = [" ".join(Recommendation(explorer.shortlist(one)).first.doubts) for one in (front, without)]
    assert ["Adding the fins option would save" in doubts for doubts in said] == [False, True]


def test_stored_parts_of_a_front_are_not_called_the_front(cli):
    cli("show", FIXTURE, "--shortlist", "-o", "short")
    cli("show", FIXTURE, "--where", "voyage_time_h<=52", "-o", "fast")
    shortlist, filtered = cli("show", "short").out, cli("show", "fast").out
    assert "designs of a shortlist" in shortlist and "Order " in shortlist
    assert "kept for voyage time at most 52 h" in filtered
    assert "on the front" not in shortlist + filtered


def test_an_exported_plant_is_called_by_its_number(cli, tmp_path):
    cli("export", FIXTURE, "--plant", 1, "-o", "plant")
    assert (tmp_path / "plant/study.toml").read_text().startswith("# Plant 1 of a shortlist.")


def test_a_plant_at_the_least_speed_of_every_leg_is_at_an_end_of_its_range():
    rows = [{"distance_nm": 100, "min_speed_kn": 8, "max_speed_kn": 10, "hotel_kw": 0}]
    ship = {"hull": {"model": "power_law", "coefficient": 900}, "propeller": {"model": "efficiency", "efficiency": 0.6}}
    study = make_study(PLAIN_PLANT | ship, rows, {"search": {"objectives": ["fuel_t"], "evaluations": 800}})
    doubts = Recommendation(explorer.shortlist(explorer.explore(study))).first.doubts
    assert any("an end of the range searched for speed" in doubt for doubt in doubts)


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("an estimated wake (hull.wake_fraction)", "an estimated wake"),
        (
            "a typical boiler.efficiency and no price at costs.main_engine_per_kw",
            "a typical boiler efficiency and no main engine price",
        ),
        (
            "economics.discount_rate = 0.08 and economics.lifetime_years = 20",
            "a discount rate of 8 % and a life of 20 years",
        ),
    ],
)
def test_defaults_are_shown_in_words(stored, shown):
    assert in_plain_words(f"The saving rests on defaults: {stored}.", []) == f"The saving rests on defaults: {shown}."


def test_json_keeps_the_keys_that_the_terminal_puts_into_words(cli):
    assert "(sfoc)" in cli("show", FIXTURE, "--shortlist", "--json").out
    assert "sfoc" not in cli("show", FIXTURE, "--details").out
    warning = "It is at an end of the range searched for propeller.diameter_m, so a better plant may lie outside."
    assert "searched for propeller diameter, so" in in_plain_words(warning, ["propeller.diameter_m"])


@pytest.mark.parametrize("pick", [["--design", 3], ["--knee"]])
def test_details_do_not_change_which_design_is_picked(cli, pick):
    plain, detailed = cli("show", FIXTURE, *pick), cli("show", FIXTURE, *pick, "--details")
    assert (detailed.status, detailed.out) == (0, plain.out)


def test_a_stored_shortlist_of_two_can_be_narrowed_to_its_second_plant(cli):
    explorer.explore(plain_study(**{"fuels.mdo.price_per_t": 500}), folder="front")
    ran = cli("show", "front", "--shortlist", 2, "-o", "short")
    assert "Plant 2" in ran.out and "Plant 3" not in ran.out
    assert cli("show", "short", "--shortlist", "--where", "plant==2").status == 0
