"""Angle-resolved quantities, read back along a periodic solution."""

from collections.abc import Iterator, Mapping

import numpy as np

from vanecycle.solvers.errors import require_known
from vanecycle.solvers.periodic.mesh import Profiles
from vanecycle.solvers.readings import Readings


class StoredTraces(dict[str, np.ndarray]):
    """Traces as plain arrays by name, with the name of the angle that each goes with."""

    def __init__(self, arrays: Mapping[str, np.ndarray], angles: Mapping[str, str]) -> None:
        super().__init__(arrays)
        self._angles = angles

    def angle_of(self, name: str) -> str:
        """The name of the trace of the shaft's angle, along which the named trace runs."""
        require_known([name], self._angles, "trace")
        return self._angles[name]


class Traces(Mapping[str, np.ndarray]):
    """Angle-resolved quantities by name: each shaft's angle, and then all that varies with it.

    They run over as many periods as that shaft's longest ring. Connectors' variables and
    logarithms can be read too, but are not listed.
    """

    def __init__(self, readings: Readings, profiles: Profiles) -> None:
        self._readings, self._profiles, self._rotations = readings, profiles, readings.dae.rotations
        self._shafts = {rotation.name: shaft for shaft, rotation in enumerate(self._rotations)}
        self._listed = []
        for shaft, rotation in enumerate(self._rotations):
            self._shafts |= dict.fromkeys(rotation.readings, shaft)
            shown = (name for name in rotation.readings if name not in readings.dae.plumbing)
            self._listed += [rotation.name, *(name for name in shown if ".log_" not in name)]
        self._values: dict[int, np.ndarray] = {}

    def angle_of(self, name: str) -> str:
        """The name of the trace of the shaft's angle, along which the named trace runs."""
        require_known([name], self._shafts, "trace")
        return self._rotations[self._shafts[name]].name

    def __getitem__(self, name: str) -> np.ndarray:
        shaft = self._shafts[name]
        rotation, profile = self._rotations[shaft], self._profiles[shaft]
        kept = np.diff(profile.angles, prepend=0) > 1e-12
        if name == rotation.name:
            starts = np.arange(rotation.longest_ring)[:, None] * rotation.period
            return np.append(0.0, starts + profile.angles[kept])
        if shaft not in self._values:
            self._values[shaft] = self._readings.resolved[shaft](*profile.arguments)[kept]
        values, places = self._values[shaft], self._readings.fast
        ring = [places.get(member, places[name]) for member in rotation.ring(name)]
        return np.append(values[-1, ring[-1]], values[:, np.resize(ring, rotation.longest_ring)].T)

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    def __reduce__(self) -> tuple:
        return StoredTraces, (dict(self), {name: self.angle_of(name) for name in self})
