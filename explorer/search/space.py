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
    """Turns genes into designs and back. A design holds the study's variables, and then a speed for each leg."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.variables = [*model.variables, *(Variable(leg.name, leg.min_kn, leg.max_kn) for leg in model.legs)]
        self.size = len(self.variables)
        self.hardware = len(model.variables)  # the number of columns before the leg speeds
        self.levels = np.array([variable.levels or 0 for variable in self.variables], dtype=np.int64)  # 0: continuous
        self.unordered = np.array([bool(variable.choices) for variable in self.variables], dtype=bool)
        self._low = np.array([variable.low for variable in self.variables])
        self._high = np.array([variable.high for variable in self.variables])
        bands = (kept_band(column, variable, MARGIN) for column, variable in enumerate(model.variables))
        self._kept = [band for band in bands if band]
        self._column_factors = pd.util.hash_array(np.arange(self.size)) | np.uint64(1)  # odd, so that no bit is lost
        legs = model.study.baseline.route.steps[[leg.row for leg in model.legs]]
        self._distance = legs["distance"]
        self._current = legs["current"]
        self.design_speeds = legs["speed"] / KNOT

    @property
    def count(self) -> int | None:
        """How many combinations there are; None if some variable is continuous."""
        return prod(self._values_of_each.tolist()) if self.levels.all() else None

    @property
    def _values_of_each(self) -> np.ndarray:
        """The number of each variable's levels, and one more if an existing ship's own value is none of them."""
        return self.levels + np.isin(np.arange(self.size), [band.column for band in self._kept])

    @property
    def hardware_varies(self) -> bool:
        """Whether there is more than one plant to choose from."""
        return bool((self._values_of_each[: self.hardware] != 1).any())

    def decode(self, genes: Floats) -> Floats:
        """Return the design of each row of genes."""
        share = np.clip((genes - MARGIN) / (1 - 2 * MARGIN), 0.0, 1.0)
        designs = np.where(share == 1.0, self._high, self._low + share * (self._high - self._low))
        for index in np.flatnonzero(self.levels):
            level = np.minimum((genes[:, index] * self.levels[index]).astype(np.int64), self.levels[index] - 1)
            designs[:, index] = self.variables[index].at_level(level)
        for band in self._kept:
            band.decode(genes, designs)
        return designs

    def encode(self, designs: Floats) -> Floats:
        """Return genes for the nearest designs in the space. A value that does not apply (NaN) gets the middle."""
        span = np.where(self._high > self._low, self._high - self._low, 1.0)
        share = np.clip((designs - self._low) / span, 0.0, 1.0)
        # A design on a bound stays on it through small mutations and rounding.
        outwards = (share == 1.0).astype(float) - (share == 0.0)
        genes = MARGIN + share * (1 - 2 * MARGIN) + MARGIN / 4 * outwards
        for index in np.flatnonzero(self.levels):
            level = self.variables[index].nearest_level(designs[:, index])
            genes[:, index] = (level + 0.5) / self.levels[index]
        for band in self._kept:
            band.encode(designs, genes)
        return np.where(np.isnan(designs), 0.5, genes)

    def identities(self, designs: Floats) -> list[bytes]:
        """Return a key for each design, which is equal for those that differ only in variables that do not apply."""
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
        """Return each distinct design of a space with no continuous variable."""
        counts = self._values_of_each
        varying = counts > 1  # an array has at most 64 dimensions, and any number of variables may be pinned
        level = np.zeros((prod(counts.tolist()), self.size), dtype=np.int64)
        level[:, varying] = np.indices(tuple(counts[varying])).reshape(-1, len(level)).T
        genes = (level + 0.5) / self.levels
        for band in self._kept:
            genes[level[:, band.column] == self.levels[band.column], band.column] = band.gene
        designs = self.decode(genes)
        first_rows: dict[bytes, int] = {}
        for row, identity in enumerate(self.identities(designs)):
            first_rows.setdefault(identity, row)
        return designs[list(first_rows.values())]

    def leg_hours(self, speeds_kn: Floats) -> Floats:
        """Return the hours that each leg takes at these speeds through the water."""
        return self._distance / (speeds_kn * KNOT + self._current) / 3600

    def retimed(self, speeds_kn: Floats, hours: Floats) -> Floats:
        """Return each row of speeds, scaled to take these hours, or as near to them as the legs' ranges allow."""
        low, high = self._low[self.hardware :], self._high[self.hardware :]
        speeds = np.clip(speeds_kn, low, high)
        for _ in range(RETIMING_STEPS):
            leg_hours = self.leg_hours(speeds)
            hours_late = leg_hours.sum(axis=1, keepdims=True) - hours[:, None]
            can_change = np.where(hours_late > 0, speeds < high, speeds > low)
            over_ground = speeds + self._current / KNOT
            # The hours that are saved for each unit of the logarithm of the speeds.
            slope = (can_change * leg_hours * speeds / over_ground).sum(axis=1, keepdims=True)
            step = np.clip(hours_late / np.maximum(slope, 1e-12), -0.3, 0.3)
            speeds = np.clip(speeds * np.exp(step), low, high)
        return speeds

    def named_designs(self) -> Floats:
        """Return the baseline and the variants that the search may choose, as near as the variables' ranges allow."""
        study = self.model.study
        variants = (variable.choices for variable in self.model.variables if variable.path == VARIANT)
        names = next(variants, (study.default_variant,))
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
        is_in_space = (self.levels == 0) & (designs >= self._low) & (designs <= self._high)
        designs = np.where(is_in_space, designs, self.nearest(designs))
        if all(variable.kept is None for variable in self.model.variables):
            return designs
        kept = [np.nan if variable.kept is None else variable.kept for variable in self.variables]
        doing_nothing = np.where(np.isnan(kept), designs[0], kept)
        return np.vstack([doing_nothing, designs])
