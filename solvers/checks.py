"""The limits and assumptions that components state, held against parameters and solutions."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.dae import Check, Inputs
from vanecycle.solvers.errors import InputError, LimitError, SolveError
from vanecycle.solvers.kernel import Kernel
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.structure import column, incidence

_ROUNDING = 1e-9  # a design right on its limit is within it


class Review(NamedTuple):
    margins: dict[str, float]  # of the fatal limits that are constant over a turn
    cautions: dict[str, float]  # of those that only warn
    warnings: list[str]
    doubtful: bool  # an assumption is broken, so this may not be the root that was meant


class _Breach(NamedTuple):
    check: Check
    values: np.ndarray
    text: str


class Checks:
    def __init__(self, border: Border, nodes: NodeModel | None) -> None:
        checks = border.dae.checks
        self._slow = [check for check in checks if not check.resolved]
        self._fast = [check for check in checks if check.resolved]
        self._slow_kernel = Kernel(border.arguments, column([check.values for check in self._slow]))
        self._fast_kernel = nodes.kernel(column([c.values for c in self._fast])) if nodes else None
        uses = incidence([check.values for check in self._slow], border.unknowns)
        self._uses = [sorted(set().union(*used)) for _, used in _split(self._slow, np.array(uses))]
        self._border_size, self._rotation = border.size, border.dae.rotation
        self.margins = {
            check.name: check.values[0] for check in self._slow if check.role == "limit"
        }

    def refuse_parameters(self, inputs: Inputs) -> None:
        """Raise `InputError` for parameters that break a limit whatever the solution."""
        unsolved = np.ones(self._border_size, bool)
        if messages := self.broken(unsolved.astype(float), inputs, unsolved, fatal_only=True):
            raise InputError(messages[0])

    def broken(
        self, border: np.ndarray, inputs: Inputs, unsolved: np.ndarray, fatal_only: bool = False
    ) -> list[str]:
        """The messages of the limits that are broken whatever the `unsolved` unknowns are."""
        found = _split(self._slow, self._slow_kernel(border, inputs.vector))
        return [
            _message(check, values)
            for (check, values), uses in zip(found, self._uses, strict=True)
            if values[0] < -_ROUNDING
            and check.role == "limit"
            and (check.fatal or not fatal_only)
            and not unsolved[uses].any()
        ]

    def review(
        self, border: np.ndarray, inputs: Inputs, profile: Profile | None, strict: bool
    ) -> Review:
        """Raises `LimitError` for an impossible solution, and `SolveError` for a false root.

        Beyond a limit, assumptions need not hold: crossed temperatures break the second law too.
        """
        margins: dict[bool, dict[str, float]] = {True: {}, False: {}}
        broken = []
        for check, values in _split(self._slow, self._slow_kernel(border, inputs.vector)):
            if check.role == "limit":
                margins[check.fatal][check.name] = float(values[0])
            if not values[0] >= -_ROUNDING:
                broken.append(_Breach(check, values, _message(check, values)))
        if profile:
            broken += self._along(profile)
        # Of components that break the same limit in the same words, one speaks for all: the
        # worst, and one that can tell the angle before one that cannot.
        speakers: dict[str, str] = {}
        for breach in sorted(broken, key=lambda b: (not b.check.resolved, b.values[0])):
            speakers.setdefault(breach.check.message, breach.text)
        fatal = [breach.check for breach in broken if breach.check.fatal]
        exceeded = [check for check in fatal if check.role == "limit"]
        for check in exceeded:
            if strict or check.resolved:
                raise LimitError(speakers[check.message])
        if fatal and not exceeded:
            raise SolveError(f"No true solution was found: {speakers[fatal[0].message]}")
        doubtful = any(breach.check.role == "assumption" for breach in broken)
        return Review(margins[True], margins[False], list(speakers.values()), doubtful)

    def spikes(self, profile: Profile) -> np.ndarray:
        """The intervals in which a fatal limit is broken; none if it is all through any one.

        A polynomial overshoots where a tiny volume fills within one interval. That hardly shows
        in the averages' error, so a breach as brief may be the mesh's fault.
        """
        assert self._fast_kernel is not None
        found = _split(self._fast, self._fast_kernel(*profile.arguments).T)
        margins = np.array([rows[0] for check, rows in found if check.fatal])
        broken = (margins < -_ROUNDING).reshape(
            -1, len(profile.mesh), len(profile.mesh.scheme.nodes)
        )
        return np.asarray(broken.any((0, 2)) & ~broken.all(2).any())

    def _along(self, profile: Profile) -> Iterator[_Breach]:
        """A ring is told as the traces tell it: as its first member, through its whole cycle."""
        rotation = self._rotation
        if rotation is None or self._fast_kernel is None:
            return
        checks = {check.name: check for check in self._fast}
        for check, rows in _split(self._fast, self._fast_kernel(*profile.arguments).T):
            worst = rows[0].argmin()
            if not rows[0, worst] >= -_ROUNDING:
                members = rotation.ring(check.name)
                first = next(name for name in checks if name in members)
                lead = rotation.ring(first).index(check.name) * rotation.period
                place = f" at a shaft angle of {math.degrees(lead + profile.angles[worst]):.1f}°"
                yield _Breach(check, rows[:, worst], _message(checks[first], rows[:, worst], place))


def _split(checks: Sequence[Check], values: np.ndarray) -> Iterator[tuple[Check, np.ndarray]]:
    start = 0
    for check in checks:
        end = start + 1 + len(check.fields)
        yield check, values[start:end]
        start = end


def _message(check: Check, values: np.ndarray, place: str = "") -> str:
    owner = check.name.rpartition(".")[0]
    text = check.message.format(**dict(zip(check.fields, values[1:], strict=True)))
    return f"{owner}{place} {text}".strip()
