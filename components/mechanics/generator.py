"""What a generator loses between its shaft and its terminals: by a law, or by a map."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import casadi as ca
import numpy as np

from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Component, Equations, Expr, Limit, Notice, parameter
from vanecycle.solvers.errors import InputError

MAP_COLUMNS = {"speed": "rad/s", "torque": "N*m", "efficiency": ""}
_MOST_ROWS = 400
_MAP_SLACK = 0.02  # of a map's greatest speed or torque, by which a point may lie outside it


class LossLaw(Component):
    """Four losses, each given in W at the `rated_speed` and the shaft's `rated_power`.

    `constant` never changes, `friction` goes as the speed, `iron` as its square, and `copper` as
    the square of the torque.
    """

    def __init__(
        self,
        *,
        rated_power: Expr,
        rated_speed: Expr,
        constant: Expr = 0.0,
        friction: Expr = 0.0,
        iron: Expr = 0.0,
        copper: Expr = 0.0,
    ) -> None:
        self.rated_power = parameter(rated_power, "W")
        self.rated_speed = parameter(rated_speed, "rad/s")
        self.constant, self.friction = parameter(constant, "W"), parameter(friction, "W")
        self.iron, self.copper = parameter(iron, "W"), parameter(copper, "W")

    def _idle_loss(self, speed: Expr) -> Expr:
        share = ca.fabs(speed) / self.rated_speed
        return self.constant + self.friction * share + self.iron * share**2

    @property
    def _resistance(self) -> Expr:
        """The copper loss over the square of the torque."""
        return self.copper * (self.rated_speed / self.rated_power) ** 2

    def power_at(self, torque: Expr, speed: Expr) -> Expr:
        """The electric power."""
        return torque * speed - self._idle_loss(speed) - self._resistance * torque**2

    def torque_for(self, power: Expr, speed: Expr) -> Expr:
        """The lesser of the two torques that give this electric power."""
        needed = power + self._idle_loss(speed)
        spare = ca.fmax(1 - 4 * self._resistance * needed / speed**2, 1e-12)
        return 2 * needed / (speed * (1 + ca.sqrt(spare)))

    def limits_at(self, torque: Expr, speed: Expr) -> Equations:
        power = self.power_at(torque, speed)
        yield Notice(
            "idling",
            power / self.rated_power,
            "loses {excess:.4g} W more than its shaft gives it, so it draws electric power.",
            {"excess": -power},
        )

    def limits_of(self, power: Expr, speed: Expr) -> Equations:
        """Those of an electric `power` that is demanded."""
        yield Limit(
            "pull_out",
            1 - 4 * self._resistance * (power + self._idle_loss(speed)) / speed**2,
            "cannot give that power at {speed:.4g} rad/s, as its copper loss would grow faster "
            "than the power taken. Ask for less, or raise the speed.",
            {"speed": speed},
        )


class EfficiencyMap:
    """Electric over shaft power: linear between a table's rows, and constant beyond them.

    The rows of one speed are a curve against torque, and each speed may have torques of its own.
    """

    def __init__(self, columns: Mapping[str, Sequence[float]]) -> None:
        speeds, torques, efficiencies = _rows(columns)
        self._speeds, self._torques = np.unique(speeds), np.unique(torques)
        curves = [(torques[speeds == each], efficiencies[speeds == each]) for each in self._speeds]
        self._grid = np.array([np.interp(self._torques, *curve) for curve in curves])
        self._ends = np.array([(own[0], own[-1]) for own, _ in curves])
        for speed, (own, curve) in zip(self._speeds, curves, strict=True):
            steps = np.diff(own)
            # The power is a parabola between two rows, and must still be rising at the second.
            falls = curve[1:] + own[1:] * np.diff(curve) / steps <= 0
            if falls.any():
                raise InputError(
                    f"at {speed * 30 / np.pi:g} rpm its efficiency falls so fast beyond "
                    f"{own[:-1][falls][0]:g} N m that more torque would give less power. Check "
                    "those rows"
                )

    def _at_speed(self, rows: np.ndarray, speed: Expr) -> Expr:
        """A column that is interpolated between the `rows` of the map's speeds."""
        if len(rows) == 1:
            return ca.DM(rows[0])
        return ca.DM(rows[0]) + ca.DM(np.diff(rows, axis=0).T) @ _ramps(self._speeds, speed)

    def power_at(self, torque: Expr, speed: Expr) -> Expr:
        """The electric power."""
        curve = self._at_speed(self._grid, speed)
        rise = ca.dot(ca.diff(curve), _ramps(self._torques, torque)) if curve.numel() > 1 else 0
        return (curve[0] + rise) * torque * speed

    def torque_for(self, power: Expr, speed: Expr) -> Expr:
        """The inverse of `power_at`: each piece adds the torque of its share of the power."""
        curve, wanted = self._at_speed(self._grid, speed), power / speed
        reached = curve * ca.DM(self._torques)
        torque = ca.fmin(wanted, reached[0]) / curve[0]
        for piece, (start, end) in enumerate(pairwise(self._torques.tolist())):
            gain = clip(wanted, reached[piece], reached[piece + 1]) - reached[piece]
            slope = (curve[piece + 1] - curve[piece]) / (end - start)
            linear = curve[piece] + slope * start
            torque += 2 * gain / (linear + ca.sqrt(linear**2 + 4 * slope * gain))
        return torque + (ca.fmax(wanted, reached[-1]) - reached[-1]) / curve[-1]

    def limits_at(self, torque: Expr, speed: Expr) -> Equations:
        """A map of one speed, or of one torque, is taken to hold at any."""
        ends = self._at_speed(self._ends, speed)
        for name, unit, value, low, high, known in (
            ("speed", "rad/s", speed, self._speeds[0], self._speeds[-1], self._speeds),
            ("torque", "N m", torque, ends[0], ends[1], self._torques),
        ):
            if len(known) > 1:
                yield Limit(
                    f"map_{name}",
                    ca.fmin(value - low, -value + high) / known[-1] + _MAP_SLACK,
                    f"runs at a {name} of {{value:.4g}} {unit}, outside its map's {{low:.4g}} to "
                    "{high:.4g}. The efficiency at the map's edge is used.",
                    {"value": value, "low": low, "high": high},
                    fatal=False,
                )

    def limits_of(self, power: Expr, speed: Expr) -> Equations:
        yield from ()


