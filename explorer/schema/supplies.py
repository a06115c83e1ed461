"""Batteries and the shore connection, which supply a bus and burn nothing."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from explorer.schema.component import Component, EachResult, Symbol, on_bus
from explorer.schema.keys import declare
from explorer.schema.values import (
    Circumstance,
    Efficiency,
    NotNegative,
    Positive,
    Probability,
)
from explorer.schema.years import Price


class Battery(Component):
    array: ClassVar = "batteries"
    noun: ClassVar = "battery"
    symbol: ClassVar = Symbol("battery")
    result: ClassVar = EachResult("each_battery_kw", "battery", "Power of each battery to its bus")
    # Several keep one state of charge, so they have to agree in these.
    shared_keys: ClassVar = (
        *("min_soc", "max_soc", "initial_soc", "recharge", "max_step_h", "cycle_life", "life_years"),
        *("endurance_h", "end_of_life_capacity", "conditions_at", "in_conditions"),
    )

    bus: str | None = on_bus()
    capacity_kwh: NotNegative = declare("The energy that it holds when full; zero means no battery.")
    power_kw: NotNegative | None = declare(
        "The most power at the bus, in either direction; zero means no battery.", None
    )
    max_c_rate: Positive | None = declare(
        "The most power in either direction, in capacities an hour. A battery needs this or `power_kw`, and with "
        "both the lower binds.",
        None,
    )
    charge_power_kw: NotNegative | None = declare(
        "The most power with which it is charged, by default `power_kw`.", None
    )
    efficiency: Efficiency = declare("The efficiency each way.", 0.95)
    min_soc: Probability = declare("The lowest state of charge.", 0.1)
    max_soc: Probability = declare("The highest state of charge.", 0.9)
    initial_soc: Probability | None = declare(
        "The state of charge at the start, which the voyage must end with too. It is half way by default. A "
        "battery that is recharged after the voyage may end emptier, and starts full by default.",
        None,
    )
    recharge: Literal["on_voyage", "after_voyage"] = declare(
        'With "on_voyage" the voyage must restore the charge. "after_voyage" lets it end emptier, and buys the '
        "rest from shore with no limit of time.",
        "on_voyage",
    )
    endurance_h: Positive = declare(
        "How long it must be able to hold a power that counts as reserve, or that meets a failure or another "
        "design condition.",
        0.25,
    )
    max_step_h: Positive | None = declare(
        "The longest stage into which its schedule cuts a step. By default that follows from the time that it "
        "takes to empty.",
        None,
    )
    conditions_at: Literal["lowest_charge", "full_charge"] = declare(
        "The charge with which design conditions are met.", "lowest_charge"
    )
    in_conditions: Literal["failures", "all"] = declare(
        "Which design conditions it may help to meet, besides those that state their `endurance_h`.", "failures"
    )
    lost_for_a_set: bool = declare(
        "Whether a failure with `gensets_out` loses the battery, on a ship that has no sets.", True
    )
    end_of_life_capacity: Efficiency = declare(
        "The share of its capacity, when worn, that reserve and design conditions count on.", 1.0
    )
    mass_kg_kwh: NotNegative = declare("Its mass for each kWh of capacity.", 13.1)
    cycle_life: Positive | None = declare(
        "The full cycles of its capacity that the cells last; by default cycles do not wear them.", None
    )
    life_years: Positive | None = declare("The calendar life of the cells; by default age does not wear them.", None)

    @property
    def is_present(self) -> Any:
        """True, or a column that is true for the designs in which it has a capacity and a power."""
        return (self.capacity_kwh > 0) & (self.power_kw is None or self.power_kw > 0)

    @property
    def feeds_its_bus(self) -> bool:
        return True

    @property
    def rating(self) -> str:
        by_rate = self.max_c_rate and self.max_c_rate * self.capacity_kwh
        return (
            f"{self.capacity_kwh:,.0f} kWh, {min(one for one in (self.power_kw, by_rate) if one is not None):,.0f} kW"
        )

    @model_validator(mode="after")
    def _has_a_power(self) -> Self:
        if self.power_kw is None and self.max_c_rate is None:
            raise ValueError("needs its power_kw, or a max_c_rate.")
        return self


class Shore(Component):
    array: ClassVar = "shore"
    noun: ClassVar = "shore connection"
    symbol: ClassVar = Symbol("box", "Shore")
    result: ClassVar = EachResult("", "", "")  # there is only one, and so `shore_kw` says all

    bus: str | None = on_bus()
    power_kw: NotNegative = declare(
        "The most power that she can take from shore, at berth steps and at steps with `shore` = 1. A track's "
        "time at anchor counts as berth."
    )
    price_per_kwh: Circumstance[Price | None] = declare(
        "The price of shore power, as a number or a path of years.", None
    )
    co2e_g_kwh: Circumstance[NotNegative] = declare(
        "The emissions of shore power, which count in `co2e_t` and not in `co2_t`.", 0.0
    )

    @property
    def feeds_its_bus(self) -> bool:
        return True
