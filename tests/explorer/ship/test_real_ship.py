"""Margins, draughts, trial curves, given powers and the fit of a propeller. The ships are synthetic."""

import json

import numpy as np
import pytest

import explorer
from evaluators import wageningen_b
from explorer import InputError
from explorer.study.loading import override
from explorer.study.notes import study_notes
from tests.support import flat_sfoc, make_study

KAMSARMAX = {
    "format": 2,
    "hull": {"model": "holtrop", "length_m": 229, "beam_m": 32.26, "draught_m": 14.45, "block_coefficient": 0.873}
    | {"midship_coefficient": 0.997, "appendages": [{"area_m2": 110, "form_factor": 1.4}], "stern_shape": 10},
    "propeller": {"model": "wageningen_b", "blades": 4, "area_ratio": 0.55, "diameter_m": 7.0, "pitch_ratio": 0.78}
    | {"immersion_m": 10.5},
    "main_engine": {"power_kw": 9800, "rated_rpm": 90, "sfoc": flat_sfoc(165)},
}
COASTER = {
    "format": 2,
    "hull": {"model": "holtrop", "length_m": 88, "beam_m": 13.6, "draught_m": 5.6, "block_coefficient": 0.78}
    | {"appendages": [{"area_m2": 18, "form_factor": 1.5}]},
    "propeller": {"model": "wageningen_b", "pitch": "controllable", "blades": 4, "area_ratio": 0.68, "diameter_m": 3.3}
    | {"pitch_ratio": 0.8, "hub_loss": 0.015, "immersion_m": 3.7},
    "gearbox": {"ratio": 4.1},
    "main_engine": {"power_kw": 2400, "rated_rpm": 750, "speed": "fixed", "sfoc_g_kwh": 185}
    | {"type": "thesis", "margin": 0},
}
TUG = {
    "format": 2,
    "hull": {"model": "holtrop", "length_m": 30, "beam_m": 11, "draught_m": 4.5, "block_coefficient": 0.52}
    | {"wake_fraction": 0.1, "thrust_deduction": 0.05, "bollard_thrust_deduction": 0.05},
    "propeller": {"model": "wageningen_b", "count": 2, "blades": 4, "area_ratio": 0.85, "diameter_m": 3.0}
    | {"pitch_ratio": 0.8, "immersion_m": 3},
    "gearbox": {"ratio": 7.4, "efficiency": 0.97},
    "main_engine": {"power_kw": 1900, "rated_rpm": 1600, "idle_rpm": 600, "speed": "variable", "sfoc_g_kwh": 198}
    | {"type": "thesis"},
}
FIXED_PITCH = {"propeller.pitch": "fixed", "main_engine.speed": "variable"}
DRIVES = [
    {},
    {"main_engine.speed": "variable"},
    FIXED_PITCH,
    {"propeller": {"model": "efficiency", "efficiency": 0.68}},
]
ASKED = {"constraints.bollard_pull_t.min": 0, "constraints.top_speed_kn.min": 0}
AT_12 = [{"duration_h": 24, "speed_kn": 12}]
CURVES = {
    "curves.csv": "draught_m,speed_kn,effective_power_kw\n6,10,1000\n6,12,1800\n6,14,3000\n"
    "10,9,1000\n10,11,1850\n10,13,3100\n"
}
BY_CURVES = {"hull": {"model": "table", "file": "curves.csv", "draught_m": False}, **DRIVES[3]}
TRIAL = "Speed (kn),{} (kW)\n8,500\n10,900\n12,1600\n13,2100\n"
BY_TRIAL = {"hull": {"model": "table", "file": "trial.csv", "wake_fraction": 0.3, "thrust_deduction": 0.2}}


def sailed(ship, rows, changes=None, files=None):
    return explorer.evaluate(make_study(ship, rows, changes, files))


def power(*study):
    return sailed(*study)["propulsion_kw"].values


def notes(*study):
    return "\n".join(study_notes(make_study(*study)))


def test_the_sea_margin_is_on_power_and_format_1_keeps_it_on_resistance():
    margin = {"hull.sea_margin": 0.15}
    found = [power(KAMSARMAX, AT_12, changes)[0] for changes in ({}, margin, margin | {"format": 1})]
    assert found == pytest.approx([4853, 5581, 5882], abs=1)
    assert "sea margin is on resistance" in notes(KAMSARMAX, AT_12, margin | {"format": 1})


