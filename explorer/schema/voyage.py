"""The [voyage] and [weather] tables."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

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

HOTEL_KEYS = {"hotel_kw", "manoeuvring_hotel_kw", "berth_hotel_kw", "hotel_factor"}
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
    file: str
    conditions: Annotated[TableFile, OR_FILE_NAME] | None = None
    hotel_kw: NotNegative = 0.0
    manoeuvring_hotel_kw: NotNegative | None = None
    berth_hotel_kw: NotNegative | None = None
    hotel_factor: NotNegative = 1.0
    trips_per_year: Positive = 1.0
    hours_per_year: HoursInYear | None = None
    max_hours_per_year: Year = LONGEST_YEAR_H
    cargo_t: NotNegative | None = None
    may_slow_down: bool = False
    column_format: Annotated[int, Field(ge=1, le=FORMAT)] = FORMAT  # columns that later formats added are not read
    # for a route, and for the legs of a table that give no speed
    speed_kn: Annotated[float, Field(gt=0, le=100)] | None = None
    min_speed_kn: Annotated[float, Field(gt=0, le=100)] | None = None
    max_speed_kn: Annotated[float, Field(gt=0, le=100)] | None = None
    sailing: Literal["great_circle", "rhumb_line"] | None = None
    max_leg_nm: Annotated[float, Field(ge=0.1)] = 50.0
    arrive_by_h: Positive | None = None
    # for an AIS export or a time series
    mmsi: Annotated[int, Field(ge=0)] | None = None
    start: Moment | None = None
    end: Moment | None = None
    max_gap_h: Positive | None = None
    gaps: Literal["skip", "fill"] = "skip"
    speed_scale: Positive | None = None
    manoeuvring_speed_kn: Positive = 5.0
    condense_to: Annotated[int, Field(ge=0)] = 200

    @property
    def reading(self) -> str:
        """Equal for voyages that have the same steps."""
        of_year = {"trips_per_year", "hours_per_year", "max_hours_per_year"}
        return self.model_dump_json(exclude={*HOTEL_KEYS, *of_year, "may_slow_down"})

    @model_validator(mode="after")
    def _has_a_whole_range(self) -> Self:
        if (self.min_speed_kn is None) != (self.max_speed_kn is None):
            raise ValueError("needs both min_speed_kn and max_speed_kn, or neither.")
        if (self.min_speed_kn or 0) > (self.max_speed_kn or 0):
            raise ValueError(f"has min_speed_kn {self.min_speed_kn:g} above its max_speed_kn {self.max_speed_kn:g}.")
        return self


class Weather(Section):
    files: Annotated[list[str], ONE_OR_MANY] = Field(default_factory=list)
    departures: Annotated[list[Moment], ONE_OR_MANY, Field(max_length=400)] = Field(default_factory=list)
    max_distance_nm: Annotated[float, Field(ge=0, le=600)] = 30.0
    jonswap_gamma: Annotated[float, Field(ge=1, le=7)] = 1.0
    scatter: str | None = None
    scatter_period: Literal["tp", "te", "t1", "tz"] | None = None
    scatter_up_to: Annotated[float, Field(ge=0.5, le=1)] = 0.99

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.files and self.scatter:
            raise ValueError("has both files and a scatter table. Keep one.")
        if self.departures and not self.files:
            raise ValueError("has departures, which need files.")
        return self
