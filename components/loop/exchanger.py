"""A counterflow heat exchanger between any two sides: boiler, condenser or recuperator."""

from collections.abc import Sequence
from itertools import pairwise

import casadi as ca

from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Component, Equations, Expr, Limit, Output, Variable
from vanecycle.components.loop.sides import Side
from vanecycle.components.second_law import second_law

_INTERVALS = 12  # of each zone; even
_ROUNDING = 1e-9  # K
_SETTLED = 1e-6  # K
_PROFILE_ERROR = 1e-4  # of a side's mean temperature


class Exchanger(Component):
    """Passes `duty` from `hot` to `cold`. One more equation, from outside, says how much.

    That may hold the `pinch` or, if the exchanger is `rated`, its `conductance` or `area`. A rated
    exchanger iterates on `closeness`, the logarithm of its least temperature difference, in which
    its size is nearly linear; its `misfit` must then be held at zero too. So no iterate has a
    temperature cross, however large the exchanger is.

    `coefficients` are the overall ones of the zones, from the cold end. `fault` says in words
    what a cross would mean.
    """

    def __init__(
        self,
        hot: Side,
        cold: Side,
        duty: Expr,
        *,
        rated: bool = False,
        coefficients: Sequence[Expr] | None = None,
        fault: str = "has its cold side hotter than its hot side",
    ) -> None:
        self.hot, self.cold, self.duty = hot, cold, duty
        self._fault, self._rated = fault, rated
        bounds = [0, *_merged(hot.phase_changes, cold.phase_changes), 1]
        self._widths = [end - start for start, end in pairwise(bounds)]
        steps = ca.DM(range(_INTERVALS)) / _INTERVALS
        zones = zip(bounds, self._widths, strict=False)
        self._shares = ca.SX(ca.vertcat(*(start + width * steps for start, width in zones), 1))
        self._hot, self._cold = hot.temperatures(self._shares), cold.temperatures(self._shares)
        self._gaps = self._hot - self._cold
        self._least = ca.mmin(self._gaps)
        lowest = _lowest(self._gaps[:-2:2], self._gaps[1::2], self._gaps[2::2])
        self.pinch = ca.mmin(lowest)
        self.pinch_before_last_zone = ca.mmin(lowest[: -_INTERVALS // 2])
        if rated:
            self.closeness = Variable(guess=_unfolded(ca.log(ca.fmax(self._least, 2.0))), step=1.5)
            self._log_least = _folded(self.closeness)
            self.pinch = ca.fmax(self.pinch - self._least + ca.exp(self._log_least), 0)
        else:
            self._log_least = ca.log(ca.fmax(self._least, _ROUNDING))
        self._resistances = self._integrate()
        self._coefficients = coefficients or [1] * len(self._widths)

    def _integrate(self) -> list[Expr]:
        """Each zone's integral of share over temperature difference, by extrapolated log means."""
        above = self._gaps - self._least - _ROUNDING
        gaps = ca.fmax(above, 0) + ca.exp(self._log_least)
        logs = ca.if_else(above > 0, ca.log(ca.fmax(gaps, 1e-30)), self._log_least)
        single = _over_log_mean(gaps, logs)
        fine, coarse = (single[::2] + single[1::2]) / 2, _over_log_mean(gaps[::2], logs[::2])
        panels = ca.vertsplit(fine * (fine / coarse) ** (1 / 3), _INTERVALS // 2)
        return [
            width * ca.sum1(zone) / zone.numel()
            for width, zone in zip(self._widths, panels, strict=True)
        ]

    @property
    def conductance(self) -> Expr:
        return self.duty * sum(self._resistances)

    @property
    def areas(self) -> list[Expr]:
        """Of each zone, for each watt of the duty."""
        return [r / u for r, u in zip(self._resistances, self._coefficients, strict=True)]

    @property
    def area(self) -> Expr:
        return self.duty * sum(self.areas)

    @property
    def misfit(self) -> Expr:
        """The least difference less that which `closeness` stands for; zero when solved."""
        return self._least - ca.exp(self._log_least)

    @property
    def cold_end_difference(self) -> Expr:
        return self._gaps[0]

    def equations(self) -> Equations:
        yield "hot", self.hot.heat, -self.duty
        yield "cold", self.cold.heat, self.duty
        yield Limit(
            "direction",
            self.duty / (ca.fabs(self.duty) + 1),
            "would pass heat from its cold side to its hot side ({duty:.4g} W). Check the "
            "temperatures that enter it.",
            {"duty": self.duty},
        )
        made = self.duty * (self.cold.coldness - self.hot.coldness)
        if self._rated:  # on the way to its size, its temperatures may still cross
            made = ca.if_else(ca.fabs(self.misfit) < _SETTLED, made, 0)
        yield second_law(made, _PROFILE_ERROR * ca.fabs(self.duty * self.cold.coldness))
        if not self._rated:
            yield from self._crossings()
        for index in range(self._shares.numel()):
            yield Output(f"profile.{index}.heat", self.duty * self._shares[index], "W")
            yield Output(f"profile.{index}.hot", self._hot[index], "K")
            yield Output(f"profile.{index}.cold", self._cold[index], "K")

    def _crossings(self) -> Equations:
        """One limit for each place. Only that of the pinch itself is a margin to design by."""
        there = self._gaps <= self._least
        quoted = {
            name: ca.dot(there, values) / ca.sum1(there)
            for name, values in (("share", self._shares), ("hot", self._hot), ("cold", self._cold))
        }
        advice = (
            "its temperatures cross, with a pinch of {pinch:.3f} K at {share:.0%} of the duty from "
            "the cold end (hot side {hot:.2f} K, cold side {cold:.2f} K). Move the two sides' "
            "temperatures apart, or pass less heat."
        )
        quoted["pinch"], margin = self.pinch, self.pinch / 10
        earlier: Expr = 0  # whether a place before this one is the pinch's
        for place, share in self._places().items():
            here = ca.dot(there, ca.fabs(self._shares - share) < 1e-9) > 0
            blamed = ca.logic_and(ca.logic_and(here, ca.logic_not(earlier)), self.pinch < 0)
            earlier = ca.logic_or(earlier, here)
            name = "crossing_" + place.replace("'", "").replace(" ", "_")
            yield Limit(
                name, ca.if_else(blamed, margin, 1), f"{self._fault} {place}: {advice}", quoted
            )
        yield Limit("crossing", margin, f"{self._fault} inside a zone: {advice}", quoted)

    def _places(self) -> dict[str, Expr]:
        """Those that have a name, by their share of the duty."""
        places = {"at its cold end": 0, "at its hot end": 1}
        both_change = self.hot.phase_changes and self.cold.phase_changes
        for whose, side in (("hot side's ", self.hot), ("cold side's ", self.cold)):
            for name, share in zip(("bubble", "dew"), side.phase_changes, strict=False):
                places[f"at the {whose if both_change else ''}{name} point"] = share
        return places


def _merged(first: Sequence[Expr], second: Sequence[Expr]) -> list[Expr]:
    """Two ordered pairs, or one, in order."""
    if not first or not second:
        return [*first, *second]
    later, earlier = ca.fmax(first[0], second[0]), ca.fmin(first[1], second[1])
    middle = ca.fmin(later, earlier), ca.fmax(later, earlier)
    return [ca.fmin(first[0], second[0]), *middle, ca.fmax(first[1], second[1])]


def _lowest(before: Expr, middle: Expr, after: Expr) -> Expr:
    """The least value of the parabola through three even samples, between the outer two."""
    slope, bend = (after - before) / 2, (after + before) / 2 - middle
    place = clip(-slope / (2 * ca.fmax(bend, _ROUNDING)), -1, 1)
    return ca.fmin(ca.fmin(before, after), middle + place * (slope + place * bend))


def _over_log_mean(values: Expr, logs: Expr) -> Expr:
    """One over the logarithmic mean of each two neighbours."""
    ratio, difference = logs[1:] - logs[:-1], values[1:] - values[:-1]
    alike = ca.fabs(ratio) < 1e-3
    series = 2 * (1 + ratio**2 / 12) / (values[1:] + values[:-1] + 1e-60)
    return ca.if_else(alike, series, ratio / ca.if_else(alike, 1, difference))


def _folded(closeness: Expr) -> Expr:
    """Below 1 K the logarithm falls in proportion to the size, so it is stretched once more."""
    return ca.if_else(closeness > 0, closeness, -ca.expm1(-ca.fmin(closeness, 0)))


def _unfolded(logarithm: Expr) -> Expr:
    return ca.if_else(logarithm > 0, logarithm, -ca.log1p(-ca.fmin(logarithm, 0)))
