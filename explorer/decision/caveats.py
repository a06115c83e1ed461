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
    baseline = Model(context.study, variant=BASELINE).builder.without_options(np.empty((1, 0)))
    plant = context.whole_model.builder.without_options(design.designs)
    ship = plant.layouts[0].resolved.spec
    ships, has_options = join_rows([baseline.ships, plant.ships]), bool(context.whole_model.builder.option_names)
    yield from (f"no price at {path}" for path in missing_costs(ships, has_options=has_options))
    specs = [baseline.layouts[0].resolved.spec, ship]
    yield from (f"no price at {path}" for path in missing_own_prices(ships, specs))
    for key in sorted({"lifetime_years", "discount_rate"} - ship.economics.model_fields_set):
        yield f"economics.{key} = {getattr(ship.economics, key):g}"


def _at_low_pitch(detail: Detail) -> str:
    burnt = np.nan_to_num(detail.steps["duration"] * detail.steps["fuel_flow"])
    share = burnt[detail.steps["low_pitch"]].sum() / (burnt.sum() or 1.0)
    return f"{100 * share:.0f} %" if share >= 0.01 else "under 1 %"


def _extrapolations(context: ShortlistContext, detail: Detail) -> Iterator[str]:
    ships = {"the baseline's": context.baseline, "this plant's": detail}
    if burnt := [f"{_at_low_pitch(one)} of {whose} fuel" for whose, one in ships.items() if one.totals["low_pitch"][0]]:
        yield f"The saving rests on the propeller model extrapolated to low pitch, in steps that burn {listing(burnt)}."
    notes = (note for one in ships.values() for note in extrapolation_notes(one.layout.resolved))
    if said := " ".join(dict.fromkeys(notes)):
        yield f"The saving rests on an extrapolated model. {said}"


def _of_the_saving(context: ShortlistContext, design: Evaluated, layout: Layout, shares: Shares) -> Iterator[str]:
    baseline, column = context.baseline, metrics_to_split(context).index(context.consumption)
    if any(CIRCUMSTANCES in changes for changes in shares):
        yield 'Part of the saving comes from another voyage or other prices ("circumstances"), not from the ship.'
    of_plant = (changes for changes in shares if not {SPEED, CIRCUMSTANCES, FUEL}.issuperset(changes))
    hardware = {
        changes: shares[changes][column] / (baseline.metrics[context.consumption] or np.inf) for changes in of_plant
    }
    telling = (change for changes, share in hardware.items() if abs(share) > TELLING for change in changes)
    defaults = [text for change in telling for text in _defaults(change, layout.resolved.spec)]
    if hardware and metric_named(context.metric).needs_capex:
        defaults += _money_defaults(context, design)
    if defaults:
        yield f"The saving rests on defaults: {listing(list(dict.fromkeys(defaults)))}."
    if 1e-9 < (saved := sum(hardware.values())) < MODEL_ERROR and not layout.on_board:
        yield (
            f"Its machinery saves {100 * saved:.2g} % of the fuel, which is less than the model's own error of about "
            f"{100 * MODEL_ERROR:g} %."
        )


def _is_at_once(variable: Variable, value: float, plant: ResolvedShip) -> bool:
    return variable.path.endswith(".year") and value == plant.spec.first_year


def _before_ordering(context: ShortlistContext, design: Evaluated, detail: Detail) -> Iterator[str]:
    plant = detail.layout.resolved
    model, metrics = context.whole_model, design.metrics[0]
    chosen = list(zip(model.variables, model.applicable(design.designs)[0].tolist(), strict=False))
    diameters = [getattr(line.propeller, "diameter_m", 0.0) for line in detail.spec.plant.lines]
    yield from immersion_notes(plant, max(diameters))
    if (
        margin := metrics["light_running_margin"]
    ) < USUAL_LIGHT_RUNNING and "light_running_margin" not in model.constraints:
        yield (
            f"Its light running margin is {100 * margin:.1f} %, where 4 to 7 % is usual. "
            "Ask for that with constraints.light_running_margin.min."
        )
    ranges = ((one, value) for one, value in chosen if not one.choices and (one.levels or np.inf) > FEW_LEVELS)
    ranges = ((one, value) for one, value in ranges if value != one.kept and not _is_at_once(one, value, plant))
    if ends := [one.path for one, value in ranges if value in (one.low, one.high) and value > 0]:
        yield f"It is at an end of the range searched for {listing(ends)}, so a better plant may lie outside."
    if metrics["npv"] == -np.inf and {PAYBACK, "npv"}.intersection(context.objectives):
        yield 'The ship that payback is taken against cannot sail at its speeds, so its payback is given as "never".'


def _of_slowing(context: ShortlistContext, design: Evaluated, detail: Detail) -> Iterator[str]:
    """Yield where the plant, and then the baseline, makes less than the planned speeds."""
    if may_slow_down(context.whole_model, design.designs):
        yield from (slowed := slowing_warnings(detail))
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
