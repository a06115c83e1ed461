"""Why a plant wins: its saving against the baseline, split among its changes in shares that add up.

Machinery is compared at equal speeds: the baseline's if the plant can sail at them, and else the plant's.
Where ships may slow down, those are the speeds that they make.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from evaluators.constants import KNOT
from evaluators.records import Floats, Ints, Rows
from explorer.decision.changes import CIRCUMSTANCES, SPEED, mixtures
from explorer.decision.context import ShortlistContext
from explorer.decision.equal_speeds import sail_at, speeds_in_company
from explorer.decision.shapley import Shares, split
from explorer.metrics import METRICS, Sailed
from explorer.model.batch import Batch
from explorer.model.builder import DesignBatchBuilder
from explorer.model.life import Sail, SailedLives
from explorer.results.resolution import TIME
from explorer.schema.options import options_in
from explorer.schema.paths import Document
from explorer.study.study import Study, Values
from explorer.study.variables import VARIANT, Variable


class Waterfall(NamedTuple):
    shares: Shares
    at_equal_speeds: Floats  # the baseline's metrics at the speeds where machinery was compared; NaN if at no one set


class _MixedShips(DesignBatchBuilder):
    """A builder for which a design is the number of one of `ships`."""

    def __init__(self, study: Study, ships: list[Document], *, ordered: bool) -> None:
        self._ships = {str(number): ship for number, ship in enumerate(ships)}
        super().__init__(study, [Variable(VARIANT, choices=tuple(self._ships))], "", condensed=False, ordered=ordered)

    def _option_names(self) -> list[str]:
        return list(dict.fromkeys(name for ship in self._ships.values() for name in options_in(ship)))

    def _resolve(self, variant: str, choices: Values) -> tuple[Document, set[str]]:
        return self._ships[variant], set()


def metrics_to_split(context: ShortlistContext) -> list[str]:
    """Return the metrics whose saving is split, the deciding one first. Payback is a comparison already."""
    deciding = "annual_cost" if context.metric == "npv" else context.metric
    names = dict.fromkeys([deciding, context.consumption, "fuel_t", *context.objectives])
    built_in = [name for name in names if name in METRICS and name not in context.study.user_metrics and name != TIME]
    return [name for name in built_in if not (METRICS[name].against_reference or METRICS[name].more_is_better)]


def _with_speed(changes: Sequence[str], before: Floats, after: Floats) -> Waterfall:
    """Return the waterfall from the ships' metrics at the baseline's speeds, `before`, and at the plant's, `after`."""
    baseline, plant = 0, -1
    for at_equal_speeds, ship in ((before, plant), (after, baseline)):  # `ship` is the one that sails at both
        if np.isfinite([before[baseline], after[plant], before[ship], after[ship]]).all():
            shares = {(SPEED,): before[ship] - after[ship], **split(changes, at_equal_speeds)}
            return Waterfall(shares, at_equal_speeds[baseline])
    return Waterfall(split([*changes, SPEED], np.vstack([before, after])), np.full_like(before[baseline], np.nan))


class _Mixtures:
    """The ships between the baseline and a plant, as `mixtures` numbers them, and their metrics at given speeds."""

    def __init__(self, context: ShortlistContext, design: Floats) -> None:
        model = context.whole_model
        self._model = model
        self._design = design
        self._stop = context.stop
        self.changes, ships = mixtures(context.study.ship_document(), model.builder.document(design))
        self._builder = _MixedShips(context.study, ships, ordered=model.ordered)
        self._numbers = np.arange(len(ships))
        self._metrics = metrics_to_split(context)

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
        batch = self._build(numbers)
        speeds = np.tile(knots * KNOT, (len(numbers), 1))
        totals = sail(batch, speeds)
        designs = numbers[:, None].astype(float)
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


def waterfall(context: ShortlistContext, design: Floats) -> Waterfall:
    """Return the saving of one design against the baseline, split among its changes."""
    ships = _Mixtures(context, design)
    baseline_knots, plant_knots = context.space.design_speeds, design[context.space.hardware :]
    if ships.may_slow_down:
        return _with_slowing(ships, baseline_knots, plant_knots)
    before = ships.at_planned_speeds(baseline_knots)
    if np.array_equal(baseline_knots, plant_knots):
        return Waterfall(split(ships.changes, before), before[0])
    return _with_speed(ships.changes, before, ships.at_planned_speeds(plant_knots))
