"""Whatever in a log could change the answer is read, refused, or stated with its size."""

import pandas as pd
import pytest
from pytest import approx

import explorer
from explorer import InputError
from tests.explorer.operators_files import AT_SEA, BULK_CARRIER
from tests.support import make_study


@pytest.fixture
def assess(tmp_path):
    def run(text=None, columns=None, **named):
        files = named or {"log": text}
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content)
        study = make_study(BULK_CARRIER, AT_SEA, columns and {"log.columns": columns})
        return explorer.assess(study, [tmp_path / f"{name}.csv" for name in files])

    return run


def daily(header, *rows):
    return f"Date,{header}\n" + "".join(f"2025-06-{day + 1:02},{row}\n" for day, row in enumerate(rows))


def miles(result):
    return float(result["distance_nm"].sum())


@pytest.mark.parametrize("blank", ["N/A", "n.a.", "null", "unknown", "\u2014"])
def test_a_blank_first_cell_drops_no_column(assess, blank):
    header = "Steaming hours,speed_kn,ME (t),AE (t),Draft (m)"
    result = assess(daily(header, f"{blank},0,0,2,{blank}", "5,12,4,2,9.5", "24,12,20,2,9.5"))
    assert miles(result) == approx(29 * 12)
    assert result["draught_m"].sel(speed_kn=12) == approx(9.5)


def test_a_word_among_the_hours_is_refused_in_the_first_row_as_in_any(assess):
    with pytest.raises(InputError, match='line 2, column Steaming hours: "in port"'):
        assess(daily("Steaming hours,speed_kn,fuel_t", "in port,0,2", "5,12,4"))


def test_hours_may_carry_their_unit(assess):
    assert miles(assess(daily("Steaming time,speed_kn,fuel_t", "20 h,10,18", "5 h,12,4"))) == approx(260)


@pytest.mark.parametrize("unlogged", ["0", "", "0.1"])
@pytest.mark.parametrize(("header", "value"), [("Distance (nm)", 240), ("Miles run", 240), ("SOG", 10)])
def test_a_distance_or_second_speed_stands_for_a_speed_that_was_not_logged(assess, header, value, unlogged):
    rows = (f"24,10,{value},18,2", f"24,{unlogged},{value},18,2", "0,0,0,0,3")
    result = assess(daily(f"Steaming hours,STW (kn),{header},ME (t),AE (t)", *rows))
    assert (miles(result), float(result["port_fuel_t"])) == approx((480, 3))
    assert "gives 240 nm" in result.attrs["notes"]


@pytest.mark.parametrize(
    ("header", "at_sea", "in_port"),
    [("Hours,speed_kn,ME (t),AE (t)", "18,2", "0,3"), ("Steaming hours,speed_kn,fuel_t", "20", "3")],
)
def test_a_days_steaming_with_no_speed_is_left_out_and_not_put_in_port(assess, header, at_sea, in_port):
    result = assess(daily(header, f"24,10,{at_sea}", f"24,0,{at_sea}", f"24,0,{in_port}"))
    assert float(result["port_fuel_t"]) == approx(3)
    assert result["dropped_fuel_t"].sel(reason="blank speed") == approx(20)


def test_much_fuel_at_rest_may_be_for_cargo_and_is_stated(assess):
    result = assess(daily("Hours,speed_kn,fuel_t", "24,10,20", "24,0,17"))
    assert float(result["port_fuel_t"]) == approx(17)
    assert "Their 17.0 t count as stopped" in result.attrs["notes"]


def test_a_running_distance_stands_for_no_speed(assess):
    result = assess(daily("Hours,speed_kn,Distance (nm),fuel_t", "24,10,5240,20", "24,0,5240,2"))
    assert miles(result) == approx(240)


def test_only_some_files_need_a_distance(assess):
    first = daily("Hours,speed_kn,Distance (nm),fuel_t", "24,0,240,20")
    assert miles(assess(first=first, second="Date,Hours,speed_kn,fuel_t\n2025-06-02,24,10,20\n")) == approx(480)


@pytest.mark.parametrize("unit", ["CONS", "(MT)"])
def test_a_second_grade_adds_to_the_mapped_one(assess, unit):
    log = daily(f"Hours,speed_kn,ME HFO {unit},ME VLSFO {unit},AE MGO {unit}", "24,10,18,0,2", "24,10,5,12,2")
    result = assess(log, {"engine_hfo_t": f"ME HFO {unit}", "genset_mdo_t": f"AE MGO {unit}"})
    assert float(result["accepted_fuel_t"]) == approx(39)


