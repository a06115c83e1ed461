"""Types of engine, catalogues, mass, prices by size, and methane slip. The ships are synthetic."""

import numpy as np
import pandas as pd
import pytest

import explorer
from explorer import InputError
from explorer.ship.resolving import resolve_ship
from explorer.study.loading import override
from explorer.study.notes import study_notes
from tests.support import ROOT, changed, flat_sfoc

TYPES = ("two_stroke", "medium_speed", "high_speed")
# Resistance as the square of speed on a fixed pitch is the propeller law.
LAW = {
    "format": 2,
    "hull": {"model": "power_law", "coefficient": 9000},
    "propeller": {"model": "wageningen_b", "blades": 4, "area_ratio": 0.55, "diameter_m": 6.0, "pitch_ratio": 0.8},
    "main_engine": {"power_kw": 8000, "rated_rpm": 110, "margin": 0},
    "voyage": {"file": "voyage.csv"},
}
SETS = {"format": 2, "gensets": {"aux": {"power_kw": 1000, "sfoc_g_kwh": 200}}, "voyage": {"file": "voyage.csv"}}
AT_12 = [{"duration_h": 10, "speed_kn": 12}]


def study(ship, rows, changes=None, **tables):
    tables = {"voyage.csv": pd.DataFrame(rows)} | {f"{name}.csv": table for name, table in tables.items()}
    return explorer.make_study(changed(ship, changes or {}), tables)


def sailed(*arguments):
    return explorer.evaluate(study(*arguments))


def hotel(*loads):
    return [{"duration_h": 1, "propulsion_kw": 0, "hotel_kw": load} for load in loads]


def on_the_curve(light_running=0.0):
    """The changes that rate the engine at 12 kn, with that margin."""
    point = sailed(LAW, AT_12)
    return {
        "main_engine.power_kw": point["propulsion_kw"].item() * (1 + 1e-8),
        "main_engine.rated_rpm": point["propeller_rpm"].item() / (1 + light_running) * (1 + 1e-9),
    }


def makers_curves(kind, mode):
    if kind == "two_stroke":
        layout = pd.read_csv(ROOT / "validation" / "two_stroke_layout.csv")
        return {
            load: pd.concat(
                [
                    layout[f"{tuning}_{100 * load:.0f}"] / layout[f"{tuning}_100"]
                    for tuning in ("sfoc", "low_load_tuned")
                ]
            )
            for load in (0.5, 0.75)
        }
    curves = pd.read_csv(ROOT / "validation" / "part_load_sfoc.csv").query("load < 1 and mode == @mode")
    curves = curves[curves["engine"].str.contains("high-speed") == (kind == "high_speed")]
    return dict(list(curves.groupby("load")["relative_to_full_load"]))


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        ("two_stroke", "propeller_law"),
        ("medium_speed", "propeller_law"),
        ("medium_speed", "constant_speed"),
        ("high_speed", "constant_speed"),
    ],
)
def test_each_type_lies_within_the_spread_of_the_makers_curves(kind, mode):
    curves = makers_curves(kind, mode)
    loads, typed = np.array([*curves, 1.0]), {"main_engine.type": kind}
    if mode == "propeller_law":
        found = [
            sailed(
                LAW, [{"duration_h": 1, "speed_kn": 12 * load ** (1 / 3)} for load in loads], on_the_curve() | typed
            )["sfoc_g_kwh"]
        ]
    else:
        engine = {key: LAW[key] for key in ("format", "main_engine", "voyage")}
        found = [
            sailed(engine, [{"duration_h": 1, "propulsion_kw": 8000 * load} for load in loads], typed)["sfoc_g_kwh"]
        ]
        found.append(sailed(SETS, hotel(*1000 * loads), {"gensets.aux.type": kind})["genset_sfoc_g_kwh"])
    for sfoc in found:
        for ours, theirs in zip((sfoc / sfoc[-1]).values, curves.values(), strict=False):
            assert theirs.min() - 0.02 <= ours <= theirs.max() + 0.02


