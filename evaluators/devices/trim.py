"""The forces of a group of like sails in one wind, and the setting at which they pay best."""

from math import sqrt
from typing import NamedTuple

from evaluators.devices.equipment import Polar, Sail
from evaluators.hull.wind import AIR_DENSITY
from evaluators.jit import inlined_kernel, kernel

_STILL = 1e-9  # m/s, which keeps the direction of no wind at all defined


class ApparentWind(NamedTuple):
    """Its angle is off the bow. The side does not matter, since a rotor reverses and a wing tacks."""

    speed: float
    cosine: float
    sine: float


class Forces(NamedTuple):
    thrust: float  # N forwards, before drift
    side: float  # N to leeward
    power: float  # W from the bus


class Terms(NamedTuple):
    """What the ship makes of the sails' forces."""

    thrust_worth: float  # the W from the bus that cost as much as 1 N from the propellers
    drift: float  # N of resistance, over the square of the side force
    max_side: float  # at the greatest leeway
    max_thrust: float  # net of drift


@inlined_kernel
def apparent_wind(sail: Sail, over_ground: float, true_ahead: float, true_abeam: float) -> ApparentWind:
    """Return the wind at the middle of a sail, from the parts of the true wind at 10 m."""
    ahead, abeam = over_ground + sail.wind_factor * true_ahead, sail.wind_factor * true_abeam
    speed = sqrt(ahead**2 + abeam**2)
    per_speed = 1.0 / max(speed, _STILL)
    return ApparentWind(speed, ahead * per_speed, abeam * per_speed)


@inlined_kernel
def forces_of(sail: Sail, wind: ApparentWind, lift: float, drag: float, power: float) -> Forces:
    """Return those of the whole group, at these coefficients."""
    force = 0.5 * AIR_DENSITY * sail.count * sail.area * wind.speed**2
    return Forces(
        force * (lift * wind.sine - drag * wind.cosine),
        force * (lift * wind.cosine + drag * wind.sine),
        force * wind.speed * power,
    )


@inlined_kernel
def idle_forces(sail: Sail, wind: ApparentWind) -> Forces:
    return forces_of(sail, wind, 0.0, sail.idle_drag, 0.0)


@inlined_kernel
def _running_forces(sail: Sail, polar: Polar, wind: ApparentWind, point: int) -> Forces:
    lift = sail.lift_factor * polar.lift[point]
    drag = sail.drag_factor * polar.drag[point] + sail.induced_drag * lift**2
    return forces_of(sail, wind, lift, drag, polar.power[point])


@inlined_kernel
def added(one: Forces, other: Forces, times: float) -> Forces:
    """Return `one` plus so many `times` the `other`."""
    return Forces(one.thrust + times * other.thrust, one.side + times * other.side, one.power + times * other.power)


@inlined_kernel
def net_thrust(forces: Forces, terms: Terms) -> float:
    """Return the thrust less the resistance of drift.

    Only idle sails can pass the greatest leeway. The hull then stalls, and its drag grows only as the side force.
    """
    side = abs(forces.side)
    return forces.thrust - terms.drift * side * min(side, terms.max_side)


@inlined_kernel
def _gain(forces: Forces, terms: Terms) -> float:
    return terms.thrust_worth * net_thrust(forces, terms) - forces.power


class _Loads(NamedTuple):
    """All that is limited at one setting, or the limits on it."""

    setting: float
    power: float  # this and the next: of the group
    thrust: float
    side: float  # this and the next: of all sails
    net_thrust: float


@inlined_kernel
def _loads(setting: float, own: Forces, others: Forces, terms: Terms) -> _Loads:
    together = added(own, others, 1.0)
    return _Loads(setting, own.power, own.thrust, abs(together.side), net_thrust(together, terms))


@inlined_kernel
def _is_within(loads: _Loads, limits: _Loads) -> bool:
    holds_for_group = (loads.setting <= limits.setting) & (loads.power <= limits.power)
    holds_for_ship = (loads.side <= limits.side) & (loads.net_thrust <= limits.net_thrust)
    return holds_for_group & (loads.thrust <= limits.thrust) & holds_for_ship


