"""Turn a batch of designs into ship records without a Python object for each.

Designs that agree on all counts and choices share a *layout*, which is resolved and converted once. Real-valued
variables are then checked and written over copies of its record, a whole column at a time.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from evaluators.life.calendar import LONGEST_LIFE
from evaluators.machinery.engine_types import MAIN_KW_BOUNDS, RPM_BOUNDS, SET_KW_BOUNDS
from evaluators.machinery.plant import complete_plants
from evaluators.records import Floats, Ints, Rows, as_bytes, join_rows
from evaluators.ship import Ship
from explorer.errors import InputError
from explorer.model.batch import Batch, shared_rows
from explorer.model.layout import Layout
from explorer.model.refit import Refit
from explorer.schema.document import ShipSpec
from explorer.schema.likes import LIKE, followers, with_likes
from explorer.schema.machinery import Engine, MainEngine, type_for
from explorer.schema.options import OPTIONS, as_fitted, options_in, split_option_path
from explorer.schema.paths import Document, nest, overlay, value_at
from explorer.schema.places import is_rating_of, place_at
from explorer.schema.validation import validate
from explorer.ship.checks import applies
from explorer.ship.fields import Field
from explorer.ship.records import derived_fields, field_at, stated_record, varies_as_column
from explorer.ship.resolving import resolve_ship
from explorer.study.study import Study, Values, with_values
from explorer.study.variables import VARIANT, Variable, is_number
from explorer.tables.files import BoundedCache
from explorer.voyage import timetable

# Layouts kept. A real value that changes curves or steps gives each design a layout and tables of its own.
LAYOUTS_KEPT, OWN_TABLES_KEPT = 4096, 32


def sortable_rows(table: Floats) -> np.ndarray:
    """Return one value for each row, equal for equal rows. Plain numbers sort many times faster than bytes."""
    if table.shape[1] == 1:
        return table[:, 0]
    return np.ascontiguousarray(table).view(f"V{8 * table.shape[1]}")[:, 0]


def _distinct(keys: Floats) -> tuple[list[tuple[float, ...]], Ints]:
    """Return the distinct rows of `keys`, and the place of each row among those."""
    varies = (keys != keys[:1]).any(axis=0)
    rows = sortable_rows((keys[:, varies] if varies.any() else keys[:, :1]) + 0.0)
    _, first, place_of = np.unique(rows, return_index=True, return_inverse=True)
    return list(map(tuple, keys[first].tolist())), place_of


def _mean_eu_share(steps: Rows, default: float) -> float:
    """Return the mean over the time at the stated speeds, or NaN where no step has a share of its own."""
    if np.isnan(steps["eu_share"]).all():
        return np.nan
    seconds = np.nan_to_num(timetable.durations(steps, steps["speed"], steps["current"]), posinf=0.0)
    return float(np.average(np.nan_to_num(steps["eu_share"], nan=default), weights=seconds.clip(min=1.0)))


class _Chosen(NamedTuple):
    """The tables that a design's counts and choices make, before any option is applied."""

    variant: str
    document: Document
    undrawn: Document  # the same without draws, or stand-ins for real values
    placed: set[str]  # the paths of the variables that it has a place for
    real: dict[str, int]  # the real-valued variables that it takes, and their places in a design
    scales: Floats
    first_year: int
    fitted: dict[str, int]  # options, with their years; 0 where none is stated


