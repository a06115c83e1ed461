"""All variables as one real vector of genes between 0 and 1."""

from math import prod

import numpy as np
import pandas as pd

from evaluators.constants import KNOT
from evaluators.records import Floats
from explorer.model.model import Model
from explorer.schema.paths import value_at
from explorer.search.kept import kept_band
from explorer.study.variables import VARIANT, Variable, is_number

MARGIN = 0.03  # of a continuous gene at either end maps onto the bound, where optima often lie
RETIMING_STEPS = 6  # of Newton's method


class Space:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.variables = [*model.variables, *(Variable(leg.name, leg.min_kn, leg.max_kn) for leg in model.legs)]
        self.size, self.hardware = len(self.variables), len(model.variables)
        self.levels = np.array([variable.levels or 0 for variable in self.variables], dtype=np.int64)  # 0: continuous
        self.unordered = np.array([bool(variable.choices) for variable in self.variables], dtype=bool)
        self._low = np.array([variable.low for variable in self.variables])
        self._high = np.array([variable.high for variable in self.variables])
        self._kept = list(filter(None, (kept_band(*item, MARGIN) for item in enumerate(model.variables))))
        self._column_factors = pd.util.hash_array(np.arange(self.size)) | np.uint64(1)  # odd, so that no bit is lost
        legs = model.study.baseline.route.steps[[leg.row for leg in model.legs]]
        self._distance, self._current, self.design_speeds = legs["distance"], legs["current"], legs["speed"] / KNOT

    @property
    def count(self) -> int | None:
        """How many combinations there are; None if some variable is continuous."""
        return prod(self._values_of_each.tolist()) if self.levels.all() else None

    @property
    def _values_of_each(self) -> np.ndarray:
        """The levels, and an existing ship's own value where that is none of them."""
        return self.levels + np.isin(np.arange(self.size), [band.column for band in self._kept])

    @property
    def hardware_varies(self) -> bool:
        return bool((self._values_of_each[: self.hardware] != 1).any())

    def decode(self, genes: Floats) -> Floats:
        share = np.clip((genes - MARGIN) / (1 - 2 * MARGIN), 0.0, 1.0)
        designs = np.where(share == 1.0, self._high, self._low + share * (self._high - self._low))
        for index in np.flatnonzero(self.levels):
            level = np.minimum((genes[:, index] * self.levels[index]).astype(np.int64), self.levels[index] - 1)
            designs[:, index] = self.variables[index].at_level(level)
        for band in self._kept:
            band.decode(genes, designs)
        return designs

    def encode(self, designs: Floats) -> Floats:
        """Genes for the nearest designs in the space. A value that does not apply (NaN) gets the middle."""
        span = np.where(self._high > self._low, self._high - self._low, 1.0)
        share = np.clip((designs - self._low) / span, 0.0, 1.0)
        # A design on a bound stays on it through small mutations and rounding.
        genes = MARGIN + share * (1 - 2 * MARGIN) + MARGIN / 4 * ((share == 1.0).astype(float) - (share == 0.0))
        for index in np.flatnonzero(self.levels):
            level = self.variables[index].nearest_level(designs[:, index])
            genes[:, index] = (level + 0.5) / self.levels[index]
        for band in self._kept:
            band.encode(designs, genes)
        return np.where(np.isnan(designs), 0.5, genes)

    def identities(self, designs: Floats) -> list[bytes]:
        """Equal for designs that differ only in variables that do not apply."""
        rows = np.ascontiguousarray(self.model.applicable(designs))
        return rows.view(f"V{8 * self.size}")[:, 0].tolist()

    def fingerprints(self, designs: Floats) -> np.ndarray:
        """Return a hash of each design, which leaves out the variables that do not apply."""
        values = self.model.applicable(designs)
        hashes = pd.util.hash_array(values.ravel()).reshape(values.shape)
        return hashes @ self._column_factors

    def nearest(self, designs: Floats) -> Floats:
        """Return the nearest designs that lie in the space."""
        return self.decode(self.encode(designs))

    def moved(self, designs: Floats, start: Floats, end: Floats, reach: Floats) -> Floats:
        """Return `designs`, moved by `reach` times the way from `start` to `end`. Choices stay.

        Positive values move by ratios, since the valleys in which good plants lie follow products of powers.
        """
        reach = reach[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.where(self._low > 0, designs * (end / start) ** reach, designs + reach * (end - start))
        return np.where(self.unordered | (start == end), designs, self.nearest(values))

    def everything(self) -> Floats:
        """Each distinct design of a space with no continuous variable."""
        counts = self._values_of_each
        varying = counts > 1  # an array has at most 64 dimensions, and any number of variables may be pinned
        level = np.zeros((prod(counts.tolist()), self.size), dtype=np.int64)
        level[:, varying] = np.indices(tuple(counts[varying])).reshape(-1, len(level)).T
        genes = (level + 0.5) / self.levels
        for band in self._kept:
            genes[level[:, band.column] == self.levels[band.column], band.column] = band.gene
        designs = self.decode(genes)
        first = {identity: row for row, identity in reversed(list(enumerate(self.identities(designs))))}
        return designs[sorted(first.values())]

    def leg_hours(self, speeds_kn: Floats) -> Floats:
        return self._distance / (speeds_kn * KNOT + self._current) / 3600

    def retimed(self, speeds_kn: Floats, hours: Floats) -> Floats:
        """Each row scaled within the legs' ranges, so that its legs take these hours or come as near as they can."""
        low, high = self._low[self.hardware :], self._high[self.hardware :]
        speeds = np.clip(speeds_kn, low, high)
        for _ in range(RETIMING_STEPS):
            each = self.leg_hours(speeds)
            late = each.sum(axis=1, keepdims=True) - hours[:, None]
            free = np.where(late > 0, speeds < high, speeds > low)
            gain = (free * each * speeds / (speeds + self._current / KNOT)).sum(axis=1, keepdims=True)
            speeds = np.clip(speeds * np.exp(np.clip(late / np.maximum(gain, 1e-12), -0.3, 0.3)), low, high)
        return speeds

    def named_designs(self) -> Floats:
        """The baseline and the variants that the search may choose, as near as the variables' ranges allow."""
        study = self.model.study
        names = next((v.choices for v in self.model.variables if v.path == VARIANT), (study.default_variant,))
        designs = np.full((len(names), self.size), np.nan)
        designs[:, self.hardware :] = self.design_speeds
        for row, name in enumerate(names):
            ship = study.ship_document(name)
            for column, variable in enumerate(self.model.variables):
                value = name if variable.path == VARIANT else value_at(ship, variable.path)
                if variable.categorical:
                    designs[row, column] = variable.choices.index(value) if value in variable.choices else 0
                elif is_number(value):
                    designs[row, column] = value
        snapped = self.nearest(designs)
        within = (self.levels == 0) & (designs >= self._low) & (designs <= self._high)
        designs = np.where(within, designs, snapped)
        if all(variable.kept is None for variable in self.model.variables):
            return designs
        kept = [np.nan if variable.kept is None else variable.kept for variable in self.variables]
        return np.vstack([np.where(np.isnan(kept), designs[0], kept), designs])  # doing nothing comes first
