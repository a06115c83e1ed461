"""A front cut down to a few distinct plants, as a front of its own."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.decision.caveats import caveats
from explorer.decision.changes import place_in_order
from explorer.decision.choosing import choose_plants
from explorer.decision.curves import speed_curves
from explorer.decision.odds import best_prices, chances_to_win
from explorer.decision.options import option_worths
from explorer.decision.ordering import leeway, rounded
from explorer.decision.question import Question
from explorer.decision.waterfall import metrics_to_split, waterfall
from explorer.errors import InputError, whole_number
from explorer.execution.runner import Runner
from explorer.labelled import labelled
from explorer.metrics import metric_named
from explorer.model.evaluation import with_ratings
from explorer.results.front import front_dataset, objectives_of, remarks_on, require_front
from explorer.results.pareto import best_for_each
from explorer.results.resolution import TIME
from explorer.results.selection import Condition, conditions_in, meeting
from explorer.results.spreadsheet import flat_columns
from explorer.search.archive import Evaluated
from explorer.sensitivity.uncertainty import chances, with_uncertainty
from explorer.wording import listing

DEFAULT_COUNT, MOST = 5, 20
EACH = "shortlisted"  # the dimension of what is known of a plant as a whole; it holds their numbers
PRICES = "price_range"


def _allowed(question: Question, found: Evaluated, conditions: Sequence[Condition]) -> Evaluated:
    """As the whole voyage has them, and only those that meet all that the front's designs had to."""
    model, search = question.whole_model, question.study.settings.search
    if question.is_condensed:
        found = Evaluated.of(found.designs, model.evaluate(found.designs))
    kept = found.violation == 0
    if search and search.min_chance_feasible:
        kept &= chances(model, found.designs) >= search.min_chance_feasible
    if conditions := [one for one in conditions if one.name not in ("design", "plant")]:  # those are numbered anew
        dataset = _rated(question, front_dataset(model, found.designs, found.metrics, found.low_pitch), found)
        if not flat_columns(dataset).keys() >= {one.name for one in conditions}:
            dataset = with_uncertainty(dataset, model, Runner())
        kept &= meeting(dataset, conditions)
    return found.rows(kept)


def _rated(question: Question, dataset: xr.Dataset, found: Evaluated) -> xr.Dataset:
    return with_ratings(dataset, question.whole_model, found.designs)


def _plants(question: Question, count: int, conditions: Sequence[Condition]) -> list[Evaluated]:
    """The designs of each, best plant first."""
    resolution = question.resolution
    plants = choose_plants(
        question, count if resolution.best_at_everything(question.points(question.stored)) is None else 1
    )
    if question.can_evaluate:
        curves = speed_curves(question, [rounded(question, own) for own in plants])
        # Where rounding has broken a condition, the plant stays as the front has it.
        allowed = ((_allowed(question, one, conditions) for one in both) for both in zip(curves, plants, strict=True))
        plants = [own for both in allowed if (own := next((one for one in both if one.count), None))]
    if not plants:
        return []
    order = question.ranked(Evaluated.join([own.rows(question.ranked(own)[:1]) for own in plants]))
    found = Evaluated.join(plants := [plants[place] for place in order])
    places = np.repeat(np.arange(len(plants)), [own.count for own in plants])
    # With round values and its own speeds, a plant may turn out to add nothing.
    needed = [
        0,
        *places[resolution.resolved(question.points(found), places)],
        *places[best_for_each(question.points(found))],
    ]
    first = np.unique(question.model.plants(np.array([own.designs[0] for own in plants])), return_index=True)[1]
    return [plants[place] for place in np.intersect1d(needed, first)]


