"""The pages of a combinator surface and of a control simulation."""

import json
from typing import Any

import numpy as np
import xarray as xr

from explorer.control.history import CONTROLS
from explorer.control.summary import (
    fit_rows,
    limit_rows,
    saving_percent,
    simulation_findings,
    steady_rows,
    surface_findings,
)
from explorer.report.blocks import Block, Notes, Page, Section, Table
from explorer.report.charts import BLUE, GOLD, INK, ORANGE, PURPLE, RED, TEAL, Axis, Chart, Kind, Series, evenly
from explorer.report.phrases import about
from explorer.results.storage import stored_study

_BINDING = {
    "none": "#dfeee4",
    "full pitch": BLUE,
    "propeller data": "#7a5c44",
    "rated speed": ORANGE,
    "engine load": RED,
    "minimum load": "#d46a9f",
    "idle speed": TEAL,
    "cavitation": PURPLE,
    "efficiency slope": GOLD,
}
_SHOWN = ("pitch_ratio", "main_engine_rpm", "fuel_kg_h", "sfoc_g_kwh", "propeller_efficiency")


def _pale(colour: str) -> str:
    return f"#{bytes(round(0.25 * channel + 0.75 * 240) for channel in bytes.fromhex(colour[1:])).hex()}"


def _over_grid(surface: xr.Dataset, name: str, title: str, cells: Series, **more: Any) -> Chart:
    x, y = surface["step_advance_speed_kn"].values, surface["step_thrust_n"].values
    legend = "Voyage" if cells.kind == "blanks" else ""
    steps = Series("points", legend, x, y, labels=surface["step_name"].values, colour=INK, size=8)
    axes = Axis.of(surface["advance_speed_kn"]), Axis.of(surface["thrust_n"])
    return Chart(f"combinator-{name}", title, *axes, [cells, steps], **more)


def _heat(surface: xr.Dataset, name: str, values: xr.DataArray, axis: Axis, caption: str = "") -> Chart:
    kind: Kind = "contour" if name == "sfoc_g_kwh" else "heat"  # light loads would take the whole colour scale
    cells = Series(kind, "", surface["advance_speed_kn"].values, surface["thrust_n"].values, z=values.values)
    return _over_grid(surface, name, axis.title, cells, z=axis, caption=caption)


def _limits(surface: xr.Dataset) -> Chart:
    held = {name: "No limit binds" if name == "none" else name.capitalize() for name in _BINDING}
    barred = {name: f"No setting: {name}" for name in _BINDING}
    limits = surface["limit"].values
    cases = zip(limits.flat, surface["feasible"].values.flat, strict=True)
    words = np.array([(held if met else barred)[name] for name, met in cases], dtype=object).reshape(limits.shape)
    colours = {held[name]: colour for name, colour in _BINDING.items()}
    colours |= {barred[name]: _pale(colour) for name, colour in _BINDING.items()}
    present = {word: colour for word, colour in colours.items() if (words == word).any()}
    x, y = surface["advance_speed_kn"].values, surface["thrust_n"].values
    caption = "Full colours: the limit holds the optimum. Pale colours: no setting meets it together with the others."
    cells = Series("blanks", "", x, y, z=words, colours=present)
    return _over_grid(surface, "limits", "Which limit binds where", cells, caption=caption, wide=True, height=460)


def _residuals(surface: xr.Dataset) -> list[Block]:
    open_water, engine = ("fit_advance_ratio", "fit_pitch_ratio"), ("fit_engine_speed", "fit_engine_load")
    charts: list[Block] = []
    for name, label, (x, y) in (("kt", "KT", open_water), ("kq", "KQ", open_water), ("fuel", "fuel flow", engine)):
        percent = 100 * surface[f"{name}_residual"].values
        dots = Series("points", "", surface[x].values, surface[y].values, z=percent, size=6)
        axes = Axis.of(surface[x]), Axis.of(surface[y])
        charts.append(Chart(f"fit-{name}", f"Residual of {label}", *axes, [dots], z=Axis("Fit less model", "%")))
    return charts


def combinator_page(surface: xr.Dataset) -> Page:
    study = stored_study(surface)
    maps: list[Block] = [_heat(surface, name, surface[name], Axis.of(surface[name])) for name in _SHOWN]
    if curve := surface.attrs["fixed_curve"]:
        caption = f"Against {curve}. It is negative only where that breaks a limit which the optimum respects."
        maps.append(_heat(surface, "saving", saving_percent(surface), Axis("Fuel saved", "%"), caption))
    notes = Notes(json.loads(surface.attrs["notes"]), "Read these first", "warning")
    fits = (
        "Polynomials for a controller to hold; combinator.nc has their coefficients. The surface above comes from "
        "the full models, so these residuals are not in it. Those of KT and KQ are shares of the largest value."
    )
    reading = (
        "Dots are the voyage's steps. Fuel is that of all main engines. The optimum can jump between two dips of "
        "the engine map: halfway between such neighbours is not optimal."
    )
    sections = [
        Section("Limits", [notes, _limits(surface), Table(*limit_rows(surface))]),
        Section("The best setting", maps, reading),
        Section("Least-squares surfaces", [Table(*fit_rows(surface)), *_residuals(surface)], fits),
        about(study, surface.attrs),
    ]
    return Page("Combinator surface", study.name, surface_findings(surface), sections)


MOST_POINTS = 2000
_COLOURS = dict(zip(CONTROLS, (ORANGE, BLUE, TEAL), strict=True))
_TRACED = ("speed_kn", "fuel_kg_h", "main_engine_rpm", "pitch_ratio", "thrust_n", "sfoc_g_kwh")


def _traces(history: xr.Dataset, name: str) -> Chart:
    time, values = history["time_s"], history[name]
    lines = [
        Series("line", label, time.values, values.sel(control=control).values, colour=_COLOURS[control])
        for control, label in CONTROLS.items()
    ]
    caption = "Thrust correction follows the fixed curve, and may hide it." if name in ("speed_kn", "thrust_n") else ""
    return Chart(f"simulation-{name}", Axis.of(values).label, Axis.of(time), Axis.of(values), lines, caption=caption)


def _estimate(history: xr.Dataset, name: str) -> Chart:
    run, time = history.sel(control="corrected"), history["time_s"]
    estimated = run[f"estimated_{name}"]
    lines = [
        Series("line", "Estimated", time.values, estimated.values, colour=TEAL),
        Series("line", "True", time.values, run[name].values, colour=INK, dashed=True),
    ]
    return Chart(f"estimate-{name}", Axis.of(estimated).label, Axis.of(time), Axis.of(run[name]), lines)


def simulation_page(history: xr.Dataset) -> Page:
    study, shown = stored_study(history), history.isel(time_s=evenly(history.sizes["time_s"], MOST_POINTS))
    caption = (
        "The last two columns compare fuel flow at each row's own ship speed. "
        "A lower SFOC alone says little: it can come with more power."
    )
    notes = Notes(json.loads(history.attrs["notes"]), "Read these first", "warning")
    rise = f"Resistance rises at {history['rise_time_s'].item():,} s."
    estimates = [_estimate(shown, name) for name in ("thrust_n", "advance_speed_kn")]
    sections = [
        Section("Steady states", [notes, Table(*steady_rows(history), caption=caption, text_columns=2)]),
        Section("Through the rise", [_traces(shown, name) for name in _TRACED], rise),
        Section("The estimator", estimates, "From measured torque, rpm and pitch, in the run with thrust correction."),
        about(study, history.attrs),
    ]
    return Page("Control simulation", study.name, simulation_findings(history), sections)
