"""A simulation as labelled arrays: each second, and the steady states before and after the rise."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from evaluators.constants import KNOT, TONNE
from evaluators.control.engine_line import BOUNDS, Bound, EngineLine
from evaluators.control.optimum import can_run, settings_for
from evaluators.control.simulation import Control, Second, Trial, run_trial
from evaluators.records import Rows
from explorer.control.ship import BOUND_NAMES, LOW_PITCH, ControlledShip, bound_names, line_variables, ship_fuel_kg_h
from explorer.control.trial import ADDED_MASS, set_up, starting_step
from explorer.errors import NoFeasibleDesignError
from explorer.labelled import labelled
from explorer.results.storage import stamp

CONTROLS = {"fixed_curve": "Fixed curve", "optimal": "Optimal", "corrected": "Optimal, thrust corrected"}
PHASES = ("before", "after")
STEADY_SHARE = 0.1  # of the run, over which a steady state is averaged
SETTLED = 0.002  # of the thrust: what may still go into changing the ship's speed
SAME_SPEED = 0.001


def _variables(drive: EngineLine, dims: tuple[str, ...], seconds: Rows) -> dict[str, xr.Variable]:
    line = (seconds[name].copy() for name in ("shaft_speed", "pitch_ratio", "power", "fuel_flow"))
    return {
        "speed_kn": labelled(dims, seconds["speed"] / KNOT, "Speed through the water", "kn"),
        "thrust_n": labelled(dims, seconds["thrust"].copy(), "Thrust of one propeller", "N"),
        "advance_speed_kn": labelled(dims, seconds["advance_speed"] / KNOT, "Advance speed", "kn"),
        **line_variables(drive, dims, *line),
        "thrust_demand_n": labelled(dims, seconds["demand"].copy(), "Thrust asked for", "N"),
        "estimated_thrust_n": labelled(dims, seconds["estimated_thrust"].copy(), "Estimated thrust", "N"),
        "estimated_advance_speed_kn": labelled(
            dims, seconds["estimated_advance_speed"] / KNOT, "Estimated advance speed", "kn"
        ),
        "unique_share": labelled(dims, seconds["unique"].round(9), "Share of the time with a unique estimate"),
        "broken_limit": labelled(dims, bound_names(seconds["broken"]), "The limit that is broken"),
        "low_pitch": labelled(dims, seconds["low_pitch"].copy(), LOW_PITCH),
    }


def _steady(windows: Rows) -> Rows:
    """The mean along the last axis, with the limit that is broken most often."""
    steady = Second.zeros(windows[..., 0].size).reshape(windows.shape[:-1])
    for name in set(Second.dtype.names or ()) - {"broken", "low_pitch"}:
        steady[name] = windows[name].mean(axis=-1)
    steady["broken"] = (windows["broken"][..., None] == np.arange(BOUNDS)).sum(axis=-2).argmax(axis=-1)
    steady["low_pitch"] = windows["low_pitch"].any(axis=-1)
    return steady


def _static_fuel(drive: EngineLine, steady: Rows, *, on_curve: bool) -> np.ndarray:
    """At each steady state's own thrust and inflow, and so at its ship speed."""
    settings = settings_for(drive, steady["thrust"], steady["advance_speed"], on_curve=on_curve)
    # A run that rides the load limit lies on it only as nearly as it has settled.
    settings["excess"][..., Bound.MAX_LOAD] -= SETTLED
    return np.where(can_run(settings), ship_fuel_kg_h(drive, settings["fuel_flow"]), np.nan)


def _settled(drive: EngineLine, trial: Trial, windows: Rows) -> np.ndarray:
    """Whether next to none of the thrust goes into changing the speed, between the halves of each window."""
    half = windows.shape[-1] // 2
    early, late = _steady(windows[..., :half]), _steady(windows[..., -half:])
    accelerating = trial.mass * (late["speed"] - early["speed"]) / half / drive.propeller.count
    return np.asarray(np.abs(accelerating) < SETTLED * late["thrust"])


