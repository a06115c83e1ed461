"""Where the fuel of the study's boiler stands in a log, so that the model and the log count the same burners."""

from collections.abc import Collection
from enum import Enum, auto

from explorer.monitoring.ship import LoggedShip


class BoilerFuel(Enum):
    """Where a log has the boiler's fuel."""

    NOT_MODELLED = auto()  # the study has no boiler, or no demand for heat
    METERED = auto()  # it has a column of its own
    REMAINDER = auto()  # it is what the total leaves, beside the engines' and the gensets' own
    NOT_LOGGED = auto()  # the log has only the engines' and the gensets' own
    # In the last three it is in the total, and cannot be taken out.
    IN_TOTAL = auto()
    WITH_ENGINES = auto()  # their fuel is worked out from the total, and so includes it
    WITH_GENSETS = auto()

    @property
    def is_known(self) -> bool:
        """Whether the log's rows have a `boiler_fuel`."""
        return self in (BoilerFuel.METERED, BoilerFuel.REMAINDER)

    @property
    def hidden_in(self) -> tuple[str, ...]:
        """The readings that include it."""
        return {
            BoilerFuel.IN_TOTAL: ("plant_fuel",),
            BoilerFuel.WITH_ENGINES: ("plant_fuel", "engine_fuel"),
            BoilerFuel.WITH_GENSETS: ("plant_fuel", "genset_fuel"),
        }.get(self, ())


def where_boiler_fuel_is(ship: LoggedShip, consumers: Collection[str]) -> BoilerFuel:
    """Return where the boiler's fuel is in a log of these `consumers`. An empty name is the whole ship."""
    if not ship.has_boiler:
        return BoilerFuel.NOT_MODELLED
    unmetered = [kind for kind in ship.engine_kinds if kind not in consumers]
    if "" not in consumers:
        return BoilerFuel.METERED if "boiler" in consumers and not unmetered else BoilerFuel.NOT_LOGGED
    if "boiler" in consumers:
        return BoilerFuel.METERED
    if not unmetered:
        return BoilerFuel.REMAINDER
    if len(unmetered) > 1:
        return BoilerFuel.IN_TOTAL
    return BoilerFuel.WITH_ENGINES if unmetered == ["engine"] else BoilerFuel.WITH_GENSETS
