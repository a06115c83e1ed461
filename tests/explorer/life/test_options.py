"""Options that combine, in their years."""

import itertools

import numpy as np
import pytest

import explorer
from explorer.errors import InputError
from explorer.metrics import METRICS
from explorer.study.loading import override
from explorer.study.notes import study_notes
from tests.eight_options import EIGHT_OPTIONS, every_combination
from tests.explorer.life.ships import bulk_carrier, burning, life, study

DUCT = {"fitted": True, "price": 100_000, "saving": 0.1}
GENERATOR = {"power_kw": 450, "modes": ["pto"], "efficiency": 0.95}
SWITCH = {"choices": [False, True]}


def test_savings_multiply_and_prices_add():
    result = life({"options": {"duct": DUCT, "fins": DUCT | {"saving": 0.05}, "sails": DUCT | {"fitted": False}}})
    assert result["fuel_t"] == pytest.approx(100 * 0.9 * 0.95)
    assert result["capex"] == 200_000


@pytest.mark.parametrize("pitch", ["fixed", "controllable"])
def test_a_saving_is_a_share_of_the_propellers_power(pitch):
    rows = [{"distance_nm": 100, "speed_kn": 12, "wind_speed_m_s": 10, "wave_height_m": 1.5, "wave_period_s": 8}]
    plain, ducted = (
        explorer.evaluate(bulk_carrier({"propeller.pitch": pitch, "options": options}, rows))
        for options in ({}, {"duct": DUCT})
    )
    assert ducted["propulsion_mwh"] / plain["propulsion_mwh"] == pytest.approx(0.9, rel=1e-4)


def test_an_option_is_paid_for_and_saves_from_its_year():
    duct = DUCT | {"year": 2034, "off_hire_days": 2, "upkeep_per_year": 10_000}
    changes = {"options.duct": duct | {"fitted": False}, "variants.ducted.options.duct.fitted": True}
    changes |= {"economics.time_cost_per_h": 250, "economics.discount_rate": 0.1}
    result, ages = life(changes, variant="ducted"), np.arange(10)
    assert result["yearly_investment"].values.tolist() == [112_000 * (age == 4) for age in ages]
    assert result["yearly_running_cost"].values == pytest.approx(250_000 + np.where(ages < 4, 500_000, 460_000))
    assert result["npv"] == pytest.approx((40_000 / 1.1 ** (ages[4:] + 1)).sum() - 112_000 / 1.1**4)
    assert result["payback_years"] == pytest.approx(4 + 112 / 40)
    assert (result["capex"], result["fuel_t"]) == (0, pytest.approx(100))


def test_an_option_of_the_first_year_is_the_same_as_a_variant():
    changes = {"hull": {"fouling": 0.02}, "shaft_machine": GENERATOR, "main_engine": {"fuel": "lfo"}}
    both = {
        "fuels.lfo.price_per_t": 550,
        "costs.shaft_machine_per_kw": 700,
        "economics.maintenance_rate": 0.02,
        "options.refit": changes | {"price": 3e5},
        "variants.by_option.options.refit.fitted": True,
        "variants.by_tables": changes | {"costs": {"other": 3e5}},
    }
    found = explorer.compare(bulk_carrier(both))
    for name in METRICS:
        assert found[name][1] == pytest.approx(float(found[name][2]), nan_ok=True), name
    assert found["npv"][1] != 0


def test_a_conversion_changes_the_fuel_from_its_year_and_buys_only_what_is_new():
    conversion = {"fitted": True, "year": 2035, "price": 2e6, "main_engine": {"fuel": "methanol"}}
    conversion["gensets"] = {"aux": {"count": 3}}
    changes = {"options.methanol": conversion, "fuels.methanol": {"price_per_t": 300, "tank_price_per_t": 1000}}
    result = life(changes | {"costs": {"main_engine_per_kw": 200, "genset_per_kw": 300}})
    tonnes = 1000 * 40.2 / 19.9
    assert result["yearly_fuel_t"].sel(fuel="methanol").values == pytest.approx([0] * 5 + [tonnes] * 5)
    assert result["yearly_investment"].sel(year=2035) == pytest.approx(2e6 + 300 * 1000 + 1000 * tonnes / 10)


