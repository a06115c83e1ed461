"""One search that carries on from a checkpoint, and is not run again once it has finished."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from explorer.execution.runner import Runner
from explorer.model.model import Model
from explorer.results.checkpoint import Checkpoint, Snapshot, same_figures, sample_rows
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated
from explorer.search.driver import Driver
from explorer.search.snapshots import resumed_search
from explorer.search.space import Space

_ENDING = "ending"


def _ending_snapshot(archive: Archive, reason: str) -> Snapshot:
    facts = {
        "reason": reason,
        "objectives": archive.objectives,
        "sifted_at": archive.sifted_at,
        "plants_found_at": archive.plants_found_at,
    }
    return Snapshot(facts, {"trail": archive.trail, **archive.best._asdict()})


def stored_ending(snapshot: Snapshot) -> tuple[Archive, str] | None:
    """Return the archive of a search that had finished, and why it ended."""
    ending = snapshot.part(_ENDING)
    if ending is None:
        return None
    facts, arrays = ending
    best = Evaluated(*(arrays[field] for field in Evaluated._fields))
    archive = Archive(tuple(facts["objectives"]), best, best.rows(slice(0)), facts["sifted_at"], arrays["trail"])
    return replace(archive, plants_found_at=facts["plants_found_at"]), facts["reason"]


def _figures_hold(model: Model, best: Evaluated) -> bool:
    """Return whether stored designs still score as they did. A user's metric may differ where a sample misses it."""
    rows = np.arange(best.count) if model.study.user_metrics else sample_rows(best.count)
    return len(rows) > 0 and same_figures(best.metrics[rows], model.evaluate(best.designs[rows]).metrics)


class ResumableSearch:
    """A `Driver`, with the archive that it ended on. Its own state stays beside that, for a larger budget.

    `on_progress` takes the evaluations spent, and whether they are more than any earlier run had reached.
    """

    def __init__(
        self,
        space: Space,
        settings: SearchSettings,
        runner: Runner,
        stored: Checkpoint | None,
        on_progress: Callable[[int, bool], None],
        *,
        advises: bool = True,
    ) -> None:
        self._budget, self._on_progress = settings.evaluations, on_progress
        self._reached = 0
        self.ending: tuple[Archive, str] | None = None
        self._driver: Driver | None = None
        self._stored = stored
        if stored and stored.snapshot.facts.get("budget") == self._budget:
            ending = stored_ending(stored.snapshot)
            if ending is None:
                self._reached = stored.snapshot.facts["reached"]
            elif _figures_hold(space.model, ending[0].best):
                self.ending = ending
                return
        resumed = resumed_search(space.model, stored) if stored else None
        self._driver = Driver(space, settings, runner, resumed, self._note, advises=advises)

    def _note(self, driver: Driver) -> None:
        spent = driver.log.spent
        is_further = spent > self._reached
        self._reached = max(self._reached, spent)
        self._on_progress(spent, is_further)

    @property
    def has_begun(self) -> bool:
        return self._stored is not None or self._reached > 0

    def run(self) -> tuple[Archive, str]:
        """Return the archive at the end, and why the search ended."""
        if self.ending is None:
            assert self._driver is not None
            self.ending = self._driver.run()
            self._on_progress(self._driver.log.spent, True)
        return self.ending

    def so_far(self) -> Archive:
        if self.ending:
            return self.ending[0]
        assert self._driver is not None
        return self._driver.so_far()

    def snapshot(self) -> Snapshot:
        if self._driver is None:
            assert self._stored is not None
            return self._stored.snapshot
        state = self._driver.snapshot().with_facts(budget=self._budget, reached=self._reached)
        return state.with_part(_ENDING, _ending_snapshot(*self.ending)) if self.ending else state
