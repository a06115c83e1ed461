"""Why a plant wins: its saving against the baseline, split among its changes in shares that add up.

A change's share is the mean of what it saves over all the orders in which the changes could be made (Shapley's value).
An order counts only if every ship on the way can sail the voyage. Changes that work only together share one bar.
Machinery is compared at equal speeds: the baseline's if the plant can sail at them, and else the plant's.
Where ships may slow down, those are the speeds that they make.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from evaluators.constants import KNOT
from evaluators.records import Floats, Ints, Rows
from explorer.decision.equal_speeds import sail_at, speeds_in_company
from explorer.decision.question import Question
from explorer.metrics import METRICS, Sailed
from explorer.model.batch import Batch, DesignBatchBuilder
from explorer.results.resolution import TIME
from explorer.schema.paths import Document, value_at
from explorer.study.study import Study, Values, with_values
from explorer.study.variables import VARIANT, Variable

SPEED, CIRCUMSTANCES, OTHER = "speed", "circumstances", "other"
TABLES = {
    CIRCUMSTANCES: ("voyage", "weather", "water", "fuels", "economics", "regulations"),
    "propeller": ("propeller", "gearbox"),
    "engine": ("main_engine",),
    "shaft machine": ("shaft_machine",),
    "battery": ("battery",),
    "gensets": ("gensets",),
    "shore power": ("shore",),
    "hull": ("hull",),
    "operation": ("operation",),
}
CHANGES = (SPEED, *TABLES, OTHER)
MOST_CHANGES = 5  # of hardware, each of which doubles the ships to sail. The rest join "other"
_RPM = "main_engine.rated_rpm"

Shares = dict[tuple[str, ...], Floats]  # by the changes that a bar stands for, its saving in each metric


class Waterfall(NamedTuple):
    shares: Shares
    at_equal_speeds: Floats  # the baseline's metrics at the speeds where machinery was compared; NaN if at no one set


class _MixedShips(DesignBatchBuilder):
    def __init__(self, study: Study, ships: list[Document], *, ordered: bool) -> None:
        self._ships = {str(number): ship for number, ship in enumerate(ships)}
        super().__init__(study, [Variable(VARIANT, choices=tuple(self._ships))], "", condensed=False, ordered=ordered)

    def _resolve(self, variant: str, choices: Values) -> tuple[Document, set[str]]:
        return self._ships[variant], set()


def metrics_to_split(question: Question) -> list[str]:
    """The deciding one first. Payback is a comparison already."""
    names = dict.fromkeys(
        ["annual_cost" if question.metric == "npv" else question.metric, "fuel_t", *question.objectives]
    )
    usable = (name for name in names if name in METRICS and name != TIME)
    return [name for name in usable if not (METRICS[name].against_reference or METRICS[name].more_is_better)]


def _with_rpm(ship: Document, donor: Document) -> Document:
    return with_values(ship, [(_RPM, value_at(donor, _RPM))])[0]


def _mixtures(base: Document, ship: Document) -> tuple[list[str], list[Document]]:
    """The changes, and a ship for each set of them: bit i of its number says whether it has change i.

    An engine with no gearbox turns at the propeller's speed, so its rated speed goes with the propeller.
    """
    direct = all(value_at(one, _RPM) and not one.get("gearbox") for one in (base, ship))
    at_old_rpm = _with_rpm(ship, base) if direct else ship
    differing = [key for key in {**base, **ship} if (base.get(key) or None) != (at_old_rpm.get(key) or None)]
    differing += ["propeller"] * (at_old_rpm != ship)
    tables = {change: keys for change, keys in TABLES.items() if set(keys) & set(differing)}
    tables = dict(list(tables.items())[: MOST_CHANGES - (len(tables) > MOST_CHANGES)])
    if rest := tuple(key for key in differing if not any(key in keys for keys in tables.values())):
        tables[OTHER] = rest
    ships = []
    for number in range(2 ** len(tables)):
        taken = {key for bit, keys in enumerate(tables.values()) if number >> bit & 1 for key in keys}
        mixed = {key: table for key in {**base, **ship} if (table := (ship if key in taken else base).get(key))}
        ships.append(_with_rpm(mixed, ship if "propeller" in taken else base) if direct else mixed)
    return list(tables), ships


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
    """The ships between the baseline and a plant, as `_mixtures` numbers them, and their metrics at given speeds."""

    def __init__(self, question: Question, design: Floats) -> None:
        model = question.whole_model
        self.changes, ships = _mixtures(question.study.ship_document(), model.builder.document(design))
        self._builder = _MixedShips(question.study, ships, ordered=model.ordered)
        self._numbers = np.arange(len(ships))
        self._metrics = metrics_to_split(question)

    @property
    def may_slow_down(self) -> bool:
        return bool(self._build(self._numbers[[0, -1]]).ships["voyage"]["slowing"].any())

    def at_planned_speeds(self, knots: Floats) -> Floats:
        """Return the metrics by ship."""
        batch = self._build(self._numbers)
        return self._values(batch, batch.sail(np.tile(knots * KNOT, (len(self._numbers), 1))).totals)

    def at_speeds_made(self, knots: Floats, leaders: list[int]) -> Floats:
        """Return the metrics by ship, all at the speeds that the `leaders` make together when they plan for `knots`.

        The leader 0 has the baseline's machinery, and -1 the plant's. Ships in other circumstances may sail other
        steps, so they have leaders of their own.
        """
        values = np.empty((len(self._numbers), len(self._metrics)))
        voyages = 2 if CIRCUMSTANCES in self.changes else 1  # it is the first change, and so the lowest bit
        for voyage in range(voyages):
            numbers = self._numbers[voyage::voyages]
            speeds = speeds_in_company(self._build(numbers[leaders]), knots * KNOT)
            values[numbers] = self._values(*sail_at(self._build(numbers), knots * KNOT, speeds))
        return values

    def _build(self, numbers: Ints) -> Batch:
        return self._builder.build(numbers[:, None].astype(float))

    def _values(self, batch: Batch, totals: Rows) -> Floats:
        """Return the metrics by ship, with NaN for one that cannot sail."""
        sailed = Sailed(batch.ships, totals, None, batch.on_trial)
        values = np.column_stack([METRICS[name].of(sailed) + np.zeros(len(totals)) for name in self._metrics])
        return np.where((batch.buildable & totals["sails"])[:, None], values, np.nan)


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
