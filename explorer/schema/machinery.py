"""Gearbox, engines and shaft machines."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from evaluators.machinery.engine_types import EngineType, usual_type
from evaluators.machinery.genset import MAX_SETS
from explorer.errors import suggestion
from explorer.schema.component import Component, EachResult, Fired, Symbol, on_bus, on_shaft
from explorer.schema.keys import FuelBasis, OneOf, ShaftSpeed, declare
from explorer.schema.values import (
    OR_FILE_NAME,
    Efficiency,
    Load,
    NotNegative,
    Positive,
    RatedTable,
    Section,
    Share,
)

Speed = Literal["fixed", "variable"]
Consumption = Annotated[float, Field(ge=20, le=5000)]
MOST_RECOVERY = 3.0  # of the output: all that an engine of 25 % efficiency loses
Recovery = Annotated[float, Field(ge=0, le=MOST_RECOVERY)]
_ENGINE_TYPES = tuple(kind.name.lower() for kind in EngineType)


class SfocTable(RatedTable):
    """A curve (`load`, `g_kwh`), a map (`speed`, `torque`, one row of `g_kwh` for each speed) or a file of either."""

    load: list[float] | None = declare("The loads of a curve, as shares of the rated power.", None)
    speed: list[float] | None = declare("The speeds of a map, as shares of the rated speed.", None)
    torque: list[float] | None = declare("The torques of a map, as shares of the rated torque.", None)
    g_kwh: list[Any] | None = declare("The consumption at each load, or a row of it by torque for each speed.", None)


class EfficiencyTable(RatedTable):
    load: list[float] | None = declare("The loads, as shares of the rated power.", None)
    value: list[float] | None = declare("The efficiency at each load.", None)


class RecoveryTable(RatedTable):
    load: list[float] | None = declare("The loads, as shares of the rated power.", None)
    value: list[float] | None = declare("The recovered heat over the output, at each load.", None)


class LimitTable(RatedTable):
    speed: list[float] | None = declare("The speeds, as shares of the rated speed.", None)
    power: list[float] | None = declare("The most power at each speed, as a share of the rated power.", None)


def _number_or_table(value: Any) -> str:
    return "<table>" if isinstance(value, str | dict | RatedTable) else "<number>"


class Gearbox(Section):
    speeds: Annotated[int, Field(ge=1, le=2)] = declare("The number of gears.", 1)
    ratio: Positive | None = declare("Engine speed over propeller speed.", None, shaft_speed=ShaftSpeed(-1.0, -1.0))
    second_ratio: Positive | None = declare("Engine speed over propeller speed in the second gear.", None)
    efficiency: Efficiency = declare("The efficiency of each gear contact.", 0.98)


class _Machine(Component):
    name: str | None = declare("A label in results, which also tells one make from another in a refit.", None)
    mass_t: NotNegative | None = declare("The mass of one machine, estimated from its torque by default.", None)
    min_load: Share = declare("The least share that it may run at, of what it can give at its present speed.", 0.0)
    max_load: Annotated[Load, Field(gt=0)] = declare(
        "The greatest share that it may run at, of what it can give at its present speed.", 1.0
    )


def _engine_type(name: str) -> str:
    if name not in _ENGINE_TYPES:
        raise ValueError(f'is "{name}", which is not a type of engine. {suggestion(name, _ENGINE_TYPES)}')
    return name


def type_for(engine: Mapping[str, Any], *, is_set: bool) -> str:
    """Return the usual type of an engine whose table does not state one."""
    power, rpm = (value if type(value := engine.get(key)) in (int, float) else 0 for key in ("power_kw", "rated_rpm"))
    return EngineType(int(usual_type(power, rpm, is_set=is_set))).name.lower()


class Engine(_Machine, Fired):
    is_set: ClassVar[bool] = False

    type: Annotated[str, AfterValidator(_engine_type), OneOf(_ENGINE_TYPES)] = declare(
        "The type of engine, which sets its usual curves; by default it follows from speed or size.", filled_in=True
    )
    power_kw: Positive = declare(
        "The rated power of one engine, which for a genset is electrical.", rates_curves_as="rated_power_kw"
    )
    rated_rpm: Positive | None = declare(
        "The speed at rated power, by default from its type and size.", None, rates_curves_as="rated_rpm"
    )
    methane_slip_g_kwh: Annotated[float, Field(ge=0, le=50)] | None = declare(
        "The certified methane slip near full load, in place of that of its type.", None, read_in_python=True
    )
    sfoc_on_oil_g_kwh: Consumption | None = declare(
        "A dual-fuel engine's consumption on oil, for the EEDI and the EEXI.", None
    )
    sfoc_fuel: str | None = declare(
        "The fuel that its consumption is stated in, by default its own.",
        None,
        fuel_basis=FuelBasis(of=("sfoc", "sfoc_g_kwh"), own_fuel="fuel"),
    )
    pilot_fuel: str | None = declare("The fuel that ignites the main one in a dual-fuel engine.", None)
    pilot_share: Share = declare("The pilot fuel's share of the energy, at every load.", 0.0, read_in_python=True)
    maintenance_per_h: NotNegative = declare("The cost of each hour that one engine runs.", 0.0)
    sfoc: Annotated[SfocTable, OR_FILE_NAME] | None = declare(
        "Its specific consumption as a curve, a map or a file of either.", None, rivals=("sfoc_g_kwh",)
    )
    sfoc_g_kwh: Consumption | None = declare(
        "The consumption at the best point of its type's map, by default from its type and size.", None
    )
    wear_factor: Annotated[float, Field(ge=0.8, le=2)] = declare(
        "A factor on its consumption, which does not count in the EEDI. To give one set its own wear or curve, "
        "give it a group of its own.",
        1.0,
    )
    heat_recovery: Annotated[
        Annotated[Recovery, Tag("<number>")] | Annotated[RecoveryTable, OR_FILE_NAME, Tag("<table>")],
        Discriminator(_number_or_table),
    ] = declare("The heat that can be recovered over its output, as a number, a curve by load or a file.", 0.0)
    price: NotNegative | None = declare("The price of one engine, in place of the price by kW.", None)

    @property
    def engine_type(self) -> EngineType:
        return EngineType[self.type.upper()]

    @property
    def fuels(self) -> list[str]:
        """All that it may burn."""
        return list(dict.fromkeys(filter(None, (self.fuel, self.pilot_fuel, *self.other_fuels))))

    @property
    def named_fuels(self) -> list[tuple[str, str]]:
        own, *others = super().named_fuels
        stated = [(key, name) for key in ("sfoc_fuel", "pilot_fuel") if (name := getattr(self, key)) is not None]
        return [own, *stated, *others]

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
    array: ClassVar = "engines"
    noun: ClassVar = "main engine"
    symbol: ClassVar = Symbol("box", "ME")
    result: ClassVar = EachResult("each_engine_kw", "engine", "Power of each main engine")

    shaft: str | None = on_shaft()
    count: Annotated[int, Field(ge=0, le=8)] = declare(
        "The number of engines on each shaft line.", 1, counts="power_kw"
    )
    rated_rpm: Positive | None = declare(
        "The speed at rated power.",
        None,
        rates_curves_as="rated_rpm",
        shaft_speed=ShaftSpeed(1.0, 1.0, in_catalogues=True),
    )
    idle_rpm: Positive | None = declare("The lowest speed at which it runs, by default that of its type.", None)
    speed: Speed | None = declare("Whether its speed may vary, which by default it does only with a fixed pitch.", None)
    limit: Annotated[LimitTable, OR_FILE_NAME] | None = declare(
        "The most power that it gives at each speed, by default that of its type.", None
    )
    clutch: Literal["stays_in", "slips"] = declare(
        "Whether it holds a controllable pitch at its least speed, or lets it turn more slowly on a slipping clutch.",
        "stays_in",
    )
    margin: Share = declare("The share of its rating that only design conditions may use.", 0.1)
    power_limit_kw: Positive | None = declare(
        "A limit on each engine's power, which binds in every step and in the EEXI. It leaves the load envelope "
        "and the price alone.",
        None,
    )
    l1_power_kw: Positive | None = declare("The power at corner L1 of its layout diagram.", None)
    l1_rpm: Positive | None = declare("The speed at corner L1 of its layout diagram.", None)
    l2_power_kw: Positive | None = declare(
        "The power at corner L2 of its layout diagram, by default 76 % of that at L1.", None, read_in_python=True
    )
    l3_rpm: Positive | None = declare(
        "The speed at corner L3 of its layout diagram, by default 77 % of that at L1.", None, read_in_python=True
    )

    @property
    def is_on_board(self) -> bool:
        return self.count > 0

    @model_validator(mode="after")
    def _has_its_layout(self) -> Self:
        given = [value is not None for value in (self.l1_power_kw, self.l1_rpm, self.l2_power_kw, self.l3_rpm)]
        if any(given) and not all(given[:2]):
            raise ValueError("has a layout diagram, so it needs both l1_power_kw and l1_rpm.")
        return self


class GensetGroup(Engine):
    is_set: ClassVar[bool] = True
    array: ClassVar = "gensets"
    noun: ClassVar = "genset"
    symbol: ClassVar = Symbol("circle", "G")
    result: ClassVar = EachResult("each_genset_kw", "genset", "Power of each genset")

    bus: str | None = on_bus()
    speed: Speed = declare("Whether the sets run at a fixed speed, or at a variable one behind a converter.", "fixed")
    count: Annotated[int, Field(ge=0, le=MAX_SETS)] = declare("The number of sets in the group.", 1, counts="power_kw")
    kind: Literal["engine", "fuel_cell"] = declare(
        "Whether the sets are engines, or fuel cells, which may run in zero-emission steps.", "engine"
    )

    @property
    def feeds_its_bus(self) -> bool:
        return self.count > 0


class ShaftMachine(_Machine):
    array: ClassVar = "machines"
    noun: ClassVar = "shaft machine"
    symbol: ClassVar = Symbol("circle", "M")
    result: ClassVar = EachResult(
        "each_shaft_machine_kw", "shaft_machine", "Output of each shaft machine; negative while it generates"
    )

    shaft: str | None = on_shaft()
    bus: str | None = on_bus()
    alone: bool = declare("Whether, as a motor, it drives only while the engines of its shaft stand still.", False)
    power_kw: NotNegative = declare(
        "The rated output on each shaft line, in either direction. With no main engine, this is the propulsion motor.",
        rates_curves_as="rated_power_kw",
    )
    modes: list[Literal["pti", "pto"]] = declare(
        'Whether it can drive the shaft ("pti"), generate from it ("pto") or both.', lambda: ["pti", "pto"]
    )
    efficiency: Annotated[
        Annotated[Efficiency, Tag("<number>")] | Annotated[EfficiencyTable, OR_FILE_NAME, Tag("<table>")],
        Discriminator(_number_or_table),
    ] = declare("Its efficiency as a number, a curve by load or a file.")
    converter_efficiency: Efficiency = declare(
        "The efficiency of its converter. The converter applies, and is priced, only when the shaft speed varies.", 1.0
    )
    rated_rpm: Positive | None = declare(
        "Its rated speed, which limits its torque. With no main engine and no rated speed, torque has no limit.",
        None,
        rates_curves_as="rated_rpm",
        shaft_speed=ShaftSpeed(1.0, 1.0),
    )
    speed: Speed = declare("Whether its speed may vary, when there is no main engine.", "variable")
    gear_ratio: Positive | None = declare(
        "Its speed over the propeller's, where it has a gear of its own, which needs `rated_rpm`. By default it "
        "turns with the engine.",
        None,
    )
    gear_efficiency: Efficiency = declare("The efficiency of a gear of its own.", 1.0)
    constant_power_speed: Annotated[float, Field(ge=0.1, le=1)] = declare(
        "The share of its rated speed from which it gives full power, and below which that torque.", 1.0
    )
    pto_min_speed: Annotated[float, Field(ge=0, le=1)] = declare(
        "The least share of rated speed at which it can generate.", 0.0
    )
    pto_max_speed: Efficiency = declare("The greatest share of rated speed at which it can generate.", 1.0)

    @property
    def is_on_board(self) -> bool:
        return bool(self.modes)

    @property
    def feeds_its_bus(self) -> bool:
        return "pto" in self.modes

    @property
    def draws_from_its_bus(self) -> bool:
        return "pti" in self.modes

    @model_validator(mode="after")
    def _has_its_speeds(self) -> Self:
        if self.gear_ratio and not self.rated_rpm:
            raise ValueError("has a gear_ratio of its own, so it needs its rated_rpm.")
        return self
