import json
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import explorer
from explorer.monitoring.assessment import assess_log
from tests.support import PLAIN_PLANT, ROOT, make_study


def assert_same(result, expected):
    xr.testing.assert_allclose(result, expected, rtol=1e-8, atol=1e-9)
    assert result.attrs["voyage_csv"].count("\n") == expected.attrs["voyage_csv"].count("\n")


def plain_log(rows=600, **columns):
    noise = np.random.default_rng(1).normal(1, 0.01, (2, rows))
    return pd.DataFrame({"time_min": np.arange(rows), "speed_kn": 12 * noise[0], "fuel_kg_h": 400 * noise[1]} | columns)


def dropped_rows(result):
    return result["dropped_rows"].to_series().to_dict()


@pytest.mark.parametrize("chunk_bytes", [20_000, 111_111])
def test_chunk_size_does_not_change_the_result(ship, log_file, assessed, chunk_bytes):
    assert_same(assess_log(ship, [log_file], chunk_bytes), assessed)


def test_overlapping_files_of_any_format_and_order_are_one_log(ship, synthetic, assessed, tmp_path):
    log = synthetic.log
    hours = (log.time - log.time[0]).dt.total_seconds() / 3600
    log[hours <= 30].to_parquet(tmp_path / "d.parquet")  # the cuts lie in the gap, the port stay and the stuck run
    log[(hours > 30) & (hours < 55)].to_csv(tmp_path / "c.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    log[(hours >= 54) & (hours < 80.1)][::-1].to_csv(tmp_path / "b.csv", index=False)
    log[(hours >= 80.1) & (hours < 81)].to_excel(tmp_path / "e.xlsx", index=False)
    log[hours >= 81].to_csv(tmp_path / "a.csv", index=False)
    result = assess_log(ship, sorted(tmp_path.iterdir()), 120_000)
    assert dropped_rows(result)["repeated time"] == 240
    assert_same(result.drop_sel(reason="repeated time"), assessed)


def test_a_later_chunk_settles_the_order_of_day_and_month(ship, tmp_path):
    log = plain_log(400).drop(columns="time_min")
    log["time"] = pd.date_range("2024-03-01", periods=400, freq="h").strftime("%m/%d/%Y %H:%M")
    log.to_csv(tmp_path / "log.csv", index=False)
    assert assess_log(ship, [tmp_path / "log.csv"], 2500)["accepted_hours"] == approx(399)


@pytest.mark.parametrize("chunk_bytes", [3000, 120_000])
def test_a_bad_cell_in_a_late_chunk_is_named_by_its_line(ship, tmp_path, chunk_bytes):
    log = plain_log(9000).astype(object)
    log.loc[7000, "fuel_kg_h"] = "lots"
    log.to_csv(tmp_path / "log.csv", index=False)
    with pytest.raises(explorer.InputError, match='line 7002, column fuel_kg_h: "lots"'):
        assess_log(ship, [tmp_path / "log.csv"], chunk_bytes)


def test_a_steady_reading_is_not_stuck_but_a_frozen_logger_is(assess_frame):
    assert dropped_rows(assess_frame(plain_log(speed_kn=12.0))) == {}
    frozen = plain_log()
    frozen.loc[200:299, ["speed_kn", "fuel_kg_h"]] = 11.0, 390.0
    assert dropped_rows(assess_frame(frozen)) == {"stuck speed": 100}
    assert dropped_rows(assess_frame(plain_log().assign(fuel_kg_h=lambda log: log.fuel_kg_h.mask(log.index < 50, 9e2))))


def test_impossible_values_are_dropped_by_reason(assess_frame):
    log = plain_log()
    log.loc[[10, 20, 30], "fuel_kg_h"] = -5, 99999, 0
    log.loc[40, "time_min"] = np.nan
    expected = {"negative fuel": 1, "impossible fuel": 1, "no fuel under way": 1, "no time": 1}
    assert dropped_rows(assess_frame(log)) == expected


def test_a_slower_logger_is_not_a_gap(assess_frame):
    result = assess_frame(plain_log(60, time_min=np.cumsum([1] * 30 + [60] * 30)))
    assert result["accepted_hours"] == approx(30 + 29 / 60)


def test_a_study_with_no_hull_gets_a_voyage_of_powers(assess_frame):
    study = make_study(PLAIN_PLANT, [{"duration_h": 1, "propulsion_kw": 500}], {"shaft_machine": False})
    result = assess_frame(plain_log(speed_kn=9.0, fuel_kg_h=90.0, shaft_power_kw=490.0), study)
    assert result["mean_gearbox_efficiency"] == approx(0.98)
    assert result["model_fuel_t"].sum() == approx(float(result["accepted_fuel_t"]))


@pytest.mark.parametrize(
    ("header", "settings", "cause"),
    [
        ("time_s,speed_kn,depth", [], "no fuel_kg_h column"),
        ("time_s,fart,fuel_kg_h", [], "no speed_kn column"),
        ("time_s,speed_kn,fuel [gal/h]", [], "no unit that fuel can have"),
        ("time_s,speed_kn,fuel", [], "has no unit"),
        ("time_s,speed_kn,flow", ["--set", "log.columns.fuel_gal_h=flow"], "fuel_gal_h is not a known column"),
        ("time_s,speed_kn,fuel_kg_h,port_shaft_power_kw", [], "no starboard_shaft_power"),
    ],
)
def test_a_missing_column_or_unknown_unit_exits_2_and_lists_the_columns(cli, tmp_path, header, settings, cause):
    (tmp_path / "log.csv").write_text(f"{header}\n" + "".join(f"{n}{',9' * header.count(',')}\n" for n in range(3)))
    ran = cli("assess", "log.csv", "--study", "patrol", *settings)
    assert ran.status == 2
    assert cause in ran.err
    assert header.replace(",", ", ") in ran.err


def test_parquet_without_pyarrow_says_what_to_install(ship, tmp_path, monkeypatch):
    plain_log().to_parquet(tmp_path / "log.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(explorer.InputError, match=r"ship-explorer\[parquet\]"):
        explorer.assess(ship, tmp_path / "log.parquet")


def test_results_never_replace_the_study_s_own_voyage(ship, ship_folder, log_file):
    with pytest.raises(explorer.InputError, match="which is an input"):
        explorer.assess(ship, log_file, folder=ship_folder, force=True)


@pytest.mark.search
def test_the_command_writes_a_result_that_show_report_and_run_take(cli, tmp_path):
    arguments = ("assess", ROOT / "studies/patrol/synthetic_log.csv", "--study", "patrol", "-o", "out")
    printed = json.loads(cli(*arguments, "--json").out)
    with xr.open_dataset(tmp_path / "out/assessment.nc") as stored:
        assert stored["hours"].values == approx(printed["data"]["hours"]["values"])
        assert {stored[name].dims for name in ("fuel_kg_nm", "fuel_kg_nm_std", "hours")} == {("speed_kn",)}
    assert printed["data"]["voyage_start"]["values"][0] == "2023-01-01T00:00:00"
    assert cli(*arguments).status == 2
    assert "stuck port_engine_fuel" in cli("show", "out").out
    assert cli("report", "out").status == 0
    assert "Compare modes by total efficiency" in (tmp_path / "out/report.html").read_text()
    voyage = f"voyage.file={tmp_path / 'out/voyage.csv'}"
    assert cli("run", "patrol", "--set", voyage, "--evaluations", 24, "--workers", 1).status == 0


def test_mapped_columns_and_hostile_mode_names_stay_text(cli, tmp_path):
    log = plain_log(Drift=["</script><b>"] * 300 + ["=1+1"] * 300).rename(columns={"fuel_kg_h": "Forbruk"})
    log.assign(Forbruk=log.Forbruk / 1000).to_csv(tmp_path / "log.csv", index=False)
    mapping = 'log.columns={fuel_t_h="Forbruk", mode="Drift"}'
    assert cli("assess", "log.csv", "--study", "patrol", "--set", mapping, "-o", "out").status == 0
    result = explorer.open_result(tmp_path / "out")
    assert result["mode_fuel_kg_nm"].sel(mode="=1+1", speed_kn=12) == approx(400 / 12, rel=0.01)
    assert "</script><b>" not in (tmp_path / "out/report.html").read_text()
