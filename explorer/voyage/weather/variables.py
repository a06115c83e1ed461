"""Tells what a variable of a weather file is: by its CF standard name and unit first, and else by its short name."""

import re
from typing import NamedTuple, get_args

import xarray as xr

from explorer.voyage.weather.units import Measure, stated_unit, text_attribute, to_si


class Meaning(NamedTuple):
    quantity: str
    variant: str  # of a period, its kind; of a direction, "from" or "to"
    standard_names: str  # this and the next: the preferred first
    short_names: str


class Quantity(NamedTuple):
    """What a quantity is measured in, and the values that a sea can have, in SI units or degrees."""

    measure: Measure
    least: float
    most: float


# The limits lie above what any weather model gives, and below such marks for "no data" as 99 and 9.99.
_STRONGEST_WIND, _STRONGEST_CURRENT = 90.0, 9.0
_DIRECTION = Quantity("angle", -360.0, 360.0)
QUANTITIES = {
    "wind_east": Quantity("speed", -_STRONGEST_WIND, _STRONGEST_WIND),
    "wind_north": Quantity("speed", -_STRONGEST_WIND, _STRONGEST_WIND),
    "wind_speed": Quantity("speed", 0.0, _STRONGEST_WIND),
    "wind_direction": _DIRECTION,
    "wave_height": Quantity("length", 0.0, 30.0),
    "wave_period": Quantity("duration", 0.0, 50.0),
    "wave_direction": _DIRECTION,
    "current_east": Quantity("speed", -_STRONGEST_CURRENT, _STRONGEST_CURRENT),
    "current_north": Quantity("speed", -_STRONGEST_CURRENT, _STRONGEST_CURRENT),
    "current_speed": Quantity("speed", 0.0, _STRONGEST_CURRENT),
    "current_direction": _DIRECTION,
}

_MOMENT = "sea_surface_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"
_WIND = "{0}10 10{0} {0}10m {0}-component_of_wind_height_above_ground {0}grd_10maboveground {0}grd10m {0}wnd {0}as"
_CURRENT = "{0}_sea_water_velocity surface_{0}_sea_water_velocity sea_water_{1}_velocity surface_sea_water_{1}_velocity"
# Of the meanings of one quantity, the preferred comes first.
MEANINGS = (
    Meaning("wind_east", "", "eastward_wind x_wind", f"{_WIND.format('u')} u100 100u"),
    Meaning("wind_north", "", "northward_wind y_wind", f"{_WIND.format('v')} v100 100v"),
    Meaning("wind_speed", "", "wind_speed", "si10 10si ws10 ws10m wind_speed_10m windspeed wspd ws ff wind"),
    Meaning(
        "wind_direction",
        "from",
        "wind_from_direction",
        "wdir10 10wdir wd10 wd10m wind_direction_10m wind_direction winddirection wind_dir wdir wd dd dwi",
    ),
    Meaning("wind_direction", "to", "wind_to_direction", ""),
    Meaning(
        "wave_height",
        "",
        "sea_surface_wave_significant_height significant_height_of_wind_and_swell_waves",
        "swh vhm0 htsgw_surface htsgwsfc htsgw significant_height_of_combined_wind_waves_and_swell_surface hs hm0",
    ),
    Meaning(
        "wave_period",
        "tp",
        "sea_surface_wave_period_at_variance_spectral_density_maximum",
        "pp1d vtpk perpw perpw_surface perpwsfc primary_wave_mean_period_surface tp",
    ),
    Meaning("wave_period", "te", _MOMENT.format("inverse"), "mwp vtm10 t0m1"),
    Meaning("wave_period", "t1", f"{_MOMENT.format('first')} sea_surface_wave_mean_period", "mp1 vtm01 tm01 t01"),
    Meaning(
        "wave_period",
        "tz",
        f"{_MOMENT.format('second')} sea_surface_wave_zero_upcrossing_period",
        "mp2 vtm02 tm02 t02",
    ),
    Meaning(
        "wave_direction",
        "from",
        "sea_surface_wave_from_direction sea_surface_wave_mean_from_direction",
        "mwd vmdr dirpw dirpw_surface dirpwsfc primary_wave_direction_surface",
    ),
    Meaning("wave_direction", "to", "sea_surface_wave_to_direction", ""),
    Meaning("wave_direction", "from", "sea_surface_wave_from_direction_at_variance_spectral_density_maximum", "vped"),
    Meaning("current_east", "", _CURRENT.format("eastward", "x"), "utotal uo water_u ucur"),
    Meaning("current_north", "", _CURRENT.format("northward", "y"), "vtotal vo water_v vcur"),
    Meaning("current_speed", "", "sea_water_speed", "current_speed"),
    Meaning(
        "current_direction",
        "to",
        "sea_water_velocity_to_direction direction_of_sea_water_velocity sea_water_to_direction",
        "current_direction",
    ),
    Meaning("current_direction", "from", "sea_water_velocity_from_direction sea_water_from_direction", ""),
)
_BY_STANDARD_NAME = {name: meaning for meaning in MEANINGS for name in meaning.standard_names.split()}
_BY_SHORT_NAME = _BY_STANDARD_NAME | {name: meaning for meaning in MEANINGS for name in meaning.short_names.split()}

