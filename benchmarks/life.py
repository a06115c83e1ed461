"""What pricing every year costs, and how near it comes to a separately written model."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import explorer
from benchmarks.measure import COMMAND, Figure, in_turn
from benchmarks.released import ROOT, released_code
from tests.seeded_lives import reference_life_cost, seeded_life
from tests.support import make_study

LIVES, EVALUATIONS = 100, 20_000
# The tanker's plain search, whose evaluations are few and cheap, so that pricing weighs most.
_PLAIN = ["uncertainty=false", "economics.lifetime_years=25"]
_ONE_YEAR = ["economics.pricing=first_year", "main_engine.other_fuels=[]", "gensets.aux.other_fuels=[]"]
_CHOICE = [
    'main_engine.other_fuels=["biodiesel", "hvo"]',
    'gensets.aux.other_fuels=["biodiesel", "hvo"]',
    "fuels.biodiesel.max_share=0.3",
    "fuels.hvo.price_per_t={2028=1900, 2052=1700}",
    "fuels.hfo.price_per_t={2028=560, 2052=640}",
]
_CONVERSION = [
    "fuels.bio_methanol.price_per_t={2030=1000, 2050=700}",
    'options.methanol={fitted=true, price=6e6, main_engine={other_fuels=["biodiesel", "hvo", "bio_methanol"]}}',
    "variables.options.methanol.year={min=2030, max=2045}",
]


def _search(study: Any, settings: list[str]) -> list[Any]:
    changes = [part for setting in settings for part in ("--set", setting)]
    return [*COMMAND, "run", study, "--workers", 1, "--evaluations", EVALUATIONS, *changes]


def _searches() -> Iterator[Figure]:
    searches = [_search("tanker", [*_PLAIN, *more]) for more in (_ONE_YEAR, _CHOICE, [*_CHOICE, *_CONVERSION])]
    first_year, *others = in_turn(searches, 3)
    names = {"25 years with a choice of fuels over the first year": 1.5, "With a conversion in a free year too": 2.5}
    for (what, most), found in zip(names.items(), others, strict=True):
        basis = f"{found.seconds:.1f} against {first_year.seconds:.1f} s for {EVALUATIONS:,} evaluations of the tanker"
        yield Figure(f"{what}: time", found.seconds / first_year.seconds, f"<= {most}", basis)
        basis = f"{found.gigabytes:.2f} against {first_year.gigabytes:.2f} GB"
        yield Figure("The same: memory", found.gigabytes / first_year.gigabytes, f"<= {most}", basis)


def _unused() -> Figure:
    with released_code() as released:
        search = _search(Path(released) / "studies/tanker", ["uncertainty=false"])
        now, then = in_turn([["env", f"PYTHONPATH={code}", *search] for code in (ROOT, released)], 4)
    basis = f"{now.seconds:.1f} against {then.seconds:.1f} s for the released tanker"
    return Figure(
        "A study that uses none of this, over the released commit's", now.seconds / then.seconds, "<= 1", basis
    )


def _gaps() -> Figure:
    lives = [seeded_life(seed) for seed in range(2000, 2000 + LIVES)]  # other than those of the tests
    gaps = np.array([explorer.evaluate(make_study(*one))["life_cost"] / reference_life_cost(*one) - 1 for one in lives])
    basis = f"{LIVES} seeded lives; from {100 * gaps.min():+.3f} to {100 * gaps.max():+.3f}"
    return Figure("Life-cycle cost: worst gap to the separate model, %", 100 * np.abs(gaps).max(), "<= 0.2", basis)


def figures() -> Iterator[Figure]:
    yield from _searches()
    yield _unused()
    yield _gaps()
