"""Heat in one stage of a programme: what engines give off, and what boilers and heaters make. Powers are kW."""

from typing import NamedTuple

import numpy as np

from evaluators.curves import Curve
from evaluators.ship import Ship
from evaluators.steps import State, Step
from explorer.auditing.buses import Switchboard
from explorer.auditing.linear import Linear, Polyline, Programme, total
from explorer.auditing.units import HIGHEST_LOAD, KW, KWH, SLACK


class Heaters(NamedTuple):
    """All sources of heat together."""

    heat: Linear
    cost: Linear  # for an hour
    loads: list[tuple[int, Linear]]  # the bus, and the input


def heat_wanted(ship: Ship, step: Step) -> float:
    """Return the step's demand: its own, or that of its state, or else that at sea."""
    voyage = ship.voyage
    by_state = {State.MANOEUVRING: voyage.manoeuvring_heat, State.BERTH: voyage.berth_heat}
    stated = (step.heat, by_state.get(State(step.state), np.nan), voyage.heat)
    return voyage.heat_factor * next(heat for heat in stated if not np.isnan(heat)) / KW


def with_recovery(cost: Polyline, recovery: float, curve: Curve, rating: float, at_rating: float) -> Polyline:
    """Return an engine's `cost` with its heat. It is rated at `rating`, which stands at `at_rating` along `cost`.

    A `recovery` of NaN stands for the `curve`.
    """
    if np.isnan(recovery):
        loads, heat = curve.x[: curve.points], curve.y[: curve.points]
    else:
        loads, heat = np.array([0.0, HIGHEST_LOAD]), np.array([0.0, HIGHEST_LOAD * recovery])
    bends = loads * at_rating
    is_new = (cost.x[0] < bends) & (bends < cost.x[-1]) & ~np.isclose(bends[:, None], cost.x, rtol=1e-8).any(axis=1)
    x = np.union1d(cost.x, bends[is_new])
    return Polyline(x, np.interp(x, cost.x, cost.y), np.interp(x, bends, heat * rating))


def add_heat_sources(programme: Programme, ship: Ship, step: Step, board: Switchboard) -> Heaters:
    """Add each source that may run. None gives more than the demand."""
    heats, costs, loads = [], [], []
    for source in ship.heat_sources[: ship.counts.heat_sources]:
        if step.zero_emission if source.is_fired else source.bus not in board.buses:
            continue
        heat = programme.variable(0, min(source.power / KW * SLACK, heat_wanted(ship, step)))
        heats.append(heat)
        if source.is_fired:
            kg_an_hour = heat / source.efficiency * KWH / ship.fuels[source.burner.fuel].lhv
            costs.append(kg_an_hour * source.burner.weight)
        else:
            loads.append((source.bus, heat / source.efficiency))
    return Heaters(total(heats), total(costs), loads)
