"""In which years prices have moved the machines' order of merit, so that the load split has to be found again."""

from math import log

import numpy as np

from evaluators.dispatch.weights import set_weights
from evaluators.jit import inlined_kernel, kernel
from evaluators.life.calendar import enter_year
from evaluators.machinery.plant import burner_at, burner_count, in_use
from evaluators.records import Floats, Ints, Rows
from evaluators.ship import Ship
from evaluators.steps import Totals

SMALL_DRIFT = 0.02  # in the logarithm of the ratio of two weights: less does not call for another voyage
FIXED_COSTS_COUNT = 2.0  # times their share of the cost: how much a drift against upkeep and wear counts
_ROUNDING = 1e-12


@kernel
def _note_weights(ship: Ship, weights: Floats) -> None:
    """Note what the split counts for a kg of each burner, and last for a joule from shore."""
    set_weights(ship)
    for place in range(burner_count(ship)):
        weights[place] = burner_at(ship, place).weight
    weights[len(weights) - 1] = ship.shore.weight


@kernel
def _fixed_share(ship: Ship, totals: Totals) -> float:
    """Return the share of what a voyage counts for that is upkeep, starts or wear which the split can avoid."""
    fixed = totals.upkeep + totals.discharged * ship.bank.wear_weight
    engine = ship.engines[0].burner
    if (
        ship.counts.engines == 1
        and engine.on_board == 1
        and ship.shafts[0].motor_power == 0.0
        and ship.counts.shafts == 1
    ):
        fixed -= totals.burning[0] * engine.upkeep  # it runs whatever that costs
    return fixed / totals.weighted if totals.weighted > 0.0 else 0.0


@inlined_kernel
def _is_on_board(ship: Ship, place: int, places: int) -> bool:
    if place == places - 1:
        return ship.shore.power > 0.0
    return place < burner_count(ship) and burner_at(ship, place).on_board > 0


@inlined_kernel
def _is_turning(then: float, now: float, later: float, importance: float) -> bool:
    """Return whether a ratio of weights has drifted since it was last sailed, and drifts no further next year."""
    goes_on = (later - now) * (now - then) > _ROUNDING * now * now
    return not goes_on and now != then and importance * abs(log(now / then)) > SMALL_DRIFT


@kernel
def _any_turns(ship: Ship, then: Floats, now: Floats, later: Floats, fixed_weight: float) -> bool:
    """Return whether the ratio of any two sources is turning, or that of any one to the fixed costs."""
    turns, places = False, len(now)
    for one in range(places):
        if not _is_on_board(ship, one, places):
            continue
        turns |= _is_turning(then[one], now[one], later[one], fixed_weight)
        has_rivals = one > 0 or ship.counts.engines != 1 or ship.machines[0].power > 0.0 or ship.counts.machines > 1
        for other in range(one + 1, places if has_rivals else 0):
            if _is_on_board(ship, other, places):
                turns |= _is_turning(then[one] / then[other], now[one] / now[other], later[one] / later[other], 1.0)
    return turns


@kernel
def find_turns(
    ships: Rows, totals: Rows, calendars: Rows, calendar_of: Ints, years: Ints, weights: Floats, turns: np.ndarray
) -> None:
    """Fill in `weights` by ship, year and source, and mark the years in which their drift turns or ends.

    Each ship serves from the first to before the second of her `years`, and has sailed for `totals` in the first.
    """
    for row, ship in enumerate(ships):
        first, end, own = years[row, 0], years[row, 1], weights[row]
        for year in range(end - 1, first - 1, -1):
            enter_year(ship, calendars[calendar_of[row] + year])
            _note_weights(ship, own[year])
        sailed, fixed_weight = first, min(FIXED_COSTS_COUNT * _fixed_share(ship, totals[row]), 1.0)
        for year in range(first + 1, end):
            if _any_turns(ship, own[sailed], own[year], own[min(year + 1, end - 1)], fixed_weight):
                turns[row, year], sailed = True, year


@kernel
def enter_years(ships: Rows, calendars: Rows, rows_of_calendar: Ints) -> None:
    """Give each ship the prices and rules of a year of her own."""
    for row, ship in enumerate(ships):
        enter_year(ship, calendars[rows_of_calendar[row]])


def may_reorder(ships: Rows) -> np.ndarray:
    """Return which ships have anything to weigh against a fuel."""
    engines, sets = in_use(ships, "engines"), in_use(ships, "gensets")
    has_rivals = (in_use(ships, "machines")["power"] > 0).any(axis=1) | (ships["shore"]["power"] > 0)
    has_rivals |= (ships["counts"]["gensets"] > 1) | (ships["counts"]["engines"] > 1)
    has_rivals |= ships["counts"]["heat_sources"] > 0
    has_upkeep = (engines["maintenance_per_s"] > 0).any(axis=1) | (sets["maintenance_per_s"] > 0).any(axis=1)
    is_scheduled = (ships["bank"]["capacity"] > 0) | (ships["operation"]["start_cost"] > 0)
    return np.asarray(has_rivals | has_upkeep | is_scheduled)


def weighted_use(weights: Floats, totals: Rows, ships: Rows) -> Floats:
    """Return, by ship and year, what the split of `totals` would count for under that year's `weights`."""
    used = np.column_stack([totals["burnt"][:, : weights.shape[2] - 1], totals["shore"]])
    fixed = totals["upkeep"] + totals["discharged"] * ships["bank"]["wear_weight"]
    # A running sum rounds the same however many unused burners the batch has.
    return np.cumsum(weights * used[:, None], axis=2)[..., -1] + fixed[:, None]
