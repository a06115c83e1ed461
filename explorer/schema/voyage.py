"""The [voyage] table."""

from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from explorer.schema.values import FORMAT, OR_FILE_NAME, HoursInYear, NotNegative, Positive, TableFile

HOTEL_KEYS = {"hotel_kw", "manoeuvring_hotel_kw", "berth_hotel_kw", "hotel_factor"}
TRACK_KEYS = {"mmsi", "start", "end", "max_gap_h", "gaps", "speed_scale", "manoeuvring_speed_kn", "condense_to"}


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
    column_format: Annotated[int, Field(ge=1, le=FORMAT)] = FORMAT  # columns that later formats added are not read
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
        return self.model_dump_json(exclude={*HOTEL_KEYS, "trips_per_year"})
