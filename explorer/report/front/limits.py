"""What holds the designs back: limits, constraints, the bounds of variables and the range of the models."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.labelled import LEG_SPEED
from explorer.report.blocks import Block, Notes, Table, Text
from explorer.report.charts import Axis
from explorer.report.front.columns import MAX_LEGS
from explorer.report.front.reported import MAX_STEPS_SAILED, ReportedFront
from explorer.report.phrases import capitalised, metric_axis
from explorer.ship.notes import extrapolation_notes
from explorer.study.variables import Variable
from explorer.wording import in_sentence, listing, readable

NUDGE = 0.02  # of a variable's range
CLOSE = 0.01  # of a constraint's bound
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
    model, front = reported.model, reported.front
    for index, variable in enumerate(model.variables):
        if not variable.categorical and variable.levels != 1:
            stepped = variable.step and variable.levels
            ends = variable.at_level(np.array([0, (variable.levels or 1) - 1])) if stepped else variable.extremes
            low, high, found = np.array([min(ends)]), np.array([max(ends)]), front[variable.path]
            yield _Range(Axis.of(found), [index], low, high, found.values[:, None], variable)
    speeds, first = front[LEG_SPEED].transpose("design", "leg").values, len(model.variables)
    low, high = np.array([leg.min_kn for leg in model.legs]), np.array([leg.max_kn for leg in model.legs])
    if len(model.legs) > MAX_LEGS:
        yield _Range(Axis("Speed on the legs", "kn"), list(range(first, first + len(low))), low, high, speeds)
        return
    for i, leg in enumerate(model.legs):
        yield _Range(Axis(f"Speed on {leg.name}", "kn"), [first + i], low[[i]], high[[i]], speeds[:, [i]])


def _nudged(span: _Range, values: Floats, sign: int) -> Floats:
    if span.variable and span.variable.choices:
        choices = np.sort(span.variable.choices)
        return choices[np.clip(np.searchsorted(choices, values) + sign, 0, len(choices) - 1)]
    step = span.variable.step if span.variable and span.variable.step else NUDGE * (span.high - span.low)
    return np.clip(values + sign * step, span.low, span.high)


def binding_limits(reported: ReportedFront) -> Block:
    """Move each variable of the featured designs a little, and see which limit breaks."""
    spans, trials, moves = list(_ranges(reported)), [], []
    affordable = max(MAX_STEPS_SAILED // max(2 * len(spans) * reported.steps_each, 1), 1)
    tried = list(reported.featured)[:affordable]
    for row in tried:
        for span in (span for span in spans if not np.isnan(span.values[row]).any()):
            for sign, word in ((-1, "lower"), (1, "higher")):
                trial = reported.designs[row].copy()
                trial[span.columns] = _nudged(span, trial[span.columns], sign)
                if (trial != reported.designs[row]).any():
                    trials.append(trial)
                    moves.append((row, f"{word} {in_sentence(span.axis.label)}"))
    broken: dict[tuple[int, int], list[str]] = {}
    for (row, move), cause in zip(
        moves, reported.model.evaluate(np.array(trials)).cause if trials else (), strict=True
    ):
        if cause >= 0:
            broken.setdefault((row, int(cause)), []).append(move)
    which = f"design{'s' * (len(tried) > 1)} {listing([str(reported.number(row)) for row in tried])}"
    method = f"Each numeric variable of {which} was moved by one step, or {100 * NUDGE:g} % of its range, either way."
    if not broken:
        return Text(f"{method} No such move breaks a limit.")
    names = {row: f"{reported.number(row)} ({reported.featured[row][0]})" for row in tried}
    causes = [capitalised(cause) for cause in reported.model.causes]
    rows = [[names[row], causes[cause], capitalised(listing(found))] for (row, cause), found in broken.items()]
    return Table(["Design", "Limit", "Broken by"], rows, "Limits that bind", method, text_columns=3)


def constraint_table(reported: ReportedFront) -> Table:
    rows = []
    for name, bounds in reported.model.study.settings.constraints.items():
        axis, values = metric_axis(name, reported.model.study.currency), reported.front[name].values
        for word, bound in (("at most", bounds.max), ("at least", bounds.min)):
            if bound is not None:
                gap = np.abs(values - bound)
                close = int(np.count_nonzero(gap <= CLOSE * abs(bound)))
                nearest = readable(float(values[gap.argmin()]), axis.unit)
                rule = f"{axis.label} {word} {readable(bound, axis.unit)}"
                rows.append([rule, "binds" if close else "does not bind", nearest, close])
    headers = ["Constraint", "Verdict", "Nearest design", f"Designs within {100 * CLOSE:g} %"]
    return Table(headers, rows, "Constraints", text_columns=2)


def bound_table(reported: ReportedFront) -> Block:
    found = []
    for span in _ranges(reported):
        for word, bound in (("lower", span.low), ("upper", span.high)):
            on_bound = np.asarray((np.abs(span.values - bound) <= ON_BOUND * (span.high - span.low)).any(axis=1))
            if on_bound.any():
                place = f"{word}, {readable(float(bound[0]), span.axis.unit) if len(bound) == 1 else 'on some leg'}"
                featured = ", ".join(str(reported.number(row)) for row in reported.featured if on_bound[row])
                found.append((int(on_bound.sum()), [span.axis.label, place, featured]))
    if not found:
        return Text("No variable sits on a bound of its range.")
    rows = [
        [*cells, f"{count:,} of {len(reported.designs):,}"] for count, cells in sorted(found, key=lambda item: -item[0])
    ]
    caption = "Here the range in the study decides, not the physics. Widen it if the ship allows."
    return Table(
        ["Variable", "Bound", "Featured designs on it", "Designs on it"], rows, "Variables on a bound", caption, 3
    )


def extrapolation(reported: ReportedFront) -> Block:
    flagged = reported.front["low_pitch"].values
    sailed = {"The baseline, and so every saving against it": reported.baseline}
    sailed |= {
        f"Design {reported.number(r)}": reported.model.detail(reported.designs[r])
        for r in reported.featured
        if flagged[r]
    }
    items = []
    for name, detail in sailed.items():
        route = detail.layout.resolved.route
        steps = np.flatnonzero(detail.steps["low_pitch"] & (route.merged.steps["duration"] != 0))
        if len(steps):
            share = detail.steps["duration"][steps].sum() / detail.steps["duration"].sum()
            names = listing([route.names[first] for first in route.merged.first_row[steps]], 6)
            items.append(f"{name}: {100 * share:.0f} % of its time, in {names}.")
    hull = list(extrapolation_notes(reported.baseline.layout.resolved))
    if not (items or flagged.any()):
        return (
            Notes(hull, "An extrapolated model", "warning")
            if hull
            else Text("No design sails a step on an extrapolated model.")
        )
    cause = (
        "Below the lowest pitch of the propeller's data, torque is an estimate that rests on propeller.zero_thrust_kq. "
        f"Designs on the front with such a step: {flagged.sum():,} of {len(flagged):,}."
    )
    return Notes([cause, *items, *hull], "Steps on an extrapolated model", "warning")
