"""Every evaluation of a search passes through here, so that all are counted and costly ones are never repeated."""

from collections.abc import Callable
from functools import partial

import numpy as np

from evaluators.records import Floats
from explorer.execution.runner import Runner, evaluate_batch
from explorer.model.model import Model
from explorer.search.archive import Evaluated

COSTLY_S = 2e-3  # for one design


def _leg_costs(metric: str, model: Model, designs: Floats) -> Floats:
    return model.leg_costs(designs, metric)


class EvaluationLog:
    """`journal` holds what was evaluated since the last epoch ended.

    A resumed search repeats its steps from there, asks for the same designs, and finds them in the journal.
    """

    def __init__(self, runner: Runner, spent: int, journal: Evaluated, on_batch: Callable[[], None]) -> None:
        self.runner, self.spent, self.on_batch = runner, spent, on_batch
        self._parts = [journal]
        self._known = {row.tobytes(): index for index, row in enumerate(journal.designs)}

    @property
    def costly(self) -> bool:
        return self.runner.seconds_per_design > COSTLY_S

    @property
    def journal(self) -> Evaluated:
        return Evaluated.join(self._parts)

    def close_journal(self) -> None:
        self._parts, self._known = [self._parts[0].rows(slice(0))], {}

    def evaluate(self, designs: Floats) -> Evaluated:
        known = np.full(len(designs), -1)
        if self._known:
            known[:] = [self._known.get(row.tobytes(), -1) for row in designs]
        parts, new, done = [self._parts[0].rows(known[known >= 0])], designs[known < 0], 0
        self.spent += parts[0].count
        for outcome in self.runner.in_batches(evaluate_batch, new):
            parts.append(Evaluated.of(new[done : done + len(outcome.violation)], outcome))
            self._parts.append(parts[-1])
            done += parts[-1].count
            self.spent += parts[-1].count
            self.on_batch()
        order = np.concatenate([np.flatnonzero(known >= 0), np.flatnonzero(known < 0)])
        return Evaluated.join(parts).rows(np.argsort(order))

    def leg_costs(self, designs: Floats, metric: str) -> Floats:
        return self.counted(partial(_leg_costs, metric), designs)

    def counted(self, task: Callable[[Model, Floats], Floats], rows: Floats) -> Floats:
        """Other work that costs about an evaluation for each row."""
        found = np.concatenate(list(self.runner.in_batches(task, rows)))
        self.spent += len(rows)
        self.on_batch()
        return found
