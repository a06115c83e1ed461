"""One design as the kernels see it, in SI units. NaN marks a value that was not given."""

from enum import IntEnum
from typing import Annotated

from evaluators.curves import Curve
from evaluators.economics.capital import Costs, Economics
from evaluators.economics.regulations import Regulations
from evaluators.hull.geometry import Hull, Water
from evaluators.hull.resistance import HullTable
from evaluators.machinery.battery import Battery, Shore
from evaluators.machinery.fuel import MAX_FUELS, Fuel
from evaluators.machinery.genset import MAX_GROUPS, GensetGroup
from evaluators.machinery.main_engine import EngineMap, MainEngine
from evaluators.machinery.shaft_machine import ShaftMachine
from evaluators.propeller.geometry import Propeller
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.records import Record, Rows


class Sharing(IntEnum):
    OPTIMAL = 0
    EQUAL = 1


class Goal(IntEnum):
    COST = 0
    FUEL = 1
    CO2 = 2


class Dispatch(IntEnum):
    OPTIMAL = 0
    RULES = 1


class Operation(Record):
    """How the crew may run the plant."""

    dispatch: Dispatch
    start_reserve: float  # by the rules, one more set starts when less than this share is unused
    genset_sharing: Sharing
    minimise: Goal
    spinning_reserve: float  # share of the running capacity that stays unused
    min_running_gensets: int
    start_cost: float
    start_weight: float  # what a start counts for in the split, filled in for each design


class Gearbox(Record):
    speeds: int  # 0 for a direct drive, whose ratio and efficiency are 1
    ratio: float
    second_ratio: float
    efficiency: float  # of each gear contact


class Slowing(IntEnum):
    """Which steps are sailed at less than their speed, where the plant cannot make it."""

    NONE = 0
    ALL = 1
    FREE_LEGS = 2  # for planning, which needs to know each leg's highest speed


class Voyage(Record):
    first_step: int
    steps: int
    hotel: float
    manoeuvring_hotel: float
    berth_hotel: float
    hotel_factor: float
    trips_per_year: float
    hours_per_year: float  # in place of the trips, unless it is NaN
    max_hours_per_year: float
    slowing: Slowing
    mean_eu_share: float  # over time; NaN where no step has a share of its own


class Options(Record):
    """What the options on board add up to."""

    price: float
    upkeep_per_year: float
    off_hire: float  # s
    saving: float  # share of the propulsion power


class Ship(Record):
    tables: int  # which `Tables` it uses
    groups: int  # of gensets
    fuel_kinds: int
    converter: bool  # the shaft machine's speed varies
    water: Water
    hull: Hull
    propeller: Propeller
    gearbox: Gearbox
    main_engine: MainEngine
    shaft_machine: ShaftMachine
    gensets: Annotated[Rows, GensetGroup, MAX_GROUPS]
    fuels: Annotated[Rows, Fuel, MAX_FUELS]
    battery: Battery
    shore: Shore
    operation: Operation
    regulations: Regulations
    voyage: Voyage
    economics: Economics
    costs: Costs
    options: Options


class Tables(Record):
    """The curves that many designs share."""

    hull: HullTable
    open_water: OpenWaterTable
    combinator: Curve  # pitch ratio against the share of rated speed; no points where speed is free
    wind: Curve  # CX against the apparent wind's angle
    engine: EngineMap
    machine_loss: Curve
    genset_flow: Annotated[Rows, Curve, MAX_GROUPS]
