"""A case: a document, read into a problem that is ready to solve."""

import copy
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import Field

from vanecycle.cases import diagnosis
from vanecycle.cases.changing import Changeable
from vanecycle.cases.document import Document
from vanecycle.cases.outputs import OutputTable, OwnOutputs
from vanecycle.reading import files, input_warnings, limits, units
from vanecycle.reading.options import possible_leaves
from vanecycle.reading.sections import SI, S
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.solvers.solver import TOLERANCES
from vanecycle.systems import description
from vanecycle.systems.description import Leaf, Number, Section, Unit
from vanecycle.systems.problem import DEFAULT_TOLERANCE, Limits, Problem

if TYPE_CHECKING:
    from vanecycle.studies.calibrate.band import FitBand
    from vanecycle.studies.uncertainty.tolerances import Tolerance


class SolverSection(Section):
    tolerance: Number = Field(
        DEFAULT_TOLERANCE,
        ge=TOLERANCES[0],
        le=TOLERANCES[1],
        description="Relative error allowed in the averages",
    )
    free: tuple[str, ...] = Field(
        (), description="Parameters to solve for, one for each output in [fixed]"
    )
    limits: Limits = Field(
        "refuse",
        description="Whether a solution beyond a design limit is refused, or is reported with a "
        "warning and a negative margin",
    )
    mesh: tuple[str, ...] = Field(
        (),
        description="The mesh of a design, which `vanecycle freeze` keeps so as to give its very "
        "numbers; used only where it meets the tolerance",
    )


class Controls(Section):
    """The tables that say how any system is solved."""

    solver: SolverSection = Field(default_factory=SolverSection, description="How it is solved")
    fixed: dict[str, Any] = Field(
        default_factory=dict, description="Outputs to hold, as name = value with its unit"
    )
    outputs: dict[str, str | OutputTable] = Field(
        default_factory=dict, description='Outputs of your own, as name = "formula"'
    )


