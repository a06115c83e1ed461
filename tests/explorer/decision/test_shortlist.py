import json
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer
from explorer.decision.orderable import round_step
from explorer.decision.shapley import split
from explorer.decision.summary import Summary
from explorer.study.loading import override
from tests.support import PLAIN_PLANT, ROOT, make_study

FIXTURE = ROOT / "tests/fixtures/format-1/front"
CERTAIN = {"uncertainty": False}


@pytest.fixture(scope="module")
def tanker():
    return explorer.load_study("tanker", CERTAIN)


@pytest.fixture(scope="module")
def front(tanker):
    return explorer.explore(tanker, evaluations=4000)


@pytest.fixture(scope="module")
def plants(front):
    return explorer.shortlist(front)


def featured(plants):
    return plants.sel(design=plants["featured_design"].values)


def columns_of(study, designs):
    columns = {variable.path: designs[variable.path].values for variable in study.variables}
    columns["shaft_machine.power_kw"] = np.nan_to_num(columns["shaft_machine.power_kw"], nan=300)
    speeds = designs["leg_speed_kn"].transpose("leg", "design")
    return columns | {f"leg_speed_kn.{leg}": own for leg, own in zip(speeds["leg"].values, speeds.values, strict=True)}


@pytest.mark.search
def test_a_few_distinct_plants_come_within_one_per_cent_of_each_objectives_best(tanker, front, plants):
    hardware = plants[["plant", *(variable.path for variable in tanker.variables)]].to_pandas().drop_duplicates()
    assert hardware["plant"].tolist() == list(range(1, len(hardware) + 1)) and 3 <= len(hardware) <= 5
    assert not hardware.drop(columns="plant").duplicated().any()
    for name in tanker.settings.search.objectives:
        assert plants[name].min() <= 1.01 * front[name].min()
    assert featured(plants)["annual_cost"].argmin("design") == 0
    assert featured(plants)["annual_cost"][0] <= 1.003 * front["annual_cost"].min()
    assert not np.isin(plants["design"], front["design"]).any()
    assert explorer.shortlist(front, count=2)["plant"].max() == 2


@pytest.mark.search
def test_values_are_round_and_were_evaluated_as_they_stand(tanker, plants):
    for path, step in (("propeller.diameter_m", 0.005), ("propeller.pitch_ratio", 0.0005)):
        np.testing.assert_allclose(plants[path] / step, (plants[path] / step).round(), atol=1e-9)
    again = explorer.evaluate_designs(tanker, columns_of(tanker, plants))
    assert again["feasible"].all()
    np.testing.assert_allclose(again["annual_cost"], plants["annual_cost"], rtol=1e-12)


@pytest.mark.search
def test_each_plant_has_its_own_range_of_speeds(front, plants):
    for _, curve in plants[["plant", "fuel_t", "voyage_time_h"]].to_pandas().groupby("plant"):
        assert len(curve) >= 8 and curve["voyage_time_h"].is_monotonic_increasing
        assert np.ptp(curve["voyage_time_h"]) > 0.7 * np.ptp(front["voyage_time_h"].values)


@pytest.mark.search
def test_a_range_ends_at_the_last_value_within_one_per_cent(tanker, plants):
    own, path, step = featured(plants), "main_engine.power_kw", 100

    def stays(values):
        found = explorer.evaluate_designs(tanker, columns_of(tanker, own) | {path: values})
        worse = np.max([found[name].values / own[name].values for name in ("fuel_t", "annual_cost")], axis=0)
        return (
            found["feasible"].values
            & (worse <= 1.01)
            & (found["payback_years"].values <= own["payback_years"].values + 1)
        )

    low, high = (plants[name].sel(variable=path).values for name in ("near_from", "near_to"))
    assert stays(low).all() and stays(high).all() and (high > low).any()
    assert not (stays(low - step) & (low > 6000)).any() and not (stays(high + step) & (high < 11000)).any()


@pytest.mark.search
def test_the_shares_of_a_saving_add_up(tanker, plants):
    baseline = explorer.evaluate(tanker)
    for name in ("fuel_t", "annual_cost"):
        saved = float(baseline[name]) - featured(plants)[name].values
        np.testing.assert_allclose(plants[f"saving_{name}"].sum("change"), saved, rtol=1e-9, atol=1e-9)
    unslowed = columns_of(tanker, featured(plants)) | {
        f"leg_speed_kn.{leg}": [speed] * plants.sizes["shortlisted"]
        for leg, speed in (("laden", 13), ("in ballast", 13.5))
    }
    by_speed = explorer.evaluate_designs(tanker, unslowed)["fuel_t"].values - featured(plants)["fuel_t"].values
    np.testing.assert_allclose(plants["saving_fuel_t"].sel(change="speed"), by_speed, rtol=1e-9)
    assert {"speed", "propeller", "shaft machine"} <= set(plants["change"].values)
    assert not any("extrapolated" in text for text in plants["caveats"].values)


