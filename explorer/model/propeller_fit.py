"""The limits on a propeller that hold whatever the voyage: its room under the hull, and the speed of its tips."""

import numpy as np

from evaluators.propeller.fit import fit_usage, tip_speed
from evaluators.records import Floats, Rows
from evaluators.steps import NO_SUPPLY, ROUNDING
from explorer.model.violations import excess_in_words
from explorer.schema.document import ShipSpec

FIT_NAMES = ("room for the propeller", "tip speed")


def _fit_excess_by_shaft(ships: Rows) -> Floats:
    """Return, by design and shaft, the share by which each of `FIT_NAMES` is passed."""
    excess = fit_usage(ships) - 1.0
    return np.where(excess > ROUNDING, np.minimum(excess, NO_SUPPLY), 0.0)


def fit_excess(ships: Rows) -> Floats:
    """Return, by design, the share by which each of `FIT_NAMES` is passed on the worst shaft."""
    return np.asarray(_fit_excess_by_shaft(ships).max(axis=1))


def fit_violations(ship: Rows, spec: ShipSpec) -> list[str]:
    """Return a sentence for each propeller of one design that is too large or too fast."""
    violations = []
    draught = ship["hull"]["draught_aft"][0]
    excess_by_shaft = _fit_excess_by_shaft(ship)[0]
    for line, shaft, excess in zip(spec.plant.lines, ship["shafts"][0], excess_by_shaft, strict=False):
        size_excess, speed_excess = excess
        path = line.path("propeller")
        if size_excess:
            nozzle = "its nozzle and " if shaft["propeller"]["ducted"] else ""
            needed = f"{(1 + size_excess) * draught:.2f} m with {nozzle}{path}.tip_clearance"
            violations.append(f"the propeller needs a draught of {needed}, and has {draught:g} m")
        if speed_excess:
            over = f"{excess_in_words(speed_excess)} over {path}.max_tip_speed_m_s"
            violations.append(f"the blade tips move at {tip_speed(shaft):.1f} m/s, {over}")
    return violations
