"""Gearbox, engines, shaft machine, battery and shore connection, and how they are run."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from evaluators.machinery.engine_types import EngineType, usual_type
from explorer.errors import suggestion
from explorer.schema.values import (
    ONE_OR_MANY,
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
from explorer.schema.years import Price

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
    mass_t: NotNegative | None = None
    min_load: Share = 0.0
    max_load: Annotated[Load, Field(gt=0)] = 1.0


def _engine_type(name: str) -> str:
    if name not in (known := [kind.name.lower() for kind in EngineType]):
        raise ValueError(f'is "{name}", which is not a type of engine. {suggestion(name, known)}')
    return name


def type_for(engine: Mapping[str, Any], *, is_set: bool) -> str:
    """Of an engine whose table does not say."""
    power, rpm = (value if type(value := engine.get(key)) in (int, float) else 0 for key in ("power_kw", "rated_rpm"))
    return EngineType(int(usual_type(power, rpm, is_set=is_set))).name.lower()


class Engine(_Machine):
    is_set: ClassVar[bool] = False

    type: Annotated[str, AfterValidator(_engine_type)]
    power_kw: Positive
    rated_rpm: Positive | None = None
    methane_slip_g_kwh: Annotated[float, Field(ge=0, le=50)] | None = None
    sfoc_on_oil_g_kwh: Consumption | None = None
    fuel: str = "mdo"
    other_fuels: Annotated[list[str], ONE_OR_MANY] = Field(default_factory=list)
    sfoc_fuel: str | None = None
    pilot_fuel: str | None = None
    pilot_share: Share = 0.0
    maintenance_per_h: NotNegative = 0.0
    sfoc: Annotated[SfocTable, OR_FILE_NAME] | None = None
    sfoc_g_kwh: Consumption | None = None
    wear_factor: Annotated[float, Field(ge=0.8, le=2)] = 1.0
    price: NotNegative | None = None

    @property
    def engine_type(self) -> EngineType:
        return EngineType[self.type.upper()]

    @property
    def fuels(self) -> list[str]:
        """All that it may burn."""
        return list(dict.fromkeys(filter(None, (self.fuel, self.pilot_fuel, *self.other_fuels))))

    @model_validator(mode="before")
    @classmethod
    def _typed(cls, given: Any) -> Any:
        untyped = isinstance(given, dict) and given.get("type", False) is False
        return given | {"type": type_for(given, is_set=cls.is_set)} if untyped else given

    @model_validator(mode="after")
    def _has_a_consumption(self) -> Self:
        has_no_usual = self.type == "thesis" or getattr(self, "kind", None) == "fuel_cell"
        if self.sfoc is None and self.sfoc_g_kwh is None and has_no_usual:
            raise ValueError("needs its consumption: sfoc_g_kwh for a typical engine, or an sfoc table.")
        return self


class MainEngine(Engine):
    count: Annotated[int, Field(ge=0, le=8)] = 1
    idle_rpm: Positive | None = None
    speed: Speed | None = None
    limit: Annotated[LimitTable, OR_FILE_NAME] | None = None
    margin: Share = 0.1
    power_limit_kw: Positive | None = None
    l1_power_kw: Positive | None = None
    l1_rpm: Positive | None = None
    l2_power_kw: Positive | None = None
    l3_rpm: Positive | None = None

    @model_validator(mode="after")
    def _has_its_layout(self) -> Self:
        given = [value is not None for value in (self.l1_power_kw, self.l1_rpm, self.l2_power_kw, self.l3_rpm)]
        if any(given) and not all(given[:2]):
            raise ValueError("has a layout diagram, so it needs both l1_power_kw and l1_rpm.")
        return self


class GensetGroup(Engine):
    is_set: ClassVar[bool] = True

    speed: Speed = "fixed"
    count: Annotated[int, Field(ge=0, le=32)] = 1
    kind: Literal["engine", "fuel_cell"] = "engine"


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
    constant_power_speed: Annotated[float, Field(ge=0.1, le=1)] = 1.0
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
    conditions_at: Literal["lowest_charge", "full_charge"] = "lowest_charge"
    mass_kg_kwh: NotNegative = 13.1
    cycle_life: Positive | None = None
    life_years: Positive | None = None


class Shore(Section):
    power_kw: NotNegative
    price_per_kwh: Circumstance[Price | None] = None
    co2e_g_kwh: Circumstance[NotNegative] = 0.0
