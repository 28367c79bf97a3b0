"""The radial inflow turbine, by Capata's mean-line design after Rohlik (his section 2)."""

import math
from functools import lru_cache
from typing import Any, ClassVar

import casadi as ca
from pydantic import Field

from vanecycle.components.language import Component, Equations, Expr, Model, Output, Parameter
from vanecycle.components.state import State
from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.studies.optimize.statement import Range
from vanecycle.studies.sizing.duty import Duty
from vanecycle.studies.sizing.freedom import Freedom, around, in_proportion
from vanecycle.studies.sizing.procedure import CannotServe, Procedure
from vanecycle.studies.sizing.result import Design, Dimension
from vanecycle.systems.description import Length, Number
from vanecycle.systems.machines.radial.description import (
    BLOCKAGE,
    GREATEST_SHROUD_RATIO,
    LEAST_HUB_RATIO,
    LENGTH_RATIO,
    NOZZLE_DIAMETER_RATIO,
)

BEST_BLADE_SPEED_RATIO = 0.7  # eq. 12
# Eq. 24 has W₁ = U₁ sin 16° where eq. 23 implies the tangent. Table 3 follows eq. 24, so that is
# kept, and the nozzle takes the angle that closes the triangle.
_FLOW_COEFFICIENT = math.sin(math.radians(16))
_NOZZLE_ANGLE = math.atan(_FLOW_COEFFICIENT)
_MID_RATIO = GREATEST_SHROUD_RATIO * (1 + LEAST_HUB_RATIO) / 2  # eqs. 4 to 8
_EXIT_ANGLE = math.acos(_MID_RATIO / (2 * _FLOW_COEFFICIENT))  # eqs. 9 and 30
_NOZZLE_GAP = 0.004  # eq. 49
_LEAST_BLADES = 2 * math.pi / _FLOW_COEFFICIENT  # eq. 47
_FEWER_BLADES = math.pi / 30 * (math.degrees(_NOZZLE_ANGLE) + 20) / _FLOW_COEFFICIENT  # eq. 48

# Assumed: the paper gives no such limits.
_GREATEST_TIP_SPEED, _LEAST_BLADE_HEIGHT, _WETTEST_IDEAL_END = 600.0, 5e-4, 0.75
_LEAST_BLADE_SPEED_RATIO = 0.6  # to which it is lowered to spare the tips

_CASE_KEYS = (
    "rotor_diameter",
    "blade_height",
    "shroud_diameter",
    "hub_diameter",
    "nozzle_angle",
    "exit_angle",
)


class MeanLineDesign(Component):
    """Radial relative inflow, axial outflow, and a relative speed that doubles in the rotor."""

    def __init__(self, duty: Duty) -> None:
        self.expansion = path = duty.expansion()
        self.flow, self.speed = Parameter(1.0, "kg/s"), Parameter(1.0, "rad/s")
        self.blade_speed_ratio = Parameter(BEST_BLADE_SPEED_RATIO)
        self._nozzle_share = 0.5 + (_FLOW_COEFFICIENT**2 - math.tan(_EXIT_ANGLE) ** 2) / 2  # eq. 44
        pressure = self._between(ca.log(path.start.pressure), ca.log(path.pressure))
        entropy = self._between(path.start.entropy, path.end.entropy)
        self.gap = State(path.end.fluid, path.end.fluid.estimate_ps(ca.exp(pressure), entropy))

    def _between(self, start: Expr, end: Expr) -> Expr:
        return start + self._nozzle_share * (end - start)

    def equations(self) -> Equations:
        start, end = self.expansion.start, self.expansion.end
        # Eqs. 15 and 16, in enthalpy and entropy so that they hold for a real or a wet fluid.
        yield "gap_enthalpy", self.gap.enthalpy, self._between(start.enthalpy, end.enthalpy)
        yield "gap_entropy", self.gap.entropy, self._between(start.entropy, end.entropy)
        tip = self.blade_speed_ratio * ca.sqrt(2 * self.expansion.drop)  # eqs. 11 and 12
        inflow, outflow = _FLOW_COEFFICIENT * tip, _MID_RATIO * tip * math.tan(_EXIT_ANGLE)
        diameter = 2 * tip / self.speed  # eq. 22
        mid = _MID_RATIO * diameter
        height = self.flow / (self.gap.density * math.pi * inflow * diameter * BLOCKAGE)  # eq. 26
        exit_height = self.flow / (end.density * math.pi * outflow * mid * BLOCKAGE)  # eq. 33
        shroud, hub = mid + exit_height, mid - exit_height
        nozzle = NOZZLE_DIAMETER_RATIO * (diameter + _NOZZLE_GAP)
        approach = self.flow / (start.density * math.pi * nozzle * height * BLOCKAGE)  # eq. 53
        for name, value, unit in (
            ("rotor_diameter", diameter, "m"),
            ("blade_height", height, "m"),
            ("mid_diameter", mid, "m"),
            ("exit_height", exit_height, "m"),
            ("shroud_diameter", shroud, "m"),
            ("hub_diameter", hub, "m"),
            ("exit_angle", _EXIT_ANGLE, "rad"),
            ("shroud_angle", ca.atan2(outflow, self.speed * shroud / 2), "rad"),  # eqs. 35 to 37
            ("hub_angle", ca.atan2(outflow, self.speed * hub / 2), "rad"),
            ("nozzle_angle", _NOZZLE_ANGLE, "rad"),
            ("nozzle_inner_diameter", diameter + _NOZZLE_GAP, "m"),
            ("nozzle_outer_diameter", nozzle, "m"),
            ("tip_speed", tip, "m/s"),
            ("nozzle_inflow_speed", approach, "m/s"),
            ("rotor_inflow_speed", inflow, "m/s"),
            ("rotor_outflow_speed", outflow, "m/s"),
        ):
            yield Output(name, value, unit)


