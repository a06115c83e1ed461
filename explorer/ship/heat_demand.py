"""Whether a ship needs heat."""

from explorer.schema.document import ShipSpec
from explorer.voyage.route import Route


def has_heat_demand(ship: ShipSpec, route: Route) -> bool:
    """Return whether the keys of `[voyage]`, or any step of `route`, ask for heat."""
    voyage = ship.voyage
    by_state = (voyage.heat_kw, voyage.manoeuvring_heat_kw, voyage.berth_heat_kw)
    return voyage.heat_factor > 0 and bool(any(by_state) or (route.merged.steps["heat"] > 0).any())
