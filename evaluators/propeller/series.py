"""Propeller series whose KT and KQ are polynomials in J, P/D, area ratio and blade number."""

from math import log10, sqrt
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evaluators.jit import inlined_kernel, kernel
from evaluators.propeller.geometry import Propeller, PropellerModel, ScaleCorrection
from evaluators.records import Floats


class Series(NamedTuple):
    """The ranges in which a series holds, from J = 0 up to zero thrust. Its coefficients are in NAME.csv."""

    blades: tuple[int, int]
    area_ratio: tuple[float, float]
    pitch_ratio: tuple[float, float]
    ducted: bool = False  # KT then includes the nozzle's thrust, KTN


SERIES = {
    # Oosterveld and van Oossanen (1975), at a Reynolds number of 2e6
    "wageningen_b": Series(blades=(2, 7), area_ratio=(0.3, 1.05), pitch_ratio=(0.5, 1.4)),
    # Oosterveld (1970), in nozzle 19A at model scale. The 3-65 is derived from the other two, and unconfirmed.
    "ka_3-65": Series(blades=(3, 3), area_ratio=(0.65, 0.65), pitch_ratio=(0.6, 1.4), ducted=True),
    "ka_4-70": Series(blades=(4, 4), area_ratio=(0.70, 0.70), pitch_ratio=(0.6, 1.4), ducted=True),
    "ka_5-75": Series(blades=(5, 5), area_ratio=(0.75, 0.75), pitch_ratio=(0.6, 1.4), ducted=True),
}
BLADE_ROUGHNESS = 30e-6  # m


def _read_series(quantity: str) -> Floats:
    """Coefficients by series, and by the exponents of J, P/D, area ratio and blade number."""
    series = np.zeros((len(SERIES), 7, 7, 3, 3))
    for index, name in enumerate(SERIES):
        for line in Path(__file__).with_name(f"{name}.csv").read_text().splitlines():
            kind, coefficient, *exponents = line.split(",")
            if kind == quantity:
                series[index, *map(int, exponents)] = float(coefficient)
    return series


THRUST_SERIES, TORQUE_SERIES, NOZZLE_SERIES = map(_read_series, ("KT", "KQ", "KTN"))
for _collapsed in (THRUST_SERIES, TORQUE_SERIES[[not series.ducted for series in SERIES.values()]]):
    assert not (_collapsed[:, 4:].any() or _collapsed[:, :, 4:6].any()), "`coefficient` skips these powers"
PITCH_RANGES = np.array([series.pitch_ratio for series in SERIES.values()])


@kernel
def _correct_to_full_scale(propeller: Propeller) -> None:
    """The ITTC-1978 correction of blade drag, as Holtrop and Mennen (1982) apply it."""
    chord = 2.073 * propeller.area_ratio * propeller.diameter / propeller.blades
    thickness = (0.0185 - 0.00125 * propeller.blades) * propeller.diameter / chord
    drag = (2.0 + 4.0 * thickness) * (0.003605 - (1.89 + 1.62 * log10(chord / BLADE_ROUGHNESS)) ** -2.5)
    solidity = chord * propeller.blades / propeller.diameter
    propeller.thrust_terms[0, 1] += 0.3 * drag * solidity
    propeller.torque_terms[0, 0] -= 0.25 * drag * solidity


@kernel
def fit_series(propeller: Propeller) -> None:
    """Collapse the series to polynomials in J and P/D for this propeller's blades and area ratio, if it is of one."""
    if propeller.model != PropellerModel.SERIES:
        return
    for s in range(4):
        for t in range(7):
            thrust = torque = 0.0
            area_term = 1.0
            for u in range(3):
                term = area_term
                for v in range(3):
                    thrust += THRUST_SERIES[propeller.series, s, t, u, v] * term
                    torque += TORQUE_SERIES[propeller.series, s, t, u, v] * term
                    term *= propeller.blades
                area_term *= propeller.area_ratio
            propeller.thrust_terms[s, t] = thrust
            propeller.torque_terms[s, t] = torque
    if propeller.scale_correction == ScaleCorrection.ITTC78:
        _correct_to_full_scale(propeller)


@inlined_kernel
def _in_pitch(terms: Floats, s: int, p: float) -> float:
    return terms[s, 0] + p * (terms[s, 1] + p * (terms[s, 2] + p * (terms[s, 3] + p * p * p * terms[s, 6])))


@inlined_kernel
def _in_advance(terms: Floats, t: int, j: float) -> float:
    return terms[0, t] + j * (terms[1, t] + j * (terms[2, t] + j * terms[3, t]))