@given(st.lists(st.one_of(st.floats(1, 100), st.just(np.nan)), min_size=14, max_size=14))
def test_shares_are_the_mean_over_the_orders_that_can_be_sailed(inner):
    values = np.array([100.0, *inner, 50.0])
    shares = split(list("abcd"), values[:, None])
    assert sum(shares.values())[0] == pytest.approx(50.0)
    paths = [(order, values[np.cumsum([0, *(1 << bit for bit in order)])]) for order in permutations(range(4))]
    if savings := [-np.diff(path)[np.argsort(order)] for order, path in paths if not np.isnan(path).any()]:
        found = [shares.get((name,), [0.0])[0] for name in "abcd"]
        assert found == pytest.approx(np.mean(savings, axis=0), abs=1e-8)
    else:
        assert any(len(changes) > 1 for changes in shares)


@given(st.floats(1e-3, 1e7))
def test_a_round_step_is_a_one_or_a_five_near_the_share_asked(value):
    step = round_step(value, 0.02)
    assert f"{step:.3e}"[:5] in ("1.000", "5.000") and 0.004 * (1 - 1e-9) <= step / value <= 0.02 * (1 + 1e-9)


def plain_study(**changes):
    """A generator on the shaft saves 100 h x 150 kW x (220 - 180 / 0.95 / 0.98) g/kWh, and costs 30,000."""
    document = PLAIN_PLANT | {
        "economics": {"lifetime_years": 10, "discount_rate": 0},
        "costs": {"shaft_machine_per_kw": 100, "main_engine_per_kw": 0, "genset_per_kw": 0, "gearbox_per_kw": 0},
        "variants": {"pto": {"shaft_machine": {"power_kw": 300, "efficiency": 0.95, "modes": ["pto"]}}},
        "variables": {"variant": {"choices": ["baseline", "pto"]}},
        "search": {"objectives": ["fuel_t", "capex"]},
    }
    rows = [{"duration_h": 100, "propulsion_kw": 600, "hotel_kw": 150}]
    return make_study(document, rows, {"shaft_machine": False, "voyage.trips_per_year": 20, **changes})


@pytest.mark.search
def test_the_choice_changes_at_the_price_worked_out_by_hand():
    study = plain_study(**{"uncertainty.fuels.mdo.price_per_t": {"min": 200, "max": 800}})
    saved = -float(explorer.compare(study)["fuel_t"].diff("variant")[0])
    turning = 30_000 / 10 / (20 * saved)
    plants = explorer.shortlist(explorer.explore(study))
    assert featured(plants)["variant"].values.tolist() == ["pto", "baseline"]
    assert plants["best_plant"].values.tolist() == [2, 1]
    assert plants["price_to"][0] == plants["price_from"][1] == pytest.approx(turning, rel=2e-3)
    wins = plants["chance_better"].isel(shortlisted=0).sel(rival=["baseline", "plant 2"]).values
    assert wins == pytest.approx([(800 - turning) / 600] * 2, abs=0.01)
    assert plants["saving_fuel_t"].sel(change="shaft machine")[0] == pytest.approx(saved)


@pytest.mark.search
def test_the_headline_says_what_a_saving_rests_on(trawler_front):
    said = " ".join(Summary(explorer.shortlist(trawler_front, 1)).warnings(0))
    assert (
        "extrapolated to low pitch, in steps that burn 100 % of the baseline's fuel" in said
        and "typical fuel curves" in said
    )
    assert "own error" not in said
    small = plain_study(**{"gensets.aux.sfoc.g_kwh": [200, 200], "fuels.mdo.price_per_t": 5000, "economics": False})
    said = " ".join(Summary(explorer.shortlist(explorer.explore(small))).warnings(0))
    assert "less than the model's own error" in said and "economics.discount_rate = 0.08" in said
    assert "extrapolated" not in said and "typical" not in said


