"""Studies and designs that a Python program hands over as mappings and DataFrames."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from evaluators.constants import KNOT
from evaluators.records import Floats
from explorer.errors import InputError, suggestion
from explorer.execution.runner import Runner
from explorer.labelled import LEG_SPEED, labelled, metric_variables, user_metrics_attribute
from explorer.metrics import blank_metrics
from explorer.model.model import Model, Outcome
from explorer.schema.paths import value_at
from explorer.schema.units import describe_path
from explorer.sensitivity.varying import checked
from explorer.study.loading import study_with_overrides
from explorer.study.overrides import by_name, plain
from explorer.study.study import Study, UserMetrics
from explorer.study.user_metrics import checked_metrics
from explorer.study.variables import Variable, is_number, whole_if_possible
from explorer.tables.files import Files
from explorer.tables.frames import source_of
from explorer.voyage.weather.corridor import SUFFIX
from explorer.workflows.job import Job


def make_study(
    document: Mapping[str, Any], tables: Mapping[str, Any] | None = None, metrics: UserMetrics | None = None
) -> Study:
    """Make and check a study from a mapping that is shaped like the study file.

    Args:
        document: The study's tables and keys. Without `"format": 3` it has the defaults of format 1.
        tables: A DataFrame or a path for each file name in `document`. Headers carry their units, as in a CSV file.
        metrics: Your own metrics by name. Each is a function that takes a Dataset along `design`, with the built-in
            metrics and the variables, and returns one number for each design. Less is better.

    Returns:
        The study, with all its tables read.

    Raises:
        InputError: The study has problems, which the error lists together.

    Example:
        >>> import pandas as pd
        >>> document = {
        ...     "format": 3,
        ...     "main_engine": {"power_kw": 1000, "sfoc": {"load": [0.1, 1.0], "g_kwh": [200, 200]}},
        ...     "voyage": {"file": "voyage.csv"},
        ... }
        >>> voyage = pd.DataFrame({"duration_h": [10], "propulsion_kw": [500]})
        >>> study = explorer.make_study(document, {"voyage.csv": voyage})
        >>> round(explorer.evaluate(study)["fuel_t"].item(), 3)  # 5,000 kWh at 200 g/kWh
        1.0
    """
    if not isinstance(document, Mapping):
        raise InputError(f"The study is a {type(document).__name__}, but must be a mapping. load_study reads files.")
    if not isinstance(tables, Mapping | None):
        raise InputError('tables must map the study\'s file names to their tables, as in {"voyage.csv": frame}.')
    named = plain(value_at(document, "weather.files") or [])
    large = {
        name: Path(path)
        for name, path in (tables or {}).items()
        if name in (named if isinstance(named, list) else [named])
        and isinstance(path, str | os.PathLike)
        and not name.endswith(SUFFIX)
    }
    sources = {str(name): source_of(table, str(name)) for name, table in (tables or {}).items() if name not in large}
    files = Files("The study", None, sources, kept_in="among the tables given")
    files.large = large
    return study_with_overrides(plain(document), files, "study", checked_metrics(metrics), {})


FEWEST_SPREAD = 1000  # designs, unless workers are asked for; fewer are done before their cost is measured


def require_study(study: object) -> None:
    if not isinstance(study, Study):
        raise InputError(f"study is a {type(study).__name__}, but must come from load_study or make_study.")


def _as_frame(designs: Any) -> pd.DataFrame:
    if not isinstance(designs, Mapping | pd.DataFrame):
        raise InputError(f"designs is a {type(designs).__name__}, but must be a DataFrame or a mapping of columns.")
    try:
        frame = designs if isinstance(designs, pd.DataFrame) else pd.DataFrame(dict(designs))
    except (ValueError, TypeError):
        raise InputError("designs needs columns of equal length, each a list with one value for each design.") from None
    if frame.empty or not frame.columns.is_unique:
        raise InputError("designs needs at least one row and one column, and no column twice.")
    return frame.rename(columns=str)


def _variable(study: Study, path: str, column: pd.Series) -> tuple[Variable, Floats]:
    """The values of a column as a variable's choices, and each design's number. A catalogue's entry goes by name."""
    if column.dtype.kind in "fiu":
        numbers = column.to_numpy(dtype=float)
        return Variable(path, choices=tuple(map(whole_if_possible, np.unique(numbers).tolist()))), numbers
    values = plain(list(column))
    named = {
        text: by_name(study.document, path, text) for text in {value for value in values if isinstance(value, str)}
    }
    values = [named[value] if isinstance(value, str) else value for value in values]
    if all(map(is_number, values)):
        return _variable(study, path, pd.Series(values, dtype=float))
    codes, _ = pd.factorize(np.array([repr(value) for value in values], dtype=object))
    return Variable(path, choices=tuple(values[row] for row in np.unique(codes, return_index=True)[1])), codes


