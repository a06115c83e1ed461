"""Work that is done a piece at a time, and kept as plain arrays so that a resumed run does no piece again."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from timeit import repeat
from typing import Protocol

import numpy as np

from evaluators.records import Floats, join_rows
from explorer.execution.runner import Runner
from explorer.execution.work import Task
from explorer.model.model import Model, in_each_scenario

Arrays = dict[str, np.ndarray]
Piece = Callable[[], Arrays]

PROBED_ROWS = 16  # evaluated to measure what a row costs
COMPARED_DESIGNS = 10  # among which the slowest is looked for
EVALUATIONS_IN_A_PIECE = 200  # roughly; it only decides whether more workers are worth starting
_EMPTY = "empty"  # stands for a piece that gave no array, so that a checkpoint knows it is done


class PhaseProgress(Protocol):
    """Takes the work done, the work in all, and the name of the phase that they are counted in."""

    def __call__(self, done: int, total: int, phase: str = "") -> None: ...


def no_phase_progress(done: int, total: int, phase: str = "") -> None:
    pass


def _nothing() -> None:
    pass


def _call(_: Model, piece: Piece) -> Arrays:
    return piece()


def fingerprint(*inputs: np.ndarray) -> str:
    """Return a short name for the contents of some arrays, under which a checkpoint keeps the work on them."""
    return hashlib.sha256(b"".join(array.tobytes() for array in inputs)).hexdigest()[:12]


def _spread_over(designs: Floats, count: int) -> Floats:
    return designs[np.unique(np.linspace(0, len(designs) - 1, count).astype(int))]


def _slowest_of_a_few(model: Model, designs: Floats) -> Floats:
    """Return one row: a design by which to size tasks. One with a battery may take thirty times as long as another."""
    few = _spread_over(designs, COMPARED_DESIGNS)
    first_of_layout = np.unique(model.builder.layouts(few)[1], return_index=True)[1]
    kinds = [few[[row]] for row in first_of_layout]
    if len(kinds) == 1:
        return kinds[0]
    return max(kinds, key=lambda design: min(repeat(partial(model.sail_lives, design), number=1, repeat=2)))


def _slowest_in_scenarios(model: Model, designs: Floats, scenarios: Floats) -> Floats:
    return in_each_scenario(_slowest_of_a_few(model, designs), scenarios[:PROBED_ROWS])


def _rows_in(arrays: Arrays) -> int:
    return max(map(len, arrays.values()), default=0)


def _joined(parts: Sequence[Arrays]) -> Arrays:
    parts = [part for part in parts if part]
    return {name: join_rows([part[name] for part in parts]) for name in parts[0]} if parts else {}


@dataclass(frozen=True)
class _CrossedRows:
    """Each design in every scenario, from row `start` on. Only a slice is ever in memory."""

    designs: Floats
    scenarios: Floats
    start: int

    def __len__(self) -> int:
        return len(self.designs) * len(self.scenarios) - self.start

    def __getitem__(self, part: slice) -> Floats:
        design, scenario = np.divmod(self.start + np.arange(*part.indices(len(self))), len(self.scenarios))
        return np.hstack([self.scenarios[scenario], self.designs[design]])


@dataclass(frozen=True)
class Passes:
    """Runs passes over designs through a runner. Each raises `StoppedError` when the runner is asked to stop.

    A pass is known by its phase and its inputs. Asked for again, it carries on from what is `kept`.
    """

    runner: Runner = field(default_factory=Runner)
    progress: PhaseProgress = no_phase_progress
    on_kept: Callable[[], None] = _nothing  # called whenever `kept` has grown
    kept: dict[str, list[Arrays]] = field(default_factory=dict)  # by key, parts that join end to end

    def arrays(self) -> Arrays:
        """Return all that is kept, for a checkpoint."""
        return {f"{key}/{name}": array for key in self.kept for name, array in self._all_of(key).items()}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        """Take back what `arrays` gave."""
        for path, array in arrays.items():
            key, name = path.rsplit("/", 1)
            self.kept.setdefault(key, [{}])[0][name] = array

    def _all_of(self, key: str) -> Arrays:
        parts = self.kept.get(key, [])
        if len(parts) > 1:
            parts[:] = [_joined(parts)]
        return parts[0] if parts else {}

    def over_designs(
        self, phase: str, model: Model, designs: Floats, function: Callable[[Model, Floats], Arrays]
    ) -> Arrays:
        """Return the arrays that `function` gives, by design."""
        key = f"{phase}/{fingerprint(designs)}"
        done = _rows_in(self._all_of(key))
        if done < len(designs):
            self.progress(done, len(designs), phase)
            self._prepare(model, partial(_spread_over, designs[done:], PROBED_ROWS), len(designs) - done)
            for part in self.runner.in_batches(function, designs[done:]):
                self.kept.setdefault(key, []).append(part)
                done += _rows_in(part)
                self._note(done, len(designs), phase)
        return self._all_of(key)

    def over_scenarios(
        self,
        phase: str,
        model: Model,
        designs: Floats,
        scenarios: Floats,
        function: Callable[[Model, Floats], Arrays],
        summarise: Callable[[Arrays], Arrays] = dict,
    ) -> Arrays:
        """Return arrays by design, from each design in every scenario.

        `function` takes rows for `model.in_scenarios`. `summarise` takes its arrays by design and scenario, and
        returns what is kept of them. One design may take long, so the rows of an unfinished one are kept too.
        """
        key, count = f"{phase}/{fingerprint(designs, scenarios)}", len(scenarios)
        unfinished, total = f"{key}/unfinished", len(designs) * count
        done = _rows_in(self._all_of(key)) * count + _rows_in(self._all_of(unfinished))
        if done < total:
            self.progress(done, total, phase)
            self._prepare(model.in_scenarios, partial(_slowest_in_scenarios, model, designs, scenarios), total - done)
            for part in self.runner.in_batches(function, _CrossedRows(designs, scenarios, done)):
                rows = _joined([self._all_of(unfinished), part])
                whole = _rows_in(rows) // count
                if whole:
                    by_design = {name: array[: whole * count].reshape(whole, count) for name, array in rows.items()}
                    self.kept.setdefault(key, []).append(summarise(by_design))
                self.kept[unfinished] = [{name: array[whole * count :] for name, array in rows.items()}]
                done += _rows_in(part)
                self._note(done, total, phase)
        return self._all_of(key)

    def in_pieces(self, phase: str, model: Model, designs: Floats, pieces: Sequence[Piece]) -> list[Arrays]:
        """Return what each of the `pieces` gives. They work on `designs`, and may run side by side."""
        keys = [f"{phase}/{fingerprint(designs)}/{place}" for place in range(len(pieces))]
        left = [place for place, key in enumerate(keys) if key not in self.kept]
        if left:
            done = len(pieces) - len(left)
            self.progress(done, len(pieces), phase)
            self._prepare(model, partial(_spread_over, designs, 1), len(left) * EVALUATIONS_IN_A_PIECE)
            results = self.runner.in_order(Task(_call, pieces[place]) for place in left)
            for place, result in zip(left, results, strict=True):
                self.kept[keys[place]] = [result or {_EMPTY: np.empty(0)}]
                done += 1
                self._note(done, len(pieces), phase)
        return [{name: array for name, array in self._all_of(key).items() if name != _EMPTY} for key in keys]

    def _prepare(self, model: Model, sample: Callable[[], Floats], evaluations: int) -> None:
        """Make the runner ready for so many evaluations. It times a `sample` of rows, unless it has for this model."""
        if not self.runner.is_using(model):
            self.runner.use(model, sample())
        self.runner.spread(evaluations * self.runner.seconds_per_design)

    def _note(self, done: int, total: int, phase: str) -> None:
        self.on_kept()
        self.progress(done, total, phase)
