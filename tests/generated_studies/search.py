"""[uncertainty], [constraints] and [search]."""

EVALUATIONS = 120  # enough for a front of several plants
EVALUATIONS_OF_A_LARGER_PLANT = 48  # each of which takes tens of times as long
EVALUATIONS_TO_PLAN_SPEEDS = 1200  # with fewer, a search leaves out its last part, the planning of leg speeds


def add_uncertainty(study, dealer):
    if not dealer.one_in(3, "uncertainty"):
        return
    if study.has_larger_plant:
        return  # its shortlist would take minutes over all the scenarios
    study.document["uncertainty"] = {"hull.resistance_factor": {"mean": 1.0, "std": 0.03}} | dealer.some(
        "uncertainty",
        **{
            "fuels.mdo.price_per_t": {"min": 450, "mode": 650, "max": 1000},
            "voyage.hotel_factor": {"min": 0.9, "max": 1.15},
            "costs.genset_per_kw": {"median": 350, "sigma": 0.2},
        },
    )


def _algorithm(dealer):
    objectives = dealer.one_of(
        "search.objectives",
        ["fuel_t"],
        ["annual_cost", "co2e_t"],
        ["fuel_t", "capex"],
        ["npv", "energy_gj"],
        ["annual_cost", "voyage_time_h"],
        ["fuel_t", "payback_years", "voyage_time_h"],
    )
    algorithm = dealer.one_of("search.algorithm", "nsga2", "nsga3", "smsemoa", "ga")
    if algorithm != "ga":
        return {"algorithm": algorithm, "objectives": objectives}
    operators = dealer.some("ga", preset="yangtze", crossover_probability=0.7, mutation_probability=0.3)
    return {"algorithm": algorithm, "objectives": objectives[:1], **operators}


def _is_quick_to_sail(ship):
    has_battery = any(one.keys() & {"battery", "batteries"} for one in (ship, *ship.get("variants", {}).values()))
    return not (has_battery or "weather" in ship or "start_cost" in ship["operation"])


def _evaluations(study):
    if study.has_larger_plant:
        return EVALUATIONS_OF_A_LARGER_PLANT
    return EVALUATIONS_TO_PLAN_SPEEDS if _is_quick_to_sail(study.document) else EVALUATIONS


def add_search(study, dealer):
    ship = study.document
    search = _algorithm(dealer) | {
        "evaluations": _evaluations(study),
        "islands": dealer.one_of("search.islands", 1, 2),
        "population": 16,
    }
    search |= dealer.some(
        "search",
        seed=7,
        front_size=20,
        stall_evaluations=400,
        stall_gain=0.002,
        resolution={search["objectives"][0]: 0.002},
    )
    if dealer.one_in(5, "search is unassisted"):
        search["assist"] = "none"
    if "uncertainty" in ship:
        search |= {"uncertainty_samples": 16} | dealer.some("search", min_chance_feasible=0.8)
    ship["search"] = search
    if dealer.one_in(2, "constraints"):
        ship["constraints"] = dealer.one_of("constraint", {"capex": {"max": 2e7}}, {"top_speed_kn": {"min": 9.0}})
