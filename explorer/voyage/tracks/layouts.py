"""The headers of AIS exports and ships' logs."""

from dataclasses import replace

from explorer.errors import InputError
from explorer.schema.values import FORMAT
from explorer.tables import Column, ReadOptions, Source, Table, find_columns, read_table
from explorer.tables.headers import HeaderMatcher
from explorer.tables.labels import may_tell_ships_apart
from explorer.tables.reader import LabelTest, find_head
from explorer.voyage.columns import COLUMNS, headers

_AIS_TIME_NAMES = ("base_date_time", "msgtime", "position_timestamp", "position_updated_at", "dt_pos")
_TIME_NAMES = ("timestamp_external", "timestamp", "date_time", *_AIS_TIME_NAMES, "elapsed_time", "utc")
TIME = Column("time", "time", (*_TIME_NAMES, "date"), required=True)
_MMSI = Column("mmsi", "number", ("mmsi_number", "ssvid"))
SPEED = COLUMNS["speed"].header(of_track=True)
_SOG = Column("sog", "speed", ("speed_over_ground", "gps_speed"), default_unit="kn")
_LATITUDE = Column("latitude", "angle", ("lat",), default_unit="deg")
_COMMON = (
    TIME,
    _MMSI,
    _SOG,
    _LATITUDE,
    Column("longitude", "angle", ("lon", "long", "lng"), default_unit="deg"),
    Column("status", "text", ("navigational_status", "navigation_status", "nav_status", "navstat")),
    Column("ship_name", "text", ("vessel_name",)),
)
_PARTICULARS = (
    Column("name", "text"),
    Column("ship_type", "text", ("vessel_type", "ship_and_cargo_type", "type_name", "ais_type")),
    Column("length", "length", ("loa", "ship_length"), default_unit="m"),
    Column("beam", "length", ("width", "breadth"), default_unit="m"),
    Column("draught", "length", ("draft",), default_unit="m"),
    Column("to_bow", "length", ("a",), default_unit="m"),
    Column("to_stern", "length", ("b",), default_unit="m"),
    Column("to_port", "length", ("c",), default_unit="m"),
    Column("to_starboard", "length", ("d",), default_unit="m"),
)
_DANISH_MARK = Column("type_of_mobile", "text")


def is_track(source: Source, options: ReadOptions) -> bool:
    """Whether a voyage file has a row for each moment, rather than for each step of stated time or distance."""
    times = (Column("time", "time", _TIME_NAMES), Column("date", "time"), Column("duration", "duration"))
    others = (COLUMNS["time_share"].header(), Column("distance", "length"), Column("name", "text"), _MMSI, _SOG, SPEED)
    found = find_columns(source, (*times, *others), options)
    if {"mmsi", "sog"} <= found or {"mmsi", "time"} <= found:
        return True
    if "duration" in found or ("time_share" in found and "time" not in found):
        return False
    # A log may carry the distance run, but then it has no named legs.
    if "distance" in found:
        return "time" in found and "name" not in found
    return bool(found & {"time", "date"})


def lacks_speed(source: Source, options: ReadOptions) -> InputError:
    drivers = (SPEED, COLUMNS["propulsion"].header(of_track=True))
    matcher = HeaderMatcher((*_COMMON, *headers(FORMAT, options, of_track=True)), options)
    head = find_head(source, matcher)
    opening = f"{source.name} has times but no speed or power, and no positions."
    if matcher.names_in(head.headers) & {"speed", "sog", "propulsion"}:
        return InputError(f"{opening} Its cells for them are blank.")
    return InputError(opening, matcher.missing(drivers, head))


def read_reports(
    source: Source, options: ReadOptions, column_format: int, is_label: LabelTest = may_tell_ships_apart
) -> Table:
    """The file's rows, with what its layout fixes filled in: AIS speed is in knots, Danish dates are day first."""
    found = find_columns(source, (TIME, _MMSI, _SOG, SPEED, _LATITUDE, _DANISH_MARK), options)
    if _DANISH_MARK.name in found and options.date_order is None:
        options = replace(options, date_order="day_first")
    others = [column for column in headers(column_format, options, of_track=True) if column != SPEED]
    if "mmsi" not in found:
        return read_table(source, (*_COMMON, *others, SPEED), options, is_label)
    speed = SPEED if "sog" in found else replace(SPEED, default_unit="kn")
    others = [column for column in others if column.name != "draught"]  # AIS fixes its unit, as the particulars say
    return read_table(source, (*_COMMON, *others, speed, *_PARTICULARS), options)
