"""Paths of prices, the cash flow and its metrics."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer
from evaluators.economics.finance import annuity_factor, payback_from_flows, payback_years, worth_through, years_within
from explorer.errors import InputError
from explorer.metrics import METRICS
from explorer.study.loading import override
from explorer.study.notes import study_notes
from tests.explorer.life.ships import bulk_carrier, life, study
from tests.whole_studies import whole_study

RISING = {"fuels.hfo.price_per_t": {"2032": 500, "2036": 900}}


def test_a_path_is_linear_between_its_years_and_constant_outside():
    result = life(RISING | {"fuels.hfo.price_factor": 1.1, "economics.discount_rate": 0.05})
    bills = 1100 * np.array([500, 500, 500, 600, 700, 800, 900, 900, 900, 900])
    assert result["year"].values.tolist() == list(range(2030, 2040))
    assert result["yearly_running_cost"].values == pytest.approx(bills)
    assert result["life_cost"] == pytest.approx((bills / 1.05 ** np.arange(1, 11)).sum())
    assert result["running_cost"] == pytest.approx(result["life_cost"] * annuity_factor(0.05, 10))
    assert result["yearly_fuel_t"].sel(fuel="hfo").values == pytest.approx(1000)
    assert result["life_co2e_t"] == pytest.approx(100 * result["co2e_t"])


def test_a_path_is_replaced_whole_but_one_of_its_years_can_move():
    rising = study(RISING)
    moved, replaced = (
        override(rising, change).document["fuels"]["hfo"]["price_per_t"]
        for change in ({"fuels.hfo.price_per_t.2036": 700}, {"fuels.hfo.price_per_t": {"2031": 1, "2033": 2}})
    )
    assert (moved, replaced) == ({"2032": 500, "2036": 700}, {"2031": 1, "2033": 2})


@pytest.mark.parametrize("path", ["fuels.hfo.price_factor", "fuels.hfo.price_per_t.2036", "economics.lifetime_years"])
def test_a_batch_gives_what_each_study_does(path):
    values = [0.5, 7.25, 30]
    batch = explorer.evaluate_designs(study(RISING), {path: values})
    assert batch["life_cost"].values == pytest.approx(
        [life(RISING | {path: one})["life_cost"].item() for one in values]
    )


@pytest.mark.parametrize("seed", range(12))
def test_with_constant_prices_and_rules_every_metric_is_that_of_one_year(seed):
    """A path that never moves takes the study through all its years."""
    original = whole_study(seed).study()
    constant = {"economics.lifetime_years": 12.5 + seed, "economics.carbon_price_per_t": {"2030": 40, "2040": 40}}
    constant |= {"regulations": {"year": 2034, "eu_share": 0.5, "fueleu_limit_g_mj": 80, "fueleu_penalty_growth": 0}}
    constant |= {"regulations.fueleu_allocation": "proportional"}
    if any("battery" in original.ship_document(name) for name in original.variants):
        constant |= {"battery.cycle_life": False, "battery.life_years": False}  # renewals fall in their years
    one, each = (
        explorer.compare(override(original, constant | {"economics.pricing": pricing}))
        for pricing in ("first_year", "each_year")
    )
    for name in METRICS:
        assert each[name].values == pytest.approx(one[name].values, rel=1e-9, abs=1e-4, nan_ok=True), name


def test_the_years_of_a_tightening_rule_turn_the_sign_of_a_decision():
    sails = {"variants.sails": {"hull": {"resistance_factor": 0.92}, "costs": {"other": 3.2e6}}}
    held = sails | {"regulations": {"eu_share": 1, "ets_price_per_t": 90}, "economics.lifetime_years": 25}
    one_year = bulk_carrier(held | {"format": 2})
    assert explorer.evaluate(one_year, "sails")["npv"] < 0
    assert any("held for all 25 years" in note and "FuelEU" in note for note in study_notes(one_year))
    years = {"economics.first_year": range(2030, 2055)}
    base, better = (explorer.evaluate_designs(one_year, years, variant=name) for name in ("baseline", "sails"))
    savings = (base["running_cost"] - better["running_cost"]).values
    by_year = explorer.evaluate(bulk_carrier(held | {"regulations.fueleu_penalty_growth": 0}), "sails")
    assert 0 < by_year["npv"] == pytest.approx((savings / 1.08 ** np.arange(1, 26)).sum() - 3.2e6)
    assert by_year["yearly_saving"].values == pytest.approx(savings)


@pytest.mark.parametrize(
    ("extra", "saving", "years"),
    [
        ([250, 0, 0, 0], [50, 100, 200, 400], 2.5),
        ([0, 0, 150, 0], [0, 0, 100, 100], 3.5),
        ([50, 0, 300, 0], [100, 100, 100, 100], 3.5),  # paid back once, and then again
        ([1000, 0, 0, 0], [0, 0, 100, 100], 12),
        ([1000, 0, 0, 0], [100, 100, 100, -1], np.inf),
        ([-5, 0, 0, 0], [1, 1, 1, -1], 0),
    ],
)
def test_payback_is_when_the_savings_have_covered_all_extra_capital(extra, saving, years):
    assert payback_from_flows(np.array([extra], float), np.array([saving], float), np.ones((1, 4))) == years


@settings(max_examples=200)
@given(st.integers(-50, 50), st.integers(-9, 9), st.floats(0.2, 30), st.sampled_from([0, 1e-4, 0.08, 0.5]))
def test_yearly_flows_agree_with_the_closed_forms(extra, saving, lifetime, rate):
    spans = years_within(np.array([lifetime]), 30)
    assert worth_through(np.array([rate], float), spans).sum() == pytest.approx(1 / annuity_factor(rate, lifetime))
    investment = np.where(np.arange(30) == 0, float(extra), 0.0)[None]
    assert payback_from_flows(investment, saving * (spans > 0), spans)[0] == pytest.approx(payback_years(extra, saving))


def test_cells_are_renewed_in_their_years_and_the_last_are_not_used_up():
    battery = {"battery": {"capacity_kwh": 100, "power_kw": 100, "life_years": 4}, "costs.battery_per_kwh": 500}
    result = life(battery)
    assert result["yearly_investment"].values.tolist() == [50_000 * (age in (0, 4, 8)) for age in range(10)]
    assert result["yearly_cost"].sel(item="cells left over", year=2039) == -25_000
    for name in ("running_cost", "annual_cost"):  # without interest, when they are paid makes no difference
        assert result[name] == pytest.approx(life(battery | {"format": 2})[name])


def test_tanks_are_priced_by_the_fuel_that_a_range_needs():
    tanks = {"fuels.hfo": {"tank_price_per_t": 100}, "fuels.lng": {"tank_price_per_t": 3000, "bunkers_t": 900}}
    plain, one_voyage = (explorer.evaluate(bulk_carrier(changes)) for changes in ({}, tanks))
    burnt = float(plain["yearly_fuel_t"].sel(fuel="hfo")[0]) / 12
    assert one_voyage["capex"] - plain["capex"] == pytest.approx(100 * burnt)
    further = explorer.evaluate(bulk_carrier(tanks | {"fuels.hfo.range_nm": 15_000}))
    assert further["capex"] - plain["capex"] == pytest.approx(100 * burnt * 15_000 / 6000)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"fuels.hfo.price_per_t": {}}, "fuels.hfo.price_per_t is an empty path"),
        ({"regulations.ets_price_per_t": {"2030": -5}}, "ets_price_per_t.2030 is -5, but must be at least 0"),
        ({"economics.carbon_price_per_t": {"30": 5}}, '"30", which is not a year'),
        ({"regulations.pool_price_per_t": {"20300": 5}}, '"20300", which is not a year'),
        ({"shore": {"power_kw": 1, "price_per_kwh": {"soon": 5}}}, '"soon", which is not a year'),
        ({"fuels.hfo.price_per_t": {"2030": "dear"}}, "must be a number"),
        ({"main_engine.other_fuels": ["biodeisel"]}, 'other_fuels is "biodeisel", which is not a known fuel'),
        ({"main_engine.other_fuels": ["hvo"]}, "fuels.hvo.price_per_t is missing"),
        ({"economics.lifetime_years": 1e9}, "at most 100 years"),
        ({"regulations.imo_net_zero": {}}, "imo_net_zero.from_year is missing"),
        (RISING | {"uncertainty.fuels.hfo.price_per_t": {"min": 1, "max": 9}}, "Make fuels.hfo.price_factor uncertain"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        study(changes)


def test_a_released_programs_own_metric_may_have_a_name_that_came_later():
    document = {"main_engine": {"power_kw": 900}, "voyage": {"file": "v"}, "format": 2}
    steps = {"v": pd.DataFrame({"duration_h": [1], "propulsion_kw": [500]})}
    own = explorer.make_study(document, steps, {"life_cost": lambda designs: 3 * designs["voyage_time_h"]})
    assert explorer.evaluate(own)["life_cost"] == 3
