"""The shortlist: its plants side by side, why each wins, and how sure that is."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from evaluators.life.periods import prices_each_year
from explorer.decision import rows
from explorer.decision.recommendation import PlantAdvice, Recommendation
from explorer.decision.savings import reference_in_words
from explorer.decision.summary import Summary
from explorer.model.model import Detail
from explorer.report.blocks import Block, Card, Cards, Figure, Fold, Notes, Section, Table, Tabs, Text
from explorer.report.charts import INK, PALETTE, RED, TEAL, Axis, Chart, Series
from explorer.report.design.energy import energy_section
from explorer.report.design.life import life_blocks
from explorer.report.design.plant import plant_blocks
from explorer.report.front.reported import ReportedFront
from explorer.report.phrases import metric_axis
from explorer.results.resolution import TIME
from explorer.wording import LEAST_PERCENT, capitalised, in_words, noun_of

_PLANT_COLOURS = (RED, *PALETTE[1:])  # the palette's first is that of the front's dots
_BARS = {"Saves": TEAL, "Costs": RED, "In all": INK}


@dataclass(frozen=True, eq=False)
class ShownPlant:
    """A plant of the shortlist, with all that the page needs of it."""

    advice: PlantAdvice
    detail: Detail
    row: int  # in the page's columns, where the plants follow the front's designs
    colour: str


def shown_plants(recommendation: Recommendation, reported: ReportedFront) -> list[ShownPlant]:
    """Sail each plant once, and give it its row and its colour."""
    return [
        ShownPlant(advice, reported.model.detail(advice.design), len(reported.designs) + place, colour)
        for place, (advice, colour) in enumerate(zip(recommendation.plants, cycle(_PLANT_COLOURS)))
    ]


def _card(plant: ShownPlant) -> Card:
    """Return a plant's card. A later plant's says how it differs from the first."""
    advice = plant.advice
    figures = [Figure(one.label, one.value, one.unit) for one in advice.figures]
    if advice.number == 1:
        lines = [f"{capitalised(advice.order)}." if advice.order else "", advice.saving]
        subtitle = f"{advice.name}, recommended"
        return Card(advice.role, subtitle, figures, list(filter(None, lines)), tone="featured", row=plant.row)
    lines = list(filter(None, [advice.difference, advice.trade_off]))
    return Card(advice.role, advice.name, figures, lines, advice.doubts, row=plant.row, colour=plant.colour)


def _curves(summary: Summary, reported: ReportedFront, metric: str, name: str) -> Chart:
    """Return each plant's `metric` against the time that it takes."""
    series = []
    for place, label in enumerate(summary.names):
        curve, colour = summary.curves[place], _PLANT_COLOURS[place % len(_PLANT_COLOURS)]
        shown = (summary.featured[one].values[[place]] for one in (TIME, metric))
        series.append(Series("line", label, curve[TIME], curve[metric], colour=colour))
        series.append(Series("points", "", *shown, colour=colour, labels=[label]))
    base = reported.baseline_metrics
    series.append(Series("points", "Baseline", [base[TIME]], [base[metric]], colour=INK, symbol="square", size=10))
    x, y = (metric_axis(one, reported.model.study.currency) for one in (TIME, metric))
    caption = "Each plant at its own best leg speeds. A dot marks the speeds on its card."
    return Chart(name, f"{capitalised(noun_of(metric))} from fast to slow", x, y, series, caption=caption)


def _waterfall(summary: Summary, place: int, metric: str, name: str) -> Chart:
    savings = summary.savings(place, metric)
    sizes = np.array([*savings.values(), sum(savings.values())])
    words = np.array([*np.where(sizes[:-1] > -LEAST_PERCENT, "Saves", "Costs"), "In all"])
    feet = np.append(np.cumsum(sizes[:-1]) - sizes[:-1], 0.0)
    texts = [f"{round(size, 1) + 0.0:.1f} %" for size in sizes]
    places = np.arange(len(sizes))
    bars = Series("hbars", "", sizes, places, foot=feet, labels=texts, group=words, colours=_BARS, annotate=True)
    x = Axis("Saving against the baseline", "%")
    y = Axis(ticks=[*(capitalised(in_words(change)) for change in savings), "In all"])
    title = f"{summary.names[place]}: {summary.noun_of(metric)}"
    return Chart(f"plant-{place + 1}-{name}", title, x, y, [bars], stacked=True, height=150 + 32 * len(sizes))