def _notes(steady: Rows, settled: np.ndarray) -> Iterator[str]:
    for label, states, calm in zip(CONTROLS.values(), steady, settled, strict=True):
        for bound in sorted(set(states["broken"]) - {Bound.NONE}):
            when = " and ".join(np.array(PHASES)[states["broken"] == bound])
            what = "runs against" if bound == Bound.MAX_LOAD else "breaks"
            yield f"{label}: {what} the limit on {BOUND_NAMES[bound]} {when} the rise."
        if not calm.all():
            when = " and ".join(np.array(PHASES)[~calm])
            yield f"{label}: the speed has not settled {when} the rise. Raise simulation.duration_s or cut noise."
        if (unique := states["unique"].min()) < 0.99:
            yield f"{label}: torque gives no unique estimate {1 - unique:.0%} of the time; the last inflow is held."
    if abs(steady["speed"][Control.CORRECTED, 1] / steady["speed"][Control.FIXED_CURVE, 1] - 1) > SAME_SPEED:
        yield "Thrust correction does not reach the fixed curve's speed. Compare by the fuel at equal speed."
    if low := [label for label, states in zip(CONTROLS.values(), steady, strict=True) if states["low_pitch"].any()]:
        yield f"The pitch lies below the propeller's data, where torque is an extension: {'; '.join(low)}."


def _require_whole(controlled: ControlledShip, seconds: Rows) -> None:
    for label, run in zip(CONTROLS.values(), seconds, strict=True):
        if len(lost := np.flatnonzero(np.isnan(run["speed"]))):
            raise NoFeasibleDesignError(
                f"{controlled.study.label}: {label}: after {lost[0]:,} s the shaft stalls or the speed leaves the "
                "range of the hull's model. Lower simulation.speed_kn, simulation.resistance_rise or simulation.bias."
            )


def simulation_dataset(controlled: ControlledShip) -> xr.Dataset:
    drive, seed = controlled.drive, controlled.study.settings.simulation.seed
    name, step = starting_step(controlled)
    trial, notes = set_up(controlled, name, step)
    seconds = run_trial(drive, trial, seed)
    _require_whole(controlled, seconds)
    ends, length = np.array([[trial.rise_at], [trial.seconds]]), round(STEADY_SHARE * trial.seconds)
    windows = seconds[:, ends - length + np.arange(length)]
    steady, settled, states = _steady(windows), _settled(drive, trial, windows), ("control", "phase")
    on_curve, least = (_static_fuel(drive, steady, on_curve=fixed) for fixed in (True, False))
    variables = {
        **_variables(drive, ("control", "time_s"), seconds),
        **{f"steady_{key}": values for key, values in _variables(drive, states, steady).items()},
        "fixed_curve_fuel_kg_h": labelled(states, on_curve, "Fuel flow on the fixed curve at this speed", "kg/h"),
        "optimum_fuel_kg_h": labelled(states, least, "Fuel flow of the static optimum at this speed", "kg/h"),
        "settled": labelled(states, settled, "The speed is steady"),
        "resistance_rise": labelled((), trial.rise, "Rise in resistance"),
        "rise_time_s": labelled((), trial.rise_at, "Time of the rise", "s"),
        "displacement_t": labelled((), trial.mass / (1 + ADDED_MASS) / TONNE, "Displacement", "t"),
        "shaft_inertia_kg_m2": labelled((), trial.inertia, "Inertia of a shaft line at propeller speed", "kg m2"),
    }
    time = labelled("time_s", np.arange(1, trial.seconds + 1), "Time", "s")
    facts = {"variant": controlled.variant, "step": name, "fixed_curve": controlled.curve_name or "constant pitch"}
    attrs = stamp("simulation", controlled.study, **facts, seed=seed, notes=[*notes, *_notes(steady, settled)])
    return xr.Dataset(variables, {"control": list(CONTROLS), "phase": list(PHASES), "time_s": time}, attrs)
