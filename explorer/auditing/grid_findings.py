"""Audit one design by exhaustive search, where that covers its plant."""

from collections.abc import Sequence

import numpy as np

from evaluators.machinery.battery import initial_charge
from evaluators.machinery.main_engine import Clutch
from evaluators.propeller.geometry import Pitch
from evaluators.ship import Dispatch, Ship
from evaluators.steps import Survive
from explorer.auditing.findings import FREE_SPEED_TOLERANCE, SCHEDULE_TOLERANCE, Finding, Sailed, evenly
from explorer.auditing.grid import ExhaustiveSearch, Fineness
from explorer.auditing.grid_schedule import every_way, least_voyage_cost

FIXED_SPEED_TOLERANCE = 1e-8
MAX_STEPS = 400  # distinct steps of a design; more are sampled evenly
MAX_STAGES = 20_000  # of a schedule
MAX_WAYS = 200  # of running the machines, where starts cost and there is a battery
FOR_SCHEDULES = Fineness(machine=40, genset=60, speed=16)  # each step is solved at many battery powers


def _has_variable_speed_and_pitch(ship: Ship) -> bool:
    return bool(ship.shafts[0].variable_speed and ship.shafts[0].propeller.pitch == Pitch.CONTROLLABLE)


def _is_simple(ship: Ship) -> bool:
    """Return whether it has at most one of each component, and none that needs a rule which the grid lacks."""
    counts, shaft, engine = ship.counts, ship.shafts[0], ship.engines[0]
    if max(counts.shafts, counts.engines, counts.machines, counts.buses, counts.batteries) > 1:
        return False
    if counts.links or counts.consumers or shaft.propeller.count > 2 or shaft.may_stop or ship.machines[0].alone:
        return False
    return not (engine.count and engine.clutch == Clutch.STAYS_IN and _has_variable_speed_and_pitch(ship))


def _has_simple_steps(sailed: Sailed) -> bool:
    ship, steps = sailed.ship, sailed.steps
    survives = np.where(np.isnan(steps["survive"]), ship.operation.survive, steps["survive"]) != Survive.NOTHING
    loses_a_motor = (steps["engines_out"] > 0) & (steps["zero_emission"] | (ship.engines[0].count == 0))
    loses_another_source = (steps["gensets_out"] > 0) & (not ship.gensets["count"].any())
    asks_for_more = [steps[name] > 0 for name in ("thruster", "load_std", "buses_out", "min_running_engines")]
    needs_heat = sailed.results["heat"] > 0
    return not np.any([needs_heat, survives, loses_a_motor, loses_another_source, *asks_for_more])


def _is_short_enough(sailed: Sailed, stages: Sequence[int]) -> bool:
    ship = sailed.ship
    if ship.bank.capacity and ship.operation.start_cost and len([*every_way(ship)]) > MAX_WAYS:
        return False
    return len(set(sailed.steps["same_as"])) <= MAX_STEPS and sum(stages) <= MAX_STAGES


def covers(sailed: Sailed, stages: Sequence[int] = ()) -> bool:
    """Return whether the grid can audit this design. A schedule comes with the `stages` of each step."""
    return _is_simple(sailed.ship) and _has_simple_steps(sailed) and (not stages or _is_short_enough(sailed, stages))


def of_steps(sailed: Sailed) -> Finding:
    """Return the finding for a design whose steps do not depend on each other."""
    ship, rows = sailed.ship, evenly(sailed.rows_with_a_demand(), MAX_STEPS)
    search, results = ExhaustiveSearch(ship, sailed.tables), sailed.results[rows]
    theirs = np.array([search.least_cost(sailed.steps[row], sailed.results[row]) for row in rows])
    feasible, solved = ~results["excess"].any(axis=1), np.isfinite(theirs)
    both = feasible & solved & (results["duration"] > 0) & (theirs > 0)  # a design condition only has to be feasible
    ours, found, hours = results["weighted_flow"][both], theirs[both], results["duration"][both]
    gap = worst = 0.0
    if both.any():
        gap, worst = float(ours @ hours / (found @ hours) - 1), float(np.max(ours / found - 1))
    missed, unsolved = int(np.count_nonzero(solved & ~feasible)), int(np.count_nonzero(feasible & ~solved))
    compared = not feasible.any() or (feasible & solved).any()  # or the audit would say nothing
    tolerance = FREE_SPEED_TOLERANCE if _has_variable_speed_and_pitch(ship) else FIXED_SPEED_TOLERANCE
    passed = compared and missed == 0 and worst <= tolerance
    by_rules = ship.operation.dispatch == Dispatch.RULES  # then the gap is what better operation would save
    return Finding(gap, worst, len(rows), unsolved, missed, bool(passed or by_rules))


def _starts_shown(sailed: Sailed) -> int:
    """Return the least that the machines seen running in each step imply. Those of a group are listed running first."""
    ship, timed = sailed.ship, sailed.results["duration"] > 0
    if ship.bank.capacity:  # a step then shows all that ran in any of its stages
        return 0
    places = [group.reading + number for group in ship.gensets[: ship.counts.gensets] for number in range(group.count)]
    engines, sets = sailed.results["engines"][timed], ~np.isnan(sailed.readings["power"][timed][:, places])
    return int(np.maximum(np.diff(engines), 0).sum() + (sets[1:] & ~sets[:-1]).sum())


def of_voyage(sailed: Sailed, stages: Sequence[int]) -> Finding:
    """Return the finding for a schedule. Its steps depend on each other, so only the whole can be compared."""
    ship, distinct = sailed.ship, len(set(sailed.steps["same_as"]))
    search = ExhaustiveSearch(ship, sailed.tables, FOR_SCHEDULES)
    theirs = least_voyage_cost(search, sailed.steps, sailed.results, stages, initial_charge(ship.bank))
    sails, solved = bool(sailed.totals.sails), bool(np.isfinite(theirs))
    gap = float(sailed.totals.weighted / theirs - 1) if sails and solved and theirs else 0.0
    paid = int(sailed.results["starts"].sum()) >= _starts_shown(sailed) * bool(ship.operation.start_cost)
    passed = sails == solved and gap <= SCHEDULE_TOLERANCE and paid
    return Finding(gap, np.nan, distinct, distinct * (sails and not solved), int(solved and not sails), passed)
