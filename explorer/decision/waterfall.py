"""Why a plant wins: its saving against the baseline, split among its changes in shares that add up.

A change's share is the mean of what it saves over all the orders in which the changes could be made (Shapley's value).
An order counts only if every ship on the way can sail the voyage. Changes that work only together share one bar.
Machinery is compared at equal speeds: the baseline's if the plant can sail at them, and else the plant's.
Where ships may slow down, those are the speeds that they make.
"""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from evaluators.constants import KNOT
from evaluators.records import Floats, Ints, Rows
from explorer.decision.changes import CIRCUMSTANCES, SPEED, mixtures
from explorer.decision.equal_speeds import sail_at, speeds_in_company
from explorer.decision.question import Question
from explorer.metrics import METRICS, Sailed
from explorer.model.batch import Batch
from explorer.model.builder import DesignBatchBuilder
from explorer.model.life import Sail, SailedLives
from explorer.results.resolution import TIME
from explorer.schema.options import options_in
from explorer.schema.paths import Document
from explorer.study.study import Study, Values
from explorer.study.variables import VARIANT, Variable

Shares = dict[tuple[str, ...], Floats]  # by the changes that a bar stands for, its saving in each metric


class Waterfall(NamedTuple):
    shares: Shares
    at_equal_speeds: Floats  # the baseline's metrics at the speeds where machinery was compared; NaN if at no one set


class _MixedShips(DesignBatchBuilder):
    """A design is the number of one of `ships`."""

    def __init__(self, study: Study, ships: list[Document], *, ordered: bool) -> None:
        self._ships = {str(number): ship for number, ship in enumerate(ships)}
        super().__init__(study, [Variable(VARIANT, choices=tuple(self._ships))], "", condensed=False, ordered=ordered)

    def _option_names(self) -> list[str]:
        return list(dict.fromkeys(name for ship in self._ships.values() for name in options_in(ship)))

    def _resolve(self, variant: str, choices: Values) -> tuple[Document, set[str]]:
        return self._ships[variant], set()


def metrics_to_split(question: Question) -> list[str]:
    """The deciding one first. Payback is a comparison already."""
    deciding = "annual_cost" if question.metric == "npv" else question.metric
    names = dict.fromkeys([deciding, question.consumption, "fuel_t", *question.objectives])
    usable = (name for name in names if name in METRICS.keys() - question.study.user_metrics.keys() and name != TIME)
    return [name for name in usable if not (METRICS[name].against_reference or METRICS[name].more_is_better)]


def _mean_over_orders(values: Floats, groups: Sequence[int]) -> Floats | None:
    """By group, whose bits are the changes in it. None if every order passes a ship that cannot sail."""
    sets = np.arange(2 ** len(groups))
    values = values[sum((sets >> bit & 1) * group for bit, group in enumerate(groups))]
    sails, bits = np.asarray(np.isfinite(values).all(axis=1)), [1 << bit for bit in range(len(groups))]
    ways_to, ways_on = np.zeros(len(sets)), np.zeros(len(sets))
    for one, opposite in zip(sets, sets[::-1], strict=True):
        ways_to[one] = sails[one] * (sum(ways_to[one ^ bit] for bit in bits if one & bit) + (one == 0))
        ways_on[opposite] = sails[opposite] * (sum(ways_on[opposite | bit] for bit in bits if one & bit) + (one == 0))
    if ways_to[-1] == 0:
        return None
    values, before = np.where(sails[:, None], values, 0.0), [sets[sets & bit == 0] for bit in bits]
    steps = zip(before, bits, strict=True)
    return (
        np.array([(ways_to[at] * ways_on[at | bit]) @ (values[at] - values[at | bit]) for at, bit in steps])
        / ways_to[-1]
    )


def split(changes: Sequence[str], values: Floats) -> Shares:
    """From the metrics of the ship with each set of `changes`. Empty if the first or the last cannot sail."""
    if not (changes and np.isfinite(values[[0, -1]]).all()):
        return {}
    groups = [1 << bit for bit in range(len(changes))]
    while (shares := _mean_over_orders(values, groups)) is None:
        joined = [sorted({*groups, one | other} - {one, other}) for one, other in combinations(groups, 2)]
        groups = next((trial for trial in joined if _mean_over_orders(values, trial) is not None), joined[0])
    names = (tuple(name for bit, name in enumerate(changes) if group >> bit & 1) for group in groups)
    return {
        name: share
        for name, share in zip(names, shares, strict=True)
        if np.abs(share / (values[0] + 1e-30)).max() > 1e-12
    }


