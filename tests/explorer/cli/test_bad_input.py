"""Bad input ends in one short sentence and exit status 2, before any search has begun."""

import errno
import os
import shlex
import subprocess
import tracemalloc
from pathlib import Path

import pytest
import xarray as xr

import explorer
from explorer.errors import MAX_PROBLEMS
from explorer.execution.runner import Runner
from explorer.study.loading import parse_toml
from tests.support import COMMAND, ROOT

STORED = ROOT / "tests/fixtures/format-2"
HUGE = "7" * 350  # too large for a float
ENDLESS = "7" * 4500  # too long for Python to convert


@pytest.fixture
def refused(cli, monkeypatch):
    """Run a command that must be refused before any work, and return its one line."""
    monkeypatch.setattr(Runner, "use", lambda *_: pytest.fail("the work began"))

    def run(*arguments):
        ran = cli(*arguments)
        lines = [line for line in ran.err.splitlines() if not line.startswith("Note:")]
        assert (ran.status, len(lines)) == (2, 1), ran.err
        assert len(lines[0]) < 500
        return lines[0]

    return run


OPTIONS = {
    "long study name": (f"check {'y' * 400}", "cannot be read"),
    "long result name": (f"show {'y' * 400}", "cannot be read"),
    "long name of either": (f"evaluate {'y' * 400}", "name too long"),
    "long output name": (f"run trawler -o {'y' * 400}", "cannot be written to"),
    "huge count": (f"check trawler --set propeller.blades={HUGE}", "propeller.blades is too large"),
    "huge negative": (f"check trawler --set gearbox.ratio=-{HUGE}", "gearbox.ratio is too large"),
    "tiny power": ("check tanker --set main_engine.power_kw=5e-324", "main_engine.power_kw is too small"),
    "price of a later point": (
        "sweep trawler --optimise --vary main_engine.fuel=mdo,lng",
        "lng.price_per_t is missing",
    ),
    "no cluster file": ("run trawler --cluster absent.toml", "absent.toml does not exist"),
    "huge in hex": (f"check trawler --set gearbox.ratio=0x{ENDLESS}", "gearbox.ratio is too large"),
    "endless number": (f"check trawler --set gearbox.ratio={ENDLESS}", "--set gearbox.ratio has a number of over"),
    "huge budget": (f"run trawler --evaluations {HUGE}", "search.evaluations is too large"),
    "huge seed": (f"sensitivity trawler --vary gearbox.ratio=4:5 --seed {2**64}", "--seed is too large"),
    "huge samples": (f"sensitivity trawler --vary gearbox.ratio=4:5 --samples {HUGE}", "--samples is too large"),
    "many workers": ("run trawler --workers 100000000", "memory holds at most"),
    "nested lists": (f"check trawler --set gearbox.ratio={'[' * 2000}{']' * 2000}", "nested more than 32"),
    "nested tables": (f"check trawler --set gearbox={'{b=' * 100}1{'}' * 100}", "nested more than 32"),
    "deep path": (f"check trawler --set {'b.' * 2000}b=1", "nested more than 32"),
    "NUL": ("run trawler --set 'name=\"a\\u0000b\"'", "name holds a NUL"),
    "undecodable": ("run trawler --set name=b\udce5t", "bytes that are not text"),
    "second line": ("check trawler --set 'gearbox.ratio=5\nspeeds=2'", "must be a number"),
    "huge value": (f"sweep trawler --vary gearbox.ratio=5,{HUGE}", "gearbox.ratio is too large"),
    "deep axis": (f"sweep trawler --vary {'b.' * 2000}b=1,2", "nested more than 32"),
    "deep range": (f"sensitivity trawler --vary {'b.' * 2000}b=1:2", "nested more than 32"),
    "nested values": (f"sweep trawler --vary gearbox.ratio={'[' * 2000}", "nested more than 32"),
    "nan among values": ("sweep trawler --vary gearbox.ratio=4,nan,5", "a value that is nan"),
    "nan among choices": ("run trawler --set variables.gearbox.ratio={choices=[4,nan,5]}", "a choice that is nan"),
    "wide axis": ("sweep trawler --vary gearbox.ratio=-1e308:1e308:3", "too wide"),
    "vast grid": ("sweep trawler" + "".join(f" --vary k{i}=1:2:1e300" for i in range(20)), "too many points"),
    "vast axis beside an empty one": ("sweep trawler --vary a=1:2:1e12 --vary 'b=\n#c\n'", "one or more values"),
    "many axes": ("sweep trawler" + "".join(f" --vary k{i}=1" for i in range(33)), "the limit is 32"),
    "fine step": ("run trawler --set variables.gearbox.ratio={min=4,max=5,step=1e-30}", "too fine"),
    "wide variable": ("run trawler --set variables.costs.other={min=-1e308,max=1e308,step=1e300}", "too wide"),
    "huge design": (f"show {shlex.quote(str(STORED / 'front'))} --design {HUGE}", "has no design"),
    "long condition": (f"show {shlex.quote(str(STORED / 'front'))} --where 'a{' ' * 50_000}b'", "expected a name"),
}


@pytest.mark.parametrize("case", OPTIONS)
def test_a_bad_option_is_named(refused, case):
    command, cause = OPTIONS[case]
    assert cause in refused(*shlex.split(command))