@pytest.mark.search
def test_a_gain_under_the_resolution_buys_nothing():
    trifle = plain_study(**{"gensets.aux.sfoc.g_kwh": [198, 198]})
    fuel = explorer.compare(trifle)["fuel_t"].values
    assert 0.0003 < 1 - fuel[1] / fuel[0] < 0.001
    front = explorer.explore(trifle)
    assert front["variant"].values.tolist() == ["baseline"]
    assert "One design is the best at everything" in Summary(explorer.shortlist(front)).remarks[0]
    exact = explorer.explore(override(trifle, {"search.resolution": {"fuel_t": 0}}))
    assert exact.sizes["design"] == 2
    stored_without = exact.assign_attrs(resolution="{}")  # as a front of format 1 is
    assert exact["variant"][explorer.pick_design(stored_without)] == "baseline"
    assert explorer.explore(plain_study(**{"search.resolution.fuel_t": 0.05})).sizes["design"] == 1


@pytest.mark.search
def test_an_objective_that_nearly_all_designs_share_is_named(cli, trawler_front):
    zero = explorer.filter_front(trawler_front, "payback_years==0")
    assert "Payback is the same for all designs (0 years)" in Summary(explorer.shortlist(zero, 1)).remarks[0]
    assert "Payback is the same" not in cli("show", FIXTURE).out


def test_a_result_of_format_1_has_a_shortlist_whose_plants_export(cli):
    shown = json.loads(cli("show", FIXTURE, "--shortlist", "--json").out)
    assert [plant["plant"] for plant in shown["plants"]] == sorted({design["plant"] for design in shown["designs"]})
    assert cli("export", FIXTURE, "--plant", 2, "-o", "two").status == 0
    exported = explorer.evaluate(explorer.load_study("two"))
    assert exported["feasible"]
    assert float(exported["annual_cost"]) == pytest.approx(shown["plants"][1]["featured"]["annual_cost"], rel=1e-9)


@pytest.mark.search
def test_conditions_hold_for_the_shortlist_and_a_saved_one_keeps_its_plants(cli):
    ran = cli("show", "--shortlist", 2, FIXTURE, "--where", "voyage_time_h<=52", "-o", "short")
    assert ran.status == 0 and "Plant 1" in ran.out and "Plant 3" not in ran.out
    saved = explorer.open_result("short")
    assert saved["voyage_time_h"].max() <= 52 == saved.attrs["within_h"]
    assert featured(saved)["voyage_time_h"].values == pytest.approx(52, rel=1e-4)
    assert cli("show", "short", "--shortlist", "--where", "plant==1").status == 0
    assert cli("show", "short", "--shortlist").out.splitlines()[3:-1] == ran.out.splitlines()[3:-1]
    assert explorer.merge_fronts([saved, explorer.open_result(FIXTURE)]).sizes["design"] > 0


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--shortlist 0", "from 1 to 20"),
        ("--shortlist 1 --plant 2", "plants 1 to 1"),
        ("--shortlist --where fuel_t<0", "no design"),
    ],
)
def test_bad_requests_are_refused(cli, arguments, said):
    ran = cli("show", FIXTURE, *arguments.split())
    assert ran.status == 2 and said in ran.err


@pytest.mark.search
def test_plants_are_offered_at_times_that_the_front_lacks(cli, tmp_path):
    study = explorer.load_study("tanker", CERTAIN | {"search.objectives": ["fuel_t", "annual_cost"]})
    assert explorer.explore(study, evaluations=1500, folder="front")["voyage_time_h"].min() > 480
    shown = json.loads(cli("show", "front", "--shortlist", "--where", "voyage_time_h<=480", "--json").out)
    assert shown["plants"][0]["featured"]["voyage_time_h"] == pytest.approx(480)
    assert "chosen for slower voyages" in shown["remarks"][0]
    assert (
        "No plant of this front is that fast" in cli("show", "front", "--shortlist", "--where", "voyage_time_h<9").err
    )


@pytest.mark.search
def test_what_would_stop_an_order_is_said():
    changes = {
        "constraints": False,
        "variables.propeller.diameter_m": {"min": 8.1, "max": 8.3},
        "fuels.hfo.price_per_t": 600,
    }
    changes |= {
        "variables.fuels.mdo.price_per_t": {"min": 500, "max": 760},
        "variables.main_engine.rated_rpm": {"min": 60, "max": 90},
    }
    front = explorer.explore(explorer.load_study("tanker", CERTAIN | changes), evaluations=1500)
    said = " ".join(Summary(explorer.shortlist(front, 1)).warnings(0))
    for text in ("breaks the surface", "where 4 to 7 % is usual", "end of the range searched", "not from the ship"):
        assert text in said
