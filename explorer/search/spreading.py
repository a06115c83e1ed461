"""How a search is spread over its workers. None of this changes its result."""

from math import ceil

from explorer.execution.runner import TASK_S
from explorer.schema.document import SearchSettings

# Rough costs.
BREEDING_S = 50e-6  # for one design
ROUND_TRIP_S = 0.02
LARGEST_GROUP = 4096  # designs in a generation of islands that evolve side by side


def sends_whole_epochs(settings: SearchSettings, workers: int, seconds_per_design: float, generations: int) -> bool:
    """Whether a generation takes less time with islands on workers than with batches of designs on them."""
    designs = settings.islands * settings.population
    on_island = settings.population * (seconds_per_design + BREEDING_S)
    by_epochs = max(settings.islands / workers, 1) * on_island + ROUND_TRIP_S / generations
    in_driver = designs * BREEDING_S + min(designs, workers) * TASK_S
    by_batches = max(designs / workers, 1) * seconds_per_design + in_driver + ROUND_TRIP_S
    return by_epochs < 0.9 * by_batches  # batches balance better, and lose less to a stop


def islands_in_group(settings: SearchSettings, workers: int) -> int:
    """Islands that evolve side by side share the cost of a call."""
    return max(min(settings.islands // max(workers, 1), LARGEST_GROUP // settings.population), 1)


def advice(settings: SearchSettings, workers: int, seconds_per_design: float) -> str | None:
    """What to raise, if the islands cannot keep so many workers busy."""
    needed = workers  # an island for each, unless designs are costly enough to be sent in batches
    if seconds_per_design > 2 * workers * BREEDING_S:
        in_task = max(2 * workers * TASK_S, 10 * ROUND_TRIP_S) / seconds_per_design
        needed = min(needed, ceil(workers * max(in_task, 1) / settings.population))
    if settings.islands >= needed:
        return None
    text = (
        f"{settings.islands} islands cannot keep {workers:,} workers busy. Raise search.islands to {min(needed, 4096)}"
    )
    enough = 25 * min(needed, 4096) * settings.population  # generations
    return f"{text}, and search.evaluations to at least {enough:,}." if settings.evaluations < enough else f"{text}."
