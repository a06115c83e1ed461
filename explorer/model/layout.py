"""What designs with the same counts, choices and options on board share."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evaluators.records import Floats, Rows
from explorer.schema.document import ShipSpec
from explorer.schema.options import OPTIONS, split_option_path
from explorer.schema.paths import Document, is_within, value_at
from explorer.ship.calendar import calendar_of, follows_calendar
from explorer.ship.checks import applies
from explorer.ship.fields import Field
from explorer.ship.records import derived_fields, with_column
from explorer.ship.resolving import ResolvedShip
from explorer.ship.value_checks import Check, hull_checks, ship_checks, table_checks
from explorer.study.variables import VARIANT, Variable, is_number

# The fields of a ship's record that a variable is copied to, each with the factor to SI units.
TargetFields = tuple[tuple[Field, float], ...]


@dataclass(frozen=True, eq=False)
class Layout:
    """A resolved ship and her record, over copies of which the real values of many designs are written."""

    variant: str
    document: Document
    resolved: ResolvedShip  # where these choices make no ship, the baseline stands in
    on_board: tuple[str, ...]  # the options that `resolved` has applied, and `document` has not
    buildable: bool
    record: Rows
    steps: Rows  # as the kernels sail them
    has_legs: bool  # it sails the baseline's voyage, to which a design's leg speeds belong
    applies: np.ndarray  # by variable, whether it makes a difference
    fields: list[TargetFields]  # by variable
    scales: Floats  # by variable, what a draw is multiplied by; 1 for the others
    columns: dict[str, int]  # by path in `resolved`, the column in a design of each real value that is checked
    columns_to_write: dict[str, int]  # by path in `document`, the column in a design of each value that it lacks

    @cached_property
    def calendar(self) -> Rows:
        """The prices and rules of each year of her life."""
        return calendar_of(self.resolved.spec)

    @cached_property
    def follows_calendar(self) -> bool:
        """Whether any of her prices or rules changes with the year."""
        return follows_calendar(self.resolved.spec)

    @cached_property
    def limits_fuels(self) -> bool:
        """Whether any fuel has a largest share or a first year."""
        return any(fuel.model_fields_set & {"max_share", "from_year"} for fuel in self.resolved.spec.fuels.values())

    def with_columns(self, designs: Floats) -> ShipSpec:
        """Return the ship with an array in place of each real value, which holds that value of all `designs`."""
        spec = self.resolved.spec
        for path, index in self.columns.items():
            spec = with_column(spec, path, designs[:, index] * self.scales[index])
        return spec

    def spec_of(self, design: Floats) -> ShipSpec:
        """Return the ship of one design, with numbers in place of columns."""
        spec = self.resolved.spec
        for path, index in self.columns.items():
            spec = with_column(spec, path, float(design[index] * self.scales[index]))
        return spec

    def failed_checks(self, spec: ShipSpec) -> Iterator[Any]:
        """Return, for each check, which of the designs in `spec` fail it."""
        of_hull = hull_checks(spec) if self._fixed_hull_checks is None else self._fixed_hull_checks
        checks = (*table_checks(spec), *of_hull, *ship_checks(spec, self.resolved.tables[0]))
        return (check.broken for check in checks)

    @cached_property
    def _fixed_hull_checks(self) -> list[Check] | None:
        """The hull's checks, kept because they are slow. None where the hull or the water varies by design."""
        if any(is_within(path, table) for path in self.columns for table in ("hull", "water")):
            return None
        return list(hull_checks(self.resolved.spec))

    @cached_property
    def common_verdict(self) -> bool | None:
        """Whether all its designs make ships, or none does. None where that, or a derived field, varies by design."""
        if not self.buildable:
            return False
        # With no designs, whatever depends on a real value comes out as an empty array.
        spec = self.with_columns(np.empty((0, len(self.scales))))
        failed = list(self.failed_checks(spec))
        derived = [value for _, value in derived_fields(spec)]
        if any(np.size(value) == 0 for value in (*failed, *derived)):
            return None
        return not any(failed)

    def value_at(self, path: str) -> Any:
        """Return the ship's value at `path`, or None where that key makes no difference to her."""
        if is_within(path, OPTIONS):
            name, key = split_option_path(path)
            is_idle = key != "fitted" and not value_at(self.document, f"{OPTIONS}.{name}.fitted")
            return None if is_idle else value_at(self.document, path)
        return value_at(self.resolved.spec, path) if applies(self.resolved.spec, path) else None

    def own_value(self, variable: Variable) -> float | str:
        """Return this ship's value of a variable that was not varied, as results show it."""
        if variable.path == VARIANT:
            return self.variant
        value = self.value_at(variable.path)
        if not variable.categorical:
            return float(value) if is_number(value) else np.nan
        if value is None:
            return variable.label_of(False) if False in variable.choices else ""
        written = value_at(self.document, variable.path)
        is_unnamed_table = isinstance(written, dict) and "name" not in written
        if is_unnamed_table and written not in variable.choices:
            return "as in the study"
        return variable.label_of(value if written is None else written)
