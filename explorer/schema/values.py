"""The building blocks of the schema."""

from functools import cache
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

from explorer.schema.keys import declare, traits_of
from explorer.tables import ReadOptions

FORMAT = 3  # of study files

Document = dict[str, Any]

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
Share = Annotated[float, Field(ge=0, lt=1)]
Probability = Annotated[float, Field(ge=0, le=1)]
Load = Annotated[float, Field(ge=0, le=1.5)]
HoursInYear = Annotated[float, Field(gt=0, le=8784)]

# A key describes the ship unless it is declared a circumstance: the world, which the payback reference sails in too.
_Value = TypeVar("_Value")
CIRCUMSTANCE = "circumstance"
Circumstance = Annotated[_Value, CIRCUMSTANCE]

# For a key that takes a number or a word, so that an error speaks only of the one that was meant.
AS_NUMBER, AS_WORD = Tag("<number>"), Tag("<word>")
NUMBER_OR_WORD = Discriminator(lambda value: "<word>" if isinstance(value, str) else "<number>")


class Section(BaseModel):
    """A table of the study file. A `ValueError` from a validator is shown after the table's path."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _without_absent(cls, given: Any) -> Any:
        """`false` takes a key away, also where there was none."""
        if not isinstance(given, dict):
            return given
        removable = (key for key, field in cls.model_fields.items() if field.annotation is not bool)
        absent = {key for key in removable if given.get(key) is False}
        return {key: value for key, value in given.items() if key not in absent}

    @model_validator(mode="after")
    def _consistent(self) -> Any:
        for one, other in rivals_in(type(self)):
            if all(key in self.model_fields_set and getattr(self, key) is not None for key in (one, other)):
                raise ValueError(f"has both {one} and {other}. Keep one.")
        return self


@cache
def rivals_in(section: type[Section]) -> list[tuple[str, str]]:
    """Return the pairs of a table's keys that say the same thing in different ways."""
    return [(key, rival) for key, field in section.model_fields.items() for rival in traits_of(field).rivals]


ONE_OR_MANY = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)

Headers = Annotated[
    Annotated[str, AS_WORD] | Annotated[list[str], Field(min_length=1), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<word>"),
]


class TableFormat(Section):
    """What a table's file may leave open."""

    columns: dict[str, Headers] = declare(
        "Where a header has another name or no unit: our name with its unit, and your header or a list of headers "
        "to be summed. A unit that contradicts the header's is refused.",
        dict,
    )
    ignore: Annotated[list[str], ONE_OR_MANY] = declare(
        "The headers of columns that are not to be read, because they would be misread or refused.", list
    )
    sheet: str | None = declare("The sheet of a workbook to read, where several have the wanted columns.", None)
    encoding: str | None = declare(
        'The encoding of a file that is not Unicode, such as "cp1250", where names come out wrong.', None
    )
    decimal: Literal[".", ","] | None = declare(
        "The decimal mark, where a number such as 1,200 is ambiguous and no other number shows the mark.", None
    )
    date_order: Literal["day_first", "month_first"] | None = declare(
        "Whether day or month comes first, where every date could be either, as 01/02/2024 can.", None
    )

    def read_options(self, key: str) -> ReadOptions:
        return ReadOptions(key, self.columns, self.sheet, self.encoding, self.decimal, self.date_order, self.ignore)


class TableFile(TableFormat):
    """A table in a file."""

    file: str | None = declare("The name of the file, relative to the study.", None)


class Curve(TableFile):
    """A table of points, written out or in a file. A change replaces it whole."""


class RatedTable(Curve):
    """A machine's curve. A file in kW or rpm is read against these ratings, or else against the machine's."""

    rated_power_kw: Positive | None = declare(
        "The rated power that a file in kW was measured at, by default the machine's.", None, read_in_python=True
    )
    rated_rpm: Positive | None = declare(
        "The rated speed that a file in rpm was measured at, by default the machine's.", None, read_in_python=True
    )


def _file_name_as_table(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


OR_FILE_NAME = BeforeValidator(_file_name_as_table)
