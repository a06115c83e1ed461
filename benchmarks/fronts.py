"""How near the search comes to fronts that are known exactly."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

import explorer
from benchmarks.measure import Figure, synthetic_study
from benchmarks.reference.river import Front, exact_front, random_legs
from explorer.results.front import front_scores
from explorer.results.pareto import hypervolume
from explorer.search.driver import ENUMERATED
from explorer.study.loading import override
from explorer.study.study import Study

EVALUATIONS, RIVER_SEEDS, SEEDS, HARDWARE_EVALUATIONS = 50_000, 2, 10, 10_000


def river_study(seed: int, legs: int) -> Study:
    yangtze = explorer.load_study("yangtze")
    curves = [yangtze.files.sources[name] for name in ("effective_power.csv", "genset_sfoc.csv")]
    document = yangtze.ship_document() | {"search": {"objectives": ["fuel_t", "voyage_time_h"], "seed": seed}}
    return synthetic_study(document, random_legs(seed, legs).to_dict("records"), curves)


def against(front: xr.Dataset, exact: Front) -> tuple[float, float]:
    """The worst excess of fuel, and the share of the exact range of time that is spanned."""
    hours = front["voyage_time_h"].values
    spanned = min(hours.max(), exact.hours[-1]) - max(hours.min(), exact.hours[0])
    return float(np.max(front["fuel_t"].values / exact.least_fuel_within(hours) - 1)), spanned / np.ptp(exact.hours)


def hardware_study() -> Study:
    """The trawler at its designed speeds, with every variable on a coarse grid."""
    trawler = explorer.load_study("trawler")
    variables = {
        "variant": {"choices": trawler.variants},
        "propeller.diameter_m": {"min": 3.9, "max": 4.5, "step": 0.2},
        "propeller.pitch_ratio": {"min": 0.6, "max": 0.9, "step": 0.1},
        "gearbox.ratio": {"min": 4.5, "max": 7.0, "step": 0.5},
        "gearbox.second_ratio": {"min": 7, "max": 9, "step": 1},
        "main_engine.power_kw": {"min": 2200, "max": 4000, "step": 200},
        "shaft_machine.power_kw": {"min": 300, "max": 1500, "step": 200},
        "gensets.aux.count": {"min": 1, "max": 3},
        "gensets.aux.power_kw": {"min": 400, "max": 1600, "step": 200},
    }
    table = [line.split(",") for line in trawler.files.sources["voyage.csv"].data.decode().splitlines()]
    rows = [
        {key: cell for key, cell in zip(table[0], row, strict=True) if key[:4] not in ("min_", "max_")}
        for row in table[1:]
    ]
    return synthetic_study(
        trawler.document | {"variables": variables, "search": {"objectives": ["fuel_t", "capex"]}}, rows
    )


def figures() -> Iterator[Figure]:
    for legs in (5, 40, 100):
        found = [
            against(
                explorer.explore(river_study(seed, legs), evaluations=EVALUATIONS), exact_front(random_legs(seed, legs))
            )
            for seed in range(RIVER_SEEDS)
        ]
        basis = f"worst of {RIVER_SEEDS} voyages, {EVALUATIONS:,} evaluations"
        yield Figure(
            f"{legs} legs: worst point above the exact front, %",
            100 * max(excess for excess, _ in found),
            "<= 0.1",
            basis,
        )
        yield Figure(f"{legs} legs: range of time spanned, %", 100 * min(span for _, span in found), ">= 98", basis)

    study = hardware_study()
    whole = explorer.explore(override(study, {"search.resolution": {"fuel_t": 0, "capex": 0}}), evaluations=10**7)
    assert whole.attrs["stop_reason"] == ENUMERATED
    exact, sampled = front_scores(whole), override(study, {"search.evaluations": HARDWARE_EVALUATIONS})
    shares = [
        hypervolume(front_scores(explorer.explore(sampled, seed=seed)), exact) / hypervolume(exact, exact)
        for seed in range(100, 100 + SEEDS)  # not those on which the search was tuned
    ]
    basis = f"{HARDWARE_EVALUATIONS:,} evaluations of {whole.attrs['evaluations']:,} designs"
    yield Figure(
        f"Hardware: share of the exact hypervolume, worst of {SEEDS} seeds, %", 100 * min(shares), ">= 99.5", basis
    )