def _why(recommendation: Recommendation) -> Section:
    summary = recommendation.summary
    views: dict[str, list[Block]] = {}
    for place, advice in enumerate(recommendation.plants):
        sentences = filter(None, [advice.saving, advice.speed, advice.capital, advice.payback])
        charts = zip(summary.split, ("saving", "second-saving"), strict=False)
        drawn = [_waterfall(summary, place, metric, name) for metric, name in charts if summary.savings(place, metric)]
        views[advice.name] = [Text(" ".join(sentences)), *drawn]
    intro = (
        "The bars are shares of what the baseline takes at its own speeds. Each change of machinery gets the mean of "
        "what it saves at equal speeds, over all the orders in which the changes could be made."
    )
    return Section("Why each wins", [Tabs("Plant", views)], intro)


def _order_table(recommendation: Recommendation, reported: ReportedFront) -> Table:
    headers, parts = recommendation.order_table()
    for (label, *cells), speed in zip(rows.leg_rows(recommendation.summary), reported.baseline_speeds, strict=False):
        parts.append([label, f"{speed:.1f}", *cells])
    parts += [[label, "", *cells] for label, *cells in rows.slowing_rows(recommendation.summary)]
    return Table(headers, parts, "What to order", text_columns=len(headers))


def _folded_tables(summary: Summary) -> list[Block]:
    """Return how far each plant's values may move, and its chances. A fold with no rows is left out."""
    headers = ["", *summary.names]
    ranges = []
    for (label, *values), (_, *spans) in rows.variable_rows(summary):
        cells = (f"{value} ({span})" if span else value for value, span in zip(values, spans, strict=True))
        ranges.append([label, *cells])
    range_table = Table(headers, ranges, caption=rows.ranges_basis(summary))
    chance_table = Table(headers, list(rows.chance_rows(summary)), caption=rows.chances_basis(summary))
    tables = {"How far each value may move": range_table, "Chances under uncertainty": chance_table}
    return [Fold(title, [table]) for title, table in tables.items() if table.rows]


def _shortlist(recommendation: Recommendation, reported: ReportedFront, plants: list[ShownPlant]) -> Section:
    summary = recommendation.summary
    options = [row for pair in rows.option_rows(summary) for row in pair]
    blocks: list[Block] = [
        Cards([_card(plant) for plant in plants]),
        _order_table(recommendation, reported),
        Table(["", *summary.names], options, "What each option is worth", rows.OPTIONS_BASIS),
    ]
    if np.unique(summary.plants[TIME].values).size > len(plants):
        charts = zip(summary.split, ("speed-curves", "second-speed-curves"), strict=False)
        blocks += [_curves(summary, reported, metric, name) for metric, name in charts]
    notes = [*summary.remarks, summary.price_sentence]
    if "chance_feasible" not in summary.plants:
        notes.append("Add [uncertainty] to the study for each plant's chance of being feasible, and of winning.")
    blocks += [Notes(list(filter(None, notes))), *_folded_tables(summary)]
    meaning = "A plant is a set of machinery with round values, and was evaluated with them."
    return Section("The shortlist", blocks, f"{capitalised(recommendation.scope)} {meaning} {summary.basis}".strip())


def _lives(reported: ReportedFront, plants: list[ShownPlant]) -> list[Section]:
    model, study = reported.model, reported.model.study
    designs = np.array([plant.advice.design for plant in plants])
    if not prices_each_year(model.builder.build(designs).ships).any():
        return []
    against = reference_in_words(study)
    lives = model.yearly(designs)
    views = {
        plant.advice.name: life_blocks(lives.isel(design=place), f"plant-{place + 1}", study.currency, against)
        for place, plant in enumerate(plants)
    }
    intro = "Capital is spent as a year starts, and the rest at its end."
    return [Section("Year by year", [Tabs("Plant", views)], intro)]


def shortlist_sections(
    recommendation: Recommendation, reported: ReportedFront, plants: list[ShownPlant]
) -> list[Section]:
    """Return the sections that show the plants side by side, or one at a time under a selector."""
    details = {plant.advice.name: plant.detail for plant in plants}
    arrangements = {name: plant_blocks(detail, name) for name, detail in details.items()}
    return [
        _shortlist(recommendation, reported, plants),
        _why(recommendation),
        Section("How each is arranged", [Tabs("Plant", arrangements)]),
        energy_section(details, "Plant"),
        *_lives(reported, plants),
    ]
