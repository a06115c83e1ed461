"""A front's page on A4: what the screen shows, whole, and each dot at its value."""

import numpy as np
import pytest

import explorer
from tests.explorer.report.printed import PIXELS_A_POINT, print_to_a4, squeezed

MARGIN = 33  # points: a little under the 12 mm that print.css leaves free
LEAST_COLOUR = 0.2  # by which a dot's strongest channel exceeds its weakest; text, grid and paper are greyer
DOT_REACH = 12  # points from a design's place to the far side of its dot, or of the ring on the picked one


@pytest.fixture
def report(show, varied_page, poppler):
    return show(varied_page)


def words_between(sheets, first, last):
    """Return the words that stand lower than `first` and higher than `last`, over all sheets."""
    places = [((sheet.number, word.top), word.text) for sheet in sheets for word in sheet.words]
    start, end = (next(place for place, text in places if text == wanted) for wanted in (first, last))
    return {text for place, text in places if start < place < end}


def test_every_plant_table_and_axis_is_printed_whole(report, varied_advice, tmp_path):
    shortlist = report.section("The shortlist")
    cells = [cell for table in (shortlist, "#designs") for row in report.cells(table) for cell in row]
    headings = report.page.locator("#designs th").all_text_contents()
    axes = report.page.locator("#parallel .grip title").all_text_contents()
    sheets = print_to_a4(report.page, tmp_path / "report.pdf")
    paper = "".join(sheet.text for sheet in sheets)

    for text in (*cells, *headings):
        assert squeezed(text) in paper
    for advice in varied_advice:
        assert squeezed(f"{advice.name}: annual cost") in paper  # the title of its waterfall
        assert squeezed(advice.difference) in paper
    for sheet in sheets:
        assert sheet.words, f"Sheet {sheet.number} is blank."
        outside = [word.text for word in sheet.words if word.left < MARGIN or word.right > sheet.width - MARGIN]
        assert outside == [], sheet.number

    parallel_plot = words_between(sheets, "Objectives", "dashed")  # its heading and its caption
    assert len(axes) > 8  # more than fit side by side
    for title in axes:
        assert all(word in parallel_plot for word in title.split(",")[0].split()), title


def tick_value(text):
    factor = {"k": 1e3, "M": 1e6}.get(text[-1], 1.0)
    return factor * float(text.rstrip("kM").replace(",", ""))


def scale_from_ticks(ticks, coordinate):
    """Return the function from a value to its place on the sheet, as a reader finds it from the printed ticks."""
    assert len(ticks) >= 3
    values, places = [tick_value(tick.text) for tick in ticks], [getattr(tick, coordinate) for tick in ticks]
    return np.poly1d(np.polyfit(values, places, 1))


def printed_ticks(sheet, coordinate, labels):
    """Return the first run of words that reads `labels`, in one row for "x" or in one column for "y"."""
    shared_edge = "top" if coordinate == "x" else "right"
    for first in (word for word in sheet.words if word.text == labels[0]):
        in_line = [word for word in sheet.words if abs(getattr(word, shared_edge) - getattr(first, shared_edge)) < 1]
        ticks = [word for word in in_line if word.text in labels]
        if len(ticks) == len(labels):
            return ticks
    pytest.fail(f"The ticks {labels} are not on sheet {sheet.number}.")


@pytest.mark.parametrize(("plot", "heading"), [("#overview", "The front and its"), ("#scatter", "Explore the front")])
def test_each_printed_dot_stands_at_its_value(report, varied_front, tmp_path, plot, heading):
    report.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    labels = {axis: report.page.locator(f"{plot} .tick-{axis}").all_text_contents() for axis in "xy"}
    report.page.evaluate("dispatchEvent(new Event('afterprint'))")
    sheets = print_to_a4(report.page, tmp_path / "report.pdf")
    sheet = next(sheet for sheet in sheets if squeezed(heading) in sheet.text)
    ticks = {axis: printed_ticks(sheet, axis, labels[axis]) for axis in "xy"}
    to_x, to_y = (scale_from_ticks(ticks[axis], axis) for axis in "xy")

    plants = explorer.shortlist(varied_front)
    plants = plants.sel(design=plants["featured_design"].values)
    xs = to_x(np.concatenate([varied_front["fuel_t"], plants["fuel_t"]]))
    ys = to_y(np.concatenate([varied_front["annual_cost"], plants["annual_cost"]]))
    picture = sheet.picture()
    is_coloured = np.ptp(picture, axis=2) > LEAST_COLOUR
    is_blank = picture.min(axis=2) > 0.85
    rows, columns = (np.rint(PIXELS_A_POINT * places).astype(int) for places in (ys, xs))
    assert np.mean(is_blank[rows, columns]) < 0.1  # a name may cover a few

    # And the reverse: between the outermost ticks there is no colour where no design is.
    coloured_ys, coloured_xs = (pixels / PIXELS_A_POINT for pixels in np.nonzero(is_coloured))
    tick_xs, tick_ys = [tick.x for tick in ticks["x"]], [tick.y for tick in ticks["y"]]
    is_across = (coloured_xs > min(tick_xs)) & (coloured_xs < max(tick_xs))
    is_inside = is_across & (coloured_ys > min(tick_ys)) & (coloured_ys < max(tick_ys))
    distances = np.hypot(coloured_xs[is_inside, None] - xs, coloured_ys[is_inside, None] - ys)
    assert is_inside.any()
    assert distances.min(axis=1).max() < DOT_REACH


def test_the_screen_is_as_it_was_after_printing(report, tmp_path):
    before = report.text("main")
    print_to_a4(report.page, tmp_path / "report.pdf")
    report.settle()
    assert report.text("main") == before
