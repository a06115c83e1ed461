"""What the schema declares at each path of a study, at any depth and under any of the user's names."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.keys import FuelBasis, Traits, traits_of
from explorer.schema.values import OR_FILE_NAME, Curve, RatedTable, Section, rivals_in
from explorer.schema.years import BY_YEAR

_CHOICES = "choices"  # of a variable, each of which stands for the value at the variable's path
_PATHS_KEPT = 4096


def parts_of(annotation: Any) -> Iterator[Any]:
    """Yield an annotation, and every type and mark within it."""
    yield annotation
    for argument in get_args(annotation):
        yield from parts_of(argument)


def sections_in(annotation: Any) -> Iterator[type[Section]]:
    """Yield the classes of table that an annotation holds."""
    return (kind for kind in parts_of(annotation) if isinstance(kind, type) and issubclass(kind, Section))


@dataclass(frozen=True, eq=False)
class Place:
    """What may stand at a path. A path that the schema does not know has a place with nothing in it."""

    declarations: tuple[FieldInfo, ...] = ()  # of its last key: one for each model of hull or propeller that has it
    sections: tuple[type[Section], ...] = ()  # the classes of its table, or of each of its named or listed tables
    holds_names: bool = False  # its keys are the user's names, and so mean nothing to us
    is_curve: bool = False
    by_year: bool = False  # it may be a path of years
    may_be_file_name: bool = False  # in place of a table with that `file`
    model_key: str = ""  # the key that chooses among its sections
    among_entries: bool = False  # it lies under a key that is declared `by_path`

    def below(self, key: str) -> "Place":
        """Return the place of one of its keys, names or items."""
        if self.among_entries and key == _CHOICES:
            return self.item
        if self.holds_names:
            return self._named
        return self.keys.get(key) or (self.item if key.isdecimal() else _UNKNOWN)

    def at(self, path: str) -> "Place":
        """Return the place at a path that starts here."""
        return reduce(Place.below, path.split("."), self) if path else self

    @cached_property
    def keys(self) -> dict[str, "Place"]:
        """The places of the keys that its table may have."""
        declared: dict[str, list[FieldInfo]] = {}
        for section in () if self.holds_names else self.sections:
            for key, declaration in section.model_fields.items():
                declared.setdefault(key, []).append(declaration)
        return {key: _place_of(declarations, self.among_entries) for key, declarations in declared.items()}

    @cached_property
    def traits(self) -> Traits:
        return traits_of(*self.declarations)

    @cached_property
    def rivals(self) -> dict[str, list[str]]:
        """For each key of its table that has any, the keys that say the same in another way."""
        rivals: dict[str, list[str]] = {}
        for one, other in dict.fromkeys(pair for section in self.sections for pair in rivals_in(section)):
            rivals.setdefault(one, []).append(other)
            rivals.setdefault(other, []).append(one)
        return rivals

    @cached_property
    def ratings(self) -> dict[str, str]:
        """The keys of its table that are ratings, and what its curves call each."""
        return {key: name for key, place in self.keys.items() if (name := place.traits.rates_curves_as)}

    @cached_property
    def rated_curves(self) -> list[str]:
        """The keys of its table whose files are read against those ratings."""
        curves = {key: place for key, place in self.keys.items() if place.is_curve}
        return [key for key, place in curves.items() if place.holds(RatedTable)]

    @cached_property
    def fuel_bases(self) -> dict[str, FuelBasis]:
        """The keys of its table that name the fuel in which a consumption is stated."""
        return {key: basis for key, place in self.keys.items() if (basis := place.traits.fuel_basis)}

    def holds(self, kind: type[Section]) -> bool:
        """Return whether its table is of this class."""
        return not self.holds_names and any(issubclass(section, kind) for section in self.sections)

    def section_of(self, model: Any) -> type[Section] | None:
        """Return the class that this value of `model_key` chooses, if it chooses any."""
        for section in self.sections if self.model_key else ():
            if model in get_args(section.model_fields[self.model_key].annotation):
                return section
        return None

    @cached_property
    def _named(self) -> "Place":
        changed = (ShipSpec,) if self.traits.holds_changes else ()
        parts = [part for declaration in self.declarations for part in parts_of(declaration.annotation)]
        return Place((), (*self.sections, *changed), model_key=_model_key(parts), among_entries=self.among_entries)

    @cached_property
    def item(self) -> "Place":
        """The place of an item of its list, which has the keys of its table but merges plainly."""
        return replace(self, is_curve=False, by_year=False, may_be_file_name=False, model_key="", among_entries=False)


def _model_key(parts: list[Any]) -> str:
    discriminators = (part.discriminator for part in parts if isinstance(part, FieldInfo))
    return next((key for key in discriminators if isinstance(key, str)), "")


def _place_of(declarations: list[FieldInfo], among_entries: bool) -> Place:
    if traits_of(*declarations).by_path:
        return Place(tuple(declarations), (ShipSpec,), among_entries=True)
    annotations = [declaration.annotation for declaration in declarations]
    parts = [part for one in declarations for part in (one, *one.metadata, *parts_of(one.annotation))]
    sections = tuple(dict.fromkeys(section for annotation in annotations for section in sections_in(annotation)))
    holds_names = any(get_origin(annotation) is dict for annotation in annotations)
    return Place(
        declarations=tuple(declarations),
        sections=sections,
        holds_names=holds_names,
        is_curve=not holds_names and any(issubclass(section, Curve) for section in sections),
        by_year=any(part is BY_YEAR for part in parts),
        may_be_file_name=any(part is OR_FILE_NAME for part in parts),
        model_key="" if holds_names else _model_key(parts),
        among_entries=among_entries,
    )


_UNKNOWN = Place()
TOP = Place(sections=(ShipSpec, StudySettings))  # of a study, or of a ship's tables


@lru_cache(maxsize=_PATHS_KEPT)
def place_at(path: str) -> Place:
    """Return what the schema declares at a dotted path: the key's `declarations`, its table's `sections`, and more."""
    return TOP.at(path)


def places_along(path: str) -> list[Place]:
    """Return the place of each key of a path, from the first to the last."""
    keys = path.split(".")
    return [place_at(".".join(keys[: depth + 1])) for depth in range(len(keys))]


def is_rating_of(kind: type[Section], path: str) -> bool:
    """Return whether a path is that of a rating, such as the power, of a machine of this class."""
    machine, _, key = path.rpartition(".")
    return key in place_at(machine).ratings and place_at(machine).holds(kind)
