"""A whole study file: one ship, and the questions asked about it."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

from evaluators.devices.equipment import MAX_SAILS
from evaluators.machinery.fuel import MAX_FUELS
from evaluators.machinery.genset import MAX_GROUPS
from explorer.errors import suggestion
from explorer.metrics import METRICS
from explorer.schema.air_lubrication import AirLubrication
from explorer.schema.analyses import Combinator, Log, Simulation
from explorer.schema.buses import Bus, Tie
from explorer.schema.heating import Boiler, ElectricHeater
from explorer.schema.hull import Hull, Propeller, Water
from explorer.schema.keys import OneOf, declare
from explorer.schema.machinery import Gearbox, GensetGroup, MainEngine, ShaftMachine
from explorer.schema.money import Costs, Economics, Fuel, Regulations
from explorer.schema.operation import Operation
from explorer.schema.plant import Plant
from explorer.schema.sails import AnySail
from explorer.schema.shafts import Shaft
from explorer.schema.supplies import Battery, Shore
from explorer.schema.thrusters import Thruster
from explorer.schema.values import FORMAT, ONE_OR_MANY, Circumstance, Document, NotNegative, Probability, Section
from explorer.schema.voyage import Voyage, Weather

DEFAULT_YEAR = 2026
MAX_OPTIONS = 32


class OldDefault(NamedTuple):
    path: str
    value: Any
    models: tuple[str, ...] = ()  # of hull or propeller, where not all have the key


_OPEN_WATER = ("wageningen_b", "ka", "table")
# By format, the defaults that the next one changed. Each is written out wherever a ship has its table.
OLD_DEFAULTS = {
    1: (
        OldDefault("voyage.column_format", 1),
        OldDefault("voyage.max_hours_per_year", "none"),
        OldDefault("hull.wind_profile", "plain"),
        OldDefault("hull.sea_margin_on", "resistance"),
        OldDefault("hull.bollard_thrust_deduction", "free_running"),
        OldDefault("hull.correlation", "none", ("holtrop",)),
        OldDefault("hull.power_is", "effective", ("table",)),
        OldDefault("propeller.zero_thrust_kq", 0.004, ("wageningen_b", "table")),
        OldDefault("propeller.tip_clearance", "none", _OPEN_WATER),
        OldDefault("propeller.max_tip_speed_m_s", "none", _OPEN_WATER),
        OldDefault("main_engine.type", "thesis"),
        OldDefault("main_engine.margin", 0.0),
        OldDefault("gensets.*.type", "thesis"),
        OldDefault("battery.conditions_at", "full_charge"),
        OldDefault("costs.drive_power", "larger"),
    ),
    2: (
        OldDefault("voyage.column_format", 2),
        OldDefault("economics.pricing", "first_year"),
        OldDefault("regulations.fueleu_allocation", "proportional"),
        OldDefault("hull.draught_model", "holtrop", ("holtrop",)),
        OldDefault("main_engine.clutch", "slips"),
        OldDefault("battery.in_conditions", "all"),
        OldDefault("battery.lost_for_a_set", False),
    ),
}
# Where else a table may stand, which then has the same defaults.
_NAMED_PLACES = {
    "propeller": "shafts.*.propeller",
    "main_engine": "main_engines.*",
    "battery": "batteries.*",
}


def _with_default(table: Any, keys: list[str], default: OldDefault) -> Any:
    """`keys` lead from `table` to the default. A star stands for every name."""
    if not isinstance(table, dict):
        return table
    key, *rest = keys
    if rest:
        return table | {name: _with_default(table[name], rest, default) for name in table if key in (name, "*")}
    is_missing = table.get(key, False) is False and (not default.models or table.get("model") in default.models)
    return table | {key: default.value} if is_missing else table


def in_current_format(ship: Document) -> Document:
    """A ship's tables without their `format`, and with the defaults of an earlier one as keys."""
    version, ship = ship.get("format", 1), {key: value for key, value in ship.items() if key != "format"}
    for defaults in (defaults for old, defaults in OLD_DEFAULTS.items() if version in range(old + 1)):
        ship |= {table: ship.get(table) or {} for table in ("costs", "economics")}  # every ship has their defaults
        for default in defaults:
            table, _, key = default.path.partition(".")
            for place in filter(None, (table, _NAMED_PLACES.get(table))):
                ship = _with_default(ship, f"{place}.{key}".split("."), default)
    return ship


