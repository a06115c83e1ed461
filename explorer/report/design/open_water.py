"""The open-water diagram, with the voyage's operating points."""

import numpy as np

from evaluators.propeller.geometry import Pitch, PropellerModel
from evaluators.propeller.open_water import fill_curves, open_water_efficiency
from evaluators.propeller.series import PITCH_RANGES
from evaluators.records import Floats, Rows
from explorer.report.charts import BLUE, MUTED, ORANGE, RED, TEAL, Axis, Chart, Each, Series
from explorer.report.design.voyages import Voyages
from explorer.schema.shafts import Shaft

ADVANCE_RATIOS = np.linspace(0.0, 1.6, 65)
_QUANTITIES = (("Thrust KT", BLUE), ("Torque 10 KQ", ORANGE), ("Efficiency", TEAL))


def _propellers(voyages: Voyages, shaft: int) -> Rows:
    """Return each design's propeller on the shaft at that place."""
    return voyages.ships["shafts"]["propeller"][:, shaft]


def _works(voyages: Voyages, shaft: int) -> np.ndarray:
    """Return, by design and point, whether the propeller's figures are those of this shaft, and it gives thrust."""
    return (voyages.points["shaft"] == shaft) & (voyages.points["kt"] > 0)


def _pitch_range(voyages: Voyages, shaft: int) -> tuple[Floats, Floats]:
    tables, index = voyages.tables["open_water"][:, shaft], voyages.ships["tables"]
    own, pitches = _propellers(voyages, shaft)["model"] == PropellerModel.TABLE, tables["pitch_ratio"][index]
    highest = pitches[np.arange(len(index)), tables["rows"][index] - 1]
    low, high = PITCH_RANGES[_propellers(voyages, shaft)["series"]].T
    stated = _propellers(voyages, shaft)["pitch_ratio"]  # of a table that does not give its pitch
    lowest, highest = (np.where(np.isnan(pitch), stated, pitch) for pitch in (pitches[:, 0], highest))
    return np.where(own, lowest, low), np.where(own, highest, high)


def open_water_curves(voyages: Voyages, pitch_ratios: Floats, shaft: int = 0) -> tuple[Floats, Floats]:
    """KT and KQ at `ADVANCE_RATIOS`, for each ship at its pitch ratio. NaN where the model has no value."""
    propellers = _propellers(voyages, shaft)
    kt, kq = np.full((2, len(propellers), len(ADVANCE_RATIOS)), np.nan)
    drawn = np.flatnonzero(
        np.isin(propellers["model"], (PropellerModel.SERIES, PropellerModel.TABLE)) & (pitch_ratios != 0)
    )
    # Rounded, so that designs whose curves look alike share them in the page.
    shape = [propellers[name] for name in ("model", "series", "blades", "scale_correction")] + [
        propellers["area_ratio"].round(2)
    ]
    shapes = np.nan_to_num(np.column_stack([*shape, voyages.ships["tables"], pitch_ratios])[drawn])
    _, first, same_as = np.unique(shapes, axis=0, return_index=True, return_inverse=True)
    for row in drawn[first]:
        table = voyages.tables[voyages.ships["tables"][row]].open_water[shaft]
        fill_curves(propellers[row], table, pitch_ratios[row], ADVANCE_RATIOS, kt[row], kq[row])
    kt[drawn], kq[drawn] = kt[drawn[first][same_as.ravel()]], kq[drawn[first][same_as.ravel()]]
    hub_loss = np.where(propellers["pitch"] == Pitch.CONTROLLABLE, propellers["hub_loss"].round(3), 0.0)
    return kt * (1.0 - hub_loss[:, None]), kq


def _pitches_drawn(voyages: Voyages, shaft: int) -> list[Floats]:
    """A fixed pitch, or the round values on either side of those a controllable propeller uses; 0 for none."""
    propellers = _propellers(voyages, shaft)
    used = voyages.points["pitch_ratio"]
    lowest, highest = _pitch_range(voyages, shaft)
    used = np.where(_works(voyages, shaft), used, np.nan)
    low = np.nan_to_num((np.floor(np.fmin.reduce(used, axis=1) * 10 + 1e-6) / 10).clip(lowest, highest))
    high = np.nan_to_num((np.ceil(np.fmax.reduce(used, axis=1) * 10 - 1e-6) / 10).clip(lowest, highest))
    fixed = propellers["pitch"] == Pitch.FIXED
    own = np.where(
        np.isnan(propellers["pitch_ratio"]), lowest, propellers["pitch_ratio"].round(2).clip(lowest, highest)
    )
    return [np.where(fixed, own, high), np.where(fixed | (low == high), 0.0, low)]


def _open_water_diagram(voyages: Voyages, shaft: int) -> Chart:
    points, working = voyages.points, _works(voyages, shaft)
    series = []
    for dashed, pitch in enumerate(_pitches_drawn(voyages, shaft)):
        kt, kq = open_water_curves(voyages, pitch, shaft)
        curves = kt, 10 * kq, open_water_efficiency(kt, kq, ADVANCE_RATIOS)
        for (name, colour), curve in zip(_QUANTITIES, curves, strict=True):
            series.append(
                Series("line", "" if dashed else name, ADVANCE_RATIOS, Each(curve), colour=colour, dashed=bool(dashed))
            )
        labels = Each(np.where(pitch > 0, np.char.mod("P/D %.3g", pitch), "")[:, None])
        peak = np.nan_to_num(curves[2]).argmax(axis=1)[:, None]
        x, y = Each(ADVANCE_RATIOS[peak]), Each(np.take_along_axis(curves[2], peak, axis=1))
        series.append(Series("points", "", x, y, colour=MUTED, labels=labels, symbol="none", annotate=True))
    advance, names = Each(np.where(working, points["advance_ratio"], np.nan)), Each(points["name"])
    found = points["kt"], 10 * points["kq"], points["propeller_efficiency"]
    for (_, colour), values in zip(_QUANTITIES, found, strict=True):
        series.append(Series("points", "", advance, Each(values), colour=colour, labels=names))
    extrapolated = Each(np.where(points["low_pitch"], found[1], np.nan))
    series.append(Series("points", "Extrapolated", advance, extrapolated, colour=RED, labels=names, symbol="cross"))
    caption = f"Dots are {'a sample of ' if voyages.condensed else ''}the steps of the voyage."
    if shaft > 0:
        caption += " Only those are shown in which no shaft before this one is driven."
    if (_propellers(voyages, shaft)["pitch"] == Pitch.CONTROLLABLE).any():
        caption += " A controllable propeller is drawn at pitches around those it uses, less its hub loss."
    x_axis, y_axis = Axis("Advance ratio J", from_zero=True), Axis("KT, 10 KQ and efficiency", from_zero=True)
    name, title = voyages.chart_heading("open-water", "Open-water diagram", Shaft, shaft)
    return Chart(name, title, x_axis, y_axis, series, caption=caption, height=400)


def open_water_diagrams(voyages: Voyages) -> list[Chart]:
    """Return a diagram for each shaft that has operating points. A step gives those of the first that is driven."""
    shafts = range(voyages.ships["counts"]["shafts"].max())
    return [_open_water_diagram(voyages, shaft) for shaft in shafts if _works(voyages, shaft).any()]
