"""`combinator` and `simulate` on plants with named shafts."""

import pytest

import explorer
from explorer import InputError
from tests.named_plants import assert_same_figures, with_named_tables, with_two_sides
from tests.support import changed, make_study

TWIN = {
    "format": 3,
    "hull": {"model": "power_law", "exponent": 3, "coefficient": 56, "wake_fraction": 0.1, "thrust_deduction": 0.1},
    "propeller": {
        "model": "wageningen_b",
        "pitch": "controllable",
        "count": 2,
        "blades": 4,
        "area_ratio": 0.55,
        "diameter_m": 0.9,
    },
    "gearbox": {"ratio": 3.5},
    "main_engine": {"power_kw": 100, "rated_rpm": 2200, "idle_rpm": 700, "speed": "variable", "sfoc_g_kwh": 220},
    "combinator": {"grid_steps": 4},
    "simulation": {"duration_s": 100},
}
COMMANDS = pytest.mark.parametrize("command", [explorer.combinator, explorer.simulate])


def study(document, changes=None):
    return make_study(document, [{"duration_h": 1, "speed_kn": 10}], changes)


@COMMANDS
@pytest.mark.parametrize("written", [with_named_tables, with_two_sides])
def test_named_shafts_give_exactly_what_twin_lines_do(command, written):
    assert_same_figures(command(study(TWIN)), command(study(written(TWIN))))


def test_the_engine_need_not_be_the_first_in_the_study():
    ship = with_two_sides(TWIN)
    engines = dict(reversed(ship["main_engines"].items()))
    ship |= {"main_engines": {"spare": {"shaft": "port", "count": 0, "power_kw": 900}, **engines}}
    assert_same_figures(explorer.combinator(study(TWIN)), explorer.combinator(study(ship)))


@COMMANDS
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shafts.starboard.propeller.diameter_m": 0.8}, "shafts.port and shafts.starboard differ in their propellers"),
        ({"main_engines.starboard.wear_factor": 1.1}, "differ in their main engines"),
        ({"shafts.starboard.share": 0.4}, "differ in their shares of the thrust"),
        ({"shafts.port.propeller": {"pitch": "fixed", "pitch_ratio": 0.8}}, 'shafts.port.propeller.pitch is "fixed"'),
    ],
)
def test_other_shafts_are_refused_with_the_cause(command, changes, cause):
    with pytest.raises(InputError, match=cause):
        command(study(with_two_sides(TWIN), changes))


@COMMANDS
def test_unlike_engines_on_one_gear_are_refused(command):
    ship = changed(with_named_tables(TWIN), {"main_engines.son": {"like": "port", "power_kw": 50}})
    with pytest.raises(InputError, match=r"main_engines\.port and main_engines\.son drive one shaft"):
        command(study(ship))


@COMMANDS
def test_heat_changes_no_figure_and_is_said_to_be_left_out(command):
    heat = {"voyage.heat_kw": 80, "boiler.power_kw": 100, "main_engine.heat_recovery": 0.2}
    plain, heated = command(study(TWIN)), command(study(TWIN, heat))
    assert plain.equals(heated)
    assert ["Heat is left out" in str(one.attrs) for one in (plain, heated)] == [False, True]
