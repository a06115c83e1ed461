"""What makes heat on purpose."""

from math import nan
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import Field

from evaluators.constants import TONNE
from explorer.schema.component import Component, EachResult, Fired, Symbol, on_bus
from explorer.schema.keys import declare
from explorer.schema.values import NotNegative

if TYPE_CHECKING:
    from explorer.schema.money import Costs


class HeatSource(Component):
    """It burns fuel if it is `Fired`, and else takes power from its `bus`."""

    array: ClassVar = "heat_sources"
    result: ClassVar = EachResult("", "", "")  # there is only one of a kind, and so the step's totals say all
    kg_per_kw: ClassVar[float]

    name: str | None = declare("A label in results, which also tells one make from another in a refit.", None)
    power_kw: NotNegative = declare("The most heat that it gives; zero means none is fitted.")
    price: NotNegative | None = declare(
        "Its price, in place of `costs.boiler_per_kw` or `costs.electric_heater_per_kw`.", None
    )
    mass_t: NotNegative | None = declare("Its mass, by default an assumed 4 kg for each kW.", None)

    def derived(self, costs: "Costs", buses: dict[str, Any]) -> dict[str, Any]:
        per_kw = getattr(costs, self.price_key)
        by_power = nan if per_kw is None else per_kw * self.power_kw
        is_fitted = self.power_kw > 0
        return {
            "price": by_power if self.price is None else self.price * is_fitted,
            "mass": self.kg_per_kw * self.power_kw if self.mass_t is None else self.mass_t * TONNE * is_fitted,
        }


class Boiler(HeatSource, Fired):
    noun: ClassVar = "boiler"
    symbol: ClassVar = Symbol("box", "B")
    price_key: ClassVar = "boiler_per_kw"
    kg_per_kw: ClassVar = 4.0  # with its water (assumed)

    efficiency: Annotated[float, Field(ge=0.1, le=1.1)] = declare(
        "Its heat over the lower heating value of the fuel that it burns. The default is assumed.", 0.85
    )


class ElectricHeater(HeatSource):
    noun: ClassVar = "electric heater"
    symbol: ClassVar = Symbol("box", "H")
    price_key: ClassVar = "electric_heater_per_kw"
    kg_per_kw: ClassVar = 4.0  # between a resistance heater and a heat pump (assumed)

    bus: str | None = on_bus()
    efficiency: Annotated[float, Field(ge=0.1, le=10)] = declare(
        "Its heat over what it takes from the bus, which for a heat pump is above 1. The default is assumed.", 0.99
    )

    @property
    def draws_from_its_bus(self) -> bool:
        return True
