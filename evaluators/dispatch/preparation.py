"""All that is worked out once for a design, before its first step."""

from typing import NamedTuple

from evaluators.dispatch.method import has_one_link, needs_network
from evaluators.dispatch.network.workspace import Network, prepare_network
from evaluators.dispatch.walk.preparation import Folds, nothing_folded, prepare_walk
from evaluators.dispatch.weights import electricity_cost, set_weights
from evaluators.hull.state import prepare_hull
from evaluators.jit import allocating_kernel
from evaluators.propeller.open_water import prepare_propeller
from evaluators.records import Rows
from evaluators.ship import Ship, Tables


class Prepared(NamedTuple):
    """The next design reuses what it can."""

    folds: Folds
    networks: Rows | None  # one `Network`. With None, kernels are compiled without that method


def nothing_prepared(supplies: Rows, *, with_network: bool) -> Prepared:
    return Prepared(nothing_folded(supplies), Network.zeros(1) if with_network else None)


def prepared_for(ships: Rows, steps: Rows, supplies: Rows) -> Prepared:
    """Return what these ships need to start with, where each points at her own among `steps`."""
    return nothing_prepared(supplies, with_network=needs_network(ships, steps))


@allocating_kernel
def prepare_design(ship: Ship, tables: Tables, workspaces: Rows, before: Prepared) -> Prepared:
    set_weights(ship)
    if ship.devices.on_board:
        ship.devices.electricity_cost = electricity_cost(ship, tables)
        ship.devices.sail_share, ship.devices.blows_air = 1.0, True
    prepare_hull(ship, 0, workspaces[0].hull)
    for index in range(ship.counts.shafts):
        prepare_propeller(ship.shafts[index].propeller, tables.open_water[index])
    prepare_network(ship, tables, before.networks)
    folds = prepare_walk(ship, tables, workspaces, before.folds) if has_one_link(ship) else before.folds
    return Prepared(folds, before.networks)
