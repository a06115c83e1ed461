"""Buses, and the ties between them."""

from math import nan
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from evaluators.constants import TONNE
from explorer.schema.component import Component, EachResult, Symbol
from explorer.schema.keys import declare
from explorer.schema.values import Efficiency, NotNegative, Probability

if TYPE_CHECKING:
    from explorer.schema.money import Costs


class Bus(Component):
    array: ClassVar = "buses"
    noun: ClassVar = "bus"
    symbol: ClassVar = Symbol("bar")
    result: ClassVar = EachResult("each_bus_kw", "bus", "Load of all consumers on each bus")

    hotel_share: Probability | None = declare(
        "Its share of the hotel load; buses without one share the rest equally.", None
    )
    current: Literal["ac", "dc"] = declare("Whether it carries alternating or direct current.", "ac")


class Tie(Component):
    array: ClassVar = "links"
    noun: ClassVar = "tie"
    symbol: ClassVar = Symbol("breaker")
    result: ClassVar = EachResult("each_tie_kw", "tie", "Power that arrives over each tie, from its first bus")
    price_key: ClassVar = "tie_per_kw"

    buses: Annotated[list[str], Field(min_length=2, max_length=2)] = declare("The two buses that it joins.")
    efficiency: Efficiency = declare("The share of the power that arrives, in either direction.", 1.0)
    power_kw: NotNegative | None = declare("The most power at the receiving end; by default it has no limit.", None)
    stays_closed: bool = declare("Whether it stays closed while the ties are open, as a converter may.", False)
    price: NotNegative | None = declare("Its price, in place of the price by kW.", None)
    mass_t: NotNegative = declare("Its mass.", 0.0)

    @property
    def bus_keys(self) -> dict[str, str | None]:
        return dict(zip(("source", "target"), self.buses, strict=True))

    def is_converter(self, buses: dict[str, Bus]) -> bool:
        """Return whether it joins alternating and direct current."""
        return len({buses[name].current for name in self.buses if name in buses}) > 1

    def derived(self, costs: "Costs", buses: dict[str, Any]) -> dict[str, Any]:
        price: Any = self.price
        per_kw = costs.converter_per_kw if self.is_converter(buses) else costs.tie_per_kw
        if price is None:
            price = nan if per_kw is None or self.power_kw is None else per_kw * self.power_kw
        return {"two_way": True, "opens": not self.stays_closed, "price": price, "mass": self.mass_t * TONNE}

    @model_validator(mode="after")
    def _joins_two(self) -> Self:
        if self.buses[0] == self.buses[1]:
            raise ValueError(f'is a loop from the bus "{self.buses[0]}" to itself, which is not supported.')
        return self