def _with_speed(changes: Sequence[str], before: Floats, after: Floats) -> Waterfall:
    """From the ships at the baseline's speeds, and at the plant's."""
    for at_equal_speeds, ship in ((before, -1), (after, 0)):
        if np.isfinite([before[0], after[-1], before[ship], after[ship]]).all():
            return Waterfall(
                {(SPEED,): before[ship] - after[ship], **split(changes, at_equal_speeds)}, at_equal_speeds[0]
            )
    return Waterfall(split([*changes, SPEED], np.vstack([before, after])), np.nan * before[0])


class _Mixtures:
    """The ships between the baseline and a plant, as `mixtures` numbers them, and their metrics at given speeds."""

    def __init__(self, question: Question, design: Floats) -> None:
        self._model = model = question.whole_model
        self._design, self._stop = design, question.stop
        self.changes, ships = mixtures(question.study.ship_document(), model.builder.document(design))
        self._builder = _MixedShips(question.study, ships, ordered=model.ordered)
        self._numbers = np.arange(len(ships))
        self._metrics = metrics_to_split(question)

    @property
    def may_slow_down(self) -> bool:
        return bool(self._build(self._numbers[[0, -1]]).ships["voyage"]["slowing"].any())

    def at_planned_speeds(self, knots: Floats) -> Floats:
        """Return the metrics by ship."""
        return self._values(self._numbers, knots, lambda batch, speeds: batch.sail(speeds).totals)

    def at_speeds_made(self, knots: Floats, leaders: list[int]) -> Floats:
        """Return the metrics by ship, all at the speeds that the `leaders` make together when they plan for `knots`.

        The leader 0 has the baseline's machinery, and -1 the plant's. Ships in other circumstances may sail other
        steps, so they have leaders of their own.
        """
        values = np.empty((len(self._numbers), len(self._metrics)))
        voyages = 2 if CIRCUMSTANCES in self.changes else 1  # it is the first change, and so the lowest bit
        for voyage in range(voyages):
            numbers = self._numbers[voyage::voyages]
            made = speeds_in_company(self._build(numbers[leaders]), knots * KNOT)
            values[numbers] = self._values(numbers, knots, partial(sail_at, made))
        return values

    def _build(self, numbers: Ints) -> Batch:
        return self._builder.build(numbers[:, None].astype(float))

    def _paid_for(self, designs: Floats) -> Rows:
        return self._model.existing.build(np.tile(self._design, (len(designs), 1))).ships

    def _values(self, numbers: Ints, knots: Floats, sail: Sail) -> Floats:
        """Return the metrics by ship, with NaN for one that cannot sail."""
        self._stop.check()
        batch, speeds = self._build(numbers), np.tile(knots * KNOT, (len(numbers), 1))
        designs, totals = numbers[:, None].astype(float), sail(batch, speeds)
        found = SailedLives(self._builder, self._paid_for, designs, speeds, batch, totals, sail)
        sailed = Sailed(batch.ships, totals, lambda: found.lives, None, batch.on_trial)
        values = np.column_stack([METRICS[name].of(sailed) + np.zeros(len(totals)) for name in self._metrics])
        return np.where((found.is_buildable & found.lives.flows.sails)[:, None], values, np.nan)


def _with_slowing(ships: _Mixtures, baseline_knots: Floats, plant_knots: Floats) -> Waterfall:
    """Compare machinery at speeds that are made and not only planned, so that what slowing saves goes to speed."""
    before, after = ships.at_speeds_made(baseline_knots, [0]), ships.at_speeds_made(plant_knots, [-1])
    if np.array_equal(before, after, equal_nan=True):
        return Waterfall(split(ships.changes, before), before[0])
    found = _with_speed(ships.changes, before, after)
    if np.isfinite(found.at_equal_speeds).all():
        return found
    # Each is the faster on some step, so they are compared at the lower speed on every step.
    common = ships.at_speeds_made(np.minimum(baseline_knots, plant_knots), [0, -1])
    of_speed = (before[0] - after[-1]) - (common[0] - common[-1])
    if not np.isfinite(of_speed).all():
        return found
    return Waterfall({(SPEED,): of_speed, **split(ships.changes, common)}, common[0])


def waterfall(question: Question, design: Floats) -> Waterfall:
    """Return the saving of one design against the baseline, split among its changes."""
    ships = _Mixtures(question, design)
    baseline_knots, plant_knots = question.space.design_speeds, design[question.space.hardware :]
    if ships.may_slow_down:
        return _with_slowing(ships, baseline_knots, plant_knots)
    before = ships.at_planned_speeds(baseline_knots)
    if np.array_equal(baseline_knots, plant_knots):
        return Waterfall(split(ships.changes, before), before[0])
    return _with_speed(ships.changes, before, ships.at_planned_speeds(plant_knots))
