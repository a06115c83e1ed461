"""A study, and the one resolver that turns "this study with these values" into the tables of a ship."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from explorer.errors import InputError, suggestion
from explorer.metrics import METRICS
from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.options import OPTIONS, as_fitted, changed_path, options_in, split_option_path
from explorer.schema.paths import Document, is_within, leaves, nest, overlay, value_at
from explorer.schema.places import place_at
from explorer.schema.validation import Fault, is_circumstance, validate
from explorer.schema.voyage import HOTEL_KEYS
from explorer.ship.regulations import fuel_properties, value_in_effect
from explorer.ship.resolving import ResolvedShip, resolve_ship
from explorer.study.uncertainty import Uncertain
from explorer.study.variables import BASELINE, VARIANT, Variable, is_number
from explorer.tables.files import Files

Values = Iterable[tuple[str, Any]]  # by path, in the order in which they apply
UserMetrics = Mapping[str, Callable[[Any], Any] | None]  # None where a result holds a metric's values without its code


def variant_tables(document: Document, variant: str = BASELINE) -> Document:
    """The tables of the baseline or a variant, with the format whose defaults they have."""
    ship = {key: value for key, value in document.items() if key == "format" or key not in StudySettings.model_fields}
    return ship if variant == BASELINE else overlay(ship, document["variants"][variant])


def variant_faults(path: str, name: object, variants: list[str]) -> list[Fault]:
    text = f"names {name!r}, which is not a variant. {suggestion(str(name), variants)}"
    return [] if name in variants else [Fault(path, text)]


def _prices_an_unknown_fuel(ship: Document, path: str) -> bool:
    """Return whether `path` is the price of a fuel that only another variant describes."""
    table, _, key = path.rpartition(".")
    section, _, fuel = table.partition(".")
    if section != "fuels" or key not in ("price_per_t", "price_factor"):
        return False
    return not value_at(ship, table) and "lhv_mj_kg" not in fuel_properties(fuel, None)


def has_place_for(ship: Document, path: str, value: Any) -> bool:
    """Whether `path` names a key of this ship. Setting one never brings equipment on board."""
    name, rest = split_option_path(path)
    if name and rest:
        if name not in options_in(ship):
            return False
        inner = changed_path(path)
        return has_place_for(as_fitted(ship, [name]), inner, value) if inner else "." not in rest
    if _prices_an_unknown_fuel(ship, path):
        return False
    parent = path.rpartition(".")[0]
    if place_at(parent).holds_names and place_at(parent).sections:  # a named table may be the first of its kind
        parent = parent.rpartition(".")[0]
    optional = path.split(".")[0] in ("water", "weather", "operation", "fuels", "economics", "costs", "regulations")
    if parent and not optional and value_at(ship, parent) in (None, False):
        return False
    faults = validate(ShipSpec, overlay(ship, nest(path, value)))[1]
    return not any(fault.unknown_key and fault.path == path for fault in faults)


def with_values(ship: Document, values: Values) -> tuple[Document, set[str]]:
    """`ship` with those of `values` that it has a place for, whole tables first, and their paths."""
    placed = set()
    for path, value in sorted(values, key=lambda item: item[0].count(".")):
        if has_place_for(ship, path, value):
            if value is not False or value_at(ship, path) is not None:
                ship = overlay(ship, nest(path, value))
            placed.add(path)
    return ship, placed


def is_of_voyage(path: str) -> bool:
    """The payback reference always sails the design's voyage, but with its own hotel load."""
    return is_within(path, "voyage") and path.rpartition(".")[2] not in HOTEL_KEYS


