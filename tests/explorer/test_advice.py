"""Each key that a message offers is followed, and must then give what a plainly written file gives."""

import re
import tomllib

import pytest
from pytest import approx

import explorer
from explorer import InputError
from explorer.schema.paths import leaves
from explorer.study.notes import study_notes
from tests.explorer.operators_files import AT_SEA, BULK_CARRIER
from tests.support import changed, make_study

_SETTING = re.compile(r'\b((?:voyage|log|main_engine|hull)(?:\.\w+)+ = (?:"[^"]*"|\[[^]]*]|[\d.]*\d))')
_RENAMING = re.compile(r"(log\.columns\.\w+) names (\"[^\"]*\"), but .*?(log\.columns\.\w+)")


def followed(run, changes, choice):
    """The result once all advice is taken. Where a line offers several keys for one header, `choice` picks."""
    for _ in range(5):
        try:
            return run(changes)
        except InputError as error:
            before = dict(changes)
            for problem in error.problems:
                if wrong := _RENAMING.search(problem):
                    changes = {key: value for key, value in changes.items() if key != wrong[1]}
                    changes[wrong[3]] = wrong[2].strip('"')
                    continue
                offers = {}
                for line in _SETTING.findall(problem):
                    offers.setdefault(line.partition(" = ")[2].strip("[]"), []).append(line)
                for lines in offers.values():
                    changes = changes | dict(leaves(tomllib.loads(lines[min(choice, len(lines) - 1)]), lambda _: False))
            assert changes != before, f"no advice in: {error}"
    raise AssertionError(f"the advice never ends: {changes}")


SERIES = "2025-05-01T00:00:00,11,3000\n2025-05-01T00:30:00,12,3500\n2025-05-01T01:00:00,12,3500\n"
STEPS = "4,300\n8,1200\n12,4500\n"
SFOC = "25,212\n50,190\n75,182\n100,185\n"


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("written", "choice", "plain"),
    [
        ("Klokke,Fart (kn),Effekt (kW)\n" + SERIES, 0, "time,speed_kn,propulsion_kw\n" + SERIES),
        ("duration_h,speed_kn,WIND\n24,12,4\n", 0, "duration_h,speed_kn,Wind (Bft)\n24,12,4\n"),
        ("duration_h,speed_kn,WIND\n24,12,4\n", 1, "duration_h,speed_kn\n24,12\n"),
        ("duration_h,speed\n24,12\n", 0, "duration_h,speed_kn\n24,12\n"),
        ("distance,speed_kn\n240,12\n", 0, "distance_nm,speed_kn\n240,12\n"),
        ("duration_h,speed_kn,Speed (knots)\n24,12,9\n", 0, "duration_h,speed_kn\n24,12\n"),
        ("duration_h,speed_kn,Depth (fathoms)\n24,12,900\n", 0, "duration_h,speed_kn\n24,12\n"),
        ("duration_h,Propulsion (hp)\n24,3000\n", 0, "duration_h,propulsion_kw\n24,2206.49625\n"),
        ("Speed (kn),Time (h)\n" + STEPS, 0, "speed_kn,duration_h\n" + STEPS),
        ("Speed (kn),Time (h)\n4,300\n8,1200\n12,450\n", 0, "speed_kn,duration_h\n4,300\n8,1200\n12,450\n"),
        ("Speed (kn),Time (h)\n" + STEPS, 1, "speed_kn,time_h\n4,0\n8,900\n12,4200\n"),
        ("Mode,Speed (kn),Time (%)\nPort,0,25\nSea,12,75\n", 0, "speed_kn,duration_h\n0,2190\n12,6570\n"),
        ("Mode,Speed (kn),Time\nPort,0,2000\nSea,12,6000\n", 0, "speed_kn,duration_h\n0,2000\n12,6000\n"),
        ("Mode,Speed (kn),Time\nPort,0,25%\nSea,12,75%\n", 0, "speed_kn,duration_h\n0,2190\n12,6570\n"),
        ("Mode,Speed (kn),Share\nPort,0,25\nSea,12,75\n", 0, "speed_kn,duration_h\n0,2190\n12,6570\n"),
    ],
)
def test_advice_on_a_voyage(written, choice, plain, version):
    def fuel(text, changes):
        return float(explorer.evaluate(make_study(BULK_CARRIER | {"format": version}, text, changes))["fuel_t"])

    with pytest.raises(InputError):
        fuel(written, {})
    assert followed(lambda changes: fuel(written, changes), {}, choice) == approx(fuel(plain, {}))


