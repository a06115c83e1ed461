"""Print a shortlist."""

from textwrap import wrap
from typing import Any

import xarray as xr

from explorer.cli.front_views import design_records
from explorer.cli.terminal import print_table, say
from explorer.decision.summary import Summary

NARROWEST_ROLE = 16  # letters


def print_shortlist(plants: xr.Dataset, command: str) -> None:
    """`command` is the start of the one that exports a plant."""
    summary = Summary(plants)
    for text in (summary.headline, *summary.warnings(0), *summary.remarks):
        say(text)
    rows = [*summary.metric_rows(), *summary.speed_rows(), *summary.leg_rows(), [""]]
    for row, near in summary.variable_rows():
        rows += [row, [f"  {near[0]}", *near[1:]]] if any(near[1:]) else [row]
    for row, worth in (options := list(summary.option_rows())):
        rows += [row, [f"  {worth[0]}", *worth[1:]]]
    for metric in summary.split[:2]:
        if savings := [[f"  {row[0]}", *row[1:]] for row in summary.saving_rows(metric)]:
            rows += [[""], [f"Saving in {summary.noun_of(metric)}, %"], *savings]
    if chances := list(summary.chance_rows()):
        rows += [[""], *chances]
    roles = ("\n".join(line for role in own for line in wrap(role, NARROWEST_ROLE)) for own in summary.roles)
    say()
    print_table(["", *(f"{role}\n{name}" for name, role in zip(summary.names, roles, strict=True))], rows)
    own = (f"{summary.names[place]}: {text}" for place in summary.places[1:] for text in summary.own_warnings(place))
    say()
    keys = [
        f"Within 1 % is {summary.leeway_basis}." * bool(plants.sizes["variable"]),
        summary.options_basis * bool(options),
        summary.chances_basis * bool(chances),
    ]
    for text in filter(None, (summary.basis, *keys, summary.price_sentence, *own)):
        say(text)
    say(f"To take a plant further as a study: {command} --plant 1 -o FOLDER")


def shortlist_json(plants: xr.Dataset) -> dict[str, Any]:
    summary, featured = Summary(plants), design_records(plants.sel(design=plants["featured_design"].values))
    paths, records = plants["variable"].values.tolist(), []
    for place in summary.places:
        own = plants.isel(shortlisted=place)
        near = zip(
            paths, *(own[name].values.tolist() for name in ("near_from", "near_to", "near_choices")), strict=True
        )
        record = {
            "plant": place + 1,
            "roles": summary.roles[place],
            "featured": featured[place],
            "within_1_percent": {
                path: others or [low, high] for path, low, high, others in near if others or low == low
            },
            "savings": {name: own[f"saving_{name}"].to_series().dropna().to_dict() for name in summary.split},
            "warnings": summary.warnings(place),
        }
        if "option" in own:
            options = own[["option_fitted", "option_year", "option_worth"]].reset_coords(drop=True).to_dataframe()
            record["options"] = options.rename(columns=lambda name: name.removeprefix("option_")).to_dict("index")
        if "chance_better" in own:
            record["chance_better"] = own["chance_better"].to_series().dropna().to_dict()
        records.append(record)
    facts = {key: plants.attrs[key] for key in ("decided_by", "within_h")}
    if "best_plant" in plants:
        facts["fuel_prices"] = plants[["price_from", "price_to", "best_plant"]].to_dataframe().to_dict("records")
    return facts | {"headline": summary.headline, "remarks": summary.remarks, "plants": records}
