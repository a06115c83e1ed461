"""What a plant's saving rests on, where that should be said beside it."""

from collections.abc import Iterator

import numpy as np

from evaluators.records import join_rows
from explorer.decision.question import Question
from explorer.decision.waterfall import SPEED, Shares, metrics_to_split
from explorer.metrics import metric_named
from explorer.model.batch import Layout
from explorer.model.model import Detail
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull
from explorer.schema.machinery import GensetGroup, MainEngine
from explorer.search.archive import Evaluated
from explorer.ship.notes import extrapolation_notes
from explorer.ship.unpriced import missing_costs
from explorer.wording import listing

MODEL_ERROR = 0.02  # of fuel: how far the engine types' curves are from makers' own, as the tests hold them
TELLING = 0.002  # of the baseline's fuel: a change that moves less does not rest on anything worth naming


def _defaults(change: str, ship: ShipSpec) -> Iterator[str]:
    """Those that the effect of a change turns on."""
    if change == "propeller" and ship.pitch and isinstance(ship.hull, HoltropHull) and ship.hull.wake_fraction is None:
        yield "an estimated wake (hull.wake_fraction)"
    engines: list[MainEngine | GensetGroup] = [ship.engine] if change != "gensets" and ship.engine else []
    engines += [group for group in ship.gensets.values() if group.count and change not in ("propeller", "engine")]
    if change in ("engine", "gensets", "shaft machine", "battery") and any(one.sfoc is None for one in engines):
        yield "typical fuel curves in place of the makers' (sfoc)"
    machine = ship.machine
    if change == "shaft machine" and machine and ship.variable_speed:
        yield from ["a converter with no loss"] * ("converter_efficiency" not in machine.model_fields_set)
    if change == "battery" and ship.battery and "efficiency" not in ship.battery.model_fields_set:
        yield "a typical battery.efficiency"


def _money_defaults(layouts: list[Layout]) -> Iterator[str]:
    ship = layouts[-1].resolved.spec
    yield from (f"no price at {path}" for path in missing_costs(join_rows([layout.record for layout in layouts])))
    for key in sorted({"lifetime_years", "discount_rate"} - ship.economics.model_fields_set):
        yield f"economics.{key} = {getattr(ship.economics, key):g}"


def _at_low_pitch(detail: Detail) -> str:
    burnt = np.nan_to_num(detail.steps["duration"] * detail.steps["fuel_flow"])
    share = burnt[detail.steps["low_pitch"]].sum() / (burnt.sum() or 1.0)
    return f"{100 * share:.0f} %" if share >= 0.01 else "under 1 %"


def caveats(question: Question, design: Evaluated, shares: Shares) -> Iterator[str]:
    """Of one design."""
    baseline, model = question.baseline, question.whole_model
    layout = model.builder.layouts(design.designs)[0][0]
    if baseline.violations:
        yield f"The baseline itself is infeasible ({baseline.violations[0]}), so compare with care."
    ships = {"the baseline's": baseline} | (
        {"this plant's": model.detail(design.designs[0])} if design.low_pitch[0] else {}
    )
    if burnt := [f"{_at_low_pitch(one)} of {whose} fuel" for whose, one in ships.items() if one.totals["low_pitch"][0]]:
        yield f"The saving rests on the propeller model extrapolated to low pitch, in steps that burn {listing(burnt)}."
    if notes := list(
        dict.fromkeys(note for one in (baseline.layout, layout) for note in extrapolation_notes(one.resolved))
    ):
        yield f"The saving rests on an extrapolated model. {' '.join(notes)}"
    names = metrics_to_split(question)
    fuel = {changes: share[names.index("fuel_t")] / baseline.metrics["fuel_t"] for changes, share in shares.items()}
    hardware = {changes: share for changes, share in fuel.items() if changes != (SPEED,)}
    telling = (change for changes, share in hardware.items() if abs(share) > TELLING for change in changes)
    defaults = [text for change in telling for text in _defaults(change, layout.resolved.spec)]
    if hardware and metric_named(question.metric).needs_capex:
        defaults += _money_defaults([baseline.layout, layout])
    if defaults:
        yield f"The saving rests on defaults: {listing(list(dict.fromkeys(defaults)))}."
    if 0 < (saved := np.sum(list(hardware.values()))) < MODEL_ERROR:
        yield (
            f"Its machinery saves {100 * saved:.2g} % of the fuel, which is less than the model's own error of about "
            f"{100 * MODEL_ERROR:g} %."
        )
