"""How the demand for heat is met along the voyage."""

import numpy as np

from explorer.report.charts import BLUE, INK, ORANGE, TEAL, Axis, Chart, Each, Series
from explorer.report.design.operation import along_voyage, is_used
from explorer.report.design.voyages import Voyages

# By their names in `step_variables`, from the foot of a bar up. Those that no design uses are left out.
SOURCES = {
    "recovered_heat_kw": ("Recovered", BLUE),
    "heater_kw": ("From electricity", TEAL),
    "boiler_kw": ("Boiler", ORANGE),
    "dumped_heat_kw": ("Dumped", "#d3dae1"),
}


def heat_split(voyages: Voyages) -> Chart | None:
    """Return the chart of each step's heat by source, or None where no step needs any."""
    if not is_used(voyages, "heat_kw"):
        return None
    (axis, places), stages = along_voyage(voyages), voyages.stages

    def unless_zero(name: str) -> Each:
        return Each(np.where(stages[name] == 0, np.nan, stages[name]))

    series = [
        Series("bars", label, places, unless_zero(name), colour=colour)
        for name, (label, colour) in SOURCES.items()
        if is_used(voyages, name)
    ]
    demand = unless_zero("heat_kw")
    series.append(Series("points", "Demand", places, demand, colour=INK, symbol="diamond", size=10, beside_bars=True))
    caption = "Bars are the heat given; the marks to their right are the demand."
    caption += " What is dumped could have been recovered too." if is_used(voyages, "dumped_heat_kw") else ""
    caption += " Each is the mean over time of a stretch." if voyages.condensed else ""
    heat = Axis("Heat", "kW", from_zero=True)
    return Chart("heat", "Heat", axis, heat, series, caption=caption, stacked=True, height=420)
