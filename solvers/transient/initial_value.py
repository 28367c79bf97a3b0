"""The initial value problem of a model with no shaft, and the derivatives of where it ends."""

from collections.abc import Iterator, Mapping, Sequence

import casadi as ca
import numpy as np

from vanecycle.solvers.errors import InputError, ModelError, require_known
from vanecycle.solvers.kernel import JacobianKernel
from vanecycle.solvers.linear import DenseInverse
from vanecycle.solvers.newton import DenseSystem, Diverged, newton
from vanecycle.solvers.numerics import numerics
from vanecycle.solvers.sections import TOLERANCE, not_closing
from vanecycle.solvers.solution import Mode, Solution, listed
from vanecycle.solvers.solver import Solver
from vanecycle.solvers.structure import diagnose, incidence
from vanecycle.solvers.transient import idas


class Trajectory(Mapping[str, np.ndarray]):
    """Every variable and output by name, beside `time`."""

    def __init__(
        self,
        solver: Solver,
        parameters: np.ndarray,
        times: Sequence[float],
        initial: Solution | Mapping[str, float] | None,
        tolerance: float,
    ) -> None:
        self._solver, self._times = solver, np.asarray(times, float)
        border, level = solver.border, solver.dae.slow
        _require_marchable(solver, self._times)
        self._inputs = border.inputs(parameters, self._times[0])
        solver.checks.refuse_parameters(self._inputs)
        with numerics():
            self._point, self._point_rates = self._initial(initial)
            conserved, partials = border.balances(self._point, self._inputs.vector)
        stored = level.conserved.numel()
        # A quantity that starts at zero is judged by how far its unknowns may move it.
        reach = np.abs(partials[:stored, : border.size]) @ level.scale
        self._sizes = np.abs(conserved[:stored]) + reach
        self._march = self._marcher(ca.SX(self._sizes), tolerance)
        with idas.explained():
            points = self._march(self._point, parameters)[1].full().T
        self.warnings: list[str] = []
        rows = []
        for time, point in zip(self._times, points, strict=True):
            inputs = border.inputs(parameters, time)
            review = solver.checks.review(point, inputs, (), strict=True)
            self.warnings = review.warnings or self.warnings
            rows.append(review.readings)
        self._end, self._values = (points[-1], inputs.vector), np.array(rows)

    def _initial(
        self, initial: Solution | Mapping[str, float] | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Consistent unknowns, and their derivatives by the inputs."""
        border, level = self._solver.border, self._solver.dae.slow
        known = {n: initial[n] for n in level.names if n in initial} if initial else {}
        point, unset = border.started(known)
        border.guess(point, self._inputs, unset)
        held, names = self._held(initial, point)
        conditions = ca.vertcat(held, level.residuals)
        names = names + level.equations[level.conserved.numel() :]
        remedy = "Give one initial value for each quantity that stands under der()."
        diagnose(incidence(conditions, level.unknowns), names, level.names, remedy)
        kernel = JacobianKernel(border.arguments, conditions, ca.vcat(border.arguments))

        def linearised(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            residual, jacobian = kernel(point, self._inputs.vector)
            return residual, jacobian[:, : border.size]

        equations = DenseSystem(linearised, border.box)
        try:
            point = newton(equations, point, TOLERANCE, 100).point
        except Diverged as failure:
            residual, jacobian = linearised(failure.point)
            raise not_closing(names, np.abs(residual) / (np.abs(jacobian) @ level.scale)) from None
        by_inputs = kernel(point, self._inputs.vector)[1][:, border.size :]
        return point, -equations.linearise(point)[1](by_inputs)

    def _held(
        self, initial: Solution | Mapping[str, float] | None, point: np.ndarray
    ) -> tuple[ca.SX, list[str]]:
        """The initial conditions, one for each conserved quantity, and their names."""
        readings, level = self._solver.readings, self._solver.dae.slow
        if isinstance(initial, Mapping):
            readings.require_averaged(list(initial))
            held = readings.expressions(list(initial)) - ca.DM([*initial.values()])
            return held, [f"initial.{name}" for name in initial]
        start = ca.SX(point)
        if initial is None:  # the guesses, which may follow the parameters
            start = ca.substitute(level.guess, level.unknowns, start)
        held = level.conserved - ca.substitute(level.conserved, level.unknowns, start)
        return held, level.equations[: level.conserved.numel()]

    def _marcher(self, sizes: ca.SX, tolerance: float) -> ca.Function:
        """A function from the first unknowns and the parameters, to all states and unknowns."""
        dae, level = self._solver.dae, self._solver.dae.slow
        constants = ca.vertcat(dae.parameters, dae.relaxation)
        step = idas.integrator(level, dae.time, ca.SX(1), sizes, constants, self._times, tolerance)
        states = ca.Function(
            "states", [level.unknowns, constants, dae.time], [level.conserved / sizes]
        )
        point, parameters = ca.MX.sym("z", len(level.names)), ca.MX.sym("p", dae.parameters.numel())
        exact = ca.vertcat(parameters, 0)
        found = step(x0=states(point, exact, self._times[0]), z0=point, p=exact)
        return ca.Function("marcher", [point, parameters], [found["xf"], found["zf"]])

    def sensitivities(
        self, of: Sequence[str], wrt: Sequence[str], mode: Mode = "auto"
    ) -> dict[str, dict[str, float]]:
        """The derivatives of values at the last time by parameters."""
        of, wrt, names = listed(of), listed(wrt), self._solver.dae.parameter_names
        require_known(wrt, names, "parameter")
        columns = [names.index(name) for name in wrt]
        by_states, by_inputs = self._end_partials(of)
        change = ca.MX.sym("change", len(wrt))
        ends = self._march(
            ca.DM(self._point) + ca.DM(self._point_rates[:, columns]) @ change,
            ca.DM(self._inputs.parameters) + ca.DM(np.eye(len(names))[:, columns]) @ change,
        )[0][:, -1]
        functions = ca.DM(by_states) @ ends
        if mode == "forward" or (mode == "auto" and len(wrt) <= len(of)):
            rates = ca.jtimes(functions, change, ca.DM.eye(len(wrt)))
        else:
            rates = ca.jtimes(functions, change, ca.DM.eye(len(of)), True).T
        with idas.explained():
            total = ca.Function("rates", [change], [rates])(0).full()
        rows = (total + by_inputs[:, columns]).tolist()
        return {name: dict(zip(wrt, row, strict=True)) for name, row in zip(of, rows, strict=True)}

    def _end_partials(self, of: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """The last values' derivatives by the states, and by the inputs.

        IDAS's adjoint would be inexact if it were seeded on algebraic unknowns.
        """
        border, stored = self._solver.border, len(self._sizes)
        conserved = border.balances(*self._end)[1][:stored] / self._sizes[:, None]
        residuals = np.hstack(
            [border.whole.linearised(*self._end)[1], border.by_inputs(*self._end)[1]]
        )
        held = np.vstack([conserved, residuals[stored:]])
        partials = self._solver.readings.gradients(of)(*self._end)[1]
        inverse = DenseInverse(held[:, : border.size], border.box.scale)
        weights = inverse.transposed(partials[:, : border.size].T).T
        return weights[:, :stored], (partials - weights @ held)[:, border.size :]

    def __getitem__(self, name: str) -> np.ndarray:
        return self._times if name == "time" else self._values[:, self._solver.readings.slow[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(["time", *self._solver.readings.slow])

    def __len__(self) -> int:
        return 1 + len(self._solver.readings.slow)


def _require_marchable(solver: Solver, times: np.ndarray) -> None:
    if solver.periodic is not None:
        raise ModelError("The model has a shaft. Use solve(), or march() to go period by period.")
    if not solver.dae.slow.conserved.numel():
        raise ModelError("Nothing in the model stands under der(), so use solve().")
    if times.ndim != 1 or len(times) < 2 or not np.all(np.diff(times) > 0):
        raise InputError("must be two or more, in rising order; the first is the start.", "times")
