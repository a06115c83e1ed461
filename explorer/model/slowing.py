"""The speeds that designs make where `voyage.may_slow_down` lets them fall short of those planned."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from evaluators.constants import HOUR, KNOT
from evaluators.navigation.passages import STEPS_AT_ONCE
from evaluators.records import Floats, Rows
from explorer.labelled import LEG_SPEED_MADE, MEAN_SPEED_MADE, MEAN_SPEED_PLANNED, labelled
from explorer.model.model import Detail, Model

NOTICEABLE_LOSS = 0.05 * KNOT  # speeds are shown in tenths of a knot


class Speeds(NamedTuple):
    """The speeds planned and made, by design and step. Over several departures or sea states, they are the means."""

    planned: Floats  # m/s
    made: Floats  # m/s
    duration: Floats  # s, as sailed

    @classmethod
    def of(cls, results: Rows, marks: Rows | None) -> "Speeds":
        """Return the speeds in the steps' `results`. With no `marks`, the voyage was sailed as planned."""
        planned = results["speed"] if marks is None else marks["planned_speed"]
        return cls(planned, results["speed"], results["duration"])

    @property
    def distance(self) -> Floats:
        """The metres through the water; zero for a step that has no speed or never ends."""
        return np.nan_to_num(self.made * self.duration, posinf=0.0)

    def time_at(self, speeds: Floats) -> Floats:
        """Return the time that the steps under way take in all at these `speeds`, by design."""
        distance = self.distance
        return np.divide(distance, speeds, out=np.zeros(distance.shape), where=distance > 0).sum(axis=-1)

    def mean(self, speeds: Floats) -> Floats:
        """Return the mean of these `speeds` over the time under way, by design."""
        with np.errstate(invalid="ignore"):
            return self.distance.sum(axis=-1) / self.time_at(speeds)


def may_slow_down(model: Model, designs: Floats) -> bool:
    """Return whether any of the designs may sail at less than its planned speeds."""
    layouts, _ = model.builder.layouts(designs)
    return any(layout.resolved.spec.voyage.may_slow_down for layout in layouts)


def _sailed_in_parts(model: Model, designs: Floats) -> Iterator[tuple[Speeds, Floats]]:
    """Yield the speeds of a few designs at a time, and those made by design and leg."""
    layouts, _ = model.builder.layouts(designs)
    most_steps = max(len(layout.steps) for layout in layouts)
    designs_at_once = max(STEPS_AT_ONCE // most_steps, 1)
    for first in range(0, len(designs), designs_at_once):
        part = designs[first : first + designs_at_once]
        batch = model.builder.build(part)
        sailing = batch.sail(model.leg_speeds(part), by_step=True)
        leg_speeds = np.full((len(part), len(model.legs)), np.nan)
        for rows, steps, _ in batch.voyages():
            legs = np.flatnonzero(steps["leg"] >= 0)
            if model.legs and len(legs):
                leg_speeds[rows] = sailing.steps["speed"][np.ix_(rows, legs)]
        yield Speeds.of(sailing.steps, sailing.marks), leg_speeds


def leg_speeds_made(model: Model, designs: Floats) -> Floats:
    """Return the knots made, by design and leg. They are NaN for a design that sails another voyage."""
    return np.concatenate([leg_speeds for _, leg_speeds in _sailed_in_parts(model, designs)]) / KNOT


def speed_variables(model: Model, designs: Floats) -> dict[str, xr.Variable]:
    """Return what a front says of the speeds made. It is empty unless some design may slow down."""
    if not (len(designs) and may_slow_down(model, designs)):
        return {}
    parts = [
        (speeds.mean(speeds.planned), speeds.mean(speeds.made), leg_speeds)
        for speeds, leg_speeds in _sailed_in_parts(model, designs)
    ]
    planned, made, leg_speeds = (np.concatenate(column) / KNOT for column in zip(*parts, strict=True))
    return {
        MEAN_SPEED_PLANNED: labelled("design", planned, "Mean speed planned", "kn"),
        MEAN_SPEED_MADE: labelled("design", made, "Mean speed made", "kn"),
        LEG_SPEED_MADE: labelled(("design", "leg"), leg_speeds, "Leg speed made through the water", "kn"),
    }


def slowing_warnings(detail: Detail, subject: str = "It") -> list[str]:
    """Return a sentence on where one design slows down and what time that takes, or none if it keeps its speeds."""
    speeds = Speeds.of(detail.steps, detail.marks)
    loss = np.nan_to_num(speeds.planned - speeds.made)
    worst = loss.argmax()
    if loss[worst] < NOTICEABLE_LOSS:
        return []
    route = detail.layout.resolved.route
    name = route.names[route.merged.first_row[worst]]
    where = f"{speeds.made[worst] / KNOT:.1f} kn in place of {speeds.planned[worst] / KNOT:.1f} on {name}"
    other_steps = np.count_nonzero(loss[route.merged.of_row] >= NOTICEABLE_LOSS) - 1
    if other_steps:
        noun = "steps" if other_steps > 1 else "step"
        where += f", and less than planned on {other_steps:,} more {noun}"
    lost_h = float(speeds.time_at(speeds.made) - speeds.time_at(speeds.planned)) / HOUR
    hours = np.format_float_positional(lost_h, precision=2, fractional=False, trim="-")
    return [f"{subject} cannot keep to the planned speeds: it makes {where}. That adds about {hours} h under way."]
