"""The demand for heat, fitted to a boiler's own meter after all other factors."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from evaluators.constants import KILOWATT
from explorer.calibration.fitting import Fit
from explorer.calibration.prediction import Predictor
from explorer.monitoring.boilers import BoilerFuel
from explorer.monitoring.heat import highest_demand

LEAST, MOST = 0.2, 5.0  # times the study's demand: beyond these the column is hardly this boiler's
_NOT_FITTED = "The demand for heat is left as the study has it"
_WHY_NOT = {
    BoilerFuel.NOT_MODELLED: "the study has no boiler",
    BoilerFuel.NOT_LOGGED: "the boiler's fuel is not in the log's total",
    BoilerFuel.REMAINDER: "the boiler's fuel is known only as the small difference of other meters",
}


class HeatFit(NamedTuple):
    factor: float | None  # on the study's demand; None where it is not fitted
    not_separated: list[str]
    warnings: list[str]


def _not_fitted(why: str) -> HeatFit:
    return HeatFit(None, [f"{_NOT_FITTED}: {why}."], [])


def fit_heat(predictor: Predictor, fit: Fit, observed: pd.DataFrame, is_fitted: np.ndarray) -> HeatFit:
    """Return the factor on the demand at which the boiler burns the logged tonnes in the fitted period.

    A boiler fires now and then, so only its total is matched, and no reading of it is an outlier.
    """
    ship = predictor.ship
    if not ship.has_heat:
        return HeatFit(None, [], [])
    if predictor.boiler.hidden_in:
        return _not_fitted("the boiler has no meter, so the factors that are fitted take up any error in its fuel")
    if predictor.boiler != BoilerFuel.METERED:
        return _not_fitted(_WHY_NOT[predictor.boiler])
    if ship.has_heater:
        return _not_fitted("the log does not show the electric heater's share")

    loads, seconds = predictor.loads(fit.values), observed["seconds"].to_numpy() * is_fitted

    def surplus_kg(factor: float) -> float:
        return float(np.nansum(seconds * (predictor.boiler_flow(loads, factor) - observed["boiler_fuel"].to_numpy())))

    if not surplus_kg(LEAST) < 0 < surplus_kg(MOST):
        return _not_fitted(
            f"no demand of {LEAST:g} to {MOST:g} times that explains the boiler's fuel in the fitted part"
        )
    factor = float(brentq(surplus_kg, LEAST, MOST, xtol=1e-4))
    peak_kw = factor * highest_demand(ship) / KILOWATT
    assert ship.spec.boiler is not None
    too_small = f"The fitted demand for heat reaches {peak_kw:,.0f} kW, which is more than boiler.power_kw."
    return HeatFit(factor, [], [too_small] if factor > 1 and peak_kw > ship.spec.boiler.power_kw else [])