@inlined_kernel
def coefficient(terms: Floats, j: float, p: float) -> float:
    """KT or KQ at advance ratio `j` and pitch ratio `p`."""
    return _in_pitch(terms, 0, p) + j * (
        _in_pitch(terms, 1, p) + j * (_in_pitch(terms, 2, p) + j * _in_pitch(terms, 3, p))
    )


@kernel
def _in_full(terms: Floats, j: float, p: float) -> float:
    value = 0.0
    for s in range(6, -1, -1):
        row = 0.0
        for t in range(6, -1, -1):
            row = row * p + terms[s, t, 0, 0]
        value = value * j + row
    return value


@kernel
def ducted_torque(series: int, j: float, p: float) -> float:
    """KQ of a ducted series, whose blades are fixed and whose polynomial is of a higher order."""
    return _in_full(TORQUE_SERIES[series], j, p)


@kernel
def nozzle_thrust(series: int, j: float, p: float) -> float:
    """KTN, the nozzle's part of KT. It is negative where the nozzle drags."""
    return _in_full(NOZZLE_SERIES[series], j, p)


@kernel
def pitch_for_thrust(terms: Floats, j: float, kt: float, lowest: float, highest: float) -> float:
    """The pitch ratio that gives `kt`, between two where KT rises with pitch. `lowest` is 0, or gives less."""
    c0, c1, c2 = _in_advance(terms, 0, j) - kt, _in_advance(terms, 1, j), _in_advance(terms, 2, j)
    c3, c6 = _in_advance(terms, 3, j), _in_advance(terms, 6, j)
    if lowest == 0.0 and c0 >= 0.0:
        return 0.0
    low, high = lowest, highest
    p = min(max(0.85 * j + 2.2 * kt, lowest), highest)  # close for the whole series, which saves an iteration
    for _ in range(60):
        cube = p * p * p
        error = c0 + p * (c1 + p * (c2 + p * (c3 + cube * c6)))
        step = error / (c1 + p * (2.0 * c2 + p * (3.0 * c3 + 6.0 * cube * c6)))
        if abs(step) < 1e-6:  # Newton's error is the square of its last step
            return p - step
        low, high = (low, p) if error > 0.0 else (p, high)
        p = p - step if low < p - step < high else 0.5 * (low + high)
    return p


@kernel
def speed_for_thrust(terms: Floats, p: float, thrust: float, inflow: float) -> float:
    """The n in rev/s at which n^2 KT = `thrust`, which is T / (rho D^4); `inflow` is VA / D."""
    c0, c1, c2, c3 = _in_pitch(terms, 0, p), _in_pitch(terms, 1, p), _in_pitch(terms, 2, p), _in_pitch(terms, 3, p)
    # n^2 KT is convex in n, and this start lies beyond zero thrust, so Newton's method cannot leave the valid range.
    n = inflow / (0.8 * p) + sqrt(thrust / c0)
    for _ in range(60):
        j = inflow / n
        error = n * n * (c0 + j * (c1 + j * (c2 + j * c3))) - thrust
        step = error / (n * (2.0 * c0 + j * (c1 - j * j * c3)))
        n -= step
        if abs(step) < 1e-7 * n:
            break
    return n


def wageningen_b(
    advance_ratio: ArrayLike, pitch_ratio: ArrayLike, area_ratio: float, blades: int
) -> tuple[Floats, Floats]:
    """KT and KQ of a B-series propeller. Both are NaN beyond zero thrust; other arguments out of range are refused."""
    j, p = np.broadcast_arrays(np.asarray(advance_ratio, dtype=float), np.asarray(pitch_ratio, dtype=float))
    series = SERIES["wageningen_b"]
    ranges: Any = zip((blades, area_ratio, p), series, strict=False)
    if not all(np.all((low <= value) & (value <= high)) for value, (low, high) in ranges):
        raise ValueError("The B-series covers 2 to 7 blades, area ratios of 0.30 to 1.05 and P/D of 0.5 to 1.4.")
    propeller = Propeller.new(model=PropellerModel.SERIES, blades=blades, area_ratio=area_ratio)
    fit_series(propeller)
    kt, kq = (
        np.polynomial.polynomial.polyval2d(j, p, terms) for terms in (propeller.thrust_terms, propeller.torque_terms)
    )
    valid = (j >= 0) & (j <= 1.7) & (kt >= 0)  # far beyond zero thrust the polynomial turns upward again
    return np.where(valid, kt, np.nan), np.where(valid, kq, np.nan)
