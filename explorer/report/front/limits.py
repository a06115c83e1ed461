"""What holds the designs back: limits, constraints, the bounds of variables and the range of the models."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.labelled import LEG_SPEED
from explorer.model.model import Detail
from explorer.report.blocks import Block, Notes, Table, Text
from explorer.report.charts import Axis
from explorer.report.front.columns import MAX_LEGS, variable_axis
from explorer.report.front.plants import ShownPlant
from explorer.report.front.reported import MAX_STEPS_SAILED, ReportedFront
from explorer.report.phrases import metric_axis
from explorer.ship.notes import extrapolation_notes
from explorer.study.variables import Variable
from explorer.wording import capitalised, figure, in_sentence, listing, readable, speed_label, to_order

NUDGE = 0.02  # of a variable's range
ON_BOUND = 0.002  # of a variable's range


class _Range(NamedTuple):
    """One numeric variable, one leg, or all legs together."""

    axis: Axis
    columns: list[int]
    low: Floats
    high: Floats
    values: Floats  # by design and column; NaN where it does not apply
    variable: Variable | None = None


def _ranges(reported: ReportedFront) -> Iterator[_Range]:
    """Yield the range of each numeric variable and of the legs' speeds."""
    model, front = reported.model, reported.front
    for index, variable in enumerate(model.variables):
        if not variable.categorical and variable.levels != 1:
            stepped = variable.step and variable.levels
            ends = variable.at_level(np.array([0, (variable.levels or 1) - 1])) if stepped else variable.extremes
            low, high = np.array([min(ends)]), np.array([max(ends)])
            found = front[variable.path]
            yield _Range(variable_axis(found), [index], low, high, found.values[:, None], variable)
    speeds = front[LEG_SPEED].transpose("design", "leg").values
    first = len(model.variables)
    low, high = np.array([leg.min_kn for leg in model.legs]), np.array([leg.max_kn for leg in model.legs])
    if len(model.legs) > MAX_LEGS:
        yield _Range(Axis("Speed on the legs", "kn"), list(range(first, first + len(low))), low, high, speeds)
        return
    for i, leg in enumerate(model.legs):
        yield _Range(Axis(speed_label(leg.name), "kn"), [first + i], low[[i]], high[[i]], speeds[:, [i]])


def _nudged(span: _Range, values: Floats, sign: int) -> Floats:
    """Return the values one small move up or down, within their range."""
    if span.variable and span.variable.choices:
        choices = np.sort(span.variable.choices)
        return choices[np.clip(np.searchsorted(choices, values) + sign, 0, len(choices) - 1)]
    step = span.variable.step if span.variable and span.variable.step else NUDGE * (span.high - span.low)
    return np.clip(values + sign * step, span.low, span.high)


class _Move(NamedTuple):
    """A plant with one of its values changed a little."""

    place: int  # of the plant on the shortlist
    words: str  # "lower main engine power"
    design: Floats


def _small_moves(shortlisted: ReportedFront, count: int) -> Iterator[_Move]:
    """Yield each numeric value of the first `count` plants, moved down and moved up."""
    spans = list(_ranges(shortlisted))
    for place, design in enumerate(shortlisted.designs[:count]):
        for span in (span for span in spans if not np.isnan(span.values[place]).any()):
            for sign, word in ((-1, "lower"), (1, "higher")):
                moved = design.copy()
                moved[span.columns] = _nudged(span, design[span.columns], sign)
                if (moved != design).any():
                    yield _Move(place, f"{word} {in_sentence(span.axis.label)}", moved)


def _moves_that_break(shortlisted: ReportedFront, count: int) -> dict[tuple[int, str], list[str]]:
    """Return, by a plant's place and a limit's name, the small moves that break it. This is the one test of binding."""
    moves = list(_small_moves(shortlisted, count))
    if not moves:
        return {}
    model = shortlisted.model
    outcome = model.evaluate(np.array([move.design for move in moves]))
    broken: dict[tuple[int, str], list[str]] = {}
    for move, cause in zip(moves, outcome.cause.tolist(), strict=True):
        if cause >= 0:
            broken.setdefault((move.place, model.causes[cause]), []).append(move.words)
    return broken


def _constraint_in_words(shortlisted: ReportedFront, metric: str) -> str:
    """Return a constraint as a rule, such as "Voyage time at most 250 h"."""
    study = shortlisted.model.study
    axis, bounds = metric_axis(metric, study.currency), study.settings.constraints[metric]
    ends = (("at least", bounds.min), ("at most", bounds.max))
    rules = [f"{word} {to_order(float(bound), axis.unit)}" for word, bound in ends if bound is not None]
    return f"{axis.label} {listing(rules)}"


