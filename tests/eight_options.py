"""Eight synthetic options, two of them with a free year. Their worths are near zero, and turn on each other."""

from itertools import product

_OPTIONS = {
    "duct": {"price": 1.9e6, "saving": 0.05, "excludes": ["fins"]},
    "fins": {"price": 1.3e6, "saving": 0.035},
    "cap": {"price": 4.4e5, "saving": 0.012},
    "coating": {"price": 9e5, "upkeep_per_year": 6e4, "hull": {"resistance_factor": 0.965}},
    "lighting": {"price": 6e5, "voyage": {"hotel_kw": 340}},
    "generator": {"price": 1.2e6, "shaft_machine": {"power_kw": 450, "modes": ["pto"], "efficiency": 0.95}},
    "rotors": {"price": 4.6e6, "off_hire_days": 10, "saving": 0.11},
    "methanol": {"price": 7e6, "off_hire_days": 50, "main_engine": {"other_fuels": ["biodiesel", "bio_methanol"]}},
}
_YEARS = {f"options.{name}.year": range(2030, 2043) for name in ("rotors", "methanol")}
_SWITCHES = {f"options.{name}.fitted": (False, True) for name in _OPTIONS}

EIGHT_OPTIONS = {
    "options": _OPTIONS,
    "economics": {"lifetime_years": 25, "time_cost_per_h": 500},
    "main_engine.other_fuels": ["biodiesel"],
    "fuels.biodiesel": {"price_per_t": {"2030": 1300, "2050": 1900}, "max_share": 0.3},
    "fuels.bio_methanol": {"price_per_t": {"2030": 1100, "2050": 750}},
    "regulations": {"eu_share": 1, "ets_price_per_t": {"2030": 110, "2050": 300}},
    "search.objectives": ["life_cost"],
    **{f"variables.{path}": {"choices": list(values)} for path, values in _SWITCHES.items()},
    **{f"variables.{path}": {"min": years[0], "max": years[-1]} for path, years in _YEARS.items()},
}


def every_combination():
    """Return the columns of all 43,264 designs."""
    values = _SWITCHES | _YEARS
    return dict(zip(values, map(list, zip(*product(*values.values()), strict=True)), strict=True))
