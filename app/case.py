"""A case: a document, read into a problem that is ready to solve."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

from pydantic import Field

from vanecycle import diagnosis, doubts, files, limits, units
from vanecycle.reading import paths
from vanecycle.reading.document import Document
from vanecycle.reading.sections import S
from vanecycle.result import Result
from vanecycle.solvers.errors import InputError, SolveError, require_known
from vanecycle.solvers.solution import listed
from vanecycle.solvers.solver import TOLERANCES
from vanecycle.systems import catalogue, description
from vanecycle.systems.description import Leaf, Number, Section, Unit
from vanecycle.systems.problem import DEFAULT_TOLERANCE, Problem

if TYPE_CHECKING:
    from vanecycle.studies.calibrate.result import Calibration
    from vanecycle.studies.export.model import ExportedModel
    from vanecycle.studies.optimize.result import Optimum
    from vanecycle.studies.sensitivities.study import Sensitivities
    from vanecycle.studies.sweep.result import Sweep
    from vanecycle.studies.transient.result import Transient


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


class Controls(Section):
    """The tables that say how any system is solved."""

    solver: SolverSection = Field(default_factory=SolverSection, description="How it is solved")
    fixed: dict[str, Any] = Field(
        default_factory=dict, description="Outputs to hold, as name = value with its unit"
    )


def load(source: files.PathLike) -> "Case":
    """Read a case file, or a shipped example by its name."""
    case = Case(Document.read(source))
    case.document.check_ambient()
    check_studies(case)
    return case


def check_studies(case: "Case") -> None:
    """Refuse a misspelt path in a study's table now, and not only when that study is run."""
    if case.studies:
        from vanecycle.workflows.mentions import check_paths

        check_paths(case)


