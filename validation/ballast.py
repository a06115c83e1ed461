"""Power in ballast over power laden, of ships drafted by `new --ship`, against logs, builders and charters."""

from typing import Any

import pandas as pd

from validation.ships import DATA, drafted

MODELS = ("holtrop", "ballast")  # the values of `hull.draught_model`


def power_ratio(row: Any, draught_model: str) -> float:
    """Return the predicted power in ballast over that laden, at the speed of a row of `ballast.csv`."""
    given = {
        "hull.length_pp_m": row.lpp_m,
        "hull.beam_m": row.beam_m,
        "hull.draught_m": row.laden_draught_m,
        "hull.design_speed_kn": row.design_speed_kn,
        "hull.draught_model": draught_model,
    }
    laden = {"speed_kn": row.speed_kn}
    in_ballast = laden | {"draught_fore_m": row.ballast_fore_m, "draught_aft_m": row.ballast_aft_m}
    laden_kw, ballast_kw = drafted(row.type, given, laden, in_ballast)["propulsion_kw"].values
    return float(ballast_kw / laden_kw)


def errors_by_ship() -> pd.DataFrame:
    """Return each ship's real ratio, and each model's predicted over real ratio less one, as means over her speeds."""
    rows = pd.read_csv(DATA / "ballast.csv")
    for model in MODELS:
        rows[model] = [power_ratio(row, model) / row.real_ratio - 1 for row in rows.itertuples()]
    return rows.groupby(["ship", "real_quantity"], sort=False)[["real_ratio", *MODELS]].mean().reset_index()