@pytest.mark.parametrize("drive", DRIVES)
def test_margin_and_fouling_multiply_the_power_of_any_drive(drive):
    rows = [AT_12[0] | {"speed_kn": 11, "fouling": 0.04}]
    more = power(COASTER, rows, drive | {"hull.sea_margin": 0.15, "hull.fouling": 0.05})
    assert more / power(COASTER, [rows[0] | {"fouling": 0}], drive) == pytest.approx(
        1.15 * 1.09, rel=0.02 if drive == DRIVES[1] else 1e-6
    )


def test_a_full_hulls_wake_is_flagged_as_published_and_bounded_by_type():
    assert sailed(KAMSARMAX, AT_12)["wake_fraction"].item() == pytest.approx(0.615, abs=0.001)
    assert "wake fraction is estimated at 0.62" in notes(KAMSARMAX, AT_12, {"format": 1})
    modern = sailed(KAMSARMAX, AT_12, {"hull.ship_type": "bulk_carrier"})
    assert 0.33 < modern["wake_fraction"] < 0.40
    assert modern["propeller_efficiency"].item() == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize(
    "changes",
    [
        {"hull.ship_type": "tug"},
        {"hull.ship_type": "tanker", "hull.correlation": "none"},
        {"hull.ship_type": "tanker", "format": 1},
    ],
)
def test_no_correction_for_a_type_that_was_not_fitted_or_where_it_is_turned_off(changes):
    assert power(KAMSARMAX, AT_12, changes | {"hull.bulb_area_m2": 0}) == power(KAMSARMAX, AT_12)
    assert ("not been fitted to any tug" in notes(KAMSARMAX, AT_12, changes)) == (changes["hull.ship_type"] == "tug")


def test_townsin_roughness_replaces_holtrops_allowance():
    modern = {"hull.ship_type": "bulk_carrier", "hull.wetted_area_m2": 12_000}
    new, rough = (
        sailed(KAMSARMAX, AT_12, modern | {"hull.roughness_um": um})["resistance_n"].item() for um in (150, 400)
    )
    added = (
        0.044 * ((400e-6 / 229) ** (1 / 3) - (150e-6 / 229) ** (1 / 3)) * 0.5 * 1025 * (12 * 1852 / 3600) ** 2 * 12_110
    )
    assert rough - new == pytest.approx(0.838 * added)


def test_raven_by_hand():
    form = {"hull.wetted_area_m2": 12_000, "hull.waterplane_coefficient": 0.92, "hull.shallow_water": "raven"}
    result = sailed(KAMSARMAX, [AT_12[0], AT_12[0] | {"depth_m": 40}, AT_12[0] | {"depth_m": 30}], form)
    v, volume = 12 * 1852 / 3600, 0.873 * 229 * 32.26 * 14.45
    reynolds, form_factor = v * 229 / 1.1883e-6, 1.017 + 20 * 0.873 * (32.26 / 229) ** 2 * (14.45 / 32.26) ** 0.5
    roughness = 0.044 * ((150e-6 / 229) ** (1 / 3) - 10 / reynolds ** (1 / 3)) + 0.000125
    viscous = (1.06 * 0.075 / (np.log10(reynolds) - 2) ** 2 * form_factor + roughness) * 1025 * v**2 * 6000
    shallow, deep = (v**2 / (9.81 * h) / (1 - v**2 / (9.81 * h)) ** 0.5 for h in (40, 0.3 * 229))
    heavier = 1.46 * volume / 229**2 * (shallow - deep) * 0.92 * 229 * 32.26 / volume
    factor = (1 + 0.57 * (14.45 / 40) ** 1.79 * viscous / result["resistance_n"][0]) * (1 + heavier) ** (2 / 3)
    assert (result["propulsion_kw"][1] / result["propulsion_kw"][0]).item() == pytest.approx(factor.item())
    assert result["feasible_step"].values.tolist() == [True, True, False]  # under 2.5 draughts of water


