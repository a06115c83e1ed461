"""`calibrate` on synthetic logs with known truth, and on the real log of an LPG carrier."""

import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd
import xarray as xr

import explorer
from validation.known_ship import STUDY, VOYAGE, Truth, noon_reports, total_only

LPG_STUDY = Path(__file__).with_name("lpg_carrier")
LPG_LOG = Path(__file__).parents[2] / "shared" / "data" / "log_lpg_carrier.csv"
# With no meter of power, consumption cannot be fitted. So that of the study is the true one.
UNWORN = replace(Truth(), engine_wear=1.0, genset_wear=1.0)
LOGS: dict[str, tuple[Truth, Callable[[pd.DataFrame], pd.DataFrame]]] = {
    "All sensors": (Truth(), lambda log: log),
    "Total fuel only": (UNWORN, total_only),
    "Noon reports": (UNWORN, noon_reports),
}


def calibrated(log: pd.DataFrame, study: explorer.Study | None = None) -> xr.Dataset:
    with tempfile.TemporaryDirectory() as folder:
        log.to_csv(Path(folder) / "log.csv", index=False)
        return explorer.calibrate(study or explorer.make_study(STUDY, {"voyage.csv": VOYAGE}), Path(folder) / "log.csv")


def recovered(kind: str, seeds: Iterable[int]) -> pd.DataFrame:
    """A row for each seed and key. The error is in the factor on power or load, at the ballast draught for that."""
    (truth, view), rows = LOGS[kind], []
    as_factor: dict[str, Callable[[float], float]] = {
        "hull.fouling": lambda share: 1 + share,
        "hull.draught_exponent": lambda exponent: (7 / 11) ** exponent,
    }
    for seed in seeds:
        fitted = calibrated(view(truth.log(seed)))[["value", "low", "high"]].to_dataframe()
        for key, (value, low, high) in fitted.iterrows():
            true, factor = truth.keys[str(key)], as_factor.get(str(key), float)
            rows.append((key, factor(value) / factor(true) - 1, low <= true <= high))
    return pd.DataFrame(rows, columns=["key", "error", "covered"])


def lpg_carrier() -> xr.Dataset | None:
    """None where her log is not beside the checkout."""
    return explorer.calibrate(explorer.load_study(LPG_STUDY), LPG_LOG) if LPG_LOG.exists() else None