def test_a_design_must_be_feasible_after_every_refit():
    limiter = {"options.limiter": {"fitted": True, "year": 2036, "main_engine": {"power_limit_kw": 4000}}}
    result = life(limiter)
    assert not result["feasible"]
    assert "from 2036: " in result.attrs["violations"]
    slower = {"options.limiter.main_engine.power_limit_kw": 5200, "constraints.top_speed_kn.min": 14.5}
    assert "from 2036: top_speed_kn" in explorer.evaluate(bulk_carrier(limiter | slower)).attrs["violations"]


def test_a_batch_gives_what_each_study_does():
    options = {"duct": DUCT, "generator": {"price": 4e5, "shaft_machine": GENERATOR, "hull": {"fouling": 0.01}}}
    base = bulk_carrier({"options": options, "regulations.eu_share": 1, "costs.shaft_machine_per_kw": 100})
    values = {
        "options.generator.fitted": [False, True],
        "options.generator.year": [2030, 2037],
        "options.duct.year": [2030, 2033, 2037],
        "options.duct.saving": [0.02, 0.06],
        "options.generator.shaft_machine.power_kw": [300.0, 500.0],
        "hull.fouling": [0.05, 0.1],
    }
    designs = [dict(zip(values, row, strict=True)) for row in itertools.product(*values.values())][::5]
    batch = explorer.evaluate_designs(base, {path: [one[path] for one in designs] for path in values})
    for row, design in enumerate(designs):
        alone = explorer.evaluate(override(base, design))
        for name in ("life_cost", "npv", "payback_years", "capex", "fuel_t", "life_co2e_t"):
            assert batch[name][row] == pytest.approx(float(alone[name])), (name, design)


def test_a_draw_scales_what_an_option_sets():
    changes = {"options.coating": {"hull": {"resistance_factor": 0.9}}, "variables.options.coating.fitted": SWITCH}
    changes |= {"uncertainty.hull.resistance_factor": {"min": 0.9, "max": 1.1}, "search.objectives": ["fuel_t"]}
    front = explorer.explore(bulk_carrier(changes))
    assert front["options.coating.fitted"] == "true"
    assert front["fuel_t_p10"] < 0.96 * front["fuel_t"] < 1.04 * front["fuel_t"] < front["fuel_t_p90"]


def test_options_that_exclude_each_other_are_never_chosen_together():
    options = {"duct": {"saving": 0.05, "excludes": ["fins"]}, "fins": {"saving": 0.04}, "coating": {"saving": 0.03}}
    changes = {"options": options, "search.objectives": ["fuel_t"]}
    front = explorer.explore(study(changes | {f"variables.options.{name}.fitted": SWITCH for name in options}))
    assert front["fuel_t"].values == pytest.approx([100 * 0.95 * 0.97])


@pytest.fixture(scope="module")
def least_cost():
    found = explorer.evaluate_designs(bulk_carrier(EIGHT_OPTIONS), every_combination())
    return float(found["life_cost"].where(found["feasible"]).min())


