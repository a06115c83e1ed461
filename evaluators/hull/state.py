"""What is worked out once for a design's hull, and once for each draught that it sails at."""

from math import isnan
from typing import Annotated

from evaluators.hull import interaction
from evaluators.hull.ballast import Comparison, ballast_factor
from evaluators.hull.form import complete_form, float_at, is_modern
from evaluators.hull.geometry import DraughtModel, Hull, HullModel, Water
from evaluators.hull.holtrop import HoltropTerms, Resistance, fill_terms
from evaluators.hull.ship_types import USUAL
from evaluators.jit import inlined_kernel, kernel
from evaluators.propeller.geometry import Loading, OperatingPoint
from evaluators.records import Record, Rows
from evaluators.ship import Ship
from evaluators.steps import Step

CONDITIONS_KEPT = 8
NOT_WORKED_OUT = -1.0


class Condition(Record):
    """The hull at one pair of draughts."""

    form: Hull
    terms: HoltropTerms
    ballast_factor: float  # on resistance
    thrust_deduction: float


class HullState(Record):
    """The hull, as the propellers of one shaft see it."""

    shaft: int
    lines: float  # of that shaft's kind that would give the whole thrust
    conditions: Annotated[Rows, Condition, CONDITIONS_KEPT]  # the first is the design's own
    worked_out: int  # conditions so far, besides that one
    parts: Resistance  # at the speed last asked for
    loading: Loading  # this and the next two are scratch
    point: OperatingPoint
    comparison: Comparison
    water: Water
    correction: float  # of resistance
    sinkage: float  # m, by the machinery's extra mass
    thrust_deduction: float  # at the draught last asked for
    deduction_follows_draught: bool
    bollard_deduction: float
    rotative_efficiency: float
    least_speed: float  # rev/s of the shaft; `by_power` works it out when it first needs it


@kernel
def prepare_hull(ship: Ship, shaft: int, state: HullState) -> None:
    hull, design, propeller = ship.hull, state.conditions[0], ship.shafts[shaft].propeller
    state.shaft, state.lines = shaft, propeller.count / ship.shafts[shaft].thrust_share
    state.thrust_deduction, state.correction, state.worked_out = hull.thrust_deduction, 1.0, 0
    state.sinkage = 0.0
    state.least_speed = NOT_WORKED_OUT
    state.rotative_efficiency = 1.0 if hull.model == HullModel.ABSENT else hull.rotative_efficiency
    if hull.model == HullModel.HOLTROP:
        complete_form(hull, ship.water.density)
        fill_terms(hull, design.terms)
        if not isnan(hull.extra_mass):
            state.sinkage = hull.extra_mass / (
                ship.water.density * hull.waterplane_coefficient * hull.length * hull.beam
            )
        if is_modern(hull):
            state.correction = USUAL[hull.ship_type].correction
        if isnan(hull.thrust_deduction):
            state.thrust_deduction = interaction.thrust_deduction(hull, propeller)
        if isnan(hull.rotative_efficiency):
            state.rotative_efficiency = interaction.rotative_efficiency(hull, propeller)
    else:
        hull.draught_fore = hull.draught_aft = hull.draught
    design.form = hull
    design.ballast_factor, design.thrust_deduction = 1.0, state.thrust_deduction
    state.water = ship.water
    state.deduction_follows_draught = isnan(hull.thrust_deduction) and not propeller.off_centre
    state.bollard_deduction = hull.bollard_thrust_deduction
    if isnan(state.bollard_deduction):
        usual = interaction.DUCTED_BOLLARD_DEDUCTION if propeller.ducted else interaction.BOLLARD_DEDUCTION
        state.bollard_deduction = min(usual, state.thrust_deduction)


@inlined_kernel
def draughts_of(hull: Hull, step: Step) -> tuple[float, float]:
    """Forward and aft. A mean draught alone keeps the design's trim."""
    fore, aft = step.draught_fore, step.draught_aft
    if isnan(fore) and isnan(aft):
        trim = 0.0 if isnan(hull.draught) else hull.draught_aft - hull.draught_fore
        return step.draught - 0.5 * trim, step.draught + 0.5 * trim
    return 2.0 * step.draught - aft if isnan(fore) else fore, 2.0 * step.draught - fore if isnan(aft) else aft


@kernel
def _allow_for_ballast(hull: Hull, fore: float, aft: float, state: HullState, condition: Condition) -> None:
    """Set the condition's factor on resistance and its thrust deduction, for the draughts that the step states.

    The machinery's sinkage is left to Holtrop's method: Hollenbach's fits say nothing of a few centimetres.
    """
    design = state.conditions[0]
    condition.ballast_factor, condition.thrust_deduction = 1.0, design.thrust_deduction
    if hull.draught_model != DraughtModel.BALLAST or (fore == hull.draught_fore and aft == hull.draught_aft):
        return
    condition.ballast_factor = ballast_factor(hull, design.terms, state.water, fore, aft, state.comparison)
    if state.deduction_follows_draught:
        mean = 0.5 * (fore + aft)
        condition.thrust_deduction = interaction.deduction_at_draught(hull, design.thrust_deduction, mean)


@kernel
def _work_out(hull: Hull, fore: float, aft: float, state: HullState) -> int:
    """Work out the condition for the draughts that a step states, and return its place."""
    place = 1 + state.worked_out % (CONDITIONS_KEPT - 1)
    state.worked_out += 1
    condition = state.conditions[place]
    _allow_for_ballast(hull, fore, aft, state, condition)
    fore, aft = fore + state.sinkage, aft + state.sinkage
    condition.form = hull
    form = condition.form
    if hull.model == HullModel.HOLTROP:
        float_at(hull, fore, aft, form)
        fill_terms(form, condition.terms)
    else:
        form.draught, form.draught_fore, form.draught_aft = 0.5 * (fore + aft), fore, aft
        if hull.draught > 0.0:
            form.midship_area *= form.draught / hull.draught
    return place


@inlined_kernel
def condition_of(hull: Hull, step: Step, state: HullState) -> int:
    """Its place in `state.conditions`."""
    fore, aft = draughts_of(hull, step)
    if isnan(fore) or isnan(aft):
        if state.sinkage == 0.0:
            return 0
        fore, aft = hull.draught_fore, hull.draught_aft
    for place in range(min(state.worked_out + 1, CONDITIONS_KEPT)):
        form = state.conditions[place].form
        if form.draught_fore == fore + state.sinkage and form.draught_aft == aft + state.sinkage:
            return place
    return _work_out(hull, fore, aft, state)


@inlined_kernel
def enter_condition(hull: Hull, step: Step, state: HullState) -> int:
    """Give `state` the thrust deduction at the step's draughts, and return the place of that condition."""
    place = condition_of(hull, step, state)
    state.thrust_deduction = state.conditions[place].thrust_deduction
    return place


@kernel
def float_forms(hull: Hull, steps: Rows, forms: Rows) -> None:
    """Turn `forms`, copies of the complete `hull`, into that hull at the draughts of each of `steps`."""
    for i in range(len(steps)):
        fore, aft = draughts_of(hull, steps[i])
        if not isnan(fore + aft):
            forms[i].draught_fore, forms[i].draught_aft = fore, aft
            if hull.model == HullModel.HOLTROP:
                float_at(hull, fore, aft, forms[i])
