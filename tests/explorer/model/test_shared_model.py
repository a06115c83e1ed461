"""A worker's threads share one model."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import explorer
from explorer.results.front import search_model
from explorer.search.space import Space


@pytest.mark.parametrize("name", ["trawler", "battery_ferry", "ocean_bulker"])
def test_threads_get_what_one_gets_and_kernels_leave_the_shared_tables_alone(name):
    study = explorer.load_study(name)
    alone, shared = search_model(study), search_model(study)
    space = Space(alone)
    batches = [space.decode(genes) for genes in np.random.default_rng(1).random((24, 3, space.size))]
    layouts = alone.builder.layouts(np.vstack(batches))[0]

    def contents():
        return [part.tobytes() for one in layouts for part in (one.record, one.steps, one.resolved.tables)]

    before = contents()
    with ThreadPoolExecutor(8) as threads:
        for designs, found in zip(batches, threads.map(shared.evaluate, batches), strict=True):
            assert found.metrics.tobytes() == alone.evaluate(designs).metrics.tobytes()
    assert contents() == before
