"""The rows of one or many log files, in order of time and a chunk at a time."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from explorer.errors import InputError
from explorer.monitoring.bare_signals import is_unit_column, refuse_other_units
from explorer.monitoring.fleets import ShipsSeen
from explorer.monitoring.fuels import boiler_fuel_in, density, mixed, numbers_in
from explorer.monitoring.layout import LogFile, describe_files
from explorer.monitoring.omissions import refuse_short_totals, uncounted
from explorer.monitoring.report_speeds import STAND_INS
from explorer.monitoring.reports import laid_out
from explorer.monitoring.sensors import MODES, Columns, fuel_parts, joined, missing_sister_columns, rows_of
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.signals import HeldConditions, in_weather, joined_on_time
from explorer.tables import Table, read_chunks
from explorer.tables.labels import may_tell_ships_apart
from explorer.tables.units import find_unit

MAX_MODES = 40
_PEEK_BYTES = 50_000


class UnsortedError(Exception):
    """Time runs backward within a file, so the log has to be read again with each file sorted."""


def _machines(file: LogFile, name: str, ship: LoggedShip) -> frozenset[frozenset[str]]:
    return frozenset(filter(None, (numbers_in(header, ship) for header in file.headers_of(name) if "_" in name)))


def _by_sensors(files: list[LogFile], ship: LoggedShip) -> list[list[LogFile]]:
    """Files with the same sensors follow each other. Those with no sensor in common run side by side."""
    groups: dict[frozenset[object], list[LogFile]] = {}
    for file in files:
        names = file.names - STAND_INS.keys() if "speed" in file.names else file.names
        groups.setdefault(frozenset((name, _machines(file, name, ship)) for name in names), []).append(file)
    for (one, *_), (other, *_) in combinations(groups.values(), 2):
        machines = {
            name: (_machines(one, name, ship), _machines(other, name, ship)) for name in one.names & other.names
        }
        if shared := sorted(name for name, (own, theirs) in machines.items() if not (own and theirs) or own & theirs):
            differing = ", ".join(sorted(one.names ^ other.names)) or "some of its parts"
            raise InputError(
                f"{other.path} and {one.path} must have the same sensors or none in common, but both have "
                f"{', '.join(shared)} and only one has {differing}. "
                f"{other.path} has the columns: {other.head.shown}."
            )
    return list(groups.values())


class LogStream:
    """Yields SI columns in which time rises strictly. `mode`, if it is logged, is an index into `modes`.

    Rows of reports have a `duration`. With `for_fit`, the main engines' fuel is enough.
    """

    def __init__(
        self, paths: Sequence[Path], ship: LoggedShip, chunk_bytes: int, *, sort: bool, for_fit: bool = False
    ) -> None:
        self.modes: dict[str, int] = {}
        self.notes: dict[str, None] = {}
        self.skipped = {"no time": 0, "repeated time": 0}  # rows
        self.untimed_fuel = 0.0  # kg in reports
        self._ship, self._chunk_bytes, self._sort, self._for_fit = ship, chunk_bytes, sort, for_fit
        self._files = describe_files(paths, ship, conditions=for_fit or ship.spec.voyage.column_format > 1)
        self._fuels = {name: burning for file in self._files for name, burning in file.fuels.items()}
        self.boiler = boiler_fuel_in((name for file in self._files for name in file.names), self._fuels, ship)
        self._spellings: dict[str, str] = {}
        self._ships = ShipsSeen()

    def __iter__(self) -> Iterator[Columns]:
        # Parsing releases the interpreter, so the next chunk is read while the caller works on this one.
        chunks = self._chunks()
        with ThreadPoolExecutor(1) as reader:
            coming = reader.submit(next, chunks, None)
            while (chunk := coming.result()) is not None:
                coming = reader.submit(next, chunks, None)
                yield chunk

    def _chunks(self) -> Iterator[Columns]:
        groups, conditions = _by_sensors(self._files, self._ship), HeldConditions(self._ship)
        self._check_columns()
        chunks: Iterable[Columns] = self._of_group(groups[0])
        if len(groups) > 1:
            signals = [joined(parts) for group in groups if (parts := list(self._of_group(group)))]
            chunks = [joined_on_time(signals, self._ship.log.max_gap_h)] if len(signals) == len(groups) else []
            self._note(f"{groups[0][0].path}: the files have different sensors, and are joined on time.")
        is_over_ground = any(file.is_over_ground for file in self._files)
        for chunk in chunks:
            if "latitude" in chunk:
                chunk = in_weather(chunk, self._ship, str(self._files[0].path), is_over_ground=is_over_ground)
            yield conditions.held(self._with_pitch_ratios(self._mixed(chunk)))

    def _mixed(self, rows: Columns) -> Columns:
        return mixed(rows, self._fuels, self._ship) if self._fuels or self.boiler.is_known else rows

    def _check_columns(self) -> None:
        """Half of a pair, or part of the fuel, would give figures that look right and are not."""
        file, ship = self._files[0], self._ship
        logged = self._mixed({name: np.zeros(1) for one in self._files for name in one.names})
        wanted = {column.name: column for column in file.matcher.columns}
        lacking = [] if logged.keys() & {"speed", "distance"} else ["speed"]
        problems = [f"{file.path} {problem}" for problem in missing_sister_columns(ship, logged)]
        some_fuel = fuel_parts(ship, logged, whole=False)
        if not some_fuel:
            lacking.append("fuel")
        elif not (fuel_parts(ship, logged) or (self._for_fit and "engine" in some_fuel[0])):
            absent = "genset" if "engine" in some_fuel[0] else "engine"
            partial = next((one for one in self._files if any(some_fuel[0][:6] in name for name in one.names)), file)
            problems.append(
                f"{partial.path} has only part of the fuel. It needs the whole ship's, or {absent}_fuel too."
            )
        other = next((one for one in self._files if one.matcher.unknown(one.head)), file)
        misspelt = {column.name for column, _ in other.matcher.near_misses(other.head)}
        problems += [other.matcher.missing([wanted[name]], other.head) for name in lacking if name not in misspelt]
        try:
            other.matcher.match(other.head)
        except InputError as error:
            problems = [*error.problems, *problems]
        if problems:
            listed = any("column among:" in problem for problem in problems)
            raise InputError(*problems, *[f"{other.path} has the columns: {other.head.shown}."] * (not listed))

    def _with_pitch_ratios(self, rows: Columns) -> Columns:
        ship = self._ship
        for name in [name for name in rows if name.endswith("pitch")]:
            zero, nominal = ship.log.zero_thrust_pitch_ratio, ship.log.nominal_pitch_ratio or ship.full_pitch
            rows[f"{name}_ratio"] = zero + rows.pop(name) * (nominal - zero)
            self._note(f"Pitch: 0 to 100 % is P/D {zero:g} (log.zero_thrust_pitch_ratio) to {nominal:.3g} (nominal).")
        return rows

    def _tables(self, file: LogFile, size: int) -> Iterator[Table]:
        options = file.matcher.options
        is_label = is_unit_column if options.header_row else may_tell_ships_apart
        for table in read_chunks(file.path, file.matcher.columns, options, size, is_label):
            self._ships.check(table, options)
            if options.header_row:
                refuse_other_units(table, options.header_row[1])
            yield table

    def _start(self, file: LogFile) -> float:
        for table in self._tables(file, _PEEK_BYTES):
            if not np.isnan(table["time"]).all():
                return float(np.nanmin(table["time"]))
        return np.inf

    def _of_group(self, files: list[LogFile]) -> Iterator[Columns]:
        if len({file.is_reports for file in files}) > 1:
            raise InputError(
                f"{files[0].path} and the others must all be reports with amounts of fuel, or all give flows."
            )
        if files[0].is_reports:
            yield from self._reports(files)
            return
        self._note(*uncounted(files[0], self._ship, self._chunk_bytes))
        latest = -np.inf
        for file in sorted(files, key=self._start) if len(files) > 1 else files:
            chunks = (self._timed(self._columns(file, table)) for table in self._tables(file, self._chunk_bytes))
            before = -np.inf
            for chunk in self._sorted(file.path, list(chunks)) if self._sort else chunks:
                time = chunk["time"]
                if not len(time):
                    continue
                if (np.diff(time, prepend=before) < 0).any():
                    raise UnsortedError
                is_new = (np.diff(time, prepend=-np.inf) > 0) & (time > latest)
                before, latest = time[-1], max(latest, time[-1])
                self.skipped["repeated time"] += len(time) - int(is_new.sum())
                if is_new.any():
                    yield chunk if is_new.all() else rows_of(chunk, is_new)

    def _reports(self, files: list[LogFile]) -> Iterator[Columns]:
        tables = [(file, table) for file in files for table in self._tables(file, self._chunk_bytes)]
        fuels = [
            column.name
            for column in files[0].matcher.columns
            if column.kind == "fuel" and column.name in files[0].names
        ]
        kinds = {tuple(name for name in fuels if _is_amount(table, name)) for _, table in tables}
        if len(kinds) > 1:
            raise InputError(f"{files[0].path} and the others must all give amounts of fuel, or all give flows.")
        parts, amounts = [self._columns(*one) for one in tables], kinds.pop()
        for name in STAND_INS.keys() & set().union(*parts):  # which only some of the files may have
            parts = [{name: np.full(len(part["time"]), np.nan)} | part for part in parts]
        whole = joined(parts)
        if len(amounts) == len(fuels) > 0:
            lost = self._mixed({name: np.nan_to_num(whole[name][np.isnan(whole["time"])]) for name in fuels})
            self.untimed_fuel += sum(lost[name].sum() for name in fuel_parts(self._ship, lost, whole=False))
        if len((whole := self._timed(whole))["time"]):
            rows, notes = laid_out(
                whole, fuels, amounts, str(files[0].path), hours_are_steamed=files[0].hours_are_steamed
            )
            self._note(*notes)
            refuse_short_totals(files[0], rows, self._ship)
            self._note(*(note for file in files for note in uncounted(file, self._ship, self._chunk_bytes)))
            self.skipped["repeated time"] += len(whole["time"]) - len(rows["time"])
            hours = "its own hours" if "duration" in whole else "the time since the last"
            self._note(f"{files[0].path}: each row is a report of {hours}, which end at its time.")
            yield rows

    def _sorted(self, path: Path, chunks: list[Columns]) -> Iterator[Columns]:
        size = max(1, *(len(chunk["time"]) for chunk in chunks))
        whole = {name: np.concatenate([chunk.pop(name) for chunk in chunks]) for name in list(chunks[0])}
        if (np.diff(whole["time"]) < 0).any():
            self.notes[f"{path}: rows sorted by time."] = None
        order = np.argsort(whole["time"], kind="stable")
        return (rows_of(whole, order[start : start + size]) for start in range(0, len(order), size))

    def _note(self, *notes: str) -> None:
        """Each of a thousand daily files would say the same."""
        said = {note.partition(": ")[2] for note in self.notes}
        self.notes |= dict.fromkeys(note for note in notes if note.partition(": ")[2] not in said)

    def _columns(self, file: LogFile, table: Table) -> Columns:
        self._note(*file.notes, *table.notes)
        columns = {name: values for name, values in table.values.items() if name not in MODES}
        for name in (column.name for column in file.matcher.columns if column.kind == "fuel" and column.name in table):
            unit = find_unit("fuel", table.unit(name)[0])
            if unit and unit.is_amount and not file.is_reports:
                raise InputError(
                    f"{table.name}: {name} is in {unit.label}. Put that unit in its header, not in its cells."
                )
            if unit and unit.by_volume:
                kg_m3, note = density(name, file.fuels.get(name), self._ship, table.name)
                columns[name] = columns[name] * kg_m3
                self._note(note)
        if texts := [table[name] for name in MODES if name in table]:
            columns["mode"] = self._mode_codes(table, texts)
        return columns

    def _timed(self, columns: Columns) -> Columns:
        if (untimed := np.isnan(columns["time"])).any():
            self.skipped["no time"] += int(untimed.sum())
            return rows_of(columns, ~untimed)
        return columns

    def _mode_codes(self, table: Table, texts: list[np.ndarray]) -> np.ndarray:
        starts = np.flatnonzero(np.append(True, np.any([words[1:] != words[:-1] for words in texts], axis=0)))
        names = [
            ", ".join(filter(None, words)) or "not logged" for words in zip(*(t[starts] for t in texts), strict=True)
        ]
        codes, distinct = pd.factorize(np.array(names, dtype=object))
        spelt = (self._spellings.setdefault(name.casefold(), name) for name in distinct)
        known = np.array([self.modes.setdefault(name, len(self.modes)) for name in spelt])
        if len(self.modes) > MAX_MODES:
            line = table.lines[starts[np.argmax(known[codes] >= MAX_MODES)]]
            raise InputError(f"{table.name}, line {line}: there are over {MAX_MODES} modes. Is that the right column?")
        return np.repeat(known[codes], np.diff(starts, append=len(table)))


def _is_amount(table: Table, name: str) -> bool:
    return (unit := find_unit("fuel", table.unit(name)[0])) is not None and unit.is_amount