@lru_cache(maxsize=1)
def _model(duty: Duty) -> Model:
    return Model(MeanLineDesign(duty))


class RadialProcedure(Procedure):
    published_efficiency: ClassVar[float] = 0.8
    published_ratings: ClassVar[dict[str, int]] = {"mtbf": 2, "lubrication": 3, "part_load": 1}
    size_range: ClassVar[tuple[str, float, float]] = ("rotor_diameter", 0.015, 2.0)

    specific_speed: Number = Field(
        0.45, ge=0.12, le=1.34, description="Dimensionless specific speed, if no speed is given"
    )
    blade_speed_ratio: Number | None = Field(
        None, ge=0.3, le=1, description="Tip over spouting speed; left out, 0.7 or by the exhaust"
    )
    conservative_blades: bool = Field(
        False, description="Whether to use more blades: Capata's eq. 47, not his eq. 48"
    )
    tip_clearance: Length = Field(2e-4, ge=0, description="Gap between the blades and the casing")

    def size(self, duty: Duty, flow: float, efficiency: float) -> Design:
        if duty.ideal_end.quality < _WETTEST_IDEAL_END:
            raise CannotServe(
                f"The expansion ends at a quality of {duty.ideal_end.quality:.2f}, and so many "
                "droplets would wreck its blades. Superheat the supply."
            )
        volume_flow = flow / duty.ideal_end.density
        speed = self.speed or self.specific_speed * duty.isentropic_drop**0.75 / volume_flow**0.5
        design = self.design(duty, flow, efficiency, speed)
        if design.surface_speed > _GREATEST_TIP_SPEED:
            raise CannotServe(
                f"Its tips would run at {design.surface_speed:.0f} m/s, above the "
                f"{_GREATEST_TIP_SPEED:g} m/s that a rotor is taken to bear. Expand in stages."
            )
        self.require_buildable(design)
        height = design.dimensions["blade_height"].value
        if height < (least := max(_LEAST_BLADE_HEIGHT, 2 * self.tip_clearance)):
            raise CannotServe(
                f"Its blades would be {height * 1e3:.2g} mm high, less than the {least * 1e3:g} mm "
                "that can be built and sealed. It needs more flow, or a lower pressure ratio."
            )
        return design

    def _blade_speed_ratio(self, duty: Duty) -> float:
        if self.blade_speed_ratio is not None:
            return self.blade_speed_ratio
        if duty.stated_efficiency is not None:
            return math.sqrt(duty.stated_efficiency / 2)  # eq. 21
        bearable = 0.999 * _GREATEST_TIP_SPEED / math.sqrt(2 * duty.isentropic_drop)
        return min(BEST_BLADE_SPEED_RATIO, max(bearable, _LEAST_BLADE_SPEED_RATIO))

    def design(self, duty: Duty, flow: float, efficiency: float, speed: float) -> Design:
        stated, ratio = duty.stated_efficiency, self._blade_speed_ratio(duty)
        model = _model(duty)
        values = {"flow": flow, "speed": speed, "blade_speed_ratio": ratio}
        found = model.solve(values | {"expansion.efficiency": stated or efficiency})
        sized = {name: found[name] for name in model.outputs}
        if sized["hub_diameter"] <= 0:
            raise CannotServe("Its rotor would have no room for a hub. Lower its speed.")
        blades = math.ceil(_LEAST_BLADES if self.conservative_blades else _FEWER_BLADES)
        counts = {"blades": blades, "nozzle_vanes": blades - 2}  # eq. 51
        off_best = (
            f"Its blade speed ratio is {ratio:.2f}, and should be near {BEST_BLADE_SPEED_RATIO}."
        )
        return Design(
            speed=speed,
            surface_speed=sized["tip_speed"],
            envelope=_envelope(sized),
            dimensions={name: Dimension(value, model.units[name]) for name, value in sized.items()}
            | {name: Dimension(count, "") for name, count in counts.items()},
            machine={
                "type": "radial",
                **{name: sized[name] for name in _CASE_KEYS},
                **counts,
                "tip_clearance": self.tip_clearance,
            },
            warnings=(off_best,) if abs(ratio - BEST_BLADE_SPEED_RATIO) > 0.05 else (),
        )

    def estimate_efficiency(self, duty: Duty, design: Design) -> float:
        """The efficiency by the loss correlations, in place of Rohlik's charts."""
        try:
            outcome = duty.problem(design).solve()
        except (InputError, SolveError) as error:
            raise CannotServe(f"Its mean line has no solution: {error}") from None
        if (efficiency := outcome.outputs["isentropic_efficiency"]) <= 0:
            raise CannotServe("Its losses would take all the work.")
        return efficiency

    def freedom(self, duty: Duty, design: Design) -> Freedom:
        """Its exit keeps its proportions, brought within Rohlik's."""
        rotor = dict(design.machine)
        widest = 0.999 * GREATEST_SHROUD_RATIO * rotor["rotor_diameter"]
        shroud = rotor["shroud_diameter"] = min(rotor["shroud_diameter"], widest)
        hub = max(
            rotor["hub_diameter"] / design.machine["shroud_diameter"], 1.001 * LEAST_HUB_RATIO
        )
        rotor["hub_diameter"] = hub * shroud
        lowest = max(_LEAST_BLADE_HEIGHT, 2 * self.tip_clearance)
        variables = {
            "rotor_diameter": around(rotor["rotor_diameter"], 0.6, 1.8),
            "blade_height": Range(lowest, 3 * rotor["blade_height"]),
            "nozzle_angle": Range(math.radians(8), math.radians(30)),
            "exit_angle": Range(math.radians(15), math.radians(50)),
        }
        exits = "shroud_diameter", "hub_diameter"
        followers = {key: in_proportion(rotor, key, "rotor_diameter") for key in exits}
        fastest = _GREATEST_TIP_SPEED / math.sqrt(2 * duty.isentropic_drop)
        return Freedom(rotor, variables, followers, {"blade_speed_ratio": Range(high=fastest)})

    def redrawn(self, design: Design, machine: Any, speed: float) -> Design:
        """The velocity triangles of the first design no longer hold, and are left out."""
        diameter, shroud, hub = (
            machine.rotor_diameter,
            machine.shroud_diameter,
            machine.hub_diameter,
        )
        nozzle = NOZZLE_DIAMETER_RATIO * (diameter + _NOZZLE_GAP)
        sizes = {key: getattr(machine, key) for key in _CASE_KEYS} | {
            "mid_diameter": (shroud + hub) / 2,
            "exit_height": (shroud - hub) / 2,
            "nozzle_inner_diameter": diameter + _NOZZLE_GAP,
            "nozzle_outer_diameter": nozzle,
            "tip_speed": speed * diameter / 2,
        }
        known = (*sizes, "blades", "nozzle_vanes")
        dimensions = {k: each for k, each in design.measuring(**sizes).items() if k in known}
        return design.changed(speed, sizes["tip_speed"], _envelope(sizes), dimensions)


def _envelope(sizes: dict[str, float]) -> float:
    length = sizes["blade_height"] + LENGTH_RATIO * sizes["exit_height"]
    return math.pi / 4 * sizes["nozzle_outer_diameter"] ** 2 * length
