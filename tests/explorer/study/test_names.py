"""A name that the user chooses means nothing to the resolver, even where it is also one of our keys."""

import pytest

import explorer
from explorer.schema.paths import changes_between, overlay
from explorer.study.loading import override
from tests.support import PLAIN_PLANT, flat_sfoc, make_study

NAMES = ["combinator", "efficiency", "limit", "sfoc", "conditions", "hull", "fuel", "file", "gensets"]
AT_SEA = [{"duration_h": 10, "propulsion_kw": 490}]
MECHANICAL = {key: table for key, table in PLAIN_PLANT.items() if key != "shaft_machine"}


@pytest.mark.parametrize("name", NAMES)
def test_a_variant_keeps_its_keys_when_others_are_set(name):
    variants = {name: {"main_engine": {"sfoc": flat_sfoc(200)}}, "sfoc_g_kwh": {}}
    study = make_study(MECHANICAL | {"variants": variants}, AT_SEA)
    changed = override(study, {f"variants.{name}": {"gearbox": {"efficiency": 0.7}, "costs": {"other": 5}}})
    result = explorer.evaluate(changed, name)
    assert result["fuel_t"] == pytest.approx(10 * 490 / 0.7 * 200e-6)
    assert result["capex"] == 5
    assert changed.variants == ["baseline", name, "sfoc_g_kwh"]


@pytest.mark.parametrize("name", NAMES)
def test_a_genset_group_keeps_its_keys_and_can_be_exported(name):
    start = {"gensets": {name: {"count": 2, "power_kw": 200, "min_load": 0.2}}}
    goal = overlay(start, {"gensets": {name: {"count": 3, "power_kw": 150}}})
    assert goal == {"gensets": {name: {"count": 3, "power_kw": 150, "min_load": 0.2}}}
    bare = {"gensets": {name: {"power_kw": 100}}}
    assert overlay(start, changes_between(start, bare)) == bare


def test_the_settings_of_the_combinator_command_merge_and_its_curve_is_replaced():
    document = {"combinator": {"grid_steps": 9}, "operation": {"combinator": {"file": "old.csv"}}}
    settings, curve = {"max_thrust_n": 1e5, "efficiency_slope": True}, {"speed": [0.5, 1], "pitch_ratio": [0.6, 1]}
    merged = overlay(document, {"combinator": settings, "operation": {"combinator": curve}})
    assert merged == {"combinator": {"grid_steps": 9, **settings}, "operation": {"combinator": curve}}