def test_a_variable_speed_set_saves_what_the_high_speed_map_does_less_its_converter():
    fixed, variable = (
        sailed(SETS, hotel(250, 500, 750), {"gensets.aux.type": "high_speed", "gensets.aux.speed": speed})
        for speed in ("fixed", "variable")
    )
    assert (1 - 0.98 * variable["fuel_kg_h"] / fixed["fuel_kg_h"]).values == pytest.approx([0.08, 0.03, 0.01], abs=0.01)


def test_a_fuel_cell_has_a_part_load_curve_from_format_2():
    cell = {"gensets.aux.kind": "fuel_cell"}
    assert sailed(SETS, hotel(100, 400, 1000), cell)["genset_sfoc_g_kwh"].values == pytest.approx(
        200 * 0.596 / np.array([0.492, 0.596, 0.508])
    )
    assert sailed(SETS, hotel(100, 1000), cell | {"format": 1})["genset_sfoc_g_kwh"].values == pytest.approx(200)


@pytest.mark.parametrize(
    ("engine", "kind"),
    [
        ({"rated_rpm": 110}, 0),
        ({"rated_rpm": 750}, 1),
        ({"rated_rpm": 1800}, 2),
        ({"power_kw": 20_000}, 0),
        ({}, 1),
        ({"power_kw": 500}, 2),
    ],
)
def test_the_type_follows_the_rated_speed_or_the_size(engine, kind):
    made = study(LAW | {"main_engine": {"power_kw": 5000} | engine}, AT_12)
    assert made.baseline.spec.main_engine.type == TYPES[kind]
    assert any("Usual values for main_engine" in note for note in study_notes(made))


@pytest.mark.parametrize(
    ("path", "values"), [("gensets.aux.power_kw", [500, 799, 800, 1500]), ("gensets.aux.rated_rpm", [900, 1500])]
)
def test_a_type_that_follows_a_variable_is_the_same_by_every_route(path, values):
    made = study(SETS, hotel(200), {"gensets.aux.sfoc_g_kwh": False})
    by_set = [explorer.evaluate(override(made, {path: value})) for value in values]
    swept = explorer.sweep(made, {path: values})
    for name in ("fuel_t", "machinery_mass_t"):
        assert swept[name].values == pytest.approx([one[name].item() for one in by_set])


def test_a_turbocharged_engine_cannot_hold_its_torque_at_low_speed():
    heavy, rated = [{"duration_h": 1, "speed_kn": 3, "tow_force_n": 2.6e5}], on_the_curve()
    feasible = [
        bool(sailed(LAW, heavy, rated | {"main_engine.type": kind, "main_engine.sfoc_g_kwh": 180})["feasible"])
        for kind in (*TYPES, "thesis")
    ]
    assert feasible == [False, False, True, True]


@pytest.mark.parametrize(
    ("margin", "at_rated", "at_half"), [(0.04, 6.1, 7.8), (0.05, 8.6, 8.1), (0.07, 13.4, 8.7), (0.10, 19.9, 9.6)]
)
def test_the_power_left_for_a_two_strokes_shaft_generator_is_that_of_mans_guide(margin, at_rated, at_half):
    rated = on_the_curve(margin) | {"shaft_machine": {"power_kw": 9000, "efficiency": 1.0, "modes": ["pto"]}}
    rows = [
        {
            "duration_h": 1,
            "speed_kn": 12 * speed / (1 + margin),
            "hotel_kw": (left + off) / 100 * rated["main_engine.power_kw"],
        }
        for speed, left in ((1.0, at_rated), (0.5, at_half))
        for off in (-0.1, 0.1)
    ]
    made = study(LAW, rows, rated)
    result = explorer.evaluate(made)
    assert result["feasible_step"].values.tolist() == [True, False, True, False]
    assert result["light_running_margin"].item() == pytest.approx(margin, abs=1e-6)
    assert explorer.audit(made)["passed"].all()


