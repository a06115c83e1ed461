"""Take a study through the commands, and check what must hold for any study."""

import json

import pytest


def succeed(cli, *arguments):
    """Run a command that must exit with 0, and return what it printed."""
    ran = cli(*arguments)
    assert ran.status == 0, f"ship-explorer {' '.join(map(str, arguments))}\n{ran.out}\n{ran.err}"
    return ran.out


def json_of(cli, *arguments):
    return json.loads(succeed(cli, *arguments, "--json"))


def run_to_report(cli, study, result, *options):
    """Search `study` into the folder `result`, and return its shortlist's plants, which the report must show."""
    shortlist = json_of(cli, "run", study, "-o", result, "--workers", 1, *options)["shortlist"]
    assert shortlist["plants"]
    assert "Plant 1" in (result / "report.html").read_text()
    return shortlist["plants"]


def _numbers(record, names):
    """Return those of the named values that the design has."""
    return {name: record[name] for name in names if record.get(name) is not None}


def check_exported_plant(cli, result, plant, folder):
    """Export a plant of the shortlist to `folder`. It must be feasible there, and have the shortlist's metrics."""
    succeed(cli, "export", result, "--plant", plant["plant"], "-o", folder)
    evaluation = json_of(cli, "evaluate", folder)
    assert evaluation["feasible"], evaluation["violations"]
    exported, shown = (_numbers(record, evaluation["metrics"]) for record in (evaluation["metrics"], plant["featured"]))
    assert exported == pytest.approx(shown, rel=1e-7, abs=1e-5)
