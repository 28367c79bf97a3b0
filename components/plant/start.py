"""The initialiser: it finds a start for any plant, and knows no layout.

It solves the sketch of the plant's laws by least squares. At first the parts' expectations weigh
in, such as that a pump raises the pressure and is fed with liquid, and corners in temperature are
rounded. Both then fade, and what is left meets the laws.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from vanecycle.components.language import Expr
from vanecycle.components.language.symbols import symbol
from vanecycle.components.plant.carrying import carry
from vanecycle.components.plant.junctions import furnish, sketch_laws
from vanecycle.components.plant.kit import Expectation, Law
from vanecycle.components.plant.part import Part
from vanecycle.components.plant.sketch import SketchKit
from vanecycle.components.plant.wiring import SATURATION_KEYS, Wiring
from vanecycle.solvers.kernel import Kernel, Pattern
from vanecycle.solvers.least_squares import least_squares
from vanecycle.solvers.storing import Storable
from vanecycle.solvers.structure import column

_MET = 1e-4  # of a law's scale
_NEAR = 0.02
_FIRMNESS, _INERTIA = 8.0, 0.05  # weights of a firm expectation, and of the very first guess
_USUAL_PRESSURE, _USUAL_TEMPERATURE = 3e5, 350.0


class Stage(NamedTuple):
    weight: float  # of the expectations
    softness: float  # K
    trials: int
    sizing: float = 1.0  # the weight of the laws that hardware sets


_STAGES = (
    Stage(0.3, 4.0, 40, 0.03),
    Stage(0.3, 3.0, 30, 0.25),
    Stage(0.05, 1.5, 20),
    Stage(0.006, 0.3, 20),
)
_LAST = Stage(0.0, 0.003, 60)


class Attempt(NamedTuple):
    """Where one search for a start begins."""

    warmth: float = 1.0  # multiplies the temperature at which circuits are first taken to boil
    flow: float = 1.0  # multiplies the first flows
    filling: float = 1.0  # multiplies what resolved machines are thought to swallow
    weight: float = 1.0  # multiplies that of the expectations


ATTEMPTS = (
    Attempt(),
    Attempt(0.9, 0.2, 1.4, 3.0),
    Attempt(1.15, 5.0, 0.7, 0.2),
    Attempt(0.8, 0.02, 2.0, 0.05),
    Attempt(1.3, 30.0, 0.45, 6.0),
)


class Start(NamedTuple):
    values: np.ndarray  # of the exact kit's unknowns
    residuals: np.ndarray  # of the laws, in their scales
    is_usual: bool  # it breaks no firm expectation

    @property
    def error(self) -> float:
        return float(np.nan_to_num(np.abs(self.residuals), nan=np.inf).max(initial=0))

    @property
    def converged(self) -> bool:
        return self.error < _NEAR


def residual(law: Law) -> Expr:
    if law.wide:
        return ca.asinh(law.left / law.scale) - ca.asinh(law.right / law.scale)
    return (law.left - law.right) / law.scale


class Sketch(Storable):
    """A plant's laws on the sketch's kit. It must be made before the exact kit furnishes them."""

    def __init__(self, wiring: Wiring) -> None:
        self.kit, self._shifts = SketchKit(), [symbol("warmth"), symbol("flow")]
        self._size_flows(wiring)
        furnish(wiring, self.kit)
        self.laws = list(sketch_laws(wiring))
        for part in wiring.parts:
            self.laws += [law._replace(name=part.name(law.name)) for law in part.all_laws()]
        self.residuals = column([residual(law) for law in self.laws])
        self.unknowns = column([unknown.symbol for unknown in self.kit.unknowns])
        self._expectations = [found for part in wiring.parts for found in part.expectations()]
        self._expectations += [*_subcritical(wiring), *_single_phase(self.kit)]
        self._first = self._first_guess(wiring)
        self._bounds = tuple(np.array([[u.lower, u.upper] for u in self.kit.unknowns]).T)
        self._firm = np.array([expectation.firm for expectation in self._expectations], bool)
        self._is_size = np.array([law.is_size for law in self.laws], bool)

    def _size_flows(self, wiring: Wiring) -> None:
        """Each circuit's usual flow, from the flows, duties and powers that are given."""

        def sizes(parts: Sequence[Part], span: float) -> list[Expr]:
            per_kilogram = {"mass_flow": 1.0, "duty": span, "heat": span, "power": span / 5}
            given = (item for part in parts if part.kind != "pipe" for item in part._given.items())
            return [ca.fabs(v) / per_kilogram[k] + 1e-4 for k, v in given if k in per_kilogram]

        for circuit in wiring.circuits:
            found = sizes(circuit.parts, circuit.medium.span)
            found = found or sizes(wiring.parts, circuit.medium.span) or [0.3]
            circuit.usual_flow = self._shifts[1] * ca.exp(_mean([ca.log(size) for size in found]))

    def _first_guess(self, wiring: Wiring) -> ca.SX:
        """Pressures and temperatures near any that are given; else ones usual for the fluid."""
        kit, first = self.kit, dict(self.kit.usual)
        given = [item for part in wiring.parts for item in part._given.items()]
        warmth = _mean([v for k, v in given if k.endswith("temperature")] or [_USUAL_TEMPERATURE])
        hints = {level: ca.log(level.given) for level in wiring.levels if level.given is not None}
        for circuit in wiring.circuits:
            medium = circuit.medium
            levels = {node.level for part in circuit.parts for node in part._nodes.values()}
            levels_in_order = [level for level in wiring.levels if level in levels]
            known = [hints[level] for level in levels_in_order if level in hints]
            usual = medium.usual_pressure(self._shifts[0] * warmth) if circuit.boils else None
            common = _mean(known or [ca.log(_USUAL_PRESSURE if usual is None else usual)])
            first |= {kit.levels[level]: hints.get(level, common) for level in levels_in_order}
            points = [point for point in kit.points if point.level in levels]
            hinted = [point.hint for point in points if point.hint is not None]
            for point in points:
                pressure = ca.exp(first[kit.levels[point.level]])
                if point.hint is None and circuit.boils:
                    edges = medium.edges_function(pressure, 0)
                    enthalpy = edges[0] if point.stated == "liquid" else edges[4]
                else:
                    temperature = _mean(hinted or [warmth]) if point.hint is None else point.hint
                    enthalpy = medium.first_enthalpy(pressure, temperature)
                first[kit.points[point]] = enthalpy / medium.span
        carry(wiring, kit, first)
        return column([first[number] for number in range(len(kit.unknowns))])

    def bind(self, parameters: Sequence[ca.SX]) -> None:
        """Learn the model's parameters, in the order in which their values will come."""
        self._parameters = column(parameters)

    @cached_property
    def _kernels(self) -> tuple[Kernel, Pattern, Kernel, Kernel]:
        kit, given = self.kit, self._parameters
        departures = column([expectation.departure for expectation in self._expectations])
        pattern = Pattern(ca.vertcat(self.residuals, departures), self.unknowns)
        count = pattern.expressions.numel()
        thawed = kit.thawed(ca.vertcat(pattern.expressions, column(kit.values)))
        inputs = [self.unknowns, given, ca.vertcat(kit.softness, kit.filling)]
        first = Kernel([given, ca.vcat(self._shifts)], self._first)
        return first, pattern, Kernel(inputs, thawed[:count]), Kernel(inputs, thawed[count:])

    def solve(self, parameters: np.ndarray, attempt: Attempt) -> Start:
        guess, pattern, kernel, values = self._kernels
        bounds, firm, is_size, count = self._bounds, self._firm, self._is_size, len(self._is_size)
        first = point = np.clip(guess(parameters, np.array(attempt[:2])), *bounds)
        found: dict[tuple[bytes, float], tuple[np.ndarray, np.ndarray]] = {}

        def at(point: np.ndarray, stage: Stage) -> tuple[np.ndarray, np.ndarray]:
            if (key := (point.tobytes(), stage.softness)) not in found:
                settings = np.array([stage.softness, attempt.filling])
                found[key] = pattern.split(kernel(point, parameters, settings))
            return found[key]

        def weighed(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            terms, jacobian = at(point, stage)
            weight = stage.weight * attempt.weight
            if not weight:
                return terms[:count], jacobian[:count]
            weights = np.ones(len(terms))
            weights[:count][is_size] = stage.sizing
            weights[count:] = weight * np.where(firm, _FIRMNESS * (terms[count:] < 0), 1)
            inertia = weight * _INERTIA
            return (
                np.concatenate([weights * terms, inertia * (point - first)]),
                np.vstack([weights[:, None] * jacobian, inertia * np.eye(len(point))]),
            )

        for stage in _STAGES:
            point = least_squares(weighed, point, bounds, stage.trials, 0.0, 0.05)
            if np.abs(at(point, stage)[0][:count]).max(initial=0) < _NEAR:
                break
            found.clear()
        stage = _LAST
        point = least_squares(weighed, point, bounds, stage.trials, _MET, 1e-4)
        terms = at(point, stage)[0]
        settings = np.array([stage.softness, attempt.filling])
        is_usual = bool((terms[count:][firm] > -_NEAR).all())
        return Start(values(point, parameters, settings), terms[:count], is_usual)

    def unmet(self, start: Start) -> Iterator[tuple[Law, float]]:
        """The conditions that a start which did not converge misses most, the worst first."""
        sizes = np.nan_to_num(np.abs(start.residuals), nan=np.inf)
        keyed = [index for index in np.argsort(-sizes) if self.laws[index].key]
        for index in keyed:
            if sizes[index] >= 0.05 * sizes[keyed[0]]:
                yield self.laws[index], start.residuals[index]


def _subcritical(wiring: Wiring) -> Iterator[Expectation]:
    """A state that is given from the saturation line is usually well below the critical point.

    Near it the latent heat vanishes, which would let a search shrink its residuals in vain.
    """
    for part in wiring.parts:
        is_given = not SATURATION_KEYS.isdisjoint(part._given)
        stated = part.kind == "separator" or is_given or part.finds_subcooling
        for node in [part._nodes[port] for port in part.outlets()[:1]] if stated else ():
            fluid: Any = node.level.medium.fluid
            if node.level.medium.condenses:
                depth = math.log(fluid.critical_pressure) - node.level.log_pressure
                yield Expectation(3 * ca.fmin(depth - 0.5, 0))
                yield Expectation(2 * depth, firm=True)


def _single_phase(kit: SketchKit) -> Iterator[Expectation]:
    """A state that is given by its temperature alone is seldom meant to be wet."""
    for point in kit.points:
        fluid: Any = point.level.medium.fluid
        level = point.level
        if point.hint is not None and level.boils and level.given is None and not fluid.has_glide:
            wetness = ca.fmin(point.quality, 1 - point.quality)
            yield Expectation(-wetness * (point.pressure < fluid.critical_pressure), firm=True)


def _mean(values: Sequence[Expr]) -> Expr:
    return sum(values) / len(values)