class Case:
    """A system as a case file describes it. It never changes: `set` returns another."""

    def __init__(self, document: Document) -> None:
        self.document = document
        with doubts.gathered() as warnings, document.located():
            if document.is_duty:
                raise InputError("This is a duty with no [machine]. Use `vanecycle size` on it.")
            kind = catalogue.system_type(_outline(document.tree))
            system = document.system(kind, tuple(Controls.model_fields))
            controls = document.reader.section(Controls, document.part(Controls))
            self.solver = controls.solver
            self.studies = document.studies()
            self.problem = Problem(system, tolerance=self.solver.tolerance)
            _check(self.problem)
            if controls.fixed or self.solver.free:
                self.problem = self._holding(controls.fixed)
            if document.written("tolerances"):
                from vanecycle.workflows.values import read_tolerances

                read_tolerances(self)
        self.warnings = warnings  # of how it was read; each of its results repeats them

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
        require_known(free, self.problem.parameters, "parameter")
        for name in fixed:
            if name in self.problem.parameters:
                raise InputError(
                    f"holds an input, not an output. Set {name} itself.", f"fixed.{name}"
                )
        held = {name: self.quantity(name, value, f"fixed.{name}") for name, value in fixed.items()}
        return replace(self.problem, free=free, fixed=held)

    @property
    def title(self) -> str:
        return self.document.title

    @property
    def parameters(self) -> dict[str, float]:
        """Every value that can be varied and differentiated by, in SI, by dotted path."""
        return dict(self.problem.parameters)

    @property
    def tables_read(self) -> list[Mapping[str, Any]]:
        """What was used and skipped of each file that describes the system, such as its curves."""
        return list(self.document.reader.accounts.values())

    @cached_property
    def inputs(self) -> dict[str, Leaf]:
        """Every key of the system that has a value, given or by default."""
        leaves = description.leaves(self.problem.system)
        return {leaf.path: leaf for leaf in leaves if leaf.value is not None}

    def set(self, values: Mapping[str, Any]) -> "Case":
        """A new case, with these keys changed, added or (by None) removed. Numbers are in SI."""
        return Case(self.document.set(values))

    def solve(self, start: Result | None = None) -> Result:
        """Solve from nothing or, faster, from the result of a similar case."""
        with doubts.gathered(self.warnings):
            try:
                with self.document.located():
                    outcome = self.problem.solve(start.outcome if start else None)
                warnings = [*self.warnings, *outcome.warnings, *diagnosis.warnings(outcome)]
                return Result(self, replace(outcome, warnings=warnings))
            except SolveError as error:
                raise SolveError(self._explained(error)) from None

    def _explained(self, error: SolveError) -> str:
        suspect = next(diagnosis.suspects(self.problem.parameters), None)
        if suspect is None:
            return f"{self.document.name}: {error}"
        return f"{self.document.locate(suspect)} {error}"

    def sensitivities(
        self,
        of: Iterable[str] | None = None,
        wrt: Iterable[str] | None = None,
        tolerances: Mapping[str, Any] | None = None,
    ) -> "Sensitivities":
        """The Jacobian with its elasticities, and what the `tolerances` add up to."""
        from vanecycle.report import for_notebooks
        from vanecycle.workflows.sensitivities import sensitivities

        case = self if tolerances is None else self.set({"tolerances": tolerances})
        return for_notebooks(sensitivities(case.solve(), of, wrt))

    def optimize(self, **table: Any) -> "Optimum":
        """The best design. Each keyword replaces that key of `[optimize]`."""
        from vanecycle.report import for_notebooks
        from vanecycle.workflows import optimize

        return for_notebooks(optimize.optimize(optimize.restated(self, table)))

    def transient(self, of: Iterable[str] | None = None, wrt: Iterable[str] = ()) -> "Transient":
        """Run `[transient]`, and differentiate the end values `of` (all) by `wrt` (none)."""
        from vanecycle.report import for_notebooks
        from vanecycle.workflows.transient import transient

        return for_notebooks(transient(self, of, wrt))

    def sweep(
        self,
        vary: Mapping[str, Any] | None = None,
        *,
        out: files.PathLike | None = None,
        workers: int | None = None,
        cluster: str | None = None,
        redo: bool = False,
        **table: Any,
    ) -> "Sweep":
        """Many points. With `out`, they are saved in that folder, and the same call resumes.

        `vary` and each further keyword replace that key of `[sweep]`. With `redo`, the rows that an
        older release stored are solved again.
        """
        from vanecycle.report import for_notebooks
        from vanecycle.workflows import sweep

        case, folder = sweep.restated(self, {"vary": vary, **table}), Path(out) if out else None
        plan, remarks = sweep.read_plan(case)
        for remark in remarks:
            warn(remark, stacklevel=2)
        found = sweep.sweep(case, plan, folder, workers, cluster, redo=redo, warn=warn)
        return for_notebooks(found)

    def calibrate(
        self, data: Any = None, parameters: Iterable[str] | None = None, **table: Any
    ) -> "Calibration":
        """Fit to a file, or to columns by name. An argument replaces that key of `[calibrate]`."""
        from vanecycle.report import for_notebooks
        from vanecycle.workflows import calibrate

        return for_notebooks(calibrate.calibrate(calibrate.restated(self, data, parameters, table)))

    def export(self, of: Iterable[str], wrt: Iterable[str]) -> "ExportedModel":
        """These outputs as a function of those parameters, for SciPy, CasADi or OpenMDAO."""
        from vanecycle.studies.export.model import ExportedModel

        for warning in self.warnings:
            warn(warning, stacklevel=2)
        return ExportedModel(self.problem, listed(of), listed(wrt))

    def save(self, path: files.PathLike) -> Path:
        """Write it as a case file, with the comments and the units of the one it came from."""
        try:
            text = _read_back(self, Path(path))
        except InputError:  # rounding may have taken a value past its limit
            text = _read_back(self, Path(path), exact=True)
        return files.write_file(path, text, self.document.files)

    def study(self, name: str, kind: type[S]) -> S:
        """A command's own table, validated. If it is absent, that is as if it were empty."""
        return self.document.study(name, kind)

    def unit(self, name: str) -> Unit:
        """The SI unit of a parameter, an output or a variable."""
        if name in self.inputs and name in self.problem.parameters:
            return description.unit_of(self.inputs[name].field) or Unit("")
        with self.document.located():
            require_known([name], self.problem.units, "parameter or output")
        return units.unit_by_name(name, self.problem.units[name])

    def quantity(
        self, name: str, written: Any, key: str | None = None, difference: bool = False
    ) -> float:
        """In SI, a value written for the parameter or output `name`, such as "50 deg".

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
        """As it was read, since its tables' files may have changed or gone by then."""
        return {name: value for name, value in vars(self).items() if name != "inputs"}

    def __repr__(self) -> str:
        return f"<Case {self.title!r}>"


def _read_back(case: Case, path: Path, exact: bool = False) -> str:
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
        again = Case(document).parameters
    except InputError as error:
        raise InputError(f"{refusal} {error}") from None
    for name, value in case.parameters.items():
        if not math.isclose(again.get(name, math.nan), value, rel_tol=1e-9, abs_tol=1e-300):
            raise InputError(f"{refusal} Set {name} as text with its unit, and save again.")
    return text


def _check(problem: Problem) -> None:
    try:
        problem.check()
    except ArithmeticError:
        unknown = InputError("A value is too large or too small. Check its exponent and unit.")
        raise next(diagnosis.suspects(problem.parameters), unknown) from None


def _outline(tree: dict[str, Any]) -> dict[str, Any]:
    """The document with the keys and the word that choose its system in plain spelling."""
    outline = {paths.folded(key): value for key, value in tree.items()}
    spellings = [key for key in tree if paths.folded(key) == "machine"]
    if len(spellings) > 1:
        raise InputError(f"The same table is spelt {' and '.join(spellings)}. Use one spelling.")
    kind = paths.lookup(tree, "machine.type")
    if isinstance(kind, str):
        outline["machine"] = {**outline.get("machine", {}), "type": kind.strip().lower()}
    return outline
