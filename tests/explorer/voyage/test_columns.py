"""One entry is all that tables, tracks, condensing and export need to know of a column."""

import numpy as np
import pandas as pd
import pytest

import explorer
from explorer import InputError
from explorer.study.loading import override
from explorer.study.notes import study_notes
from explorer.voyage.columns import COLUMNS, InTrack, VoyageColumn
from explorer.voyage.table import write_voyage_table
from tests.support import PLAIN_PLANT

SHIP = PLAIN_PLANT | {
    "hull": {"model": "power_law", "coefficient": 1000},
    "propeller": {"model": "efficiency", "efficiency": 0.7},
}
TIMES = pd.date_range("2026-01-01", periods=600, freq="min")


@pytest.fixture(autouse=True)
def new_column(monkeypatch):
    """The tow force declared anew, as if format 2 had brought it."""
    rule = InTrack(("hawser",), speed_weight=1, peaks=lambda force, *_: [force])
    column = VoyageColumn("tow_force", "force", "kn", ("pull",), default=0.0, most=9e4, track=rule, since_format=2)
    monkeypatch.setitem(COLUMNS, "tow_force", column)


def study_of(table, version=2):
    return explorer.make_study(SHIP | {"format": version}, {"voyage.csv": pd.DataFrame(table)})


def test_a_table_reads_checks_and_writes_it():
    route = study_of({"duration_h": [1, 1], "speed_kn": 5, "Pull [t]": [2, None]}).baseline.route
    assert route.steps["tow_force"].tolist() == [2 * 9806.65, 0]
    assert "tow_force_kn" in write_voyage_table(route, route.steps)
    with pytest.raises(InputError, match=r"line 2: tow_force is 91\.0 kN, but cannot be above 90 kN"):
        study_of({"duration_h": [1], "speed_kn": 5, "pull_kn": 91})


def test_a_condensed_track_keeps_its_mean_and_its_peak():
    pull = np.random.default_rng(1).uniform(10, 80, len(TIMES))
    route = study_of({"time": TIMES, "speed_kn": 5, "hawser_kn": pull}).baseline.route
    full, short = route.steps, route.condensed.steps
    assert len(short) < len(full)
    assert short["tow_force"] @ short["duration"] == pytest.approx(full["tow_force"] @ full["duration"])
    assert short["tow_force"].max() == pytest.approx(1e3 * pull.max())


@pytest.mark.search
@pytest.mark.parametrize("timing", [{"duration_h": [1] * len(TIMES)}, {"time": TIMES}], ids=["table", "track"])
def test_format_1_ignores_it_with_a_note_and_so_does_its_export(timing):
    study = study_of({**timing, "speed_kn": 5, "tow_force_kn": 20}, version=1)
    assert not study.baseline.route.steps["tow_force"].any()
    assert "voyage.csv: tow_force is ignored. Format 2 reads it." in study_notes(study)
    search = {"variables": {"gearbox": {"efficiency": {"choices": [0.98]}}}, "search": {"objectives": ["fuel_t"]}}
    front = explorer.explore(override(study, search))
    assert explorer.evaluate(explorer.study_of_design(front, 0))["fuel_t"] == explorer.evaluate(study)["fuel_t"]
