"""A change against the baseline is green where it is welcome, red where it is not, and else plain."""

from explorer.report.blocks import Card, Cards, Page, Section
from explorer.report.pages import render
from explorer.report.phrases import metric_figures

GREEN, RED, PLAIN = "rgb(15, 122, 104)", "rgb(178, 59, 46)", "rgb(20, 40, 60)"
METRICS = ("fuel_t", "top_speed_kn", "light_running_margin")


def test_the_colour_of_a_change_follows_what_is_better(show):
    baseline = dict.fromkeys(METRICS, 1.0)
    cards = [Card("", "", metric_figures(dict.fromkeys(METRICS, value), "EUR", baseline)) for value in (1.2, 0.8)]
    report = show(render(Page("Comparison", "A ship", [], [Section("Results", [Cards(cards)])])))
    colours = report.page.eval_on_selector_all("[data-change]", "(all) => all.map((n) => getComputedStyle(n).color)")
    assert colours == [RED, GREEN, PLAIN, GREEN, RED, PLAIN]
