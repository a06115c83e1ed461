"""[battery], [shore] and [operation]."""

import pandas as pd

from tests.generated_studies.tables import add_table

COMBINATOR = {"speed": [0.4, 0.7, 1.0], "pitch_ratio": [0.6, 0.75, 0.85]}


def add_battery_and_shore(study, dealer):
    ship = study.document
    if dealer.one_in(2, "shore"):
        ship["shore"] = {"power_kw": 250.0, "price_per_kwh": 0.12} | dealer.some("shore", co2e_g_kwh=100.0)
    if not dealer.one_in(4, "battery"):
        return
    ship["battery"] = {"capacity_kwh": 900.0, "power_kw": 400.0} | dealer.some(
        "battery",
        charge_power_kw=300.0,
        efficiency=0.96,
        min_soc=0.2,
        max_soc=0.85,
        initial_soc=0.6,
        endurance_h=0.2,
        max_step_h=2.0,
        conditions_at="full_charge",
        mass_kg_kwh=10.0,
        cycle_life=5000.0,
        life_years=10.0,
        max_c_rate=0.4,
        end_of_life_capacity=0.8,
        in_conditions="all",
        lost_for_a_set=False,
    )
    if "shore" in ship:
        ship["battery"]["recharge"] = dealer.one_of("battery.recharge", "on_voyage", "after_voyage")


def _combinator(study, dealer):
    ship = study.document
    driver = ship.get("main_engine") or ship["shaft_machine"]
    if ship["propeller"].get("pitch") != "controllable" or driver["speed"] != "variable":
        return {}
    match dealer.one_of("combinator", "free", "curve", "file", "file"):
        case "free":
            return {}
        case "curve":
            return {"combinator": COMBINATOR}
    return {"combinator": add_table(study, dealer, "combinator", pd.DataFrame(COMBINATOR))}


def add_operation(study, dealer):
    operation = {"minimise": dealer.one_of("operation.minimise", "cost", "fuel", "co2")}
    operation |= dealer.some("operation", genset_sharing="equal", spinning_reserve=0.1)
    operation |= _combinator(study, dealer)
    if dealer.one_in(4, "a genset always runs"):
        operation["min_running_gensets"] = 1
    if dealer.one_in(6, "starts cost"):
        operation["start_cost"] = 10.0
    elif "battery" not in study.document and dealer.one_in(5, "dispatch by rules"):
        operation |= {"dispatch": "rules", "start_reserve": 0.15}
    study.document["operation"] = operation
