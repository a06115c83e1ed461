"""Weather from files and tables. It is synthetic, except in the tests that say they read real files."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import explorer
from benchmarks.reference.storm_passage import Passage
from explorer import InputError
from explorer.study.loading import override, pack, unpack
from explorer.study.notes import study_notes
from tests.explorer.operators_files import BULK_CARRIER
from tests.support import ROOT, changed, make_study, voyage_csv

SHIP, REAL, KNOT = BULK_CARRIER | {"format": 2}, ROOT.parent / "shared/data/weather", 1852 / 3600
TIMES, START = pd.date_range("2030-01-01", periods=72, freq="h"), "2030-01-01T00:00:00"
NORTH = [{"latitude": 0, "longitude": 0}, {"name": "north", "latitude": 2, "longitude": 0, "speed_kn": 12}]


def grid(**fields):
    """Each field is a number, or a function of the hour, the latitude and the longitude."""
    axes = {"valid_time": TIMES, "latitude": np.arange(4.0, -2, -1), "longitude": np.arange(-3.0, 4)}
    at = np.meshgrid(np.arange(len(TIMES)), axes["latitude"], axes["longitude"], indexing="ij")
    values = {name: one(*at) if callable(one) else one + 0.0 * at[0] for name, one in fields.items()}
    return xr.Dataset({name: (list(axes), one) for name, one in values.items()}, axes)


GALE = grid(u10=0, v10=-15, swh=lambda hour, *_: 2 + hour / 20, pp1d=9, mwd=0)


@pytest.fixture
def study(tmp_path):
    def make(rows, *datasets, changes=None):
        for at, dataset in enumerate(datasets):
            dataset.to_netcdf(tmp_path / f"w{at}.nc", engine="h5netcdf")
        (tmp_path / "voyage.csv").write_text(rows if isinstance(rows, str) else voyage_csv(rows))
        tables = {path.name: path for path in tmp_path.iterdir() if path.is_file()}
        weather = {"weather": {"files": [f"w{at}.nc" for at in range(len(datasets))], "departures": [START]}}
        document = changed(SHIP | weather, changes or {})
        return explorer.make_study(
            document, {name: tables[name] for name in ("voyage.csv", *document["weather"]["files"])}
        )

    return make


def test_each_leg_meets_the_weather_of_its_middle(study):
    result = explorer.evaluate(study(NORTH, GALE))
    middle = (result["start_h"] + result["duration_h"] / 2).values
    assert result["wave_height_m"].values == approx(2 + middle / 20)
    rows = [
        {"duration_h": hours, "speed_kn": 12, "wind_speed_m_s": 15, "wave_period_s": 9, "wave_height_m": 2 + at / 20}
        for hours, at in zip(result["duration_h"].values, middle, strict=True)
    ]
    assert result["fuel_t"] == approx(float(explorer.evaluate(make_study(SHIP, rows))["fuel_t"]))


def test_a_change_of_speed_changes_the_weather_met(study):
    rows = [NORTH[0], {"latitude": 2, "longitude": 0}]
    fast, slow = (explorer.evaluate(study(rows, GALE, changes={"voyage.speed_kn": knots})) for knots in (12, 6))
    assert (slow["wave_height_m"] - 2).values == approx(2 * (fast["wave_height_m"] - 2).values, rel=1e-5)


def test_several_departures_are_weighted_alike(study):
    days = [START, "2030-01-02T00:00:00"]
    seasons = [{"weather.departures": one, "voyage.may_slow_down": True} for one in (days, *days)]
    both, *each = (explorer.evaluate(study(NORTH, GALE, changes=changes)) for changes in seasons)
    assert both["fuel_t"] == approx(np.mean([one["fuel_t"] for one in each]))
    assert both["step_fuel_t"].sum() == approx(float(both["fuel_t"]))


def test_currents_along_and_across(study):
    result = explorer.evaluate(study(NORTH, grid(uo=1.5, vo=0.5)))
    over_ground = 0.5 + np.sqrt((12 * KNOT) ** 2 - 1.5**2)
    assert result["voyage_time_h"] == approx(221_149.45 / over_ground / 3600)


def test_layouts_of_old_and_new_files_agree(study, tmp_path):
    expected = float(explorer.evaluate(study(NORTH, GALE))["fuel_t"])
    round_the_world = GALE.assign_coords(longitude=GALE["longitude"] % 360).sortby("longitude")
    copernicus = (
        GALE[["swh", "pp1d", "mwd"]].rename(swh="VHM0", pp1d="VTPK", mwd="VMDR", valid_time="time").sortby("latitude")
    )
    early = GALE["valid_time"] < TIMES[4]
    layers = xr.concat([GALE.where(early), GALE.where(~early)], pd.Index([1, 5], name="expver"))
    by_energy_period = GALE.assign(mwp=GALE["pp1d"] * 0.857).drop_vars("pp1d")
    halves = [GALE.isel(valid_time=part) for part in (slice(5, None), slice(5))]
    for datasets in ([round_the_world], [copernicus, GALE[["u10", "v10"]]], [layers], [by_energy_period], halves):
        assert explorer.evaluate(study(NORTH, *datasets))["fuel_t"] == approx(expected, rel=1e-6)
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        for names in (["u10", "v10"], ["swh", "pp1d", "mwd"]):
            archive.writestr(f"{names[0]}.nc", bytes(GALE[names].to_netcdf(engine="scipy")))
    assert explorer.evaluate(study(NORTH, changes={"weather.files": ["download.nc"]}))["fuel_t"] == approx(
        expected, rel=1e-6
    )


def test_near_a_coast_the_cells_at_sea_count(study):
    coast = GALE.where(GALE["longitude"] > 0)
    rows = [row | {"longitude": -0.1} for row in NORTH]
    near = explorer.evaluate(study(rows, coast, changes={"weather.max_distance_nm": 80}))
    assert near["fuel_t"] == approx(float(explorer.evaluate(study(rows, GALE))["fuel_t"]))


@pytest.mark.parametrize(
    ("dataset", "cause"),
    [
        (
            GALE.isel(valid_time=slice(6)),
            r"north \(3 of 3\).*no weather at 1\.67 N 0\.00 E on 2030-01-01 08:18 UTC.* to 2030-01-01 05:00",
        ),
        (GALE.sel(latitude=[1, 0]), r"at 1\.67 N 0\.00 E on 2030-01-01 08:18 UTC is outside w0\.nc"),
        (GALE.where(GALE["valid_time"] != TIMES[5]), r"gap in its wind \(u10\) at 1\.00 N 0\.00 E on 2030-01-01 04:59"),
        (GALE.drop_isel(valid_time=range(3, 7)), "gap in its wind"),
        (GALE.assign(swh=GALE["swh"].where(abs(GALE["longitude"]) > 1)), "no waves at 0.33 N.*as on land"),
        (GALE.drop_vars("v10"), "has u10, but no weather file has v10"),
        (GALE[["u10"]].rename(u10="t2m"), "has no wind.*It has: t2m"),
    ],
)
def test_missing_weather_is_named_with_its_place_and_time(study, dataset, cause):
    with pytest.raises(InputError, match=cause):
        study(NORTH, dataset)


def test_a_design_that_outlasts_the_weather_is_infeasible_and_has_no_fuel(study):
    rows = [NORTH[0], NORTH[1] | {"min_speed_kn": 6, "max_speed_kn": 13}]
    made = study(rows, GALE.isel(valid_time=slice(8)), changes={"voyage.max_leg_nm": 500})
    found = explorer.evaluate_designs(made, {"leg_speed_kn.north": [12, 6.0]})
    assert (found["feasible"].values.tolist(), np.isnan(found["fuel_t"].values).tolist()) == (
        [True, False],
        [False, True],
    )


def test_she_slows_to_what_she_can_make_if_the_study_allows_it(study):
    storm = grid(u10=0, v10=-22, swh=6, pp1d=10, mwd=0)
    assert not explorer.evaluate(study(NORTH, storm))["feasible"]
    slowed = explorer.evaluate(study(NORTH, storm, changes={"voyage.may_slow_down": True}))
    assert slowed["feasible"]
    assert slowed["main_engine_load"].values == approx(0.9, abs=0.001)
    assert slowed["voyage_time_h"] == approx(221_149.45 / 1852 / float(slowed["speed_kn"][0]))
    assert explorer.audit(study(NORTH, storm, changes={"voyage.may_slow_down": True}))["passed"].all()


@pytest.mark.parametrize("speeds", [(9, 13), (13, 9, 11), (10, 12, 9, 13)])
def test_designs_on_several_voyages_in_one_batch_each_sail_their_own(study, speeds):
    own = study([NORTH[0], NORTH[1] | {"speed_kn": ""}], GALE, changes={"voyage.speed_kn": 12})
    designs = pd.MultiIndex.from_product([(0, 0.1), speeds], names=["hull.fouling", "voyage.speed_kn"])
    together = explorer.evaluate_designs(own, designs.to_frame(index=False))
    alone = [
        float(explorer.evaluate(override(own, dict(zip(designs.names, one, strict=True))))["fuel_t"]) for one in designs
    ]
    assert together["fuel_t"].values == approx(alone, nan_ok=True)


EVERY_THIRD = {"valid_time": slice(None, None, 3)}
ROUGH, SLIGHT = (grid(swh=height, pp1d=9, mwd=0) for height in (4, 1))


@pytest.mark.parametrize(
    ("datasets", "heights"),
    [
        ((ROUGH.isel(EVERY_THIRD), SLIGHT), [4, 4, 4]),
        ((SLIGHT, ROUGH.isel(EVERY_THIRD)), [1, 1, 1]),
        ((ROUGH.isel(valid_time=slice(5)), ROUGH.isel(valid_time=slice(5, None)), SLIGHT), [4, 4, 4]),
        ((SLIGHT.sel(latitude=slice(1, -1)), ROUGH.sel(latitude=slice(4, 1)).isel(EVERY_THIRD)), [1, 1, 4]),
        ((ROUGH.isel(valid_time=[*range(0, 30, 3), *range(30, 72)]),), [4, 4, 4]),
    ],
)
def test_files_with_different_steps_of_time(study, datasets, heights):
    result = explorer.evaluate(study(NORTH, *datasets, changes={"weather.max_distance_nm": 1}))
    assert result["wave_height_m"].values == approx(heights)


def test_an_exported_mean_period_follows_the_spectrum(study, tmp_path):
    own, peaked = study(NORTH, grid(swh=3, mwp=7, mwd=0)), {"weather.jonswap_gamma": 3.3}
    [corridor] = [source for name, source in own.files.sources.items() if name.endswith(".corridor.nc")]
    (tmp_path / corridor.name).write_bytes(corridor.data)
    tables = {name: tmp_path / name for name in ("voyage.csv", corridor.name)}
    exported = explorer.make_study(changed(own.document, peaked | {"weather.files": [corridor.name]}), tables)
    periods = [explorer.evaluate(one)["wave_period_s"].values for one in (exported, override(own, peaked), own)]
    assert periods[0] == approx(periods[1]) != periods[2]


def test_what_the_files_replace_and_a_leg_that_is_not_cut_are_noted(study):
    notes = " ".join(study_notes(study([NORTH[0], NORTH[1] | {"distance_nm": 121, "beaufort": 8}], GALE)))
    assert "weather.files gives the waves, in place of" in notes and "only the weather at its middle" in notes


def test_a_timetable_that_no_speed_meets_is_named_with_its_place_and_time(study):
    with pytest.raises(InputError, match=r"limit of 5 h at 2\.00 N 0\.00 E on 2030-01-01 05:00 UTC"):
        study([NORTH[0], NORTH[1] | {"min_speed_kn": 9, "max_speed_kn": 13, "arrive_by_h": 5}], GALE)


@settings(max_examples=15)
@given(st.floats(0.5, 4), st.floats(1.05, 1.5), st.floats(6, 13), st.floats(0, 50))
def test_higher_seas_from_ahead_never_cost_less_and_resistance_follows_the_height_squared(height, more, period, angle):
    step = {"duration_h": 5, "speed_kn": 9, "wave_period_s": period, "wave_angle_deg": angle}
    result = explorer.evaluate(make_study(SHIP, [step | {"wave_height_m": one} for one in (height, more * height)]))
    low, high = result["wave_resistance_n"].values
    assert high == approx(more**2 * low) and low > 0
    assert not result["fuel_kg_h"][1] < result["fuel_kg_h"][0]


@pytest.mark.search
def test_only_the_corridor_travels_and_it_is_enough(study, tmp_path):
    rows = [NORTH[0], NORTH[1] | {"min_speed_kn": 9, "max_speed_kn": 13}]
    made = study(rows, GALE, changes={"search.objectives": ["fuel_t", "voyage_time_h"]})
    (tmp_path / "w0.nc").unlink()
    assert not any(name == "w0.nc" for name in made.files.sources)
    assert explorer.evaluate(unpack(pack(made), "packed"))["fuel_t"] == explorer.evaluate(made)["fuel_t"]
    front = explorer.explore(made, evaluations=600, folder=tmp_path / "run")
    assert "Wave height along the route" in (tmp_path / "run/report.html").read_text()
    exported = explorer.load_study(explorer.export_design(front, 3, tmp_path / "design"))
    assert explorer.evaluate(exported)["fuel_t"] == approx(float(front["fuel_t"][3]), rel=1e-9)
    with pytest.raises(InputError, match="other departures"):
        override(exported, {"weather.departures": ["2030-01-03T00:00:00"]})


def test_a_track_gets_its_weather_and_its_speed_through_the_water(study):
    rows = [{"time": TIMES[hour].isoformat(), "latitude": hour / 6, "longitude": 0, "sog": 10} for hour in range(6)]
    result = explorer.evaluate(study(rows, GALE, grid(uo=0, vo=-2 * KNOT), changes={"weather.departures": False}))
    assert result["speed_kn"].values == approx(12)
    assert result["wave_height_m"].values == approx(2 + np.arange(6) / 20)
    assert result["wind_angle_deg"].values == approx(0, abs=1e-6)


def test_a_log_gets_them_too(study, tmp_path):
    made = study([{"duration_h": 1, "speed_kn": 12}], GALE, grid(uo=0, vo=-2 * KNOT))
    rows = [
        {"time": TIMES[hour].isoformat(), "lat": hour / 6, "lon": 0, "sog": 10, "fuel_kg_h": 800} for hour in range(6)
    ]
    (tmp_path / "log.csv").write_text(voyage_csv(rows))
    result = explorer.assess(made, tmp_path / "log.csv").sel(speed_kn=12)
    assert (result["hours"], result["beaufort"]) == approx((5, (15 / 0.836) ** (2 / 3)))


def test_beaufort_or_a_height_alone_is_enough_and_is_noted():
    step, margin = {"duration_h": 1, "speed_kn": 10}, {"hull.sea_margin": 0.15}
    whole = step | {"wind_speed_m_s": 0.836 * 6**1.5, "wave_height_m": 3, "wave_period_s": 3.86 * 3**0.5 / 0.772}
    made = make_study(SHIP, [step | {"beaufort": 6}, whole], margin)
    assert np.ptp(explorer.evaluate(made)["resistance_n"].values) == approx(0, abs=1e-3)
    notes = " ".join(study_notes(made))
    assert all(said in notes for said in ("each Beaufort force", "no period is given", "on top of the waves"))


def test_a_design_condition_in_a_stated_sea():
    rows = [{"duration_h": 1, "speed_kn": 10}, {"name": "gale", "duration_h": 0, "speed_kn": 12, "wave_height_m": 7}]
    assert "gale: main engine" in json.loads(explorer.evaluate(make_study(SHIP, rows)).attrs["violations"])[0]


def test_a_scatter_table_is_the_mean_of_its_seas_from_all_sides():
    files, step = {"seas.csv": "hs_m/tp_s,8,11,\n1,60,,\n3,0,40,\n"}, {"distance_nm": 100, "speed_kn": 10}
    result = explorer.evaluate(make_study(SHIP, [step], {"weather.scatter": "seas.csv"}, files))
    seas = [{"wave_height_m": 1, "wave_period_s": 8}] * 3 + [{"wave_height_m": 3, "wave_period_s": 11}] * 2
    rows = [step | sea | {"wave_angle_deg": angle} for sea in seas for angle in np.arange(5, 180, 10)]
    assert result["fuel_t"] == approx(float(explorer.evaluate(make_study(SHIP, rows))["fuel_t"]) / len(rows), rel=0.001)


@pytest.mark.search
@pytest.mark.parametrize(("seed", "legs"), [(0, 6), (1, 20)])
def test_the_front_in_a_moving_storm_is_that_of_a_dynamic_programme(seed, legs, tmp_path):
    passage = Passage(seed, legs)
    front = explorer.explore(passage.study(tmp_path))
    excess, span = passage.gaps(front)
    assert excess < 0.002
    assert span > 0.98
    hours = passage.degrees * 111_319.4908 / legs / 1852 / front["leg_speed_kn"].values
    assert (hours[:, : legs // 2].sum(axis=1) <= passage.limits[0] + 1e-6).all()
    assert (front["voyage_time_h"] <= passage.limits[2] + 1e-6).all()


@pytest.mark.parametrize(
    ("name", "place", "time", "expected"),
    [
        (
            "era5_newfoundland_2025-06.zip",
            (45, -58),
            "2025-06-01T12",
            {
                "wind_speed_m_s": 8.5,
                "wind_angle_deg": 174.7,
                "wave_height_m": 2.656,
                "wave_period_s": 7.767 / 0.857,
                "wave_angle_deg": 163.2,
            },
        ),
        ("era5_waves_pp1d_2025-06.nc", (45, -58), "2025-06-01T12", {"wave_height_m": 2.656, "wave_period_s": 8.947}),
        ("era5_legacy_wind_2022-01.nc", (42, 5), "2022-01-10T12", {"wind_speed_m_s": 14.766, "wind_angle_deg": 9.8}),
        (
            "cmems_waves_balearic_2020-01-20.nc",
            (40.5208, 2.5),
            "2020-01-20T12",
            {
                "wave_height_m": 6.952,
                "wave_period_s": 11.167,
                "wave_angle_deg": 48.7,
            },
        ),
        (
            "cmems_currents_gulf_stream_2024-01-01.nc",
            (35, -75),
            "2024-03-01T12",
            {"current_kn": (1.153 + np.sqrt((10 * KNOT) ** 2 - 0.853**2)) / KNOT - 10},
        ),
        ("cmems_currents_point.nc", (0, 0), "2023-01-01T12", {}),
        ("era5_legacy_expver.nc", (43, 7), "2021-09-01T00", {}),
    ],
)
def test_real_files(name, place, time, expected):
    """She heads north, so an angle off the bow is the direction that it comes from, folded."""
    if not (REAL / name).exists():
        pytest.skip(f"the real file ../shared/data/weather/{name} is not beside this checkout")
    rows = pd.DataFrame({"latitude": place[0] + np.array([-1e-4, 1e-4]), "longitude": place[1], "speed_kn": 10})
    document = SHIP | {"weather": {"files": [name], "departures": [f"{time}:00:00"]}}
    result = explorer.evaluate(explorer.make_study(document, {"voyage.csv": rows, name: REAL / name}))
    assert np.isfinite(result["resistance_n"]).all()
    for key, value in expected.items():
        assert result[key].item() == approx(value, abs=0.06 if key.endswith("deg") else 0.003)


@pytest.mark.parametrize("name", ["dnv_worldwide", "iacs_rec34_rev1_north_atlantic", "iacs_rec34_rev2_north_atlantic"])
def test_real_scatter_tables(name):
    if not (path := REAL / f"scatter_{name}.csv").exists():
        pytest.skip(f"the real table ../shared/data/weather/{path.name} is not beside this checkout")
    changes = {"weather.scatter": "seas.csv", "voyage.may_slow_down": True}
    result = explorer.evaluate(
        make_study(SHIP, [{"distance_nm": 1200, "speed_kn": 12}], changes, {"seas.csv": path.read_text()})
    )
    assert result["feasible"]
    assert 100 < result["voyage_time_h"] < 106
