"""JSON, GPX and NMEA as CSV, so that they are read and checked as any table is."""

import codecs
import json
import re
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
from defusedxml import DefusedXmlException, ElementTree

from explorer.errors import InputError
from explorer.tables.encoding import decode_text, wide_encoding
from explorer.tables.files import Source
from explorer.tables.nmea import is_nmea, nmea_records
from explorer.tables.units import squash

Record = dict[str, Any]
Converter = Callable[[Source], list[Record]]

_HARMLESS_CELLS = 5_000_000  # of a table that is mostly blank, because its records do not share their keys


def parsed_json(source: Source) -> Any:
    text = decode_text(source)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if not error.msg.startswith("Extra data"):
            raise InputError(f"{source.name}, line {error.lineno}: this is not valid JSON: {error.msg}.") from None
    values = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            values += [json.loads(line)] if line.strip() else []
        except json.JSONDecodeError as error:
            raise InputError(f"{source.name}, line {number}: this is not valid JSON: {error.msg}.") from None
    return values


def _flat(record: Record, row: Record, parent: str = "") -> Record:
    """Nested values under their own names. One whose name is taken gets its parent's before it."""
    if record.get("type") == "Point" and isinstance(place := record.get("coordinates"), list):
        record = dict(zip(("longitude", "latitude"), place, strict=False))
    for key, value in record.items():
        if not isinstance(value, dict | list):
            is_taken = parent and any(squash(key) == squash(other) for other in row)
            row[f"{parent} {key}" if is_taken else key] = value
    for key, value in record.items():
        if isinstance(value, dict):
            _flat(value, row, key)
    return row


def _record_lists(value: Any, about: Record) -> Iterator[list[Record]]:
    """Every list of records in a document. Each record inherits what stands beside its list, such as an MMSI."""
    if isinstance(value, dict):
        lists = {key: one for key, one in value.items() if isinstance(one, list) and one}
        about = about | {key: one for key, one in value.items() if squash(key) in ("mmsi", "shipname", "vesselname")}
        columns = {key: one for key, one in lists.items() if not isinstance(one[0], dict | list)}
        if len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
            yield [about | dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        for one in value.values():
            yield from _record_lists(one, about)
    elif isinstance(value, list):
        yield [about | one for one in value if isinstance(one, dict)]
        nested = [max(_record_lists(one, about), key=len, default=[]) for one in value if isinstance(one, dict | list)]
        yield [record for records in nested for record in records]


def json_records(source: Source) -> list[Record]:
    try:
        records = [_flat(record, {}) for record in max(_record_lists(parsed_json(source), {}), key=len, default=[])]
    except RecursionError:
        records = []
    if not any(records):
        raise InputError(f"{source.name} is JSON, but holds no list of records with named values. Export it as CSV.")
    return records


def parsed_xml(source: Source) -> Any:
    try:
        return ElementTree.fromstring(source.data.lstrip())
    except (ElementTree.ParseError, DefusedXmlException, ValueError, LookupError) as error:
        what = "a web page" if re.search(rb"<html", source.data[:1000], re.I) else f"XML that cannot be read ({error})"
        raise InputError(f"{source.name} is {what}, not a table. Export it as CSV.") from None


def xml_records(source: Source) -> list[Record]:
    root = parsed_xml(source)
    if (kind := root.tag.rpartition("}")[2]) != "gpx":
        raise InputError(f"{source.name} is XML ({kind}), not a table or a GPX track. Export it as CSV.")
    points = root.findall(".//{*}trkpt") or root.findall(".//{*}rtept") or root.findall(".//{*}wpt")
    records = [
        {"time": point.findtext("{*}time"), "latitude": point.get("lat"), "longitude": point.get("lon")}
        for point in points
    ]
    if len(tracks := root.findall(".//{*}trk")) > 1:  # they are several ships if they cover the same period
        numbers = (number for number, track in enumerate(tracks, 1) for _ in track.iterfind(".//{*}trkpt"))
        for record, number in zip(records, numbers, strict=False):
            record["id"] = number
    if not any(record["time"] for record in records):
        raise InputError(f"{source.name} is a GPX file with no times, so it gives no speeds. Export a recorded track.")
    return records


def converter_for(start: bytes) -> Converter | None:
    """For a file that begins with `start`. None for anything that is read as it is."""
    if wide := wide_encoding(start, None):
        start = start.decode(wide, "ignore").encode()
    start = start.removeprefix(codecs.BOM_UTF8).lstrip()
    if re.match(rb'\[\s*[\[{\]]|\{\s*["}]', start):
        return json_records
    if re.match(rb"<(\?xml|!doctype|!--|gpx|kml|route|html|table)", start, re.I):
        return xml_records
    return nmea_records if is_nmea(start) else None


def as_csv(source: Source) -> Source:
    if (converter := converter_for(source.data[:4096])) is None:
        return source
    kind = "JSON" if converter is json_records else "GPX" if converter is xml_records else "NMEA"
    records = converter(source)
    names = {name for record in records for name in record}
    if len(names) * len(records) > max(_HARMLESS_CELLS, len(source.data)):
        raise InputError(f"{source.name} is no table: its records have {len(names):,} different keys between them.")
    text = pd.DataFrame(records, dtype=object).to_csv(index=False, lineterminator="\n")
    note = f"{source.name}: read as {kind}. In messages, its first record is line 2."
    return Source(source.name, text.encode(errors="replace"), (note,))
