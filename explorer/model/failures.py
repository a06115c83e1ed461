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
from explorer.voyage.route import Route
from explorer.wording import listing

MAX_LISTED = 1000  # of a long track, the steps with the least margin
MAX_SHOWN = 12  # in a table, which beyond that has one row for each thing that is lost
FAILURE_NOTE = 'The supply that is left carries the electric load for that long. "No limit" needs no battery.'


class Failure(NamedTuple):
    step: str
    lost: str
    left_kw: float
    load_kw: float
    minutes: float
    drive_left_kw: float
    propulsion_kw: float


_ABOUT = {
    "step": ("Step", ""),
    "lost": ("What is lost", ""),
    "left_kw": ("Electric capacity that remains", "kW"),
    "load_kw": ("Electric load", "kW"),
    "minutes": ("Time for which that carries the load; infinite where no battery is needed", "min"),
    "drive_left_kw": ("Power that the remaining engines and motors can deliver", "kW"),
    "propulsion_kw": ("Delivered power", "kW"),
}


def _one_of(plant: Plant, path: str, several: bool = False) -> str:
    """Return what to call a component that is lost, or one of its machines unless `several` may be."""
    component, name = plant.components[path], name_at(path)
    if isinstance(component, Shore):
        return "shore power"
    noun = "set" if isinstance(component, GensetGroup) else component.noun
    named = f"{noun} {name}" if "." in path else noun
    number = plant.number_of(component)
    return f"{named} (one of {number})" if number > 1 and not several else named


def _out_in(plant: Plant, lost: Any, step: Any) -> str:
    masks = {array: int(lost[array]) for array in ("buses", "gensets", "engines", "machines", "batteries")}
    paths = [path for path, one in plant.components.items() if masks.get(one.array, 0) >> plant.places[path] & 1]
    several = max(step["gensets_out"], step["engines_out"]) > 1
    return listing([_one_of(plant, path, several) for path in paths])


def _with_counts(text: str, step: Any) -> str:
    counts = [
        f"{step[name]} {noun}" for name, noun in (("gensets_out", "sets"), ("engines_out", "drives")) if step[name] > 1
    ]
    return f"{text} ({listing(counts)} in all)" if counts else text


def _drive_without(plant: Plant, unit: Unit) -> float:
    """Return the kW that the shafts can deliver at their ratings without a bus; NaN where it has no motor."""
    bus, left, loses = plant.places[unit.path], 0.0, False
    for line in plant.lines if isinstance(unit.component, Bus) else ():
        kept: list[ShaftMachine] = [motor for motor in line.motors.values() if plant.bus_place(motor.bus) != bus]
        loses |= len(kept) < len(line.motors)
        engines = sum(engine.count * engine.power_kw * engine.max_load for engine in line.engines.values())
        motors = [(motor.power_kw * motor.max_load * motor.gear_efficiency, motor.alone) for motor in kept]
        together = engines + sum(power for power, alone in motors if not alone)
        efficiency = line.gearbox.efficiency if line.gearbox else 1.0
        left += line.count * efficiency * max(together, sum(power for power, _ in motors))
    return left if loses else np.nan


def _failures_in(plant: Plant, name: str, step: Any, result: Any, readings: Rows) -> Iterator[Failure]:
    load = (result["hotel"] + result["thruster_input"] + result["pti_input"] + result["heater_input"]) / KILOWATT
    propulsion, lost = result["propulsion"] / KILOWATT, result["lost"]
    if out := _out_in(plant, lost, step):
        left, drive = lost["left"] / KILOWATT, lost["drive_left"] / KILOWATT
        with_losses = load + result["tie_loss"] / KILOWATT
        yield Failure(name, _with_counts(out, step), left, with_losses, lost["lasts"] / 60, drive, propulsion)
    listed = set()
    for unit, reading in zip(plant.units, readings, strict=False):
        if not np.isnan(reading["left"]) and unit.path not in listed:  # like machines leave the same
            listed.add(unit.path)
            left, minutes, drive = reading["left"] / KILOWATT, reading["lasts"] / 60, _drive_without(plant, unit)
            yield Failure(name, _one_of(plant, unit.path), left, load, minutes, drive, propulsion)


def list_failures(plant: Plant, route: Route, results: Rows, readings: Rows) -> list[Failure]:
    """Return the failures of one design. `results` and `readings` are by merged step."""
    steps = route.merged.steps
    has_any = (steps["gensets_out"] + steps["engines_out"] + steps["buses_out"] > 0) | ~np.isnan(
        results["failure_margin"]
    )
    rows = np.flatnonzero(has_any)
    tightest = np.sort(
        rows[np.argsort(np.nan_to_num(results["failure_margin"][rows], nan=-2), kind="stable")][:MAX_LISTED]
    )
    names = [route.names[row] for row in route.merged.first_row[tightest]]
    return [
        failure
        for name, row in zip(names, tightest, strict=True)
        for failure in _failures_in(plant, name, steps[row], results[row], readings[row])
    ]


def failures_of(detail: Detail) -> list[Failure]:
    return list_failures(detail.spec.plant, detail.layout.resolved.route, detail.steps, detail.readings)


def failure_dataset(failures: list[Failure]) -> xr.Dataset:
    """Return `failures` along `failure`, or nothing where there are none."""
    columns = dict(zip(Failure._fields, zip(*failures, strict=True), strict=False))
    variables = {
        f"failure_{name}": labelled(
            "failure", np.array(values, dtype=float if _ABOUT[name][1] else object), *_ABOUT[name]
        )
        for name, values in columns.items()
    }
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


def _cell(value: float) -> str:
    return "-" if np.isnan(value) else "no limit" if np.isinf(value) else f"{value:,.0f}"


def failure_table(failures: list[Failure]) -> tuple[list[str], list[list[str]]]:
    """Return the headers and rows in which the terminal and the report show them; of many, only the worst."""
    shown = failures if len(failures) <= MAX_SHOWN else worst_failures(failures)
    columns = {"left_kw": "Supply left, kW", "load_kw": "Load, kW", "minutes": "Lasts, min"}
    if not np.isnan([failure.drive_left_kw for failure in shown]).all():
        columns |= {"drive_left_kw": "Drive left, kW", "propulsion_kw": "Propulsion, kW"}
    rows = [[one.step, one.lost, *(_cell(getattr(one, name)) for name in columns)] for one in shown]
    return ["Step" if shown is failures else "Worst step", "Lost", *columns.values()], rows
