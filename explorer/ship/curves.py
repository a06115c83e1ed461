"""A study's engine and machine curves, checked and put into the form the kernels take."""

import re

import numpy as np

from evaluators.constants import GRAM_PER_KWH, KILOWATT, RPM
from evaluators.curves import MAX_POINTS, Curve, make_curve
from evaluators.machinery import engine_types
from evaluators.machinery.genset import make_flow_curve
from evaluators.machinery.heat import MAX_RECOVERY_POINTS, make_recovery_curve, with_bends_of
from evaluators.machinery.main_engine import MAX_MAP_SPEEDS, EngineMap, make_engine_map
from evaluators.machinery.shaft_machine import make_loss_curve
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.schema.machinery import (
    MOST_RECOVERY,
    EfficiencyTable,
    Engine,
    GensetGroup,
    MainEngine,
    RecoveryTable,
    ShaftMachine,
)
from explorer.schema.values import RatedTable
from explorer.ship.points import Points, points_in_file, points_in_study
from explorer.tables import Column, ReadOptions
from explorer.tables.advice import Head
from explorer.tables.files import Files
from explorer.tables.headers import HeaderMatcher
from explorer.tables.reader import find_head
from explorer.tables.units import find_unit

# Tables hold consumption over this, in kg/J. The fold's tolerances count on costs of order one.
NOMINAL_SFOC = 200 * GRAM_PER_KWH

_LOAD = (Column("load", "fraction", ("engine_load", "mcr")), Column("power", "power", ("output",)))
_SPEED = (Column("speed", "fraction"), Column("engine_speed", "rpm", ("rpm",)))
_SFOC = Column("sfoc", "sfoc", ("g_kwh", "bsfc", "sfc", "consumption"), required=True)
_FLOW = Column("fuel", "fuel", required=True)
_RECOVERY = Column("value", "fraction", ("heat_recovery", "recovery"), required=True)
_NAMES_FUEL = re.compile(r"fuel|cons|flow|foc|diesel|hfo|m[dg]o|^\W*kg", re.IGNORECASE)
_AS_SHARE = "must be a share of the rating, above 0 and at most 1.5 (write 75 % as 0.75, or put % in the header)"


def _power(curve: RatedTable | None, machine: Engine | ShaftMachine) -> float:
    """The rating in W that a curve in kW belongs to."""
    return ((curve and curve.rated_power_kw) or machine.power_kw) * KILOWATT


def _speed(curve: RatedTable | None, engine: MainEngine) -> float:
    return ((curve and curve.rated_rpm) or engine.rated_rpm or 0.0) * RPM


def _share(points: Points, name: str, absolute: str, rating: float) -> Points:
    """`points` with column `name` as a share of `rating`, from column `absolute` if need be."""
    if points.one_of(name, absolute) == absolute:
        if not rating:
            raise InputError(f"{points.origin} gives {absolute}, so the study must give the rating it belongs to.")
        points = points.with_column(name, points[absolute] / rating)
    points.require(name, (points[name] > 0) & (points[name] <= 1.5), _AS_SHARE)
    return points


def _flow_options(head: Head, options: ReadOptions) -> ReadOptions | None:
    """Return the options that read a table's fuel flow. None if it gives specific consumption, or no flow."""
    specific = HeaderMatcher([_SFOC], options)
    if any(specific.recognise(header) and not find_unit("fuel", head.unit_under(header)) for header in head.headers):
        return None
    matcher = HeaderMatcher([_FLOW], options)
    if any(matcher.recognise(header) for _, header in options.mapped):
        return options
    flows = [
        header
        for header in head.headers
        if not matcher.is_settled(header) and head.unit_of(header, _FLOW) and _NAMES_FUEL.search(header)
    ]
    by_mass = [header for header in flows if (unit := head.unit_of(header, _FLOW)) and not unit.by_volume]
    if len(by_mass) > 1:
        line = options.mapping_line(_FLOW.name, by_mass[0])
        raise InputError(f"{head.where}: {' and '.join(by_mass)} may each be the fuel. Choose one, as in {line}.")
    return options.with_columns({_FLOW.name: (by_mass or flows)[0]}) if flows else None


def _consumption_in_file(files: Files, engine: Engine, key: str) -> Points:
    """Return the points of an engine's file with `sfoc`, or with `g_kwh` where a data sheet gives flow and power."""
    spec = engine.sfoc
    assert spec is not None
    assert spec.file is not None
    axes, options = (*_LOAD, *_SPEED, Column("torque", "fraction")), spec.read_options(key)
    head = find_head(files.source(spec.file, key), HeaderMatcher((*axes, _SFOC, _FLOW), options))
    if (flow_options := _flow_options(head, options)) is None:
        return points_in_file(files, spec, key, (*axes, _SFOC))
    points = points_in_file(files, spec, key, (*axes, _FLOW), flow_options)
    unit = find_unit("fuel", points.units["fuel"][0])
    if unit is None or unit.by_volume or unit.is_amount:
        raise InputError(
            f"{points.origin} gives its fuel in {points.units['fuel'][0]}, but a curve needs kg/h or g/kWh. "
            "Multiply litres an hour by the density that the data sheet states."
        )
    given = points.one_of("power", "load")
    points.require(given, points[given] > 0, "must be above 0")
    power = points["power"] if given == "power" else points["load"] * _power(spec, engine)
    if not power.all():  # a machine of no power, which burns nothing
        return points.with_column("sfoc", np.full(len(points), NOMINAL_SFOC))
    return points.with_column("g_kwh", points["fuel"] / power / GRAM_PER_KWH)


