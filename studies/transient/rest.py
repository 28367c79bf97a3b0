"""A hot plant whose shaft stands still, found by slowing down its steady state."""

import numpy as np

from vanecycle.solvers.continuation import Unreached, approach
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.transient.averaged_steps import Dwell, Instant, Stepper

_CRAWL = 3e-3  # of the steady speed
_SLOWINGS = 11
_ROUGH = 1e-2  # the mesh's tolerance on the way
_LEAST_STRIDE = 0.02
_MOMENTUM = "shaft.flywheel.torque"  # the balance that holds the shaft's momentum


def at_rest(now: Instant, leg: Dwell, stepper: Stepper) -> Instant:
    """All else is as in steady running, but the shaft has no momentum.

    The outputs there are those of a shaft that crawls, since some have no value at no speed.
    """
    solution, conserved, tangent = now.solution, now.conserved.copy(), now.conserved_tangent.copy()
    row, rate = solution.solver.dae.slow.equations.index(_MOMENTUM), 10 / stepper.first_step
    for momentum in conserved[row] * np.geomspace(1, _CRAWL, _SLOWINGS + 1)[1:]:
        conserved[row] = momentum
        try:
            solution = approach(
                solution, leg.parameters, _ROUGH, _LEAST_STRIDE, 0.0, rate, conserved
            )
        except Unreached as failure:
            raise SolveError(
                f"No state at rest was found, only down to {failure.nearest['shaft.speed']:.3g} "
                "rad/s. A machine that does not leak stops the vapour, and a recuperator then "
                "condenses all that is left. Give the machine a leak, such as machine.flow_area."
            ) from None
    if solution.rates[row] <= 0:
        raise SolveError(
            f"shaft stalls: at rest the expander gives {solution['shaft_torque']:.4g} N m, which "
            "is less than its load takes, so it cannot start. Lighten the load, or give it a "
            "rated_speed, so that its torque grows with the speed."
        )
    conserved[row] = tangent[row] = 0
    return Instant(0.0, solution, conserved, now.time_tangent, tangent, now.input_tangent)
