"""The charts and tables shown for a design, with those of its costs, its battery's charge and its CII rating."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evaluators.economics.regulations import RATINGS, cii_rating
from evaluators.life.lives import RENEWALS
from evaluators.life.periods import prices_each_year
from evaluators.records import Floats
from explorer.metrics import is_worth_showing
from explorer.model.evaluation import required_by_year
from explorer.model.model import Model
from explorer.report.blocks import Block
from explorer.report.charts import BLUE, GOLD, GREY, INK, ORANGE, RED, TEAL, Axis, Chart, Each, Series
from explorer.report.design.engine_map import engine_map_charts
from explorer.report.design.heat import heat_split
from explorer.report.design.open_water import open_water_diagrams
from explorer.report.design.operation import along_voyage, load_split, speeds_and_modes, step_table
from explorer.report.design.resistance import resistance_split
from explorer.report.design.route_map import route_map
from explorer.report.design.voyages import Voyages, sail_designs
from explorer.report.phrases import capitalised, metric_axis
from explorer.ship.regulations import cii_years
from explorer.study.study import Study
from explorer.study.variables import BASELINE


def _capital(voyages: Voyages) -> dict[str, Floats]:
    return {name: price[: voyages.lives.count] for name, price in voyages.lives.purchases.items.items()}


def _annual(voyages: Voyages) -> dict[str, Floats]:
    lives = voyages.lives
    items = {name: lives.levelised(yearly) for name, yearly in lives.running_items().items()}
    items[RENEWALS] = items[RENEWALS] + lives.running_cost - lives.levelised(lives.running)
    return {"capital charge": lives.annual_cost - lives.running_cost, **items}


def cost_charts(voyages: Voyages, baseline: Voyages | None, currency: str) -> list[Chart]:
    charts = []
    for metric, items_of in (("capex", _capital), ("annual_cost", _annual)):
        own, other = items_of(voyages), items_of(baseline or voyages)
        names = [name for name in own if is_worth_showing(name, own[name]) or is_worth_showing(name, other[name])]
        if not names:
            continue
        places, values = np.arange(len(names)), Each(np.column_stack([own[name] for name in names]))
        series = [Series("hbars", "This design", values, places, colour=BLUE, annotate=True)]
        if baseline:
            reference = np.array([other[name][0] for name in names])
            series.append(Series("hbars", "Baseline", reference, places, colour=GREY, annotate=True))
        axis, items = metric_axis(metric, currency), Axis(ticks=[capitalised(name) for name in names])
        charts.append(Chart(metric.replace("_", "-"), f"{axis.label} by item", axis, items, series, height=340))
    return charts


def state_of_charge(voyages: Voyages) -> Chart | None:
    charge, battery = 100 * voyages.stages["soc"], voyages.ships["bank"]
    if np.isnan(charge).all():
        return None
    axis, places = along_voyage(voyages)
    series = [
        Series("line", "State of charge", places, Each(charge), colour=BLUE),
        Series("points", "", places, Each(charge), colour=BLUE),
    ]
    for name, key in (("Limits", "min_soc"), ("", "max_soc")):
        limit = np.where(np.isnan(charge), np.nan, 100 * battery[key][:, None])
        series.append(Series("line", name, places, Each(limit), colour=GREY, dashed=True))
    caption = "The mean over each stretch." if voyages.condensed else "At the end of each step."
    level = Axis("State of charge", "%", from_zero=True)
    return Chart("state-of-charge", "Battery", axis, level, series, caption=caption, height=380)


def cii_by_year(voyages: Voyages) -> Chart | None:
    lives = voyages.lives
    if np.isnan(lives.cii).all():
        return None
    if prices_each_year(voyages.ships).all():
        required, level = lives.required_cii, lives.required_cii * lives.cii_ratio
        years = (int(voyages.ships["regulations"]["year"][0]) + np.arange(required.shape[1])).tolist()
    else:
        years, required = cii_years(), required_by_year(voyages.ships)
        level = np.repeat(lives.cii[:, :1], len(years), axis=1)
    boundaries, places = voyages.ships["regulations"]["cii_boundaries"], np.arange(len(years))
    series = []
    for i, colour in enumerate((TEAL, GOLD, ORANGE, RED)):
        line = Each(required * boundaries[:, i, None])
        series.append(Series("line", f"{RATINGS[i]} | {RATINGS[i + 1]}", places, line, colour=colour, dashed=True))
    letters = Each(cii_rating(level / required, boundaries[:, None]))
    series.append(Series("points", "This design", places, Each(level), colour=INK, labels=letters, annotate=True))
    caption = "An estimate for design: this voyage stands for the whole year, with none of the correction factors."
    axes = Axis("Year", ticks=[str(year) for year in years]), Axis("CII", "g/(t nm)")
    return Chart("cii", "CII rating by year", *axes, series, caption=caption, height=380)


# Each returns a chart, or one for each component of a kind, or None where no design has what it shows.
DESIGN_CHARTS: list[Callable[[Voyages], Chart | list[Chart] | None]] = [
    load_split,
    speeds_and_modes,
    heat_split,
    resistance_split,
    state_of_charge,
    open_water_diagrams,
    engine_map_charts,
    cii_by_year,
]


def _said_to_be_means(chart: Chart, voyages: Voyages) -> Chart:
    """Return the chart with a caption that says what its values are means over, if they are."""
    if not voyages.cases or chart.name == "capex":
        return chart
    return replace(chart, caption=f"{chart.caption} It shows means over {voyages.cases}.".strip())


def design_blocks(study: Study, voyages: Voyages, *, beside_baseline: bool = True) -> list[Block]:
    """Their rows are the designs of `voyages`."""
    baseline = sail_designs(Model(study, variant=BASELINE), np.empty((1, 0))) if beside_baseline else None
    charts: list[Chart] = []
    for draw in DESIGN_CHARTS:
        drawn = draw(voyages) or []
        charts += [drawn] if isinstance(drawn, Chart) else drawn
    charts += cost_charts(voyages, baseline, study.currency)
    return [*route_map(voyages), *(_said_to_be_means(chart, voyages) for chart in charts), step_table(voyages)]
