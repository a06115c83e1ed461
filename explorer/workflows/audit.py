"""Solve the load split again by exhaustive search, and report the gap."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from evaluators.dispatch.exhaustive import ExhaustiveSearch, Fineness
from evaluators.dispatch.exhaustive_schedule import every_way, least_voyage_cost
from evaluators.dispatch.schedule.sailing import needs_schedule
from evaluators.dispatch.schedule.stages import pieces
from evaluators.machinery.battery import initial_charge
from evaluators.propeller.geometry import Pitch
from evaluators.records import Floats
from evaluators.ship import Dispatch
from evaluators.steps import Limit
from explorer.errors import InputError
from explorer.execution.runner import Progress, no_progress
from explorer.labelled import labelled
from explorer.model.model import Detail, Model
from explorer.results.front import front_scores, knee_row, one_design, reopen, require_front
from explorer.results.pareto import spread_out
from explorer.study.study import Study

FIXED_SPEED_TOLERANCE, FREE_SPEED_TOLERANCE, SCHEDULE_TOLERANCE = 1e-8, 5e-4, 5e-3
DESIGNS = 8  # of a front, unless one is named
MAX_STEPS = 400  # distinct steps of a design; more are sampled evenly
MAX_STAGES = 20_000  # of a schedule
MAX_WAYS = 200  # of running the machines, where starts cost and there is a battery
FOR_SCHEDULES = Fineness(machine=40, genset=60, speed=16)  # each step is solved at many battery powers

_FINDINGS = {
    "fuel_t": ("Fuel per voyage", "t"),
    "gap": ("Voyage by the exact split over exhaustive search, less one; negative is better", ""),
    "worst_gap": ("The same for the worst step", ""),
    "steps": ("Distinct steps solved again", ""),
    "unsolved": ("Feasible steps that fall between the points of the exhaustive grid", ""),
    "missed": ("Steps called infeasible that the exhaustive search solves", ""),
    "passed": ("The exact split is nowhere worse", ""),
}


class _Finding(NamedTuple):
    gap: float
    worst_gap: float
    steps: int
    unsolved: int
    missed: int
    passed: bool


def _audit_steps(detail: Detail) -> _Finding:
    ship, steps = detail.ship[0], detail.layout.resolved.route.merged.steps if detail.met is None else detail.met
    rows = np.unique(np.linspace(0, len(steps) - 1, MAX_STEPS).round().astype(int))
    rows = rows[~detail.steps["excess"][rows][:, [Limit.HULL_RANGE, Limit.DEPTH, Limit.HEADWAY]].any(axis=1)]
    search, results = ExhaustiveSearch(ship, detail.layout.resolved.tables[0]), detail.steps[rows]
    theirs = np.array([search.least_cost(steps[row], detail.steps[row]) for row in rows])
    feasible, solved = ~results["excess"].any(axis=1), np.isfinite(theirs)
    both = feasible & solved & (results["duration"] > 0) & (theirs > 0)  # a design condition only has to be feasible
    ours, found, hours = results["weighted_flow"][both], theirs[both], results["duration"][both]
    gap, worst = (
        (float(ours @ hours / (found @ hours) - 1), float(np.max(ours / found - 1))) if both.any() else (0.0, 0.0)
    )
    missed, free = (
        np.count_nonzero(solved & ~feasible),
        ship.shafts[0].variable_speed and ship.shafts[0].propeller.pitch == Pitch.CONTROLLABLE,
    )
    compared = not feasible.any() or (feasible & solved).any()  # or the audit would say nothing
    passed = compared and missed == 0 and worst <= (FREE_SPEED_TOLERANCE if free else FIXED_SPEED_TOLERANCE)
    by_rules = ship.operation.dispatch == Dispatch.RULES  # then the gap is what better operation would save
    return _Finding(
        gap, worst, len(rows), int(np.count_nonzero(feasible & ~solved)), int(missed), bool(passed or by_rules)
    )


def _starts_shown(detail: Detail) -> int:
    """The least that the machines seen running in each step imply. Those of a group are listed running first."""
    sets_at = [at for at, unit in enumerate(detail.spec.plant.units) if unit.component.array == "gensets"]
    timed = detail.steps["duration"] > 0
    engines, sets = detail.steps["engines"][timed], ~np.isnan(detail.readings["power"][timed][:, sets_at])
    if detail.ship[0].bank.capacity:  # a step then shows all that ran in any of its stages
        return 0
    return int(np.maximum(np.diff(engines), 0).sum() + (sets[1:] & ~sets[:-1]).sum())


def _audit_schedule(detail: Detail) -> _Finding:
    """Steps depend on each other, so only the voyage as a whole can be compared."""
    ship, steps, results = (
        detail.ship[0],
        detail.layout.resolved.route.steps if detail.met is None else detail.met,
        detail.steps,
    )
    counts, distinct = [pieces(ship.bank, duration) for duration in results["duration"]], len(set(steps["same_as"]))
    if distinct > MAX_STEPS or sum(counts) > MAX_STAGES:
        limits = f"{MAX_STEPS} distinct steps and {MAX_STAGES:,} stages"
        raise InputError(
            f"A schedule of over {limits} is too long to audit. Shorten it with voyage.start and voyage.end."
        )
    if ship.bank.capacity and ship.operation.start_cost and (ways := len([*every_way(ship)])) > MAX_WAYS:
        raise InputError(
            f"This plant can run in {ways:,} ways, and with a battery and a start cost the audit takes {MAX_WAYS}. "
            "Audit it with operation.start_cost = 0."
        )
    search = ExhaustiveSearch(ship, detail.layout.resolved.tables[0], FOR_SCHEDULES)
    theirs = least_voyage_cost(search, steps, results, counts, initial_charge(ship.bank))
    sails, solved = bool(detail.totals["sails"][0]), bool(np.isfinite(theirs))
    gap = float(detail.totals["weighted"][0] / theirs - 1) if sails and solved and theirs else 0.0
    paid = int(results["starts"].sum()) >= _starts_shown(detail) * bool(ship.operation.start_cost)
    passed = sails == solved and gap <= SCHEDULE_TOLERANCE and paid
    return _Finding(gap, np.nan, distinct, distinct * (sails and not solved), int(solved and not sails), passed)


def _audit_design(model: Model, design: Floats) -> dict[str, float]:
    detail = model.detail(design, case=-1)  # a mean over departures is no operating point
    finding = (_audit_schedule if needs_schedule(detail.ship)[0] else _audit_steps)(detail)
    return {"fuel_t": detail.metrics["fuel_t"], **finding._asdict()}


def run_audit(subject: Study | xr.Dataset, design: int | None, progress: Progress) -> xr.Dataset:
    if isinstance(subject, Study):
        cases = {name: (Model(subject, variant=name), np.empty(0)) for name in subject.variants}
    else:
        require_front(subject)
        scores = front_scores(subject)
        spread = sorted({knee_row(subject), *spread_out(scores, DESIGNS - 1).tolist()})
        front = subject.isel(design=spread) if design is None else one_design(subject, design)
        model, designs = reopen(front)
        cases = {f"design {number}": (model, row) for number, row in zip(front["design"].values, designs, strict=True)}
    findings = []
    for model, row in cases.values():
        findings.append(_audit_design(model, row))
        progress(len(findings), len(cases))
    variables = {name: labelled("case", [one[name] for one in findings], *about) for name, about in _FINDINGS.items()}
    return xr.Dataset(variables, {"case": list(cases)})


def audit(subject: Study | xr.Dataset, design: int | None = None) -> xr.Dataset:
    """Check the load split of a study's variants, or of designs across a front, against an exhaustive search.

    Returns, along `case`, the `gap` (negative where the exact split is better) and whether it `passed`.
    """
    return run_audit(subject, design, no_progress)
