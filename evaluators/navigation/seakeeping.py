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
_SHORTEST_END, _LONGEST_END = 0.12, 0.45  # of the length, where it is estimated
_OF_A_HULL = ("length", "length_pp", "beam", "draught", "draught_fore", "draught_aft", "block_coefficient")
_IN_WAVES = ("waterplane_coefficient", "ship_type", "entrance_length", "run_length", "gyradius_ratio", "jonswap_gamma")


class Seakeeping(NamedTuple):
    tables: Floats
    table_of: Ints  # by design and loading
    loading_of: Ints  # by step
    unit_speed: Floats  # by design, at a Froude number of 1


def complete_hulls(ships: Rows) -> Rows:
    hulls = ships["hull"].copy()
    is_holtrop, scratch = hulls["model"] == HullModel.HOLTROP, np.empty((2, len(hulls)))
    forms = hulls[is_holtrop]
    complete_forms(forms, ships["water"]["density"][is_holtrop], *scratch)
    hulls[is_holtrop] = forms
    for end in ("draught_fore", "draught_aft"):
        hulls[end][~is_holtrop] = hulls["draught"][~is_holtrop]
    from_waterline = hulls["length"] / USUAL["waterline"][hulls["ship_type"]]
    hulls["length_pp"] = np.where(np.isnan(hulls["length_pp"]), from_waterline, hulls["length_pp"])
    return hulls


def wave_hulls(hull: Rows, loadings: Rows) -> list[WaveHull]:
    """One complete `hull` at the draughts of each step in `loadings`. Its ends are those at the design draught."""
    forms, length = np.repeat(hull, len(loadings)), float(hull["length_pp"][0])
    float_forms(hull[0], loadings, forms)
    on_pp = np.nan_to_num(hull["length"][0] / length, nan=1.0)
    usual = ENDS[hull["ship_type"][0]] @ [1.0, on_pp * hull["block_coefficient"][0]]
    stated = np.array([hull["entrance_length"][0], hull["run_length"][0]])
    ends = np.where(np.isnan(stated), length * np.clip(usual, _SHORTEST_END, _LONGEST_END), stated).tolist()
    forms["block_coefficient"] *= on_pp
    sizes = forms[["beam", "draught_fore", "draught_aft", "block_coefficient"]].tolist()
    return [WaveHull._make([length, *own, *ends, float(hull["gyradius_ratio"][0])]) for own in sizes]


def no_waves() -> Seakeeping:
    return Seakeeping(
        np.zeros((0, SPEEDS, PERIODS, ANGLES), np.float32),
        np.zeros((0, 0), np.int64),
        np.zeros(0, np.int64),
        np.zeros(0),
    )


def _distinct(rows: Rows | dict[str, Floats], names: tuple[str, ...]) -> tuple[Ints, Ints]:
    """The first row of each kind, and each row's kind."""
    keys = np.nan_to_num(np.column_stack([rows[name] for name in names]), nan=-1.0)
    if (keys == keys[0]).all():
        return np.zeros(1, np.int64), np.zeros(len(keys), np.int64)
    _, first, kind = np.unique(keys.view(f"V{8 * len(names)}")[:, 0], return_index=True, return_inverse=True)
    return first, kind


def seakeeping(ships: Rows, steps: Rows) -> Seakeeping:
    """For `ships` that all sail `steps`."""
    names = ("draught", "draught_fore", "draught_aft")
    rounded = {name: np.round(steps[name] / DRAUGHT_STEP) * DRAUGHT_STEP for name in names}
    (first_step, loading_of), hulls = _distinct(rounded, names), complete_hulls(ships)
    loadings, (first_ship, hull_of) = steps[first_step], _distinct(hulls, (*_OF_A_HULL, *_IN_WAVES))
    for name in names:
        loadings[name] = rounded[name][first_step]
    tables = [
        wave_table(one, float(hulls["jonswap_gamma"][ship]))
        for ship in first_ship
        for one in wave_hulls(hulls[ship : ship + 1], loadings)
    ]
    table_of = hull_of[:, None] * len(loadings) + np.arange(len(loadings))
    return Seakeeping(np.array(tables), table_of, loading_of, np.sqrt(GRAVITY * hulls["length_pp"]))
