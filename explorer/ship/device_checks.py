"""What sails and air lubrication need of a ship and her voyage, and what a user should know of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evaluators.devices.equipment import AssumedWind
from evaluators.steps import State
from explorer.schema.document import ShipSpec
from explorer.schema.sails.general import Sail, Sizes
from explorer.schema.validation import Fault
from explorer.ship.devices import FREE_DECK, assumed_wind, hull_length, sails_on_board
from explorer.voyage.route import Route

TALLEST = 0.4  # of her length. Heel is not modelled, and no motor ship carries a sail of more than about 0.25
_ROUNDING = 1e-9
_Broken = tuple[str, Any, str, tuple[Any, ...]]  # as `value_checks.Check` has it


def _outside(sail: Sail, sizes: Sizes) -> Iterator[tuple[str, Any, Any, tuple[float, float]]]:
    """Yield the name of each of its sizes, whether that is outside its range, the size, and the range."""
    own = {"height_m": sail.height_m, sail.width_key: sail.width}
    own[f"height_m over {sail.width_key}"] = sail.height_m / sail.width
    for (name, size), (least, most) in zip(own.items(), sizes, strict=True):
        yield name, (size < least - _ROUNDING) | (size > most + _ROUNDING), size, (least, most)


def sail_checks(ship: ShipSpec) -> Iterator[_Broken]:
    """Yield the checks on the size of her sails and on the room for them. Real values may be columns."""
    sails, length = sails_on_board(ship), hull_length(ship)
    for path, sail in sails.items():
        for name, is_outside, size, limits in _outside(sail, sail.allowed_sizes):
            text = f"has a {name} of {{:.3g}}, but the model of a {sail.noun} holds only from {{:g}} to {{:g}}."
            yield path, is_outside, text, (size, *limits)
        if sail.spacing_m is not None:
            least = sail.least_spacing * sail.width
            text = f"is {{:g}}, but such {sail.noun}s must stand at least {{:.3g}} m apart."
            yield f"{path}.spacing_m", sail.spacing_m < least, text, (sail.spacing_m, least)
        if length is not None:
            text = "is {:g}, but a ship of {:g} m cannot carry more than {:.3g}."
            yield f"{path}.height_m", sail.height_m > TALLEST * length, text, (sail.height_m, length, TALLEST * length)
        if length is not None and sail.spacing_m is not None:
            row, text = (sail.count - 1) * sail.spacing_m, "makes a row of {:.3g} m, on a ship of {:g} m."
            yield f"{path}.spacing_m", row > length, text, (row, length)
    if sails and length is not None:
        needed = sum(sail.count * sail.least_spacing * sail.width for sail in sails.values())
        text = "need {:.0f} m of deck, but a ship of {:g} m has about {:.0f} for them. Take fewer or narrower ones."
        yield "sails", needed > FREE_DECK * length, text, (needed, length, FREE_DECK * length)


def _in_passage(route: Route) -> np.ndarray:
    steps = route.merged.steps
    return np.asarray((steps["state"] == State.SEA) & (steps["duration"] != 0))


def _has_thrust_from_hull(route: Route) -> np.ndarray:
    return np.asarray(_in_passage(route) & np.isnan(route.merged.steps["propulsion"]))


def _device_paths(ship: ShipSpec) -> list[str]:
    return [*sails_on_board(ship), *["air_lubrication"] * bool(ship.air_lubrication)]


def device_faults(ship: ShipSpec, route: Route) -> Iterator[Fault]:
    """Yield what keeps her sails or her air lubrication from working on this voyage."""
    if not (paths := _device_paths(ship)):
        return
    if not (is_modelled := _has_thrust_from_hull(route)).any():
        text = (
            f"can do nothing: {route.file} has no step at sea whose power follows from the hull, without propulsion_kw."
        )
        yield Fault(paths[0], text)
    elif sails_on_board(ship) and ship.hull:
        if ship.hull.draught_m is None and getattr(ship.hull, "draught_aft_m", None) is None:
            yield Fault("hull.draught_m", "is missing; the drift that sails cause needs it.")
        if hull_length(ship) is None:
            yield Fault("hull.length_pp_m", "is missing; the room for sails needs it.")
        if assumed_wind(ship) == AssumedWind.STILL_AIR and not (route.in_wind & is_modelled).any():
            remedy = 'Give its steps a wind_speed_m_s, or set weather.files or weather.wind_statistics = "imo_global".'
            yield Fault(paths[0], f"has no wind to sail in on {route.file}. {remedy}")


def sail_size_notes(ship: ShipSpec) -> Iterator[str]:
    """Yield a sentence for each size of a sail that lies outside the data for its kind."""
    for path, sail in sails_on_board(ship).items():
        for name, is_outside, size, (least, most) in _outside(sail, sail.known_sizes) if sail.known_sizes else ():
            if is_outside:
                yield f"{path} has a {name} of {size:.3g}, outside the data on {sail.noun}s ({least:g} to {most:g})."


def _wind_notes(ship: ShipSpec, route: Route) -> Iterator[str]:
    is_modelled, assumed = _has_thrust_from_hull(route), assumed_wind(ship)
    if not (without_wind := is_modelled & ~route.in_wind).any():
        if assumed == AssumedWind.IMO_GLOBAL:
            yield "weather.wind_statistics is not used, since every step at sea has a wind of its own."
    elif assumed == AssumedWind.IMO_GLOBAL:
        yield (
            "The sails give their mean thrust in the IMO's global winds. "
            "Add a design condition for any speed that she must make without them."
        )
    elif assumed == AssumedWind.FROM_WAVES:
        yield (
            "The sails meet the wind that would raise each sea of the scatter table, which is too much where it is "
            'swell. weather.wind_statistics = "imo_global" takes its place.'
        )
    else:
        name = route.names[route.merged.first_row[without_wind.argmax()]]
        yield f'Some steps of {route.file} have no wind, first "{name}". There the sails only add drag.'


def _head_wind_notes(route: Route) -> Iterator[str]:
    steps = route.merged.steps
    in_own_wind = _has_thrust_from_hull(route) & (steps["wind_speed"] > 0)
    if in_own_wind.any() and not steps["wind_angle"][in_own_wind].any():
        yield (
            f"Every wind in {route.file} comes from dead ahead, as one with no wind_angle_deg does, so there the sails "
            'only add drag. Give its angle, or leave the wind out and set weather.wind_statistics = "imo_global".'
        )


def device_notes(ship: ShipSpec, route: Route) -> Iterator[str]:
    sails, air = sails_on_board(ship), ship.air_lubrication
    if _device_paths(ship) and (_in_passage(route) & ~_has_thrust_from_hull(route)).any():
        yield f"Sails and air lubrication do nothing in the steps of {route.file} that give propulsion_kw."
    yield from _wind_notes(ship, route) if sails else ()
    yield from _head_wind_notes(route) if sails else ()
    yield from sail_size_notes(ship)
    if ship.costs.model_fields_set - {"drive_power"} and not ship.options:  # an option's price covers what it brings
        unpriced = [
            f"sails.{name}" for name, one in ship.sails.items() if (one.price, one.price_per_m2) == (None, None)
        ]
        for path in [*unpriced, *["air_lubrication"] * bool(air and air.price is None)]:
            yield f"{path}.price is not given, so that equipment is free."
