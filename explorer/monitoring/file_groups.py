"""Check that the files of a log fit together, and that between them they have the columns that are needed."""

from itertools import combinations

from explorer.errors import InputError
from explorer.monitoring.fuel_headers import machine_tags
from explorer.monitoring.log_files import LogFile
from explorer.monitoring.report_speeds import STAND_INS
from explorer.monitoring.sensors import Columns, fuel_parts, missing_sister_columns
from explorer.monitoring.ship import LoggedShip


def _machines(file: LogFile, name: str, ship: LoggedShip) -> frozenset[frozenset[str]]:
    """Return the tags of each machine whose header adds to the column `name`. It is empty if none is told apart."""
    if "_" not in name:  # the column is of no one consumer
        return frozenset()
    tags = (machine_tags(header, ship) for header in file.headers_of(name))
    return frozenset(filter(None, tags))


def _shared_sensors(one: LogFile, other: LogFile, ship: LoggedShip) -> list[str]:
    """Return the columns that both files have, except where each has them for different machines."""
    shared = []
    for name in sorted(one.names & other.names):
        own = _machines(one, name, ship)
        theirs = _machines(other, name, ship)
        if not own or not theirs or own & theirs:
            shared.append(name)
    return shared


def group_by_sensors(files: list[LogFile], ship: LoggedShip) -> list[list[LogFile]]:
    """Return the files in groups that have the same sensors.

    The files of a group follow each other in time. Groups run side by side, so they may have no sensor in common.
    """
    groups: dict[frozenset[object], list[LogFile]] = {}
    for file in files:
        names = file.names - STAND_INS.keys() if "speed" in file.names else file.names
        sensors = frozenset((name, _machines(file, name, ship)) for name in names)
        groups.setdefault(sensors, []).append(file)
    for one, other in combinations([group[0] for group in groups.values()], 2):
        shared = _shared_sensors(one, other, ship)
        if shared:
            differing = ", ".join(sorted(one.names ^ other.names)) or "some of its parts"
            raise InputError(
                f"{other.path} and {one.path} must have the same sensors or none in common, but both have "
                f"{', '.join(shared)} and only one has {differing}. "
                f"{other.path} has the columns: {other.head.shown}."
            )
    return list(groups.values())


def _partial_fuel_problem(files: list[LogFile], logged_part: str) -> str:
    """Return the message for a log that has the fuel of only the engines or only the gensets."""
    absent = "genset" if "engine" in logged_part else "engine"
    prefix = logged_part[: len("engine")]  # "genset" is as long
    with_that_part = (file for file in files if any(prefix in name for name in file.names))
    file = next(with_that_part, files[0])
    return f"{file.path} has only part of the fuel. It needs the whole ship's, or {absent}_fuel too."


def refuse_missing_columns(files: list[LogFile], logged: Columns, ship: LoggedShip, *, for_fit: bool) -> None:
    """Raise an error if the `logged` columns lack the speed, some of the fuel, or one of a pair of sensors.

    Half of a pair, or part of the fuel, would give figures that look right and are not.
    With `for_fit`, the main engines' fuel is enough.
    """
    first = files[0]
    lacking = [] if logged.keys() & {"speed", "distance"} else ["speed"]
    problems = [f"{first.path} {problem}" for problem in missing_sister_columns(ship, logged)]
    some_fuel = fuel_parts(ship, logged, whole=False)
    if not some_fuel:
        lacking.append("fuel")
    elif not (fuel_parts(ship, logged) or (for_fit and "engine" in some_fuel[0])):
        problems.append(_partial_fuel_problem(files, some_fuel[0]))

    # What is lacking most likely stands under a header that was not understood.
    suspect = next((file for file in files if file.matcher.unknown(file.head)), first)
    misspelt = {column.name for column, _ in suspect.matcher.near_misses(suspect.head)}
    columns = {column.name: column for column in first.matcher.columns}
    problems += [suspect.matcher.missing([columns[name]], suspect.head) for name in lacking if name not in misspelt]
    try:
        suspect.matcher.match(suspect.head)
    except InputError as error:
        problems = [*error.problems, *problems]
    if not problems:
        return
    if not any("column among:" in problem for problem in problems):
        problems.append(f"{suspect.path} has the columns: {suspect.head.shown}.")
    raise InputError(*problems)
