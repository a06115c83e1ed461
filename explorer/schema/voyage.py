"""The [voyage] and [weather] tables."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from explorer.schema.keys import declare
from explorer.schema.values import (
    AS_NUMBER,
    AS_WORD,
    FORMAT,
    NUMBER_OR_WORD,
    ONE_OR_MANY,
    OR_FILE_NAME,
    HoursInYear,
    NotNegative,
    Positive,
    Section,
    TableFile,
)

HEAT_KEYS = {"heat_kw", "manoeuvring_heat_kw", "berth_heat_kw", "heat_factor"}
# What the ship herself needs, and a variant or an option may therefore change.
HOTEL_KEYS = {"hotel_kw", "manoeuvring_hotel_kw", "berth_hotel_kw", "hotel_factor", *HEAT_KEYS}
TRACK_KEYS = {"mmsi", "start", "end", "max_gap_h", "gaps", "speed_scale", "manoeuvring_speed_kn", "condense_to"}
ROUTE_KEYS = {"speed_kn", "min_speed_kn", "max_speed_kn", "sailing", "max_leg_nm", "arrive_by_h"}
LONGEST_YEAR_H = 8760.0
Year = Annotated[Annotated[HoursInYear, AS_NUMBER] | Annotated[Literal["none"], AS_WORD], NUMBER_OR_WORD]


def _moment(value: Any) -> datetime:
    try:
        return datetime.fromisoformat(value.isoformat() if isinstance(value, date) else value)
    except (TypeError, ValueError):
        raise ValueError(f"is {value!r}, but must be a date or time such as 2024-03-01T06:00:00.") from None


Moment = Annotated[datetime, BeforeValidator(_moment)]


class Voyage(TableFile):
    file: str = declare("A table of steps, a track or a route.")
    conditions: Annotated[TableFile, OR_FILE_NAME] | None = declare(
        "A second table of steps, all of them design conditions. This is how a track gets them.", None
    )
    hotel_kw: NotNegative = declare("The electric load of steps that give none.", 0.0)
    manoeuvring_hotel_kw: NotNegative | None = declare(
        "The electric load of manoeuvring steps that give none, by default `hotel_kw`.", None
    )
    berth_hotel_kw: NotNegative | None = declare(
        "The electric load of berth steps that give none, by default `hotel_kw`.", None
    )
    hotel_factor: NotNegative = declare("A factor on every hotel load, for sweeps and uncertainty.", 1.0)
    heat_kw: NotNegative = declare(
        "The demand for heat, as heat delivered, of steps that give none. Design conditions need it too.", 0.0
    )
    manoeuvring_heat_kw: NotNegative | None = declare(
        "The demand for heat of manoeuvring steps that give none, by default `heat_kw`.", None
    )
    berth_heat_kw: NotNegative | None = declare(
        "The demand for heat of berth steps that give none, by default `heat_kw`.", None
    )
    heat_factor: NotNegative = declare("A factor on every demand for heat, for sweeps and uncertainty.", 1.0)
    trips_per_year: Positive = declare("How often the voyage is sailed in a year.", 1.0, rivals=("hours_per_year",))
    hours_per_year: HoursInYear | None = declare(
        "In place of `trips_per_year`, the hours of a year in which the voyage is sailed as often as fits. A "
        "faster design then makes more trips.",
        None,
        unit="h",
    )
    max_hours_per_year: Year = declare(
        'The hours beyond which a year\'s trips make a design infeasible. With "none" such a design only gets a note.',
        LONGEST_YEAR_H,
        unit="h",
    )
    cargo_t: NotNegative | None = declare("The cargo of steps that give none.", None, read_in_python=True)
    may_slow_down: bool = declare(
        "Whether she makes what speed she can, down to 0.3 of a step's own, where the plant cannot make that. The "
        "time lost counts. Only wind and waves may hold her below a leg's `min_speed_kn`.",
        False,
    )
    max_wave_height_m: Positive | None = declare(
        "The significant wave height above which a step under way is infeasible.", None
    )
    column_format: Annotated[int, Field(ge=1, le=FORMAT)] = declare(
        "The format whose columns are read; those that later formats added are not.", FORMAT, read_in_python=True
    )
    # for a route, and for the legs of a table that give no speed
    speed_kn: Annotated[float, Field(gt=0, le=100)] | None = declare(
        "The speed of legs that give none, by default that of an RTZ file.", None, read_in_python=True
    )
    min_speed_kn: Annotated[float, Field(gt=0, le=100)] | None = declare(
        "The low end of a range that makes each such leg's speed a variable, by default that of an RTZ file.",
        None,
        read_in_python=True,
    )
    max_speed_kn: Annotated[float, Field(gt=0, le=100)] | None = declare(
        "The high end of a range that makes each such leg's speed a variable, by default that of an RTZ file.",
        None,
        read_in_python=True,
    )
    sailing: Literal["great_circle", "rhumb_line"] | None = declare(
        "The line between waypoints, by default as an RTZ file says and else the great circle. A table may have "
        "it as a column.",
        None,
    )
    max_leg_nm: Annotated[float, Field(ge=0.1)] = declare(
        "The length beyond which a route's legs are cut. A route of over 200 waypoints is joined into legs of "
        "this length.",
        50.0,
        read_in_python=True,
    )
    arrive_by_h: Positive | None = declare(
        "The latest end of the voyage, in hours from its start.", None, read_in_python=True
    )
    # for an AIS export or a time series
    mmsi: Annotated[int, Field(ge=0)] | None = declare(
        "The ship to take from a track of several. Without it, such a file is refused with a list of its ships.",
        None,
        read_in_python=True,
    )
    start: Moment | None = declare(
        "The start of the period to take from a track, in UTC unless it has an offset.", None
    )
    end: Moment | None = declare("The end of the period to take from a track, in UTC unless it has an offset.", None)
    max_gap_h: Positive | None = declare(
        "The longest silence that is no gap, by default 1 h or three usual intervals if that is longer.",
        None,
        read_in_python=True,
    )
    gaps: Literal["skip", "fill"] = declare(
        'With "skip" a gap\'s time is left out. "fill" sails it in a straight line, or holds the row before it if '
        "the file has power or no positions.",
        "skip",
    )
    speed_scale: Positive | None = declare(
        "A factor on a track's speeds: 0.1 reads tenths of a knot, and 1 takes them as written, unchecked.",
        None,
        read_in_python=True,
    )
    manoeuvring_speed_kn: Positive = declare(
        "The speed below which a ship near her berth is manoeuvring.", 5.0, read_in_python=True
    )
    condense_to: Annotated[int, Field(ge=0)] = declare(
        "The number of operating points that a search uses for a long track; 0 uses all of it.",
        200,
        read_in_python=True,
    )

    @property
    def reading(self) -> str:
        """Equal for voyages that have the same steps."""
        of_year = {"trips_per_year", "hours_per_year", "max_hours_per_year"}
        return self.model_dump_json(exclude={*HOTEL_KEYS, *of_year, "may_slow_down", "max_wave_height_m"})

    @model_validator(mode="after")
    def _has_a_whole_range(self) -> Self:
        if (self.min_speed_kn is None) != (self.max_speed_kn is None):
            raise ValueError("needs both min_speed_kn and max_speed_kn, or neither.")
        if (self.min_speed_kn or 0) > (self.max_speed_kn or 0):
            raise ValueError(f"has min_speed_kn {self.min_speed_kn:g} above its max_speed_kn {self.max_speed_kn:g}.")
        return self


class Weather(Section):
    files: Annotated[list[str], ONE_OR_MANY] = declare(
        "The files of wind, waves and currents, whose names may hold `*`.", list
    )
    departures: Annotated[list[Moment], ONE_OR_MANY, Field(max_length=400)] = declare(
        "The times at which the voyage starts, in UTC unless they have an offset. By default she leaves when the "
        "weather begins.",
        list,
    )
    max_distance_nm: Annotated[float, Field(ge=0, le=600)] = declare(
        "How far the nearest cell at sea may be, where those around a place are land.", 30.0, read_in_python=True
    )
    jonswap_gamma: Annotated[float, Field(ge=1, le=7)] = declare(
        "The peakedness of the wave spectrum.", 1.0, read_in_python=True
    )
    scatter: str | None = declare("A table of how often each wave height and period occurs, in place of files.", None)
    scatter_period: Literal["tp", "te", "t1", "tz"] | None = declare(
        "Which wave period the scatter table has: the peak, energy, mean or zero-crossing one. By default its "
        "first cell says.",
        None,
    )
    scatter_up_to: Annotated[float, Field(ge=0.5, le=1)] = declare(
        "The quantile of the scatter table above which seas count as that high, since such tables hold seas in "
        "which no ship keeps her speed.",
        0.99,
        read_in_python=True,
    )
    wind_statistics: Literal["imo_global"] | None = declare(
        "The winds that sails meet in the steps that have none of their own, with a scatter table or without.", None
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.files and self.scatter:
            raise ValueError("has both files and a scatter table. Keep one.")
        if self.departures and not self.files:
            raise ValueError("has departures, which need files.")
        return self
