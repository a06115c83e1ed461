"""What should be said beside a plant: what its saving rests on, and what to check before ordering it."""

from collections.abc import Iterator

import numpy as np

from evaluators.records import join_rows
from explorer.decision.changes import ARRANGEMENT, CIRCUMSTANCES, FUEL, SPEED
from explorer.decision.compliance import life_warnings, refit_warnings, rule_warnings
from explorer.decision.context import ShortlistContext
from explorer.decision.shapley import Shares
from explorer.decision.waterfall import metrics_to_split
from explorer.metrics import metric_named
from explorer.model.layout import Layout
from explorer.model.model import Detail, Model
from explorer.model.slowing import may_slow_down, slowing_warnings
from explorer.model.voyage_limits import least_speed_violations
from explorer.model.warnings import plant_warnings
from explorer.results.resolution import PAYBACK
from explorer.schema.document import ShipSpec
from explorer.schema.heating import HeatSource
from explorer.schema.hull import HoltropHull
from explorer.schema.machinery import Engine, GensetGroup, MainEngine
from explorer.schema.supplies import Battery
from explorer.search.archive import Evaluated
from explorer.ship.notes import extrapolation_notes, immersion_notes
from explorer.ship.resolving import ResolvedShip
from explorer.ship.unpriced import missing_costs, missing_own_prices
from explorer.study.variables import BASELINE, Variable
from explorer.wording import listing

MODEL_ERROR = 0.02  # of fuel: how far the engine types' curves are from makers' own, as the tests hold them
TELLING = 0.002  # of the baseline's fuel: a change that moves less does not rest on anything worth naming
USUAL_LIGHT_RUNNING = 0.04
FEW_LEVELS = 5  # of a variable, as of a count: it is bound to be near an end
_ENGINES_LOADED_BY: dict[str, type[Engine]] = {  # by change, the engines whose load it moves
    "engine": MainEngine,
    "gensets": GensetGroup,
    "shaft machine": Engine,
    "battery": Engine,
    ARRANGEMENT: Engine,
}


def _defaults(change: str, ship: ShipSpec) -> Iterator[str]:
    """Yield the defaults that the effect of a change turns on."""
    plant = ship.plant
    estimates_wake = isinstance(ship.hull, HoltropHull) and ship.hull.wake_fraction is None
    if change in ("propeller", ARRANGEMENT) and estimates_wake and any(line.pitch for line in plant.lines):
        yield "an estimated wake (hull.wake_fraction)"
    if change in _ENGINES_LOADED_BY:
        engines = plant.of_kind(_ENGINES_LOADED_BY[change]).values()
        if any(engine.number and engine.sfoc is None for engine in engines):
            yield "typical fuel curves in place of the makers' (sfoc)"
    if change == "shaft machine":
        converted = [machine for line in plant.lines if line.variable_speed for machine in line.machines.values()]
        if any("converter_efficiency" not in machine.model_fields_set for machine in converted):
            yield "a converter with no loss"
    if change == "heating":
        for path, source in plant.of_kind(HeatSource).items():
            if "efficiency" not in source.model_fields_set:
                yield f"a typical {path}.efficiency"
    if change == "battery":
        for path, battery in plant.of_kind(Battery).items():
            if "efficiency" not in battery.model_fields_set and not battery.like:
                yield f"a typical {path}.efficiency"


def _money_defaults(context: ShortlistContext, design: Evaluated) -> Iterator[str]:
    """Yield the prices that the study lacks, and the terms of money that it leaves to their defaults."""
    builder = context.whole_model.builder
    baseline = Model(context.study, variant=BASELINE).builder.without_options(np.empty((1, 0)))
    plant = builder.without_options(design.designs)
    ships = join_rows([baseline.ships, plant.ships])
    specs = [batch.layouts[0].resolved.spec for batch in (baseline, plant)]
    for path in (*missing_costs(ships, has_options=bool(builder.option_names)), *missing_own_prices(ships, specs)):
        yield f"no price at {path}"
    economics = specs[1].economics
    for key in sorted({"lifetime_years", "discount_rate"} - economics.model_fields_set):
        yield f"economics.{key} = {getattr(economics, key):g}"


def _share_burnt_at_low_pitch(detail: Detail) -> str:
    burnt = np.nan_to_num(detail.steps["duration"] * detail.steps["fuel_flow"])
    share = burnt[detail.steps["low_pitch"]].sum() / (burnt.sum() or 1.0)
    return f"{100 * share:.0f} %" if share >= 0.01 else "under 1 %"


def _extrapolations(context: ShortlistContext, detail: Detail) -> Iterator[str]:
    """Yield where the baseline or the plant is sailed outside the range of a model."""
    ships = {"the baseline's": context.baseline, "this plant's": detail}
    burnt = [
        f"{_share_burnt_at_low_pitch(ship)} of {whose} fuel"
        for whose, ship in ships.items()
        if ship.totals["low_pitch"][0]
    ]
    if burnt:
        yield f"The saving rests on the propeller model extrapolated to low pitch, in steps that burn {listing(burnt)}."
    notes = dict.fromkeys(note for ship in ships.values() for note in extrapolation_notes(ship.layout.resolved))
    if notes:
        yield f"The saving rests on an extrapolated model. {' '.join(notes)}"


