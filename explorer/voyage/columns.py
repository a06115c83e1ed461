"""The columns of a voyage. Each is declared here, and tables, tracks, condensing and export all read this entry."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from math import inf, nan, pi

import numpy as np

from evaluators.records import Floats, Rows
from evaluators.steps import Step, Survive, Ties
from explorer.tables import Column, Kind, ReadOptions
from explorer.tables.units import find_unit

Quantities = Mapping[str, Floats]


@dataclass(frozen=True)
class InTrack:
    """How a track reads a quantity, and how condensing keeps the fuel and the peaks that depend on it."""

    aliases: tuple[str, ...] = ()
    exponent: int = 1  # of its mean. An angle is averaged by its cosine, since port and starboard are alike
    speed_weight: int = 0  # the power of speed that weights the mean, beside time
    importance: float = 1.0  # roughly how far it moves fuel over its range, against speed
    only_under_way: bool = False  # it does nothing to a ship at rest
    zero_differs: bool = False  # steps with and without it are never merged
    zero_is_blank: bool = False  # a sensor writes 0 where it has no reading
    by_size: bool = False  # a negative value counts by its size: going astern, or a depth measured upwards
    # Measures that rise with the power it causes, from its values, the speed and all quantities. Their peaks are kept.
    peaks: Callable[[Floats, Floats, Quantities], list[Floats]] = lambda values, speed, others: []


@dataclass(frozen=True)
class VoyageColumn:
    name: str  # without a unit. It fills the field of `Step` that has this name, in SI units
    kind: Kind
    unit: str = ""  # that it is written in
    aliases: tuple[str, ...] = ()
    default: float = nan
    least: float = 0.0
    most: float = inf
    whole: bool = False  # it counts machines
    track: InTrack | None = None
    since_format: int = 1  # studies of earlier formats ignore it, unless they map it
    needs_unit: bool = True
    or_scale: tuple[str, int] | None = None  # as in `Column`
    words: type[IntEnum] | None = None  # it holds their names in lower case, and its field their numbers

    def header(self, *, of_track: bool = False) -> Column:
        aliases = self.track.aliases if of_track and self.track else self.aliases
        return Column(
            self.name,
            self.kind,
            aliases,
            or_scale=self.or_scale,
            usual_unit=self.unit,
            default_unit=None if self.needs_unit else self.unit,
        )

    def is_read(self, column_format: int, options: ReadOptions) -> bool:
        units = (key.removeprefix(self.name) for key in options.columns if key.startswith(self.name))
        return self.since_format <= column_format or any(not unit or find_unit(self.kind, unit) for unit in units)


HIGHEST_BEAUFORT = 12
_WIND_AT_FORCE_ONE = 0.836
_BEAUFORT_NAMES = ("bft", "wind_force", "wind_bft", "wind_bf", "wind_beaufort", "beaufort_scale", "wind_force_bft")


def wind_of(beaufort: Floats) -> Floats:
    """m/s at 10 m above the sea, by the WMO's formula."""
    return _WIND_AT_FORCE_ONE * beaufort**1.5


def beaufort_of(wind: Floats) -> Floats:
    return (wind / _WIND_AT_FORCE_ONE) ** (2 / 3)


def _wind_peaks(wind: Floats, speed: Floats, others: Quantities) -> list[Floats]:
    head_wind = speed + wind * np.cos(others.get("wind_angle", 0.0))
    return [speed * head_wind * np.abs(head_wind)]


def _draught_peaks(draught: Floats, speed: Floats, _: Quantities) -> list[Floats]:
    """Deep for the power, and light for cavitation."""
    return [speed**3 * draught ** (2 / 3), speed**2 / np.where(draught > 0, draught, inf)]


def _draught(name: str, *aliases: str) -> VoyageColumn:
    track = InTrack(
        aliases, speed_weight=3, importance=0.6, only_under_way=True, zero_is_blank=True, peaks=_draught_peaks
    )
    return VoyageColumn(name, "length", "m", aliases, most=35.0, track=track, since_format=2)


def _position(name: str, most: float, *aliases: str) -> VoyageColumn:
    return VoyageColumn(name, "angle", "deg", aliases, least=-most, most=most, since_format=2, needs_unit=False)


