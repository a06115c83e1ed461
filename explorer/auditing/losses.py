"""The choices of what is out in a step with `buses_out`, `gensets_out` or `engines_out`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

from evaluators.ship import Ship
from evaluators.steps import Lost, Step
from explorer.auditing.buses import Switchboard


class Loss(NamedTuple):
    """The places of what is out. A place is named once for each machine that is lost there."""

    buses: tuple[int, ...] = ()
    gensets: tuple[int, ...] = ()
    engines: tuple[int, ...] = ()
    machines: tuple[int, ...] = ()
    batteries: tuple[int, ...] = ()


_Unit = tuple[str, int]  # a field of `Loss`, and a place


def _choices(units: Sequence[_Unit], count: int) -> Iterator[Sequence[_Unit]]:
    """Yield each distinct way to take `count` of `units`, or all of them if there are fewer."""
    on_board = Counter(units)
    for chosen in combinations_with_replacement(on_board, min(count, len(units))):
        if Counter(chosen) <= on_board:
            yield chosen


def _lines(ship: Ship, shaft: int) -> int:
    return ship.shafts[shaft].propeller.count


def _sources_out(ship: Ship, step: Step, board: Switchboard) -> Iterator[Sequence[_Unit]]:
    groups = ship.gensets[: ship.counts.gensets]
    units = [("gensets", place) for place, one in enumerate(groups) if one.bus in board.buses for _ in range(one.count)]
    if step.duration == 0 and not groups["count"].any():
        for place, machine in enumerate(ship.machines[: ship.counts.machines]):
            if machine.pto and machine.power and machine.bus in board.buses and has_engines(ship, machine.shaft):
                units += [("machines", place)] * _lines(ship, machine.shaft)
        for place, battery in enumerate(ship.batteries[: ship.counts.batteries]):
            if battery.capacity and battery.lost_for_a_set and battery.bus in board.buses:
                units.append(("batteries", place))
    elif len(board.nodes) == 1:
        units = sorted(units, key=lambda unit: -groups[unit[1]].power)[: step.gensets_out]
    return _choices(units, step.gensets_out)


def _drives_out(ship: Ship, step: Step, board: Switchboard) -> Iterator[Sequence[_Unit]]:
    units = []
    if not step.zero_emission:
        for place, engine in enumerate(ship.engines[: ship.counts.engines]):
            units += [("engines", place)] * engine.count * _lines(ship, engine.shaft)
    for place, machine in enumerate(ship.machines[: ship.counts.machines]):
        is_main_drive = step.zero_emission or not has_engines(ship, machine.shaft)
        if machine.pti and machine.power and machine.bus in board.buses and is_main_drive:
            units += [("machines", place)] * _lines(ship, machine.shaft)
    return _choices(units, step.engines_out)


def has_engines(ship: Ship, shaft: int) -> bool:
    return any(engine.shaft == shaft and engine.count for engine in ship.engines[: ship.counts.engines])


def possible_losses(ship: Ship, step: Step) -> list[Loss]:
    """Return all choices that could be the worst. Where nothing is out, that is the one empty loss."""
    losses = []
    for buses in combinations(range(ship.counts.buses), min(step.buses_out, ship.counts.buses)):
        board = Switchboard(ship, step, buses)
        for sources, drives in product(_sources_out(ship, step, board), _drives_out(ship, step, board)):
            units = [*sources, *drives]
            places = {kind: tuple(place for own, place in units if own == kind) for kind, _ in units}
            losses.append(Loss(buses, **places))
    return losses


def is_shown_as(loss: Loss, shown: Lost) -> bool:
    """Return whether a step's result names the same components as lost. It does not say how many of each."""
    return all(
        sum(1 << place for place in set(places)) == getattr(shown, kind) for kind, places in loss._asdict().items()
    )


def sets_left(ship: Ship, loss: Loss, place: int) -> int:
    group = ship.gensets[place]
    return 0 if group.bus in loss.buses else group.count - loss.gensets.count(place)


def left_on_each_line(on_each: int, lost: int, lines: int, driven: int) -> int:
    """Return how many like machines each driven line can run, with `lost` of them spread over all `lines`.

    Driven lines run alike, and those that stop are the ones that have lost most.
    """
    whole_rounds, lines_with_one_more = divmod(lost, lines)
    return max(on_each - whole_rounds - (driven > lines - lines_with_one_more), 0)


def has_lost_a_drive(ship: Ship, step: Step, loss: Loss, shaft: int) -> bool:
    """Return whether an engine or a motor of the shaft is out, or it has only engines where none may run."""
    motors = [
        place
        for place, machine in enumerate(ship.machines[: ship.counts.machines])
        if machine.shaft == shaft and machine.pti and machine.power
    ]
    if step.zero_emission and has_engines(ship, shaft) and not motors:
        return True
    lost_a_motor = any(place in loss.machines or ship.machines[place].bus in loss.buses for place in motors)
    return lost_a_motor or any(ship.engines[place].shaft == shaft for place in loss.engines)