def _consumption(files: Files, engine: Engine, key: str) -> Points:
    """Points of `sfoc`, over `NOMINAL_SFOC`, against `load`, or against `speed` and `torque`."""
    spec, key = engine.sfoc, f"{key}.sfoc"
    assert spec is not None
    if spec.file:
        points = _consumption_in_file(files, engine, key)
    elif spec.speed is None and spec.torque is None:
        points = points_in_study(files, key, {"load": spec.load, "g_kwh": spec.g_kwh})
    else:
        speeds, torques, rows = spec.speed or [], spec.torque or [], spec.g_kwh or []
        if not rows or [len(row) if isinstance(row, list) else 0 for row in rows] != [len(torques)] * len(speeds):
            shape = "a row for each speed, with a value for each torque"
            raise InputError(f"{files.study_label}: {key} is a map, so g_kwh needs {shape}.")
        cells = [
            (n, q, value) for n, row in zip(speeds, rows, strict=True) for q, value in zip(torques, row, strict=True)
        ]
        points = points_in_study(
            files, key, dict(zip(("speed", "torque", "g_kwh"), zip(*cells, strict=True), strict=True))
        )
    if "g_kwh" in points:
        points = points.with_column("sfoc", points["g_kwh"] * GRAM_PER_KWH)
    g_kwh = points["sfoc"] / GRAM_PER_KWH
    points.require(points.one_of("g_kwh", "sfoc"), (g_kwh >= 20) & (g_kwh <= 5000), "must be 20 to 5,000 g/kWh")
    return points.with_column("sfoc", points["sfoc"] / NOMINAL_SFOC)


def _curve_over_load(points: Points, engine: Engine) -> tuple[Floats, Floats]:
    points = _share(points, "load", "power", _power(engine.sfoc, engine)).along("load")
    return points["load"], points["sfoc"]


def recovery_curve(files: Files, engine: Engine, path: str) -> Curve:
    """Return the heat of an engine against its load. It has no points unless `heat_recovery` is a curve."""
    spec, key = engine.heat_recovery, f"{path}.heat_recovery"
    if not isinstance(spec, RecoveryTable):
        return make_curve([], [])
    if spec.file:
        points = points_in_file(files, spec, key, (*_LOAD, _RECOVERY))
    else:
        points = points_in_study(files, key, {"load": spec.load, "value": spec.value})
    points = _share(points, "load", "power", _power(spec, engine)).along("load", MAX_RECOVERY_POINTS)
    is_possible = (points["value"] >= 0) & (points["value"] <= MOST_RECOVERY)
    points.require("value", is_possible, f"heat over output must be from 0 to {MOST_RECOVERY:g}")
    return make_recovery_curve(points["load"], points["value"])


def _require_room_for_heat(files: Files, path: str, points: int, heat: Curve) -> None:
    if points + max(heat.points - 2, 0) > MAX_POINTS + 1:
        curves = f"{path}.sfoc and {path}.heat_recovery"
        raise InputError(f"{files.study_label}: {curves} have over {MAX_POINTS} loads together. Leave some out.")


def genset_flow(files: Files, group: GensetGroup, key: str) -> Curve:
    """Return the fuel flow of one set against its load, with a point wherever its heat has one."""
    flow, heat = _genset_flow(files, group, key), recovery_curve(files, group, key)
    _require_room_for_heat(files, key, flow.points, heat)
    return with_bends_of(flow, heat) if heat.points else flow


def _genset_flow(files: Files, group: GensetGroup, key: str) -> Curve:
    if group.sfoc is None and group.kind == "fuel_cell" and group.type != "thesis":
        efficiency = engine_types.FUEL_CELL_EFFICIENCY
        return make_flow_curve(engine_types.FUEL_CELL_LOAD, efficiency.max() / efficiency)
    if group.sfoc is None and group.kind == "fuel_cell":
        return make_flow_curve(np.array([0.5, 1.0]), np.ones(2))
    if group.sfoc is None:
        return make_flow_curve(*engine_types.set_curve(group.engine_type, variable_speed=group.speed == "variable"))
    points = _consumption(files, group, key)
    if "torque" in points:
        raise InputError(f"{points.origin} is a map, but a genset turns at one speed. Give a curve over load.")
    return make_flow_curve(*_curve_over_load(points, group))


