"""Finds the times, latitudes and longitudes at which a variable of a weather file holds."""

import re
import warnings
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import xarray as xr

from evaluators.records import Floats, Ints
from explorer.errors import InputError
from explorer.voyage.weather.opening import READ_ERRORS, WeatherFile
from explorer.voyage.weather.units import stated_unit, text_attribute, to_si

_REFERENCE_NAME = re.compile(r"ref(erence)?_?time|^(init|base|run|analysis|issue)", re.I)
_LEAD_NAME = re.compile(r"steps?|lead(_?time)?|forecast_?(period|hour|time)|prediction_timedelta|timeoffset\d*", re.I)
_EARLY_EPOCH = re.compile(r"(\w+) since (\d{1,4})-(\d\d?)-(\d\d?)(?:[ T]0?0(?::0?0){0,2}(?:\.0+)?)? ?(?:Z|UTC)?", re.I)
_GREGORIAN_REFORM = 1582
_FURTHEST_TIME = 9e9  # s either side of 1970: the years that xarray and pandas can hold
_UNIX_EPOCH, _SECOND = np.datetime64(0, "s"), np.timedelta64(1, "s")


class Grid(NamedTuple):
    """The axes of a variable. A file of forecasts has two dimensions of time, its runs and their steps."""

    time: Floats  # s since 1970
    latitude: Floats
    longitude: Floats
    time_dims: tuple[Hashable, ...]  # none, one, or those of the runs and the steps
    latitude_dims: tuple[Hashable, ...]  # this and the next: none or one
    longitude_dims: tuple[Hashable, ...]
    run_and_step: tuple[Ints, Ints] | None  # of each time, in a file of forecasts

    @property
    def dims(self) -> tuple[Hashable, ...]:
        return self.time_dims + self.latitude_dims + self.longitude_dims

    def is_same_as(self, other: "Grid") -> bool:
        return all(np.array_equal(getattr(self, axis), getattr(other, axis)) for axis in AXES)


AXES = ("time", "latitude", "longitude")


def find_grid(file: WeatherFile, name: str) -> Grid:
    """Return the grid of the variable `name`, refusing one that is not regular or has holes in its axes."""
    dims = set(file.dataset.variables[name].dims)
    beside = {
        str(key): one
        for key, one in file.dataset.variables.items()
        if set(one.dims) < dims or (set(one.dims) == dims and key in file.dataset.coords)
    }
    label = f"{file.name}: {name}"
    latitude = _position_axis(beside, label, "latitude", "north", 90)
    longitude = _position_axis(beside, label, "longitude", "east", 720)
    of_place = {*latitude.dims, *longitude.dims}
    time = _valid_time({key: one for key, one in beside.items() if not of_place & set(one.dims)}, label)
    all_dims = time.dims + latitude.dims + longitude.dims
    if time.ndim > 2 or len(set(all_dims)) < len(all_dims):
        raise InputError(f"{label} must lie on a grid of dates, latitudes and longitudes.")
    if not time.size:
        raise InputError(f"{label} has no times, so the file holds no weather.")
    seconds, run_and_step = np.atleast_1d(time.values), None
    if time.ndim == 2:
        time = _runs_first(time, beside)
        seconds, run_and_step = _latest_forecasts(time.values)
    if not seconds.size or not (np.abs(seconds) < _FURTHEST_TIME).all():
        raise InputError(f"{label} has a time that is missing or is no date.")
    north, east = (np.atleast_1d(axis.values).astype(float).round(5) for axis in (latitude, longitude))
    return Grid(seconds, north, east, time.dims, latitude.dims, longitude.dims, run_and_step)


def _position_axis(beside: dict[str, xr.Variable], label: str, kind: str, towards: str, most: float) -> xr.Variable:
    """Return the latitudes or the longitudes, known by their name, standard name or unit."""
    for name, axis in beside.items():
        standard_name = text_attribute(axis.attrs, "standard_name")
        is_named = standard_name == kind or name.lower() in (kind, kind[:3])
        has_unit = not standard_name and re.fullmatch(
            f"degrees?_?{towards[0]}({towards[1:]})?", stated_unit(axis.attrs)
        )
        if axis.ndim > 1 or not (is_named or has_unit):
            continue
        if not axis.size or axis.dtype.kind not in "fiu" or not (np.abs(axis.values) <= most).all():
            raise InputError(f"{label} has a {kind} that is missing or is not in degrees.")
        return axis
    raise InputError(f"{label} has no {kind} along an axis of its own. It must be on a regular grid.")


def _is_reference_time(name: str, variable: xr.Variable) -> bool:
    """Return whether these are the times at which forecasts were started."""
    standard_name = text_attribute(variable.attrs, "standard_name")
    return standard_name == "forecast_reference_time" or bool(_REFERENCE_NAME.search(name))


