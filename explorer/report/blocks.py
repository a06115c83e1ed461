"""What a page is made of. Every string is plain text; `templates/blocks.html` has a macro for each kind of block."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from explorer.report.charts import Chart, Each


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Notes:
    """A list, which is left out when empty."""

    items: Sequence[str]
    title: str = ""
    tone: Literal["plain", "warning"] = "plain"


@dataclass(frozen=True)
class Table:
    """Numbers are written by `readable`. The first `text_columns` are aligned left. Left out when it has no rows."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    title: str = ""
    caption: str = ""
    text_columns: int = 1


@dataclass(frozen=True, eq=False)
class RowTable:
    """A folded table whose columns depend on the row of `Slices`, or on the picked design."""

    title: str
    columns: Mapping[str, Each]


@dataclass(frozen=True, eq=False)
class Diagram:
    """A drawing in SVG. On a narrow screen it scrolls rather than shrink past reading."""

    title: str
    drawing: Element
    width: int  # px
    height: int
    caption: str = ""


class Figure(NamedTuple):
    label: str
    value: str
    unit: str
    change: str = ""  # with its sign
    better: str = "less"  # as `Metric.better`, which decides the colour of the change


@dataclass(frozen=True)
class Card:
    title: str
    subtitle: str
    figures: Sequence[Figure]
    lines: Sequence[str] = ()
    warnings: Sequence[str] = ()
    tone: Literal["plain", "baseline", "featured"] = "plain"
    row: int | None = None  # of the front's columns, which its button picks
    colour: str = ""  # of its top edge, where that is not its tone's


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


@dataclass(frozen=True, eq=False)
class Tabs:
    """One of several views, chosen by a selector. Selectors with the same label move together."""

    label: str
    views: Mapping[str, Sequence["Block"]]


@dataclass(frozen=True, eq=False)
class Fold:
    """Blocks that few readers need, hidden until their title is clicked. They are always printed."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True, eq=False)
class Slices:
    """Blocks whose `Each` values follow the selectors. Rows count through their options, the last fastest."""

    selectors: Sequence[tuple[str, Sequence[str]]]
    blocks: Sequence["Block"]
    row: int = 0  # shown first, and in static figures

    @property
    def chosen(self) -> list[int]:
        """The option of each selector at `row`."""
        return list(map(int, np.unravel_index(self.row, [len(options) for _, options in self.selectors] or 1)))

    @property
    def row_name(self) -> str:
        return "; ".join(
            f"{label}: {options[i]}" for (label, options), i in zip(self.selectors, self.chosen, strict=False)
        )


@dataclass(frozen=True, eq=False)
class Widget:
    """A part with a template and scripts of its own. The scripts find `data` under the template's name."""

    template: str
    data: Mapping[str, Any]
    scripts: Sequence[str] = ()
    blocks: Sequence["Block"] = ()
    row: int = 0  # of `blocks`, in static figures
    row_name: str = ""


class Tile(NamedTuple):
    """A figure in large type, such as "4.2 %", "less fuel" and "21.0 t"."""

    value: str
    label: str
    note: str = ""


@dataclass(frozen=True, eq=False)
class Answer:
    """The first screen of a front's page. The script `front/overview.js` draws the front in it."""

    plant: str  # its name
    row: int  # of the front's columns, which its button picks
    diagram: Diagram
    changes: Sequence[str]  # from the baseline, beside the diagram
    front_title: str
    front_caption: str
    saving_title: str
    tiles: Sequence[Tile]
    saving: Sequence[str]  # the sentences below the tiles
    reasons: Sequence[str]
    doubts: Sequence[str]
    more_doubts: int  # how many there is no room for


Block = Answer | Text | Notes | Table | RowTable | Cards | Chart | Diagram | Tabs | Fold | Slices | Widget


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    blocks: Sequence[Block]
    intro: str = ""


@dataclass(frozen=True, eq=False)
class Page:
    kind: str  # above the title
    title: str
    lead: Sequence[str]  # the answer, in a few sentences
    sections: Sequence[Section]
    figures: Sequence[Chart] = ()  # static figures beside the charts of the sections
