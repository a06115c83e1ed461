"""The worked examples of MEPC.364(79) and IACS PR 38, as mikeaw14/EEDIPy has their inputs, and real ships' lines."""

import numpy as np
import pytest

import explorer
from evaluators.economics.eedi import Engines, co2_per_hour, gas_factor, index_powers
from explorer.schema.money import Regulations
from explorer.ship.efficiency_index import index_line
from tests.support import flat_sfoc, make_study

OIL, GAS, NONE = 3.206, 2.75, np.nan
BULK = {"ship_type": "bulk_carrier", "deadweight_t": 81_200}
STEP = [{"duration_h": 1, "propulsion_kw": 5000, "hotel_kw": 300}]


def ship(main_kw, main_g_kwh, auxiliary_g_kwh, **rules):
    sets = {"aux": {"count": 2, "power_kw": 1000, "sfoc": flat_sfoc(auxiliary_g_kwh)}}
    engine = {"power_kw": main_kw, "sfoc": flat_sfoc(main_g_kwh)}
    return {"format": 2, "main_engine": engine, "gensets": sets, "regulations": rules}


def dual_fuel(gas, pilot, on_oil):
    energy = gas * 48.0 + pilot * 42.7
    fuels = {"fuel": "lng", "sfoc_fuel": "lng", "pilot_fuel": "mdo", "pilot_share": pilot * 42.7 / energy}
    return fuels | {"sfoc": flat_sfoc(energy / 48.0), "sfoc_on_oil_g_kwh": on_oil}


def bunkers(lng, hfo, mdo):
    return {"lng": lng * 0.450 * 0.95, "hfo": hfo * 0.991 * 0.98, "mdo": mdo * 0.9 * 0.98}


def test_mepc_364_case_1():
    result = explorer.evaluate(make_study(ship(9930, 165, 210, **BULK, reference_speed_kn=14, eedi_phase=0), STEP))
    assert result["eedi"].item() == pytest.approx(3.760, abs=5e-4)
    assert (result["eedi"] / result["eedi_ratio"]).item() == pytest.approx(4.377, abs=5e-4)
    assert 9930 / result["min_power_ratio"].item() == pytest.approx(9569.9, abs=0.05)


@pytest.mark.parametrize(("tanks", "index"), [((3100, 1200, 400), 2.778), ((600, 1800, 400), 3.608)])
def test_mepc_364_cases_2_and_3(tanks, index):
    changes = {"main_engine": dual_fuel(136, 6, 165), "gensets.aux": dual_fuel(160, 7, 187)}
    changes |= {f"fuels.{name}.bunkers_t": tonnes for name, tonnes in bunkers(*tanks).items()}
    study = make_study(ship(9930, 165, 210, **BULK, reference_speed_kn=14), STEP, changes)
    assert explorer.evaluate(study)["eedi"].item() == pytest.approx(index, abs=5e-4)


@pytest.mark.parametrize(("lng_m3", "factor", "index"), [(1000, 0.5195, 3.284), (600, 0.3462, 3.560)])
def test_mepc_364_cases_4_and_5(lng_m3, factor, index):
    """Two unlike main engines, which a study cannot have."""
    powers = index_powers(*np.array([9000, 0, 0, NONE, NONE]), existing=False)
    main = Engines(*np.array([[5 / 9, 4 / 9], [180 * OIL, 158 * GAS + 6 * OIL], [NONE, 185 * OIL]]))
    auxiliary = Engines(*np.array([[1], [160 * GAS + 7 * OIL], [187 * OIL]]))
    energy = np.multiply(list(bunkers(lng_m3, 1200, 400).values()), [48.0, 40.2, 42.7])
    assert gas_factor(powers, main, auxiliary, energy[0] / energy.sum()) == pytest.approx(factor, abs=5e-5)
    assert co2_per_hour(powers, main, auxiliary, energy[0] / energy.sum()) / (81_200 * 14) == pytest.approx(
        index, abs=5e-4
    )


@pytest.mark.parametrize(
    ("changes", "knots", "index"),
    [
        ({}, 20, 24.135),
        ({"shaft_machine": {"power_kw": 500, "efficiency": 0.95, "modes": ["pto"]}}, 19.89, 23.781),
        ({"shaft_machine": {"power_kw": 2000, "efficiency": 0.95}}, 19.71, 23.179),
        (
            {"shaft_machine": {"power_kw": 2000, "efficiency": 0.95}, "regulations.power_limit_kw": 18_000},
            19.41,
            22.360,
        ),
        (
            {"shaft_machine": {"power_kw": 1900, "efficiency": 0.95, "modes": ["pti"]}, "main_engine.power_kw": 18_000},
            20,
            24.637,
        ),
    ],
)
def test_iacs_pr_38(changes, knots, index):
    document = ship(20_000, 190, 215, ship_type="tanker", deadweight_t=20_000, reference_speed_kn=knots)
    assert explorer.evaluate(make_study(document, STEP, changes))["eedi"].item() == pytest.approx(index, abs=5e-4)


def test_an_eexi_with_no_trial_takes_the_approximate_speed():
    line = index_line(Regulations(**BULK))
    assert (line["average_speed"], line["average_power"]) == pytest.approx((14.473, 10_742.7), rel=5e-5)
    document = ship(9930, 165, 210, **BULK, index="eexi")
    assert explorer.evaluate(make_study(document, STEP))["eedi"].item() == pytest.approx(3.760 * 14 / 13.393, abs=1e-3)
    limited = explorer.evaluate(
        make_study(document, STEP, {"regulations.power_limit_kw": 6000, "regulations.reference_speed_kn": 12})
    )
    assert limited["eedi"].item() == pytest.approx((0.83 * 6000 * 165 + 496.5 * 210) * OIL / (81_200 * 12))


@pytest.mark.parametrize(
    ("kind", "deadweight", "phase", "required"),
    [
        ("bulk_carrier", 63_587, 1, 4.43),
        ("bulk_carrier", 80_700, 1, 3.95),
        ("bulk_carrier", 208_600, 1, 2.51),
        ("tanker", 25_039, 1, 7.83),
        ("tanker", 300_300, 1, 2.33),
        ("container_ship", 24_100, 2, 18.337),
        ("container_ship", 37_200, 1, 18.91),
        ("general_cargo", 62_041, 1, 8.92),
        ("lng_carrier", 94_637, 1, 8.881),
    ],
)
def test_the_requirements_that_builders_print(kind, deadweight, phase, required):
    line = index_line(Regulations(ship_type=kind, deadweight_t=deadweight, eedi_phase=phase))
    assert line["required_index"] == pytest.approx(required, rel=0.0025)


def test_the_reduction_rises_over_the_size_band_and_nothing_is_required_below_it():
    def required(deadweight):
        return index_line(Regulations(ship_type="bulk_carrier", deadweight_t=deadweight))["required_index"]

    assert required(15_000) == pytest.approx(0.85 * 961.79 * 15_000**-0.477)
    assert np.isnan(required(9000))


def test_the_reference_speed_is_the_clean_hulls_at_three_quarters_of_the_rating():
    hull = {"model": "power_law", "coefficient": 14_000, "sea_margin": 0.15, "fouling": 0.1}
    changes = {"hull": hull, "propeller": {"model": "efficiency", "efficiency": 0.7}}
    knots = (0.75 * 9930e3 * 0.7 / 14_000) ** (1 / 3) * 3600 / 1852
    result = explorer.evaluate(make_study(ship(9930, 165, 210, **BULK), STEP, changes))
    assert result["eedi"].item() == pytest.approx(3.760 * 14 / knots, abs=1e-3)
