"""How the plant is run along the voyage."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from explorer.report.blocks import RowTable
from explorer.report.charts import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    PURPLE,
    RED,
    TEAL,
    Axis,
    Chart,
    Each,
    Series,
    Symbol,
)
from explorer.report.colours import further_colours, unlike
from explorer.report.design.voyages import Voyages
from explorer.step_results import STEP_RESULTS
from explorer.wording import listing

# All by their names in `step_variables`. Those that no design uses are left out.
SOURCES: dict[str, tuple[Any, ...]] = {
    "main_engine_kw": ("Main engines", BLUE),
    "genset_kw": ("Gensets", "#8fc1e3"),
    "shore_kw": ("Shore", TEAL),
    "battery_kw": ("Battery", PURPLE),
}
FLOWS = {
    "propulsion_kw": ("Propulsion", INK, "diamond"),
    "hotel_kw": ("Hotel load", "#f2c53d", "circle"),
    "thruster_input_kw": ("Thrusters", RED, "square"),
    "sail_power_kw": ("Sails' motors", "#9ac43c", "square"),
    "air_lubrication_kw": ("Air lubrication", GREY, "circle"),
    "pti_output_kw": ("PTI to shaft", ORANGE, "up"),
    "pto_output_kw": ("PTO to bus", "#5fd0b0", "down"),
    "heater_input_kw": ("Electric heater", "#d46a9f", "star"),
}
_MODE_COLOURS = {
    "engine + gensets": BLUE,
    "engine + PTO": TEAL,
    "PTI + gensets": ORANGE,
    "engine + PTI + gensets": PURPLE,
    "engine + PTO + gensets": "#9ac43c",
    "gensets": "#5bb5e0",
    "infeasible": RED,
    "off": GREY,
}
_MODE_SYMBOLS: tuple[Symbol, ...] = ("circle", "diamond", "square", "up", "down", "star")
_MODES_FOR_EACH_SYMBOL = 6  # more colours than this are hard to tell apart on small marks
MOST_STAGES_IN_HALF_A_PAGE = 24


def _modes(voyages: Voyages) -> list[str]:
    """Return the modes that any design runs in, with the usual ones first."""
    found = {*pd.unique(voyages.stages["mode"].ravel()), *pd.unique(voyages.points["mode"].ravel())} - {""}
    return [*(mode for mode in _MODE_COLOURS if mode in found), *sorted(found - set(_MODE_COLOURS))]


def mode_colours(voyages: Voyages) -> dict[str, str]:
    """Return a colour of its own for each mode. A usual mode has the same one on every page."""
    modes = _modes(voyages)
    usual = {mode: _MODE_COLOURS[mode] for mode in modes if mode in _MODE_COLOURS}
    taken = [*usual.values(), RED, GREY]  # the last two only ever mean infeasible and off
    spare = unlike(PALETTE, taken)
    others = modes[len(usual) :]
    spare += further_colours(len(others) - len(spare), [*taken, *spare])
    return usual | dict(zip(others, spare, strict=False))


def mode_marks(voyages: Voyages) -> dict[str, Any]:
    """Return the `colours` and `symbols` of a series of points that is grouped by mode."""
    colours = mode_colours(voyages)
    for_each = max(_MODES_FOR_EACH_SYMBOL, ceil(len(colours) / len(_MODE_SYMBOLS)))
    symbols = {mode: _MODE_SYMBOLS[place // for_each] for place, mode in enumerate(colours)}
    return {"colours": colours, "symbols": symbols}


def is_used(voyages: Voyages, name: str) -> bool:
    """Return whether a step result is other than zero for any design."""
    return name in voyages.stages and bool(np.nan_to_num(voyages.stages[name]).any())


def along_voyage(voyages: Voyages) -> tuple[Axis, np.ndarray]:
    """The axis of the stages, and their places on it."""
    names = voyages.stages["name"]
    label = "Rows of the voyage" if voyages.condensed else "Step of the voyage"
    return Axis(label, ticks=Each(names)), np.arange(names.shape[1])


def load_split(voyages: Voyages) -> Chart:
    (axis, places), stages = along_voyage(voyages), voyages.stages
    series = []
    for name, (label, colour, *symbol) in (SOURCES | FLOWS).items():
        if is_used(voyages, name):
            values = Each(np.where(stages[name] == 0, np.nan, stages[name]))
            style: dict[str, Any] = {"symbol": symbol[0], "size": 10, "beside_bars": True} if symbol else {}
            series.append(Series("points" if symbol else "bars", label, places, values, colour=colour, **style))
    caption = "Bars are the power produced; the marks to their right are where it goes."
    caption += " A bar below zero charges the battery." if is_used(voyages, "battery_kw") else ""
    caption += " Each is the mean over time of a stretch, so peaks are higher." if voyages.condensed else ""
    power = Axis("Power", "kW", from_zero=True)
    wide = len(places) > MOST_STAGES_IN_HALF_A_PAGE
    return Chart("load-split", "Load split", axis, power, series, caption=caption, stacked=True, wide=wide, height=420)


def speeds_and_modes(voyages: Voyages) -> Chart:
    (axis, places), stages = along_voyage(voyages), voyages.stages
    known, modes = is_used(voyages, "speed_kn"), Each(stages["mode"])
    values = Each(stages["speed_kn" if known else "fuel_kg_h"])
    label, unit = ("Speed through the water", "kn") if known else ("Fuel flow", "kg/h")
    size = 9 if voyages.condensed else 13
    dots = Series("points", "", places, values, group=modes, size=size, **mode_marks(voyages))
    series = [Series("line", "", places, values, colour="#c3ccd5"), dots]
    caption = f"Colours show which sources run{' longest in each stretch' if voyages.condensed else ''}."
    title = "Speed and mode" if known else "Fuel flow and mode"
    return Chart("modes", title, axis, Axis(label, unit, from_zero=True), series, caption=caption, height=420)


def step_table(voyages: Voyages) -> RowTable:
    stages = voyages.stages
    columns = {"Rows" if voyages.condensed else "Step": Each(stages["name"]), "Mode": Each(stages["mode"])}
    columns |= {r.in_report: Each(stages[n]) for n, r in STEP_RESULTS.items() if r.in_report and is_used(voyages, n)}
    if stages["low_pitch"].any():
        columns["Extrapolated"] = Each(np.where(stages["low_pitch"], "low pitch", ""))
    averaged = listing([over for over in ("time" if voyages.condensed else "", voyages.cases) if over])
    return RowTable("The voyage in figures" + (f", as means over {averaged}" if averaged else ""), columns)
