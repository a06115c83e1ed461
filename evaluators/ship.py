"""One design as the kernels see it, in SI units. NaN marks a value that was not given."""

from enum import IntEnum
from typing import Annotated

from evaluators.curves import Curve
from evaluators.devices.equipment import MAX_SAILS, AirLubrication, Devices, Polar, Sail
from evaluators.economics.prices import Costs, Economics
from evaluators.economics.regulations import Regulations
from evaluators.hull.geometry import Hull, Water
from evaluators.hull.resistance import HullTable
from evaluators.machinery.battery import MAX_BATTERIES, Battery, Shore
from evaluators.machinery.electrical import MAX_BUSES, MAX_CONSUMERS, MAX_LINKS, Bus, Consumer, Link
from evaluators.machinery.fuel import MAX_FUELS, Fuel
from evaluators.machinery.genset import MAX_GROUPS, GensetGroup
from evaluators.machinery.heat import MAX_HEAT_SOURCES, HeatSource
from evaluators.machinery.main_engine import MAX_ENGINE_GROUPS, EngineMap, MainEngine
from evaluators.machinery.shaft_line import MAX_SHAFTS, ShaftLine
from evaluators.machinery.shaft_machine import MAX_MACHINES, ShaftMachine
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.records import Record, Rows
from evaluators.steps import Survive, Ties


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
    ties: Ties
    survive: Survive
    start_cost: float
    start_weight: float  # what a start counts for in the split, filled in for each design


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
    heat: float
    manoeuvring_heat: float
    berth_heat: float
    heat_factor: float
    trips_per_year: float
    hours_per_year: float  # in place of the trips, unless it is NaN
    max_hours_per_year: float
    slowing: Slowing
    max_wave_height: float
    mean_eu_share: float  # over time; NaN where no step has a share of its own


class Options(Record):
    """What the options on board add up to."""

    price: float
    upkeep_per_year: float
    off_hire: float  # s
    saving: float  # share of the propulsion power


class Counts(Record):
    """How many places are in use in each of a ship's arrays. She has at least one shaft and one bus."""

    shafts: int
    engines: int  # groups of like ones, as are the gensets
    machines: int
    gensets: int
    batteries: int
    buses: int
    links: int
    consumers: int
    heat_sources: int
    readings: int  # that each step gives
    sails: int


class Ship(Record):
    tables: int  # which `Tables` it uses
    fuel_kinds: int
    counts: Counts
    water: Water
    hull: Hull
    devices: Devices
    sails: Annotated[Rows, Sail, MAX_SAILS]
    air_lubrication: AirLubrication
    # the plant
    shafts: Annotated[Rows, ShaftLine, MAX_SHAFTS]
    engines: Annotated[Rows, MainEngine, MAX_ENGINE_GROUPS]
    machines: Annotated[Rows, ShaftMachine, MAX_MACHINES]
    buses: Annotated[Rows, Bus, MAX_BUSES]
    gensets: Annotated[Rows, GensetGroup, MAX_GROUPS]
    batteries: Annotated[Rows, Battery, MAX_BATTERIES]
    links: Annotated[Rows, Link, MAX_LINKS]
    consumers: Annotated[Rows, Consumer, MAX_CONSUMERS]
    heat_sources: Annotated[Rows, HeatSource, MAX_HEAT_SOURCES]
    shore: Shore
    bank: Battery  # all batteries as one, filled in by `complete_plants`
    # how it is run and paid for
    fuels: Annotated[Rows, Fuel, MAX_FUELS]
    operation: Operation
    regulations: Regulations
    voyage: Voyage
    economics: Economics
    costs: Costs
    options: Options


class Tables(Record):
    """The curves that many designs share. Those of a component stand in its place."""

    hull: HullTable
    combinator: Curve  # pitch ratio against the share of rated speed; no points where speed is free
    wind: Curve  # CX against the apparent wind's angle
    sails: Annotated[Rows, Polar, MAX_SAILS]
    open_water: Annotated[Rows, OpenWaterTable, MAX_SHAFTS]
    engines: Annotated[Rows, EngineMap, MAX_ENGINE_GROUPS]
    machine_loss: Annotated[Rows, Curve, MAX_MACHINES]
    genset_flow: Annotated[Rows, Curve, MAX_GROUPS]
    genset_heat: Annotated[Rows, Curve, MAX_GROUPS]  # it bends only where the flow has a point
