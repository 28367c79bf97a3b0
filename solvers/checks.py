"""The limits and assumptions that components state, held against parameters and solutions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import casadi as ca
import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.dae import Check, Inputs
from vanecycle.solvers.errors import InputError, LimitError, SolveError
from vanecycle.solvers.kernel import Kernel
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.storing import Storable
from vanecycle.solvers.structure import column, incidence

ROUNDING = 1e-9  # a design right on its limit is within it


def exceeded(margins: Mapping[str, float]) -> list[str]:
    """The names of the limits whose margin is negative, or undefined."""
    return [name for name, margin in margins.items() if not margin >= -ROUNDING]


class Review(NamedTuple):
    readings: np.ndarray  # the averaged ones
    margins: dict[str, float]  # of the fatal limits that are constant over a turn
    cautions: dict[str, float]  # of those that only warn
    warnings: list[str]
    doubtful: bool  # an assumption is broken, so this may not be the root that was meant


class Breach(NamedTuple):
    check: Check
    values: np.ndarray
    text: str


class CheckGroup(Storable):
    """Checks whose values one kernel gives, end to end."""

    def __init__(self, checks: Sequence[Check]) -> None:
        self.checks, self.values = checks, column([check.values for check in checks])
        self.starts = np.cumsum([0, *(1 + len(check.fields) for check in checks)])[:-1]

    def own(self, index: int, values: np.ndarray) -> np.ndarray:
        """The margin of one check, and what its message quotes, from among all the `values`."""
        return values[self.starts[index] :][: 1 + len(self.checks[index].fields)]

    def broken(self, values: np.ndarray, undefined: bool = True) -> Iterator[Breach]:
        """The checks whose margin is negative or, if that counts too, `undefined`."""
        margins = values[self.starts]
        failed = ~(margins >= -ROUNDING) if undefined else margins < -ROUNDING
        for index in np.flatnonzero(failed).tolist():
            check, own = self.checks[index], self.own(index, values)
            yield Breach(check, own, _message(check, own))


class Checks(Storable):
    """Kernels for a model's checks. A message is made only for a check that is broken.

    The averaged `readings` need the same states as the checks, so one kernel gives both.
    """

    def __init__(self, border: Border, shafts: Sequence[NodeModel], readings: ca.SX) -> None:
        checks, self._shafts = border.dae.checks, shafts
        self._slow = slow = CheckGroup([check for check in checks if check.shaft is None])
        self._slow_kernel = Kernel(border.arguments, ca.vertcat(slow.values, readings))
        self._readings = slice(slow.values.numel(), None)
        self._fast = [CheckGroup([c for c in checks if c.shaft == k]) for k in range(len(shafts))]
        self._fast_kernels = [s.kernel(g.values) for s, g in zip(shafts, self._fast, strict=True)]
        rows = iter(incidence(slow.values, border.unknowns))
        self._uses = {
            check.name: list(set().union(*islice(rows, 1 + len(check.fields))))
            for check in slow.checks
        }
        limits = {c: i for c, i in zip(slow.checks, slow.starts, strict=True) if c.role == "limit"}
        self.margins = [check.name for check in limits]
        self._hard, self._soft = (
            ([c.name for c in some], np.array([limits[c] for c in some], int))
            for some in ([c for c in limits if c.fatal == fatal] for fatal in (True, False))
        )
        self._of_inputs = CheckGroup([c for c in limits if c.fatal and not self._uses[c.name]])
        self._inputs_kernel = Kernel([border.input_symbols], self._of_inputs.values)

    def refuse_parameters(self, inputs: Inputs) -> None:
        """Raise `InputError` for parameters that break a limit whatever the solution."""
        group, values = self._of_inputs, self._inputs_kernel(inputs.vector)
        if broken := list(group.broken(values, undefined=False)):
            names = (check.name for check in group.checks)
            margins = dict(zip(names, values[group.starts].tolist(), strict=True))
            raise InputError(broken[0].text).with_margins(margins, (b.check.name for b in broken))

    def broken(
        self, border: np.ndarray, inputs: Inputs, unsolved: np.ndarray, fatal_only: bool = False
    ) -> list[str]:
        """The messages of the limits that are broken whatever the `unsolved` unknowns are."""
        values = self._slow_kernel(border, inputs.vector)
        return [
            text
            for check, _, text in self._slow.broken(values, undefined=False)
            if check.role == "limit"
            and (check.fatal or not fatal_only)
            and not unsolved[self._uses[check.name]].any()
        ]

    def review(
        self, border: np.ndarray, inputs: Inputs, profiles: Sequence[Profile], strict: bool
    ) -> Review:
        """Raises `LimitError` for an impossible solution, and `SolveError` for a false root.

        Beyond a limit, assumptions need not hold: crossed temperatures break the second law too.
        """
        values = self._slow_kernel(border, inputs.vector)
        margins, cautions = (
            dict(zip(names, values[places].tolist(), strict=True))
            for names, places in (self._hard, self._soft)
        )
        broken = list(self._slow.broken(values))
        for shaft, profile in enumerate(profiles):
            broken += self._along(shaft, profile)
        # Of components that break the same limit in the same words, one speaks for all: the
        # worst, and one that can tell the angle before one that cannot.
        speakers: dict[tuple[str, str], str] = {}
        for breach in sorted(broken, key=lambda b: (b.check.shaft is None, b.values[0])):
            speakers.setdefault(breach.check.complaint, breach.text)
        fatal = [breach.check for breach in broken if breach.check.fatal]
        beyond = [check for check in fatal if check.role == "limit"]
        for check in beyond:
            if strict or check.shaft is not None:
                error = LimitError(speakers[check.complaint])
                raise error.with_margins(margins | cautions, (each.name for each in beyond))
        if fatal and not beyond:
            raise SolveError(f"No true solution was found: {speakers[fatal[0].complaint]}")
        doubtful = any(breach.check.role == "assumption" for breach in broken)
        return Review(values[self._readings], margins, cautions, list(speakers.values()), doubtful)

    def spikes(self, profiles: Sequence[Profile]) -> np.ndarray:
        """All shafts' intervals in which a fatal limit is broken; none if all through any one.

        A polynomial overshoots where a tiny volume fills within one interval. That hardly shows
        in the averages' error, so a breach as brief may be the mesh's fault.
        """
        marks = []
        for group, kernel, profile in zip(self._fast, self._fast_kernels, profiles, strict=True):
            fatal = group.starts[np.array([check.fatal for check in group.checks], bool)]
            shape = len(profile.mesh), len(profile.mesh.scheme.nodes), len(fatal)
            broken = (kernel(*profile.arguments)[:, fatal] < -ROUNDING).reshape(shape)
            marks.append((broken.any((1, 2)), broken.all(1).any()))
        return np.concatenate([some for some, _ in marks]) & (not any(whole for _, whole in marks))

    def _along(self, shaft: int, profile: Profile) -> Iterator[Breach]:
        """A ring is told as the traces tell it: as its first member, through its whole cycle."""
        group, rotation = self._fast[shaft], self._shafts[shaft].rotation
        values = self._fast_kernels[shaft](*profile.arguments)
        margins = values[:, group.starts]
        for index in np.flatnonzero(~(margins.min(0) >= -ROUNDING)).tolist():
            check, worst = group.checks[index], margins[:, index].argmin()
            members, own = rotation.ring(check.name), group.own(index, values[worst])
            first = next(each for each in group.checks if each.name in members)
            lead = rotation.ring(first.name).index(check.name) * rotation.period
            place = f" at a shaft angle of {math.degrees(lead + profile.angles[worst]):.1f}°"
            yield Breach(check, own, _message(first, own, place))


def _message(check: Check, values: np.ndarray, place: str = "") -> str:
    owner = check.subject or check.name.rpartition(".")[0]
    text = check.message.format(**dict(zip(check.fields, values[1:], strict=True)))
    return f"{owner}{place} {text}".strip()
