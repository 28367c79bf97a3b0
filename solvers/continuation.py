"""Parameter continuation: from one solution to a distant one, by strides in its inputs."""

import numpy as np

from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.solution import Solution


class Unreached(SolveError):
    """`approach` got no further than the solution `nearest`."""

    nearest: Solution


def approach(
    start: Solution,
    parameters: np.ndarray,
    tolerance: float,
    least_stride: float,
    time: float = 0.0,
    rate: float = 0.0,
    anchor: np.ndarray | None = None,
) -> Solution:
    """`Solver.advance` in one stride or, if that fails, in several. Limits are not enforced.

    Strides are shares of the whole way, along which the parameters and the anchor move in a line.
    """
    old_parameters = start.inputs.parameters
    old_anchor = start.conserved - start.rates / rate if rate else start.conserved
    anchor = old_anchor if anchor is None else anchor
    done, stride = 0.0, 1.0
    while done < 1:
        left = max(0.0, 1 - done - stride)
        try:
            start = start.solver.advance(
                parameters + left * (old_parameters - parameters),
                start,
                time,
                rate,
                anchor + left * (old_anchor - anchor),
                tolerance,
                strict=False,
            )
            done, stride = 1 - left, 1.5 * stride
        except SolveError as error:
            stride = (1 - done - left) / 3
            if stride < least_stride:
                failure = Unreached(str(error))
                failure.nearest = start
                raise failure from None
    return start


def enforce_limits(solution: Solution) -> None:
    """Refuse a solution that was found with `strict` false, as a strict solve would have."""
    profiles = solution.periodic.profiles if solution.periodic else ()
    solution.solver.checks.review(solution.point, solution.inputs, profiles, strict=True)
