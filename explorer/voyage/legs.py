"""From a table of positions to legs that are short enough for one heading and one weather."""

from dataclasses import replace
from math import ceil

import numpy as np

from evaluators.constants import KNOT, NAUTICAL_MILE
from evaluators.records import Floats
from explorer.errors import InputError, suggestion
from explorer.schema.voyage import Voyage
from explorer.tables import Table
from explorer.voyage.geodesy import Line, wrapped

MOST_WAYPOINTS = 200  # of a route. More are joined into legs
MOST_PIECES = 20_000
POSITIONS = ("from_latitude", "from_longitude", "latitude", "longitude")
SAILINGS = ("rhumb_line", "great_circle")

Columns = dict[str, np.ndarray]


def lines_of(positions: Floats) -> list[Line | None]:
    """From rows of `POSITIONS` in degrees and an index into `SAILINGS`."""
    return [
        None if np.isnan(row).any() else Line((row[0], row[1]), (row[2], row[3]), bool(row[4]))
        for row in positions.tolist()
    ]


def positions_in(table: Table) -> Floats | None:
    if "latitude" not in table:
        return None
    return np.column_stack(
        [*(np.degrees(table[name]).round(11) for name in POSITIONS), table["sailing"] == "great_circle"]
    )


def _with_starts(table: Table, voyage: Voyage) -> Columns:
    blank, count = np.full(len(table), np.nan), len(table)
    columns = dict.fromkeys(("duration", "distance", *POSITIONS), blank) | dict(table.values) | {"line": table.lines}
    if (lone := np.isnan(columns["latitude"]) != np.isnan(columns["longitude"])).any():
        raise InputError(
            f"{table.name}, line {table.lines[lone][0]}: needs both a latitude and a longitude, or neither."
        )
    texts = [
        text.casefold().replace(" ", "_") or voyage.sailing or SAILINGS[1]
        for text in columns.get("sailing", [""] * count)
    ]
    for line, text in zip(table.lines, texts, strict=True):
        if text not in SAILINGS:
            raise InputError(
                f"{table.name}, line {line}: {text!r} is not a way of sailing. {suggestion(text, SAILINGS)}"
            )
    columns["sailing"] = np.array(texts, dtype=object)
    known = np.maximum.accumulate(np.where(np.isnan(columns["latitude"]), -1, np.arange(count)))
    before = np.append(-1, known[:-1])
    for name in POSITIONS[2:]:
        start = np.where(before < 0, np.nan, columns[name][before])
        columns[f"from_{name}"] = np.where(np.isnan(columns[f"from_{name}"]), start, columns[f"from_{name}"])
    return columns


def _joined(columns: Columns, longest: float) -> Columns:
    """A dense line as legs of about `longest`, each with the whole distance and the heading of its chord."""
    run = np.cumsum(columns["distance"])
    last = np.flatnonzero(np.diff(np.ceil(run / longest), append=np.inf) > 0)
    legs = {name: values[last] for name, values in columns.items()} | {"distance": np.diff(run[last], prepend=0.0)}
    return legs | {name: columns[name][np.append(0, last[:-1] + 1)] for name in POSITIONS[:2]}


def _cut(columns: Columns, pieces: np.ndarray, lines: list[Line | None]) -> Columns:
    cut = {name: np.repeat(values, pieces) for name, values in columns.items()}
    for first, count, line in zip(np.cumsum(pieces) - pieces, pieces, lines, strict=True):
        if count > 1 and line:
            rows, ends = slice(first, first + count), np.radians([line.at(at / count)[0] for at in range(count + 1)])
            for name, values in zip(POSITIONS, (*ends[:-1].T, *ends[1:].T), strict=True):
                cut[name][rows] = values
            cut["distance"][rows] /= count
            cut["name"][rows] = [f"{cut['name'][first]} ({at + 1} of {count})" for at in range(count)]
            follows = cut["depart_at"][first] >= cut["arrive_by"][first]  # it is the departure after this leg
            cut["arrive_by"][first : first + count - 1] = np.nan
            cut["depart_at"][first + (not follows) : first + count - follows] = np.nan
    return cut


def with_legs(table: Table, voyage: Voyage, *, is_route: bool) -> Table:
    """A row with a position, and no time or distance of its own, is the way there. The first is the start."""
    if "latitude" not in table and "longitude" not in table:
        return table
    columns, longest = _with_starts(table, voyage), voyage.max_leg_nm * NAUTICAL_MILE
    columns = dict.fromkeys(("arrive_by", "depart_at"), np.full(len(table), np.nan)) | columns
    columns["name"] = np.array(
        [name or f"step {at + 1}" for at, name in enumerate(columns.get("name", [""] * len(table)))], dtype=object
    )
    lines = lines_of(positions_in(replace(table, values=columns)))  # type: ignore[arg-type]
    is_way = ~np.isnan(columns["latitude"]) & np.isnan(columns["duration"]) & np.isnan(columns["distance"])
    is_way &= np.array([text.lower() != "berth" for text in columns.get("state", [""] * len(table))])
    lengths = np.array([line.length if line and wanted else 0.0 for line, wanted in zip(lines, is_way, strict=True)])
    columns["distance"] = np.where(is_way, lengths, columns["distance"])
    pieces = np.where(is_way, [ceil(length / longest - 1e-9) if length > 1e-3 else 0 for length in lengths], 1)
    if pieces.sum() > MOST_PIECES + len(table):
        raise InputError(f"{table.name} would be cut into {pieces.sum():,} legs. Raise voyage.max_leg_nm.")
    columns = _cut(columns, pieces, lines)
    if is_route and len(table) > MOST_WAYPOINTS and pieces.any():
        columns = _joined(columns, longest)
    for name in POSITIONS[2:]:  # a step that stays where it is
        columns[f"from_{name}"] = np.where(np.isnan(columns[f"from_{name}"]), columns[name], columns[f"from_{name}"])
    for name in POSITIONS[1::2]:
        columns[name] = np.radians(wrapped(np.degrees(columns[name])))
    units = {"distance": ("nm", NAUTICAL_MILE)} | dict.fromkeys(("duration", "arrive_by", "depart_at"), ("h", 3600.0))
    return replace(
        table,
        lines=columns.pop("line"),
        values=columns,
        units=units | dict.fromkeys(POSITIONS, ("deg", np.pi / 180)) | dict(table.units),
    )


def with_usual_speeds(table: Table, voyage: Voyage) -> Table:
    """The study's speeds, for the legs that give none."""
    blank, values, units = np.full(len(table), np.nan), dict(table.values), dict(table.units)
    lacks = ~np.isnan(values.get("distance", blank)) & np.isnan(
        np.fmax(values.get("speed", blank), values.get("min_speed", blank))
    )
    for name in ("speed", "min_speed", "max_speed"):
        if knots := getattr(voyage, f"{name}_kn"):
            values[name] = np.where(lacks, knots * KNOT, values.get(name, blank))
            units.setdefault(name, ("kn", KNOT))
    return replace(table, values=values, units=units)
