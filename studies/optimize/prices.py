"""Which limits hold a descent where it ended: what each costs, or how they conflict."""

from dataclasses import dataclass, replace

import numpy as np

from vanecycle.solvers.errors import SolveError
from vanecycle.studies.optimize.descent import Descent
from vanecycle.studies.optimize.landscape import Limit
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
    """Each with its Lagrange multiplier, the dearest in relative terms first."""
    met = descent.limits_met()
    return _priced(descent, met, descent.merit.cost_gradient(descent.best), descent.merit.size)


def conflict(descent: Descent) -> Infeasible:
    """At the least violation, the limits that are still broken are those in conflict."""
    trial = descent.best
    missed = [
        Missed(_described(descent, limit), trial.value(limit.name, limit.point))
        for limit, broken in zip(descent.merit.limits, descent.merit.broken(trial), strict=True)
        if broken
    ]
    bounds = _priced(descent, np.empty(0, int), descent.merit.violation_gradient(trial), 0.0)
    names = ", ".join(dict.fromkeys(each.limit.name for each in missed))
    reasons = [*(wall.reason for wall in descent.walls_met()), descent.obstacle]
    message = " ".join([f"No design was found that meets the limits on {names}.", *reasons])
    return Infeasible(message.strip(), missed, bounds)


def _described(descent: Descent, limit: Limit) -> ActiveLimit:
    points = descent.landscape.statement.points
    point = "" if limit.point is None else points[limit.point].name
    return ActiveLimit(limit.name, limit.kind, limit.side, limit.value, 0.0, point)


def _bound(descent: Descent, index: int) -> ActiveLimit:
    landscape = descent.landscape
    if descent.best.x[index] < 0.5:
        return ActiveLimit(landscape.paths[index], "bound", "min", landscape.low.item(index), 0.0)
    return ActiveLimit(landscape.paths[index], "bound", "max", landscape.high.item(index), 0.0)


def _priced(
    descent: Descent, met: np.ndarray, gradient: np.ndarray, size: float
) -> list[ActiveLimit]:
    """The multipliers are relative. The objective's `size` and each limit's own turn them to SI."""
    limits = [(_described(descent, descent.merit.limits[i]), descent.merit.sizes[i]) for i in met]
    limits += [(_bound(descent, i), descent.landscape.span[i]) for i in descent.bounds_met()]
    priced = zip(descent.multipliers(gradient, met)[0], limits, strict=False)
    return [
        replace(limit, cost=float(price * size / own_size))
        for price, (limit, own_size) in sorted(priced, key=lambda pair: -pair[0])
        if price > _NEGLIGIBLE
    ]
