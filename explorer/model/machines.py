"""What each machine, shaft line, tie and bus does in each step, as labelled arrays."""

import numpy as np
import xarray as xr

from evaluators.constants import KILOWATT, RPM
from evaluators.records import Floats, Rows
from evaluators.steps import Ties
from explorer.labelled import labelled
from explorer.schema.buses import Bus, Tie
from explorer.schema.component import Component
from explorer.schema.document import ShipSpec
from explorer.schema.heating import HeatSource
from explorer.schema.machinery import Engine, GensetGroup, ShaftMachine
from explorer.schema.plant import Plant, Unit
from explorer.schema.shafts import Shaft
from explorer.schema.supplies import Battery, Shore

RUNNING = "running"


def _net_supply(plant: Plant, power: Floats) -> Floats:
    """Return, by step and bus, what its sources and its measured ties give beyond its own load."""
    net = np.zeros((len(power), len(plant.of_kind(Bus))))
    for (path, component, _), own in zip(plant.units, np.nan_to_num(power).T, strict=True):
        places = [plant.bus_place(name) for name in component.bus_keys.values()]
        if isinstance(component, Bus):
            net[:, plant.places[path]] -= own
        elif isinstance(component, Tie):
            net[:, places[0]] -= np.where(own > 0, own / component.efficiency, own)
            net[:, places[1]] += np.where(own > 0, own, own / component.efficiency)
        elif isinstance(component, ShaftMachine):
            net[:, places[0]] += np.maximum(-own, 0.0)
        elif component.feeds_its_bus:
            net[:, places[0]] += own
    return net


def _with_ideal_ties(spec: ShipSpec, steps: Rows, power: Floats) -> Floats:
    """Return `power` with the flow over each closed tie that has no loss and no limit, which the balances imply."""
    plant, power = spec.plant, power.copy()
    ties = [(at, unit.component) for at, unit in enumerate(plant.units) if isinstance(unit.component, Tie)]
    if not ties:
        return power
    buses = [at for at, unit in enumerate(plant.units) if isinstance(unit.component, Bus)]
    is_open = np.nan_to_num(steps["ties"], nan=Ties[spec.operation.ties.upper()]) == Ties.OPEN
    incidence = np.zeros((len(buses), len(ties)))
    for column, (_, tie) in enumerate(ties):
        incidence[[plant.bus_place(name) for name in tie.buses], column] = 1.0, -1.0
    is_cut_off = np.isnan(power[:, buses]) @ (incidence != 0)
    is_closed = ~is_open[:, None] | np.array([tie.stays_closed for _, tie in ties])
    places, net = np.array([at for at, _ in ties]), _net_supply(plant, power)
    is_unknown = np.isnan(power[:, places]) & is_closed & ~is_cut_off
    for pattern in np.unique(is_unknown[is_unknown.any(axis=1)], axis=0):
        rows = np.flatnonzero((is_unknown == pattern).all(axis=1))
        power[np.ix_(rows, places[pattern])] = net[rows] @ np.linalg.pinv(incidence[:, pattern]).T
    return power


def _running_words(units: list[Unit], power: Floats) -> np.ndarray:
    """Return, by step, the names of the machines that run."""
    words, columns = [], []
    for unit, own in zip(units, power.T, strict=True):
        if isinstance(unit.component, Engine | Shore | HeatSource):
            words.append(unit.label)
            columns.append(~np.isnan(own))
        elif isinstance(unit.component, ShaftMachine):
            words += [f"{unit.label} (PTI)", f"{unit.label} (PTO)"]
            columns += [own > 0, own <= 0]
        elif isinstance(unit.component, Battery):
            words += [unit.label, f"{unit.label} (charging)"]
            columns += [own > 0, own < 0]
    runs = np.column_stack(columns) if columns else np.zeros((len(power), 1), dtype=bool)
    distinct, same_as = np.unique(runs, axis=0, return_inverse=True)
    texts = [", ".join(word for word, is_on in zip(words, row, strict=False) if is_on) for row in distinct]
    return np.array(texts, dtype=object)[same_as.ravel()]


def running_by_step(plant: Plant, readings: Rows) -> np.ndarray:
    """Return the names of the machines that run in each step, from `readings` by step and place."""
    return _running_words(plant.units, readings["power"][:, : len(plant.units)])


def machine_dataset(spec: ShipSpec, steps: Rows, readings: Rows) -> xr.Dataset:
    """Return `readings`, which are by step and place, along `step` and a dimension for each kind of component."""
    units = spec.plant.units
    readings = readings[:, : len(units)]
    power = _with_ideal_ties(spec, steps, readings["power"])
    variables = {RUNNING: labelled("step", _running_words(units, power), "Machines running")}
    coords = {}
    present = (unit.component for unit in units if getattr(unit.component, "is_present", True))
    kinds: list[type[Component]] = [GensetGroup, *map(type, present)]
    for kind in dict.fromkeys(kinds):
        places = [at for at, unit in enumerate(units) if type(unit.component) is kind]
        name, dimension, label = kind.result
        if not name:
            continue
        dims = ("step", dimension)
        variables[name] = labelled(dims, power[:, places] / KILOWATT, label, "kW")
        coords[dimension] = labelled(dimension, [units[at].label for at in places], kind.noun.capitalize())
        if kind is Shaft:
            variables["each_line_rpm"] = labelled(
                dims, readings["speed"][:, places] / RPM, "Speed of each propeller", "rpm"
            )
            variables["each_line_pitch_ratio"] = labelled(
                dims, readings["pitch_ratio"][:, places], "P/D of each propeller"
            )
    return xr.Dataset(variables, coords)
