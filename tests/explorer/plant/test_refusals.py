"""A plant that cannot be is refused at once, with the cause."""

import pytest

from tests.explorer.plant.plants import BATTERIES, FATHER_AND_SON, SET, TWO_BOARDS, condition, hour
from tests.support import changed, write_study

MOTOR = {"shaft": "port", "bus": "port", "power_kw": 100, "efficiency": 1.0}


def several(table, count, keys):
    return {f"{table}.n{number}": keys for number in range(count)}


@pytest.mark.parametrize(
    ("changes", "row", "cause"),
    [
        ({"shaft_machines.port.shaft": "prot"}, {}, 'shaft_machines.port.shaft is "prot", which is not a shaft'),
        ({"gensets.port.bus": "prot"}, {}, "Did you mean port?"),
        ({"gensets.port.bus": False}, {}, "gensets.port.bus is missing; the ship has the buses port and starboard"),
        ({"ties.main.buses": ["port", "aft"]}, {}, 'ties.main.buses is "aft", which is not a bus'),
        ({"ties.main.buses": ["port", "port"]}, {}, 'ties.main is a loop from the bus "port" to itself'),
        ({"buses.aft": {}}, {}, "buses.aft is fed by nothing"),
        ({"gensets.starboard.count": 0}, {"ties": "open"}, "buses.starboard is fed by nothing while the ties are open"),
        ({"buses.port.current": "dc"}, {}, "ties.main.efficiency is missing; a converter between AC and DC"),
        ({"shafts.centre": {}}, {"propulsion_kw": 10}, "shafts.centre has no main engine"),
        ({"gearbox": {"efficiency": 0.9}}, {}, "gearbox stands beside named shafts"),
        ({"shafts.port.share": 0.7, "shafts.starboard.share": 0.7}, {}, "shafts have a share of 1.4 in all"),
        ({"buses.port.hotel_share": 0.2, "buses.starboard.hotel_share": 0.2}, {}, "hotel_share of 0.4 in all"),
        ({"gensets.starboard.like": "prot"}, {}, 'gensets.starboard.like is "prot"'),
        ({"gensets.port.like": "starboard"}, {}, "goes round in a circle: port, starboard, port"),
        (BATTERIES | {"batteries.starboard.min_soc": 0.3}, {}, "batteries.starboard.min_soc differs"),
        (BATTERIES | {"batteries.starboard.life_years": 9}, {}, "batteries.starboard.life_years differs"),
        ({"battery": {"bus": "port", "capacity_kwh": 10}}, {}, "battery needs its power_kw, or a max_c_rate"),
        (several("shafts", 3, {}), {}, "shafts.n2 is one shaft table too many: the limit is 4"),
        (several("buses", 7, {}), {}, "buses.n6 is one bus table too many: the limit is 8"),
        (several("shaft_machines", 3, MOTOR), {}, "shafts.port has 4 shaft machines, but the limit is 3"),
        (several("main_engines", 5, {"shaft": "port", "power_kw": 900}), {}, "5 kinds of main engine"),
        (several("main_engines", 3, {"shaft": "port", "power_kw": 900, "count": 5}), {}, "216 line-ups"),
        (several("gensets", 9, SET | {"bus": "port"}) | {"operation.genset_sharing": "equal"}, {}, "4,608 line-ups"),
        ({}, {"buses_out": 2}, "buses_out of 2 in voyage.csv leaves none"),
        ({}, {"thruster_kw": 50}, "thrusters are missing"),
        ({}, {"survive": "anything"}, "line 2: survive is 'anything', but must be one of nothing, any_source, any_bus"),
        ({}, {"endurance_h": 1}, "which only a design condition may have"),
    ],
)
def test_two_boards_that_cannot_be(cli, tmp_path, changes, row, cause):
    ran = cli("evaluate", write_study(tmp_path / "ship", changed(TWO_BOARDS, changes), [hour(**row)]))
    assert (ran.status, ran.out) == (2, "")
    assert cause in " ".join(ran.err.split())


@pytest.mark.parametrize(
    ("changes", "row", "cause"),
    [
        ({"main_engines.son.shaft": "wing"}, {}, "Add [shafts.wing], or leave the key out"),
        ({"main_engines.son.speed": "fixed", "main_engines.father.speed": "variable"}, {}, "on the same shaft"),
        ({"operation.survive": "any_bus"}, {}, "which needs another to be left"),
        ({}, {"gensets_out": 1}, "has nothing to lose"),
        ({"shaft_machine": {"like": "son", "power_kw": 1, "efficiency": 1}}, {}, "belongs only in a named table"),
    ],
)
def test_one_shaft_that_cannot_be(cli, tmp_path, changes, row, cause):
    ran = cli("evaluate", write_study(tmp_path / "ship", changed(FATHER_AND_SON, changes), [hour(), condition(**row)]))
    assert (ran.status, ran.out) == (2, "")
    assert cause in " ".join(ran.err.split())
