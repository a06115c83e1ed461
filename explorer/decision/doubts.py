"""Put a plant's warnings into words. As they are stored, and in JSON, they name the keys of the study."""

import re
from collections.abc import Sequence

from explorer.schema.units import describe_path
from explorer.wording import in_sentence, in_words

_REMEDY = " Ask for "  # how a warning goes on to say which key to set
_ON_DEFAULTS = "The saving rests on defaults"
_ON_RANGES = "It is at an end of the range"


def _noun_of_key(path: str) -> str:
    """Return what a sentence calls a key of the study, such as "propeller diameter"."""
    return in_sentence(describe_path(path, currency="")[0])


def _defaults_in_words(text: str) -> str:
    text = re.sub(r" \((hull\.wake_fraction|sfoc)\)", "", text)
    text = re.sub(r"a typical (\w+\.(?:[^.,]+\.)?efficiency)", lambda key: f"a typical {_noun_of_key(key[1])}", text)
    text = re.sub(r"no price at costs\.(\w+?)_per_\w+", lambda item: f"no {in_words(item[1])} price", text)
    text = re.sub(r"economics\.lifetime_years = (\d+)", r"a life of \1 years", text)
    rate = r"economics\.discount_rate = (0\.\d+)"
    return re.sub(rate, lambda found: f"a discount rate of {100 * float(found[1]):g} %", text)


def in_plain_words(warning: str, variable_paths: Sequence[str]) -> str:
    """Return a warning with nouns in place of the keys that it is about. Advice on which key to set keeps that key."""
    if warning.startswith(_ON_DEFAULTS):
        return _defaults_in_words(warning)
    if warning.startswith(_ON_RANGES) and variable_paths:
        longest_first = sorted(variable_paths, key=len, reverse=True)
        return re.sub("|".join(map(re.escape, longest_first)), lambda path: _noun_of_key(path[0]), warning)
    return warning


def without_remedy(warning: str) -> str:
    """Return a warning for a client, without the advice on which key of the study to set."""
    return warning.partition(_REMEDY)[0]
