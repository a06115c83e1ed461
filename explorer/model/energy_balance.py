"""Where the energy of one voyage comes from and where it goes, as flows between the kinds of machine.

Each flow is a quantity that the kernels report. A loss is what a machine takes less what it gives, but the buses and
the heat have no such remainder, so they balance only if the load split does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from evaluators.machinery.electrical import OUTSIDE
from evaluators.machinery.genset import SourceKind
from evaluators.machinery.plant import BURNING, in_use
from evaluators.records import Floats, Rows
from evaluators.steps import Limit
from explorer.model.fuel_energy import energy_by_burner_and_fuel
from explorer.model.model import Detail

ROUNDING = 1e-9  # of the largest flow: anything less is left out


class Node(NamedTuple):
    """Energy enters at a fuel or another source, passes through the plant, and ends in a use or a loss."""

    name: str
    role: Literal["fuel", "source", "plant", "use", "loss"]


class Flow(NamedTuple):
    """The energy that passes from one node to another in the course of a voyage."""

    source: Node
    target: Node
    energy: float  # J


SHORE = Node("Shore", "source")
WIND = Node("Wind", "source")
SURROUNDINGS = Node("Sea or air", "source")
CONDENSATION = Node("Condensation", "source")  # in a boiler, of steam that the lower heating value leaves out
CHARGE_USED = Node("Stored charge", "source")
HEAT_LACKING = Node("Heat lacking", "source")

MAIN_ENGINES = Node("Main engines", "plant")
GENSETS = Node("Gensets", "plant")
FUEL_CELLS = Node("Fuel cells", "plant")
BOILER = Node("Boiler", "plant")
WASTE_HEAT = Node("Waste heat", "plant")
GENERATORS = Node("Shaft generators", "plant")
BATTERIES = Node("Batteries", "plant")
BUSES = Node("Buses", "plant")
MOTORS = Node("Shaft motors", "plant")
HEATER = Node("Electric heater", "plant")
HEAT_PUMP = Node("Heat pump", "plant")
SHAFTS = Node("Shafts", "plant")
PROPELLERS = Node("Propellers", "plant")

THRUST = Node("Useful thrust", "use")
DELIVERED = Node("Delivered power", "use")  # in steps that give it, and so no resistance
HOTEL = Node("Hotel load", "use")
THRUSTERS = Node("Thrusters", "use")
SAIL_MOTORS = Node("Sails' motors", "use")
AIR_LUBRICATION = Node("Air lubrication", "use")
HEAT = Node("Heat", "use")
CHARGE_GAINED = Node("Charge gained", "use")

EXHAUST = Node("Exhaust and cooling", "loss")
DUMPED_HEAT = Node("Dumped heat", "loss")
BOILER_LOSS = Node("Boiler loss", "loss")
GENERATOR_LOSS = Node("Generator loss", "loss")
BATTERY_LOSS = Node("Battery loss", "loss")
TIE_LOSS = Node("Tie loss", "loss")
MOTOR_LOSS = Node("Motor loss", "loss")
HEATER_LOSS = Node("Heater loss", "loss")
CLUTCH_LOSS = Node("Clutch slip", "loss")
GEAR_LOSS = Node("Gear loss", "loss")
PROPELLER_LOSS = Node("Propeller loss", "loss")
SAIL_DRAG = Node("Sails' drag", "loss")


class EnergyBalance(NamedTuple):
    """The flows of one voyage."""

    flows: list[Flow]
    time_left_out: float  # s, of the steps that have no load split


def energy_in(flows: Sequence[Flow]) -> float:
    """Return the J that all fuels and other sources give."""
    return sum(flow.energy for flow in flows if flow.source.role != "plant")


def energy_through(flows: Sequence[Flow], node: Node) -> float:
    """Return the J that a node takes, or that it gives if that is more."""
    taken = sum(flow.energy for flow in flows if flow.target == node)
    return max(taken, sum(flow.energy for flow in flows if flow.source == node))


@dataclass(frozen=True, eq=False)
class _Voyage:
    """The steps of one design that take time and have a load split."""

    detail: Detail
    steps: Rows
    readings: Floats  # W by step and place; 0 for what is off

    def components(self, kind: str) -> Rows:
        """Return the ship's records of one kind of component, such as "gensets"."""
        return in_use(self.detail.ship, kind)[0]

    def energy(self, power: Floats) -> float:
        """Return the J over the voyage of a `power` in W by step."""
        return float(self.steps["duration"] @ power)

    def total(self, field: str) -> float:
        """Return the J over the voyage of one of the powers in `StepResult`."""
        return self.energy(self.steps[field])

    def output_of_sets(self, kind: SourceKind) -> Floats:
        """Return, by step, the W of all gensets or of all fuel cells."""
        output = np.zeros(len(self.steps))
        for group in self.components("gensets"):
            if group["kind"] == kind:
                output += self.readings[:, group["reading"] :][:, : group["count"]].sum(axis=1)
        return output


