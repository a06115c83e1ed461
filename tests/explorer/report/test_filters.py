"""Filters on a front's page: set from the keyboard, always listed, and honest about the picked design."""

import numpy as np
import pytest

MOST_TABS = 80


@pytest.fixture
def report(show, varied_page):
    return show(varied_page)


def tab_to(report, selector, key="Tab"):
    """Press `key` until the element has the focus."""
    for _ in range(MOST_TABS):
        report.page.keyboard.press(key)
        if report.page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"The keyboard never reaches {selector}.")


def press(report, *keys):
    for key in keys:
        report.page.keyboard.press(key)
    report.settle()


def choose_with_arrows(report, value):
    """Go through the options of the focused selector, down to `value`."""
    values = report.page.evaluate("[...document.activeElement.options].map((option) => option.value)")
    press(report, "Home", *["ArrowDown"] * values.index(value))


def set_upper_limit(report, column, limit):
    tab_to(report, "#filter-column")
    choose_with_arrows(report, column)
    tab_to(report, "#filter-to")
    report.page.keyboard.type(str(limit))
    press(report, "Enter")


def listed_filters(report):
    return report.page.locator("#filters li span").all_inner_texts()


def test_filter_sort_pick_and_drop_a_filter_with_the_keyboard_alone(report, varied_front):
    hours = varied_front["voyage_time_h"].values
    limit_h = round(np.median(hours))
    set_upper_limit(report, "voyage_time_h", limit_h)
    assert listed_filters(report) == [f"Voyage time, h: at most {limit_h}"]
    assert report.text("#kept") == f"{np.count_nonzero(hours <= limit_h)} of 40 designs"

    tab_to(report, "#filter-column", "Shift+Tab")
    choose_with_arrows(report, "variant")
    tab_to(report, "#filter-word")
    choose_with_arrows(report, "two speed")
    press(report, "Tab", "Enter")
    kept = varied_front.isel(design=(hours <= limit_h) & (varied_front["variant"].values == "two_speed"))
    assert report.text("#kept") == f"{kept.sizes['design']} of 40 designs"

    tab_to(report, '#designs button[data-key="fuel_t"]')
    press(report, "Enter")
    tab_to(report, "#designs tbody tr")
    press(report, "Enter")
    assert report.picked == kept["fuel_t"].idxmin()

    for _ in range(2):
        tab_to(report, "#filters button", "Shift+Tab" if len(listed_filters(report)) == 2 else "Tab")
        press(report, "Enter")
    assert report.text("#kept") == "40 designs"


def test_a_plant_opens_in_detail_from_the_keyboard(report):
    tab_to(report, ".card:nth-child(2) button")
    press(report, "Enter")
    assert report.page.evaluate("document.activeElement.textContent") == "Plant 2"
    assert "--plant 2 " in report.text("#export")


def test_a_filter_stays_listed_when_its_axis_is_no_longer_shown(report):
    report.page.select_option("#scatter-y", "capex")
    box = report.box("#scatter")
    report.drag((box["x"] + 100, box["y"] + 300), (box["x"] + 600, box["y"] + 60))
    report.page.select_option("#scatter-y", "annual_cost")
    assert [text.split(",")[0] for text in listed_filters(report)] == ["Fuel per voyage", "Capital cost"]


def test_a_picked_design_that_is_filtered_out_says_so(report, varied_front):
    set_upper_limit(report, "voyage_time_h", int(varied_front["voyage_time_h"].min()) - 100)
    notices = report.page.locator(".filtered-out:visible")
    assert notices.all_inner_texts() == ["Plant 1 does not pass the filters."] * 2
    assert report.text("#page-range") == "No design passes the filters"
    report.page.click("#clear")
    report.settle()
    assert notices.count() == 0
