"""Angle-resolved quantities, read back along a periodic solution."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.readings import Readings


class Traces(Mapping[str, np.ndarray]):
    """Angle-resolved quantities by name, beside `angle`, over as many periods as the longest ring.

    Connectors' variables and logarithms can be read too, but are not listed.
    """

    def __init__(self, readings: Readings, nodes: NodeModel, profile: Profile) -> None:
        self._readings, self._rotation, self._profile = readings, nodes.rotation, profile
        hidden = nodes.border.dae.plumbing
        self._listed = ["angle"]
        self._listed += [n for n in readings.fast if n not in hidden and ".log_" not in n]
        self._kept = np.diff(profile.angles, prepend=0) > 1e-12

    @cached_property
    def _values(self) -> np.ndarray:
        return self._readings.resolved(*self._profile.arguments)[self._kept]

    def __getitem__(self, name: str) -> np.ndarray:
        if name == "angle":
            starts = np.arange(self._rotation.longest_ring)[:, None] * self._rotation.period
            return np.append(0.0, starts + self._profile.angles[self._kept])
        own = self._readings.fast[name]
        ring = [self._readings.fast.get(member, own) for member in self._rotation.ring(name)]
        unrolled = self._values[:, np.resize(ring, self._rotation.longest_ring)].T
        return np.append(self._values[-1, ring[-1]], unrolled)

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    def __reduce__(self) -> tuple:
        return dict, (dict(self),)