def _explained(question: Question, featured: Evaluated) -> xr.Dataset:
    currency, names = question.study.currency, metrics_to_split(question)
    shares, at_equal_speeds = zip(*(waterfall(question, design) for design in featured.designs), strict=True)
    bars = sorted({bar for own in shares for bar in own}, key=lambda bar: sorted(map(place_in_order, bar)))
    savings = np.array([[own.get(bar, [np.nan] * len(names)) for bar in bars] for own in shares])
    savings = savings.reshape(len(shares), len(bars), len(names))
    variables = {}
    for column, name in enumerate(names):
        label, unit = metric_named(name).label, metric_named(name).unit_in(currency)
        variables[f"saving_{name}"] = labelled((EACH, "change"), savings[..., column], f"{label}: saving", unit)
        variables[f"baseline_{name}"] = labelled((), question.baseline.metrics[name], f"{label}: baseline", unit)
        equal = np.array(at_equal_speeds)[:, column]
        variables[f"like_for_like_{name}"] = labelled(EACH, equal, f"{label}: baseline at equal speeds", unit)
    said = ["\n".join(caveats(question, featured.rows(slice(at, at + 1)), own)) for at, own in enumerate(shares)]
    variables["caveats"] = labelled(EACH, np.array(said, dtype=object), "What its saving rests on, one to a line")
    variables |= option_worths(question, featured.designs, EACH)
    near = leeway(question, featured)
    variables["near_from"] = labelled((EACH, "variable"), near.low, "Least value that stays within 1 %")
    variables["near_to"] = labelled((EACH, "variable"), near.high, "Greatest value that stays within 1 %")
    variables["near_choices"] = labelled((EACH, "variable"), near.others, "Other choices that stay within 1 %")
    coords = {
        "change": np.array([listing(sorted(bar, key=place_in_order)) for bar in bars], dtype=str),
        "variable": np.array([variable.path for variable in question.model.variables], dtype=str),
    }
    return xr.Dataset(variables, coords)


def _with_odds(result: xr.Dataset, question: Question, plants: list[Evaluated], featured: Evaluated) -> xr.Dataset:
    if question.metric in question.study.user_metrics:
        return result
    if "chance_feasible" in question.front:
        rivals = ["baseline", *(f"plant {number}" for number in result[EACH].values)]
        wins = labelled((EACH, "rival"), chances_to_win(question, featured), "Chance of being better")
        result = with_uncertainty(result, question.whole_model, Runner()) if question.can_evaluate else result
        result = result.assign(chance_better=wins).assign_coords(rival=rivals)
    if prices := best_prices(question, plants, featured):
        unit = f"{question.study.currency}/t"
        result["price_from"] = labelled(PRICES, prices.edges[:-1], "Fuel price", unit)
        result["price_to"] = labelled(PRICES, prices.edges[1:], "Fuel price", unit)
        result["best_plant"] = labelled(PRICES, prices.plants + 1, "The best plant between those prices")
        result.attrs |= {"priced_fuel": prices.fuel, "fuel_price": prices.price}
        result.attrs |= {"fuel_price_is_path": 1} if prices.is_path else {}
    return result


def _asked(front: xr.Dataset, conditions: Sequence[Condition]) -> tuple[Question, list[str]]:
    """With remarks on it. Where time is no objective, plants may sail faster than any design on the front does."""
    kept, remarks = meeting(front, conditions), []
    deadlines = [one for one in conditions if one.name == TIME and one.sign in ("<", "<=")]
    if not kept.any() and deadlines and front.sizes["leg"] and TIME not in objectives_of(front):
        kept = meeting(front, [one for one in conditions if one not in deadlines])
        remarks = [
            "These plants were chosen for slower voyages. To search for faster ones, set constraints.voyage_time_h.max."
        ]
    if not kept.any():
        raise InputError("There is no design to make a shortlist of.")
    limits = (
        float(one.text.strip("'\"").replace("never", "inf")) * (1 - 1e-9 * (one.sign == "<")) for one in deadlines
    )
    narrowed = front.isel(design=kept)
    return Question(narrowed, min(limits, default=np.inf)), [*remarks, *remarks_on(narrowed)]


