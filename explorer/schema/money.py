"""Fuels, prices and financial terms."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from explorer.schema.keys import declare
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
    price_per_t: Price | None = declare("The price, as a number or a path of years.", None)
    price_factor: NotNegative = declare("A factor on the price in every year.", 1.0)
    max_share: Probability = declare(
        "The greatest share of a machine's energy that it may give, both in the steps that the EU's rules touch "
        "and in the others.",
        1.0,
    )
    from_year: CalendarYear | None = declare(
        "The year in which it can first be had. A design that lacks fuel in some year is infeasible.", None
    )
    like: str | None = declare(
        "The built-in fuel whose properties it starts from. Without it, a fuel of your own needs `lhv_mj_kg` and "
        "`co2_factor`.",
        None,
    )
    lhv_mj_kg: Annotated[float, Field(ge=5, le=125)] | None = declare("The lower heating value.", None)
    density_kg_m3: Annotated[float, Field(ge=20, le=1100)] | None = declare(
        "The density, for a log in litres. It is assumed to be 850 for `mdo`, 920 for `lfo`, 980 for `hfo` and "
        "795 for `methanol`.",
        None,
        read_in_python=True,
    )
    co2_factor: Annotated[float, Field(ge=0, le=3.7)] | None = declare("The tonnes of CO2 from each tonne burnt.", None)
    cii_co2_factor: Annotated[float, Field(ge=0, le=3.7)] | None = declare(
        "The tonnes of CO2 from each tonne in the CII alone. For a certified biofuel, that is its life-cycle g/MJ "
        "times its MJ/g (MEPC.1/Circ.905).",
        None,
    )
    ch4_factor: Share | None = declare("The tonnes of methane from each tonne burnt.", None)
    n2o_factor: Share | None = declare("The tonnes of nitrous oxide from each tonne burnt.", None)
    methane_slip: Share | None = declare(
        "The share that leaves unburnt, for engines that state no slip of their own.", None
    )
    fueleu_lcv_mj_kg: Annotated[float, Field(ge=5, le=125)] | None = declare(
        "The heating value that FuelEU counts with.", None
    )
    well_to_tank_g_mj: float | None = declare("The CO2e emitted upstream, as FuelEU counts it.", None)
    imo_well_to_tank_g_mj: float | None = declare(
        "The CO2e emitted upstream, for the IMO's draft framework. FuelEU's figure stands in by default, except "
        "for `hfo` and `mdo`.",
        None,
    )
    fueleu_reward: Annotated[float, Field(ge=1, le=2)] | None = declare(
        "How many times FuelEU counts its energy, until 2033.", None
    )
    ets_zero_rated_share: Probability | None = declare("The share of its CO2 on which the ETS charges nothing.", None)
    bunkers_t: NotNegative | None = declare("What its tanks hold, by default enough for one voyage.", None)
    range_nm: Positive | None = declare(
        "The distance for which its tanks last, at the voyage's mean consumption and its `max_share`.", None
    )
    tank_mass_ratio: NotNegative | None = declare("The mass of its tanks over that of the fuel they hold.", None)
    tank_price_per_t: NotNegative | None = declare(
        "The price of its tanks and their system, for each tonne that they hold. It is paid for every fuel that a "
        "machine may burn.",
        None,
    )


class NetZero(Section):
    """The IMO's draft framework, as a scenario. What is left out is as in the draft."""

    from_year: CalendarYear = declare(
        "The first year in which the framework applies. The targets keep their calendar years.", read_in_python=True
    )
    reference_g_mj: Positive | None = declare(
        "The well-to-wake intensity, over all her energy, from which the targets are cut. The draft has 93.3.",
        None,
        read_in_python=True,
    )
    base_cut: Cut | None = declare(
        "The base target's cut as a share of the reference. By default it is the draft's path, which is assumed "
        "to hold from 2040.",
        None,
        read_in_python=True,
    )
    direct_cut: Cut | None = declare(
        "The direct target's cut as a share of the reference. By default it is the draft's path, and after 2035 "
        "is assumed to stay 13 points above the base cut.",
        None,
        read_in_python=True,
    )
    tier_1_price_per_t: Price | None = declare(
        "The price of each tonne of CO2e between the two targets. The draft has 100 USD, which is assumed to hold "
        "after 2030.",
        None,
        read_in_python=True,
    )
    tier_2_price_per_t: Price | None = declare(
        "The price of each tonne of CO2e above the base target. The draft has 380 USD, which is assumed to hold "
        "after 2030.",
        None,
        read_in_python=True,
    )
    surplus_price_per_t: Price | None = declare(
        "What each tonne of CO2e below the direct target earns, by default nothing. Surplus units are not kept "
        "for later years.",
        None,
        read_in_python=True,
    )