def _fuel_saved_by_machinery(context: ShortlistContext, shares: Shares) -> dict[tuple[str, ...], float]:
    """Return, for each bar that changes the machinery, the share of the baseline's fuel that it saves."""
    column = metrics_to_split(context).index(context.consumption)
    baseline = context.baseline.metrics[context.consumption] or np.inf
    not_machinery = {SPEED, CIRCUMSTANCES, FUEL}
    return {bar: saving[column] / baseline for bar, saving in shares.items() if not not_machinery.issuperset(bar)}


def _of_the_saving(context: ShortlistContext, design: Evaluated, layout: Layout, shares: Shares) -> Iterator[str]:
    """Yield what the saving rests on, and whether it is too small to trust."""
    if any(CIRCUMSTANCES in bar for bar in shares):
        yield 'Part of the saving comes from another voyage or other prices ("circumstances"), not from the ship.'
    by_machinery = _fuel_saved_by_machinery(context, shares)
    telling = [change for bar, share in by_machinery.items() if abs(share) > TELLING for change in bar]
    defaults = [text for change in telling for text in _defaults(change, layout.resolved.spec)]
    if by_machinery and metric_named(context.metric).needs_capex:
        defaults += _money_defaults(context, design)
    if defaults:
        yield f"The saving rests on defaults: {listing(list(dict.fromkeys(defaults)))}."
    saved = sum(by_machinery.values())
    if 1e-9 < saved < MODEL_ERROR and not layout.on_board:
        yield (
            f"Its machinery saves {100 * saved:.2g} % of the fuel, which is less than the model's own error of about "
            f"{100 * MODEL_ERROR:g} %."
        )


def _is_held_by_its_range(variable: Variable, value: float, plant: ResolvedShip) -> bool:
    """Return whether a value is at an end of a range that could be widened."""
    has_few_values = bool(variable.choices) or (variable.levels or np.inf) <= FEW_LEVELS
    is_fitted_at_once = variable.path.endswith(".year") and value == plant.spec.first_year
    if has_few_values or is_fitted_at_once or value == variable.kept:
        return False
    return value in (variable.low, variable.high) and value > 0


def _before_ordering(context: ShortlistContext, design: Evaluated, detail: Detail) -> Iterator[str]:
    """Yield what an engineer would check in the plant itself."""
    plant = detail.layout.resolved
    model = context.whole_model
    metrics = design.metrics[0]
    diameters = [getattr(line.propeller, "diameter_m", 0.0) for line in detail.spec.plant.lines]
    yield from immersion_notes(plant, max(diameters))

    margin = metrics["light_running_margin"]
    if margin < USUAL_LIGHT_RUNNING and "light_running_margin" not in model.constraints:
        yield (
            f"Its light running margin is {100 * margin:.1f} %, where 4 to 7 % is usual. "
            "Ask for that with constraints.light_running_margin.min."
        )
    chosen = zip(model.variables, model.applicable(design.designs)[0].tolist(), strict=False)
    held = [variable.path for variable, value in chosen if _is_held_by_its_range(variable, value, plant)]
    speeds = design.designs[0, len(model.variables) :]
    free_legs = [(leg, speed) for leg, speed in zip(model.legs, speeds, strict=True) if leg.min_kn < leg.max_kn]
    if free_legs and detail.layout.has_legs and all(np.isclose(speed, leg.min_kn) for leg, speed in free_legs):
        held.append("speed")
    if held:
        yield f"It is at an end of the range searched for {listing(held)}, so a better plant may lie outside."
    if metrics["npv"] == -np.inf and {PAYBACK, "npv"}.intersection(context.objectives):
        yield 'The ship that payback is taken against cannot sail at its speeds, so its payback is given as "never".'


def _of_slowing(context: ShortlistContext, design: Evaluated, detail: Detail) -> Iterator[str]:
    """Yield where the plant, and then the baseline, makes less than the planned speeds."""
    if may_slow_down(context.whole_model, design.designs):
        slowed = slowing_warnings(detail)
        yield from slowed
        if slowed and {PAYBACK, "npv"}.intersection(context.objectives):
            yield "Its payback and net present value count the fuel that slowing down saves."
        if detail.met is not None and detail.marks is not None:  # a stored front may hold a plant that is too slow
            for text in least_speed_violations(detail.layout.resolved.route, detail.met, detail.marks)[:1]:
                yield f"It is infeasible ({text}). Run the study again."
    yield from slowing_warnings(context.baseline, "The baseline")


def caveats(context: ShortlistContext, design: Evaluated, shares: Shares) -> Iterator[str]:
    """Yield the warnings on one design."""
    layout = context.whole_model.builder.layouts(design.designs)[0][0]
    detail = context.whole_model.detail(design.designs[0])
    yield from _of_slowing(context, design, detail)
    yield from plant_warnings(detail)
    if layout.resolved.spec.regulations or layout.resolved.spec.economics.existing:
        yield from rule_warnings(detail)
        yield from life_warnings(context.baseline, detail)
        yield from refit_warnings(context.whole_model, design.designs[0], detail)
    if broken := context.baseline.violations:
        yield f"The baseline itself is infeasible ({broken[0]}), so compare with care."
    yield from _extrapolations(context, detail)
    yield from _of_the_saving(context, design, layout, shares)
    yield from _before_ordering(context, design, detail)
