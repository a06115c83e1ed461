"""The keys of an entry of `[variables]` or `[uncertainty]`. `explorer.study` checks and uses them."""

from typing import Annotated, Any, Literal

from pydantic import Field

from explorer.schema.keys import declare
from explorer.schema.values import Positive, Section, TableFormat


class VariableKeys(Section):
    min: float | None = declare("The low end of a range.", None)
    max: float | None = declare("The high end of a range.", None)
    step: Positive | None = declare(
        "The step from `min` upwards. Without it a range is continuous, or moves in whole steps if it is of a count.",
        None,
    )
    choices: Annotated[list[Any], Field(min_length=1)] | None = declare(
        "The values to choose from, in place of a range. A choice that is a table is laid over the study's own.", None
    )


class CatalogueEntry(TableFormat):
    catalogue: str = declare('The engines to choose from: the bundled "man_2024", or a file of your own.')
    engine_class: Annotated[str | None, Field(alias="class")] = declare(
        'The only class of engine to offer: "two_stroke", "medium_speed" or "high_speed".', None
    )
    min_kw: Positive | None = declare("The least rated power to offer.", None)
    max_kw: Positive | None = declare("The greatest rated power to offer.", None)
    name_has: str = declare("Only engines with this text in their name are offered.", "")


class DistributionKeys(Section):
    distribution: Literal["uniform", "triangular", "normal", "lognormal"] | None = declare(
        "The kind of distribution, which by default follows from the other keys.", None
    )
    min: float | None = declare(
        "The low end of a uniform or triangular distribution, or where a normal or lognormal one is cut.", None
    )
    max: float | None = declare(
        "The high end of a uniform or triangular distribution, or where a normal or lognormal one is cut.", None
    )
    mode: float | None = declare("The likeliest value of a triangular distribution.", None)
    mean: float | None = declare("The mean of a normal distribution.", None)
    std: Positive | None = declare("The standard deviation of a normal distribution.", None)
    median: Positive | None = declare("The median of a lognormal distribution.", None)
    sigma: Positive | None = declare("The standard deviation of a lognormal distribution's logarithm.", None)
