"""The public `Case`, which has a method for each feature, and the functions that start from a file.

Each method imports its feature when it is called, so that a plain solve starts quickly.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from warnings import warn

from vanecycle.cases.case import BaseCase
from vanecycle.cases.document import Document
from vanecycle.cases.result import Result, solve
from vanecycle.cases.study_tables import check_paths
from vanecycle.reading.files import PathLike
from vanecycle.solvers.solution import listed

if TYPE_CHECKING:
    from vanecycle.components.language import Component
    from vanecycle.features.calibrate.result import CalibrationResult
    from vanecycle.features.compare.result import Comparison
    from vanecycle.features.draw.result import Drawings
    from vanecycle.features.equations.raw_files import ExportedDae, ExportedResidual
    from vanecycle.features.equations.result import EquationsResult
    from vanecycle.features.freeze.result import FrozenDesign
    from vanecycle.features.linearize.result import LinearResult
    from vanecycle.features.optimize.result import OptimizationResult
    from vanecycle.features.sensitivities.result import SensitivityResult
    from vanecycle.features.size.result import Selection
    from vanecycle.features.sweep.result import SweepResult
    from vanecycle.features.transient.result import TransientResult
    from vanecycle.features.uncertainty.result import UncertaintyResult
    from vanecycle.reading.units import UsualSystem
    from vanecycle.studies.calibrate.band import FitBand
    from vanecycle.studies.export.model import ExportedModel
    from vanecycle.studies.uncertainty.tolerances import Tolerance


class Case(BaseCase):
    """A system, ready to solve and to study. It never changes: `set` returns another."""

    study_tables = {
        "optimize": "vanecycle.features.shared.optimizing.table:OptimizeSection",
        "sweep": "vanecycle.features.sweep.table:SweepSection",
        "calibrate": "vanecycle.features.calibrate.table:CalibrateSection",
        "transient": "vanecycle.features.transient.table:TransientSection",
        "size": "vanecycle.studies.sizing.description:SizeSection",
    }

    @classmethod
    def from_component(cls, root: "Component") -> Self:
        """A case of your own components, with each `Parameter` under its dotted name.

        It holds a copy of the root, so no later change to that or to its classes reaches it.
        """
        from vanecycle.cases.component_document import ComponentDocument

        return cls(ComponentDocument.of(root))

    def _tolerances(self) -> "dict[str, Tolerance]":
        if not self.document.written("tolerances"):
            return {}
        from vanecycle.features.shared.tolerances import read_tolerances

        return read_tolerances(self)

    def _fit_band(self) -> "FitBand | None":
        if self.document.written("calibrate.band") is None:
            return None
        from vanecycle.features.calibrate.stored_band import read_band

        return read_band(self)

    def solve(self, start: Result | None = None) -> Result[Self]:
        """Solve from nothing or, faster, from the result of a similar case."""
        return solve(self, start)

    def sensitivities(
        self,
        of: Iterable[str] | None = None,
        wrt: Iterable[str] | None = None,
        tolerances: Mapping[str, Any] | None = None,
    ) -> "SensitivityResult":
        """The Jacobian with its elasticities, and what the `tolerances` add up to."""
        from vanecycle.features.sensitivities.run import sensitivities

        case = self if tolerances is None else self.set({"tolerances": tolerances})
        return sensitivities(case.solve(), of, wrt)

    def uncertainty(
        self,
        of: Iterable[str] | None = None,
        wrt: Iterable[str] | None = None,
        tolerances: Mapping[str, Any] | None = None,
        samples: int = 512,
        *,
        seed: int = 0,
        workers: int | None = None,
        cluster: str | None = None,
    ) -> "UncertaintyResult":
        """Solve builds drawn within the `tolerances`, or within those of them that `wrt` names."""
        from vanecycle.features.uncertainty.run import uncertainty
        from vanecycle.studies.uncertainty.builds import Sampling

        case = self if tolerances is None else self.set({"tolerances": tolerances})
        return uncertainty(case, of, wrt, Sampling(samples, seed, workers, cluster, warn=warn))

    def optimize(self, *, out: PathLike | None = None, **table: Any) -> "OptimizationResult":
        """Find the best design. Each further keyword replaces that key of `[optimize]`.

        With `out`, the progress and the result are saved in that folder, and the same call resumes.
        """
        from vanecycle.features.optimize.run import optimize, optimize_into
        from vanecycle.features.shared.optimizing.statement import with_options

        case = with_options(self, table)
        return optimize_into(case, Path(out)) if out else optimize(case)

    def transient(
        self, of: Iterable[str] | None = None, wrt: Iterable[str] = ()
    ) -> "TransientResult":
        """Run `[transient]`, and differentiate the end values `of` (all) by `wrt` (none)."""
        from vanecycle.features.transient.run import transient

        return transient(self, of, wrt)

    def linearize(
        self, of: Iterable[str] | None = None, wrt: Iterable[str] | None = None
    ) -> "LinearResult":
        """The linear state-space model about the steady state, from `wrt` to the outputs `of`."""
        from vanecycle.features.linearize.run import linearize

        return linearize(self, of, wrt)

    def sweep(
        self,
        vary: Mapping[str, Any] | None = None,
        *,
        out: PathLike | None = None,
        workers: int | None = None,
        cluster: str | None = None,
        redo: bool = False,
        **table: Any,
    ) -> "SweepResult":
        """Solve many points. With `out`, they are saved in that folder, and the same call resumes.

        `vary` and each further keyword replace that key of `[sweep]`. So `optimize=True` finds the
        optimum at each point. With `redo`, the rows that an older release stored are solved again.
        """
        from vanecycle.features.sweep.run import read_plan, sweep, with_options

        case = with_options(self, {"vary": vary, **table})
        plan = read_plan(case)
        for warning in plan.warnings:
            warn(warning, stacklevel=2)
        return sweep(case, plan, Path(out) if out else None, workers, cluster, redo=redo, warn=warn)

    def calibrate(
        self, data: Any = None, parameters: Iterable[str] | None = None, **table: Any
    ) -> "CalibrationResult":
        """Fit to a file, or to columns by name. An argument replaces that key of `[calibrate]`."""
        from vanecycle.features.calibrate.run import calibrate, with_options

        case = with_options(self, data, parameters, table)
        return calibrate(case, on_warning=lambda warning: warn(warning, stacklevel=4))

    def freeze(self, keep: Iterable[str] = ()) -> "FrozenDesign[Self]":
        """Solve the design, and restate it as hardware: the result's `case` runs off-design.

        The conditions in `keep`, such as "boiler.superheat", stay as if a controller held them.
        """
        from vanecycle.features.freeze.run import freeze

        return freeze(self, keep)

    def compare(self, other: Any) -> "Comparison":
        """This case beside an `other`: a case, a result, or the path of either."""
        return compare(self, other)

    def draw(self, machine: str | None = None, units: "UsualSystem" = "si") -> "Drawings":
        """A dimensioned sheet for each machine, or for the one named. `save` writes it."""
        from vanecycle.features.draw.run import draw

        return draw(self, machine, units)

    def export(self, of: Iterable[str], wrt: Iterable[str]) -> "ExportedModel":
        """These outputs as a function of those parameters, for SciPy, CasADi or OpenMDAO."""
        from vanecycle.features.shared.values import unit_of
        from vanecycle.studies.export.model import ExportedModel

        for warning in self.warnings:
            warn(warning, stacklevel=2)
        outputs, inputs = listed(of), listed(wrt)
        differences = [name for name in (*outputs, *inputs) if unit_of(self, name).difference]
        return ExportedModel(self.problem, outputs, inputs, differences)

    def equations(self, component: str | None = None) -> "EquationsResult":
        """The unknowns, the equations by component and the blocks; or those of one `component`."""
        from vanecycle.features.equations.run import equations

        return equations(self, component)

    def export_dae(
        self, of: Iterable[str] | None = None, wrt: Iterable[str] | None = None
    ) -> "ExportedDae":
        """The DAE in time as plain CasADi, with the outputs `of` and the parameters `wrt` (all)."""
        from vanecycle.features.equations.raw_files import export_dae
        from vanecycle.features.transient.scheduling import read_schedule

        return export_dae(self, read_schedule(self)[0], of, wrt)

    def export_residual(
        self, of: Iterable[str] | None = None, wrt: Iterable[str] | None = None
    ) -> "ExportedResidual":
        """The steady or periodic equations as plain CasADi, on the mesh of the case's solution."""
        from vanecycle.features.equations.raw_files import export_residual

        return export_residual(self, of, wrt)


def load(source: PathLike) -> Case:
    """Read a case file, or a shipped example by its name."""
    case = Case(Document.read(source))
    case.document.check_ambient()
    check_paths(case)
    return case


def size(source: PathLike | Case, changes: Mapping[str, Any] | None = None) -> "Selection[Case]":
    """Size five types of expander for a case, with `changes` made as by `Case.set`."""
    from vanecycle.features.size.run import select

    document = source.document if isinstance(source, Case) else Document.read(source)
    return select(document.set(changes or {}), Case)


def compare(a: Any, b: Any) -> "Comparison":
    """Inputs, outputs and losses side by side. Each is a case, a result, or the path of either."""
    from vanecycle.features.compare import run

    return run.compare(a, b, Case)
