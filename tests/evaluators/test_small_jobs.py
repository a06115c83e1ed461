"""When a kernel is interpreted and when it is compiled, tried on small kernels with a cache of their own."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count
from math import ceil, nan
from typing import NamedTuple

import numpy as np
import pytest

from evaluators import interpreted, jit, kernel_cache, small_jobs
from evaluators.jit import kernel
from evaluators.records import Record
from evaluators.small_jobs import small_job, when_compiling

pytestmark = pytest.mark.skipif(jit.IS_DISABLED, reason="nothing is compiled")


class Counter(Record):
    total: float


class Outputs(NamedTuple):
    values: np.ndarray
    counter: Counter


@kernel
def twice(x):
    return 2.0 * x


def twice_and_positive(x):
    return twice(x), x > 0.0


def add_one(outputs, times):
    for _ in range(times):
        for index in range(len(outputs.values)):
            outputs.values[index] += 1.0
        outputs.counter.total += 1.0


@pytest.fixture(autouse=True)
def has_machine_code(tmp_path, monkeypatch):
    """Start with an empty cache and a whole budget, on a clock that gains a second whenever it is read."""
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(small_jobs, "_budget", small_jobs._Budget())
    seconds = count()
    for module in (small_jobs, interpreted):
        monkeypatch.setattr(module, "monotonic", lambda: next(seconds))
    return lambda: any(tmp_path.glob("*.o"))


def test_a_small_job_compiles_nothing_and_gets_the_types_that_machine_code_gives(tmp_path):
    with small_job():
        found = kernel(twice_and_positive)(3.0)
    assert (found, list(map(type, found))) == ((6.0, True), [float, bool])
    assert not any(tmp_path.iterdir())


def test_outside_a_small_job_a_kernel_is_compiled_and_a_small_job_then_uses_that(has_machine_code, monkeypatch):
    assert kernel(twice_and_positive)(3.0) == (6.0, True) and has_machine_code()
    monkeypatch.setattr(small_jobs, "_interpret_or_undo", None)
    with small_job():
        assert kernel(twice_and_positive)(4.0) == (8.0, True)


def test_other_threads_compile_while_one_is_in_a_small_job(has_machine_code):
    with small_job(), ThreadPoolExecutor(4) as threads:
        found = list(threads.map(kernel(twice_and_positive), [1.0, 2.0, 3.0, 4.0]))
    assert [value for value, _ in found] == [2.0, 4.0, 6.0, 8.0] and has_machine_code()


def test_a_call_that_spends_the_budget_is_undone_and_made_in_machine_code(has_machine_code):
    values, counters, seen = np.zeros(6), Counter.zeros(1), []
    with small_job():
        when_compiling(lambda: seen.append((values.sum(), counters["total"][0], has_machine_code())))
        assert not seen
        kernel(add_one)(Outputs(values[::2], counters[0]), 100)
    assert seen == [(0.0, 0.0, False)] and has_machine_code()
    assert (values.tolist(), counters["total"][0]) == ([100.0, 0.0] * 3, 100.0)


def test_many_small_jobs_spend_the_budget_together(has_machine_code):
    function, compiled = small_job()(kernel(twice_and_positive)), []
    for _ in range(int(small_jobs.BUDGET_S)):
        assert function(3.0) == (6.0, True)
        compiled.append(has_machine_code())
    assert (compiled[0], compiled[-1]) == (False, True)


def test_large_arguments_are_compiled_for_at_once(has_machine_code, monkeypatch):
    monkeypatch.setattr(small_jobs, "MOST_BYTES", 100)
    with small_job():
        kernel(add_one)(Outputs(np.zeros(20), Counter.new()), 1)
    assert has_machine_code()


def test_where_only_python_raises_machine_code_gives_the_answer():
    with small_job():
        assert kernel(lambda x: 0 * ceil(x))(nan) == 0
