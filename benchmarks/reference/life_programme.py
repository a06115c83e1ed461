"""A ship's life priced by other means: every year sailed, linear programmes for the mix, and a grid for the bank.

It shares nothing with `evaluators/life`, and has its own copy of the rules' figures.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

INTENSITIES, PRICES, BANK_CELLS = 30, 40, 800


class Fuel(NamedTuple):
    lhv: float  # MJ/kg
    lcv: float  # FuelEU's
    co2: float
    well_to_tank: float
    imo_well_to_tank: float
    is_renewable: bool = False
    reward: float = 1.0


FUELS = {
    "hfo": Fuel(40.2, 40.5, 3.114, 13.5, 16.8),
    "mdo": Fuel(42.7, 42.7, 3.206, 14.4, 17.7),
    "biodiesel": Fuel(37, 37, 2.834, -61.69459, -61.69459, True),
    "hvo": Fuel(44, 44, 3.115, -54.79545, -54.79545, True),
    "e_methanol": Fuel(19.9, 19.9, 1.375, -59.09548, -59.09548, True, 2.0),
}
CH4, N2O = 0.00005, 0.00018


class Demand(NamedTuple):
    """What one machine takes in a year, in steps that the EU's rules touch or in the others."""

    tj: float
    eu_share: float
    fuels: tuple[str, ...]


class Year(NamedTuple):
    number: int
    demands: list[Demand]
    shore_tj: float  # all of it in scope
    fixed_cost: float
    prices: dict[str, float]  # for each t
    max_shares: dict[str, float]
    allowance_price: float
    pool_price: float | None
    cleanest_first: bool
    net_zero: bool


class Curve(NamedTuple):
    """A year's mixes, by rising balance."""

    cost: np.ndarray
    balance: np.ndarray  # t
    intensity: np.ndarray


def fueleu_limit(year: int) -> float:
    cuts = {2025: 2, 2030: 6, 2035: 14.5, 2040: 31, 2045: 62, 2050: 80}
    return 91.16 * (1 - max(cut for since, cut in cuts.items() if since <= year) / 100)


def _imo_targets(year: int) -> tuple[float, float]:
    base = np.interp(year, [2028, 2030, 2035, 2040], [4, 8, 30, 65])
    return 93.3 * (1 - base / 100), 93.3 * (1 - (base + 13) / 100)


class _Programme:
    """The unknowns are the TJ burnt of each fuel for each demand, the TJ counted of those, and the IMO's charge."""

    def __init__(self, year: Year) -> None:
        self.year = year
        pairs = [(place, demand, name) for place, demand in enumerate(year.demands) for name in demand.fuels]
        fuels, count = [FUELS[name] for *_, name in pairs], len(pairs)
        lhv, lcv, co2, upstream, imo_upstream, renewable, reward = np.array(fuels, dtype=float).T
        tonnes, share = 1e3 / lhv, np.array([demand.eu_share for _, demand, _ in pairs])
        gases = 28 * CH4 + 265 * N2O
        in_ets = {2024: 0.4, 2025: 0.7}.get(year.number, 1.0) * (co2 * (1 - renewable) + gases * (year.number > 2025))
        price = np.array([year.prices[name] for *_, name in pairs]) + share * in_ets * year.allowance_price
        self.cost = np.concatenate([tonnes * price, np.zeros(count), [1.0]])
        self.energy, self.share = lcv / lhv, share
        self.emitted = upstream * self.energy + tonnes * (co2 + 25 * CH4 + 298 * N2O)
        self.rewarded = self.energy * (reward if year.number <= 2033 else 1.0)
        caps = [demand.tj * year.max_shares.get(name, 1.0) for _, demand, name in pairs]
        self.bounds = [*((0, cap) for cap in caps), *((0, None if one else 0) for one in share), (0, None)]
        nothing, each = np.zeros(count), np.eye(count)
        lots = np.array([[place == own for own, *_ in pairs] for place in range(len(year.demands))], dtype=float)
        equal = [np.hstack([lots, np.zeros((len(lots), count + 1))])]
        self.equal_to = [demand.tj for demand in year.demands]
        if year.cleanest_first:
            equal.append(np.concatenate([-share * self.energy, self.energy, [0]])[None])
        else:
            equal.append(np.hstack([-share * each, each, nothing[:, None]]))
        self.equal, self.equal_to = np.vstack(equal), self.equal_to + [0] * len(equal[1])
        self.less, self.less_than = [np.hstack([-each, each, nothing[:, None]])], [*nothing]
        if year.net_zero:
            emitted, total = imo_upstream + tonnes * (co2 + gases), sum(self.equal_to) + year.shore_tj
            base, direct = (target * total for target in _imo_targets(year.number))
            for price, free in ((100, 100 * direct), (380, 380 * base - 100 * (base - direct))):
                self.less.append(np.concatenate([price * emitted, nothing, [-1]])[None])
                self.less_than.append(free)

    def intensity(self, solution: np.ndarray) -> float:
        counted = solution[len(self.energy) : -1]
        return counted @ self.emitted / (counted @ self.rewarded + self.year.shore_tj)

    def over(self, intensity: float) -> np.ndarray:
        return np.concatenate([0 * self.energy, self.emitted - intensity * self.rewarded, [0]])

    def solve(self, costs: list[np.ndarray], intensities: list[float]) -> np.ndarray:
        """Solve one programme for each cost and bound on the intensity, all in one call."""
        less = sparse.block_diag([np.vstack([*self.less, self.over(one)]) for one in intensities])
        less_than = np.concatenate([[*self.less_than, one * self.year.shore_tj] for one in intensities])
        count = len(intensities)
        equal = sparse.block_diag([self.equal] * count)
        found = linprog(np.concatenate(costs), less, less_than, equal, self.equal_to * count, self.bounds * count)
        assert found.success, found.message
        return found.x.reshape(count, -1)


