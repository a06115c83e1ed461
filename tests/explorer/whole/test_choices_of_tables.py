"""A variable whose choices are whole tables, as a catalogue's are, reaches the shortlist, the report and the export."""

import tomllib

import pytest

from tests.plant_checks import check_exported_plant, run_to_report, succeed
from tests.support import PLAIN_PLANT, flat_sfoc, write_study

VOYAGE = [{"duration_h": 10, "propulsion_kw": 700, "hotel_kw": 150}]
SHIP = {key: table for key, table in PLAIN_PLANT.items() if key != "shaft_machine"} | {"format": 2}
CATALOGUE = """class,type,power_kw,rpm,sfoc_75
medium_speed,Thirsty,1000,900,220
medium_speed,Thrifty,1000,900,180
medium_speed,Too small,500,900,170
medium_speed_genset,Thirsty set,250,1000,230
medium_speed_genset,Thrifty set,250,1000,190
"""
TABLES = [{"name": "Thirsty", "sfoc": flat_sfoc(230)}, {"name": "Thrifty", "sfoc": flat_sfoc(190)}]
ONE_OF_MAN = {"catalogue": "man_2024", "name_has": "6G50ME-C10.7"}


@pytest.mark.parametrize(
    ("path", "variable", "best"),
    [
        ("main_engine", {"catalogue": "engines.csv"}, "Thrifty"),
        ("gensets.aux", {"catalogue": "engines.csv"}, "Thrifty set"),
        ("main_engine", ONE_OF_MAN, "6G50ME-C10.7"),
        ("main_engine", {"choices": TABLES}, "Thrifty"),
        ("gensets.aux", {"choices": TABLES}, "Thrifty"),
    ],
    ids=["catalogue of engines", "catalogue of gensets", "bundled catalogue", "tables of engines", "tables of gensets"],
)
def test_the_best_choice_is_reported_and_exported(path, variable, best, cli, tmp_path):
    # So few designs are all tried, and the best gearbox is at an end of its range.
    variables = {path: variable, "gearbox.efficiency": {"min": 0.9, "max": 0.98, "step": 0.01}}
    document = SHIP | {"variables": variables, "search": {"objectives": ["fuel_t"], "evaluations": 100}}
    study, result = write_study(tmp_path / "study", document, VOYAGE), tmp_path / "result"
    (study / "engines.csv").write_text(CATALOGUE)

    (plant,) = run_to_report(cli, study, result)
    assert plant["featured"][path] == best
    assert any("end of the range searched for gearbox.efficiency" in warning for warning in plant["warnings"])

    (result / "report.html").unlink()
    succeed(cli, "report", result)
    assert best in (result / "report.html").read_text()

    check_exported_plant(cli, result, plant, "plant")
    exported = tomllib.loads((tmp_path / "plant/study.toml").read_text())
    assert (exported["main_engine"] if path == "main_engine" else exported["gensets"]["aux"])["name"] == best