@dataclass(frozen=True, eq=False)
class Study:
    """A ship, her voyage and what may vary, with all the tables that they name.

    Get one from `load_study`, `make_study` or `study_of_design`. It cannot be changed. Only the attributes below are
    public.

    Attributes:
        name: What results and reports call the study. It is the key `name`, or else that of the study's folder or file.
        variants: The names of the ships in it, which are `"baseline"` and then each variant.

    Example:
        >>> study = explorer.load_study("trawler", {"name": "Yard number 412"})
        >>> study.name
        'Yard number 412'
        >>> study.variants[:2]
        ['baseline', 'fixed_pitch']
    """

    document: Document = field(repr=False)
    files: Files = field(repr=False)
    settings: StudySettings = field(repr=False)
    variables: tuple[Variable, ...] = field(repr=False)
    uncertain: tuple[Uncertain, ...] = field(repr=False)
    name: str
    user_metrics: UserMetrics = field(repr=False)
    overrides: tuple[tuple[str, Any], ...] = field(repr=False)  # of the ship's tables; `document` has them applied
    written: Document = field(repr=False)  # `document` without them

    @property
    def variants(self) -> list[str]:
        """The names of the baseline and the variants."""
        return [BASELINE, *self.settings.variants]

    @property
    def label(self) -> str:
        """What messages call the study file."""
        return self.files.study_label

    @property
    def metric_names(self) -> list[str]:
        return list(dict.fromkeys([*METRICS, *self.user_metrics]))

    @property
    def written_objectives(self) -> list[str]:
        """As the file has them. `settings.search` has those that the search pursues, which may stand in for them."""
        return list(self.document["search"]["objectives"]) if self.settings.search else []

    @property
    def default_variant(self) -> str:
        """The baseline, unless the variant is pinned to another."""
        pinned = [v.choices[0] for v in self.variables if v.path == VARIANT and len(v.choices) == 1]
        return pinned[0] if pinned else BASELINE

    @cached_property
    def baseline(self) -> ResolvedShip:
        return resolve_ship(self.ship_document(), self.files)

    @property
    def currency(self) -> str:
        return self.baseline.spec.economics.currency

    @property
    def reference(self) -> str:
        """The variant that payback is taken against."""
        return self.existing if self._compares_with_existing else self.baseline.spec.economics.payback_against

    @property
    def existing(self) -> str:
        """The variant that is paid for, if any is."""
        named = self.baseline.spec.economics.existing
        return named if isinstance(named, str) else BASELINE

    @property
    def _compares_with_existing(self) -> bool:
        economics = self.baseline.spec.economics
        return bool(economics.existing) and "payback_against" not in economics.model_fields_set

    def ship_document(self, variant: str = BASELINE) -> Document:
        for fault in variant_faults("the variant", variant, self.variants):
            raise InputError(f"{self.label}: {fault}")
        return variant_tables(self.document, variant)

    def sails_own_voyage(self, ship: ShipSpec) -> bool:
        return ship.voyage.reading == self.baseline.spec.voyage.reading

    def scale_of(self, ship: Document, path: str) -> float:
        """A ship's own value over the baseline's, by which a draw from a distribution keeps their difference."""
        own, base = (value_in_effect(spec, path) for spec in (validate(ShipSpec, ship)[0], self.baseline.spec))
        return own / base if is_number(own) and is_number(base) and base else 1.0

    def shares(self, variant: str, path: str) -> bool:
        """Whether a change at `path` of a design of `variant` is one to the payback reference too.

        It is for a circumstance, unless either ship's variant sets that path itself.
        """
        changes = (self.written.get("variants", {}).get(name, {}) for name in (variant, self.reference))
        own = (own for table in changes for own, _ in leaves(table, lambda _: False))
        return is_of_voyage(path) or (is_circumstance(path) and not any(is_within(path, one) for one in own))

    def reference_document(self, variant: str, values: Values = ()) -> Document:
        """Return the ship that payback is taken against, for the design that `values` make of `variant`."""
        if self._compares_with_existing:
            return self.existing_document(variant, values)
        return self._in_circumstances_of(self.reference, variant, values)

    def existing_document(self, variant: str, values: Values = ()) -> Document:
        """Return the ship in service that such a design is a refit of. No option is paid for."""
        ship = self._in_circumstances_of(self.existing, variant, values)
        return {key: table for key, table in ship.items() if key != OPTIONS}

    def _in_circumstances_of(self, other: str, variant: str, values: Values) -> Document:
        """Return the variant `other` as the file has it, in the world of the design that `values` make of `variant`."""
        values = list(values)
        voyage = with_values(self.ship_document(variant), values)[0]["voyage"]

        def changed(ship: Document, changes: Values) -> Document:
            for path, value in (leaf for change in changes for leaf in leaves(nest(*change), lambda _: False)):
                if self.shares(variant, path) and not is_of_voyage(path):
                    ship = with_values(ship, [(path, value)])[0]
            hotel = {key: load for key, load in ship.get("voyage", {}).items() if key in HOTEL_KEYS}
            return ship | {"voyage": {key: value for key, value in voyage.items() if key not in HOTEL_KEYS} | hotel}

        ship = self.ship_document(other)
        if self.overrides:
            with suppress(InputError):  # a file that is no ship without its overrides is compared with them
                as_written = changed(variant_tables(self.written, other), self.overrides)
                resolve_ship(as_written, self.files)
                ship = as_written
        return changed(ship, values)