def test_thrust_deduction_falls_to_its_bollard_value_and_leaves_free_running_alone():
    rows = [{"duration_h": 1, "speed_kn": knots, "tow_force_n": 2e5} for knots in (0, 1, 3, 6)] + AT_12
    new, old = (sailed(COASTER, rows, {"format": version}) for version in (2, 1))
    assert (new["thrust_n"][0], new["propulsion_kw"][0]) == pytest.approx((208_333, 1190), rel=0.005)
    assert old["thrust_n"][0].item() == pytest.approx(248_000, rel=0.005)
    assert (np.diff(new["thrust_deduction"]) > 0).all()
    assert new["thrust_n"][-1] == old["thrust_n"][-1]
    assert "bollard_thrust_deduction" in notes(COASTER, rows, {"format": 1})


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "more", [{}, {"gearbox.speeds": 2, "gearbox.second_ratio": 9.0}, {"battery": {"capacity_kwh": 50, "power_kw": 50}}]
)
def test_a_given_power_turns_a_fixed_pitch_as_the_modelled_one_does(version, more):
    rows = [{"duration_h": 1, "speed_kn": 8}, {"duration_h": 0, "speed_kn": 0, "tow_force_n": 450_000}]
    modelled = sailed(TUG, rows, more | {"format": version})
    given = [
        row | {"tow_force_n": 0, "propulsion_kw": kw}
        for row, kw in zip(rows, modelled["propulsion_kw"].values, strict=True)
    ]
    found = sailed(TUG, given, more | {"format": version})
    for name in ("propeller_rpm", "fuel_kg_h", "thrust_n", "feasible_step"):
        assert found[name].values == pytest.approx(modelled[name].values, nan_ok=True)
    assert found["feasible"] == ("gearbox.speeds" in more)


def test_a_given_power_turns_a_controllable_pitch_no_slower_than_is_efficient():
    variable = {"main_engine.speed": "variable"}
    modelled = sailed(COASTER, [{"duration_h": 1, "speed_kn": 9}], variable)
    rows = [{"duration_h": 1, "speed_kn": 9, "propulsion_kw": kw} for kw in (modelled["propulsion_kw"].item(), 2300)]
    study = make_study(COASTER, [*rows, {"duration_h": 1, "propulsion_kw": 300}], variable)
    found = explorer.evaluate(study)
    assert found["propulsion_kw"].values.tolist() == pytest.approx([rows[0]["propulsion_kw"], 2300, 300])
    assert found["feasible"]  # the engine needs nearly its rated speed for the second
    assert found["fuel_kg_h"][0].item() == pytest.approx(modelled["fuel_kg_h"].item(), rel=0.03)
    assert found["thrust_n"][0] >= 0.999 * modelled["thrust_n"].item()
    assert found["propeller_rpm"][2] < 130
    assert explorer.audit(study)["passed"].all()


def test_ballast_takes_less_power_with_more_wake_and_less_immersion():
    rows = [
        AT_12[0] | more
        for more in ({}, {"draught_m": 14.45}, {"draught_m": 11}, {"draught_fore_m": 5, "draught_aft_m": 8})
    ]
    result = sailed(KAMSARMAX, rows, {"hull.ship_type": "bulk_carrier", "propeller.max_cavitation": 0.05})
    kw, wake = result["propulsion_kw"].values, result["wake_fraction"].values
    assert kw[0] == kw[1] > kw[2] > kw[3]
    assert kw[3] / kw[0] == pytest.approx((6.5 / 14.45) ** (2 / 3), rel=0.15)  # the Admiralty rule
    assert wake[0] < wake[2] < wake[3] < 0.55
    usage = result["cavitation_usage"] / result["thrust_n"]
    assert usage[3] > 1.2 * usage[0]


def test_each_draught_has_its_own_form_however_many_there_are():
    rows = [AT_12[0] | {"draught_m": draught} for draught in np.tile(np.linspace(6, 15, 12), 2)]
    rows = [row | {"speed_kn": 10 + index / 20} for index, row in enumerate(rows)]
    assert power(KAMSARMAX, rows).tolist() == [power(KAMSARMAX, [row])[0] for row in rows]


def test_format_1_ignores_a_draught_with_a_note():
    rows = [AT_12[0] | {"draught_m": 7}]
    assert power(KAMSARMAX, rows, {"format": 1}) == power(KAMSARMAX, AT_12)
    assert "draught is ignored. Format 2 reads it" in notes(KAMSARMAX, rows, {"format": 1})


@pytest.mark.parametrize("version", [1, 2])
def test_curves_at_several_draughts_ask_which(version):
    with pytest.raises(InputError, match=r"hull.draught_m is missing; curves.csv has curves at 6, 10 m"):
        make_study(KAMSARMAX, AT_12, BY_CURVES | {"format": version}, CURVES)
    laden = power(KAMSARMAX, AT_12, BY_CURVES | {"format": version, "hull.draught_m": 10}, CURVES)
    assert laden == pytest.approx(3570, rel=0.005)


