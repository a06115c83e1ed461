"""Each plant's chance of beating the others, over the study's distributions."""

import numpy as np

from evaluators.records import Floats
from explorer.decision.context import ShortlistContext
from explorer.model.model import Model, in_each_scenario
from explorer.model.slowing import leg_speeds_made, may_slow_down
from explorer.results.resolution import finite_values
from explorer.search.archive import Evaluated
from explorer.sensitivity.uncertainty import common_scenarios
from explorer.study.variables import BASELINE


def _with_speeds_made(context: ShortlistContext, designs: Floats, planned: Floats) -> Floats:
    """Return `planned`, rows of a scenario and leg speeds, with the speeds that the plants make in each scenario.

    Over several departures or sea states a leg has no one speed, so there the plan stays.
    """
    model, legs = context.whole_model, len(context.model.legs)
    if not (legs and may_slow_down(model, designs)) or len(context.study.baseline.route.weather.weights) > 1:
        return planned
    made = leg_speeds_made(model.in_scenarios, in_each_scenario(designs, common_scenarios(context.study)))
    return np.hstack([planned[:, :-legs], np.fmin(planned[:, -legs:], made)])


def chances_to_win(context: ShortlistContext, featured: Evaluated) -> Floats:
    """Return, by plant and rival, the share of scenarios in which it is feasible and better by the deciding metric.

    The first rival is the baseline. She sails at the plant's speeds, and a plant that is too slow is not
    compared with the others.
    """
    scenarios = common_scenarios(context.study)
    plants = context.whole_model.in_scenarios.evaluate(in_each_scenario(featured.designs, scenarios))
    planned = in_each_scenario(featured.designs[:, context.space.hardware :], scenarios)
    baseline_model = Model(context.study, (), context.model.legs, variant=BASELINE)
    baselines = baseline_model.in_scenarios.evaluate(_with_speeds_made(context, featured.designs, planned))

    by_plant = (featured.count, len(scenarios))
    own = finite_values(plants.metrics, [context.metric]).reshape(by_plant)
    own[plants.violation.reshape(by_plant) > 0] = np.inf
    baseline = finite_values(baselines.metrics, [context.metric]).reshape(by_plant)
    beats_baseline = (own < baseline - 1e-9 * np.abs(baseline)).mean(axis=1)

    in_time = context.in_time(featured)
    is_comparable = in_time & in_time[:, None] & ~np.eye(featured.count, dtype=bool)
    beats_plants = np.where(is_comparable, (own[:, None] < own).mean(axis=2), np.nan)
    return np.column_stack([beats_baseline, beats_plants])
