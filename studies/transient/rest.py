"""A hot plant whose shafts stand still, found by slowing down its steady state."""

from collections.abc import Sequence

import numpy as np

from vanecycle.solvers.continuation import Unreached, approach
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.transient.averaged_steps import Dwell, Instant, Stepper

_CRAWL = 3e-3  # of the steady speed
_SLOWINGS = 11
_ROUGH = 1e-2  # the mesh's tolerance on the way
_LEAST_STRIDE = 0.02


def shaft_of(flywheel: str) -> str:
    return flywheel.removesuffix(".flywheel")


def at_rest(now: Instant, flywheels: Sequence[str], leg: Dwell, stepper: Stepper) -> Instant:
    """All else is as in steady running, but these flywheels have no momentum.

    The outputs there are those of a shaft that crawls, since some have no value at no speed.
    """
    solution, conserved, tangent = now.solution, now.conserved.copy(), now.conserved_tangent.copy()
    rows = [solution.solver.dae.slow.equations.index(f"{name}.torque") for name in flywheels]
    rate = 10 / stepper.first_step
    for share in np.geomspace(1, _CRAWL, _SLOWINGS + 1)[1:]:
        conserved[rows] = share * now.conserved[rows]
        try:
            solution = approach(
                solution, leg.parameters, _ROUGH, _LEAST_STRIDE, 0.0, rate, conserved
            )
        except Unreached as failure:
            slowest = failure.nearest[f"{flywheels[0]}.drive.speed"]
            raise SolveError(
                f"No state at rest was found, only down to {slowest:.3g} rad/s. A machine that "
                "does not leak stops the vapour, and a recuperator then condenses all that is "
                "left. Give the machine a leak, such as a flow_area."
            ) from None
    for name, row in zip(flywheels, rows, strict=True):
        if solution.rates[row] <= 0:
            raise SolveError(
                f"{shaft_of(name)} stalls: at rest its load takes {-solution.rates[row]:.4g} N m "
                "more than the expander gives, so it cannot start. Lighten the load, or give it a "
                "rated_speed, so that its torque grows with the speed."
            )
    conserved[rows] = tangent[rows] = 0
    return Instant(0.0, solution, conserved, now.time_tangent, tangent, now.input_tangent)
