"""Warnings about a plant that is feasible, but proves less than it seems to."""

from collections.abc import Iterator

import numpy as np

from evaluators.constants import KILOWATT
from explorer.model.failures import Failure, failures_of
from explorer.model.model import Detail
from explorer.ship.device_checks import sail_size_notes
from explorer.wording import listing

NOTABLE_BATTERY_SHARE = 0.01  # of a design condition's electric load
NOTABLE_CLUTCH_LOSS = 0.01  # of the engines' power
_MOST_STEPS_NAMED = 3


def _battery_warnings(detail: Detail) -> Iterator[str]:
    """Yield a sentence for each design condition that is met on the battery, and neither a failure nor given a time."""
    route = detail.layout.resolved.route
    steps = route.merged.steps
    results = detail.steps
    is_open_ended = (steps["duration"] == 0) & np.isnan(steps["endurance"]) & ~steps["zero_emission"]
    loses_nothing = steps["gensets_out"] + steps["engines_out"] + steps["buses_out"] == 0
    electric_load = results["hotel"] + results["pti_input"] + results["heater_input"]
    leans_on_battery = results["battery_power"] > NOTABLE_BATTERY_SHARE * electric_load
    minutes = detail.ship[0]["bank"]["endurance"] / 60
    for row in np.flatnonzero(is_open_ended & loses_nothing & leans_on_battery & (results["running"] > 0)):
        name = route.names[route.merged.first_row[row]]
        power_kw = results["battery_power"][row] / KILOWATT
        yield (
            f'"{name}" is met with {power_kw:,.0f} kW from the battery, and so only for {minutes:.0f} minutes. '
            "With format = 3 it must be held without, or for its endurance_h."
        )


def _untested_failure_warnings(detail: Detail) -> Iterator[str]:
    """Yield a sentence for each design condition that states `gensets_out`, though there is no set to lose."""
    route = detail.layout.resolved.route
    steps = route.merged.steps
    lost = detail.steps["lost"]
    asks_to_lose_a_set = (steps["duration"] == 0) & (steps["gensets_out"] > 0)
    loses_nothing = (lost["gensets"] | lost["machines"] | lost["batteries"] | lost["buses"]) == 0
    is_met = ~detail.steps["excess"].any(axis=1)
    has_battery = detail.ship[0]["bank"]["capacity"] > 0
    advice = " To lose the battery, set its lost_for_a_set = true." if has_battery else ""
    for row in np.flatnonzero(asks_to_lose_a_set & loses_nothing & is_met):
        name = route.names[route.merged.first_row[row]]
        yield f'"{name}" tests no failure, since she has no set to lose.{advice}'


def _propulsion_warnings(failures: list[Failure]) -> Iterator[str]:
    """Yield a sentence if the loss of some bus leaves less drive than a step needs."""
    short_of_drive = [
        failure
        for failure in failures
        if failure.left_kw >= failure.load_kw and failure.drive_left_kw < failure.propulsion_kw
    ]
    if short_of_drive:
        worst = min(short_of_drive, key=lambda failure: failure.drive_left_kw / failure.propulsion_kw)
        yield (
            f"{worst.step}: the loss of {worst.lost} causes no blackout, but leaves motors and engines for "
            f"{worst.drive_left_kw:,.0f} of the {worst.propulsion_kw:,.0f} kW at the propellers."
        )


def _clutch_warnings(detail: Detail) -> Iterator[str]:
    """Yield a sentence if a controllable-pitch propeller is driven through a slipping clutch."""
    plant = detail.spec.plant
    paths = np.array([unit.path for unit in plant.units])
    is_on = ~np.isnan(detail.readings["power"][:, : len(paths)])

    def any_runs(engines: list[str]) -> np.ndarray:
        return is_on[:, np.isin(paths, engines)].any(axis=1)

    # A step has one loss for all clutches. While a fixed pitch is driven, the loss may be that line's.
    fixed_pitch_engines = [path for line in plant.lines if line.pitch == "fixed" for path in line.engines]
    clutch_loss = detail.steps["clutch_loss"]
    slips = (clutch_loss > NOTABLE_CLUTCH_LOSS * detail.steps["engine_power"]) & ~any_runs(fixed_pitch_engines)

    settings = []
    for line in plant.lines:
        for path, engine in line.engines.items():
            may_slip = line.pitch == "controllable" and engine.clutch == "slips"
            if may_slip and (slips & any_runs([path])).any():
                settings.append(f'{path}.clutch = "stays_in"')
    if settings:
        route = detail.layout.resolved.route
        names = listing([f'"{route.names[row]}"' for row in route.merged.first_row[slips]], _MOST_STEPS_NAMED)
        yield (
            f"In {names} the clutches slip, and lose up to {clutch_loss[slips].max() / KILOWATT:,.0f} kW. "
            "A controllable pitch would stay clutched in and take off pitch, which usually needs more power. "
            f"For that, set {listing(settings)}."
        )


def plant_warnings(detail: Detail) -> list[str]:
    """Return the warnings on conditions that prove less than they seem to, lost motors, clutches and odd sails."""
    return [
        *_battery_warnings(detail),
        *_untested_failure_warnings(detail),
        *_propulsion_warnings(failures_of(detail)),
        *_clutch_warnings(detail),
        *sail_size_notes(detail.spec),
    ]