class DesignBatchBuilder:
    """A design is a row with a number for each variable. `ordered` keeps the steps in their order, unmerged."""

    def __init__(
        self, study: Study, variables: Sequence[Variable], variant: str, *, condensed: bool, ordered: bool
    ) -> None:
        self.study, self.variables, self.variant = study, tuple(variables), variant
        self._condensed, self._ordered = condensed, ordered
        self._real = [i for i, v in enumerate(variables) if not v.categorical and varies_as_column(v.path)]
        self.option_names = self._option_names()
        # An option's year only says which layout holds when.
        years = {f"{OPTIONS}.{name}.year": place for place, name in enumerate(self.option_names)}
        taken = {i: v for i, v in enumerate(variables) if i not in self._real and self._may_take(v)}
        self._dated = {i: years[v.path] for i, v in taken.items() if v.path in years and not v.categorical}
        self._structural = [i for i in taken if i not in self._dated]
        self._type_bounds = {i: bounds for i in self._real if (bounds := self._bounds_of_types(variables[i]))}
        self.has_own_tables = any(
            not variables[i].categorical and (variables[i].levels or np.inf) > 2 * OWN_TABLES_KEPT
            for i in self._structural
        )
        kept = OWN_TABLES_KEPT * (1 + len(self.option_names)) if self.has_own_tables else LAYOUTS_KEPT
        self._layouts, self._choices = BoundedCache(kept), BoundedCache(kept)

    def _option_names(self) -> list[str]:
        ships = (self.study.ship_document(variant) for variant in self.study.variants)
        written = (name for ship in ships for name in options_in(ship))
        varied = (split_option_path(variable.path)[0] for variable in self.variables)
        return list(dict.fromkeys([*written, *filter(None, varied)]))

    def _keys(self, designs: Floats) -> Floats:
        """Return what tells each design's layout, and a last column for the options on board, as bits."""
        classes = (np.searchsorted(bounds, designs[:, index], "right") for index, bounds in self._type_bounds.items())
        return np.column_stack([designs[:, self._structural], *classes, np.zeros(len(designs))])

    def fitting_ages(self, designs: Floats) -> Floats:
        """Return, by design and option, the years from the first until it is fitted; infinite where it never is."""
        keys, key_of = _distinct(self._keys(designs))
        chosen = [self._chosen(key[:-1]) for key in keys]
        stated = [[one.fitted.get(name, np.inf) for name in self.option_names] for one in chosen]
        years = np.array(stated, dtype=float).reshape(len(chosen), len(self.option_names))[key_of]
        for index, option in self._dated.items():
            years[:, option] = np.where(np.isinf(years[:, option]), np.inf, designs[:, index])
        return np.maximum(years - np.array([one.first_year for one in chosen])[key_of, None], 0.0)

    def layouts(self, designs: Floats, ages: Ints | None = None) -> tuple[list[Layout], Ints]:
        """Return the distinct layouts of `designs`, and each design's: at these `ages`, or else in the first year."""
        if not (self._structural or self._type_bounds or self.option_names) and len(designs):
            return [self._layout((0.0,))], np.zeros(len(designs), dtype=np.int64)
        keys = self._keys(designs)
        if self.option_names:
            is_on_board = self.fitting_ages(designs) <= (0 if ages is None else ages[:, None])
            keys[:, -1] = is_on_board @ (1 << np.arange(len(self.option_names)))
        distinct, layout_of = _distinct(keys)
        return list(map(self._layout, distinct)), layout_of

    def first_and_last_layouts(self, designs: Floats) -> list[Layout]:
        """Return the layouts of `designs` in their first year, and then with all their options fitted."""
        first, _ = self.layouts(designs)
        last, _ = self.layouts(designs, np.full(len(designs), LONGEST_LIFE))
        return [*first, *last]

    def _chosen(self, key: tuple[float, ...]) -> _Chosen:
        return self._choices(key, partial(self._choose, key))

    def _layout(self, key: tuple[float, ...]) -> Layout:
        return self._layouts(key, partial(self._lay_out, key))

    def build(self, designs: Floats, ages: Ints | None = None) -> Batch:
        layouts, layout_of = self.layouts(designs, ages)
        templates = join_rows([layout.record for layout in layouts])
        ships = as_bytes(templates)[layout_of].view(Ship.dtype)
        tables, first_table = shared_rows([layout.resolved.tables for layout in layouts])
        steps, first_step = shared_rows([layout.steps for layout in layouts])
        ships["tables"], ships["voyage"]["first_step"] = first_table[layout_of], first_step[layout_of]
        values = designs[:, : len(self.variables)] * np.array([layout.scales for layout in layouts])[layout_of]
        for index in self._real:
            fields = [layout.fields[index] for layout in layouts]
            for field, to_si in set(chain.from_iterable(fields)):
                rows = np.array([(field, to_si) in own for own in fields])[layout_of]
                np.copyto(field.of(ships), values[:, index] * to_si, where=rows)
        buildable = np.array([layout.verdict is not False for layout in layouts])[layout_of]
        for place, layout in enumerate(layouts):
            if layout.verdict is None:
                spec = layout.with_columns(designs[rows := np.flatnonzero(layout_of == place)])
                buildable[rows] = ~np.any(np.broadcast_arrays(*layout.broken(spec)), axis=0)
                for field, value in derived_fields(spec):
                    field.of(ships)[rows] = value
        ships["voyage"]["steps"] *= buildable
        complete_plants(ships)
        return Batch(ships, tables, steps, buildable, layouts, layout_of)

    def without_options(self, designs: Floats) -> Batch:
        """Return the designs before any option is fitted. What an option brings is covered by its own price."""
        return self.build(designs, np.full(len(designs), -1))

    def document(self, design: Floats) -> Document:
        """The ship tables of one design."""
        layout = self.layouts(design[None])[0][0]
        values = [
            (path, self.variables[i].value_of(design[i] * layout.scales[i])) for path, i in layout.written.items()
        ]
        return with_values(layout.document, values)[0]

    def _bounds_of_types(self, variable: Variable) -> tuple[float, ...]:
        """Where an engine's type follows a value that varies, each type needs a layout with its own curves."""
        engine, _, key = variable.path.rpartition(".")
        follows = self.study.settings.format > 1 and not variable.drawn and self._may_take(variable)
        if not (follows and is_rating_of(Engine, variable.path)):
            return ()
        return (
            RPM_BOUNDS
            if key == "rated_rpm"
            else MAIN_KW_BOUNDS
            if place_at(engine).holds(MainEngine)
            else SET_KW_BOUNDS
        )

    def _with_types(self, document: Document, classes: Sequence[float]) -> Document:
        filled, sizes = with_likes(document), dict[str, Document]()
        for (index, bounds), place in zip(self._type_bounds.items(), classes, strict=True):
            for path in (self.variables[index].path, *followers(document, self.variables[index].path)):
                engine, _, key = path.rpartition(".")
                if isinstance(table := value_at(filled, engine), dict) and not table.get("type"):
                    sizes[engine] = sizes.get(engine, table) | {key: (1.0, *bounds)[int(place)]}
        for kind in {engine.partition(".")[0] for engine in sizes if "." in engine}:
            for name, table in filled[kind].items():  # one that has a size of its own must not take another's type
                if isinstance(table, dict) and table.get(LIKE) and not table.get("type"):
                    sizes.setdefault(f"{kind}.{name}", table)
        for engine, table in sizes.items():
            is_set = not place_at(engine).holds(MainEngine)
            document = overlay(document, nest(f"{engine}.type", type_for(table, is_set=is_set)))
        return document

    def _may_take(self, variable: Variable) -> bool:
        return True

    def _takes(self, variant: str, variable: Variable) -> bool:
        return True

    def _resolve(self, variant: str, choices: Values) -> tuple[Document, set[str]]:
        return with_values(self.study.ship_document(variant), choices)

    def _choose(self, key: tuple[float, ...]) -> _Chosen:
        variables, chosen = self.variables, dict(zip(self._structural, key, strict=False))
        choices = {variables[i].path: variables[i].value_of(x) for i, x in chosen.items() if not variables[i].drawn}
        variant = choices.pop(VARIANT, self.variant)
        document, placed = self._resolve(variant, choices.items())
        scales = np.array([self.study.scale_of(document, v.path) if v.drawn else 1.0 for v in variables])
        draws = [(variables[i].path, x * float(scales[i])) for i, x in chosen.items() if variables[i].drawn]
        # A number in the file stays, since curves in kW or rpm belong to it. Otherwise any valid one will do.
        real = {variables[i].path: i for i in self._real if self._takes(variant, variables[i])}
        given = {path for path in real if is_number(value_at(document, path))}
        stand_ins = [(path, variables[i].extremes[-1]) for path, i in real.items() if path not in given]
        undrawn = document
        document, filled = with_values(undrawn, draws + stand_ins)
        document = self._with_types(document, key[len(self._structural) :])
        placed |= given | filled | {VARIANT, *(variables[i].path for i in self._dated)}
        spec = validate(ShipSpec, document)[0] if self.option_names else None
        fitted = {name: option.year or 0 for name, option in spec.options.items() if option.fitted} if spec else {}
        return _Chosen(variant, document, undrawn, placed, real, scales, spec.first_year if spec else 0, fitted)

    def _lay_out(self, key: tuple[float, ...]) -> Layout:
        study, variables, chosen = self.study, self.variables, self._chosen(key[:-1])
        on_board = tuple(name for bit, name in enumerate(self.option_names) if int(key[-1]) >> bit & 1)
        try:
            resolved, buildable = resolve_ship(chosen.document, study.files, "layout", on_board), True
        except InputError:
            resolved, buildable = study.baseline, False
        spec, route = resolved.spec, resolved.route.in_order if self._ordered else resolved.route
        refit = Refit(chosen.document, chosen.fitted.keys(), on_board)
        used = np.array(
            [v.path in chosen.placed and (not buildable or refit.feels(spec, v)) for v in variables], dtype=bool
        )
        # A search leaves out a value that makes no difference. One that the user asks for is checked all the same.
        asked = {path: i for path, i in chosen.real.items() if path in chosen.placed}
        written = {path: i for path, i in asked.items() if used[i] or variables[i] not in study.variables}
        targets = {target: i for i in written.values() if (target := refit.target_of(variables[i]))}
        columns = {path: i for target, i in targets.items() for path in refit.with_followers(target)}
        if not buildable:  # the baseline stands in, which need not have those tables
            columns = {}
        fields: list[tuple[tuple[Field, float], ...]] = [()] * len(variables)
        scales = chosen.scales.copy()
        for path, i in columns.items():
            if used[i] and applies(spec, path) and (field := field_at(spec, path)):
                fields[i] += (field,)
            if on_board and variables[i].drawn:
                scales[i] = study.scale_of(as_fitted(chosen.undrawn, on_board), variables[i].path)
        written |= {variables[i].path: i for i in self._dated if used[i]}
        sailed, has_legs = (self._condensed and route.condensed) or route, study.sails_own_voyage(spec)
        record, steps = stated_record(spec), sailed.merged.steps if has_legs else sailed.at_stated_speeds
        record["voyage"]["steps"] = len(steps)
        record["voyage"]["mean_eu_share"] = _mean_eu_share(steps, record["regulations"]["eu_share"][0])
        return Layout(
            variant=chosen.variant,
            document=chosen.document,
            resolved=replace(resolved, route=route),
            on_board=on_board,
            buildable=buildable,
            record=record,
            steps=steps,
            has_legs=has_legs,
            applies=used,
            fields=fields,
            scales=scales,
            columns=columns,
            written=written,
        )
