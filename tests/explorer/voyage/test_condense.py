"""Condensing, on synthetic tracks and with a synthetic fuel law."""

import numpy as np
import pytest

from explorer.voyage.tracks import State, Track, condense


def synthetic_track(seed, weather=False, steps=20_000):
    generator = np.random.default_rng(seed)
    state = generator.choice(list(State), steps, p=[0.3, 0.1, 0.6])
    speed = np.select([state == State.SEA, state == State.MANOEUVRING], [8, 2.5]) * generator.beta(4, 2, steps)
    speed[generator.random(steps) < 0.02] = 0
    conditions = {
        "depth": np.where(generator.random(steps) < 0.5, np.nan, generator.uniform(12, 80, steps)),
        "wind_speed": generator.weibull(2, steps) * 8,
        "wind_angle": generator.uniform(0, 2 * np.pi, steps),
        "tow_force": np.where(generator.random(steps) < 0.8, 0, generator.uniform(0, 1e5, steps)),
        "resistance_factor": generator.uniform(1, 1.4, steps),
    }
    duration = generator.uniform(10, 300, steps)
    hotel = generator.uniform(1e5, 6e5, steps)
    lines = np.arange(steps) + 2
    return Track(
        "t",
        lines,
        np.cumsum(duration),
        duration,
        state,
        {"speed": speed, "hotel": hotel, **(conditions if weather else {})},
    )


def fuel(track):
    force = 4000 * track.speed**2
    if "depth" in track.quantities:
        head_wind = track.speed + track.quantities["wind_speed"] * np.cos(track.quantities["wind_angle"])
        force *= track.quantities["resistance_factor"] * (1 + np.nan_to_num(3 / track.quantities["depth"]))
        force += track.quantities["tow_force"] + 80 * head_wind * np.abs(head_wind)
    load = np.maximum(force * track.speed, 0) / 3e6
    gensets = 0.02 * np.ceil(track.quantities["hotel"] / 3.5e5) + track.quantities["hotel"] / 3e6
    return ((0.08 * (track.speed > 0) + 0.8 * load + 0.15 * load**2 + gensets) * track.duration).sum()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("weather", "points"), [(False, 40), (True, 200)])
def test_time_and_fuel_are_kept(seed, weather, points):
    track = synthetic_track(seed, weather)
    short = condense(track, points)
    assert (short.duration > 0).sum() == points
    assert fuel(short) == pytest.approx(fuel(track), rel=0.002)
    for state in State:
        for moving in (False, True):
            times = [one.duration[(one.state == state) & ((one.speed > 0) == moving)].sum() for one in (short, track)]
            assert times[0] == pytest.approx(times[1])


def test_each_states_separate_and_joint_peaks_stay_as_design_conditions():
    track = synthetic_track(0)
    short = condense(track, 10)
    for state in State:
        peaks, steps = (short.state == state) & (short.duration == 0), track.state == state
        assert short.speed[peaks].max() == track.speed[steps].max()
        assert short.quantities["hotel"][peaks].max() == track.quantities["hotel"][steps].max()
        together = [
            (4000 * one.speed**3 + one.quantities["hotel"])[rows].max()
            for one, rows in ((short, peaks), (track, steps))
        ]
        assert together[0] == pytest.approx(together[1], rel=0.002)


def test_a_short_track_is_left_alone():
    track = synthetic_track(0, steps=30)
    assert condense(track, 30) is track


def test_equal_steps_become_one_point():
    ones = np.ones(100)
    track = Track("t", np.arange(100), np.arange(100.0), ones, np.full(100, State.SEA), {"propulsion": 1e6 * ones})
    short = condense(track, 10)
    assert list(short.duration) == [100, 0]
    assert list(short.quantities["propulsion"]) == [1e6, 1e6]


@pytest.mark.parametrize("recovery", [0.05, 0.2, 0.5])
def test_the_step_that_leaves_most_to_a_boiler_stays(recovery):
    track = synthetic_track(1, steps=3000)
    track.quantities["heat"] = np.random.default_rng(2).uniform(2e5, 15e5, len(track))

    def most_left(one):
        loads = recovery * one.quantities["hotel"] + 0.05 * 1e4 * one.quantities["speed"] ** 3
        return (one.quantities["heat"] - loads).max()

    assert most_left(condense(track, 20)) == pytest.approx(most_left(track), rel=1e-4)
