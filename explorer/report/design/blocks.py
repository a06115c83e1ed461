"""The charts and tables shown for a design."""

from collections.abc import Callable

import numpy as np

from explorer.model.model import Model
from explorer.report.blocks import Block
from explorer.report.charts import Chart
from explorer.report.design.energy import cii_by_year, cost_charts, state_of_charge
from explorer.report.design.engine_map import engine_map_chart
from explorer.report.design.open_water import open_water_diagram
from explorer.report.design.operation import load_split, speeds_and_modes, step_table
from explorer.report.design.voyages import Voyages, sail_designs
from explorer.study.study import Study
from explorer.study.variables import BASELINE

# Each returns None where no design has what it shows.
DESIGN_CHARTS: list[Callable[[Voyages], Chart | None]] = [
    load_split,
    speeds_and_modes,
    state_of_charge,
    open_water_diagram,
    engine_map_chart,
    cii_by_year,
]


def design_blocks(study: Study, voyages: Voyages, *, beside_baseline: bool = True) -> list[Block]:
    """Their rows are the designs of `voyages`."""
    baseline = sail_designs(Model(study, variant=BASELINE), np.empty((1, 0))) if beside_baseline else None
    charts = [chart for draw in DESIGN_CHARTS if (chart := draw(voyages))]
    return [*charts, *cost_charts(voyages, baseline, study.currency), step_table(voyages)]
