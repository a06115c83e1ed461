"""A ship that is paid for: only what is bought costs money."""

import numpy as np
import pytest

import explorer
from explorer.errors import InputError
from explorer.study.loading import override
from explorer.study.notes import study_notes
from tests.explorer.life.ships import bulk_carrier
from tests.support import ROOT

EXISTING = {"economics.existing": True, "costs.fitting_share": 0.25, "costs.shaft_machine_per_kw": 600}
PROPELLER = 20 * 8000 + 8000 * np.pi / 4 * 5.8**2


@pytest.mark.parametrize(
    ("change", "bought"),
    [
        ({}, 0),
        ({"propeller.pitch_ratio": 0.71}, PROPELLER),
        ({"propeller.area_ratio": 0.45}, PROPELLER),
        ({"propeller.blades": 5}, PROPELLER),
        ({"propeller.tip_clearance": 0.1}, 0),
        ({"main_engine.power_kw": 7000}, 0),
        ({"main_engine.power_limit_kw": 6000}, 0),
        ({"main_engine.power_kw": 8100}, 250 * 8100),
        ({"main_engine.rated_rpm": 100}, 250 * 8000),
        ({"main_engine.name": "another", "main_engine.power_kw": 7500}, 250 * 7500),
        ({"gensets.aux.count": 2}, 0),
        ({"gensets.aux.count": 4}, 400 * 500),
        ({"gensets.aux.power_kw": 600}, 3 * 400 * 600),
        ({"gensets.harbour": {"power_kw": 200}}, 400 * 200),
        ({"shaft_machine": {"power_kw": 400, "efficiency": 0.95}}, 600 * 400),
        ({"costs.other": 1e5}, 1e5),
        ({"options.duct": {"fitted": True, "price": 2e5}}, 2e5),
    ],
)
def test_capex_is_what_is_bought_by_set_or_variant(change, bought):
    as_variant = {f"variants.refit.{path}": value for path, value in change.items()} or {"variants.refit": {}}
    by_set = explorer.evaluate(override(bulk_carrier(EXISTING), change))
    by_variant = explorer.evaluate(bulk_carrier(EXISTING | as_variant), "refit")
    assert [by_set["capex"], by_variant["capex"]] == pytest.approx([1.25 * bought] * 2)
    assert by_set["npv"] == pytest.approx(float(by_variant["npv"]))


def test_new_machinery_keeps_her_off_hire_and_derating_saves_no_maintenance():
    terms = EXISTING | {"costs.off_hire_days": 5, "economics.time_cost_per_h": 100, "economics.maintenance_rate": 0.02}
    base = bulk_carrier(terms)
    changes = ({}, {"propeller.pitch_ratio": 0.72}, {"main_engine.power_kw": 7000})
    kept, new, derated = (explorer.evaluate(override(base, change)) for change in changes)
    assert new["yearly_investment"][0] == pytest.approx(1.25 * PROPELLER + 12_000)
    assert not kept["yearly_investment"].any()
    upkeep = [float(one["yearly_cost"].sel(item="maintenance")[0]) for one in (kept, derated)]
    assert upkeep == pytest.approx([0.02 * (PROPELLER + 250 * 8000 + 1500 * 400)] * 2)


@pytest.mark.search
@pytest.mark.parametrize(
    "variables",
    [
        {"propeller.pitch_ratio": {"min": 0.6, "max": 0.8}, "propeller.area_ratio": {"min": 0.4, "max": 0.6}},
        {"propeller.pitch_ratio": {"min": 0.72, "max": 0.8}},
        {"propeller.pitch_ratio": {"min": 0.61, "max": 0.8, "step": 0.04}, "propeller.blades": {"choices": [3, 5]}},
        {"propeller": {"choices": [{"blades": 5}, {"diameter_m": 6.0}]}},
        {"variant": {"choices": ["wide", "coarse"]}},
    ],
)
def test_doing_nothing_is_always_a_candidate(variables, tmp_path):
    variants = {"wide": {"propeller": {"area_ratio": 0.6}}, "coarse": {"propeller": {"pitch_ratio": 0.75}}}
    dear = {"costs.propeller_per_m2": 1e6, "search.objectives": ["npv"], "variables": variables, "variants": variants}
    front = explorer.explore(bulk_carrier(EXISTING | dear), evaluations=300)
    best = explorer.shortlist(front).isel(design=0)
    assert (best["capex"], best["npv"]) == (0, 0)


