"""The cost of main engines at one shaft speed, singly and in line-ups. Powers are kW behind the clutch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR
from evaluators.curves import values_at
from evaluators.machinery.main_engine import EngineMap, MainEngine
from explorer.auditing.heat import with_recovery
from explorer.auditing.linear import Polyline
from explorer.auditing.units import KW, SLACK


class Engines(NamedTuple):
    """One engine, or several that run together."""

    rating: float
    cost: Polyline  # for an hour, from the least power to the most
    most_generating: float  # while a shaft generator runs


def least_speed(engine: MainEngine, chart: EngineMap) -> float:
    """Return the share of rated speed below which it cannot run: idle, or where its map or its limit curve starts."""
    idle = engine.idle_speed / engine.rated_speed if engine.idle_speed > 0 else engine.least_speed
    return min(np.nanmax([idle, chart.speed[0] if chart.speeds > 1 else 0.0, chart.limit.x[0]]), 1.0)


def engine_at(engine: MainEngine, chart: EngineMap, shaft: float, *, in_service: bool) -> Engines:
    """Return one engine on a gearbox that turns at the share `shaft` of rated speed."""
    speed = np.float64(max(shaft, least_speed(engine, chart)))
    speeds = chart.speed[: chart.speeds]
    flow = np.array([np.interp(speed, speeds, column) for column in chart.flow[: chart.speeds, : chart.loads].T])
    cost = HOUR * (flow * engine.power * engine.sfoc * engine.burner.weight + engine.burner.standing)

    # These are shares of the rating. A map's loads are torques, and a plain curve's are powers.
    power_per_load = speed if chart.speeds > 1 else 1.0
    can_give = float(values_at(chart.limit, np.array(speed)))
    most = min(engine.max_load * can_give, power_per_load * np.interp(speed, speeds, chart.top_load[: chart.speeds]))
    if in_service and engine.margin:
        most = min(most, 1 - engine.margin)
    if engine.power_limit > 0:
        most = min(most, engine.power_limit / engine.power)
    generating = float(values_at(chart.generating_limit, np.array(speed))) if chart.generating_limit.points else most

    passed_on = engine.power / KW * shaft / speed  # a slipping clutch passes the torque on, at a lower speed
    curve = Polyline(chart.load[: chart.loads] * power_per_load * passed_on * SLACK, cost)
    curve = with_recovery(curve, engine.heat_recovery, chart.heat, engine.power / KW, passed_on * SLACK)
    allowed = curve.between(engine.min_load * can_give * passed_on / SLACK, most * passed_on * SLACK)
    return Engines(engine.power / KW, allowed, generating * passed_on * SLACK)


def line_up(running: Sequence[Engines]) -> Engines | None:
    """Return these engines as one, each at the same share of its rating; None if no share suits them all."""
    if any(len(one.cost.x) == 0 for one in running):
        return None
    loads = [one.cost.x / one.rating for one in running]
    common = np.unique(np.concatenate(loads))
    common = common[(common >= max(own[0] for own in loads)) & (common <= min(own[-1] for own in loads))]
    if len(common) == 0:
        return None
    cost = np.sum([np.interp(common, own, one.cost.y) for own, one in zip(loads, running, strict=True)], axis=0)
    heat = np.sum([one.cost.heat_at(common * one.rating) for one in running], axis=0)
    rating = sum(one.rating for one in running)
    most_generating = rating * min(one.most_generating / one.rating for one in running)
    return Engines(rating, Polyline(common * rating, cost, heat), most_generating)
