"""The wind that ships meet on the main trade routes: the IMO's global matrix, MEPC.1/Circ.896 (2021)."""

import numpy as np

from evaluators.records import Floats

# The IMO's figures in ten-thousandths of the time, with port and starboard added up. Rows are the true wind at 10 m,
# from 0.5 m/s in steps of 1. Columns are its angle off the bow, from 0 to 90 degrees in steps of 5. The matrix repeats
# every 180 degrees, as a round trip does, so the wind abaft the beam mirrors these, and the last column counts twice.
# fmt: off
_FORWARD_OF_THE_BEAM = (
    ( 1,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  1),
    ( 5, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10,  5),
    ( 9, 18, 18, 18, 17, 17, 17, 17, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16,  8),
    (13, 26, 26, 26, 25, 25, 25, 25, 23, 23, 23, 22, 22, 22, 22, 21, 21, 21, 10),
    (17, 34, 34, 33, 33, 32, 32, 31, 30, 29, 28, 27, 27, 25, 25, 25, 25, 25, 13),
    (21, 41, 41, 40, 39, 38, 37, 35, 34, 32, 32, 30, 29, 29, 29, 27, 28, 28, 14),
    (22, 44, 44, 42, 42, 40, 39, 37, 36, 34, 32, 30, 30, 29, 29, 29, 29, 28, 14),
    (20, 41, 41, 40, 39, 38, 36, 34, 33, 32, 30, 29, 28, 27, 27, 27, 26, 26, 13),
    (17, 34, 34, 33, 32, 32, 31, 29, 28, 27, 26, 24, 24, 23, 23, 22, 22, 22, 11),
    (13, 26, 26, 26, 25, 25, 24, 23, 22, 21, 20, 19, 19, 18, 18, 17, 17, 17,  9),
    (10, 20, 19, 19, 18, 17, 17, 17, 16, 15, 15, 14, 14, 13, 13, 13, 13, 12,  6),
    ( 7, 14, 13, 13, 13, 12, 11, 11, 11, 11, 10,  9,  9,  9,  9,  9,  9,  8,  4),
    ( 4,  9,  9,  9,  8,  8,  8,  7,  7,  7,  7,  6,  6,  5,  5,  5,  6,  6,  3),
    ( 3,  6,  6,  6,  6,  5,  5,  5,  5,  4,  4,  4,  4,  4,  4,  4,  4,  4,  2),
    ( 2,  4,  4,  4,  4,  4,  4,  4,  3,  3,  3,  3,  2,  2,  2,  2,  2,  2,  1),
    ( 1,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  1),
    ( 1,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  2,  1),
    ( 1,  2,  2,  1,  1,  1,  1,  0,  0,  0,  0,  0,  0,  0,  0,  0,  0,  0,  0),
)
# fmt: on
SPEEDS = np.arange(len(_FORWARD_OF_THE_BEAM)) + 0.5
ANGLES = np.radians(np.arange(0, 181, 5))


def global_matrix() -> Floats:
    """Return the share of the time by `SPEEDS` and `ANGLES`. The printed figures add up to 0.996, and these to 1."""
    forward = np.array(_FORWARD_OF_THE_BEAM, dtype=float)
    matrix = np.hstack([forward[:, :-1], 2 * forward[:, -1:], forward[:, -2::-1]])
    return np.asarray(matrix / matrix.sum())


def representative_winds(*bands: tuple[float, int]) -> Floats:
    """Return a few winds that stand for the matrix, as rows of speed, cosine and sine of the angle, and share.

    Each band is the m/s that it ends at, and the number of equal sectors that it is cut into. A wind has the mean
    angle of its part of the matrix, and the root of its mean square speed, since forces go by that.
    """
    matrix, winds, start = global_matrix(), [], 0.0
    cell_edges = np.clip(np.append(ANGLES, np.inf) - ANGLES[1] / 2, 0.0, np.pi)
    for end, sectors in bands:
        in_band = (start < SPEEDS) & (end > SPEEDS)
        for sector in range(sectors):
            edges = np.clip(cell_edges, np.pi * sector / sectors, np.pi * (sector + 1) / sectors)
            shares = matrix[in_band] * np.diff(edges) / np.diff(cell_edges)
            speed = np.sqrt(np.average(SPEEDS[in_band] ** 2, weights=shares.sum(axis=1)))
            angle = np.average((edges[:-1] + edges[1:]) / 2, weights=shares.sum(axis=0))
            winds.append((speed, np.cos(angle), np.sin(angle), shares.sum()))
        start = end
    return np.array(winds)


# Tests hold what these give against the whole matrix. The rules' better half of the winds needs the finer set.
WINDS_IN_SERVICE = representative_winds((3.0, 1), (10.0, 5), (18.0, 3))
WINDS_FOR_THE_RULES = representative_winds((3.0, 1), (6.0, 6), (9.0, 8), (12.0, 8), (18.0, 8))
