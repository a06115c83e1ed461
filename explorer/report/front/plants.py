"""The shortlist: its plants side by side, why each wins, and how sure that is."""

import numpy as np

from evaluators.life.periods import prices_each_year
from evaluators.records import Floats
from explorer.decision.summary import Summary, plain_number
from explorer.report.blocks import Block, Card, Cards, Notes, Section, Table, Tabs, Text
from explorer.report.charts import INK, PALETTE, RED, TEAL, Axis, Chart, Series
from explorer.report.design.energy import energy_section
from explorer.report.design.life import life_blocks
from explorer.report.design.plant import plant_blocks
from explorer.report.front.reported import ReportedFront
from explorer.report.phrases import capitalised, counted, metric_axis, metric_figures
from explorer.results.front import design_rows
from explorer.results.resolution import TIME
from explorer.study.variables import BASELINE, filled
from explorer.wording import heading_of, noun_of

_CURVES = (RED, *PALETTE)  # the first as its card
_BARS = {"Saves": TEAL, "Costs": RED, "In all": INK}


def _cards(summary: Summary, reported: ReportedFront) -> Cards:
    cards = []
    rows = [row for row, _ in summary.variable_rows()] + list(summary.speed_rows())
    rows += [["-" if cell == "no" else cell for cell in row] for row, _ in summary.option_rows()]
    for place, name in enumerate(summary.names):
        values = {name: float(summary.featured[name].values[place]) for name in summary.metrics}
        figures = metric_figures(values, reported.model.study.currency, reported.baseline_metrics)
        lines = [f"{row[0]}: {row[place + 1]}" for row in rows if row[place + 1] != "-"]
        title = capitalised(", ".join(summary.roles[place]))
        cards.append(Card(title, name, figures, lines, summary.own_warnings(place), "plain" if place else "featured"))
    return Cards(cards)


def _curves(summary: Summary, reported: ReportedFront, metric: str, name: str) -> Chart:
    series = []
    for place, label in enumerate(summary.names):
        curve, colour = summary.curves[place], _CURVES[place % len(_CURVES)]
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
    words = np.array([*np.where(sizes[:-1] > -0.005, "Saves", "Costs"), "In all"])
    feet = np.append(np.cumsum(sizes[:-1]) - sizes[:-1], 0.0)
    texts, places = [f"{round(size, 2) + 0.0:.2f} %" for size in sizes], np.arange(len(sizes))
    bars = Series("hbars", "", sizes, places, foot=feet, labels=texts, group=words, colours=_BARS, annotate=True)
    x, y = Axis("Saving against the baseline", "%"), Axis(ticks=[*map(capitalised, savings), "In all"])
    title = f"{summary.names[place]}: {summary.noun_of(metric)}"
    return Chart(f"plant-{place + 1}-{name}", title, x, y, [bars], stacked=True, height=150 + 32 * len(sizes))


def _why(summary: Summary) -> list[Block]:
    def view(place: int) -> list[Block]:
        charts = zip(summary.split, ("saving", "second-saving"), strict=False)
        drawn = [_waterfall(summary, place, *chart) for chart in charts if summary.savings(place, chart[0])]
        return [Text(summary.against_baseline(place)), *drawn]

    return [Tabs("Plant", {name: view(place) for place, name in enumerate(summary.names)})]


def _how_sure(summary: Summary, reported: ReportedFront) -> list[Block]:
    given = {
        heading_of(summary.plants[variable.path]): plain_number(reported.baseline.layout.own_value(variable))
        for variable in reported.model.variables
    }
    ranges = [
        [
            row[0],
            given[row[0]],
            *(f"{one} ({near})" if near else one for one, near in zip(row[1:], nears[1:], strict=True)),
        ]
        for row, nears in summary.variable_rows()
    ]
    ranges += [[row[0], "", *row[1:]] for row, _ in summary.option_rows()]
    speeds = zip(summary.leg_rows(), reported.baseline_speeds, strict=False)
    ranges += [[row[0], f"{speed:.1f}", *row[1:]] for row, speed in speeds]
    caption = f"In brackets: {summary.leeway_basis}."
    chances = list(summary.chance_rows())
    options = [row for rows in summary.option_rows() for row in rows]
    hint = (
        "" if chances else "Add [uncertainty] to the study for each plant's chance of being feasible, and of winning."
    )
    return [
        Table(["", "Baseline", *summary.names], ranges, "What to order", caption),
        Table(["", *summary.names], options, "What each option is worth", summary.options_basis),
        Table(["", *summary.names], chances, "Chances", summary.chances_basis),
        Notes(list(filter(None, [summary.price_sentence, hint]))),
    ]


def _designs(summary: Summary, reported: ReportedFront) -> Floats:
    """Return the design on each plant's card."""
    study = reported.model.study
    designs = filled(study.variables, design_rows(summary.featured, study))
    designs[:, len(study.variables) :] = np.nan_to_num(designs[:, len(study.variables) :], nan=1.0)  # another voyage
    return designs


def _arrangements_and_energy(summary: Summary, reported: ReportedFront) -> list[Section]:
    designs = zip(summary.names, _designs(summary, reported), strict=True)
    details = {name: reported.model.detail(design) for name, design in designs}
    views = {name: plant_blocks(detail, name) for name, detail in details.items()}
    return [Section("How each is arranged", [Tabs("Plant", views)]), energy_section(details, "Plant")]


def _lives(summary: Summary, reported: ReportedFront) -> list[Section]:
    model, study = reported.model, reported.model.study
    designs = _designs(summary, reported)
    if not prices_each_year(model.builder.build(designs).ships).any():
        return []
    against = "the baseline" if study.reference == BASELINE else f"“{study.reference}”"
    lives = model.yearly(designs)
    views = {
        name: life_blocks(lives.isel(design=place), f"plant-{place + 1}", study.currency, against)
        for place, name in enumerate(summary.names)
    }
    return [
        Section("Year by year", [Tabs("Plant", views)], "Capital is spent as a year starts, and the rest at its end.")
    ]


def lead(summary: Summary) -> list[str]:
    count, among = len(summary.places), counted(int(summary.plants.attrs["chosen_from"]), "design")
    stands = f"{capitalised(counted(count, 'plant'))} stand{'s' * (count == 1)} for the {among} on the front."
    return list(filter(None, [summary.headline, *summary.warnings(0), " ".join([stands, *summary.remarks])]))


def shortlist_sections(summary: Summary, reported: ReportedFront) -> list[Section]:
    blocks: list[Block] = [_cards(summary, reported)]
    if np.unique(summary.plants[TIME].values).size > len(summary.places):
        charts = zip(summary.split, ("speed-curves", "second-speed-curves"), strict=False)
        blocks += [_curves(summary, reported, *chart) for chart in charts]
    blocks += [
        *_how_sure(summary, reported),
        Text("To take plant 1 further as a study: ship-explorer export front.nc --plant 1 -o plant-1"),
    ]
    intro = "A plant is a set of machinery. These have round values, and were evaluated with them. "
    why = (
        "The saving against the baseline at its own speeds. Each change of machinery gets the mean of what it saves "
        "at equal speeds, over all the orders in which the changes could be made."
    )
    shortlist = Section("The shortlist", blocks, intro + summary.basis)
    return [
        shortlist,
        Section("Why each wins", _why(summary), why),
        *_arrangements_and_energy(summary, reported),
        *_lives(summary, reported),
    ]
