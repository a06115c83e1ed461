"""Check that a ship's options can be combined, and say which she has on board."""

from collections.abc import Iterator
from itertools import combinations
from math import ceil

from explorer.errors import suggestion
from explorer.schema.document import Option, ShipSpec
from explorer.schema.options import OPTIONS, changes_of, excluded_pair, overlap, paths_set_by
from explorer.schema.validation import Fault

# What holds for the whole life, and so cannot change with a refit.
_OF_THE_LIFE = (
    OPTIONS,
    "regulations.year",
    *(f"economics.{key}" for key in ("pricing", "first_year", "lifetime_years", "discount_rate")),
    *(f"economics.{key}" for key in ("existing", "currency", "payback_against")),
)


def first_on_board(ship: ShipSpec) -> list[str]:
    """Return the options that are fitted from her first year."""
    return [name for name, option in ship.options.items() if option.fitted and name not in ship.later_options]


def _key_faults(path: str, option: Option) -> Iterator[Fault]:
    changes, tables = changes_of(option.model_extra or {}), ShipSpec.model_fields
    for key in (key for key in changes if key not in tables):
        advice = suggestion(key, [*Option.model_fields, *tables], f"{path}.")
        yield Fault(f"{path}.{key}", f"is not a known key. {advice}", unknown_key=True)
    for changed in paths_set_by(changes):
        if any(overlap(changed, fixed) for fixed in _OF_THE_LIFE):
            yield Fault(f"{path}.{changed}", "holds for the whole life, so no option can set it. Use a variant.")


def _year_faults(path: str, year: int, ship: ShipSpec) -> Iterator[Fault]:
    first, last = ship.first_year, ship.first_year + ceil(ship.economics.lifetime_years) - 1
    if not first <= year <= last:
        keys = "economics.first_year and lifetime_years"
        yield Fault(f"{path}.year", f"is {year}, outside the ship's life of {first} to {last}, which {keys} set.")
    elif year > first and ship.economics.pricing == "first_year":
        yield Fault(f"{path}.year", f'is {year}, but only {first} is priced. Set economics.pricing = "each_year".')


def _clashes(ship: ShipSpec) -> Iterator[Fault]:
    for (name, one), (other_name, other) in combinations(ship.options.items(), 2):
        if other_name in one.excludes or name in other.excludes:
            continue
        own, others = (paths_set_by(option.model_extra or {}) for option in (one, other))
        if shared := [max(path, rival, key=len) for path in own for rival in others if overlap(path, rival)]:
            remedy = f'If they are alternatives, add excludes = ["{other_name}"].'
            yield Fault(f"{OPTIONS}.{name}", f"and {OPTIONS}.{other_name} both set {shared[0]}. {remedy}")


def exclusion_faults(ship: ShipSpec) -> Iterator[Fault]:
    if pair := excluded_pair(ship.options):
        yield Fault(f"{OPTIONS}.{pair[0]}", f"excludes {OPTIONS}.{pair[1]}, but both are fitted.")


def own_faults(ship: ShipSpec) -> Iterator[Fault]:
    """Yield what is wrong with each option by itself. `ship` has none of them applied."""
    for name, option in ship.options.items():
        path, others = f"{OPTIONS}.{name}", [other for other in ship.options if other != name]
        yield from _key_faults(path, option)
        if option.model_fields_set <= {"fitted", "year"} and not option.model_extra:
            yield Fault(path, f"changes nothing and has no price. {suggestion(name, others, f'{OPTIONS}.')}".strip())
        if option.year is not None:
            yield from _year_faults(path, option.year, ship)
        for other in (other for other in option.excludes if other not in others):
            yield Fault(
                f"{path}.excludes", f'names "{other}", which is not another option. {suggestion(other, others)}'
            )


def option_faults(ship: ShipSpec) -> list[Fault]:
    """Return all that keeps the options from being fitted as they are written."""
    return [*own_faults(ship), *_clashes(ship), *exclusion_faults(ship)]
