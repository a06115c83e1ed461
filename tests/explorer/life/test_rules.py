"""FuelEU, the ETS, the CII and the IMO's draft, year by year. The examples are derived from the rules' own figures."""

import numpy as np
import pytest

import explorer
from explorer.study.notes import study_notes
from tests.explorer.life.ships import bulk_carrier, burning, life, study

IN_EU = {"regulations.eu_share": 1, "voyage.max_hours_per_year": "none"}
OIL_ALONE = burning(12_000, 1_400)
HALF_IN_SCOPE = IN_EU | {
    "regulations.eu_share": 0.5,
    "gensets.aux.fuel": "biodiesel",
    "gensets.aux.sfoc_fuel": "biodiesel",
    "fuels.biodiesel.price_per_t": 1200,
}


def test_oil_alone_pays_a_penalty_that_grows():
    result = life(IN_EU | {"economics.first_year": 2025}, OIL_ALONE).sel(year=[2025, 2026, 2030])
    assert result["yearly_fueleu_intensity"].values == pytest.approx(91.63721, abs=1e-5)
    assert result["yearly_fueleu_balance_t"].values == pytest.approx([-1255.5, -1255.5, -3245.7], abs=0.05)
    assert result["yearly_fueleu_penalty"].values == pytest.approx([802_008, 882_209, 3_109_916], abs=1)


def test_the_ets_phases_in_and_then_counts_three_gases():
    result = life(IN_EU | {"economics.first_year": 2025, "regulations.ets_price_per_t": 1}, OIL_ALONE)
    assert result["yearly_cost"].sel(item="EU ETS", year=[2025, 2026]).values == pytest.approx([29_299, 42_514], abs=1)


@pytest.mark.parametrize(
    ("allocation", "intensity", "balances", "penalty"),
    [("proportional", 84.79938, [178.9, -1376.7], 950_301), ("cleanest_first", 77.85456, [1573.0, 17.5], 0)],
)
def test_half_scope(allocation, intensity, balances, penalty):
    changes = HALF_IN_SCOPE | {"regulations.fueleu_allocation": allocation}
    results = [life(changes | {"economics.first_year": year}, burning(9000, 1000)) for year in (2030, 2035)]
    assert results[0]["fueleu_intensity"] == pytest.approx(intensity, abs=1e-5)
    assert [one["yearly_fueleu_balance_t"][0] for one in results] == pytest.approx(balances, abs=0.05)
    assert results[1]["fueleu_penalty"] == pytest.approx(penalty, abs=1)


def test_format_2_counts_in_proportion():
    result = life(HALF_IN_SCOPE | {"format": 2}, burning(9000, 1000))
    assert result["fueleu_intensity"] == pytest.approx(84.79938, abs=1e-5)


def test_a_surplus_is_banked_until_it_is_used_up():
    result = life(HALF_IN_SCOPE | {"economics.lifetime_years": 15}, burning(9000, 1000))
    balance, bank = result["yearly_fueleu_balance_t"], result["yearly_fueleu_bank_t"]
    assert bank.values == pytest.approx(np.maximum(balance.cumsum().values, 0))
    first_fined = int(result["year"][result["yearly_fueleu_penalty"] > 0][0])
    assert first_fined == 2042
    left = -float(balance.cumsum().sel(year=first_fined))
    assert result["yearly_fueleu_penalty"].sel(year=2042) == pytest.approx(left * 1e6 / (77.85456 * 41_000) * 2400)


def test_a_pool_buys_a_surplus_and_sells_only_what_is_cheaper_than_the_penalty():
    sold = life(HALF_IN_SCOPE | {"regulations.pool_price_per_t": 200}, burning(9000, 1000))
    assert sold["yearly_cost"].sel(item="FuelEU pool", year=2030) == pytest.approx(-200 * 1573.0, rel=1e-4)
    assert not sold["yearly_fueleu_bank_t"].any()
    # The penalty is 639 for each t in its first year, and 64 more in each that follows.
    bought = life(IN_EU | {"regulations.pool_price_per_t": 600}, OIL_ALONE)
    assert not bought["yearly_fueleu_penalty"].any()
    dear = life(IN_EU | {"regulations.pool_price_per_t": 5000}, OIL_ALONE)
    assert dear["yearly_fueleu_penalty"].all()


@pytest.mark.parametrize(("year", "cost"), [(2030, 1_961_426), (2035, 5_096_978)])
def test_the_imos_draft(year, cost):
    changes = {"regulations.imo_net_zero.from_year": 2029, "economics.first_year": 2028}
    charged = life(changes | {"voyage.max_hours_per_year": "none"}, burning(10_000))["yearly_cost"]
    assert charged.sel(item="IMO net zero", year=year) == pytest.approx(cost, abs=1)
    assert charged.sel(item="IMO net zero", year=2028) == 0
    assert any("not law" in note for note in study_notes(study(changes)))


def test_the_imos_draft_is_off_unless_asked_for():
    assert "IMO net zero" not in life({"regulations.eu_share": 1})["item"]


@pytest.mark.parametrize(
    ("fuel", "intensity"),
    [("biodiesel", 16.38), ("hvo", 17.25), ("bio_methanol", 13.14), ("bio_lng", 29.43), ("e_methanol", 12.76)],
)
def test_built_in_renewable_fuels(fuel, intensity):
    changes = {"main_engine.fuel": fuel, "economics.first_year": 2034, "main_engine.type": "medium_speed"}
    result = life(IN_EU | changes | {"regulations.ets_price_per_t": 100})
    assert result["fueleu_intensity"] == pytest.approx(intensity, abs=0.005)
    assert any("certificate" in note for note in study_notes(study(changes)))


