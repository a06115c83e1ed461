"""Every evaluation of a search passes through here, so that all are counted and costly ones are never repeated."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats, Ints
from explorer.execution.runner import Runner, evaluate_batch
from explorer.execution.work import Work
from explorer.model.model import Model, Outcome
from explorer.search.archive import Evaluated
from explorer.search.planning_journal import PlanningJournal

COSTLY_S = 2e-3  # for one design
MOST_OPEN = 4  # epochs or rounds under way at the same time, and so the most that a resumed journal belongs to
UNKNOWN = -1  # the row of a design that the resumed journal lacks


class _Entry(NamedTuple):
    """A batch in the journal. Its mark says which epoch or round it belongs to, and is larger for a later one."""

    mark: float
    found: Evaluated


class EvaluationLog:
    """Evaluates designs, counts them in `spent`, and keeps a journal of them for checkpoints.

    The journal holds what was evaluated since the last epoch or round ended, in the order of its arrival.
    A resumed search repeats its steps from there, asks for the same designs, and finds them in the journal.
    """

    def __init__(
        self, runner: Runner, spent: int, journal: Evaluated, planning: PlanningJournal, on_batch: Callable[[], None]
    ) -> None:
        self.runner = runner
        self.spent = spent
        self.planning = planning
        self.on_batch = on_batch
        self._resumed = journal
        self._resumed_rows = {design.tobytes(): row for row, design in enumerate(journal.designs)}
        self._entries: list[_Entry] = []
        self._times_closed = 0

    @property
    def costly(self) -> bool:
        """Whether designs take so long that storing them is cheaper than evaluating them again."""
        return self.runner.seconds_per_design > COSTLY_S

    @property
    def journal(self) -> Evaluated:
        """All that has been evaluated and is not yet part of the search's state."""
        return Evaluated.join([self._resumed, *(entry.found for entry in self._entries)])

    def close_journal(self, mark: float) -> None:
        """Forget what was evaluated for the epoch or round with that mark, and for those before it."""
        self._entries = [entry for entry in self._entries if entry.mark > mark]
        self._times_closed += 1
        if self._times_closed == MOST_OPEN:  # all that was open at the checkpoint has been repeated
            self._resumed = self._resumed.rows(slice(0))
            self._resumed_rows = {}

    def evaluating(self, designs: Floats, side_by_side: int = 1, mark: float = 0) -> Work[Evaluated]:
        """Evaluate `designs` on a share of the workers, which `side_by_side` such calls use at the same time."""
        rows = self._rows_in_resumed(designs)
        is_known = rows != UNKNOWN
        known = self._resumed.rows(rows[is_known])
        self.spent += known.count

        tasks = list(self.runner.tasks(evaluate_batch, designs[~is_known], side_by_side))
        outcomes = yield [task._replace(on_result=partial(self._note, mark, task.item)) for task in tasks]
        batches = [Evaluated.of(task.item, outcome) for task, outcome in zip(tasks, outcomes, strict=True)]
        if batches and not known.count:
            return Evaluated.join(batches)
        order = np.concatenate([np.flatnonzero(is_known), np.flatnonzero(~is_known)])
        return Evaluated.join([known, *batches]).rows(np.argsort(order))

    def _rows_in_resumed(self, designs: Floats) -> Ints:
        rows = np.full(len(designs), UNKNOWN)
        if self._resumed_rows:
            rows[:] = [self._resumed_rows.get(design.tobytes(), UNKNOWN) for design in designs]
        return rows

    def _note(self, mark: float, designs: Floats, outcome: Outcome) -> None:
        self._entries.append(_Entry(mark, Evaluated.of(designs, outcome)))
        self.count(len(designs))

    def count(self, evaluations: int) -> None:
        """Add evaluations to those spent, and report the progress."""
        self.spent += evaluations
        self.on_batch()

    def evaluate(self, designs: Floats) -> Evaluated:
        """Evaluate `designs` on all workers, and wait for them."""
        return self.runner.finish(self.evaluating(designs))

    def counted(self, function: Callable[[Model, Floats], Floats], rows: Floats) -> Floats:
        """Return what `function` gives for `rows`. It sails a voyage for each, which counts as an evaluation."""
        parts = self.planning.parts_of(function, rows)
        done = sum(len(part) for part in parts)
        self.spent += done
        for part in self.runner.in_order(self.runner.voyage_tasks(function, rows[done:])):
            parts.append(part)
            self.count(len(part))
        return np.concatenate(parts)
