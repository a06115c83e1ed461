"""A voyage written as a table, one row a step."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evaluators.constants import HOUR, KNOT, TONNE
from evaluators.records import Floats, Rows
from evaluators.steps import State
from explorer.errors import InputError, Problems, suggestion
from explorer.schema.voyage import Voyage
from explorer.tables import ReadOptions, Source, Table, read_table, write_csv
from explorer.tables.headers import HeaderMatcher
from explorer.tables.reader import find_head
from explorer.tables.units import PLAIN, find_unit
from explorer.voyage.alternatives import check_one_voyage, may_tell_routes_apart
from explorer.voyage.columns import COLUMNS, VoyageColumn, blank_steps, headers, step_columns
from explorer.voyage.legs import POSITIONS, SAILINGS, positions_in, with_legs, with_usual_speeds
from explorer.voyage.route import Leg, Route
from explorer.voyage.seas import complete_seas
from explorer.voyage.timetable import place_departures, with_conditions_that_never_wait
from explorer.voyage.tracks.layouts import TIME

MAX_LISTED = 10  # rows listed for each kind of problem
MAX_LEGS = 1000
SHARES_ROUNDED = 0.025  # how far from a whole the shares of time may add up to

_FLAGS = dict.fromkeys(("1", "yes", "true", "x"), True) | dict.fromkeys(("0", "no", "false"), False)
_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0{1,2}$")  # as a spreadsheet adds to 1 and 0; three could be a thousand
_STATES = {state.name.lower(): state for state in State}


class _Rows:
    """A voyage table being checked."""

    def __init__(self, table: Table) -> None:
        self.table, self.problems = table, Problems()
        self.names = table["name"] if "name" in table else np.full(len(table), "")

    def __getitem__(self, column: str) -> Floats:
        return self.table[column] if column in self.table else np.full(len(self.table), np.nan)

    def has(self, column: str) -> np.ndarray:
        return ~np.isnan(self[column])

    def quote(self, column: str, row: int, sign: float = 1.0) -> str:
        unit, factor = self.table.unit(column)
        return f"{round(sign * float(self[column][row]) / factor, 6)} {unit}".strip()

    def refuse(self, wrong: np.ndarray, cause: str | Callable[[int], str]) -> None:
        rows = np.flatnonzero(wrong)
        for row in rows[:MAX_LISTED]:
            name = f" ({self.names[row]})" if self.names[row] else ""
            text = cause if isinstance(cause, str) else cause(row)
            self.problems.add(f"{self.table.name}, line {self.table.lines[row]}{name}: {text}")
        if len(rows) > MAX_LISTED:
            self.problems.add(f"{self.table.name}: {len(rows) - MAX_LISTED:,} more rows have that problem.")

    def refuse_outside(self, column: VoyageColumn) -> None:
        name, (unit, factor) = column.name, self.table.unit(column.name)
        low = f"cannot be below {column.least / factor:g} {unit}" if column.least else "cannot be negative"
        for wrong, rule in (
            (self[name] < column.least, low),
            (self[name] > column.most, f"cannot be above {column.most / factor:g} {unit}"),
        ):
            self.refuse(wrong, lambda row, rule=rule: f"{name} is {self.quote(name, row)}, but {rule.strip()}.")  # type: ignore[misc]
        counted = next((noun for noun in ("engines", "buses") if noun in name), "sets")
        self.refuse(column.whole & (self[name] % 1 > 0), f"{name} must be a whole number of {counted}.")

    def refuse_no_headway(self, column: str, among: np.ndarray) -> None:
        def cause(row: int) -> str:
            speed = f"{'a min_speed of ' if column == 'min_speed' else ''}{self.quote(column, row)}"
            against = f" against a {self.quote('current', row, -1)} current" if self["current"][row] < 0 else ""
            return f"{speed}{against} never arrives."

        self.refuse(among & (self[column] >= 0) & (self[column] + np.nan_to_num(self["current"]) <= 1e-9), cause)


def _states(rows: _Rows) -> np.ndarray:
    if "state" not in rows.table:
        return np.zeros(len(rows.table), dtype=int)
    words = [text.lower() or "sea" for text in rows.table["state"]]
    unknown = np.array([word not in _STATES for word in words])
    rows.refuse(unknown, lambda row: f"{words[row]!r} is not a state. {suggestion(words[row], _STATES)}")
    return np.array([_STATES.get(word, State.SEA) for word in words])


def _flags() -> list[str]:
    return [column.name for column in step_columns() if isinstance(column.default, bool)]


def _flag(rows: _Rows, column: str, default: np.ndarray) -> np.ndarray:
    if column not in rows.table:
        return default
    words = [_ZERO_DECIMALS.sub("", text.lower()) for text in rows.table[column]]
    rows.refuse(
        np.array([bool(word) and word not in _FLAGS for word in words]), f"{column} must be 1 or 0, or yes or no."
    )
    return np.array([_FLAGS.get(word, blank) for word, blank in zip(words, default, strict=True)])


def _numbers_of_words(rows: _Rows, column: VoyageColumn) -> np.ndarray:
    """Return the number of each row's word, or NaN where it is blank."""
    known = {word.name.lower(): float(word) for word in column.words or ()}
    words = ["_".join(text.lower().replace("-", " ").split()) for text in rows.table[column.name]]
    rows.refuse(
        np.array([bool(word) and word not in known for word in words]),
        lambda row: f"{column.name} is {words[row]!r}, but must be one of {', '.join(known)}, or blank.",
    )
    return np.array([known.get(word, np.nan) for word in words])


