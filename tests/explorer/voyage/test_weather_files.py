"""What is read from weather files, however their variables, units, levels and times are written."""

import json
import zipfile
from typing import NamedTuple

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import explorer
from explorer import InputError
from explorer.voyage.weather.corridor import Corridor
from tests.explorer.operators_files import BULK_CARRIER

KNOT = 1852 / 3600
TIMES = pd.date_range("2024-01-01", periods=12, freq="3h")
AXES = {"time": TIMES, "latitude": [2.0, 1.0, 0.0, -1.0], "longitude": [-1.0, 0.0, 1.0]}
ROUTE = pd.DataFrame({"latitude": [0.2, 0.8], "longitude": 0.5, "speed_kn": 12})
PEAK_PERIOD = "sea_surface_wave_period_at_variance_spectral_density_maximum"


def variable(value, units=None, standard_name=None, **attributes):
    attributes |= {key: text for key, text in (("units", units), ("standard_name", standard_name)) if text}
    return xr.DataArray(np.full((12, 4, 3), float(value)), AXES, list(AXES), attrs=attributes)


def weather(**fields):
    return xr.Dataset({name: one if isinstance(one, xr.DataArray) else variable(one) for name, one in fields.items()})


def along(dim, values, **attributes):
    return xr.DataArray(values, dims=dim, attrs=attributes)


class Met(NamedTuple):
    """The weather at the route's one place, at the first time. Vectors are to the east and the north."""

    wind: list
    height: float
    period: float
    waves_from: float
    current: list
    notes: str
    corridor: Corridor

    def northward_wind_at(self, *hours):
        since = (self.corridor.asked.time - TIMES[0].timestamp()) / 3600
        return [self.corridor.values[since == hour, 1].item() for hour in hours]


@pytest.fixture
def meet(tmp_path):
    def read(*files):
        paths = {}
        for at, file in enumerate(files):
            if isinstance(file, xr.Dataset):
                file.to_netcdf(path := tmp_path / f"w{at}.nc", engine="h5netcdf")
                file = path
            paths[file.name] = file
        document = BULK_CARRIER | {
            "format": 2,
            "weather": {"files": list(paths), "departures": ["2024-01-01T00:00:00"]},
        }
        route = explorer.make_study(document, {"voyage.csv": ROUTE} | paths).baseline.route
        values = route.corridor.values[0].tolist()
        whence = np.degrees(np.arctan2(*values[4:6])) % 360
        return Met(values[:2], *values[2:4], whence, values[6:], " ".join(route.notes), route.corridor)

    return read


@pytest.mark.parametrize(
    "rain",
    [
        variable(0.0002, "m"),
        variable(3, "mm"),
        variable(3, "kg m**-2"),
        variable(3, "mm/h"),
        variable(3, long_name="Total precipitation"),
        variable(3, standard_name="lwe_thickness_of_precipitation_amount"),
        variable(0.0002),
    ],
)
def test_rain_is_no_wave_period(meet, rain):
    met = meet(weather(u10=3, v10=4, tp=rain), weather(swh=2, pp1d=11))
    assert met.period == approx(11)
    assert "not read: tp" in met.notes
    assert meet(weather(u10=3, v10=4, tp=rain)).wind == approx([3, 4])


@pytest.mark.parametrize("period", [variable(8), variable(8, "s"), variable(8, "seconds", PEAK_PERIOD)])
def test_a_tp_that_is_a_period_is_read(meet, period):
    assert meet(weather(hs=2, tp=period, mwp=5)).period == approx(8)


def test_a_standard_name_overrules_a_short_name(meet):
    met = meet(
        weather(
            swh=variable(5, "m", "sea_surface_swell_wave_significant_height"),
            hs=variable(1, "m", "surface_snow_thickness"),
            total=variable(2, "m", "sea_surface_wave_significant_height"),
            pp1d=variable(7.1, "s", "sea_surface_wave_zero_upcrossing_period"),
            mwd=variable(30, "degree", "sea_surface_wave_to_direction"),
            vo=variable(1e-5, "s**-1"),
        )
    )
    assert (met.height, met.period, met.waves_from) == approx((2, 10, 210))
    assert met.corridor.for_spectrum(3.3).values[0, 3] == approx(7.1 / 0.777)


def test_two_variables_with_one_standard_name_are_noted(meet):
    first, second = (variable(height, "m", "sea_surface_wave_significant_height") for height in (2, 3))
    met = meet(weather(model=first, corrected=second))
    assert met.height == approx(2)
    assert "model is read, and not corrected" in met.notes