def _burning_nodes(voyage: _Voyage) -> list[Node]:
    """Return the node of each burner."""
    nodes = {
        "engines": [MAIN_ENGINES] * len(voyage.components("engines")),
        "gensets": [
            FUEL_CELLS if kind == SourceKind.FUEL_CELL else GENSETS for kind in voyage.components("gensets")["kind"]
        ],
        "heat_sources": [BOILER] * len(voyage.components("heat_sources")),
    }
    return [node for kind in BURNING for node in nodes[kind]]


def _fuel_flows(voyage: _Voyage) -> Iterator[Flow]:
    """Yield what each burner takes from each fuel."""
    detail = voyage.detail
    stated_kg = voyage.steps["duration"] @ voyage.steps["flow"]
    bought_kg = detail.lives.lives.accounts["burnt"][0, 0]
    energy = energy_by_burner_and_fuel(detail.ship, stated_kg, bought_kg)
    for node, by_fuel in zip(_burning_nodes(voyage), energy, strict=True):
        for name, taken in zip(detail.spec.fuel_names, by_fuel, strict=True):
            yield Flow(Node(name, "fuel"), node, float(taken))


def _burner_losses(voyage: _Voyage, fuel_flows: list[Flow]) -> Iterator[Flow]:
    """Yield what the burners do not turn into power or heat, and what becomes of it.

    The kernels do not say whose heat is recovered, so that of all engines and fuel cells is pooled first.
    """

    def taken_by(node: Node) -> float:
        return sum(flow.energy for flow in fuel_flows if flow.target == node)

    wasted = {
        MAIN_ENGINES: taken_by(MAIN_ENGINES) - voyage.total("engine_power"),
        GENSETS: taken_by(GENSETS) - voyage.energy(voyage.output_of_sets(SourceKind.ENGINE)),
        FUEL_CELLS: taken_by(FUEL_CELLS) - voyage.energy(voyage.output_of_sets(SourceKind.FUEL_CELL)),
    }
    recovered, dumped = voyage.total("recovered_heat"), voyage.total("dumped_heat")
    for node, energy in wasted.items():
        yield Flow(node, WASTE_HEAT if recovered > 0 else EXHAUST, energy)
    if recovered > 0:
        yield Flow(WASTE_HEAT, HEAT, recovered)
        yield Flow(WASTE_HEAT, DUMPED_HEAT, dumped)
        yield Flow(WASTE_HEAT, EXHAUST, sum(wasted.values()) - recovered - dumped)

    lost = taken_by(BOILER) - voyage.total("boiler_heat")
    if lost >= 0:
        yield Flow(BOILER, BOILER_LOSS, lost)
    else:
        yield Flow(CONDENSATION, BOILER, -lost)


def _heating_flows(voyage: _Voyage) -> Iterator[Flow]:
    """Yield the heat from the boiler and the electric heater, and what is lacking."""
    steps = voyage.steps
    yield Flow(BOILER, HEAT, voyage.total("boiler_heat"))

    taken, given = voyage.total("heater_input"), voyage.total("heater_heat")
    heater = HEAT_PUMP if given > taken else HEATER
    yield Flow(BUSES, heater, taken)
    yield Flow(SURROUNDINGS, heater, max(given - taken, 0.0))
    yield Flow(heater, HEAT, given)
    yield Flow(heater, HEATER_LOSS, max(taken - given, 0.0))

    lacking = steps["heat"] - steps["recovered_heat"] - steps["boiler_heat"] - steps["heater_heat"]
    yield Flow(HEAT_LACKING, HEAT, voyage.energy(lacking * (steps["excess"][:, Limit.HEAT] > 0)))


