"""Make the chance of being feasible a constraint of the search, and check it afterwards."""

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.errors import NoFeasibleDesignError
from explorer.execution.runner import Runner
from explorer.model.model import Model, Scenarios, in_each_scenario
from explorer.results.front import design_rows
from explorer.results.pareto import spread_out
from explorer.results.passes import Passes
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive
from explorer.search.opening import latin_hypercube
from explorer.search.space import Space
from explorer.sensitivity.guards import choose_guards
from explorer.sensitivity.uncertainty import common_scenarios, violations_in
from explorer.study.variables import filled

PILOT = {"evaluations": 1500, "islands": 2, "population": 24, "algorithm": "nsga2", "assist": "full"}
PILOT_DESIGNS = 16  # of its front, and as many from anywhere
COST_IN_EVALUATIONS = 5  # of a design with its guards, roughly


def _designs_from_anywhere(space: Space, settings: SearchSettings) -> Floats:
    return space.decode(latin_hypercube(PILOT_DESIGNS, space.size, np.random.default_rng(settings.seed)))


def spread_for_guards(space: Space, settings: SearchSettings, runner: Runner) -> None:
    """Start the workers that the search with guards will pay for, so that the first search has them too."""
    runner.use(space.model, _designs_from_anywhere(space, settings))
    runner.spread(COST_IN_EVALUATIONS * settings.evaluations * runner.seconds_per_design)


def find_guards(space: Space, settings: SearchSettings, pilot: Archive, passes: Passes) -> Scenarios:
    """Return the scenarios in which a design must be feasible too.

    The archive of a short search without them shows which limits bind. It does not depend on the budget, so
    neither do they.
    """
    assert settings.min_chance_feasible
    front = pilot.best.designs[spread_out(pilot.scores, PILOT_DESIGNS)]
    designs = np.vstack([front, space.named_designs(), _designs_from_anywhere(space, settings)])
    scenarios = common_scenarios(space.model.study)
    violations = violations_in(space.model, designs, scenarios, passes, "choosing scenarios")
    return scenarios[choose_guards(violations, len(front), settings.min_chance_feasible)].tolist()


def described(model: Model, design: Floats) -> str:
    used = model.applicable(design[None])[0]
    shown = [
        f"{v.path} = {v.label_of(v.value_of(round(x, 4)))}"
        for v, x in zip(model.variables, used, strict=False)
        if x == x
    ]
    speeds = used[len(model.variables) :]
    shown += [f"leg speeds {', '.join(f'{speed:.1f}' for speed in speeds[:12])} kn"] if len(speeds) else []
    return "; ".join(shown)


def chance_not_reached(model: Model, designs: Floats, wanted: float) -> NoFeasibleDesignError:
    """With the best of `designs`, and what it breaks in its worst scenario."""
    scenarios = common_scenarios(model.study)
    violations = violations_in(model, designs, scenarios, Passes())
    best = int((violations == 0).sum(axis=1).argmax())
    worst = scenarios[violations[best].argmax()]
    values = ", ".join(f"{one.path} = {value:.4g}" for one, value in zip(model.study.uncertain, worst, strict=True))
    lines = [
        f"No design reaches search.min_chance_feasible = {wanted:g}. The best found has a chance of "
        f"{(violations[best] == 0).mean():.2f}, in {len(scenarios):,} scenarios:",
        described(model, designs[best]),
        f"In its worst scenario, with {values}:",
        *(
            f"  - {text}"
            for text in model.in_scenarios.detail(in_each_scenario(designs[[best]], [worst])[0]).violations[:6]
        ),
        "Widen the ranges of the variables, or ask for a lower chance.",
    ]
    return NoFeasibleDesignError("\n".join(lines))


def likely_enough(front: xr.Dataset, model: Model, wanted: float) -> xr.Dataset:
    """The designs whose chance over all the common scenarios is what was asked for, numbered anew."""
    if not (kept := front["chance_feasible"].values >= wanted).any():
        best = front.isel(design=[front["chance_feasible"].values.argmax()])
        raise chance_not_reached(model, filled(model.variables, design_rows(best, model.study)), wanted)
    return front.isel(design=kept).assign_coords(design=np.arange(np.count_nonzero(kept)))