def _check_draughts(rows: _Rows) -> None:
    mean, fore, aft = (rows[name] for name in ("draught", "draught_fore", "draught_aft"))
    rows.refuse((mean == 0) | (fore == 0) | (aft == 0), "has a draught of 0. Leave it blank for the hull's own.")
    rows.refuse(
        np.isnan(mean) & (np.isnan(fore) != np.isnan(aft)),
        "needs both draught_fore and draught_aft, or the mean draught.",
    )
    rows.refuse(
        np.abs(mean - (fore + aft) / 2) > 0.03 * mean, "has a draught that is not the mean of those fore and aft."
    )
    rows.refuse(np.fmax(fore, aft) >= 2 * mean, "has a draught at one end that leaves none for the other.")


def _check(rows: _Rows, at_berth: np.ndarray, conditions: bool) -> None:
    for column in COLUMNS.values():
        if column.kind != "text" and column.name in rows.table:
            rows.refuse_outside(column)
    timed, leg, powered = rows.has("duration"), rows.has("distance"), rows.has("propulsion")
    free = rows.has("min_speed") & rows.has("max_speed")
    rows.refuse(rows["endurance"] == 0, "has an endurance_h of 0. Leave it blank for a condition that must last.")
    is_condition = timed & (rows["duration"] == 0)
    rows.refuse(rows.has("endurance") & ~is_condition, "has an endurance_h, which only a design condition may have.")
    rows.refuse(timed & leg, "has both a duration and a distance. Keep one.")
    rows.refuse(~timed & ~leg, "needs a duration_h, or a distance_km or distance_nm.")
    rows.refuse(leg & ~free & ~rows.has("speed"), "has a distance, so it needs a speed, or voyage.speed_kn.")
    rows.refuse(timed & ~powered & ~at_berth & ~rows.has("speed"), "needs a speed or propulsion_kw.")
    rows.refuse(rows.has("min_speed") ^ rows.has("max_speed"), "needs both a min_speed and a max_speed, or neither.")
    rows.refuse(free & timed & ~leg, "has a speed range, which needs a distance in place of its duration.")
    rows.refuse(free & powered, "has a speed range, but its propulsion_kw would not follow the speed.")
    moves = leg | (rows["propulsion"] > 0) | (rows["speed"] > 0) | (rows["tow_force"] > 0)
    rows.refuse(at_berth & moves, "is at berth, so it can have no distance, speed, tow force or propulsion power.")
    rows.refuse(
        rows["min_speed"] > rows["max_speed"],
        lambda row: f"min_speed {rows.quote('min_speed', row)} is above max_speed {rows.quote('max_speed', row)}.",
    )
    rows.refuse(rows["depth"] == 0, "depth is 0. Leave it blank for deep water.")
    _check_draughts(rows)
    rows.refuse_no_headway("speed", leg)
    rows.refuse_no_headway("min_speed", leg)
    if free.sum() > MAX_LEGS:
        rows.problems.add(f"{rows.table.name} has {free.sum():,} legs with a speed range; the limit is {MAX_LEGS:,}.")
    if conditions:
        rows.refuse(rows.has("arrive_by") | rows.has("depart_at"), "is a design condition, so it has no timetable.")
        rows.refuse(leg | (rows["duration"] > 0), "is a design condition, so it can take no time.")
    elif not ((rows["duration"] > 0) | (rows["distance"] > 0)).any() and not rows.problems.found:
        rows.problems.add(f"{rows.table.name} has no step that takes any time.")
    rows.problems.raise_if_any()