def _leg_speeds(study: Study, frame: pd.DataFrame) -> Floats:
    route = study.baseline.route
    names = [f"{LEG_SPEED}.{leg.name}" for leg in route.legs]
    speeds = np.tile(route.steps["speed"][[leg.row for leg in route.legs]] / KNOT, (len(frame), 1))
    for name, column in frame.items():
        if name not in names:
            raise InputError(f"designs: {name} is not a leg with a range of speed. {suggestion(str(name), names)}")
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)
        if not (np.isfinite(values) & (values > 0)).all():
            raise InputError(f"designs: {name} must hold speeds in knots, all above 0.")
        speeds[:, names.index(name)] = values
    return speeds


def _evaluate(study: Study, frame: pd.DataFrame, variant: str | None, runner: Runner) -> tuple[Model, Outcome]:
    """Designs that give a value in every column of `frame`."""
    is_speed = frame.columns.str.startswith(LEG_SPEED) if frame.columns.size else np.zeros(0, dtype=bool)
    found = [_variable(study, str(path), column) for path, column in frame.loc[:, ~is_speed].items()]
    variables = checked(study, [variable for variable, _ in found], variant, "designs: ") if found else []
    model = Model(study, variables, study.baseline.route.legs, variant=variant)
    designs = np.column_stack([*(numbers for _, numbers in found), _leg_speeds(study, frame.loc[:, is_speed])])
    placement = runner.placement
    is_spread = len(designs) >= FEWEST_SPREAD if placement.workers is None else placement.workers > 1
    if placement.remote or is_spread:
        runner.use(model, designs[:64])
        runner.spread(len(designs) * runner.seconds_per_design)
        return model, runner.evaluate(designs)
    return model, model.evaluate(designs)


def evaluate_designs(
    study: Study,
    designs: Mapping[str, Any] | pd.DataFrame,
    client: Any = None,
    *,
    variant: str | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """Work out the metrics of designs that you give as a table.

    Args:
        study: The study that the designs change.
        designs: A DataFrame or a mapping of columns, with a row for each design. A column is a dotted path, in the unit
            that its key names, or `variant`, or `leg_speed_kn.NAME`. What has no column, or a missing value, stays as
            in the study.
        client: A Dask client to run on, which is left open.
        variant: The variant that the designs start from, by default the baseline.
        workers: How many of this machine's cores to use, by default all.

    Returns:
        A Dataset along `design` with the metrics, the columns given, `feasible`, and the worst violation as `cause`.

    Raises:
        InputError: A column is unknown, or a value lies outside the range of its key.

    Example:
        >>> study = explorer.load_study("trawler")
        >>> found = explorer.evaluate_designs(study, {"main_engine.power_kw": [500, 3500]}, workers=1)
        >>> found["feasible"].values.tolist()
        [False, True]
    """
    require_study(study)
    frame = _as_frame(designs)
    metrics, cause = blank_metrics(len(frame), study.metric_names), np.empty(len(frame), dtype=object)
    patterns, pattern_of = np.unique((frame.notna() & (frame != "")).to_numpy(bool), axis=0, return_inverse=True)
    with Runner(Job.from_arguments(client, workers, None).placement) as runner:
        for index, given in enumerate(patterns):
            rows = np.flatnonzero(pattern_of == index)
            model, outcome = _evaluate(study, frame.iloc[rows, given].infer_objects(), variant, runner)
            metrics[rows], cause[rows] = outcome.metrics, np.array([*model.causes, ""], dtype=object)[outcome.cause]
    data = metric_variables(("design",), metrics, study.currency)
    data["feasible"] = labelled("design", cause == "", "No limit or constraint is broken")
    data["cause"] = labelled("design", cause, "The limit that is broken most")
    for path, column in frame.items():
        values = (
            column.to_numpy()
            if column.dtype.kind in "fiu"
            else column.map(Variable(str(path)).label_of, na_action="ignore").fillna("").to_numpy(object)
        )
        data[str(path)] = labelled("design", values, *describe_path(str(path), study.currency))
    numbers = np.arange(len(frame)) if isinstance(frame.index, pd.MultiIndex) else frame.index.to_numpy()
    return xr.Dataset(data, {"design": numbers}, {"study": study.name, **user_metrics_attribute(study.user_metrics)})
