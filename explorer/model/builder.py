"""Turn a batch of designs into ship records without a Python object for each.

Designs that agree on all counts and choices share a *layout*, which is resolved and converted once. Real-valued
variables are then checked and written over copies of its record, a whole column at a time.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from evaluators.life.calendar import LONGEST_LIFE
from evaluators.machinery.plant import complete_plants
from evaluators.records import Floats, Ints, Rows, as_bytes, join_rows
from evaluators.ship import Ship
from explorer.errors import InputError
from explorer.model.batch import Batch
from explorer.model.distinct import distinct_rows, join_distinct
from explorer.model.engine_types import size_class_bounds, size_in_class, with_engine_types
from explorer.model.layout import Layout, TargetFields
from explorer.model.refit import Refit
from explorer.schema.document import ShipSpec
from explorer.schema.options import OPTIONS, as_fitted, options_in, split_option_path
from explorer.schema.paths import Document, value_at
from explorer.schema.validation import validate
from explorer.ship.checks import applies
from explorer.ship.records import derived_fields, field_at, stated_record, varies_as_column
from explorer.ship.resolving import resolve_ship
from explorer.study.study import Study, Values, with_values
from explorer.study.variables import VARIANT, Variable, is_number
from explorer.tables.files import BoundedCache
from explorer.voyage import timetable

LAYOUTS_KEPT = 4096
# A real value that changes curves or steps gives each design a layout with large tables of its own, so fewer are kept.
OWN_TABLES_KEPT = 32
BEFORE_ANY_OPTION = -1  # an age at which no option is fitted yet

# The values of a design's structural variables, and then the size class of each engine rating that varies.
ChoiceKey = tuple[float, ...]
# A `ChoiceKey`, and then the options on board as the bits of one number.
LayoutKey = tuple[float, ...]


def _mean_eu_share(steps: Rows, default: float) -> float:
    """Return the share in the EU's scope, averaged over time at the stated speeds; NaN where no step states one."""
    if np.isnan(steps["eu_share"]).all():
        return np.nan
    shares = np.nan_to_num(steps["eu_share"], nan=default)
    seconds = np.nan_to_num(timetable.durations(steps, steps["speed"], steps["current"]), posinf=0.0)
    return float(np.average(shares, weights=seconds.clip(min=1.0)))


class _ChosenShip(NamedTuple):
    """The tables that a design's counts and choices make, before any option is applied."""

    variant: str
    document: Document
    undrawn: Document  # the same without draws, or stand-ins for real values
    placed_paths: set[str]  # of the variables that the document has a place for
    real_columns: dict[str, int]  # by path, the column in a design of each real-valued variable that it takes
    scales: Floats  # by variable, what a draw is multiplied by; 1 for the others
    first_year: int
    option_years: dict[str, int]  # by option that is ever fitted; 0 where no year is stated


