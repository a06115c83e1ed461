"""Noon reports, fuel by grade and by volume, and one file for each signal."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import explorer
from explorer import InputError
from explorer.monitoring.summary import headlines
from tests.explorer.operators_files import AT_SEA, BULK_CARRIER
from tests.support import make_study

NOON = """13/05/2025,24,12.0,24
14/05/2025,24,12.1,24.2
15/05/2025,6,12.0,6
15/05/2025,18,8.0,7.2
16/05/2025,24,8.1,9.8
17/05/2025,24,8.0,9.6"""


@pytest.fixture(scope="module")
def assess(tmp_path_factory):
    def run(*texts, changes=None, **named):
        folder = tmp_path_factory.mktemp("logs")
        for name, text in ({f"log{at}": text for at, text in enumerate(texts)} | named).items():
            (folder / f"{name}.csv").write_text(text)
        return explorer.assess(make_study(BULK_CARRIER, AT_SEA, changes), sorted(folder.iterdir()))

    return run


def totals(result):
    return approx((float(result["accepted_fuel_t"]), float(result["accepted_hours"])))


def minutes(header, *columns, step=10):
    return f"time_min,{header}\n" + "".join(
        f"{step * at},{','.join(map(str, row))}\n" for at, row in enumerate(zip(*columns, strict=True))
    )


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("header", "changes"),
    [
        ("Date,Hours,speed_kn,fuel_t", {}),
        ("Date,Hours,speed_kn,fuel_t", {"log.columns.fuel_t_d": "fuel_t"}),
        ("time,duration_h,speed_kn,Fuel (MT)", {}),
        ("Report date,Steaming time,Avg. speed (kts),Total consumption (MT)", {}),
        ("DATE,TIME (H),SOG,FO CONS [t]", {}),
        (
            "Dato,Timer,Fart,Forbruk",
            {"log.columns": {"time": "Dato", "duration_h": "Timer", "speed_kn": "Fart", "fuel_t": "Forbruk"}},
        ),
    ],
)
def test_noon_reports_give_the_sums_of_their_columns(assess, header, changes, order):
    result = assess("\n".join([header, *NOON.split("\n")[::order]]), changes=changes)
    assert totals(result) == (80.8, 120)
    assert result["fuel_kg_h"].sel(speed_kn=8) == approx(26_600 / 66)
    assert result.sizes["reason"] == 0


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.sampled_from([(24,), (23,), (25,), (6, 18), (12, 12), ()]), st.integers(8, 13)),
        min_size=2,
        max_size=9,
    ),
    st.booleans(),
)
def test_no_tonne_or_hour_of_a_report_is_lost(assess, days, in_two_files):
    rows = [
        (f"2025-03-{day + 1:02} 12:00", hours, knots, round(hours * knots / 12 + day % 2, 1))
        for day, (parts, knots) in enumerate([((24,), 14), *days])
        for hours in parts
    ]
    frame = pd.DataFrame(rows, columns=["time", "duration_h", "speed_kn", "fuel_t"])
    overlapping = [frame, frame[:1]] if in_two_files else [frame]
    result = assess(*(part.to_csv(index=False) for part in overlapping))
    assert totals(result) == (frame["fuel_t"].sum(), frame["duration_h"].sum())


def test_each_fuel_and_consumer_counts_with_its_own_carbon(assess):
    result = assess(
        "Date,Hours,Distance (nm),M/E HFO (MT),M/E MGO (MT),AE1 MGO (MT),AE2 MGO (MT),Boiler HFO (MT),ROB HFO (MT),"
        "Wind force,Draft F (m),Draft A (m)\n"
        "2025-05-01,24,288,20,,1,1,,900,4,9,10\n"
        "2025-05-02,24,288,18,2,2,,0.5,880,6,,\n"
        "2025-05-03,0,,,,2,1,1.5,878,,,\n"
    )
    assert totals(result) == (49, 72)
    assert result["co2_t"].sum() == approx(40 * 3.114 + 9 * 3.206)
    assert result["compared_fuel_t"].sum() == approx(38 * 40.2 / 42.7 + 9)
    assert (result["port_fuel_t"], result["port_hours"]) == approx((4.5, 24))
    assert result[["draught_m", "beaufort"]].sel(speed_kn=12).to_array().values == approx([9.5, 5])
    assert "9.5" in result.attrs["voyage_csv"]


def test_fuel_oil_beside_diesel_oil_is_not_the_total(assess):
    assert totals(assess("Date,Hours,speed_kn,FO (t),DO (t)\n2025-05-01,24,12,20,2\n2025-05-02,24,12,21,2\n")) == (
        45,
        48,
    )


def test_what_is_left_out_is_stated_in_tonnes(assess):
    result = assess(
        "Date,Hours,speed_kn,fuel_t\n2025-05-01,24,12,20\n2025-05-02,24,,21\n,24,12,19\n2025-05-09,24,12,22\n"
    )
    assert result["dropped_fuel_t"].to_series().dropna().to_dict() == approx({"blank speed": 21, "no time": 19})
    assert result["dropped_hours"].sel(reason="no log between voyages") == 144
    assert "Another 40 t" in headlines(result)[0]


def test_fuel_in_port_is_part_of_the_year(assess):
    log = minutes(
        "speed_kn,fuel_t_d", [12.1, 11.9, 0, 0, 0, 0, 12.2, 12, 12], [21, 20, 4, 5, 4.5, 4.5, 22, 21, 21], step=1440
    )
    result, skipped = assess(log), assess(log, changes={"log.port_stays": "skip"})
    assert totals(result) == (102, 192)
    assert result["yearly_fuel_t"].sum() == approx(102 * 8766 / 192)
    assert (result.sizes["voyage"], result["voyage_fuel_t"].sum()) == (2, approx(84))
    assert (skipped["accepted_fuel_t"], skipped["dropped_fuel_t"].sum()) == approx((84, 18))


@pytest.mark.parametrize(
    ("header", "flow", "changes", "kg_h"),
    [
        ("Fuel (l/h)", 1000, {}, 850),
        ("fuel_m3_h", 1, {"fuels.mdo.density_kg_m3": 880}, 880),
        ("HFO [l/h]", 1000, {}, 980),
        ("Flow", 1000, {"log.columns.fuel_l_h": "Flow"}, 850),
    ],
)
def test_volumes_convert_by_density(assess, header, flow, changes, kg_h):
    result = assess(minutes(f"speed_kn,{header}", [12] * 7, [flow] * 7), changes=changes)
    assert totals(result) == (kg_h / 1000, 1)
    assert ("is assumed" in result.attrs["notes"]) == ("fuels.mdo.density_kg_m3" not in changes)


@pytest.mark.parametrize("drift", [1.0, 3.5])
def test_the_best_speed_is_never_a_drift(assess, drift):
    log = minutes("speed_kn,fuel_kg_h", [drift, drift, 10, 10.1, 12, 12], [30, 31, 560, 570, 850, 870])
    assert headlines(assess(log))[1] == "A mile takes least fuel at 10 kn: 56.22 kg."


def test_files_with_different_signals_are_joined_on_time(assess):
    fuel = "time_min,value\n" + "".join(f"{time},{600 if time < 30 else 900}\n" for time in range(5, 70, 5))
    result = assess(minutes("speed_kn", [10, 10, 10, 12, 12, 12, 12]), fuel_kg_h=fuel)
    assert totals(result) == ((25 * 600 + 30 * 900) / 60_000, 55 / 60)
    assert result["fuel_kg_h"].sel(speed_kn=[10, 12]).values == approx([600, 900])


def test_modes_match_in_any_case(assess):
    result = assess(minutes("speed_kn,fuel_kg_h,mode", [12] * 4, [800] * 4, ["Sea", "SEA", "sea", "sea"]))
    assert result["mode"].values.tolist() == ["Sea"]


def test_pitch_may_be_in_percent(tmp_path):
    study = explorer.load_study("patrol", {"log.nominal_pitch_ratio": 1.2})
    rows = pd.DataFrame({"time_min": np.arange(5), "speed_kn": 12, "fuel_kg_h": 400, "shaft_speed_rpm": 150})
    results = []
    for column in ({"pitch_ratio": 0.96}, {"Propeller pitch (%)": 80}):
        rows.assign(**column).to_csv(tmp_path / "log.csv", index=False)
        results.append(explorer.assess(study, tmp_path / "log.csv"))
    assert results[1]["thrust_n"].sel(speed_kn=12) == approx(float(results[0]["thrust_n"].sel(speed_kn=12)))
    assert any("Pitch" in note for note in json.loads(results[1].attrs["notes"]))


@pytest.mark.parametrize(
    ("texts", "changes", "cause"),
    [
        ([minutes("speed_kn,fuel_t", [12, 11] * 5, range(100, 110), step=60)], {}, "running total"),
        ([minutes("speed_kn,ME (t)", [12, 11], [1, 1], step=60)], {}, "only part of the fuel"),
        ([minutes("speed_kn,LNG (m3/h)", [12, 11], [1, 1])], {}, "needs fuels.lng.density_kg_m3"),
        ([minutes("speed_kn,fuel_t_d,Hours", [12] * 3, [20] * 3, [900, 901, 902])], {}, "log.ignore"),
        ([minutes("speed_kn,fuel_kg_h", [12], [1]), minutes("speed_kn,hotel_kw", [12], [1])], {}, "none in common"),
    ],
)
def test_what_would_be_misread_is_refused(assess, texts, changes, cause):
    with pytest.raises(InputError, match=cause):
        assess(*texts, changes=changes)


def two_reports(header, first, second):
    return f"Date,Hours,speed_kn,{header}\n2025-05-01,24,12,{first}\n2025-05-02,24,12,{second}\n"


@pytest.mark.parametrize(
    ("header", "cells", "tonnes"),
    [
        ("ME (t),AE (t),Boiler 1 (t),Boiler 2 (t),Boiler total (t),Incinerator (t)", "20,2,1,1,2,0.5", 49),
        ("ME HFO (t),AE MGO (t),Cargo heating HFO (t)", "20,2,3", 50),
        ("Sea cons (t),Harbour consumption (t)", "20,2", 44),
    ],
)
def test_each_part_counts_once(assess, header, cells, tonnes):
    assert totals(assess(two_reports(header, cells, cells))) == (tonnes, 48)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("ME cons (t),AE cons (t),Port cons (t)", "20,2,1"),
        ("ME HSFO (t),AE VLSFO (t),Total HSFO (t)", "20,2,20"),
        ("ME FO (t),AE FO (t),Total FO (t),AE LNG (t)", "20,2,21,1"),
        ("ME cons (t),AE cons (t),MGO (t)", "20,2,2"),
        ("Fuel (t),MGO (t)", "0,2"),
    ],
)
def test_a_total_that_is_less_than_its_parts_is_refused(assess, header, cells):
    with pytest.raises(InputError, match="is less than its parts in 2 of 2 reports"):
        assess(two_reports(header, cells, cells))


def test_fuel_that_is_not_understood_is_stated_in_tonnes(assess):
    result = assess(two_reports("ME HFO (t),ME B30 (t),AE MGO (t),ME LO (t),HFO ROB (t)", *["10,9,2,1,500"] * 2))
    [note] = [note for note in json.loads(result.attrs["notes"]) if "may be fuel" in note]
    assert '"ME B30 (t)" may be fuel, but is not understood. Its 18.0 t are left out' in note


def test_a_blank_main_engine_under_way_is_no_zero(assess):
    result = assess(two_reports("ME (t),AE (t)", "20,2", ",2"))
    assert totals(result) == (22, 24)
    assert result.sizes["reason"] == 1


def test_a_days_fuel_beside_a_date_is_a_report(assess):
    assert totals(assess("Date,speed_kn,Fuel (t/day)\n2025-05-01,12,20\n2025-05-02,12,22\n")) == (42, 48)


def test_a_file_for_each_genset_is_summed(assess):
    files = [
        minutes(header, [value] * 7)
        for header, value in {"speed_kn": 12, "ME (kg/h)": 800, "AE 1 (kg/h)": 60, "AE 2 (kg/h)": 40}.items()
    ]
    assert totals(assess(*files)) == (0.9, 1)
