"""How nearly a design meets the Karush-Kuhn-Tucker (KKT) conditions, and with what multipliers.

The test reads only the model's own slopes and slacks, so it is independent of the search.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vanecycle.studies.optimize.cuts import Cut
from vanecycle.studies.optimize.merit import Tangent
from vanecycle.studies.optimize.nonnegative import nonnegative_fit

_NEAR = 0.02  # of the unit box, within which another design's slopes may stand for these
_IN_REACH = 0.02  # a relative slack, or a share of the unit box
_ROOM_WEIGHT = 10  # unused room is a sure loss, while a slope gains less than it promises


class Optimality(NamedTuple):
    """`residual` is zero where the conditions hold, in shares of the objective."""

    residual: float
    limits: np.ndarray  # the multiplier of each
    lower: np.ndarray  # and of each variable's bounds
    upper: np.ndarray


def optimality(here: Tangent, cuts: Sequence[Cut], others: Sequence[Tangent] = ()) -> Optimality:
    """The multipliers, none negative, that leave least of the slope and of complementarity.

    At a corner no one slope vanishes, but a mean of those on its sides does. So the slopes of
    `others` nearby may be mixed in, each charged with the most that its tangent can err by here.
    """
    size, count = here.x.size, here.slacks.size
    tangents = [here, *(t for t in others if 0 < np.abs(t.x - here.x).max(initial=0) < _NEAR)]
    moves = np.array([each.x - here.x for each in tangents])
    gradients = np.array([each.gradient for each in tangents])
    charges = np.abs(((gradients - here.gradient) * moves).sum(1))
    jacobians = np.array([each.jacobian for each in tangents])
    bends = np.abs(np.einsum("tks,ts->tk", jacobians - here.jacobian, moves))
    normals = np.vstack([*jacobians, np.eye(size), -np.eye(size), *(cut.normal for cut in cuts)])
    to_cuts = [abs(cut.distance(here.x)) for cut in cuts]
    rooms = np.r_[(here.rooms + bends).ravel(), here.x, 1 - here.x, to_cuts]
    close = rooms < _IN_REACH + 10 * here.noise
    # The rows: the slope that is left, the room that is unused, and the sum of the mean's weights.
    firmly = 100 * max(float(np.abs(gradients).max(initial=0)), 1e-3)
    means = np.c_[gradients, _ROOM_WEIGHT * charges, np.full(len(tangents), firmly)]
    pulls = np.c_[-normals, _ROOM_WEIGHT * rooms, np.zeros(len(rooms))][close]
    columns = np.vstack([means, pulls]).T
    weights = nonnegative_fit(columns, np.r_[np.zeros(size + 1), firmly])
    weights /= weights[: len(tangents)].sum()
    multipliers = np.zeros(len(rooms))
    multipliers[close] = weights[len(tangents) :]
    of_limits, lower, upper, _ = np.split(multipliers, bends.size + size * np.arange(3))
    residual = float(np.linalg.norm(columns[:-1] @ weights))
    return Optimality(residual, of_limits.reshape(len(tangents), count).sum(0), lower, upper)