def _limit(files: Files, engine: MainEngine, path: str) -> tuple[Floats, Floats]:
    spec, key = engine.limit, f"{path}.limit"
    if spec is None:
        return engine_types.envelope(engine.engine_type)
    if spec.file:
        points = points_in_file(files, spec, key, (*_SPEED, *_LOAD))
    else:
        points = points_in_study(files, key, {"speed": spec.speed, "power": spec.power})
        points = points.with_column("load", points["power"])
    points = _share(points, "load", "power", _power(spec, engine))
    points = _share(points, "speed", "engine_speed", _speed(spec, engine)).along("speed")
    _reaches_rated_speed(points)
    return points["speed"], points["load"]


def _reaches_rated_speed(points: Points) -> None:
    if points["speed"].max() < 1 - 1e-9:
        raise InputError(f"{points.origin} ends at {points['speed'].max():.0%} of rated speed, but must reach it.")


def _map_rows(points: Points, engine: MainEngine) -> list[Points]:
    points = _share(points, "speed", "engine_speed", _speed(engine.sfoc, engine))
    if "torque" not in points:
        points = _share(points, "load", "power", _power(engine.sfoc, engine))
        points = points.with_column("torque", points["load"] / points["speed"])
    points.require("torque", (points["torque"] > 0) & (points["torque"] <= 1.5), _AS_SHARE)
    _reaches_rated_speed(points)
    speeds = np.unique(points["speed"])
    if not 2 <= len(speeds) <= MAX_MAP_SPEEDS or len(np.unique(points["torque"].round(9))) > MAX_POINTS:
        raise InputError(f"{points.origin} needs 2 to {MAX_MAP_SPEEDS} speeds and at most {MAX_POINTS} torques.")
    return [points.subset(points["speed"] == speed).along("torque") for speed in speeds]


def _on_common_torques(row: Points, torques: Floats) -> Floats:
    """A row's SFOC at `torques`, with fuel flow linear between its points and along its end segments."""
    torque, flow = row["torque"], row["torque"] * row["sfoc"]
    i = np.clip(np.searchsorted(torque, torques) - 1, 0, len(torque) - 2)
    linear = flow[i] + (flow[i + 1] - flow[i]) * (torques - torque[i]) / (torque[i + 1] - torque[i])
    return np.where(torques < torque[0], np.maximum(linear / torques, row["sfoc"][0]), linear / torques)


def _consumption_map(files: Files, engine: MainEngine, path: str) -> EngineMap:
    limit = make_curve(*_limit(files, engine, path))
    if engine.sfoc is None:
        return make_engine_map(*engine_types.relative_map(engine.engine_type), limit)
    points = _consumption(files, engine, path)
    speed = next((points[name] for name in ("speed", "engine_speed") if name in points), None)
    # A datasheet lists one speed for each load, along the propeller curve or at rated speed: that is a curve.
    if speed is None or ("torque" not in points and len(np.unique(speed)) in (1, len(speed))):
        load, sfoc = _curve_over_load(points, engine)
        return make_engine_map(np.ones(1), load, sfoc[None], limit)
    rows = _map_rows(points, engine)
    torques = np.unique(np.concatenate([row["torque"] for row in rows]).round(9))
    speeds = np.array([row["speed"][0] for row in rows])
    sfoc = np.array([_on_common_torques(row, torques) for row in rows])
    return make_engine_map(speeds, torques, sfoc, limit, np.array([row["torque"][-1] for row in rows]))


def engine_map(files: Files, engine: MainEngine, path: str) -> EngineMap:
    chart = _consumption_map(files, engine, path)
    chart.heat = recovery_curve(files, engine, path)
    _require_room_for_heat(files, path, chart.loads, chart.heat)
    if engine.type == "two_stroke" and engine.limit is None:
        chart.generating_limit = make_curve(*engine_types.GENERATING_LIMIT)
    return chart


def machine_loss(files: Files, machine: ShaftMachine, path: str) -> Curve:
    spec, key = machine.efficiency, f"{path}.efficiency"
    assert isinstance(spec, EfficiencyTable)
    if spec.file:
        points = points_in_file(files, spec, key, (*_LOAD, Column("value", "fraction", ("efficiency",), required=True)))
    else:
        points = points_in_study(files, key, {"load": spec.load, "value": spec.value})
    rating = _power(spec, machine) or float(np.max(points.columns.get("power", 0.0)))  # an absent machine has none
    points = _share(points, "load", "power", rating).along("load")
    efficiency = points["value"]
    points.require("value", (efficiency > 0) & (efficiency <= 1), "an efficiency must be above 0 and at most 1")
    rises = np.diff(points["load"] / efficiency, prepend=0.0) > 0
    points.require("value", rises, "then the machine would draw less power for more output")
    return make_loss_curve(points["load"], efficiency)