def test_a_derated_two_stroke_burns_less_and_weighs_and_costs_what_it_does_at_l1():
    l1 = {
        "main_engine.l1_power_kw": 8000,
        "main_engine.l1_rpm": 110,
        "main_engine.sfoc_g_kwh": 165,
        "costs.main_engine_per_kw": 300,
    }
    full, derated = (study(LAW, AT_12, l1 | {"main_engine.power_kw": kw}) for kw in (8000, 6400))
    plain = sailed(LAW, AT_12, {"main_engine.power_kw": 6400, "main_engine.sfoc_g_kwh": 165 - 6.6})
    assert explorer.evaluate(derated)["fuel_t"].item() == pytest.approx(plain["fuel_t"].item())
    assert explorer.evaluate(derated)["capex"] == explorer.evaluate(full)["capex"] == 8000 * 300
    assert explorer.evaluate(derated)["machinery_mass_t"] > 1.15 * plain["machinery_mass_t"]
    assert explorer.sweep(full, {"main_engine.power_kw": [6400, 5000]})["feasible"].values.tolist() == [True, False]
    with pytest.raises(InputError, match=r"outside its layout diagram: at 100% of L1's speed and 62% of its mean"):
        override(full, {"main_engine.power_kw": 5000})


def test_mass_by_hand():
    parts = {
        "gensets.aux": {"count": 2, "power_kw": 500, "mass_t": 9},
        "battery": {"capacity_kwh": 1000, "power_kw": 100},
    }
    gas = {"main_engine.fuel": "lng", "fuels.lng.bunkers_t": 400}
    expected = 3.886 * (8000 / 110) ** 0.911 + 0.881 * (8000 / 110) ** 0.83 + 18 + 13.1 + 200
    assert sailed(LAW, AT_12, parts | gas)["machinery_mass_t"].item() == pytest.approx(expected)


def test_heavier_machinery_deepens_the_draught_on_request():
    hull = {
        "hull": {
            "model": "holtrop",
            "length_m": 150,
            "beam_m": 24,
            "draught_m": 9,
            "block_coefficient": 0.75,
            "waterplane_coefficient": 0.85,
        }
    }
    light = sailed(LAW, AT_12, hull)
    same, heavy = (
        sailed(LAW, AT_12, hull | {"hull.machinery_mass_t": light["machinery_mass_t"].item()} | more)
        for more in ({}, {"gensets.aux": {"power_kw": 10, "mass_t": 500}})
    )
    assert same["fuel_t"].item() == pytest.approx(light["fuel_t"].item())
    assert heavy["draught_m"].item() == pytest.approx(9 + 500 / (1.025 * 0.85 * 150 * 24))
    assert heavy["fuel_t"] > light["fuel_t"]


def test_prices_by_size_and_for_each_unit():
    costs = {
        "main_engine_per_kw": 300,
        "main_engine_each": 5e4,
        "size_exponent": 0.8,
        "propeller_per_m2": 6000,
        "gearbox_per_knm": 500,
    }
    torque_knm = 8000 / (2 * np.pi * 110 / 60)
    expected = 300 * 1000 * 8**0.8 + 5e4 + 6000 * np.pi * 9 + 500 * torque_knm
    assert sailed(LAW, AT_12, {"costs": costs, "main_engine.rated_rpm": 550, "gearbox.ratio": 5})[
        "capex"
    ].item() == pytest.approx(expected)


def test_a_hybrids_propeller_and_gear_cost_what_a_conventional_plants_do():
    costs = {"costs": {"fixed_pitch_per_kw": 80, "gearbox_per_kw": 40, "propeller_per_knm": 300}, "gearbox.ratio": 1}
    hybrid = {"main_engine.power_kw": 6000, "shaft_machine": {"power_kw": 2000, "efficiency": 0.95}}
    assert sailed(LAW, AT_12, costs | hybrid)["capex"].item() == pytest.approx(
        sailed(LAW, AT_12, costs)["capex"].item()
    )