def test_a_home_made_standard_name_leaves_the_short_name_in_force(meet):
    east, north = variable(3, "m/s", "10m_u_component_of_wind"), variable(4, "m/s", "unknown")
    assert meet(weather(u10=east, v10=north)).wind == approx([3, 4])


def test_a_corridor_that_kept_only_the_name_of_its_period_follows_the_spectrum(meet):
    corridor = meet(weather(swh=2, mwp=8.57)).corridor
    about = json.loads(json.dumps(corridor.about))
    del about["ranges"]["wave_period"][0]["period"]
    assert Corridor(corridor.asked, corridor.values, about).for_spectrum(3.3).values[0, 3] == approx(8.57 / 0.903)


@pytest.mark.parametrize(
    ("units", "factor"),
    [
        *((units, 1) for units in ("m s**-1", "m s-1", "ms-1", "m.s^-1", "M/S", "metres per second", "m s⁻¹")),
        *((units, KNOT) for units in ("kts", "Knots", "knot", "kn")),
        *((units, 1 / 3.6) for units in ("km/h", "km h-1", "kph")),
        ("cm s-1", 0.01),
        ("mph", 0.44704),
        ("ft/s", 0.3048),
    ],
)
def test_units_of_speed(meet, units, factor):
    assert meet(weather(u10=variable(0, units), v10=variable(20, units))).wind == approx([0, 20 * factor])


def test_units_of_waves(meet):
    met = meet(weather(swh=variable(10, "feet"), pp1d=variable(9, "sec"), mwd=variable(np.pi / 2, "radians")))
    assert (met.height, met.period, met.waves_from) == approx((3.048, 9, 90))


@pytest.mark.parametrize(
    ("name", "units"),
    [("v10", "Beaufort"), ("v10", "m s-2"), ("v10", "m"), ("swh", "fathom"), ("pp1d", "1/s"), ("mwd", "degC")],
)
def test_an_unknown_unit_is_refused(meet, name, units):
    with pytest.raises(InputError, match=f'w0.nc: {name} is in "{units}", which is no known unit'):
        meet(weather(**{"u10": 1, "v10": 1, "swh": 1, name: variable(5, units)}))


@pytest.mark.parametrize(
    "direction",
    [
        {"x": variable(60, "degree", "wind_from_direction")},
        {"dd": variable(240, "degree", "wind_to_direction")},
        {"wdir": variable(60, "Degree true")},
        {"wdir": variable(240, long_name="Direction towards which the wind blows")},
    ],
)
def test_wind_as_speed_and_direction(meet, direction):
    speed = {"ff": variable(20, "knots", "wind_speed")}
    expected = [-20 * KNOT * np.sin(np.pi / 3), -10 * KNOT]
    assert meet(weather(**speed, **direction)).wind == approx(expected, rel=1e-5)
    assert meet(weather(**speed), weather(**direction)).wind == approx(expected, rel=1e-5)


def test_a_current_sets_towards_its_direction_and_directions_are_averaged_as_vectors(meet):
    towards = variable(350, "degree", "direction_of_sea_water_velocity")
    towards.loc[{"longitude": 1}] = 10
    met = meet(weather(speed=variable(50, "cm/s", "sea_water_speed"), towards=towards))
    assert met.current == approx([0, 0.5 * np.cos(np.radians(10))], abs=1e-6)


def test_a_speed_with_no_direction_is_named(meet):
    notes = meet(weather(swh=2, ff=variable(9, "m/s", "wind_speed"))).notes
    assert "have no wind" in notes
    assert "not read: ff" in notes


def on_levels(dim, levels, speeds, **attributes):
    north = (variable(1) * along(dim, speeds)).assign_attrs(standard_name="northward_wind")
    east = (0 * north).assign_attrs(standard_name="eastward_wind")
    return weather(u=east, v=north).assign_coords({dim: along(dim, levels, **attributes)})


@pytest.mark.parametrize(
    ("dim", "levels", "attributes"),
    [
        ("pressure_level", [250, 1000, 850], {}),
        ("level", [250, 1000, 850], {"units": "millibars"}),
        ("lev", [250, 1000, 850], {}),
        ("isobaric", [25_000, 100_000, 85_000], {"units": "Pa"}),
    ],
)
def test_of_pressure_levels_the_lowest_is_read_and_noted(meet, dim, levels, attributes):
    aloft = on_levels(dim, levels, [45, 8, 20], **attributes)
    met = meet(aloft)
    assert met.wind == approx([0, 8])
    assert "as that at 1000 hPa" in met.notes
    assert meet(aloft, weather(u10=0, v10=6)).wind == approx([0, 6])