class BaseCase(Changeable):
    """A case without its studies. The public `vanecycle.Case` adds a method for each feature."""

    study_tables: ClassVar[Mapping[str, str]] = {}  # the section of each, as "module:Class"

    def __init__(self, document: Document) -> None:
        self.document = document
        with input_warnings.gathered() as warnings, document.located():
            system, links = document.read_system((*self.command_tables(), *Controls.model_fields))
            controls = document.reader.section(Controls, document.part(Controls))
            self.solver = controls.solver
            self.studies = document.studies(self.study_tables)
            self.problem = Problem(
                system,
                tolerance=self.solver.tolerance,
                limits=self.solver.limits,
                changes=document.read_changes(),
            )
            if links:
                from vanecycle.cases.links import linked

                self.problem = linked(self.problem, links, document.reader.ambient)
            _check(self.problem)
            if controls.outputs:
                formulas = OwnOutputs.of(controls.outputs, document.reader.ambient)
                self.problem = replace(self.problem, formulas=formulas)
            doubts = [text for each in self.problem.own_outputs.values() for text in each.warnings]
            if controls.fixed or self.solver.free:
                self.problem = self._holding(controls.fixed)
            self._tolerances()
        # Of how it was read. Each of its results repeats them.
        self.warnings = list(dict.fromkeys([*warnings, *doubts]))

    @classmethod
    def command_tables(cls) -> tuple[str, ...]:
        """The tables that belong to commands. [tolerances] has paths for keys, so no section."""
        return *cls.study_tables, "tolerances"

    def _tolerances(self) -> "dict[str, Tolerance]":
        """Read [tolerances], and refuse a bad one. The subclass that has sensitivities does so."""
        return {}

    def _fit_band(self) -> "FitBand | None":
        """Read [calibrate.band], if the case was fitted. The subclass that calibrates does so."""
        return None

    def _holding(self, fixed: dict[str, Any]) -> Problem:
        free = self.solver.free
        if len(free) != len(fixed):
            raise InputError(
                f"[fixed] holds {len(fixed)} and solver.free frees {len(free)}, but each output "
                'that is held needs one parameter to solve for, as in free = ["shaft.speed"].'
            )
        for path in free:
            if path in self.inputs and path not in self.problem.parameters:
                raise InputError(
                    f"names {path}, which is not continuous. Sweep it instead.", "solver.free"
                )
        self.problem.require_variable(free)
        for name in fixed:
            if name in self.problem.parameters or name in self.problem.implied:
                raise InputError(
                    f"holds an input, not an output. Set {name} itself.", f"fixed.{name}"
                )
        held = {name: self.quantity(name, value, f"fixed.{name}") for name, value in fixed.items()}
        return replace(self.problem.stating(free), free=free, fixed=held)

    @property
    def title(self) -> str:
        return self.document.title

    @property
    def parameters(self) -> dict[str, float]:
        """Every value that can be varied and differentiated by, in SI, by dotted path.

        The defaults that the model works out are among them.
        """
        with self.document.located():
            return self.problem.parameters | self.problem.defaults("live")

    @property
    def tables_read(self) -> list[Mapping[str, Any]]:
        """What was used and skipped of each file that describes the system, such as its curves."""
        return list(self.document.reader.accounts.values())

    @cached_property
    def inputs(self) -> dict[str, Leaf]:
        """Every key of the system that has a value, given or by default."""
        return {leaf.path: leaf for leaf in self.problem.leaves if leaf.value is not None}

    @property
    def in_use(self) -> dict[str, Leaf]:
        """Every key, with the number that the model works out for any that is left out."""
        problem = self.problem
        with self.document.located():
            implied = {path: problem.implied[path] for path in problem.defaults("live", "settled")}
        implied |= {p: problem.implied[p] for p, v in problem.defaults("neutral").items() if v}
        possible = {leaf.path: leaf for leaf in possible_leaves(problem.leaves)}
        given = {leaf.path for leaf in problem.leaves}
        found = {k: v for k, v in (possible | implied).items() if k in given or k in implied}
        return problem.changes.in_use(found, problem.model) if problem.changes else found

    def set(self, values: Mapping[str, Any]) -> Self:
        """A new case, with these keys changed, added or (by None) removed. Numbers are in SI."""
        document = self.document.set(values)
        return self._renumbered(document, values) or type(self)(document)

    def _renumbered(self, document: Document, paths: Iterable[str]) -> Self | None:
        """The case of a `document` that differs only in these numbers, with no second reading.

        None if more may differ, or if anything is amiss: reading it all then tells what.
        """
        numbers = {path: document.written(str(path)) for path in paths}
        if self.warnings or self.document.reader.files:
            return None
        for path, number in numbers.items():
            is_own = path in self.problem.parameters and not path.startswith("fixed.")
            was_written = is_own and isinstance(self.document.written(path), str | int | float)
            if not (was_written and isinstance(number, SI)):
                return None
        case = copy.copy(self)  # as pickling does, which leaves out `inputs`
        case.document, case.studies = document.read_as(self.document), dict(self.studies)
        try:
            with input_warnings.gathered() as case.warnings:
                case.problem = self.problem.set(numbers)
                _check(case.problem)
                case._tolerances()
        except InputError:
            return None
        return case

    def save(self, path: files.PathLike) -> Path:
        """Write the case as a file, with the comments and the units of the one it came from."""
        try:
            text = _read_back(self, Path(path))
        except InputError:  # rounding may have taken a value past its limit
            text = _read_back(self, Path(path), exact=True)
        return files.write_file(path, text, self.document.files)

    def study(self, name: str, kind: type[S]) -> S:
        """A command's own table, validated. One that is absent counts as empty."""
        return self.document.study(name, kind)

    def unit(self, name: str) -> Unit:
        """The SI unit of a parameter, an output or a variable."""
        if name in self.inputs and name in self.problem.parameters:
            return description.unit_of(self.inputs[name].field) or Unit("")
        if formula := self.problem.own_outputs.get(name.removeprefix("fixed.")):
            return formula.unit
        with self.document.located():
            if leaf := self.problem.implied.get(name):
                return description.unit_of(leaf.field) or Unit("")
            require_known([name], self.problem.units, "parameter or output")
        return units.unit_by_name(name, self.problem.units[name])

    def units_by_name(self) -> Mapping[str, Any]:
        """The SI unit of every name, with that of any key which the case leaves out."""
        keys = *self.problem.leaves, *self.problem.implied.values()
        marked = ((leaf.path, description.unit_of(leaf.field)) for leaf in keys)
        own = {name: formula.unit for name, formula in self.problem.own_outputs.items()}
        own |= {f"fixed.{name}": own[name] for name in self.problem.fixed if name in own}
        return {**self.problem.units, **own, **{path: unit for path, unit in marked if unit}}

    def quantity(
        self, name: str, written: Any, key: str | None = None, difference: bool = False
    ) -> float:
        """Convert to SI a value that is written for a parameter or output, such as "50 deg".

        `key` is where the case has it, for messages. A `difference`, such as a step or a
        tolerance, takes no offset from °C or barg.
        """
        unit = replace(self.unit(name), difference=True) if difference else self.unit(name)
        if key is not None and self.document.written(key) is not None:
            with self.document.located():
                return self.document.reader.quantity(written, unit, key)
        try:
            return replace(self.document.reader, units={}).quantity(written, unit, name)
        except InputError as error:
            raise InputError(f"{key or name} = {str(written)[:80]} {error.message}") from None

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the case as it was read, since its tables' files may change or go."""
        return {name: value for name, value in vars(self).items() if name != "inputs"}

    def __repr__(self) -> str:
        return f"<Case {self.title!r}>"


def _read_back(case: BaseCase, path: Path, exact: bool = False) -> str:
    """The case's text for a file at `path`, once it is seen to load as this case."""
    text = case.document.to_toml(path.parent, exact)
    refusal = f"{path} was not saved, as it would not read back as this case."
    if len(text.encode(errors="replace")) > limits.CASE_BYTES:
        raise InputError(
            f"{refusal} It is over {limits.CASE_BYTES / 1e6:g} MB: put tables in files."
        )
    try:
        document = Document.parse(text, str(path), path)
        document.reader.files |= case.document.reader.files  # its folder may not exist yet
        again = type(case)(document).problem.parameters
    except InputError as error:
        raise InputError(f"{refusal} {error}") from None
    for name, value in case.problem.parameters.items():
        if not math.isclose(again.get(name, math.nan), value, rel_tol=1e-9, abs_tol=1e-300):
            raise InputError(f"{refusal} Set {name} as text with its unit, and save again.")
    return text


def _check(problem: Problem) -> None:
    try:
        problem.check()
    except ArithmeticError:
        unknown = InputError("A value is too large or too small. Check its exponent and unit.")
        raise next(diagnosis.suspects(problem.parameters), unknown) from None