@inlined_kernel
def _share_up_to(start: float, end: float, limit: float) -> float:
    return 1.0 if end <= limit else (limit - start) / (end - start)


@inlined_kernel
def _share_within(start: _Loads, end: _Loads, limits: _Loads) -> float:
    """Return how much of the way from `start`, which keeps the limits, to `end` also keeps them."""
    return min(
        _share_up_to(start.setting, end.setting, limits.setting),
        _share_up_to(start.power, end.power, limits.power),
        _share_up_to(start.thrust, end.thrust, limits.thrust),
        _share_up_to(start.side, end.side, limits.side),
        _share_up_to(start.net_thrust, end.net_thrust, limits.net_thrust),
    )


class _Points(NamedTuple):
    """Those of a polar that are tried."""

    first: int
    last: int
    stride: int


@kernel
def _best_within(
    sail: Sail, polar: Polar, wind: ApparentWind, others: Forces, terms: Terms, limits: _Loads, points: _Points
) -> tuple[Forces, int]:
    """Return what `_best_of` does, where a limit binds.

    Where a point passes a limit, the setting on the way to it that just keeps the limit takes its place. On the way
    from idling, that stands for running some of the group, or for some of the time.
    """
    first, last, stride = points
    best = before = idle_forces(sail, wind)
    best_gain, best_point = _gain(added(best, others, 1.0), terms), -1
    loads_before = _loads(polar.setting[first], before, others, terms)
    was_within = first == 0 and _is_within(loads_before, limits)
    point = first
    while point <= last:
        own = tried = _running_forces(sail, polar, wind, point)
        loads = _loads(polar.setting[point], own, others, terms)
        is_within = _is_within(loads, limits)
        if was_within and not is_within:
            tried = added(before, added(own, before, -1.0), _share_within(loads_before, loads, limits))
        gain = _gain(added(tried, others, 1.0), terms)
        if (is_within or was_within) and gain > best_gain:
            best, best_gain, best_point = tried, gain, point
        if loads.setting >= limits.setting:
            break
        before, loads_before, was_within = own, loads, is_within
        point += stride
    return best, best_point


@inlined_kernel
def _best_of(
    sail: Sail, polar: Polar, wind: ApparentWind, others: Forces, terms: Terms, limits: _Loads, points: _Points
) -> tuple[Forces, int]:
    """Return the group's best forces among idling and these points, and that point; -1 for idling.

    In most winds no limit binds, so the quick way is to look at the limits only once the best is known.
    """
    idle = idle_forces(sail, wind)
    best_gain, best_point, point = _gain(added(idle, others, 1.0), terms), -1, points.first
    while point <= points.last:
        gain = _gain(added(_running_forces(sail, polar, wind, point), others, 1.0), terms)
        if gain > best_gain:
            best_gain, best_point = gain, point
        if polar.setting[point] >= limits.setting:
            break
        point += points.stride
    if best_point < 0:
        return idle, best_point
    best = _running_forces(sail, polar, wind, best_point)
    if _is_within(_loads(polar.setting[best_point], best, others, terms), limits):
        return best, best_point
    return _best_within(sail, polar, wind, others, terms, limits, points)


@inlined_kernel
def trim(sail: Sail, polar: Polar, wind: ApparentWind, others: Forces, terms: Terms, finely: bool) -> Forces:
    """Return the group's forces at the setting that pays best within all limits, beside the `others` on board.

    Unless it is set `finely`, only every `polar.stride`th point is tried, which is enough for a mean over many winds.
    """
    last, stride = polar.points - 1, polar.stride
    top_setting = min(sail.max_setting, sail.max_surface_speed / max(wind.speed, _STILL))
    limits = _Loads(
        top_setting, sail.count * sail.max_power, sail.count * sail.max_thrust, terms.max_side, terms.max_thrust
    )
    best, point = _best_of(sail, polar, wind, others, terms, limits, _Points(0, last, stride))
    if finely and stride > 1 and point >= 0:
        nearby = _Points(max(point - stride, 0), min(point + stride, last), 1)
        return _best_of(sail, polar, wind, others, terms, limits, nearby)[0]
    return best
