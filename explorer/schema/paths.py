"""Dotted paths: the one way variants, variables, --set and sweeps address a study's values."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, get_args

from explorer.errors import InputError
from explorer.schema.analyses import Combinator
from explorer.schema.hull import Hull, Propeller
from explorer.schema.values import RIVALS, TableFormat

Document = dict[str, Any]

CURVES = ("sfoc", "efficiency", "limit", "combinator")
_TABLES_OF_NAMES = ("variants", "gensets", "fuels", "options", "columns")
_FOLLOW_PATHS = ("price_per_t", "price_per_kwh", "base_cut", "direct_cut")  # endings of keys that may go by year
RATINGS = {"power_kw": "rated_power_kw", "rated_rpm": "rated_rpm"}  # a machine's keys, and what its curves call them
_KEYS_OF_MODEL = {
    (section, get_args(model.model_fields["model"].annotation)[0]): set(model.model_fields)
    for section, union in (("hull", Hull), ("propeller", Propeller))
    for model in get_args(get_args(union)[0])
}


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


def _rated_curves(machine: Mapping[str, Any], changes: Mapping[str, Any]) -> Iterator[tuple[str, Document]]:
    """A curve in a file keeps the rating it was written for, so that it scales with a new one."""
    old = {
        own: machine[key]
        for key, own in RATINGS.items()
        if machine.get(key) and changes.get(key, machine[key]) != machine[key]
    }
    for name in CURVES[:3] if old else ():
        curve = {"file": machine[name]} if isinstance(machine.get(name), str) else machine.get(name)
        if isinstance(curve, Mapping) and "file" in curve:
            yield name, {**old, **curve}


class _Place(NamedTuple):
    """Where a table stands, which decides how it merges."""

    key: str = ""  # empty at the top, and for a name that the user chose
    holds_names: bool = False  # its keys are the user's names, and so mean nothing to us

    def below(self, key: str) -> "_Place":
        return _Place() if self.holds_names else _Place(key, key in _TABLES_OF_NAMES)

    def holds_curve(self, table: Mapping[str, Any]) -> bool:
        """Return whether `table` is a curve. The settings of the command `combinator` share a curve's name."""
        return self.key in CURVES and table.keys().isdisjoint(Combinator.model_fields)


_TOP = _Place()


def _kept_beside(document: Any, changes: Mapping[str, Any], place: _Place) -> Document:
    """Return what stays of `document` where `changes` replace a curve, a model, a rival key or a fuel."""
    if place.key.endswith(_FOLLOW_PATHS) and all(map(str.isdecimal, changes)):
        # a single year moves that point, and any other path replaces the old one
        return dict(document) if isinstance(document, Mapping) and len(changes) == 1 else {}
    points = changes.keys() - {*TableFormat.model_fields, *RATINGS.values()}
    if place.holds_curve(changes) and ("file" in changes or len(points) > 1):
        return {}
    if isinstance(document, str) and place.key in (*CURVES, "conditions") and not points:
        return {"file": document}
    kept = dict(document) if isinstance(document, Mapping) else {}
    if place.holds_names:
        return kept
    if known := _KEYS_OF_MODEL.get((place.key, str(changes.get("model")))):
        kept = {name: value for name, value in kept.items() if name in known}
    for pair in RIVALS:
        for one, other in (pair, pair[::-1]):
            if changes.get(one, False) is not False:
                kept.pop(other, None)
    kept.update(list(_rated_curves(kept, changes)))
    if "fuel" in changes and ("sfoc" in kept or "sfoc_g_kwh" in kept):
        # A consumption stays stated in the fuel it was written for, unless it is written anew.
        restated = any(changes.get(name, False) is not False for name in ("sfoc", "sfoc_g_kwh"))
        stated = kept.pop("sfoc_fuel", kept.get("fuel", "mdo"))
        kept |= {} if restated or stated == changes["fuel"] else {"sfoc_fuel": stated}
    return kept


def overlay(document: Any, changes: Any, place: _Place = _TOP) -> Any:
    """Return `document` with `changes` laid over it. Tables merge, whole curves replace, and `false` removes a key."""
    if not isinstance(changes, Mapping):
        return changes
    if isinstance(document, list) and all(at.isdecimal() and int(at) < len(document) for at in changes):
        return [overlay(item, changes[str(i)]) if str(i) in changes else item for i, item in enumerate(document)]
    merged = _kept_beside(document, changes, place)
    for name, value in changes.items():
        if "." in name and place.key != "variants":  # a path written in quotes
            merged = overlay(merged, nest(name, value), place)
        elif value is False and (name in merged or name == "sfoc_fuel"):
            merged.pop(name, None)
        else:
            merged[name] = overlay(merged.get(name), value, place.below(name))
    return merged


def changes_between(start: Mapping[str, Any], goal: Mapping[str, Any], place: _Place = _TOP) -> Document:
    """Return the changes that `overlay` needs to turn `start` into `goal`."""
    changes: Document = {}
    for key, value in goal.items():
        old, below = start.get(key), place.below(key)
        if old != value:
            merges = isinstance(old, Mapping) and isinstance(value, Mapping) and not below.holds_curve(value)
            changes[key] = changes_between(start[key], value, below) if merges else value
            if merges and below.key.endswith(_FOLLOW_PATHS):
                changes[key] = value if len(value) > 1 else next(iter(value.values()))
    if place.holds_names:
        return changes | {name: False for name in start if name not in goal}
    changes |= {name: goal[name] for name, _ in _rated_curves(start, changes) if name in goal}
    if start.get("fuel") != goal.get("fuel") and ("sfoc" in goal or "sfoc_g_kwh" in goal):
        changes["sfoc_fuel"] = goal.get("sfoc_fuel", False)
    left = overlay(start, changes, place) if "model" not in changes else start
    gone = [key for key in left if key not in goal]
    if "model" in changes:  # keys the new model does not know go by themselves
        known = [keys for (_, model), keys in _KEYS_OF_MODEL.items() if model == changes["model"]]
        gone = [key for key in gone if any(key in keys for keys in known)]
    return changes | dict.fromkeys(gone, False)


def split_assignment(text: str, option: str) -> tuple[str, str]:
    path, equals, value = text.partition("=")
    if not (equals and path.strip() and value.strip()):
        raise InputError(f"{option} {text}: expected PATH=VALUE, such as gearbox.ratio=5.2.")
    return path.strip(), value
