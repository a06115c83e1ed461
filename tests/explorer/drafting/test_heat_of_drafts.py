"""A draft's demand for heat, its recovery and its boiler."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import explorer
from evaluators.dispatch.method import needs_network
from explorer.drafting.heat import CLASSES
from explorer.model.model import Model
from explorer.schema.hull import SHIP_TYPES
from tests.explorer.drafting.test_sizing import drafted, settings, track
from tests.support import ROOT

IMO_TABLE = ROOT.parent / "shared" / "reference" / "imo_auxiliary_boiler.csv"
IMO_TYPES = {
    "tanker": "oil_tanker",
    "container_ship": "container",
    "gas_carrier": "liquefied_gas_tanker",
    "lng_carrier": "liquefied_gas_tanker",
    "roro_cargo": "roro",
    "roro_passenger": "ferry_ropax",
    "vehicle_carrier": "vehicle",
}
A_TANKERS_DAY = ([11.0] * 20 + [0] * 20, (80, 183, 32, 11))


def by_step(name, changes=None):
    result = explorer.evaluate(explorer.load_study("draft", changes))
    assert result["feasible"]
    return dict(zip(result["name"].values.tolist(), result[name].values.tolist(), strict=True))


@pytest.mark.parametrize("kind", CLASSES)
def test_the_loads_are_those_of_the_imos_table(kind):
    if not IMO_TABLE.exists():
        pytest.skip("the IMO's table in ../shared/reference is not beside this checkout")
    table = pd.read_csv(IMO_TABLE).query(f"ship_type == '{IMO_TYPES.get(kind, kind)}'")
    for row in table.itertuples():
        size = max(row.size_from, 1000) if kind == "roro_passenger" else row.size_from
        reached = [loads[1:] for loads in CLASSES[kind].loads if loads[0] <= size] or [(0, 0, 0)]
        assert reached[-1] == (row.boiler_berth_kw, row.boiler_anchor_kw, row.boiler_manoeuvring_kw)


@pytest.mark.parametrize("kind", SHIP_TYPES)
def test_every_variant_stays_on_the_quick_solver_and_its_boiler_alone_meets_the_demand(cli, kind):
    document, notes = drafted(cli, *settings(kind))
    study = explorer.load_study("draft")
    has_boiler = kind not in ("tug", "fishing_vessel", "offshore_supply", "general_cargo")  # this one is small
    assert ("boiler" in document) == ("heat_kw" in document["voyage"]) == has_boiler
    assert ("boiler_per_kw" in document["costs"]) == has_boiler
    assert "price" not in notes
    assert max(by_step("heat_kw").values()) <= document.get("boiler", {"power_kw": 0})["power_kw"]
    for variant in study.variants:
        batch = Model(study, variant=variant).builder.build(np.empty((1, 0)))
        assert not needs_network(batch.ships, batch.layouts[0].resolved.route.merged.steps)


def test_the_demand_at_sea_is_that_at_anchor_and_is_read_as_heat(cli):
    document, _ = drafted(cli, *settings("bulk_carrier"))
    assert by_step("heat_kw")["laden"] == approx(260)
    assert (document["main_engine"]["heat_recovery"], document["gensets"]["aux"]["heat_recovery"]) == (0.05, 0.2)
    assert by_step("boiler_kw")["laden"] == 0
    with_no_recovery = by_step("boiler_fuel_kg_h", {"gensets.aux.heat_recovery": 0})
    assert with_no_recovery["at berth"] == approx(3.6 * 260 / (0.85 * 42.7))


def test_a_four_stroke_recovers_more(cli):
    assert drafted(cli, *settings("roro_cargo"))[0]["main_engine"]["heat_recovery"] == 0.2


def test_a_tankers_pumps_run_only_while_she_discharges(cli):
    drafted(cli, *settings("tanker"))
    heat, hours = by_step("heat_kw"), by_step("duration_h")
    assert (heat["loading"], heat["discharging (guess)"]) == approx((150, 750))
    assert hours["loading"] == approx(hours["discharging (guess)"], abs=1)


def test_on_a_track_they_count_at_their_mean(cli):
    track(*A_TANKERS_DAY)
    document, _ = drafted(cli)
    assert (document["voyage"]["heat_kw"], document["voyage"]["berth_heat_kw"]) == (270, 880)
    assert document["boiler"]["power_kw"] >= 2700


def test_the_boiler_covers_the_heat_that_a_track_gives_even_on_a_tug(cli):
    track([8.6, 9.8, 9.7, 8.9, 10, 9.1], (52, 28, 8.5, 2.4))
    pd.read_csv("track.csv").assign(heat_kw=[50, 50, 800, 50, 50, 50]).to_csv("track.csv", index=False)
    document, notes = drafted(cli)
    assert 800 <= document["boiler"]["power_kw"] <= 1100
    assert "not feasible" not in notes


@pytest.mark.parametrize(
    ("kind", "given", "peak_kw"),
    [
        ("tug", "voyage.heat_kw=80", 80),
        ("tanker", "voyage.heat_kw=2000", 2600),
        ("tanker", "voyage.berth_heat_kw=300", 300),
        ("tanker", "voyage.heat_factor=3", 2250),
        ("tanker", "boiler={power_kw=900}", 750),
        ("tanker", "voyage.heat_kw=0", 0),
    ],
)
def test_heat_that_is_given_replaces_the_guess_and_is_supplied(cli, kind, given, peak_kw):
    document, _ = drafted(cli, *settings(kind, given))
    assert max(by_step("heat_kw").values()) == approx(peak_kw)
    assert ("boiler" in document) == (peak_kw > 0)


def test_a_draft_in_an_earlier_format_has_no_heat(cli):
    drafted(cli, *settings("tanker", "format=2", "economics.first_year=false"))
    assert "heat" not in Path("draft/study.toml").read_text() + Path("draft/voyage.csv").read_text()


@pytest.mark.parametrize("given", ["voyage.heat_kw=warm", "voyage.berth_heat_kw=-1", "boiler=false"])
def test_bad_heat_exits_2(cli, given):
    ran = cli("new", "draft", *settings("tanker", given))
    assert ran.status == 2
    assert given.partition("=")[0] in ran.err


def test_on_shore_power_the_boiler_makes_up_the_heat_of_the_sets(cli):
    drafted(cli, *settings("bulk_carrier", "shore={power_kw=2000, price_per_kwh=0.01}"))
    assert by_step("boiler_kw")["at berth"] == approx(260)
    assert by_step("boiler_kw", {"shore": False})["at berth"] < 200
