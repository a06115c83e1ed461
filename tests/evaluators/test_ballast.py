"""Wake, thrust deduction and resistance at other draughts. Ships with no source named are synthetic."""

import numpy as np
import pytest

import explorer
from evaluators.constants import GRAVITY
from evaluators.hull.ballast import COMPARED_AT_FROUDE, HIGHEST_FACTOR
from evaluators.hull.holtrop import holtrop_resistance
from evaluators.hull.interaction import deduction_at_draught, inflow_at_draught
from evaluators.hull.ship_types import FORMS
from evaluators.hull.state import HullState, condition_of, prepare_hull
from explorer.schema.document import ShipSpec
from explorer.ship.records import ship_records
from explorer.study.notes import study_notes
from explorer.voyage.columns import blank_steps
from tests.support import flat_sfoc, make_study
from validation.model_tests import HULLS

PROPELLER = {"model": "wageningen_b", "blades": 4, "area_ratio": 0.55, "diameter_m": 5.8, "pitch_ratio": 0.75}
TANKER = {
    "format": 3,
    "hull": {"model": "holtrop", "ship_type": "tanker", "length_pp_m": 176, "beam_m": 32.2, "draught_m": 11}
    | {"block_coefficient": 0.79},
    "propeller": PROPELLER,
    "main_engine": {"power_kw": 12_000, "rated_rpm": 130, "sfoc": flat_sfoc(170), "type": "thesis"},
}
LADEN = {"duration_h": 1, "speed_kn": 13}
IN_BALLAST = LADEN | {"draught_fore_m": 5, "draught_aft_m": 7.2}
AS_RELEASED = {"hull.draught_model": "holtrop"}


def sailed(rows, changes=None):
    return explorer.evaluate(make_study(TANKER, rows, changes))


class Floating:
    """A hull, for asking the kernels about many draughts quickly."""

    def __init__(self, hull):
        document = {"format": 3, "hull": {"model": "holtrop", **hull}, "propeller": PROPELLER, "voyage": {"file": ""}}
        self.ship, self.state = ship_records(ShipSpec.model_validate(document))[0], HullState.new()
        prepare_hull(self.ship, 0, self.state)
        self.step = blank_steps(1)[0]

    def condition(self, fore, aft):
        self.step["draught_fore"], self.step["draught_aft"] = fore, aft
        return self.state.conditions[condition_of(self.ship.hull, self.step, self.state)]

    def resistance(self, fore, aft, froude):
        condition = self.condition(fore, aft)
        speed = froude * np.sqrt(GRAVITY * self.ship.hull.length_pp)
        holtrop_resistance(condition.form, condition.terms, self.ship.water, speed, self.state.parts)
        return self.state.parts.total * condition.ballast_factor


def random_hull(seed):
    """From a small tug to the largest ore carrier, and well beyond Hollenbach's models."""
    rng = np.random.default_rng(seed)
    length = np.exp(rng.uniform(np.log(20), np.log(400)))
    beam = length / rng.uniform(3.2, 8.5)
    draught = max(beam / rng.uniform(1.9, 5.0), length / 20)  # Holtrop's waves run away on a shallower hull in ballast
    return {
        "ship_type": str(rng.choice(list(FORMS)[1:])),
        "length_pp_m": length,
        "beam_m": beam,
        "draught_m": draught,
        "block_coefficient": rng.uniform(0.48, 0.9),
    }


def test_mollands_example_of_wake_and_thrust_deduction_in_ballast():
    """Molland, Turnock and Hudson (2011), 8.8.4: 0.7 of the draught, and 3 m of trim by the stern."""
    ship = Floating({"length_m": 150, "length_pp_m": 150, "beam_m": 22, "draught_m": 10, "block_coefficient": 0.75})
    hull, form = ship.ship.hull, ship.condition(5.5, 8.5).form
    assert 1 - (1 - 0.320) * inflow_at_draught(hull, form) == pytest.approx(0.336, abs=5e-4)
    assert deduction_at_draught(hull, 0.180, form.draught) == pytest.approx(0.196, abs=5e-4)


def test_the_japan_bulk_carrier_in_ballast():
    """Her volume and wetted area, from NMRI for the Tokyo 2015 workshop."""
    ship = Floating(HULLS["JBC"])
    hull, form = ship.ship.hull, ship.condition(7.215, 10.015).form
    assert form.volume / hull.volume == pytest.approx(0.500, abs=0.002)
    assert form.wetted_area / hull.wetted_area == pytest.approx(0.750, abs=0.008)


@pytest.mark.parametrize(
    ("ship_type", "length", "beam", "draught", "block", "fore", "aft", "ratio"),
    [
        ("tanker", 174, 32.2, 13.2, 0.79, 6.4, 8.5, 0.850),
        ("gas_carrier", 110, 16.8, 6.6, 0.67, 3.2, 4.6, 0.875),
        ("bulk_carrier", 194, 32.2, 13.4, 0.82, 6.2, 8.6, 0.836),
    ],
)
def test_resistance_in_ballast_has_hollenbachs_ratio(ship_type, length, beam, draught, block, fore, aft, ratio):
    """The ratios are of his whole method at a Froude number of 0.15, with his own wetted areas, worked out apart."""
    dimensions = {"length_pp_m": length, "beam_m": beam, "draught_m": draught, "block_coefficient": block}
    ship = Floating({"ship_type": ship_type, **dimensions})
    laden = ship.resistance(draught, draught, COMPARED_AT_FROUDE)
    assert ship.resistance(fore, aft, COMPARED_AT_FROUDE) / laden == pytest.approx(ratio, rel=0.015)


