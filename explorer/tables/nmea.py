"""Raw AIS. pyais decodes the sentences; their times come from whatever the receiver wrote around them."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from explorer.errors import InputError
from explorer.tables.encoding import decode_text
from explorer.tables.files import Source

_SENTENCE = re.compile(r"[!$][A-Z]{2}VD[MO],[^*]*\*[0-9A-Fa-f]{2}")
_ANY_SENTENCE = re.compile(rb"[!$][A-Z]{4,5},[^*\n]*\*[0-9A-Fa-f]{2}")
_DATE_AND_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]\d\d?:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:?\d\d)?")
_UNIX_TIME = re.compile(r"(?<![\w.])(?<!s:)(\d{10})\.?(\d*)(?!\w)")
_GATEHOUSE = re.compile(r"\$PGHP,1,(\d{4}),(\d+),(\d+),(\d+),(\d+),(\d+)")
_OF_SHIPS = (1, 2, 3, 5, 18, 19, 24, 27)  # the types of message
_HEADERS = {"mmsi": "mmsi", "speed": "sog", "lat": "latitude", "lon": "longitude", "shipname": "ship_name"}
_HEADERS |= {name: name for name in ("status", "ship_type", "draught", "to_bow", "to_stern", "to_port", "to_starboard")}


def is_nmea(start: bytes) -> bool:
    """A table of decoded reports may carry the sentences too, but it has a header of many names."""
    first = start.partition(b"\n")[0]
    has_header = not _ANY_SENTENCE.search(first) and len(re.split(rb"[,;\t]", first)) > 3
    return not has_header and _ANY_SENTENCE.search(start) is not None


def _time_in(text: str) -> str | None:
    if parts := _GATEHOUSE.search(text):
        return "{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}".format(*parts.groups())
    if spelled := _DATE_AND_TIME.search(text):
        return spelled[0]
    unix = _UNIX_TIME.search(text)
    return unix and datetime.fromtimestamp(float(f"{unix[1]}.{unix[2]}"), UTC).isoformat()


def nmea_records(source: Source) -> list[dict[str, Any]]:
    from pyais import IterMessages  # slow to import, and seldom needed
    from pyais.exceptions import AISBaseException

    time: str | None = None

    def sentences() -> Iterator[bytes]:
        """A time on a line of its own, or on a message's first part, holds until that message is whole."""
        nonlocal time
        for line in decode_text(source).splitlines():
            sentence = _SENTENCE.search(line)
            time = _time_in(line.replace(sentence[0], " ") if sentence else line) or time
            if sentence:
                yield sentence[0].encode()

    records = []
    for message in IterMessages(sentences()):
        try:
            fields = message.decode().asdict(enum_as_int=True) if message.is_valid else {}
        except (AISBaseException, ValueError):
            fields = {}
        if fields.get("msg_type") in _OF_SHIPS:
            records.append({"time": time} | {header: fields.get(name) for name, header in _HEADERS.items()})
        time = None
    if not records:
        raise InputError(f"{source.name} is NMEA, but holds no AIS report of a ship. Export it as CSV or GPX.")
    if not any(record["time"] for record in records):
        raise InputError(
            f"{source.name} is NMEA with no times: an AIS sentence carries only the second of its minute. "
            "Record it with the receiver's time on each line, as a tag block (\\c:1714521600*5C\\) or a timestamp."
        )
    return records
