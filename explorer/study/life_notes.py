"""What a user should know of how a study's life is priced."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from explorer.schema.document import ShipSpec
from explorer.schema.options import OPTIONS, options_in, overlap, paths_set_by, split_option_path
from explorer.schema.paths import Document
from explorer.ship.calendar import price_paths
from explorer.ship.regulations import built_in, cii_years, example_fuels, in_years
from explorer.ship.resolving import ResolvedShip
from explorer.study.objectives import objective_notes
from explorer.study.study import Study
from explorer.wording import listing

_BY_YEAR = 'Write format = 3, or economics.pricing = "each_year", to price every year.'


def _last_year(ship: ShipSpec) -> int:
    return ship.first_year + ceil(ship.economics.lifetime_years) - 1


def _is_in_eu(resolved: ResolvedShip) -> bool:
    rules = resolved.spec.regulations
    return bool(rules and (rules.eu_share > 0 or (resolved.route.merged.steps["eu_share"] > 0).any()))


def _what_changes(resolved: ResolvedShip) -> Iterator[str]:
    """Yield the rules and prices that differ between the first year and the last."""
    ship, rules = resolved.spec, resolved.spec.regulations
    years = [ship.rules_year, ship.rules_year + _last_year(ship) - ship.first_year]
    if rules and _is_in_eu(resolved):
        first, last = in_years("fueleu_limit_g_mj", years)
        if last < first and rules.fueleu_limit_g_mj is None:
            yield f"FuelEU's limit falls to {last:.1f} g/MJ"
        if np.ptp(in_years("ets_phase_in", years)) and rules.ets_phase_in is None and rules.ets_price_per_t:
            yield "the ETS is still being phased in"
    if rules and rules.imo_net_zero:
        yield "the IMO's targets tighten"
    if rules and rules.ship_type and rules.cii_reduction is None and np.ptp(in_years("cii_reduction", years)):
        yield "the required CII falls"
    yield from (f"{price.path} follows a path" for price in price_paths(ship))
    yield from (f"{name} comes in {fuel.from_year}" for name, fuel in ship.fuels.items() if fuel.from_year)


def _notes_on_rules(resolved: ResolvedShip) -> Iterator[str]:
    ship, rules = resolved.spec, resolved.spec.regulations
    if ship.economics.pricing == "first_year":
        if changes := list(_what_changes(resolved)):
            life = f"{ship.economics.lifetime_years:g} years"
            held = f"The prices and rules of {ship.rules_year} are held for all {life}"
            yield f"{held}, but {listing(changes)}. {_BY_YEAR}"
    elif rules and rules.year and rules.year != ship.first_year:
        yield f"regulations.year is not used, since the rules follow the calendar from {ship.first_year}."
    elif rules and not (rules.year or ship.economics.first_year):
        yield f"economics.first_year is not given; {ship.first_year} is assumed."
    if rules is None:
        return
    is_dated = ship.economics.pricing == "each_year" and rules.cii_reduction is None
    if is_dated and rules.ship_type and _last_year(ship) > (last_set := cii_years()[-1]):
        further = f"a further {100 * rules.cii_cut_per_year:g} points a year" if rules.cii_cut_per_year else "no change"
        yield f"The CII after {last_set} is not yet law. It is assumed to see {further} (regulations.cii_cut_per_year)."
    if rules.imo_net_zero:
        yield "regulations.imo_net_zero is a scenario and not law. The draft's USD are not converted."
    if _is_in_eu(resolved) and ship.economics.currency != "EUR" and rules.fueleu_penalty_per_t is None:
        penalty = f"FuelEU's penalty of {built_in()['constants']['fueleu_penalty_per_t']:,} EUR/t"
        yield f"{penalty} is taken as {ship.economics.currency}. Convert it with regulations.fueleu_penalty_per_t."


def _notes_on_fuels(ship: ShipSpec) -> Iterator[str]:
    for name in example_fuels(ship):
        yield f"The emissions of {name} are an example. Give fuels.{name}.well_to_tank_g_mj from its certificate."


def life_notes(resolved: ResolvedShip) -> Iterator[str]:
    """Yield the notes on one ship."""
    yield from _notes_on_rules(resolved)
    yield from _notes_on_fuels(resolved.spec)
    for price in (price for price in price_paths(resolved.spec) if len(price.points) == 1):
        yield f"{price.path} has a value for one year only, so that holds in all years."


def _option_notes(study: Study, ships: list[Document]) -> Iterator[str]:
    varied = {name for name, key in map(split_option_path, (v.path for v in study.variables)) if key in ("", "fitted")}
    tables = [item for ship in ships for item in options_in(ship).items()]
    used = varied | {name for name, table in tables if table.get("fitted")}
    for name in dict.fromkeys(name for name, _ in tables if name not in used and study.settings.search):
        entry = f"{OPTIONS}.{name}.fitted = {{ choices = [false, true] }}"
        yield f"{OPTIONS}.{name} is never fitted. Write fitted = true, or let the search choose: [variables] {entry}"
    for name, table in options_in(ships[0]).items():
        for path, _ in study.overrides if name in used else ():
            if any(overlap(path, changed) for changed in paths_set_by(table)):
                yield f"Once fitted, {OPTIONS}.{name} overrules {path}. To change that, set {OPTIONS}.{name}.{path}."
    is_dated = any(table.get("year") for _, table in tables) or any(v.path.endswith(".year") for v in study.variables)
    if tables and is_dated and "capex" in study.written_objectives:
        yield "capex is that of the first year, so it hides options fitted later. life_capex counts all years."
    if not study.baseline.spec.economics.time_cost_per_h and any(table.get("off_hire_days") for _, table in tables):
        yield "economics.time_cost_per_h is not given, so the days off hire cost nothing."


def notes_on_questions(study: Study) -> Iterator[str]:
    """Yield the notes on what the search is asked."""
    yield from _option_notes(study, [study.ship_document(variant) for variant in study.variants])
    if search := study.settings.search:
        yield from objective_notes(study.written_objectives, search.objectives, study.baseline)