class _BatteryPowers(NamedTuple):
    """The power of all batteries together, in W by step. A long step may both charge and discharge."""

    given: Floats  # to the buses
    taken: Floats  # from the buses
    stored: Floats  # what reaches the cells of that


def _battery_powers(voyage: _Voyage) -> _BatteryPowers:
    """Return what the batteries give, take and store in each step."""
    batteries = voyage.components("batteries")
    batteries = batteries[batteries["share"] > 0]
    if not len(batteries):
        return _BatteryPowers(*np.zeros((3, len(voyage.steps))))
    is_in_use = voyage.readings[:, batteries["reading"]] != 0  # not so for one that is lost
    all_are_idle = ~is_in_use.any(axis=1, keepdims=True)
    shares = batteries["share"] * (is_in_use | all_are_idle)
    shares /= shares.sum(axis=1, keepdims=True)
    given = voyage.steps["discharge"] * (shares @ batteries["efficiency"])
    taken = given - voyage.steps["battery_power"]
    stored = taken / (shares @ (1 / batteries["efficiency"]))
    return _BatteryPowers(given, taken, stored)


def _battery_flows(voyage: _Voyage, powers: _BatteryPowers) -> Iterator[Flow]:
    """Yield the batteries' flows, but for their charging on the voyage, which `_supply_flows` has."""
    detail = voyage.detail
    given, taken, stored = map(voyage.energy, powers)
    recharge = float(np.nan_to_num(detail.totals["shore"][0] - voyage.total("shore_power")))  # after the voyage
    if detail.ship["bank"]["capacity"][0] > 0:
        yield Flow(SHORE, BATTERIES, recharge)
        taken += recharge
        stored += recharge * float(detail.ship["bank"]["charge_efficiency"][0])
    discharged = voyage.total("discharge")
    yield Flow(CHARGE_USED, BATTERIES, max(discharged - stored, 0.0))
    yield Flow(BATTERIES, BUSES, given)
    yield Flow(BATTERIES, CHARGE_GAINED, max(stored - discharged, 0.0))
    yield Flow(BATTERIES, BATTERY_LOSS, (taken - stored) + (discharged - given))


def _supply_flows(voyage: _Voyage, charging: Floats) -> Iterator[Flow]:
    """Yield what the sources of electricity give. Those of a step share its `charging` by their power."""
    supplies = {
        GENSETS: voyage.output_of_sets(SourceKind.ENGINE),
        FUEL_CELLS: voyage.output_of_sets(SourceKind.FUEL_CELL),
        GENERATORS: voyage.steps["pto_output"],
        SHORE: voyage.steps["shore_power"],
    }
    for link in voyage.components("links"):
        if link["source"] == OUTSIDE:
            noun = voyage.detail.spec.plant.units[link["reading"]].component.noun
            node = Node(noun.capitalize(), "source")
            supplies[node] = supplies.get(node, 0.0) + voyage.readings[:, link["reading"]]
    supply = np.sum(list(supplies.values()), axis=0)
    charged_share = np.divide(charging, supply, out=np.zeros(len(supply)), where=supply > 0)
    for node, power in supplies.items():
        yield Flow(node, BUSES, voyage.energy(power * (1 - charged_share)))
        yield Flow(node, BATTERIES, voyage.energy(power * charged_share))


def _load_flows(voyage: _Voyage) -> Iterator[Flow]:
    """Yield what the buses give to all consumers but the shaft motors and the heater."""
    to_sails = voyage.total("sail_power")
    to_air_lubrication = voyage.total("air_power")
    yield Flow(BUSES, HOTEL, voyage.total("hotel") - to_sails - to_air_lubrication)
    yield Flow(BUSES, SAIL_MOTORS, to_sails)
    yield Flow(BUSES, AIR_LUBRICATION, to_air_lubrication)
    yield Flow(BUSES, THRUSTERS, voyage.total("thruster_input"))
    yield Flow(BUSES, TIE_LOSS, voyage.total("tie_loss"))