def _ramps(knots: np.ndarray, value: Expr) -> Expr:
    """How much of each interval between the knots lies below the value, from 0 to 1."""
    return clip((value - ca.DM(knots[:-1])) / ca.DM(np.diff(knots)), 0, 1)


def _rows(columns: Mapping[str, Sequence[float]]) -> np.ndarray:
    """The columns, in order of speed and torque. Rows at rest or with no load say nothing."""
    if set(columns) != set(MAP_COLUMNS) or len({len(each) for each in columns.values()}) > 1:
        raise InputError("a map needs the columns speed, torque and efficiency, of equal length")
    table = np.array([columns[name] for name in MAP_COLUMNS], dtype=float)
    if not (table[:2] >= 0).all():
        raise InputError("it has a negative speed or torque. Give both as positive")
    table = table[:, table[0] * table[1] > 0]
    if not 0 < table.shape[1] <= _MOST_ROWS:
        raise InputError(f"it needs 1 to {_MOST_ROWS} rows with a speed and a torque above zero")
    table = table[:, np.lexsort(table[1::-1])]
    repeated = np.r_[False, (np.diff(table[:2]) == 0).all(axis=0)]
    impossible = ~((table[2] > 0) & (table[2] <= 1))
    for faulty, fault in (
        (repeated, "is given twice. Keep one"),
        (impossible, "is {:g}. It must be above 0 and at most 1; for per cent, head it [%]"),
    ):
        for speed, torque, efficiency in table.T[faulty]:
            place = f"the efficiency at {speed * 30 / np.pi:g} rpm and {torque:g} N m"
            raise InputError(f"{place} {fault.format(efficiency)}")
    return table
