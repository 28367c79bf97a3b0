"""The Pareto front of two objectives: the best of the first, at even levels of the second."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from vanecycle.studies.optimize.descent import Descent
from vanecycle.studies.optimize.design_space import Inequality
from vanecycle.studies.optimize.multipliers import Infeasible
from vanecycle.studies.optimize.search import Search
from vanecycle.studies.optimize.statement import Objective, Side


def pareto_front(search: Search, objectives: Sequence[Objective], count: int) -> list[Descent]:
    """The undominated designs, from the best at the first objective to the best at the second."""
    first, second = objectives
    front, far_end = [search.best(first)], search.best(second)
    ends = [descent.best.value(second.name) for descent in (front[0], far_end)]
    resolution = 10 * far_end.space.tolerance
    if second.sign * (ends[0] - ends[1]) <= resolution * far_end.merit.size:
        return front  # one design is best at both
    side: Side = "max" if second.sign > 0 else "min"
    # The last level stops just short of the far end, which leaves room to improve the first.
    last = ends[1] + second.sign * 0.1 * resolution * far_end.merit.size
    for index, level in enumerate(np.linspace(ends[0], last, count)[1:], 2):
        limit = Inequality(second.name, "constraint", side, float(level), None)
        neighbour = far_end.best if index == count else front[-1].best
        others = search.starts if len(search.starts) > 1 else []
        with suppress(Infeasible):
            try:
                front.append(search.best(first, [limit], [neighbour, *others]))
            except Infeasible:
                front.append(search.best(first, [limit], [far_end.best]))
    return _undominated(front, objectives, resolution / 10)


def compromise(front: Sequence[Descent], objectives: Sequence[Objective]) -> int:
    """Which design is nearest to the best of both, each scaled by its span along the front."""
    costs = _costs(front, objectives)
    scaled = (costs - costs.min(axis=0)) / np.maximum(np.ptp(costs, axis=0), 1e-300)
    return int(np.linalg.norm(scaled, axis=1).argmin())


def _costs(front: Sequence[Descent], objectives: Sequence[Objective]) -> np.ndarray:
    return np.array([[o.sign * each.best.value(o.name) for o in objectives] for each in front])


def _undominated(
    front: list[Descent], objectives: Sequence[Objective], tolerance: float
) -> list[Descent]:
    costs = _costs(front, objectives)
    step = tolerance * np.abs(costs[:, 1]).max()
    kept: list[int] = []
    for index in np.lexsort(costs.T[::-1]):
        if not kept or costs[index, 1] < costs[kept[-1], 1] - step:
            kept.append(index)
    return [front[index] for index in kept]