def test_curves_are_blended_between_draughts_and_end_at_the_last():
    result = sailed(KAMSARMAX, [AT_12[0] | {"draught_m": draught} for draught in (6, 8, 10, 11)], BY_CURVES, CURVES)
    light, middle, deep, _ = result["propulsion_kw"].values
    assert (light, middle) == pytest.approx((1800 / 0.68, (light + deep) / 2))
    assert result["feasible_step"].values.tolist() == [True, True, True, False]


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize("name", ["Shaft power", "Delivered power"])
def test_a_trial_curve_gives_its_own_power_on_any_drive(drive, name):
    found = power(COASTER, AT_12, BY_TRIAL | drive | {"hull.sea_margin": 0.15}, {"trial.csv": TRIAL.format(name)})
    assert found == pytest.approx(1.15 * 1600, rel=0.02 if drive == DRIVES[1] else 1e-6)


def test_with_the_trials_efficiency_a_larger_propeller_takes_less():
    files, changes = {"trial.csv": TRIAL.format("Shaft power")}, BY_TRIAL | FIXED_PITCH
    assert "hull.propulsive_efficiency" in notes(COASTER, AT_12, changes, files)
    small, large = (
        power(COASTER, AT_12, changes | {"hull.propulsive_efficiency": 0.6, "propeller.diameter_m": d}, files)
        for d in (3.3, 3.8)
    )
    assert large < 0.96 * small


def test_a_bare_power_column_asks_which_power_it_is():
    files, changes = {"trial.csv": TRIAL.format("Power")}, BY_TRIAL | DRIVES[3]
    with pytest.raises(InputError, match="which power is its power column"):
        make_study(COASTER, AT_12, changes, files)
    assert power(COASTER, AT_12, changes | {"hull.power_is": "shaft"}, files) == pytest.approx(1600)
    assert power(COASTER, AT_12, changes | {"format": 1}, files) == pytest.approx(1600 / 0.68)
    assert "read as effective power" in notes(COASTER, AT_12, changes | {"format": 1}, files)


def test_a_column_that_is_not_read_is_named():
    files = {"trial.csv": "speed_kn,shaft_power_kw,trim_m\n8,500,1\n13,2100,1\n"}
    found = notes(COASTER, [AT_12[0] | {"draught_m": 4}], BY_TRIAL, files)
    assert "trim_m" in found
    assert "do not change the resistance" in found


def test_a_ducted_table_is_accepted_up_to_the_ideal_nozzle():
    table = "J,KT,KQ\n0,0.52,{}\n0.2,0.415,0.0435\n0.4,0.31,0.04\n0.6,0.19,0.033\n0.8,0.04,0.021\n0.9,-0.06,0.012\n"
    changes, rows = (
        {"propeller": {"model": "table", "file": "ka.csv", "diameter_m": 2.8}},
        [{"duration_h": 1, "speed_kn": 8}],
    )
    assert "needs a nozzle" in notes(TUG, rows, changes, {"ka.csv": table.format(0.0445)})
    assert "needs a nozzle" not in notes(
        TUG, rows, changes | {"propeller.ducted": True}, {"ka.csv": table.format(0.0445)}
    )
    with pytest.raises(InputError, match="no propeller gives that thrust"):
        make_study(TUG, rows, changes | {"propeller.ducted": True}, {"ka.csv": table.format(0.033)})


def test_a_nozzle_relieves_the_blades_of_their_share_of_the_pull():
    ka = {
        "propeller": {"model": "ka", "pitch_ratio": 1.0, "keller_margin": 0.2},
        "main_engine.power_kw": 9000,
        "gearbox.ratio": 5.5,
    }
    limit = (0.7 - 0.2) * (99_047 + 1025 * 9.81 * 3) * 9 / 2.5 / (1 - 0.2688 / 0.5257) * 2 * 0.95
    rows = [{"duration_h": 1, "speed_kn": 0, "tow_force_n": share * limit} for share in (0.995, 1.005)]
    assert sailed(TUG, rows, ka)["feasible_step"].values.tolist() == [True, False]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"propeller.diameter_m": 3.8}, "needs a draught of 4.56 m with propeller.tip_clearance"),
        ({"propeller": {"model": "ka", "diameter_m": 3.3}}, "needs a draught of 4.62 m with its nozzle"),
        ({"gearbox.ratio": 5.0}, "tips move at 50.3 m/s"),
    ],
)
def test_a_propeller_must_fit_in_format_2(changes, cause):
    rows = [{"duration_h": 1, "speed_kn": 8}]
    study = make_study(TUG, rows, changes)
    assert cause in json.loads(explorer.evaluate(study).attrs["violations"])[0]
    assert explorer.evaluate_designs(study, {"gearbox.efficiency": [0.97]})["cause"].item() in (
        "room for the propeller",
        "tip speed",
    )
    assert sailed(TUG, rows, changes | {"format": 1})["feasible"]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"propeller": {"model": "ka", "pitch": "controllable"}, "main_engine.min_load": 0.3},
        {"shaft_machine": {"power_kw": 1500, "efficiency": 0.95}, "battery": {"capacity_kwh": 3000, "power_kw": 3000}},
        {
            "main_engine.power_kw": 800,
            "shaft_machine": {"power_kw": 400, "efficiency": 0.95},
            "battery": {"capacity_kwh": 900, "power_kw": 600},
        },
    ],
)
def test_bollard_pull_and_top_speed_are_the_edge_of_what_is_feasible(changes):
    found = sailed(TUG, [{"duration_h": 1, "speed_kn": 11}], changes | ASKED | {"hull.sea_margin": 0.2})
    rows = [{"duration_h": 1, "state": "berth"}]
    for share in (0.999, 1.001):
        rows += [{"duration_h": 0, "speed_kn": 0, "tow_force_n": share * 9810 * found["bollard_pull_t"].item()}]
        rows += [{"duration_h": 0, "speed_kn": share * found["top_speed_kn"].item()}]
    assert sailed(TUG, rows, changes)["feasible_step"].values.tolist() == [True, True, True, False, False]


