"""Small pieces of Markdown."""

import re
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table, with each cell on one line."""

    def line(cells: Sequence[str]) -> str:
        escaped = (" ".join(cell.split()).replace("|", r"\|") for cell in cells)
        return f"| {' | '.join(escaped)} |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def link_to(heading: str, text: str) -> str:
    """Return a link to a heading of the same page."""
    anchor = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
    return f"[{text}](#{anchor})"


def page(source: str, paragraphs: Iterable[str]) -> str:
    """Return a page of these paragraphs, which tells whoever opens the file what to edit instead."""
    notice = f"<!-- Written by `make docs` from {source}. -->"
    return "\n\n".join([notice, *filter(None, paragraphs)]) + "\n"
