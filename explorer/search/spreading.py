"""How a search is spread over its workers. None of this changes its result."""

from math import ceil

from explorer.execution.runner import TASK_S
from explorer.schema.document import SearchSettings

# Rough costs.
BREEDING_S = 50e-6  # for one design
ROUND_TRIP_S = 0.02

LARGEST_GROUP = 4096  # designs in a generation of islands that evolve side by side
MOST_ADVISED_ISLANDS = 4096
ADVISED_GENERATIONS = 25  # the least budget that is worth spreading, in generations of all islands


def sends_whole_epochs(settings: SearchSettings, workers: int, seconds_per_design: float, generations: int) -> bool:
    """Return whether a generation takes less time with islands on workers than with batches of designs on them."""
    on_island = settings.population * (seconds_per_design + BREEDING_S)
    by_epochs = max(settings.islands / workers, 1) * on_island + ROUND_TRIP_S / generations

    designs = settings.islands * settings.population
    in_driver = designs * BREEDING_S + min(designs, workers) * TASK_S
    by_batches = max(designs / workers, 1) * seconds_per_design + in_driver + ROUND_TRIP_S
    return by_epochs < 0.9 * by_batches  # batches balance better, and lose less to a stop


def islands_in_group(settings: SearchSettings, workers: int) -> int:
    """Return how many islands evolve side by side, and so share the cost of a call."""
    for_each_worker = settings.islands // max(workers, 1)
    most = LARGEST_GROUP // settings.population
    return max(min(for_each_worker, most), 1)


def _islands_needed(settings: SearchSettings, workers: int, seconds_per_design: float) -> int:
    """Return an island for each worker, or fewer if designs are costly enough to be sent in batches."""
    if seconds_per_design <= 2 * workers * BREEDING_S:
        return workers
    shortest_task_s = max(2 * workers * TASK_S, 10 * ROUND_TRIP_S)
    designs_in_task = max(shortest_task_s / seconds_per_design, 1)
    return min(workers, ceil(workers * designs_in_task / settings.population))


def advice(settings: SearchSettings, workers: int, seconds_per_design: float) -> str | None:
    """Return a sentence on which settings to raise, if the islands cannot keep so many workers busy."""
    needed = _islands_needed(settings, workers, seconds_per_design)
    if settings.islands >= needed:
        return None
    islands = min(needed, MOST_ADVISED_ISLANDS)
    text = f"{settings.islands} islands cannot keep {workers:,} workers busy. Raise search.islands to {islands}"
    evaluations = ADVISED_GENERATIONS * islands * settings.population
    if settings.evaluations < evaluations:
        return f"{text}, and search.evaluations to at least {evaluations:,}."
    return f"{text}."
