"""Split a saving among the changes that make it, in shares that add up (Shapley's value).

A change's share is the mean of what it saves over all the orders in which the changes could be made. An order counts
only if every ship on the way can sail the voyage. Changes that work only together form a *group*, and share one bar.

A set of changes or of groups is a number, in which bit i says whether it has the i-th of them.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from evaluators.records import Floats

Shares = dict[tuple[str, ...], Floats]  # by the changes that a bar stands for, its saving in each metric
NEGLIGIBLE = 1e-12  # of the baseline's value


def _orders_up_to(can_sail: np.ndarray, bits: list[int]) -> Floats:
    """Return, for each set, the number of orders that lead to it from the empty set through ships that can sail."""
    orders = np.zeros(len(can_sail))
    orders[0] = can_sail[0]
    for made in range(1, len(can_sail)):
        if can_sail[made]:
            orders[made] = sum(orders[made ^ bit] for bit in bits if made & bit)
    return orders


def _mean_over_orders(values: Floats, groups: Sequence[int]) -> Floats | None:
    """Return each group's mean saving in each metric, or None if every order passes a ship that cannot sail."""
    bits = [1 << place for place in range(len(groups))]
    sets = np.arange(2 ** len(groups))
    changes_of_set = sum((sets >> place & 1) * group for place, group in enumerate(groups))
    can_sail = np.asarray(np.isfinite(values[changes_of_set]).all(axis=1))
    values = np.where(can_sail[:, None], values[changes_of_set], 0.0)

    orders_up_to = _orders_up_to(can_sail, bits)
    orders_on_from = _orders_up_to(can_sail[::-1], bits)[::-1]  # reversed, each set becomes its complement
    if orders_up_to[-1] == 0:
        return None
    savings = []
    for bit in bits:
        before = sets[sets & bit == 0]
        after = before | bit
        savings.append((orders_up_to[before] * orders_on_from[after]) @ (values[before] - values[after]))
    return np.array(savings) / orders_up_to[-1]


def _with_two_joined(values: Floats, groups: list[int]) -> list[int]:
    """Return the groups with two of them joined, if possible so that some order can then be sailed."""
    trials = [sorted({*groups, one | other} - {one, other}) for one, other in combinations(groups, 2)]
    return next((trial for trial in trials if _mean_over_orders(values, trial) is not None), trials[0])


def split(changes: Sequence[str], values: Floats) -> Shares:
    """Return the shares, from the metrics of the ship with each set of `changes`.

    There are none if the ship with no change, or the one with all, cannot sail.
    """
    if not (changes and np.isfinite(values[[0, -1]]).all()):
        return {}
    groups = [1 << place for place in range(len(changes))]
    while (savings := _mean_over_orders(values, groups)) is None:
        groups = _with_two_joined(values, groups)
    shares = {}
    for group, saving in zip(groups, savings, strict=True):
        if (np.abs(saving) > NEGLIGIBLE * np.abs(values[0])).any():
            shares[tuple(name for place, name in enumerate(changes) if group >> place & 1)] = saving
    return shares