def test_advice_on_a_curve():
    def fuel(text, changes):
        changes = {"main_engine.sfoc": "shop.csv"} | changes
        return float(explorer.evaluate(make_study(BULK_CARRIER, AT_SEA, changes, {"shop.csv": text}))["fuel_t"])

    assert followed(lambda changes: fuel("Load (%),Fuel consumption (g/kWh)\n" + SFOC, changes), {}, 0) == approx(
        72.85, abs=0.005
    )
    assert fuel("Load (%),25,50,75,100\nSFOC (g/kWh),212,190,182,185\n", {}) == approx(72.85, abs=0.005)


@pytest.mark.parametrize(
    ("header", "changes", "tonnes"),
    [
        ("time,speed_kn,Fuel (l/h)", {"log.columns.fuel_kg_h": "Fuel (l/h)"}, 0.85),
        ("time,speed_kn,Forbruk (l/h)", {}, 0.85),
        ("Tid,Fart (km/h),Forbruk (kg/h)", {}, 1.0),
        ("time,speed,fuel", {}, 1.0),
    ],
)
def test_advice_on_a_log(tmp_path, header, changes, tonnes):
    (tmp_path / "log.csv").write_text(f"{header}\n2025-05-01 00:00,12,1000\n2025-05-01 01:00,12,1000\n")
    result = followed(
        lambda more: explorer.assess(make_study(BULK_CARRIER, AT_SEA, more), tmp_path / "log.csv"), changes, 0
    )
    assert result["accepted_fuel_t"] == approx(tonnes)


@pytest.mark.parametrize(
    "text", ["Port,Remark\nOslo,fine\n", "x,10,20,30\n1,2,3,4\n5,6,7,8\n", "Fart (kn),Effekt (kW)\n1,2\n"]
)
def test_no_key_for_time_is_offered_where_no_column_could_be_it(text):
    with pytest.raises(InputError) as refusal:
        make_study(BULK_CARRIER, text)
    assert not re.search(r"columns\.(time|duration|distance|name)", str(refusal.value))


@pytest.mark.parametrize(
    ("header", "cells", "choice", "tonnes"),
    [
        ("ME FOC,AE FOC", "20,2", 0, 44),
        ("ME cons (t),AE cons (t),Port cons (t)", "20,2,1", 0, 46),
        ("ME HSFO (t),AE VLSFO (t),Total HSFO (t)", "20,2,20", 1, 44),
        ("Fuel (t),MGO (t)", "0,2", 0, 4),
    ],
)
def test_advice_on_noon_reports(tmp_path, header, cells, choice, tonnes):
    (path := tmp_path / "noon.csv").write_text(
        f"Date,Hours,speed_kn,{header}\n2025-05-01,24,12,{cells}\n2025-05-02,24,12,{cells}\n"
    )
    ship = changed(BULK_CARRIER, {"main_engine.fuel": "hfo"})
    result = followed(lambda more: explorer.assess(make_study(ship, AT_SEA, more), path), {}, choice)
    assert result["accepted_fuel_t"] == approx(tonnes)


def test_what_remains_on_board_is_never_offered_as_fuel(tmp_path):
    (path := tmp_path / "noon.csv").write_text("Date,speed_kn,HFO ROB (MT)\n2025-05-01,12,900\n2025-05-02,12,880\n")
    with pytest.raises(InputError, match="no fuel") as refusal:
        explorer.assess(make_study(BULK_CARRIER, AT_SEA), path)
    assert "log.columns" not in str(refusal.value)


def test_advice_on_a_sum_in_two_units():
    text, pods = "duration_h,Pod 1 (kW),Pod 2 (MW)\n10,1000,2\n", ["Pod 1 (kW)", "Pod 2 (MW)"]
    with pytest.raises(InputError, match=r"Call the key voyage.columns.propulsion instead"):
        make_study(BULK_CARRIER, text, {"voyage.columns.propulsion_kw": pods})
    assert explorer.evaluate(make_study(BULK_CARRIER, text, {"voyage.columns.propulsion": pods}))[
        "propulsion_mwh"
    ] == approx(30)


def test_hours_a_day_are_hours_and_a_doubtful_clock_is_said_to_be_one():
    study = make_study(BULK_CARRIER, "Mode,Speed (kn),Hours per day\nPort,0,10\nSea,12,14\n")
    assert explorer.evaluate(study)["voyage_time_h"] == approx(24)
    study = make_study(BULK_CARRIER, "Speed (kn),Time (min)\n5,10\n12,15\n10,40\n")
    assert "clock. If it is the time in each row, set voyage.columns.duration_min" in " ".join(study_notes(study))
