"""The rows of one or many log files, in order of time and a chunk at a time."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from explorer.errors import InputError
from explorer.monitoring.bare_signals import is_unit_column, refuse_other_units
from explorer.monitoring.file_groups import group_by_sensors, refuse_missing_columns
from explorer.monitoring.fleets import ShipsSeen
from explorer.monitoring.fuels import boiler_fuel_in, density_with_note, with_fuel_totals
from explorer.monitoring.log_files import LogFile, describe_files
from explorer.monitoring.omissions import notes_on_uncounted_fuel, refuse_short_totals
from explorer.monitoring.report_speeds import STAND_INS
from explorer.monitoring.reports import reports_as_rows
from explorer.monitoring.sensors import MODES, Columns, fuel_parts, joined, rows_of
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.signals import HeldConditions, joined_on_time, with_weather
from explorer.tables import Table, read_chunks
from explorer.tables.labels import may_tell_ships_apart
from explorer.tables.units import find_unit

MAX_MODES = 40
_PEEK_BYTES = 50_000  # read at a time to find when a file starts


class UnsortedError(Exception):
    """Time runs backward within a file, so the log has to be read again with each file sorted."""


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
        self._ship = ship
        self._chunk_bytes = chunk_bytes
        self._sort = sort
        self._for_fit = for_fit
        self._files = describe_files(paths, ship, conditions=for_fit or ship.spec.voyage.column_format > 1)
        self._burnings = {name: burning for file in self._files for name, burning in file.fuels.items()}
        self._column_names = [name for file in self._files for name in file.names]
        self.boiler = boiler_fuel_in(self._column_names, self._burnings, ship)
        self._mode_spellings: dict[str, str] = {}  # the first that was seen, by lower case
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
        groups = group_by_sensors(self._files, self._ship)
        conditions = HeldConditions(self._ship)
        sample_row = self._with_fuel_totals({name: np.zeros(1) for name in self._column_names})
        refuse_missing_columns(self._files, sample_row, self._ship, for_fit=self._for_fit)
        chunks = self._read_group(groups[0]) if len(groups) == 1 else self._read_side_by_side(groups)
        is_over_ground = any(file.is_over_ground for file in self._files)
        for chunk in chunks:
            if "latitude" in chunk:
                chunk = with_weather(chunk, self._ship, str(self._files[0].path), is_over_ground=is_over_ground)
            chunk = self._with_fuel_totals(chunk)
            chunk = self._with_pitch_ratios(chunk)
            yield conditions.fill_in(chunk)

    def _read_side_by_side(self, groups: list[list[LogFile]]) -> Iterable[Columns]:
        """Return one chunk with the sensors of all groups, or none if a group has no rows."""
        signals = []
        for group in groups:
            parts = list(self._read_group(group))
            if parts:
                signals.append(joined(parts))
        chunks = [joined_on_time(signals, self._ship.log.max_gap_h)] if len(signals) == len(groups) else []
        self._note(f"{groups[0][0].path}: the files have different sensors, and are joined on time.")
        return chunks

    def _with_fuel_totals(self, rows: Columns) -> Columns:
        if self._burnings or self.boiler.is_known:
            return with_fuel_totals(rows, self._burnings, self._ship)
        return rows

    def _with_pitch_ratios(self, rows: Columns) -> Columns:
        """Return `rows`, with P/D in place of each pitch that is logged as a share of nominal."""
        for name in [name for name in rows if name.endswith("pitch")]:
            zero = self._ship.log.zero_thrust_pitch_ratio
            nominal = self._ship.nominal_pitch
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

    def _start_time(self, file: LogFile) -> float:
        """Return the earliest time in a file's first rows, or infinity if it has none."""
        for table in self._tables(file, _PEEK_BYTES):
            if not np.isnan(table["time"]).all():
                return float(np.nanmin(table["time"]))
        return np.inf

    def _read_group(self, files: list[LogFile]) -> Iterator[Columns]:
        """Yield the rows of files that have the same sensors."""
        if len({file.is_reports for file in files}) > 1:
            raise InputError(
                f"{files[0].path} and the others must all be reports with amounts of fuel, or all give flows."
            )
        if files[0].is_reports:
            yield from self._read_reports(files)
        else:
            yield from self._read_flows(files)

    def _read_flows(self, files: list[LogFile]) -> Iterator[Columns]:
        """Yield the rows of sensors' logs, one file after another, without those whose time has been seen."""
        self._note(*notes_on_uncounted_fuel(files[0], self._ship, self._chunk_bytes))
        if len(files) > 1:
            files = sorted(files, key=self._start_time)
        latest = -np.inf
        for file in files:
            latest_in_file = -np.inf
            for chunk in self._read_file(file):
                time = chunk["time"]
                if not len(time):
                    continue
                if (np.diff(time, prepend=latest_in_file) < 0).any():
                    raise UnsortedError
                is_new = (np.diff(time, prepend=-np.inf) > 0) & (time > latest)
                latest_in_file = time[-1]
                latest = max(latest, time[-1])
                self.skipped["repeated time"] += len(time) - int(is_new.sum())
                if is_new.any():
                    yield chunk if is_new.all() else rows_of(chunk, is_new)

    def _read_file(self, file: LogFile) -> Iterator[Columns]:
        """Return the chunks of one file's rows that have a time, sorted if that was asked for."""
        tables = self._tables(file, self._chunk_bytes)
        chunks = (self._without_untimed(self._columns(file, table)) for table in tables)
        return self._sorted(file.path, list(chunks)) if self._sort else chunks

    def _read_reports(self, files: list[LogFile]) -> Iterator[Columns]:
        """Yield the reports of all files as one chunk, unless none has a time."""
        first = files[0]
        tables = [(file, table) for file in files for table in self._tables(file, self._chunk_bytes)]
        fuels = [column.name for column in first.matcher.columns if column.kind == "fuel"]
        fuels = [name for name in fuels if name in first.names]
        amounts_by_table = {_amounts_among(fuels, table) for _, table in tables}
        if len(amounts_by_table) > 1:
            raise InputError(f"{first.path} and the others must all give amounts of fuel, or all give flows.")
        reports = _joined_reports([self._columns(file, table) for file, table in tables])
        amounts = amounts_by_table.pop()
        if fuels and len(amounts) == len(fuels):
            self._count_untimed_fuel(reports, fuels)
        reports = self._without_untimed(reports)
        if not len(reports["time"]):
            return
        rows, notes = reports_as_rows(
            reports, fuels, amounts, str(first.path), hours_are_steamed=first.hours_are_steamed
        )
        self._note(*notes)
        refuse_short_totals(first, rows, self._ship)
        uncounted: list[str] = []
        for file in files:
            uncounted += notes_on_uncounted_fuel(file, self._ship, self._chunk_bytes)
        self._note(*uncounted)
        self.skipped["repeated time"] += len(reports["time"]) - len(rows["time"])
        hours = "its own hours" if "duration" in reports else "the time since the last"
        self._note(f"{first.path}: each row is a report of {hours}, which end at its time.")
        yield rows

    def _count_untimed_fuel(self, reports: Columns, fuels: list[str]) -> None:
        is_untimed = np.isnan(reports["time"])
        lost = self._with_fuel_totals({name: np.nan_to_num(reports[name][is_untimed]) for name in fuels})
        self.untimed_fuel += sum(lost[name].sum() for name in fuel_parts(self._ship, lost, whole=False))

    def _sorted(self, path: Path, chunks: list[Columns]) -> Iterator[Columns]:
        """Return the rows of `chunks` in order of time. It empties them as it goes, to save memory."""
        size = max(1, *(len(chunk["time"]) for chunk in chunks))
        whole = {}
        for name in list(chunks[0]):
            whole[name] = np.concatenate([chunk.pop(name) for chunk in chunks])
        if (np.diff(whole["time"]) < 0).any():
            self.notes[f"{path}: rows sorted by time."] = None
        order = np.argsort(whole["time"], kind="stable")
        return (rows_of(whole, order[start : start + size]) for start in range(0, len(order), size))

    def _note(self, *notes: str) -> None:
        """Keep the notes that have not been made of another file. A thousand daily files would all say the same."""
        said = {_without_file_name(note) for note in self.notes}
        for note in notes:
            if _without_file_name(note) not in said:
                self.notes[note] = None

    def _columns(self, file: LogFile, table: Table) -> Columns:
        """Return a table's columns, with fuel by mass and modes as codes."""
        self._note(*file.notes, *table.notes)
        columns = {name: values for name, values in table.values.items() if name not in MODES}
        fuels = [column.name for column in file.matcher.columns if column.kind == "fuel" and column.name in table]
        for name in fuels:
            unit = find_unit("fuel", table.unit(name)[0])
            if unit and unit.is_amount and not file.is_reports:
                raise InputError(
                    f"{table.name}: {name} is in {unit.label}. Put that unit in its header, not in its cells."
                )
            if unit and unit.by_volume:
                density, note = density_with_note(name, file.fuels.get(name), self._ship, table.name)
                columns[name] = columns[name] * density
                self._note(note)
        mode_columns = [table[name] for name in MODES if name in table]
        if mode_columns:
            columns["mode"] = self._mode_codes(table, mode_columns)
        return columns

    def _without_untimed(self, columns: Columns) -> Columns:
        """Return the rows that have a time, and count the others as skipped."""
        is_untimed = np.isnan(columns["time"])
        if not is_untimed.any():
            return columns
        self.skipped["no time"] += int(is_untimed.sum())
        return rows_of(columns, ~is_untimed)

    def _mode_codes(self, table: Table, mode_columns: list[np.ndarray]) -> np.ndarray:
        """Return each row's index into `modes`. Modes seldom change, so only the first row of each run is read."""
        changes = np.any([texts[1:] != texts[:-1] for texts in mode_columns], axis=0)
        run_starts = np.flatnonzero(np.append(True, changes))
        texts_by_run = zip(*(texts[run_starts] for texts in mode_columns), strict=True)
        names = [", ".join(filter(None, texts)) or "not logged" for texts in texts_by_run]
        name_of_run, distinct_names = pd.factorize(np.array(names, dtype=object))
        codes = np.array([self._mode_code(name) for name in distinct_names])[name_of_run]
        if len(self.modes) > MAX_MODES:
            line = table.lines[run_starts[np.argmax(codes >= MAX_MODES)]]
            raise InputError(f"{table.name}, line {line}: there are over {MAX_MODES} modes. Is that the right column?")
        return np.repeat(codes, np.diff(run_starts, append=len(table)))

    def _mode_code(self, name: str) -> int:
        """Return a mode's index, whatever its case, and add it to `modes` if it is new."""
        spelling = self._mode_spellings.setdefault(name.casefold(), name)
        return self.modes.setdefault(spelling, len(self.modes))


def _without_file_name(note: str) -> str:
    return note.partition(": ")[2]


def _amounts_among(fuels: list[str], table: Table) -> tuple[str, ...]:
    """Return those of the `fuels` that a table gives as amounts, and not as flows."""
    units = {name: find_unit("fuel", table.unit(name)[0]) for name in fuels}
    return tuple(name for name, unit in units.items() if unit is not None and unit.is_amount)


def _joined_reports(parts: list[Columns]) -> Columns:
    """Return the parts end to end. A stand-in for the speed is blank in those that lack it."""
    for name in STAND_INS.keys() & set().union(*parts):
        parts = [{name: np.full(len(part["time"]), np.nan)} | part for part in parts]
    return joined(parts)
