"""The JSON Schema for editors accepts every study, and marks what is mistyped."""

import json
import tomllib
from functools import cache

import pytest
from jsonschema import Draft7Validator

from explorer.schema.json_schema import study_schema
from explorer.schema.paths import overlay
from tests.explorer.whole.manual_examples import examples
from tests.generated_studies import generate_studies
from tests.support import ROOT

FOLDERS = ("studies", "benchmarks", "tests/fixtures", "validation")
STUDY_FILES = sorted(file for folder in FOLDERS for file in (ROOT / folder).rglob("study.toml"))


@cache
def validator():
    return Draft7Validator(study_schema())


def faults_in(document):
    """Return what an editor would mark. It reads TOML's dates as text."""
    as_an_editor_reads_it = json.loads(json.dumps(document, default=str))
    return [f"{error.json_path}: {error.message}" for error in validator().iter_errors(as_an_editor_reads_it)]


def bundled(name):
    return tomllib.loads((ROOT / "studies" / name / "study.toml").read_text(encoding="utf-8"))


def test_the_command_prints_a_valid_schema(cli):
    ran = cli("schema")
    assert ran.status == 0
    assert json.loads(ran.out) == study_schema()
    Draft7Validator.check_schema(study_schema())


def test_every_study_in_the_repository_is_valid():
    assert len(STUDY_FILES) > 50
    faults = {file: faults_in(tomllib.loads(file.read_text(encoding="utf-8"))) for file in STUDY_FILES}
    assert {file: found for file, found in faults.items() if found} == {}


def test_generated_studies_are_valid():
    assert [fault for study in generate_studies(48, seed=1) for fault in faults_in(study.document)] == []


def test_the_manuals_examples_are_valid_as_changes():
    for example in examples():
        if not example.is_cluster_file:
            assert faults_in(overlay(bundled(example.hosts[0]), example.tables)) == [], example.name


def misspelt(table):
    """Yield each key in a table or a list, at any depth, with a copy in which that key has a letter too many."""
    if isinstance(table, list):
        for index, item in enumerate(table):
            for key, changed in misspelt(item):
                yield key, [*table[:index], changed, *table[index + 1 :]]
    elif isinstance(table, dict):
        for key, value in table.items():
            yield key, {f"{name}x" if name == key else name: one for name, one in table.items()}
            for inner, changed in misspelt(value):
                yield f"{key}.{inner}", table | {key: changed}


def is_a_users_name(path):
    return path.split(".")[-2:-1] in (["gensets"], ["fuels"], ["variants"], ["options"], ["sails"])


@pytest.mark.parametrize("name", ["tanker", "bulker_retrofit"])
def test_a_typo_in_any_key_is_marked(name):
    typos = [(path, document) for path, document in misspelt(bundled(name)) if not is_a_users_name(path)]
    assert len(typos) > 80
    assert [path for path, document in typos if not faults_in(document)] == []


@pytest.mark.parametrize(
    "mistake",
    [
        'main_engine.power_kw = "3000"',
        "main_engine.count = 1.5",
        "main_engine.margin = 10",
        "main_engine.margin = true",
        'main_engine.type = "two_strokes"',
        'propeller.pitch = "controlable"',
        'propeller.tip_clearance = "non"',
        'propeller.series = "4-70"',  # a key of another model
        "propeller.pitch_ratio = 2",  # beyond the B-series, though not beyond a table
        "gensets.spare.count = 1",  # with no power
        "fuels.mdo.price_per_t = { 28 = 700 }",
        'search.objectives = ["fuel"]',
        "constraints.fuel.max = 1",
        "format = 99",
        "variants.other.gearbox.ratoi = 5",
        "options.duct.hull.fooling = 0.1",
        'variables."gearbox.ratoi" = { min = 4, max = 5 }',
        "variables.water.density_kg_m3 = { min = 1000 }",
        "variables.water.density_kg_m3 = { min = 1, max = 2 }",
        'variables.operation.dispatch = { choices = ["optimal", "rule"] }',
        "uncertainty.water.density_kg_m3 = { mean = 1025, sd = 1 }",
    ],
)
def test_a_wrong_value_or_path_is_marked(mistake):
    assert faults_in(overlay(bundled("tanker"), tomllib.loads(mistake)))


def help_at(path):
    """Return the description that an editor shows at a path."""
    schema = place = study_schema()
    for key in path.split("."):
        reference = place["properties"][key]["$ref"]
        place = schema["definitions"][reference.rpartition("/")[2]]
    return place["description"]


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("main_engine.power_kw", "Takes: above 0 (kW). Required."),
        ("main_engine.margin", "Default: 0.1. Default up to format 1: 0."),
        ("propeller.series", 'With model = "ka"'),
        ("variables.gearbox.ratio", "Engine speed over propeller speed."),
    ],
)
def test_a_key_is_explained_with_its_unit_range_and_default(path, words):
    assert words in help_at(path)
