"""The levels of a contour chart in a static figure. `static/contours.js` chooses those of a page in the same way."""

import numpy as np

from evaluators.records import Floats
from explorer.report.charts import evenly

BANDS = 12
SAMPLES_IN_A_ROW = 8
FINEST_STEP = 0.002  # of a level


def _round_step(rough: float) -> float:
    """Return the least of 1, 2, 5, 10, 20 and so on that is as large as `rough`."""
    power = 10 ** np.floor(np.log10(rough))
    return float(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= 0.999 * rough))


def contour_levels(z: Floats) -> Floats:
    """Return round levels that part the finite values of `z[y, x]` into bands of about equal height.

    Even steps would all lie where the values are steep, as at an engine's light loads.
    """
    rows = [row[np.isfinite(row)] for row in z]
    places = np.linspace(0, 1, SAMPLES_IN_A_ROW)
    sample = np.sort(np.concatenate([row[(places * (len(row) - 1)).round().astype(int)] for row in rows if len(row)]))
    edges = sample[evenly(len(sample), BANDS + 1)]
    levels = []
    for below, edge, above in zip(edges, edges[1:], edges[2:], strict=False):
        gap = min(edge - below, above - edge)
        step = _round_step(max(gap / 2, FINEST_STEP * abs(edge), 1e-9))
        levels.append(round(round(edge / step) * step, 9))
    margin = 1e-5 * abs(sample[-1])  # so that rounding errors draw no line on a flat map
    return np.unique([level for level in levels if sample[0] + margin < level < sample[-1] - margin])
