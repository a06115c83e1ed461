"""Tunnel thrusters, which share a step's `thruster_kw` by their ratings."""

from math import nan
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import Field

from evaluators.constants import TONNE
from explorer.schema.component import Component, EachResult, Symbol, on_bus
from explorer.schema.keys import declare
from explorer.schema.values import Efficiency, NotNegative

if TYPE_CHECKING:
    from explorer.schema.money import Costs

KG_PER_KW = 8.0  # of the unit with its tunnel and motor (assumed)


class Thruster(Component):
    array: ClassVar = "consumers"
    noun: ClassVar = "thruster"
    symbol: ClassVar = Symbol("circle", "T")
    result: ClassVar = EachResult("each_thruster_kw", "thruster", "Output of each thruster")
    price_key: ClassVar = "thruster_per_kw"

    bus: str | None = on_bus()
    count: Annotated[int, Field(ge=0, le=8)] = declare("The number of thrusters in the group.", 1, counts="power_kw")
    power_kw: NotNegative = declare("The rated output of one thruster.")
    efficiency: Efficiency = declare("Its output over what it takes from the bus. The default is assumed.", 0.93)
    price: NotNegative | None = declare("The price of one thruster, in place of the price by kW.", None)
    mass_t: NotNegative | None = declare("The mass of one thruster, by default estimated from its power.", None)

    @property
    def draws_from_its_bus(self) -> bool:
        return self.count > 0

    def derived(self, costs: "Costs", buses: dict[str, Any]) -> dict[str, Any]:
        by_power = nan if costs.thruster_per_kw is None else costs.thruster_per_kw * self.power_kw
        return {
            "price": by_power if self.price is None else self.price,
            "mass": KG_PER_KW * self.power_kw if self.mass_t is None else self.mass_t * TONNE,
        }
