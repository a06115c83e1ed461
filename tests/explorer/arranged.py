"""Synthetic plants with named shafts and buses, for tests of what is shown of them."""

from tests.support import flat_sfoc, make_study

_CPP = {"model": "wageningen_b", "blades": 4, "area_ratio": 0.6, "diameter_m": 3.2, "pitch": "controllable"}
HULL = {
    "model": "holtrop",
    "ship_type": "offshore_supply",
    "length_pp_m": 78,
    "beam_m": 19,
    "draught_m": 5.2,
    "block_coefficient": 0.68,
}
_COMMON = {"format": 3, "voyage": {"file": "voyage.csv"}, "fuels": {"mdo": {"price_per_t": 750}}}

# Father and son on a centre shaft, and two electric wing shafts.
SUPPLY_SHIP = _COMMON | {
    "hull": HULL,
    "shafts": {
        "centre": {"propeller": _CPP, "gearbox": {"ratio": 4.2}},
        "wing": {"count": 2, "propeller": {"model": "ka", "diameter_m": 2.2, "pitch_ratio": 1.1}},
    },
    "main_engines": {
        "father": {"shaft": "centre", "power_kw": 2000, "rated_rpm": 750},
        "son": {"shaft": "centre", "power_kw": 1200, "rated_rpm": 750},
    },
    "shaft_machines": {
        "sg": {"shaft": "centre", "bus": "port", "power_kw": 900, "efficiency": 0.95},
        "wing": {"shaft": "wing", "bus": "stbd", "power_kw": 1000, "modes": ["pti"], "efficiency": 0.93},
    },
    "buses": {"port": {}, "stbd": {}},
    "ties": {"main": {"buses": ["port", "stbd"], "efficiency": 0.99, "power_kw": 2000}},
    "gensets": {"a": {"bus": "port", "count": 2, "power_kw": 1800}, "b": {"like": "a", "bus": "stbd"}},
    "thrusters": {"p": {"bus": "port", "power_kw": 800}, "s": {"like": "p", "bus": "stbd"}},
}

# Two buses with two sets of 1,000 kW each, so that what a failure leaves can be worked out by hand.
TWO_BUSES = _COMMON | {
    "buses": {"port": {}, "starboard": {}},
    "ties": {"main": {"buses": ["port", "starboard"]}},
    "gensets": {
        "a": {"bus": "port", "count": 2, "power_kw": 1000, "sfoc": flat_sfoc(200)},
        "b": {"like": "a", "bus": "starboard"},
    },
    "shaft_machine": {"bus": "port", "power_kw": 1000, "modes": ["pti"], "efficiency": 1.0},
}

_ZONES = ("forward", "port", "starboard", "aft")
FOUR_SHAFTS = _COMMON | {
    "hull": HULL,
    "shafts": {zone: {"propeller": _CPP, "gearbox": {"ratio": 4.2}} for zone in _ZONES},
    "main_engines": {zone: {"shaft": zone, "count": 2, "power_kw": 2000, "rated_rpm": 750} for zone in _ZONES[1:3]},
    "shaft_machines": {
        f"{zone} motor": {"shaft": zone, "bus": bus, "power_kw": 1500, "rated_rpm": 750, "efficiency": 0.95}
        | ({} if zone in _ZONES[1:3] else {"modes": ["pti"]})
        for zone, bus in zip(_ZONES, _ZONES, strict=True)
    },
    "buses": {zone: {"current": "dc" if zone == "aft" else "ac"} for zone in _ZONES},
    "ties": {
        f"tie {place + 1}": {"buses": [_ZONES[place], _ZONES[(place + 1) % 4]], "efficiency": 0.98, "power_kw": 3000}
        for place in range(4)
    },
    "gensets": {
        f"{zone} {size}": {"bus": zone, "count": 2, "power_kw": power}
        for zone in _ZONES
        for size, power in (("big", 2400), ("small", 900))
    },
    "thrusters": {"bow": {"bus": "forward", "count": 2, "power_kw": 800}, "stern": {"bus": "aft", "power_kw": 800}},
    "battery": {"bus": "aft", "capacity_kwh": 1000, "power_kw": 2000},
    "shore": {"bus": "port", "power_kw": 1000, "price_per_kwh": 0.1},
}

AT_SEA = [
    {"name": "fast", "duration_h": 10, "speed_kn": 13, "hotel_kw": 600},
    {"name": "slow", "duration_h": 10, "speed_kn": 8, "hotel_kw": 600},
]


def supply_ship(changes=None, rows=AT_SEA):
    return make_study(SUPPLY_SHIP, rows, changes)
