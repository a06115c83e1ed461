"""Warnings on what a feasible plant only just gets away with."""

from collections.abc import Iterator

import numpy as np

from evaluators.constants import KILOWATT
from explorer.model.failures import Failure, failures_of
from explorer.model.model import Detail
from explorer.ship.device_checks import sail_size_notes
from explorer.wording import listing

LEANS_ON_BATTERY = 0.01  # of a condition's electric load
TELLING_SLIP = 0.01  # of the engines' power
_MOST_STEPS_NAMED = 3


def _battery_warnings(detail: Detail) -> Iterator[str]:
    """Yield a sentence for each design condition that is met on the battery, and neither a failure nor given a time."""
    route, results = detail.layout.resolved.route, detail.steps
    steps, minutes = route.merged.steps, detail.ship[0]["bank"]["endurance"] / 60
    is_open_ended = (steps["duration"] == 0) & np.isnan(steps["endurance"]) & ~steps["zero_emission"]
    is_open_ended &= steps["gensets_out"] + steps["engines_out"] + steps["buses_out"] == 0
    leans = results["battery_power"] > LEANS_ON_BATTERY * (
        results["hotel"] + results["pti_input"] + results["heater_input"]
    )
    for row in np.flatnonzero(is_open_ended & leans & (results["running"] > 0)):
        name, power = route.names[route.merged.first_row[row]], results["battery_power"][row] / KILOWATT
        yield (
            f'"{name}" is met with {power:,.0f} kW from the battery, and so only for {minutes:.0f} minutes. '
            "With format = 3 it must be held without, or for its endurance_h."
        )


def _untested_failure_warnings(detail: Detail) -> Iterator[str]:
    """Yield a sentence for each design condition whose `gensets_out` finds nothing to take."""
    route, lost = detail.layout.resolved.route, detail.steps["lost"]
    steps = route.merged.steps
    loses_nothing = (lost["gensets"] | lost["machines"] | lost["batteries"] | lost["buses"]) == 0
    is_met = ~detail.steps["excess"].any(axis=1)
    for row in np.flatnonzero((steps["duration"] == 0) & (steps["gensets_out"] > 0) & loses_nothing & is_met):
        advice = " To lose the battery, set its lost_for_a_set = true." * bool(detail.ship[0]["bank"]["capacity"] > 0)
        yield f'"{route.names[route.merged.first_row[row]]}" tests no failure, since she has no set to lose.{advice}'


def _propulsion_warnings(failures: list[Failure]) -> Iterator[str]:
    """Yield a sentence if some bus takes with it more of the drive than a step can spare."""
    if short := [one for one in failures if one.left_kw >= one.load_kw and one.drive_left_kw < one.propulsion_kw]:
        worst = min(short, key=lambda one: one.drive_left_kw / one.propulsion_kw)
        yield (
            f"{worst.step}: the loss of {worst.lost} causes no blackout, but leaves motors and engines for "
            f"{worst.drive_left_kw:,.0f} of the {worst.propulsion_kw:,.0f} kW at the propellers."
        )


def _clutch_warnings(detail: Detail) -> Iterator[str]:
    """Yield a sentence if a controllable pitch turns on a slipping clutch."""
    plant, route, results = detail.spec.plant, detail.layout.resolved.route, detail.steps
    paths = np.array([unit.path for unit in plant.units])
    is_on = ~np.isnan(detail.readings["power"][:, : len(paths)])

    def any_runs(engines: list[str]) -> np.ndarray:
        return is_on[:, np.isin(paths, engines)].any(axis=1)

    # A step has one loss for all clutches, which may be that of a fixed pitch while one is driven.
    on_fixed_pitch = [path for line in plant.lines if line.pitch == "fixed" for path in line.engines]
    slips = (results["clutch_loss"] > TELLING_SLIP * results["engine_power"]) & ~any_runs(on_fixed_pitch)
    keys = [
        f'{path}.clutch = "stays_in"'
        for line in plant.lines
        for path, engine in line.engines.items()
        if line.pitch == "controllable" and engine.clutch == "slips" and (slips & any_runs([path])).any()
    ]
    if keys:
        names = listing([f'"{route.names[row]}"' for row in route.merged.first_row[slips]], _MOST_STEPS_NAMED)
        yield (
            f"In {names} the clutches slip, and lose up to {results['clutch_loss'][slips].max() / KILOWATT:,.0f} kW. "
            "A controllable pitch would stay clutched in and take off pitch, which usually needs more power. "
            f"For that, set {listing(keys)}."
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