class Regulations(Section):
    year: CalendarYear | None = declare(
        "The first year of the rules, by default `economics.first_year` or 2026. The CII's reduction, FuelEU's "
        "limit and the ETS's share follow the calendar from it.",
        None,
    )
    ship_type: str | None = declare(
        "The type of ship for the CII and the EEDI, without which she has neither. It needs `deadweight_t` or "
        "`gross_tonnage`. An unknown type is refused with a list of the known ones.",
        None,
    )
    deadweight_t: Positive | None = declare(
        "The deadweight, which is the capacity of most types of ship.", None, read_in_python=True
    )
    gross_tonnage: Positive | None = declare(
        "The gross tonnage, for the types of ship that are rated by it.", None, read_in_python=True
    )
    cargo_t: Positive | None = declare(
        "The cargo over the whole voyage, which the EEOI needs unless the voyage gives the cargo of each step.", None
    )
    eu_share: Probability = declare(
        "The share of the energy under FuelEU and the ETS: 1 between EU ports, and 0.5 to or from one. A voyage's "
        "column `eu_share` replaces it for a step.",
        0.0,
    )
    ets_price_per_t: Price = declare("The price of an allowance, as a number or a path of years.", 0.0)
    pool_price_per_t: Price | None = declare(
        "The price at which FuelEU's balance is bought or sold, unless the penalty is cheaper. Without it a "
        "surplus is banked, and never expires.",
        None,
    )
    fueleu_allocation: Literal["cleanest_first", "proportional"] = declare(
        "Whether the energy in FuelEU's scope is filled with the cleanest fuel of all steps that have a share, or "
        "in proportion, as it always is for the ETS.",
        "cleanest_first",
    )
    deficit_years: Annotated[int, Field(ge=1, le=100)] = declare(
        "The years in a row with a FuelEU penalty, if the first year has one. Each further year adds 10 % to the "
        "penalty.",
        1,
    )
    cii_cut_per_year: Annotated[float, Field(ge=0, le=0.1)] = declare(
        "What each year after 2030 adds to the CII's reduction. This is a scenario and not law. From 2026 to 2030 "
        "each year adds 0.02625.",
        0.0,
        read_in_python=True,
    )
    imo_net_zero: NetZero | None = declare(
        "The IMO's draft Net-Zero Framework. This is a scenario and not law, and is off by default.", None
    )
    index: Literal["eedi", "eexi"] = declare(
        "Whether she has a new ship's efficiency index or an existing ship's.", "eedi"
    )
    eedi_phase: Annotated[int, Field(ge=0, le=3)] = declare(
        "The phase of the EEDI's requirement.", 3, read_in_python=True
    )
    reference_speed_kn: Positive | None = declare(
        "The index's reference speed. By default it is predicted at 75 % of the rating, on a clean hull at the "
        "study's draught, which should be that of the deadweight. An EEXI with no hull takes the approximate "
        "formula.",
        None,
    )
    power_limit_kw: Positive | None = declare(
        "A limit on the power of all main engines, in the index alone. For a real limiter use "
        "`main_engine.power_limit_kw`, which binds in service too.",
        None,
    )
    auxiliary_power_kw: Positive | None = declare(
        "The auxiliary power in the index, by default from its formula. For a passenger ship, give that of her "
        "electric power table.",
        None,
    )
    capacity_factor: Positive = declare(
        "The product of the index's correction factors fi, fc, fl, fw and fm. The cubic capacity factor of a "
        "ro-ro passenger ship is applied on top, and in the EEXI that of a vehicle carrier.",
        1.0,
        read_in_python=True,
    )
    # These replace the built-in constants.
    gwp_ch4: NotNegative | None = declare("The warming potential of methane, but for the ETS.", None)
    gwp_n2o: NotNegative | None = declare("The warming potential of nitrous oxide, but for the ETS.", None)
    cii_a: Positive | None = declare("The factor of the CII's reference line.", None, read_in_python=True)
    cii_c: NotNegative | None = declare(
        "The exponent of capacity in the CII's reference line.", None, read_in_python=True
    )
    cii_reduction: Share | None = declare(
        "The share by which the required CII lies below the reference line, in every year.", None
    )
    cii_boundaries: Annotated[list[Positive], Field(min_length=4, max_length=4), AfterValidator(sorted)] | None = (
        declare("The four ratios of attained to required CII that part the ratings A to E.", None)
    )
    fueleu_limit_g_mj: NotNegative | None = declare("FuelEU's limit on intensity, in every year.", None)
    fueleu_penalty_per_t: NotNegative | None = declare(
        "FuelEU's penalty for each tonne of VLSFO equivalent. It is 2,400 EUR, so set it if you use another currency.",
        None,
    )
    fueleu_penalty_growth: Probability | None = declare(
        "The share that each further year of deficit in a row adds to FuelEU's penalty.", None
    )
    ets_phase_in: Probability | None = declare(
        "The share of the emissions in scope that needs allowances, in every year.", None
    )
    ets_gwp_ch4: NotNegative | None = declare("The warming potential of methane in the ETS.", None)
    ets_gwp_n2o: NotNegative | None = declare("The warming potential of nitrous oxide in the ETS.", None)