def _shaft_flows(voyage: _Voyage) -> Iterator[Flow]:
    """Yield the flows from the main engines and the buses up to the propellers."""
    from_engines = voyage.total("engine_power")
    from_motors = voyage.total("pti_output")
    to_generators = voyage.total("pto_input")
    slip = voyage.total("clutch_loss")
    motors_to_generators = max(to_generators - from_engines, 0.0)  # as where two machines on a shaft join two buses
    yield Flow(MAIN_ENGINES, GENERATORS, to_generators - motors_to_generators)
    yield Flow(MAIN_ENGINES, SHAFTS, from_engines - to_generators + motors_to_generators)
    yield Flow(GENERATORS, GENERATOR_LOSS, to_generators - voyage.total("pto_output"))
    yield Flow(BUSES, MOTORS, voyage.total("pti_input"))
    yield Flow(MOTORS, GENERATORS, motors_to_generators)
    yield Flow(MOTORS, SHAFTS, from_motors - motors_to_generators)
    yield Flow(MOTORS, MOTOR_LOSS, voyage.total("pti_input") - from_motors)
    yield Flow(SHAFTS, CLUTCH_LOSS, slip)
    yield Flow(SHAFTS, GEAR_LOSS, from_engines + from_motors - to_generators - slip - voyage.total("propulsion"))


def _thrust_flows(voyage: _Voyage) -> Iterator[Flow]:
    """Yield the flows from the shafts and the wind to useful thrust."""
    steps = voyage.steps
    is_only_delivered = np.isnan(steps["resistance"])
    to_propellers = voyage.energy(steps["propulsion"] * ~is_only_delivered)

    def work_of(force: Floats) -> float:
        return voyage.energy(np.nan_to_num(force * steps["speed"]))

    from_wind = work_of(steps["sail_thrust"].clip(min=0))
    against_sails = -work_of(steps["sail_thrust"].clip(max=0))
    from_propellers = work_of(steps["resistance"]) - from_wind
    yield Flow(SHAFTS, DELIVERED, voyage.energy(steps["propulsion"] * is_only_delivered))
    yield Flow(SHAFTS, PROPELLERS, to_propellers)
    yield Flow(WIND, THRUST, from_wind)
    yield Flow(PROPELLERS, THRUST, from_propellers)
    yield Flow(PROPELLERS, SAIL_DRAG, against_sails)
    yield Flow(PROPELLERS, PROPELLER_LOSS, to_propellers - from_propellers - against_sails)


def _summed_by_pair(flows: list[Flow]) -> list[Flow]:
    """Return one flow for each pair of nodes."""
    energies: dict[tuple[Node, Node], float] = {}
    for source, target, energy in flows:
        energies[source, target] = energies.get((source, target), 0.0) + energy
    return [Flow(*pair, energy) for pair, energy in energies.items()]


def energy_balance(detail: Detail) -> EnergyBalance:
    """Return the flows of one voyage in a design's first year. Fuels count by their lower heating value.

    A flow is negative only where the study lets a machine give more than it takes.
    """
    time = detail.steps["duration"]
    has_split = (time > 0) & np.isfinite(time) & np.isfinite(detail.steps["fuel_flow"])
    voyage = _Voyage(detail, detail.steps[has_split], np.nan_to_num(detail.readings["power"][has_split]))
    fuel_flows = list(_fuel_flows(voyage))
    batteries = _battery_powers(voyage)
    flows = _summed_by_pair(
        [
            *fuel_flows,
            *_supply_flows(voyage, batteries.taken),
            *_battery_flows(voyage, batteries),
            *_load_flows(voyage),
            *_shaft_flows(voyage),
            *_thrust_flows(voyage),
            *_heating_flows(voyage),
            *_burner_losses(voyage, fuel_flows),
        ]
    )
    negligible = ROUNDING * max(flow.energy for flow in flows)
    kept = [flow for flow in flows if not abs(flow.energy) <= negligible]  # a NaN is kept
    return EnergyBalance(kept, time_left_out=float(np.nansum(time[~has_split])))
