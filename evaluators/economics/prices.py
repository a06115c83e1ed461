"""The prices of equipment, and the financial terms."""

from enum import IntEnum

from evaluators.records import Record


class Pricing(IntEnum):
    FIRST_YEAR = 0  # its prices and rules hold for the whole life
    EACH_YEAR = 1


class Economics(Record):
    pricing: Pricing
    existing: bool  # the ship that it starts from is paid for
    lifetime_years: float
    discount_rate: float
    maintenance_rate: float  # share of capex, each year
    carbon_price_per_kg: float
    time_cost_per_s: float


class DrivePower(IntEnum):
    """Of a line's engines and its motor: what its propeller and gearbox are priced on."""

    SUM = 0
    LARGER = 1


class Costs(Record):
    """NaN where a price is left out."""

    fixed_pitch_per_w: float
    controllable_pitch_per_w: float
    gearbox_per_w: float
    two_speed_gearbox_per_w: float
    converter_per_w: float
    main_engine_per_w: float
    genset_per_w: float
    shaft_machine_per_w: float
    fuel_cell_per_w: float
    battery_per_j: float
    battery_per_w: float
    shore_per_w: float
    main_engine_each: float
    genset_each: float
    fuel_cell_each: float
    shaft_machine_each: float
    converter_each: float
    propeller_per_m2: float
    propeller_per_nm: float
    gearbox_per_nm: float
    size_exponent: float
    drive_power: DrivePower
    fitting_share: float  # on top of what is bought for a ship in service
    off_hire: float  # s, when machinery is bought for her
    other: float
