"""Audit one design by the mixed-integer programme, on as much of its voyage as is quick to solve."""

from collections.abc import Sequence
from math import prod

import numpy as np

from evaluators.records import Ints
from explorer.auditing.comparison import Comparison, compare_step, compare_voyage, demand_of
from explorer.auditing.findings import Finding, Sailed, evenly
from explorer.auditing.losses import possible_losses
from explorer.auditing.propellers import has_free_speed
from explorer.errors import InputError

# Each of these keeps a design's audit to a few seconds. A free speed takes six programmes for a step, and larger ones.
MOST_STEPS, MOST_STEPS_AT_FREE_SPEEDS = 40, 8  # in service, and as many design conditions
MOST_STAGES, MOST_STAGES_AT_FREE_SPEEDS = 12, 6
MOST_CHOICES = 20_000  # in one step: of what is out, of the lines that are driven and of the engines that run


def _has_free_speed(sailed: Sailed) -> bool:
    return has_free_speed(sailed.ship, sailed.tables)


def most_stages(sailed: Sailed) -> int:
    return MOST_STAGES_AT_FREE_SPEEDS if _has_free_speed(sailed) else MOST_STAGES


def _refuse_if_too_large(sailed: Sailed, rows: Ints) -> None:
    ship = sailed.ship
    engines = ship.engines[: ship.counts.engines]
    line_ups = sum(prod(engines["count"][engines["shaft"] == shaft] + 1) for shaft in range(ship.counts.shafts))
    for row in rows:
        demand = demand_of(sailed, row)
        choices = line_ups * sum(len(demand.ways_to_drive(loss)) for loss in possible_losses(ship, demand.step))
        if choices > MOST_CHOICES:
            raise InputError(
                f"A step of this plant has {choices:,} choices of what is out, which lines are driven and which "
                f"engines run, and the audit takes {MOST_CHOICES:,}. Audit it with less out, or fewer lines."
            )


def _compare_sample(sailed: Sailed, *, in_service: bool) -> list[Comparison]:
    """Compare an even sample of the steps in service, or of the design conditions."""
    rows = sailed.rows_with_a_demand()
    rows = rows[(sailed.results["duration"][rows] > 0) == in_service]
    rows = evenly(rows, MOST_STEPS_AT_FREE_SPEEDS if _has_free_speed(sailed) else MOST_STEPS)
    _refuse_if_too_large(sailed, rows)
    return [compare_step(sailed, row) for row in rows]


def _finding(gap: float, worst_gap: float, found: Sequence[Comparison], steps: Sequence[int]) -> Finding:
    """Sum up comparisons, each of which stands for so many `steps`."""
    return Finding(
        gap=gap,
        worst_gap=worst_gap,
        steps=sum(steps),
        unsolved=sum(count for one, count in zip(found, steps, strict=True) if one.unsolved),
        missed=sum(one.missed for one in found),
        passed=not any(one.failed for one in found),
        impossible=sum(one.impossible for one in found),
    )


def of_steps(sailed: Sailed) -> Finding:
    """Return the finding for a design whose steps do not depend on each other."""
    found = [*_compare_sample(sailed, in_service=True), *_compare_sample(sailed, in_service=False)]
    costed = [one for one in found if not np.isnan(one.gap)]
    split, programme = sum(one.split * one.hours for one in costed), sum(one.programme * one.hours for one in costed)
    gap = split / programme - 1 if costed else 0.0
    return _finding(gap, max((one.gap for one in costed), key=abs, default=0.0), found, [1] * len(found))


def of_voyage(sailed: Sailed, stages: Sequence[int]) -> Finding:
    """Return the finding for a schedule, whose steps are cut into so many `stages`, and for its design conditions."""
    found = _compare_sample(sailed, in_service=False)
    steps, gap = [1] * len(found), 0.0
    if any(stages):
        timed = np.flatnonzero(stages)
        _refuse_if_too_large(sailed, timed)
        found.append(compare_voyage(sailed, stages))
        steps.append(len(timed))
        gap = float(np.nan_to_num(found[-1].gap))
    return _finding(gap, np.nan, found, steps)
