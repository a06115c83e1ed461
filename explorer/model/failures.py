"""Each failure that a study asks a design to survive, with the power and the time that it leaves."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evaluators.constants import KILOWATT
from evaluators.records import Rows
from explorer.labelled import labelled
from explorer.model.model import Detail
from explorer.schema.buses import Bus
from explorer.schema.machinery import GensetGroup, ShaftMachine
from explorer.schema.plant import Plant, Unit, name_at
from explorer.schema.supplies import Shore
from explorer.wording import listing

MAX_LISTED = 1000  # steps whose failures are listed; of a long track, those with the least margin
MAX_SHOWN = 12  # rows of a table; beyond that it has one row for each thing that is lost
_UNKNOWN_MARGIN = -2  # less than any real margin, so that a step without one is listed first
_SECONDS_PER_MINUTE = 60
FAILURE_NOTE = 'The supply that is left carries the electric load for that long. "No limit" needs no battery.'


class Failure(NamedTuple):
    """What is left in one step after one loss. `_LABELS_AND_UNITS` explains the fields."""

    step: str
    lost: str
    left_kw: float
    load_kw: float
    minutes: float
    drive_left_kw: float
    propulsion_kw: float


_LABELS_AND_UNITS = {
    "step": ("Step", ""),
    "lost": ("What is lost", ""),
    "left_kw": ("Electric capacity that remains", "kW"),
    "load_kw": ("Electric load", "kW"),
    "minutes": ("Time for which that carries the load; infinite where no battery is needed", "min"),
    "drive_left_kw": ("Power that the remaining engines and motors can deliver", "kW"),
    "propulsion_kw": ("Delivered power", "kW"),
}


def _name_of_lost(plant: Plant, path: str, several: bool = False) -> str:
    """Return what to call a lost component. It counts as one of its machines, unless `several` may be lost."""
    component = plant.components[path]
    if isinstance(component, Shore):
        return "shore power"
    noun = "set" if isinstance(component, GensetGroup) else component.noun
    name = f"{noun} {name_at(path)}" if "." in path else noun
    count = plant.number_of(component)
    return f"{name} (one of {count})" if count > 1 and not several else name


def _name_all_lost(plant: Plant, lost: Any, step: Any) -> str:
    """Return in words the components that a step has out of service. `lost` has a bit for each."""
    masks = {array: int(lost[array]) for array in ("buses", "gensets", "engines", "machines", "batteries")}
    several = max(step["gensets_out"], step["engines_out"]) > 1
    names = []
    for path, component in plant.components.items():
        is_lost = masks.get(component.array, 0) >> plant.places[path] & 1
        if is_lost:
            names.append(_name_of_lost(plant, path, several))
    return listing(names)


def _with_number_lost(text: str, step: Any) -> str:
    """Return `text` with the number of sets and drives that the step loses, where that is more than one."""
    counts = [
        f"{step[name]} {noun}" for name, noun in (("gensets_out", "sets"), ("engines_out", "drives")) if step[name] > 1
    ]
    return f"{text} ({listing(counts)} in all)" if counts else text


def _drive_without_bus(plant: Plant, unit: Unit) -> float:
    """Return the kW that the shafts can deliver at their ratings without `unit`; NaN unless it is a bus with motors."""
    if not isinstance(unit.component, Bus):
        return np.nan
    bus = plant.places[unit.path]
    left_kw = 0.0
    loses_a_motor = False
    for line in plant.lines:
        motors = [motor for motor in line.motors.values() if plant.bus_place(motor.bus) != bus]
        loses_a_motor |= len(motors) < len(line.motors)
        engines_kw = sum(engine.count * engine.power_kw * engine.max_load for engine in line.engines.values())
        boosted_kw = engines_kw + sum(_most_drive_kw(motor) for motor in motors if not motor.alone)
        electric_kw = sum(_most_drive_kw(motor) for motor in motors)
        efficiency = line.gearbox.efficiency if line.gearbox else 1.0
        left_kw += line.count * efficiency * max(boosted_kw, electric_kw)
    return left_kw if loses_a_motor else np.nan


def _most_drive_kw(motor: ShaftMachine) -> float:
    return motor.power_kw * motor.max_load * motor.gear_efficiency


def _failures_in(plant: Plant, name: str, step: Any, result: Any, readings: Rows) -> Iterator[Failure]:
    """Yield the failure that a step states, and then each sudden loss that it must survive."""
    load_kw = (result["hotel"] + result["thruster_input"] + result["pti_input"] + result["heater_input"]) / KILOWATT
    propulsion_kw = result["propulsion"] / KILOWATT
    lost = result["lost"]
    lost_names = _name_all_lost(plant, lost, step)
    if lost_names:
        yield Failure(
            step=name,
            lost=_with_number_lost(lost_names, step),
            left_kw=lost["left"] / KILOWATT,
            load_kw=load_kw + result["tie_loss"] / KILOWATT,
            minutes=lost["lasts"] / _SECONDS_PER_MINUTE,
            drive_left_kw=lost["drive_left"] / KILOWATT,
            propulsion_kw=propulsion_kw,
        )
    listed_paths = set()
    for unit, reading in zip(plant.units, readings, strict=False):
        if np.isnan(reading["left"]) or unit.path in listed_paths:  # like machines leave the same
            continue
        listed_paths.add(unit.path)
        yield Failure(
            step=name,
            lost=_name_of_lost(plant, unit.path),
            left_kw=reading["left"] / KILOWATT,
            load_kw=load_kw,
            minutes=reading["lasts"] / _SECONDS_PER_MINUTE,
            drive_left_kw=_drive_without_bus(plant, unit),
            propulsion_kw=propulsion_kw,
        )


def failures_of(detail: Detail) -> list[Failure]:
    """Return the failures of one design, in the order of its steps."""
    route = detail.layout.resolved.route
    steps = route.merged.steps
    margins = detail.steps["failure_margin"]
    states_a_loss = steps["gensets_out"] + steps["engines_out"] + steps["buses_out"] > 0
    rows = np.flatnonzero(states_a_loss | ~np.isnan(margins))
    by_margin = rows[np.argsort(np.nan_to_num(margins[rows], nan=_UNKNOWN_MARGIN), kind="stable")]
    failures: list[Failure] = []
    for row in np.sort(by_margin[:MAX_LISTED]):
        name = route.names[route.merged.first_row[row]]
        failures += _failures_in(detail.spec.plant, name, steps[row], detail.steps[row], detail.readings[row])
    return failures


def failure_dataset(failures: list[Failure]) -> xr.Dataset:
    """Return `failures` along `failure`, or an empty dataset where there are none."""
    if not failures:
        return xr.Dataset()
    variables = {}
    for field in Failure._fields:
        label, unit = _LABELS_AND_UNITS[field]
        values = np.array([getattr(failure, field) for failure in failures], dtype=float if unit else object)
        variables[f"failure_{field}"] = labelled("failure", values, label, unit)
    return xr.Dataset(variables)


def failures_in_dataset(evaluation: xr.Dataset) -> list[Failure]:
    """Return the failures that `failure_dataset` stored."""
    if "failure" not in evaluation.dims:
        return []
    columns = (evaluation[f"failure_{name}"].values.tolist() for name in Failure._fields)
    return [Failure(*row) for row in zip(*columns, strict=True)]


def worst_failures(failures: list[Failure]) -> list[Failure]:
    """Return, for each thing that is lost, the step with the least time left, or else the least power to spare."""

    def margins(failure: Failure) -> list[float]:
        spare = [failure.left_kw - failure.load_kw, failure.drive_left_kw - failure.propulsion_kw]
        return [-np.inf if np.isnan(margin) else margin for margin in (failure.minutes, *spare)]

    worst: dict[str, Failure] = {}
    for failure in failures:
        worst[failure.lost] = min(worst.get(failure.lost, failure), failure, key=margins)
    return list(worst.values())


def _format_cell(value: float) -> str:
    if np.isnan(value):
        return "-"
    if np.isinf(value):
        return "no limit"
    return f"{value:,.0f}"


def failure_table(failures: list[Failure]) -> tuple[list[str], list[list[str]]]:
    """Return the headers and rows of the table of failures. Of many, it has only the worst."""
    shown = failures if len(failures) <= MAX_SHOWN else worst_failures(failures)
    columns = {"left_kw": "Supply left, kW", "load_kw": "Load, kW", "minutes": "Lasts, min"}
    if not np.isnan([failure.drive_left_kw for failure in shown]).all():
        columns |= {"drive_left_kw": "Drive left, kW", "propulsion_kw": "Propulsion, kW"}
    rows = []
    for failure in shown:
        figures = [_format_cell(getattr(failure, field)) for field in columns]
        rows.append([failure.step, failure.lost, *figures])
    step_header = "Step" if shown is failures else "Worst step"
    return [step_header, "Lost", *columns.values()], rows
