import json
from pathlib import Path

import numpy as np
import pytest

import explorer
from benchmarks.tracks import write_synthetic_ais
from explorer.study.loading import override
from tests.support import ROOT

REAL = ROOT.parent / "shared" / "data"


def real(name):
    if not (REAL / name).exists():
        pytest.skip(f"the real AIS export {name} is not beside this checkout")
    return REAL / name


@pytest.mark.search
def test_a_draft_marks_every_guess_takes_given_values_and_runs(cli):
    write_synthetic_ais(Path("ais.csv"), 3000)
    assert (
        cli("new", "ship", "--ais", "ais.csv", "--set", "hull.draught_m=5", "--set", "hull.stern_shape=10").status == 0
    )
    lines = Path("ship/study.toml").read_text().splitlines()
    numbers = [line for line in lines if " = " in line and line.split(" = ")[1][0].isdigit() and "#" not in line]
    assert [line.split()[0] for line in numbers] == [
        "format",
        "draught_m",
        "stern_shape",
        "mmsi",
        "evaluations",
        "seed",
    ]
    assert explorer.compare(explorer.load_study("ship"))["feasible"].all()
    assert cli("run", "ship", "--evaluations", 600).status == 0


@pytest.mark.search
@pytest.mark.parametrize(
    ("name", "engine_kw", "tonnes_a_day"),
    [
        ("ais_noaa_trawler.csv", (1000, 4500), (2, 10)),
        ("ais_noaa_cargo.csv", (3000, 10_000), (3, 25)),
        ("ais_dma_ferry.csv", (200, 1000), (1.5, 6)),
    ],
)
def test_real_exports_give_a_believable_front_with_no_edit(cli, name, engine_kw, tonnes_a_day):
    assert cli("new", "ship", "--ais", real(name)).status == 0
    study = explorer.load_study("ship", {"uncertainty": False})
    front = explorer.explore(study, evaluations=1500)
    assert front["fuel_t"].min() < explorer.evaluate(study)["fuel_t"]
    for values, (low, high) in (
        (front["main_engine.power_kw"], engine_kw),
        (24 * front["fuel_t"] / front["voyage_time_h"], tonnes_a_day),
    ):
        assert low < values.min() <= values.max() < high


@pytest.mark.parametrize("name", ["ais_noaa_many_ships.csv", "ais_kystverket.csv"])
def test_an_export_of_several_ships_lists_them_and_asks(cli, name):
    ran = cli("new", "ship", "--ais", real(name))
    assert ran.status == 2
    assert "--mmsi" in ran.err
    assert not Path("ship").exists()


@pytest.mark.search
def test_a_condensed_search_reports_the_full_tracks_figures(cli):
    write_synthetic_ais(Path("ais.csv"), 6000)
    cli("new", "ship", "--ais", "ais.csv")
    study = explorer.load_study("ship", {"voyage.condense_to": 12})
    assert len(study.baseline.route.condensed.steps) < len(study.baseline.route.merged.steps) / 3
    front = explorer.explore(study, evaluations=600)
    alone = explorer.evaluate(override(explorer.study_of_design(front, 0), {"voyage.condense_to": 0}))
    assert alone["fuel_t"] == front["fuel_t"][0]
    assert alone.sizes["step"] == 6002
    assert np.nansum(alone["step_fuel_t"]) == pytest.approx(float(alone["fuel_t"]))
    assert json.loads(alone.attrs["violations"]) == []
