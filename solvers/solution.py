"""A solved model: its values, its traces and its exact derivatives."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.checks import Checks
from vanecycle.solvers.dae import Dae, Inputs
from vanecycle.solvers.errors import InputError, SolveError, require_known
from vanecycle.solvers.linear import DenseInverse, Sparse, SparseInverse, inverted
from vanecycle.solvers.newton import Inverse
from vanecycle.solvers.numerics import numerics
from vanecycle.solvers.periodic.collocation import Collocation
from vanecycle.solvers.periodic.cyclic import CyclicInverse
from vanecycle.solvers.periodic.iteration import PeriodicSolution
from vanecycle.solvers.periodic.reversal_slopes import slopes
from vanecycle.solvers.periodic.solver import PeriodicSolver
from vanecycle.solvers.readings import Readings
from vanecycle.solvers.traces import StoredTraces, Traces

Mode = Literal["auto", "forward", "adjoint"]
Linearised = tuple[CyclicInverse | DenseInverse | SparseInverse, Callable[[np.ndarray], np.ndarray]]


def listed(names: Iterable[str]) -> list[str]:
    """The names as a list. One name alone becomes a list of it, and not of its letters."""
    return [names] if isinstance(names, str) else list(names)


class Origin(Protocol):
    """What a solution keeps of the solver that found it."""

    dae: Dae
    border: Border
    periodic: PeriodicSolver | None
    checks: Checks
    readings: Readings

    @property
    def advance(self) -> Callable[..., "Solution"]: ...


class Factors(NamedTuple):
    """The factorised Jacobian of a steady state, from near the solution for these parameters."""

    inverse: Inverse
    parameters: np.ndarray


class Solution:
    """`solution[name]` is any parameter, or any variable or output that is constant over a turn."""

    def __init__(
        self,
        solver: Origin,
        point: np.ndarray,
        inputs: Inputs,
        periodic: PeriodicSolution | None,
        strict: bool,
        factors: Factors | None = None,
    ) -> None:
        self.solver, self.point, self.inputs, self.periodic = solver, point, inputs, periodic
        self.factors, self._parameters = factors, solver.dae.parameter_indices
        review = solver.checks.review(point, inputs, periodic.profiles if periodic else (), strict)
        self._values, self.margins, self.cautions, self.warnings, self.doubtful = review
        self._linear: tuple[bool, Linearised] | None = None  # and whether it has the offsets
        self.error = periodic.error if periodic else 0.0  # estimated, relative, of the averages

    def __reduce__(self) -> tuple:
        return Solution, (self.solver, self.point, self.inputs, self.periodic, False)

    @cached_property
    def _limits(self) -> dict[str, float]:
        return self.margins | self.cautions

    def solves(self, inputs: Inputs, tolerance: float) -> bool:
        """Whether it is the solution for these very inputs, and is within the tolerance."""
        return self.error <= tolerance and np.array_equal(self.inputs.vector, inputs.vector)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self.solver.readings.slow, *self._parameters, *self._limits]))

    def __contains__(self, name: str) -> bool:
        return name in self.solver.readings.slow or name in self._parameters or name in self._limits

    def __getitem__(self, name: str) -> float:
        readings = self.solver.readings
        if name in readings.slow:
            if not math.isfinite(value := float(self._values[readings.slow[name]])):
                raise SolveError(
                    f"{name} is {value}. Look for a division by zero, or a root of a negative "
                    "number, in the equations that give it."
                )
            return value + 0.0  # never -0.0
        if name in self._parameters:
            return float(self.inputs.parameters[self._parameters[name]])
        readings.require_averaged([name])
        return self._limits[name]

    def read(self, names: Sequence[str]) -> dict[str, float]:
        """Many values by name, faster than one at a time."""
        places: list[Any] = list(map(self.solver.readings.slow.get, names))
        if None in places or not np.isfinite(values := self._values[places]).all():
            return {name: self[name] for name in names}
        return dict(zip(names, (values + 0.0).tolist(), strict=True))

    @cached_property
    def traces(self) -> Traces | StoredTraces:
        """All that varies over a turn, by name; empty if nothing turns."""
        if self.periodic is None:
            return StoredTraces({}, {})
        return Traces(self.solver.readings, self.periodic.profiles)

    def sensitivities(
        self, of: Sequence[str], wrt: Sequence[str], mode: Mode = "auto"
    ) -> dict[str, dict[str, float]]:
        """The derivative of each quantity in `of` by each parameter in `wrt`."""
        of, wrt = listed(of), listed(wrt)
        rows = self.jacobian(of, wrt, mode).tolist()
        return {name: dict(zip(wrt, row, strict=True)) for name, row in zip(of, rows, strict=True)}

    def jacobian(self, of: Sequence[str], wrt: Sequence[str], mode: Mode = "auto") -> np.ndarray:
        """The derivatives of the quantities in `of` (rows) by the parameters in `wrt`."""
        of, wrt = listed(of), listed(wrt)
        require_known(wrt, self._parameters, "parameter")
        partials = self.solver.readings.gradients(of)(self.point, self.inputs.vector)[1]
        return self.total(partials, np.array([self._parameters[name] for name in wrt], int), mode)

    @cached_property
    def balances(self) -> tuple[np.ndarray, Sparse]:
        """The averaged conserved quantities, then their rates; and the partials of both."""
        return self.solver.border.balances.sparse(self.point, self.inputs.vector)

    @property
    def conserved(self) -> np.ndarray:
        return np.split(self.balances[0], 2)[0]

    @property
    def rates(self) -> np.ndarray:
        return np.split(self.balances[0], 2)[1]

    @property
    def conserved_partials(self) -> np.ndarray:
        """The partial derivatives of the averaged conserved quantities, as `total` takes them."""
        return self.balances[1].dense()[: len(self.conserved)]

    def total(self, partials: np.ndarray, columns: np.ndarray, mode: Mode = "auto") -> np.ndarray:
        """Total derivatives by these `columns` of the inputs' vector.

        `partials` has a row for each function: its derivatives by the border's unknowns, then by
        the inputs. Forward mode solves once for each column, and adjoint mode for each row.
        """
        if mode not in ("auto", "forward", "adjoint"):
            raise InputError(f"= {mode!r} is unknown. Use auto, forward or adjoint.", "mode")
        size = len(self.point)
        by_unknowns, direct = partials[:, :size], partials[:, size + columns]
        if not direct.size or not (size or self.periodic):
            return direct
        with numerics():
            inverse, by_inputs = self._linearised(columns)
            pushed = by_inputs(columns)
            if mode == "forward" or (mode == "auto" and len(columns) < len(partials)):
                total = direct - by_unknowns @ inverse(pushed)[len(pushed) - size :]
            else:
                total = direct - inverse.transposed(by_unknowns.T).T @ pushed
        if not np.isfinite(total).all():
            raise SolveError(
                "The derivatives are not finite, as the equations are singular or have a corner "
                "at this solution. Move a parameter slightly off its limit."
            )
        return total

    def end_slopes(self, columns: np.ndarray) -> list[np.ndarray]:
        """For each shaft, the derivatives of its unknowns at the period's end by these inputs."""
        with numerics():
            inverse, by_inputs = self._linearised(columns)
            slopes = -inverse(by_inputs(columns))
        nodes = [profile.nodes for profile in self.periodic.profiles] if self.periodic else []
        ends = np.cumsum([each.size for each in nodes])
        return [slopes[end - each.shape[1] : end] for each, end in zip(nodes, ends, strict=True)]

    def _linearised(self, columns: np.ndarray) -> Linearised:
        """The equations' Jacobian factorised, and their derivatives by inputs such as these."""
        by_offsets = self.periodic is not None and np.isin(columns, self.solver.dae.offsets).any()
        if self._linear is None or by_offsets > self._linear[0]:
            self._linear = bool(by_offsets), self._linearise(bool(by_offsets))
        return self._linear[1]

    def _linearise(self, by_offsets: bool) -> Linearised:
        border, periodic = self.solver.border, self.solver.periodic
        if self.periodic is None or periodic is None:
            arguments = self.point, self.inputs.vector
            inverse = inverted(border.whole.linearised.sparse(*arguments)[1], border.box.scale)
            return inverse, border.by_inputs.sparse(*arguments)[1].dense
        equations = Collocation(periodic.model, self.periodic.profiles, border.everything)
        known = [slopes(*pair, by_offsets) for pair in periodic.model.along(self.periodic.profiles)]
        cyclic = equations.linearise(equations.start, known)[1]
        self.periodic = replace(self.periodic, inverse=cyclic)  # a warm start's may be long stale
        return cyclic, lambda columns: equations.by_inputs(columns, known)