def _is_lead_time(name: str, variable: xr.Variable) -> bool:
    """Return whether these are the times from the start of a forecast to its steps."""
    is_named = text_attribute(variable.attrs, "standard_name") == "forecast_period" or _LEAD_NAME.fullmatch(name)
    return bool(is_named) and not _holds_dates(variable)


def _holds_dates(variable: xr.Variable) -> bool:
    return " since " in stated_unit(variable.attrs).lower()


def _valid_time(beside: dict[str, xr.Variable], label: str) -> xr.Variable:
    """Return the times for which the values hold, in s since 1970."""
    dates = {name: one for name, one in beside.items() if _holds_dates(one)}
    if not dates:
        raise InputError(f"{label} has no time along an axis of its own. It must be on a regular grid.")
    references = {name for name, one in dates.items() if _is_reference_time(name, one)}
    stated_valid = {
        name
        for name, one in dates.items()
        if name not in references and (name == "valid_time" or text_attribute(one.attrs, "standard_name") == "time")
    }
    name = min(
        dates, key=lambda one: (-dates[one].ndim, one != "valid_time", one in references, one not in stated_valid)
    )
    time = xr.Variable(dates[name].dims, _seconds_since_1970(dates[name], f"{label} has times ({name})"))
    lead_name = next((key for key, one in beside.items() if _is_lead_time(key, one)), None)
    if lead_name is None:
        return time
    lead = beside[lead_name]
    includes_lead = name in stated_valid or (bool(references) and name not in references) or time.ndim == 2
    if set(lead.dims) <= set(time.dims) and (includes_lead or not lead.values.any()):
        return time
    factor = to_si(stated_unit(lead.attrs), "duration")
    if factor is None and stated_unit(lead.attrs) == "nanoseconds":  # as xarray once wrote them
        factor = 1e-9
    if factor is None or lead.dtype.kind not in "fiu":
        raise InputError(f'{label} has forecast steps ({lead_name}) in no known unit. Give them units such as "hours".')
    return time + xr.Variable(lead.dims, np.round(factor * lead.values.astype(float)))


def _seconds_since_1970(dates: xr.Variable, label: str) -> Floats:
    unit = stated_unit(dates.attrs)
    calendar = text_attribute(dates.attrs, "calendar").lower() or "standard"
    if calendar not in ("standard", "gregorian", "proleptic_gregorian"):
        raise InputError(f"{label} in the {calendar} calendar, which no voyage follows. Convert them to real dates.")
    try:
        early = _EARLY_EPOCH.fullmatch(unit)
        if early and int(early[2]) < _GREGORIAN_REFORM and (factor := to_si(early[1], "duration")):
            year, month, day = map(int, early.groups()[1:])
            epoch = _early_date(year, month, day, is_julian=calendar != "proleptic_gregorian")
            return np.asarray(np.round(epoch + factor * dates.values.astype(float)))
        if not dates.size:
            return np.zeros(dates.shape)
        encoded = xr.Variable(dates.dims, dates.values, {"units": unit, "calendar": "proleptic_gregorian"})
        with warnings.catch_warnings(action="ignore", category=xr.SerializationWarning):
            decoded = xr.coders.CFDatetimeCoder(use_cftime=False).decode(encoded).values
        return np.asarray(np.round((decoded - _UNIX_EPOCH) / _SECOND))
    except (*READ_ERRORS, OverflowError):
        raise InputError(f'{label} in "{unit}" that cannot be read as dates.') from None


def _early_date(year: int, month: int, day: int, *, is_julian: bool) -> float:
    """Return a date before 1582, such as NOMADS counts from, in s since 1970. CF's calendar is Julian then."""
    date = np.datetime64(f"{year:04}-{month:02}-{day:02}")
    if is_julian:
        century = (year - (month < 3)) // 100
        date += np.timedelta64(century - century // 4 - 2, "D")
    return float((date - _UNIX_EPOCH) / _SECOND)


def _runs_first(time: xr.Variable, beside: dict[str, xr.Variable]) -> xr.Variable:
    """Return a table of times by run and step, in whichever order the file has the two."""
    steps = [one.dims[0] for name, one in beside.items() if one.ndim == 1 and _is_lead_time(name, one)]
    return time.transpose() if time.dims[0] in steps else time


def _latest_forecasts(times: Floats) -> tuple[Floats, tuple[Ints, Ints]]:
    """Return each time once, with the run and the step of the latest forecast for it."""
    runs, steps = np.nonzero(~np.isnan(times))
    run_starts = np.fmin.reduce(times, axis=1)
    latest_first = np.argsort(-run_starts[runs], kind="stable")
    runs, steps = runs[latest_first], steps[latest_first]
    unique, first = np.unique(times[runs, steps], return_index=True)
    return unique, (runs[first], steps[first])
