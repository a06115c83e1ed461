"""One design's plant on a page: its diagram, the failures that it must survive, and what runs in each step."""

from explorer.model.failures import FAILURE_NOTE, failure_table, failures_of
from explorer.model.machines import running_by_step
from explorer.model.model import Detail
from explorer.report.blocks import Block, Table
from explorer.report.design.departures import cases_of
from explorer.report.diagram.single_line import single_line_diagram
from explorer.report.phrases import counted

MAX_STEPS_LISTED = 48


def _running_table(detail: Detail) -> Table:
    route = detail.layout.resolved.route
    running = running_by_step(detail.spec.plant, detail.readings)
    shown = route.merged.of_row[:MAX_STEPS_LISTED]
    rows = [[route.names[row], running[step] or "-"] for row, step in enumerate(shown)]
    more = len(route.steps) - len(rows)
    caption = f"The voyage has {counted(more, 'more step')}, which evaluate --json gives." if more else ""
    if cases := cases_of([route]):
        caption = f"A machine is listed if it runs in any of {cases}. {caption}".strip()
    return Table(["Step", "Machines running"], rows, "What runs in each step", caption, text_columns=2)


def plant_blocks(detail: Detail, name: str) -> list[Block]:
    """Return all that is shown of the plant of the design that the page calls `name`."""
    headers, rows = failure_table(failures_of(detail))
    return [
        single_line_diagram(detail.spec, f"{name}: single-line diagram"),
        Table(headers, rows, "What remains after each failure", FAILURE_NOTE, text_columns=2),
        _running_table(detail),
    ]
