"""Dotted paths: the one way variants, variables, --set and sweeps address a study's values."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from explorer.errors import InputError
from explorer.schema.keys import FuelBasis
from explorer.schema.places import TOP, Place
from explorer.schema.values import Document, RatedTable

_HOW_TO_READ = RatedTable.model_fields.keys() - {"file"}  # the keys of a curve that bring no new points


def nest(path: str, value: Any) -> Document:
    for part in reversed(path.split(".")):
        value = {part: value}
    return value


def value_at(document: Any, path: str) -> Any:
    """The value at `path` in a document or a validated model; None if there is none."""
    for part in path.split("."):
        if isinstance(document, Mapping):
            document = document.get(part)
        elif isinstance(document, list):
            document = document[int(part)] if part.isdecimal() and int(part) < len(document) else None
        else:
            document = getattr(document, part) if part in getattr(type(document), "model_fields", ()) else None
    return document


def is_within(path: str, ancestor: str) -> bool:
    return f"{path}.".startswith(f"{ancestor}.")


def leaves(document: Mapping[str, Any], is_leaf: Callable[[Mapping[str, Any]], bool]) -> Iterator[tuple[str, Any]]:
    """Each value with its path. Tables are entered unless they are empty or `is_leaf` says so."""
    for key, value in document.items():
        if isinstance(value, Mapping) and value and not is_leaf(value):
            yield from ((f"{key}.{path}", leaf) for path, leaf in leaves(value, is_leaf))
        else:
            yield key, value


def _rated_curves(machine: Mapping[str, Any], changes: Mapping[str, Any], place: Place) -> Document:
    """Return the machine's curves in files with the ratings that `changes` replace, so that they scale."""
    old_ratings = {
        name_in_curve: machine[key]
        for key, name_in_curve in place.ratings.items()
        if machine.get(key) and changes.get(key, machine[key]) != machine[key]
    }
    curves = {}
    for key in place.rated_curves if old_ratings else ():
        curve = {"file": machine[key]} if isinstance(machine.get(key), str) else machine.get(key)
        if isinstance(curve, Mapping) and "file" in curve:
            curves[key] = {**old_ratings, **curve}
    return curves


def _is_set(changes: Mapping[str, Any], key: str) -> bool:
    return changes.get(key, False) is not False


def _keep_stated_fuel(kept: Document, changes: Mapping[str, Any], key: str, basis: FuelBasis, place: Place) -> None:
    """Note under `key` the fuel that a consumption was written for, if the fuel changes and it is not written anew."""
    if basis.own_fuel not in changes or kept.keys().isdisjoint(basis.of):
        return
    default_fuel = place.below(basis.own_fuel).declarations[0].default
    stated = kept.pop(key, kept.get(basis.own_fuel, default_fuel))
    is_restated = any(_is_set(changes, consumption) for consumption in basis.of)
    if not is_restated and stated != changes[basis.own_fuel]:
        kept[key] = stated


def _kept_beside(document: Any, changes: Mapping[str, Any], place: Place) -> Document:
    """Return what stays of `document` where `changes` replace a curve, a model, a rival key or a fuel."""
    if place.by_year and all(map(str.isdecimal, changes)):
        # a single year moves that point, and any other path replaces the old one
        return dict(document) if isinstance(document, Mapping) and len(changes) == 1 else {}
    if place.is_curve and ("file" in changes or len(changes.keys() - _HOW_TO_READ) > 1):
        return {}
    if place.may_be_file_name and isinstance(document, str) and changes.keys() <= _HOW_TO_READ:
        return {"file": document}
    kept = dict(document) if isinstance(document, Mapping) else {}
    if place.holds_names or not kept:
        return kept
    if new_model := place.section_of(changes.get(place.model_key)):
        kept = {key: value for key, value in kept.items() if key in new_model.model_fields}
    for key, rivals in place.rivals.items():
        for rival in rivals if _is_set(changes, key) else ():
            kept.pop(rival, None)
    kept |= _rated_curves(kept, changes, place)
    for key, basis in place.fuel_bases.items():
        _keep_stated_fuel(kept, changes, key, basis, place)
    return kept


def overlay(document: Any, changes: Any, place: Place = TOP) -> Any:
    """Return `document` with `changes` laid over it. Tables merge, whole curves replace, and `false` removes a key.

    Each key merges as it is declared. `place` is where `document` stands, if that is not the top of a study.
    """
    if not isinstance(changes, Mapping):
        return changes
    if isinstance(document, list) and all(at.isdecimal() and int(at) < len(document) for at in changes):
        items = {str(at): item for at, item in enumerate(document)}
        item_place = place.item
        return [overlay(item, changes[at], item_place) if at in changes else item for at, item in items.items()]
    merged = _kept_beside(document, changes, place)
    for name, value in changes.items():
        if "." in name and not place.traits.names_may_have_dots:  # a path written in quotes
            merged = overlay(merged, nest(name, value), place)
        elif value is False and (name in merged or name in place.fuel_bases):
            merged.pop(name, None)
        elif isinstance(value, Mapping):
            merged[name] = overlay(merged.get(name), value, place.below(name))
        else:
            merged[name] = value
    return merged


def _change_of_value(old: Any, new: Any, place: Place) -> Any:
    """Return what turns `old` into `new` when it is laid over it."""
    if place.is_curve or not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        return new
    if place.by_year:  # a single year would only move that point
        return new if len(new) > 1 else next(iter(new.values()))
    return changes_between(old, new, place)


def changes_between(start: Mapping[str, Any], goal: Mapping[str, Any], place: Place = TOP) -> Document:
    """Return the changes that `overlay` needs to turn `start` into `goal`."""
    changes = {
        key: _change_of_value(start.get(key), value, place.below(key))
        for key, value in goal.items()
        if start.get(key) != value
    }
    if place.holds_names:
        return changes | {name: False for name in start if name not in goal}
    changes |= {key: goal[key] for key in _rated_curves(start, changes, place) if key in goal}
    for key, basis in place.fuel_bases.items():
        if start.get(basis.own_fuel) != goal.get(basis.own_fuel) and not goal.keys().isdisjoint(basis.of):
            changes[key] = goal.get(key, False)
    if new_model := place.section_of(changes.get(place.model_key)):
        left = [key for key in start if key in new_model.model_fields]  # the others go by themselves
    else:
        left = list(overlay(start, changes, place))
    return changes | {key: False for key in left if key not in goal}


def split_assignment(text: str, option: str) -> tuple[str, str]:
    path, equals, value = text.partition("=")
    if not (equals and path.strip() and value.strip()):
        raise InputError(f"{option} {text}: expected PATH=VALUE, such as gearbox.ratio=5.2.")
    return path.strip(), value
