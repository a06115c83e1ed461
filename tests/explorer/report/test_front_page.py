"""The trawler's page, driven as a user would."""

import re

import numpy as np
import pytest

import explorer
from explorer.decision.recommendation import Recommendation
from explorer.report.pages import result_page
from explorer.wording import figure, to_order


@pytest.fixture(scope="module")
def html(front):
    return result_page(front)


@pytest.fixture(scope="module")
def thousand(random_front, trawler):
    return random_front(trawler, 1000, 8000)


@pytest.fixture(scope="module")
def cheap_or_frugal():
    """A front that must hold two plants, whatever the search happens to try.

    Two speeds save a tenth of the fuel, and here their gearbox is dear. So one variant is clearly the cheaper to buy,
    and the other burns clearly less. A search starts from each variant as the file has it.
    """
    changes = {
        "variables": False,
        "variables.variant": {"choices": ["baseline", "two_speed"]},
        "variables.main_engine.power_kw": {"min": 3000, "max": 4500, "step": 10},  # one step costs well under 1 %
        "costs.two_speed_gearbox_per_kw": 100,
        "uncertainty.hull.resistance_factor": {"min": 0.9, "max": 1.1},
        "search.objectives": ["fuel_t", "annual_cost", "capex", "voyage_time_h"],
        "search.uncertainty_samples": 16,
    }
    study = explorer.load_study("trawler", changes)
    return study, explorer.explore(study, evaluations=800)


def assert_shows(report, front):
    """The picked design's figures are those in the file."""
    design = front.sel(design=report.picked)
    expected = {
        "fuel_t": figure(design["fuel_t"].item()),
        "annual_cost": figure(design["annual_cost"].item()),
        "payback_years": figure(design["payback_years"].item(), "years").removesuffix(" years"),
        "variant": design["variant"].item().replace("_", " "),
        "gearbox.ratio": to_order(design["gearbox.ratio"].item()),
        "main_engine.power_kw": to_order(design["main_engine.power_kw"].item()),
    }
    for name, text in expected.items():
        assert report.text(f'#design tr[data-key="{name}"] td:nth-child(2)') == text
    assert f"export front.nc --design {report.picked} " in report.text("#export")


@pytest.mark.search
def test_an_end_of_the_front_is_folded_away_and_opens_against_the_baseline(show, html, front, trawler):
    report = show(html)
    card = report.page.locator(".fold .card", has_text="least fuel")
    assert not card.is_visible()
    report.page.get_by_text("The ends of the front").click()
    card.get_by_role("button").click()
    design = front.sel(design=report.picked)
    assert design["fuel_t"].item() == pytest.approx(front["fuel_t"].values.min(), rel=2e-3)
    change = 100 * (design["fuel_t"] / explorer.evaluate(trawler)["fuel_t"] - 1).item()
    assert f"{change:+.1f} %" in card.inner_text()
    assert_shows(report, front)
    assert report.cells("#uncertainty")[0][1:] == [figure(design[f"fuel_t_p{p}"].item()) for p in (10, 50, 90)]
    assert f"{int(100 * design['chance_feasible'].item())} %" in report.text("#chance")
    assert "The baseline, and so every saving against it" in report.text()


@pytest.mark.search
def test_opens_with_the_shortlist_and_shows_why_each_plant_wins(show, cheap_or_frugal):
    study, front = cheap_or_frugal
    report = show(result_page(front))
    plants = explorer.shortlist(front)
    featured = plants.sel(design=plants["featured_design"].values)
    assert set(featured["variant"].values) == {"baseline", "two_speed"}
    baseline = explorer.evaluate(study)["annual_cost"]
    savings = (100 * (1 - featured["annual_cost"] / baseline)).values
    assert f"{savings[0]:.1f} % less annual cost" in " ".join(report.text(".answer .saving").split())
    assert "extrapolated to low pitch" in report.text(".answer .doubts")
    shortlist = report.section("The shortlist")
    cards = report.page.locator(f"{shortlist} .card")
    assert cards.count() == len(savings) > 1
    difference = Recommendation(plants).plants[1].difference
    assert difference and difference in " ".join(cards.nth(1).inner_text().split())
    curve = next(trace for trace in report.traces("speed-curves") if trace["name"] == "Plant 2")
    assert curve["y"] == pytest.approx(plants["annual_cost"][plants["plant"] == 2].values, rel=1e-5)
    rows = {row[0]: row[1:] for row in report.cells(shortlist)}
    engine = [plants[name].sel(variable="main_engine.power_kw").values[0] for name in ("near_from", "near_to")]
    assert rows["Main engine power, kW"][0].endswith("({:,.0f} to {:,.0f})".format(*engine))
    assert rows["Chance to beat the baseline"][0] == f"{int(100 * plants['chance_better'].values[0, 0])} %"

    report.choose("Plant", "Plant 2")
    traces = report.traces("plant-2-saving")
    *bars, total = sorted(
        (y, foot, x) for one in traces for y, foot, x in zip(one["y"], one["base"], one["x"], strict=True)
    )
    assert total[1:] == pytest.approx((0, savings[1]), abs=0.01)
    assert [foot + size for _, foot, size in bars] == pytest.approx([*(bar[1] for bar in bars[1:]), total[2]], abs=0.01)