def _distinct_names(rows: _Rows) -> list[str]:
    names = [name or f"step {row + 1}" for row, name in enumerate(rows.names)]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} (step {row + 1})" for row, name in enumerate(names)]


def _require_columns(source: Source, matcher: HeaderMatcher) -> None:
    head = find_head(source, matcher)
    found = matcher.names_in(head.headers)
    if found & {"duration", "distance", "time_share", "latitude"} or matcher.near_misses(head):
        return
    problems = [matcher.missing([COLUMNS["duration"].header(), COLUMNS["distance"].header(), TIME], head)]
    if not found & {"speed", "propulsion"}:
        problems.append(matcher.missing([COLUMNS["speed"].header(), COLUMNS["propulsion"].header()], head))
    raise InputError(*problems)


def _with_durations(table: Table, seconds: Floats) -> Table:
    return replace(table, values={**table.values, "duration": seconds}, units={"duration": ("h", HOUR), **table.units})


def _shares_as_hours(table: Table, hours_per_year: float | None) -> Table:
    rows = _Rows(table)
    share, total = rows["time_share"], np.nansum(rows["time_share"])
    rows.refuse_outside(COLUMNS["time_share"])
    rows.refuse(
        (rows["duration"] > 0) | rows.has("distance"),
        "has a duration or distance, but the table gives shares of time. Keep one kind.",
    )
    if abs(total - 1) > SHARES_ROUNDED and not rows.problems.found:
        rows.problems.add(f"{table.name}: the shares of time add up to {100 * total:.4g} %, but must make 100 %.")
    if hours_per_year is None:
        rows.problems.add(
            f"{table.name} gives shares of time, so it needs the hours that they are shares of. "
            "If that is the whole year, set voyage.hours_per_year = 8760. Or give it duration_h in their place."
        )
    rows.problems.raise_if_any()
    assert hours_per_year is not None
    return _with_durations(table, np.where(np.isnan(share), rows["duration"], share / total * HOUR * hours_per_year))


def _refuse_impossible_positions(table: Table) -> None:
    """Check the positions before any leg is measured between them. The first belongs to no step, and is lost then."""
    rows = _Rows(table)
    for name in POSITIONS:
        if name in table:
            rows.refuse_outside(COLUMNS[name])
    rows.problems.raise_if_any()


def read_voyage_table(source: Source, options: ReadOptions, voyage: Voyage, *, conditions: bool = False) -> Route:
    """With `conditions`, every row is a design condition and needs no duration."""
    columns = headers(voyage.column_format, options, of_track=False)
    if not conditions:
        _require_columns(source, HeaderMatcher(columns, options))
    table = read_table(source, columns, options, None if conditions else may_tell_routes_apart)
    if not conditions:
        _refuse_impossible_positions(table)
        table = replace(table, notes=(*table.notes, *check_one_voyage(table, options)))
    return route_of(table, voyage, conditions=conditions)


