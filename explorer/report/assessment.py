"""The page of an assessment: its charts and its sections."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from explorer.monitoring import summary
from explorer.monitoring.performance import EFFICIENCIES, ratio
from explorer.report.blocks import Block, Notes, Page, Section, Table, Tabs, Text
from explorer.report.charts import BLUE, GREY, INK, ORANGE, RED, Axis, Chart, Series, colours_for
from explorer.report.phrases import about
from explorer.results.storage import stored_study
from explorer.schema.voyage import LONGEST_YEAR_H
from explorer.wording import listing

SPEED = Axis("Speed through the water", "kn", from_zero=True)
HOURS = Axis("Time", "h")
PER_MILE = Axis("Fuel for each mile", "kg/nm", from_zero=True)
THRUST = Axis("Thrust of all propellers", "kN", from_zero=True)
EFFICIENCY = Axis("Efficiency", "%")
AT_REST = "At rest"


def _dotted(name: str, x: np.ndarray, y: np.ndarray, colour: str) -> list[Series]:
    """A line alone would hide a value that has no neighbour."""
    return [Series("line", name, x, y, colour=colour), Series("points", "", x, y, colour=colour, size=5)]


def _with_spread(result: xr.Dataset, name: str, colour: str, scale: float = 1.0) -> list[Series]:
    speed, mean, spread = result["speed_kn"].values, scale * result[name].values, scale * result[f"{name}_std"].values
    return [
        *_dotted("Mean", speed, mean, colour),
        Series("line", "One standard deviation", speed, mean + spread, colour=colour, dashed=True),
        Series("line", "", speed, mean - spread, colour=colour, dashed=True),
    ]


def _by_mode(result: xr.Dataset, values: xr.DataArray) -> list[Series]:
    return [
        series
        for mode, colour in colours_for(result["mode"].values.tolist()).items()
        for series in _dotted(mode, result["speed_kn"].values, values.sel(mode=mode).values, colour)
    ]


def _visited(hours: xr.DataArray) -> np.ndarray:
    return hours.where(hours > 0).values


def fuel_charts(result: xr.Dataset) -> Iterator[Chart]:
    yield Chart("fuel-per-mile", "Fuel for each mile", SPEED, PER_MILE, _with_spread(result, "fuel_kg_nm", BLUE))
    rises = result["extra_knot_fuel_kg_nm"].values
    shown = np.where(rises < -3 * np.nanmax([*rises, 0.0]), np.nan, rises) if (rises > 0).any() else rises
    caption = "Below zero, a mile took less fuel at a knot more. Weather and mode differ between speeds too."
    if np.isnan(shown).sum() > np.isnan(rises).sum():
        caption += " The largest such savings are left out."
    bars = [Series("bars", "", result["speed_kn"].values, shown)]
    yield Chart("extra-knot", "The cost of one more knot", SPEED, Axis("Extra fuel", "kg/nm"), bars, caption=caption)


def profile_charts(result: xr.Dataset) -> Iterator[Chart]:
    speed, share = result["speed_kn"].values, result["hours"] / result["hours"].sum()
    for name, title, axis, scale, logged, assumed in (
        ("speed-profile", "Speed profile", Axis("Share of the time", "%"), 100, share, "assumed_time_share"),
        (
            "yearly-fuel",
            "Yearly fuel",
            Axis("Fuel in a year", "t"),
            1,
            result["yearly_fuel_t"],
            "assumed_yearly_fuel_t",
        ),
    ):
        series = [Series("bars", "Logged", speed, scale * logged.values, colour=BLUE)]
        if assumed in result:
            series.append(Series("bars", "The study's voyage", speed, scale * result[assumed].values, colour=ORANGE))
        yield Chart(name, title, SPEED, axis, series)


def mode_charts(result: xr.Dataset) -> Iterator[Chart]:
    if "mode_total_efficiency" in result:
        series = _by_mode(result, 100 * result["mode_total_efficiency"])
        yield Chart("mode-efficiency", "Total efficiency: the fair comparison", SPEED, EFFICIENCY, series)
    yield Chart(
        "mode-fuel", "Fuel for each mile, as sailed", SPEED, PER_MILE, _by_mode(result, result["mode_fuel_kg_nm"])
    )
    bars = [
        Series("bars", mode, result["speed_kn"].values, result["mode_hours"].sel(mode=mode).values, colour=colour)
        for mode, colour in colours_for(result["mode"].values.tolist()).items()
    ]
    yield Chart("mode-profile", "Time in each mode", SPEED, HOURS, bars, stacked=True)
    if "mode_thrust_n" in result:
        yield Chart(
            "mode-thrust", "Thrust in each mode", SPEED, THRUST, _by_mode(result, result["mode_thrust_n"] / 1e3)
        )


def efficiency_charts(result: xr.Dataset) -> dict[str, list[Chart]]:
    views = {}
    for name, (label, *_) in EFFICIENCIES.items():
        if (values := result.get(f"mode_{name}_efficiency")) is not None and values.notnull().any():
            series = _by_mode(result, 100 * values)
            views[label] = [Chart(f"efficiency-{name}", f"{label} efficiency", SPEED, EFFICIENCY, series, wide=True)]
    return views


def propeller_charts(result: xr.Dataset) -> Iterator[Chart]:
    speed = result["speed_kn"].values
    if "thrust_hours" in result:
        thrust, hours = result["thrust_class_n"].values / 1e3, _visited(result["thrust_hours"])
        at_rest = np.where(np.isfinite(hours) & (speed == 0), AT_REST, "")
        series = [
            Series("blanks", "", speed, thrust, z=at_rest, colours={AT_REST: GREY}),
            Series("heat", "", speed, thrust, z=np.where(speed == 0, np.nan, hours)),
        ]
        series += _with_spread(result, "thrust_n", RED, 1e-3)
        for name, label, colour in (("design_thrust_n", "Design", ORANGE), ("trial_thrust_n", "Calm water", GREY)):
            if name in result:
                series.append(Series("line", label, speed, result[name].values / 1e3, colour=colour))
        yield Chart("thrust", "Thrust against speed", SPEED, THRUST, series, z=HOURS, wide=True, height=440)
    if "virtual_shaft_rpm" in result:
        series = _by_mode(result, result["virtual_shaft_rpm"].max("shaft"))
        caption = "It joins rpm and pitch in one figure, as the lever on the bridge does."
        caption += " That of the faster shaft is shown." if result.sizes["shaft"] > 1 else ""
        yield Chart(
            "virtual-speed", "Virtual shaft speed", SPEED, Axis("Virtual shaft speed", "rpm"), series, caption=caption
        )
    if "wake_fraction" in result:
        days = (result["day"] - result["day"][0]).values / np.timedelta64(1, "D")
        first = str(result["day"].values[0])[:10]
        series = [Series("line", "The study's", days, result["design_wake_fraction"].values, colour=GREY)]
        for shaft in result["shaft"].values.tolist():
            series.append(Series("points", shaft.capitalize(), days, result["wake_fraction"].sel(shaft=shaft).values))
        trend = (
            f"The trend over the log is {float(result['wake_drift']):+.3f} in wake fraction. "
            if "wake_drift" in result
            else ""
        )
        caption = f"{trend}Fouling raises it, and so does drift in the speed log or the torque meter."
        yield Chart("wake", "Wake drift", Axis(f"Days from {first}"), Axis("Wake fraction"), series, caption=caption)


def _most_engine_hours_under_way(result: xr.Dataset) -> float:
    """Return the hours at the engines' most frequent operating point under way.

    The points are not stored by ship speed. So an engine's hours beyond those under way in a mode are taken to be at
    rest, and at its lowest powers.
    """
    hours, power = result["engine_hours"], "engine_power_percent"
    under_way = result["mode_hours"].where(result["speed_kn"] > 0).sum("speed_kn")
    by_power = hours.sum("engine_speed_percent")
    at_rest = by_power.sum(power) - under_way
    share_under_way = ((by_power.cumsum(power) - at_rest) / by_power.where(by_power > 0)).clip(0, 1)
    return float((hours * share_under_way).sum(["shaft", "mode"]).max())


def machinery_charts(result: xr.Dataset) -> Iterator[Chart]:
    if "engine_hours" in result:
        speed, power = result["engine_speed_percent"], result["engine_power_percent"]
        hours, most = _visited(result["engine_hours"].sum(["shaft", "mode"])), _most_engine_hours_under_way(result)
        is_capped = 0 < most < 0.999 * np.nanmax(hours)
        caption = "The hours at rest lie beyond the colour scale." if is_capped else ""
        series = [
            Series("heat", "", speed.values, power.values, z=hours, z_max=most if is_capped else None),
            Series("line", "Load limit", speed.values, result["engine_limit_percent"].values, colour=INK),
        ]
        axes = Axis.of(speed), Axis.of(power)
        yield Chart("engine-points", "Main engine operating points", *axes, series, z=HOURS, caption=caption)
    if "running_efficiency" in result:
        load, counts = result["genset_kw"], {f"{n} running": n for n in result["gensets_running"].values.tolist()}
        series = []
        for name, colour in colours_for(counts).items():
            values = 100 * result["running_efficiency"].sel(gensets_running=counts[name]).values
            series += _dotted(name, load.values, values, colour)
        yield Chart("gensets", "Genset efficiency by number running", Axis.of(load), EFFICIENCY, series)


def model_charts(result: xr.Dataset) -> Iterator[Chart]:
    speed, hours = result["speed_kn"].values, result["compared_hours"].values
    if hours.any():
        series = [
            one
            for name, label, colour in (("compared_fuel_t", "Logged", BLUE), ("model_fuel_t", "Model", ORANGE))
            for one in _dotted(label, speed, 1e3 * ratio(result[name].values, hours), colour)
        ]
        caption = "The model runs the machinery as the study says, by default in the best way. A crew may not."
        axis = Axis("Fuel flow", "kg/h", from_zero=True)
        yield Chart("model", "Logged fuel and the model's", SPEED, axis, series, caption=caption, wide=True)


MAX_VOYAGES = 50


def _voyages(result: xr.Dataset) -> Table:
    shown = result.isel(voyage=slice(MAX_VOYAGES))
    times = [
        [str(time)[:16].replace("T", " ") for time in shown[name].values] for name in ("voyage_start", "voyage_end")
    ]
    sums = [shown[name].values for name in ("voyage_hours", "voyage_distance_nm", "voyage_fuel_t")]
    caption = f"The first {MAX_VOYAGES} of {result.sizes['voyage']:,}." if result.sizes["voyage"] > MAX_VOYAGES else ""
    headers = ["Start, UTC", "End, UTC", "Hours", "Miles", "Fuel, t"]
    return Table(headers, list(zip(*times, *sums, strict=True)), "Voyages", caption, text_columns=2)


def _modes(result: xr.Dataset) -> list[Block]:
    if result.sizes["mode"] < 2:
        return []
    warning = Notes([summary.FAIR_COMPARISON], "Before comparing modes", "warning")
    return [warning, *mode_charts(result), Table(*summary.by_mode(result))]


def _efficiencies(result: xr.Dataset) -> list[Block]:
    views = efficiency_charts(result)
    return [Table(*summary.chain(result)), Tabs("Efficiency", views)] if views else []


def assessment_page(result: xr.Dataset) -> Page:
    study = stored_study(result)
    warnings, missing, notes, logs = (json.loads(result.attrs[key]) for key in ("warnings", "missing", "notes", "logs"))
    reuse = (
        "voyage.csv holds the logged profile with its spread of load. To design for it, set voyage.file to it and "
        f"voyage.hours_per_year to {min(float(result['hours_per_year']), LONGEST_YEAR_H):.0f}."
    )
    blocks: dict[str, list[Block]] = {
        "Fuel and speed": [
            Notes(warnings, "Read these first", "warning"),
            *fuel_charts(result),
            *profile_charts(result),
            Table(*summary.by_speed(result), text_columns=0),
        ],
        "Modes": _modes(result),
        "Efficiencies": _efficiencies(result),
        "Propellers": [*propeller_charts(result)],
        "Engines": [*machinery_charts(result)],
        "Back to design": [Text(reuse), *model_charts(result)],
        "The log": [
            Text(f"{int(result['accepted_rows']):,} rows were accepted from {listing(logs)}."),
            Table(*summary.left_out(result)),
            _voyages(result),
            Notes(missing, "What more sensors would add"),
            Notes(notes, "Notes on the log"),
        ],
    }
    sections = [Section(title, parts) for title, parts in blocks.items() if parts]
    first, *rest = summary.headlines(result)
    return Page(
        "Energy performance from the log", study.name, [first, " ".join(rest)], [*sections, about(study, result.attrs)]
    )
