import io
import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import explorer
from explorer.study.loading import bundled_studies
from tests import synthetic_ship

HEAT_KW = synthetic_ship.HEAT_KJ_KG / 3600  # in a kg/h
CHAIN = {
    "engine": ("engine", "engine_fuel", HEAT_KW),
    "genset": ("bus", "genset_fuel", HEAT_KW),
    "gearbox": ("shaft", "drive", 1),
    "shaft": ("delivered", "shaft", 1),
    "propeller": ("thrust_power", "delivered", 1),
    "supply": ("drive", "fuel", HEAT_KW),
    "propulsion": ("effective", "drive", 1),
    "total": ("effective", "fuel", HEAT_KW),
}


@pytest.fixture
def sums(synthetic):
    """The truth, summed over time at each speed under way."""
    rows = synthetic.accepted[synthetic.accepted.knots > 0]
    return rows.mul(rows.hours, axis=0).assign(hours=rows.hours).groupby(rows.knots.round()).sum()


def at_speeds(result, name, sums):
    return result[name].sel(speed_kn=sums.index.to_numpy()).values


def sailed(study, result, tmp_path):
    (tmp_path / "measured.csv").write_text(result.attrs["voyage_csv"])
    return explorer.evaluate(explorer.load_study(study, {"voyage.file": str(tmp_path / "measured.csv")}))


@pytest.mark.parametrize("name", CHAIN)
def test_efficiencies_are_recovered_within_one_percent(assessed, sums, name):
    out, into, scale = CHAIN[name]
    expected = (sums[out] / (scale * sums[into])).to_numpy()
    assert at_speeds(assessed, f"{name}_efficiency", sums) == approx(expected, rel=0.01, nan_ok=True)
    assert assessed[f"mean_{name}_efficiency"] == approx(sums[out].sum() / (scale * sums[into].sum()), rel=0.003)


def test_fuel_for_each_mile_is_recovered_within_one_percent(assessed, sums, synthetic):
    per_mile = (sums.fuel / sums.knots).to_numpy()
    assert at_speeds(assessed, "fuel_kg_nm", sums) == approx(per_mile, rel=0.01)
    assert at_speeds(assessed, "co2_kg_nm", sums) == approx(3.206 * per_mile, rel=0.01)
    assert at_speeds(assessed, "hours", sums) == approx(sums.hours.to_numpy())
    rows = synthetic.accepted[synthetic.accepted.knots.round() == 14]
    spread = np.sqrt(np.cov(rows.fuel / rows.knots, aweights=rows.hours, ddof=0))
    assert assessed["fuel_kg_nm_std"].sel(speed_kn=14) == approx(spread, rel=0.05)
    assert assessed["mode_fuel_kg_nm"].sel(mode="motors", speed_kn=5) == approx(per_mile[0], rel=0.01)
    assert assessed["extra_knot_fuel_kg_nm"].sel(speed_kn=5) == approx(per_mile[1] - per_mile[0], rel=0.1)


def test_each_shaft_gets_its_powers_and_thrust(assessed, sums):
    port, means = assessed.sel(shaft="port", mode="engines", speed_kn=14), sums.loc[14] / sums.hours[14]
    names = {"shaft_kw": "shaft", "engine_kw": "engine", "delivered_kw": "delivered", "shaft_thrust_n": "thrust"}
    for name, true in (names | {"effective_thrust_kw": "effective"}).items():
        assert port[name] == approx(means[true] / 2, rel=0.005)
    assert port["virtual_shaft_rpm"] == approx(60 * means.revs, rel=0.002)
    assert assessed["thrust_hours"].sum() == approx(float(assessed["accepted_hours"]))
    assert assessed["engine_hours"].sum() == approx(2 * sums.hours[sums.index >= 8].sum())


def test_binned_fuel_sums_to_the_accepted_total(assessed, synthetic):
    total = float(assessed["accepted_fuel_t"])
    assert total == approx((synthetic.accepted.fuel * synthetic.accepted.hours).sum() / 1e3, rel=0.001)
    by_miles = (assessed["fuel_kg_nm"] * assessed["distance_nm"]).sum() / 1e3 + assessed["fuel_t"][0]
    assert [assessed["fuel_t"].sum(), assessed["mode_fuel_t"].sum(), by_miles] == approx([total] * 3, rel=1e-12)


def test_all_that_is_left_out_is_reported(assessed):
    assert assessed["dropped_hours"].to_series().to_dict() == approx(
        {
            "blank port_shaft_torque": 1 / 60,
            "gap in the log": 3,
            "impossible speed": 1 / 60,
            "port stay (log.port_stays)": 12,
            "stuck genset_fuel": 4,
        }
    )
    assert assessed["voyage_start"].values.astype(str).tolist() == ["2024-03-10T00:00:00", "2024-03-12T14:00:00"]


def test_yearly_fuel_on_the_logged_and_the_assumed_profile(assessed, sums):
    hours, flow = 8766 * 108 / 120, sums.fuel / sums.hours
    assert assessed["hours_per_year"] == approx(hours, rel=1e-3)
    assert assessed["assumed_yearly_fuel_t"].sum() == approx(
        hours * (0.75 * flow[10] + 0.25 * flow[14]) / 1e3, rel=0.01
    )
    mean_flow = float(assessed["accepted_fuel_t"] / assessed["accepted_hours"])
    assert assessed["yearly_fuel_t"].sum() == approx(hours * mean_flow, rel=1e-3)