def assert_brushes_and_sorts(report, front):
    times = front["voyage_time_h"].values
    report.page.uncheck("#with-baseline")
    report.brush("voyage_time_h", -0.01, 0.5)
    kept = int(report.text("#kept").split()[0])
    plants = explorer.shortlist(front)
    on_axis = np.append(times, plants["voyage_time_h"].sel(design=plants["featured_design"]))
    fewest, most = (np.count_nonzero(times <= on_axis.min() + share * np.ptp(on_axis)) for share in (0.495, 0.505))
    assert 0 < fewest <= kept <= most < len(times)
    report.page.click('#designs button[data-key="fuel_t"]')
    quickest = front.sortby("voyage_time_h").isel(design=slice(kept)).sortby("fuel_t")
    assert [int(row[0]) for row in report.cells("#designs")] == quickest["design"].values[:10].tolist()
    report.page.click("#clear")
    report.settle()
    assert report.text("#kept") == f"{len(times)} designs"


@pytest.mark.search
def test_brush_sort_and_pick_a_design_in_each_view(show, html, front):
    report = show(html)
    assert_brushes_and_sorts(report, front)
    report.page.click('#designs button[data-key="annual_cost"]')
    report.page.click("#designs tbody tr")
    assert report.picked == front["annual_cost"].idxmin()
    assert_shows(report, front)

    report.page.select_option("#scatter-y", "capex")
    mark = report.box('#scatter [data-mark="Plant 1"] circle')
    report.page.mouse.click(mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2)
    assert report.text("#picked-title") == "Plant 1"

    axis = report.box('.grip[data-key="voyage_time_h"]')
    report.page.mouse.click(axis["x"] + axis["width"] / 2, axis["y"] + axis["height"] - 8)
    report.settle()
    assert front["voyage_time_h"].sel(design=report.picked).item() == pytest.approx(
        front["voyage_time_h"].values.min(), rel=2e-3
    )
    assert_shows(report, front)

    steps = explorer.evaluate(explorer.study_of_design(front, report.picked))
    engines = next(trace for trace in report.traces("load-split") if trace["name"] == "Main engines")
    assert [power or 0 for power in engines["y"]] == pytest.approx(steps["main_engine_kw"].values, rel=1e-5)
    assert [row[1] for row in report.cells("#design [data-table]")] == steps["mode"].values.tolist()
    for chart, metric in (("capex", "capex"), ("annual-cost", "annual_cost")):
        assert sum(report.traces(chart)[0]["x"]) == pytest.approx(steps[metric].item(), rel=1e-5)


@pytest.mark.search
def test_policy_allows_no_network_and_no_other_script(html):
    policy = re.search(r'Content-Security-Policy" content="([^"]*)"', html)[1].replace("&#39;", "'")
    assert re.match(r"default-src 'none'; script-src( 'sha256-\S+'){2};", policy)
    assert "http" not in policy


def test_five_thousand_designs_brush(show, thousand):
    front = thousand.isel(design=np.tile(np.arange(1000), 5))
    front = front.assign_coords(design=np.arange(5000))
    report = show(result_page(front))
    report.brush("payback_years", 0.95, 1.01)
    assert report.text("#kept") == f"{np.isinf(front['payback_years']).sum().item():,} of 5,000 designs"
    assert {row[3] for row in report.cells("#designs")} == {"never"}
    report.page.click("#clear")
    report.brush("gearbox.second_ratio", -0.01, 0.05)
    assert report.text("#kept") == f"{front['gearbox.second_ratio'].isnull().sum().item():,} of 5,000 designs"
    report.page.click("#clear")
    box = report.box("#scatter")
    report.drag((box["x"] + 70, box["y"] + 330), (box["x"] + 200, box["y"] + 200))
    assert 0 < int(report.text("#kept").split()[0].replace(",", "")) < 5000


def test_a_thousand_trawlers_are_under_ten_megabytes(thousand):
    assert len(result_page(thousand).encode()) < 10_000_000


def test_names_that_look_like_markup_stay_text(show, hostile, hostile_names, random_front):
    report = show(result_page(random_front(hostile, 30, 600)))
    assert report.text("h1") == " ".join(hostile_names)
    assert set(hostile_names) <= set(report.page.locator('[data-name="load-split"] .xtick').all_text_contents())
    assert "Capital cost, <b>$" in report.page.locator('[data-name="capex"] .xtitle').text_content()
    assert set(hostile_names[:2]) <= set(report.page.locator("#parallel text").all_text_contents())
    assert f"Speed ({hostile_names[0]}), kn" in report.text("#particulars")
    assert report.page.locator("script").count() == 3
