"""The symbols, lines and labels of a single-line diagram. Lengths are in px, and `page.css` has the colours."""

from collections.abc import Sequence
from unicodedata import east_asian_width
from xml.etree.ElementTree import Element, SubElement

from explorer.schema.component import Symbol

RADIUS = 15  # every machine's symbol reaches this far up and down from its centre
LINE_HEIGHT = 14
_LETTER_WIDTH = 6.8  # a generous mean at the labels' size, since the reader's font is not known
_LONGEST_LABEL = 24  # letters

Point = tuple[float, float]


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _relative_width(letter: str) -> float:
    if east_asian_width(letter) in "WF" or letter in "MWmw":
        return 1.8
    return 1.3 if letter.isupper() else 1.0


def label_width(lines: Sequence[str]) -> float:
    """Return the room that a label needs."""
    return _LETTER_WIDTH * max((sum(map(_relative_width, _shortened(line))) for line in lines), default=0)


def symbol_width(symbol: Symbol) -> float:
    return max(2 * RADIUS, label_width([symbol.letters]) + 8) if symbol.shape == "box" else 2 * RADIUS


def _add(parent: Element, tag: str, style: str, **attributes: float | str) -> Element:
    written = {key: value if isinstance(value, str) else f"{value:.1f}" for key, value in attributes.items()}
    return SubElement(parent, tag, {"class": style, **written})


def draw_line(parent: Element, style: str, *points: Point) -> None:
    _add(parent, "polyline", style, points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points))


def draw_box(parent: Element, style: str, centre: Point, width: float, height: float) -> None:
    _add(parent, "rect", style, x=centre[0] - width / 2, y=centre[1] - height / 2, width=width, height=height)


def draw_text(parent: Element, style: str, at: Point, text: str) -> None:
    """Write one line, whose middle is at that height."""
    _add(parent, "text", style, x=at[0], y=at[1] + 4).text = _shortened(text)


def draw_label(parent: Element, top: Point, lines: Sequence[str], align: str = "middle") -> None:
    """Write a name with its ratings below it. `align` is "start", "middle" or "end"."""
    for row, line in enumerate(lines):
        style = f"{'rating' if row else 'name'} {align}"
        draw_text(parent, style, (top[0], top[1] + (row + 0.5) * LINE_HEIGHT), line)


def draw_breaker(parent: Element, centre: Point, size: float = 7, *, is_open: bool = False) -> None:
    draw_box(parent, "open" if is_open else "solid", centre, size, size)


def draw_converter(parent: Element, centre: Point, size: float = 16) -> None:
    (x, y), half = centre, size / 2
    draw_box(parent, "converter", centre, size, size)
    draw_line(parent, "wire", (x - half, y + half), (x + half, y - half))


def draw_arrow(parent: Element, tip: Point) -> None:
    """Draw the head of a feeder to a load, pointing down."""
    x, y = tip
    draw_line(parent, "solid", (x - 6, y - 12), (x + 6, y - 12), tip, (x - 6, y - 12))


def draw_symbol(parent: Element, symbol: Symbol, centre: Point) -> None:
    x, y = centre
    if symbol.shape == "circle":
        _add(parent, "circle", "machine", cx=x, cy=y, r=RADIUS)
    elif symbol.shape == "propeller":
        for side in (-1, 1):
            _add(parent, "ellipse", "machine", cx=x + side * 12, cy=y, rx=12, ry=5)
        _add(parent, "circle", "solid", cx=x, cy=y, r=3)
    elif symbol.shape == "converter":
        draw_converter(parent, centre, 2 * RADIUS)
    else:
        draw_box(parent, "machine", centre, symbol_width(symbol), 2 * RADIUS)
    if symbol.shape == "battery":
        for below, half in ((-7.5, 10), (-2.5, 5), (2.5, 10), (7.5, 5)):  # the long and short plates of two cells
            draw_line(parent, "wire", (x - half, y + below), (x + half, y + below))
    if symbol.letters:
        draw_text(parent, "letters middle", centre, symbol.letters)
