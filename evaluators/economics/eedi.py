"""The attained EEDI and EEXI (MEPC.364(79) and 350(78)), for a batch of designs. Estimates for design."""

from typing import NamedTuple

import numpy as np

from evaluators.constants import GRAM_PER_KWH, GRAVITY, KILOWATT, KNOT
from evaluators.curves import values_at
from evaluators.economics.regulations import HullFactor, Index
from evaluators.economics.wind_credit import effective_wind_power, fueleu_reward
from evaluators.hull.geometry import HullModel
from evaluators.machinery.genset import SourceKind
from evaluators.machinery.main_engine import MainEngine, RunningEngine, run_engine
from evaluators.machinery.plant import in_use, lines_of, of_own_shaft
from evaluators.records import Floats, Rows
from evaluators.trial import speed_at_power

LOAD, LIMITED_LOAD, AUXILIARY_LOAD = 0.75, 0.83, 0.5
GENERATOR_EFFICIENCY = 0.93  # unconfirmed
_RORO_EXPONENTS = {HullFactor.RORO_CARGO: (2.0, 0.5, 0.75, 1.0), HullFactor.RORO_PASSENGER: (2.5, 0.75, 0.75, 1.0)}


class Engines(NamedTuple):
    """By design, and along a last axis by kind of engine."""

    share: Floats  # of their power
    co2: Floats  # g/kWh on their own fuel, with any pilot oil
    co2_on_oil: Floats  # NaN unless they are dual-fuel


class Powers(NamedTuple):
    """In kW."""

    main: Floats
    auxiliary: Floats
    from_shaft: Floats  # the part of that which a shaft generator gives
    motor: Floats  # that the auxiliary engines give to a shaft motor


def index_powers(
    mcr: Floats, generator: Floats, motor_input: Floats, limit: Floats, auxiliary: Floats, *, existing: Floats
) -> Powers:
    """From the ratings in kW. A `limit` on propulsion and a stated `auxiliary` power are NaN where there is none."""
    motor = LOAD * motor_input / GENERATOR_EFFICIENCY
    installed = mcr + motor / LOAD
    auxiliary = np.where(np.isnan(auxiliary), np.minimum(0.05 * installed, 0.025 * installed + 250), auxiliary)
    taken_off = np.minimum(LOAD * generator, auxiliary / LOAD)
    limited = np.where(existing, LIMITED_LOAD * limit, LOAD * limit)
    return Powers(np.fmin(LOAD * (mcr - taken_off), limited), auxiliary, LOAD * taken_off, motor)


def gas_factor(powers: Powers, main: Engines, auxiliary: Engines, gas_in_tanks: Floats) -> Floats:
    """fDFgas, from the gas's share of the energy in the tanks."""
    dual = [
        power * (one.share * ~np.isnan(one.co2_on_oil)).sum(axis=-1)
        for power, one in ((powers.main, main), (powers.auxiliary, auxiliary))
    ]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.fmin((powers.main + powers.auxiliary) / (dual[0] + dual[1]) * gas_in_tanks, 1.0)


def co2_per_hour(
    powers: Powers,
    main: Engines,
    auxiliary: Engines,
    gas_in_tanks: Floats,
    hull_factor: Floats | float = 1.0,
    wind: Floats | float = 0.0,
) -> Floats:
    """In g: the index's numerator, less the credit for so many kW of `wind`. Gas counts in full as the primary fuel."""
    gas = gas_factor(powers, main, auxiliary, gas_in_tanks)[..., None]
    gas = np.where(gas >= 0.5, 1.0, gas)
    of_main, of_sets = (
        (one.share * np.where(np.isnan(one.co2_on_oil), one.co2, gas * one.co2 + (1 - gas) * one.co2_on_oil)).sum(
            axis=-1
        )
        for one in (main, auxiliary)
    )
    of_sets = np.where(auxiliary.share.sum(axis=-1) > 0, of_sets, of_main)
    propulsion = hull_factor * (powers.main * of_main + powers.motor * of_sets)
    propulsion = np.maximum(propulsion - wind * of_main, 0.0)
    return np.asarray(propulsion + powers.from_shaft * of_main + (powers.auxiliary - powers.from_shaft) * of_sets)


def approximate_speed(average_kn: Floats, average_mcr: Floats, main_power: Floats) -> Floats:
    """The EEXI's reference speed in knots for a ship with no trial (unconfirmed)."""
    return (average_kn - np.minimum(0.05 * average_kn, 1.0)) * np.cbrt(main_power / (LOAD * average_mcr))