class DesignBatchBuilder:
    """Builds the `Batch` of some designs. A design is a row with a number for each variable.

    `condensed` sails long tracks as their operating points. `ordered` keeps the steps in their order, unmerged.
    A subclass builds another ship for each design, by overriding `_may_take`, `_takes` and `_resolve`.
    """

    def __init__(
        self, study: Study, variables: Sequence[Variable], variant: str, *, condensed: bool, ordered: bool
    ) -> None:
        self.study = study
        self.variables = tuple(variables)
        self.variant = variant
        self._condensed = condensed
        self._ordered = ordered
        self.option_names = self._option_names()

        # A variable is real-valued, or an option's year, or else structural: each of its values needs a layout.
        self._real_columns = [
            column
            for column, variable in enumerate(variables)
            if not variable.categorical and varies_as_column(variable.path)
        ]
        other_columns = [
            column
            for column, variable in enumerate(variables)
            if column not in self._real_columns and self._may_take(variable)
        ]
        self._year_columns = self._find_year_columns(other_columns)
        self._structural_columns = [column for column in other_columns if column not in self._year_columns]
        self._size_class_bounds = self._find_size_class_bounds()

        self.has_own_tables = any(_has_too_many_values(variables[column]) for column in self._structural_columns)
        cache_size = OWN_TABLES_KEPT * (1 + len(self.option_names)) if self.has_own_tables else LAYOUTS_KEPT
        self._layouts = BoundedCache(cache_size)
        self._chosen_ships = BoundedCache(cache_size)

    def build(self, designs: Floats, ages: Ints | None = None) -> Batch:
        """Return the records of `designs` at these `ages` in years, or else in their first year."""
        layouts, layout_of = self.layouts(designs, ages)
        templates = join_rows([layout.record for layout in layouts])
        ships = as_bytes(templates)[layout_of].view(Ship.dtype)
        tables, first_table = join_distinct([layout.resolved.tables for layout in layouts])
        steps, first_step = join_distinct([layout.steps for layout in layouts])
        ships["tables"] = first_table[layout_of]
        ships["voyage"]["first_step"] = first_step[layout_of]
        self._write_real_values(ships, designs, layouts, layout_of)
        buildable = _check_and_derive(ships, designs, layouts, layout_of)
        ships["voyage"]["steps"] *= buildable  # the kernels pass over a ship with no steps
        complete_plants(ships)
        return Batch(ships, tables, steps, buildable, layouts, layout_of)

    def without_options(self, designs: Floats) -> Batch:
        """Return the designs before any option is fitted. What an option brings is covered by its own price."""
        return self.build(designs, np.full(len(designs), BEFORE_ANY_OPTION))

    def document(self, design: Floats) -> Document:
        """Return the ship's tables with the values of one design written in."""
        [layout], _ = self.layouts(design[None])
        values = [
            (path, self.variables[column].value_of(design[column] * layout.scales[column]))
            for path, column in layout.columns_to_write.items()
        ]
        document, _ = with_values(layout.document, values)
        return document

    def layouts(self, designs: Floats, ages: Ints | None = None) -> tuple[list[Layout], Ints]:
        """Return the distinct layouts of `designs`, and each design's: at these `ages`, or else in the first year."""
        may_differ = self._structural_columns or self._size_class_bounds or self.option_names
        if len(designs) and not may_differ:
            return [self._layout((0.0,))], np.zeros(len(designs), dtype=np.int64)
        keys = self._layout_keys(designs)
        if self.option_names:
            is_on_board = self.fitting_ages(designs) <= (0 if ages is None else ages[:, None])
            bit_of_option = 1 << np.arange(len(self.option_names))
            keys[:, -1] = is_on_board @ bit_of_option
        distinct_keys, layout_of = distinct_rows(keys)
        return [self._layout(key) for key in distinct_keys], layout_of

    def first_and_last_layouts(self, designs: Floats) -> list[Layout]:
        """Return the layouts of `designs` in their first year, and then with all their options fitted."""
        first, _ = self.layouts(designs)
        last, _ = self.layouts(designs, np.full(len(designs), LONGEST_LIFE))
        return [*first, *last]

    def fitting_ages(self, designs: Floats) -> Floats:
        """Return, by design and option, the years from the first until it is fitted; infinite where it never is."""
        keys, key_of = distinct_rows(self._layout_keys(designs))
        ships = [self._chosen_ship(key[:-1]) for key in keys]
        stated = [[ship.option_years.get(name, np.inf) for name in self.option_names] for ship in ships]
        years = np.array(stated, dtype=float).reshape(len(ships), len(self.option_names))[key_of]
        for column, option in self._year_columns.items():
            is_never_fitted = np.isinf(years[:, option])
            years[:, option] = np.where(is_never_fitted, np.inf, designs[:, column])
        first_years = np.array([ship.first_year for ship in ships])[key_of, None]
        return np.maximum(years - first_years, 0.0)

    def _may_take(self, variable: Variable) -> bool:
        """Return whether a variable can change the ships that this builder makes, in any variant."""
        return True

    def _takes(self, variant: str, variable: Variable) -> bool:
        """Return whether a real-valued variable changes the ship of this variant."""
        return True

    def _resolve(self, variant: str, choices: Values) -> tuple[Document, set[str]]:
        """Return a variant's tables with these `choices` made, and the paths of those that found a place."""
        return with_values(self.study.ship_document(variant), choices)

    def _option_names(self) -> list[str]:
        """Return the options that any variant has or any variable names."""
        names: list[str] = []
        for variant in self.study.variants:
            names += options_in(self.study.ship_document(variant))
        for variable in self.variables:
            option, _ = split_option_path(variable.path)
            if option:
                names.append(option)
        return list(dict.fromkeys(names))

    def _find_year_columns(self, columns: list[int]) -> dict[int, int]:
        """Return, for each of `columns` that holds an option's year, the index of that option.

        A year needs no layout of its own. It only says which layout holds when.
        """
        option_at = {f"{OPTIONS}.{name}.year": index for index, name in enumerate(self.option_names)}
        year_columns = {}
        for column in columns:
            variable = self.variables[column]
            if variable.path in option_at and not variable.categorical:
                year_columns[column] = option_at[variable.path]
        return year_columns

    def _find_size_class_bounds(self) -> dict[int, tuple[float, ...]]:
        """Return, for each column that an engine's type follows, the values at which that type changes."""
        bounds_by_column = {}
        for column in self._real_columns:
            variable = self.variables[column]
            may_set_type = self.study.settings.format > 1 and not variable.drawn and self._may_take(variable)
            bounds = size_class_bounds(variable.path) if may_set_type else ()
            if bounds:
                bounds_by_column[column] = bounds
        return bounds_by_column

    def _layout_keys(self, designs: Floats) -> Floats:
        """Return each design's `LayoutKey` as a row, with no option on board."""
        size_classes = [
            np.searchsorted(bounds, designs[:, column], "right") for column, bounds in self._size_class_bounds.items()
        ]
        return np.column_stack([designs[:, self._structural_columns], *size_classes, np.zeros(len(designs))])

    def _write_real_values(self, ships: Rows, designs: Floats, layouts: list[Layout], layout_of: Ints) -> None:
        """Copy each real-valued variable, in SI units, to its fields in `ships`."""
        scales = np.array([layout.scales for layout in layouts])[layout_of]
        values = designs[:, : len(self.variables)] * scales
        for column in self._real_columns:
            fields_by_layout = [layout.fields[column] for layout in layouts]
            for field, to_si in set(chain.from_iterable(fields_by_layout)):
                has_field = np.array([(field, to_si) in fields for fields in fields_by_layout])
                np.copyto(field.of(ships), values[:, column] * to_si, where=has_field[layout_of])

    def _chosen_ship(self, key: ChoiceKey) -> _ChosenShip:
        return self._chosen_ships(key, partial(self._make_chosen_ship, key))

    def _layout(self, key: LayoutKey) -> Layout:
        return self._layouts(key, partial(self._make_layout, key))

    def _make_chosen_ship(self, key: ChoiceKey) -> _ChosenShip:
        """Write the counts and choices of `key` into the study's tables."""
        variables = self.variables
        structural = list(zip(self._structural_columns, key, strict=False))
        size_classes = key[len(structural) :]

        choices = {}
        for column, number in structural:
            if not variables[column].drawn:
                choices[variables[column].path] = variables[column].value_of(number)
        variant = choices.pop(VARIANT, self.variant)
        undrawn, placed_paths = self._resolve(variant, choices.items())

        scales = np.array([self.study.scale_of(undrawn, one.path) if one.drawn else 1.0 for one in variables])
        draws = [
            (variables[column].path, number * float(scales[column]))
            for column, number in structural
            if variables[column].drawn
        ]

        # A number in the file stays, since curves in kW or rpm belong to it. Otherwise any valid one will do.
        real_columns = {
            variables[column].path: column for column in self._real_columns if self._takes(variant, variables[column])
        }
        stated_paths = {path for path in real_columns if is_number(value_at(undrawn, path))}
        stand_ins = [
            (path, variables[column].extremes[-1]) for path, column in real_columns.items() if path not in stated_paths
        ]
        document, filled_paths = with_values(undrawn, draws + stand_ins)
        document = with_engine_types(document, self._ratings_in(size_classes))
        year_paths = {variables[column].path for column in self._year_columns}
        placed_paths |= stated_paths | filled_paths | year_paths | {VARIANT}

        first_year, option_years = _first_and_option_years(document) if self.option_names else (0, {})
        return _ChosenShip(variant, document, undrawn, placed_paths, real_columns, scales, first_year, option_years)

    def _ratings_in(self, size_classes: Sequence[float]) -> list[tuple[str, float]]:
        """Return the path of each engine rating that varies, with a value that lies in its size class."""
        return [
            (self.variables[column].path, size_in_class(bounds, int(size_class)))
            for (column, bounds), size_class in zip(self._size_class_bounds.items(), size_classes, strict=True)
        ]

    def _make_layout(self, key: LayoutKey) -> Layout:
        """Resolve the ship of `key`, and work out where each variable goes in her record."""
        chosen = self._chosen_ship(key[:-1])
        option_bits = int(key[-1])
        on_board = tuple(name for bit, name in enumerate(self.option_names) if option_bits >> bit & 1)
        try:
            resolved = resolve_ship(chosen.document, self.study.files, "layout", on_board)
            buildable = True
        except InputError:
            resolved = self.study.baseline
            buildable = False
        spec = resolved.spec

        refit = Refit(chosen.document, chosen.option_years.keys(), on_board)
        matters = np.array([variable.path in chosen.placed_paths for variable in self.variables], dtype=bool)
        if buildable:
            for column in np.flatnonzero(matters):
                matters[column] = refit.is_affected_by(spec, self.variables[column])

        real_columns = self._real_columns_to_write(chosen, matters)
        year_columns = {self.variables[column].path: column for column in self._year_columns if matters[column]}
        # The baseline, where it stands in, need not have the variables' tables.
        columns = self._columns_by_target(refit, real_columns.values()) if buildable else {}

        route = resolved.route.in_order if self._ordered else resolved.route
        sailed_route = (self._condensed and route.condensed) or route
        has_legs = self.study.sails_own_voyage(spec)
        steps = sailed_route.merged.steps if has_legs else sailed_route.at_stated_speeds
        return Layout(
            variant=chosen.variant,
            document=chosen.document,
            resolved=replace(resolved, route=route),
            on_board=on_board,
            buildable=buildable,
            record=_record_of(spec, steps),
            steps=steps,
            has_legs=has_legs,
            applies=matters,
            fields=_fields_by_variable(spec, columns, matters),
            scales=self._scales_with_options(chosen, on_board, columns.values()),
            columns=columns,
            columns_to_write=real_columns | year_columns,
        )

    def _real_columns_to_write(self, chosen: _ChosenShip, matters: np.ndarray) -> dict[str, int]:
        """Return, by path, the columns of the real values that go into this ship.

        A search leaves out a value that makes no difference. One that the user asks for is checked all the same.
        """
        columns = {}
        for path, column in chosen.real_columns.items():
            is_wanted = matters[column] or self.variables[column] not in self.study.variables
            if is_wanted and path in chosen.placed_paths:
                columns[path] = column
        return columns

    def _columns_by_target(self, refit: Refit, columns: Iterable[int]) -> dict[str, int]:
        """Return `columns` by each path that they set in the ship with her options on board."""
        targets = {}
        for column in columns:
            target = refit.target_of(self.variables[column])
            if target:
                targets[target] = column
        return {path: column for target, column in targets.items() for path in refit.with_followers(target)}

    def _scales_with_options(self, chosen: _ChosenShip, on_board: tuple[str, ...], columns: Iterable[int]) -> Floats:
        """Return what each variable is multiplied by. A draw scales the value that an option on board has set."""
        scales = chosen.scales.copy()
        for column in columns:
            variable = self.variables[column]
            if on_board and variable.drawn:
                scales[column] = self.study.scale_of(as_fitted(chosen.undrawn, on_board), variable.path)
        return scales


