"""Small jobs and `NUMBA_DISABLE_JIT=1` run the kernels as plain Python, to the figures that compiled code gives."""

import json
import os
import subprocess
import sys
from math import inf, isnan, log, nan, sqrt

import pytest

import explorer
from evaluators.interpreted import interpreted
from explorer.metrics import METRICS
from explorer.study.loading import bundled_studies
from tests.support import COMMAND, PLAIN_PLANT, write_study

# Each study's baseline sails its whole voyage. Of the variants, only this one is added: it has a battery to schedule.
DESIGNS = [*((name, "baseline") for name in bundled_studies()), ("hybrid_tug", "plug_in")]
EVALUATE = """
import json, sys
import explorer
from evaluators import small_jobs
from explorer.metrics import METRICS
small_jobs._budget.seconds = float("inf")
for name, variant in json.loads(sys.argv[1]):
    found = explorer.evaluate(explorer.load_study(name), variant)
    print(json.dumps({metric: float(found[metric]) for metric in METRICS}))
"""


def output_of(*command, **environment):
    ran = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=False)
    assert ran.returncode == 0 and "Warning" not in ran.stderr, ran.stderr
    return ran.stdout


@pytest.mark.parametrize(
    ("formula", "value", "expected"),
    [
        (lambda x: sqrt(x), -1.0, nan),
        (lambda x: log(x), 0.0, -inf),
        (lambda x: 1.0 / x, 0.0, inf),
        (lambda x: 1.0 / sqrt(x), 0, inf),
        (lambda x: x**0.5, -1.0, nan),
        (lambda x: x**400, 10.0, inf),
        (lambda x: x - int(x), nan, nan),
    ],
)
@pytest.mark.filterwarnings("error")
def test_an_interpreted_kernel_gives_nan_or_infinity_where_python_raises(formula, value, expected):
    found = interpreted(formula)(value)
    assert isnan(found) if isnan(expected) else found == expected


def test_every_bundled_study_has_the_same_metrics_with_an_empty_cache(tmp_path):
    lines = output_of(sys.executable, "-c", EVALUATE, json.dumps(DESIGNS), NUMBA_CACHE_DIR=str(tmp_path)).splitlines()
    assert not list(tmp_path.rglob("*.o")), "the interpreter gave up"
    for (name, variant), line in zip(DESIGNS, lines, strict=True):
        compiled = explorer.evaluate(explorer.load_study(name), variant)
        expected = {metric: float(compiled[metric]) for metric in METRICS}
        assert json.loads(line) == pytest.approx(expected, rel=1e-9, nan_ok=True), name


@pytest.mark.search
def test_a_search_and_its_audit_run_without_the_compiler(tmp_path):
    search = {
        "variables": {"main_engine": {"power_kw": {"choices": [100, 1000]}}},
        "search": {"objectives": ["fuel_t"]},
    }
    folder = write_study(tmp_path / "study", PLAIN_PLANT | search, [{"duration_h": 10, "propulsion_kw": 784}])
    output_of(*COMMAND, "run", folder, "-o", tmp_path / "out", "--workers", "1", NUMBA_DISABLE_JIT="1")
    assert explorer.open_result(tmp_path / "out")["fuel_t"].item() == pytest.approx(10 * 784 / 0.98 * 180e-6)
    output_of(*COMMAND, "audit", tmp_path / "out", NUMBA_DISABLE_JIT="1")
