"""The two temperatures along an exchanger, and the pinch and the size that follow from them."""

import casadi as ca

from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Equations, Expr, Limit, Output
from vanecycle.components.plant.kit import Curve, Kit

_ROUNDING = 1e-9  # K
_END = 1e-5  # of the duty: so near an end, a point counts as that end


class HeatProfile:
    """Its shares of the duty count from the cold side's inlet or, if that is a wall, the cold end.

    They are cut into even panels, and again at each bubble and dew point. Each panel is sampled at
    its ends and its middle.

    `direction` is −1 while the side that should be the hot one enters colder. An exchanger of a
    given size has the unknown `closeness`, which stands for its least temperature difference, and
    in which its duty is nearly linear. So no iterate has a cross, however large the exchanger is.
    """

    def __init__(
        self,
        kit: Kit,
        hot: Curve,
        cold: Curve,
        direction: Expr,
        closeness: Expr = None,
        parallel: bool = False,
    ) -> None:
        self._kit, self._sides, self._parallel = kit, (hot, cold), parallel
        self._changes = [self._of_hot(share) for share in hot.phase_changes], cold.phase_changes
        bounds = ca.SX(ca.DM(range(kit.panels + 1)) / kit.panels)
        for share in (*self._changes[0], *self._changes[1]):  # each takes its place in the order
            bounds = ca.fmin(ca.vertcat(bounds, 1), ca.fmax(ca.vertcat(0, bounds), share))
            bounds[0], bounds[-1] = 0, 1
        self._widths, self._middles = ca.diff(bounds), (bounds[1:] + bounds[:-1]) / 2
        self._shares = ca.vertcat(ca.vec(ca.horzcat(bounds[:-1], self._middles).T), 1)
        self._hot, self._cold = self._temperatures(self._shares)
        self.gaps, self._direction = self._hot - self._cold, direction
        self._closeness, self._least = closeness, self._lowest(direction * self.gaps)
        if closeness is None:
            self._log_least = ca.log(ca.fmax(self._least, _ROUNDING))
        else:
            self._log_least = ca.log(held := ca.fmax(closeness, _ROUNDING)) - 1 / held
        self._resistances = self._integrate()
        self._dip = self._find_dip()

    def _of_hot(self, shares: Expr) -> Expr:
        return 1 - shares if self._parallel else shares

    def _temperatures(self, shares: Expr) -> tuple[Expr, Expr]:
        return self._sides[0].temperatures(self._of_hot(shares)), self._sides[1].temperatures(
            shares
        )

    def _find_dip(self) -> tuple[Expr, Expr]:
        """The share and the gap at the lowest vertex of the parabolas through three samples."""
        if not self._kit.exact:
            return self._shares[0], self.gaps[0]
        before, middle, after = self.gaps[:-2:2], self.gaps[1::2], self.gaps[2::2]
        slope, bend = (after - before) / 2, (after + before) / 2 - middle
        place = clip(-slope / (2 * ca.fmax(bend, _ROUNDING)), -1, 1)
        shares = self._shares[1::2] + place * (self._shares[2::2] - self._shares[1::2])
        lowest = middle + place * (slope + place * bend) + 1e3 * (ca.fabs(place) >= 1)
        first = ca.mmin(ca.if_else(lowest <= ca.mmin(lowest), shares, 1))
        hot, cold = self._temperatures(first)
        return first, hot - cold

    @property
    def pinch(self) -> Expr:
        """The least temperature difference; negative at a cross, or while heat runs backwards."""
        lowest = ca.fmin(ca.mmin(self.gaps), self._dip[1])
        if self._closeness is None:
            return lowest
        settled = ca.fmax(lowest - self._least + ca.exp(self._log_least), 0)
        return ca.if_else(ca.fmin(self._closeness, self._direction) > 0, settled, lowest)

    def free_pinch(self, first_is_fixed: bool, last_is_fixed: bool) -> Expr:
        """The pinch apart from an end whose temperatures are both given, and settle nothing."""
        shares, gaps = ca.vertcat(self._shares, self._dip[0]), ca.vertcat(self.gaps, self._dip[1])
        gaps += 1e3 * (first_is_fixed * (shares < _END) + last_is_fixed * (shares > 1 - _END))
        return self._lowest(gaps)

    def _lowest(self, gaps: Expr) -> Expr:
        """In the sketch it is rounded where two are alike, or a search would stick on the ridge."""
        lowest, softness = ca.mmin(gaps), self._kit.softness
        if self._kit.exact:
            return lowest
        return lowest - softness * ca.log(ca.sum1(ca.exp((lowest - gaps) / softness)))

    def _integrate(self) -> Expr:
        """Each panel's integral of share over temperature difference, by extrapolated log means."""
        above = self._direction * self.gaps - self._least - _ROUNDING
        gaps = ca.fmax(above, 0) + ca.exp(self._log_least)
        logs = ca.if_else(above > 0, ca.log(ca.fmax(gaps, 1e-30)), self._log_least)
        single = self._halves = _over_log_mean(gaps, logs)
        fine, coarse = (single[::2] + single[1::2]) / 2, _over_log_mean(gaps[::2], logs[::2])
        return self._widths * fine * (fine / coarse) ** (1 / 3)

    def areas(self, coefficients: Expr = 1) -> Expr:
        """Of each panel, for each watt of the duty. With no `coefficients`, their conductances."""
        return self._resistances / coefficients

    def cells(self, of_hot: bool, coefficients: Expr) -> tuple[Expr, Expr]:
        """The bounds of the half panels, as shares from that side's cold end, and their areas."""
        areas, first, second = self.areas(coefficients), self._halves[::2], self._halves[1::2]
        areas = ca.vec(ca.horzcat(*(areas * h / (first + second) for h in (first, second))).T)
        return self._of_hot(self._shares) if of_hot else self._shares, areas

    def size(self, duty: Expr, coefficients: Expr = 1) -> Expr:
        """The area, or the conductance, that passes this duty."""
        return self._direction * duty * ca.sum1(self.areas(coefficients))

    def phases(self, of_hot: bool) -> tuple[Expr, Expr]:
        """For each panel, whether that side is liquid in it, and whether it is vapour."""
        changes = self._sides[0 if of_hot else 1].phase_changes
        middles = self._of_hot(self._middles) if of_hot else self._middles
        return (middles < changes[0], middles > changes[1]) if changes else (0, 0)

    def duty(self, size: Expr, coefficients: Expr = 1) -> Expr:
        """What an exchanger of this area, or conductance, passes.

        Where stored heat holds the temperatures crossed, only the crossed part passes heat.
        """
        crossed = ca.fmin(self._direction * self.gaps - self._least + self._closeness, 0)
        means = (crossed[:-2:2] + 2 * crossed[1::2] + crossed[2::2]) / 4
        backwards = ca.sum1(self._widths * coefficients * means)
        passed = ca.if_else(self._closeness > 0, 1 / ca.sum1(self.areas(coefficients)), backwards)
        return self._direction * size * passed

    @property
    def approach(self) -> tuple[Expr, Expr]:
        """The least difference, and that which `closeness` stands for. They must be equal."""
        return self._least, ca.if_else(
            self._closeness > 0, ca.exp(self._log_least), self._closeness
        )

    def outputs(self, duty: Expr) -> Equations:
        for index in range(self._shares.numel()):
            yield Output(f"profile.{index}.heat", duty * self._shares[index], "W")
            yield Output(f"profile.{index}.hot", self._hot[index], "K")
            yield Output(f"profile.{index}.cold", self._cold[index], "K")

    def crossings(self, fault: str, named_side: str | None = None) -> Equations:
        """One limit for each place. Only that of the pinch itself is a margin to design by."""
        there = self.gaps <= ca.mmin(self.gaps)
        quoted = {
            name: ca.dot(there, values) / ca.sum1(there)
            for name, values in (("share", self._shares), ("hot", self._hot), ("cold", self._cold))
        }
        advice = (
            "its temperatures cross, with a pinch of {pinch:.3f} K at {share:.0%} of the duty from "
            "the cold end (hot side {hot:.2f} K, cold side {cold:.2f} K). Move the two sides' "
            "temperatures apart, or pass less heat."
        )
        pinch = quoted["pinch"] = self.pinch
        earlier: Expr = 0  # whether a place before this one is the pinch's
        for place, share in self._places(named_side).items():
            here = ca.dot(there, ca.fabs(self._shares - share) < 1e-9) > 0
            blamed = ca.logic_and(ca.logic_and(here, ca.logic_not(earlier)), pinch < 0)
            earlier = ca.logic_or(earlier, here)
            name = "crossing_" + place.replace("'", "").replace(" ", "_")
            yield Limit(
                name, ca.if_else(blamed, pinch / 10, 1), f"{fault} {place}: {advice}", quoted
            )
        yield Limit("crossing", pinch / 10, f"{fault} inside a zone: {advice}", quoted)

    def _places(self, named_side: str | None) -> dict[str, Expr]:
        """Those that have a name, by their share of the duty. The `named_side` needs no mention."""
        places = {"at its cold end": 0, "at its hot end": 1}
        for side, shares in zip(("hot", "cold"), self._changes, strict=True):
            whose = f"{side} side's " if all(self._changes) and side != named_side else ""
            for point, share in zip(("bubble", "dew"), shares, strict=False):
                places[f"at the {whose}{point} point"] = share
        return places


def _over_log_mean(values: Expr, logs: Expr) -> Expr:
    """One over the logarithmic mean of each two neighbours."""
    ratio, difference = logs[1:] - logs[:-1], values[1:] - values[:-1]
    alike = ca.fabs(ratio) < 1e-3
    series = 2 * (1 + ratio**2 / 12) / (values[1:] + values[:-1] + 1e-60)
    return ca.if_else(alike, series, ratio / ca.if_else(alike, 1, difference + 1e-60))