def test_a_torque_limited_pull_by_hand():
    kt, kq = wageningen_b(0.0, 0.8, 0.85, 4)
    torque = 1.9e6 / (2 * np.pi * 1600 / 60) * 7.4 * 0.97
    found = sailed(TUG, AT_12, ASKED | {"propeller.scale_correction": "none", "hull.rotative_efficiency": 1.0})
    assert found["bollard_pull_t"].item() == pytest.approx(2 * 0.95 * torque * kt / (kq * 3.0) / 9810, rel=1e-5)


@pytest.mark.search
def test_pull_and_speed_are_worked_out_only_when_the_study_names_them():
    study, ratios = make_study(TUG, [{"duration_h": 1, "speed_kn": 8}]), {"gearbox.ratio": [7.4, 9.0]}
    assert explorer.evaluate_designs(study, ratios)["bollard_pull_t"].isnull().all()
    search = {
        "search.objectives": ["bollard_pull_t", "top_speed_kn"],
        "variables.gearbox.ratio.choices": [6.0, 7.4, 9.0],
    }
    front = explorer.explore(override(study, search), evaluations=200).sortby("gearbox.ratio")
    assert (np.diff(front["bollard_pull_t"]) > 0).all()  # a slower shaft has more torque, and less top speed
    assert (np.diff(front["top_speed_kn"]) < 0).all()
    assert front["bollard_pull_t"][-2] == explorer.evaluate(override(study, ASKED))["bollard_pull_t"]


@pytest.mark.parametrize(
    ("changes", "step", "cause"),
    [
        (
            {"hull.block_coefficient": False, "hull.deadweight_t": 99_000},
            {},
            "deadweight_t is 99,000, which these dimensions cannot",
        ),
        ({"hull.deadweight_t": 99_000}, {}, "a hull that displaces 95,5.. t cannot float"),
        ({"hull.ship_type": "bulker"}, {}, "not a known ship type.*bulk_carrier"),
        ({}, {"depth_m": 14}, 'a draught of 14.45 m in 14 m of water in "step 1"'),
        ({}, {"depth_m": 8, "draught_fore_m": 6, "draught_aft_m": 9}, "a draught of 9 m in 8 m of water"),
        ({}, {"draught_aft_m": 9}, "line 2: needs both draught_fore and draught_aft"),
        ({}, {"draught_m": 9, "draught_fore_m": 5, "draught_aft_m": 8}, "not the mean"),
        ({"propeller.tip_clearance": "ample"}, {}, 'tip_clearance is "ample", but must be "none"'),
        ({"propeller.tip_clearance": 25}, {}, "Write 25 % as 0.25"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(changes, step, cause):
    with pytest.raises(InputError, match=cause):
        make_study(KAMSARMAX, [AT_12[0] | step], changes)


def test_a_block_coefficient_beside_the_length_between_perpendiculars_is_on_that_length():
    by_lpp = {"hull.length_m": False, "hull.length_pp_m": 225}
    by_volume = {"hull.length_m": 1.02 * 225, "hull.volume_m3": 0.873 * 225 * 32.26 * 14.45}
    assert power(KAMSARMAX, AT_12, by_lpp) == pytest.approx(power(KAMSARMAX, AT_12, by_volume))
