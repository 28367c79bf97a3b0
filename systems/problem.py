"""A system, ready to solve: the one interface that every study uses."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Literal, Self

import numpy as np

from vanecycle.components.language import Model
from vanecycle.solvers.checks import exceeded
from vanecycle.solvers.digest import digest
from vanecycle.solvers.errors import InputError, SolveError, require_known
from vanecycle.solvers.solution import Mode, Solution, listed
from vanecycle.solvers.solver import DEFAULT_TOLERANCE
from vanecycle.solvers.traces import StoredTraces, Traces
from vanecycle.systems import description as paths
from vanecycle.systems import models
from vanecycle.systems.amendments import Amendments
from vanecycle.systems.changes.changes import UNCHANGED, Changes
from vanecycle.systems.defaults import Role, refuse_left_out
from vanecycle.systems.description import Leaf
from vanecycle.systems.followers import followed, refuse_follower
from vanecycle.systems.formula import Formula, OutputFormulas
from vanecycle.systems.models import Built
from vanecycle.systems.system import System

Limits = Literal["refuse", "report"]  # what becomes of a solution that is beyond a hard limit


@dataclass(frozen=True)
class Problem:
    """A system, with the parameters to solve for and the outputs to hold in their place."""

    system: System
    free: tuple[str, ...] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    tolerance: float = DEFAULT_TOLERANCE
    limits: Limits = "refuse"
    formulas: OutputFormulas | None = None  # the user's own outputs
    links: Mapping[str, Formula] = field(default_factory=dict)  # of each follower, leaders first
    changes: Changes = UNCHANGED  # laws and parts that were replaced or added from Python

    @cached_property
    def parameters(self) -> dict[str, float]:
        """By path. The value at which an output is held is the parameter `fixed.<output>`."""
        held = {f"fixed.{name}": value for name, value in self.fixed.items()}
        return {
            each.path: each.value for each in self.leaves if isinstance(each.value, float)
        } | held

    @cached_property
    def leaves(self) -> list[Leaf]:
        """Every key of the system, with its value, its unit and its meaning."""
        keys = self.system.list_leaves()
        return self.changes.leaves(keys, self.survey) if self.changes else list(keys)

    @property
    def survey(self) -> Model:
        """The model with nothing held, freed or derived, which tells what `changes` bring in."""
        return replace(self, free=(), fixed={}, formulas=None, links={}).model

    @cached_property
    def implied(self) -> dict[str, Leaf]:
        """Each key that is left out, with the number that the model has in its place."""
        found = self._defaults_at(self.parameters)
        return {path: found[path] for path in self._built.amendments.roles}

    def _defaults_at(self, parameters: Mapping[str, float]) -> dict[str, Leaf]:
        return self._built.amendments.defaults_at(parameters)

    def defaults(self, *roles: Role) -> dict[str, float]:
        """The numbers of `implied` that have one of these roles; by default, all that can vary."""
        found, roles = self._built.amendments.roles, roles or ("live", "neutral")
        return {path: leaf.value for path, leaf in self.implied.items() if found[path] in roles}

    @property
    def inputs(self) -> list[str]:
        """The parameters that the user sets, then the live defaults. None is freed or follows."""
        given = (path for path in self.parameters if path not in (*self.free, *self.links))
        return [*given, *self.defaults("live")]

    def values(self, names: Iterable[str]) -> dict[str, float]:
        """The numbers of these parameters and defaults."""
        given = self.parameters
        return {path: given[path] if path in given else self.implied[path].value for path in names}

    def stating(self, names: Iterable[str]) -> Self:
        """The same problem, with any defaults among these names given, so that they follow none."""
        absent = [path for path in names if path not in self.parameters]
        defaults = self.defaults() if absent else {}
        system = self.system
        for path in (path for path in absent if path in defaults):
            system = paths.with_key(system, path.split("."), defaults[path])
        return self if system is self.system else replace(self, system=system)

    def require_variable(self, names: Iterable[str]) -> None:
        """Refuse a name that is no parameter or default, or that follows a formula."""
        for path in names:
            if path in self.links:
                refuse_follower(path, self.links[path])
            if path not in self.parameters and path not in self.defaults():
                refuse_left_out(path, self.leaves, self.implied, self.outputs)
                require_known([path], self.parameters | self.defaults(), "parameter")

    @property
    def model(self) -> Model:
        """Shared by all problems of the same structure."""
        return self._built.model

    @property
    def own_outputs(self) -> Mapping[str, Formula]:
        """The formula of each output that the user defined. Its unit marks a difference."""
        return self._built.amendments.outputs if self.formulas else {}

    @cached_property
    def _built(self) -> Built:
        return models.of(self._model_key, self._build)

    def _build(self) -> Built:
        if self.free:
            require_known(self.free, self.parameters, "parameter")
        leaves = list(self.system.list_leaves()) if self.changes else self.leaves
        amendments = Amendments(leaves, self.links, self.formulas)
        build = partial(self.system.symbolic, amendments)
        model = self.changes.model(
            build, self.fixed, self.free, amendments.parameters, amendments.apply
        )
        amendments.complete(model.dae)
        return Built(model, amendments)

    @cached_property
    def _model_key(self) -> models.Key:
        links = tuple((path, formula.term) for path, formula in self.links.items())
        additions = self.changes.key, self.free, tuple(self.fixed), self.formulas, links
        return models.Key(self.system.structure_key(), additions)

    def fingerprints(self) -> dict[str, str]:
        """Whatever decides the results and is no value, by names that a message quotes."""
        texts = self.formulas.texts if self.formulas else {}
        own = {f"outputs.{name}": "".join(text.split()) for name, text in texts.items()}
        own |= {path: repr(formula.term) for path, formula in self.links.items()}
        if self.changes:
            own["the laws and parts from Python"] = digest(self.survey.dae)
        return self.system.fingerprints() | own

    @property
    def units(self) -> Mapping[str, str]:
        """The SI unit of every parameter, output and variable."""
        return self.model.units

    @property
    def outputs(self) -> dict[str, str]:
        """What each output means, by name. A model that states none offers its averaged values."""
        model = self.model
        if len(model.outputs) > len(self.own_outputs):
            return model.outputs
        hidden = {*model.dae.plumbing, *model.parameters, *model.outputs}
        shown = [name for name in model.solver.readings.slow if name not in hidden]
        shown.sort(key=lambda name: name.count("."))  # the outer parts' first
        return {name: "" for name in shown if not re.search(r"(^|\.)log_", name)} | model.outputs

    def check(self) -> list[str]:
        """The system's own check, made once."""
        return self._warnings

    @cached_property
    def _warnings(self) -> list[str]:
        found = self.system.check()
        return found + self.changes.warnings(self.parameters, self.model) if self.changes else found

    def set(self, values: Mapping[str, float]) -> Self:
        """A new problem, with these parameters or defaults changed, and their followers."""
        self.require_variable(values)
        problem = self.stating(values)
        paths.check_ranges(problem.leaves, values)
        problem = problem._with(values)
        if not self.links:
            return problem
        found = followed(self.links, problem.leaves, problem.parameters, problem._defaults_at)
        return problem._with(found)

    def _with(self, values: Mapping[str, float]) -> Self:
        fixed = {name: values.get(f"fixed.{name}", held) for name, held in self.fixed.items()}
        own = {path: float(value) for path, value in values.items() if path in self.changes.units}
        system = self.system.with_parameters({p: v for p, v in values.items() if p not in own})
        changed = replace(self, system=system, fixed=fixed, changes=self.changes.with_values(own))
        # What it would find again, by a walk over the whole system.
        numbers = {path: float(value) for path, value in values.items()}
        vars(changed)["parameters"] = self.parameters | numbers
        vars(changed)["leaves"] = [
            leaf._replace(value=numbers[leaf.path]) if leaf.path in numbers else leaf
            for leaf in self.leaves
        ]
        return changed

    def solve(self, start: "Outcome | None" = None, strict: bool | None = None) -> "Outcome":
        """Solve, warm if there is a `start`.

        With `strict` false, a negative margin is no error: an optimiser reads it instead. By
        default, `limits` decides.
        """
        if strict is None and self.limits == "report":
            return self.solve_past_limits(start)
        warnings = self.check()
        begun = start.solution if start else None
        solution = self.model.solve(
            self.parameters, start=begun, tolerance=self.tolerance, strict=strict is not False
        )
        if self.free:
            self._check_freed(solution)
        return Outcome(self, solution, [*warnings, *solution.warnings])

    def solve_past_limits(self, start: "Outcome | None" = None) -> "Outcome":
        """Solve with `strict` false. If that fails, blame any limit that the parameters break."""
        try:
            return self.solve(start, strict=False)
        except SolveError:
            solver = self.model.solver
            solver.checks.refuse_parameters(
                solver.border.inputs(self.model.vector(self.parameters))
            )
            raise

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def _check_freed(self, solution: Solution) -> None:
        try:
            self.set({path: solution[path] for path in self.free}).check()
        except InputError as error:
            held = ", ".join(self.fixed)
            raise SolveError(f"No buildable design gives the fixed {held}: {error}") from None


