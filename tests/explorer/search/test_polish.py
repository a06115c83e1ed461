"""The niches keep what may yet win, and the moves stay in the space."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer
from explorer.metrics import blank_metrics
from explorer.results.front import search_model
from explorer.results.resolution import Resolution
from explorer.search import matching
from explorer.search.archive import Evaluated
from explorer.search.moves import breed
from explorer.search.niches import FIRST_CHOICE, FRONT, Choice, Niches
from explorer.search.space import Space
from tests.support import ROOT

OBJECTIVES = ["fuel_t", "capex"]


@pytest.fixture(scope="module")
def space():
    return Space(search_model(explorer.load_study(ROOT / "benchmarks/studies/tuning/short_sea")))


def column_of(space, path):
    return [variable.path for variable in space.variables].index(path)


def made_up(space, *rows):
    """Return designs from rows of a variant, fuel, capital cost and violation."""
    variant, fuel, capex, violation = np.array(rows, dtype=float).T
    designs = space.decode(np.random.default_rng(len(rows)).random((len(rows), space.size)))
    designs[:, 0], designs[:, column_of(space, "gensets.aux.count")] = variant, 3
    metrics = blank_metrics(len(rows), space.model.study.metric_names)
    metrics["fuel_t"], metrics["capex"] = fuel, capex
    return Evaluated(designs, metrics, violation, np.zeros(len(rows), dtype=bool))


def niches_of(found, space, objectives=OBJECTIVES):
    return Niches.of(found, space, Resolution.of(found.metrics, objectives))


def fuel_in(niches, niche):
    return niches.found.metrics["fuel_t"][niches.is_member[niche]].tolist()


def test_a_beaten_variant_keeps_a_niche(space):
    niches = niches_of(made_up(space, (0, 100, 100, 0), (0, 103, 103, 0), (1, 102, 102, 0), (0, 99, 99, 0.001)), space)
    assert fuel_in(niches, FRONT) == [100]
    assert fuel_in(niches, FIRST_CHOICE + niches.choices.index(Choice(0, 1.0))) == [102]


def test_with_nothing_feasible_the_front_is_the_nearest_design(space):
    niches = niches_of(made_up(space, (0, 50, 50, 0.4), (0, np.nan, 90, 0.1), (0, np.nan, 40, 2)), space)
    assert niches.found.violation[niches.is_member[FRONT]].tolist() == [0.1]


def test_a_choice_with_no_feasible_design_yet_is_drawn_by_how_near_it_is(space):
    niches = niches_of(made_up(space, (0, 100, 100, 0), (1, 100, 100, 0.01), (2, 100, 100, 0.3)), space)
    _, near, far = np.bincount(niches.draw_parents(8000, np.random.default_rng(1)))
    assert near > 10 * far > 0


def test_a_choice_that_is_far_behind_is_drawn_less_than_a_close_one(space):
    niches = niches_of(made_up(space, (0, 100, 100, 0), (1, 101, 101, 0), (2, 130, 130, 0)), space)
    leading, close, far = np.bincount(niches.draw_parents(8000, np.random.default_rng(1)))
    assert leading > close > 10 * far > 0


@settings(max_examples=20)
@given(st.integers(0, 2**32))
def test_children_lie_in_the_space(space, seed):
    generator = np.random.default_rng(seed)
    designs = space.decode(generator.random((60, space.size)))
    niches = niches_of(Evaluated.of(designs, space.model.evaluate(designs)), space, ["capex", "voyage_time_h"])
    children = breed(space, niches, niches.draw_parents(100, generator), generator)
    np.testing.assert_allclose(space.nearest(children), children, rtol=1e-9)
    assert len(set(space.fingerprints(children)) - set(space.fingerprints(designs))) > 50


def test_designs_share_a_fingerprint_only_if_they_differ_in_nothing_that_applies(space):
    designs = np.tile(space.named_designs()[0], (4, 1))
    designs[1, column_of(space, "shaft_machine.power_kw")] += 50  # the baseline has none
    designs[2, -1] += 1e-9
    designs[3, [-1, -2]] = designs[3, [-2, -1]]
    own, *others = space.fingerprints(designs)
    assert [one == own for one in others] == [True, False, False]


@pytest.mark.parametrize("is_traded", [True, False])
def test_a_larger_motor_makes_the_engine_smaller_or_the_ship_faster(space, monkeypatch, is_traded):
    monkeypatch.setattr(matching, "TRADED_SHARE", float(is_traded))
    engine, motor = (column_of(space, f"{machine}.power_kw") for machine in ("main_engine", "shaft_machine"))
    parents = space.named_designs()[[2]]
    children = parents.copy()
    children[0, motor] += 300
    [child], [parent] = matching.matched(space, children, parents, np.random.default_rng(0)), parents
    pace = child[-1] / parent[-1]
    assert child[engine] == pytest.approx(parent[engine] - 300 * is_traded)
    assert pace == pytest.approx(1) if is_traded else 1.005 < pace < (8500 / 8200) ** (1 / 3)


def test_a_larger_propeller_makes_the_engine_smaller(space, monkeypatch):
    monkeypatch.setattr(matching, "RESIZED_SHARE", 1.0)
    engine, diameter = (column_of(space, path) for path in ("main_engine.power_kw", "propeller.diameter_m"))
    parents = space.named_designs()[[0] * 20]
    children = parents.copy()
    children[:, diameter] *= 1.1
    ratios = matching.matched(space, children, parents, np.random.default_rng(0))[:, engine] / parents[:, engine]
    assert (ratios < 1).all() and (ratios > 1 / 1.1 - 0.01).all()
