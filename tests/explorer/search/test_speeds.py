"""Every plant on a front has the best speeds for its own hardware, and no variant is lost on the way."""

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import minimize_scalar

import explorer
from explorer.results.front import reopen, search_model
from explorer.results.pareto import covering
from explorer.results.resolution import Resolution
from explorer.search.space import Space
from tests.support import ROOT


@pytest.fixture(scope="module")
def kamsarmax():
    return explorer.load_study(ROOT / "benchmarks/studies/held_out/kamsarmax")


@pytest.fixture(scope="module")
def front(kamsarmax):
    return explorer.explore(kamsarmax, evaluations=6000)


@pytest.mark.search
def test_identical_legs_sail_alike(front):
    speeds = front["leg_speed_kn"].sel(leg=["laden 1", "laden 2"])
    assert np.abs(speeds.diff("leg")).max() < 0.3


@pytest.mark.search
def test_the_variant_that_burns_least_is_found(front):
    assert front["fuel_t"].min() < 1.005 * 978  # as 200,000 evaluations of the first release found


@pytest.mark.search
def test_no_other_share_of_the_time_burns_less(front):
    model, designs = reopen(front)
    for design, fuel in zip(designs[::40], front["fuel_t"].values[::40], strict=True):
        hours = 5500 / design[-3] + 5500 / design[-2] + 11000 / design[-1]

        def burnt(laden, design=design, hours=hours):
            found = model.evaluate(np.array([[*design[:-3], laden, laden, 11000 / (hours - 11000 / laden)]]))
            return found.metrics["fuel_t"][0] if found.violation[0] == 0 else 1e9

        low, high = max(9, 11000 / (hours - 11000 / 14.5)), min(14, 11000 / (hours - 11000 / 9))
        if low < high:
            assert fuel <= 1.001 * minimize_scalar(burnt, bounds=(low, high), options={"xatol": 0.01}).fun


@given(arrays(float, (4, 3), elements=st.floats(9, 14)), st.floats(1650, 2400))
def test_retimed_legs_take_the_hours_asked_within_their_ranges(kamsarmax, speeds, hours):
    space = Space(search_model(kamsarmax))
    retimed = space.retimed(speeds, np.full(4, hours))
    assert space.leg_hours(retimed).sum(axis=1) == pytest.approx(hours, rel=1e-6)
    assert ((retimed >= 9) & (retimed <= [14, 14, 14.5])).all()


VALUES = arrays(float, st.tuples(st.integers(1, 40), st.just(3)), elements=st.floats(100, 102))
OBJECTIVES = ["fuel_t", "capex", "voyage_time_h"]


@given(VALUES, st.sampled_from([{}, {"fuel_t": 0.005}, {"capex": 0.0, "voyage_time_h": 0.01}]))
def test_every_design_that_the_resolution_drops_is_matched_by_one_that_stays(values, stated):
    resolution = Resolution(OBJECTIVES, values, stated)
    kept = resolution.resolved(resolution.scaled(values), np.arange(len(values)) % 7)
    shares = np.array([stated.get(name, usual) for name, usual in zip(OBJECTIVES, (0.001, 0.001, 0), strict=True)])
    assert (values[kept] <= (values * (1 + shares + 1e-6))[:, None]).all(axis=2).any(axis=1).all()


def test_thinning_keeps_each_objectives_best_within_any_time():
    random = np.random.default_rng(0)
    hours, share = random.uniform(100, 120, 20_000), random.integers(0, 8, 20_000) / 7
    values = np.column_stack([(1 + share) * 1e6 / hours**2, (2 - share) * 1e6 / hours, hours])[np.argsort(hours)]
    resolution = Resolution(OBJECTIVES, values)
    kept = np.isin(np.arange(len(values)), resolution.thinned(resolution.scaled(values), 300))
    best, ours = np.minimum.accumulate(values), np.minimum.accumulate(np.where(kept[:, None], values, np.inf))
    assert kept.sum() == 300 and (ours / best).max() < 1.004  # both fall by 55 % in all, in 150 steps


def test_thinning_covers_the_interior_of_a_front():
    """On this front of 10 % by 10 %, a square grid of 30 by 30 would leave gaps of up to 0.33 %."""
    time, share = np.random.default_rng(0).uniform(0, 0.1, (2, 20_000))
    points = np.column_stack([-time - share, share, time])
    resolution = Resolution(OBJECTIVES, np.exp(points))
    kept = points[resolution.thinned(points, 900)]
    gaps = [(kept - point).max(axis=1).min() for point in points[::10]]
    assert len(kept) == 900 and max(gaps) < 0.0033


@given(VALUES, st.integers(3, 40))
def test_a_cover_has_each_objectives_best_and_its_gap_is_the_epsilon_indicator_of_moocore(values, size):
    rows = covering(np.log(values), size)
    assert len(set(rows)) == len(rows) == min(size, len(values))
    assert values[rows].min(axis=0).tolist() == values.min(axis=0).tolist()
    if size < len(values):  # the next design to be chosen is the one that sets the indicator
        worst = covering(np.log(values), size + 1)[-1]
        ratio = max((values[rows] / values[worst]).max(axis=1).min(), 1.0)
        assert max(moocore.epsilon_mult(values[rows], ref=values), 1.0) == pytest.approx(ratio)
