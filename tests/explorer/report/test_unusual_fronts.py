"""Fronts that lack something the trawler's has, or have far more of it."""

import numpy as np
import pytest

import explorer
from explorer.report.front import page
from explorer.report.pages import page_of, result_page

POWER_ONLY = """
[main_engine]
power_kw = 1000
sfoc = { load = [0.25, 0.75, 1.0], g_kwh = [220, 190, 195] }
[gensets.aux]
power_kw = 200
sfoc_g_kwh = 210
[voyage]
file = "voyage.csv"
hotel_kw = 50
[variants.other_voyage]
voyage.file = "other.csv"
[variables]
variant = { choices = ["baseline", "other_voyage"] }
main_engine.power_kw = { min = 1000, max = 3000 }
[search]
objectives = ["fuel_t"]
"""


def chart_names(report):
    return report.page.eval_on_selector_all("figure", "(nodes) => nodes.map((node) => node.dataset.name)")


@pytest.mark.search
def test_only_leg_speeds_and_an_infeasible_baseline(show, edited):
    study = edited("yangtze", {"max = 361": "max = 250"})
    report = show(result_page(explorer.explore(study, evaluations=600)))
    assert chart_names(report) == [
        "speed-curves",
        "plant-1-saving",
        "load-split",
        "modes",
        "annual-cost",
        "convergence",
    ]
    assert "The baseline itself is infeasible (voyage_time_h is" in report.text(".answer .doubts")
    rows = [row[:2] for row in report.cells(report.section("How far to trust it"))]
    assert ["Plant 1", "Voyage time at most 250 h"] in rows
    assert dict(rows)["Voyage time at most 250 h"].endswith(" h, binds")


@pytest.mark.search
def test_one_design_and_one_objective(show):
    study = explorer.load_study("yangtze", {"search.objectives": ["fuel_t"]})
    report = show(result_page(explorer.explore(study, evaluations=600)))
    assert report.text("#kept") == "1 design"
    assert "The front has one design" in report.text(".answer .front")


@pytest.mark.search
def test_a_saving_from_slow_steaming_is_called_so(edited):
    study = edited("yangtze", {"11.47": "16", "12.04": "16", "6.67": "16", "12.6": "16", "13.0": "16"})
    (answer,) = page_of(explorer.explore(study, evaluations=600)).sections[0].blocks
    assert not answer.tiles
    assert answer.saving[0].startswith("At equal speeds it saves nothing")
    assert "At its own slower speeds" in answer.saving[0]


@pytest.mark.search
def test_a_filtered_and_merged_front_keeps_its_numbers(show):
    front = explorer.explore(explorer.load_study("yangtze"), evaluations=600)
    kept = explorer.merge_fronts([front, front]).isel(design=[9, 2, 5])
    report = show(result_page(kept))
    assert [row[0] for row in report.cells("#designs")] == ["9", "2", "5"]
    report.page.locator("#designs tbody tr").nth(1).click()
    assert "--design 2 " in report.text("#export")
    assert "no record of its convergence" in report.text()


def test_hundreds_of_legs(show, edited, random_front):
    legs = "".join(f"leg {i},{5 + i % 7},10,8,12\n" for i in range(300))
    study = edited("yangtze", files={"voyage.csv": "name,distance_km,speed_kmh,min_speed_kmh,max_speed_kmh\n" + legs})
    front = random_front(study, 20, 20)
    report = show(result_page(front))
    report.page.click("#designs tbody tr")
    report.settle()
    speeds = next(trace for trace in report.traces("modes") if trace["mode"] == "lines")["y"]
    assert len(speeds) == 48
    assert "Median leg speed" in report.text("#particulars")
    hours = [float(row[2]) for row in report.cells("#design [data-table]")]
    assert sum(hours) == pytest.approx(front["voyage_time_h"].sel(design=report.picked).item(), rel=1e-3)


def test_a_long_voyage_is_detailed_for_some_designs(show, edited, random_front, monkeypatch):
    powers = np.random.default_rng(0).integers(100, 900, 20_000)
    files = {
        "study.toml": POWER_ONLY,
        "voyage.csv": "duration_h,propulsion_kw\n" + "".join(f"0.01,{power}\n" for power in powers),
        "other.csv": "duration_h,propulsion_kw\n100,500\n100,700\n",
    }
    monkeypatch.setattr(page, "MAX_STEPS_SAILED", 8000)
    front = random_front(edited("yangtze", files=files), 40, 40)
    report = show(result_page(front))
    assert chart_names(report)[-3:] == ["load-split", "modes", "engine-map"]
    rows = report.page.locator("#designs tbody tr")
    for index in range(10):
        rows.nth(index).click()
        if report.page.is_visible("#no-detail"):
            break
    report.page.click("#nearest")
    report.settle()
    stages = report.cells("#design [data-table]")
    fuel = sum(float(row[2]) * float(row[-1]) for row in stages) / 1000
    assert fuel == pytest.approx(front["fuel_t"].sel(design=report.picked).item(), rel=1e-3)


@pytest.mark.search
def test_an_empty_front_or_a_foreign_dataset_is_refused(front):
    with pytest.raises(explorer.InputError, match="no design"):
        result_page(front.isel(design=[]))
    with pytest.raises(explorer.InputError, match="no report"):
        result_page(front.drop_attrs())