def _hull_factor(hull: Rows, kind: np.ndarray, speed: Floats) -> Floats:
    """fj. It needs the form, so it is 1 for a hull that is not Holtrop's."""
    length, beam, draught, volume = (hull[name] for name in ("length", "beam", "draught", "volume"))
    length = np.where(np.isnan(hull["length_pp"]), length, hull["length_pp"])
    with np.errstate(divide="ignore", invalid="ignore"):
        froude = np.minimum(speed / np.sqrt(GRAVITY * np.cbrt(volume)), 0.6)
        factor = np.where(
            kind == HullFactor.GENERAL_CARGO, 0.174 / (froude**2.3 * (volume / (length * beam * draught)) ** 0.3), 1.0
        )
        ratios = np.array(
            [speed / np.sqrt(GRAVITY * length), length / beam, beam / draught, length / np.cbrt(volume)]
        ).T
        for roro, exponents in _RORO_EXPONENTS.items():
            factor = np.where(kind == roro, 1 / np.prod(ratios**exponents, axis=1), factor)
    return np.where(hull["model"] == HullModel.HOLTROP, np.minimum(factor, 1.0), 1.0)


def _main_test_bed(ships: Rows, tables: Rows, engines: Rows) -> Floats:
    """Return each group's stated g/kWh when new, at 75 %: on the propeller law, if its speed varies."""
    unit, running, relative = MainEngine.new(power=1.0, sfoc=1.0), RunningEngine.new(), np.zeros(engines.shape)
    is_variable = of_own_shaft(engines, ships["shafts"]["variable_speed"])
    for place in range(engines.shape[1]):
        for index, variable in set(zip(ships["tables"].tolist(), is_variable[:, place].tolist(), strict=True)):
            if (chart := tables[index].engines[place]).speeds:
                run_engine(unit, chart, 0.0, 0.0, LOAD ** (1 / 3) if variable else 1.0, running)
                rows = (ships["tables"] == index) & (is_variable[:, place] == variable)
                relative[rows, place] = values_at(running.flow, np.array(LOAD)) / LOAD
    return np.asarray(relative * engines["sfoc"] / np.where(engines["count"], engines["wear_factor"], 1) / GRAM_PER_KWH)


def _auxiliary_test_bed(ships: Rows, tables: Rows, sets: Rows) -> Floats:
    """Return each group's stated g/kWh at 50 %."""
    relative = np.zeros(sets.shape)
    for index in set(ships["tables"].tolist()):
        for place, flow in enumerate(tables[index].genset_flow[: sets.shape[1]]):
            if flow.points:
                relative[ships["tables"] == index, place] = values_at(flow, np.array(AUXILIARY_LOAD)) / AUXILIARY_LOAD
    return np.asarray(relative * sets["sfoc"] / GRAM_PER_KWH)


def _transmission_efficiency(ships: Rows) -> Floats:
    """Return the power at the propellers over that of the drives, where each shaft takes its share."""
    shafts = in_use(ships, "shafts")
    return np.asarray(1.0 / np.nansum(shafts["thrust_share"] / shafts["gearbox"]["efficiency"], axis=1))


def _engines(engines: Rows, fuels: Rows, g_kwh: Floats) -> Engines:
    burner, power = engines["burner"], engines["burner"]["on_board"] * engines["power"]
    own, pilot, stated = (
        np.take_along_axis(fuels, burner[name], axis=1) for name in ("fuel", "pilot_fuel", "sfoc_fuel")
    )
    co2 = g_kwh * (burner["main_mass"] * own["co2_factor"] + burner["pilot_mass"] * pilot["co2_factor"])
    on_oil = np.where(
        np.isnan(engines["sfoc_on_oil"]), g_kwh * stated["lhv"] / pilot["lhv"], engines["sfoc_on_oil"] / GRAM_PER_KWH
    )
    share = power / np.maximum(power.sum(axis=1, keepdims=True), 1.0)
    return Engines(
        share, co2, np.where((burner["pilot_share"] > 0) & (power > 0), on_oil * pilot["co2_factor"], np.nan)
    )


def _gas_in_tanks(fuels: Rows, *machines: Rows) -> Floats:
    """Its share of the energy; 1 where no bunkers are stated."""
    is_gas = np.zeros(fuels.shape, dtype=bool)
    for one in machines:
        design, kind = np.nonzero((one["burner"]["pilot_share"] > 0) & (one["burner"]["on_board"] > 0))
        is_gas[design, one["burner"]["fuel"][design, kind]] = True
    energy = np.nan_to_num(fuels["bunkers"] * fuels["lhv"])
    return np.where(energy.any(axis=1), (energy * is_gas).sum(axis=1) / np.maximum(energy.sum(axis=1), 1.0), 1.0)


def _reference_speed(ships: Rows, tables: Rows, calm: Rows, main: Floats, motor: Floats, applies: np.ndarray) -> Floats:
    """Return the m/s at these kW of engines and motors: as stated, as on trial, or by the EEXI's approximation."""
    rules = ships["regulations"]
    delivered = (main + LOAD * motor) * KILOWATT * _transmission_efficiency(ships)
    asked = np.where(applies & np.isnan(rules["reference_speed"]), delivered, np.nan)
    speed = np.fmax(rules["reference_speed"], speed_at_power(ships, tables, calm, asked))
    guess = KNOT * approximate_speed(rules["average_speed"], rules["average_power"], main)
    return np.where(np.isnan(speed) & (rules["index"] == Index.EEXI), guess, speed)