def _curve(year: Year) -> Curve:
    programme, limit = _Programme(year), fueleu_limit(year.number)
    dirtiest = cleanest = programme.intensity(programme.solve([programme.cost], [200])[0])
    for _ in range(3):
        cleanest = programme.intensity(programme.solve([programme.over(cleanest)], [200])[0])
    near_limit = limit + np.array([-8, -4, -2, -1, 0, 1, 2])
    marks = np.unique(np.clip([*np.linspace(cleanest, dirtiest, INTENSITIES), *near_limit], cleanest + 1e-6, None))
    solutions = programme.solve([programme.cost] * len(marks), list(marks[::-1] - 1e-9))
    # Even steps miss the corners, at which a price on emissions stops.
    priced = [programme.cost + price * programme.over(limit) for price in np.geomspace(10, 5000, PRICES)]
    solutions = np.vstack([solutions, programme.solve(priced, [200] * PRICES)])
    intensity = np.array([programme.intensity(one) for one in solutions])
    in_scope = solutions[:, : len(programme.share)] @ (programme.share * programme.energy) + year.shore_tj
    balance = (limit - intensity) * in_scope
    order = np.argsort(balance)
    return Curve(solutions[order] @ programme.cost + year.fixed_cost, balance[order], intensity[order])


def _cost_of_balance(curve: Curve, balance: np.ndarray) -> np.ndarray:
    least = np.minimum.accumulate(curve.cost[::-1])[::-1]
    return np.interp(balance, curve.balance, least, right=np.inf)


def least_running_cost(years: list[Year], discount_rate: float) -> float:
    """Return the present value of the cheapest way through these years."""
    curves = [_curve(year) for year in years]
    most_needed = sum(max(-curve.balance[0], 0.0) for curve in curves)
    most_made = sum(max(curve.balance[-1], 0.0) for curve in curves)
    banks = (min(most_needed, most_made) + 1.0) * np.linspace(0, 1, BANK_CELLS) ** 2
    # What the years to come cost: by the bank after a year without a penalty, and by the years in a row with one.
    after_settled, after_fined = np.zeros(BANK_CELLS), np.zeros(len(years) + 2)
    for year, curve in zip(years[::-1], curves[::-1], strict=True):
        if year.pool_price is not None:
            settled = np.full(BANK_CELLS, (curve.cost - year.pool_price * curve.balance).min() + after_settled[0])
        else:
            to_cell = _cost_of_balance(curve, banks - banks[:, None]) + after_settled
            left = banks[:, None] + curve.balance
            by_mix = np.where(left >= 0, curve.cost + np.interp(left, banks, after_settled), np.inf)
            settled = np.minimum(to_cell.min(axis=1), by_mix.min(axis=1))
        deficit = np.maximum(-curve.balance - banks[:, None], 0.0)
        penalty = deficit * 1e6 / (curve.intensity * 41_000) * 2400
        in_a_row = np.arange(1, len(after_fined))
        again = (curve.cost + (1 + (in_a_row[:, None] - 1) / 10) * penalty[0]).min(axis=1) + after_fined[1:]
        after_settled = np.minimum(settled, (curve.cost + penalty).min(axis=1) + after_fined[1]) / (1 + discount_rate)
        after_fined = np.append(np.minimum(settled[0], again), np.inf) / (1 + discount_rate)
    return float(after_settled[0])
