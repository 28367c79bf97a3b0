"""Read any named quantity back from the unknowns."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import casadi as ca

from vanecycle.solvers.border import Border
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.solvers.kernel import JacobianKernel, Kernel, NodeKernel
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.structure import column


class Readings:
    def __init__(
        self, border: Border, nodes: NodeModel | None, margins: Mapping[str, ca.SX]
    ) -> None:
        dae, self._border, self._nodes = border.dae, border, nodes
        self._expressions = dict(zip(dae.reading_names, ca.vertsplit(dae.readings), strict=True))
        self._expressions = dict(margins) | self._expressions
        slow = [name for name in dae.reading_names if not dae.resolved[name]]
        fast = [name for name in dae.reading_names if dae.resolved[name]]
        self.slow = {name: index for index, name in enumerate(slow)}
        self.fast = {name: index for index, name in enumerate(fast)}
        self.averaged = Kernel(border.arguments, self.expressions(slow))
        self._gradients: dict[tuple[str, ...], JacobianKernel] = {}

    def expressions(self, names: Sequence[str]) -> ca.SX:
        return column([self._expressions[name] for name in names])

    @cached_property
    def resolved(self) -> NodeKernel:
        assert self._nodes is not None
        return self._nodes.kernel(self.expressions(list(self.fast)))

    def require_averaged(self, names: Sequence[str]) -> None:
        require_known(names, self._expressions, "output")
        for name in names:
            if name in self.fast:
                raise InputError("varies over a turn. Read it from the traces.", name)

    def gradients(self, names: Sequence[str]) -> JacobianKernel:
        """The named readings with their derivatives, by the border's unknowns and the inputs."""
        if (key := tuple(names)) not in self._gradients:
            self.require_averaged(names)
            symbols = self._border.arguments
            self._gradients[key] = JacobianKernel(
                symbols, self.expressions(names), ca.vcat(symbols)
            )
        return self._gradients[key]
