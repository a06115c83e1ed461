"""Give an existing ship's own value a place among the genes, wherever it lies in or beside a variable's range.

A refit is priced by what changes, so a search must be able to hit that value exactly.
"""

from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.study.variables import Variable

HALF_WIDTH = 0.015  # of the band of genes that stand for the value; under the margin at the ends of a range


class KeptBand(NamedTuple):
    """The genes of one column that stand for the existing ship's value."""

    column: int
    value: float
    gene: float
    half_width: float

    def decode(self, genes: Floats, designs: Floats) -> None:
        """Write the value into those `designs` whose gene lies in the band."""
        is_in_band = np.abs(genes[:, self.column] - self.gene) <= self.half_width
        designs[is_in_band, self.column] = self.value

    def encode(self, designs: Floats, genes: Floats) -> None:
        """Write the middle of the band into the `genes` of those designs that have the value."""
        has_value = designs[:, self.column] == self.value
        genes[has_value, self.column] = self.gene


def kept_band(column: int, variable: Variable, margin: float) -> KeptBand | None:
    """Return the band of a variable, unless it keeps no value or has it as a level. Its range leaves a `margin`."""
    value = variable.kept
    if value is None or variable.categorical:
        return None
    if levels := variable.levels:
        level = variable.nearest_level(np.array([value])).astype(np.int64)
        nearest = variable.at_level(level)[0]
        if nearest == value:
            return None
        between_levels = float(level[0] + (value > nearest)) / levels
        return KeptBand(column, value, between_levels, min(HALF_WIDTH, 0.25 / levels))
    share = (value - variable.low) / (variable.high - variable.low)
    gene = margin + share * (1 - 2 * margin) if 0 < share < 1 else float(share >= 1)
    return KeptBand(column, value, gene, HALF_WIDTH)
