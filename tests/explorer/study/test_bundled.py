import pytest

import explorer
from explorer.model.model import Model
from explorer.study.loading import bundled_studies, override


@pytest.mark.search
@pytest.mark.parametrize("name", bundled_studies())
def test_every_variant_is_feasible_and_a_short_search_finds_a_front(name):
    study = explorer.load_study(name)
    assert explorer.compare(study)["feasible"].all()
    assert (
        explorer.explore(override(study, {"uncertainty": False} if study.uncertain else {}), evaluations=120).sizes[
            "design"
        ]
        > 0
    )


@pytest.mark.parametrize("reserve", [0.0, 0.2])
@pytest.mark.parametrize("name", bundled_studies())
def test_under_the_same_reserve_the_optimal_split_never_burns_more_than_the_rules(name, reserve):
    settings = {"operation.spinning_reserve": reserve, "operation.minimise": "fuel"}
    if Model(explorer.load_study(name)).ordered:
        settings["variants"] = settings["variables"] = False  # the rules schedule no battery
    best, ruled = (
        explorer.compare(explorer.load_study(name, settings | {"operation.dispatch": way}))
        for way in ("optimal", "rules")
    )
    sailed = ruled["feasible"].values
    assert sailed.any() or reserve
    assert (best["fuel_t"][sailed] <= ruled["fuel_t"][sailed] * (1 + 1e-12)).all()
