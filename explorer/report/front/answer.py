"""The first screen: what to order, what it saves, why, and what to doubt."""

import math

from explorer.decision.parts import differences
from explorer.decision.recommendation import Recommendation
from explorer.decision.savings import Saving
from explorer.report.blocks import Answer, Diagram, Tile
from explorer.report.diagram.single_line import single_line_diagram
from explorer.report.front.plants import ShownPlant
from explorer.results.resolution import PAYBACK
from explorer.wording import LEAST_PERCENT, capitalised, counted, figure

ROOM_FOR_DOUBTS = 520  # letters: what fits on a screen of 1366 x 768
DOUBT_OVERHEAD = 35  # letters that each doubt wastes, at the end of its last line
WIDEST_BESIDE_CHANGES = 480  # px: a wider diagram needs all of its panel
MOST_CHANGES = 6


def _saving_tile(saving: Saving) -> Tile:
    if abs(saving.percent) < LEAST_PERCENT:
        return Tile("The same", saving.noun)
    direction = "less" if saving.percent > 0 else "more"
    return Tile(f"{abs(saving.percent):.1f} %", f"{direction} {saving.noun}", saving.amount_in_words)


def _saving_tiles(savings: list[Saving]) -> list[Tile]:
    """Return the savings at equal speeds; nothing where they are not known, or are too small to show."""
    if any(math.isnan(one.percent) for one in savings) or all(abs(one.percent) < LEAST_PERCENT for one in savings):
        return []
    return [_saving_tile(one) for one in savings]


def _payback_tiles(recommendation: Recommendation) -> list[Tile]:
    """Return the payback, if it is a time within the ship's life. Any other needs its sentence to be understood."""
    featured = recommendation.summary.featured
    years = float(featured[PAYBACK].values[0]) if PAYBACK in featured else math.nan
    if 0 < years <= recommendation.study.baseline.spec.economics.lifetime_years:
        return [Tile(figure(years, "years"), "to pay back")]
    return []


def _doubts_that_fit(doubts: list[str]) -> list[str]:
    """Return the first doubt, and as many after it as the first screen has room for."""
    room = ROOM_FOR_DOUBTS
    for count, doubt in enumerate(doubts):
        room -= len(doubt) + DOUBT_OVERHEAD
        if room < 0:
            return doubts[: max(count, 1)]
    return doubts


def _changes_beside(diagram: Diagram, recommendation: Recommendation) -> list[str]:
    """Return how the plant differs from the baseline, where there is room. A refit's headline says that already."""
    if recommendation.is_refit or diagram.width > WIDEST_BESIDE_CHANGES:
        return []
    changes = differences(recommendation.first.parts, recommendation.baseline_parts)
    if len(changes) > MOST_CHANGES:
        changes[MOST_CHANGES - 1 :] = [counted(len(changes) - MOST_CHANGES + 1, "more change")]
    return changes


def _front_caption(recommendation: Recommendation, designs: int) -> str:
    if recommendation.filter:
        return f"Each dot is one of {counted(designs, 'design')} with {recommendation.filter}, at its own speeds."
    if designs == 1:
        return "The front has one design: nothing else that was tried is better at any objective."
    return f"{capitalised(counted(designs, 'design'))} that none beats on every objective, each at its own speeds."


def answer(recommendation: Recommendation, plant: ShownPlant, designs: int) -> Answer:
    """Return the first screen for the recommended `plant`, beside a front of so many `designs`."""
    advice = plant.advice
    tiles = _saving_tiles(advice.savings)
    saving = advice.saving_basis if tiles else advice.saving
    paragraphs = [f"{saving} {advice.speed}".strip(), f"{advice.capital} {advice.payback}".strip()]
    doubts = _doubts_that_fit(advice.brief_doubts)
    diagram = single_line_diagram(plant.detail.spec, f"{advice.name} at a glance")
    return Answer(
        plant=advice.name,
        row=plant.row,
        diagram=diagram,
        changes=_changes_beside(diagram, recommendation),
        front_title="Part of the front, and its shortlist" if recommendation.filter else "The front and its shortlist",
        front_caption=_front_caption(recommendation, designs),
        saving_title="Against the baseline, at equal speeds" if tiles else "What it saves",
        tiles=[*tiles, *_payback_tiles(recommendation)],
        saving=list(filter(None, paragraphs)),
        reasons=list(filter(None, [recommendation.why, advice.reason])),
        doubts=doubts,
        more_doubts=len(advice.doubts) - len(doubts),
    )
