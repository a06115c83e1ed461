"""What a user should know of a ship's heat."""

from collections.abc import Iterator

from explorer.schema.heating import HeatSource
from explorer.ship.resolving import ResolvedShip
from explorer.wording import listing


def _needs_heat(resolved: ResolvedShip) -> bool:
    """Return whether the study states any demand for heat."""
    voyage, steps = resolved.spec.voyage, resolved.route.merged.steps
    return any((voyage.heat_kw, voyage.manoeuvring_heat_kw, voyage.berth_heat_kw)) or (steps["heat"] > 0).any()


def heat_notes(resolved: ResolvedShip) -> Iterator[str]:
    """Yield a note where equipment for heat has no demand to meet, or a demand has no equipment of its own."""
    plant = resolved.spec.plant
    sources = list(plant.of_kind(HeatSource))
    recovering = [f"{path}.heat_recovery" for path, one in plant.engines.items() if one.count and one.heat_recovery]
    if not _needs_heat(resolved):
        if idle := [*sources, *recovering]:
            yield f"No step needs heat, so nothing is gained by {listing(idle)}. Give voyage.heat_kw."
    elif not (sources or recovering):
        yield "Nothing supplies her heat. Add a [boiler] or an [electric_heater], or give an engine its heat_recovery."