def test_a_study_on_the_written_voyage_burns_the_logged_fuel(assessed, synthetic, ship_folder, tmp_path):
    evaluation = sailed(ship_folder, assessed, tmp_path)
    assert evaluation["feasible"]
    assert evaluation["fuel_t"] == approx(float(assessed["accepted_fuel_t"]), rel=0.02)
    assert evaluation["fuel_t"] == approx(float(assessed["model_fuel_t"].sum()))
    voyage, rows = pd.read_csv(io.StringIO(assessed.attrs["voyage_csv"])), synthetic.accepted
    fast, true = voyage[voyage.speed_kn.round() == 14], rows[rows.knots.round() == 14]
    thrust = fast.resistance_factor * 2600 * (fast.speed_kn * synthetic_ship.KNOT) ** 2 / 0.88
    for written, logged in ((thrust, true.thrust), (fast.hotel_kw, true.hotel)):
        spread = np.sqrt(np.cov(logged, aweights=true.hours, ddof=0))
        assert np.sqrt(np.cov(written, aweights=fast.duration_h, ddof=0)) == approx(spread, rel=0.15)


def test_wake_drift_is_found(assess_frame):
    result = assess_frame(synthetic_ship.synthetic_log(wake_rise=0.05).log)
    assert result["wake_drift"] == approx(0.04, abs=0.003)  # from the middle of the first day to that of the fifth
    assert result["wake_fraction"].isel(day=0).values == approx(0.105, abs=0.003)


def test_without_torque_thrust_comes_from_the_wake(assess_frame, synthetic, sums):
    result = assess_frame(synthetic.log.filter(regex="^(?!.*torque)"))
    assert at_speeds(result, "thrust_n", sums) == approx((sums.thrust / sums.hours).to_numpy(), rel=0.01)
    assert "shaft_kw" not in result
    assert any("shaft_torque_knm" in line for line in json.loads(result.attrs["missing"]))


def test_modes_and_running_gensets_are_worked_out(assess_frame, synthetic, assessed):
    log = synthetic.log.drop(columns=["mode", "gensets_running"]).rename(
        columns={"genset_power_kw": "genset_1_power_kw"}
    )
    result = assess_frame(log.assign(genset_2_power_kw=0))
    assert result["mode"].values.tolist() == ["2 engines", "2 motors", "not driven"]
    assert result["mode_hours"].sel(mode="2 engines").values == approx(
        assessed["mode_hours"].sel(mode="engines").values
    )
    assert result["mean_running_efficiency"].sel(gensets_running=1) == approx(
        float(result["mean_genset_efficiency"]), rel=0.002
    )


def test_a_trailing_shaft_gives_no_thrust_and_its_drag_is_not_counted_twice(assess_frame, ship_folder):
    study = explorer.load_study(ship_folder, {"propeller.trailing_drag": 0.1})
    true = synthetic_ship.truth(np.full(5, 10.0), 2 * 1.1, 300.0)  # one propeller does the work of two
    log = {"time_min": range(5), "speed_kn": 10, "fuel_kg_h": 300, "port_shaft_rpm": 60 * true.revs}
    log |= {"starboard_shaft_rpm": 70, "port_shaft_power_kw": true.shaft / 2, "starboard_shaft_power_kw": -1}
    result = assess_frame(pd.DataFrame(log), study)
    assert result["shaft_thrust_n"].sel(speed_kn=10, mode="1 engine").values == approx(
        [true.thrust[0] / 2, 0], rel=3e-4
    )
    assert pd.read_csv(io.StringIO(result.attrs["voyage_csv"])).get("resistance_factor", [1])[0] == approx(1, rel=1e-4)


def test_speed_and_fuel_alone_give_a_voyage_with_that_fuel(assess_frame, synthetic, ship_folder, tmp_path):
    log = synthetic.log[["time", "speed_kn"]].assign(fuel_kg_h=synthetic.accepted.fuel)
    result = assess_frame(log)
    assert sailed(ship_folder, result, tmp_path)["fuel_t"] == approx(float(result["accepted_fuel_t"]), rel=0.02)
    assert result["model_fuel_t"].sum() < 0.95 * result["compared_fuel_t"].sum()  # the study has no heavy weather
    assert "take up any error in the model" in result.attrs["warnings"]


@pytest.mark.parametrize("name", bundled_studies())
def test_three_columns_are_enough_for_any_study(assess_frame, name):
    log = pd.DataFrame({"time_min": range(121), "speed_kn": [4] * 60 + [6] * 61, "fuel_kg_h": [8] * 60 + [15] * 61})
    result = assess_frame(log, explorer.load_study(name))
    assert result["fuel_kg_nm"].sel(speed_kn=[4, 6]).values == approx([2, 2.5])
    assert pd.read_csv(io.StringIO(result.attrs["voyage_csv"])).duration_h.tolist() == [1, 1]


def test_fuel_that_no_load_explains_is_warned_of(assess_frame):
    result = assess_frame(pd.DataFrame({"time_min": range(5), "speed_kn": 10, "fuel_kg_h": 20}))
    assert "no load gives the logged fuel" in result.attrs["warnings"]
