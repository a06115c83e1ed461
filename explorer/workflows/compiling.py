"""Fill the cache with the kernels of every command, by running each on a small bundled study."""

import logging
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from evaluators import kernel_cache
from evaluators.small_jobs import stop_interpreting
from explorer.errors import ResourceError
from explorer.execution.runner import Progress
from explorer.model.compiling import load_kernels
from explorer.model.evaluation import compare
from explorer.report.pages import result_page, study_page
from explorer.study.loading import bundled_studies, find_study, load_study
from explorer.workflows.audit import audit
from explorer.workflows.explore import explore
from explorer.workflows.new import draft_study
from explorer.workflows.operation import assess, calibrate, combinator, simulate


def _evaluate(name: str) -> None:
    study = load_study(name)
    compare(study)
    study_page(study, [study.default_variant])


def _draft_and_simulate() -> None:
    with tempfile.TemporaryDirectory() as folder:
        size = {"length_pp_m": 180, "beam_m": 30, "draught_m": 10, "design_speed_kn": 14}
        given = {f"hull.{key}": value for key, value in size.items()} | {"propeller.pitch": "controllable"}
        draft_study("bulk_carrier", Path(folder), given, replace=True)
        simulate(load_study(folder, {"simulation.duration_s": 100, "main_engine.speed": "variable"}))


def _jobs() -> Iterator[Callable[[], object]]:
    yield partial(load_kernels, scheduled=True)
    yield partial(load_kernels, scheduled=True, with_network=True)
    yield from (partial(_evaluate, name) for name in bundled_studies())
    yield lambda: explore(load_study("yangtze"), evaluations=500)
    yield lambda: explore(load_study("ocean_bulker"), evaluations=500)
    yield lambda: compare(load_study("ocean_bulker", {"voyage.may_slow_down": False}))
    yield lambda: [audit(load_study(name)) for name in ("trawler", "hybrid_tug")]
    ferry = partial(load_study, "cpp_ferry", {"combinator.grid_steps": 4, "simulation.duration_s": 100})
    yield lambda: [result_page(command(ferry())) for command in (combinator, simulate)]
    yield _draft_and_simulate
    log = find_study("patrol").with_name("synthetic_log.csv")
    yield lambda: [command(load_study("patrol"), log) for command in (assess, calibrate)]


@contextmanager
def _without_notes() -> Iterator[None]:
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def fill_cache(progress: Progress) -> Path:
    """Compile the kernels of every command, and return the folder that holds them."""
    advice = "Set NUMBA_CACHE_DIR to a folder that can be written, and has 100 MB free."
    if (folder := kernel_cache.cache_folder()) is None or not kernel_cache.is_writable():
        raise ResourceError(f"The kernels cannot be kept in {folder or 'the cache folder'}. {advice}")
    stop_interpreting()
    jobs = list(_jobs())
    with _without_notes():
        for done, job in enumerate(jobs):
            progress(done, len(jobs))
            job()
    if kernel_cache.refusals:
        raise ResourceError(f"Some kernels could not be kept in {folder}: {min(kernel_cache.refusals)}. {advice}")
    return folder