FILES = {
    "dotted key": ("b." * 40_000 + "b = 1", "line 1: a key has 40,001 parts"),
    "quoted parts": ("# first\n" + "\"b\" . 'c'\t." * 9000 + "d = 1", "line 2: a key has 18,001 parts"),
    "dotted header": (f"[[{'b.' * 40_000}b]]", "a key has 40,001 parts"),
    "inline key": (f"hull = {{ {'b.' * 40_000}b = 1 }}", "a key has 40,001 parts"),
    "after a long string": (f'name = """a""""\n{"b." * 40_000}b = 1', "line 2: a key has"),
    "dots in quotes": (f'"{"b." * 40_000}b" = 1', "nested more than 32"),
    "many keys": ("".join(f"k{i}{'.b' * 29} = 1\n" for i in range(9000)), "over 250,000 keys"),
    "endless number": (f"[hull]\nbeam_m = {ENDLESS}", "has a number of over"),
    "huge number": (f"[hull]\nbeam_m = {HUGE}", "hull.beam_m is too large"),
    "nested lists": (f"name = {'[' * 5000}", "nested more than 32"),
    "no-break space": ("format =\N{NO-BREAK SPACE}2", "no-break spaces"),
    "too large": ("#" * 5_000_001, "over 5 MB"),
}


@pytest.mark.parametrize("case", FILES)
def test_a_bad_study_file_is_refused_in_little_memory(refused, case):
    text, cause = FILES[case]
    Path("bad.toml").write_text(text)
    refused("check", "nowhere")  # imports what the command needs
    tracemalloc.start()
    try:
        said = refused("check", "bad.toml")
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert said.startswith("bad.toml") and cause in said
    assert peak_bytes < 100e6


@pytest.mark.parametrize("form", ['"{}"', "'{}'", '"""\n{}"""', "'''\n{}'''", '"{0}" # {0}'])
def test_dots_in_texts_and_comments_are_no_keys(form):
    dotted = "a." * 100 + "a = 1"
    assert parse_toml(f"name = {form.format(dotted)}", "study.toml") == {"name": dotted}


def test_a_flood_of_problems_is_cut_short(cli):
    ran = cli("sweep", "trawler", "--vary", "gensets.aux.count=1:100000:100000")
    assert ran.status == 2
    assert ran.err.splitlines()[MAX_PROBLEMS:] == ["Further problems are not listed."]


@pytest.mark.parametrize("name", ["front.nc", "front.csv", "report.html", "checkpoint.npz"])
def test_a_folder_in_the_place_of_an_output_is_found_before_the_search(refused, name):
    Path("out", name).mkdir(parents=True)
    assert f"{name} is a folder" in refused("run", "trawler", "-o", "out", "--force")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
def test_a_stdout_that_takes_nothing_is_found_before_the_search(tmp_path):
    with Path("/dev/full").open("w") as full:
        command = [*COMMAND, "run", "trawler", "-o", tmp_path / "out"]
        ran = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (ran.returncode, ran.stderr) == (2, "The standard output cannot be written: No space left on device.\n")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("error", "said"),
    [(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), "No space left"), (MemoryError(), "not enough memory")],
)
def test_a_disk_or_memory_that_runs_out_while_printing_is_no_traceback(refused, monkeypatch, error, said):
    def fail(*_):
        raise error

    monkeypatch.setattr("explorer.cli.terminal.say", fail)
    monkeypatch.setattr("explorer.cli.terminal.discard", lambda _: None)
    assert said in refused("check", "yangtze")


def without_attribute(result, name):
    return xr.Dataset(result.data_vars, attrs={key: value for key, value in result.attrs.items() if key != name})


CHANGES = {
    "one design": ("front", lambda front: front.isel(design=2), "show", "dimension design is gone"),
    "one leg": ("front", lambda front: front.isel(leg=0), "report", "cut down to one leg"),
    "no variable": ("front", lambda front: front.drop_vars("variant"), "show --shortlist", "lacks variant"),
    "no variable to export": ("front", lambda front: front.drop_vars("variant"), "export --knee", "lacks variant"),
    "no attribute": ("front", lambda front: without_attribute(front, "seed"), "show", "lacks seed"),
    "bad attribute": ("front", lambda front: front.assign_attrs(objectives="fuel_t"), "show", "objectives is damaged"),
    "unknown kind": ("front", lambda front: front.assign_attrs(ship_explorer="map"), "show", "does not know"),
    "some legs": ("front", lambda front: front.isel(leg=[0]), "export --knee", "1 of the 2 legs"),
    "joined": ("front", lambda front: xr.concat([front, front], "design"), "show", "same design number twice"),
    "no variant": ("sweep", lambda cube: cube.isel(variant=[]), "report", "has no variant"),
    "no labels": ("sensitivity", lambda indices: indices.drop_vars("metric"), "report", "lacks metric"),
    "no feasible": ("sweep", lambda cube: cube.drop_vars("feasible"), "report", "lacks feasible"),
}


@pytest.mark.parametrize("case", CHANGES)
def test_a_result_that_xarray_has_cut_up_is_refused(refused, case):
    kind, change, command, cause = CHANGES[case]
    change(explorer.open_result(STORED / kind)).to_netcdf("changed.nc", engine="h5netcdf")
    said = refused(*command.split(), "changed.nc")
    assert said.startswith("changed.nc") and cause in said


def test_a_single_saved_design_can_still_be_evaluated(cli):
    explorer.open_result(STORED / "front").isel(design=2).to_netcdf("one.nc", engine="h5netcdf")
    assert cli("evaluate", "one.nc", "--design", 2).status == 0
