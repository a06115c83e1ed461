"""The programme's units, and its allowance for rounding."""

from evaluators.constants import HOUR
from evaluators.steps import ROUNDING

KW = 1e3  # W
KWH = KW * HOUR  # J
SLACK = 1 + 2 * ROUNDING  # on limits, so that whatever the split counts as within one is within it here too
HIGHEST_LOAD = 2.0  # of a rating: above any max_load
