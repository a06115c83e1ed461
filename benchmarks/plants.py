"""Large plants: many gensets with a spinning reserve, and two shafts and two buses against HiGHS."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

import explorer
from benchmarks.measure import COMMAND, Figure, best_time, seconds_per_step, synthetic_study, usage
from benchmarks.reference import twin_board_ship
from evaluators.constants import HOUR
from explorer.auditing.comparison import FIXED_SPEED_TOLERANCE, demand_of
from explorer.auditing.linear import Effort
from explorer.auditing.losses import Loss
from explorer.auditing.step_optimum import least_cost
from explorer.model.model import Model
from explorer.workflows.audit import sailed_design

LOAD = [{"duration_h": 1, "propulsion_kw": 0, "hotel_kw": 900}]
STEPS, SOLVED_BY_HIGHS = 2000, 50
STEPS_IN_A_SEARCH = 10  # about as many as the tanker has


def _plant(groups: int, reserve: float) -> dict[str, Any]:
    sets = {f"g{i}": {"count": 4, "power_kw": 400 + 137 * i + 11 * i * i, "sfoc_g_kwh": 205 - i} for i in range(groups)}
    return {"gensets": sets, "operation": {"spinning_reserve": reserve}}


def _with_a_reserve() -> Iterator[Figure]:
    studies = [synthetic_study(_plant(4, reserve), LOAD) for reserve in (0.0, 0.1)]
    none, kept = (best_time(lambda study=study: explorer.evaluate(study)) for study in studies)
    basis = f"{1e3 * kept:.0f} against {1e3 * none:.0f} ms to evaluate"
    yield Figure("16 sets in four groups: with a reserve over without", kept / none, "<= 20", basis)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(tomli_w.dumps(_plant(5, 0.1) | {"voyage": {"file": "voyage.csv"}}))
        Path(folder, "voyage.csv").write_text("duration_h,propulsion_kw,hotel_kw\n1,0,900\n")
        large, trawler = (usage([*COMMAND, "evaluate", study], 3).seconds for study in (folder, "trawler"))
    basis = f"{large:.1f} against {trawler:.1f} s, as commands"
    yield Figure("20 sets in five groups with a reserve, over `evaluate trawler`", large / trawler, "<= 2", basis)


def _against_highs() -> Iterator[Figure]:
    """HiGHS gets the audit's programme, which counts like sets by whole numbers. Building it is not timed."""
    study = synthetic_study(twin_board_ship.SHIP, twin_board_ship.random_steps(STEPS))
    sailed = sailed_design(Model(study).detail(np.empty(0)))
    rows = np.linspace(0, len(sailed.steps) - 1, SOLVED_BY_HIGHS).astype(int)
    efforts = [Effort(gap=FIXED_SPEED_TOLERANCE, presolve=presolve) for presolve in (False, True)]
    tries = [[least_cost(demand_of(sailed, row), Loss(), effort) for row in rows] for effort in efforts]
    solutions = min(tries, key=lambda own: sum(one.seconds for one in own))  # with presolve or without
    ours, theirs = seconds_per_step(study), float(np.mean([one.seconds for one in solutions]))
    what = "Two unlike shafts, two buses, eight sets, any bus lost: times faster than HiGHS"
    yield Figure(what, theirs / ours, ">= 200", f"{ours * 1e6:.1f} µs against {theirs * 1e3:.1f} ms a step")
    gaps = sailed.results["weighted_flow"][rows] * HOUR / [one.cost for one in solutions] - 1
    yield Figure("Its cost against HiGHS's at the worst step, in millionths", 1e6 * np.abs(gaps).max(), "<= 1")


def _search_of_two_boards() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(tomli_w.dumps(twin_board_ship.SHIP | twin_board_ship.SEARCH))
        pd.DataFrame(twin_board_ship.random_steps(STEPS_IN_A_SEARCH)).to_csv(Path(folder, "voyage.csv"), index=False)
        run = [*COMMAND, "run", "--workers", 1]
        ours, tanker = usage([*run, folder]), usage([*run, "tanker", "--set", "uncertainty=false"])  # the search alone
    basis = f"{ours.seconds:.1f} against {tanker.seconds:.1f} s, with one worker"
    yield Figure(
        "A default search of that plant, over the tanker's with no uncertain inputs",
        ours.seconds / tanker.seconds,
        "<= 5",
        basis,
    )
    yield Figure("Its memory, GB", ours.gigabytes, "<= 1")


def figures() -> Iterator[Figure]:
    yield from _with_a_reserve()
    yield from _against_highs()
    yield from _search_of_two_boards()
