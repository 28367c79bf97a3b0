"""Expressions as fast functions of NumPy arrays."""

from collections.abc import Callable, Sequence
from functools import cached_property

import casadi as ca
import numpy as np

from vanecycle.solvers.interpreter import AtNodes, AtOnePoint
from vanecycle.solvers.linear import Sparse
from vanecycle.solvers.native.compilation import Compilation
from vanecycle.solvers.native.function import KernelFunction
from vanecycle.solvers.storing import Storable
from vanecycle.solvers.structure import column

_MAPS_KEPT = 64
_FEW_SWEEPS = 16
_WORTH_COMPILING = 2000  # instructions; with fewer, the call costs more than the work
_BUSY = 300  # calls, by when interpreting has cost as much as a search of the cache would


class Kernel(Storable):
    """A column of expressions, evaluated straight into an array."""

    unstored = ("_compilation",)

    def __init__(self, inputs: Sequence[ca.SX], output: ca.SX) -> None:
        self.size = output.numel()
        self._function = KernelFunction("kernel", inputs, column(output))

    @cached_property
    def _compilation(self) -> Compilation | None:
        large = self._function.instructions >= _WORTH_COMPILING
        return Compilation(self._function, _BUSY) if large else None

    @cached_property
    def _interpreter(self) -> AtOnePoint:
        return AtOnePoint(self._function.casadi)

    def __call__(self, *arguments: np.ndarray) -> np.ndarray:
        if self._compilation and (rows := self._compilation.evaluate(arguments, 1)) is not None:
            return rows[0]
        return self._interpreter(arguments)


class JacobianKernel(Storable):
    """A column of expressions with its Jacobian."""

    def __init__(self, inputs: Sequence[ca.SX], output: ca.SX, by: ca.SX) -> None:
        self._pattern = Pattern(output, by, _jacobian)
        self._kernel = Kernel(inputs, self._pattern.expressions)

    def __call__(self, *arguments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._pattern.split(self._kernel(*arguments))

    def sparse(self, *arguments: np.ndarray) -> tuple[np.ndarray, Sparse]:
        pattern, values = self._pattern, self._kernel(*arguments)
        height = pattern.shape[0]
        return values[:height], Sparse(
            pattern.rows, pattern.columns, values[height:], pattern.shape
        )


def _jacobian(output: ca.SX, by: ca.SX) -> ca.SX:
    """The Jacobian, with each long row on its own.

    Forward mode takes a sweep over all the expressions for each entry of the longest row (a total),
    and reverse mode for each of the longest column (a shared flow). On its own, a long row takes
    one reverse sweep, over no more than it is made from.
    """
    if min(output.numel(), by.numel()) <= _FEW_SWEEPS:
        return ca.jacobian(output, by)
    is_long = np.diff(ca.jacobian_sparsity(output, by).get_crs()[0]) > _FEW_SWEEPS
    if not 0 < is_long.sum() < by.numel():
        return ca.jacobian(output, by)
    short, long = np.flatnonzero(~is_long).tolist(), np.flatnonzero(is_long).tolist()
    parts = [ca.jacobian(output[rows, 0], by) for rows in (short, *([row] for row in long))]
    return ca.vcat(parts)[np.argsort(short + long).tolist(), :]


class Pattern(Storable):
    """Expressions followed by their Jacobian's nonzeros, and the way back to dense arrays."""

    def __init__(self, output: ca.SX, by: ca.SX, differentiate: Callable = ca.jacobian) -> None:
        output = column(output)
        jacobian = differentiate(output, by)
        self.shape = jacobian.shape
        self.rows, self.columns = np.array(jacobian.sparsity().get_triplet(), int)
        self._places = self.rows * self.shape[1] + self.columns
        self.expressions = ca.vertcat(output, ca.vec(jacobian.nz[:]))

    def split(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        nodes, (height, width) = values.shape[:-1], self.shape
        dense = np.zeros((*nodes, height * width))
        dense[..., self._places] = values[..., height:]
        return values[..., :height], dense.reshape(*nodes, height, width)


class NodeKernel(Storable):
    """Expressions evaluated at many nodes. What only the `shared` inputs decide is done once."""

    unstored = "compilation", "_maps"

    def __init__(
        self, varying: Sequence[ca.SX], shared: Sequence[ca.SX], output: ca.SX, patience: int = 0
    ) -> None:
        """Machine code is asked for after `patience` calls."""
        self.size = output.numel()
        body, symbols, constants = ca.extract_parametric(
            column(output), ca.vcat(shared), {"extract_trivial": True}
        )
        self.constants = Kernel(shared, column(constants))
        self._function = KernelFunction("node", [*varying, column(symbols)], column(body))
        self._patience = patience

    @property
    def function(self) -> ca.Function:
        """Of the varying inputs at one node, and the `constants`."""
        return self._function.casadi

    @cached_property
    def compilation(self) -> Compilation:
        return Compilation(self._function, self._patience)

    @cached_property
    def _maps(self) -> dict[int, AtNodes]:
        """By the number of nodes."""
        return {}

    def __call__(self, varying: Sequence[np.ndarray], shared: Sequence[np.ndarray]) -> np.ndarray:
        """Each varying input, and the result, has one row for each node."""
        return self.evaluate(varying, self.constants(*shared))

    def evaluate(self, varying: Sequence[np.ndarray], constants: np.ndarray) -> np.ndarray:
        """The same, with the `constants` of the shared inputs at hand."""
        count = len(varying[0])
        if not self.size:
            return np.empty((count, 0))
        if (rows := self.compilation.evaluate((*varying, constants), count)) is not None:
            return rows
        if count not in self._maps:
            if len(self._maps) >= _MAPS_KEPT:
                self._maps.clear()
            self._maps[count] = AtNodes(self.function, count)
        return self._maps[count](varying, constants)
