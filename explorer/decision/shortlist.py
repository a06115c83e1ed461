"""A front cut down to a few distinct plants, as a front of its own."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.decision.context import ShortlistContext
from explorer.decision.explaining import EACH, explained, with_odds
from explorer.decision.plants import rated_dataset, shortlisted_plants
from explorer.errors import InputError, whole_number
from explorer.labelled import labelled
from explorer.metrics import metric_named
from explorer.results.front import objectives_of, remarks_on, require_front
from explorer.results.passes import Passes
from explorer.results.resolution import TIME
from explorer.results.selection import Condition, conditions_in, meeting, with_filter_noted
from explorer.search.archive import Evaluated

DEFAULT_COUNT = 5
MOST_PLANTS = 20


def _deadlines(conditions: Sequence[Condition]) -> list[Condition]:
    return [one for one in conditions if one.name == TIME and one.sign in ("<", "<=")]


def _limit_of_time(conditions: Sequence[Condition]) -> float:
    """Return the longest voyage time, in hours, that meets the conditions."""
    limit_h = np.inf
    for deadline in _deadlines(conditions):
        hours = float(deadline.text.strip("'\"").replace("never", "inf"))
        limit_h = min(limit_h, hours * (1 - 1e-9) if deadline.sign == "<" else hours)
    return limit_h


def _filter_with_remarks(front: xr.Dataset, conditions: Sequence[Condition]) -> tuple[xr.Dataset, list[str]]:
    """Return the designs that meet the conditions, and remarks about them.

    Where time is no objective and no design is fast enough, the deadline is left to the plants, which may sail faster.
    """
    kept = meeting(front, conditions)
    deadlines = _deadlines(conditions)
    remarks = []
    if not kept.any() and deadlines and front.sizes["leg"] and TIME not in objectives_of(front):
        kept = meeting(front, [one for one in conditions if one not in deadlines])
        remarks.append(
            "These plants were chosen for slower voyages. To search for faster ones, set constraints.voyage_time_h.max."
        )
    if not kept.any():
        raise InputError("There is no design to make a shortlist of.")
    narrowed = with_filter_noted(front.isel(design=kept), conditions)
    return narrowed, [*remarks, *remarks_on(narrowed)]


def _also_shown(context: ShortlistContext, found: Evaluated) -> list[str]:
    """Return the metrics to show beside the objectives: those asked for, and an owner's figures of a priced life."""
    study, names = context.study, context.study.written_objectives
    if study.baseline.spec.economics.pricing == "each_year":
        if not np.allclose(found.metrics["life_capex"], found.metrics["capex"]):
            names.append("life_capex")
        if metric_named(context.metric).needs_capex:
            names += ["npv", "payback_years"]
        names += [name for name in ("eedi_ratio", "cii_years") if name in study.settings.constraints]
    return names


def _first_year(context: ShortlistContext, designs: Floats) -> dict[str, int]:
    """Return the attribute that names the year which figures of a voyage are for, if later ones differ."""
    sailed = context.model.sail_lives(designs)
    if sailed.lives.periods.is_steady.all():
        return {}
    return {"first_year": sailed.first.batch.layouts[0].resolved.spec.first_year}


def _attributes(context: ShortlistContext, found: Evaluated, featured: Evaluated, remarks: list[str]) -> dict[str, Any]:
    """Return the front's attributes, with those that say how the shortlist was made."""
    inherited = {
        key: value
        for key, value in context.front.attrs.items()
        if not key.startswith(("priced_fuel", "fuel_price", "first_year"))  # of an earlier shortlist
    }
    return inherited | {
        "decided_by": context.metric,
        "within_h": context.limit_h,
        "chosen_from": context.stored.count,
        "at_knee": int(context.limit_h < context.stated_h),
        "remarks": json.dumps(remarks),
        "also_shown": json.dumps(_also_shown(context, found)),
        **_first_year(context, featured.designs),
    }


def shortlist_within(front: xr.Dataset, count: int, where: Sequence[str], passes: Passes | None = None) -> xr.Dataset:
    """Return the shortlist of the designs that meet `where`, which holds for the rounded designs too.

    A run gives its `passes`, which spread the work and keep it for a checkpoint.
    """
    passes = passes or Passes()
    require_front(front)
    count = whole_number(count, "count")
    if not 1 <= count <= MOST_PLANTS:
        raise InputError(f"A shortlist has from 1 to {MOST_PLANTS} plants, not {count}.")
    front = front if "design" in front.dims else front.expand_dims("design")
    conditions = conditions_in(where)
    narrowed, remarks = _filter_with_remarks(front, conditions)
    context = ShortlistContext(narrowed, _limit_of_time(conditions), passes.runner.stop)

    plants = shortlisted_plants(context, count, conditions, passes)
    if not plants:
        if not meeting(narrowed, conditions).all():
            raise InputError("No plant of this front is that fast. Set constraints.voyage_time_h.max, and run again.")
        plants = [context.best_of(context.stored)]  # its figures have been corrected since it was stored
    found = Evaluated.join(plants)
    sizes = [own.count for own in plants]
    featured_rows = np.cumsum([0, *sizes[:-1]]) + [context.ranked(own)[0] for own in plants]
    featured = found.rows(featured_rows)

    result = rated_dataset(context, found)
    result.attrs = _attributes(context, found, featured, remarks)
    # Its designs are new ones, so they take no number of the front's.
    result = result.assign_coords(design=front["design"].values.max() + 1 + np.arange(found.count))
    numbers = np.arange(1, len(plants) + 1)
    result["plant"] = labelled("design", np.repeat(numbers, sizes), "Plant")
    result["featured_design"] = labelled(EACH, result["design"].values[featured_rows], "The design that stands for it")
    result = result.assign_coords({EACH: numbers}).merge(explained(context, featured, passes))
    return with_odds(result, context, plants, featured, passes)


def shortlist(front: xr.Dataset, count: int = DEFAULT_COUNT) -> xr.Dataset:
    """Choose a few distinct plants that between them come closest to the whole front, the best first.

    Each plant has round values, and its own range of speeds.

    Args:
        front: The result of a search.
        count: The most plants to choose.

    Returns:
        A front, in which `plant` gives each design the number of its plant, from 1. Along `shortlisted` it has each
        plant's `featured_design`, its savings by change, and its chances.

    Example:
        >>> front = explorer.explore(explorer.load_study("trawler"), evaluations=200, workers=1)
        >>> plants = explorer.shortlist(front, count=1)
        >>> design = plants["featured_design"].sel(shortlisted=1).item()
        >>> plants["plant"].sel(design=design).item()
        1
    """
    return shortlist_within(front, count, ())


def as_shortlist(front: xr.Dataset, count: int | None = None, where: Sequence[str] = ()) -> xr.Dataset:
    """Return the shortlist of a front. A stored shortlist keeps its plants and their numbers."""
    is_one = "featured_design" in front and np.isin(front["featured_design"], front["design"]).all()
    if is_one and not where and (count is None or count >= front.sizes[EACH]):
        return front
    return shortlist_within(front, DEFAULT_COUNT if count is None else count, where)


def design_of_plant(plants: xr.Dataset, number: int) -> int:
    """Return the number of the design that stands for a plant."""
    if number not in plants[EACH]:
        raise InputError(f"--plant {number}: the shortlist has the plants 1 to {plants.sizes[EACH]}.")
    return int(plants["featured_design"].sel({EACH: number}))
