"""What the resistance is made of along the voyage."""

import numpy as np

from explorer.report.charts import BLUE, GREY, ORANGE, PURPLE, TEAL, Axis, Chart, Each, Series
from explorer.report.design.operation import along_voyage
from explorer.report.design.voyages import Voyages

_PARTS = {
    "wind_resistance_n": ("Wind", TEAL),
    "wave_resistance_n": ("Waves", BLUE),
    "shallow_resistance_n": ("Shallow water", ORANGE),
}


def resistance_split(voyages: Voyages) -> Chart | None:
    stages = voyages.stages
    added = {
        name: np.nan_to_num(stages[name]) for name in _PARTS if name in stages and np.nan_to_num(stages[name]).any()
    }
    of_sails = np.nan_to_num(stages["sail_thrust_n"])
    if not (added or of_sails.any()):
        return None
    axis, places = along_voyage(voyages)
    series = [
        Series("bars", "Calm water", places, Each((stages["resistance_n"] - sum(added.values())) / 1e3), colour=GREY)
    ]
    series += [
        Series("bars", _PARTS[name][0], places, Each(force / 1e3), colour=_PARTS[name][1])
        for name, force in added.items()
    ]
    if of_sails.any():
        series.append(Series("bars", "Sails", places, Each(-of_sails / 1e3), colour=PURPLE))
    caption = "Calm water includes any margin, fouling and tow. A bar below zero pushes her along."
    return Chart(
        "resistance",
        "Resistance",
        axis,
        Axis("Resistance", "kN", from_zero=True),
        series,
        caption=caption,
        stacked=True,
        height=420,
    )
