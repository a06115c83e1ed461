"""Fuels, prices and financial terms."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from explorer.schema.values import (
    AS_NUMBER,
    AS_WORD,
    NUMBER_OR_WORD,
    Circumstance,
    NotNegative,
    Positive,
    Probability,
    Section,
    Share,
)
from explorer.schema.years import CalendarYear, Cut, Price

MarketPrice = Circumstance[NotNegative | None]


class Fuel(Section):
    price_per_t: Price | None = None
    price_factor: NotNegative = 1.0
    max_share: Probability = 1.0
    from_year: CalendarYear | None = None
    like: str | None = None
    lhv_mj_kg: Annotated[float, Field(ge=5, le=125)] | None = None
    density_kg_m3: Annotated[float, Field(ge=20, le=1100)] | None = None
    co2_factor: Annotated[float, Field(ge=0, le=3.7)] | None = None
    cii_co2_factor: Annotated[float, Field(ge=0, le=3.7)] | None = None
    ch4_factor: Share | None = None
    n2o_factor: Share | None = None
    methane_slip: Share | None = None
    fueleu_lcv_mj_kg: Annotated[float, Field(ge=5, le=125)] | None = None
    well_to_tank_g_mj: float | None = None
    imo_well_to_tank_g_mj: float | None = None
    fueleu_reward: Annotated[float, Field(ge=1, le=2)] | None = None
    ets_zero_rated_share: Probability | None = None
    bunkers_t: NotNegative | None = None
    range_nm: Positive | None = None
    tank_mass_ratio: NotNegative | None = None
    tank_price_per_t: NotNegative | None = None


class NetZero(Section):
    """The IMO's draft framework, as a scenario. What is left out is as in the draft."""

    from_year: CalendarYear
    reference_g_mj: Positive | None = None
    base_cut: Cut | None = None
    direct_cut: Cut | None = None
    tier_1_price_per_t: Price | None = None
    tier_2_price_per_t: Price | None = None
    surplus_price_per_t: Price | None = None


class Regulations(Section):
    year: CalendarYear | None = None
    ship_type: str | None = None
    deadweight_t: Positive | None = None
    gross_tonnage: Positive | None = None
    cargo_t: Positive | None = None
    eu_share: Probability = 0.0
    ets_price_per_t: Price = 0.0
    pool_price_per_t: Price | None = None
    fueleu_allocation: Literal["cleanest_first", "proportional"] = "cleanest_first"
    deficit_years: Annotated[int, Field(ge=1, le=100)] = 1
    cii_cut_per_year: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    imo_net_zero: NetZero | None = None
    index: Literal["eedi", "eexi"] = "eedi"
    eedi_phase: Annotated[int, Field(ge=0, le=3)] = 3
    reference_speed_kn: Positive | None = None
    power_limit_kw: Positive | None = None
    auxiliary_power_kw: Positive | None = None
    capacity_factor: Positive = 1.0
    # These replace the built-in constants.
    gwp_ch4: NotNegative | None = None
    gwp_n2o: NotNegative | None = None
    cii_a: Positive | None = None
    cii_c: NotNegative | None = None
    cii_reduction: Share | None = None
    cii_boundaries: Annotated[list[Positive], Field(min_length=4, max_length=4), AfterValidator(sorted)] | None = None
    fueleu_limit_g_mj: NotNegative | None = None
    fueleu_penalty_per_t: NotNegative | None = None
    fueleu_penalty_growth: Probability | None = None
    ets_phase_in: Probability | None = None
    ets_gwp_ch4: NotNegative | None = None
    ets_gwp_n2o: NotNegative | None = None


class Economics(Section):
    currency: str = "EUR"
    pricing: Literal["each_year", "first_year"] = "each_year"
    first_year: CalendarYear | None = None
    existing: Annotated[Annotated[bool, AS_NUMBER] | Annotated[str, AS_WORD], NUMBER_OR_WORD] = False
    lifetime_years: Positive = 20.0
    discount_rate: Share = 0.08
    maintenance_rate: Share = 0.0
    carbon_price_per_t: Price = 0.0
    time_cost_per_h: NotNegative = 0.0
    payback_against: str = "baseline"


class Costs(Section):
    fixed_pitch_per_kw: MarketPrice = None
    controllable_pitch_per_kw: MarketPrice = None
    gearbox_per_kw: MarketPrice = None
    two_speed_gearbox_per_kw: MarketPrice = None
    converter_per_kw: MarketPrice = None
    main_engine_per_kw: MarketPrice = None
    genset_per_kw: MarketPrice = None
    shaft_machine_per_kw: MarketPrice = None
    fuel_cell_per_kw: MarketPrice = None
    battery_per_kwh: MarketPrice = None
    battery_per_kw: MarketPrice = None
    shore_per_kw: MarketPrice = None
    main_engine_each: MarketPrice = None
    genset_each: MarketPrice = None
    fuel_cell_each: MarketPrice = None
    shaft_machine_each: MarketPrice = None
    converter_each: MarketPrice = None
    propeller_per_m2: MarketPrice = None
    propeller_per_knm: MarketPrice = None
    gearbox_per_knm: MarketPrice = None
    size_exponent: Circumstance[Annotated[float, Field(ge=0.3, le=1.5)]] = 1.0
    drive_power: Circumstance[Literal["sum", "larger"]] = "sum"
    fitting_share: Circumstance[Annotated[float, Field(ge=0, le=10)]] = 0.0
    off_hire_days: Circumstance[Annotated[float, Field(ge=0, le=366)]] = 0.0
    other: NotNegative | None = None
