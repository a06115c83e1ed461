"""What may vary: a range, a stepped range or a list of choices."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from evaluators.records import Floats
from explorer.schema.entries import VariableKeys
from explorer.schema.paths import leaves
from explorer.schema.validation import Fault, validate

VARIANT = "variant"
BASELINE = "baseline"
AS_IT_IS: dict[str, Any] = {}  # the choice of a table that changes nothing
FINEST_STEP = 1e-15  # as a share of a range's larger end: floats cannot tell finer levels apart
MAX_DECIMALS = 30  # to which a level is rounded; with hundreds, NumPy's rounding overflows


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def has_nan(values: Sequence[Any]) -> bool:
    """Whether any of `values` is NaN, which a check of only the least and the greatest would miss."""
    return any(isinstance(value, float) and math.isnan(value) for value in values)


def label_of(value: Any) -> str:
    """What a choice is called in results."""
    if isinstance(value, Mapping) and isinstance(value.get("name"), str):
        return value["name"]
    if value is False:
        return "none"
    if value == AS_IT_IS:
        return "as it is"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


@dataclass(frozen=True)
class Variable:
    """A design holds a number for each variable: the value itself or, where choices are not numbers, its index."""

    path: str
    low: float = 0.0
    high: float = 0.0
    step: float | None = None
    choices: tuple[Any, ...] = ()
    drawn: bool = False  # from a distribution: each ship's own value is scaled, the reference's too
    kept: float | None = None  # an existing ship's own number, which a search can always choose

    @cached_property
    def categorical(self) -> bool:
        return not all(map(is_number, self.choices))

    @property
    def levels(self) -> int | None:
        """How many values it can take; None for a continuous range."""
        if self.choices:
            return len(self.choices)
        if self.step:
            return int((self.high - self.low) / self.step + 1e-9) + 1
        return 1 if self.low == self.high else None

    @property
    def extremes(self) -> tuple[Any, ...]:
        """The values that must be valid for all to be."""
        return self.choices or (whole_if_possible(self.low), whole_if_possible(self.high))

    def at_level(self, level: np.ndarray) -> Floats:
        if self.categorical:
            return level.astype(float)
        if self.choices:
            return np.array(self.choices, dtype=float)[level]
        return np.round(self.low + level * (self.step or 0.0), self._decimals)

    @cached_property
    def _decimals(self) -> int:
        written = (-int(Decimal(repr(number)).as_tuple().exponent) for number in (self.low, self.step or 1.0))
        return min(max(0, *written), MAX_DECIMALS)

    def nearest_level(self, numbers: Floats) -> Floats:
        """Return the level that is nearest to each number. Of two choices that are as near, the earlier wins."""
        if self.categorical or not self.choices:
            return np.clip(np.round((numbers - self.low) / (self.step or 1.0)), 0, (self.levels or 1) - 1)
        choices, by_size = self._choices_by_size
        place = np.searchsorted(choices, numbers, sorter=by_size)
        below, above = by_size[np.maximum(place - 1, 0)], by_size[np.minimum(place, len(choices) - 1)]
        earlier, later = np.minimum(below, above), np.maximum(below, above)
        return np.where(np.abs(numbers - choices[later]) < np.abs(numbers - choices[earlier]), later, earlier)

    @cached_property
    def _choices_by_size(self) -> tuple[Floats, np.ndarray]:
        choices = np.array(self.choices, dtype=float)
        return choices, np.argsort(choices, kind="stable")

    def label_of(self, choice: Any) -> str:
        """Return what a choice is called in results. Elsewhere `false` takes a key away, and is called "none"."""
        return "false" if choice is False and self.path.endswith(".fitted") else label_of(choice)

    def shown(self, numbers: Floats) -> np.ndarray:
        """Numbers as they are, and other choices by their labels; empty text where a choice does not apply."""
        if not self.categorical:
            return numbers
        labels = np.array([*map(self.label_of, self.choices), ""], dtype=object)
        return labels[np.where(np.isnan(numbers), -1, numbers).astype(int)]

    def value_of(self, number: float) -> Any:
        """What the study file would say for a design's number."""
        return self.choices[int(number)] if self.categorical else whole_if_possible(number)


def filled(variables: Sequence[Variable], designs: Floats) -> Floats:
    """`designs` with a valid number in place of each NaN, since any value does where none applies."""
    valid = [0.0 if variable.categorical else variable.extremes[0] for variable in variables]
    return np.where(np.isnan(designs), np.pad(valid, (0, designs.shape[1] - len(valid))), designs)


def whole_if_possible(number: float) -> float:
    """Keys that count things accept only integers; all other keys accept both."""
    return int(number) if float(number).is_integer() and abs(number) < 2**53 else float(number)


class _Entry(VariableKeys):
    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.choices is not None:
            if (self.min, self.max, self.step) != (None, None, None):
                raise ValueError("has both choices and a range. Keep one.")
            if len(set(map(label_of, self.choices))) < len(self.choices):
                raise ValueError("has the same choice, or the same name, twice.")
            if has_nan(self.choices):
                raise ValueError("has a choice that is nan.")
        elif self.min is None or self.max is None:
            raise ValueError("needs both min and max, or choices.")
        elif self.min > self.max:
            raise ValueError(f"has min {self.min:g} above its max {self.max:g}.")
        elif not math.isfinite(self.max - self.min):
            raise ValueError("has too wide a range.")
        elif self.step and self.step < FINEST_STEP * max(abs(self.min), abs(self.max)):
            raise ValueError(f"has a step of {self.step:g}, which is too fine. Leave it out for a continuous range.")
        return self


def is_entry(table: Mapping[str, Any]) -> bool:
    return not all(isinstance(value, Mapping) for value in table.values()) and any(
        key in (*_Entry.model_fields, "catalogue") for key in table
    )


def entries_in(table: Mapping[str, Any], is_leaf: Callable[[Mapping[str, Any]], bool] = is_entry) -> dict[str, Any]:
    """By path. A choice of a whole table may hold the entries of its own keys."""
    entries = {}
    for path, raw in leaves(table, is_leaf):
        items = raw.items() if isinstance(raw, Mapping) and is_entry(raw) else ()
        inner = {key: value for key, value in items if isinstance(value, Mapping) and is_entry(value)}
        entries[path] = {key: value for key, value in raw.items() if key not in inner} if inner else raw
        entries |= {f"{path}.{key}": value for key, value in inner.items()}
    return entries


def parse_variables(table: Mapping[str, Any]) -> tuple[list[Variable], list[Fault]]:
    variables, faults = [], []
    for path, raw in entries_in(table).items():
        if not isinstance(raw, Mapping):
            faults.append(Fault(f"variables.{path}", "must be { min, max }, { min, max, step } or { choices }."))
            continue
        entry, found = validate(_Entry, raw, f"variables.{path}")
        faults += found
        if entry:
            variables.append(Variable(path, entry.min or 0.0, entry.max or 0.0, entry.step, tuple(entry.choices or ())))
    return variables, faults
