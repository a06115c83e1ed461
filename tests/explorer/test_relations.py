"""Relations that need no oracle, on whole studies. `EXAMPLES=2000 pytest` on this file runs them long."""

import os
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer
from explorer import InputError, NoFeasibleDesignError
from explorer.metrics import METRICS
from explorer.schema.paths import leaves, value_at
from explorer.schema.validation import is_circumstance
from explorer.study.loading import override
from tests.whole_studies import Dice, whole_study

EXAMPLES = int(os.environ.get("EXAMPLES", "25"))
OWN = [name for name in METRICS if name not in ("payback_years", "npv")]  # a file's baseline is its own reference
# Keys that the generator leaves out or cannot reach, each with a usual value.
UNSTATED = {
    "water.density_kg_m3": 1025.0,
    "hull.appendages.0.area_m2": 15.0,
    "hull.lcb_percent": -1.0,
    "hull.wake_fraction": 0.25,
    "hull.bollard_thrust_deduction": 0.05,
    "propeller.tip_clearance": 0.45,
    "propeller.max_tip_speed_m_s": 37.0,
    "propeller.max_pitch_ratio": 1.0,
    "propeller.zero_thrust_kq": 0.005,
    "main_engine.min_load": 0.4,
    "main_engine.margin": 0.3,
    "main_engine.methane_slip_g_kwh": 3.0,
    "gensets.aux.rated_rpm": 1200.0,
    "main_engine.pilot_share": 0.05,
    "main_engine.sfoc_g_kwh": 185.0,
    "main_engine.sfoc.g_kwh.2": 190.0,
    "shaft_machine.efficiency": 0.9,
    "shaft_machine.pto_min_speed": 0.5,
    "shaft_machine.gear_ratio": 4.0,
    "gensets.aux.sfoc_g_kwh": 200.0,
    "gensets.aux.wear_factor": 1.1,
    "battery.max_soc": 0.7,
    "operation.start_cost": 5.0,
    "voyage.hotel_factor": 1.0,
    "fuels.mdo.lhv_mj_kg": 42.0,
    "fuels.hydrogen.n2o_factor": 0.0002,
    "regulations.cii_a": 600.0,
    "regulations.ets_price_per_t": 80.0,
    "costs.other": 1e5,
}


def seeded(test):
    return settings(max_examples=EXAMPLES)(given(seed=st.integers(0, 2**32))(test))


def figures(result, names=METRICS):
    return {name: result[name].item() for name in names}


def assert_same(result, expected, names=METRICS, how=""):
    assert figures(result, names) == pytest.approx(figures(expected, names), rel=1e-9, abs=1e-5, nan_ok=True), how


def some_values(dice, ship, count):
    """New values for some of a ship's keys. Now and then one is far out, so that the checks have work."""
    stated = {path: value for path, value in leaves(ship, lambda _: False) if type(value) in (int, float)}
    unstated = {
        path: value for path, value in UNSTATED.items() if value_at(ship, path.rpartition(".")[0]) or "water" in path
    }
    known, values = unstated | stated, {}
    known.pop("format", None)
    for path in dice.random.choice(list(known), count, replace=False).tolist():
        factor = dice.pick(0.0, 0.1, 3.0, *[dice.between(0.8, 1.25)] * 9)
        values[path] = dice.pick(1, 2) if type(known[path]) is int else known[path] * factor
    return values


def attempt(work):
    with suppress(InputError, NoFeasibleDesignError):
        return work()