@pytest.mark.parametrize(
    ("dataset", "where"),
    [
        (on_levels("pressure_level", [850, 250], [20, 45]), "at 850 hPa"),
        (on_levels("isobaricInhPa", [500], [20]).squeeze(), "at 500 hPa"),
        (on_levels("model_level", [1, 137], [45, 8]), "on model levels"),
        (on_levels("altitude", [1829, 2743], [20, 30], units="m"), "at 1829 m"),
    ],
)
def test_wind_aloft_is_refused(meet, dataset, where):
    with pytest.raises(InputError, match=rf"u is the wind aloft \({where}\)"):
        meet(dataset)


def test_a_wind_at_another_height_is_brought_to_10_m(meet):
    heights = on_levels("height", [100, 50], [12, 10], units="m")
    for dataset in (heights, heights.sel(height=50)):
        met = meet(dataset)
        assert met.wind[1] == approx(10 * 0.2 ** (1 / 9))
        assert "0.84 of that at 50 m" in met.notes
    assert meet(weather(u100=0, v100=12, si10=9, wdir10=180)).wind == approx([0, 9], abs=1e-5)


def test_an_ensemble_and_a_deep_current_are_noted(meet):
    members = weather(u10=0, v10=1) * along("number", [5, 9, 7])
    deep = (weather(uo=0, vo=1) * along("depth", [0.1, 0.3])).assign_coords(depth=[500, 100])
    met = meet(members, deep)
    assert (met.wind[1], met.current[1]) == approx((5, 0.3))
    assert "of the 3 values along number" in met.notes
    assert "at 100 m deep" in met.notes


def forecasts():
    """Three runs 6 h apart, of five steps of 3 h. The wind is 10 times the run's number, plus the step's."""
    north = along("time", [0.0, 10, 20]) + along("step", np.arange(5.0)) + variable(0).isel(time=0, drop=True)
    steps = pd.to_timedelta(3 * np.arange(5), "h")
    return xr.Dataset({"u10": 0 * north, "v10": north}, {"time": TIMES[:6:2], "step": steps})


def with_valid_time(runs):
    return runs.assign_coords(valid_time=runs["time"] + runs["step"])


@pytest.mark.parametrize(
    "runs",
    [
        forecasts(),
        with_valid_time(forecasts()),
        with_valid_time(forecasts()).transpose("latitude", "step", "longitude", "time"),
        with_valid_time(forecasts()).isel(time=[2, 0, 1]).reset_coords("valid_time"),
        with_valid_time(forecasts()).rename(time="reftime").rename(valid_time="time"),
        forecasts().rename(time="forecast_reference_time", step="forecast_period"),
    ],
)
def test_each_time_comes_from_the_latest_forecast_that_has_it(meet, runs):
    met = meet(runs)
    assert met.northward_wind_at(0, 3, 6, 9, 12, 15, 18) == approx([0, 1, 10, 11, 20, 21, 22])
    assert "3 forecast runs" in met.notes


@pytest.mark.parametrize("run", [forecasts().isel(time=0), with_valid_time(forecasts()).isel(time=0)])
def test_the_steps_of_one_forecast(meet, run):
    assert meet(run).northward_wind_at(0, 3, 12) == approx([0, 1, 4])


RISING = weather(u10=0, v10=1) * along("time", np.arange(12.0))


@pytest.mark.parametrize(
    "dataset",
    [
        xr.Dataset(coords={"reftime": TIMES[0]}).merge(RISING),
        xr.Dataset(coords={"issued": ("time", [TIMES[0]] * 12, {"standard_name": "forecast_reference_time"})}).merge(
            RISING
        ),
        RISING.assign_coords(time=TIMES - pd.Timedelta(hours=6), step=pd.Timedelta(hours=6)),
        RISING.isel(latitude=1, longitude=1).assign_coords(latitude=0.5, longitude=0.5),
        RISING.assign_coords(step=0),
        RISING.assign_coords(reftime=TIMES[0], forecast_period=("time", TIMES - TIMES[0])),
        RISING.assign_coords(time=along("time", 738_887 + np.arange(12) / 8, units="days since 1-1-1 00:00:0.0")),
        RISING.assign_coords(
            time=along(
                "time", 24 * 738_885 + 3 * np.arange(12), units="hours since 0001-01-01", calendar="proleptic_gregorian"
            )
        ),
        RISING.assign_coords(time=along("time", 3 * np.arange(12), units="Hour since 2024-01-01T00:00:00Z")),
    ],
)
@pytest.mark.filterwarnings("error::xarray.SerializationWarning")
def test_the_time_axis_is_that_for_which_the_values_hold(meet, dataset):
    assert meet(dataset).northward_wind_at(0, 3, 12) == approx([0, 1, 4])


