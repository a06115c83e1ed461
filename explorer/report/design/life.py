"""A ship's life on a page: her cash flow, her fuels and her CII, year by year."""

import numpy as np
import xarray as xr

from evaluators.economics.regulations import RATINGS
from evaluators.life.lives import RENEWALS
from evaluators.life.purchases import FITTING, OFF_HIRE, OPTIONS, TANKS
from explorer.model.yearly import YEARLY
from explorer.report.blocks import Block, Table
from explorer.report.charts import GOLD, GREY, INK, ORANGE, PALETTE, RED, TEAL, Axis, Chart, Series, colours_for
from explorer.report.phrases import capitalised
from explorer.ship.regulations import cii_years
from explorer.wording import figure, fuel_name

LETTER_COLOURS = dict(zip(RATINGS, (TEAL, "#6b8e23", GOLD, ORANGE, RED), strict=True))
MACHINERY = "machinery"
_SHOWN_APART = (OPTIONS, FITTING, TANKS, OFF_HIRE, RENEWALS)  # of what is bought


def _year_axis(life: xr.Dataset) -> tuple[Axis, np.ndarray]:
    return Axis("Year", ticks=[str(year) for year in life["year"].values]), np.arange(life.sizes["year"])


def _scaled(values: np.ndarray, currency: str) -> tuple[float, str]:
    """Return a divisor that keeps an axis of money short, and its unit."""
    largest = np.nanmax(np.abs(values), initial=0.0)
    return (1e6, f"million {currency}") if largest >= 2e6 else (1e3, f"thousand {currency}")


def _items(life: xr.Dataset) -> dict[str, np.ndarray]:
    """Return the costs by year, with all machinery as one item."""
    items: dict[str, np.ndarray] = {}
    for name, is_bought in zip(life["item"].values.tolist(), life["is_investment"].values, strict=True):
        shown = MACHINERY if is_bought and name not in _SHOWN_APART else name
        items[shown] = items.get(shown, 0.0) + np.nan_to_num(life[f"{YEARLY}cost"].sel(item=name).values)
    return {name: values for name, values in items.items() if values.any()}


def cash_flow(life: xr.Dataset, name: str, currency: str) -> Chart | None:
    if not (items := _items(life)):
        return None
    (axis, places), (divisor, unit) = _year_axis(life), _scaled(np.sum([*items.values()], axis=0), currency)
    colours = colours_for(items, (*PALETTE, RED, GREY))
    bars = [
        Series("bars", capitalised(item), places, cost / divisor, colour=colours[item]) for item, cost in items.items()
    ]
    caption = "In real terms, and not discounted."
    return Chart(
        f"{name}-cash-flow", "Cash flow", axis, Axis("Cost", unit), bars, caption=caption, stacked=True, height=420
    )


def paying_back(life: xr.Dataset, name: str, currency: str, against: str) -> Chart | None:
    """Return the chart of what has been saved so far, from the start of the life to the end of each year."""
    extra, saving = (life[f"{YEARLY}{key}"].fillna(0.0).values for key in ("extra_investment", "saving"))
    if not (extra.any() or saving.any()):
        return None
    at_end = np.cumsum(saving - extra)
    years = np.arange(len(saving))[:, None] + np.array([0.0, 1.0])
    balance = np.column_stack([at_end - saving, at_end]).ravel()
    divisor, unit = _scaled(balance, currency)
    series = [
        Series("line", "Saved so far, less extra capital", years.ravel(), balance / divisor, colour=TEAL),
        Series("line", "", years.ravel()[[0, -1]], [0.0, 0.0], colour=GREY, dashed=True),
    ]
    caption = (
        f"Against {against} at the same speeds, and not discounted. It has paid back once the line stays above zero."
    )
    return Chart(
        f"{name}-payback",
        "When it pays back",
        Axis(f"Years from the start of {life['year'].values[0]}"),
        Axis("Balance", unit),
        series,
        caption=caption,
        height=420,
    )


def fuel_mix(life: xr.Dataset, name: str) -> Chart | None:
    energy = life[f"{YEARLY}fuel_gj"].fillna(0.0)
    fuels = [fuel for fuel in life["fuel"].values.tolist() if energy.sel(fuel=fuel).values.any()]
    if len(fuels) < 2:
        return None
    axis, places = _year_axis(life)
    bars = [Series("bars", fuel_name(fuel), places, energy.sel(fuel=fuel).values / 1e3) for fuel in fuels]
    caption = "The mix that is cheapest over the whole life, with what FuelEU charges and lets her bank."
    return Chart(f"{name}-fuel-mix", "Fuel mix", axis, Axis("Energy", "TJ"), bars, caption=caption, stacked=True)


def cii_letters(life: xr.Dataset, name: str) -> Chart | None:
    ratio = life[f"{YEARLY}cii_ratio"].values
    if np.isnan(ratio).all():
        return None
    (axis, places), letters = _year_axis(life), life["cii_rating"].values
    series = [
        Series("line", "", places, ratio, colour=INK),
        Series("points", "", places, ratio, group=letters, colours=LETTER_COLOURS, labels=letters, annotate=True),
    ]
    caption = "An estimate: this voyage stands for the whole year, with none of the correction factors."
    if life["year"].values[-1] > cii_years()[-1]:
        caption += f" What is required after {cii_years()[-1]} is not yet law."
    return Chart(f"{name}-cii", "CII rating", axis, Axis("Attained over required CII"), series, caption=caption)


def year_table(life: xr.Dataset, currency: str) -> Table:
    items = _items(life)
    headers = ["Year", *map(capitalised, items), "In all"]
    columns = [*items.values(), sum(items.values(), np.zeros(life.sizes["year"]))]
    cells = [[figure(float(value)) if value else "" for value in column] for column in columns]
    if "cii_rating" in life:
        headers, cells = [*headers, "CII"], [*cells, life["cii_rating"].values.tolist()]
    rows = list(zip(map(str, life["year"].values), *cells, strict=True))
    return Table(headers, rows, f"Cash flow by year and item, {currency}")


def life_blocks(life: xr.Dataset, name: str, currency: str, against: str) -> list[Block]:
    """Return all that is shown of one design's life. `name` is the stem of its figures' files."""
    life = life.isel(year=life[f"{YEARLY}running_cost"].notnull().values)
    if life.sizes["year"] == 0:
        return []
    charts = (
        cash_flow(life, name, currency),
        paying_back(life, name, currency, against),
        fuel_mix(life, name),
        cii_letters(life, name),
    )
    return [*filter(None, charts), year_table(life, currency)]
