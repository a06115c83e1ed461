"""The cache of compiled kernels, tried on three small kernels in processes of their own."""

import os
import subprocess
import sys
import time

import pytest

from evaluators import kernel_cache
from tests.support import ROOT

KERNELS = """
import errno, pathlib, sys
from numba.core import event
from evaluators.jit import kernel

@kernel
def innermost(x):
    return 2.0 * x

@kernel
def inner(x):
    return innermost(x)

@kernel
def outer(x):
    return inner(x) + 1.0

def full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")

if "full" in sys.argv:
    pathlib.Path.write_bytes = full
with event.install_recorder("numba:compile") as compiled:
    print(outer(3.0), bool(compiled.buffer))
"""


def run(folder, cache, *arguments):
    folder.mkdir(exist_ok=True)
    (folder / "kernels.py").write_text(KERNELS)
    command, environment = [sys.executable, folder / "kernels.py", *arguments], {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)


def test_a_cache_serves_another_installation_and_damaged_files_are_compiled_again(tmp_path):
    assert run(tmp_path / "one", tmp_path / "built").stdout == "7.0 True\n"
    cache = (tmp_path / "built").rename(tmp_path / "copied")
    assert run(tmp_path / "other", cache).stdout == "7.0 False\n"
    [empty], [cut] = (list(cache.rglob(pattern)) for pattern in ("innermost-*.bc", "*.o"))
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:-100])
    assert run(tmp_path / "other", cache).stdout == "7.0 True\n"
    assert kernel_cache.is_whole(empty.read_bytes()) and kernel_cache.is_whole(cut.read_bytes())


def test_only_linking_imports_from_within_numbas_compiler():
    sources = (path for package in ("evaluators", "explorer") for path in (ROOT / package).rglob("*.py"))
    assert [path.name for path in sources if "numba.core" in path.read_text()] == ["linking.py"]


def test_a_full_cache_is_one_warning(tmp_path):
    ran = run(tmp_path, tmp_path / "cache", "full")
    assert ran.stdout == "7.0 True\n"
    assert ran.stderr.count("No space left on device") == 1 and "Traceback" not in ran.stderr


def test_an_unwritable_cache_falls_back_to_none(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert kernel_cache.cache_folder.__wrapped__() is None


@pytest.mark.parametrize(
    ("name", "value", "is_shared"),
    [
        ("platform.node", lambda: "node7", True),
        ("llvmlite.binding.get_host_cpu_name", lambda: "another", False),
        ("numba.config.CPU_FEATURES", "-avx2", False),
        ("numba.__version__", "9.9", False),
        ("evaluators.kernel_cache.source_digest", lambda: "edited", False),
    ],
)
def test_only_machines_that_run_the_same_code_share_a_folder(tmp_path, monkeypatch, name, value, is_shared):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    before = kernel_cache.cache_folder.__wrapped__()
    monkeypatch.setattr(name, value)
    assert (kernel_cache.cache_folder.__wrapped__() == before) == is_shared


def test_an_edit_to_any_kernel_changes_the_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "__file__", str(tmp_path / "kernel_cache.py"))
    digests = set()
    for text in ("a = 1", "a = 2"):
        (tmp_path / "callee.py").write_text(text)
        digests.add(kernel_cache.source_digest.__wrapped__())
    assert len(digests) == 2


def test_folders_unused_for_long_are_pruned_and_nothing_else(tmp_path):
    ages = {f"kernels-{'a' * 16}": 1, f"kernels-{'b' * 16}": 40, f"node7/{'c' * 16}": 40, "notes": 400}
    for name, days in ages.items():
        (tmp_path / name / "dispatch").mkdir(parents=True)
        (tmp_path / name / "dispatch/split.nbi").touch()
        os.utime(tmp_path / name, (time.time() - days * 86_400,) * 2)
    kernel_cache.prune(tmp_path)
    assert [(tmp_path / name).exists() for name in ages] == [True, False, False, True]