@pytest.mark.parametrize(
    ("dataset", "cause"),
    [
        (RISING.isel(time=slice(0)), "has no times"),
        (RISING.isel(latitude=slice(0)), "latitude that is missing"),
        (RISING.assign_coords(latitude=[2, np.nan, 0, -1]), "latitude that is missing"),
        (RISING.assign_coords(longitude=[0, 1e5, np.inf]), "longitude that is missing or is not in degrees"),
        (RISING.assign_coords(time=TIMES.where(TIMES[3] != TIMES)), "time that is missing"),
        (RISING.assign_coords(time=along("time", np.arange(12), units="moons since then")), "cannot be read as dates"),
        (
            RISING.assign_coords(time=along("time", np.arange(12), units="days since 2024-01-01", calendar="360_day")),
            "360_day calendar",
        ),
        (forecasts().assign_coords(step=np.arange(5)), r"forecast steps \(step\) in no known unit"),
        (RISING.astype(str), "holds no numbers"),
    ],
)
def test_broken_axes_are_refused(meet, dataset, cause):
    with pytest.raises(InputError, match=f"w0.nc: u10 .*{cause}"):
        meet(dataset)


@pytest.mark.parametrize(
    ("name", "mark"),
    [("u10", 9.96921e36), ("v10", 9999), ("v10", -99.9), ("swh", -999), ("swh", 99), ("pp1d", 1e300), ("mwd", 999)],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_values_that_no_sea_has_are_missing(meet, name, mark):
    sound = weather(u10=3, v10=4, swh=2, pp1d=9, mwd=40)
    met = meet(sound.assign({name: sound[name].where(sound["longitude"] < 1, mark)}))
    assert (*met.wind, met.height, met.period, met.waves_from) == approx((3, 4, 2, 9, 40))
    assert f"{name} in w0.nc has values that no sea has" in met.notes
    with pytest.raises(InputError, match=f"at 0.50 N 0.50 E on 2024-01-01 01:.*{name} in w0.nc has values that no sea"):
        meet(sound.assign({name: variable(mark)}))


def test_a_calm_needs_no_period_but_a_seaway_does(meet):
    assert meet(weather(swh=-1e-4, pp1d=0)).height == 0
    with pytest.raises(InputError, match="wave periods under 1 s"):
        meet(weather(swh=3, pp1d=0))


def test_a_file_with_nothing_of_use_is_skipped_and_named(meet, tmp_path):
    met = meet(weather(ssrd=1e5), weather(u10=3, v10=4))
    assert met.wind == approx([3, 4])
    assert "Skipped, as no wind, waves or current can be used from there: w0.nc" in met.notes
    with zipfile.ZipFile(tmp_path / "era5.zip", "w") as archive:
        for name in ("w0.nc", "w1.nc"):
            archive.write(tmp_path / name, name.upper())
    assert "not read: ssrd" in meet(tmp_path / "era5.zip").notes


@pytest.mark.parametrize("opener", [xr.open_dataset, h5py.File, lambda path: h5py.File(path, "r+")])
def test_a_file_that_is_open_in_this_process_is_read(meet, tmp_path, opener):
    weather(u10=3, v10=4).to_netcdf(path := tmp_path / "open.nc", engine="h5netcdf")
    with opener(path) as own:
        assert meet(path).wind == approx([3, 4])
        assert own["u10"][0, 0, 0] == 3


def test_a_file_that_is_cut_short_is_damaged(meet, tmp_path):
    weather(u10=3, v10=4).to_netcdf(path := tmp_path / "cut.nc", engine="h5netcdf")
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"cut\.nc is damaged"):
        meet(path)


def test_a_header_that_asks_for_more_memory_than_there_is_is_refused(meet, monkeypatch):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr(xr, "open_dataset", exhaust)
    with pytest.raises(InputError, match=r"w0\.nc is damaged, or has axes that do not fit"):
        meet(weather(u10=3, v10=4))
