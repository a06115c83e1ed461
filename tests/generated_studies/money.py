"""[fuels], [regulations], [costs] and [economics]."""

PRICES_PER_KW = {
    "fixed_pitch_per_kw": 55.0,
    "controllable_pitch_per_kw": 75.0,
    "gearbox_per_kw": 30.0,
    "two_speed_gearbox_per_kw": 45.0,
    "converter_per_kw": 100.0,
    "main_engine_per_kw": 250.0,
    "genset_per_kw": 350.0,
    "shaft_machine_per_kw": 120.0,
    "fuel_cell_per_kw": 1200.0,
    "battery_per_kw": 100.0,
    "shore_per_kw": 300.0,
}


def add_fuels(study, dealer):
    blend = {"like": "mdo", "price_per_t": 800.0} | dealer.some(
        "fuels.blend",
        lhv_mj_kg=41.0,
        density_kg_m3=870.0,
        co2_factor=2.3,
        ch4_factor=0.00005,
        n2o_factor=0.0002,
        fueleu_lcv_mj_kg=41.5,
        well_to_tank_g_mj=-5.0,
        fueleu_reward=1.5,
        ets_zero_rated_share=0.3,
    )
    gas = {"price_per_t": 600.0} | dealer.some("fuels.lng", methane_slip=0.02, bunkers_t=80.0, tank_mass_ratio=0.5)
    study.document["fuels"] = {
        "mdo": {"price_per_t": dealer.between("price of mdo", 550, 750)},
        "blend": blend,
        "lng": gas,
        "hydrogen": {"price_per_t": 3000.0},
    }


def add_regulations(study, dealer):
    if dealer.one_in(3, "no regulations") and "eu_share" not in study.voyage_headers:
        return
    study.document["regulations"] = {"ship_type": "general_cargo", "deadweight_t": 3200.0} | dealer.some(
        "regulations",
        year=2030,
        gross_tonnage=2500.0,
        cargo_t=1700.0,
        eu_share=0.5,
        ets_price_per_t=70.0,
        deficit_years=2,
        index="eexi",
        eedi_phase=2,
        reference_speed_kn=12.5,
        power_limit_kw=2200.0,
        auxiliary_power_kw=150.0,
        capacity_factor=1.02,
        gwp_ch4=28.0,
        gwp_n2o=265.0,
        cii_a=600.0,
        cii_c=0.39,
        cii_reduction=0.12,
        cii_boundaries=[0.83, 0.94, 1.06, 1.19],
        fueleu_limit_g_mj=85.0,
        fueleu_penalty_per_t=2600.0,
        ets_phase_in=0.7,
        ets_gwp_ch4=30.0,
        ets_gwp_n2o=270.0,
    )


def add_costs(study, dealer):
    study.document["costs"] = {**PRICES_PER_KW, "battery_per_kwh": 500.0} | dealer.some(
        "costs",
        main_engine_each=5e4,
        genset_each=2e4,
        fuel_cell_each=3e4,
        shaft_machine_each=1e4,
        converter_each=8e3,
        propeller_per_m2=5000.0,
        propeller_per_knm=400.0,
        gearbox_per_knm=500.0,
        size_exponent=0.8,
        drive_power=dealer.one_of("costs.drive_power", "sum", "larger"),
        other=1e6,
    )


def add_economics(study, dealer):
    economics = dealer.some(
        "economics",
        currency="USD",
        lifetime_years=25.0,
        discount_rate=0.06,
        maintenance_rate=0.02,
        carbon_price_per_t=50.0,
        time_cost_per_h=150.0,
    )
    if "variants" in study.document:
        economics |= dealer.some("economics", payback_against=next(iter(study.document["variants"])))
    study.document["economics"] = economics
