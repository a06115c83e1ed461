"""The page of a control simulation."""

import json

import xarray as xr

from explorer.control.history import CONTROLS
from explorer.control.summary import simulation_findings, steady_rows
from explorer.report.blocks import Notes, Page, Section, Table
from explorer.report.charts import BLUE, INK, ORANGE, TEAL, Axis, Chart, Series, evenly
from explorer.report.phrases import about
from explorer.results.storage import stored_study

MOST_POINTS = 2000
_COLOURS = dict(zip(CONTROLS, (ORANGE, BLUE, TEAL), strict=True))
_SHOWN = ("speed_kn", "fuel_kg_h", "main_engine_rpm", "pitch_ratio", "thrust_n", "sfoc_g_kwh")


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
        Section("Through the rise", [_traces(shown, name) for name in _SHOWN], rise),
        Section("The estimator", estimates, "From measured torque, rpm and pitch, in the run with thrust correction."),
        about(study, history.attrs),
    ]
    return Page("Control simulation", study.name, simulation_findings(history), sections)
