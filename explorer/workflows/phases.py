"""The phases of one study's search, and all that a checkpoint holds of them.

A study that asks for a chance has a first search, which chooses the guards. Then comes the search itself, and then
the passes over its front.
"""

from collections.abc import Callable
from functools import partial

from explorer.execution.runner import Runner
from explorer.model.model import Scenarios
from explorer.provenance import build
from explorer.results.checkpoint import Checkpoint, Snapshot
from explorer.results.front import search_model
from explorer.results.passes import Passes, PhaseProgress
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive
from explorer.search.space import Space
from explorer.workflows.chances import PILOT, find_guards, spread_for_guards
from explorer.workflows.resumable import ResumableSearch, stored_ending

FIRST_SEARCH = "first search"
_PASSES = "passes"


def how_far(snapshot: Snapshot) -> str:
    """Return the words for where a stored run stands."""
    if snapshot.part(FIRST_SEARCH):
        return "the first search, which chooses the scenarios"
    if ending := stored_ending(snapshot):
        return f"after a finished search of {ending[0].sifted_at:,} evaluations"
    return f"after {snapshot.facts.get('reached', snapshot.facts['evaluations']):,} evaluations"


class SearchPhases:
    """`save_if_due` is called whenever `snapshot` has more to store."""

    def __init__(
        self,
        space: Space,
        settings: SearchSettings,
        runner: Runner,
        stored: Checkpoint | None,
        progress: PhaseProgress,
        save_if_due: Callable[[], None],
    ) -> None:
        self.study = space.model.study
        self._space, self._settings, self._runner = space, settings, runner
        self._progress, self._save_if_due = progress, save_if_due
        self.passes = Passes(runner, progress, self._note_stored_progress)
        self.guards: Scenarios = ()
        first = stored.part(FIRST_SEARCH) if stored else None
        self._is_first = bool(first or (stored is None and settings.min_chance_feasible))
        if self._is_first:
            pilot = settings.model_copy(update=PILOT)
            report = partial(self._report_search, FIRST_SEARCH, pilot.evaluations)
            self._search = ResumableSearch(space, pilot, runner, first, report, advises=False)
        else:
            self._begin_search(stored.snapshot.facts.get("guards", ()) if stored else (), stored)
        passes = stored.snapshot.part(_PASSES) if stored else None
        # What was worked out from a front holds only for that front, and for the code that did it.
        if passes and self._search.ending and passes.facts["build"] == build():
            self.passes.restore(passes.arrays)

    def _begin_search(self, guards: Scenarios, stored: Checkpoint | None) -> None:
        space = Space(search_model(self.study, condensed=True, guards=guards)) if guards else self._space
        report = partial(self._report_search, "search", self._settings.evaluations)
        self._search = ResumableSearch(space, self._settings, self._runner, stored, report)
        self.guards, self._is_first = guards, False

    def _note_stored_progress(self) -> None:
        self._runner.stop.note_progress()
        self._save_if_due()

    def _report_search(self, phase: str, budget: int, spent: int, is_further: bool) -> None:
        self._progress(spent, budget, phase)
        if is_further:
            self._note_stored_progress()

    @property
    def has_begun(self) -> bool:
        """Whether there is anything to lose."""
        return self._search.has_begun or bool(self.guards)

    def search(self) -> tuple[Archive, str]:
        """Return the archive at the end of the search, and why it ended."""
        if self._is_first:
            if self._search.ending is None:
                spread_for_guards(self._space, self._settings, self._runner)
            archive, _ = self._search.run()
            self._begin_search(find_guards(self._space, self._settings, archive, self.passes), None)
            self.passes.kept.clear()
        return self._search.run()

    def so_far(self) -> Archive:
        """Return what the search has found. The designs of the first search do not count: they had no guards."""
        if self._is_first:
            return Archive.empty(self._settings.objectives, self._space.model)
        return self._search.so_far()

    def snapshot(self) -> Snapshot:
        state = self._search.snapshot().without(_PASSES)
        if self._is_first:
            state = Snapshot({}, {}).with_part(FIRST_SEARCH, state)
        if self.guards:
            state = state.with_facts(guards=self.guards)
        if arrays := self.passes.arrays():
            state = state.with_part(_PASSES, Snapshot({"build": build()}, arrays))
        return state
