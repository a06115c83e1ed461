"""The network against the walk, which shares none of its search, and relations that need no oracle."""

import os
from itertools import product

import numpy as np
import pytest

from evaluators.dispatch.outages import first_choice, next_choice
from explorer.model.evaluation import variant_detail
from explorer.study.loading import override
from tests.random_plants import with_heat
from tests.support import make_study, random_plant, random_tables


def on_two_buses(study, tie=None):
    """Return the same plant with its sets and its shaft machine on two buses, and a tie between them."""
    changes = {f"gensets.{name}.bus": "ab"[number % 2] for number, name in enumerate(study.document["gensets"])}
    changes |= {"buses": {"a": {"hotel_share": 0.3}, "b": {}}, "shaft_machine.bus": "b"}
    return override(study, changes | {"ties.main": {"buses": ["a", "b"], **(tie or {})}})


def step_costs(study):
    steps = variant_detail(study).steps
    return np.where(steps["excess"].any(axis=1), np.inf, steps["weighted_flow"])


@pytest.mark.parametrize("drive", ["power", "fixed", "two_speed", "fixed_pitch", "free"])
def test_splitting_the_bus_with_an_ideal_tie_changes_nothing(drive):
    studies = [random_plant(seed, drive) for seed in range(100 if drive == "free" else 25)]
    walked = np.concatenate([step_costs(study) for study in studies])
    networked = np.concatenate([step_costs(on_two_buses(study)) for study in studies])
    assert np.isfinite(walked).mean() > 0.4
    np.testing.assert_allclose(networked, walked, rtol=5e-4 if drive == "free" else 1e-7, atol=1e-12)


@pytest.mark.parametrize("start_cost", [0, 3])
def test_nor_does_it_change_a_schedule(start_cost):
    battery = {"battery": {"capacity_kwh": 500, "power_kw": 400}, "operation.start_cost": start_cost}
    compared = 0
    for seed in range(24):
        study = override(random_plant(seed, "fixed_pitch", steps=3), battery)
        walked = variant_detail(study).totals[0]
        networked = variant_detail(on_two_buses_with_battery(study)).totals[0]
        assert networked["sails"] == walked["sails"]
        if walked["sails"]:
            assert networked["weighted"] == pytest.approx(walked["weighted"], rel=5e-3), seed
            compared += 1
    assert compared >= 8


def heated(seed, drive, steps=6):
    """Return a plant with heat. A third have a large boiler and sets that recover alike, and some have shore power."""
    document, rows = with_heat(seed, *random_tables(seed, drive, steps), is_plain=seed % 3 == 0)
    if seed % 4 == 0:
        document["shore"] = {"power_kw": 500, "price_per_kwh": 0.09 + 0.01 * (seed % 5)}
        rows[0] |= {"state": "berth", "shore": 1, "propulsion_kw": None, "speed_kn": None, "tow_force_n": None}
    return make_study(document, rows)


def heated_on_two_buses(study):
    """Return `on_two_buses` for a plant that may have a heater, a battery or shore power."""
    tables = {key: study.document[key] for key in ("electric_heater", "battery", "shore") if key in study.document}
    bare = override(study, dict.fromkeys(tables, False))
    return override(on_two_buses(bare), {key: table | {"bus": "a"} for key, table in tables.items()})


@pytest.mark.parametrize("drive", ["power", "two_speed", "fixed_pitch", "free"])
def test_nor_does_it_with_heat(drive):
    studies = [heated(seed, drive) for seed in range(int(os.environ.get("PLANTS", 30)))]
    walked = np.concatenate([step_costs(study) for study in studies])
    networked = np.concatenate([step_costs(heated_on_two_buses(study)) for study in studies])
    assert np.isfinite(walked).mean() > 0.3
    assert (walked <= networked * (1 + (5e-4 if drive == "free" else 1e-7)) + 1e-12).all()
    # On these bumpy maps the network now and then misses a dip between the ends of a span.
    np.testing.assert_allclose(networked, walked, rtol=2e-3 if drive == "free" else 1e-7, atol=1e-12)


def test_nor_a_schedule_with_heat():
    gaps = {}
    for seed in range(int(os.environ.get("PLANTS", 30))):
        study = override(heated(seed, "fixed_pitch", steps=3), {"battery": {"capacity_kwh": 500, "power_kw": 400}})
        walked, networked = (variant_detail(one).totals[0] for one in (study, heated_on_two_buses(study)))
        assert networked["sails"] == walked["sails"], seed
        if walked["sails"]:
            gaps[seed] = walked["weighted"] / networked["weighted"] - 1
    assert len(gaps) >= 8
    assert {seed: gap for seed, gap in gaps.items() if abs(gap) > 5e-3} == {}


def on_two_buses_with_battery(study):
    battery = study.document["battery"]
    return override(on_two_buses(override(study, {"battery": False})), {"battery": battery | {"bus": "a"}})


def test_a_better_tie_never_costs_more():
    ties = [{"efficiency": 0.9, "power_kw": 150}, {"efficiency": 0.9}, {"efficiency": 0.97}, {}]
    gains = 0
    for seed in range(20):
        # Losses can help a machine up to its least load, and equal shares hold only within a node.
        study = random_plant(seed, "power")
        paths = [f"gensets.{name}" for name in study.document["gensets"]] + ["main_engine", "shaft_machine"]
        study = override(study, {f"{path}.min_load": 0.0 for path in paths} | {"operation.genset_sharing": "optimal"})
        steps = [variant_detail(on_two_buses(study, tie)).steps for tie in ties]
        costs = np.array([np.where(one["excess"].any(axis=1), np.inf, one["weighted_flow"]) for one in steps])
        costs = costs[:, study.baseline.route.merged.steps["gensets_out"] == 0]
        assert (costs[1:] <= costs[:-1] * (1 + 1e-7)).all(), seed
        gains += np.count_nonzero(costs[-1] < costs[0] * (1 - 1e-4))
    assert gains > 20


@pytest.mark.parametrize(("limits", "count"), [([2, 0, 3, 1], 3), ([1, 1, 1], 2), ([2, 2], 0), ([1, 2], 5)])
def test_every_choice_of_what_is_out_comes_once(limits, count):
    limits, chosen = np.array(limits), np.zeros(len(limits), dtype=np.int64)
    first_choice(count, limits, chosen)
    seen = [tuple(chosen)]
    while next_choice(limits, chosen):
        seen.append(tuple(chosen))
    every = [one for one in product(*map(range, limits + 1)) if sum(one) == min(count, limits.sum())]
    assert sorted(seen) == every
    assert tuple(chosen) == seen[0]
