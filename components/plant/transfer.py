"""The base of every part that passes heat: its profile, its size and its limits."""

import math
from collections.abc import Callable, Iterator

import casadi as ca

from vanecycle.components.language import (
    Equations,
    Expr,
    Limit,
    time,
)
from vanecycle.components.plant.heat_passage import HeatPassage
from vanecycle.components.plant.kit import Curve, Expectation, Kit, Law
from vanecycle.components.plant.part import KELVINS, Expectations, Laws, Part, Quantity
from vanecycle.components.plant.profile import HeatProfile
from vanecycle.components.second_law import second_law

SIZES = "conductance", "area"
_PROFILE_ERROR = 1e-4  # of a side's mean temperature
_MET = 1e-6  # K, by which a pinch may miss its given value


class Transfer(Part):
    """Passes a `duty` between two sides, of which one may be a wall.

    Its `pinch`, `conductance` or `area` may be given. An area needs the overall `coefficient`.
    """

    fault = "has its cold side hotter than its hot side"  # what a cross means, in words
    named_side: str | None = None  # whose bubble and dew points a message means by default
    reversible = False  # heat may pass either way in a steady state too
    coefficient: Expr | None
    film: Callable[[Expr], Expr] | None = None  # a coefficient in series, by the tubes' temperature
    _profile: HeatProfile | None = None

    @property
    def passed(self) -> Expr:
        """The duty, from the hot side to the cold."""
        raise NotImplementedError

    def sides(self) -> tuple[HeatPassage | None, HeatPassage | None]:
        """The hot and the cold passage; None stands for the wall."""
        raise NotImplementedError

    def fixed_ends(self) -> tuple[bool, bool]:
        """Whether both temperatures are given, where the profile begins and where it ends."""
        raise NotImplementedError

    @property
    def is_rated(self) -> bool:
        return any(key in self._given for key in SIZES)

    def lay_profile(
        self, kit: Kit, hot: Curve, cold: Curve, lead: Expr, parallel: bool = False
    ) -> None:
        """`lead` is by how much the hot side enters hotter than the cold side."""
        self.closeness, direction = None, 1
        if self.is_rated:
            self.closeness = kit.positive("", "", 10.0)
            direction = ca.if_else(lead < 0, -1, 1) if kit.exact or self.reversible else 1
        self._profile = HeatProfile(kit, hot, cold, direction, self.closeness, parallel)
        for is_hot, side in zip((True, False), self.sides(), strict=True):
            if side is not None:
                side.faces(self._profile, is_hot, self.coefficients)

    def _zoned_sides(self) -> Iterator[tuple[HeatPassage, tuple[Expr, Expr]]]:
        """Each passage, with the panels in which it is liquid and those in which it is vapour."""
        for is_hot, side in zip((True, False), self.sides(), strict=True):
            if side is not None:
                yield side, self.profile.phases(is_hot)

    def flow_factors(self) -> Expr:
        """Of the profile's panels: the coefficient over that at the rated flows."""
        if not any(side and side.follows_flow for side in self.sides()):
            return 1
        following = (pair for pair in self._zoned_sides() if pair[0].follows_flow)
        return math.prod(side.by_flow(phases) for side, phases in following)

    def coefficients(self) -> Expr:
        """Of the profile's panels: a side's own for its phase, or the overall; else the factors."""
        if self.coefficient is None and self.film is None:
            return self.flow_factors()
        found = ca.inf
        if self.coefficient is not None:
            found = self.coefficient
            for side, phases in self._zoned_sides():
                found = side.by_phase(phases, found)
            found = found * self.flow_factors()
        return found if self.film is None else 1 / (1 / found + 1 / self._film)

    _film: Expr

    @property
    def profile(self) -> HeatProfile:
        assert self._profile is not None
        return self._profile

    @property
    def least_duty(self) -> Expr:
        """A duty that the initialiser counts as small: it would warm a side by a kelvin or two."""
        rates = [side.flow * side.medium.capacity for side in self.sides() if side is not None]
        return 2 / sum(1 / rate for rate in rates)

    def transfer_quantities(self) -> dict[str, Quantity]:
        found = {"duty": Quantity(lambda: self.passed, "Heat passed")}
        if self._profile is None:
            return found
        profile = self.profile
        found["pinch"] = Quantity(lambda: profile.pinch, "Least temperature difference")
        found["conductance"] = Quantity(
            lambda: profile.size(self.passed, self.flow_factors()), "UA, summed over the zones"
        )
        if self.coefficient is not None or self.film is not None:
            found["area"] = Quantity(
                lambda: profile.size(self.passed, self.coefficients()), "Area of heat transfer"
            )
        return found

    def why_not(self, key: str) -> str:
        if key == "area":
            return f"needs {self.name('coefficient')}. Give that, or a conductance instead."
        return super().why_not(key)

    def transfer_condition(self, key: str, wanted: Expr) -> Law | None:
        if key == "pinch":
            return Law(key, self.profile.free_pinch(*self.fixed_ends()), wanted, KELVINS)
        if key in SIZES:
            weights = self.coefficients() if key == "area" else self.flow_factors()
            duty = self.profile.duty(wanted, weights)
            return Law(key, self.passed, duty, self.least_duty, wide=True, is_size=True)
        return None

    def transfer_laws(self) -> Laws:
        if self.is_rated:
            yield Law("approach", *self.profile.approach, 4.0, wide=True)

    def transfer_expectations(self) -> Expectations:
        if self._profile is not None and not self.reversible:
            least = ca.mmin(self.profile.gaps) / KELVINS
            yield Expectation(0.5 * ca.asinh(least - 0.7))
            yield Expectation(least, firm=True)

    def transfer_limits(self) -> Equations:
        duty = self.passed
        if not self.reversible:
            yield Limit(
                "direction",
                ca.if_else(time() > 0, 1, duty / (ca.fabs(duty) + 1)),
                self.backwards,
                {"duty": duty},
            )
        if self._profile is None:
            return
        profile = self.profile
        if not self.is_rated:
            yield from profile.crossings(self.fault, self.named_side)
        if "pinch" in self._given and any(self.fixed_ends()):
            yield Limit(
                "end_difference",
                ca.if_else(profile.pinch < self._given["pinch"] - _MET, -1, 1),
                "cannot keep its pinch, as the temperatures that are given at one end are only "
                "{gap:.4g} K apart. Lower the pinch, or move those apart.",
                {"gap": profile.pinch},
            )
        hot, cold = self.coldnesses()
        made = ca.if_else(time() > 0, 0, duty * (cold - hot))  # a store may hold them crossed
        yield second_law(made, _PROFILE_ERROR * ca.fabs(duty * cold) + 1e-9)
        yield from profile.outputs(duty)

    backwards = (
        "would pass heat from its cold side to its hot side ({duty:.4g} W). Check the "
        "temperatures that enter it."
    )

    def coldnesses(self) -> tuple[Expr, Expr]:
        """Of the hot and the cold side: the entropy that each gains with a joule."""
        raise NotImplementedError
