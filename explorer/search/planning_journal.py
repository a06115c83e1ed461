"""What the planning of speeds has worked out so far, so that a resumed search does not work it out again."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.results.checkpoint import Snapshot
from explorer.results.passes import fingerprint
from explorer.search.leg_speeds import SpeedPlans


class PlannedPlants(NamedTuple):
    """The result of one task: the speed plans for each of some designs, and the evaluations that all of them took."""

    designs: Floats
    plans: list[SpeedPlans]
    evaluations: int


@dataclass
class PlanningJournal:
    """Plants whose speeds are planned, and the voyages that were sailed to plan speeds or to make them exact."""

    planned: list[PlannedPlants] = field(default_factory=list)
    sailed: dict[str, list[Floats]] = field(default_factory=dict)  # by call, results that join end to end

    @property
    def is_empty(self) -> bool:
        return not (self.planned or any(self.sailed.values()))

    def parts_of(self, function: Callable[..., Floats], rows: Floats) -> list[Floats]:
        """Return the list of what `function` has given for the first of `rows`, to which the caller adds the rest."""
        name = getattr(function, "func", function).__name__
        return self.sailed.setdefault(f"{name}-{fingerprint(rows)}", [])

    def keep_only(self, designs: Floats) -> None:
        """Forget the plans for any but these designs. A larger budget may have ended on other plants."""
        wanted = {design.tobytes() for design in designs}
        self.planned = [task for task in self.planned if all(design.tobytes() in wanted for design in task.designs)]

    def plans_by_design(self) -> dict[bytes, SpeedPlans]:
        """Return each plant's speed plans, by the bytes of its design."""
        pairs = (pair for task in self.planned for pair in zip(task.designs, task.plans, strict=True))
        return {design.tobytes(): plans for design, plans in pairs}

    def snapshot(self) -> Snapshot:
        """Return what a checkpoint stores of it."""
        arrays = {}
        for number, task in enumerate(self.planned):
            arrays[f"{number}.designs"] = task.designs
            for name, columns in zip(SpeedPlans._fields, zip(*task.plans, strict=True), strict=True):
                arrays[f"{number}.{name}"] = np.concatenate(columns)
        calls = [call for call, parts in self.sailed.items() if parts]
        arrays |= {call: np.concatenate(self.sailed[call]) for call in calls}
        tasks = [
            {"evaluations": task.evaluations, "plans": [len(plans.hours) for plans in task.plans]}
            for task in self.planned
        ]
        return Snapshot({"tasks": tasks, "calls": calls}, arrays)

    @staticmethod
    def from_snapshot(snapshot: Snapshot) -> "PlanningJournal":
        facts, arrays = snapshot
        planned = []
        for number, task in enumerate(facts["tasks"]):
            ends = np.cumsum(task["plans"])[:-1]
            columns = (np.split(arrays[f"{number}.{name}"], ends) for name in SpeedPlans._fields)
            plans = [SpeedPlans(*own) for own in zip(*columns, strict=True)]
            planned.append(PlannedPlants(arrays[f"{number}.designs"], plans, task["evaluations"]))
        return PlanningJournal(planned, {call: [arrays[call]] for call in facts["calls"]})
