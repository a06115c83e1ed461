"""The limits that a design breaks in the steps of its voyage, worded for the user."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from evaluators.constants import HOUR, KILOWATT
from evaluators.records import Floats, Rows
from evaluators.steps import NO_SUPPLY, Limit
from explorer.model.batch import Batch
from explorer.schema.machinery import MainEngine
from explorer.voyage.route import Route
from explorer.wording import readable

UNBUILDABLE = 1000.0  # the violation of choices that make no ship: worse than any overload
MAX_STEPS_LISTED = 5  # for each limit
TOO_LARGE = (
    "the plant can run in too many ways to search. Give the curves of its engines and shaft machines fewer points, "
    "or put fewer of them on one shaft"
)

# Each limit's name, and what breaking it means.
_LIMITS = {
    Limit.HULL_RANGE: ("range of the hull model", "{} outside the range of the hull model"),
    Limit.HEADWAY: ("headway against the current", "the ship makes no headway against the current"),
    Limit.OVERSPEED: ("rated speed", "the propeller would have to turn {} over its rated speed"),
    Limit.PITCH: ("full pitch", "at full pitch the propeller would have to turn {} faster"),
    Limit.PROPELLER_RANGE: ("range of the open-water data", "the propeller works {} outside its open-water data"),
    Limit.BURRILL: ("cavitation (Burrill)", "propeller {} over Burrill's cavitation limit"),
    Limit.KELLER: ("blade area (Keller)", "the propeller needs {} more blade area by Keller's criterion"),
    Limit.MAIN_ENGINE: ("main engine torque", "main engine {} over its torque limit"),
    Limit.SHAFT_MACHINE: ("shaft machine torque", "shaft machine {} over its torque limit"),
    Limit.BUS: ("generating capacity", "electric load {} over what the generators can give"),
    Limit.BATTERY: ("battery capacity", "the battery lacks {kwh} kWh"),
    Limit.RECHARGE: (
        "recharging the battery",
        "the battery ends the voyage {kwh} kWh short of the charge it began with",
    ),
    Limit.SURVIVAL: ("surviving a failure", "electric load {} over what would still be running after the worst loss"),
    Limit.THRUSTERS: ("thruster capacity", "thruster_kw {} over the rating of the thrusters that it can count on"),
    Limit.SWING: (
        "following the load",
        "the load's swing is {} over what the running sources can follow, as a share of the load",
    ),
    Limit.RUNNING_ENGINES: ("least number of engines", "a driven line has fewer engines than min_running_engines"),
    Limit.HEAT: ("supply of heat", "nothing can supply {kw} kW of the heat, which is {} of the demand"),
    Limit.PLANT_SIZE: ("size of the plant", TOO_LARGE),
    Limit.WAVE_HEIGHT: ("wave height", "the waves are {} higher than voyage.max_wave_height_m"),
    Limit.DEPTH: ("depth of water", "{} too deep or too fast for the depth of water"),
    Limit.MIN_LOAD: (
        "minimum load",
        "load {} outside what the machines can carry between their minimum and maximum loads",
    ),
}
LIMIT_NAMES = {limit: _LIMITS[limit][0] for limit in Limit}


def excess_in_words(excess: float) -> str:
    """Return the share by which a limit is passed as "12 %", or as "far" or "just" where a figure says nothing."""
    if excess >= NO_SUPPLY:
        return "far"
    if excess >= 0.02:
        return f"{100 * excess:.0f} %"
    if excess >= 1e-5:
        return f"{100 * excess:.1g} %"
    return "just"


# The record and field of each rule that a study may lift, and how a message names it.
_RULES = (
    ("operation", "spinning_reserve", "while they keep a spinning reserve of {percent:g} %"),
    ("operation", "min_running_gensets", "since min_running_gensets asks for {value:g} sets"),
    ("engines", "margin", "while it keeps a {engine}.margin of {percent:g} %"),
    ("engines", "power_limit", "while {engine}.power_limit_kw holds it to {kilo:,g} kW"),
)


def binding_rules(batch: Batch, leg_speeds: Floats, results: Rows) -> dict[int, str]:
    """Return, for each broken step of one design that would be feasible without some rule, that rule in words."""
    rules: dict[int, str] = {}
    is_broken = results["excess"].any(axis=1)
    if not is_broken.any():
        return rules
    engine_paths = [*batch.layouts[0].resolved.spec.plant.of_kind(MainEngine), ""]
    for record, field, wording in _RULES:
        is_step_column = field in (batch.steps.dtype.names or ())
        of_steps = batch.steps[field] if is_step_column else np.full(len(results), np.nan)
        of_ship = np.nan_to_num(np.atleast_1d(batch.ships[record][field][0]))
        values = np.where(np.isnan(of_steps), of_ship.max(), of_steps)
        if not (values > 0).any():
            continue

        without_rule = replace(batch, ships=batch.ships.copy(), steps=batch.steps.copy())
        if is_step_column:
            without_rule.steps[field] = 0
        else:
            without_rule.ships[record][field] = 0
        is_met = ~without_rule.sail(leg_speeds, by_step=True).steps[0]["excess"].any(axis=1)

        for step in np.flatnonzero(is_broken & is_met & (values > 0)).tolist():
            value = values[step]
            engine = engine_paths[of_ship.argmax()]
            text = wording.format(value=value, percent=100 * value, kilo=value / KILOWATT, engine=engine)
            rules.setdefault(step, text)
    return rules


def step_violations(
    route: Route, results: Rows, rules: Mapping[int, str] | None = None, has_ties: bool = False
) -> list[str]:
    """Return the limits broken in the merged steps of one design, the worst first. `rules` is from `binding_rules`."""
    graded = []
    for limit in _LIMITS:
        excess = results["excess"][:, limit]
        steps = np.flatnonzero(excess > 0)
        steps = steps[np.argsort(-excess[steps], kind="stable")]
        for step in steps[:MAX_STEPS_LISTED]:
            text = _describe_excess(limit, route.merged.steps[step], results[step], has_ties)
            if rules and step in rules:
                text = _with_rule(text, limit, rules[step])
            graded.append((excess[step], f"{_name_of_merged_step(route, step)}: {text}"))
        unlisted = np.isin(route.merged.of_row, steps[MAX_STEPS_LISTED:]).sum()
        if unlisted:
            graded.append((0.0, f"{unlisted:,} more steps break the limit on {LIMIT_NAMES[limit]}"))
    return [text for _, text in sorted(graded, key=lambda item: -item[0])]


def _name_of_merged_step(route: Route, step: int) -> str:
    """Return the name of the first row that was merged into a step, and how many more there are."""
    name = route.names[route.merged.first_row[step]]
    others = np.count_nonzero(route.merged.of_row == step) - 1
    return f"{name} (and {others:,} like it)" if others else name


def _describe_excess(limit: Limit, step: Any, result: Any, has_ties: bool) -> str:
    """Return in words how far one step, with this `result`, passes a limit."""
    excess = result["excess"][limit]
    # The battery's two limits share its shortfall by their excesses.
    battery_excess = result["excess"][[Limit.BATTERY, Limit.RECHARGE]].sum()
    battery_kwh = result["shortfall"] * excess / (battery_excess or 1.0) / (KILOWATT * HOUR)
    heat_kw = result["heat"] * excess / KILOWATT
    _, wording = _LIMITS[limit]
    text = wording.format(excess_in_words(excess), kwh=readable(float(battery_kwh)), kw=readable(float(heat_kw)))
    if limit == Limit.BUS and has_ties:
        text += ", or the ties can pass"
    if limit == Limit.HEAT and step["zero_emission"]:
        text += "; with no emissions it needs an electric heater, and the power for that"
    return text


def _with_rule(text: str, limit: Limit, rule: str) -> str:
    """Return the `text` on a broken limit with the rule that is to blame."""
    if limit == Limit.BUS and "sets" in rule:
        return f"too few sets are available, {rule}"
    return f"{text}, {rule}"