@pytest.mark.parametrize("header", ["Boiler HFO CONS", "ME MGO CONS", "ME B30 CONS", "ME VLSFO (t)"])
def test_other_fuel_beside_mapped_columns_is_stated_with_its_size(assess, header):
    log = daily(f"Hours,speed_kn,Main,Aux,{header}", "24,10,18,2,3", "24,10,18,2,4")
    notes = assess(log, {"engine_hfo_t": "Main", "genset_mdo_t": "Aux"}).attrs["notes"]
    assert f'{header}\\" may be fuel, but is not understood. Its 7.0 t' in notes


def test_an_unused_flow_is_stated_with_its_size(assess):
    log = "time_min,speed_kn,engine_fuel_kg_h,genset_fuel_kg_h,Boiler (kg/h)\n0,10,700,90,40\n5,10,710,90,60\n"
    assert "averages 50 kg/h" in assess(log).attrs["notes"]


def test_the_advice_for_daily_fuel_without_a_unit_keeps_every_grade(assess):
    with pytest.raises(InputError, match=r'engine_hfo_t = \["ME HFO CONS", "ME VLSFO CONS"\]'):
        assess(daily("speed_kn,ME HFO CONS,ME VLSFO CONS,AE MGO CONS", "10,18,0,2", "10,5,12,2"))


def signal(cells, separator=","):
    return "".join(f"2025-06-01 00:{10 * at:02}{separator}{cell}\n" for at, cell in enumerate(cells))


def test_a_file_for_one_signal_needs_no_header(assess):
    result = assess(speed=signal(["12,kn"] * 4), fuel_kg_h=signal(["600,0", "900,0", "900,0", ""], ";"))
    assert (miles(result), float(result["accepted_fuel_t"])) == approx((6, 0.4))


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["12,kn", "6,m/s"], "has rows in m/s"),
        (["12,600", "12,610"], "no header row"),
        (["12,kn", "#12,kn"], "line 2, column speed"),
    ],
)
def test_a_file_without_a_header_is_refused_if_in_doubt(assess, cells, cause):
    with pytest.raises(InputError, match=cause):
        assess(speed=signal(cells), fuel_kg_h=signal([600, 900]))


@pytest.mark.parametrize("header", ["Vessel name", "IMO", "MMSI", "ID"])
def test_a_log_of_several_ships_is_refused(assess, header):
    with pytest.raises(InputError, match=r"several ships.*: 71, 72"):
        assess(daily(f"{header},speed_kn,fuel_t", "71,10,20", "72,12,30", "71,10,20", "72,12,30"))


def test_a_file_for_each_ship_is_refused(assess):
    with pytest.raises(InputError, match="Anna, Berit"):
        assess(one=daily("Ship,speed_kn,fuel_t", "Anna,10,20"), two=daily("Ship,speed_kn,fuel_t", "Berit,12,30"))


def test_one_ship_may_be_spelt_in_several_ways(assess):
    assert miles(assess(daily("Ship,speed_kn,fuel_t", "MV Anna,10,20", "M/V ANNA,10,21", ",10,20"))) == approx(720)


def test_identifiers_in_parquet_are_seen_too(tmp_path):
    pytest.importorskip("pyarrow")
    rows = pd.DataFrame({"id": [1, 2, 1, 2], "time_min": [0, 1, 2, 3], "speed_kn": 10, "fuel_kg_h": 600})
    rows.to_parquet(tmp_path / "log.parquet")
    with pytest.raises(InputError, match="several ships"):
        explorer.assess(make_study(BULK_CARRIER, AT_SEA), tmp_path / "log.parquet")


def test_hours_that_round_to_nothing_are_no_hours(assess):
    result = assess(daily("Hours,speed_kn,fuel_t", "24,10,20", "1e-320,0,2"))
    assert (float(result["port_fuel_t"]), float(result["port_hours"])) == approx((2, 24))


def test_more_hours_than_the_dates_allow_are_stated(assess):
    one = daily("Yard number,Hours,speed_kn,fuel_t", *["A,24,10,20"] * 5)
    other = daily("", *["B,24,12,30"] * 5).partition("\n")[2]
    assert "the reports last 240 h, but their times span 96 h" in str(assess(one + other).attrs)
    assert "the reports last" not in str(assess(one).attrs)


def test_a_ship_may_be_named_with_and_without_her_prefix(assess):
    logs = {"one": daily("Ship,speed_kn,fuel_t", "MV Anna,10,20", "Anna,10,21")}
    logs["two"] = daily("Ship,speed_kn,fuel_t", "ANNA,10,22").replace("06-01", "06-03")
    assert miles(assess(**logs)) == approx(720)
