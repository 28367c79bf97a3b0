"""What was measured, and the table that shows it. A row's record also holds what was wanted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import Any, NamedTuple

from vanecycle.studies.evidence.validation.section import table

ACCURACY = 2e-4  # relative, at which speeds are compared


class Target(NamedTuple):
    low: float | None = None
    high: float | None = None
    unit: str = "×"

    def holds(self, value: float) -> bool:
        return (self.low is None or value >= self.low) and (self.high is None or value <= self.high)


@dataclass(frozen=True)
class Metric:
    work: str
    target: Target | None = None
    values: Sequence[float] = ()  # one for each repeat
    seconds: Mapping[str, float] = field(default_factory=dict)
    megabytes: Mapping[str, float] = field(default_factory=dict)
    error: float | None = None  # of the answers that were timed, relative
    note: str = ""
    fault: str = ""  # why it could not be measured

    @property
    def verdict(self) -> str:
        """A fast answer counts only if it is right."""
        if self.fault or self.target is None:
            return f"missed: {self.fault}"
        if self.error is not None and not self.error <= ACCURACY:
            return f"missed: the error is over {ACCURACY:.0e}"
        return "met" if self.target.holds(median(self.values)) else "missed"

    def record(self) -> dict[str, Any]:
        return {
            "work": self.work,
            "target": self.target._asdict() if self.target else None,
            "median": float(median(self.values)) if len(self.values) else None,
            "values": [float(value) for value in self.values],
            "seconds": dict(self.seconds),
            "megabytes": dict(self.megabytes),
            "error": self.error,
            "note": self.note,
            "met": self.verdict == "met",
            "verdict": self.verdict,
        }


def markdown(rows: Iterable[Metric]) -> str:
    header = "work", "median (range)", "details"
    lines = ((row.work, _measured(row), _absolute(row)) for row in rows)
    return table(header, ([_cell(text) for text in line] for line in lines)) + "\n"


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


def _measured(row: Metric) -> str:
    if row.target is None:
        return ""
    spread = f"{_figure(min(row.values))} to {_figure(max(row.values))}"
    spread = spread if len(row.values) > 1 else "one run"
    return f"{_figure(median(row.values))} {row.target.unit} ({spread})"


def _absolute(row: Metric) -> str:
    parts = [f"{name} {_duration(value)}" for name, value in row.seconds.items()]
    parts += [f"{name} {_figure(value)} MB" for name, value in row.megabytes.items()]
    if row.error is not None:
        doubt = "" if row.error <= ACCURACY else ", too large for the speed to count"
        parts.append(f"error {row.error:.1e}{doubt}")
    return "; ".join(filter(None, [*parts, row.note, row.fault]))


def _duration(seconds: float) -> str:
    return f"{_figure(seconds)} s" if seconds >= 1 else f"{_figure(seconds * 1e3)} ms"


def _figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"
