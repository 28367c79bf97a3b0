"""The limits that are active where a descent ended: their multipliers, or how they conflict."""

from dataclasses import dataclass, replace

import numpy as np

from vanecycle.solvers.errors import SolveError
from vanecycle.studies.optimize.descent import Descent
from vanecycle.studies.optimize.design_space import Inequality
from vanecycle.studies.optimize.result import ActiveLimit

_NEGLIGIBLE = 1e-7  # a relative multiplier


@dataclass(frozen=True)
class Missed:
    """A limit that the least infeasible design still breaks."""

    limit: ActiveLimit
    reached: float


class Infeasible(SolveError):
    """No design that was found meets the limits `missed`, within the variables' `bounds`."""

    def __init__(self, message: str, missed: list[Missed], bounds: list[ActiveLimit]) -> None:
        super().__init__(message)
        self.missed, self.bounds = missed, bounds


def active_limits(descent: Descent) -> list[ActiveLimit]:
    """The active limits with their Lagrange multipliers, the largest in relative terms first."""
    met = descent.limits_met()
    return _with_multipliers(
        descent, met, descent.merit.cost_gradient(descent.best), descent.merit.size
    )


def conflict(descent: Descent) -> Infeasible:
    """The error that names the limits which the least infeasible design still breaks."""
    trial = descent.best
    missed = [
        Missed(_described(descent, limit), trial.value(limit.name, limit.point))
        for limit, broken in zip(descent.merit.limits, descent.merit.broken(trial), strict=True)
        if broken
    ]
    bounds = _with_multipliers(
        descent, np.empty(0, int), descent.merit.violation_gradient(trial), 0.0
    )
    names = ", ".join(dict.fromkeys(each.limit.name for each in missed))
    reasons = [*(cut.reason for cut in descent.cuts_met()), descent.obstacle]
    message = " ".join([f"No design was found that meets the limits on {names}.", *reasons])
    return Infeasible(message.strip(), missed, bounds)


def _described(descent: Descent, limit: Inequality) -> ActiveLimit:
    points = descent.space.statement.points
    point = "" if limit.point is None else points[limit.point].name
    return ActiveLimit(limit.name, limit.kind, limit.side, limit.value, 0.0, point)


def _bound(descent: Descent, index: int) -> ActiveLimit:
    space = descent.space
    if descent.best.x[index] < 0.5:
        return ActiveLimit(space.paths[index], "bound", "min", space.low.item(index), 0.0)
    return ActiveLimit(space.paths[index], "bound", "max", space.high.item(index), 0.0)


def _with_multipliers(
    descent: Descent, met: np.ndarray, gradient: np.ndarray, size: float
) -> list[ActiveLimit]:
    """The limits `met` and the bounds, with multipliers in SI for an objective of this `size`."""
    limits = [(_described(descent, descent.merit.limits[i]), descent.merit.sizes[i]) for i in met]
    limits += [(_bound(descent, i), descent.space.span[i]) for i in descent.bounds_met()]
    pairs = zip(descent.multipliers(gradient, met)[0], limits, strict=False)
    return [
        replace(limit, cost=float(multiplier * size / own_size))
        for multiplier, (limit, own_size) in sorted(pairs, key=lambda pair: -pair[0])
        if multiplier > _NEGLIGIBLE
    ]
