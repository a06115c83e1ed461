"""Where one design's energy goes: in a sentence, as a Sankey diagram and as a table."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from evaluators.constants import HOUR, KILOWATT
from explorer.metrics import MWH
from explorer.model.energy_balance import Flow, energy_balance, energy_in, energy_through
from explorer.model.model import Detail
from explorer.report.blocks import Block, Diagram, Notes, RowTable, Section, Tabs, Text
from explorer.report.charts import Each
from explorer.report.design.departures import cases_of
from explorer.report.sankey.drawing import draw_sankey
from explorer.wording import figure, in_sentence, listing

LEAST_DRAWN = 1e-4  # of all the energy
_LEAST_IN_MWH = 10 * MWH  # a voyage that takes less is given in kWh
_INTRO = "One voyage in her first year. Fuels count by their lower heating value."
_CAPTION = (
    "Fuel is brown, mechanical energy blue, electricity green, heat red and losses grey. Shares are of all the energy "
    f"that comes in. A flow of less than {100 * LEAST_DRAWN:g} % is only in the table."
)


def _unit_for(whole: float) -> tuple[str, float]:
    """Return the name of a unit, and its size in J."""
    return ("MWh", MWH) if whole >= _LEAST_IN_MWH else ("kWh", KILOWATT * HOUR)


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %" if share >= 0.001 else "under 0.1 %"


def _writer(whole: float) -> Callable[[float], str]:
    """Return a function that writes so many J, with their share of the `whole`."""
    unit, size = _unit_for(whole)

    def in_words(energy: float) -> str:
        amount = energy / size
        rounded = f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}" if amount >= 1 else f"{amount:.2g}"
        return f"{rounded} {unit}, {_percent(energy / whole).replace('under ', '<')}"

    return in_words


def _summary(flows: Sequence[Flow], cases: str) -> str:
    whole = energy_in(flows)
    unit, size = _unit_for(whole)
    uses = {flow.target: energy_through(flows, flow.target) for flow in flows if flow.target.role == "use"}
    ends = [(in_sentence(use.name), uses[use]) for use in sorted(uses, key=lambda use: -uses[use])]
    ends.append(("losses", sum(flow.energy for flow in flows if flow.target.role == "loss")))
    shares = [f"{name} {_percent(energy / whole)}" for name, energy in ends]
    voyage = f"As a mean over {cases}, the voyage" if cases else "The voyage"
    return f"{voyage} takes {figure(whole / size, unit)}: {listing(shares)}."


def _table(flows: Sequence[Flow]) -> RowTable:
    whole = energy_in(flows)
    unit, size = _unit_for(whole)
    energies = np.array([[flow.energy for flow in flows]])
    columns = {
        "From": np.array([[flow.source.name for flow in flows]], dtype=object),
        "To": np.array([[flow.target.name for flow in flows]], dtype=object),
        f"Energy, {unit}": energies / size,
        "Share, %": 100 * energies / whole,
    }
    return RowTable("The flows in figures", {heading: Each(values) for heading, values in columns.items()})


def _diagram(flows: Sequence[Flow], title: str, cases: str) -> list[Block]:
    """Return the sentence and the diagram, or the reason why there is none."""
    if negative := [flow for flow in flows if flow.energy < 0]:
        givers = listing(list(dict.fromkeys(in_sentence(flow.source.name) for flow in negative)))
        reason = (
            f"More energy comes out of the {givers} than goes in, so there is no diagram. Check the study's figures."
        )
        return [Notes([reason], tone="warning")]
    whole = energy_in(flows)
    drawing = draw_sankey([flow for flow in flows if flow.energy >= LEAST_DRAWN * whole], _writer(whole))
    return [Text(_summary(flows, cases)), Diagram(title, *drawing, _CAPTION)]


def energy_blocks(detail: Detail, name: str) -> list[Block]:
    """Return all that is shown of the energy of the design that the page calls `name`."""
    flows, time_left_out = energy_balance(detail)
    if not flows:
        return [Text("No step that can be sailed takes any energy.")]
    cases = cases_of([detail.layout.resolved.route])
    blocks = [*_diagram(flows, f"{name}: flows of energy", cases), _table(flows)]
    if time_left_out > 0:
        hours = f", which take {figure(time_left_out / HOUR, 'h')}," if np.isfinite(time_left_out) else ""
        blocks.insert(0, Notes([f"The steps that cannot be sailed{hours} are left out."], tone="warning"))
    return blocks


def energy_section(details: Mapping[str, Detail], label: str) -> Section:
    """Return the section for some designs by name. Where there are several, a selector with that `label` chooses."""
    views = {name: energy_blocks(detail, name) for name, detail in details.items()}
    blocks: Sequence[Block] = [Tabs(label, views)] if len(views) > 1 else next(iter(views.values()))
    return Section("Where the energy goes", blocks, _INTRO)
