"""What each machine, shaft line, tie and bus does in each step, as labelled arrays."""

from itertools import compress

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
    for (path, component, _), unit_power in zip(plant.units, np.nan_to_num(power).T, strict=True):
        buses = [plant.bus_place(name) for name in component.bus_keys.values()]
        if isinstance(component, Bus):
            net[:, plant.places[path]] -= unit_power
        elif isinstance(component, Tie):
            # Its reading is what arrives, and is positive from the first bus to the second.
            sent = unit_power / component.efficiency
            net[:, buses[0]] -= np.where(unit_power > 0, sent, unit_power)
            net[:, buses[1]] += np.where(unit_power > 0, unit_power, sent)
        elif isinstance(component, ShaftMachine):
            net[:, buses[0]] += np.maximum(-unit_power, 0.0)
        elif component.feeds_its_bus:
            net[:, buses[0]] += unit_power
    return net


def _with_ideal_ties(spec: ShipSpec, steps: Rows, power: Floats) -> Floats:
    """Return `power` with the flow over each closed tie that has no loss and no limit, which the balances imply."""
    plant = spec.plant
    power = power.copy()
    ties = {place: unit.component for place, unit in enumerate(plant.units) if isinstance(unit.component, Tie)}
    if not ties:
        return power
    tie_places = np.array(list(ties))
    bus_places = [place for place, unit in enumerate(plant.units) if isinstance(unit.component, Bus)]

    # By bus and tie: 1 where the tie leaves the bus, and -1 where it arrives.
    incidence = np.zeros((len(bus_places), len(ties)))
    for column, tie in enumerate(ties.values()):
        incidence[[plant.bus_place(name) for name in tie.buses], column] = 1.0, -1.0

    ties_are_open = np.nan_to_num(steps["ties"], nan=Ties[spec.operation.ties.upper()]) == Ties.OPEN
    is_closed = ~ties_are_open[:, None] | np.array([tie.stays_closed for tie in ties.values()])
    touches_a_lost_bus = np.isnan(power[:, bus_places]) @ (incidence != 0)
    is_unknown = np.isnan(power[:, tie_places]) & is_closed & ~touches_a_lost_bus

    # Steps in which the same ties are unknown share one system of equations.
    net = _net_supply(plant, power)
    for unknown_ties in np.unique(is_unknown[is_unknown.any(axis=1)], axis=0):
        rows = np.flatnonzero((is_unknown == unknown_ties).all(axis=1))
        power[np.ix_(rows, tie_places[unknown_ties])] = net[rows] @ np.linalg.pinv(incidence[:, unknown_ties]).T
    return power


def _names_of_running(units: list[Unit], power: Floats) -> np.ndarray:
    """Return, by step, the names of the machines that run, as one text."""
    names = []
    columns = []  # for each name, the steps in which it is shown
    for unit, unit_power in zip(units, power.T, strict=True):
        if isinstance(unit.component, Engine | Shore | HeatSource):
            names.append(unit.label)
            columns.append(~np.isnan(unit_power))
        elif isinstance(unit.component, ShaftMachine):
            names += [f"{unit.label} (PTI)", f"{unit.label} (PTO)"]
            columns += [unit_power > 0, unit_power <= 0]
        elif isinstance(unit.component, Battery):
            names += [unit.label, f"{unit.label} (charging)"]
            columns += [unit_power > 0, unit_power < 0]
    runs = np.column_stack(columns) if columns else np.zeros((len(power), 1), dtype=bool)
    lineups, lineup_of = np.unique(runs, axis=0, return_inverse=True)
    texts = [", ".join(compress(names, lineup)) for lineup in lineups]
    return np.array(texts, dtype=object)[lineup_of.ravel()]


def running_by_step(plant: Plant, readings: Rows) -> np.ndarray:
    """Return the names of the machines that run in each step, from `readings` by step and place."""
    return _names_of_running(plant.units, readings["power"][:, : len(plant.units)])


def machine_dataset(spec: ShipSpec, steps: Rows, readings: Rows) -> xr.Dataset:
    """Return `readings`, which are by step and place, along `step` and a dimension for each kind of component."""
    units = spec.plant.units
    readings = readings[:, : len(units)]
    power = _with_ideal_ties(spec, steps, readings["power"])
    variables = {RUNNING: labelled("step", _names_of_running(units, power), "Machines running")}
    coords = {}
    present = (unit.component for unit in units if getattr(unit.component, "is_present", True))
    kinds: list[type[Component]] = [GensetGroup, *map(type, present)]
    for kind in dict.fromkeys(kinds):
        places = [place for place, unit in enumerate(units) if type(unit.component) is kind]
        name, dimension, label = kind.result
        if not name:
            continue
        dims = ("step", dimension)
        variables[name] = labelled(dims, power[:, places] / KILOWATT, label, "kW")
        coords[dimension] = labelled(dimension, [units[place].label for place in places], kind.noun.capitalize())
        if kind is Shaft:
            lines = readings[:, places]
            variables["each_line_rpm"] = labelled(dims, lines["speed"] / RPM, "Speed of each propeller", "rpm")
            variables["each_line_pitch_ratio"] = labelled(dims, lines["pitch_ratio"], "P/D of each propeller")
    return xr.Dataset(variables, coords)
