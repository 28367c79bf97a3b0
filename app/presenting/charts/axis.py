"""One axis of a chart: its ends and its ticks."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

_FLAT = 1e-4  # values that vary by a smaller share are drawn level, not as magnified noise
_TINY = 1e-200  # so near to underflow that no step could be found for its ticks
_MOST_STEPS = 9
_PLAIN = 1e-5, 1e7  # the sizes that are written with no exponent


@dataclass
class Axis:
    label: str = ""
    start: float | None = None  # at the left or the bottom; by default, beyond the least value
    end: float | None = None
    margin: float = 0.05  # beyond the values, as a share of their range
    ticks: Mapping[float, str] | None = None  # by default, round numbers
    whole: bool = False  # it counts, so its ticks are whole numbers
    log: bool = False
    rows: bool = False  # its ticks name rows, and have no lines
    grid: bool = True

    def limits(self, values: np.ndarray, feet: Collection[float] = ()) -> tuple[float, float]:
        """Its ends, round these values. No margin is left below the `feet` of bars."""
        values = np.where(abs(values) < _TINY, 0.0, values)
        values = values[np.isfinite(values) & ((values > 0) | (not self.log))]
        low, high = (float(values.min()), float(values.max())) if len(values) else (1.0, 1.0)
        is_free = self.start is None and self.end is None and self.margin
        if high - low <= _FLAT * max(abs(low), abs(high)) and is_free:
            spare = 0.01 * abs(high) or 0.05
            return low - spare, high + spare
        if self.log:
            wider = low / (factor := (high / low) ** self.margin), high * factor
        else:
            wider = low - (spare := self.margin * (high - low)), high + spare
        start = self.start if self.start is not None else low if low in feet else wider[0]
        end = self.end if self.end is not None else high if high in feet else wider[1]
        return (start, end) if start != end else (start, start + (abs(start) or 1.0))

    def share(self, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """How far along it each value lies, from 0 to 1."""
        if self.log:
            values, limits = np.log(np.where(values > 0, values, np.nan)), np.log(limits)
        return (values - limits[0]) / (limits[1] - limits[0])

    def tick_choices(self, limits: np.ndarray) -> Iterator[dict[float, str]]:
        """The ways to tick it, as labels by value, from the finest to the coarsest."""
        low, high = sorted(limits.tolist())
        slack = 1e-9 * (high - low)
        for ticks in self._choices(low, high):
            yield {at: text for at, text in ticks.items() if low - slack <= at <= high + slack}

    def _choices(self, low: float, high: float) -> Iterator[Mapping[float, str]]:
        if self.ticks is not None:
            yield self.ticks
        elif self.log:
            powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
            for factors, stride in ((1, 2, 5), 1), ((1,), 1), ((1,), 2), ((1,), 5):
                values = [factor * 10.0**power for power in powers[::stride] for factor in factors]
                yield {value: f"{value:g}" for value in values}
        else:
            finest = max((high - low) / _MOST_STEPS, self.whole)
            power = math.floor(math.log10(finest))
            for factor in (1, 2, 2.5, 5, 10, 20, 25, 50, 100):
                step = factor * 10.0**power
                if finest <= step <= max(high - low, finest) and not (self.whole and step % 1):
                    yield _labels(step, low, high)


def _labels(step: float, low: float, high: float) -> dict[float, str]:
    """The multiples of a step, each with as many figures as tell it from the next."""
    digits, _, power = f"{step:.1e}".partition("e")
    last = int(power) - (not digits.endswith("0"))  # the power of ten of the step's last figure
    largest = max(abs(low), abs(high))

    def label(value: float) -> str:
        if _PLAIN[0] <= largest < _PLAIN[1]:
            return f"{value:.{max(-last, 0)}f}"
        if not value:
            return "0"
        figures = max(math.floor(math.log10(largest)) - last + 1, 1)
        return np.format_float_scientific(float(f"{value:.{figures}g}"), trim="-", exp_digits=1)

    counts = range(math.floor(low / step), math.ceil(high / step) + 1)
    return {k * step: label(k * step).replace("-", "−").replace("+", "") for k in counts}
