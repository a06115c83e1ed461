"""Every evaluation of a search passes through here, so that all are counted and costly ones are never repeated."""

from collections.abc import Callable
from functools import partial

import numpy as np

from evaluators.records import Floats
from explorer.execution.runner import Runner, evaluate_batch
from explorer.execution.work import Work
from explorer.model.model import Model, Outcome
from explorer.search.archive import Evaluated

COSTLY_S = 2e-3  # for one design
MOST_OPEN = 4  # epochs or rounds that are under way at the same time


class EvaluationLog:
    """`journal` holds what was evaluated since the last epoch or round ended, in the order of its arrival.

    A resumed search repeats its steps from there, asks for the same designs, and finds them in the journal.
    """

    def __init__(self, runner: Runner, spent: int, journal: Evaluated, on_batch: Callable[[], None]) -> None:
        self.runner, self.spent, self.on_batch = runner, spent, on_batch
        self._resumed, self._known = journal, {row.tobytes(): index for index, row in enumerate(journal.designs)}
        self._parts: list[tuple[float, Evaluated]] = []
        self._epochs_closed = 0

    @property
    def costly(self) -> bool:
        return self.runner.seconds_per_design > COSTLY_S

    @property
    def journal(self) -> Evaluated:
        return Evaluated.join([self._resumed, *(part for _, part in self._parts)])

    def close_journal(self, epoch: float) -> None:
        """Forget what was evaluated for that epoch or before."""
        self._parts, self._epochs_closed = [one for one in self._parts if one[0] > epoch], self._epochs_closed + 1
        if self._epochs_closed == MOST_OPEN:
            self._resumed, self._known = self._resumed.rows(slice(0)), {}

    def evaluating(self, designs: Floats, side_by_side: int = 1, epoch: float = 0) -> Work[Evaluated]:
        known = np.full(len(designs), -1)
        if self._known:
            known[:] = [self._known.get(row.tobytes(), -1) for row in designs]
        parts = [self._resumed.rows(known[known >= 0])]
        self.spent += parts[0].count
        tasks = list(self.runner.tasks(evaluate_batch, designs[known < 0], side_by_side))
        outcomes = yield [task._replace(on_result=partial(self._note, epoch, task.item)) for task in tasks]
        found = [Evaluated.of(task.item, outcome) for task, outcome in zip(tasks, outcomes, strict=True)]
        if found and not parts[0].count:
            return Evaluated.join(found)
        order = np.concatenate([np.flatnonzero(known >= 0), np.flatnonzero(known < 0)])
        return Evaluated.join(parts + found).rows(np.argsort(order))

    def _note(self, epoch: float, designs: Floats, outcome: Outcome) -> None:
        self._parts.append((epoch, Evaluated.of(designs, outcome)))
        self.count(len(designs))

    def count(self, evaluations: int) -> None:
        self.spent += evaluations
        self.on_batch()

    def evaluate(self, designs: Floats) -> Evaluated:
        return self.runner.finish(self.evaluating(designs))

    def counted(self, function: Callable[[Model, Floats], Floats], rows: Floats) -> Floats:
        """Return what `function` gives for `rows`. It sails a voyage for each, which counts as an evaluation."""
        found = np.concatenate(list(self.runner.in_order(self.runner.voyage_tasks(function, rows))))
        self.count(len(rows))
        return found
