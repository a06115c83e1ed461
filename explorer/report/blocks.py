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
    row: int | None = None  # of the front, which its button picks


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


@dataclass(frozen=True, eq=False)
class Tabs:
    """One of several views, chosen by a selector. Selectors with the same label move together."""

    label: str
    views: Mapping[str, Sequence["Block"]]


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


Block = Text | Notes | Table | RowTable | Cards | Chart | Diagram | Tabs | Slices | Widget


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
