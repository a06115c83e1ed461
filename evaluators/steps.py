"""A step of a voyage, what the ship does in it and the limits it can break. SI units; NaN marks a value not given."""

from enum import IntEnum
from math import isnan
from typing import Annotated, NamedTuple

import numpy as np

from evaluators.jit import inlined_kernel
from evaluators.machinery.genset import MAX_BURNERS
from evaluators.records import Floats, Record, Rows


class Limit(IntEnum):
    """Each is graded, as a share of the limit, so that a search can find its way back."""

    HULL_RANGE = 0
    HEADWAY = 1
    OVERSPEED = 2
    PITCH = 3
    PROPELLER_RANGE = 4
    BURRILL = 5
    KELLER = 6
    MAIN_ENGINE = 7
    SHAFT_MACHINE = 8
    BUS = 9
    MIN_LOAD = 10
    DEPTH = 11
    BATTERY = 12
    RECHARGE = 13
    SURVIVAL = 14
    THRUSTERS = 15
    SWING = 16
    RUNNING_ENGINES = 17
    PLANT_SIZE = 18
    HEAT = 19
    WAVE_HEIGHT = 20


LIMITS = len(Limit)
ROUNDING = 1e-9  # a limit passed by less than this share is met
NO_SUPPLY = 10.0  # the excess reported where nothing on board could serve the load


class State(IntEnum):
    SEA = 0
    MANOEUVRING = 1
    BERTH = 2  # the shafts stand still


class Ties(IntEnum):
    CLOSED = 0
    OPEN = 1


class Survive(IntEnum):
    """The loss that what is already running must ride through."""

    NOTHING = 0
    ANY_SOURCE = 1
    ANY_BUS = 2


class Step(Record):
    duration: float  # 0 for a design condition; NaN for a leg, whose time follows from its speed
    distance: float
    speed: float
    leg: int  # which of a design's leg speeds replaces `speed`; -1 for none
    least_speed: float  # of a leg: in calm water she may not slow down below it; 0 for none
    current: float
    state: State
    hotel: float
    heat: float
    thruster: float  # output of all tunnel thrusters
    load_std: float  # by which the electric load swings about its mean
    propulsion: float
    resistance_coefficient: float
    resistance_factor: float
    tow_force: float
    fouling: float
    draught: float
    draught_fore: float
    draught_aft: float
    depth: float
    wind_speed: float
    wind_angle: float  # of the true wind, off the bow
    wave_height: float  # significant
    wave_period: float  # of the spectrum's peak
    wave_angle: float  # off the bow, to where they come from
    wave_resistance: float  # filled in by `navigation`, once the speed is known
    cargo: float
    eu_share: float  # replaces that of the regulations
    arrive_by: float  # s from the start: the latest end of the step
    depart_at: float  # the earliest end of a stay at berth
    place: int  # whose weather it meets; -1 for none
    gensets_out: int
    engines_out: int  # main engines or motors, over all shaft lines
    buses_out: int
    min_running_engines: int  # on each driven line
    endurance: float  # s for which a design condition must be held
    spinning_reserve: float  # this and the next three replace the ship's
    min_running_gensets: float
    ties: float  # one of `Ties`
    survive: float  # one of `Survive`
    shore: bool  # the ship can be plugged in
    zero_emission: bool  # no engine may run
    same_as: int  # in a voyage kept in order: the first step with the same conditions


class Lost(Record):
    """What is out in a step, and what that leaves. Bit i stands for the component in place i of its kind."""

    buses: int
    gensets: int  # groups that have lost a set
    engines: int
    machines: int
    batteries: int
    left: float  # W that the remaining sources could give; NaN where none is lost
    lasts: float  # s for which they carry the load
    drive_left: float  # W that the remaining engines and motors could deliver; NaN where none is lost


