"""Choose an engine's type from its size, where the study names no type and the size varies.

Each type has its own curves, so each needs its own layout. A *size class* is the range of a rating, between two
bounds, in which the type stays the same.
"""

from collections.abc import Iterable

from evaluators.machinery.engine_types import MAIN_KW_BOUNDS, RPM_BOUNDS, SET_KW_BOUNDS
from explorer.schema.likes import LIKE, followers, with_likes
from explorer.schema.machinery import Engine, MainEngine, type_for
from explorer.schema.paths import Document, nest, overlay, value_at
from explorer.schema.places import is_rating_of, place_at


def size_class_bounds(path: str) -> tuple[float, ...]:
    """Return the values of the key at `path` at which an engine's type changes. Only its ratings have any."""
    if not is_rating_of(Engine, path):
        return ()
    engine, _, key = path.rpartition(".")
    if key == "rated_rpm":
        return RPM_BOUNDS
    return MAIN_KW_BOUNDS if place_at(engine).holds(MainEngine) else SET_KW_BOUNDS


def size_in_class(bounds: tuple[float, ...], size_class: int) -> float:
    """Return a rating that lies in this size class."""
    return (1.0, *bounds)[size_class]


def with_engine_types(document: Document, ratings: Iterable[tuple[str, float]]) -> Document:
    """Return `document` with a type for each engine that has none and takes one of these `ratings`, by path."""
    filled = with_likes(document)
    untyped: dict[str, Document] = {}  # the engines' tables, by path
    for rating_path, rating in ratings:
        for path in (rating_path, *followers(document, rating_path)):
            engine, _, key = path.rpartition(".")
            table = value_at(filled, engine)
            if isinstance(table, dict) and not table.get("type"):
                untyped[engine] = untyped.get(engine, table) | {key: rating}

    # An engine that is `like` another, but has a size of its own, must not take that one's type.
    for kind in {engine.partition(".")[0] for engine in untyped if "." in engine}:
        for name, table in filled[kind].items():
            if isinstance(table, dict) and table.get(LIKE) and not table.get("type"):
                untyped.setdefault(f"{kind}.{name}", table)

    for engine, table in untyped.items():
        is_set = not place_at(engine).holds(MainEngine)
        document = overlay(document, nest(f"{engine}.type", type_for(table, is_set=is_set)))
    return document
