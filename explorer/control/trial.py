"""The conditions of a simulation: those the study gives, and stated defaults for the rest."""

import math
from typing import Any

import numpy as np

from evaluators.constants import KNOT, TONNE
from evaluators.control.optimum import can_run, settings_for
from evaluators.control.simulation import Trial
from evaluators.curves import make_curve
from evaluators.hull.geometry import HullModel
from evaluators.hull.state import condition_of
from evaluators.records import Rows
from evaluators.steps import Step
from explorer.control.ship import BOUND_NAMES, ControlledShip
from explorer.errors import InputError, NoFeasibleDesignError, suggestion
from explorer.schema.analyses import LONGEST_SIMULATION_S
from explorer.wording import readable

ADDED_MASS = 0.05  # of the displacement, in surge
STOPPING_TIME = 60.0  # s in which its first resistance would stop a ship of unknown displacement
RUN_UP_TIME = 3.0  # s in which rated torque would bring an unloaded shaft of unknown inertia to rated speed
SURGE_TIMES = (1.0, 1e5)  # s; the time step cannot follow a quicker ship or shaft
RUN_UP_TIMES = (0.2, 100.0)
SETTLING_TIMES = 20  # a run lasts this many times the ship's time constant
SHORTEST_DEFAULT = 600  # s
RISE_SHARE = 0.25  # of the run passes before the rise
MOST_NAMES_OFFERED = 30


def _usual_step(controlled: ControlledShip) -> int:
    """The row at the voyage's median speed, by distance sailed."""
    merged, chosen = controlled.resolved.route.merged, controlled.steps_under_way
    chosen = chosen[np.argsort(merged.steps["speed"][chosen], kind="stable")]
    steps = merged.steps[chosen]
    sailed = np.cumsum(np.where(np.isnan(steps["duration"]), steps["distance"], steps["duration"] * steps["speed"]))
    return int(merged.first_row[chosen[np.searchsorted(sailed, sailed[-1] / 2) if sailed[-1] > 0 else -1]])


def starting_step(controlled: ControlledShip) -> tuple[str, Rows]:
    """The name of the voyage's step that gives the conditions, and that step at the starting speed."""
    route, asked, label = controlled.resolved.route, controlled.study.settings.simulation, controlled.study.label
    if not len(controlled.steps_under_way):
        raise InputError(f"{label}: voyage.file has no step that hull and propeller sail, which a simulation needs.")
    row = _usual_step(controlled)
    if asked.step is not None:
        names = list(route.names)
        if asked.step not in names:
            hint = suggestion(asked.step, list(dict.fromkeys(names))[:MOST_NAMES_OFFERED])
            raise InputError(f"{label}: simulation.step names {asked.step!r}, which is not in {route.file}. {hint}")
        row = names.index(asked.step)
        if route.merged.of_row[row] not in controlled.steps_under_way:
            raise InputError(f"{label}: simulation.step names {asked.step!r}, a step at berth or of given power.")
    step = route.steps[[row]]
    if asked.speed_kn:
        step["speed"] = asked.speed_kn * KNOT
    if not step["speed"][0] > 0:
        raise InputError(f"{label}: simulation.speed_kn is missing; the ship lies still in {route.names[row]!r}.")
    return route.names[row], step


def _starting_point(controlled: ControlledShip, name: str, step: Rows) -> tuple[Any, Any]:
    """The hull's demand and the best setting for it."""
    demand, label = controlled.demands(step)[0], controlled.study.label
    where = f"{step['speed'][0] / KNOT:.4g} kn in {name!r}"
    controlled.drive.extra_immersion = demand["extra_immersion"]
    if not demand["thrust"] > 0:
        cause = "needs no thrust" if demand["thrust"] == 0 else "lies outside the range of the hull's model"
        raise InputError(f"{label}: {where} {cause}. Change simulation.speed_kn or simulation.step.")
    best = settings_for(controlled.drive, demand["thrust"], demand["advance_speed"])
    if not can_run(best):
        raise NoFeasibleDesignError(
            f"{label}: the main engine alone cannot hold {where}: every setting breaks the limit on "
            f"{BOUND_NAMES[best['bound'].item()]}. Change simulation.speed_kn or simulation.step."
        )
    return demand, best[()]


def _require_within(
    controlled: ControlledShip, key: str, value: float, per_second: float, times: tuple[float, float]
) -> None:
    low, high = (per_second * time for time in times)
    if not low <= value <= high:
        raise InputError(
            f"{controlled.study.label}: simulation.{key} is {value:g}, but this ship and speed need "
            f"{readable(float(low))} to {readable(float(high))}."
        )


def _displacement(controlled: ControlledShip, step: Step, drag: float, notes: list[str]) -> float:
    """In kg. `drag` is resistance over speed."""
    ship, given = controlled.ship, controlled.study.settings.simulation.displacement_t
    if given:
        _require_within(controlled, "displacement_t", given, 2 * drag / TONNE, SURGE_TIMES)
        return given * TONNE
    if ship.hull.model == HullModel.HOLTROP:
        return (
            controlled.hull.conditions[condition_of(ship.hull, step, controlled.hull)].form.volume * ship.water.density
        )
    notes.append(
        f"simulation.displacement_t is not given; {readable(float(drag * STOPPING_TIME / TONNE), 't')} is assumed. "
        "It shapes the transient, and not the steady states."
    )
    return drag * STOPPING_TIME


def _inertia(controlled: ControlledShip) -> float:
    drive, given = controlled.drive, controlled.study.settings.simulation.shaft_inertia_kg_m2
    per_second = drive.engine.count * drive.engine.power / (2 * math.pi * drive.rated_speed) ** 2
    if given:
        _require_within(controlled, "shaft_inertia_kg_m2", given, per_second, RUN_UP_TIMES)
    return given or per_second * RUN_UP_TIME


def set_up(controlled: ControlledShip, name: str, step: Rows) -> tuple[Trial, list[str]]:
    """The trial, and notes on what it assumes. Gives the drive a fixed curve if the study has none."""
    asked, notes = controlled.study.settings.simulation, list(controlled.notes())
    demand, best = _starting_point(controlled, name, step)
    if not controlled.curve_name:
        pitch = best["point"]["pitch_ratio"]
        controlled.drive.fixed_curve = make_curve([controlled.drive.idle, 1.0], [pitch, pitch])
        notes.append(
            f"operation.combinator is not given, so the fixed curve holds P/D {pitch:.3f}, the best at the start."
        )
    drag = demand["resistance"] / demand["speed"]
    mass = (1 + ADDED_MASS) * _displacement(controlled, step[0], drag, notes)
    surge_time = mass / (2 * drag)  # for resistance that rises as the square of speed
    enough = min(max(100 * math.ceil(SETTLING_TIMES * surge_time / 100), SHORTEST_DEFAULT), LONGEST_SIMULATION_S)
    seconds = round(asked.duration_s or enough)
    trial = Trial.new(
        ship=controlled.ship,
        tables=controlled.resolved.tables[0],
        hull=controlled.hull,
        step=step[0],
        rise=asked.resistance_rise,
        rise_at=round(RISE_SHARE * seconds),
        seconds=seconds,
        mass=mass,
        inertia=_inertia(controlled),
        pitch_rate=asked.pitch_rate_per_s,
        surge_time=surge_time,
        noise=[asked.noise.torque, asked.noise.rpm, asked.noise.pitch_ratio],
        bias=[asked.bias.torque, asked.bias.rpm, asked.bias.pitch_ratio],
    )
    return trial, notes