def test_an_exported_refit_still_pays_for_what_it_buys(tmp_path):
    changes = {"variables.propeller.diameter_m": {"choices": [6.2]}, "search.objectives": ["fuel_t"]}
    changes |= {"variants.other": {"costs": {"other": 5e4}}, "economics.payback_against": "other"}
    front = explorer.explore(bulk_carrier(EXISTING | changes))
    exported = explorer.evaluate(explorer.load_study(explorer.export_design(front, 0, tmp_path)))
    assert exported["capex"] == pytest.approx(1.25 * (20 * 8000 + 8000 * np.pi / 4 * 6.2**2))
    assert exported["npv"] == pytest.approx(float(front["npv"][0]))


def test_a_search_for_a_new_propeller_needs_its_price():
    changes = {"costs": False, "variables.propeller.pitch_ratio": {"min": 0.6, "max": 0.8}}
    with pytest.raises(InputError, match=r"costs\.fixed_pitch_per_kw is missing") as refusal:
        explorer.explore(bulk_carrier(EXISTING | changes | {"search.objectives": ["npv"]}))
    assert len(refusal.value.problems) == 1


def test_one_key_limits_the_power_in_service_and_in_the_index():
    rules = {"regulations": {"index": "eexi", "ship_type": "bulk_carrier", "deadweight_t": 38000}}
    free = explorer.evaluate(bulk_carrier(rules))
    needed = float(free["main_engine_kw"].max())
    enough, short = (bulk_carrier(rules | {"main_engine.power_limit_kw": share * needed}) for share in (1.001, 0.99))
    in_index_alone = bulk_carrier(rules | {"regulations.power_limit_kw": 1.001 * needed})
    limited = explorer.evaluate(enough)
    assert limited["feasible"]
    assert (limited["fuel_t"], limited["capex"]) == (pytest.approx(free["fuel_t"]), free["capex"])
    assert free["eedi"] > limited["eedi"] == explorer.evaluate(in_index_alone)["eedi"]
    assert "main_engine.power_limit_kw holds it" in explorer.evaluate(short).attrs["violations"]
    assert explorer.audit(enough)["passed"].all() and explorer.audit(short)["passed"].all()
    assert any("the index alone" in note for note in study_notes(in_index_alone))


def test_payback_is_taken_against_the_ship_that_is_paid_for():
    duct = {"options.duct": {"price": 1e5, "saving": 0.05}}
    by_set = explorer.evaluate(override(bulk_carrier(EXISTING | duct), {"options.duct.fitted": True}))
    in_file = explorer.evaluate(bulk_carrier(EXISTING | duct | {"options.duct.fitted": True}))
    assert 0 < in_file["npv"] == pytest.approx(float(by_set["npv"]))
    named = bulk_carrier(EXISTING | {"economics.existing": "today", "variants.today.propeller.pitch_ratio": 0.68})
    assert explorer.compare(named)["npv"].values.tolist() == [pytest.approx(-1.25 * PROPELLER, rel=0.3), 0]


@pytest.mark.search
@pytest.mark.parametrize(
    "changes",
    [
        {"variables.main_engine.power_limit_kw": {"min": 1000, "max": 2000}},
        {
            "economics.existing": "today",
            "variants.today.propeller.blades": 5,
            "variables.propeller.diameter_m": {"min": 5.9, "max": 6.0},
        },
    ],
)
def test_doing_nothing_may_need_a_variant_or_no_limit(changes):
    front = explorer.explore(bulk_carrier(EXISTING | changes | {"search.objectives": ["capex"]}), evaluations=200)
    assert (front["capex"], front["npv"]) == (0, 0)


def test_a_log_is_not_fitted_with_an_option_that_she_does_not_have_yet(cli):
    option = "options.duct={fitted=true, saving=0.2}"
    log = ROOT / "studies/patrol/synthetic_log.csv"
    ran = cli("calibrate", log, "--study", "patrol", "--set", "economics.existing=true", "--set", option)
    assert ran.status == 2 and "options.duct.fitted=false" in ran.err
