"""The split against the mixed-integer programme on random plants, and the programme against figures worked by hand.

PLANTS=300 tries so many plants of each kind, and FIRST_PLANT=1000 others.
"""

import os

import numpy as np

from explorer.auditing.comparison import compare_step, compare_voyage
from explorer.model.model import Model
from explorer.workflows.audit import sailed_design, stages_of
from tests.random_plants import random_arrangement
from tests.support import make_study

FIRST_PLANT = int(os.environ.get("FIRST_PLANT", 0))


def sailed(document, rows):
    return sailed_design(Model(make_study(document, rows)).detail(np.empty(0)))


def random_plants(kind, usual_number):
    for seed in range(FIRST_PLANT, FIRST_PLANT + int(os.environ.get("PLANTS", usual_number))):
        yield seed, sailed(*random_arrangement(seed, kind))


def compare_all_steps(kind, usual_number):
    found = {
        (seed, row): compare_step(plant, row)
        for seed, plant in random_plants(kind, usual_number)
        for row in range(len(plant.steps))
    }
    assert {where: one for where, one in found.items() if one.failed or one.unsolved} == {}
    gaps = np.array([one.gap for one in found.values() if np.isfinite(one.gap)])
    assert len(gaps) > 0.4 * len(found)
    return gaps


def test_at_fixed_speeds_the_split_is_the_mixed_integer_optimum():
    assert np.abs(compare_all_steps("fixed", 18)).max() <= 1e-6


def test_at_free_speeds_the_split_is_close_to_the_mixed_integer_optimum():
    assert np.abs(compare_all_steps("free", 3)).max() <= 5e-4


def test_with_batteries_and_starts_the_voyage_is_close_to_the_mixed_integer_optimum():
    voyages, conditions = {}, {}
    for seed, plant in random_plants("scheduled", 6):
        voyages[seed] = compare_voyage(plant, stages_of(plant))
        conditions[seed] = compare_step(plant, len(plant.steps) - 1)
    for found in (voyages, conditions):
        assert {seed: one for seed, one in found.items() if one.failed or one.unsolved} == {}
    gaps = np.array([one.gap for one in voyages.values() if np.isfinite(one.gap)])
    assert len(gaps) > 0.4 * len(voyages)
    assert np.abs(gaps).max() <= 5e-3
