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


@dataclass(frozen=True, eq=False)
class Layout:
    variant: str
    document: Document
    resolved: ResolvedShip  # where these choices make no ship, the baseline stands in
    on_board: tuple[str, ...]  # the options that `resolved` has applied, and `document` has not
    buildable: bool
    record: Rows
    steps: Rows  # as the kernels sail them
    has_legs: bool  # it sails the baseline's voyage, to which a design's leg speeds belong
    applies: np.ndarray  # this and the next two: for each variable
    fields: list[tuple[tuple[Field, float], ...]]  # that it is copied to, and the factor to SI
    scales: Floats
    columns: dict[str, int]  # the real values that its checks see, by their path in `resolved`, and their places
    written: dict[str, int]  # the same for all that `document` lacks of a design

    @cached_property
    def calendar(self) -> Rows:
        return calendar_of(self.resolved.spec)

    @cached_property
    def follows_calendar(self) -> bool:
        return follows_calendar(self.resolved.spec)

    @cached_property
    def limits_fuels(self) -> bool:
        return any(fuel.model_fields_set & {"max_share", "from_year"} for fuel in self.resolved.spec.fuels.values())

    def with_columns(self, designs: Floats) -> ShipSpec:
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

    def broken(self, spec: ShipSpec) -> Iterator[Any]:
        """Return, for each check, which of the designs in `spec` break it."""
        of_hull = hull_checks(spec) if self._fixed_hull_checks is None else self._fixed_hull_checks
        checks = (*table_checks(spec), *of_hull, *ship_checks(spec, self.resolved.tables[0]))
        return (check.broken for check in checks)

    @cached_property
    def _fixed_hull_checks(self) -> list[Check] | None:
        """Those that all its designs share, which are slow to work out. None where the hull or the water varies."""
        if any(is_within(path, table) for path in self.columns for table in ("hull", "water")):
            return None
        return list(hull_checks(self.resolved.spec))

    @cached_property
    def verdict(self) -> bool | None:
        """Whether its designs make ships. None where that, or a derived field, turns on their real values."""
        if not self.buildable:
            return False
        spec = self.with_columns(np.empty((0, len(self.scales))))
        broken = list(self.broken(spec))
        found = (*broken, *(value for _, value in derived_fields(spec)))
        return None if any(np.size(value) == 0 for value in found) else not any(broken)

    def value_at(self, path: str) -> Any:
        """None where it makes no difference."""
        if is_within(path, OPTIONS):
            name, key = split_option_path(path)
            is_idle = key != "fitted" and not value_at(self.document, f"{OPTIONS}.{name}.fitted")
            return None if is_idle else value_at(self.document, path)
        return value_at(self.resolved.spec, path) if applies(self.resolved.spec, path) else None

    def own_value(self, variable: Variable) -> float | str:
        """What this ship has for a variable that was not varied, as results show it."""
        if variable.path == VARIANT:
            return self.variant
        value, written = self.value_at(variable.path), value_at(self.document, variable.path)
        if not variable.categorical:
            return float(value) if is_number(value) else np.nan
        if value is None:
            return variable.label_of(False) if False in variable.choices else ""
        if isinstance(written, dict) and "name" not in written and written not in variable.choices:
            return "as in the study"
        return variable.label_of(value if written is None else written)
