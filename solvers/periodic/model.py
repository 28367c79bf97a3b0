"""All of a model's shafts round their one border, and the ways to lay profiles on them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.dae import Inputs
from vanecycle.solvers.periodic.mesh import EULER, Mesh, Profile, Profiles, Scheme
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.storing import Storable


class PeriodicModel(Storable):
    """Each shaft has its own angle, period and mesh. They meet only in the border."""

    def __init__(self, border: Border) -> None:
        self.border = border
        pairs = zip(border.dae.rotations, border.interfaces, strict=True)
        self.shafts = [NodeModel(border, rotation, interface) for rotation, interface in pairs]

    def along(self, profiles: Profiles) -> Iterator[tuple[NodeModel, Profile]]:
        return zip(self.shafts, profiles, strict=True)

    def guessed(self, point: np.ndarray, inputs: Inputs, density: float = 1) -> Profiles:
        """The components' guesses, on meshes for the implicit Euler method."""
        border, profiles = point.copy(), []
        for shaft in self.shafts:
            events, edges = shaft.events(border, inputs)
            mesh = Mesh.graded(events, edges, EULER, density)
            profile = Profile(mesh, edges, np.ones((len(mesh), shaft.width)), border, inputs)
            for _ in range(shaft.guess_sweeps):
                profile = replace(profile, nodes=shaft.guess(*profile.arguments))
            profiles.append(profile)
        return Profiles(profiles)

    def remeshed(
        self, profiles: Profiles, inputs: Inputs, scheme: Scheme, density: float = 1.0
    ) -> Profiles:
        """The profiles on the rough meshes for these `inputs`."""
        moved = []
        for shaft, profile in self.along(profiles):
            events, edges = shaft.events(profile.border, inputs)
            moved.append(profile.on(Mesh.graded(events, edges, scheme, density), edges))
        return Profiles(moved).under(inputs)

    def in_order(self, profiles: Profiles) -> bool:
        """Whether the border's unknowns have left the events in each mesh's order."""
        return all(
            shaft.events(profile.border, profile.inputs)[0].matches(profile.mesh.events)
            for shaft, profile in self.along(profiles)
            if shaft.moving
        )