class _Ratings(NamedTuple):
    """In kW, by design."""

    mcr: Floats
    generator: Floats
    motor: Floats
    motor_input: Floats
    limit: Floats  # on propulsion; NaN for none


def _ratings(ships: Rows) -> _Ratings:
    engines, machines = in_use(ships, "engines"), in_use(ships, "machines")
    rating = lines_of(ships, machines) * machines["power"] / KILOWATT
    generates = machines["pto"] & (ships["counts"]["engines"] > 0)[:, None]
    motors = rating * (machines["pti"] & ~generates)
    drawn = (motors / np.where(machines["efficiency"] > 0, machines["efficiency"], 0.95)).sum(axis=1)
    on_board, is_limited = engines["burner"]["on_board"], engines["power_limit"] > 0
    mcr = (on_board * engines["power"]).sum(axis=1) / KILOWATT
    limited = (on_board * np.where(is_limited, engines["power_limit"], engines["power"])).sum(axis=1)
    limit = np.fmin(ships["regulations"]["power_limit"], np.where(is_limited.any(axis=1), limited, np.nan)) / KILOWATT
    return _Ratings(mcr, (rating * generates).sum(axis=1), motors.sum(axis=1), drawn, limit)


def _powers(ships: Rows, ratings: _Ratings) -> Powers:
    rules = ships["regulations"]
    auxiliary, is_existing = rules["auxiliary_power"] / KILOWATT, rules["index"] == Index.EEXI
    return index_powers(
        ratings.mcr, ratings.generator, ratings.motor_input, ratings.limit, auxiliary, existing=is_existing
    )


def credit_sails(ships: Rows, tables: Rows, calm: Rows) -> None:
    """Fill in the wind's power and FuelEU's reward, of the ships that have sails and are under the rules."""
    if not (applies := (ships["counts"]["sails"] > 0) & ships["regulations"]["apply"]).any():
        return
    ratings = _ratings(ships)
    main = _powers(ships, ratings).main
    propulsion = (main + LOAD * ratings.motor) * KILOWATT
    with np.errstate(divide="ignore", invalid="ignore"):
        speed = np.where(applies, _reference_speed(ships, tables, calm, main, ratings.motor, applies), np.nan)
        ships["devices"]["wind_power"] = wind_power = effective_wind_power(ships, tables, speed, propulsion)
        ships["devices"]["fueleu_reward"] = fueleu_reward(wind_power / propulsion)


def attained_index(ships: Rows, tables: Rows, calm: Rows) -> Floats:
    """In g of CO2 for each t and nautical mile, of ships that have sailed. NaN without a main engine."""
    rules, engines = ships["regulations"], in_use(ships, "engines")
    if not (applies := (rules["index_capacity"] > 0) & (ships["counts"]["engines"] > 0)).any():
        return np.full(len(ships), np.nan)
    sets, fuels = in_use(ships, "gensets").copy(), ships["fuels"][:, : ships["fuel_kinds"].max()].copy()
    sets["burner"]["on_board"] *= sets["kind"] == SourceKind.ENGINE
    ratings, is_existing = _ratings(ships), rules["index"] == Index.EEXI
    motor, limit, powers = ratings.motor, ratings.limit, _powers(ships, ratings)
    with np.errstate(divide="ignore", invalid="ignore"):
        speed = form_speed = _reference_speed(ships, tables, calm, powers.main, motor, applies)
        # A ro-ro ship's fj stays at the speed of her full rating (MEPC.350(78), 2.2.6).
        if (keeps_fj := applies & is_existing & (limit > 0) & np.isin(rules["hull_factor"], [*_RORO_EXPONENTS])).any():
            full = _powers(ships, ratings._replace(limit=np.nan * limit))
            at_full = _reference_speed(ships, tables, calm, full.main, motor, keeps_fj)
            by_cube_law = speed * np.cbrt(full.main / powers.main)
            form_speed = np.where(keeps_fj, np.where(np.isnan(rules["reference_speed"]), at_full, by_cube_law), speed)
        main = _engines(engines, fuels, _main_test_bed(ships, tables, engines))
        auxiliary = _engines(sets, fuels, _auxiliary_test_bed(ships, tables, sets))
        emitted = co2_per_hour(
            powers,
            main,
            auxiliary,
            _gas_in_tanks(fuels, engines, sets),
            _hull_factor(ships["hull"], rules["hull_factor"], form_speed),
            ships["devices"]["wind_power"] / KILOWATT,
        )
        return np.where(applies, emitted / (rules["index_factor"] * rules["index_capacity"] * speed / KNOT), np.nan)
