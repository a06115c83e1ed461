"""The figures a design is judged by. A metric is declared here and nowhere else."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evaluators.capability import bollard_pull, top_speed
from evaluators.constants import GRAVITY, HOUR, KNOT, NAUTICAL_MILE, TONNE
from evaluators.economics import regulations
from evaluators.economics.eedi import attained_index
from evaluators.life.comparison import npv_and_payback
from evaluators.life.lives import Flows, Lives
from evaluators.life.periods import Periods
from evaluators.life.tanks import fuel_needed
from evaluators.machinery.mass import machinery_mass
from evaluators.machinery.plant import in_use
from evaluators.records import Floats, Rows
from evaluators.trial import light_running_margin

MWH, GJ, GRAM_PER_MJ = 1e6 * HOUR, 1e9, 1e-9
Trial = Callable[[Rows, Rows, Rows], Floats]  # of the ships, their tables and a blank step


@dataclass(frozen=True, eq=False)
class Sailed:
    """A batch of designs after their voyage: all that a metric is worked out from."""

    ships: Rows  # this and the next: in their first year
    totals: Rows
    find_lives: Callable[[], Lives] | None = None  # their lives; without it, the first year stands for all
    reference: Flows | None = None  # of the ship that payback is taken against
    on_trial: Callable[[Trial], Floats] | None = None  # sails them again, in calm water
    accounts: Rows | None = None  # of the first year, where those are known already

    @cached_property
    def lives(self) -> Lives:
        return self.find_lives() if self.find_lives else Lives(Periods.steady(self.ships, self.totals))

    @cached_property
    def first_year(self) -> Rows:
        return self.lives.accounts[:, 0] if self.accounts is None else self.accounts

    @cached_property
    def npv_and_payback(self) -> tuple[Floats, Floats]:
        return npv_and_payback(self.lives, self.lives.flows if self.reference is None else self.reference)

    @cached_property
    def is_regulated(self) -> np.ndarray:
        return np.ascontiguousarray(self.rules["apply"])  # read once, since the records lie far apart

    @property
    def cargo(self) -> Floats:
        """In t, as a mean over the distance."""
        with np.errstate(divide="ignore", invalid="ignore"):
            carried = self.totals["transport_work"] / self.totals["distance"]
        stated = np.where(self.rules["apply"], self.rules["cargo"], np.nan)
        return np.where(np.isnan(carried), stated, np.where(carried > 0, carried, np.nan)) / TONNE

    def trial(self, trial: Trial) -> Floats:
        assert self.on_trial is not None
        return self.on_trial(trial)

    @cached_property
    def index(self) -> Floats:
        return self.trial(attained_index)

    @property
    def engine_power(self) -> Floats:
        """W of all main engines; NaN where there are none."""
        engines = in_use(self.ships, "engines")
        power = (engines["burner"]["on_board"] * engines["power"]).sum(axis=1)
        return np.where(power > 0, power, np.nan)

    @property
    def rules(self) -> Rows:
        return self.ships["regulations"]


class Metric(NamedTuple):
    label: str
    unit: str = ""  # "{currency}" stands for the study's currency
    formula: Callable[[Sailed], Floats] = lambda s: np.full(len(s.ships), np.nan)
    needs: str = ""  # what a study must give for it to have a value
    needs_capex: bool = False
    needs_energy_prices: bool = False
    regulated: bool = False  # has a value only under [regulations]
    summed: bool = False  # over the steps, so that each leg has its own part
    headline: bool = False  # shown even where a table must be short
    more_is_better: bool = False
    is_neutral: bool = False  # it should lie in a range, so a change is neither good nor bad in itself
    against_reference: bool = False  # it compares the design with another ship
    for_some: bool = False  # a search may mix designs that have it with others, which then meet any constraint on it
    of_hardware: bool = False  # a constraint on it holds after every refit too
    on_request: bool = False  # costly, so it is worked out only where the study names it

    def unit_in(self, currency: str) -> str:
        return self.unit.replace("{currency}", currency)

    def of(self, sailed: Sailed) -> Floats | float:
        if not self.regulated:
            return self.formula(sailed)
        return np.where(sailed.is_regulated, self.formula(sailed), np.nan) if sailed.is_regulated.any() else np.nan

    @property
    def best(self) -> str:
        return "most" if self.more_is_better else "least"

    @property
    def better(self) -> str:
        """Return which way a change is welcome: "more", "less" or "neither"."""
        if self.is_neutral:
            return "neither"
        return "more" if self.more_is_better else "less"


def _eeoi(s: Sailed) -> Floats:
    return regulations.grams_per_mile(s.first_year["co2"], s.cargo, s.totals["distance"] / NAUTICAL_MILE)


def _cost_per_tonne_mile(s: Sailed) -> Floats:
    totals = s.lives.periods.totals
    if np.isnan(cargo := s.cargo).all():
        return cargo
    with np.errstate(divide="ignore", invalid="ignore"):
        stated = s.rules["cargo"][:, None] * totals["distance"][s.lives.periods.totals_of]
        carried = totals["transport_work"][s.lives.periods.totals_of]
        each_year = s.lives.accounts["trips"] * np.where(np.isnan(carried), stated, carried)
        work = s.lives.levelised(each_year) / (TONNE * NAUTICAL_MILE)
        return np.where((work > 0) & (cargo > 0), s.lives.annual_cost / work, np.nan)


def _cost_per_voyage(s: Sailed) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return s.lives.annual_cost / s.lives.levelised(s.lives.accounts["trips"])


def _machinery_mass(s: Sailed) -> Floats:
    has_heavy_tanks = (s.ships["fuels"]["tank_mass_ratio"] > 0).any()
    return machinery_mass(s.ships, fuel_needed(s.ships, s.totals) if has_heavy_tanks else None) / TONNE


def _failure_margin(s: Sailed) -> Floats:
    margin = s.totals["failure_margin"]
    return np.where(np.isfinite(margin), margin, np.nan)


_CARGO_NEEDS = "cargo_t in the voyage or in [regulations], and a voyage with speeds"
_CII_NEEDS = "regulations.ship_type, and a voyage with speeds"
_INDEX_NEEDS = "regulations.ship_type and deadweight_t, a main engine, and a hull or regulations.reference_speed_kn"
# fmt: off
METRICS = {
    "fuel_t": Metric("Fuel per voyage", "t", lambda s: s.first_year["fuel"] / TONNE, summed=True, headline=True),
    "co2_t": Metric("CO2 per voyage", "t", lambda s: s.first_year["co2"] / TONNE, summed=True, headline=True),
    "voyage_time_h": Metric(
        "Voyage time", "h", lambda s: s.totals["time"] / HOUR, summed=True, headline=True, of_hardware=True),
    "capex": Metric("Capital cost", "{currency}", lambda s: s.lives.capex, needs_capex=True, headline=True),
    "running_cost": Metric(
        "Running cost", "{currency}/year", lambda s: s.lives.running_cost, needs_energy_prices=True, headline=True),
    "annual_cost": Metric(
        "Annual cost", "{currency}/year", lambda s: s.lives.annual_cost,
        needs_capex=True, needs_energy_prices=True, headline=True),
    "payback_years": Metric(
        "Payback", "years", lambda s: s.npv_and_payback[1],
        needs_capex=True, needs_energy_prices=True, headline=True, against_reference=True),
    "npv": Metric(
        "Net present value", "{currency}", lambda s: s.npv_and_payback[0],
        needs_capex=True, needs_energy_prices=True, more_is_better=True, against_reference=True),
    "energy_gj": Metric(
        "Energy per voyage", "GJ", lambda s: s.first_year["energy"] / GJ, summed=True),
    "propulsion_mwh": Metric("Propeller energy per voyage", "MWh", lambda s: s.totals["propulsion"] / MWH, summed=True),
    "running_hours": Metric("Engine running hours per voyage", "h", lambda s: s.totals["running"] / HOUR, summed=True),
    "co2e_t": Metric(
        "Well-to-wake CO2e per voyage", "t", lambda s: s.first_year["co2e"] / TONNE,
        "well_to_tank_g_mj for each of its own fuels", summed=True),
    "eeoi": Metric("EEOI", "g/(t nm)", _eeoi, _CARGO_NEEDS),
    "cii": Metric("Attained CII", "g/(t nm)", lambda s: s.lives.cii[:, 0], _CII_NEEDS, regulated=True),
    "cii_ratio": Metric(
        "Attained over required CII", "", lambda s: s.lives.cii_ratio[:, 0], _CII_NEEDS, regulated=True),
    "fueleu_intensity": Metric(
        "FuelEU intensity", "g/MJ", lambda s: s.first_year["intensity"] / GRAM_PER_MJ,
        "[regulations], and well_to_tank_g_mj for its own fuels", regulated=True),
    "fueleu_penalty": Metric(
        "FuelEU penalty", "{currency}/year", lambda s: s.first_year["penalty"],
        "[regulations]", regulated=True),
    "ets_cost": Metric(
        "EU ETS cost", "{currency}/year", lambda s: s.first_year["allowances"], "[regulations]", regulated=True),
    "bollard_pull_t": Metric(
        "Bollard pull", "t", lambda s: s.trial(bollard_pull) / (TONNE * GRAVITY),
        "a hull, and a propeller with open-water data from J = 0",
        more_is_better=True, on_request=True, of_hardware=True),
    "top_speed_kn": Metric(
        "Top speed", "kn", lambda s: s.trial(top_speed) / KNOT,
        "a hull and a propeller", more_is_better=True, on_request=True, of_hardware=True),
    "machinery_mass_t": Metric("Machinery mass", "t", _machinery_mass, of_hardware=True),
    "peak_engine_load": Metric(
        "Highest main engine load in service", "", lambda s: s.totals["peak_load"] + 0 * s.totals["fuel"],
        of_hardware=True, is_neutral=True),
    "light_running_margin": Metric(
        "Light running margin", "", lambda s: s.trial(light_running_margin),
        'a hull, a fixed pitch, and a main engine whose type is not "thesis"', for_some=True, of_hardware=True,
        is_neutral=True),
    "eedi": Metric(
        "Attained EEDI or EEXI", "g/(t nm)", lambda s: s.index, _INDEX_NEEDS,
        regulated=True, for_some=True, of_hardware=True),
    "eedi_ratio": Metric(
        "Attained over required EEDI or EEXI", "", lambda s: s.index / s.rules["required_index"],
        _INDEX_NEEDS + ", and a size for which one is required", regulated=True, for_some=True, of_hardware=True),
    "min_power_ratio": Metric(
        "Installed over minimum propulsion power", "", lambda s: s.engine_power / s.rules["minimum_power"],
        "a bulk carrier or tanker of 20,000 t or more in [regulations]", regulated=True, more_is_better=True,
        for_some=True, of_hardware=True),
    "cost_per_tonne_nm": Metric(
        "Cost for each tonne-mile", "{currency}/(t nm)", _cost_per_tonne_mile, _CARGO_NEEDS, needs_capex=True,
        needs_energy_prices=True),
    "cost_per_voyage": Metric(
        "Cost for each voyage", "{currency}", _cost_per_voyage, needs_capex=True, needs_energy_prices=True),
    "life_cost": Metric(
        "Life-cycle cost", "{currency}", lambda s: s.lives.annual_cost / s.lives.annuity,
        needs_capex=True, needs_energy_prices=True),
    "life_capex": Metric("Capital cost of all years", "{currency}", lambda s: s.lives.life_capex, needs_capex=True),
    "life_co2e_t": Metric(
        "Well-to-wake CO2e over the life", "t", lambda s: s.lives.over_life(s.lives.accounts["co2e"]) / TONNE,
        "well_to_tank_g_mj for each of its own fuels"),
    "cii_years": Metric(
        "Time with a CII of C or better", "years", lambda s: s.lives.cii_years, _CII_NEEDS, regulated=True,
        more_is_better=True),
    "failure_margin": Metric(
        "Capacity to spare after a failure", "", _failure_margin,
        "operation.survive, or a design condition with something out", more_is_better=True, for_some=True,
        of_hardware=True),
}
# fmt: on


def is_worth_showing(name: str, values: Floats) -> bool:
    """Return whether a metric or a step's result says anything. Zero does not, unless it is a margin."""
    return bool((~np.isnan(values) if name.endswith("failure_margin") else np.nan_to_num(values)).any())


HEADLINE = [name for name, metric in METRICS.items() if metric.headline]


def metric_named(name: str) -> Metric:
    """A user's own metric is called by its name, and less of it is better."""
    return METRICS.get(name) or Metric(name)


def blank_metrics(shape: int | tuple[int, ...], names: Iterable[str]) -> Rows:
    """NaN under each of `names`. Metrics travel and are stored as such records, and so always by name."""
    dtype = np.dtype([(name, float) for name in names])
    return np.full((*np.atleast_1d(shape), dtype.itemsize // 8), np.nan).view(dtype)[..., 0]


def as_named(metrics: Rows, names: Iterable[str]) -> Rows:
    """`metrics` under `names`, with NaN for those that it lacks."""
    named = blank_metrics(metrics.shape, names)
    for name in set(named.dtype.names or ()) & set(metrics.dtype.names or ()):
        named[name] = metrics[name]
    return named
