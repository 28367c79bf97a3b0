"""Read any named quantity back from the unknowns."""

from collections.abc import Sequence
from functools import cached_property

import casadi as ca

from vanecycle.solvers.border import Border
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.solvers.kernel import JacobianKernel, NodeKernel
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.storing import Memo, Storable
from vanecycle.solvers.structure import column


class Readings(Storable):
    """Kernels for the named quantities, and for the margins of the limits."""

    def __init__(self, border: Border, shafts: Sequence[NodeModel]) -> None:
        self.dae = dae = border.dae
        self._border, self._shafts = border, shafts
        self._expressions = dict(zip(dae.reading_names, ca.vertsplit(dae.readings), strict=True))
        limits = [check for check in dae.checks if check.role == "limit" and check.shaft is None]
        margins = {check.name: check.values[0] for check in limits}
        self._expressions = margins | self._expressions
        # Each name's place: among the readings of its own shaft, or among the averaged ones.
        self.fast = {name: i for each in dae.rotations for i, name in enumerate(each.readings)}
        slow = [name for name in dae.reading_names if name not in self.fast]
        self.slow = {name: index for index, name in enumerate(slow)}
        self.averaged = self.expressions(slow)
        self._known = dict.fromkeys(self._expressions)
        self._gradients = Memo(self._gradient_kernel)

    def expressions(self, names: Sequence[str]) -> ca.SX:
        return column([self._expressions[name] for name in names])

    @cached_property
    def resolved(self) -> list[NodeKernel]:
        """For each shaft, the readings that vary with its angle."""
        return [shaft.kernel(self.expressions(shaft.rotation.readings)) for shaft in self._shafts]

    def require_averaged(self, names: Sequence[str]) -> None:
        require_known(names, self._known, "output")
        for name in names:
            if name in self.fast:
                raise InputError("varies over a turn. Read it from the traces.", name)

    def gradients(self, names: Sequence[str]) -> JacobianKernel:
        """The named readings with their derivatives, by the border's unknowns and the inputs."""
        return self._gradients[tuple(names)]

    def _gradient_kernel(self, names: tuple[str, ...]) -> JacobianKernel:
        self.require_averaged(names)
        symbols = self._border.arguments
        return JacobianKernel(symbols, self.expressions(names), ca.vcat(symbols))
