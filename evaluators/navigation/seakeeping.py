"""The tables of added resistance that a batch of designs needs: one for each hull and draught."""

from typing import NamedTuple

import numpy as np

from evaluators.constants import GRAVITY
from evaluators.hull.form import complete_forms
from evaluators.hull.geometry import HullModel
from evaluators.hull.ship_types import ENDS, USUAL
from evaluators.hull.state import float_forms
from evaluators.hull.waves import ANGLES, PERIODS, SPEEDS, WaveHull, wave_table
from evaluators.records import Floats, Ints, Rows

DRAUGHT_STEP = 0.1  # m: steps whose draughts round to the same share a table
# Bounds on an estimated entrance or run, as shares of the length
_SHORTEST_END = 0.12
_LONGEST_END = 0.45
# Hulls that agree in all of these share their tables.
_MAIN_DIMENSIONS = ("length", "length_pp", "beam", "draught", "draught_fore", "draught_aft", "block_coefficient")
_WAVE_FIELDS = (
    "waterplane_coefficient",
    "ship_type",
    "entrance_length",
    "run_length",
    "gyradius_ratio",
    "jonswap_gamma",
)


class Seakeeping(NamedTuple):
    """Tables of added resistance in waves, and which applies where. A *loading* is one set of draughts."""

    tables: Floats
    table_of: Ints  # by design and loading
    loading_of: Ints  # by step
    unit_speed: Floats  # by design, at a Froude number of 1


def complete_hulls(ships: Rows) -> Rows:
    """Return a copy of the ships' hulls, with estimates for the dimensions that are not given."""
    hulls = ships["hull"].copy()
    is_holtrop = hulls["model"] == HullModel.HOLTROP
    scratch = np.empty((2, len(hulls)))
    forms = hulls[is_holtrop]
    complete_forms(forms, ships["water"]["density"][is_holtrop], *scratch)
    hulls[is_holtrop] = forms
    for end in ("draught_fore", "draught_aft"):
        hulls[end][~is_holtrop] = hulls["draught"][~is_holtrop]
    from_waterline = hulls["length"] / USUAL["waterline"][hulls["ship_type"]]
    hulls["length_pp"] = np.where(np.isnan(hulls["length_pp"]), from_waterline, hulls["length_pp"])
    return hulls


def wave_hulls(hull: Rows, loadings: Rows) -> list[WaveHull]:
    """Return one complete `hull` at the draughts of each step in `loadings`.

    Its entrance and run are those at the design draught.
    """
    forms = np.repeat(hull, len(loadings))
    float_forms(hull[0], loadings, forms)
    length = float(hull["length_pp"][0])
    waterline_over_pp = np.nan_to_num(hull["length"][0] / length, nan=1.0)
    usual_ends = ENDS[hull["ship_type"][0]] @ [1.0, waterline_over_pp * hull["block_coefficient"][0]]
    estimated_ends = length * np.clip(usual_ends, _SHORTEST_END, _LONGEST_END)
    stated_ends = np.array([hull["entrance_length"][0], hull["run_length"][0]])
    ends = np.where(np.isnan(stated_ends), estimated_ends, stated_ends).tolist()
    forms["block_coefficient"] *= waterline_over_pp
    sizes_by_loading = forms[["beam", "draught_fore", "draught_aft", "block_coefficient"]].tolist()
    gyradius_ratio = float(hull["gyradius_ratio"][0])
    return [WaveHull._make([length, *sizes, *ends, gyradius_ratio]) for sizes in sizes_by_loading]


def no_waves() -> Seakeeping:
    """Return empty tables, for a voyage on which waves add no resistance."""
    return Seakeeping(
        np.zeros((0, SPEEDS, PERIODS, ANGLES), np.float32),
        np.zeros((0, 0), np.int64),
        np.zeros(0, np.int64),
        np.zeros(0),
    )


def _distinct(rows: Rows | dict[str, Floats], names: tuple[str, ...]) -> tuple[Ints, Ints]:
    """Return the first row of each kind, and each row's kind. Rows of a kind agree in the fields `names`."""
    keys = np.nan_to_num(np.column_stack([rows[name] for name in names]), nan=-1.0)
    if (keys == keys[0]).all():
        return np.zeros(1, np.int64), np.zeros(len(keys), np.int64)
    row_bytes = keys.view(f"V{8 * len(names)}")[:, 0]
    _, first, kind = np.unique(row_bytes, return_index=True, return_inverse=True)
    return first, kind


def seakeeping(ships: Rows, steps: Rows) -> Seakeeping:
    """Return the tables of added resistance for `ships` that all sail `steps`."""
    names = ("draught", "draught_fore", "draught_aft")
    rounded = {name: np.round(steps[name] / DRAUGHT_STEP) * DRAUGHT_STEP for name in names}
    first_step, loading_of = _distinct(rounded, names)
    loadings = steps[first_step]
    for name in names:
        loadings[name] = rounded[name][first_step]

    hulls = complete_hulls(ships)
    first_ship, hull_of = _distinct(hulls, (*_MAIN_DIMENSIONS, *_WAVE_FIELDS))
    tables = []
    for ship in first_ship:
        gamma = float(hulls["jonswap_gamma"][ship])
        tables += [wave_table(loaded, gamma) for loaded in wave_hulls(hulls[ship : ship + 1], loadings)]
    table_of = hull_of[:, None] * len(loadings) + np.arange(len(loadings))
    return Seakeeping(np.array(tables), table_of, loading_of, np.sqrt(GRAVITY * hulls["length_pp"]))
