"""The [operation] table: how the plant is run."""

from typing import Annotated, Literal

from pydantic import Field

from explorer.schema.keys import declare
from explorer.schema.values import (
    OR_FILE_NAME,
    Circumstance,
    Curve,
    NotNegative,
    Section,
    Share,
)


class CombinatorTable(Curve):
    speed: list[float] | None = declare("The shaft speeds, as shares of the rated speed.", None)
    pitch_ratio: list[float] | None = declare("The pitch ratio at each speed.", None)


class Operation(Section):
    dispatch: Literal["optimal", "rules"] = declare(
        "Whether the load is split at least cost, or by fixed rules.", "optimal"
    )
    start_reserve: Share = declare(
        'With `dispatch = "rules"`, the next set starts when less than this share of the running capacity is unused.',
        0.2,
    )
    start_cost: Circumstance[NotNegative] = declare(
        "What is paid each time a genset or a main engine starts.", 0.0, unit="{currency}"
    )
    combinator: Annotated[CombinatorTable, OR_FILE_NAME] | None = declare(
        "A curve that ties a controllable pitch to shaft speed, which is otherwise free.", None
    )
    genset_sharing: Literal["optimal", "equal"] = declare(
        "Whether running sets share the load at least cost, or equally as ordinary governors do.", "optimal"
    )
    minimise: Literal["cost", "fuel", "co2"] = declare(
        'What the load split minimises. "fuel" is its mass, which also stands in for cost if a fuel has no price.',
        "cost",
    )
    spinning_reserve: Share = declare(
        "The share of running capacity that gensets, and a shaft generator, each keep unused.", 0.0
    )
    min_running_gensets: Annotated[int, Field(ge=0, le=32)] = declare("The least number of sets that run.", 0)
    ties: Literal["closed", "open"] = declare("Whether the ties between buses are closed.", "closed")
    survive: Literal["nothing", "any_source", "any_bus"] = declare(
        "The loss after which what is already running must carry the whole electric load.", "nothing"
    )