class Economics(Section):
    currency: str = declare("A label for all money; nothing is converted.", "EUR")
    pricing: Literal["each_year", "first_year"] = declare(
        'With "each_year" every year has its own prices and rules. With "first_year" those of the first hold for '
        "the whole life, and a note says what would have changed.",
        "each_year",
    )
    first_year: CalendarYear | None = declare(
        "The first year in service, or for an existing ship the first that is still to be decided. By default it "
        "is `regulations.year`, or else 2026.",
        None,
        read_in_python=True,
    )
    existing: Annotated[Annotated[bool, AS_NUMBER] | Annotated[str, AS_WORD], NUMBER_OR_WORD] = declare(
        "Whether the baseline is already paid for, or the name of the variant that is.", False
    )
    lifetime_years: Positive = declare(
        "The length of the life that is priced, whose last year may be a part of one. At most 100 years can be "
        "priced one by one.",
        20.0,
    )
    discount_rate: Share = declare("The yearly rate at which money is discounted, in real terms.", 0.08)
    maintenance_rate: Share = declare("The share of the plant's price that maintenance costs each year.", 0.0)
    carbon_price_per_t: Price = declare("A price on the CO2 from the ship, as a number or a path of years.", 0.0)
    time_cost_per_h: NotNegative = declare("The cost of each hour of voyage time or off hire.", 0.0)
    payback_against: str = declare("The variant that payback and net present value are taken against.", "baseline")


class Costs(Section):
    fixed_pitch_per_kw: MarketPrice = declare(
        "The price of a fixed propeller, by the power that drives its line.", None
    )
    controllable_pitch_per_kw: MarketPrice = declare(
        "The price of a controllable propeller, by the power that drives its line.", None
    )
    gearbox_per_kw: MarketPrice = declare("The price of a one-speed gearbox, by the power that drives its line.", None)
    two_speed_gearbox_per_kw: MarketPrice = declare(
        "The price of a two-speed gearbox, by the power that drives its line.", None
    )
    converter_per_kw: MarketPrice = declare("The price of a converter, by its power.", None)
    main_engine_per_kw: MarketPrice = declare("The price of a main engine, by its rated power.", None)
    genset_per_kw: MarketPrice = declare("The price of a genset, by its rated power.", None)
    shaft_machine_per_kw: MarketPrice = declare("The price of a shaft machine, by its rated power.", None)
    fuel_cell_per_kw: MarketPrice = declare("The price of a fuel cell, by its rated power.", None)
    battery_per_kwh: MarketPrice = declare("The price of a battery's cells, by their capacity.", None)
    battery_per_kw: MarketPrice = declare("The part of a battery's price that goes by its power.", None)
    thruster_per_kw: MarketPrice = declare("The price of a tunnel thruster with its motor.", None, read_in_python=True)
    tie_per_kw: MarketPrice = declare(
        "The price of a tie with a `power_kw`, unless it is a converter between AC and DC.", None, read_in_python=True
    )
    boiler_per_kw: MarketPrice = declare("The price of a boiler, by its heat.", None, read_in_python=True)
    electric_heater_per_kw: MarketPrice = declare(
        "The price of an electric heater or a heat pump, by its heat.", None, read_in_python=True
    )
    shore_per_kw: MarketPrice = declare("The price of a shore connection, by its power.", None)
    main_engine_each: MarketPrice = declare("A price added for each main engine.", None)
    genset_each: MarketPrice = declare("A price added for each genset.", None)
    fuel_cell_each: MarketPrice = declare("A price added for each fuel cell.", None)
    shaft_machine_each: MarketPrice = declare("A price added for each shaft machine.", None)
    converter_each: MarketPrice = declare("A price added for each converter.", None)
    propeller_per_m2: MarketPrice = declare("The part of a propeller's price that goes by the area of its disc.", None)
    propeller_per_knm: MarketPrice = declare(
        "The part of a propeller's price that goes by its torque in the slower gear.", None
    )
    gearbox_per_knm: MarketPrice = declare(
        "The part of a gearbox's price that goes by the propeller's torque in the slower gear.", None
    )
    size_exponent: Circumstance[Annotated[float, Field(ge=0.3, le=1.5)]] = declare(
        "An engine, genset, fuel cell, shaft machine or converter of P kW costs its price per kW times 1,000, "
        "times P/1,000 to this power.",
        1.0,
    )
    drive_power: Circumstance[Literal["sum", "larger"]] = declare(
        "Whether a line's power is that of its engines and motor together, or the larger of them.", "sum"
    )
    fitting_share: Circumstance[Annotated[float, Field(ge=0, le=10)]] = declare(
        "The share that fitting adds to all that a ship in service buys, options included.", 0.0
    )
    off_hire_days: Circumstance[Annotated[float, Field(ge=0, le=366)]] = declare(
        "The days out of service when a ship in service buys machinery, unless that year's options take longer.", 0.0
    )
    other: NotNegative | None = declare("A lump sum for all else that is bought.", None, unit="{currency}")
