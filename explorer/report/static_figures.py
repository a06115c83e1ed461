"""Static figures for papers: the charts of a result's page."""

from collections.abc import Iterator, Sequence
from io import BytesIO

import xarray as xr
from matplotlib import rc_context

from explorer.report.blocks import Block, Fold, Page, Slices, Tabs, Widget
from explorer.report.charts import Chart
from explorer.report.drawing import STYLE, draw
from explorer.report.pages import page_of


def _charts(blocks: Sequence[Block], row: int = 0, shown: str = "") -> Iterator[tuple[Chart, int, str]]:
    """Each chart with its row, and what that row is in words."""
    for block in blocks:
        if isinstance(block, Chart):
            yield block, row, shown
        elif isinstance(block, Slices | Widget):
            yield from _charts(block.blocks, block.row, block.row_name)
        elif isinstance(block, Fold):
            yield from _charts(block.blocks, row, shown)
        elif isinstance(block, Tabs):
            for view in block.views.values():
                yield from _charts(view, row, shown)


def page_figures(page: Page, formats: Sequence[str]) -> dict[str, bytes]:
    blocks = [*page.figures, *(block for section in page.sections for block in section.blocks)]
    images = {}
    with rc_context(STYLE):
        for chart, row, shown in _charts(blocks):
            figure = draw(chart, row, shown)
            for kind in dict.fromkeys(formats):
                image = BytesIO()
                figure.savefig(image, format=kind, dpi=180, metadata={"Date": None} if kind == "svg" else None)
                images[f"{chart.name}.{kind}"] = image.getvalue()
    return images


def result_figures(result: xr.Dataset, formats: Sequence[str]) -> dict[str, bytes]:
    """Each chart in each of `formats`, "png" or "svg", by file name."""
    return page_figures(page_of(result), formats)
