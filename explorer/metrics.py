"""The figures a design is judged by. A metric is declared here and nowhere else."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evaluators.capability import bollard_pull, top_speed
from evaluators.constants import GRAVITY, HOUR, KNOT, NAUTICAL_MILE, TONNE
from evaluators.economics import finance, regulations
from evaluators.economics.capital import capex
from evaluators.economics.eedi import attained_index
from evaluators.machinery.mass import machinery_mass
from evaluators.records import Floats, Rows
from evaluators.trial import light_running_margin

MWH, GJ, GRAM_PER_MJ = 1e6 * HOUR, 1e9, 1e-9
Trial = Callable[[Rows, Rows, Rows], Floats]  # of the ships, their tables and a blank step


@dataclass(frozen=True, eq=False)
class Sailed:
    """A batch of designs after their voyage: all that a metric is worked out from."""

    ships: Rows
    totals: Rows
    reference: Floats | None = None  # `comparison` of the ship that payback is taken against
    on_trial: Callable[[Trial], Floats] | None = None  # sails them again, in calm water

    @cached_property
    def capex(self) -> Floats:
        return capex(self.ships)

    @cached_property
    def running_cost(self) -> Floats:
        return finance.running_cost(self.ships, self.totals, self.capex)

    @property
    def comparison(self) -> Floats:
        return np.column_stack([self.capex, self.running_cost, self.totals["sails"]])

    def against_reference(self, formula: Callable[[Floats, Floats], Floats], incomparable: float) -> Floats:
        """`formula` of the extra capex and the yearly saving, where the reference can sail the voyage."""
        price, running, sails = (self.comparison if self.reference is None else self.reference).T
        value = formula(finance.difference(self.capex, price), 0.0 - finance.difference(self.running_cost, running))
        return np.where((sails > 0) | np.isnan(self.running_cost), value, incomparable)

    def yearly(self, each_voyage: Floats) -> Floats:
        return finance.trips_per_year(self.ships, self.totals) * each_voyage

    def co2_per_mile(self, amount: Floats) -> Floats:
        return regulations.grams_per_mile(self.totals["co2"], amount, self.totals["distance"] / NAUTICAL_MILE)

    @property
    def cargo(self) -> Floats:
        """In t, as a mean over the distance."""
        with np.errstate(divide="ignore", invalid="ignore"):
            carried = self.totals["transport_work"] / self.totals["distance"]
        stated = np.where(self.rules["apply"], self.rules["cargo"], np.nan)
        return np.where(np.isnan(carried), stated, np.where(carried > 0, carried, np.nan)) / TONNE

    @property
    def annual_cost(self) -> Floats:
        return self.running_cost + finance.capital_charge(self.ships, self.capex)

    def trial(self, trial: Trial) -> Floats:
        assert self.on_trial is not None
        return self.on_trial(trial)

    @cached_property
    def index(self) -> Floats:
        return self.trial(attained_index)

    @property
    def engine_power(self) -> Floats:
        """W of all main engines; NaN where there are none."""
        power = (
            self.ships["propeller"]["count"] * self.ships["main_engine"]["count"] * self.ships["main_engine"]["power"]
        )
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
    against_reference: bool = False  # it compares the design with another ship
    for_some: bool = False  # a search may mix designs that have it with others, which then meet any constraint on it
    on_request: bool = False  # costly, so it is worked out only where the study names it

    def unit_in(self, currency: str) -> str:
        return self.unit.replace("{currency}", currency)

    def of(self, sailed: Sailed) -> Floats | float:
        if not self.regulated:
            return self.formula(sailed)
        return np.where(sailed.rules["apply"], self.formula(sailed), np.nan) if sailed.rules["apply"].any() else np.nan

    @property
    def best(self) -> str:
        return "most" if self.more_is_better else "least"


def _cii(s: Sailed) -> Floats:
    return s.co2_per_mile(s.rules["cii_capacity"])


def _cost_per_tonne_mile(s: Sailed) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        work = s.yearly(s.cargo * s.totals["distance"] / NAUTICAL_MILE)
        return np.where(work > 0, s.annual_cost / work, np.nan)


_CARGO_NEEDS = "cargo_t in the voyage or in [regulations], and a voyage with speeds"
_CII_NEEDS = "regulations.ship_type, and a voyage with speeds"
_INDEX_NEEDS = "regulations.ship_type and deadweight_t, a main engine, and a hull or regulations.reference_speed_kn"
# fmt: off
METRICS = {
    "fuel_t": Metric("Fuel per voyage", "t", lambda s: s.totals["fuel"] / TONNE, summed=True, headline=True),
    "co2_t": Metric("CO2 per voyage", "t", lambda s: s.totals["co2"] / TONNE, summed=True, headline=True),
    "voyage_time_h": Metric("Voyage time", "h", lambda s: s.totals["time"] / HOUR, summed=True, headline=True),
    "capex": Metric("Capital cost", "{currency}", lambda s: s.capex, needs_capex=True, headline=True),
    "running_cost": Metric(
        "Running cost", "{currency}/year", lambda s: s.running_cost, needs_energy_prices=True, headline=True),
    "annual_cost": Metric(
        "Annual cost", "{currency}/year", lambda s: s.annual_cost,
        needs_capex=True, needs_energy_prices=True, headline=True),
    "payback_years": Metric(
        "Payback", "years", lambda s: s.against_reference(finance.payback_years, np.inf),
        needs_capex=True, needs_energy_prices=True, headline=True, against_reference=True),
    "npv": Metric(
        "Net present value", "{currency}",
        lambda s: s.against_reference(lambda *change: finance.net_present_value(s.ships, *change), -np.inf),
        needs_capex=True, needs_energy_prices=True, more_is_better=True, against_reference=True),
    "energy_gj": Metric(
        "Energy per voyage", "GJ", lambda s: (s.totals["energy"] + s.totals["shore"]) / GJ, summed=True),
    "propulsion_mwh": Metric("Propeller energy per voyage", "MWh", lambda s: s.totals["propulsion"] / MWH, summed=True),
    "running_hours": Metric("Engine running hours per voyage", "h", lambda s: s.totals["running"] / HOUR, summed=True),
    "co2e_t": Metric(
        "Well-to-wake CO2e per voyage", "t",
        lambda s: (s.totals["fuel_co2e"] + s.totals["shore"] * s.ships["shore"]["co2e"]) / TONNE,
        "well_to_tank_g_mj for each of its own fuels", summed=True),
    "eeoi": Metric(
        "EEOI", "g/(t nm)", lambda s: s.co2_per_mile(s.cargo), _CARGO_NEEDS),
    "cii": Metric("Attained CII", "g/(t nm)", _cii, _CII_NEEDS, regulated=True),
    "cii_ratio": Metric(
        "Attained over required CII", "",
        lambda s: _cii(s) / regulations.required_cii(s.rules["cii_reference"], s.rules["cii_reduction"]),
        _CII_NEEDS, regulated=True),
    "fueleu_intensity": Metric(
        "FuelEU intensity", "g/MJ", lambda s: regulations.fueleu_intensity(s.totals) / GRAM_PER_MJ,
        "[regulations], and well_to_tank_g_mj for its own fuels", regulated=True),
    "fueleu_penalty": Metric(
        "FuelEU penalty", "{currency}/year", lambda s: s.yearly(regulations.fueleu_penalty(s.rules, s.totals)),
        "[regulations]", regulated=True),
    "ets_cost": Metric(
        "EU ETS cost", "{currency}/year", lambda s: s.yearly(s.totals["allowances"]), "[regulations]", regulated=True),
    "bollard_pull_t": Metric(
        "Bollard pull", "t", lambda s: s.trial(bollard_pull) / (TONNE * GRAVITY),
        "a hull, and a propeller with open-water data from J = 0", more_is_better=True, on_request=True),
    "top_speed_kn": Metric(
        "Top speed", "kn", lambda s: s.trial(top_speed) / KNOT,
        "a hull and a propeller", more_is_better=True, on_request=True),
    "machinery_mass_t": Metric("Machinery mass", "t", lambda s: machinery_mass(s.ships, s.totals["burnt"]) / TONNE),
    "peak_engine_load": Metric(
        "Highest main engine load in service", "", lambda s: s.totals["peak_load"] + 0 * s.totals["fuel"]),
    "light_running_margin": Metric(
        "Light running margin", "", lambda s: s.trial(light_running_margin),
        'a hull, a fixed pitch, and a main engine whose type is not "thesis"', for_some=True),
    "eedi": Metric("Attained EEDI or EEXI", "g/(t nm)", lambda s: s.index, _INDEX_NEEDS, regulated=True, for_some=True),
    "eedi_ratio": Metric(
        "Attained over required EEDI or EEXI", "", lambda s: s.index / s.rules["required_index"],
        _INDEX_NEEDS + ", and a size for which one is required", regulated=True, for_some=True),
    "min_power_ratio": Metric(
        "Installed over minimum propulsion power", "", lambda s: s.engine_power / s.rules["minimum_power"],
        "a bulk carrier or tanker of 20,000 t or more in [regulations]", regulated=True, more_is_better=True,
        for_some=True),
    "cost_per_tonne_nm": Metric(
        "Cost for each tonne-mile", "{currency}/(t nm)", _cost_per_tonne_mile, _CARGO_NEEDS, needs_capex=True,
        needs_energy_prices=True),
}
# fmt: on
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
