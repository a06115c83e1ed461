"""What every kind of component on a shaft or a bus declares about itself, beside its keys.

Records, checks, results and the diagram know a kind only through this. `docs/architecture.md` shows how to add one.
"""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple

from explorer.schema.keys import declare
from explorer.schema.values import ONE_OR_MANY, Section

if TYPE_CHECKING:
    from explorer.schema.money import Costs


class Symbol(NamedTuple):
    """How a single-line diagram draws it."""

    shape: Literal["circle", "box", "battery", "breaker", "converter", "propeller", "bar"]
    letters: str = ""


class EachResult(NamedTuple):
    """The step result that holds the power of each machine of a kind."""

    name: str
    dimension: str
    label: str


class Component(Section):
    """A table of the plant. Its numbers are copied to the fields of their names in a place of the ship's `array`.

    In a batch a real-valued key may hold a column, so methods must work on arrays too.
    """

    array: ClassVar[str]  # of `evaluators.ship.Ship`
    noun: ClassVar[str]
    symbol: ClassVar[Symbol]
    result: ClassVar[EachResult]
    price_key: ClassVar[str] = ""  # the key of [costs] that its derived `price` needs

    like: str | None = declare(
        "In a named table, the name of another whose values and variables it shares. Its own keys win.", None
    )

    @property
    def is_on_board(self) -> bool:
        """False where it takes no place in the ship's record."""
        return True

    @property
    def number(self) -> int:
        """How many machines it stands for; on each line, if it is on a shaft."""
        return int(getattr(self, "count", 1))

    @property
    def bus_keys(self) -> dict[str, str | None]:
        """The buses that it is on, by the record's field for each. None stands for the ship's only bus."""
        return {"bus": vars(self)["bus"]} if "bus" in vars(self) else {}

    @property
    def feeds_its_bus(self) -> bool:
        return False

    @property
    def draws_from_its_bus(self) -> bool:
        return False

    @property
    def rating(self) -> str:
        """Its size in words, such as "2 x 1,800 kW"."""
        power = vars(self).get("power_kw")
        return "" if power is None else f"{self.number} x " * (self.number != 1) + f"{power:,.0f} kW"

    def derived(self, costs: "Costs", buses: dict[str, Any]) -> dict[str, Any]:
        """Return the fields of its record that are no plain copy of a key, such as its price and mass, in SI units."""
        return {}


class Fired(Component):
    """A component that burns fuel. Its record has a `burner`."""

    fuel: str = declare("The name of the fuel that it burns.", "mdo")
    other_fuels: Annotated[list[str], ONE_OR_MANY] = declare(
        "The fuels that may replace its own, energy for energy.", list
    )

    @property
    def fuels(self) -> list[str]:
        """All that it may burn."""
        return list(dict.fromkeys([self.fuel, *self.other_fuels]))

    @property
    def named_fuels(self) -> list[tuple[str, str]]:
        """Each key that names a fuel, with that name."""
        return [("fuel", self.fuel), *(("other_fuels", name) for name in self.other_fuels)]


def on_bus() -> Any:
    """Return the declaration of a key `bus`."""
    return declare("The bus that it is on, where there are several.", None)


def on_shaft() -> Any:
    """Return the declaration of a key `shaft`."""
    return declare("The shaft that it is on, where there are several.", None)