def test_an_e_fuel_counts_twice_through_2033():
    result = life(IN_EU | {"main_engine.fuel": "e_ammonia"})["yearly_fueleu_intensity"]
    assert result.sel(year=[2033, 2034]).values == pytest.approx([12.95 / 2, 12.95], abs=0.005)


def test_a_fuel_of_the_users_own_takes_nothing_from_an_example_of_its_name():
    own = {"lhv_mj_kg": 37, "co2_factor": 2.834, "well_to_tank_g_mj": 5}
    rules = IN_EU | {"regulations.ets_price_per_t": 100, "format": 2}
    named, other = (life(rules | {"main_engine.fuel": name, f"fuels.{name}": own}) for name in ("biodiesel", "blend"))
    assert named["ets_cost"] == other["ets_cost"] > 0


@pytest.mark.parametrize(("kind", "intensity"), [("medium_speed", 89.20), ("two_stroke", 76.08)])
@pytest.mark.parametrize("power_kw", [2000, 6000])
def test_the_eus_rules_take_the_default_slip_of_the_type_at_any_load(kind, intensity, power_kw):
    changes = IN_EU | {"format": 2, "main_engine.fuel": "lng", "main_engine.type": kind}
    changes |= {"regulations.ets_price_per_t": 80}
    rows = [{"duration_h": 100, "propulsion_kw": power_kw}]
    result, stated = life(changes, rows), {"fuels.lng.methane_slip": 0.031 if kind == "medium_speed" else 0.002}
    assert result["fueleu_intensity"] == pytest.approx(intensity, abs=0.005)
    assert result["ets_cost"] == pytest.approx(life(changes | stated, rows)["ets_cost"])


def test_a_measured_slip_counts_in_their_place():
    changes = IN_EU | {"main_engine.fuel": "lng", "main_engine.methane_slip_g_kwh": 1.5}
    result = life(changes)
    assert result["fueleu_intensity"] == pytest.approx(1e3 * result["co2e_t"] / (result["fuel_t"] * 49.1))
    assert result["fueleu_intensity"] < 85


def test_each_step_has_its_own_share():
    rows = [{"duration_h": 100, "propulsion_kw": 5000, "eu_share": share} for share in (0, 0.5, None)]
    rules = {"regulations": {"eu_share": 1, "ets_price_per_t": 100}}
    by_step, alike = life(rules, rows), life(rules | {"regulations.eu_share": 0.5}, burning(3000))
    for name in ("ets_cost", "fueleu_penalty", "life_cost"):
        assert by_step[name] == pytest.approx(alike[name])


def test_fuel_that_is_burnt_outside_the_eu_cannot_be_counted():
    rows = [
        {"duration_h": 100, "propulsion_kw": 5000, "eu_share": 0.5},
        {"duration_h": 100, "propulsion_kw": 0, "hotel_kw": 1000, "eu_share": 0},
    ]
    assert life(HALF_IN_SCOPE, rows)["fueleu_intensity"] == pytest.approx(91.74, abs=0.005)


def rated(changes=None):
    rules = {"regulations": {"ship_type": "bulk_carrier", "deadweight_t": 38000}, "economics.first_year": 2026}
    return explorer.evaluate(bulk_carrier(rules | (changes or {})))


def test_the_cii_follows_the_calendar_and_then_holds():
    ratio = rated()["yearly_cii_ratio"]
    cuts = np.array([11, 13.625, 16.25, 18.875, 21.5, 21.5]) / 100
    assert (ratio / ratio[0]).values[:6] == pytest.approx((1 - cuts[0]) / (1 - cuts))
    assert ratio[-1] == ratio.sel(year=2030)


def test_cii_years_count_up_to_the_first_d():
    result = rated({"regulations.cii_cut_per_year": 0.02625})
    letters = "".join(result["cii_rating"].values)
    assert 0 < result["cii_years"] == letters.index("D") < 15
    assert letters == "".join(sorted(letters))


def test_a_certified_biofuel_has_a_factor_of_its_own_in_the_cii_alone():
    blend = {"main_engine.fuel": "blend", "gensets.aux.fuel": "blend", "fuels.blend.like": "mdo"}
    plain, certified = rated(blend), rated(blend | {"fuels.blend.cii_co2_factor": 0.551})
    assert certified["cii"] / plain["cii"] == pytest.approx(0.551 / 3.206)
    assert (certified["co2_t"], certified["eedi"]) == (plain["co2_t"], plain["eedi"])


def test_a_vehicle_carriers_eexi_has_its_cubic_capacity_factor():
    def index(kind):
        rules = {"ship_type": "vehicle_carrier", "deadweight_t": 15000, "gross_tonnage": 55000, "index": kind}
        return rated({"regulations": rules})["eedi"]

    assert index("eedi") / index("eexi") == pytest.approx((15000 / 55000 / 0.35) ** -0.8)


@pytest.mark.parametrize("key", ["regulations.power_limit_kw", "main_engine.power_limit_kw"])
def test_a_ro_ro_ships_fj_stays_at_the_speed_of_her_full_rating(key):
    def emitted(kind, speed_kn, changes):
        rules = {"index": "eexi", "ship_type": kind, "gross_tonnage": 40000, "reference_speed_kn": speed_kn}
        rules["auxiliary_power_kw"] = 1e-9  # which fj does not apply to
        return speed_kn * rated({f"regulations.{name}": value for name, value in rules.items()} | changes)["eedi"]

    def fj(speed_kn, changes):
        return emitted("roro_cargo", speed_kn, changes) / emitted("tanker", speed_kn, changes)

    limited_kn = 20 * np.cbrt(0.83 * 5000 / (0.75 * 8000))
    assert fj(limited_kn, {key: 5000}) == pytest.approx(fj(20, {}))
    assert fj(20, {}) < 0.9 * fj(limited_kn, {}) < 0.9