def _path_part(name: str) -> str:
    if not name.strip() or "." in name or "/" in name:
        raise ValueError("must be a name without dots or slashes, since it becomes part of a path.")
    return name


def _metric(name: str, info: ValidationInfo) -> str:
    if name not in (known := [*METRICS, *(info.context or ())]):
        raise ValueError(f"names {name!r}, which is not a metric. {suggestion(name, known)}")
    return name


def _distinct(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("names a metric twice.")
    return names


Name = Annotated[str, AfterValidator(_path_part)]
_PRESENT = BeforeValidator(lambda t: {k: v for k, v in t.items() if v is not False} if isinstance(t, dict) else t)
MetricName = Annotated[str, AfterValidator(_metric), OneOf(tuple(METRICS))]


class Option(Section):
    """Its other keys are changes to the ship's tables, as in a variant."""

    model_config = ConfigDict(extra="allow")

    fitted: bool = declare("Whether the ship gets it. This can be a variable.", False)
    year: int | None = declare(
        "The year in which it is fitted, by default the first. This can be a variable.", None, read_in_python=True
    )
    price: Circumstance[NotNegative] = declare(
        "Its price, on top of any machinery that it brings, which `[costs]` prices.", 0.0
    )
    upkeep_per_year: Circumstance[NotNegative] = declare(
        "Its yearly cost, on top of `economics.maintenance_rate` of its price.", 0.0
    )
    off_hire_days: Circumstance[Annotated[float, Field(ge=0, le=366)]] = declare(
        "The days out of service to fit it. They cost `economics.time_cost_per_h` in its year, and change nothing "
        "else. Those of one year add up.",
        0.0,
    )
    saving: Annotated[float, Field(gt=-1, lt=1)] = declare(
        "The share of the propulsion power that it saves, in service and on trial. Those of several options multiply.",
        0.0,
    )
    excludes: Annotated[list[str], ONE_OR_MANY] = declare(
        "The options that cannot be fitted with it. Two that set the same key must exclude each other.", list
    )


class ShipSpec(Section):
    """The tables that describe one ship. Variants and variables change these."""

    water: Circumstance[Water] = declare("The water that she sails in.", Water)
    hull: Hull | None = declare("Her resistance, and how hull and propeller interact.", None)
    sails: Annotated[dict[Name, AnySail], Field(max_length=MAX_SAILS), _PRESENT] = declare(
        "The groups of like sails, by name.", dict
    )
    air_lubrication: AirLubrication | None = declare("A layer of air that lessens the hull's friction.", None)
    propeller: Propeller | None = declare("The propeller of each shaft line.", None)
    gearbox: Gearbox | None = declare(
        "The gearbox of each shaft line, without which the drive is direct and has no loss.", None
    )
    shafts: Annotated[dict[Name, Shaft], _PRESENT] = declare(
        "Her kinds of shaft line by name, in place of `propeller` and `gearbox`.", dict
    )
    main_engine: MainEngine | None = declare("The main engines of each shaft line.", None)
    main_engines: Annotated[dict[Name, MainEngine], _PRESENT] = declare(
        "The groups of like main engines, by name.", dict
    )
    shaft_machine: ShaftMachine | None = declare("The electric motor or generator of each shaft line.", None)
    shaft_machines: Annotated[dict[Name, ShaftMachine], _PRESENT] = declare("Her shaft machines, by name.", dict)
    buses: Annotated[dict[Name, Bus], _PRESENT] = declare("Her switchboards by name, where there are several.", dict)
    ties: Annotated[dict[Name, Tie], _PRESENT] = declare("The breakers and converters between buses, by name.", dict)
    gensets: Annotated[dict[Name, GensetGroup], Field(max_length=MAX_GROUPS), _PRESENT] = declare(
        "The groups of like generating sets or fuel cells, by name.", dict
    )
    battery: Battery | None = declare("The battery on the bus.", None)
    batteries: Annotated[dict[Name, Battery], _PRESENT] = declare("Her batteries, by name.", dict)
    thrusters: Annotated[dict[Name, Thruster], _PRESENT] = declare(
        "The groups of like tunnel thrusters, by name.", dict
    )
    boiler: Boiler | None = declare("The fired boiler, which makes heat from fuel.", None)
    electric_heater: ElectricHeater | None = declare("The electric heater or heat pump.", None)
    shore: Shore | None = declare("The connection to shore power.", None)
    operation: Operation = declare("How the plant is run.", Operation)
    voyage: Circumstance[Voyage] = declare("What she does, and how often in a year.")
    weather: Circumstance[Weather | None] = declare("The wind, waves and currents that she meets.", None)
    fuels: Circumstance[Annotated[dict[Name, Fuel], Field(max_length=MAX_FUELS), _PRESENT]] = declare(
        "The prices and properties of fuels, by name.", dict
    )
    economics: Circumstance[Economics] = declare("The financial terms of her life.", Economics)
    costs: Costs = declare("The prices of equipment.", Costs)
    regulations: Circumstance[Regulations | None] = declare("The carbon rules that she sails under.", None)
    options: Annotated[dict[Name, Option], Field(max_length=MAX_OPTIONS), _PRESENT] = declare(
        "Changes that combine with each other and can be fitted in a later year, by name.", dict, holds_changes=True
    )

    @model_validator(mode="before")
    @classmethod
    def _migrated(cls, given: Any) -> Any:
        return in_current_format(given) if isinstance(given, dict) else given

    @property
    def plant(self) -> Plant:
        """Her machinery, as components on shafts and buses."""
        return Plant(self)

    @property
    def engines(self) -> dict[str, MainEngine | GensetGroup]:
        """All engines by their path, whether or not any is on board."""
        return self.plant.engines

    @property
    def fuel_names(self) -> list[str]:
        used = (name for burner in self.plant.burners.values() for _, name in burner.named_fuels)
        return list(dict.fromkeys([*self.fuels, *used]))

    @property
    def first_year(self) -> int:
        """The year in which her life starts."""
        return self.economics.first_year or (self.regulations and self.regulations.year) or DEFAULT_YEAR

    @property
    def rules_year(self) -> int:
        """The year whose rules she starts under. Only a study that holds one year's can ask for another."""
        own = self.regulations and self.regulations.year
        return own if own and self.economics.pricing == "first_year" else self.first_year

    @property
    def later_options(self) -> dict[str, int]:
        """The options that are fitted after her first year, with their years."""
        years = {name: option.year or 0 for name, option in self.options.items() if option.fitted}
        return {name: year for name, year in years.items() if year > self.first_year}


class Bounds(Section):
    min: float | None = declare("The least value that a feasible design may have.", None)
    max: float | None = declare("The greatest value that a feasible design may have.", None)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("needs a min or a max.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"has min {self.min:g} above its max {self.max:g}.")
        return self


# The settings of He et al. (2021): 900 individuals for 300 generations, with no help from the problem's structure.
_PRESETS = {
    "yangtze": {
        "algorithm": "ga",
        "islands": 1,
        "population": 900,
        "evaluations": 900 * 300,
        "crossover_probability": 0.8,
        "mutation_probability": 0.001,
        "assist": "none",
    }
}


class SearchSettings(Section):
    objectives: Annotated[list[MetricName], Field(min_length=1), AfterValidator(_distinct)] = declare(
        "The metrics that the search optimises."
    )
    algorithm: Literal["nsga2", "nsga3", "smsemoa", "ga"] = declare(
        'The algorithm that decides which designs of an island survive. "ga" runs on DEAP, and the others on pymoo.',
        "nsga2",
    )
    preset: Literal["yangtze"] | None = declare(
        "A published set of settings, over which the study's own keys win.", None
    )
    assist: Literal["full", "none"] = declare(
        'Whether the search uses the problem\'s structure. "none" leaves only the islands.', "full"
    )
    evaluations: Annotated[int, Field(ge=1)] = declare("The number of designs that the search may evaluate.", 20_000)
    seed: Annotated[int, Field(ge=0, lt=2**63)] = declare("The seed that, with the study, fixes the result.", 1)
    islands: Annotated[int, Field(ge=1, le=4096)] = declare("The number of groups of designs that evolve apart.", 4)
    population: Annotated[int, Field(ge=8, le=10_000)] = declare(
        "The number of designs on each island. A round of the polish has at least half as many as all islands "
        "together.",
        50,
    )
    front_size: Annotated[int, Field(ge=18, le=100_000)] = declare(
        "The number of designs to which a larger front is thinned. Half the places go to each objective's best "
        "within any voyage time, and the rest to where the front is covered worst.",
        1000,
    )
    stall_evaluations: Annotated[int, Field(ge=1)] | None = declare(
        "The search stops when the front has gained less than `stall_gain` in so many evaluations. By default it "
        "spends its whole budget.",
        None,
    )
    stall_gain: Probability = declare(
        "The share of the front's hypervolume below which a gain counts as a stall.", 0.001
    )
    crossover_probability: Probability = declare("The chance that the genetic algorithm crosses two parents.", 0.8)
    mutation_probability: Probability = declare(
        "The chance that the genetic algorithm swaps two genes of a design.", 0.2
    )
    uncertainty_samples: Annotated[int, Field(ge=16, le=65_536)] = declare(
        "The number of draws from `[uncertainty]` on which designs are judged.", 128
    )
    min_chance_feasible: Probability | None = declare(
        "The least chance of being feasible under `[uncertainty]` that a design must have.", None
    )
    resolution: dict[MetricName, Annotated[float, Field(ge=0, le=0.5)]] = declare(
        "By metric, the share below which a gain buys nothing. By default it is 0.001, and 0 for voyage time.", dict
    )

    @model_validator(mode="before")
    @classmethod
    def _with_preset(cls, given: Any) -> Any:
        return {**_PRESETS.get(str(given.get("preset")), {}), **given} if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _fits_its_algorithm(self) -> Self:
        if self.algorithm == "ga" and len(self.objectives) > 1:
            raise ValueError('has algorithm = "ga", which takes one objective. Bound the others in [constraints].')
        if self.algorithm != "ga" and (
            unused := {"crossover_probability", "mutation_probability"} & self.model_fields_set
        ):
            raise ValueError(f'sets {min(unused)}, which applies only to algorithm = "ga".')
        return self


class StudySettings(Section):
    """The tables that ask questions about the ship."""

    format: Annotated[int, Field(ge=1, le=FORMAT)] = declare(
        "The format of the file, which decides the defaults. A file that does not say is of format 1.", 1
    )
    name: str | None = declare(
        "What results and reports call the study, by default the name of its folder or file.", None
    )
    variants: dict[str, dict[str, Any]] = declare(
        "Other ships by name, each written as changes to the baseline.",
        dict,
        holds_changes=True,
        names_may_have_dots=True,
    )
    variables: dict[str, Any] = declare(
        "The range or the choices of each path that the search may vary.", dict, by_path=True
    )
    uncertainty: dict[str, Any] = declare("The distribution of each path whose value is uncertain.", dict, by_path=True)
    constraints: dict[MetricName, Bounds] = declare("By metric, the bounds that a feasible design keeps.", dict)
    search: SearchSettings | None = declare("The objectives and settings of the search.", None)
    combinator: Combinator = declare("The settings of the command `combinator`.", Combinator)
    simulation: Simulation = declare("The settings of the command `simulate`.", Simulation)
    log: Log = declare("How `assess` and `calibrate` read a ship's log.", Log)