@dataclass(frozen=True)
class Outcome:
    """A solved problem."""

    problem: Problem
    solution: Solution
    warnings: list[str]

    @cached_property
    def outputs(self) -> dict[str, float]:
        """The case's outputs, and the value found for each freed parameter."""
        return self.solution.read([*self.problem.outputs, *self.problem.free])

    @property
    def margins(self) -> dict[str, float]:
        """How far the design is from each hard limit; negative is beyond it. Differentiable."""
        return self.solution.margins

    @property
    def beyond(self) -> list[str]:
        """The hard limits that the design exceeds."""
        return exceeded(self.margins)

    @property
    def traces(self) -> Traces | StoredTraces:
        """Angle-resolved variables by dotted name, beside their angle; empty if nothing turns."""
        return self.solution.traces

    def jacobian(
        self,
        of: Sequence[str],
        wrt: Sequence[str],
        mode: Mode = "auto",
    ) -> np.ndarray:
        """Exact derivatives of outputs, margins or averaged variables (rows) by parameters."""
        problem, wrt = self.problem, listed(wrt)
        problem.require_variable(wrt)
        absent = [path for path in wrt if path not in problem.parameters]
        if neutral := [path for path in absent if path in problem.defaults("neutral")]:
            return self._beside_neutral(listed(of), wrt, neutral, mode)
        return self.solution.jacobian(of, wrt, mode)

    def _beside_neutral(
        self, of: list[str], wrt: list[str], neutral: list[str], mode: Mode
    ) -> np.ndarray:
        """The model has no symbol for a `neutral` default, so one that has is solved for it."""
        jacobian = self.solution.jacobian(of, [path for path in wrt if path not in neutral], mode)
        for place, path in enumerate(wrt):
            if path in neutral:
                stated = self.problem.stating([path]).solve(self, strict=False)
                jacobian = np.insert(jacobian, place, stated.jacobian(of, [path], mode)[:, 0], 1)
        return jacobian

    def __reduce__(self) -> tuple:
        """Only numbers travel. The model is the one that the other process has, or builds."""
        solution = self.solution
        numbers = solution.point, solution.inputs, solution.periodic
        return _restored, (self.problem, _layout(self.problem), numbers, self.warnings)


def _layout(problem: Problem) -> list[list[str]]:
    """What the entries of a solution's arrays stand for."""
    dae = problem.model.dae
    turning = [each.fast.names + each.averages.names for each in dae.rotations]
    return [dae.parameter_names, dae.slow.names, *turning]


def _restored(
    problem: Problem, layout: list[list[str]], numbers: tuple, warnings: list[str]
) -> Outcome:
    if layout != _layout(problem):
        raise InputError("This was pickled by another version of vanecycle. Solve its case again.")
    point, inputs, periodic = numbers
    solution = Solution(problem.model.solver, point, inputs, periodic, strict=False)
    return Outcome(problem, solution, warnings)
