"""Print a shortlist: the answer on one screen, and on request every value, saving and chance."""

import math
import shutil
import sys
from textwrap import fill, wrap
from typing import Any

import xarray as xr

from explorer.cli.front_views import design_records
from explorer.cli.terminal import print_table, say
from explorer.decision import rows
from explorer.decision.recommendation import PlantAdvice, Recommendation
from explorer.decision.summary import Summary
from explorer.wording import counted, listing

NARROWEST_ROLE = 16  # letters
WIDEST_TEXT = 120  # letters
MOST_DOUBTS = 3  # on the one screen
MOST_FIGURES = 5  # on the one screen
MOST_DIFFERENCES = 3  # of a later plant, on the one screen


def _say_paragraph(*sentences: str, bullet: str = "") -> None:
    """Print sentences as one paragraph that fits the terminal. In a file or a pipe it stays one line."""
    text = bullet + " ".join(filter(None, sentences))
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, WIDEST_TEXT)
        text = fill(text, width, subsequent_indent=" " * len(bullet), break_on_hyphens=False)
    if text:
        say(text)


def _print_answer(recommendation: Recommendation, most_doubts: int | None) -> None:
    """Print what to order, what it saves, why, and what to doubt."""
    first = recommendation.first
    _say_paragraph(recommendation.headline, recommendation.why)
    _say_paragraph(first.saving, first.reason, first.speed)
    _say_paragraph(first.capital, first.payback)
    doubts = [*first.doubts, *recommendation.summary.remarks]
    shown = doubts[:most_doubts]
    if doubts:
        say("What to doubt:" if shown == doubts else f"What to doubt ({len(shown)} of {len(doubts)}):")
    for doubt in shown:
        _say_paragraph(doubt, bullet="- ")


def _brief_difference(plant: PlantAdvice, earlier: list[PlantAdvice]) -> str:
    """Return why a later plant is on the shortlist, and a few differences, above all those of no `earlier` one."""
    told = {difference for other in earlier for difference in other.differences}
    shown = sorted(plant.differences, key=told.__contains__)[:MOST_DIFFERENCES]
    differences = [difference for difference in plant.differences if difference in shown]
    if more := len(plant.differences) - len(differences):
        differences.append(counted(more, "more change"))
    return (
        f"{plant.name}: {plant.role}. It has {listing(differences)}." if differences else f"{plant.name}: {plant.role}."
    )


def _print_plants_briefly(recommendation: Recommendation) -> None:
    summary = recommendation.summary
    print_table(["", *summary.names], list(rows.metric_rows(summary))[:MOST_FIGURES])
    for plant in recommendation.plants[1:]:
        _say_paragraph(_brief_difference(plant, recommendation.plants[: plant.number - 1]))
    if summary.plants.attrs["at_knee"]:
        _say_paragraph(summary.basis)


def _indented(row: rows.Row) -> rows.Row:
    return [f"  {row[0]}", *row[1:]]


def _all_rows(summary: Summary) -> list[rows.Row]:
    """Return the figures, speeds, values, savings and chances, with a blank row between the groups."""
    table = [*rows.metric_rows(summary), *rows.speed_rows(summary), *rows.leg_rows(summary), [""]]
    for values, note in (*rows.variable_rows(summary), *rows.option_rows(summary)):
        table += [values, _indented(note)] if any(note[1:]) else [values]
    for metric in summary.split[:2]:
        if savings := [_indented(row) for row in rows.saving_rows(summary, metric)]:
            table += [[""], [f"Saving in {summary.noun_of(metric)}, %"], *savings]
    if chances := list(rows.chance_rows(summary)):
        table += [[""], *chances]
    return table


def _print_plants_in_full(recommendation: Recommendation) -> None:
    summary = recommendation.summary
    headers = ["\n".join([*wrap(plant.role, NARROWEST_ROLE), plant.name]) for plant in recommendation.plants]
    print_table(["", *headers], _all_rows(summary))
    say()
    _say_paragraph(summary.basis)
    if summary.plants.sizes["variable"]:
        _say_paragraph(rows.ranges_basis(summary))
    if "option" in summary.plants:
        _say_paragraph(rows.OPTIONS_BASIS)
    if any(rows.chance_rows(summary)):
        _say_paragraph(rows.chances_basis(summary))
    _say_paragraph(summary.price_sentence)
    for plant in recommendation.plants[1:]:
        _say_paragraph(f"{plant.name}:", plant.difference, plant.trade_off)
        for doubt in plant.doubts:
            _say_paragraph(doubt, bullet="- ")


def print_shortlist(plants: xr.Dataset, export_command: str, *, details: bool) -> None:
    """Print the recommendation and the plants. `export_command` is the start of the one that exports a plant."""
    recommendation = Recommendation(plants)
    _print_answer(recommendation, None if details else MOST_DOUBTS)
    say()
    if details:
        _print_plants_in_full(recommendation)
    else:
        _print_plants_briefly(recommendation)
        say("\nFor every value, range, saving and chance, use show with --shortlist --details.")
    say(f"To take a plant further as a study: {export_command} --plant 1 -o FOLDER")


def _ranges_json(plant: xr.Dataset) -> dict[str, Any]:
    """Return, by variable, the range or the other choices that stay within 1 % when it changes alone."""
    columns = (plant[name].values.tolist() for name in ("variable", "near_from", "near_to", "near_choices"))
    return {
        path: choices or [low, high]
        for path, low, high, choices in zip(*columns, strict=True)
        if choices or not math.isnan(low)
    }


def _plant_json(summary: Summary, place: int, featured: dict[str, Any]) -> dict[str, Any]:
    plant = summary.plants.isel(shortlisted=place)
    record = {
        "plant": place + 1,
        "roles": summary.roles[place],
        "featured": featured,
        "within_1_percent": _ranges_json(plant),
        "savings": {name: plant[f"saving_{name}"].to_series().dropna().to_dict() for name in summary.split},
        "warnings": summary.warnings(place),
    }
    if "option" in plant:
        options = plant[["option_fitted", "option_year", "option_worth"]].reset_coords(drop=True).to_dataframe()
        record["options"] = options.rename(columns=lambda name: name.removeprefix("option_")).to_dict("index")
    if "chance_better" in plant:
        record["chance_better"] = plant["chance_better"].to_series().dropna().to_dict()
    return record


def shortlist_json(plants: xr.Dataset) -> dict[str, Any]:
    """Return a shortlist as `--json` prints it."""
    summary = Summary(plants)
    records = [_plant_json(summary, place, own) for place, own in enumerate(design_records(summary.featured))]
    facts = {key: plants.attrs[key] for key in ("decided_by", "within_h")}
    if "best_plant" in plants:
        facts["fuel_prices"] = plants[["price_from", "price_to", "best_plant"]].to_dataframe().to_dict("records")
    return facts | {"headline": summary.headline, "remarks": summary.remarks, "plants": records}
