"""Find further colours that can be told from those in use."""

from collections.abc import Sequence
from itertools import product

import numpy as np

CLEARLY_APART = 100  # as `distances` measures it
_CHANNEL_LEVELS = range(20, 236, 43)
_LIGHTNESS = (60, 190)  # of 255: darker colours all look black, and paler ones are lost on white
_LUMA = np.array([0.299, 0.587, 0.114])
_SENSITIVITY = np.array([2.0, 4.0, 3.0])  # of the eye to red, green and blue, roughly


def channels_of(colours: Sequence[str]) -> np.ndarray:
    """Return the red, green and blue of colours such as "#1f6fb2", by colour."""
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], dtype=float).reshape(-1, 3)


def colour_of(channels: np.ndarray) -> str:
    return f"#{bytes(channels.round().astype(np.uint8)).hex()}"


def distances(channels: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return how unlike `other` each colour looks. Black and white are 765 apart."""
    return np.sqrt((channels - other) ** 2 @ _SENSITIVITY)


def unlike(colours: Sequence[str], in_use: Sequence[str]) -> list[str]:
    """Return those of the `colours` that can be told from those `in_use`, and from each other."""
    kept: list[str] = []
    for colour in colours:
        if (distances(channels_of([*in_use, *kept]), channels_of([colour])) >= CLEARLY_APART).all():
            kept.append(colour)
    return kept


def further_colours(count: int, in_use: Sequence[str]) -> list[str]:
    """Return `count` colours, each as far as can be from those `in_use` and from those before it."""
    if count <= 0:
        return []
    candidates = np.array(list(product(_CHANNEL_LEVELS, repeat=3)), dtype=float)
    lightness = candidates @ _LUMA
    candidates = candidates[(lightness > _LIGHTNESS[0]) & (lightness < _LIGHTNESS[1])]
    clearance = np.min([distances(candidates, used) for used in channels_of(["#ffffff", *in_use])], axis=0)
    found = []
    for _ in range(count):
        furthest = candidates[clearance.argmax()]
        found.append(colour_of(furthest))
        clearance = np.minimum(clearance, distances(candidates, furthest))
    return found