class StepResult(Record):
    """Powers are totals over the plant. They are NaN where no load split exists.

    What belongs to one propeller is that of the first shaft that is driven.
    """

    shaft: int  # that one
    duration: float
    speed: float
    resistance: float  # with the tow force
    wave_resistance: float  # this and the next are part of it
    wind_resistance: float
    air_saving: float  # N that air lubrication has taken off it
    sail_thrust: float  # net of drift; the propellers overcome the rest of the resistance
    sail_share: float  # as `Devices` had it
    sail_power: float  # this and the next are part of `hotel`
    air_power: float
    thrust: float  # of one propeller; with `given_power`, at full pitch
    given_power: float  # to one propeller, where the step gives it and the propeller sets the speed; else 0
    efficient_speed: float  # rev/s at which a controllable propeller makes the most of that power; else 0
    draught: float
    extra_immersion: float  # of the propeller, over that at the design draught
    advance_speed: float
    wake_fraction: float
    thrust_deduction: float
    rotative_efficiency: float
    driven_lines: int
    hotel: float
    thruster_input: float
    propulsion: float
    gear: int
    propeller_speed: float
    pitch_ratio: float
    advance_ratio: float
    kt: float
    kq: float
    low_pitch: bool
    cavitation: float
    engines: int
    engine_group: int  # the first that runs
    engine_speed: float  # its share of rated
    engine_power: float
    engine_rating: float  # of those that run
    engine_load: float  # where they are loaded unequally, the highest share of a rating; else 0
    engine_flow: float  # of fuel
    clutch_loss: float
    pti_input: float
    pti_output: float
    pto_input: float
    pto_output: float
    gensets: int
    genset_power: float
    shore_power: float
    tie_loss: float
    battery_power: float  # to the buses
    discharge: float  # W out of the cells
    state_of_charge: float  # at the end of the step
    heat: float  # the demand, which the next three meet
    recovered_heat: float
    boiler_heat: float
    heater_heat: float
    dumped_heat: float  # that could have been recovered too
    heater_input: float
    boiler_flow: float  # of fuel
    shortfall: float  # J that the battery lacks
    running: float  # engines and sets
    starts: int
    upkeep: float  # cost of their running, each second
    fuel_flow: float
    flow: Annotated[Floats, MAX_BURNERS]  # of each burner, in the fuel that its consumption is stated in
    burning: Annotated[Floats, MAX_BURNERS]  # how many of its machines run
    weighted_flow: float  # what the split minimises
    excess: Annotated[Floats, LIMITS]
    lost: Lost
    failure_margin: float  # the least share of capacity to spare after a failure; NaN where none is asked for


class Reading(Record):
    """What one machine, tie, line or bus does in a step. Each component's `reading` says where its own stand."""

    power: float  # NaN while it is off. Negative where a shaft machine generates, a battery charges or a tie runs back
    speed: float  # this and the next: of a propeller
    pitch_ratio: float
    left: float  # W of capacity that would be left if it were lost; NaN where that is not asked for
    lasts: float  # s for which that would carry the load


def blank_readings(shape: tuple[int, ...]) -> Rows:
    """Return readings in which all is off."""
    return np.full((*shape, Reading.dtype.itemsize // 8), np.nan).view(Reading.dtype)[..., 0]


class Totals(Record):
    """One voyage of one design, in quantities that are priced afterwards."""

    time: float
    distance: float  # over ground
    transport_work: float  # kg m; NaN where the steps give no cargo
    propulsion: float  # J delivered
    shore: float  # J
    shore_near_eu: float  # in steps that the EU's rules touch
    shore_in_scope: float  # the part of that which they count
    discharged: float  # J out of the battery's cells
    running: float  # s, over all engines and sets
    upkeep: float  # cost of running time and starts
    weighted: float
    peak_load: float  # of a main engine, over its rating
    failure_margin: float  # the least of any step; infinite where none asks for one
    fuel: float  # kg, with each machine on its own fuel
    # by burner, in kg of the fuel that its consumption is stated in
    burnt: Annotated[Floats, MAX_BURNERS]
    burnt_near_eu: Annotated[Floats, MAX_BURNERS]
    burnt_in_scope: Annotated[Floats, MAX_BURNERS]
    burning: Annotated[Floats, MAX_BURNERS]  # s, over its machines
    # limits
    violation: float  # sum of all excesses
    sails: bool  # no step that takes time breaks a limit
    low_pitch: bool
    worst_limit: int
    worst_excess: float
    lateness: float  # this and the next two are shares that `navigation` fills in. They are not part of `violation`
    without_weather: float
    calm_shortfall: float


class Passages(NamedTuple):
    """What a batch of designs did. An array that was not asked for is scratch space of length one, or empty."""

    totals: Rows  # by design
    legs: Rows  # `Totals` of each leg by itself, by design and leg
    steps: Rows  # `StepResult` by design and step
    readings: Rows  # by design, step and place


@inlined_kernel
def excess_over(load: float, capacity: float) -> float:
    """Return the share by which `load` passes `capacity`, up to `NO_SUPPLY`."""
    return min(load / capacity - 1.0, NO_SUPPLY) if capacity > 0.0 else NO_SUPPLY


@inlined_kernel
def load_in_state(own: float, state: int, at_sea: float, manoeuvring: float, at_berth: float) -> float:
    """Return a step's `own` load, or else the one for its state, or else the one at sea."""
    if isnan(own) and state != State.SEA:
        own = at_berth if state == State.BERTH else manoeuvring
    return at_sea if isnan(own) else own


@inlined_kernel
def is_failure(step: Step) -> bool:
    """Return whether it is a design condition with something out."""
    return step.duration == 0.0 and step.gensets_out + step.engines_out + step.buses_out > 0


@inlined_kernel
def electric_load(result: StepResult) -> float:
    """Return the W that all consumers take."""
    return result.hotel + result.thruster_input + result.pti_input + result.heater_input


@inlined_kernel
def broken(result: StepResult) -> bool:
    """Whether a step breaks any limit."""
    found = False
    for limit in range(LIMITS):
        found |= result.excess[limit] > 0.0
    return found