@pytest.mark.parametrize("seed", range(30))
def test_any_hull_has_more_resistance_the_deeper_she_floats(seed):
    hull = random_hull(seed)
    ship, draughts = Floating(hull), hull["draught_m"] * np.linspace(0.45, 1.3, 18)
    for froude in (0.03, 0.12, 0.2):
        resistances = [ship.resistance(draught, draught, froude) for draught in draughts]
        assert (np.diff(resistances) > 0).all()


@pytest.mark.parametrize("seed", range(30))
def test_no_hull_has_more_resistance_in_trimmed_ballast_than_laden(seed):
    hull = random_hull(seed)
    ship, design = Floating(hull), hull["draught_m"]
    for froude in (0.03, 0.12, 0.2):
        laden = ship.resistance(design, design, froude)
        for fore, aft in ((0.35, 0.65), (0.5, 0.7), (0.7, 0.9)):
            assert 0.4 * laden < ship.resistance(fore * design, aft * design, froude) < laden


@pytest.mark.parametrize("seed", range(30))
def test_the_correction_is_bounded_and_continuous_in_draught_and_trim(seed):
    hull, rng = random_hull(seed), np.random.default_rng(seed)
    ship, design = Floating(hull), hull["draught_m"]

    def corrections(share, trim):
        condition = ship.condition(design * share * (1 - trim), design * share * (1 + trim))
        return condition.ballast_factor, condition.thrust_deduction

    for share in (0.4, 0.6, 1.0, *rng.uniform(0.25, 1.5, 5)):  # the first three are where its pieces meet
        for trim in (0.0, rng.uniform(-0.2, 0.5)):
            factor, deduction = corrections(share, trim)
            assert 1.0 <= factor <= (HIGHEST_FACTOR if share < 1 else 1.0 + 1e-12)
            assert 0.0 <= deduction < 0.4
            for nudge in (-1e-6, 1e-6):
                assert corrections(share + nudge, trim + nudge) == pytest.approx((factor, deduction), abs=1e-4)


@pytest.mark.parametrize("changes", [{}, {"hull.machinery_mass_t": 50}, {"hull.machinery_mass_t": 900}])
def test_the_models_agree_exactly_at_the_design_draught_whatever_the_machinery_weighs(changes):
    rows = [LADEN, LADEN | {"draught_m": 11}, IN_BALLAST, LADEN]
    new, old = (sailed(rows, changes | model)["propulsion_kw"].values for model in ({}, AS_RELEASED))
    assert (new == old).tolist() == [True, True, False, True]


def test_formats_1_and_2_keep_holtrops_method_alone():
    released = sailed([IN_BALLAST], {"format": 2})["propulsion_kw"].item()
    assert released == sailed([IN_BALLAST], AS_RELEASED)["propulsion_kw"].item()
    assert sailed([IN_BALLAST])["propulsion_kw"].item() > 1.1 * released


def test_a_note_tells_of_the_ballast_model_where_it_would_matter():
    def has_note(rows, version):
        return any("draught_model" in note for note in study_notes(make_study(TANKER, rows, {"format": version})))

    assert has_note([LADEN, IN_BALLAST], 2)
    assert has_note([LADEN | {"draught_m": 7}], 2)
    assert not has_note([LADEN, LADEN | {"draught_m": 10.5}], 2)
    assert not has_note([LADEN, IN_BALLAST], 3)


@pytest.mark.parametrize("version", [2, 3])
def test_trim_by_the_stern_lowers_the_wake_in_ballast(version):
    even_keel = LADEN | {"draught_m": 6.1}
    laden, trimmed, level = sailed([LADEN, IN_BALLAST, even_keel], {"format": version})["wake_fraction"].values
    assert laden < trimmed < level


def test_the_propeller_does_not_change_the_resistance_in_ballast():
    propellers = [{}, {"propeller.diameter_m": 5.2, "propeller.pitch_ratio": 0.95}, {"propeller.count": 2}]
    resistances = {sailed([IN_BALLAST], changes)["resistance_n"].item() for changes in propellers}
    assert len(resistances) == 1
    assert resistances.pop() > 0


@pytest.mark.parametrize(
    ("changes", "follows"),
    [({}, True), (AS_RELEASED, False), ({"hull.thrust_deduction": 0.2}, False), ({"propeller.count": 2}, False)],
)
def test_only_a_single_screws_estimated_thrust_deduction_follows_the_draught(changes, follows):
    laden, in_ballast = sailed([LADEN, IN_BALLAST], changes)["thrust_deduction"].values
    assert in_ballast > laden if follows else in_ballast == laden


def test_a_margin_on_power_is_exact_in_ballast_too():
    rows = [LADEN, IN_BALLAST, LADEN]
    with_margin = sailed(rows, {"hull.sea_margin": 0.15})["propulsion_kw"]
    np.testing.assert_allclose(with_margin, 1.15 * sailed(rows)["propulsion_kw"], rtol=1e-6)


def test_each_draught_keeps_its_own_correction_however_many_there_are():
    rows = [LADEN | {"draught_m": draught} for draught in np.tile(np.linspace(6, 12, 10), 2)]
    rows = [row | {"speed_kn": 10 + index / 20} for index, row in enumerate(rows)]
    alone = [sailed([row])["propulsion_kw"].item() for row in rows]
    assert sailed(rows)["propulsion_kw"].values.tolist() == alone
