"""The combinator surface: the best pitch and speed over thrust and advance speed, with its least-squares fits."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
import xarray as xr

from evaluators.constants import HOUR, KNOT
from evaluators.control.engine_line import Bound, EngineLine
from evaluators.control.fitting import fit_fuel, fit_open_water
from evaluators.control.optimum import can_run, settings_for
from evaluators.propeller.open_water import full_pitch, open_water_efficiency
from evaluators.records import Floats, Rows
from explorer.control.ship import LOW_PITCH, ControlledShip, bound_names, line_variables, ship_fuel_kg_h
from explorer.errors import NoFeasibleDesignError
from explorer.labelled import labelled
from explorer.results.storage import stamp
from explorer.tables import write_csv


def fit_dataset(drive: EngineLine) -> xr.Dataset:
    (kt, kq), fuel = fit_open_water(drive), fit_fuel(drive)
    residuals = [surface.residual for surface in (kt, kq, fuel)]
    powers, point, engine_point = ("j_exponent", "pitch_exponent"), "open_water_point", "engine_point"
    variables = {
        "kt_terms": labelled(powers, kt.terms, "KT after hub loss: coefficients of J and P/D"),
        "kq_terms": labelled(powers, kq.terms, "KQ: coefficients of J and P/D"),
        "fuel_terms": labelled(
            ("power_exponent", "speed_exponent"),
            fuel.terms * HOUR,
            "Fuel flow of one engine: coefficients of power and speed over rated",
            "kg/h",
        ),
        "fit_rms_residual": labelled("fit", [np.sqrt(np.mean(r**2)) for r in residuals], "Root mean square residual"),
        "fit_max_residual": labelled("fit", [np.abs(r).max() for r in residuals], "Largest residual"),
        "fit_advance_ratio": labelled(point, kt.x, "Advance ratio J"),
        "fit_pitch_ratio": labelled(point, kt.y, "Pitch ratio P/D"),
        "kt_residual": labelled(point, kt.residual, "Residual of KT over its largest value"),
        "kq_residual": labelled(point, kq.residual, "Residual of KQ over its largest value"),
        "fit_engine_load": labelled(engine_point, fuel.x, "Engine power over rated"),
        "fit_engine_speed": labelled(engine_point, fuel.y, "Engine speed over rated"),
        "fuel_residual": labelled(engine_point, fuel.residual, "Residual of fuel flow over the flow"),
    }
    return xr.Dataset(variables, {"fit": ["kt", "kq", "fuel"]})


GRID = ("thrust_n", "advance_speed_kn")
LOOKUP = ("pitch_ratio", "propeller_rpm", "main_engine_rpm", "main_engine_kw", "fuel_kg_h", "sfoc_g_kwh")
FLAGS = ("feasible", "limit", "low_pitch")
MOST_VOYAGE_POINTS = 200


def _rounded_up(value: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / unit - 1e-9) * unit


def _top_advance_speed(controlled: ControlledShip) -> float:
    """In knots: the voyage's highest speed, or without one that of the blades' helix at rated speed and full pitch."""
    drive = controlled.drive
    helix = full_pitch(drive.propeller, drive.table) * drive.propeller.diameter * drive.rated_speed
    return _rounded_up((controlled.highest_speed or helix) / KNOT)


def _top_thrust(drive: EngineLine, top_advance_speed: float) -> float:
    """Just above the most that the line can give within its limits."""
    power = drive.engine.count * drive.engine.power * drive.engine.max_load
    ideal = (0.5 * math.pi * drive.density * (drive.propeller.diameter * power) ** 2) ** (1 / 3)  # an actuator disc
    thrusts = ideal * np.geomspace(0.01, 1.1, 100)
    reached = settings_for(drive, thrusts[:, None], np.linspace(0, top_advance_speed, 6))["feasible"].any(axis=1)
    return _rounded_up(1.05 * thrusts[reached].max() if reached.any() else ideal)


def _optimum(drive: EngineLine, best: Rows) -> dict[str, xr.Variable]:
    point, feasible = best["point"], best["feasible"]

    def known(values: Floats) -> Floats:
        return np.where(feasible, values, np.nan)

    speed, pitch, power, flow = map(known, (point["speed"], point["pitch_ratio"], best["power"], best["fuel_flow"]))
    efficiency = open_water_efficiency(known(point["kt"]), known(point["kq"]), point["advance_ratio"])
    return line_variables(drive, GRID, speed, pitch, power, flow) | {
        "propeller_efficiency": labelled(GRID, known(efficiency), "Open-water efficiency"),
        "feasible": labelled(GRID, feasible.copy(), "Some setting meets every limit"),
        "limit": labelled(GRID, bound_names(best["bound"]), "The limit that binds, or that cannot be met"),
        "low_pitch": labelled(GRID, point["low_pitch"] & feasible, LOW_PITCH),
    }


def _fixed_curve(drive: EngineLine, thrust: Floats, advance_speed: Floats) -> dict[str, xr.Variable]:
    fixed = settings_for(drive, thrust, advance_speed, on_curve=True)
    flow = np.where(can_run(fixed), ship_fuel_kg_h(drive, fixed["fuel_flow"]), np.nan)
    return {
        "fixed_curve_fuel_kg_h": labelled(GRID, flow, "Fuel flow on the fixed curve", "kg/h"),
        "fixed_curve_limit": labelled(GRID, bound_names(fixed["bound"]), "The limit that the fixed curve breaks"),
    }


def _voyage_points(controlled: ControlledShip) -> dict[str, xr.Variable]:
    route, chosen = controlled.resolved.route, controlled.steps_under_way
    chosen = chosen[:: max(math.ceil(len(chosen) / MOST_VOYAGE_POINTS), 1)]
    demands = controlled.demands(route.merged.steps[chosen])
    names = np.array([route.names[row] for row in route.merged.first_row[chosen]], dtype=str)
    return {
        "step_name": labelled("step", names, "Step of the voyage"),
        "step_thrust_n": labelled("step", demands["thrust"].copy(), "Thrust of one propeller", "N"),
        "step_advance_speed_kn": labelled("step", demands["advance_speed"] / KNOT, "Advance speed", "kn"),
    }


def _notes(controlled: ControlledShip, best: Rows) -> Iterator[str]:
    yield from controlled.notes()
    if low := int((best["point"]["low_pitch"] & best["feasible"]).sum()):
        yield f"The pitch lies below the propeller's data at {low:,} of the points. Torque there is an extension."
    if ruled_out := int((~best["feasible"] & (best["bound"] == Bound.EFFICIENCY_SLOPE)).sum()):
        yield (
            f"The efficiency-slope rule leaves {ruled_out:,} of the points without a setting. "
            "combinator.efficiency_slope = false lifts it."
        )


def combinator_dataset(controlled: ControlledShip) -> xr.Dataset:
    drive, asked = controlled.drive, controlled.study.settings.combinator
    top_knots = asked.max_advance_speed_kn or _top_advance_speed(controlled)
    top_thrust = asked.max_thrust_n or _top_thrust(drive, top_knots * KNOT)
    knots, thrusts = (np.linspace(0, top, asked.grid_steps + 1).round(9) for top in (top_knots, top_thrust))
    thrusts = thrusts[1:]  # no thrust has no best setting: the shaft would stop
    best = settings_for(drive, thrusts[:, None], knots * KNOT)
    if not best["feasible"].any():
        causes = ", ".join(f"{name} at {n:,}" for name, n in Counter(bound_names(best["bound"]).flat).most_common())
        raise NoFeasibleDesignError(
            f"No point of the combinator meets every limit up to {top_thrust:,.0f} N and {top_knots:g} kn: {causes}."
        )
    variables = _optimum(drive, best) | _voyage_points(controlled)
    if controlled.curve_name:
        variables |= _fixed_curve(drive, thrusts[:, None], knots * KNOT)
    coords = {
        "thrust_n": labelled("thrust_n", thrusts, "Thrust of one propeller", "N"),
        "advance_speed_kn": labelled("advance_speed_kn", knots, "Advance speed", "kn"),
    }
    facts = {
        "variant": controlled.variant,
        "fixed_curve": controlled.curve_name,
        "notes": list(_notes(controlled, best)),
    }
    return xr.Dataset(variables, coords, stamp("combinator", controlled.study, **facts)).merge(fit_dataset(drive))


def lookup_csv(surface: xr.Dataset) -> str:
    """One row for each point of the grid. Where no setting meets every limit, its numbers are blank."""
    table = surface[[*LOOKUP, *FLAGS]].to_dataframe(GRID).reset_index()
    return write_csv(table.columns, zip(*(table[name].tolist() for name in table.columns), strict=True))
