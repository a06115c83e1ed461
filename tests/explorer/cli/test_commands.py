import json
from pathlib import Path

import pytest

from explorer.auditing.grid import ExhaustiveSearch
from tests.support import run_command


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_evaluate_and_compare_print_the_contracts_json(cli):
    one, every = (strict_json(cli(command, "trawler", "--json").out) for command in ("evaluate", "compare"))
    assert list(every) == ["baseline", "fixed_pitch", "two_speed", "variable_speed"]
    assert every["baseline"] == one
    assert (one["feasible"], one["violations"]) == (True, [])
    names = (
        "name",
        "duration_h",
        "speed_kn",
        "resistance_n",
        "propulsion_kw",
        "propeller_rpm",
        "pitch_ratio",
        "fuel_kg_h",
    )
    assert {len(one["steps"][name]) for name in names} == {16}


def test_an_infeasible_design_has_null_fuel_and_says_why(cli):
    result = strict_json(cli("evaluate", "trawler", "--json", "--set", "main_engine.power_kw=2000").out)
    assert (result["feasible"], result["metrics"]["fuel_t"]) == (False, None)
    assert any(text.startswith("heavy trawl: main engine") for text in result["violations"])


@pytest.mark.search
def test_new_check_and_run_never_replace_without_force(cli):
    assert cli("new", "ship", "--from", "trawler").status == cli("check", "ship").status == 0
    assert cli("new", "ship").status == 2
    folders = [strict_json(cli("run", "ship", "--evaluations", 300, "--json").out)["folder"] for _ in range(2)]
    assert folders[0] != folders[1]
    assert {"front.nc", "front.csv", "report.html"} <= {path.name for path in Path(folders[0]).iterdir()}
    again = ("run", "ship", "--evaluations", 300, "-o", folders[0])
    assert (cli(*again).status, cli(*again, "--force").status) == (2, 0)


@pytest.mark.search
def test_nothing_feasible_exits_3_with_the_nearest_designs(cli):
    ran = cli("run", "yangtze", "--set", "constraints.voyage_time_h.max=100", "--evaluations", 2000)
    assert ran.status == 3
    assert "leg speeds" in ran.err
    assert "over its max of 100" in ran.err


@pytest.mark.parametrize(
    "arguments",
    [
        "run trawlr",
        "run trawler --workers 0",
        "run trawler --evaluations 0",
        "run trawler --max-time soon",
        "run trawler --workers 2 --cluster c.toml",
        "run trawler --set search=false",
        "evaluate trawler --set gearbox.ratio",
        "evaluate trawler --variant none",
        "sweep trawler",
        "sweep trawler --vary gearbox.ratoi=1,2",
        "sweep trawler --vary gearbox.ratio=1:2",
        "sweep trawler --vary gearbox.ratio=-1,2",
        "sweep trawler --vary gensets.aux.count=1:2:3",
        "sweep trawler --vary search.seed=1,2",
        "sensitivity trawler --vary gearbox.ratio=5:4",
        "sensitivity trawler --vary gearbox.ratio=4:5 --method magic",
        "show nowhere",
    ],
)
def test_bad_input_exits_2_and_leaves_nothing(cli, arguments):
    ran = cli(*arguments.split())
    assert (ran.status, ran.out) == (2, "")
    assert ran.err.strip()
    assert not list(Path().glob("results/*"))


@pytest.mark.search
def test_show_filters_and_picks(cli, trawler_run, trawler_front):
    shown = strict_json(cli("show", trawler_run, "--where", "voyage_time_h<7", "--sort", "fuel_t", "--json").out)
    assert len(shown["designs"]) == (trawler_front["voyage_time_h"] < 7).sum()
    picked = strict_json(cli("show", trawler_run, "--weights", "fuel_t=1", "--json").out)
    assert picked["metrics"]["fuel_t"] == picked["fuel_t"] == trawler_front["fuel_t"].min()
    assert "has no design 99999" in cli("show", trawler_run, "--design", 99999).err


def test_the_audit_passes_and_can_fail(cli, monkeypatch):
    assert cli("audit", "yangtze").status == 0
    honest = ExhaustiveSearch.least_cost
    for factor in (0.999, float("inf")):
        monkeypatch.setattr(
            ExhaustiveSearch, "least_cost", lambda *arguments, factor=factor: factor * honest(*arguments)
        )
        assert cli("audit", "yangtze").status == 1


@pytest.mark.search
def test_cached_kernels_are_not_compiled_again(trawler_run):
    ran = run_command("evaluate", "trawler")
    assert (ran.returncode, ran.stderr) == (0, "")


def test_compile_runs_every_kind_of_job_and_names_a_cache_that_cannot_be_kept(cli, monkeypatch):
    monkeypatch.setattr("explorer.workflows.compiling.bundled_studies", lambda: ["coaster"])
    ran = cli("compile")
    assert (ran.status, "The kernels are in" in ran.out) == (0, True)
    monkeypatch.setattr("evaluators.kernel_cache.cache_folder", lambda: None)
    assert (cli("compile").status, "NUMBA_CACHE_DIR" in cli("compile").err) == (2, True)