@pytest.mark.search
@pytest.mark.parametrize("seed", range(10))
def test_the_search_finds_the_best_of_all_combinations(seed, least_cost):
    """With a tenth of the evaluations that trying all would take."""
    front = explorer.explore(bulk_carrier(EIGHT_OPTIONS), seed=seed, evaluations=4000)
    assert front.attrs["stop_reason"] != "every design was evaluated"
    assert front["life_cost"].min() == pytest.approx(least_cost, rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"options.duct.year": 2040}, "options.duct.year is 2040, outside the ship's life of 2030 to 2039"),
        ({"options.duct.year": 2029}, "outside the ship's life"),
        ({"variables.options.duct.year": {"min": 2030, "max": 2041}}, "variables.options.duct.year is 2041, outside"),
        ({"options.duct.year": 2033, "format": 2}, "only 2030 is priced"),
        ({"options.fins": {"fitted": True, "excludes": "duct"}}, "fins excludes options.duct, but both are fitted"),
        ({"options.duct.excludes": ["fin"]}, 'names "fin", which is not another option'),
        (
            {"options.duct.main_engine.fuel": "lfo", "options.gas.main_engine.fuel": "lng"},
            "options.duct and options.gas both set main_engine.fuel",
        ),
        ({"options.duct.gensets": False, "options.more.gensets.aux.count": 3}, "both set gensets.aux.count"),
        ({"options.dcut.fitted": True}, "options.dcut changes nothing and has no price. Did you mean options.duct"),
        ({f"options.o{number}.price": 1 for number in range(70)}, "options has 71 entries"),
        ({"variables.regulations.year": {"min": 2030, "max": 2035}}, "economics.first_year is given. Vary that"),
        ({"options.duct.prize": 5}, "Did you mean options.duct.price"),
        ({"options.duct.main_engine.power": 5}, "options.duct: main_engine.power is not a known key"),
        ({"options.duct.saving": 5}, "Write 5 % as 0.05"),
        ({"options.duct.economics.lifetime_years": 5}, "holds for the whole life"),
        ({"variables.options.dcut.fitted": SWITCH}, 'names "dcut", which is not an option'),
        ({"variables.options.duct.fited": SWITCH}, "Did you mean options.duct.fitted"),
        (
            {"options.duct.shaft_machine": GENERATOR, "variables.shaft_machine.power_kw": {"min": 1, "max": 9}},
            "Vary options.duct.shaft_machine.power_kw",
        ),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        study({"options.duct": DUCT} | changes)


def test_an_option_that_nothing_fits_gets_a_note():
    unfitted = {"options.duct.saving": 0.1, "search.objectives": ["fuel_t"]}
    assert any("options.duct is never fitted" in note for note in study_notes(study(unfitted)))


def test_a_draw_of_a_key_that_the_file_leaves_out_is_the_same_with_an_option():
    changes = {"options.duct": DUCT, "uncertainty.fuels.hfo.price_factor": {"min": 0.5, "max": 1.5}}
    changes |= {"variables.options.duct.fitted": SWITCH, "search.objectives": ["annual_cost", "capex"]}
    front = explorer.explore(study(changes))
    assert front["options.duct.fitted"].values.tolist() == ["true", "false"]
    assert front["annual_cost_p50"].values == pytest.approx(front["annual_cost"].values, rel=0.02)
    assert set(explorer.shortlist(front)["best_plant"].values) == {1}


@pytest.mark.parametrize("year", [2032, 2035])
def test_tanks_cost_the_same_in_one_refit_or_in_two(year):
    options = {
        "sets": {"fitted": True, "year": year, "gensets": {"aux": {"other_fuels": ["bio_methanol"]}}},
        "engine": {"fitted": True, "year": 2035, "main_engine": {"other_fuels": ["bio_methanol"]}},
        "duct": {"fitted": True, "year": 2037, "saving": -0.1},
    }
    fuel = {"price_per_t": 100, "tank_price_per_t": 1000}
    result = life({"options": options, "fuels.bio_methanol": fuel}, burning(1000, 10))
    assert result["life_capex"] == pytest.approx(1000 * (100 * 40.2 + 42.7) / 20)
    assert result["capex"] == 0


def test_no_later_refit_lowers_the_maintenance():
    options = {
        "derating": {"fitted": True, "year": 2032, "main_engine": {"power_kw": 6000}},
        "paint": {"fitted": True, "year": 2035, "price": 0},
    }
    result = life({"options": options, "economics.maintenance_rate": 0.02, "costs.main_engine_per_kw": 250})
    assert result["yearly_cost"].sel(item="maintenance").values == pytest.approx([40_000] * 10)


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"main_engine.power_limit_kw": 7000}, "options.limiter overrules main_engine.power_limit_kw"),
        ({"search.objectives": ["capex"], "options.limiter.year": 2033}, "life_capex counts all years"),
        ({"fuels.hfo.price_per_t.2040": 900}, "for one year only"),
    ],
)
def test_what_is_easily_misread_gets_a_note(changes, note):
    limited = study({"options.limiter": {"fitted": True, "main_engine": {"power_limit_kw": 6000}}})
    assert note in " ".join(study_notes(override(limited, changes)))
