"""The terms at each node of a profile and their derivatives, as kernels made at first need."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from vanecycle.solvers.kernel import NodeKernel, Pattern
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.storing import Memo, Storable
from vanecycle.solvers.structure import zeroed


class Linearisation(NamedTuple):
    """The terms and their derivatives. Each array has one row for each node."""

    terms: np.ndarray
    jacobian: np.ndarray  # by the model's `variables` first, and by the angle last
    differences: np.ndarray  # under the signed roots
    gradients: np.ndarray  # of those


class NodeTerms(Storable):
    """The kernels of a rotation's `shifted` terms, with its shortcuts all taken or all left."""

    def __init__(
        self,
        shifted: ca.SX,
        shifts: ca.SX,
        kernel: Callable[..., NodeKernel],
        unknowns: ca.SX,
        everything: tuple[ca.SX, ca.SX, ca.SX],
    ) -> None:
        """Newton's method differentiates by the `unknowns`, and sensitivities by `everything`.

        That is the variables and the usual inputs, then the offsets, and last the angle.
        """
        self._shifted, self._shifts, self._kernel = ca.cse(shifted), shifts, kernel
        self._unknowns, self._everything = unknowns, everything
        self._steepened = Memo(self._steepened_kernel)
        self._roots, self._height = shifts.numel(), shifted.numel() - shifts.numel()
        self._differences = self._shifted[self._height :, 0]

    @cached_property
    def values(self) -> NodeKernel:
        return self._kernel(zeroed(self._shifted[: self._height], self._shifts))

    @cached_property
    def differences(self) -> NodeKernel:
        return self._kernel(self._differences)

    def lifted(self, profile: Profile, points: np.ndarray | None) -> Linearisation:
        """The terms' linearisation, with the signed roots' tangents at `points` if given."""
        count = len(profile.nodes)
        lifted = np.full(count, points is not None, float)
        if points is None:
            points = np.zeros((count, self._roots))
        return self._linearisation(*self.lifted_kernel, profile, points, lifted)

    @cached_property
    def lifted_kernel(self) -> tuple[Pattern, NodeKernel]:
        """Terms and Jacobian, with each signed root replaced by its tangent at a chosen point."""
        shifts, pattern = self._shifts, Pattern(self._shifted, self._unknowns)
        points, lifted = ca.SX.sym("point", shifts.numel()), ca.SX.sym("lifted")
        expressions = pattern.expressions
        if shifts.numel():
            expressions[: self._shifted.numel()] -= ca.jtimes(self._shifted, shifts, shifts)
            expressions = ca.substitute(expressions, shifts, lifted * (points - self._differences))
        return pattern, self._kernel(expressions, points, lifted)

    def steepened(
        self, profile: Profile, gains: np.ndarray, differences: np.ndarray, by_offsets: bool
    ) -> Linearisation:
        """The terms' linearisation by everything, each root's slope times 1 + its gain."""
        return self._linearisation(*self._steepened[by_offsets], profile, gains, differences)

    def _steepened_kernel(self, by_offsets: bool) -> tuple[Pattern, NodeKernel]:
        usual, offsets, angle = self._everything
        gains, bases = (ca.SX.sym(name, self._shifts.numel()) for name in ("gain", "base"))
        # Where the bases are the differences, each shift is zero and yet has a slope.
        terms = ca.substitute(self._shifted, self._shifts, gains * (self._differences - bases))
        pattern = Pattern(terms, ca.vertcat(usual, *[offsets] * by_offsets, angle))
        return pattern, self._kernel(pattern.expressions, gains, bases)

    def _linearisation(
        self, pattern: Pattern, kernel: NodeKernel, profile: Profile, *more: np.ndarray
    ) -> Linearisation:
        (varying, shared), end = profile.arguments, self._height
        values, jacobian = pattern.split(kernel((*varying, *more), shared))
        return Linearisation(values[:, :end], jacobian[:, :end], values[:, end:], jacobian[:, end:])
