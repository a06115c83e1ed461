import errno
import fcntl
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import explorer
from explorer.execution import runner, stopping
from explorer.results import checkpoint, writing
from explorer.search import evaluation_log


@pytest.fixture
def no_front_files(monkeypatch):
    """Leave out all that follows the search, which takes longer than these searches do."""
    for name in ("write_front", "_shortlist", "write_front_report"):
        monkeypatch.setattr(f"explorer.workflows.explore.{name}", lambda *_: None)


@pytest.fixture
def finished(trawler_run, tmp_path):
    return Path(shutil.copytree(trawler_run, tmp_path / "finished"))


@pytest.mark.search
def test_an_extended_run_equals_one_that_had_the_budget_all_along(trawler, finished):
    extended = explorer.explore(trawler, evaluations=6000, folder=finished, resume=True)
    assert extended.identical(explorer.explore(trawler, evaluations=6000))


@pytest.mark.search
def test_an_extended_run_keeps_its_polish_and_repeats_only_its_ending(tmp_path, monkeypatch):
    study = explorer.load_study("trawler", {"search.islands": 2, "search.population": 16})
    explorer.explore(study, evaluations=3200, folder=tmp_path)  # the least at which the islands have their full budget
    whole = explorer.explore(study, evaluations=3800)
    spent, count = [], evaluation_log.EvaluationLog.count
    monkeypatch.setattr(evaluation_log.EvaluationLog, "count", lambda log, more: spent.append(more) or count(log, more))
    assert explorer.explore(study, evaluations=3800, folder=tmp_path, resume=True).identical(whole)
    assert 600 <= sum(spent) < 1800


@pytest.mark.search
@pytest.mark.parametrize("costly", [False, True])
@pytest.mark.parametrize("algorithm", ["nsga2", "nsga3", "ga"])
@pytest.mark.usefixtures("no_front_files")
def test_chained_resumes_do_not_drift(tmp_path, stop_after, monkeypatch, algorithm, costly):
    search = {"algorithm": algorithm, "population": 16, "objectives": ["fuel_t", "capex"][: 1 + (algorithm != "ga")]}
    study = explorer.load_study("trawler", {"search": search, "constraints.voyage_time_h.max": 7.1})
    whole = explorer.explore(study, evaluations=1500)
    monkeypatch.setattr(evaluation_log, "COSTLY_S", 0.0 if costly else 1.0)
    stops, front = 0, None
    while front is None or front.attrs["stop_reason"] == stopping.OUT_OF_TIME:
        stop_after(9 + 2 * stops)
        front, stops = explorer.explore(study, evaluations=1500, folder=tmp_path, resume=stops > 0), stops + 1
    assert stops > 2
    assert front.identical(whole)


@pytest.mark.search
@pytest.mark.usefixtures("no_front_files")
def test_a_search_that_is_stopped_again_and_again_in_its_polish_gets_further_each_time(trawler, tmp_path, stop_after):
    for stops in range(12):
        stop_after(14)
        if (front := explorer.explore(trawler, evaluations=3000, folder=tmp_path, resume=stops > 0)).attrs[
            "stop_reason"
        ] != stopping.OUT_OF_TIME:
            break
    assert stops > 1 and front.attrs["evaluations"] == 3000


@pytest.mark.search
def test_a_time_limit_ends_a_search_cleanly(trawler, hurried_clock):
    assert explorer.explore(trawler, evaluations=10**8, max_time_s=3600).attrs["stop_reason"] == "time limit reached"


def test_a_stopped_sweep_resumes_to_the_same_cube(trawler, tmp_path, stop_after, monkeypatch):
    grid = {"gearbox.ratio": np.linspace(4, 6, 30), "hull.coefficient": np.linspace(600, 800, 10)}
    whole = explorer.sweep(trawler, grid)
    monkeypatch.setattr(runner, "LARGEST_TASK", 50)
    stop_after(2)
    assert explorer.sweep(trawler, grid, folder=tmp_path).attrs["evaluated"] == 100
    stop_after(4)
    with pytest.raises(explorer.InputError, match=r"cannot be resumed: --vary\.gearbox\.ratio was"):
        explorer.sweep(trawler, grid | {"gearbox.ratio": [4, 5]}, folder=tmp_path, resume=True)
    assert explorer.sweep(trawler, grid, folder=tmp_path, resume=True).identical(whole)


