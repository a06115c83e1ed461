"""The main engine's consumption over speed and power, with the voyage's operating points."""

from typing import Any

import numpy as np

from evaluators.constants import GRAM_PER_KWH
from evaluators.curves import values_at
from evaluators.machinery.main_engine import MainEngine, RunningEngine, run_engine
from evaluators.records import Floats
from explorer.report.charts import INK, Axis, Chart, Each, Series
from explorer.report.design.operation import mode_marks
from explorer.report.design.voyages import Voyages
from explorer.schema import machinery

SPEEDS = np.linspace(0.3, 1.05, 31)  # shares of rated
POWERS = np.linspace(0.04, 1.12, 55)


def _read_map(engine_map: Any) -> tuple[Floats, Floats]:
    """Consumption by `POWERS` and `SPEEDS` in units of the engine's `sfoc`, and the power it can give at `SPEEDS`.

    Beyond its data the map's edge is repeated.
    """
    if (count := engine_map["speeds"]) == 0:
        return np.full((len(POWERS), len(SPEEDS)), np.nan), np.full(len(SPEEDS), np.nan)
    engine, running, columns = MainEngine.new(power=1.0, sfoc=1.0), RunningEngine.new(), []
    for speed in SPEEDS.clip(engine_map["speed"][0], engine_map["speed"][count - 1]):
        run_engine(engine, engine_map, 0.0, 0.0, speed, running)
        powers = np.minimum(POWERS, running.flow.x[running.flow.points - 1])
        columns.append(values_at(running.flow, powers) / powers)
    return np.column_stack(columns), values_at(engine_map["limit"], SPEEDS)


def _engine_map_chart(voyages: Voyages, group: int) -> Chart:
    engines, points = voyages.ships["engines"][:, group], voyages.points
    used, index = np.unique(voyages.ships["tables"], return_inverse=True)
    maps, tops = zip(*(_read_map(voyages.tables["engines"][table, group]) for table in used), strict=True)
    on_board = np.where(engines["count"] > 0, 1.0, np.nan)
    consumption = Each(np.array(maps), index, on_board * engines["sfoc"] / GRAM_PER_KWH)
    limits = np.array(tops)[index] * (100 * on_board * engines["max_load"])[:, None]
    top = np.maximum(limits.max(axis=1, keepdims=True), 100 * POWERS[-1])
    x, speed, load = 100 * SPEEDS, points[f"engine_speed_{group}"], Each(100 * points[f"engine_load_{group}"])
    modes, names = Each(points["mode"]), Each(points["name"])
    series = [
        Series("contour", "", x, 100 * POWERS, z=consumption, ceiling=Each(limits)),
        Series("area", "", np.r_[x, x[-1], x[0]], Each(np.hstack([limits, top, top])), colour="#ffffff"),
        Series("line", "Load limit", x, Each(limits), colour=INK),
        Series("points", "", Each(100 * speed), load, group=modes, labels=names, size=11, **mode_marks(voyages)),
    ]
    axes = Axis("Engine speed", "% of rated"), Axis("Engine power", "% of rated", from_zero=True)
    steps = "a sample of the steps" if voyages.condensed else "the steps"
    caption = f"Contours are specific consumption in g/kWh, at uneven intervals. Marks are {steps} in which it runs."
    z = Axis("Consumption", "g/kWh")
    name, title = voyages.chart_heading("engine-map", "Main engine map", machinery.MainEngine, group)
    return Chart(name, title, *axes, series, z=z, caption=caption, height=400)


def engine_map_charts(voyages: Voyages) -> list[Chart]:
    """Return a map for each group of main engines."""
    return [_engine_map_chart(voyages, group) for group in range(voyages.ships["counts"]["engines"].max())]