def test_an_unpriced_item_that_differs_gets_a_note():
    varied = {"costs.main_engine_per_kw": 300, "variables.propeller.diameter_m": {"min": 5, "max": 6}}
    made = study(LAW, AT_12, varied | {"variants.hybrid.shaft_machine": {"power_kw": 500, "efficiency": 0.95}})
    notes = "\n".join(study_notes(made))
    assert all(f"costs.{key} is not given" in notes for key in ("shaft_machine_per_kw", "propeller_per_m2"))
    assert "propeller_per_m2" in explorer.sweep(made, {"propeller.diameter_m": [5, 6]}).attrs["notes"]


@pytest.mark.search
def test_a_front_names_engines_of_the_catalogue():
    entry = {"catalogue": "man_2024", "class": "two_stroke", "min_kw": 5000, "max_kw": 9000}
    made = study(LAW, AT_12, {"variables.main_engine": entry, "search.objectives": ["fuel_t", "machinery_mass_t"]})
    front = explorer.explore(made, evaluations=300)
    catalogue = pd.read_csv(ROOT / "explorer" / "study" / "man_2024.csv").set_index("type")
    assert front.sizes["design"] > 1
    assert catalogue.loc[front["main_engine"].values, "power_kw"].between(5000, 9000).all()
    assert explorer.evaluate(explorer.study_of_design(front, 0))["fuel_t"] == front["fuel_t"][0]
    engine = override(made, {"main_engine": "5G50ME-C10.7", "main_engine.power_kw": 7000}).baseline.spec.main_engine
    assert (engine.l1_power_kw, engine.power_kw, engine.rated_rpm, engine.sfoc_g_kwh) == (8600, 7000, 100, 160)


TWO_STROKES = {"catalogue": "man_2024", "class": "two_stroke", "min_kw": 7000, "max_kw": 12000}
DERATING = {"min": 7000, "max": 8000, "step": 500}


@pytest.mark.parametrize(
    "variables",
    [
        {"main_engine": TWO_STROKES, "main_engine.power_kw": DERATING},
        {"main_engine": TWO_STROKES | {"power_kw": DERATING}},
    ],
)
def test_a_catalogue_engine_may_be_derated_by_a_variable(variables):
    made = explorer.make_study(LAW | {"variables": variables}, {"voyage.csv": pd.DataFrame(AT_12)})
    for one in (made, override(made, {"hull.fouling": 0.1})):
        assert {variable.path for variable in one.variables} == {"main_engine", "main_engine.power_kw"}


def test_a_rating_that_is_set_holds_in_any_order_and_leaves_the_engines_that_can_have_it():
    made = study(LAW, AT_12, {"variables.main_engine": TWO_STROKES})
    assert (
        override(made, {"main_engine.power_kw": 7000, "main_engine": "5G50ME-C10.7"}).baseline.spec.main_engine.power_kw
        == 7000
    )
    left = override(made, {"main_engine.power_kw": 7000}).variables[0].choices
    assert 0 < len(left) < len(made.variables[0].choices)
    assert all(one["l2_power_kw"] <= 7000 <= one["l1_power_kw"] for one in left)
    with pytest.raises(InputError, match=r"Did you mean 5G50ME-C10\.7"):
        override(made, {"main_engine": "5G50ME-C10"})


def test_a_gas_ship_is_told_to_keep_to_dual_fuel_engines():
    entry = {"catalogue": "man_2024", "class": "medium_speed"}
    gas = {"main_engine.fuel": "lng", "main_engine.pilot_fuel": "mdo", "main_engine.pilot_share": 0.02}
    for names, is_told in (({}, True), ({"name_has": "df"}, False)):
        notes = study_notes(study(LAW, AT_12, gas | {"variables.main_engine": entry | names}))
        assert any("offered for lng" in note for note in notes) == is_told


def test_a_bad_value_in_a_catalogue_is_named_by_its_line():
    table = pd.DataFrame({"class": "two_stroke", "type": ["A", "B"], "power_kw": 8000, "rpm": 110, "l3_rpm": [90, 120]})
    with pytest.raises(InputError, match=r"mine\.csv, line 3 \(B\): l3_rpm must be"):
        study(LAW, AT_12, {"variables.main_engine.catalogue": "mine.csv"}, mine=table)


