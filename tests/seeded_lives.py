"""Seeded, synthetic lives, and the same lives as the reference model takes them."""

import numpy as np

from benchmarks.reference import life_programme
from explorer.model.evaluation import variant_detail
from tests.support import changed, make_study

CURVE = {"load": [0.1, 0.25, 0.5, 0.75, 1.0], "g_kwh": [270, 225, 198, 188, 192]}
_USUAL_PRICES = {"hfo": 500, "mdo": 720, "biodiesel": 1150, "hvo": 1700, "e_methanol": 1100}


def seeded_life(seed):
    """Return a study's document and its steps. The plant has a choice of sources, so prices move its split."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def path(usual, spread):
        years = (2025, int(random.integers(2032, 2044)), 2055)
        return {str(year): round(usual * float(np.exp(random.uniform(-spread, spread))), 3) for year in years}

    def others():
        return [name for name in ("biodiesel", "hvo", "e_methanol") if random.random() < 0.55]

    fuels = {name: {"price_per_t": path(usual, 0.45)} for name, usual in _USUAL_PRICES.items()}
    for name in ("biodiesel", "hvo", "e_methanol"):
        fuels[name] |= pick({}, {"max_share": 0.3}, {"max_share": 0.1}) | pick({}, {}, {"from_year": 2033})
    regulations = {"ets_price_per_t": path(110, 0.6), "fueleu_allocation": pick("cleanest_first", "proportional")}
    regulations |= pick({}, {}, {}, {"pool_price_per_t": path(300, 0.9)})
    regulations |= pick({}, {}, {}, {"imo_net_zero": {"from_year": 2029}})
    document = {
        "format": 3,
        "gearbox": {"efficiency": 0.98},
        "main_engine": {"power_kw": 6000, "sfoc": CURVE, "fuel": "hfo", "other_fuels": others()},
        "shaft_machine": {"power_kw": 700, "efficiency": 0.93, "modes": ["pto"]},
        "gensets": {"aux": {"count": 3, "power_kw": 500, "sfoc": CURVE, "other_fuels": others()}},
        "shore": {"power_kw": 900, "price_per_kwh": path(0.2, 0.6)},
        "fuels": fuels,
        "regulations": regulations,
        "economics": {
            "first_year": int(random.integers(2025, 2033)),
            "lifetime_years": pick(8, 15, 25, 25),
            "discount_rate": pick(0.0, 0.03, 0.08),
        },
        "voyage": {"file": "voyage.csv", "trips_per_year": 20},
    }
    document["gensets"]["aux"]["maintenance_per_h"] = pick(0, 8)
    out, back = pick((1, 1), (0.5, 0.5), (0.5, 0), (1, 0.5))
    rows = [
        {"duration_h": 150, "propulsion_kw": random.uniform(3000, 4600), "hotel_kw": 600, "eu_share": out},
        {"duration_h": 50, "propulsion_kw": 0, "hotel_kw": 800, "eu_share": 1, "state": "berth", "shore": "yes"},
        {"duration_h": 130, "propulsion_kw": random.uniform(1500, 4000), "hotel_kw": 450, "eu_share": back},
    ]
    return document, rows


def _in_year(price, year):
    return float(np.interp(year, [int(at) for at in price], list(price.values())))


def _sailed_year(document, rows, number):
    """Sail one year by itself, with each machine on its own fuel."""
    alone = {"economics.first_year": number, "economics.pricing": "first_year"}
    steps = variant_detail(make_study(changed(document, alone), rows)).steps
    seconds, shares = document["voyage"]["trips_per_year"] * steps["duration"], np.array([r["eu_share"] for r in rows])
    flows = {"hfo": steps["engine_flow"], "mdo": steps["fuel_flow"] - steps["engine_flow"]}
    demands = []
    for (fuel, flow), table in zip(flows.items(), (document["main_engine"], document["gensets"]["aux"]), strict=True):
        tj = 1e-6 * life_programme.FUELS[fuel].lhv * flow * seconds
        for part in (part for part in (shares > 0, shares == 0) if tj[part].sum() > 1e-9):
            share = tj[part] @ shares[part] / tj[part].sum()
            demands.append(life_programme.Demand(tj[part].sum(), share, (fuel, *table["other_fuels"])))
    shore_j, rules, fuels = steps["shore_power"] @ seconds, document["regulations"], document["fuels"]
    return life_programme.Year(
        number=number,
        demands=demands,
        shore_tj=1e-12 * shore_j,
        fixed_cost=steps["upkeep"] @ seconds + shore_j / 3.6e6 * _in_year(document["shore"]["price_per_kwh"], number),
        prices={name: _in_year(fuel["price_per_t"], number) for name, fuel in fuels.items()},
        max_shares={name: one.get("max_share", 1) * (number >= one.get("from_year", 0)) for name, one in fuels.items()},
        allowance_price=_in_year(rules["ets_price_per_t"], number),
        pool_price=_in_year(rules["pool_price_per_t"], number) if "pool_price_per_t" in rules else None,
        cleanest_first=rules["fueleu_allocation"] == "cleanest_first",
        net_zero="imo_net_zero" in rules and number >= rules["imo_net_zero"]["from_year"],
    )


def reference_life_cost(document, rows):
    terms = document["economics"]
    numbers = range(terms["first_year"], terms["first_year"] + terms["lifetime_years"])
    years = [_sailed_year(document, rows, number) for number in numbers]
    return life_programme.least_running_cost(years, terms["discount_rate"])
