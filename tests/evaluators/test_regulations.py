import numpy as np
import pytest

import explorer
from evaluators.economics.regulations import cii_rating
from explorer.study.loading import override
from tests.support import PLAIN_PLANT, flat_sfoc, make_study

HOUR = [{"duration_h": 1, "propulsion_kw": 490, "hotel_kw": 0}]  # burns 0.09 t


def burning(tonnes, regulations, miles=100.0, **fuels):
    """A voyage of 1,000 h on gensets that burn these tonnes of each fuel at 200 g/kWh."""
    sets = {name: {"power_kw": 5 * mass, "fuel": name, "sfoc": flat_sfoc(200)} for name, mass in tonnes.items()}
    rows = [{"distance_nm": miles, "speed_kn": miles / 1000, "propulsion_kw": 0, "hotel_kw": 5 * sum(tonnes.values())}]
    return explorer.evaluate(make_study({"gensets": sets, "regulations": regulations, "fuels": fuels}, rows))


def test_the_rating_example_of_mepc_354_78():
    assert cii_rating(np.array([9 / 10, 8.5 / 10, 11.9 / 10]), np.array([0.86, 0.94, 1.06, 1.18])).tolist() == [
        "B",
        "A",
        "E",
    ]


def test_the_cii_of_a_ro_ro_passenger_ship():
    result = burning(
        {"mdo": 19_000},
        {"ship_type": "roro_passenger", "gross_tonnage": 25_000, "year": 2019, "cargo_t": 5000},
        150_000,
    )
    assert result["cii"] == pytest.approx(16.24373, abs=1e-5)
    assert result["cii"] / result["cii_ratio"] == pytest.approx(19.18419, abs=1e-5)
    assert result["eeoi"] == pytest.approx(5 * 16.24373)
    assert "".join(result["cii_rating"].values) == "BBCCCCCC"


def test_example_1_of_the_essf_report_on_fueleu():
    result = burning({"hfo": 12_000, "mdo": 1400}, {"year": 2025, "eu_share": 1})
    assert result["fueleu_intensity"] == pytest.approx(91.63722, abs=1e-5)
    assert result["fueleu_penalty"] == pytest.approx(802_011, rel=1e-5)
    assert result["running_cost"] == result["fueleu_penalty"]
    assert burning({"hfo": 12_000, "mdo": 1400}, {"year": 2025, "eu_share": 0.5, "deficit_years": 3})[
        "fueleu_penalty"
    ] == pytest.approx(0.6 * 802_011, rel=1e-5)


@pytest.mark.parametrize(("slip", "tank_to_wake"), [(0.031, 70.70293), (0.017, 64.36808)])
def test_example_2_of_the_essf_report_on_methane_slip(slip, tank_to_wake):
    result = burning({"lng": 1000}, {"year": 2025, "eu_share": 1}, lng={"methane_slip": slip})
    assert result["fueleu_intensity"] == pytest.approx(18.5 + tank_to_wake, abs=1e-5)
    assert result["co2e_t"] == pytest.approx(49.1 * (18.5 + tank_to_wake))
    assert result["fueleu_penalty"] == 0


@pytest.mark.parametrize(("year", "tonnes"), [(2023, 0), (2024, 0.4 * 3.206), (2026, 3.206 + 28 * 5e-5 + 265 * 18e-5)])
def test_the_ets_phases_in(year, tonnes):
    assert burning({"mdo": 1000}, {"year": year, "eu_share": 0.5, "ets_price_per_t": 80})["ets_cost"] == pytest.approx(
        40_000 * tonnes
    )


def test_another_fuel_converts_by_energy_with_its_pilot():
    diesel = make_study(PLAIN_PLANT, HOUR, {"shaft_machine": False})
    methanol = {"main_engine.fuel": "methanol", "main_engine.pilot_fuel": "mdo", "main_engine.pilot_share": 0.05}
    one, other = explorer.evaluate(diesel), explorer.evaluate(override(diesel, methanol))
    assert other["energy_gj"] == pytest.approx(float(one["energy_gj"])) == pytest.approx(0.09 * 42.7)
    assert other["co2_t"] == pytest.approx(0.09 * (0.95 * 42.7 / 19.9 * 1.375 + 0.05 * 3.206))
    cube = explorer.sweep(diesel, {"main_engine.fuel": ["mdo", "lng", "ammonia"]})
    assert cube["fuel_t"].values == pytest.approx(0.09 * 42.7 / np.array([42.7, 48, 18.6]))


def test_running_hours_cost_and_steer_the_split():
    rows = [{"duration_h": 2, "propulsion_kw": 490, "hotel_kw": 100}]
    cheaper_set = {"gensets.aux.sfoc": flat_sfoc(190)}
    free, charged = (
        explorer.evaluate(
            make_study(
                PLAIN_PLANT,
                rows,
                cheaper_set | {"gensets.aux.maintenance_per_h": rate, "main_engine.maintenance_per_h": 7},
            )
        )
        for rate in (0, 5)
    )
    assert (free["running_hours"], charged["running_hours"]) == (4, 2)
    assert charged["running_cost"] == pytest.approx(100 * (500 * float(charged["fuel_t"]) + 14))


@pytest.mark.search
def test_net_present_value_is_maximised(trawler):
    table = explorer.compare(trawler)
    discounted = sum(1.08**-year for year in range(1, 21))
    expected = (table["running_cost"][0] - table["running_cost"]) * discounted - (table["capex"] - table["capex"][0])
    assert table["npv"].values == pytest.approx(expected.values)
    assert (
        explorer.explore(override(trawler, {"search.objectives": ["npv"]}), evaluations=900)["npv"] > table["npv"].max()
    )


@pytest.mark.search
@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"main_engine.fuel": "coal"}, "Known: mdo, mgo, diesel, lfo, hfo, lng, lpg, methanol, ammonia, hydrogen"),
        ({"regulations.ship_type": "yacht"}, "Known: bulk_carrier, gas_carrier, tanker"),
        ({"regulations.ship_type": "tanker"}, "regulations.deadweight_t is missing"),
        ({"fuels.bio.price_per_t": 1}, "fuels.bio needs lhv_mj_kg and co2_factor"),
        ({"main_engine": {"fuel": "methanol", "sfoc_g_kwh": 185}}, 'add main_engine.sfoc_fuel = "mdo"'),
        ({"search.objectives": ["cii"]}, "cii has no value: it needs regulations.ship_type"),
    ],
)
def test_what_is_unknown_or_missing_is_named(trawler, changes, text):
    with pytest.raises(explorer.InputError, match=text):
        explorer.explore(override(trawler, changes), evaluations=10)