def test_a_message_names_the_margin_or_the_number_of_sets_where_that_binds():
    sailed = explorer.evaluate(study(LAW, AT_12, {"main_engine.margin": 0.5, "hull.coefficient": 12000}))
    assert "main_engine.margin of 50 %" in sailed.attrs["violations"]
    assert sailed["machinery_mass_t"] > 0
    sailed = explorer.evaluate(study(SETS, [hotel(300)[0] | {"min_running_gensets": 2}]))
    assert "too few sets" in sailed.attrs["violations"]


def test_a_users_catalogue_of_gensets():
    table = pd.DataFrame(
        {
            "class": "high_speed_genset",
            "type": ["A", "B"],
            "power_kw": [400, 800],
            "rpm": 1500,
            "sfoc_75": [200, np.nan],
        }
    )
    made = study(
        SETS, hotel(300), {"variables.gensets.aux.catalogue": "mine.csv", "gensets.aux.price": 5.0}, mine=table
    )
    group = resolve_ship(override(made, {"gensets.aux": "A"}).ship_document(), made.files).spec.gensets["aux"]
    assert (group.power_kw, group.sfoc_g_kwh, group.price, group.type) == (382, 209.4, None, "high_speed")
    assert explorer.sweep(made, {"gensets.aux": ["A", "B"]})["feasible"].all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"main_engine.type": "two_strokes"}, "Did you mean two_stroke"),
        ({"variables.main_engine.catalogue": "man_2025"}, "Did you mean man_2024"),
        ({"variables.main_engine": {"catalogue": "man_2024", "class": "medium"}}, "medium_speed"),
        (
            {"variables.main_engine": {"catalogue": "man_2024", "class": "high_speed", "min_kw": 9000}},
            "have 1,740 to 3,400 kW",
        ),
        ({"variables.gearbox.catalogue": "man_2024"}, "only main_engine and a genset group"),
    ],
)
def test_what_is_not_known_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        study(LAW, AT_12, changes)


GAS = {"gensets.aux": {"fuel": "lng", "sfoc": flat_sfoc(150)}, "regulations": {"eu_share": 1, "ets_price_per_t": 100}}


def test_methane_slip_belongs_to_the_engine_and_its_load():
    def slip_g_kwh(load, **own):
        with_slip, without = (
            sailed(SETS, hotel(load), GAS | {f"gensets.aux.{key}": value for key, value in more.items()})
            for more in (own, {"methane_slip_g_kwh": 0})
        )
        return 1e6 * (with_slip["co2e_t"] - without["co2e_t"]).item() / (25 - 2.75 - 298 * 0.00011) / load

    assert [slip_g_kwh(load, methane_slip_g_kwh=3.5) for load in (1000, 250, 100)] == pytest.approx([3.5, 7, 14])
    assert slip_g_kwh(1000, type="two_stroke") == pytest.approx(0.2)
    assert slip_g_kwh(1000, type="thesis") == pytest.approx(0.031 * 150)


def test_the_ets_charges_no_co2_on_slip_or_on_a_zero_rated_fuel():
    old = GAS | {"format": 1, "regulations.year": 2025}
    assert sailed(SETS, hotel(1000), old)["ets_cost"].item() == pytest.approx(0.15 * 0.969 * 2.75 * 0.7 * 100)
    assert sailed(SETS, hotel(1000), old | {"fuels.lng.ets_zero_rated_share": 1})["ets_cost"] == 0


def test_the_fueleu_reward_ends_after_2033():
    rewarded, after = (
        sailed(SETS, hotel(1000), {"fuels.mdo.fueleu_reward": 2, "regulations.year": year}) for year in (2033, 2034)
    )
    assert after["fueleu_intensity"].item() == pytest.approx(2 * rewarded["fueleu_intensity"].item())
