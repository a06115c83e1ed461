"""The sources that a step may use, and the rules that they run by."""

from math import isnan

import numpy as np

from evaluators.dispatch.rules_of_step import least_sets, reserve_kept
from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Record, Rows
from evaluators.ship import Operation
from evaluators.steps import Step, is_failure

ANY_LINEUP = -1
THE_SHIPS = -1  # in place of a step's own rule


class Supply(Record):
    """Steps that agree in these share a curve of cost against bus load."""

    sets_out: int
    shore: bool
    zero_emission: bool
    failure: bool  # a design condition with a machine out
    own_reserve: float
    own_least_running: int
    # for one curve
    lineup: int  # exactly these sets run, or ANY_LINEUP
    battery_reserve: bool
    heat_credit: float  # taken off the cost for each unit of heat, in choosing how the load is shared


def list_supplies(steps: Rows) -> Rows:
    """The distinct supplies of `steps`."""
    failure = (steps["duration"] == 0) & (steps["gensets_out"] + steps["engines_out"] > 0)
    codes = 8 * steps["gensets_out"] + 4 * steps["shore"] + 2 * steps["zero_emission"] + failure
    reserve, least = steps["spinning_reserve"], steps["min_running_gensets"]
    plain = np.isnan(reserve) & np.isnan(least)
    found = {(code, float(THE_SHIPS), THE_SHIPS) for code in (0, *np.unique(codes[plain]).tolist())}
    if not plain.all():
        own = (np.nan_to_num(rule[~plain], nan=THE_SHIPS).tolist() for rule in (reserve, least))
        found |= set(zip(codes[~plain].tolist(), *own, strict=True))
    rows = [(code // 8, code & 4, code & 2, code & 1, *own, ANY_LINEUP, False, 0.0) for code, *own in sorted(found)]
    return np.array(rows, Supply.dtype)


@inlined_kernel
def supply_of(step: Step, supplies: Rows) -> int:
    """Its place among `supplies`."""
    failure = is_failure(step)
    reserve = THE_SHIPS if isnan(step.spinning_reserve) else step.spinning_reserve
    least = THE_SHIPS if isnan(step.min_running_gensets) else step.min_running_gensets
    for place in range(len(supplies) - 1):
        one = supplies[place]
        same_sources = (
            one.sets_out == step.gensets_out and one.shore == step.shore and one.zero_emission == step.zero_emission
        )
        if same_sources and one.failure == failure and one.own_reserve == reserve and one.own_least_running == least:
            return place
    return len(supplies) - 1


@inlined_kernel
def reserve_of(supply: Supply, operation: Operation) -> float:
    return reserve_kept(supply.own_reserve, supply.failure, operation)


@kernel
def least_running(supply: Supply, operation: Operation) -> int:
    return least_sets(supply.own_least_running, supply.zero_emission, supply.sets_out * supply.failure, operation)