@pytest.mark.search
def test_resuming_a_changed_study_is_refused_naming_the_change(cli):
    cli("new", "ship", "--from", "trawler")
    assert cli("run", "ship", "--evaluations", 500).status == 0
    Path("ship/voyage.csv").write_text(Path("ship/voyage.csv").read_text().replace("45000", "45001"))
    ran = cli("run", "ship", "--resume", "--set", "gearbox.efficiency=0.97", "--seed", 2)
    assert ran.status == 2
    for change in (
        "gearbox.efficiency was 0.98 and is now 0.97",
        "search.seed was 1 and is now 2",
        "voyage.csv has changed",
    ):
        assert change in ran.err


@pytest.mark.search
@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: data[:9000] + b"flipped" + data[9007:]]
)
def test_a_damaged_checkpoint_falls_back_to_the_one_before(trawler, trawler_front, finished, damage, caplog):
    latest = finished / checkpoint.LATEST
    latest.write_bytes(damage(latest.read_bytes()))
    assert explorer.explore(trawler, folder=finished, resume=True).identical(trawler_front)
    assert "is damaged; using checkpoint.previous.npz" in caplog.text


@pytest.mark.search
def test_a_full_disk_is_a_clear_error_and_leaves_earlier_files_whole(cli, finished, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = {path.name: path.read_bytes() for path in finished.iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    for again in ("--resume", "--force"):
        ran = cli("run", "trawler", "--evaluations", 4000, "--workers", 1, "-o", finished, again)
        assert (ran.status, "No space left on device" in ran.err) == (2, True), ran.err
        assert {path.name: path.read_bytes() for path in finished.iterdir()} == before


@pytest.mark.search
def test_an_unwritable_folder_is_found_before_the_search(cli, monkeypatch):
    Path("file").touch()
    monkeypatch.setattr(runner.Runner, "use", lambda *_: pytest.fail("the search began"))
    ran = cli("run", "trawler", "-o", "file/out")
    assert (ran.status, "file/out cannot be written to" in ran.err) == (2, True)


@pytest.mark.search
@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_is_noted_and_the_run_goes_on(cli, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", refuse)
    ran = cli("run", "trawler", "--evaluations", 300, "-o", "out")
    assert (ran.status, "has no locks" in ran.err) == (0, True)


@pytest.mark.search
def test_a_result_opens_without_a_lock_on_it(finished):
    with (finished / "front.nc").open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)  # HDF5's own would now fail, as it does where there are no locks
        assert explorer.open_result(finished / "front.nc").sizes["design"] > 0


@pytest.fixture
def held(monkeypatch):
    """Refuse so many renames of a file, renames over it, or removals of it."""

    def hold(name, times):
        left, replace, unlink = iter(range(times)), Path.replace, Path.unlink

        def refusing(source, target):
            if name in (source.name, target.name) and "new-" not in str(target) and next(left, None) is not None:
                raise PermissionError(errno.EACCES, "Access is denied")
            return replace(source, target)

        def refusing_removal(path, missing_ok=False):
            if path.name == name and next(left, None) is not None:
                raise PermissionError(errno.EACCES, "Access is denied")
            return unlink(path, missing_ok)

        monkeypatch.setattr(Path, "replace", refusing)
        monkeypatch.setattr(Path, "unlink", refusing_removal)
        monkeypatch.setattr(writing, "RENAME_PAUSES_S", (0, 0))

    return hold


@pytest.mark.search
@pytest.mark.parametrize(("name", "times"), [("front.csv", 2), (checkpoint.LATEST, 1), (checkpoint.LATEST, 10**6)])
def test_a_file_that_is_held_for_a_moment_or_a_held_checkpoint_ends_no_search(trawler, finished, held, name, times):
    held(name, times)
    front = explorer.explore(trawler, evaluations=300, folder=finished, force=True)
    assert explorer.open_result(finished / "front.nc").identical(front)
    assert len((finished / "front.csv").read_text().splitlines()) == 1 + front.sizes["design"]


@pytest.mark.search
@pytest.mark.parametrize("name", ["front.csv", "report.html"])
def test_a_held_result_keeps_the_earlier_files_together_and_the_new_ones_beside_them(trawler, finished, held, name):
    before = {one: (finished / one).read_bytes() for one in ("front.nc", "front.csv", "report.html")}
    held(name, 10**6)
    with pytest.raises(explorer.ResourceError, match=f"{name} cannot be written.*the new ones are in"):
        explorer.explore(trawler, evaluations=300, folder=finished, force=True)
    assert {one: (finished / one).read_bytes() for one in before} == before
    assert explorer.open_result(next(finished.glob("new-*"))).attrs["evaluations"] == 300