def _also_shown(question: Question, found: Evaluated) -> list[str]:
    """Return the metrics to show beside the objectives: those asked for, and an owner's figures of a priced life."""
    study, names = question.study, question.study.written_objectives
    if study.baseline.spec.economics.pricing == "each_year":
        if not np.allclose(found.metrics["life_capex"], found.metrics["capex"]):
            names.append("life_capex")
        if metric_named(question.metric).needs_capex:
            names += ["npv", "payback_years"]
        names += [name for name in ("eedi_ratio", "cii_years") if name in study.settings.constraints]
    return names


def _first_year(question: Question, designs: Floats) -> dict[str, int]:
    """Return the attribute that names the year which figures of a voyage are for, if later ones differ."""
    sailed = question.model.sail_lives(designs)
    if sailed.lives.periods.is_steady.all():
        return {}
    return {"first_year": sailed.first.batch.layouts[0].resolved.spec.first_year}


def shortlist_within(front: xr.Dataset, count: int, where: Sequence[str]) -> xr.Dataset:
    """`where` holds for the rounded designs too."""
    require_front(front)
    if not 1 <= (count := whole_number(count, "count")) <= MOST:
        raise InputError(f"A shortlist has from 1 to {MOST} plants, not {count}.")
    front = front if "design" in front.dims else front.expand_dims("design")
    question, remarks = _asked(front, conditions := conditions_in(where))
    if not (plants := _plants(question, count, conditions)):
        if not meeting(question.front, conditions).all():
            raise InputError("No plant of this front is that fast. Set constraints.voyage_time_h.max, and run again.")
        plants = [question.stored.rows(question.ranked(question.stored)[:1])]  # its figures have been corrected since
    found, sizes = Evaluated.join(plants), [own.count for own in plants]
    rows = np.cumsum([0, *sizes[:-1]]) + [question.ranked(own)[0] for own in plants]
    facts: dict[str, Any] = {
        "decided_by": question.metric,
        "within_h": question.limit_h,
        "chosen_from": question.stored.count,
        "at_knee": int(question.limit_h < question.stated_h),
        "remarks": json.dumps(remarks),
        "also_shown": json.dumps(_also_shown(question, found)),
        **_first_year(question, found.designs[rows]),
    }
    result = _rated(question, front_dataset(question.whole_model, found.designs, found.metrics, found.low_pitch), found)
    result.attrs = {
        key: value
        for key, value in front.attrs.items()
        if not key.startswith(("priced_fuel", "fuel_price", "first_year"))
    } | facts
    # Its designs are new ones, so they take no number of the front's.
    result = result.assign_coords(design=front["design"].values.max() + 1 + np.arange(found.count))
    numbers = np.arange(1, len(plants) + 1)
    result["plant"] = labelled("design", np.repeat(numbers, sizes), "Plant")
    result["featured_design"] = labelled(EACH, result["design"].values[rows], "The design that stands for it")
    result = result.assign_coords({EACH: numbers}).merge(_explained(question, found.rows(rows)))
    return _with_odds(result, question, plants, found.rows(rows))


def shortlist(front: xr.Dataset, count: int = DEFAULT_COUNT) -> xr.Dataset:
    """At most `count` distinct plants that between them come closest to the whole front, the best first.

    Each has round values and its own range of speeds. The result is a front, in which `plant` numbers them along
    `design`. Along `shortlisted` it has each plant's featured design, its savings by change, and its odds.
    """
    return shortlist_within(front, count, ())


def as_shortlist(front: xr.Dataset, count: int | None = None, where: Sequence[str] = ()) -> xr.Dataset:
    """A stored shortlist keeps its plants and their numbers."""
    is_one = "featured_design" in front and np.isin(front["featured_design"], front["design"]).all()
    if is_one and not where and (count is None or count >= front.sizes[EACH]):
        return front
    return shortlist_within(front, DEFAULT_COUNT if count is None else count, where)


def design_of_plant(plants: xr.Dataset, number: int) -> int:
    if number not in plants[EACH]:
        raise InputError(f"--plant {number}: the shortlist has the plants 1 to {plants.sizes[EACH]}.")
    return int(plants["featured_design"].sel({EACH: number}))
