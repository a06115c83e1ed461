"""Dynamic programming over the battery's energy and the machines that are running.

Backwards, a grid gives an estimate of the cost still to come. It is laid from the least energy that can finish the
voyage, so the edge of what is feasible is exact. Forwards, a few real paths carry their exact energy, and the estimate
only chooses which of them go on. So no energy is ever rounded.
"""

import numpy as np

from evaluators.dispatch.schedule.transition import Stages, Terms, take
from evaluators.dispatch.schedule.trimming import Schedule, run_and_trim
from evaluators.jit import allocating_kernel, inlined_kernel, kernel
from evaluators.machinery.battery import Battery
from evaluators.records import Floats, Ints, Record, Rows


class Path(Record):
    cost: float
    energy: float
    outlook: float  # its cost, with the estimate of what is to come
    commitment: int
    parent: int
    action: int


PATH = Path.dtype


@kernel
def _cells_per_joule(terms: Terms, needed: float, cells: int) -> float:
    return cells / (terms.top - needed) * (1.0 - 1e-12) if terms.top - needed > 1e-9 * terms.top else 0.0


@inlined_kernel
def _to_come(values: Floats, terms: Terms, needed: float, per_joule: float, energy: float) -> float:
    if energy <= needed:
        return values[0] + (needed - energy) * terms.lack_cost
    place = (energy - needed) * per_joule
    cell = int(place)
    return values[cell] + (place - cell) * (values[cell + 1] - values[cell])


@kernel
def _try_action(
    battery: Battery, terms: Terms, stages: Stages, stage: int, number: int, later: Floats, best: Floats
) -> None:
    """Lower `best`, the cost to come from each node before a stage, to what an action gives."""
    action, cells = stages.actions[number], len(best) - 1
    start, needed, time = stages.needed[stage], stages.needed[stage + 1], stages.duration[stage]
    spacing, per_joule = (terms.top - start) / cells, _cells_per_joule(terms, needed, cells)
    gained, price = action.rate * time, action.cost * time
    for node in range(cells + 1):
        energy = start + node * spacing
        after, cost = energy + gained, price
        if action.as_reserve or not needed <= after <= terms.top:
            after, cost = take(battery, terms, stages, stage, action, min(energy, terms.top))
        best[node] = min(best[node], cost + _to_come(later, terms, needed, per_joule, after))


@allocating_kernel
def _look_ahead(battery: Battery, terms: Terms, stages: Stages, commitments: int, cells: int) -> Floats:
    """The cost to come by stage, commitment before it, and node, less the stage's least."""
    count = len(stages.duration)
    values, best = np.empty((count + 1, commitments, cells + 1), np.float32), np.empty((commitments, cells + 1))
    dead_end = terms.lack_cost * terms.top if terms.top > 0.0 else 1e30
    for node in range(cells + 1):
        energy = stages.needed[count] + node * (terms.top - stages.needed[count]) / cells
        values[count, :, node] = terms.refill_cost * max(terms.initial - energy, 0.0)
    for stage in range(count - 1, -1, -1):
        best[:] = np.inf
        for number in range(stages.first[stage], stages.end[stage]):
            commitment = stages.actions[number].commitment
            _try_action(battery, terms, stages, stage, number, values[stage + 1, commitment], best[commitment])
        least = min(best.min(), 1e30)
        values[stage] = dead_end
        for commitment in range(commitments):
            for before in range(commitments if best[commitment].min() < np.inf else 0):
                paid = terms.start_cost * stages.starts[before, commitment] - least
                for node in range(cells + 1):
                    values[stage, before, node] = min(values[stage, before, node], best[commitment, node] + paid)
    return values


@kernel
def _extend(
    battery: Battery, terms: Terms, stages: Stages, stage: int, later: Floats, paths: Rows, reached: Rows
) -> None:
    """Try every action on every path, and keep the most promising that ends in each cell."""
    needed, cells = stages.needed[stage + 1], later.shape[1] - 1
    per_joule = _cells_per_joule(terms, needed, cells)
    for end in reached:
        end.outlook = np.inf
    for parent in range(len(paths)):
        path = paths[parent]
        for number in range(stages.first[stage], stages.end[stage]):
            action = stages.actions[number]
            energy, cost = take(battery, terms, stages, stage, action, path.energy)
            cost += path.cost + (terms.start_cost * stages.starts[path.commitment, action.commitment] if stage else 0.0)
            outlook = cost + _to_come(later[action.commitment], terms, needed, per_joule, energy)
            end = reached[action.commitment * cells + int(max(energy - needed, 0.0) * per_joule)]
            if outlook < end.outlook:
                end.cost, end.energy, end.outlook = cost, energy, outlook
                end.commitment, end.parent, end.action = action.commitment, parent, number - stages.first[stage]


@kernel
def _keep_best(reached: Rows, paths: Rows) -> int:
    """Copy the most promising into `paths`, best first. Returns how many there are."""
    count = 0
    for end in reached:
        if end.outlook < (np.inf if count < len(paths) else paths[count - 1].outlook):
            count = min(count + 1, len(paths))
            place = count - 1
            while place > 0 and paths[place - 1].outlook > end.outlook:
                paths[place] = paths[place - 1]
                place -= 1
            paths[place] = end
    return count


@kernel
def _rest_if_cheaper(terms: Terms, stages: Stages, cost: float, chosen: Ints) -> None:
    """The grid may make a small gain look better than none. Leaving the battery alone is always a candidate."""
    for writes in (False, True):
        total = 0.0
        for stage in range(len(chosen)):
            cheapest = np.inf
            for number in range(stages.first[stage], stages.end[stage]):
                action = stages.actions[number]
                if action.power == 0.0 and action.cost < cheapest and action.reserve <= terms.initial + terms.held_back:
                    cheapest, chosen[stage] = action.cost, number if writes else chosen[stage]
            total += cheapest * stages.duration[stage]
        if not total <= cost * (1.0 + 1e-12):
            return


@kernel
def _trace(stages: Stages, trail: np.ndarray, done: int, index: int, chosen: Ints) -> None:
    for stage in range(done - 1, -1, -1):
        chosen[stage], index = stages.first[stage] + trail[stage, index, 1], int(trail[stage, index, 0])


@allocating_kernel
def best_schedule(battery: Battery, terms: Terms, stages: Stages, commitments: int, cells: int, width: int) -> Schedule:
    """On a grid of `cells`, following `width` paths."""
    count, values = len(stages.duration), _look_ahead(battery, terms, stages, commitments, cells)
    paths = np.zeros(width, PATH)
    reached = np.empty(commitments * cells, PATH)
    trail = np.empty((count, width, 2), np.uint16)
    paths[0].energy = terms.initial
    alive, done = 1, 0
    while done < count:
        _extend(battery, terms, stages, done, values[done + 1], paths[:alive], reached)
        alive = _keep_best(reached, paths)
        if alive == 0:
            break
        for index in range(alive):
            trail[done, index, 0], trail[done, index, 1] = paths[index].parent, paths[index].action
        done += 1
    schedule = Schedule(np.full(count, -1), np.zeros(count), np.zeros(count), np.zeros(count))
    best, least = 0, 1e300
    for index in range(alive):
        _trace(stages, trail, done, index, schedule.chosen)
        cost = paths[index].outlook - run_and_trim(battery, terms, stages, schedule)
        best, least = (index, cost) if cost < least else (best, least)
    _trace(stages, trail, done, best, schedule.chosen)
    if commitments == 1:
        _rest_if_cheaper(terms, stages, least, schedule.chosen)
    run_and_trim(battery, terms, stages, schedule)
    return schedule
