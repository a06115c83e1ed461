"""The physics and money behind Ship Explorer: arrays in, arrays out.

The names in `__all__` are the public API.
"""

from evaluators.economics.finance import annuity_factor, payback_years
from evaluators.propeller.series import wageningen_b

__all__ = ["annuity_factor", "payback_years", "wageningen_b"]
