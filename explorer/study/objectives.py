"""The objectives that a search really pursues, where those in the file would choose speeds for a wrong reason."""

from collections.abc import Iterator

import numpy as np

from explorer.schema.document import SearchSettings
from explorer.ship.resolving import ResolvedShip

_WHOLE_COSTS = ("annual_cost", "life_cost", "npv")
_BY_YEAR = ("running_cost", "life_co2e_t", "ets_cost", "fueleu_penalty")


def work_follows_speed(ship: ResolvedShip) -> bool:
    """Return whether a slower design makes fewer voyages in a year."""
    voyage = ship.spec.voyage
    return bool(voyage.hours_per_year and (ship.route.legs or voyage.may_slow_down))


def cost_of_work(ship: ResolvedShip) -> str:
    """Return the metric that compares costs at equal transport work."""
    steps, rules = ship.route.steps, ship.spec.regulations
    moves = (steps["speed"] > 0).any()
    is_stated = np.isnan(steps["cargo"]).any() and rules and rules.cargo_t
    is_carried = not np.isnan(steps["cargo"]).any() and (steps["cargo"] * steps["speed"] > 0).any()
    return "cost_per_tonne_nm" if moves and (is_stated or is_carried) else "cost_per_voyage"


def fair_metric(name: str, ship: ResolvedShip) -> str:
    """Return the metric that may choose this ship's speeds in place of `name`."""
    if name in _WHOLE_COSTS and work_follows_speed(ship):
        return cost_of_work(ship)
    return "annual_cost" if name == "npv" and ship.route.legs else name


def fair_search(search: SearchSettings, ship: ResolvedShip) -> SearchSettings:
    """Return `search` with objectives under which speeds are chosen by cost, and at equal transport work.

    Net present value and payback are taken at the design's own speeds, so they favour those at which the other ship
    wastes most.
    """
    objectives = [fair_metric(name, ship) for name in search.objectives]
    if objectives == ["payback_years"] and ship.route.legs and search.algorithm != "ga":
        objectives.append(fair_metric("annual_cost", ship))
    if objectives == search.objectives:
        return search
    resolution = {fair_metric(name, ship): share for name, share in search.resolution.items()}
    return search.model_copy(update={"objectives": list(dict.fromkeys(objectives)), "resolution": resolution})


def objective_notes(written: list[str], pursued: list[str], ship: ResolvedShip) -> Iterator[str]:
    fewer_trips = "With voyage.hours_per_year a slower ship carries less in a year"
    for name in written:
        if name in _WHOLE_COSTS and work_follows_speed(ship):
            yield f"{fewer_trips}, so the search minimises {cost_of_work(ship)} in place of {name}."
        elif name not in pursued:
            yield f"Speeds are chosen by cost, so the search minimises annual_cost and reports {name} beside it."
        elif name in _BY_YEAR and work_follows_speed(ship):
            yield f"{fewer_trips}, so {name} favours the slowest. {cost_of_work(ship)} compares at equal work."
    if len(pursued) > len(written):
        yield f"Speeds are chosen by cost, so the search minimises {pursued[-1]} as well as payback_years."