def _has_too_many_values(variable: Variable) -> bool:
    """Return whether a structural variable has so many values that designs will seldom share a layout."""
    return not variable.categorical and (variable.levels or np.inf) > 2 * OWN_TABLES_KEPT


def _first_and_option_years(document: Document) -> tuple[int, dict[str, int]]:
    """Return a ship's first year and the year of each option that is fitted, or 0 and none if she is not valid."""
    spec, _ = validate(ShipSpec, document)
    if not spec:
        return 0, {}
    return spec.first_year, {name: option.year or 0 for name, option in spec.options.items() if option.fitted}


def _record_of(spec: ShipSpec, steps: Rows) -> Rows:
    """Return the kernels' record of a ship that sails these `steps`."""
    record = stated_record(spec)
    record["voyage"]["steps"] = len(steps)
    record["voyage"]["mean_eu_share"] = _mean_eu_share(steps, record["regulations"]["eu_share"][0])
    return record


def _fields_by_variable(spec: ShipSpec, columns: dict[str, int], matters: np.ndarray) -> list[TargetFields]:
    """Return, for each variable, the fields of the ship's record that it is copied to."""
    fields: list[TargetFields] = [()] * len(matters)
    for path, column in columns.items():
        if matters[column] and applies(spec, path):
            field = field_at(spec, path)
            if field:
                fields[column] += (field,)
    return fields


def _check_and_derive(ships: Rows, designs: Floats, layouts: list[Layout], layout_of: Ints) -> np.ndarray:
    """Return which designs make valid ships, and write into `ships` the fields that derive from real values."""
    buildable = np.array([layout.common_verdict is not False for layout in layouts])[layout_of]
    for index, layout in enumerate(layouts):
        if layout.common_verdict is not None:
            continue
        rows = np.flatnonzero(layout_of == index)
        spec = layout.with_columns(designs[rows])
        failed_by_check = np.broadcast_arrays(*layout.failed_checks(spec))
        buildable[rows] = ~np.any(failed_by_check, axis=0)
        for field, value in derived_fields(spec):
            field.of(ships)[rows] = value
    return buildable
