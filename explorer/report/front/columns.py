"""Everything known of every design, column by column, with the baseline's value."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import xarray as xr

from explorer.labelled import LEG_SPEED, leg_speeds_sailed
from explorer.model.layout import Layout
from explorer.report.charts import Axis
from explorer.report.front.reported import ReportedFront
from explorer.report.phrases import metric_axis
from explorer.schema.machinery import GensetGroup, MainEngine, ShaftMachine
from explorer.schema.plant import Plant
from explorer.schema.thrusters import Thruster
from explorer.schema.units import describe_path
from explorer.wording import in_words, label_of_variable, speed_label

MAX_LEGS = 8  # with a column each
PERCENTILES = ("p10", "p50", "p90")
# The keys that are shown even where they are no variable: of each shaft line, and of each component of a kind.
LINE_PARTICULARS = ("propeller.count", "propeller.pitch", "propeller.diameter_m", "gearbox.speeds", "gearbox.ratio")
PARTICULARS = {
    MainEngine: ("count", "power_kw", "speed"),
    ShaftMachine: ("count", "power_kw"),
    GensetGroup: ("count", "power_kw"),
    Thruster: ("count", "power_kw"),
}


@dataclass(frozen=True, eq=False)
class FrontColumn:
    key: str
    role: Literal["objective", "metric", "chance", "percentile", "variable", "speed", "particular"]
    axis: Axis
    values: np.ndarray  # NaN or empty text where it does not apply
    baseline: float | str = np.nan

    @property
    def is_text(self) -> bool:
        return self.values.dtype.kind in "OU"

    def at(self, row: int) -> float | str:
        return str(self.values[row]) if self.is_text else float(self.values[row])


def _particular_paths(plants: list[Plant]) -> list[str]:
    """Return the paths of the particulars that any of these plants has."""
    paths: list[str] = []
    for line in (line for plant in plants for line in plant.lines):
        # A named shaft has the count itself.
        keys = ["count" if key == "propeller.count" and line.shaft.count else key for key in LINE_PARTICULARS]
        paths += map(line.path, keys)
    for kind, kind_keys in PARTICULARS.items():
        tables = (path for plant in plants for path, table in plant.tables.items() if isinstance(table, kind))
        paths += [f"{table}.{key}" for table in tables for key in kind_keys]
    return list(dict.fromkeys(paths))


def _particular_at(layout: Layout, path: str) -> Any:
    """Return the value at a path. Machines are counted over all shaft lines, where the study counts those on one."""
    plant = layout.resolved.spec.plant
    table, _, key = path.rpartition(".")
    if key == "count" and isinstance(machine := plant.tables.get(table), MainEngine | ShaftMachine):
        return plant.number_of(machine)
    return layout.value_at(path)


def _particulars(reported: ReportedFront) -> Iterator[FrontColumn]:
    layouts, layout_of = reported.model.builder.layouts(reported.designs)
    layouts = [*layouts, reported.baseline.layout]
    # The size of a table that is `like` another follows that one's variable, whose column shows it.
    varied = {path for layout in layouts for path in layout.columns}
    for path in _particular_paths([layout.resolved.spec.plant for layout in layouts]):
        found = [_particular_at(layout, path) for layout in layouts]
        if path not in reported.front and path not in varied and any(value is not None for value in found):
            text = any(isinstance(value, str) for value in found)
            values = np.array([value or "" for value in found]) if text else np.array(found, dtype=float)
            axis = Axis(*describe_path(path, reported.model.study.currency))
            yield FrontColumn(path, "particular", axis, values[layout_of], values[-1].item())


def _speeds(reported: ReportedFront) -> Iterator[FrontColumn]:
    legs, speeds = reported.model.legs, leg_speeds_sailed(reported.front).values
    given = reported.baseline_speeds
    if len(legs) <= MAX_LEGS:
        for index, leg in enumerate(legs):
            axis = Axis(speed_label(leg.name), "kn")
            yield FrontColumn(f"{LEG_SPEED}.{index}", "speed", axis, speeds[:, index], float(given[index]))
        return
    for word, summary in (("Lowest", np.min), ("Median", np.median), ("Highest", np.max)):
        axis = Axis(f"{word} leg speed", "kn")
        yield FrontColumn(f"{LEG_SPEED}.{word.lower()}", "speed", axis, summary(speeds, axis=1), float(summary(given)))


def variable_axis(variable: xr.DataArray) -> Axis:
    """Return the label and unit of a variable of the front."""
    return replace(Axis.of(variable), label=label_of_variable(variable))


def _with_plain_words(column: FrontColumn) -> FrontColumn:
    if not column.is_text:
        return column
    baseline = in_words(column.baseline) if isinstance(column.baseline, str) else column.baseline
    return replace(column, values=np.array([in_words(word) for word in column.values]), baseline=baseline)


def columns_of(reported: ReportedFront) -> list[FrontColumn]:
    """Return the metrics, the variables, the speeds and the particulars of every design."""
    front, columns = reported.front, []
    for name in reported.metrics:
        axis, reference = metric_axis(name, reported.model.study.currency), reported.baseline_metrics[name]
        columns.append(
            FrontColumn(
                name, "objective" if name in reported.objectives else "metric", axis, front[name].values, reference
            )
        )
        for key in (f"{name}_{percentile}" for percentile in PERCENTILES):
            if key in front:
                columns.append(FrontColumn(key, "percentile", Axis.of(front[key]), front[key].values))
    if "chance_feasible" in front:
        chance = front["chance_feasible"]
        columns.append(FrontColumn("chance_feasible", "chance", Axis(Axis.of(chance).label, "%"), 100 * chance.values))
    for variable in reported.model.variables:
        values, given = front[variable.path], reported.baseline.layout.own_value(variable)
        columns.append(FrontColumn(variable.path, "variable", variable_axis(values), values.values, given))
    return [_with_plain_words(column) for column in (*columns, *_speeds(reported), *_particulars(reported))]