def binding_limits(shortlisted: ReportedFront, plants: list[ShownPlant]) -> list[Block]:
    """Return the limits that bind each plant, and the study's constraints with the plants that they bind."""
    study = shortlisted.model.study
    steps_a_plant = 2 * len(list(_ranges(shortlisted))) * shortlisted.steps_each
    count = max(MAX_STEPS_SAILED // max(steps_a_plant, 1), 1)
    names = [plant.advice.name for plant in plants[:count]]
    broken = _moves_that_break(shortlisted, count)

    rules, constraint_rows = {}, []
    for metric in study.settings.constraints:
        cause = f"constraint on {metric}"
        rules[cause] = _constraint_in_words(shortlisted, metric)
        unit = metric_axis(metric, study.currency).unit
        cells = [
            figure(float(value), unit) + ", binds" * ((place, cause) in broken)
            for place, value in enumerate(shortlisted.front[metric].values[:count])
        ]
        constraint_rows.append([rules[cause], *cells])
    constraints = Table(["", *names], constraint_rows, "Constraints", text_columns=len(names) + 1)

    method = f"A limit binds if moving one value by one step, or by {100 * NUDGE:g} % of its range, breaks it."
    if not broken:
        return [Text(f"{method} None binds {listing(names).lower()}."), constraints]
    rows = [
        [names[place], rules.get(cause, capitalised(cause)), capitalised(listing(moves))]
        for (place, cause), moves in broken.items()
    ]
    return [Table(["Plant", "Limit", "Broken by"], rows, "Limits that bind", method, text_columns=3), constraints]


def bound_table(pickable: ReportedFront, plants: list[ShownPlant]) -> Block:
    """Return the variables at an end of their range. The `pickable` designs are the front's, and then the plants."""
    designs = len(pickable.designs) - len(plants)
    found = []
    for span in _ranges(pickable):
        for word, bound in (("lower", span.low), ("upper", span.high)):
            on_bound = np.asarray((np.abs(span.values - bound) <= ON_BOUND * (span.high - span.low)).any(axis=1))
            if on_bound.any():
                value = readable(float(bound[0]), span.axis.unit) if len(bound) == 1 else "on some leg"
                numbers = ", ".join(str(plant.advice.number) for plant in plants if on_bound[plant.row])
                found.append((int(on_bound[:designs].sum()), [span.axis.label, f"{word}, {value}", numbers or "none"]))
    if not found:
        return Text("No variable sits on a bound of its range.")
    most_first = sorted(found, key=lambda item: -item[0])
    rows = [[*cells, f"{count:,} of {designs:,}"] for count, cells in most_first]
    caption = "Here the range in the study decides, not the physics. Widen it if the ship allows."
    return Table(["Variable", "Bound", "Plants on it", "Designs on it"], rows, "Variables on a bound", caption, 3)


def _time_at_low_pitch(detail: Detail) -> str:
    """Return how much of a voyage is sailed below the propeller's data, and where; nothing if none is."""
    route = detail.layout.resolved.route
    steps = np.flatnonzero(detail.steps["low_pitch"] & (route.merged.steps["duration"] != 0))
    if len(steps) == 0:
        return ""
    share = detail.steps["duration"][steps].sum() / detail.steps["duration"].sum()
    names = listing([route.names[first] for first in route.merged.first_row[steps]], 6)
    return f"{100 * share:.0f} % of its time, in {names}"


def extrapolation(reported: ReportedFront, plants: list[ShownPlant]) -> Block:
    """Return where the baseline and the plants are sailed outside the range of a model."""
    ships = {"The baseline, and so every saving against it": reported.baseline}
    ships |= {plant.advice.name: plant.detail for plant in plants}
    items = [f"{name}: {time}." for name, detail in ships.items() if (time := _time_at_low_pitch(detail))]
    hull = list(extrapolation_notes(reported.baseline.layout.resolved))
    flagged = reported.front["low_pitch"].values
    if items or flagged.any():
        cause = (
            "Below the lowest pitch of the propeller's data, torque is an estimate from its value at zero thrust. "
            f"Designs of the front with such a step: {flagged.sum():,} of {len(flagged):,}."
        )
        return Notes([cause, *items, *hull], "Steps on an extrapolated model", "warning")
    if hull:
        return Notes(hull, "An extrapolated model", "warning")
    return Text("No design sails a step on an extrapolated model.")