@pytest.mark.search
@settings(max_examples=3 * EXAMPLES)
@given(seed=st.integers(0, 2**32))
def test_a_design_has_the_same_metrics_by_set_sweep_columns_search_and_export(seed):
    dice, study = Dice(seed + 1), whole_study(seed).study()
    variant = dice.pick(*study.variants)
    values = some_values(dice, study.ship_document(variant), dice.pick(1, 2, 3))
    lists = {path: [value] for path, value in values.items()}
    cube = attempt(lambda: explorer.sweep(study, lists, variant=variant))
    columns = attempt(lambda: explorer.evaluate_designs(study, lists, variant=variant))
    alone = override(study, {f"variants.{name}": False for name in study.variants[1:] if name != variant})
    expected = attempt(lambda: explorer.evaluate(override(alone, values), variant))
    if expected is None:
        if variant == "baseline":  # otherwise it may be the baseline that --set spoils
            assert not any(result is not None and result["feasible"].item() for result in (cube, columns)), values
        return
    assert_same(columns, expected, how=values)
    assert cube["feasible"].item() == columns["feasible"].item() == expected["feasible"].item(), values
    if not expected["feasible"]:
        return
    assert_same(cube, expected, how=values)
    search = {f"variables.{path}": {"choices": choices} for path, choices in lists.items()}
    search |= {
        "variant": variant,
        "search": {"objectives": ["fuel_t"], "evaluations": 8, "islands": 1, "population": 8},
    }
    if (front := attempt(lambda: explorer.explore(override(study, search)))) is not None:
        speeds = {f"leg_speed_kn.{leg}": front["leg_speed_kn"].sel(leg=leg) for leg in front["leg"].values}
        assert_same(front, explorer.evaluate_designs(study, lists | speeds, variant=variant), how=values)
        assert_same(explorer.evaluate(explorer.study_of_design(front, 0)), front, how=values)
    else:
        assert study.baseline.route.legs  # only then can the search miss the design


@seeded
def test_a_design_has_the_same_metrics_by_set_variant_and_file(seed):
    dice, whole = Dice(seed + 1), whole_study(seed)
    whole.document.pop("variants")
    values = some_values(dice, whole.study().ship_document(), dice.pick(1, 2, 3))
    by_set = attempt(lambda: explorer.evaluate(override(whole.study(), values)))
    by_file = attempt(lambda: explorer.evaluate(whole.study(values)))
    changes = {
        f"variants.new.{path}": value for path, value in values.items() if not path[-1].isdigit() or "m2" in path
    }
    by_variant = (
        attempt(lambda: explorer.evaluate(whole.study(changes), "new")) if len(changes) == len(values) else by_set
    )
    assert (by_set is None) == (by_file is None) == (by_variant is None), values
    if by_set is not None:
        assert_same(by_file, by_set, METRICS if all(map(is_circumstance, values)) else OWN, values)
        assert_same(by_variant, by_set, OWN if any(map(is_circumstance, values)) else METRICS, values)


SPARE = {"power_kw": 5000.0, "sfoc_g_kwh": 150.0, "price": 1e6, "fuel": "hydrogen", "maintenance_per_h": 9.0}
MACHINE = {"power_kw": 500.0, "efficiency": 0.9, "min_load": 0.2, "gear_ratio": 3.0, "rated_rpm": 700.0}
CELLS = {"capacity_kwh": 900.0, "power_kw": 500.0, "recharge": "after_voyage", "life_years": 5.0, "cycle_life": 900.0}
ABSENT = {
    "main_engine": [False, SPARE | {"count": 0, "rated_rpm": 500.0}],
    "shaft_machine": [False, MACHINE | {"power_kw": 0.0}, MACHINE | {"modes": []}],
    "gensets.spare": [False, SPARE | {"count": 0}],
    "battery": [False, CELLS | {"capacity_kwh": 0.0}, CELLS | {"power_kw": 0.0}],
    "shore": [False, {"power_kw": 0.0, "price_per_kwh": 0.3, "co2e_g_kwh": 500.0}],
    "fuels.methanol": [False, {"price_per_t": 100.0}],
}
PRICES_OF = {
    "main_engine": ["main_engine_per_kw"],
    "shaft_machine": ["shaft_machine_per_kw", "converter_per_kw"],
    "battery": ["battery_per_kw", "battery_per_kwh"],
    "shore": ["shore_per_kw"],
}


