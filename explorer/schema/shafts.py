"""A kind of shaft line, with its propeller and its gearbox."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from explorer.schema.component import Component, EachResult, Symbol
from explorer.schema.hull import Propeller
from explorer.schema.keys import declare
from explorer.schema.machinery import Gearbox
from explorer.schema.values import Efficiency

MAX_LINES = 4


class Shaft(Component):
    array: ClassVar = "shafts"
    noun: ClassVar = "shaft"
    symbol: ClassVar = Symbol("propeller")
    result: ClassVar = EachResult("each_line_kw", "line", "Power delivered by each shaft line")

    count: Annotated[int, Field(ge=1, le=MAX_LINES)] | None = declare(
        "The number of lines of this kind, by default 1. Each has all the shaft's machines, and those that are "
        "driven run alike.",
        None,
        read_in_python=True,
    )
    share: Efficiency | None = declare(
        "The share of the thrust, or of a given `propulsion_kw`, that its lines take together. By default it goes "
        "by their power.",
        None,
    )
    may_stop: bool = declare("Whether its lines may stop in any step, and leave their share to the others.", False)
    propeller: Propeller | None = declare("The propeller of each line.", None)
    gearbox: Gearbox | None = declare("The gearbox of each line, without which the drive has no loss.", None)

    @property
    def number(self) -> int:
        return self.count or (self.propeller.count if self.propeller else 1)

    @model_validator(mode="after")
    def _has_one_count(self) -> Self:
        if self.propeller and "count" in self.propeller.model_fields_set and self.propeller.count != self.number:
            raise ValueError(f"has a count of {self.count} and a propeller.count of {self.propeller.count}. Keep one.")
        return self