# Short names that other things have too: in ERA5, tp is rain and vo is vorticity.
_SHARED_NAMES = {"tp", "hs", "vo", "ws", "wd", "ff", "dd", "wind"}
_UNIT_OF_ANOTHER_THING = re.compile(r"^(kg|w|j|k|pa|in|inch|inches|%)(?![a-z])|^(1/s|/s|s ?(\*\*|\^)?-1)$", re.I)
_DESCRIBES_ANOTHER_THING = re.compile("precip|rain|snow|vorticity|flux|temperature|gust", re.I)
# A standard name that is not listed may be a home-made spelling of the right one, or name a part of the sea only.
_SUBJECTS = {"wind": "wind", "wave": "wave|period", "current": "current|velocity"}
_PART_ONLY = re.compile("surface_(wind|swell|primary|secondary|tertiary)_|stokes|due_to|gust|stress|maximum_height")
_SAYS_TO = re.compile(r"towards|going to|blowing to|\bto[ _]direction|direction \(?to\)?$|to which|oceanographic", re.I)
_SAYS_FROM = re.compile(r"coming from|\bfrom[ _]direction|direction \(?from\)?$|from which|meteorological", re.I)


class Recognised(NamedTuple):
    meaning: Meaning
    preference: tuple[int, int]  # among the variables of one quantity, the least is read
    is_by_standard_name: bool


def period_kind(short_name: str) -> str:
    """Return the kind of period that a short name stands for, which is "tp" unless it is that of a mean period."""
    meaning = _BY_SHORT_NAME.get(short_name.lower())
    return meaning.variant if meaning and meaning.quantity == "wave_period" else "tp"


def recognise(name: str, variable: xr.Variable) -> Recognised | None:
    """Return what a variable is, or None if it is no wind, wave or current that can be used."""
    name = name.lower()
    standard_name = text_attribute(variable.attrs, "standard_name").lower()
    meaning = _BY_STANDARD_NAME.get(standard_name) or _BY_SHORT_NAME.get(name)
    if meaning is None:
        return None
    short_names = meaning.short_names.split()
    preference = MEANINGS.index(meaning), short_names.index(name) if name in short_names else len(short_names)
    if standard_name in _BY_STANDARD_NAME:
        return Recognised(meaning, preference, is_by_standard_name=True)
    if _is_another_thing(name, standard_name, variable, meaning):
        return None
    if meaning.variant in ("from", "to"):
        meaning = meaning._replace(variant=_stated_convention(variable) or meaning.variant)
    return Recognised(meaning, preference, is_by_standard_name=False)


def _is_another_thing(name: str, standard_name: str, variable: xr.Variable, meaning: Meaning) -> bool:
    """Return whether a variable's attributes say that it is not what its short name suggests."""
    subject = _SUBJECTS[meaning.quantity.partition("_")[0]]
    if standard_name not in ("", name) and (_PART_ONLY.search(standard_name) or not re.search(subject, standard_name)):
        return True
    if name not in _SHARED_NAMES:
        return False
    if _DESCRIBES_ANOTHER_THING.search(text_attribute(variable.attrs, "long_name", "GRIB_name")):
        return True
    unit = stated_unit(variable.attrs)
    if not unit or to_si(unit, QUANTITIES[meaning.quantity].measure):
        return False
    return bool(_UNIT_OF_ANOTHER_THING.search(unit)) or any(to_si(unit, other) for other in get_args(Measure))


def _stated_convention(variable: xr.Variable) -> str:
    """Return "from" or "to" if the description of a direction says which it is, and else an empty string."""
    for key in ("standard_name", "long_name", "convention", "comment", "description", "units"):
        text = text_attribute(variable.attrs, key)
        says_from, says_to = bool(_SAYS_FROM.search(text)), bool(_SAYS_TO.search(text))
        if says_from != says_to:
            return "from" if says_from else "to"
    return ""