_WAVE_HEIGHTS, _WAVE_PERIODS = ("significant_wave_height", "hs", "swh"), ("peak_period", "tp")
# fmt: off
COLUMNS = {column.name: column for column in (
    VoyageColumn("name", "text", aliases=("leg", "step", "description")),
    VoyageColumn("duration", "duration", "h"),
    VoyageColumn("time_share", "fraction", aliases=("share_of_time",), most=1.0, since_format=2),
    VoyageColumn("distance", "length", "nm"),
    VoyageColumn("speed", "speed", "kn", ("speed_through_water", "stw"), track=InTrack(
        ("stw", "speed_through_water", "log_speed", "ship_speed", "vessel_speed"),
        exponent=3, zero_differs=True, by_size=True, peaks=lambda speed, *_: [speed**3])),
    VoyageColumn("min_speed", "speed", "kn"),
    VoyageColumn("max_speed", "speed", "kn"),
    VoyageColumn("current", "speed", "kn", default=0.0, least=-inf, track=InTrack(("current_speed",), importance=0.05)),
    VoyageColumn("state", "text", default=0),
    VoyageColumn("hotel", "power", "kw", ("hotel_load",), track=InTrack(("hotel_load", "hotel_power"), importance=0.5)),
    VoyageColumn("heat", "power", "kw", ("heat_demand", "heat_load"), since_format=3, track=InTrack(
        ("heat_demand", "heat_load"), importance=0.3, zero_differs=True, peaks=lambda heat, *_: [heat])),
    VoyageColumn("thruster", "power", "kw", ("thruster_power", "thrusters"), default=0.0, since_format=3, track=InTrack(
        ("thruster_power", "thrusters"), importance=0.5, zero_differs=True, peaks=lambda power, *_: [power])),
    VoyageColumn("load_std", "power", "kw", default=0.0, since_format=3),
    VoyageColumn("propulsion", "power", "kw", ("propulsion_power", "delivered_power"), track=InTrack(
        ("propulsion_power", "delivered_power", "shaft_power", "power"),
        zero_differs=True, by_size=True, peaks=lambda power, *_: [power])),
    VoyageColumn("resistance_coefficient", "number"),
    VoyageColumn("resistance_factor", "number", default=1.0, track=InTrack(
        speed_weight=3, peaks=lambda factor, speed, _: [speed**3 * factor])),
    VoyageColumn("tow_force", "force", "n", default=0.0, track=InTrack(
        speed_weight=1, zero_differs=True, peaks=lambda force, speed, _: [force, force * speed])),
    VoyageColumn("depth", "length", "m", ("water_depth",), track=InTrack(
        ("water_depth",), exponent=-1, speed_weight=3, importance=0.3, only_under_way=True, by_size=True,
        zero_is_blank=True, peaks=lambda depth, speed, _: [speed**3 / np.where(depth > 0, depth, inf)])),
    VoyageColumn("fouling", "fraction", default=0.0, most=1.5, since_format=2, track=InTrack(
        speed_weight=3, peaks=lambda share, speed, _: [speed**3 * (1 + share)])),
    _draught("draught", "draft", "mean_draught", "mean_draft", "draught_mean", "draft_mean"),
    _draught("draught_fore", "draft_fore", "draught_fwd", "draft_fwd", "fore_draught", "forward_draught"),
    _draught("draught_aft", "draft_aft", "aft_draught", "aft_draft"),
    VoyageColumn("wind_speed", "speed", "m_s", ("wind",), or_scale=("beaufort", HIGHEST_BEAUFORT), track=InTrack(
        exponent=2, speed_weight=1, importance=0.3, only_under_way=True, peaks=_wind_peaks)),
    VoyageColumn("beaufort", "number", "", _BEAUFORT_NAMES, most=HIGHEST_BEAUFORT, since_format=2, track=InTrack(
        _BEAUFORT_NAMES)),
    VoyageColumn("wind_angle", "angle", "deg", default=0.0, least=-inf, track=InTrack(
        speed_weight=1, importance=0.3, only_under_way=True)),
    VoyageColumn("wave_height", "length", "m", _WAVE_HEIGHTS, most=30.0, since_format=2, track=InTrack(
        _WAVE_HEIGHTS, exponent=2, speed_weight=1, importance=0.5, only_under_way=True,
        peaks=lambda height, speed, _: [speed * height**2])),
    VoyageColumn("wave_period", "duration", "s", _WAVE_PERIODS, least=1.0, most=30.0, since_format=2, track=InTrack(
        _WAVE_PERIODS, speed_weight=1, importance=0.15, only_under_way=True, zero_is_blank=True)),
    VoyageColumn("wave_angle", "angle", "deg", least=-inf, since_format=2, track=InTrack(
        speed_weight=1, importance=0.3, only_under_way=True)),
    VoyageColumn("cargo", "mass", "t", since_format=2),
    VoyageColumn("eu_share", "fraction", most=1.0, since_format=3),
    VoyageColumn("arrive_by", "duration", "h", since_format=2),
    VoyageColumn("depart_at", "duration", "h", since_format=2),
    _position("latitude", pi / 2, "lat"),
    _position("longitude", 3 * pi, "lon", "long", "lng"),
    _position("from_latitude", pi / 2),
    _position("from_longitude", 3 * pi),
    VoyageColumn("sailing", "text", since_format=2),
    VoyageColumn("shore", "text", default=False),
    VoyageColumn("zero_emission", "text", default=False),
    VoyageColumn("gensets_out", "number", default=0, most=512, whole=True),
    VoyageColumn("engines_out", "number", default=0, most=16, whole=True, since_format=2),
    VoyageColumn("spinning_reserve", "fraction", most=0.99, since_format=2),
    VoyageColumn("min_running_gensets", "number", most=32, whole=True, since_format=2),
    VoyageColumn("buses_out", "number", default=0, most=7, whole=True, since_format=3),
    VoyageColumn("min_running_engines", "number", default=0, most=32, whole=True, since_format=3),
    VoyageColumn("endurance", "duration", "h", since_format=3),
    VoyageColumn("ties", "text", since_format=3, words=Ties),
    VoyageColumn("survive", "text", since_format=3, words=Survive),
)}
# fmt: on


def step_columns() -> list[VoyageColumn]:
    return [column for column in COLUMNS.values() if column.name in (Step.dtype.names or ())]


def in_tracks() -> dict[str, InTrack]:
    return {name: column.track for name, column in COLUMNS.items() if column.track}


def headers(column_format: int, options: ReadOptions, *, of_track: bool, ignored: bool = False) -> list[Column]:
    """What to look for in a file, or what its format has `ignored`."""
    return [
        column.header(of_track=of_track)
        for column in COLUMNS.values()
        if (column.track or not of_track) and column.is_read(column_format, options) != ignored
    ]


def blank_steps(count: int) -> Rows:
    """Steps in which nothing is given."""
    steps = Step.zeros(count)
    for column in step_columns():
        steps[column.name] = column.default
    steps["leg"] = steps["place"] = -1
    return steps
