"""Gearbox, engines, shaft machine, battery and shore connection, and how they are run."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from explorer.schema.values import (
    OR_FILE_NAME,
    Circumstance,
    Efficiency,
    Load,
    NotNegative,
    Positive,
    Probability,
    RatedTable,
    Section,
    Share,
    TableFile,
)

Speed = Literal["fixed", "variable"]
Consumption = Annotated[float, Field(ge=20, le=5000)]


class SfocTable(RatedTable):
    """A curve (`load`, `g_kwh`), a map (`speed`, `torque`, one row of `g_kwh` for each speed) or a file of either."""

    load: list[float] | None = None
    speed: list[float] | None = None
    torque: list[float] | None = None
    g_kwh: list[Any] | None = None


class EfficiencyTable(RatedTable):
    load: list[float] | None = None
    value: list[float] | None = None


class LimitTable(RatedTable):
    speed: list[float] | None = None
    power: list[float] | None = None


def _number_or_table(value: Any) -> str:
    return "<table>" if isinstance(value, str | dict | EfficiencyTable) else "<number>"


class Gearbox(Section):
    speeds: Annotated[int, Field(ge=1, le=2)] = 1
    ratio: Positive | None = None
    second_ratio: Positive | None = None
    efficiency: Efficiency = 0.98


class _Machine(Section):
    name: str | None = None
    min_load: Share = 0.0
    max_load: Annotated[Load, Field(gt=0)] = 1.0


class Engine(_Machine):
    power_kw: Positive
    fuel: str = "mdo"
    sfoc_fuel: str | None = None
    pilot_fuel: str | None = None
    pilot_share: Share = 0.0
    maintenance_per_h: NotNegative = 0.0
    sfoc: Annotated[SfocTable, OR_FILE_NAME] | None = None
    sfoc_g_kwh: Consumption | None = None
    price: NotNegative | None = None

    @model_validator(mode="after")
    def _has_a_consumption(self) -> Self:
        if self.sfoc is None and self.sfoc_g_kwh is None:
            raise ValueError("needs its consumption: sfoc_g_kwh for a typical engine, or an sfoc table.")
        return self


class MainEngine(Engine):
    count: Annotated[int, Field(ge=0, le=8)] = 1
    rated_rpm: Positive | None = None
    idle_rpm: Positive | None = None
    speed: Speed | None = None
    limit: Annotated[LimitTable, OR_FILE_NAME] | None = None


class GensetGroup(Engine):
    count: Annotated[int, Field(ge=0, le=32)] = 1
    kind: Literal["engine", "fuel_cell"] = "engine"
    wear_factor: Annotated[float, Field(ge=0.8, le=2)] = 1.0


class ShaftMachine(_Machine):
    power_kw: NotNegative
    modes: list[Literal["pti", "pto"]] = Field(default_factory=lambda: ["pti", "pto"])  # type: ignore[arg-type]
    efficiency: Annotated[
        Annotated[Efficiency, Tag("<number>")] | Annotated[EfficiencyTable, OR_FILE_NAME, Tag("<table>")],
        Discriminator(_number_or_table),
    ]
    converter_efficiency: Efficiency = 1.0
    rated_rpm: Positive | None = None
    speed: Speed = "variable"
    gear_ratio: Positive | None = None
    gear_efficiency: Efficiency = 1.0
    pto_min_speed: Annotated[float, Field(ge=0, le=1)] = 0.0
    pto_max_speed: Efficiency = 1.0

    @model_validator(mode="after")
    def _has_its_speeds(self) -> Self:
        if self.gear_ratio and not self.rated_rpm:
            raise ValueError("has a gear_ratio of its own, so it needs its rated_rpm.")
        return self


class CombinatorTable(TableFile):
    speed: list[float] | None = None
    pitch_ratio: list[float] | None = None


class Operation(Section):
    dispatch: Literal["optimal", "rules"] = "optimal"
    start_reserve: Share = 0.2
    start_cost: Circumstance[NotNegative] = 0.0
    combinator: Annotated[CombinatorTable, OR_FILE_NAME] | None = None
    genset_sharing: Literal["optimal", "equal"] = "optimal"
    minimise: Literal["cost", "fuel", "co2"] = "cost"
    spinning_reserve: Share = 0.0
    min_running_gensets: Annotated[int, Field(ge=0, le=32)] = 0


class Battery(Section):
    capacity_kwh: NotNegative
    power_kw: NotNegative
    charge_power_kw: NotNegative | None = None
    efficiency: Efficiency = 0.95
    min_soc: Probability = 0.1
    max_soc: Probability = 0.9
    initial_soc: Probability | None = None
    recharge: Literal["on_voyage", "after_voyage"] = "on_voyage"
    endurance_h: Positive = 0.25
    max_step_h: Positive | None = None
    cycle_life: Positive | None = None
    life_years: Positive | None = None


class Shore(Section):
    power_kw: NotNegative
    price_per_kwh: Circumstance[NotNegative | None] = None
    co2e_g_kwh: Circumstance[NotNegative] = 0.0
