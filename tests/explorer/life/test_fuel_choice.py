"""Each year's mix of fuels, against a model that sails every year and solves linear programmes."""

import numpy as np
import pytest

import explorer
from explorer.model.evaluation import variant_detail
from tests.explorer.life.ships import life, study
from tests.seeded_lives import reference_life_cost, seeded_life
from tests.support import flat_sfoc, make_study

WITH_BIODIESEL = {"main_engine.other_fuels": ["biodiesel"], "regulations.eu_share": 1}
NEAR_TIE = 1043  # the seed of a life with a year in which shore power and the gensets cost almost the same


@pytest.mark.parametrize("seed", [*range(24), NEAR_TIE])
def test_a_life_costs_what_a_separate_model_finds(seed):
    document, rows = seeded_life(seed)
    found = explorer.evaluate(make_study(document, rows))["life_cost"]
    assert found == pytest.approx(reference_life_cost(document, rows), rel=0.002)


@pytest.mark.parametrize("seed", range(40))
def test_one_more_permitted_fuel_never_costs_more(seed):
    document, rows = seeded_life(seed)
    order = np.random.default_rng(seed).permutation(["biodiesel", "hvo", "e_methanol"]).tolist()
    choices = {"main_engine.other_fuels": [order[:count] for count in range(4)]}
    costs = explorer.evaluate_designs(make_study(document, rows), choices)["life_cost"].values
    assert (np.diff(costs) <= 1e-9 * costs[0]).all()


@pytest.mark.parametrize("seed", range(10))
def test_a_mix_keeps_the_energy_and_each_fuels_limits(seed):
    document, rows = seeded_life(seed)
    alone = {"main_engine.other_fuels": [], "gensets.aux.other_fuels": []}
    mixed, plain = (explorer.evaluate(make_study(document, rows, one))["yearly_fuel_gj"] for one in ({}, alone))
    assert mixed.sum("fuel").values == pytest.approx(plain.sum("fuel").values)
    for name in mixed["fuel"].values:
        limits = document["fuels"][name]
        most = limits.get("max_share", 1) * (mixed["year"] >= limits.get("from_year", 0))
        assert (mixed.sel(fuel=name) <= (most + 1e-9) * mixed.sum("fuel")).all()


def test_she_blends_just_enough_where_that_is_cheaper_than_the_penalty():
    result = life(WITH_BIODIESEL | {"fuels.biodiesel.price_per_t": 1200, "economics.discount_rate": 0.05})
    assert result["yearly_fueleu_intensity"].values == pytest.approx([85.6904] * 5 + [77.9418] * 5)
    assert not result["yearly_fueleu_penalty"].any()
    assert result["fuel_t"] == pytest.approx(result["yearly_fuel_t"][0].sum() / 10)


def test_she_pays_the_penalty_where_that_is_cheaper():
    result = life(WITH_BIODIESEL | {"fuels.biodiesel.price_per_t": 20_000})
    assert not result["yearly_fuel_t"].sel(fuel="biodiesel").any()
    assert result["yearly_fueleu_penalty"].all()


def test_she_banks_ahead_of_a_limit_that_her_blend_cannot_meet():
    capped = {"fuels.biodiesel": {"price_per_t": 1000, "max_share": 0.15}, "economics.discount_rate": 0.05}
    result = life(WITH_BIODIESEL | capped)
    assert result["yearly_fueleu_bank_t"].sel(year=2034) > 0
    assert (result["yearly_fueleu_balance_t"].sel(year=slice(2035, None)) < 0).all()
    assert not result["yearly_fueleu_penalty"].any()


def test_a_cheaper_fuel_replaces_her_own_without_any_rule():
    changes = {"main_engine.other_fuels": ["mdo"], "fuels.mdo.price_per_t": {"2033": 700, "2034": 400}}
    burnt = life(changes)["yearly_fuel_t"].sel(fuel="mdo").values
    assert burnt == pytest.approx([0] * 4 + [1000 * 40.2 / 42.7] * 6)


def test_an_engine_whose_only_fuel_cannot_be_had_yet_is_infeasible():
    result = life({"fuels.hfo.from_year": 2032})
    assert not result["feasible"]
    assert "in 2030, no fuel can be had for 100 % of the energy" in result.attrs["violations"]
    assert explorer.evaluate_designs(study(), {"fuels.hfo.max_share": [0.5, 1]})["cause"].values.tolist() == [
        "supply of fuel",
        "",
    ]


SHORE = {"shore": {"power_kw": 900, "price_per_kwh": 0.17}, "fuels.mdo.price_per_t": {"2030": 600, "2039": 1050}}
IN_PORT = [{"duration_h": 100, "state": "berth", "hotel_kw": 500, "shore": "yes"}]


def test_the_split_follows_the_order_of_merit():
    """A kWh from a genset costs 0.2 kg of a fuel whose price passes 850 in 2035."""
    result = life(SHORE, IN_PORT)
    by_gensets = 0.2e-3 * np.linspace(600, 1050, 10)
    assert result["yearly_running_cost"].values == pytest.approx(5e5 * np.minimum(by_gensets, 0.17))


def test_a_voyage_is_sailed_once_where_prices_cannot_move_the_split():
    changes = {"fuels.hfo.price_per_t": {"2030": 300, "2039": 3000}, "gensets.aux.sfoc": flat_sfoc(210)}
    assert len(variant_detail(study(changes)).lives.lives.periods.totals) == 1
