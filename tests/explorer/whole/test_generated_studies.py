"""Generated studies go through every command, and between them use every key.

`STUDIES=200 STUDY_SEED=2 pytest` on this file tries more of them, and others.
"""

import os
from functools import cache

import pytest

import explorer
from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.entries import CatalogueEntry
from explorer.voyage.columns import COLUMNS
from tests.generated_studies import generate_studies
from tests.generated_studies.keys import at_either_place, schema_keys, used_keys
from tests.plant_checks import check_exported_plant, json_of, run_to_report, succeed

STUDIES = int(os.environ.get("STUDIES", "24"))
SEED = int(os.environ.get("STUDY_SEED", "1"))
LEAST_SHARE_FEASIBLE = 0.85
NO_FEASIBLE_DESIGN = 3  # the exit status

TABLES_OF_OTHER_COMMANDS = ("combinator", "simulation", "log")  # `run` reads none of them
ALWAYS_REFUSED = {
    "gensets.*.sfoc.speed",  # a genset's consumption is no map
    "gensets.*.sfoc.torque",
    "shore.like",  # there is no other to be like
    "boiler.like",
    "electric_heater.like",
}


@cache
def studies():
    return generate_studies(STUDIES, SEED)


def is_feasible(folder):
    return bool(explorer.evaluate(explorer.load_study(folder), "baseline")["feasible"])


@pytest.fixture(scope="module")
def feasible_studies(tmp_path_factory):
    """Only these count as covering a key, since only they are sure to reach a report."""
    return [study for study in studies() if is_feasible(study.write(tmp_path_factory.mktemp("study")))]


@pytest.mark.search
@pytest.mark.parametrize("number", range(STUDIES))
def test_a_study_goes_through_every_command(number, cli, tmp_path):
    study, result = studies()[number].write(tmp_path / "study"), tmp_path / "result"
    if not is_feasible(study) and cli("run", study, "--workers", 1).status == NO_FEASIBLE_DESIGN:
        pytest.skip("No design is feasible. test_nearly_all_studies_are_feasible keeps that rare.")

    plants = run_to_report(cli, study, result)

    succeed(cli, "report", result, "-o", "again")
    assert "Plant 1" in (tmp_path / "again/report.html").read_text()

    # An export holds all that it needs.
    study.rename(tmp_path / "moved away")
    check_exported_plant(cli, result, plants[number % len(plants)], "plant")

    findings = json_of(cli, "audit", "plant")
    assert findings["baseline"]["passed"] and findings["baseline"]["steps"] > 0


def test_nearly_all_studies_are_feasible(feasible_studies):
    assert len(feasible_studies) >= LEAST_SHARE_FEASIBLE * STUDIES


@pytest.mark.parametrize("schema", [ShipSpec, StudySettings], ids=["ship", "search"])
def test_every_key_is_in_some_study(schema, feasible_studies):
    wanted = {at_either_place(key) for key in schema_keys(schema) if key.split(".")[0] not in TABLES_OF_OTHER_COMMANDS}
    used = {at_either_place(key) for study in feasible_studies for key in used_keys(study.document, schema)}
    assert sorted(wanted - used - ALWAYS_REFUSED) == [], "Add these keys to tests/generated_studies."


def test_every_key_of_a_catalogue_is_in_some_study(feasible_studies):
    variables = [variable for study in feasible_studies for variable in study.document["variables"].values()]
    used = {key for variable in variables for key in used_keys(variable, CatalogueEntry)}
    assert sorted(set(schema_keys(CatalogueEntry)) - used) == [], "Add these to tests/generated_studies/variables.py."


def test_every_column_of_a_voyage_is_in_some_study(feasible_studies):
    wanted = {f"{column.name}_{column.unit}".removesuffix("_") for column in COLUMNS.values()}
    used = {header for study in feasible_studies for header in study.voyage_headers}
    assert sorted(wanted - used) == [], "Add these columns to tests/generated_studies/voyage.py."


def test_keys_are_found_in_unions_lists_and_named_tables():
    """Or the tests above could pass by looking for too little."""
    deep = {"hull(holtrop).appendages.*.area_m2", "gensets.*.sfoc.load", "shaft_machine.efficiency.value"}
    assert deep | {"weather.scatter", "fuels.*.like"} <= set(schema_keys(ShipSpec))
    document = {"hull": {"model": "table", "beam_m": 9}, "gensets": {"aux": {"count": 2}}}
    expected = {"hull", "hull(table).model", "hull(table).beam_m", "gensets", "gensets.*.count"}
    assert set(used_keys(document, ShipSpec)) == expected


def test_a_key_counts_at_either_place_but_each_place_counts_for_itself():
    assert at_either_place("main_engines.*.sfoc.load") == "main_engine.sfoc.load"
    assert at_either_place("shafts.*.propeller(ka).series") == "propeller(ka).series"
    places = ["main_engine", "main_engines", "propeller", "shafts.*.propeller"]
    assert [at_either_place(place) for place in places] == places