def route_of(table: Table, voyage: Voyage, *, conditions: bool = False, is_route: bool = False) -> Route:
    if not conditions:
        table = with_usual_speeds(with_legs(table, voyage, is_route=is_route), voyage)
    if not len(table):
        raise InputError(f"{table.name} has no step that takes any time.")
    if "time_share" in table and not np.isnan(table["time_share"]).all():
        table = _shares_as_hours(table, voyage.hours_per_year)
    elif conditions and "duration" not in table:
        table = _with_durations(table, np.zeros(len(table)))
    rows, steps = _Rows(table), blank_steps(len(table))
    steps["state"] = _states(rows)
    steps["shore"] = steps["state"] == State.BERTH
    for name in _flags():
        steps[name] = _flag(rows, name, steps[name])
    for column in (column for column in step_columns() if column.words and column.name in table):
        steps[column.name] = _numbers_of_words(rows, column)
    _check(rows, steps["state"] == State.BERTH, conditions)
    values = dict(table.values)
    notes = (*table.notes, *(f"{table.name}: {note}" for note in complete_seas(values)))
    for name in (column.name for column in step_columns() if column.kind != "text" and column.name in values):
        steps[name] = np.where(np.isnan(values[name]), steps[name], values[name])
    if "cargo" in table:
        steps["cargo"][~rows.has("cargo")] = TONNE * (voyage.cargo_t or 0.0)
    if voyage.arrive_by_h and not conditions:
        steps["arrive_by"][
            np.flatnonzero(
                (steps["duration"] != 0) & ((steps["state"] != State.BERTH) | (steps["state"] == State.BERTH).all())
            )[-1:]
        ] = voyage.arrive_by_h * HOUR
    for row, fault in place_departures(steps):
        rows.refuse(np.arange(len(steps)) == row, fault)
    rows.problems.raise_if_any()
    free = np.flatnonzero(rows.has("min_speed"))
    steps["leg"][free] = np.arange(len(free))
    steps["least_speed"][free] = rows["min_speed"][free]
    steps["speed"] = np.where(rows.has("speed"), rows["speed"], (rows["min_speed"] + rows["max_speed"]) / 2)
    steps["speed"][steps["state"] == State.BERTH] = 0.0
    names = _distinct_names(rows)
    legs = tuple(Leg(names[row], int(row), *_in_knots(rows["min_speed"][row], rows["max_speed"][row])) for row in free)
    return Route(table.name, steps, names, legs, notes, positions=None if conditions else positions_in(table))


def _in_knots(*speeds: float) -> list[float]:
    return [round(float(speed) / KNOT, 12) for speed in speeds]


def write_voyage_table(route: Route, steps: Rows) -> str:
    """`route` as CSV, with `steps` in place of its own."""
    steps = with_conditions_that_never_wait(steps)
    columns: dict[str, list[object]] = {"name": list(route.names)}
    for column in (column for column in step_columns() if column.kind != "text"):
        if not np.array_equal(steps[column.name], np.full(len(steps), column.default), equal_nan=True):
            unit = find_unit(column.kind, column.unit) or PLAIN
            header = f"{column.name}_{column.unit}".removesuffix("_")
            columns[header] = [_shortest(value, unit.factor) for value in steps[column.name].tolist()]
    if route.legs:
        ranges = {leg.row: leg for leg in route.legs}
        columns["min_speed_kn"] = [ranges[row].min_kn if row in ranges else None for row in range(len(steps))]
        columns["max_speed_kn"] = [ranges[row].max_kn if row in ranges else None for row in range(len(steps))]
    if route.positions is not None:
        columns |= {f"{name}_deg": values.tolist() for name, values in zip(POSITIONS, route.positions.T, strict=False)}
        columns["sailing"] = [SAILINGS[int(way == 1)] for way in route.positions[:, -1]]
    for column in step_columns():
        if column.words and not np.isnan(numbers := steps[column.name]).all():
            columns[column.name] = ["" if np.isnan(one) else column.words(int(one)).name.lower() for one in numbers]
    for flag in _flags():
        if steps[flag].any() or steps["state"].any():
            columns[flag] = steps[flag].astype(int).tolist()
    if steps["state"].any():
        columns["state"] = [State(state).name.lower() for state in steps["state"]]
    return write_csv(columns, zip(*columns.values(), strict=True))


def _shortest(value: float, unit: float) -> float:
    """`value` in `unit`, without the trailing digits that the division adds."""
    short = float(f"{value / unit:.12g}")
    return short if short * unit == value else value / unit
