"""What `evaluate` says of running machines, failures and slipping clutches."""

import json

import pytest

from tests.explorer.arranged import HULL, SUPPLY_SHIP, TWO_BUSES
from tests.support import changed, write_study

WORK = {"name": "work", "duration_h": 1, "propulsion_kw": 300, "hotel_kw": 300}


def condition(name, hotel_kw):
    return {"name": name, "duration_h": 0, "propulsion_kw": 0, "hotel_kw": hotel_kw, "buses_out": 1}


def words_of(text, opening):
    return [line.split() for line in text.splitlines() if line.strip().startswith(opening)]


def test_failures_are_listed_with_the_power_and_time_that_remain(cli, tmp_path):
    battery = {"capacity_kwh": 500, "power_kw": 900, "efficiency": 1.0, "conditions_at": "full_charge"}
    batteries = {"batteries.p": battery | {"bus": "port"}, "batteries.s": {"like": "p", "bus": "starboard"}}
    rows = [WORK, condition("light", 1500), condition("heavy", 2600)]
    folder = write_study(tmp_path / "study", changed(TWO_BUSES, batteries), rows)
    light, heavy = json.loads(cli("evaluate", folder, "--json").out)["failures"]
    assert (light["step"], light["minutes"], light["no_time_limit"]) == ("light", None, True)
    # Two sets and one battery are left. Its 400 kWh make up the 600 kW that the sets lack.
    assert [heavy[key] for key in ("left_kw", "load_kw", "minutes")] == pytest.approx([2900, 2600, 40])
    assert not heavy["no_time_limit"]
    printed = cli("evaluate", folder).out
    assert "2,900 2,600 40" in " ".join(words_of(printed, "heavy")[-1])
    assert "no limit" in " ".join(words_of(printed, "light")[-1])


def test_of_many_failures_the_worst_for_each_loss_is_printed(cli, tmp_path):
    rows = [WORK | {"name": f"load {hotel}", "hotel_kw": hotel} for hotel in (100, 200, 650, 300, 400, 500, 600)]
    ship = changed(TWO_BUSES, {"operation": {"survive": "any_bus", "min_running_gensets": 4}})
    folder = write_study(tmp_path / "study", ship, rows)
    printed = cli("evaluate", folder).out
    listed = words_of(printed.partition("Worst step")[2].partition("Metric")[0], "load")
    assert [row[:4] for row in listed] == [["load", "650", "bus", "port"], ["load", "650", "bus", "starboard"]]
    assert "the worst of 14 failures" in printed
    assert "the loss of bus port causes no blackout, but leaves motors and engines for 0 of the 300 kW" in printed


def test_each_machine_is_named_beside_its_power(cli, tmp_path):
    folder = write_study(tmp_path / "study", changed(TWO_BUSES, {"operation.ties": "open"}), [WORK])
    found = json.loads(cli("evaluate", folder, "--json").out)
    assert found["labels"]["each_genset_kw"] == found["gensets"] == ["a 1", "a 2", "b 1", "b 2"]
    assert found["labels"]["each_bus_kw"] == ["port", "starboard"]
    assert found["steps"]["each_genset_kw"] == [[pytest.approx(450), None, pytest.approx(150), None]]
    assert found["failures"] == []
    (running,) = found["steps"]["running"]
    assert set(running.split(", ")) == {"a 1", "b 1", "shaft machine (PTI)"} and running in cli("evaluate", folder).out


def test_a_controllable_pitch_on_a_slipping_clutch_is_shown_with_the_key_that_stops_it(cli, tmp_path):
    ship = {
        "format": 2,
        "hull": HULL,
        **SUPPLY_SHIP["shafts"]["centre"],
        "main_engine": {"power_kw": 3000, "rated_rpm": 750, "speed": "variable"},
        "gensets": {"aux": {"power_kw": 500}},
    }
    folder = write_study(
        tmp_path / "study", ship, [{"name": "harbour", "duration_h": 1, "speed_kn": 3, "hotel_kw": 200}]
    )
    slipping = cli("evaluate", folder).out
    assert "Slip" in slipping and 'In "harbour" the clutches slip' in slipping
    assert 'set main_engine.clutch = "stays_in"' in slipping
    assert "slip" not in cli("evaluate", folder, "--set", "main_engine.clutch=stays_in").out.lower()
    fixed = cli("evaluate", folder, "--set", "propeller.pitch=fixed", "--set", "propeller.pitch_ratio=0.9").out
    assert "Slip" in fixed and "stays_in" not in fixed
