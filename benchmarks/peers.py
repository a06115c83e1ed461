"""Fuel and speed against FEEMS, on a diesel-electric plant that both can describe."""

import logging
from collections.abc import Iterator

import numpy as np
from feems.components_model.component_electric import ElectricComponent, ElectricMachine, Genset
from feems.components_model.component_mechanical import Engine
from feems.components_model.utility import IntegrationMethod
from feems.runsimulation import EqualEngineSizeAllClosedSimulationInterface, run_simulation
from feems.system_model import ElectricPowerSystem
from feems.types_for_feems import TypeComponent, TypePower

import explorer
from benchmarks.measure import Figure, best_time, seconds_per_step, synthetic_study
from explorer.model.model import Model
from explorer.study.study import Study
from explorer.study.variables import Variable

SETS, SET_KW, MOTOR_KW, MOTOR_EFFICIENCY = 3, 1000.0, 2000.0, 0.95
LOAD = np.linspace(0.1, 1, 10)
SFOC = 195 * (1 + 0.45 * (0.8 - LOAD) ** 2)
SHORT, LONG, BATCH = 16, 100_000, 400


def by_feems(propulsion: np.ndarray, hotel: np.ndarray, main_kw: float = SET_KW, spare_kw: float = SET_KW) -> float:
    """Build the plant, run it by its rules, and return the fuel in t for steps of an hour."""
    lossless, source, consumer = np.array([1.0]), TypePower.POWER_SOURCE, TypePower.POWER_CONSUMER
    sets = [
        Genset(
            f"set {number}",
            Engine(
                type_=TypeComponent.AUXILIARY_ENGINE,
                name=f"engine {number}",
                rated_power=rating,
                rated_speed=900,
                bsfc_curve=np.column_stack([LOAD, SFOC]),
            ),
            ElectricMachine(
                type_=TypeComponent.GENERATOR,
                name=f"generator {number}",
                rated_power=rating,
                rated_speed=900,
                power_type=source,
                switchboard_id=1,
                eff_curve=lossless,
            ),
        )
        for number, rating in enumerate([main_kw] * (SETS - 1) + [spare_kw])
    ]
    motor = ElectricComponent(
        TypeComponent.PROPULSION_DRIVE, "motor", MOTOR_KW, np.array([MOTOR_EFFICIENCY]), consumer, switchboard_id=1
    )
    other = ElectricComponent(TypeComponent.OTHER_LOAD, "hotel", SET_KW, lossless, consumer, switchboard_id=1)
    system = ElectricPowerSystem("plant", [*sets, motor, other], [])
    for one in sets:
        one.load_sharing_mode = np.zeros(len(hotel))
    motor.set_power_input_from_output(propulsion)
    other.set_power_input_from_output(hotel)
    system.set_time_interval(np.full(len(hotel), 3600.0), IntegrationMethod.sum_with_time)
    rules = EqualEngineSizeAllClosedSimulationInterface(
        swb2n_gensets={1: SETS}, rated_power_gensets=SET_KW, n_bus_ties=0, maximum_allowable_genset_load_percentage=0.8
    )
    run_simulation(system, rules)
    return system.get_fuel_energy_consumption_running_time().fuel_consumption_total_kg / 1e3


def same_plant(propulsion: np.ndarray, hotel: np.ndarray, dispatch: str, spare_kw: float | None = None) -> Study:
    document = {
        "shaft_machine": {"power_kw": MOTOR_KW, "efficiency": MOTOR_EFFICIENCY},
        "gensets": {
            "main": {"count": SETS, "power_kw": SET_KW, "sfoc": {"load": LOAD.tolist(), "g_kwh": SFOC.tolist()}}
        },
        "operation": {"dispatch": dispatch},
    }
    if spare_kw:
        main = document["gensets"]["main"]
        document["gensets"] = {"main": main | {"count": SETS - 1}, "spare": main | {"count": 1, "power_kw": spare_kw}}
    return synthetic_study(
        document, [{"duration_h": 1, "propulsion_kw": p, "hotel_kw": h} for p, h in zip(propulsion, hotel, strict=True)]
    )


def _whole_designs(propulsion: np.ndarray, hotel: np.ndarray, random: np.random.Generator) -> Iterator[Figure]:
    """Each side builds a new plant for every design. One group of equal sets would only be scaled, so there are two."""
    ratings = random.uniform(1000, 1200, (BATCH, 2))
    paths = (f"gensets.{group}.power_kw" for group in ("main", "spare"))
    model = Model(same_plant(propulsion, hotel, "optimal", 1100), [Variable(path, 1000, 1200) for path in paths])
    slow = best_time(lambda: [by_feems(propulsion, hotel, *own) for own in ratings[:20]], 3) / 20
    fast = best_time(lambda: model.evaluate(ratings), 9) / BATCH
    basis = f"{fast * 1e6:.1f} µs in a batch of {BATCH} against {slow * 1e3:.1f} ms, {SHORT} steps"
    yield Figure("A design with its own gensets: times faster than FEEMS", slow / fast, ">= 100", basis)
    alone = best_time(
        lambda: [explorer.evaluate(same_plant(propulsion, hotel, "optimal", kw)) for kw in ratings[:20, 1]], 3
    )
    basis = f"{alone / 20 * 1e3:.1f} ms to check a new study, evaluate it and return every step"
    yield Figure("One `explorer.evaluate`: times faster than FEEMS", slow / (alone / 20), "", basis)


def figures() -> Iterator[Figure]:
    logging.disable(logging.WARNING)
    random = np.random.default_rng(1)
    propulsion, hotel = random.uniform(0, 1900, LONG), random.uniform(150, 600, LONG)
    ours, theirs = (
        float(explorer.evaluate(same_plant(propulsion, hotel, "rules"))["fuel_t"]),
        by_feems(propulsion, hotel),
    )
    yield Figure(
        "Fuel by the same rules: difference from FEEMS, %", 100 * abs(ours / theirs - 1), "<= 0.5", f"{LONG:,} steps"
    )

    yield from _whole_designs(propulsion[:SHORT], hotel[:SHORT], random)
    fast, slow = (
        seconds_per_step(same_plant(propulsion, hotel, "optimal")),
        best_time(lambda: by_feems(propulsion, hotel), 3) / LONG,
    )
    yield Figure(
        "A step of a long series: times faster than FEEMS",
        slow / fast,
        ">= 5",
        f"{fast * 1e6:.2f} against {slow * 1e6:.2f} µs",
    )
    logging.disable(logging.NOTSET)
