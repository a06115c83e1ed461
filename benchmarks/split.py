"""The load split against the paper's method, and free shaft speed against fixed."""

from collections.abc import Iterator

import numpy as np

import explorer
from benchmarks.measure import Figure, best_time, seconds_per_step, synthetic_study
from benchmarks.reference.cobyla_split import CobylaSplit

STEPS, SOLVED_BY_COBYLA = 20_000, 100


def figures() -> Iterator[Figure]:
    trawler, random = explorer.load_study("trawler"), np.random.default_rng(1)
    ship = trawler.ship_document()
    loads = np.column_stack([random.uniform(300, 3000, STEPS), random.uniform(300, 1600, STEPS)])
    study = synthetic_study(ship, [{"duration_h": 1, "propulsion_kw": p, "hotel_kw": h} for p, h in loads])
    paper, theirs = CobylaSplit(trawler.baseline.spec), []
    slow = (
        best_time(lambda: theirs.extend(paper.fuel_kg_h(*row) for row in loads[:SOLVED_BY_COBYLA]), 2)
        / SOLVED_BY_COBYLA
    )
    fast, ours = seconds_per_step(study), explorer.evaluate(study)["fuel_kg_h"].values[:SOLVED_BY_COBYLA]
    yield Figure(
        "Fixed-speed split: times faster than COBYLA driven from Python",
        slow / fast,
        ">= 10000",
        f"{fast * 1e6:.2f} µs against {slow * 1e3:.1f} ms a step",
    )
    excess = ours / theirs[:SOLVED_BY_COBYLA] - 1
    yield Figure(
        "Its fuel over COBYLA's at the worst step, %",
        round(100 * excess.max(), 3),
        "<= 0",
        f"{-100 * excess.mean():.2f} % less on average",
    )

    towing = random.random(STEPS) < 0.5
    speeds, drags = (
        np.where(towing, random.uniform(3, 4, STEPS), random.uniform(2, 12, STEPS)),
        np.where(towing, random.uniform(2e4, 4.5e4, STEPS), 760),
    )
    rows = [
        {"duration_h": 1, "speed_kn": v, "resistance_coefficient": c, "hotel_kw": h}
        for v, c, h in zip(speeds, drags, loads[:, 1], strict=True)
    ]
    fixed, free = (
        seconds_per_step(synthetic_study(trawler.ship_document(name), rows)) for name in ("baseline", "variable_speed")
    )
    yield Figure(
        "Free-speed step, in fixed-speed steps",
        free / fixed,
        "<= 12",
        f"{free * 1e6:.2f} against {fixed * 1e6:.2f} µs, with the propeller",
    )
