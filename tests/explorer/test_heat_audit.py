"""The split with heat against the mixed-integer programme, on seeded random plants.

PLANTS=300 tries so many plants of each kind, and FIRST_PLANT=1000 others.
"""

import os

import numpy as np
import pytest

from evaluators.dispatch.method import can_be_tried, can_be_walked
from explorer.auditing.comparison import compare_step, compare_voyage
from explorer.model.model import Model
from explorer.workflows.audit import sailed_design, stages_of
from tests.random_plants import random_arrangement, with_heat
from tests.support import make_study, random_tables

FIRST_PLANT = int(os.environ.get("FIRST_PLANT", 0))


def seeds(usual_number):
    return range(FIRST_PLANT, FIRST_PLANT + int(os.environ.get("PLANTS", usual_number)))


def sailed(document, rows, changes=None):
    return sailed_design(Model(make_study(document, rows, changes)).detail(np.empty(0)))


def gaps_of(found):
    assert {where: one for where, one in found.items() if one.failed or one.unsolved} == {}
    gaps = np.array([one.gap for one in found.values() if np.isfinite(one.gap)])
    assert len(gaps) > 0.3 * len(found)
    return np.abs(gaps)


def gaps_of_steps(plants):
    steps = [(seed, row) for seed, plant in plants.items() for row in range(len(plant.steps))]
    return gaps_of({(seed, row): compare_step(plants[seed], row) for seed, row in steps})


@pytest.mark.parametrize(("kind", "number", "tolerance"), [("fixed", 12, 1e-6), ("free", 2, 5e-4)])
def test_any_plant_with_heat_is_split_as_the_programme_splits_it(kind, number, tolerance):
    plants = {seed: sailed(*with_heat(seed, *random_arrangement(seed, kind))) for seed in seeds(number)}
    assert gaps_of_steps(plants).max() <= tolerance


@pytest.mark.parametrize(
    ("drive", "number", "tolerance"), [("power", 12, 1e-6), ("fixed_pitch", 8, 1e-6), ("free", 2, 5e-4)]
)
def test_so_is_a_plant_with_one_shaft_and_a_boiler(drive, number, tolerance):
    plants = {seed: sailed(*with_heat(seed, *random_tables(seed, drive), is_plain=True)) for seed in seeds(number)}
    is_walked = [can_be_walked(plant.ship, step) for plant in plants.values() for step in plant.steps]
    assert np.mean(is_walked) > 0.8
    assert gaps_of_steps(plants).max() <= tolerance


def test_so_is_one_whose_steps_are_walked_only_if_they_have_heat_to_spare():
    plants = {}
    for seed in seeds(12):
        document, rows = with_heat(seed, *random_tables(seed, "fixed_pitch" if seed % 2 else "power"))
        machines = ["main_engine", "shaft_machine", *(f"gensets.{name}" for name in document["gensets"])]
        plants[seed] = sailed(document, rows, {f"{path}.min_load": 0.0 for path in machines if seed % 3})
    has_spare = [
        result.dumped_heat > 0
        for plant in plants.values()
        for step, result in zip(plant.steps, plant.results, strict=True)
        if can_be_tried(plant.ship, step) and not can_be_walked(plant.ship, step)
    ]
    assert 0.1 < np.mean(has_spare) < 0.9
    assert gaps_of_steps(plants).max() <= 1e-6


def test_a_schedule_with_heat_is_close_to_the_programme():
    plants = {("any", seed): sailed(*with_heat(seed, *random_arrangement(seed, "scheduled"))) for seed in seeds(4)}
    battery = {"battery": {"capacity_kwh": 500, "power_kw": 400, "max_step_h": 10}}
    for seed in seeds(6):
        tables = with_heat(seed, *random_tables(seed, "power", steps=3), is_plain=True)
        plants["one shaft", seed] = sailed(*tables, battery)
    assert gaps_of({key: compare_voyage(plant, stages_of(plant)) for key, plant in plants.items()}).max() <= 5e-3
