"""What a front's page says before it is scrolled, and how each plant opens from there."""

import re
import shlex

import pytest

import explorer
from explorer.report.pages import result_page
from explorer.wording import figure
from explorer.workflows.output import write_front

LAPTOP = (1366, 768)
PHONE = (390, 844)
PANELS = (".saving", ".reasons", ".doubts", ".diagram", ".front")


def on_one_line(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", ["tanker", "hybrid_tug", "bulker_retrofit"])
def test_the_whole_answer_fits_a_laptop(show, random_front, name):
    report = show(result_page(random_front(explorer.load_study(name), 8, 1500)))
    report.resize(*LAPTOP)
    assert report.text(".lead").startswith(("Order ", "Refit her with ", "Keep her as she is"))
    for panel in PANELS:
        box = report.page.locator(f".answer {panel}").bounding_box()
        assert box["y"] + box["height"] <= LAPTOP[1], panel
    assert report.page.locator('#overview [data-mark="Plant 1"]').is_visible()
    first_screen = report.text("header") + report.text(".answer")
    assert not re.search(r"\d,\d{3},\d{3}|\d\.\d{4}", first_screen)  # more digits than a model has


def test_the_saving_is_that_of_the_exported_plant_at_equal_speeds(show, edited, random_front):
    only_the_gearbox = {"variables": False, "variables.gearbox.efficiency": {"min": 0.98, "max": 0.99}}
    fixed_speeds = {"voyage.csv": "name,duration_h,speed_kn\nout,100,11\n"}
    study = edited("trawler", {"efficiency = 0.98 ": "efficiency = 0.9 "}, fixed_speeds, only_the_gearbox)
    front = random_front(study, 5, 5)
    plants = explorer.shortlist(front)
    plant = explorer.evaluate(explorer.study_of_design(plants, int(plants["featured_design"][0])))
    baseline = explorer.evaluate(study)
    saved_t = (baseline["fuel_t"] - plant["fuel_t"]).item()

    report = show(result_page(front))
    assert "at equal speeds" in report.text(".answer .saving h3")
    tiles = on_one_line(report.text(".tiles"))
    assert f"{100 * saved_t / baseline['fuel_t'].item():.1f} % less fuel {figure(saved_t, 't')}" in tiles
    assert "gearbox" in report.text(".answer .reasons")


def test_each_plant_is_marked_says_how_it_differs_and_opens_in_detail(show, varied_page, varied_advice):
    report = show(varied_page)
    assert varied_advice[0].order in report.text(".lead")
    assert report.text("#design-title") == "Plant 1"
    cards = report.page.locator(f"{report.section('The shortlist')} .card")
    assert cards.count() == len(varied_advice)
    for card, advice in zip(cards.all(), varied_advice, strict=True):
        assert report.page.locator(f'#overview [data-mark="{advice.name}"]').is_visible()
        if advice.number > 1:
            assert advice.difference and advice.difference in on_one_line(card.inner_text())
        card.get_by_role("button").click()
        report.settle()
        assert report.text("#design-title") == advice.name
        assert 0 <= report.page.locator("#design-title").bounding_box()["y"] < LAPTOP[1]
        assert f"--plant {advice.number} " in report.text("#export")


def test_a_plants_export_command_writes_the_plant_that_is_shown(show, cli, tmp_path, varied_front, varied_page):
    write_front(varied_front, tmp_path)
    report = show(varied_page)
    report.page.get_by_role("button", name="Plant 2", exact=True).click()
    *arguments, folder = shlex.split(report.text("#export"))[1:]
    assert cli(*arguments, folder).status == 0
    exported = explorer.evaluate(explorer.load_study(tmp_path / folder))
    for name in ("fuel_t", "capex"):
        assert report.text(f'#design-metrics [data-key="{name}"] td:nth-child(2)') == figure(exported[name].item())


def test_a_twin_screw_ship_counts_the_engines_of_both_shafts(show, random_front):
    study = explorer.load_study(
        "hybrid_tug", {"variables": False, "variables.main_engine.power_kw": {"choices": [1900]}}
    )
    report = show(result_page(random_front(study, 1, 4)))
    assert "2 x 1,900 kW" in report.text(".lead")
    assert report.text('#particulars [data-key="main_engine.count"] td:nth-child(2)') == "2"


def test_a_filtered_front_names_its_filter_and_is_not_called_the_front(show, varied_front):
    limit_h = round(varied_front["voyage_time_h"].median().item())
    report = show(result_page(explorer.filter_front(varied_front, f"voyage_time_h<={limit_h}")))
    assert report.text(".lead").startswith(f"For voyage time at most {limit_h} h, order ")
    assert report.text(".answer .front h3").startswith("Part of the front")


def test_a_phone_shows_the_whole_menu_and_no_toolbar_covers_a_legend(show, varied_page):
    report = show(varied_page)
    report.resize(*PHONE)
    for link in report.page.locator("nav a").all():
        box = link.bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= PHONE[0]
    charts = report.page.locator("[data-chart]:visible:has(.legend)").all()
    assert charts
    for chart in charts:
        toolbar, legend = (chart.locator(part).first.bounding_box() for part in (".modebar", ".legend"))
        assert toolbar["y"] + toolbar["height"] <= legend["y"]