@seeded
def test_equipment_that_is_absent_and_its_price_change_nothing(seed):
    dice, whole = Dice(seed + 1), whole_study(seed)
    whole.document.pop("variants")
    whole.document["gensets"]["aux"].pop("speed", None)  # or it would have a converter of its own
    expected = explorer.evaluate(whole.study())
    for path, ways in ABSENT.items():
        if value_at(whole.document, path) is None:
            changes = {path: dice.pick(*ways)} | {f"costs.{price}": 9e3 for price in PRICES_OF.get(path, ())}
            for study in (whole.study(changes), override(whole.study(), changes)):
                found = explorer.evaluate(study)
                assert_same(found, expected, how=changes)
                assert found["feasible"] == expected["feasible"]


def least_fuel(whole, changes=None):
    whole.document["hull"].pop("machinery_mass_t", None)  # more machinery would weigh
    result = explorer.evaluate(whole.study({"operation.minimise": "fuel", "variants": False} | (changes or {})))
    return float(result["fuel_t"]) if result["feasible"] else np.inf


@seeded
def test_more_freedom_never_costs_more_fuel(seed):
    whole = whole_study(seed, scheduled=False)
    ship, base = whole.document, least_fuel(whole)
    freer = [
        {"gensets.aux.count": ship["gensets"]["aux"]["count"] + 1},
        {"gensets.aux.min_load": 0.0, "gensets.aux.max_load": 1.0},
        {"operation.spinning_reserve": 0.0},
        {"gearbox.speeds": 2},
        {"shore.power_kw": 500.0},
    ]
    if "main_engine" in ship:
        freer += [{"main_engine.min_load": 0.0, "main_engine.max_load": 1.0, "main_engine.margin": 0.0}]
        freer += [{"shaft_machine": {"power_kw": 300.0, "efficiency": 0.95}}] * ("shaft_machine" not in ship)
    if "shaft_machine" in ship:
        freer += [{"shaft_machine.modes": ["pti", "pto"]}]
        freer += [{"shaft_machine.power_kw": 2500.0}] * (ship["shaft_machine"]["efficiency"] == 0.95)
    if ship["propeller"].get("pitch") == "controllable":
        freer += [{"propeller.max_cavitation": False}, {"propeller.trailing_drag": 0.0}]
    for changes in freer:
        assert least_fuel(whole, changes) <= base * (1 + 5e-4), changes  # the audit's tolerance for a free speed


@seeded
def test_more_resistance_never_costs_less(seed):
    whole = whole_study(seed, scheduled=False, bounded=False)
    fuel = [least_fuel(whole, {"hull.resistance_factor": factor}) for factor in (0.9, 1.0, 1.05, 1.3)]
    sailed = [value for value in fuel if value < np.inf]
    assert sailed == sorted(sailed)


@seeded
def test_cutting_a_step_in_two_or_reordering_steps_changes_nothing(seed):
    dice, whole = Dice(seed + 1), whole_study(seed, scheduled=False)
    voyage, share, row = whole.tables["voyage.csv"], dice.between(0.1, 0.9), dice.pick(0, 1, 2, 3, 4)
    parts = [voyage.iloc[[row]].copy() for _ in range(2)]
    for part, size in zip(parts, (share, 1 - share), strict=True):
        part[["duration_h", "distance_nm"]] *= size
    shuffled = pd.concat([voyage.drop(index=row), *parts]).sample(frac=1, random_state=dice.random)
    variant = dice.pick(*whole.study().variants)
    assert_same(explorer.evaluate(whole.study(voyage=shuffled), variant), explorer.evaluate(whole.study(), variant))


@settings(max_examples=EXAMPLES // 2)
@given(seed=st.integers(0, 2**32))
def test_the_split_passes_its_audit(seed):
    whole = whole_study(seed, scheduled=False)
    whole.document.pop("variants")
    assert explorer.audit(whole.study())["passed"].all()


def test_most_generated_studies_are_feasible():
    """Or the relations above would compare NaN with NaN."""
    assert np.mean([explorer.evaluate(whole_study(seed).study())["feasible"] for seed in range(40)]) > 0.6
