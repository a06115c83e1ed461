"""A life by year: paths of prices, other fuels, the rules' scenarios, options, and an existing ship."""

FIRST_YEAR = 2030  # which `add_regulations` may state too


def _path(first, last):
    return {str(FIRST_YEAR): first, "2045": last}


def _add_other_fuels(ship, dealer):
    supply = dealer.some(
        "fuels.biodiesel",
        price_factor=1.1,
        max_share=0.3,
        from_year=2033,
        cii_co2_factor=0.6,
        imo_well_to_tank_g_mj=-58.0,
        tank_price_per_t=300.0,
        range_nm=2000.0,
    )
    ship["fuels"]["biodiesel"] = {"price_per_t": _path(1300.0, 900.0)} | supply
    for engine in filter(None, (ship.get("main_engine"), ship["gensets"]["aux"])):
        engine["other_fuels"] = ["biodiesel"]


def _add_rules(rules, dealer):
    scenario = {"from_year": 2032} | dealer.some(
        "imo_net_zero",
        reference_g_mj=93.0,
        base_cut=_path(0.08, 0.6),
        direct_cut=0.7,
        tier_1_price_per_t=90.0,
        tier_2_price_per_t=_path(350.0, 450.0),
        surplus_price_per_t=50.0,
    )
    rules |= {"ets_price_per_t": _path(90.0, 250.0), "imo_net_zero": scenario}
    rules |= dealer.some(
        "rules by year",
        pool_price_per_t=_path(200.0, 500.0),
        fueleu_allocation="proportional",
        fueleu_penalty_growth=0.05,
        cii_cut_per_year=0.02,
    )


def _add_options(ship, dealer):
    duct = {"price": 8e4, "saving": 0.04} | dealer.some("duct", upkeep_per_year=1e3, off_hire_days=3.0, fitted=True)
    coating = {"price": 5e4, "year": 2034, "hull": {"fouling": 0.0}} | dealer.some("coating", excludes=["duct"])
    ship["options"] = {"duct": duct, "coating": coating}
    ship["variables"] |= {f"options.{name}.fitted": {"choices": [False, True]} for name in ship["options"]}
    ship["variables"] |= dealer.some("option variables", **{"options.duct.year": {"min": FIRST_YEAR, "max": 2036}})


def add_life(study, dealer):
    ship = study.document
    if ship["format"] < 3:
        return
    ship["economics"] |= {"first_year": FIRST_YEAR} | dealer.some("life", pricing="each_year", existing=True)
    ship["costs"] |= dealer.some("refit", fitting_share=0.2, off_hire_days=10.0)
    ship["fuels"]["lng"]["price_per_t"] = _path(600.0, 450.0)
    if "main_engine" in ship:
        ship["main_engine"] |= dealer.some("life", power_limit_kw=0.9 * ship["main_engine"]["power_kw"])
    if not dealer.one_in(4, "no other fuels"):
        _add_other_fuels(ship, dealer)
    if "regulations" in ship and not dealer.one_in(4, "the rules stay as they are"):
        _add_rules(ship["regulations"], dealer)
    if not dealer.one_in(4, "no options"):
        _add_options(ship, dealer)
