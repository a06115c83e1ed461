"""The page of a calibration: how well the study fitted before and after, and what is left over."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from explorer.calibration import summary
from explorer.monitoring.summary import left_out
from explorer.report.blocks import Block, Notes, Page, Section, Table, Text
from explorer.report.charts import BLUE, GREY, INK, ORANGE, RED, Axis, Chart, Series
from explorer.report.phrases import about
from explorer.results.storage import stored_study
from explorer.wording import listing

ERROR = Axis("Error in the modelled fuel", "%")
_MOST_DATES = 120  # at which the fouling is shown


def _days(result: xr.Dataset, times: np.ndarray) -> np.ndarray:
    return (times - result["week"].values[0]) / np.timedelta64(1, "D")


def _date_axis(result: xr.Dataset) -> Axis:
    return Axis(f"Days from {str(result['week'].values[0])[:10]}")


def _by_period(sea: xr.Dataset, x: np.ndarray, y: np.ndarray) -> list[Series]:
    is_fitted, is_outlier = sea["is_fitted"].values, sea["is_outlier"].values
    parts = (("Fitted", is_fitted & ~is_outlier, BLUE), ("Later", ~is_fitted, ORANGE), ("Set aside", is_outlier, RED))
    return [Series("points", name, x[rows], y[rows], colour=colour, size=5) for name, rows, colour in parts]


def _fuel_charts(result: xr.Dataset, sea: xr.Dataset) -> Iterator[Chart]:
    logged = sea["logged_fuel_kg_h"].values
    ends = np.array([0.0, np.nanmax([logged, sea["fuel_before_kg_h"].values, sea["fuel_after_kg_h"].values])])
    x, y = (Axis(f"{whose} fuel flow", "kg/h", from_zero=True) for whose in ("Logged", "Modelled"))
    for when in ("before", "after"):
        series = [*_by_period(sea, logged, sea[f"fuel_{when}_kg_h"].values), Series("line", "", ends, ends, colour=INK)]
        yield Chart(f"fuel-{when}", f"Modelled against logged fuel, {when} the fit", x, y, series)
    days = _days(result, result["week"].values) + 3.5
    series = [
        Series("points", when.capitalize(), days, 100 * summary.week_errors(result, when), colour=colour, size=7)
        for when, colour in (("before", GREY), ("after", BLUE))
    ]
    caption = f"The fit ends on day {_days(result, sea['time'].values[sea['is_fitted'].values]).max():,.0f}."
    yield Chart("weeks", "Error by week", _date_axis(result), ERROR, series, caption=caption, wide=True)


def _residual_charts(result: xr.Dataset, sea: xr.Dataset) -> Iterator[Chart]:
    error = 100 * (sea["fuel_after_kg_h"] / sea["logged_fuel_kg_h"] - 1).values
    caption = "Errors beyond 100 % are drawn at 100 %." if (np.abs(error) > 100).any() else ""
    against = {
        noun: (Axis.of(sea[name]), sea[name].values)
        for noun, name in (("speed", "speed_kn"), ("draught", "draught_m"), ("wind", "beaufort"))
        if name in sea
    }
    for noun, (axis, x) in (against | {"date": (_date_axis(result), _days(result, sea["time"].values))}).items():
        series = _by_period(sea, x, np.clip(error, -100, 100))
        yield Chart(f"residual-{noun}", f"Residuals against {noun}", axis, ERROR, series, caption=caption)


def _fouling_chart(result: xr.Dataset, sea: xr.Dataset) -> Chart:
    days = _days(result, sea["time"].values)
    frame = pd.DataFrame({"day": days, "seen": 100 * sea["seen_fouling"].values})
    usual, order = frame.groupby(pd.cut(days, _MOST_DATES, labels=False)).median(), np.argsort(days)
    series = [
        Series("points", "From the log", usual["day"].to_numpy(), usual["seen"].to_numpy(), colour=GREY, size=7),
        Series(
            "line",
            "Fitted" if "fouling_per_year" in result else "The study's",
            days[order],
            100 * sea["fouling"].values[order],
            colour=BLUE,
        ),
    ]
    caption = "The seasons, and drift in the speed log or a meter, look like fouling too."
    return Chart("fouling", "Fouling", _date_axis(result), Axis("Added power", "%"), series, caption=caption, wide=True)


def calibration_page(result: xr.Dataset) -> Page:
    study, sea = stored_study(result), result.isel(observation=result["at_sea"].values)
    warnings, mixed, notes, logs = (
        json.loads(result.attrs[key]) for key in ("warnings", "not_separated", "notes", "logs")
    )
    caption = "The intervals allow for scatter and spells of weather, but not for a sensor that reads high or low."
    blocks: dict[str, list[Block]] = {
        "What was fitted": [
            Notes(warnings, "Read these first", "warning"),
            Table(*summary.factors(result), caption=caption, text_columns=2),
            Notes(mixed, "What the fit cannot separate"),
        ],
        "Before and after": [Table(*summary.periods(result)), *_fuel_charts(result, sea)],
        "Residuals": [
            Text("A slope here is something that the fitted study still gets wrong."),
            *_residual_charts(result, sea),
        ],
        "Fouling": [_fouling_chart(result, sea)],
        "The log": [
            Text(f"{listing(logs)} gave {result.sizes['observation']:,} observations. Manoeuvring is not among them."),
            Table(*left_out(result)),
            Notes(notes, "Notes on the log"),
        ],
    }
    first, *rest = summary.headlines(result)
    sections = [*(Section(title, parts) for title, parts in blocks.items()), about(study, result.attrs)]
    return Page("The study against the log", study.name, list(filter(None, [first, " ".join(rest)])), sections)
