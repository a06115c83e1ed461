"""Solve the load split again, by a mixed-integer programme and by exhaustive search, and report the gaps."""

import numpy as np
import xarray as xr

from evaluators.dispatch.schedule.sailing import needs_schedule
from evaluators.dispatch.schedule.stages import pieces
from evaluators.records import Floats, Rows
from evaluators.steps import Limit
from evaluators.voyage import sail
from explorer.auditing import grid_findings, programme_findings
from explorer.auditing.findings import Finding, Sailed
from explorer.errors import InputError
from explorer.execution.runner import Progress, no_progress
from explorer.labelled import labelled
from explorer.model.model import Detail, Model
from explorer.results.front import front_scores, knee_row, one_design, reopen, require_front
from explorer.results.pareto import spread_out
from explorer.study.study import Study

DESIGNS = 8  # of a front, unless one is named
STAGES_OF_A_CUT_STEP = 2  # enough for a battery to cycle

_FINDINGS = {
    "fuel_t": ("Fuel per voyage", "t"),
    "gap": (
        "Voyage by the split over exhaustive search, or else the programme, less one; negative is better",
        "",
    ),
    "worst_gap": ("The same for the worst step", ""),
    "steps": ("Distinct steps solved again", ""),
    "unsolved": ("Feasible steps that fall between the points of the exhaustive grid, or that the programme left", ""),
    "missed": ("Steps called infeasible that the exhaustive search or the programme solves", ""),
    "passed": ("The exact split is nowhere worse, and breaks no rule", ""),
    "programme_gap": (
        "The split over the mixed-integer programme, less one: a schedule, or the worst step",
        "",
    ),
    "programme_steps": ("Steps that the programme solved again", ""),
    "impossible": ("Steps or schedules in which the programme proves that the split breaks a rule", ""),
    "on_grid": ("The exhaustive search covers this plant", ""),
    "shortened": ("The programme compared a shortened voyage, sailed again for it", ""),
}


def sailed_design(detail: Detail) -> Sailed:
    """Return the records of a design's voyage, as the audits take them."""
    route = detail.layout.resolved.route
    steps = route.steps if needs_schedule(detail.ship)[0] else route.merged.steps
    steps = steps if detail.met is None else detail.met
    tables = detail.layout.resolved.tables[0]
    return Sailed(detail.ship[0], tables, steps, detail.steps, detail.readings, detail.totals[0])


def stages_of(sailed: Sailed) -> list[int]:
    """Return the number of stages into which the schedule cuts each step."""
    return [pieces(sailed.ship.bank, duration) for duration in sailed.results["duration"]]


def _sail_again(sailed: Sailed, steps: Rows) -> Sailed:
    ships = np.array([sailed.ship])
    ships["tables"], ships["voyage"]["first_step"], ships["voyage"]["steps"] = 0, 0, len(steps)
    steps["leg"], steps["same_as"] = -1, np.arange(len(steps))
    passages = sail(ships, np.array([sailed.tables]), steps, np.empty((1, 0)), by_step=True)
    return Sailed(ships[0], sailed.tables, steps, passages.steps[0], passages.readings[0], passages.totals[0])


def _without_limit_on_waves(sailed: Sailed) -> Sailed:
    """Return the voyage sailed again without that limit, which is no part of the split."""
    ship, steps = np.array([sailed.ship])[0], sailed.steps.copy()
    ship.voyage.max_wave_height, steps["speed"] = np.nan, sailed.results["speed"]
    return _sail_again(sailed._replace(ship=ship), steps)


def _shortened(sailed: Sailed, most_stages: int) -> Sailed:
    """Return the start of a voyage, with its long steps cut short, as far as the ship can sail that by itself."""
    steps, stages = sailed.steps.copy(), np.array(stages_of(sailed))
    steps["speed"] = sailed.results["speed"]
    kept = np.minimum(stages, STAGES_OF_A_CUT_STEP)
    steps["duration"] = np.where(stages > 0, sailed.results["duration"] * kept / np.maximum(stages, 1), 0.0)
    conditions = np.flatnonzero(sailed.results["duration"] == 0)
    timed = np.flatnonzero((stages > 0) & (np.cumsum(kept) <= most_stages))
    for count in range(len(timed), 0, -1):
        short = _sail_again(sailed, steps[[*timed[:count], *conditions]])
        if short.totals.sails:
            break
    return short


def _audit_schedule(sailed: Sailed) -> tuple[Finding | None, Finding, bool]:
    """Return the findings of the grid and of the programme, and whether the programme's voyage was shortened."""
    stages = stages_of(sailed)
    on_grid = grid_findings.of_voyage(sailed, stages) if grid_findings.covers(sailed, stages) else None
    most_stages = programme_findings.most_stages(sailed)
    shortened = sum(stages) > most_stages
    if shortened:
        sailed = _shortened(sailed, most_stages)
    by_programme = programme_findings.of_voyage(sailed, stages_of(sailed))
    if on_grid is None and by_programme.passed and by_programme.unsolved >= by_programme.steps > 0:
        raise InputError(
            "The audit's programme finds no schedule for this plant within its limit of work. "
            "Audit a shorter voyage, or one with operation.start_cost = 0."
        )
    return on_grid, by_programme, shortened


def _audit_design(model: Model, design: Floats) -> dict[str, float]:
    detail = model.detail(design, case=-1)  # a mean over departures is no operating point
    sailed = sailed_design(detail)
    if sailed.results["excess"][:, Limit.WAVE_HEIGHT].any():
        sailed = _without_limit_on_waves(sailed)
    if needs_schedule(detail.ship)[0]:
        on_grid, by_programme, shortened = _audit_schedule(sailed)
    else:
        on_grid = grid_findings.of_steps(sailed) if grid_findings.covers(sailed) else None
        by_programme, shortened = programme_findings.of_steps(sailed), False
    shown = on_grid or by_programme
    return {
        "fuel_t": detail.metrics["fuel_t"],
        **shown._asdict(),
        "missed": max(shown.missed, by_programme.missed),
        "passed": shown.passed and by_programme.passed,
        "programme_gap": by_programme.gap if np.isnan(by_programme.worst_gap) else by_programme.worst_gap,
        "programme_steps": by_programme.steps,
        "impossible": by_programme.impossible,
        "on_grid": on_grid is not None,
        "shortened": shortened,
    }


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
    """Check the load split against two separate solvers: an exhaustive search and a mixed-integer programme.

    Args:
        subject: A study, whose variants are checked, or a front, of which a few designs are checked.
        design: The number of the one design of a front to check.

    Returns:
        A Dataset along `case`. `gap` is the share by which the split is dearer than the exhaustive search, and is
        negative where the split is better. `programme_gap` is the same against the programme. Where the exhaustive
        search does not cover a plant, `gap` is against the programme too. `passed` says whether the gaps are small
        enough.

    Example:
        >>> findings = explorer.audit(explorer.load_study("coaster"))
        >>> findings["passed"].all().item()
        True
    """
    return run_audit(subject, design, no_progress)
