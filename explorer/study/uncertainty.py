"""Distributions for the values of a study that are not known exactly."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from evaluators.records import Floats
from explorer.schema.entries import DistributionKeys
from explorer.schema.paths import leaves
from explorer.schema.validation import Fault, validate
from explorer.study.variables import Variable

TAIL_SIGMAS = 4.0  # an open-ended distribution is cut here, so that all its values can be checked

_KEYS = {
    "uniform": ({"min", "max"}, set()),
    "triangular": ({"min", "mode", "max"}, set()),
    "normal": ({"mean", "std"}, {"min", "max"}),
    "lognormal": ({"median", "sigma"}, {"min", "max"}),
}


class Distribution(DistributionKeys):
    @property
    def kind(self) -> str | None:
        given = self.model_fields_set - {"distribution"}
        fits = (name for name, (needed, optional) in _KEYS.items() if needed <= given <= needed | optional)
        return next((name for name in fits if self.distribution in (None, name)), None)

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.kind is None:
            forms = "; ".join(f"{name}: {', '.join(sorted(needed))}" for name, (needed, _) in _KEYS.items())
            raise ValueError(f"needs the keys of one distribution ({forms}).")
        low, high = self.range
        if not low < high or not low <= (low if self.mode is None else self.mode) <= high:
            raise ValueError("needs its min below its max, with its mode or mean between them.")
        return self

    def _from_normal(self, z: Any) -> Any:
        if self.kind == "normal":
            return self.mean + self.std * z
        return self.median * np.exp(self.sigma * z)

    @property
    def range(self) -> tuple[float, float]:
        low, high = -np.inf if self.min is None else self.min, np.inf if self.max is None else self.max
        if self.kind in ("normal", "lognormal"):
            return max(low, self._from_normal(-TAIL_SIGMAS)), min(high, self._from_normal(TAIL_SIGMAS))
        return low, high

    def quantile(self, probability: Floats) -> Floats:
        from scipy import stats

        low, high = self.range
        if self.kind == "uniform":
            return low + probability * (high - low)
        if self.mode is not None:
            return stats.triang.ppf(probability, (self.mode - low) / (high - low), low, high - low)
        ends = np.array([low, high])
        if self.mean is not None and self.std:
            z = (ends - self.mean) / self.std
        else:
            z = np.log(ends / (self.median or 1.0)) / (self.sigma or 1.0)
        return self._from_normal(stats.truncnorm.ppf(probability, *z))


@dataclass(frozen=True)
class Uncertain:
    path: str
    distribution: Distribution

    @property
    def variable(self) -> Variable:
        low, high = self.distribution.range
        return Variable(self.path, float(low), float(high), drawn=True)


def is_distribution(table: Mapping[str, Any]) -> bool:
    return any(key in Distribution.model_fields and not isinstance(value, Mapping) for key, value in table.items())


def parse_uncertainty(table: Mapping[str, Any]) -> tuple[list[Uncertain], list[Fault]]:
    uncertain, faults = [], []
    for path, raw in leaves(table, is_distribution):
        distribution, found = validate(Distribution, raw, f"uncertainty.{path}")
        faults += found
        if distribution:
            uncertain.append(Uncertain(path, distribution))
    return uncertain, faults
