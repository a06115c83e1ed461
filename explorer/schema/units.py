"""What the ending of a key says about its unit."""

from functools import cache
from typing import NamedTuple

from evaluators.constants import GRAM_PER_KWH, HOUR, KILOWATT, KNOT, NAUTICAL_MILE, RPM, TONNE


class Ending(NamedTuple):
    unit: str
    to_si: float
    in_kernels: str = ""  # what the ending becomes in the name of the kernels' field


_ENDINGS = {
    "_kg_kwh": Ending("kg/kWh", 1 / (KILOWATT * HOUR), "_per_j"),
    "_per_m2": Ending("{currency}/m2", 1.0, "_per_m2"),
    "_per_knm": Ending("{currency}/kNm", 1e-3, "_per_nm"),
    "_each": Ending("{currency}", 1.0, "_each"),
    "_per_kw": Ending("{currency}/kW", 1 / KILOWATT, "_per_w"),
    "_per_kwh": Ending("{currency}/kWh", 1 / (KILOWATT * HOUR), "_per_j"),
    "_per_t": Ending("{currency}/t", 1 / TONNE, "_per_kg"),
    "_per_h": Ending("{currency}/h", 1 / HOUR, "_per_s"),
    "_g_kwh": Ending("g/kWh", GRAM_PER_KWH),
    "_kwh": Ending("kWh", KILOWATT * HOUR),
    "_mj_kg": Ending("MJ/kg", 1e6),
    "_g_mj": Ending("g/MJ", 1e-9),
    "_t": Ending("t", TONNE),
    "_kg_m3": Ending("kg/m3", 1.0),
    "_m_s": Ending("m/s", 1.0),
    "_m2_s": Ending("m2/s", 1.0),
    "_years": Ending("years", 1.0, "_years"),
    "_days": Ending("days", 24 * HOUR),
    "_percent": Ending("%", 1.0, "_percent"),
    "_deg": Ending("deg", 1.0, "_deg"),
    "_rpm": Ending("rpm", RPM, "_speed"),
    "_kw": Ending("kW", KILOWATT),
    "_kn": Ending("kn", KNOT),
    "_nm": Ending("nm", NAUTICAL_MILE),
    "_um": Ending("µm", 1e-6),
    "_m2": Ending("m2", 1.0),
    "_m3": Ending("m3", 1.0),
    "_m": Ending("m", 1.0),
    "_h": Ending("h", HOUR),
}
_ACRONYMS = "pp eedi l1 l2 l3 sfoc kq co2 lcb soc lhv cii ets eu imo gwp pto mdo mgo lfo hfo lng lpg"
_ONE_OF = {
    "gensets": "genset",
    "shafts": "shaft",
    "main_engines": "engine",
    "shaft_machines": "shaft_machine",
    "batteries": "battery",
    "thrusters": "thruster",
    "buses": "bus",
    "ties": "tie",
    "sails": "sail",
}


def split_key(key: str) -> tuple[str, Ending]:
    """A key or path without its unit, and that unit."""
    for ending, meaning in _ENDINGS.items():
        if key.endswith(ending):
            return key.removesuffix(ending), meaning
    if key.endswith("upkeep_per_year"):
        return key, Ending("{currency}", 1.0)
    return key, Ending("{currency}" if key.endswith((".price", "costs.other")) else "", 1.0)


@cache
def field_of(key: str) -> tuple[str, float]:
    """Return the name of a key's field in the kernels, and the factor to SI."""
    stem, ending = split_key(key)
    return stem + ending.in_kernels, ending.to_si


def names_a_year(path: str) -> bool:
    """Return whether the value at `path` is a calendar year, which is written with no thousands separator."""
    return path.rpartition(".")[2] in ("year", "first_year", "from_year", "edition")


def describe_path(path: str, currency: str) -> tuple[str, str]:
    """A readable name and the unit: "Main engine power" and "kW" for `main_engine.power_kw`."""
    stem, ending = split_key(path)
    section, *rest = stem.split(".")
    parts = [section, *rest]
    if section in ("fuels", "options", "regulations"):
        parts = rest or parts
    elif section in _ONE_OF and rest:
        name, *keys = rest
        is_own_part = section == "shafts" and len(keys) > 1
        parts = [name, *keys] if is_own_part else [name, _ONE_OF[section] if keys else section, *keys]
    words = " ".join(word.upper() if word in _ACRONYMS.split() else word for word in "_".join(parts).split("_"))
    words = words + (" speed" if ending.unit == "rpm" else "")
    return words[:1].upper() + words[1:], ending.unit.replace("{currency}", currency)
